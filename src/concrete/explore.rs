//! Runs a program on many inputs: first a sample, then all of them if that can be done.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use super::enumerate::enumerate;
use super::explorer::Explorer;
use super::sample::{Sampler, sample};
use super::{
    Code, Coverage, Detail, Event, Exploration, Machine, Memory, Observer, Phase, Replay, Witness,
};
use crate::ir::Program;

/// Reports at least `detail`, and more when the observer asks for it.
pub fn explore(
    program: &Program,
    exploration: &Exploration,
    detail: Detail,
    observer: &mut impl Observer,
) -> Coverage {
    let codes = [OnceCell::new(), OnceCell::new(), OnceCell::new(), OnceCell::new()];
    let machine = |asked: Detail| {
        let detail = detail.max(asked);
        Machine::new(
            codes[detail as usize].get_or_init(|| Code::new(program, detail, exploration.limits)),
        )
    };
    observer.begin(Phase::Sample);
    let points = program.points.len();
    let [reached, branches] = [points, 2 * points].map(FixedBitSet::with_capacity);
    let coverage = Coverage { reached, branches, ..Coverage::default() };
    let mut explorer =
        Explorer { machine: machine(observer.detail()), new_machine: &machine, observer, coverage };
    let _ = make_runs(&mut explorer, exploration);
    explorer.coverage
}

fn make_runs<O: Observer>(
    explorer: &mut Explorer<'_, O>,
    exploration: &Exploration,
) -> ControlFlow<()> {
    let program = explorer.machine.memory.program;
    if let Some(witness) = &exploration.only {
        let Some(entry) = witness.entry_in(program) else { return ControlFlow::Continue(()) };
        return explorer.run(entry, &mut Replay::new(witness)).map_continue(drop);
    }
    let mut sampler = Sampler::new(program, exploration);
    let mut exhaustive = exploration.enumerate;
    for entry in program.entries() {
        sample(explorer, entry, &mut sampler, exploration)?;
        exhaustive = exhaustive && enumerate(explorer, entry, &mut sampler, exploration)?;
    }
    explorer.coverage.exhaustive = exhaustive && program.stale_local().is_none();
    ControlFlow::Continue(())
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
