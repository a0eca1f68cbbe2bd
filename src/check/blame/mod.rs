//! Finds the step at which a failing run left γ, and the part of the analysis that lost it.

pub(super) mod claims;
mod values;

use super::{Check, FailingStep};
use crate::analysis::{Analysis, AnalysisInput, Answer, Blame};
use crate::concrete::Witness;
use crate::ir::{PointId, Program};
use crate::oracle::Violation;

/// Nothing is blamed without evidence, and there is no step if the run was never covered at all.
pub fn blame(
    check: &Check,
    program: &Program,
    (analysis, answer): (&Analysis, &Answer),
    violation: &Violation,
    witness: &Witness,
) -> Option<(Blame, Option<FailingStep>)> {
    let check = check.replaying(witness);
    if !matches!(answer, Answer::Values(_)) {
        return claims::blame(&check, program, answer, violation);
    }
    let subject = AnalysisInput {
        keeps_solution: true,
        ..AnalysisInput::new(program, check.exploration.range.as_ref())
    };
    match analysis.analyze(&subject) {
        Ok(Answer::Values(answer)) => values::blame(&check.exploration, program, &answer),
        _ => None,
    }
}

impl FailingStep {
    fn at(program: &Program, point: PointId, branch: Option<bool>) -> FailingStep {
        FailingStep {
            at: program.point_name(point),
            text: program.point_text(point),
            branch,
            ..FailingStep::default()
        }
    }
}
