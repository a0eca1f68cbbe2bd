//! The oracles that watch a run together.

use std::ops::ControlFlow;

use super::{Judgement, Notes, Oracle, Violation};
use crate::concrete::{Detail, Ending, Event, Memory, Observer, Witness};
use crate::guard;
use crate::ir::PointId;

pub struct Panel<'a> {
    /// Each with the index of its answer. Those that need every event come first.
    oracles: Vec<(usize, Box<dyn Oracle + 'a>)>,
    detailed: usize,
    /// For each answer.
    pub notes: Vec<Notes>,
    /// The first violation, or the first panic in a domain.
    pub failure: Option<(usize, Result<Box<Violation>, String>)>,
}

impl<'a> Panel<'a> {
    pub fn new(answers: impl IntoIterator<Item = Vec<Box<dyn Oracle + 'a>>>) -> Panel<'a> {
        let (mut oracles, mut notes) = (Vec::new(), Vec::new());
        for (index, own) in answers.into_iter().enumerate() {
            let is_conclusive = own.iter().all(|oracle| oracle.can_prove());
            notes.push(Notes { is_conclusive, ..Notes::default() });
            oracles.extend(own.into_iter().map(|oracle| (index, oracle)));
        }
        oracles.sort_by_key(|(_, oracle)| oracle.detail() != Detail::Everything);
        let detailed = oracles.partition_point(|(_, oracle)| oracle.detail() == Detail::Everything);
        Panel { oracles, detailed, notes, failure: None }
    }

    pub fn detail(&self) -> Detail {
        if self.detailed > 0 { Detail::Everything } else { Detail::Points }
    }

    #[inline]
    fn ask(
        &mut self,
        first: usize,
        mut question: impl FnMut(&mut dyn Oracle, &mut Notes) -> Judgement,
    ) -> ControlFlow<()> {
        let mut current = 0;
        let verdict = guard::catch(|| {
            self.oracles[..first].iter_mut().try_for_each(|(index, oracle)| {
                current = *index;
                question(&mut **oracle, &mut self.notes[current])
            })
        });
        self.failure = Some(match verdict {
            Ok(Ok(())) => return ControlFlow::Continue(()),
            Ok(Err(violation)) => (current, Ok(violation)),
            Err(panic) => (current, Err(panic)),
        });
        ControlFlow::Break(())
    }
}

impl Observer for Panel<'_> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        let is_detail = matches!(event, Event::Read(_) | Event::Write(_) | Event::Evaluated(..));
        let wanting = if is_detail { self.detailed } else { self.oracles.len() };
        self.ask(wanting, |oracle, notes| oracle.observe(event, memory, notes))
    }

    fn remember(&self, key: &mut Vec<usize>) {
        for (_, oracle) in &self.oracles {
            let start = key.len();
            oracle.remember(key);
            key.push(key.len() - start);
        }
    }

    fn ended(&mut self, ending: &Ending, point: Option<PointId>) -> ControlFlow<()> {
        self.ask(self.oracles.len(), |oracle, notes| oracle.ended(ending, point, notes))
    }

    fn witnessed(&mut self, witness: &Witness) -> ControlFlow<()> {
        self.ask(self.oracles.len(), |oracle, notes| oracle.after_run(witness, notes))
    }
}
