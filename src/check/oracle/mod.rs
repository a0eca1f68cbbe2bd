//! Oracles: each watches runs for something that one kind of answer rules out.

mod holds;
mod values;

pub use holds::evaluate;

use super::{Finding, FindingKind};
use crate::analysis::Answer;
use crate::concrete::{Detail, Event, Exploration, Memory};
use crate::ir::{PointId, Side};
use crate::{Analysis, Int, Program, words};

pub trait Oracle {
    /// The events that it needs.
    fn detail(&self) -> Detail {
        Detail::Points
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement;

    /// How many times it has held a run against a claim.
    fn checks(&self) -> u64;

    /// As for [`Observer::remember`](crate::concrete::Observer::remember).
    fn remember(&self, _key: &mut Vec<usize>) {}

    /// Whether having seen every state is a proof. It is not if the answer depends on a start value
    /// that no run read, because exploration does not go through all of those.
    fn is_conclusive(&self) -> bool {
        true
    }
}

pub type Judgement = Result<(), Box<Violation>>;

pub struct Violation {
    /// The same for every violation of one kind, up to the first colon.
    pub reason: String,
    pub place: Option<(PointId, Side)>,
    pub claimed: String,
    pub observed: String,
}

impl Violation {
    /// The running frame's state, at a point, against what was claimed there.
    fn of_state(
        reason: &str,
        place: (PointId, Side),
        claimed: String,
        memory: &Memory<'_>,
    ) -> Judgement {
        let observed =
            memory.bindings().map(|(name, value)| format!("{name} = {}", memory.show(value)));
        let observed = format!("[{}]", words::join(observed, ", "));
        Err(Box::new(Violation { reason: reason.into(), place: Some(place), claimed, observed }))
    }

    pub fn finding(self, analysis: &Analysis, program: &Program) -> Finding {
        Finding {
            claimed: Some(self.claimed),
            observed: Some(self.observed),
            ..Finding::new(FindingKind::Unsound, analysis.to_string(), program, self.reason)
                .at(program, self.place)
        }
    }
}

/// The oracles that between them check all of an answer.
pub fn all_for<'a>(
    program: &'a Program,
    answer: &'a Answer,
    exploration: &'a Exploration,
) -> Vec<Box<dyn Oracle + 'a>> {
    match answer {
        Answer::Values(answer) => vec![Box::new(values::Values::new(program, answer, exploration))],
        Answer::Claims(claims) => vec![Box::new(holds::Conditions::new(program, &claims.values))],
    }
}

/// Fills `state` with the integers in the running frame's variables, and `None` for all else.
pub fn integers(memory: &Memory<'_>, state: &mut Vec<Option<Int>>) {
    state.clear();
    state.extend(memory.variables(memory.top()).map(|value| value.as_int().cloned()));
    state.resize(memory.function(memory.top()).width, None);
}
