//! ∇ and ω on matrices. Their results are not closed.

use std::cmp::min;

use super::matrix::{Matrix, Signed, pairs};
use crate::domain::bound::Bound::{self, PosInf};
use crate::int::Int;

/// A bound on `-x` is a low end of `x`, so it moves to the threshold below.
fn round_upper(a: Signed, bound: &Bound, thresholds: &[Int]) -> Bound {
    if a.is_negated() {
        bound.neg().threshold_below(thresholds).neg()
    } else {
        bound.threshold_above(thresholds)
    }
}

/// A sum has no natural sign, so it stops at a threshold or at the negation of one.
fn round_sum(bound: &Bound, thresholds: &[Int]) -> Bound {
    min(bound.threshold_above(thresholds), bound.neg().threshold_below(thresholds).neg())
}

impl Matrix {
    /// `self` need not be closed. `newer` is closed, and has all its solutions.
    ///
    /// Chains end because each stored bound only rises, through the thresholds, and a sum comes to be
    /// stored only in a step in which the bound of one of its parts rises.
    pub fn widened(&self, newer: &Matrix, thresholds: &[Int]) -> Matrix {
        let rises = |a| newer.upper(a) > self.upper(a);
        let mut widened = self.clone();
        for a in self.signed().filter(|&a| rises(a)) {
            widened.set_upper(a, round_upper(a, newer.upper(a), thresholds));
        }
        let exposed = newer.sums().filter(|&(a, b, _)| rises(a) || rises(b));
        for (a, b, _) in self.sums().chain(exposed) {
            let (old, new) = (self.sum(a, b), newer.sum(a, b));
            let bound = if new <= old { old } else { round_sum(&new, thresholds) };
            widened.store(a, b, bound.finite());
        }
        widened
    }

    /// Rounds every bound, those of implied sums too, or the result would not be monotone.
    pub fn rounded(&self, thresholds: &[Int]) -> Matrix {
        let uppers = self.signed().map(|a| round_upper(a, self.upper(a), thresholds));
        let mut rounded = Matrix::of_uppers(uppers.collect());
        let finite: Vec<_> = self.signed().filter(|&a| *self.upper(a) != PosInf).collect();
        let moved: Vec<_> = self.signed().filter(|&a| self.upper(a) != rounded.upper(a)).collect();
        for (a, b) in self.sums().map(|(a, b, _)| (a, b)).chain(pairs(&moved, &finite)) {
            rounded.set_sum(a, b, &round_sum(&self.sum(a, b), thresholds));
        }
        rounded
    }
}
