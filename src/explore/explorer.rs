//! Makes the runs that a strategy asks for, and notes what they cover.

use std::ops::{ControlFlow, RangeInclusive};
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::run::{Prune, Ran, Run, branch_index};
use super::{Phase, Spectator};
use crate::concrete::{Cut, Detail, Ending, Limits, Machine, Witness, World};
use crate::int::Int;
use crate::ir::{FunctionId, PointId};
use crate::support::guard;
use crate::syntax::IntType;
use crate::syntax::tree::MAIN;

/// Which runs to make.
#[derive(Clone, Debug)]
pub struct Exploration {
    pub seed: u64,
    /// The most runs to sample, for each entry.
    pub runs: usize,
    pub limits: Limits,
    /// Whether runs may be taken past the limit on steps, since that is only the default.
    pub may_go_further: bool,
    /// Bounds every input and start value. It is never empty.
    pub range: Option<RangeInclusive<Int>>,
    /// Whether to go on from the sample and try to cover every run.
    pub enumerate: bool,
    /// The most trial runs of a directed search, if that is not `runs`.
    pub trials: Option<usize>,
    /// How many sampled runs may reach the limit on steps, and the steps of the rest, if not all may.
    pub long_runs: Option<(usize, u64)>,
    /// Runs that are made first, as far as they are within the range.
    pub known: Vec<Witness>,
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
            may_go_further: true,
            range: None,
            enumerate: true,
            trials: None,
            long_runs: None,
            known: Vec::new(),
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
    /// Those, and the runs that ended in a fault.
    pub complete: u64,
    /// A limit that cut some run: that on steps, if it did.
    pub cut: Option<Cut>,
    /// The points whose entry some run reached.
    pub reached: FixedBitSet,
    /// The outcomes of tests that some run took: twice the point's index, and one more for true.
    pub branches: FixedBitSet,
    /// The first run, and each that took a branch which none before it had.
    pub pioneers: Vec<Rc<Witness>>,
    /// Whether every state of every run was seen.
    pub exhaustive: bool,
    /// The run in which the observer asked to stop, up to that moment.
    pub stopped: Option<Witness>,
}

impl Coverage {
    pub fn took(&self, test: PointId, outcome: bool) -> bool {
        self.branches.contains(branch_index(test, outcome))
    }

    fn note(&mut self, cut: Cut) {
        if self.cut.is_none() || matches!(cut, Cut::Steps(_)) {
            self.cut = Some(cut);
        }
    }

    /// Adds runs that were made after these.
    pub fn add(&mut self, more: Coverage) {
        self.runs += more.runs;
        self.returned += more.returned;
        self.complete += more.complete;
        more.cut.into_iter().for_each(|cut| self.note(cut));
        self.reached.union_with(&more.reached);
        self.stopped = more.stopped;
    }
}

pub(super) struct Explorer<'a, O> {
    pub machine: Machine<'a>,
    pub new_machine: &'a dyn Fn(Detail) -> Machine<'a>,
    pub observer: &'a mut O,
    /// Its `reached` and `branches` are filled in at the end, from these two.
    pub coverage: Coverage,
    pub reached: Vec<bool>,
    pub branches: Vec<bool>,
}

/// What a strategy learns from one run.
pub(super) struct Tried {
    pub witness: Rc<Witness>,
    pub ending: Ending,
    pub new_branch: bool,
    /// Whether it read an input or a start value. If not, it is the only run that there is.
    pub has_chosen: bool,
}

