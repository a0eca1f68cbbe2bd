//! Runs a program on many inputs: first a sample, then all of them if that can be done.

use std::ops::{ControlFlow, RangeInclusive};

use fixedbitset::FixedBitSet;

use super::world::Recorder;
use super::{
    Code, Detail, Ending, Event, Limits, Machine, Memory, Observer, Replay, Witness, World,
    enumerate, sample,
};
use crate::ir::{FunctionId, Side};
use crate::syntax::tree::MAIN;
use crate::{Int, Program};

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
    /// One run to make instead of all the above.
    pub only: Option<Witness>,
}

impl Default for Exploration {
    fn default() -> Exploration {
        let limits = Limits::CHECK;
        Exploration { seed: 0, runs: 1000, limits, range: None, enumerate: true, only: None }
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
    /// Whether every state of every run was seen.
    pub exhaustive: bool,
    /// The run in which the observer asked to stop, up to that moment.
    pub stopped: Option<Witness>,
}

pub fn explore(
    program: &Program,
    exploration: &Exploration,
    detail: Detail,
    observer: &mut impl Observer,
) -> Coverage {
    let code = Code::new(program, detail.max(Detail::Points), exploration.limits);
    let points = program.points.len();
    let mut explorer = Explorer {
        machine: Machine::new(&code),
        observer,
        coverage: Coverage { reached: FixedBitSet::with_capacity(points), ..Coverage::default() },
        branches: FixedBitSet::with_capacity(2 * points),
    };
    let _ = explorer.explore(exploration);
    explorer.coverage
}

/// The runs that an exploration samples, to be made again elsewhere.
pub fn sample_witnesses(program: &Program, exploration: &Exploration) -> Vec<Witness> {
    struct Witnesses(Vec<Witness>);

    impl Observer for Witnesses {
        fn event(&mut self, _: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn witnessed(&mut self, witness: &Witness) -> ControlFlow<()> {
            self.0.push(witness.clone());
            ControlFlow::Continue(())
        }
    }

    let mut witnesses = Witnesses(Vec::new());
    let sampling = Exploration { enumerate: false, ..exploration.clone() };
    explore(program, &sampling, Detail::Points, &mut witnesses);
    witnesses.0
}

pub(super) struct Explorer<'a, O> {
    pub machine: Machine<'a>,
    observer: &'a mut O,
    coverage: Coverage,
    branches: FixedBitSet,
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
    fn explore(&mut self, exploration: &Exploration) -> ControlFlow<()> {
        let program = self.machine.memory.program;
        if let Some(witness) = &exploration.only {
            let Some(entry) = witness.entry_in(program) else { return ControlFlow::Continue(()) };
            return self.run(entry, &mut Replay::new(witness)).map_continue(drop);
        }
        let mut sampler = sample::Sampler::new(program, exploration);
        let mut exhaustive = exploration.enumerate;
        for entry in program.entries() {
            sample::sample(self, entry, &mut sampler, exploration)?;
            exhaustive =
                exhaustive && enumerate::enumerate(self, entry, &mut sampler, exploration)?;
        }
        self.coverage.exhaustive = exhaustive;
        ControlFlow::Continue(())
    }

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
        let mut watch = Watch {
            observer: &mut *self.observer,
            reached: &mut self.coverage.reached,
            branches: &mut self.branches,
            prune,
            new_branch: false,
            stopped: false,
        };
        let ending = self.machine.run(entry, &mut recorder, &mut watch);
        let Watch { new_branch, stopped, .. } = watch;
        self.coverage.runs += 1;
        self.coverage.returned += u64::from(ending == Ending::Returned);
        if stopped || self.observer.witnessed(&recorder.witness).is_break() {
            self.coverage.stopped = Some(recorder.witness);
            return ControlFlow::Break(());
        }

        ControlFlow::Continue(Tried { witness: recorder.witness, ending, new_branch })
    }
}

/// Notes coverage on the way to the real observer.
struct Watch<'a, O, P> {
    observer: &'a mut O,
    reached: &'a mut FixedBitSet,
    branches: &'a mut FixedBitSet,
    prune: P,
    new_branch: bool,
    stopped: bool,
}

impl<O: Observer, P: Prune<O>> Observer for Watch<'_, O, P> {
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
