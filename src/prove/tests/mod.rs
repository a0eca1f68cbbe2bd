//! The encoding's own oracle: with its inputs fixed, the formula's one solution is the run's states.

mod evaluate;
mod flow_graphs;

use std::ops::ControlFlow;

use rayon::prelude::*;

use self::evaluate::{Model, Unsolved};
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

fn unrolled(
    program: &Program,
    witness: &Witness,
    exploration: &Exploration,
    turns: usize,
) -> Option<Encoding> {
    let (entry, goal) = (witness.entry_in(program)?, Goal::new(&[], false));
    encode(program, &Order::all(program), entry, &goal, exploration, Loops::Unrolled(turns)).ok()
}

/// The states that the formula has for a run, if it encodes all of it.
fn evaluated(program: &Program, witness: &Witness) -> Option<Vec<Visit>> {
    let attempt = |range| {
        let encoding =
            unrolled(program, witness, &Exploration { range, ..Exploration::default() }, 9)?;
        let choices =
            [(&*encoding.inputs, &*witness.input), (&*encoding.starts, &*witness.initial)];
        Some((Model::of(&encoding.script, choices), encoding))
    };
    // A start value need not fit its type. Within a range, the formula converts it as a run does.
    let far = Int::power_of_two(Limits::CHECK.bits);
    let (model, Encoding { cuts, visits, .. }) = match attempt(None)? {
        (Err(Unsolved::False(_)), _) => attempt(Some(-&far..=far))?,
        solved => solved,
    };
    assert!(
        !matches!(model, Err(Unsolved::False(_))),
        "{:?} for {witness:?} of\n{program}",
        model.err()
    );
    let model = model.ok()?;
    let value = |term: &Number| Int::from_big(model.value(&term.to_string()));
    let holds = |truth: Truth| !value(&truth.into()).is_zero();
    let states = visits.iter().filter(|(_, state)| holds(state.guard)).map(|(place, state)| {
        let named = &state.variables[..program.function_at(place.0).names.len()];
        (*place, named.iter().map(|it| Some(value(it))).collect())
    });
    (!cuts.into_iter().any(holds)).then(|| states.collect())
}

/// The same by a solver, which also shows that the formula has no others.
fn solved(prover: &Prover, program: &Program, witness: &Witness) -> Option<Vec<Visit>> {
    let Encoding { mut script, inputs, starts, cuts, visits, .. } =
        unrolled(program, witness, &Exploration::default(), 4)
            .filter(|it| it.visits.len() < 600)?;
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

fn agrees(prover: &Prover, program: &Program, witness: &Witness) -> bool {
    compare(program, witness, || solved(prover, program, witness))
}

/// Whether the run could be compared.
fn compare(
    program: &Program,
    witness: &Witness,
    encoded: impl FnOnce() -> Option<Vec<Visit>>,
) -> bool {
    let (code, mut visits) = (
        Code::new(program, Detail::Points, Limits { steps: Some(300), ..Limits::CHECK }),
        Visits(Vec::new()),
    );
    let ending = Machine::new(&code).run(
        witness.entry_in(program).unwrap(),
        &mut Replay::new(witness),
        &mut visits,
    );
    let states = (!matches!(ending, Ending::Cut(_))).then(encoded).flatten();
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

/// Requires that `agrees` can compare a run of more than half of the programs.
fn on_generated_programs(
    programs: u64,
    size: impl Fn(Language) -> usize + Sync,
    agrees: impl Fn(&Program, &Witness) -> bool + Sync,
) {
    let programs = crate::tests::programs(programs);
    let agreeing = (0..programs).into_par_iter().filter(|&seed| {
        let generator = Generator::new().pointers(false).records(false).function_values(false);
        let language = crate::tests::language(seed);
        let program = generator.language(language).size(size(language)).from_seed(seed);
        let limits = Limits { steps: Some(300), ..Limits::CHECK };
        let exploration = Exploration { seed, runs: 1, limits, ..Exploration::default() };
        agrees(&program, &sample_witnesses(&program, &exploration)[0])
    });
    let compared = agreeing.count() as u64;
    assert!(2 * compared > programs, "{compared} of {programs}");
    #[expect(clippy::print_stdout)]
    {
        println!("{compared} of {programs} programs could be compared");
    }
}

#[test]
#[ignore = "long"]
fn each_run_is_a_solution_of_the_formula() {
    on_generated_programs(
        900,
        |_| 20,
        |program, witness| compare(program, witness, || evaluated(program, witness)),
    );
}

#[test]
#[ignore = "needs z3"]
fn the_encoding_agrees_with_the_interpreter() {
    let prover = Prover::z3().unwrap();
    let size = |language| if language == Language::C { 4 } else { 20 };
    on_generated_programs(150, size, |program, witness| agrees(&prover, program, witness));
}
