//! An oracle that has a run to itself, and is compiled into the interpreter for it.

use std::ops::ControlFlow;

use super::{Judgement, Notes, Oracle};
use crate::concrete::{Event, Memory, Observer};
use crate::explore::{Ran, Run};
use crate::ir::{PointId, Side};

/// The oracle is told of all that the run reports, so it must pass over what is not among its interests.
pub fn watch(oracle: &mut impl Oracle, run: Run<'_, '_>, notes: &mut Notes) -> (Ran, Judgement) {
    let mut alone = Alone { oracle, notes, judgement: Ok(()) };
    (run.inlining(&mut alone), alone.judgement)
}

struct Alone<'a, O> {
    oracle: &'a mut O,
    notes: &'a mut Notes,
    judgement: Judgement,
}

impl<O> Alone<'_, O> {
    #[inline(always)]
    fn keep(&mut self, judgement: Judgement) -> ControlFlow<()> {
        if judgement.is_ok() {
            return ControlFlow::Continue(());
        }
        self.fail(judgement)
    }

    #[cold]
    #[inline(never)]
    fn fail(&mut self, judgement: Judgement) -> ControlFlow<()> {
        self.judgement = judgement;
        ControlFlow::Break(())
    }
}

impl<O: Oracle> Observer for Alone<'_, O> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        let judgement = self.oracle.observe(event, memory, self.notes);
        self.keep(judgement)
    }

    #[inline(always)]
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        let judgement = self.oracle.at(point, side, memory, self.notes);
        self.keep(judgement)
    }
}
