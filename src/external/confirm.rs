//! Gives findings about C their reproducers, and asks a compiler about those.

use super::compiler::{self, Replayed};
use super::reproducer;
use crate::check::{Finding, InvariantStatus, Report};
use crate::support::parallel;
use crate::svcomp::choices::Choices;

/// `who` made the claim, when started as `how` says if it was started at all.
pub fn confirm(finding: &mut Finding, who: &str, how: Option<&str>) {
    let Some(reproducer) = reproducer::of(finding, who, how) else { return };
    (finding.confirmed, finding.rejection) = match compiler::replay(&reproducer) {
        Replayed::NoCompiler => (None, None),
        Replayed::Rejected(complaint) => (Some(false), Some(complaint)),
        Replayed::Ran(has_failed) => (Some(has_failed), None),
    };
    finding.reproducer = Some(reproducer.text);
}

/// Why what the compiled program did says nothing about a finding, if it says nothing.
fn excuse(finding: &Finding) -> Option<&'static str> {
    let has_failed = finding.confirmed?;
    match Choices::of(finding)? {
        _ if finding.rejection.is_some() => Some("the compiler does not take the reproducer"),
        // Whether it fails may then change from one execution to the next.
        Choices { reads_start_values: true, .. } => {
            Some("the run reads a value that nothing has written, which a reproducer cannot choose")
        }
        Choices { has_clash, .. } if has_clash || has_failed => None,
        Choices { has_unordered_inputs: true, .. } => {
            Some("the compiler makes two calls for input in another order")
        }
        _ => finding.is_about_a_fault().then_some("the sanitizers do not see this fault"),
    }
}

impl Report {
    /// Gives a reproducer to each finding about an invariant, a claim in C or a claim of safety. If there is a C
    /// compiler, that file is compiled and run. A finding that should then fail and does not is withdrawn, and the
    /// verdict is inconclusive unless another stands.
    ///
    /// [`Check::run`](crate::Check::run) does this by itself for an [`Outside`](crate::Outside) analyzer.
    pub fn confirm(&mut self) {
        let tried = parallel::map(&std::mem::take(&mut self.findings), |finding| {
            let mut finding = finding.clone();
            if finding.reproducer.is_none()
                && (finding.spot.0.is_some() || finding.is_about_a_fault())
            {
                let who = finding.analysis.clone();
                confirm(&mut finding, &who, None);
                finding.doubt.0 = excuse(&finding);
                finding.confirmed = finding.confirmed.filter(|_| finding.doubt.0.is_none());
            }
            finding
        });
        let mut moved = Vec::new();
        for finding in tried {
            let admitted = self.admit(finding);
            moved.push(admitted.as_ref().map(|_| self.findings.len()));
            self.findings.extend(admitted);
        }
        for invariant in &mut self.invariants {
            let Some(old) = invariant.finding else { continue };
            invariant.finding = moved.get(old).copied().flatten();
            if invariant.finding.is_none() {
                invariant.status = InvariantStatus::Unsupported;
                invariant.reason = Some(
                    "a run goes against it, but the same run does not when it is compiled".into(),
                );
            }
        }
    }
}
