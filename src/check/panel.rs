//! The oracles that watch a run together.

use std::ops::ControlFlow;

use super::guard;
use super::oracle::{Judgement, Oracle, Violation};
use crate::Witness;
use crate::concrete::{Detail, Event, Memory, Observer};

pub struct Panel<'a> {
    /// Each with the index of its answer. Those that need every event come first.
    oracles: Vec<(usize, Box<dyn Oracle + 'a>)>,
    detailed: usize,
    /// The first violation, or the first panic in a domain.
    pub failure: Option<(usize, Result<Box<Violation>, String>)>,
}

impl<'a> Panel<'a> {
    pub fn new(answers: impl Iterator<Item = Vec<Box<dyn Oracle + 'a>>>) -> Panel<'a> {
        let numbered =
            answers.enumerate().flat_map(|(index, all)| all.into_iter().map(move |it| (index, it)));
        let (mut oracles, rest): (Vec<_>, Vec<_>) =
            numbered.partition(|it| it.1.detail() == Detail::Everything);
        let detailed = oracles.len();
        oracles.extend(rest);
        Panel { oracles, detailed, failure: None }
    }

    pub fn detail(&self) -> Detail {
        if self.detailed > 0 { Detail::Everything } else { Detail::Points }
    }

    pub fn oracles_of(&self, answer: usize) -> impl Iterator<Item = &dyn Oracle> {
        self.oracles.iter().filter(move |it| it.0 == answer).map(|it| &*it.1 as &dyn Oracle)
    }

    #[inline]
    fn ask(
        &mut self,
        first: usize,
        mut question: impl FnMut(&mut dyn Oracle) -> Judgement,
    ) -> ControlFlow<()> {
        let mut current = 0;
        let verdict = guard::catch(|| {
            self.oracles[..first].iter_mut().try_for_each(|(index, oracle)| {
                current = *index;
                question(&mut **oracle)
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
        self.ask(wanting, |oracle| oracle.observe(event, memory))
    }

    fn remember(&self, key: &mut Vec<usize>) {
        for (_, oracle) in &self.oracles {
            let start = key.len();
            oracle.remember(key);
            key.push(key.len() - start);
        }
    }

    fn witnessed(&mut self, witness: &Witness) -> ControlFlow<()> {
        self.ask(self.oracles.len(), |oracle| oracle.after_run(witness))
    }
}
