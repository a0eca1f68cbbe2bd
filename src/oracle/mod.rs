//! Oracles: each watches runs for one property. Checks and gaps both use them.

// A wildcard arm would take the next new construct for one that does nothing.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod alone;
mod annotations;
mod arrivals;
mod assertions;
mod by_place;
mod calls;
pub mod closures;
mod defined;
mod evaluated;
mod expressions;
mod frames;
pub mod heap;
mod holds;
mod live;
mod monitor;
mod notes;
mod panel;
mod pointers;
mod safety;
mod scramble;
pub mod shape;
mod types;
mod unscrambled;
pub mod values;
mod writes;

pub use annotations::fallible_annotations;
pub use defined::OnlyDefined;
pub use holds::{can_fail, evaluate, holds};
pub use notes::{Listed, Notes, Pending, Record, Refutation};
pub use panel::Panel;

use self::by_place::ByPlace;
use self::live::{DeadSets, Liveness};
use self::scramble::Scrambling;
use crate::analysis::{Answer, Explanation, Reason};
use crate::claims::{Claims, FileStates, Property};
use crate::concrete::{Detail, Ending, Event, Memory, Value, Witness};
use crate::explore::{Exploration, Ran, Run};
use crate::int::Int;
use crate::ir::{PointId, Program, Side};
use crate::support::text;
use crate::syntax::c::annotation::Spot;

/// What an oracle looks at. It is spared the rest.
#[derive(Clone, Copy, PartialEq)]
pub enum Interest {
    /// The ends of runs. Every oracle is told of these, and one that lists only this is told of nothing else.
    Endings,
    /// Calls, returns, annotations and faults. Every other oracle is told of these.
    Calls,
    Places,
    Reads,
    Writes,
    /// The values of `alloc`.
    Allocations,
    /// The values of all other expressions.
    Evaluations,
    /// The start values that no run reads. To any other oracle, runs that differ only in these are one.
    StartValues,
}

impl Interest {
    const EVENTS: [Interest; 7] = {
        use Interest::*;
        [Endings, Calls, Places, Reads, Writes, Allocations, Evaluations]
    };

    const ALL: &[Interest] = {
        use Interest::*;
        &[Places, Reads, Writes, Allocations, Evaluations, StartValues]
    };

    fn detail(self) -> Detail {
        match self {
            Interest::Endings | Interest::Calls | Interest::Places | Interest::StartValues => {
                Detail::Points
            }
            Interest::Reads | Interest::Writes => Detail::Accesses,
            Interest::Allocations | Interest::Evaluations => Detail::Everything,
        }
    }
}

pub trait Oracle {
    fn interests(&self) -> &'static [Interest];

    fn observe(&mut self, _: Event<'_>, _: &Memory<'_>, _: &mut Notes) -> Judgement {
        Ok(())
    }

    /// [`Event::At`] by itself, since most events are that.
    fn at(
        &mut self,
        point: PointId,
        side: Side,
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        self.observe(Event::At(point, side), memory, notes)
    }

    /// Makes a run that no other oracle watches, or else gives it back. An oracle that does little at each event
    /// saves most of its time with [`alone::watch`].
    fn watch_alone<'r, 'c>(
        &mut self,
        run: Run<'r, 'c>,
        _: &mut Notes,
    ) -> Result<(Ran, Judgement), Run<'r, 'c>> {
        Err(run)
    }

    fn ended(&mut self, _: &Ending, _: Option<PointId>, _: &mut Notes) -> Judgement {
        Ok(())
    }

    /// Is given each run that has ended, to make experiments on.
    fn after_run(&mut self, _: &Witness, _: &mut Notes) -> Judgement {
        Ok(())
    }

    /// As for [`Spectator::remember`](crate::explore::Spectator::remember).
    fn remember(&self, _key: &mut Vec<usize>) {}

    /// How many of its claims say that something never happens. To keep one a run must go to its end, so a
    /// run that is cut is no check of it.
    fn absences(&self) -> u64 {
        0
    }

    /// Whether having seen every state can ever be a proof.
    fn can_prove(&self) -> bool {
        true
    }
}

pub type Judgement = Result<(), Box<Violation>>;

pub struct Violation {
    pub explanation: Explanation,
    pub place: Option<(PointId, Side)>,
    /// The offset of the expression, if the claim is about one.
    pub expression: Option<usize>,
    /// That of the annotation, if the claim is one.
    pub spot: Option<Spot>,
    pub claimed: String,
    pub observed: String,
    pub fault: FaultyStep,
}

/// Where in the run the answer went wrong.
#[derive(Clone, Copy, PartialEq)]
pub enum FaultyStep {
    /// In the step that led to the violation.
    Behind,
    /// The claim is about the future, and is the last to be wrong: in the step that follows its place.
    Ahead,
    Unknown,
}

impl Violation {
    fn ahead(mut self: Box<Self>) -> Box<Self> {
        self.fault = FaultyStep::Ahead;
        self
    }

    fn untraced(mut self: Box<Self>) -> Box<Self> {
        self.fault = FaultyStep::Unknown;
        self
    }

    fn new(
        explanation: impl Into<Explanation>,
        place: Option<(PointId, Side)>,
        claimed: String,
        observed: String,
    ) -> Judgement {
        let (explanation, fault) = (explanation.into(), FaultyStep::Behind);
        Err(Box::new(Violation {
            explanation,
            place,
            expression: None,
            spot: None,
            claimed,
            observed,
            fault,
        }))
    }

    /// One that is not traced to a step. The caller fills in where it is.
    fn unplaced(explanation: Explanation, claimed: String, observed: String) -> Box<Self> {
        Box::new(Violation {
            explanation,
            place: None,
            expression: None,
            spot: None,
            claimed,
            observed,
            fault: FaultyStep::Unknown,
        })
    }

