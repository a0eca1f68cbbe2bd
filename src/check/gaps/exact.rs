//! Whether a value analysis is exact: every state in γ of its answer is one that some run has.
//!
//! Intervals bound γ by a box. If that is the box round the states that were seen, and is small, each
//! state in it can be tried.

use std::collections::BTreeSet;

use super::experiment::Laboratory;
use super::index;
use super::values::{Seen, States};
use crate::Int;
use crate::analysis::Answer;
use crate::claims::Holds;
use crate::ir::{Function, VarId};

const MOST_STATES: usize = 4096;

/// The states at one place. A variable that has its start value is `None`.
#[derive(Default)]
pub struct Samples {
    states: BTreeSet<Vec<Option<Int>>>,
    /// Set if there are too many, or something in one is no integer.
    spoilt: bool,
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
    fn filled(&self) -> Option<Vec<Vec<Option<Int>>>> {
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

pub fn holds(laboratory: &Laboratory<'_>, answers: &States, seen: &Seen) -> bool {
    let (program, Some(Answer::Values(intervals))) =
        (laboratory.subject.program, laboratory.built_in("interval"))
    else {
        return false;
    };
    program.places().all(|place| {
        let (function, answer, samples) =
            (program.function_at(place.0), &answers[index(place)], &seen.samples[index(place)]);
        let padded =
            |state: &[Option<Int>]| [state, &vec![None; function.width - state.len()]].concat();
        let mut seen_box = intervals.bottom();
        for state in &samples.states {
            let free: Vec<_> =
                function.names.indices().filter(|var| state[var.index()].is_none()).collect();
            seen_box.absorb(function, &padded(state), &free, &seen.chosen);
        }
        let is_in_box = answer.conditions(function).into_iter().all(|condition| {
            let condition = Holds::parse(
                program,
                place.0,
                if condition.is_empty() { "true".into() } else { condition },
            );
            condition.is_ok_and(|it| {
                intervals.bottom().anything(function.width).assuming(&it).is_below(&seen_box)
            })
        });
        let is_real =
            |state: &Vec<_>| samples.states.contains(state) || !answer.admits(&padded(state));
        !samples.spoilt && is_in_box && samples.filled().is_some_and(|all| all.iter().all(is_real))
    })
}
