//! The trait for abstractions of many integer variables at once.

use super::Term;
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::syntax::BinaryOp;

/// An abstraction of the values of variables `0..n`, which may relate them to each other. Each
/// element `a` stands for a set of states γ(a).
///
/// Four methods are enough to analyse whole programs with [`Analysis::states`]. The rest add
/// precision, except that a domain with infinite ascending chains must also supply [`widen`].
///
/// # Contract
///
/// γ(⊥) is empty, whatever the number of variables, and every method keeps ⊥ as it is. Apart from ⊥,
/// two elements that meet in a method have the same number of variables. Each method states what it
/// must cover. Unless [`MONOTONE`] is false, a larger state never gives a smaller result.
///
/// [`Analysis::states`]: crate::Analysis::states
/// [`widen`]: Self::widen
/// [`MONOTONE`]: Self::MONOTONE
pub trait StateDomain: JoinSemilattice + 'static {
    /// Set this to false if the methods are not monotone by design. The analysis's answer is then
    /// not required to be a post-fixpoint.
    const MONOTONE: bool = true;

    /// As [`ValueDomain::EXACT_CONDITIONS`](super::ValueDomain::EXACT_CONDITIONS).
    const EXACT_CONDITIONS: bool = false;

    /// Covers every state of this many variables.
    fn any(variables: usize) -> Self;

    /// Whether `state` is in γ(self). A variable that is `None` is to be ignored.
    ///
    /// Write this from what the element means, not through the order.
    fn contains(&self, state: &[Option<Int>]) -> bool;

    /// Covers the states that result from `variable = value`. A division by zero has no result.
    fn assign(&mut self, variable: usize, value: &Term);

    /// Covers the states in which `left comparison right` holds.
    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term);

    /// α({state}), where a variable that is `None` is any integer.
    fn singleton(state: &[Option<Int>]) -> Self {
        let mut element = Self::any(state.len());
        for (variable, value) in state.iter().enumerate() {
            if let Some(value) = value {
                element.assign(variable, &Term::Constant(value.clone()));
            }
        }
        element
    }

    /// Whether α({state}) ⊑ self. Checks ask this at every step, so it pays to make it quick.
    fn is_above(&self, state: &[Option<Int>]) -> bool {
        Self::singleton(state).leq(self)
    }

    /// A state of `sources.len()` variables, where variable `i` is this state's `sources[i]`, or any
    /// integer for `None`. No source is named twice. This is how values pass into and out of calls.
    #[must_use]
    fn select(&self, sources: &[Option<usize>]) -> Self {
        if self.is_bottom() { Self::bottom() } else { Self::any(sources.len()) }
    }

    /// Covers the states that are in both γ(self) and γ(other).
    #[must_use]
    fn intersect(&self, other: &Self) -> Self {
        if other.is_bottom() { Self::bottom() } else { self.clone() }
    }

    /// `self ∇ newer`, as for [`ValueDomain::widen`](super::ValueDomain::widen).
    #[must_use]
    fn widen(&self, newer: &Self, _thresholds: &[Int]) -> Self {
        self.join(newer)
    }

    /// ω, as for [`ValueDomain::round`](super::ValueDomain::round).
    fn round(&mut self, _thresholds: &[Int]) {}

    /// Conditions in the language of claims that hold in every state of γ(self), which is not empty.
    /// They must not speak of a variable that has no name.
    fn conditions(&self, _names: &[Option<&str>]) -> Vec<String> {
        Vec::new()
    }

    /// What is known of one variable by itself, for people, if the domain can tell.
    fn show_variable(&self, _variable: usize) -> Option<String> {
        None
    }

    /// What is known of the variables that have names, for people. The state is not ⊥.
    fn show(&self, _names: &[Option<&str>]) -> String {
        format!("{self:?}")
    }
}
