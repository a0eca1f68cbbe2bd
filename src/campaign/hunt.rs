//! Turns the whole harness on one mutant, with default settings, until something catches it.

use std::slice;

use super::Campaign;
use crate::analysis::FindingKind;
use crate::ir::Program;
use crate::laws::{Effort, LawOutcome, LawStatus};
use crate::registry::Entry;

/// A mutant that passes this many programs, and the laws, has survived.
const MOST_PROGRAMS: u64 = 60_000;
/// Programs catch most faults sooner than laws do, so this many come first.
const FIRST_PROGRAMS: u64 = 300;

pub struct Catch {
    /// `program`, `step limit`, or `law` and its name.
    pub by: String,
    /// The number of programs, and of the cases of a law, that it took.
    pub cases: u64,
    /// The size of the shrunk program, if there is one.
    pub statements: Option<usize>,
}

pub fn hunt(mutant: &Entry, seed: u64) -> Option<Catch> {
    let (analysis, campaign) = (mutant.analysis(), Campaign::new().seed(seed));
    let by_programs = |first, end| {
        let report =
            campaign.clone().programs(end).starting_at(first).run(slice::from_ref(&analysis));
        let finding = report.findings.first()?;
        let program = finding.program().ok();
        let by = match finding.kind {
            FindingKind::Unsound => "program",
            FindingKind::Timeout => "step limit",
            // A panic would be a slip in the mutant, and not the fault that it stands for.
            _ => return None,
        };
        Some(Catch {
            by: by.into(),
            cases: first + report.programs,
            statements: program.map(|it| it.syntax.statements()),
        })
    };
    let by_laws = || {
        let laws = mutant.outcomes(Effort { seed, ..Effort::default() });
        let law = laws
            .iter()
            .find(|law| law.is_failure())
            .or_else(|| laws.iter().find(|law| loses_precision(law)))?;
        let program = law.program.as_ref().and_then(|source| source.parse::<Program>().ok());
        let by = format!("law {}", law.title());
        Some(Catch {
            by,
            cases: FIRST_PROGRAMS + law.cases,
            statements: program.map(|it| it.syntax.statements()),
        })
    };
    by_programs(0, FIRST_PROGRAMS)
        .or_else(by_laws)
        .or_else(|| by_programs(FIRST_PROGRAMS, MOST_PROGRAMS))
}

/// Whether it shows an operator not to be optimal that is so in the real domains. Only `%`, and `/` on
/// congruences, are not.
fn loses_precision(law: &LawOutcome) -> bool {
    let is_excused = law.operator.as_deref() == Some("%") || law.domain.contains("congruence");
    law.law == "optimal" && law.status == LawStatus::Refuted && !is_excused
}
