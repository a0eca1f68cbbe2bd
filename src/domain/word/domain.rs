//! The trait for abstractions of one machine word.

use std::fmt::Debug;

use super::operator::WordOp;

/// An abstraction of one word of 1 to 64 bits: each element `a` stands for a set γ(a) of words, held in the low
/// bits of a `u64`. Every method is told the width, so an element need not know it.
///
/// [`laws::words`](crate::laws::words) checks one, and [`Analysis::words`](crate::Analysis::words) runs it on C.
///
/// # Contract
///
/// If `a ⊑ b` then γ(a) ⊆ γ(b). Each method states what it must cover.
pub trait WordDomain: Clone + PartialEq + Debug + 'static {
    /// Set this to false if two elements may have no least upper bound. The operators then need not be monotone.
    const IS_LATTICE: bool = true;

    /// Stands for no word.
    fn bottom(bits: u32) -> Self;

    /// Stands for every word.
    fn top(bits: u32) -> Self;

    /// Covers one word.
    fn constant(bits: u32, word: u64) -> Self;

    /// Whether a word is in γ(self). Write this from what the element means, and not through the order.
    fn contains(&self, bits: u32, word: u64) -> bool;

    /// Whether `self ⊑ other`.
    fn leq(&self, bits: u32, other: &Self) -> bool;

    /// An upper bound of both.
    #[must_use]
    fn join(&self, bits: u32, other: &Self) -> Self;

    /// Covers `x op y` for all `x` in γ(a) and `y` in γ(b). For an operator that you do not know, give ⊤ at
    /// [its width](WordOp::width).
    fn apply(op: WordOp, bits: u32, a: &Self, b: &Self) -> Self;

    /// Covers the words that are in both.
    #[must_use]
    fn meet(&self, bits: u32, other: &Self) -> Self {
        if other.leq(bits, self) { other.clone() } else { self.clone() }
    }

    /// Covers the `x` in γ(a), and the `y` in γ(b), for which `x comparison y` can hold.
    fn assume(comparison: WordOp, bits: u32, a: &Self, b: &Self) -> (Self, Self) {
        match comparison {
            _ if !Self::apply(comparison, bits, a, b).contains(bits, 1) => {
                (Self::bottom(bits), Self::bottom(bits))
            }
            WordOp::Eq => (a.meet(bits, b), b.meet(bits, a)),
            _ => (a.clone(), b.clone()),
        }
    }

    /// `self ∇ newer`: an upper bound of both, such that every chain is short. The default gives up at once.
    #[must_use]
    fn widen(&self, bits: u32, newer: &Self) -> Self {
        match () {
            () if newer.leq(bits, self) => self.clone(),
            () if self.leq(bits, &Self::bottom(bits)) => newer.clone(),
            () => Self::top(bits),
        }
    }

    /// A condition in the language of claims, which holds when the lowest 64 bits of `variable` are in γ(self).
    fn condition(&self, _variable: &str) -> Option<String> {
        None
    }
}
