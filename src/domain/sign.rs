//! The five signs.

use std::fmt;

use super::convex::Convex;
use super::{Interval, ValueDomain};
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::BinaryOp;

/// The sign of an integer. Every operator is the best that this lattice allows.
///
/// ```text
///     ⊤
///   / | \
///  -  0  +
///   \ | /
///     ⊥
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sign {
    /// No integer.
    Bottom,
    /// The integers below 0.
    Negative,
    /// The integer 0.
    Zero,
    /// The integers above 0.
    Positive,
    /// Every integer.
    Top,
}

impl JoinSemilattice for Sign {
    fn bottom() -> Sign {
        Sign::Bottom
    }

    fn leq(&self, other: &Sign) -> bool {
        self == other || *self == Sign::Bottom || *other == Sign::Top
    }

    fn join(&self, other: &Sign) -> Sign {
        [*self, *other].into_iter().find(|it| self.leq(it) && other.leq(it)).unwrap_or(Sign::Top)
    }
}

impl Lattice for Sign {
    fn top() -> Sign {
        Sign::Top
    }

    fn meet(&self, other: &Sign) -> Sign {
        [*self, *other].into_iter().find(|it| it.leq(self) && it.leq(other)).unwrap_or(Sign::Bottom)
    }
}

impl Convex for Sign {
    fn interval(&self) -> Interval {
        match self {
            Sign::Bottom => Interval::bottom(),
            Sign::Negative => Interval::new(None, Some((-1).into())),
            Sign::Zero => Interval::constant(&Int::ZERO),
            Sign::Positive => Interval::new(Some(Int::ONE), None),
            Sign::Top => Interval::top(),
        }
    }

    fn enclosing(interval: &Interval) -> Sign {
        let Some((low, high)) = interval.ends() else { return Sign::Bottom };
        low.map_or(Sign::Negative, Sign::constant)
            .join(&high.map_or(Sign::Positive, Sign::constant))
    }
}

impl ValueDomain for Sign {
    const EXACT_CONDITIONS: bool = true;

    fn constant(n: &Int) -> Sign {
        match n.sign() {
            std::cmp::Ordering::Less => Sign::Negative,
            std::cmp::Ordering::Equal => Sign::Zero,
            std::cmp::Ordering::Greater => Sign::Positive,
        }
    }

    fn contains(&self, n: &Int) -> bool {
        match self {
            Sign::Bottom => false,
            Sign::Negative => *n < Int::ZERO,
            Sign::Zero => *n == Int::ZERO,
            Sign::Positive => *n > Int::ZERO,
            Sign::Top => true,
        }
    }

    fn binary(op: BinaryOp, a: &Sign, b: &Sign) -> Sign {
        Sign::best_binary(op, a, b)
    }

    fn refine(&self, comparison: BinaryOp, other: &Sign) -> Sign {
        self.best_refinement(comparison, other)
    }

    fn condition(&self, x: &str) -> Option<String> {
        match self {
            Sign::Negative => Some(format!("{x} < 0")),
            Sign::Positive => Some(format!("{x} > 0")),
            _ => self.interval().condition(x),
        }
    }
}

impl fmt::Debug for Sign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["⊥", "-", "0", "+", "⊤"][*self as usize])
    }
}
