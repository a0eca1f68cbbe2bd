//! Finds the step at which a failing run left γ, and the part of the analysis that lost it.

mod claims;
mod values;

use super::oracle::Violation;
use super::{Check, Step};
use crate::analysis::{Answer, Subject};
use crate::ir::PointId;
use crate::{Analysis, Blame, Program, Witness};

/// Nothing is blamed without evidence, and there is no step if the run was never covered at all.
pub fn blame(
    check: &Check,
    program: &Program,
    (analysis, answer): (&Analysis, &Answer),
    violation: &Violation,
    witness: &Witness,
) -> Option<(Blame, Option<Step>)> {
    let check = check.replaying(witness);
    if !matches!(answer, Answer::Values(_)) {
        return claims::blame(&check, program, answer, violation);
    }
    let subject =
        Subject { keeps_solution: true, ..Subject::new(program, check.exploration.range.as_ref()) };
    match analysis.analyze(&subject) {
        Ok(Answer::Values(answer)) => values::blame(&check.exploration, program, &answer),
        _ => None,
    }
}

impl Step {
    fn at(program: &Program, point: PointId, branch: Option<bool>) -> Step {
        Step {
            at: program.point_name(point),
            text: program.point_text(point),
            branch,
            ..Step::default()
        }
    }
}
