//! Makes the runs that a strategy asks for, and notes what they cover.

use std::ops::{ControlFlow, RangeInclusive};

use fixedbitset::FixedBitSet;

use super::world::Recorder;
use super::{Ending, Event, Limits, Machine, Memory, Observer, Witness, World};
use crate::int::Int;
use crate::ir::{FunctionId, PointId, Side};
use crate::syntax::tree::MAIN;

/// Which runs to make.
#[derive(Clone, Debug)]
pub struct Exploration {
    pub seed: u64,
    /// The most runs to sample, for each entry.
    pub runs: usize,
    pub limits: Limits,
    /// Bounds every input and start value. It is never empty.
    pub range: Option<RangeInclusive<Int>>,
    /// Whether to go on from the sample and try to cover every run.
    pub enumerate: bool,
    /// The most trial runs of a directed search, if that is not `runs`.
    pub trials: Option<usize>,
    /// One run to make instead of all the above.
    pub only: Option<Witness>,
}

impl Default for Exploration {
    fn default() -> Exploration {
        let limits = Limits::CHECK;
        Exploration {
            seed: 0,
            runs: 1000,
            limits,
            range: None,
            enumerate: true,
            trials: None,
            only: None,
        }
    }
}

/// How much an exploration looked at.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub runs: u64,
    /// The runs that ended without a fault or a cut.
    pub returned: u64,
    /// The points whose entry some run reached.
    pub reached: FixedBitSet,
    /// The outcomes of tests that some run took: twice the point's index, and one more for true.
    pub branches: FixedBitSet,
    /// The first run, and each that took a branch which none before it had.
    pub pioneers: Vec<Witness>,
    /// Whether every state of every run was seen.
    pub exhaustive: bool,
    /// The run in which the observer asked to stop, up to that moment.
    pub stopped: Option<Witness>,
}

impl Coverage {
    pub fn took(&self, test: PointId, outcome: bool) -> bool {
        self.branches.contains(2 * test.index() + usize::from(outcome))
    }

    /// Adds runs that were made after these.
    pub fn add(&mut self, more: Coverage) {
        self.runs += more.runs;
        self.returned += more.returned;
        self.reached.union_with(&more.reached);
        self.stopped = more.stopped;
    }
}

pub(super) struct Explorer<'a, O> {
    pub machine: Machine<'a>,
    pub observer: &'a mut O,
    pub coverage: Coverage,
}

/// What a strategy learns from one run.
pub(super) struct Tried {
    pub witness: Witness,
    pub ending: Ending,
    pub new_branch: bool,
}

/// Lets a strategy end a run early, given the event, the memory and the observer.
pub(super) trait Prune<O>: FnMut(Event<'_>, &Memory<'_>, &O) -> ControlFlow<()> {}
impl<O, F: FnMut(Event<'_>, &Memory<'_>, &O) -> ControlFlow<()>> Prune<O> for F {}

impl<O: Observer> Explorer<'_, O> {
    pub fn run(&mut self, entry: FunctionId, world: &mut impl World) -> ControlFlow<(), Tried> {
        self.run_pruned(entry, world, |_, _, _| ControlFlow::Continue(()))
    }

    /// Breaks if the observer does.
    pub fn run_pruned(
        &mut self,
        entry: FunctionId,
        world: &mut impl World,
        prune: impl Prune<O>,
    ) -> ControlFlow<(), Tried> {
        let name = &self.machine.memory.program.functions[entry].name;
        let witness = Witness { entry: (name != MAIN).then(|| name.clone()), ..Witness::default() };
        let mut recorder = Recorder { world, witness };
        let mut watch = CoverageMeter {
            observer: &mut *self.observer,
            reached: &mut self.coverage.reached,
            branches: &mut self.coverage.branches,
            prune,
            new_branch: false,
            stopped: false,
        };
        let ending = self.machine.run(entry, &mut recorder, &mut watch);
        let CoverageMeter { new_branch, stopped, .. } = watch;
        self.coverage.runs += 1;
        self.coverage.returned += u64::from(ending == Ending::Returned);
        if new_branch || self.coverage.runs == 1 {
            self.coverage.pioneers.push(recorder.witness.clone());
        }
        if stopped
            || self.observer.ended(&ending, self.machine.point).is_break()
            || self.observer.witnessed(&recorder.witness).is_break()
        {
            self.coverage.stopped = Some(recorder.witness);
            return ControlFlow::Break(());
        }

        ControlFlow::Continue(Tried { witness: recorder.witness, ending, new_branch })
    }
}

/// Notes coverage on the way to the real observer.
struct CoverageMeter<'a, O, P> {
    observer: &'a mut O,
    reached: &'a mut FixedBitSet,
    branches: &'a mut FixedBitSet,
    prune: P,
    new_branch: bool,
    stopped: bool,
}

impl<O: Observer, P: Prune<O>> Observer for CoverageMeter<'_, O, P> {
    #[inline]
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        match event {
            Event::At(point, Side::Entry) => self.reached.insert(point.index()),
            Event::Branch(point, way) => {
                self.new_branch |= !self.branches.put(2 * point.index() + usize::from(way));
            }
            _ => {}
        }
        if self.observer.event(event, memory).is_break() {
            self.stopped = true;
            return ControlFlow::Break(());
        }
        (self.prune)(event, memory, self.observer)
    }
}
