//! Domains whose elements are some of the intervals.
//!
//! Signs and constants are such domains. Computing in intervals and rounding the result up gives
//! their best operators, so they need no tables of their own.

use super::{Interval, ValueDomain};
use crate::syntax::BinaryOp;

pub trait Convex: Sized {
    /// The interval that stands for the same integers.
    fn interval(&self) -> Interval;

    /// The least element that holds the whole interval.
    fn enclosing(interval: &Interval) -> Self;

    fn best_binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        Self::enclosing(&Interval::binary(op, &a.interval(), &b.interval()))
    }

    fn best_refinement(&self, comparison: BinaryOp, other: &Self) -> Self {
        Self::enclosing(&self.interval().refine(comparison, &other.interval()))
    }
}
