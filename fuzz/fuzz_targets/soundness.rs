//! Every analysis covers the runs of every program.
#![no_main]

use absound::{Analysis, Campaign};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let report = Campaign::new().run_bytes(bytes, &Analysis::all());
    report.assert_no_finding();
    assert!(report.tallies().iter().all(|it| it.harness_fault.is_none()), "{report}");
});
