//! The trait for abstractions of one integer.

use crate::int::Int;
use crate::lattice::Lattice;
use crate::syntax::{BinaryOp, UnaryOp};

/// An abstraction of one unbounded integer: each element `a` stands for a set γ(a).
///
/// Three methods are enough to analyse whole programs with [`Analysis::values`]. The rest add
/// precision, except that a domain with infinite ascending chains must also supply [`widen`].
///
/// # Contract
///
/// γ(⊤) is every integer, and γ(⊥) is empty. If `a ⊑ b` then γ(a) ⊆ γ(b). Each method states what it
/// must cover. Unless [`MONOTONE`] is false, larger operands never give a smaller result.
///
/// [`Analysis::values`]: crate::Analysis::values
/// [`widen`]: Self::widen
/// [`MONOTONE`]: Self::MONOTONE
pub trait ValueDomain: Lattice + 'static {
    /// Set this to false if the operators are not monotone by design. The analysis's answer is then
    /// not required to be a post-fixpoint.
    const MONOTONE: bool = true;

    /// Set this if a [`condition`](Self::condition) holds for nothing outside γ. A solver sees only the
    /// conditions, so without this it can refute an answer, but not prove one.
    const EXACT_CONDITIONS: bool = false;

    /// α({n}): the least element that stands for `n`.
    fn constant(n: &Int) -> Self;

    /// Whether `n` is in γ(self).
    ///
    /// Write this from what the element means. If it goes through [`constant`](Self::constant) and
    /// the order, a fault in those hides itself.
    fn contains(&self, n: &Int) -> bool;

    /// Covers `x op y` for all `x` in γ(a) and `y` in γ(b). A division by zero has no result.
    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self;

    /// Covers `op x` for all `x` in γ(a).
    fn unary(op: UnaryOp, a: &Self) -> Self {
        let zero = Self::constant(&Int::ZERO);
        match op {
            UnaryOp::Neg => Self::binary(BinaryOp::Sub, &zero, a),
            UnaryOp::Not => Self::binary(BinaryOp::Eq, a, &zero),
        }
    }

    /// Covers each `x` in γ(self) for which `x comparison y` holds for some `y` in γ(other).
    #[must_use]
    fn refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        match comparison {
            _ if !Self::binary(comparison, self, other).contains(&Int::ONE) => Self::bottom(),
            BinaryOp::Eq => self.meet(other),
            _ => self.clone(),
        }
    }

    /// `self ∇ newer`: an upper bound of both, such that every chain `x, x ∇ y₁, (x ∇ y₁) ∇ y₂, …`
    /// ends. `thresholds` are ascending, and are good places for a growing bound to stop.
    #[must_use]
    fn widen(&self, newer: &Self, _thresholds: &[Int]) -> Self {
        self.join(newer)
    }

    /// ω, for `widen=simple`: an element above `self` that is made of `thresholds` alone.
    #[must_use]
    fn round(&self, _thresholds: &[Int]) -> Self {
        self.clone()
    }

    /// A condition in the language of claims that holds when `variable` is in γ(self), such as
    /// `x >= 0 && x <= 9`. `None` claims nothing.
    fn condition(&self, _variable: &str) -> Option<String> {
        None
    }
}
