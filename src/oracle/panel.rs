//! The oracles that watch a run together.

use std::ops::ControlFlow;

use super::{Interest, Judgement, Notes, Oracle, Violation};
use crate::concrete::{Detail, Ending, Event, Memory, Observer, Witness};
use crate::explore::{Phase, Ran, Run, Spectator};
use crate::ir::{Expr, PointId};
use crate::support::guard::Panic;

pub struct Panel<'a> {
    /// Each with the index of its answer.
    oracles: Vec<(usize, Box<dyn Oracle + 'a>)>,
    /// For each [`Interest`] in an event, the oracles that are told of it in this phase.
    audiences: [Vec<usize>; Interest::EVENTS.len()],
    /// The answer whose oracle is being asked.
    asked: Option<usize>,
    /// For each answer.
    pub notes: Vec<Notes>,
    /// The first violation, or the first panic in a domain.
    pub failure: Option<(usize, Result<Box<Violation>, Panic>)>,
}

impl<'a> Panel<'a> {
    pub fn new(answers: impl IntoIterator<Item = Vec<Box<dyn Oracle + 'a>>>) -> Panel<'a> {
        let (mut oracles, mut notes) = (Vec::new(), Vec::new());
        for (index, own) in answers.into_iter().enumerate() {
            let is_conclusive = own.iter().all(|oracle| oracle.can_prove());
            let absences = own.iter().map(|oracle| oracle.absences()).sum();
            notes.push(Notes { is_conclusive, absences, ..Notes::default() });
            oracles.extend(own.into_iter().map(|oracle| (index, oracle)));
        }
        // A violation that a read or a write shows is the more telling.
        oracles.sort_by_key(|(_, oracle)| {
            !oracle.interests().iter().any(|it| it.detail() > Detail::Points)
        });
        let (audiences, asked, failure) = Default::default();
        let mut panel = Panel { oracles, audiences, asked, notes, failure };
        panel.begin(Phase::Enumeration);
        panel
    }

    /// The violation, for a caller that makes no finding of a panic.
    pub fn violation(&mut self) -> Option<Box<Violation>> {
        self.failure.take().map(|(_, failure)| failure.unwrap_or_else(|panic| panic.resume()))
    }

    #[inline(always)]
    fn ask(
        &mut self,
        interest: Interest,
        mut question: impl FnMut(&mut dyn Oracle, &mut Notes) -> Judgement,
    ) -> ControlFlow<()> {
        for &nth in &self.audiences[interest as usize] {
            let (answer, ref mut oracle) = self.oracles[nth];
            self.asked = Some(answer);
            if let Err(violation) = question(&mut **oracle, &mut self.notes[answer]) {
                return self.fail(answer, Ok(violation));
            }
        }
        self.asked = None;
        ControlFlow::Continue(())
    }

    #[cold]
    fn fail(&mut self, answer: usize, failure: Result<Box<Violation>, Panic>) -> ControlFlow<()> {
        (self.failure, self.asked) = (Some((answer, failure)), None);
        ControlFlow::Break(())
    }
}

impl Observer for Panel<'_> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        let interest = match event {
            Event::At(point, side) => {
                return self
                    .ask(Interest::Places, |oracle, notes| oracle.at(point, side, memory, notes));
            }
            Event::Call { .. } | Event::Return(_) | Event::Annotation(_) | Event::Faulted(_) => {
                Interest::Calls
            }
            Event::Read(_) => Interest::Reads,
            Event::Write(_) => Interest::Writes,
            Event::Evaluated(expr, _) => match memory.program.exprs[expr] {
                Expr::Alloc(..) => Interest::Allocations,
                Expr::Int(_)
                | Expr::Null
                | Expr::Function(_)
                | Expr::Input
                | Expr::Var(_)
                | Expr::Load(_)
                | Expr::Address(_)
                | Expr::Field(..)
                | Expr::Record(_)
                | Expr::Unary(..)
                | Expr::Binary(..)
                | Expr::Logic(..)
                | Expr::Lazy(..)
                | Expr::Convert(..)
                | Expr::Machine(..)
                | Expr::Primitive(..) => Interest::Evaluations,
            },
            Event::Branch(..) | Event::Input(_) | Event::Output(_) | Event::Node(_) => {
                return ControlFlow::Continue(());
            }
        };
        self.ask(interest, |oracle, notes| oracle.observe(event, memory, notes))
    }

    fn detail(&self) -> Detail {
        let needed =
            Interest::EVENTS.into_iter().filter(|&it| !self.audiences[it as usize].is_empty());
        needed.map(Interest::detail).fold(Detail::Points, Detail::max)
    }
}

impl Spectator for Panel<'_> {
    fn panicked(&mut self, panic: Panic) -> Result<(), Panic> {
        let Some(answer) = self.asked else { return Err(panic) };
        let _ = self.fail(answer, Err(panic));
        Ok(())
    }

    fn begin(&mut self, phase: Phase) {
        self.notes.iter_mut().for_each(|it| it.is_sampling = phase != Phase::Enumeration);
        for (audience, interest) in self.audiences.iter_mut().zip(Interest::EVENTS) {
            audience.clear();
            audience.extend((0..self.oracles.len()).filter(|&nth| {
                let interests = self.oracles[nth].1.interests();
                let is_implied = interest == Interest::Endings
                    || interest == Interest::Calls && interests != [Interest::Endings];
                (is_implied || interests.contains(&interest))
                    && (phase != Phase::Repetition || interests.contains(&Interest::StartValues))
            }));
        }
    }

    fn watch(&mut self, run: Run<'_, '_>) -> Ran {
        let [nth] = self.audiences[Interest::Calls as usize][..] else {
            return run.watched_by(self);
        };
        let (answer, ref mut oracle) = self.oracles[nth];
        if !self.notes[answer].is_plain_sample() {
            return run.watched_by(self);
        }
        self.asked = Some(answer);
        let watched = oracle.watch_alone(run, &mut self.notes[answer]);
        self.asked = None;
        match watched {
            Ok((ran, judgement)) => {
                self.failure = judgement.err().map(|it| (answer, Ok(it))).or(self.failure.take());
                ran
            }
            Err(run) => run.watched_by(self),
        }
    }

    fn remember(&self, key: &mut Vec<usize>) {
        for (_, oracle) in &self.oracles {
            let start = key.len();
            oracle.remember(key);
            key.push(key.len() - start);
        }
    }

    fn ended(&mut self, ending: &Ending, point: Option<PointId>) -> ControlFlow<()> {
        if ending.is_complete() {
            self.notes.iter_mut().for_each(|notes| notes.checks += notes.absences);
        }
        self.ask(Interest::Endings, |oracle, notes| oracle.ended(ending, point, notes))
    }

    fn witnessed(&mut self, witness: &Witness) -> ControlFlow<()> {
        self.ask(Interest::Endings, |oracle, notes| oracle.after_run(witness, notes))
    }
}
