//! What is already known of the fact at one place, so that the domain need not be asked again.

use std::hint;

use crate::analysis::values::{Invariant, Pointwise};
use crate::concrete::Variables;
use crate::int::Int;
use crate::ir::{Function, VarFilter};

/// Is no place.
pub const NOWHERE: usize = usize::MAX;

/// A place in a context, with what is worked out only once.
pub struct Place<'a> {
    pub fact: &'a Invariant,
    pub pointwise: Option<Pointwise<'a>>,
    /// For each variable, values that the fact is known to cover. It is empty unless the fact is pointwise, and each
    /// variable has a bit of a [`VarFilter`] to itself.
    met: Box<[SmallIntegers]>,
    /// The last two places that a run has come from, each with the variables of which its fact says something else.
    pub arrivals: [(usize, VarFilter); 2],
    /// The last whole state that the fact was found to cover. Loops and further runs often bring it again.
    pub covered: Option<Vec<Option<Int>>>,
}

impl<'a> Place<'a> {
    pub fn new(fact: &'a Invariant, function: &Function) -> Self {
        let pointwise = fact.pointwise(function);
        let named = Some(function.names.len()).filter(|&it| it <= 64 && pointwise.is_some());
        let met = vec![SmallIntegers::default(); named.unwrap_or(0)].into();
        Place { fact, pointwise, met, arrivals: [(NOWHERE, VarFilter::ALL); 2], covered: None }
    }

    /// Whether `met` shows, or can be made to show, that the fact covers the values of some variables.
    #[inline(always)]
    pub fn covers(&mut self, news: VarFilter, variables: &Variables<'_>) -> bool {
        let Some(fact) = self.pointwise.as_ref().filter(|_| !self.met.is_empty()) else {
            return false;
        };
        let mut left = news.bits();
        while left != 0
            && let var = left.trailing_zeros() as usize
            && var < self.met.len()
        {
            let is_covered = match variables.word(var) {
                Some(n) => self.met[var].insert_if(n, || fact.covers_word(var, n)),
                None => fact.covers(var, variables.get(var).as_int()),
            };
            if !is_covered {
                return false;
            }
            left &= left - 1;
        }
        true
    }

    /// The variables of which its fact says something else than that of another place, if that is known.
    #[inline(always)]
    pub fn differences(&self, other: usize) -> Option<VarFilter> {
        match self.arrivals {
            [(from, differences), _] | [_, (from, differences)] if from == other => {
                Some(differences)
            }
            _ => (other == NOWHERE).then_some(VarFilter::ALL),
        }
    }
}

/// A set of the integers from −16 to 47, which are most of what runs compute.
#[derive(Clone, Copy, Default)]
struct SmallIntegers(u64);

impl SmallIntegers {
    /// Whether an integer is a member, or else passes a test. If it is small it then becomes one.
    #[inline(always)]
    fn insert_if(&mut self, n: i64, test: impl FnOnce() -> bool) -> bool {
        let bit = n.wrapping_add(16).cast_unsigned();
        if bit >= 64 {
            return test();
        }
        if self.0 >> bit & 1 == 0 {
            hint::cold_path();
            self.0 |= u64::from(test()) << bit;
        }
        self.0 >> bit & 1 == 1
    }
}
