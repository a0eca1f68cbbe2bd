//! Repeats a failing run for an onlooker, as far as its violation.

use std::ops::ControlFlow;

use super::{Check, Panel};
use crate::analysis::Answer;
use crate::concrete::{Detail, Event, Memory, Observer, explore};
use crate::{Program, Witness};

impl Check {
    /// Whether the last event that `observer` saw is the one that refutes the answer. If not, it saw
    /// the whole run: some claims can be judged only when a run is over.
    pub(crate) fn follow(
        &self,
        program: &Program,
        answer: Option<&Answer>,
        witness: &Witness,
        observer: &mut impl Observer,
    ) -> bool {
        let check = self.replaying(witness);
        let mut both = Both { panel: check.panel(program, answer.into_iter()), observer };
        explore(program, &check.exploration, Detail::Everything, &mut both);
        both.panel.failure.is_some()
    }
}

struct Both<'a, O> {
    panel: Panel<'a>,
    observer: &'a mut O,
}

impl<O: Observer> Observer for Both<'_, O> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        self.observer.event(event, memory)?;
        self.panel.event(event, memory)
    }
}