    fn of_set(reason: Reason, at: Listed<'_>, observed: String, program: &Program) -> Judgement {
        let claimed = at.claim.show(program, program.expressions());
        Violation::new(reason, Some(at.place()), claimed, observed)
    }

    /// The running frame's state, at a point, against what was claimed there.
    fn of_state(
        reason: Reason,
        place: (PointId, Side),
        claimed: String,
        memory: &Memory<'_>,
    ) -> Judgement {
        let observed = memory
            .bindings(place.0)
            .map(|(name, value)| format!("{name} = {}", memory.show(value)));
        let observed = format!("[{}]", text::join(observed, ", "));
        Violation::new(reason, Some(place), claimed, observed)
    }
}

/// The oracles that between them check all of an answer.
pub fn all_for<'a>(
    program: &'a Program,
    answer: &'a Answer,
    exploration: &'a Exploration,
) -> Vec<Box<dyn Oracle + 'a>> {
    match answer {
        Answer::Values(answer) => vec![Box::new(values::Concretization::new(answer, exploration))],
        Answer::Claims(claims) if claims.assumes_defined => {
            let oracles = for_claims(program, claims, exploration, false);
            let counts_faults =
                oracles.len() == 1 && !claims.safe.is_empty() && claims.properties.is_empty();
            let mut defined = OnlyDefined::new(program, exploration.limits, oracles);
            defined.counts_faults = counts_faults;
            vec![Box::new(defined)]
        }
        Answer::Claims(claims) => for_claims(program, claims, exploration, false),
        Answer::Monitored(answer) => vec![Box::new(monitor::Monitoring::new(program, answer))],
    }
}

/// Only the oracles that watch a property are given for collecting, and none of those that experiment.
pub fn for_claims<'a>(
    program: &'a Program,
    claims: &'a Claims,
    exploration: &'a Exploration,
    is_collecting: bool,
) -> Vec<Box<dyn Oracle + 'a>> {
    let mut oracles: Vec<Box<dyn Oracle>> = Vec::new();
    if !claims.values.is_empty() && !is_collecting {
        oracles.push(Box::new(holds::Conditions::new(program, claims)));
    }
    if !claims.of_expressions.is_empty() && !is_collecting {
        oracles.push(Box::new(evaluated::ExpressionValues::new(program, &claims.of_expressions)));
    }
    if !program.annotations().is_empty() {
        oracles.push(Box::new(annotations::Annotations::new(
            program,
            claims,
            exploration.limits.steps,
        )));
    }
    if claims.safe.len() + claims.properties.len() > 0 && !is_collecting {
        oracles.push(Box::new(safety::Safety::new(program, claims)));
    }
    // A document's list that cannot be wrong is no check. An analysis that is run here has been put
    // to the test even if it had nothing to list.
    let takes_all = !claims.is_document || is_collecting;
    for (&property, sets) in &claims.sets {
        let can_fail = |at: &Listed<'_>| match property {
            _ if takes_all => true,
            Property::Live | Property::StronglyLive => {
                live::unlisted(program, at, claims.follows_book).next().is_some()
            }
            Property::Reaching => program.function_at(at.point).visible().next().is_some(),
            Property::Available
            | Property::VeryBusy
            | Property::Initialized
            | Property::NonNull => !at.claim.is_empty(),
        };
        let lists = || ByPlace::new(program, sets.iter().filter(can_fail));
        let dead = || DeadSets::new(program, lists(), claims.follows_book);
        let scrambling =
            |is_backed| Box::new(Scrambling::new(program, dead(), exploration.limits, is_backed));
        oracles.push(match property {
            Property::StronglyLive if !is_collecting => scrambling(false),
            Property::Live | Property::StronglyLive => Box::new(Liveness::new(property, dead())),
            Property::NonNull => Box::new(pointers::NonNull::new(lists())),
            Property::Available | Property::VeryBusy => {
                Box::new(expressions::Evaluations::new(property, lists(), &claims.expressions))
            }
            Property::Reaching | Property::Initialized => {
                Box::new(writes::Definitions::new(property, lists(), claims.follows_book))
            }
        });
        if property == Property::Live && !is_collecting {
            oracles.push(scrambling(true));
        }
    }
    if claims.assertions {
        oracles.push(Box::new(assertions::Assertions::new(program)));
    }
    if !claims.calls.is_empty() {
        oracles.push(Box::new(calls::Targets::new(program, &claims.calls)));
    }
    if !claims.assigns.is_empty() {
        oracles.push(Box::new(calls::Assigns::new(program, &claims.assigns)));
    }
    if !claims.file.is_empty() {
        let stated = claims.file.iter().filter(|at| takes_all || at.claim != FileStates::EITHER);
        oracles.push(Box::new(calls::File { claims: ByPlace::new(program, stated) }));
    }
    if !is_collecting && (claims.typable == Some(true) || !claims.types.named.is_empty()) {
        oracles.push(Box::new(types::Typing::new(program, claims, exploration.limits)));
    }
    if !claims.points_to.is_empty() {
        oracles.push(Box::new(pointers::Stores::new(&claims.points_to)));
    }
    if !claims.points_to_at.is_empty() {
        oracles.push(Box::new(pointers::PointsToGraphs::new(program, &claims.points_to_at)));
    }
    for listed in &claims.escapes {
        oracles.push(Box::new(pointers::Escapes { listed }));
    }
    if !claims.shapes.is_empty() {
        oracles.push(Box::new(shape::Shapes { claims: ByPlace::new(program, &claims.shapes) }));
    }
    if !claims.chains.is_empty() {
        oracles.push(Box::new(writes::UseDefinitions::new(&claims.chains)));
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
