//! One run of an exploration, and what it covers.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use crate::concrete::{Detail, Ending, Event, Machine, Memory, Observer, World};
use crate::ir::{FunctionId, PointId, Side};

/// A run that is ready to be made. It only lacks an observer.
pub struct Run<'a, 'c> {
    pub(super) machine: &'a mut Machine<'c>,
    pub(super) entry: FunctionId,
    pub(super) world: &'a mut dyn World,
    pub(super) reached: &'a mut FixedBitSet,
    pub(super) branches: &'a mut FixedBitSet,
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
pub(super) trait Prune<O>: FnMut(PointId, &Memory<'_>, &O) -> ControlFlow<()> {}
impl<O, F: FnMut(PointId, &Memory<'_>, &O) -> ControlFlow<()>> Prune<O> for F {}

impl Run<'_, '_> {
    pub fn watched_by(self, observer: &mut impl Observer) -> Ran {
        self.pruned(observer, |_, _, _| ControlFlow::Continue(()))
    }

    /// The same, as [`Machine::run_inlined`] makes it.
    pub fn inlining<O: Observer>(self, observer: &mut O) -> Ran {
        let Run { machine, entry, world, reached, branches, most_points } = self;
        let prune = |_, _: &Memory<'_>, _: &O| ControlFlow::Continue(());
        let mut meter = CoverageMeter::new(observer, reached, branches, most_points, prune);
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
    reached: &'a mut FixedBitSet,
    branches: &'a mut FixedBitSet,
    points_left: u64,
    prune: P,
    new_branch: bool,
    stopped: bool,
}

impl<'a, O, P> CoverageMeter<'a, O, P> {
    fn new(
        observer: &'a mut O,
        reached: &'a mut FixedBitSet,
        branches: &'a mut FixedBitSet,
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
        if let Event::Branch(point, way) = event
            && let branch = 2 * point.index() + usize::from(way)
            && !self.branches.contains(branch)
        {
            self.branches.insert(branch);
            self.new_branch = true;
        }
        self.observer.event(event, memory).map_break(|()| self.stopped = true)
    }

    #[inline(always)]
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        if side == Side::Entry {
            self.reached.insert(point.index());
        }
        self.observer.at(point, side, memory).map_break(|()| self.stopped = true)?;
        if side == Side::Exit {
            return ControlFlow::Continue(());
        }
        self.points_left -= 1;
        match self.points_left {
            0 => ControlFlow::Break(()),
            _ => (self.prune)(point, memory, self.observer),
        }
    }

    fn detail(&self) -> Detail {
        self.observer.detail().max(Detail::Points)
    }
}
