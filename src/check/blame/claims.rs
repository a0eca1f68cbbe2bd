//! Blame for claims. They say nothing of operands, so only a statement or an edge can be named.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::analysis::{Answer, Blame};
use crate::check::{Check, FailingStep};
use crate::concrete::{Detail, Event, Memory, Observer};
use crate::explore::{Spectator, explore};
use crate::ir::{PointId, Program, Side};
use crate::oracle::{FaultyStep, Panel, Violation};

pub fn blame(
    check: &Check,
    program: &Program,
    answer: &Answer,
    violation: &Violation,
) -> Option<Blamed> {
    if violation.fault != FaultyStep::Behind {
        return ahead(program, violation);
    }
    let refines = matches!(answer, Answer::Claims(claims) if !claims.values.is_empty());
    let panel = check.panel(program, [answer].into_iter());
    let mut recorder = LastCovered { panel, trail: Trail::new(refines), blamed: None };
    explore(program, &check.exploration, &mut recorder);
    recorder.blamed
}

pub type Blamed = (Blame, Option<FailingStep>);

/// For a claim about the future, the step that follows its place.
pub fn ahead(program: &Program, violation: &Violation) -> Option<Blamed> {
    let (point, side) = violation.place.filter(|_| violation.fault == FaultyStep::Ahead)?;
    let blame = match side {
        Side::Entry => Blame::Transfer,
        Side::Exit if program.call_after(point).is_some() => Blame::Call,
        Side::Exit if program.successors(point).count() > 1 => Blame::Join,
        Side::Exit => Blame::Edge,
    };
    Some((blame, Some(FailingStep::at(program, point, None))))
}

/// The last step that a run has taken.
pub struct Trail {
    /// Whether the claims are of a kind that learns from tests.
    refines: bool,
    /// For each frame, the last point whose entry was passed, and the branch taken from it.
    latest: Vec<Option<(PointId, Option<bool>)>>,
    /// For each point, how many points lead to it.
    predecessors: OnceCell<Vec<u32>>,
}

impl Trail {
    pub fn new(refines: bool) -> Trail {
        Trail { refines, latest: Vec::new(), predecessors: OnceCell::new() }
    }

    /// For a claim that fails at this event, which has yet to be followed.
    pub fn blame(&self, event: Event<'_>, program: &Program) -> Blamed {
        let blame = match event {
            Event::At(point, Side::Entry) => self.arriving_at(point, program),
            Event::Call { .. } => Blame::Call,
            Event::Return(_) => Blame::Return,
            _ => Blame::Transfer,
        };
        let latest = self.latest.iter().flatten().next_back();
        (blame, latest.map(|&(point, branch)| FailingStep::at(program, point, branch)))
    }

    fn arriving_at(&self, point: PointId, program: &Program) -> Blame {
        let predecessors = self.predecessors.get_or_init(|| {
            let mut counts = vec![0; program.points.len()];
            for from in program.points.indices() {
                let targets = BTreeSet::from_iter(program.successors(from).flatten());
                targets.into_iter().for_each(|to| counts[to.index()] += 1);
            }
            counts
        });
        match self.latest[..] {
            // A loop at the very start joins the start state with its own.
            [None] if program.points[point].loop_head => Blame::Join,
            [None] => Blame::Start,
            [.., Some((from, _))] if program.call_after(from).is_some() => Blame::Return,
            [.., Some(_)] if program.points[point].loop_head || predecessors[point.index()] > 1 => {
                Blame::Join
            }
            [.., Some((_, Some(_)))] if self.refines => Blame::Refinement,
            [.., Some(_)] => Blame::Edge,
            _ => Blame::Call,
        }
    }

    pub fn follow(&mut self, event: Event<'_>) {
        match (event, self.latest.last_mut()) {
            (Event::Call { site: None, .. }, _) => self.latest = vec![None],
            (Event::Call { .. }, _) => self.latest.push(None),
            (Event::Return(_), _) => drop(self.latest.pop()),
            (Event::At(point, Side::Entry), Some(latest)) => *latest = Some((point, None)),
            (Event::Branch(_, way), Some(Some((_, branch)))) => *branch = Some(way),
            _ => {}
        }
    }
}

struct LastCovered<'a> {
    panel: Panel<'a>,
    trail: Trail,
    blamed: Option<Blamed>,
}

impl LastCovered<'_> {
    /// Follows an event, given what the panel has made of it.
    fn note(
        &mut self,
        event: Event<'_>,
        memory: &Memory<'_>,
        judged: ControlFlow<()>,
    ) -> ControlFlow<()> {
        match judged {
            ControlFlow::Break(()) => self.blamed = Some(self.trail.blame(event, memory.program)),
            ControlFlow::Continue(()) => self.trail.follow(event),
        }
        judged
    }
}

#[deny(clippy::missing_trait_methods)]
impl Observer for LastCovered<'_> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        let judged = self.panel.event(event, memory);
        self.note(event, memory, judged)
    }

    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        let judged = self.panel.at(point, side, memory);
        self.note(Event::At(point, side), memory, judged)
    }

    fn detail(&self) -> Detail {
        self.panel.detail()
    }
}

/// Only an event can be blamed, so the panel is asked nothing about the run as a whole.
impl Spectator for LastCovered<'_> {}
