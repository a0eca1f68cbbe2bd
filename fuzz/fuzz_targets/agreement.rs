//! The two interpreters agree on every program.
#![no_main]

use absound::{Campaign, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let report = Campaign::new().cross_check(true).run_bytes(bytes, &[]);
    assert!(report.verdict() != Verdict::Fail, "{report}");
});
