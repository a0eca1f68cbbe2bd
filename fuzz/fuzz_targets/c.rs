//! The preprocessor and the parser of C refuse any text, or give a program that can be run and analysed.
#![no_main]

use absound::{Analysis, Check, Dialect, Program, Source, Verdict};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let dialect = if text.len().is_multiple_of(2) { Dialect::default() } else { Dialect::Ilp32 };
    let source = Source::new("a.c", text).with_dialect(dialect).with_assert_function("expect");
    match Program::parse(source) {
        Err(refusal) => assert!(!refusal.message().is_empty()),
        Ok(program) => {
            let analyses =
                ["interval", "live", "andersen"].map(|it| it.parse::<Analysis>().unwrap());
            let report = Check::new().runs(2).max_steps(40).run(&program, &analyses);
            let is_sane = report.tallies().iter().all(|it| it.harness_fault.is_none());
            assert!(report.verdict() != Verdict::Fail && is_sane, "{report}");
        }
    }
});
