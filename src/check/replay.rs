//! Repeats a failing run for an onlooker, as far as its violation.

use std::ops::ControlFlow;

use super::Check;
use crate::analysis::Answer;
use crate::concrete::{Ending, Event, Memory, Observer, Witness};
use crate::explore::{Spectator, explore};
use crate::ir::{PointId, Program};

impl Check {
    /// Whether the last event that `observer` saw is the one that refutes the answer. If not, it saw
    /// the whole run: some claims can be judged only when a run is over.
    pub(crate) fn follow(
        &self,
        program: &Program,
        answer: Option<&Answer>,
        witness: &Witness,
        observer: &mut impl Spectator,
    ) -> bool {
        let check = self.replaying(witness);
        let mut panel = check.panel(program, answer.into_iter());
        explore(program, &check.exploration, &mut (&mut (observer, &mut UntilTheEnd), &mut panel));
        panel.violation().is_some()
    }
}

/// Stops an exploration before anything is said of its first run as a whole.
struct UntilTheEnd;

impl Observer for UntilTheEnd {
    fn event(&mut self, _: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Spectator for UntilTheEnd {
    fn ended(&mut self, _: &Ending, _: Option<PointId>) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}
