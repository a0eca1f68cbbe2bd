//! The encoding's own oracle: with its inputs fixed, the formula's one solution is the run's states.

mod flow_graphs;

use std::ops::ControlFlow;

use super::script::{Number, Script};
use super::*;
use crate::concrete::{Code, Detail, Ending, Event, Limits, Machine, Memory, Observer, Replay};
use crate::explore::sample_witnesses;
use crate::generate::Generator;
use crate::int::Int;
use crate::ir::{PointId, Side};
use crate::syntax::{BinaryOp, Language};

/// In C, a variable that has not been declared yet holds nothing.
type Visit = ((PointId, Side), Vec<Option<Int>>);

struct Visits(Vec<Visit>);

impl Observer for Visits {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if let Event::At(point, side) = event {
            self.0.push((
                (point, side),
                memory.variables(memory.top()).map(|it| it.as_int().cloned()).collect(),
            ));
        }
        ControlFlow::Continue(())
    }
}

/// Makes the choices that are taken be these values, in order.
fn fix(script: &mut Script, choices: &[Choice], values: &[Int]) {
    let mut taken = Number::ZERO;
    for (is_taken, choice) in choices {
        let mut value = Number::ZERO;
        for (index, n) in (0..).zip(values) {
            let is_next = script.is_within(&taken, &(index.into()..=index.into()));
            value = script.choose(is_next, &Number::Known(n.clone()), &value);
        }
        let is_fixed = is_equal(script, choice, &value);
        script.assert(is_fixed);
        taken = script.binary(BinaryOp::Add, &taken, &(*is_taken).into()).0;
    }
}

fn is_equal(script: &mut Script, a: &Number, b: &Number) -> Truth {
    let (is_equal, _) = script.binary(BinaryOp::Eq, a, b);
    script.is_nonzero(&is_equal)
}

/// The states that the formula has for a run, if it encodes all of it. It must have no others.
fn encoded(prover: &Prover, program: &Program, witness: &Witness) -> Option<Vec<Visit>> {
    let (entry, goal) = (witness.entry_in(program)?, Goal::new(&[], false));
    let (orders, exploration) = (Order::all(program), Exploration::default());
    let encoding = encode(program, &orders, entry, &goal, &exploration, Loops::Unrolled(4)).ok();
    let Encoding { mut script, inputs, starts, cuts, visits, .. } =
        encoding.filter(|it| it.visits.len() < 600)?;
    fix(&mut script, &inputs, &witness.input);
    fix(&mut script, &starts, &witness.initial);
    let named = |(point, _): (PointId, Side)| program.function_at(point).names.len();
    let rows = visits
        .iter()
        .map(|(place, state)| [&[state.guard.into()], &state.variables[..named(*place)]].concat());
    let rows = Vec::from_iter(rows);
    let is_whole = !script.any(cuts);
    let mut model = prover.solve(&script, is_whole, &rows.concat()).ok()??.into_iter();

    let (mut states, mut differences) = (Vec::new(), Vec::new());
    for (row, (place, _)) in rows.iter().zip(&visits) {
        let values = Vec::from_iter(model.by_ref().take(row.len()));
        let compared =
            row.iter().zip(&values).take(if values[0].is_zero() { 1 } else { row.len() });
        differences.extend(
            compared.map(|(term, n)| !is_equal(&mut script, term, &Number::Known(n.clone()))),
        );
        states.extend(
            (!values[0].is_zero())
                .then(|| (*place, values[1..].iter().cloned().map(Some).collect())),
        );
    }
    let differs = script.any(differences);
    assert_eq!(
        prover.solve(&script, differs, &[]).ok()?,
        None,
        "two solutions for {witness:?} of\n{program}"
    );
    Some(states)
}

/// Whether the run could be compared.
fn agrees(prover: &Prover, program: &Program, witness: &Witness) -> bool {
    let (code, mut visits) = (
        Code::new(program, Detail::Points, Limits { steps: Some(300), ..Limits::CHECK }),
        Visits(Vec::new()),
    );
    let ending = Machine::new(&code).run(
        witness.entry_in(program).unwrap(),
        &mut Replay::new(witness),
        &mut visits,
    );
    let states =
        (!matches!(ending, Ending::Cut(_))).then(|| encoded(prover, program, witness)).flatten();
    let Some(mut states) = states else { return false };
    for ((_, encoded), (_, real)) in states.iter_mut().zip(&visits.0) {
        encoded
            .iter_mut()
            .zip(real)
            .filter(|(_, real)| real.is_none())
            .for_each(|(encoded, _)| *encoded = None);
    }
    assert_eq!(states, visits.0, "{witness:?} of\n{program}");
    true
}

#[test]
#[ignore = "needs z3"]
fn division_truncates_for_every_sign() {
    let (prover, program) = (
        Prover::z3().unwrap(),
        "a = input; b = input; q = a / b; r = a % b; output 0;".parse().unwrap(),
    );
    for (a, b) in [-7, -6, 0, 6, 7].into_iter().flat_map(|a| [-2, 0, 2].map(|b| (a, b))) {
        assert!(agrees(&prover, &program, &Witness::new([a, b])), "{a} and {b}");
    }
}

#[test]
#[ignore = "needs z3"]
fn the_encoding_agrees_with_the_interpreter() {
    let wanted = crate::tests::programs(150);
    let prover = Prover::z3().unwrap();
    let agreeing = (0..3 * wanted).filter(|&seed| {
        let generator = Generator::new().pointers(false).records(false).function_values(false);
        let program = generator
            .language(Language::IMPERATIVE[seed as usize % Language::IMPERATIVE.len()])
            .from_seed(seed);
        let limits = Limits { steps: Some(300), ..Limits::CHECK };
        let witnesses = sample_witnesses(
            &program,
            &Exploration { seed, runs: 1, limits, ..Exploration::default() },
        );
        agrees(&prover, &program, &witnesses[0])
    });
    assert_eq!(agreeing.take(wanted as usize).count() as u64, wanted);
}
