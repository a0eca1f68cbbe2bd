//! Oracles: each watches runs for something that one kind of answer rules out.

mod calls;
pub mod closures;
mod expressions;
pub mod frames;
pub mod heap;
mod holds;
mod live;
mod monitor;
mod pointers;
mod scramble;
pub mod shape;
mod table;
mod types;
pub mod values;
mod writes;

pub use holds::{evaluate, holds};

use self::table::Table;

use super::{Finding, FindingKind};
use crate::analysis::Answer;
use crate::claims::{At, Claims, FileStates, Item, Property};
use crate::concrete::{Detail, Event, Exploration, Memory, Value};
use crate::ir::{Expressions, PointId, Side};
use crate::{Analysis, Int, Program, Witness, words};

pub trait Oracle {
    /// The events that it needs.
    fn detail(&self) -> Detail {
        Detail::Points
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement;

    /// Is given each run that has ended, to make experiments on.
    fn after_run(&mut self, _witness: &Witness) -> Judgement {
        Ok(())
    }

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
    pub fault: Whereabouts,
}

/// Where in the run the answer went wrong.
#[derive(Clone, Copy, PartialEq)]
pub enum Whereabouts {
    /// In the step that led to the violation.
    Behind,
    /// The claim is about the future, and is the last to be wrong: in the step that follows its place.
    Ahead,
    Unknown,
}

impl Violation {
    fn ahead(mut self: Box<Self>) -> Box<Self> {
        self.fault = Whereabouts::Ahead;
        self
    }

    fn untraced(mut self: Box<Self>) -> Box<Self> {
        self.fault = Whereabouts::Unknown;
        self
    }

    fn new(
        reason: &str,
        place: Option<(PointId, Side)>,
        claimed: String,
        observed: String,
    ) -> Judgement {
        Err(Box::new(Violation {
            reason: reason.into(),
            place,
            claimed,
            observed,
            fault: Whereabouts::Behind,
        }))
    }

    fn of_set(
        reason: &str,
        program: &Program,
        at: &At<Vec<Item>>,
        expressions: &Expressions,
        observed: String,
    ) -> Judgement {
        Violation::new(
            reason,
            Some(at.place()),
            Item::show_all(&at.claim, program, expressions),
            observed,
        )
    }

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
        Violation::new(reason, Some(place), claimed, observed)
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
        Answer::Values(answer) => vec![Box::new(values::Values::new(answer, exploration))],
        Answer::Claims(claims) => for_claims(program, claims, exploration),
        Answer::Monitored(answer) => vec![Box::new(monitor::Monitoring::new(program, answer))],
    }
}

fn for_claims<'a>(
    program: &'a Program,
    claims: &'a Claims,
    exploration: &'a Exploration,
) -> Vec<Box<dyn Oracle + 'a>> {
    let mut oracles: Vec<Box<dyn Oracle>> = Vec::new();
    if !claims.values.is_empty() {
        oracles.push(Box::new(holds::Conditions::new(program, &claims.values)));
    }
    for (&property, sets) in &claims.sets {
        // A document's list that cannot be wrong is no check. An analysis that is run here has been put
        // to the test even if it had nothing to list.
        let can_fail = |at: &&At<Vec<Item>>| match property {
            _ if !claims.is_document => true,
            Property::Live | Property::StronglyLive => live::unlisted(program, at).next().is_some(),
            Property::Reaching => program.function_at(at.point).visible().next().is_some(),
            _ => !at.claim.is_empty(),
        };
        let table = || Table::new(program, sets.iter().filter(can_fail));
        let scrambling = |is_backed| {
            Box::new(scramble::Scrambling::new(program, table(), exploration.limits, is_backed))
        };
        match property {
            Property::Live => {
                oracles.push(Box::new(live::Liveness::new(table())));
                oracles.push(scrambling(true));
            }
            Property::NonNull => oracles.push(Box::new(pointers::NonNull::new(table()))),
            Property::StronglyLive => oracles.push(scrambling(false)),
            Property::Available | Property::VeryBusy => {
                oracles.push(Box::new(expressions::Evaluations::new(
                    property,
                    table(),
                    &claims.expressions,
                )));
            }
            Property::Reaching | Property::Initialized => {
                oracles.push(Box::new(writes::Written::new(property, table())));
            }
        }
    }
    if !claims.calls.is_empty() {
        oracles.push(Box::new(calls::Targets::new(program, &claims.calls)));
    }
    if !claims.assigns.is_empty() {
        oracles.push(Box::new(calls::Assigns::new(program, &claims.assigns)));
    }
    if !claims.file.is_empty() {
        let stated =
            claims.file.iter().filter(|at| !claims.is_document || at.claim != FileStates::EITHER);
        oracles.push(Box::new(calls::File::new(Table::new(program, stated))));
    }
    if claims.typable == Some(true) || !claims.types.named.is_empty() {
        oracles.push(Box::new(types::Typing::new(program, claims, exploration.limits)));
    }
    if !claims.points_to.is_empty() {
        oracles.push(Box::new(pointers::Stores::new(&claims.points_to)));
    }
    if !claims.points_to_at.is_empty() {
        oracles.push(Box::new(pointers::Graphs::new(program, &claims.points_to_at)));
    }
    for listed in &claims.escapes {
        oracles.push(Box::new(pointers::Escapes::new(listed)));
    }
    if !claims.shapes.is_empty() {
        oracles.push(Box::new(shape::Shapes::new(program, &claims.shapes)));
    }
    if !claims.chains.is_empty() {
        oracles.push(Box::new(writes::Chains::new(&claims.chains)));
    }
    oracles
}

/// Fills `state` with the integers in the running frame's variables, and `None` for all else. Says
/// whether that changed it.
#[inline]
pub fn integers(memory: &Memory<'_>, state: &mut Vec<Option<Int>>) -> bool {
    let function = memory.function(memory.top());
    let mut changed = state.len() != function.width;
    state.resize(function.width, None);
    let now = memory.variables(memory.top()).map(Value::as_int).chain(std::iter::repeat(None));
    for (known, now) in state.iter_mut().zip(now) {
        if known.as_ref() != now {
            (*known, changed) = (now.cloned(), true);
        }
    }
    changed
}
