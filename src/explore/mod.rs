//! Many runs of a program: first a sample, then all of them if that can be done.
//!
//! Nothing here knows that analyses exist.

#[cfg(feature = "render")]
pub mod collect;
mod enumerate;
mod explorer;
mod run;
mod sample;
mod spectator;

use std::cell::OnceCell;
use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

pub use explorer::{Coverage, Exploration};
pub use run::{Ran, Run};
pub use spectator::{Phase, Spectator};

use self::enumerate::enumerate;
use self::explorer::Explorer;
use self::sample::{Sampler, sample};
use crate::concrete::{
    Code, Detail, Event, Machine, Memory, Observer, Replay, Witness, reference_c,
};
use crate::ir::{Expr, Function, Op, Program};

/// Makes the runs, and shows them to the observer.
pub fn explore(
    program: &Program,
    exploration: &Exploration,
    observer: &mut impl Spectator,
) -> Coverage {
    let codes = [const { OnceCell::new() }; Detail::Nodes as usize + 1];
    let machine = |asked: Detail| {
        // Coverage needs the points.
        let detail = asked.max(Detail::Points);
        Machine::new(
            codes[detail as usize].get_or_init(|| Code::new(program, detail, exploration.limits)),
        )
    };
    observer.begin(Phase::Sample);
    let points = program.points.len();
    let [reached, branches] = [points, 2 * points].map(|count| vec![false; count]);
    let (first, coverage) = (machine(observer.detail()), Coverage::default());
    let mut explorer =
        Explorer { machine: first, new_machine: &machine, observer, coverage, reached, branches };
    let _ = make_runs(&mut explorer, exploration);
    let [reached, branches] = [explorer.reached, explorer.branches].map(|flags| {
        let mut set = FixedBitSet::with_capacity(flags.len());
        set.extend((0..flags.len()).filter(|&it| flags[it]));
        set
    });
    Coverage { reached, branches, ..explorer.coverage }
}

fn make_runs<O: Spectator>(
    explorer: &mut Explorer<'_, O>,
    exploration: &Exploration,
) -> ControlFlow<()> {
    let program = explorer.machine.memory.program;
    let mut replay = |witness: &Witness| match witness.entry_in(program) {
        Some(entry) => explorer.run(entry, &mut Replay::new(witness), u64::MAX).map_continue(drop),
        None => ControlFlow::Continue(()),
    };
    if let Some(witness) = &exploration.only {
        return replay(witness);
    }
    let is_allowed = |it: &&Witness| {
        let mut numbers = it.input.iter().chain(&it.initial);
        exploration.range.as_ref().is_none_or(|range| numbers.all(|n| range.contains(n)))
    };
    exploration.known.iter().filter(is_allowed).try_for_each(replay)?;
    let mut sampler = Sampler::new(program, exploration);
    let mut exhaustive = exploration.enumerate;
    for entry in program.entries() {
        sample(explorer, entry, &mut sampler, exploration)?;
        exhaustive = exhaustive && enumerate(explorer, entry, &mut sampler, exploration)?;
    }
    explorer.coverage.exhaustive = exhaustive && has_no_other_runs(program, exploration);
    ControlFlow::Continue(())
}

/// Whether the runs that we make are all that C allows. Where operands may clash, a program that takes nothing from
/// outside has just one run, and that shows whether they do.
fn has_no_other_runs(program: &Program, exploration: &Exploration) -> bool {
    let Some(unit) = program.syntax.unit() else { return true };
    let is_closed = || {
        let main =
            program.main().map(|it| &program.functions[it]).filter(|it| it.params.is_empty());
        let has_starts =
            |it: &Function| it.declarations.as_ref().is_some_and(|it| !it.started.is_empty());
        main.is_some()
            && !program.functions.iter().any(has_starts)
            && !program.exprs.iter().any(|it| matches!(it, Expr::Input))
            && !program.nodes.iter_enumerated().any(|(id, it)| {
                matches!(it.op, Op::Declare(var, _) if program.functions[program.owner(id)].type_of(var).is_some())
            })
    };
    program.other_runs().is_none()
        || is_closed()
            && reference_c::is_portable(unit, &Witness::default(), exploration.limits, None)
}

/// The runs that an exploration samples, to be made again elsewhere.
pub fn sample_witnesses(program: &Program, exploration: &Exploration) -> Vec<Witness> {
    struct Witnesses(Vec<Witness>);

    impl Observer for Witnesses {
        fn event(&mut self, _: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }
    }

    impl Spectator for Witnesses {
        fn witnessed(&mut self, witness: &Witness) -> ControlFlow<()> {
            self.0.push(witness.clone());
            ControlFlow::Continue(())
        }
    }

    let mut witnesses = Witnesses(Vec::new());
    let sampling = Exploration { enumerate: false, ..exploration.clone() };
    explore(program, &sampling, &mut witnesses);
    witnesses.0
}
