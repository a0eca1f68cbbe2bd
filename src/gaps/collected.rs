//! The collecting semantics, as a value analysis's own domain sees it.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, RangeInclusive};

use super::ablation::Ablation;
use super::profile::Profile;
use crate::analysis::values::{Invariant, ValueAnswer};
use crate::concrete::{Event, Memory, Observer};
use crate::domain::Term;
use crate::explore::Spectator;
use crate::int::Int;
use crate::ir::{Function, VarId, place_index};
use crate::oracle::integers;

/// The most start values of a range to put in one by one.
const MOST_STARTS: usize = 256;

/// An abstract state for each place, by [`place_index`].
pub type States = Vec<Invariant>;

/// α of the states that runs have, and the first few thousand of those states themselves.
pub struct Collected {
    pub states: States,
    pub samples: Vec<Samples>,
    /// What a start value that nothing has read stands for.
    pub chosen: Vec<Term>,
    state: Vec<Option<Int>>,
    /// Whether a start value in C was seen unread. It stands for its type, and only the one value was taken.
    is_partial: bool,
}

impl Collected {
    pub fn explore(ablation: &Ablation<'_>, prototype: &ValueAnswer) -> (Collected, Profile) {
        let program = ablation.subject.program;
        let (states, samples) =
            program.places().map(|_| (prototype.bottom(), Default::default())).unzip();
        let (chosen, is_all) = start_values(ablation.subject.range, &prototype.bottom());
        let mut seen = Collected { states, samples, chosen, state: Vec::new(), is_partial: false };
        let mut profile = Profile::of(program, ablation.exploration, &mut seen);
        profile.coverage.exhaustive &= is_all && !seen.is_partial;
        (seen, profile)
    }
}

/// Terms that have the α of all start values, or else that of some, and which of the two it is. A domain's
/// own idea of a range may be wider than its α, and is then no evidence of what runs do.
fn start_values(range: Option<&RangeInclusive<Int>>, bottom: &Invariant) -> (Vec<Term>, bool) {
    let whole = Term::within(range);
    let Some(range) = range else { return (vec![whole], true) };
    let upward = std::iter::successors(Some(range.start().clone()), |n| Some(n + &Int::ONE));
    let mut values: Vec<_> = upward.take_while(|n| range.contains(n)).take(MOST_STARTS).collect();
    let is_all = values.last() == Some(range.end());
    let landmarks = [range.end().clone(), -&Int::ONE, Int::ZERO, Int::ONE];
    values.extend(landmarks.into_iter().filter(|n| !is_all && range.contains(n)));
    match bottom.of_term(&whole).is_below(&bottom.of_integers(values.iter())) {
        true => (vec![whole], true),
        false => (values.into_iter().map(Term::Constant).collect(), is_all),
    }
}

impl Observer for Collected {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if let Event::At(point, side) = event {
            integers(memory, &mut self.state);
            let (function, mut free) =
                (memory.function(memory.top()), Vec::from_iter(memory.untouched()));
            self.is_partial |=
                function.declarations.is_some() && !std::mem::take(&mut free).is_empty();
            if self.samples[place_index((point, side))].add(function, &self.state, &free) {
                forget_hidden(memory.program.function_beside((point, side)), &mut self.state);
                self.states[place_index((point, side))].absorb(
                    function,
                    &self.state,
                    &free,
                    &self.chosen,
                );
            }
        }
        ControlFlow::Continue(())
    }
}

impl Spectator for Collected {}

/// No fact speaks of a variable that is out of scope, and it would use up the room that a domain has for relations.
pub fn forget_hidden(function: &Function, state: &mut [Option<Int>]) {
    let hidden = function.names.indices().filter(|&var| !function.is_visible(var));
    hidden.for_each(|var| state[var.index()] = None);
}

const MOST_STATES: usize = 4096;

/// The states at one place. A variable that has its start value is `None`.
#[derive(Default)]
pub struct Samples {
    pub states: BTreeSet<Vec<Option<Int>>>,
    /// Set if there are too many, or something in one is no integer.
    pub spoilt: bool,
}

impl Samples {
    /// Says whether the state may be new.
    pub fn add(&mut self, function: &Function, state: &[Option<Int>], free: &[VarId]) -> bool {
        let mut named = state[..function.names.len()].to_vec();
        self.spoilt |= self.states.len() == MOST_STATES || named.contains(&None);
        free.iter().for_each(|var| named[var.index()] = None);
        self.spoilt || self.states.insert(named)
    }

    /// The least and the greatest state.
    pub fn extremes(&self) -> impl Iterator<Item = &Vec<Option<Int>>> {
        self.states.first().into_iter().chain(self.states.last())
    }

    /// Every state between the least and the greatest value of each variable, if there are few. A
    /// variable must be free in all states or in none.
    pub fn filled(&self) -> Option<Vec<Vec<Option<Int>>>> {
        let Some(first) = self.states.first() else { return Some(Vec::new()) };
        (0..first.len()).try_fold(vec![Vec::new()], |states, variable| {
            let column = || self.states.iter().map(|state| state[variable].clone());
            let values: Vec<_> = match (column().min()?, column().max()?) {
                (None, None) => vec![None],
                (Some(low), Some(high)) => {
                    let all = std::iter::successors(Some(low), |n| Some(n + &Int::ONE));
                    all.take_while(|n| *n <= high).take(MOST_STATES + 1).map(Some).collect()
                }
                _ => return None,
            };
            let longer = states.iter().flat_map(|state| {
                values.iter().map(move |it| [&state[..], std::slice::from_ref(it)].concat())
            });
            (states.len() * values.len() <= MOST_STATES).then(|| longer.collect())
        })
    }
}
