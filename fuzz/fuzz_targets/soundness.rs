//! Every analysis covers the runs of every program.
#![no_main]

use absound::{Analysis, Campaign, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let report = Campaign::new().run_bytes(bytes, &Analysis::all());
    assert!(report.verdict() != Verdict::Fail, "{report}");
    assert!(report.tallies().iter().all(|it| it.harness_fault.is_none()), "{report}");
});
