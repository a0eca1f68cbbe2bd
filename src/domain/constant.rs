//! Constant propagation.

use super::convex::Convex;
use super::{Interval, ValueDomain};
use crate::int::Int;
use crate::lattice::{Flat, JoinSemilattice, Lattice};
use crate::syntax::{BinaryOp, BitOp, IntType};

/// The flat lattice of integers. Every operator is the best that it allows, so `0 * ⊤` is 0, except
/// that a result of more than 4,096 bits is ⊤.
pub type Constant = Flat<Int>;

impl Convex for Constant {
    fn interval(&self) -> Interval {
        match self {
            Flat::Bottom => Interval::bottom(),
            Flat::Just(n) => Interval::constant(n),
            Flat::Top => Interval::top(),
        }
    }

    fn enclosing(interval: &Interval) -> Constant {
        let otherwise = if interval.is_bottom() { Flat::Bottom } else { Flat::Top };
        interval.as_constant().cloned().map_or(otherwise, Flat::Just)
    }
}

impl ValueDomain for Constant {
    const EXACT_CONDITIONS: bool = true;

    fn constant(n: &Int) -> Constant {
        Flat::Just(n.clone())
    }

    fn contains(&self, n: &Int) -> bool {
        match self {
            Flat::Bottom => false,
            Flat::Just(constant) => constant == n,
            Flat::Top => true,
        }
    }

    fn binary(op: BinaryOp, a: &Constant, b: &Constant) -> Constant {
        Constant::best_binary(op, a, b)
    }

    fn refine(&self, comparison: BinaryOp, other: &Constant) -> Constant {
        self.best_refinement(comparison, other)
    }

    fn wrap(&self, ty: IntType) -> Constant {
        Constant::enclosing(&self.interval().wrap(ty))
    }

    fn bitwise(op: BitOp, a: &Constant, b: &Constant) -> Constant {
        Constant::enclosing(&Interval::bitwise(op, &a.interval(), &b.interval()))
    }

    fn condition(&self, variable: &str) -> Option<String> {
        self.interval().condition(variable)
    }
}
