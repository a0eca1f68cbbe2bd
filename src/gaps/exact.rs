//! Whether a value analysis is exact: every state in γ of its answer is one that some run has.
//!
//! Intervals bound γ by a box. If that is the box round the states that were seen, and is small, each
//! state in it can be tried.

use super::ablation::Ablation;
use super::collected::{Collected, States};
use crate::analysis::Answer;
use crate::analysis::values::Conditions;
use crate::int::Int;
use crate::ir::place_index;

pub fn holds(ablation: &Ablation<'_>, answers: &States, seen: &Collected) -> bool {
    let (program, Some(Answer::Values(intervals))) =
        (ablation.subject.program, ablation.built_in("interval"))
    else {
        return false;
    };
    program.places().all(|place| {
        let (function, answer, samples) = (
            program.function_beside(place),
            &answers[place_index(place)],
            &seen.samples[place_index(place)],
        );
        let padded =
            |state: &[Option<Int>]| [state, &vec![None; function.width - state.len()]].concat();
        let mut seen_box = intervals.bottom();
        for state in &samples.states {
            let free: Vec<_> =
                function.names.indices().filter(|var| state[var.index()].is_none()).collect();
            seen_box.absorb(function, &padded(state), &free, &seen.chosen);
        }
        let is_in_box = answer.conditions(function).all(|case| {
            let condition = Conditions::any(vec![case]).claim_in(function);
            condition.is_ok_and(|it| {
                intervals.bottom().anything(function.width).assuming(&it).is_below(&seen_box)
            })
        });
        let is_real =
            |state: &Vec<_>| samples.states.contains(state) || !answer.admits(&padded(state));
        !samples.spoilt && is_in_box && samples.filled().is_some_and(|all| all.iter().all(is_real))
    })
}
