//! Any text is refused, or is a program that every analysis covers.
#![no_main]

use absound::{Analysis, Check, Program, Source, Verdict};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for name in ["a.tip", "a.while", "a.lambda", "a.c"] {
        if let Ok(program) = Program::parse(Source::new(name, text)) {
            let report = Check::new().runs(2).max_steps(40).run(&program, &Analysis::all());
            assert!(report.verdict() != Verdict::Fail, "{report}");
        }
    }
});
