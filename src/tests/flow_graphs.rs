//! The analyses and the measure of their gaps, on programs that jump anywhere.

use crate::analysis::Analysis;
use crate::check::{Check, Verdict};
use crate::generate::c::flow_graph::FlowGraph;
use crate::support::parallel;

#[test]
#[ignore = "long"]
fn every_analysis_is_sound_and_can_be_measured() {
    let programs = crate::tests::programs(40);
    let (check, analyses) =
        (Check::new().runs(30).max_steps(200).input_range(0.into()..=2.into()), Analysis::all());
    let gaps = parallel::map(&Vec::from_iter(0..programs), |&seed| {
        let program = FlowGraph::from_seed(seed).with("assert(x != 3);");
        check.run(&program, &analyses).assert_pass();
        let measured = analyses.iter().skip(seed as usize % 4).step_by(4).map(|analysis| {
            let precision = check.gaps(&program, analysis);
            assert!(
                precision.verdict() != Verdict::Fail && !precision.check.is_in_doubt(),
                "{precision}"
            );
            precision.share().gaps
        });
        measured.filter(|&gaps| gaps > 0).count()
    });
    assert!(gaps.iter().sum::<usize>() > gaps.len());
}
