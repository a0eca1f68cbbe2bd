//! One run of an exploration, and what it covers.

use std::ops::ControlFlow;

use crate::concrete::{Detail, Ending, Event, Glance, Machine, Memory, Observer, Variables, World};
use crate::ir::{FunctionId, PointId, Side, VarId};

/// A run that is ready to be made. It only lacks an observer.
pub struct Run<'a, 'c> {
    pub(super) machine: &'a mut Machine<'c>,
    pub(super) entry: FunctionId,
    pub(super) world: &'a mut dyn World,
    /// As in [`Coverage`](super::Coverage), but quicker to test and set.
    pub(super) reached: &'a mut [bool],
    pub(super) branches: &'a mut [bool],
    /// It is dropped when it has entered so many points.
    pub(super) most_points: u64,
}

pub struct Ran {
    pub(super) ending: Ending,
    /// Whether it took a branch that no run had taken.
    pub(super) new_branch: bool,
    /// Whether it was the observer that ended it.
    pub(super) stopped: bool,
}

/// Lets a strategy end a run early, given the point that it enters, the memory and the observer.
pub(super) trait Prune<O> {
    fn at(&mut self, point: PointId, memory: &Memory<'_>, observer: &O) -> ControlFlow<()>;
}

impl<O, F: FnMut(PointId, &Memory<'_>, &O) -> ControlFlow<()>> Prune<O> for F {
    fn at(&mut self, point: PointId, memory: &Memory<'_>, observer: &O) -> ControlFlow<()> {
        self(point, memory, observer)
    }
}

struct Unpruned;

impl<O> Prune<O> for Unpruned {
    #[inline(always)]
    fn at(&mut self, _: PointId, _: &Memory<'_>, _: &O) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Run<'_, '_> {
    pub fn watched_by(self, observer: &mut impl Observer) -> Ran {
        self.pruned(observer, Unpruned)
    }

    /// The same, as [`Machine::run_inlined`] makes it.
    pub fn inlining<O: Glance>(self, observer: &mut O) -> Ran {
        let Run { machine, entry, world, reached, branches, most_points } = self;
        let mut meter = CoverageMeter::new(observer, reached, branches, most_points, Unpruned);
        let ending = machine.run_inlined(entry, world, &mut meter);
        meter.ran(ending)
    }

    pub(super) fn pruned<O: Observer>(self, observer: &mut O, prune: impl Prune<O>) -> Ran {
        let Run { machine, entry, world, reached, branches, most_points } = self;
        let mut meter = CoverageMeter::new(observer, reached, branches, most_points, prune);
        let ending = machine.run(entry, world, &mut meter);
        meter.ran(ending)
    }
}

/// Notes coverage on the way to the real observer.
struct CoverageMeter<'a, O, P> {
    observer: &'a mut O,
    reached: &'a mut [bool],
    branches: &'a mut [bool],
    points_left: u64,
    prune: P,
    new_branch: bool,
    stopped: bool,
}

impl<'a, O, P> CoverageMeter<'a, O, P> {
    fn new(
        observer: &'a mut O,
        reached: &'a mut [bool],
        branches: &'a mut [bool],
        points_left: u64,
        prune: P,
    ) -> Self {
        CoverageMeter {
            observer,
            reached,
            branches,
            points_left,
            prune,
            new_branch: false,
            stopped: false,
        }
    }

    fn ran(self, ending: Ending) -> Ran {
        Ran { ending, new_branch: self.new_branch, stopped: self.stopped }
    }
}

#[deny(clippy::missing_trait_methods)]
impl<O: Observer, P: Prune<O>> Observer for CoverageMeter<'_, O, P> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if let Event::Branch(point, way) = event {
            self.new_branch |=
                !std::mem::replace(&mut self.branches[branch_index(point, way)], true);
        }
        self.observer.event(event, memory).map_break(|()| self.stopped = true)
    }

    #[inline(always)]
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        if side == Side::Entry {
            self.reached[point.index()] = true;
        }
        self.observer.at(point, side, memory).map_break(|()| self.stopped = true)?;
        if side == Side::Exit {
            return ControlFlow::Continue(());
        }
        self.points_left -= 1;
        match self.points_left {
            0 => ControlFlow::Break(()),
            _ => self.prune.at(point, memory, self.observer),
        }
    }

    fn detail(&self) -> Detail {
        self.observer.detail().max(Detail::Points)
    }
}

/// A branch that is new gets no glance.
#[deny(clippy::missing_trait_methods)]
impl<O: Glance> Glance for CoverageMeter<'_, O, Unpruned> {
    #[inline(always)]
    fn place(&mut self, point: PointId, side: Side, variables: &mut Variables<'_>) -> bool {
        if side == Side::Exit {
            return self.observer.place(point, side, variables);
        }
        self.reached[point.index()] = true;
        let is_done = self.points_left > 1 && self.observer.place(point, side, variables);
        self.points_left -= u64::from(is_done);
        is_done
    }

    #[inline(always)]
    fn test(&mut self, point: PointId, truth: bool, variables: &mut Variables<'_>) -> bool {
        self.branches[branch_index(point, truth)] && self.observer.test(point, truth, variables)
    }

    #[inline(always)]
    fn read(&mut self, var: VarId) -> bool {
        self.observer.read(var)
    }

    #[inline(always)]
    fn write(&mut self, var: VarId) -> bool {
        self.observer.write(var)
    }
}

#[inline(always)]
pub(super) fn branch_index(test: PointId, outcome: bool) -> usize {
    2 * test.index() + usize::from(outcome)
}
