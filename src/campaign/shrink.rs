//! Shrinks a finding: first its program, and then its witness.

use std::slice;
use std::time::Instant;

use super::symptom::suspect;
use crate::analysis::{Analysis, FindingKind};
use crate::check::agreement::disagreement;
use crate::check::{Check, Finding};
use crate::explore::Exploration;
use crate::generate::{shrink_in_batches, shrink_tree, shrink_witness};
use crate::ir::Program;
use crate::support::parallel;

/// Each smaller program on which an outside analyzer hangs costs a whole timeout.
const MOST_WAITS: usize = 8;

/// To shrink a timeout may take this many timeouts in all, since a program that is only just in time costs nearly one too.
const MOST_TIMEOUTS: u32 = 40;

fn is_fragment(program: &Program) -> bool {
    program.written_functions().iter().any(|function| function.result.is_none())
}

/// The smallest finding that could be reached in which the analysis fails in the same way.
pub fn shrink(check: &Check, analysis: &Analysis, program: &Program, finding: Finding) -> Finding {
    shrink_until(check, analysis, program, finding, &|| false)
}

/// To compile each candidate is slow, so that is done only if a compiler confirms the finding and not the smallest.
fn shrink_until(
    check: &Check,
    analysis: &Analysis,
    program: &Program,
    mut finding: Finding,
    stop: &dyn Fn() -> bool,
) -> Finding {
    let _shrinking =
        crate::support::progress::begin(|| format!("shrinking a finding of {analysis}"));
    if finding.is_hang() {
        return finding;
    }
    let late = analysis.outside().filter(|_| finding.kind == FindingKind::Timeout);
    let allowed = late.map(|it| (Instant::now(), it.timeout().saturating_mul(MOST_TIMEOUTS)));
    let stop = &|| stop() || allowed.is_some_and(|(since, time)| since.elapsed() > time);
    let analysis = &fewest_options(check, analysis, program, &mut finding);
    let is_confirmed = |finding: &mut Finding| {
        analysis.confirm(finding);
        finding.confirmed == Some(true)
    };
    let mut smallest = reduce(check, analysis, program, finding.clone(), stop, &|_| true);
    if !is_confirmed(&mut smallest) && is_confirmed(&mut finding) {
        smallest = reduce(check, analysis, program, finding, stop, &is_confirmed);
    }
    let mut analysis = analysis.clone();
    if let Some(program) = smallest.program().ok().filter(|_| !smallest.options.is_empty()) {
        let mut plainer = smallest.clone();
        let fewer = fewest_options(check, &analysis, &program, &mut plainer);
        fewer.confirm(&mut plainer);
        if plainer.confirmed == smallest.confirmed {
            (analysis, smallest) = (fewer, plainer);
        }
    }
    analysis.complete(&mut smallest);
    smallest
}

/// Drops each option that was drawn for a tool, if it fails in the same way without. The finding is kept in step.
fn fewest_options(
    check: &Check,
    analysis: &Analysis,
    program: &Program,
    finding: &mut Finding,
) -> Analysis {
    let check =
        finding.witness.iter().fold(check.reaching(finding), |check, it| check.replaying(it));
    let mut best = analysis.clone();
    loop {
        let fewer = best.outside().into_iter().flat_map(|it| it.with_fewer_options());
        let failing = fewer.map(|it| it.named_as(analysis)).find_map(|fewer| {
            let found = check
                .examine(program, slice::from_ref(&fewer))
                .findings
                .pop_if(|it| it.fails_like(finding));
            Some((fewer, found?))
        });
        let Some(failing) = failing else { return best };
        (best, *finding) = failing;
    }
}

/// Goes only through findings that are `wanted`.
pub(super) fn reduce(
    check: &Check,
    analysis: &Analysis,
    program: &Program,
    finding: Finding,
    stop: &dyn Fn() -> bool,
    is_wanted: &dyn Fn(&mut Finding) -> bool,
) -> Finding {
    let mut check = check.reaching(&finding);
    check.exploration.may_go_further = false;
    let blaming = check.clone();
    (check.skips_blame, check.prover) = (true, None);
    let suspected = suspect(program, &finding);
    let fails = |check: &Check, program: &Program, like: &Finding| {
        let mut findings = check.examine(program, slice::from_ref(analysis)).findings;
        findings.pop_if(|found| {
            found.fails_like(like) && suspect(program, found) == suspected && is_wanted(found)
        })
    };
    // A change to the program shifts what it reads, so the old witness may miss where a new one hits.
    let mut search = check.clone();
    search.exploration = Exploration {
        runs: if analysis.is_slow() { 100 } else { 32 },
        enumerate: false,
        trials: Some(0),
        only: None,
        ..search.exploration
    };
    let (mut best, mut source) = (finding, program.source.clone());
    program.with_room(|| {
        let mut waits = 0;
        // Most of a large batch would be thrown away, since each success makes new candidates.
        let batch =
            if analysis.is_slow() { analysis.batch().min(4) * parallel::threads() } else { 1 };
        let prepare = |candidates: &[Program]| {
            if !stop() {
                analysis.prepare(&Vec::from_iter(candidates))
            }
        };
        shrink_in_batches(program, batch, prepare, |candidate| {
            if stop()
                || analysis.is_outside()
                    && (waits == MOST_WAITS || is_fragment(candidate) && !is_fragment(program))
            {
                return false;
            }
            let replay = best.witness.as_ref().map(|witness| check.replaying(witness));
            let found =
                replay.iter().chain([&search]).find_map(|check| fails(check, candidate, &best));
            waits += usize::from(found.as_ref().is_some_and(|it| it.kind == FindingKind::Timeout));
            found.map(|found| (best, source) = (found, candidate.source.clone())).is_some()
        });
    });
    if let Some((witness, program)) = best.witness.clone().zip(Program::parse(source).ok()) {
        shrink_witness(witness, |candidate| {
            best = fails(&check.replaying(candidate), &program, &best)?;
            best.witness.clone()
        });
        let blamed = best
            .witness
            .as_ref()
            .and_then(|witness| fails(&blaming.replaying(witness), &program, &best));
        best = blamed.unwrap_or(best);
    }
    best
}

/// Shrinks a finding against one of these analyses, or else against the interpreter. Once `stop` is true,
/// what has been reached is kept.
pub fn shrink_any(
    check: &Check,
    analyses: &[Analysis],
    program: &Program,
    finding: &mut Finding,
    stop: &dyn Fn() -> bool,
) {
    match analyses.iter().find(|analysis| analysis.to_string() == finding.analysis) {
        Some(analysis) => *finding = shrink_until(check, analysis, program, finding.clone(), stop),
        None => program.with_room(|| {
            shrink_tree(program, |smaller| {
                disagreement(smaller, &check.exploration).map(|it| *finding = it).is_some()
            });
        }),
    }
}
