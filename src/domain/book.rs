//! Abstract values as Møller and Schwartzbach define them, where that is not the best that the domain allows.

use std::fmt;

use super::{Constant, Interval, Sign, Sign8, ValueDomain};
use crate::int::Int;
use crate::lattice::{Flat, JoinSemilattice, Lattice, Lift};
use crate::syntax::BinaryOp;

/// The book's tables for a domain. The defaults are the domain's own.
pub trait BookTables: ValueDomain {
    /// Whether all its chains end.
    const IS_FINITE: bool = true;
    /// Whether the book has a rule for `assert`.
    const HAS_ASSERTIONS: bool = false;

    fn book_binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        Self::binary(op, a, b)
    }

    fn book_refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        self.refine(comparison, other)
    }
}

impl BookTables for Sign {
    fn book_binary(op: BinaryOp, a: &Sign, b: &Sign) -> Sign {
        let is_zero_by_any =
            op == BinaryOp::Div && *a == Sign::constant(&Int::ZERO) && *b == Sign::top();
        if is_zero_by_any { Sign::top() } else { Sign::binary(op, a, b) }
    }
}

impl BookTables for Sign8 {}

impl BookTables for Constant {
    fn book_binary(op: BinaryOp, a: &Constant, b: &Constant) -> Constant {
        match (a, b) {
            (Flat::Bottom, _) | (_, Flat::Bottom) => Flat::Bottom,
            (Flat::Top, _) | (_, Flat::Top) => Flat::Top,
            _ => Constant::binary(op, a, b),
        }
    }
}

impl BookTables for Interval {
    const IS_FINITE: bool = false;
    const HAS_ASSERTIONS: bool = true;

    /// The book's `gt` keeps the bound itself, and an equality is no help to it.
    fn book_refine(&self, comparison: BinaryOp, other: &Interval) -> Interval {
        match comparison {
            BinaryOp::Gt | BinaryOp::Ge => self.refine(BinaryOp::Ge, other),
            BinaryOp::Lt | BinaryOp::Le => self.refine(BinaryOp::Le, other),
            _ => self.clone(),
        }
    }
}

/// `V` under a new ⊥. The book's states are plain maps, so after `x = 1 / 0` only `x` is ⊥, and the analysis goes on.
#[derive(Clone, PartialEq)]
pub struct InBook<V>(Lift<V>);

impl<V: ValueDomain> InBook<V> {
    fn of(value: V) -> Self {
        InBook(Lift::Up(value))
    }

    fn with(&self, other: &Self, combine: impl FnOnce(&V, &V) -> V) -> Option<Self> {
        match (&self.0, &other.0) {
            (Lift::Up(a), Lift::Up(b)) => Some(InBook::of(combine(a, b))),
            _ => None,
        }
    }
}

impl<V: ValueDomain> JoinSemilattice for InBook<V> {
    fn bottom() -> Self {
        InBook(Lift::Bottom)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        InBook(self.0.join(&other.0))
    }
}

impl<V: ValueDomain> Lattice for InBook<V> {
    fn top() -> Self {
        InBook(Lift::top())
    }

    fn meet(&self, other: &Self) -> Self {
        InBook(self.0.meet(&other.0))
    }
}

impl<V: BookTables> ValueDomain for InBook<V> {
    const EXACT_CONDITIONS: bool = V::EXACT_CONDITIONS;

    fn constant(n: &Int) -> Self {
        InBook::of(V::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        matches!(&self.0, Lift::Up(value) if value.contains(n))
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        a.with(b, |a, b| V::book_binary(op, a, b)).unwrap_or_else(Self::bottom)
    }

    fn refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        self.with(other, |a, b| a.book_refine(comparison, b)).unwrap_or_else(Self::bottom)
    }

    fn between(low: &Int, high: &Int) -> Self {
        InBook::of(V::between(low, high))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        self.with(newer, |a, b| a.widen(b, thresholds)).unwrap_or_else(|| self.join(newer))
    }

    fn round(&self, thresholds: &[Int]) -> Self {
        self.with(self, |value, _| value.round(thresholds)).unwrap_or_else(Self::bottom)
    }

    fn condition(&self, variable: &str) -> Option<String> {
        match &self.0 {
            Lift::Up(value) => value.condition(variable),
            Lift::Bottom => V::bottom().condition(variable),
        }
    }
}

impl<V: fmt::Debug> fmt::Debug for InBook<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Lift::Up(value) => value.fmt(f),
            Lift::Bottom => self.0.fmt(f),
        }
    }
}
