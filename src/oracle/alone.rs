//! An oracle that has a run to itself, and is compiled into the interpreter for it.

use std::ops::ControlFlow;

use super::{Judgement, Notes, Oracle};
use crate::concrete::{Event, Glance, Memory, Observer, Variables};
use crate::explore::{Ran, Run};
use crate::ir::{PointId, Side, VarId};

/// An oracle with the methods of [`Glance`]. They are used only in a check's sample. The oracle is told of all else that
/// the run reports, so it must pass over what is not among its interests.
pub trait Inlined: Oracle {
    /// One that is taken counts as one check.
    fn glance_at_place(&mut self, point: PointId, side: Side, variables: &Variables<'_>) -> bool;

    fn glance_at_read(&mut self, _: VarId) -> bool {
        false
    }

    fn glance_at_write(&mut self, _: VarId) -> bool {
        false
    }
}

pub fn watch(oracle: &mut impl Inlined, run: Run<'_, '_>, notes: &mut Notes) -> (Ran, Judgement) {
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

    #[inline(never)]
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        let judgement = self.oracle.at(point, side, memory, self.notes);
        self.keep(judgement)
    }
}

impl<O: Inlined> Glance for Alone<'_, O> {
    #[inline(always)]
    fn place(&mut self, point: PointId, side: Side, variables: &mut Variables<'_>) -> bool {
        let is_done = self.oracle.glance_at_place(point, side, variables);
        if is_done {
            self.notes.checks += 1;
        }
        is_done
    }

    #[inline(always)]
    fn read(&mut self, var: VarId) -> bool {
        self.oracle.glance_at_read(var)
    }

    #[inline(always)]
    fn write(&mut self, var: VarId) -> bool {
        self.oracle.glance_at_write(var)
    }
}
