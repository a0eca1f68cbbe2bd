//! Facts that speak of each variable by itself, so that a check can ask about only those that have changed.

use std::any::Any;

use fixedbitset::FixedBitSet;

use crate::domain::{SharedEnvironment, ValueDomain};
use crate::int::Int;
use crate::ir::{VarFilter, VarId};

/// A [`SharedEnvironment`] with its type erased.
pub trait Valuation: Any {
    /// Whether the variable's value is in γ, and its α is below. `None` stands for any integer.
    fn covers(&self, variable: usize, value: Option<&Int>) -> bool;

    /// The same for a machine word, for which the compiler can simplify the domain's methods.
    fn covers_word(&self, variable: usize, word: i64) -> bool;

    /// Gives each variable of which another of the same type says something else.
    fn each_difference(&self, other: &dyn Valuation, found: &mut dyn FnMut(usize));
}

#[inline(always)]
fn covers<V: ValueDomain>(value: &V, n: &Int) -> bool {
    value.contains(n) && V::constant(n).leq(value)
}

impl<V: ValueDomain> Valuation for SharedEnvironment<V> {
    fn covers(&self, variable: usize, value: Option<&Int>) -> bool {
        let own = &self.values().expect("⊥ is no valuation")[variable];
        match value {
            Some(n) => covers(own, n),
            None => V::top().leq(own),
        }
    }

    fn covers_word(&self, variable: usize, word: i64) -> bool {
        self.values().is_some_and(|values| covers(&values[variable], &word.into()))
    }

    fn each_difference(&self, other: &dyn Valuation, found: &mut dyn FnMut(usize)) {
        let other: &Self = (other as &dyn Any).downcast_ref().expect("they are of one domain");
        let (ours, theirs) = self.values().zip(other.values()).expect("⊥ is no valuation");
        ours.all_unshared(theirs, |variable, a, b| {
            if a != b {
                found(variable);
            }
            true
        });
    }
}

#[derive(Clone, Copy)]
pub struct Pointwise<'a> {
    pub(super) values: &'a dyn Valuation,
    pub(super) others: &'a FixedBitSet,
}

impl Pointwise<'_> {
    /// If this holds of every named variable, the fact contains the state and is above it. `None` is no integer.
    #[inline(always)]
    pub fn covers(self, variable: usize, value: Option<&Int>) -> bool {
        (value.is_some() || self.others.contains(variable)) && self.values.covers(variable, value)
    }

    #[inline(always)]
    pub fn covers_word(self, variable: usize, word: i64) -> bool {
        self.values.covers_word(variable, word)
    }

    /// The variables of which another fact about the same function says something else.
    pub fn differences(self, other: Pointwise<'_>) -> VarFilter {
        let mut all = VarFilter::from_iter((self.others ^ other.others).ones());
        self.values.each_difference(other.values, &mut |it| all.insert(VarId::new(it)));
        all
    }
}
