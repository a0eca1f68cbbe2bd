use std::collections::BTreeSet;

use super::construct::Construct;
use crate::concrete::reference::Observation;
use crate::concrete::{
    Code, Detail, Ending, Fault, Limits, Machine, Replay, Unobserved, reference_c,
};
use crate::explore::{Exploration, sample_witnesses};
use crate::generate::Generator;
use crate::ir::Program;
use crate::syntax::{BinaryOp, Language, Source};

fn in_c() -> Generator {
    Generator::new().language(Language::C)
}

#[test]
#[ignore = "long"]
fn programs_of_any_size_are_read_whole() {
    for (size, seeds) in [(1, 300), (4, 300), (20, 300), (300, 10), (3000, 1)] {
        for program in (0..seeds).map(|seed| in_c().size(size).from_seed(seed)) {
            // A function that needs bytes and is never called is left out, unless other code needs them too.
            let text = program.to_string().replace("main(void) {", "main(void) { \"\"[0];");
            let whole = Program::parse(Source::new("a.c", &text)).unwrap();
            assert_eq!(whole.syntax.unit().unwrap().left_out, 0, "{program}");
            assert!(!whole.syntax.unit().unwrap().lacks_casts, "{program}");
            assert!(program.main().is_some());
        }
    }
}

#[test]
fn bytes_that_run_out_anywhere_give_a_program() {
    for seed in 0..12 {
        let bytes = in_c().bytes(seed);
        for length in (0..bytes.len().min(900)).step_by(23) {
            assert!(in_c().from_bytes(&bytes[..length]).main().is_some());
        }
    }
}

/// A fuzzer soon tries bytes that make the same choice again and again.
#[test]
fn bytes_that_repeat_give_a_small_program() {
    let short = (0..crate::tests::programs(100))
        .map(|seed| in_c().bytes(seed)[..2 + seed as usize % 9].to_vec());
    for period in (0..=u8::MAX).map(|byte| vec![byte]).chain(short) {
        let program = in_c().from_bytes(&period.repeat(4000));
        assert!(program.source.text().len() < 100_000, "{period:?}");
    }
}

#[test]
fn a_program_leaves_most_constructs_out_and_few_have_the_same() {
    let mixes = Vec::from_iter((0..200).map(|seed| {
        let (_, made) = in_c().made(&in_c().bytes(seed));
        BTreeSet::from_iter(made.shapes)
    }));
    assert!(mixes.iter().all(|it| 2 * it.len() < Construct::all().count()));
    assert!(BTreeSet::from_iter(&mixes).len() > 180);
}

#[test]
fn settings_are_kept() {
    let narrow = in_c().calls(false).pointers(false).operators([BinaryOp::Add, BinaryOp::Lt]);
    for program in (0..400).map(|seed| narrow.from_seed(seed)) {
        let own = program.source.text().lines().filter(|it| !it.starts_with("extern"));
        let own = String::from_iter(own);
        let others = ["*", " / ", " % ", " - ", "-=", "--", " == ", " != ", " > ", " <= ", " >= "];
        assert_eq!(others.iter().find(|it| own.contains(**it)), None, "{program}");
        assert_eq!(program.syntax.unit().unwrap().functions.len(), 1, "{program}");
    }
}

#[test]
fn no_run_depends_on_the_order_of_evaluation() {
    let limits = Limits { steps: Some(300), ..Limits::CHECK };
    for seed in 0..crate::tests::programs(400) {
        let program = in_c().from_seed(seed);
        let exploration = Exploration { seed, runs: 3, limits, ..Exploration::default() };
        for witness in sample_witnesses(&program, &exploration) {
            let unit = program.syntax.unit().unwrap();
            let seen = reference_c::run(unit, &witness, limits);
            let Some(Observation::End(ending)) = seen.last() else { panic!("it has no end") };
            // Two operands may both be undefined, and then it matters little which comes first.
            let is_undefined = matches!(ending, Ending::Fault(it) if *it != Fault::Assertion);
            assert!(
                is_undefined
                    || reference_c::is_portable(unit, &witness, limits, None)
                        == ending.is_complete(),
                "{witness:?} of\n{program}"
            );
        }
    }
}

/// Such a run is no evidence against an outside analyzer. In a union, a few loads cannot be told from loads of padding.
#[test]
fn few_runs_that_return_do_what_c_leaves_open() {
    let (limits, programs) =
        (Limits { steps: Some(300), ..Limits::CHECK }, crate::tests::programs(400));
    let open = (0..programs).filter(|&seed| {
        let program = in_c().from_seed(seed);
        let (code, main) = (Code::new(&program, Detail::Points, limits), program.main().unwrap());
        let exploration = Exploration { seed, runs: 3, limits, ..Exploration::default() };
        let is_open = sample_witnesses(&program, &exploration).iter().any(|witness| {
            let mut machine = Machine::new(&code);
            let ending = machine.run(main, &mut Replay::new(witness), &mut Unobserved);
            ending == Ending::Returned && !machine.memory.is_specified()
        });
        assert!(!is_open || program.source.text().contains("union"), "{program}");
        is_open
    });
    let open = open.count() as u64;
    assert!(100 * open <= programs, "{open} of {programs}");
}
