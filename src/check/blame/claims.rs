//! Blame for claims. They say nothing of operands, so only a statement or an edge can be named.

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
) -> Option<(Blame, Option<FailingStep>)> {
    let blame = match (violation.fault, violation.place) {
        (FaultyStep::Ahead, Some((point, side))) => {
            let blame = match side {
                Side::Entry => Blame::Transfer,
                Side::Exit if program.call_after(point).is_some() => Blame::Call,
                Side::Exit if program.successors(point).count() > 1 => Blame::Join,
                Side::Exit => Blame::Edge,
            };
            return Some((blame, Some(FailingStep::at(program, point, None))));
        }
        (FaultyStep::Behind, _) => {
            let refines = matches!(answer, Answer::Claims(claims) if !claims.values.is_empty());
            let panel = check.panel(program, [answer].into_iter());
            let mut recorder = LastCovered { panel, refines, latest: Vec::new(), blame: None };
            explore(program, &check.exploration, &mut recorder);
            recorder.blame.zip(Some(recorder.latest.into_iter().flatten().next_back()))
        }
        _ => None,
    };
    blame.map(|(blame, latest)| {
        (blame, latest.map(|(point, branch)| FailingStep::at(program, point, branch)))
    })
}

struct LastCovered<'a> {
    panel: Panel<'a>,
    /// Whether the claims are of a kind that learns from tests.
    refines: bool,
    /// For each frame, the last point whose entry was covered, and the branch taken from it.
    latest: Vec<Option<(PointId, Option<bool>)>>,
    blame: Option<Blame>,
}

impl LastCovered<'_> {
    fn arriving_at(&self, point: PointId, program: &Program) -> Blame {
        let is_before =
            |&other: &PointId| program.successors(other).any(|next| next == Some(point));
        match self.latest[..] {
            // A loop at the very start joins the start state with its own.
            [None] if program.points[point].loop_head => Blame::Join,
            [None] => Blame::Start,
            [.., Some((from, _))] if program.call_after(from).is_some() => Blame::Return,
            [.., Some(_)]
                if program.points[point].loop_head
                    || program.points.indices().filter(is_before).count() > 1 =>
            {
                Blame::Join
            }
            [.., Some((_, Some(_)))] if self.refines => Blame::Refinement,
            [.., Some(_)] => Blame::Edge,
            _ => Blame::Call,
        }
    }

    /// Follows an event, given what the panel has made of it.
    fn note(
        &mut self,
        event: Event<'_>,
        memory: &Memory<'_>,
        judged: ControlFlow<()>,
    ) -> ControlFlow<()> {
        if judged.is_break() {
            self.blame = Some(match event {
                Event::At(point, Side::Entry) => self.arriving_at(point, memory.program),
                Event::Call { .. } => Blame::Call,
                Event::Return(_) => Blame::Return,
                _ => Blame::Transfer,
            });
            return ControlFlow::Break(());
        }
        match (event, self.latest.last_mut()) {
            (Event::Call { .. }, _) => self.latest.push(None),
            (Event::Return(_), _) => drop(self.latest.pop()),
            (Event::At(point, Side::Entry), Some(latest)) => *latest = Some((point, None)),
            (Event::Branch(_, way), Some(Some((_, branch)))) => *branch = Some(way),
            _ => {}
        }
        ControlFlow::Continue(())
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