impl<O: Spectator> Explorer<'_, O> {
    pub fn begin(&mut self, phase: Phase) {
        let before = self.observer.detail();
        self.observer.begin(phase);
        if self.observer.detail() != before {
            self.machine = (self.new_machine)(self.observer.detail());
        }
    }

    /// Drops the run when it has entered so many points. Breaks if the observer does.
    pub fn run(
        &mut self,
        entry: FunctionId,
        world: &mut impl World,
        most_points: u64,
    ) -> ControlFlow<(), Tried> {
        self.make(entry, world, |run, observer| observer.watch(Run { most_points, ..run }))
    }

    pub fn run_pruned(
        &mut self,
        entry: FunctionId,
        world: &mut impl World,
        prune: impl Prune<O>,
    ) -> ControlFlow<(), Tried> {
        self.make(entry, world, |run, observer| run.pruned(observer, prune))
    }

    fn make(
        &mut self,
        entry: FunctionId,
        world: &mut impl World,
        watch: impl FnOnce(Run<'_, '_>, &mut O) -> Ran,
    ) -> ControlFlow<(), Tried> {
        let name = &self.machine.memory.program.functions[entry].name;
        let witness = Witness { entry: (name != MAIN).then(|| name.clone()), ..Witness::default() };
        let mut recorder = Recorder { world, witness, zeros: 0, has_read_start: false };
        let Explorer { machine, coverage, observer, reached, branches, .. } = self;
        let (mut ending, mut new_branch) = (Ending::Stopped, false);
        coverage.runs += 1;
        // To catch a panic at each event would cost too much.
        let flow = guard::catch(|| {
            let observer = &mut **observer;
            let (world, most_points) = (&mut recorder, u64::MAX);
            let ran =
                watch(Run { machine, entry, world, reached, branches, most_points }, observer);
            recorder.finish();
            (ending, new_branch) = (ran.ending, ran.new_branch);
            if ran.stopped {
                return ControlFlow::Break(());
            }
            observer.ended(&ending, machine.point)?;
            observer.witnessed(&recorder.witness)
        });
        let flow = flow.unwrap_or_else(|panic| {
            recorder.finish();
            observer.panicked(panic).unwrap_or_else(|panic| panic.resume());
            ControlFlow::Break(())
        });
        coverage.returned += u64::from(ending == Ending::Returned);
        coverage.complete += u64::from(ending.is_complete());
        if let Ending::Cut(cut) = ending {
            coverage.note(cut);
        }
        if flow.is_break() {
            coverage.stopped = Some(recorder.witness);
            return ControlFlow::Break(());
        }
        let has_chosen = recorder.has_read_start || !recorder.witness.input.is_empty();
        let witness = Rc::new(recorder.witness);
        if new_branch || self.coverage.runs == 1 {
            self.coverage.pioneers.push(Rc::clone(&witness));
        }
        ControlFlow::Continue(Tried { witness, ending, new_branch, has_chosen })
    }
}

/// Writes down what a run takes from another world.
struct Recorder<'a, W> {
    world: &'a mut W,
    witness: Witness,
    /// How many start values of 0 follow those in the witness. A replay can have millions, one for each call.
    zeros: usize,
    has_read_start: bool,
}

/// A witness need not list start values of 0 at its end. It lists up to this many, to show that the run had some.
const MOST_ZEROS: usize = 100_000;

impl<W> Recorder<'_, W> {
    #[inline(never)]
    fn write_start(&mut self, n: &Int) {
        self.write_zeros();
        self.witness.initial.push(n.clone());
    }

    fn write_zeros(&mut self) {
        self.witness
            .initial
            .extend(std::iter::repeat_n(Int::ZERO, std::mem::take(&mut self.zeros)));
    }

    fn finish(&mut self) {
        self.zeros = self.zeros.min(MOST_ZEROS);
        self.write_zeros();
    }
}

impl<W: World> World for Recorder<'_, W> {
    fn input(&mut self, is_test: bool) -> Option<Int> {
        self.world.input(is_test).inspect(|n| self.witness.input.push(n.clone()))
    }

    fn input_of(&mut self, ty: IntType) -> Option<Int> {
        self.world.input_of(ty).inspect(|n| self.witness.input.push(n.clone()))
    }

    fn start(&mut self) -> Option<Int> {
        let n = self.world.start()?;
        if n.is_zero() {
            self.zeros += 1;
        } else {
            self.write_start(&n);
        }
        Some(n)
    }

    fn first_read(&mut self, index: usize) -> Option<Int> {
        self.has_read_start = true;
        let n = self.world.first_read(index)?;
        self.write_zeros();
        self.witness.initial[index] = n.clone();
        Some(n)
    }
}
