//! Makes the runs of one program, and holds answers against them.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Check, Finding, MOST_POINTS_TO_GUIDE, Report, blame, search};
use crate::analysis::{Analysis, Answer, NoAnswer};
use crate::claims::{Annotated, At};
use crate::concrete::Witness;
use crate::explore::{Coverage, Exploration, explore};
use crate::ir::Program;
use crate::oracle::{self, Panel, Violation};
use crate::support::guard;
use crate::syntax::lambda::Term;

impl Check {
    pub(super) fn hold_term(
        &self,
        program: &Program,
        term: &Term,
        answers: &[(&Analysis, Answer)],
        report: &mut Report,
    ) {
        let (bindings, coverage) = oracle::closures::Bindings::of(term, self.exploration.limits);
        report.points = term.binders.len() as u64;
        report.set_coverage(&coverage);
        for (analysis, answer) in answers {
            let Answer::Claims(claims) = answer else { continue };
            let violation = bindings.judge(term, claims).err();
            report
                .tally(analysis)
                .set(claims.closures.len() as u64, coverage.exhaustive && violation.is_none());
            report.findings.extend(violation.map(|it| Finding::violation(analysis, program, *it)));
        }
    }

    /// An answer with annotations has a program of its own. Only its claims about sets and heaps need the plain one.
    pub(super) fn hold_all(
        &self,
        program: &Program,
        mut answers: Vec<(&Analysis, Answer)>,
        report: &mut Report,
    ) {
        let claims = answers
            .iter()
            .filter_map(|(_, it)| if let Answer::Claims(it) = it { Some(it) } else { None });
        let known = claims.flat_map(|it| it.known_runs.clone());
        let mut check = self.clone();
        check.exploration.known.extend(known.map(|[input, initial]| Witness {
            entry: None,
            input,
            initial,
        }));
        let mut halves = Vec::new();
        answers.retain(|&(analysis, ref answer)| {
            let Answer::Claims(all) = answer else { return true };
            let Some(Annotated { program, claims }) = &all.annotated else { return true };
            let (before, own) =
                (report.findings.len(), vec![(analysis, Answer::Claims(Arc::clone(claims)))]);
            program.with_room(|| check.hold(program, own, report));
            let goes_on = report.findings.len() == before && !all.is_about_values();
            halves.extend(goes_on.then(|| (analysis, report.tally(analysis).clone())));
            goes_on
        });
        program.with_room(|| check.hold(program, answers, report));
        for (analysis, first) in halves {
            report.tally(analysis).add_other_half(first);
        }
    }

    /// The sample, the enumeration, the search and the longer runs. Also gives the check that made those, if they found
    /// the failure.
    pub(super) fn make_runs(
        &self,
        program: &Program,
        answers: &[(&Analysis, Answer)],
        panel: &mut Panel<'_>,
    ) -> (Coverage, Option<Check>) {
        let mut coverage = explore(program, &self.exploration, panel);
        let Exploration { trials, only, .. } = &self.exploration;
        if *trials != Some(0)
            && only.is_none()
            && !coverage.exhaustive
            && coverage.stopped.is_none()
        {
            self.search(program, answers, panel, &mut coverage);
        }
        let further = self.go_further(program, answers, panel, &mut coverage);
        (coverage, further)
    }

