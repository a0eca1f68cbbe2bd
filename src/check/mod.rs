//! Holds an analysis's answer against real runs. It gives a verdict, findings and blame.
//!
//! A finding is a fact: its witness is a run that the answer does not cover. A pass is only as
//! strong as the runs that were made, and says how many those were. Oracles work from what a run
//! did, and never reuse an analysis's tables.

pub(crate) mod agreement;
mod blame;
mod finding;
mod outcome;
mod proof;
#[cfg(feature = "cli")]
mod replay;
mod search;
mod tables;

use std::collections::BTreeMap;
use std::ops::{ControlFlow, RangeInclusive};
use std::time::Duration;

pub use finding::{FailingStep, Finding};
pub use outcome::{Proof, Report, Tally, Verdict};

use crate::prove::Prover;

use crate::analysis::{Analysis, AnalysisInput, Answer, NoAnswer};
use crate::claims::{At, Holds};
use crate::concrete::{Coverage, Detail, Exploration, Witness, explore};
use crate::int::Int;
use crate::ir::Program;
use crate::oracle::{self, Panel};
use crate::watchdog::{self, Hang};
use crate::{guard, parallel};

/// In a larger program, turning a domain's elements into conditions would cost more than the search.
const MOST_POINTS_TO_GUIDE: usize = 200;
/// The analyses of a larger program are checked in this many teams, side by side. Each team makes the same
/// runs. The number is not that of the cores, since no result may depend on those.
const TEAMS: usize = 6;

/// Why a document of claims was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClaimsError(String);
crate::words::error!(ClaimsError, 0);

/// Checks analyses on one program.
///
/// ```
/// use absound::{Check, Verdict};
///
/// let program = "x = input % 3; output x * x;".parse()?;
/// let report = Check::new().run(&program, &["interval".parse()?]);
/// assert_eq!(report.verdict(), Verdict::Pass);
///
/// let program = "x = input % 3; y = x * x;".parse()?;
/// let report = Check::new().run(&program, &["mutant:mul-two-corners".parse()?]);
/// assert_eq!(report.findings[0].at.as_deref(), Some("1:16"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Check {
    pub(crate) exploration: Exploration,
    timeout: Option<Duration>,
    /// Blame takes a second analysis and another run, which a shrinker needs only at its end.
    pub(crate) skips_blame: bool,
    pub(crate) prover: Option<Prover>,
}

impl Check {
    /// The default check: up to 1,000 sampled runs, and then every run if that is possible, or else a
    /// directed search for the runs that the sample missed.
    pub fn new() -> Check {
        Check::default()
    }

    /// Chooses other inputs. The same seed always gives the same report.
    pub fn seed(mut self, seed: u64) -> Check {
        self.exploration.seed = seed;
        self
    }

    /// Sets the most runs to sample.
    pub fn runs(mut self, runs: usize) -> Check {
        self.exploration.runs = runs;
        self
    }

    /// Sets how long one call of a method of your own may take before it is a finding. The default is ten
    /// seconds. The thread that made such a call cannot be stopped, and goes on until the process ends.
    pub fn timeout(self, timeout: Duration) -> Check {
        Check { timeout: Some(timeout), ..self }
    }

    /// Cuts each run after this many steps. The default is 100,000.
    pub fn max_steps(mut self, steps: u64) -> Check {
        self.exploration.limits.steps = Some(steps);
        self
    }

    /// Cuts a run when an integer passes this many bits. The default is 4,096.
    pub fn max_bits(mut self, bits: u64) -> Check {
        self.exploration.limits.bits = bits;
        self
    }

    /// Bounds inputs and start values, for the runs and the analyses alike.
    ///
    /// # Panics
    ///
    /// If the range is empty.
    pub fn input_range(mut self, range: RangeInclusive<Int>) -> Check {
        assert!(!range.is_empty(), "the input range {range:?} is empty");
        self.exploration.range = Some(range);
        self
    }

    /// Also asks an SMT solver, about each answer that the runs neither refute nor cover in full. That gives a
    /// finding, a [proof](Report::proof) for every input, or [the reason for neither](Tally::unproved).
    pub fn prove(self, prover: Prover) -> Check {
        Check { prover: Some(prover), ..self }
    }

