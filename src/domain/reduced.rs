//! The reduced product of two value domains.

use std::fmt;

use super::ValueDomain;
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp, UnaryOp};

/// How two domains sharpen each other. Implement it to use them in a [`Reduced`] product.
pub trait Reduce<B: ValueDomain>: ValueDomain {
    /// Elements at or below `self` and `other` that both still cover γ(self) ∩ γ(other).
    /// Larger operands must not give smaller results.
    fn reduce(&self, other: &B) -> (Self, B);
}

/// A pair that stands for the integers in both of its parts, ordered componentwise.
///
/// The results of operators, refinements and meets are reduced. Upper bounds are not: reducing
/// could undo a widening, and then chains might not end.
///
/// ```
/// use absound::domain::{Congruence, Interval, Reduced};
///
/// let range = Interval::new(Some(1.into()), Some(10.into()));
/// let both = Reduced::new(range, Congruence::new(4.into(), 0.into()));
/// assert_eq!(format!("{both:?}"), "([4, 8], 4ℤ)");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reduced<A, B>(A, B);

impl<A: Reduce<B>, B: ValueDomain> Reduced<A, B> {
    /// The reduction of the pair. It is ⊥ if either part is.
    pub fn new(a: A, b: B) -> Self {
        let inhabited = |(a, b): &(A, B)| !a.is_bottom() && !b.is_bottom();
        let reduced = Some((a, b)).filter(inhabited).map(|(a, b)| a.reduce(&b)).filter(inhabited);
        reduced.map_or_else(Self::bottom, |(a, b)| Reduced(a, b))
    }

    /// What each domain knows.
    pub fn parts(&self) -> (&A, &B) {
        (&self.0, &self.1)
    }
}

impl<A: Reduce<B>, B: ValueDomain> JoinSemilattice for Reduced<A, B> {
    fn bottom() -> Self {
        Reduced(A::bottom(), B::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0) && self.1.leq(&other.1)
    }

    fn join(&self, other: &Self) -> Self {
        Reduced(self.0.join(&other.0), self.1.join(&other.1))
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }
}

impl<A: Reduce<B>, B: ValueDomain> Lattice for Reduced<A, B> {
    fn top() -> Self {
        Reduced(A::top(), B::top())
    }

    fn meet(&self, other: &Self) -> Self {
        Self::new(self.0.meet(&other.0), self.1.meet(&other.1))
    }
}

impl<A: Reduce<B>, B: ValueDomain> ValueDomain for Reduced<A, B> {
    const MONOTONE: bool = A::MONOTONE && B::MONOTONE;
    const EXACT_CONDITIONS: bool = A::EXACT_CONDITIONS && B::EXACT_CONDITIONS;

    fn constant(n: &Int) -> Self {
        // Each part is already the least that stands for `n`.
        Reduced(A::constant(n), B::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n) && self.1.contains(n)
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        Self::new(A::binary(op, &a.0, &b.0), B::binary(op, &a.1, &b.1))
    }

    fn unary(op: UnaryOp, a: &Self) -> Self {
        Self::new(A::unary(op, &a.0), B::unary(op, &a.1))
    }

    fn refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        Self::new(self.0.refine(comparison, &other.0), self.1.refine(comparison, &other.1))
    }

    fn wrap(&self, ty: IntType) -> Self {
        Self::new(self.0.wrap(ty), self.1.wrap(ty))
    }

    fn bitwise(op: BitOp, a: &Self, b: &Self) -> Self {
        Self::new(A::bitwise(op, &a.0, &b.0), B::bitwise(op, &a.1, &b.1))
    }

    fn machine(op: MachineOp, ty: IntType, a: &Self, b: &Self) -> Self {
        Self::new(A::machine(op, ty, &a.0, &b.0), B::machine(op, ty, &a.1, &b.1))
    }

    fn refine_in(&self, ty: IntType, comparison: BinaryOp, other: &Self) -> Self {
        Self::new(
            self.0.refine_in(ty, comparison, &other.0),
            self.1.refine_in(ty, comparison, &other.1),
        )
    }

    fn narrow(&self, newer: &Self) -> Self {
        Reduced(self.0.narrow(&newer.0), self.1.narrow(&newer.1))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        Reduced(self.0.widen(&newer.0, thresholds), self.1.widen(&newer.1, thresholds))
    }

    fn round(&self, thresholds: &[Int]) -> Self {
        Reduced(self.0.round(thresholds), self.1.round(thresholds))
    }

    fn condition(&self, variable: &str) -> Option<String> {
        let grouped = |it: String| if it.contains("||") { format!("({it})") } else { it };
        match (self.0.condition(variable), self.1.condition(variable)) {
            (Some(a), Some(b)) if a != b => Some(format!("{} && {}", grouped(a), grouped(b))),
            (a, b) => a.or(b),
        }
    }
}

impl<A: Reduce<B>, B: ValueDomain> fmt::Debug for Reduced<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom() {
            f.write_str("⊥")
        } else {
            write!(f, "({:?}, {:?})", self.0, self.1)
        }
    }
}