    /// All answers share the same runs. When one fails, the others start again without it.
    fn hold(&self, program: &Program, mut answers: Vec<(&Analysis, Answer)>, report: &mut Report) {
        while !answers.is_empty() {
            let mut panel = self.panel(program, answers.iter().map(|(_, answer)| answer));
            let (mut coverage, further) = self.make_runs(program, &answers, &mut panel);
            let mut attempts = vec![None; answers.len()];
            for (index, (_, answer)) in answers.iter().enumerate() {
                let is_settled = panel.failure.is_some()
                    || coverage.exhaustive && panel.notes[index].is_conclusive;
                if let Some(prover) = self.prover.as_ref().filter(|_| !is_settled) {
                    attempts[index] =
                        self.attempt_proof(prover, program, answer, &mut panel, &mut coverage);
                }
            }
            report.set_coverage(&coverage);
            for (((analysis, _), notes), attempt) in answers.iter().zip(&panel.notes).zip(attempts)
            {
                // To see every state is to see what never happens, even if no run ends.
                let is_proved = coverage.exhaustive && notes.is_conclusive;
                let tally = report.tally(analysis);
                tally.set(notes.checks.max(u64::from(is_proved) * notes.absences), is_proved);
                tally.set_attempt(attempt);
            }
            let failure = panel.failure.take().zip(coverage.stopped);
            drop(panel);
            let Some(((index, failure), witness)) = failure else { break };
            let ((analysis, answer), finder) =
                (answers.remove(index), further.as_ref().unwrap_or(self));
            let finding = match failure {
                Ok(violation) => {
                    Some(finder.blamed(program, (analysis, &answer), *violation, &witness))
                }
                Err(panic) => {
                    report.attribute(analysis, program, NoAnswer::of_panic(&panic, false, program))
                }
            };
            let (witness, steps) = (Some(witness), finder.exploration.limits.steps);
            report.findings.extend(finding.map(|finding| Finding { witness, steps, ..finding }));
        }
        // A witness is the better evidence, so this comes last.
        for (analysis, answer) in &answers {
            if let Answer::Values(values) = answer
                && let Some(unstable) = &values.unstable
            {
                let tally = report.tally(analysis);
                (tally.proved, tally.proved_by_solver) = (0, 0);
                report.findings.push(Finding::instability(analysis, program, unstable));
            }
        }
    }

    fn blamed(
        &self,
        program: &Program,
        subject @ (analysis, _): (&Analysis, &Answer),
        violation: Violation,
        witness: &Witness,
    ) -> Finding {
        let blame = || blame::blame(self, program, subject, &violation, witness);
        let (blame, step) =
            (!self.skips_blame).then(|| guard::catch(blame).ok()?).flatten().unzip();
        Finding { blame, step: step.flatten(), ..Finding::violation(analysis, program, violation) }
    }

    /// Goes on from a sample with the runs that directed search proposes.
    fn search(
        &self,
        program: &Program,
        answers: &[(&Analysis, Answer)],
        panel: &mut Panel<'_>,
        coverage: &mut Coverage,
    ) {
        let (mut given, mut derived) = (Vec::new(), BTreeMap::new());
        for (_, answer) in answers {
            match answer {
                Answer::Claims(claims) => given.extend(&claims.values),
                // Conditions only guide the search. If a domain's are broken, its laws say so.
                Answer::Values(values)
                    if self.exploration.enumerate
                        && program.points.len() <= MOST_POINTS_TO_GUIDE =>
                {
                    let conditions =
                        guard::catch(|| Vec::from_iter(values.brief_conditions(program)));
                    for key in program.places().zip(conditions.unwrap_or_default()) {
                        derived.entry(key).or_insert_with_key(
                            |&(place @ (point, side), ref conditions)| {
                                let claim =
                                    conditions.claim_in(program.function_beside(place)).ok()?;
                                Some(At { point, side, claim })
                            },
                        );
                    }
                }
                _ => {}
            }
        }
        given.extend(derived.values().flatten());
        let claims = answers
            .iter()
            .filter_map(|(_, it)| if let Answer::Claims(it) = it { Some(&**it) } else { None });
        let hazards = search::Hazards::new(program, claims);
        search::search(
            program,
            &self.exploration,
            coverage.clone(),
            (&given, &hazards),
            &mut |run| {
                coverage.add(explore(program, run, panel));
                coverage
                    .stopped
                    .as_ref()
                    .map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
            },
        );
    }

    pub(super) fn panel<'a>(
        &'a self,
        program: &'a Program,
        answers: impl Iterator<Item = &'a Answer>,
    ) -> Panel<'a> {
        Panel::new(answers.map(|answer| oracle::all_for(program, answer, &self.exploration)))
    }
}