    /// Keeps inputs and start values to signed integers of this size, and cuts a run at any other.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn within_bits(mut self, bits: u32) -> Result<Check, String> {
        let half = Int::power_of_two((bits - 1) as _);
        let (low, high) = (-&half, &half - &Int::ONE);
        let range = match self.exploration.range.map(RangeInclusive::into_inner) {
            Some((start, end)) => start.max(low)..=end.min(high),
            None => low..=high,
        };
        if range.is_empty() {
            return Err(format!("no integer of --input-range fits in the analyzer's {bits} bits"));
        }
        (self.exploration.range, self.exploration.limits.word) = (Some(range), Some(bits));
        Ok(self)
    }

    /// The same check, with steps enough for the run of a finding.
    #[cfg(feature = "cli")]
    pub(crate) fn reaching(&self, finding: &Finding) -> Check {
        finding.steps.into_iter().fold(self.clone(), Check::max_steps)
    }

    /// The same check, making only one run.
    pub(crate) fn replaying(&self, witness: &Witness) -> Check {
        Check {
            exploration: Exploration { only: Some(witness.clone()), ..self.exploration.clone() },
            prover: None,
            ..*self
        }
    }

    /// Analyses the program, runs it, and holds one against the other. Each analysis gives at most one
    /// finding, and a panic or an endless loop in it is one.
    ///
    /// Analyses of other languages are [left out](Report::left_out). Of two with one name, the second is
    /// reported as `NAME#2`.
    pub fn run(&self, program: &Program, analyses: &[Analysis]) -> Report {
        let mut report = self.examine(program, analyses);
        for mut finding in std::mem::take(&mut report.findings) {
            if let Some(analysis) = analyses.iter().find(|it| it.to_string() == finding.analysis) {
                finding.confirm(analysis);
            }
            let admitted = report.admit(finding);
            report.findings.extend(admitted);
        }
        report
    }

    /// The same, with findings that are yet to be confirmed.
    pub(crate) fn examine(&self, program: &Program, analyses: &[Analysis]) -> Report {
        let (fitting, left_out): (Vec<_>, Vec<_>) = Analysis::told_apart(analyses)
            .into_iter()
            .partition(|analysis| analysis.languages().contains(&program.language()));
        let (watched, trusted): (Vec<_>, Vec<_>) =
            fitting.into_iter().partition(Analysis::is_watched);
        let mut report = match program.points.len() > MOST_POINTS_TO_GUIDE && trusted.len() > 1 {
            true => self.run_in_teams(program, &trusted),
            false => self.run_together(program, &trusted),
        };
        for analysis in &watched {
            let alone = self.watch(program, analysis, |check, program, analysis| {
                check.run_together(program, std::slice::from_ref(analysis))
            });
            report.add_beside(alone.unwrap_or_else(|hang| self.hung(program, analysis, &hang)));
        }
        Report { left_out: left_out.iter().map(Analysis::to_string).collect(), ..report }
    }

    pub(crate) fn watch<T: Send + 'static>(
        &self,
        program: &Program,
        analysis: &Analysis,
        work: fn(&Check, &Program, &Analysis) -> T,
    ) -> Result<T, Hang> {
        if !analysis.is_watched() {
            return Ok(work(self, program, analysis));
        }
        let (check, program, analysis) = (self.clone(), program.clone(), analysis.clone());
        watchdog::run(self.timeout.unwrap_or(watchdog::TIMEOUT), move || {
            work(&check, &program, &analysis)
        })
    }

    pub(crate) fn hung(&self, program: &Program, analysis: &Analysis, hang: &Hang) -> Report {
        let (analyses, findings) =
            (vec![Tally::new(analysis)], vec![Finding::hang(analysis, program, hang)]);
        Report { analyses, findings, ..self.blank(program) }
    }

    fn blank(&self, program: &Program) -> Report {
        let (points, input_range) = (program.points.len() as u64, self.exploration.range.clone());
        Report { programs: 1, points, input_range, ..Report::default() }
    }

    fn run_in_teams(&self, program: &Program, analyses: &[Analysis]) -> Report {
        let team = |first| Vec::from_iter(analyses.iter().skip(first).step_by(TEAMS).cloned());
        let teams = Vec::from_iter((0..TEAMS.min(analyses.len())).map(team));
        let mut report = self.blank(program);
        for part in parallel::map(&teams, |team| self.run_together(program, team)) {
            report.add_beside(part);
        }
        let rank = |name: &str| analyses.iter().position(|it| it.to_string() == name);
        report.analyses.sort_by_cached_key(|it| rank(&it.analysis));
        report.findings.sort_by_cached_key(|it| rank(&it.analysis));
        report
    }

    fn run_together(&self, program: &Program, analyses: &[Analysis]) -> Report {
        let (mut report, mut answers) = (self.blank(program), Vec::new());
        let subject = AnalysisInput::new(program, self.exploration.range.as_ref());
        for analysis in analyses {
            report.analyses.push(Tally::new(analysis));
            match guard::catch(|| analysis.analyze(&subject)) {
                Ok(Ok(answer)) => answers.push((analysis, answer)),
                Ok(Err(NoAnswer::Diverged(point, blame))) => {
                    report.findings.push(Finding::divergence(analysis, program, point, blame));
                }
                Ok(Err(NoAnswer::Declined(why))) => {
                    let tally = report.tally(analysis);
                    (tally.skipped, tally.declined) = (1, Some(why));
                }
                Ok(Err(NoAnswer::Failed(failure))) => {
                    report.findings.push(Finding::failure(analysis, program, failure))
                }
                Err(panic) => report.findings.push(Finding::crash(analysis, program, panic)),
            }
        }
        match program.rules().is_term {
            true => self.hold_term(program, &answers, &mut report),
            false => program.with_room(|| self.hold(program, answers, &mut report)),
        }
        report
    }

    /// Checks a document of claims about a program, as `absound check --claims` does.
    ///
    /// # Errors
    ///
    /// If the document cannot be read, or names something that the program does not have.
    pub fn claims(&self, program: &Program, json: &str) -> Result<Report, ClaimsError> {
        let claims = crate::claims::read(program, json).map_err(ClaimsError)?;
        Ok(self.run(program, &[Analysis::of_claims(claims)]))
    }

    fn hold_term(&self, program: &Program, answers: &[(&Analysis, Answer)], report: &mut Report) {
        let term = &program.tree.term;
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

    /// All answers share the same runs. When one fails, the others start again without it.
    fn hold(&self, program: &Program, mut answers: Vec<(&Analysis, Answer)>, report: &mut Report) {
        while !answers.is_empty() {
            let mut panel = self.panel(program, answers.iter().map(|(_, answer)| answer));
            let mut coverage = explore(program, &self.exploration, Detail::Points, &mut panel);
            let Exploration { trials, only, .. } = &self.exploration;
            if *trials != Some(0)
                && only.is_none()
                && !coverage.exhaustive
                && coverage.stopped.is_none()
            {
                self.search(program, &answers, &mut panel, &mut coverage);
            }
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
                let tally = report.tally(analysis);
                tally.set(notes.checks, coverage.exhaustive && notes.is_conclusive);
                tally.set_attempt(attempt);
            }
            let failure = panel.failure.take().zip(coverage.stopped);
            drop(panel);
            let Some(((index, failure), witness)) = failure else { break };
            let (analysis, answer) = answers.remove(index);
            let mut finding = match failure {
                Ok(violation) => {
                    let blame =
                        || blame::blame(self, program, (analysis, &answer), &violation, &witness);
                    let (blame, step) =
                        (!self.skips_blame).then(|| guard::catch(blame).ok()?).flatten().unzip();
                    Finding {
                        blame,
                        step: step.flatten(),
                        ..Finding::violation(analysis, program, *violation)
                    }
                }
                Err(panic) => Finding::crash(analysis, program, panic),
            };
            (finding.witness, finding.steps) = (Some(witness), self.exploration.limits.steps);
            report.findings.push(finding);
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
                    let conditions = guard::catch(|| Vec::from_iter(values.conditions(program)));
                    for key in program.places().zip(conditions.unwrap_or_default()) {
                        derived.entry(key).or_insert_with_key(|&((point, side), ref text)| {
                            Some(At {
                                point,
                                side,
                                claim: Holds::parse(program, (point, side), text.clone()).ok()?,
                            })
                        });
                    }
                }
                _ => {}
            }
        }
        given.extend(derived.values().flatten());
        search::search(program, &self.exploration, coverage.clone(), &given, &mut |run| {
            coverage.add(explore(program, run, Detail::Points, panel));
            coverage.stopped.as_ref().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
        });
    }

    fn panel<'a>(
        &'a self,
        program: &'a Program,
        answers: impl Iterator<Item = &'a Answer>,
    ) -> Panel<'a> {
        Panel::new(answers.map(|answer| oracle::all_for(program, answer, &self.exploration)))
    }
}
