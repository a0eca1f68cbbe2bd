//! Turns the whole harness on one mutant, with default settings, until something catches it.

use std::cell::RefCell;
use std::slice;

use super::shrink::reduce;
use super::{Campaign, Generated};
use crate::analysis::{Analysis, FindingKind};
use crate::check::Report;
use crate::ir::Program;
use crate::laws::{Effort, LawOutcome, LawStatus};
use crate::registry::Entry;

/// A mutant that passes this many programs, and the laws, has survived.
const MOST_PROGRAMS: u64 = 60_000;
/// Programs catch most faults sooner than laws do, so this many come first.
const FIRST_PROGRAMS: u64 = 300;

/// How a mutant was caught. It has either a `report` or a `law`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Catch {
    /// `program`, `step limit`, or `law` and its name.
    pub by: String,
    /// The number of programs, and of the cases of a law, that it took.
    pub cases: u64,
    /// The size of the shrunk program, if there is one.
    pub statements: Option<usize>,
    /// The campaign that caught it, with the shrunk finding.
    pub report: Option<Report>,
    /// The program of that finding as it was generated, and then each smaller one that still failed.
    pub shrinking: Vec<String>,
    /// The law that caught it.
    pub law: Option<LawOutcome>,
}

impl Entry {
    /// Tries generated programs and the laws until one shows a fault, as `absound mutants` does. `progress` is told
    /// now and then how many programs have been tried. This needs the feature `render`.
    ///
    /// ```
    /// let catch = absound::registry::MUTANTS[0].hunt(0, |_| {}).unwrap();
    /// assert!(catch.shrinking.len() > 1);
    /// assert_eq!(catch.shrinking.last(), Some(&catch.report.unwrap().findings[0].source));
    /// ```
    pub fn hunt(&self, seed: u64, mut progress: impl FnMut(u64)) -> Option<Catch> {
        let mut catch = hunt_with_progress(self, seed, &mut progress)?;
        if catch.report.is_some() {
            catch.shrinking = shrinking(&self.analysis(), seed, catch.cases - 1);
        }
        Some(catch)
    }
}

/// Shrinks a campaign's failing program again, since the campaign keeps only the result.
fn shrinking(analysis: &Analysis, seed: u64, index: u64) -> Vec<String> {
    let (campaign, analyses) = (Campaign::new().seed(seed), slice::from_ref(analysis));
    let Generated { program, check, .. } = campaign.generated(index, &campaign.languages(analyses));
    let sources = RefCell::new(vec![program.source.text().to_owned()]);
    for finding in check.examine(&program, analyses).findings {
        reduce(&check, analysis, &program, finding, &|| false, &|smaller| {
            sources.borrow_mut().push(smaller.source.clone());
            true
        });
    }
    // The last steps shrink only the witness.
    let mut sources = sources.into_inner();
    sources.dedup();
    sources
}

/// Leaves `shrinking` empty.
pub fn hunt(mutant: &Entry, seed: u64) -> Option<Catch> {
    hunt_with_progress(mutant, seed, &mut |_| {})
}

fn hunt_with_progress(mutant: &Entry, seed: u64, progress: &mut dyn FnMut(u64)) -> Option<Catch> {
    let (analysis, campaign) = (mutant.analysis(), Campaign::new().seed(seed));
    let mut by_programs = |first, end| {
        let campaign = campaign.clone().programs(end).starting_at(first);
        let report = campaign
            .run_with_progress(slice::from_ref(&analysis), |it| progress(first + it.programs));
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
            report: Some(report),
            shrinking: Vec::new(),
            law: None,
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
            report: None,
            shrinking: Vec::new(),
            law: Some(law.clone()),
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
