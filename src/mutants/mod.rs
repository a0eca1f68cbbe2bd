//! Analyses with known faults, to show and to measure what the harness catches.
//!
//! A mutant wraps a real domain through the public traits. No real analysis knows of them.

use std::fmt;

use crate::domain::{Interval, ValueDomain};
use crate::lattice::{JoinSemilattice, Lattice};
use crate::laws::built_in;
use crate::registry::Entry;
use crate::{Analysis, BinaryOp, Int};

pub const PREFIX: &str = "mutant:";

pub const MUTANTS: &[Entry] = &[Entry::new(
    "mutant:mul-two-corners",
    "intervals that multiply only low by low and high by high",
    Analysis::values::<MulTwoCorners>,
)
.with_laws(built_in::bounded::<MulTwoCorners>)];

/// Reported against MIRAI: `[-4, -2] * [5, 10]` came out as `[-20, -20]`, not `[-40, -10]`.
#[derive(Clone, PartialEq)]
struct MulTwoCorners(Interval);

impl JoinSemilattice for MulTwoCorners {
    fn bottom() -> Self {
        Self(Interval::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.join(&other.0))
    }
}

impl Lattice for MulTwoCorners {
    fn top() -> Self {
        Self(Interval::top())
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }
}

impl ValueDomain for MulTwoCorners {
    fn constant(n: &Int) -> Self {
        Self(Interval::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n)
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        let corner = |x, y| Interval::binary(op, &Interval::constant(x), &Interval::constant(y));
        Self(match (op, a.0.ends(), b.0.ends()) {
            (
                BinaryOp::Mul,
                Some((Some(a_low), Some(a_high))),
                Some((Some(b_low), Some(b_high))),
            ) => corner(a_low, b_low).join(&corner(a_high, b_high)),
            _ => Interval::binary(op, &a.0, &b.0),
        })
    }

    fn refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        Self(self.0.refine(comparison, &other.0))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        Self(self.0.widen(&newer.0, thresholds))
    }

    fn round(&self, thresholds: &[Int]) -> Self {
        Self(self.0.round(thresholds))
    }

    fn condition(&self, variable: &str) -> Option<String> {
        self.0.condition(variable)
    }
}

impl fmt::Debug for MulTwoCorners {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
