//! Holds an analysis's answer against real runs. It gives a verdict, findings and blame.
//!
//! A finding is a fact: its witness is a run that the answer does not cover. A pass is only as
//! strong as the runs that were made, and says how many those were. Oracles work from what a run
//! did, and never reuse an analysis's tables.

pub(crate) mod agreement;
mod blame;
#[cfg(feature = "render")]
pub(crate) mod cells;
#[cfg(feature = "host")]
mod evidence;
mod finding;
mod further;
mod hold;
pub(crate) mod invariants;
mod outcome;
pub(crate) mod outside;
pub(crate) mod own;
mod proof;
#[cfg(feature = "render")]
mod replay;
mod search;
mod statuses;
mod tables;

use std::ops::RangeInclusive;
use std::time::Duration;

pub use finding::{FailingStep, Finding};
pub use outcome::{Proof, Report, Tally, Verdict};
pub use statuses::{
    InvariantLocation, InvariantResult, InvariantStatus, PropertyResult, PropertyStatus,
};

use crate::prove::Prover;

use crate::analysis::{Analysis, AnalysisInput, NoAnswer};
use crate::concrete::Witness;
use crate::explore::Exploration;
use crate::int::Int;
use crate::ir::Program;
use crate::support::watchdog::{self, Hang};
use crate::support::{guard, parallel, progress, text};

/// In a larger program, turning a domain's elements into conditions would cost more than the search.
const MOST_POINTS_TO_GUIDE: usize = 200;
/// The analyses of a larger program are checked in this many teams, side by side. Each team makes the same
/// runs. The number is not that of the cores, since no result may depend on those.
const TEAMS: usize = 6;

/// Why a document of claims was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClaimsError(String);
crate::support::text::error!(ClaimsError, 0);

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
    max_work: Option<u64>,
    /// Blame takes a second analysis and another run, which a shrinker needs only at its end.
    pub(crate) skips_blame: bool,
    pub(crate) prover: Option<Prover>,
    /// Whether all of it should take much less than the timeout, as it does on a generated program.
    pub(crate) is_brief: bool,
    /// How many more teams make the same runs for other analyses.
    other_teams: u64,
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

    /// Cuts each run after this many steps. The default is 100,000, and up to 100 times that for a few runs if
    /// all are cut.
    pub fn max_steps(mut self, steps: u64) -> Check {
        (self.exploration.limits.steps, self.exploration.may_go_further) = (Some(steps), false);
        self
    }

    /// [Leaves out](Tally::over_work_limit) each analysis that takes more than this many units of work, and checks the
    /// others. By default there is no limit.
    ///
    /// Work is counted, not timed. A unit is about one constraint, edge or word of a fact that a solver computes.
    ///
    /// ```
    /// let program = "x = input; y = x + 1;".parse()?;
    /// let report = absound::Check::new().max_work(10).run(&program, &["octagon".parse()?]);
    /// assert_eq!(report.tallies()[0].over_work_limit, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn max_work(self, units: u64) -> Check {
        Check { max_work: Some(units), ..self }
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
    /// If the range is empty, or none of it fits in [`int_bits`](Self::int_bits).
    pub fn input_range(mut self, range: RangeInclusive<Int>) -> Check {
        assert!(!range.is_empty(), "the input range {range:?} is empty");
        self.exploration.range = Some(range);
        self.exploration.limits.word.into_iter().fold(self, Check::int_bits)
    }

    /// Keeps inputs and start values to signed integers of this size, and cuts a run before the first value that
    /// does not fit. This suits a domain that is sound only for such runs.
    ///
    /// # Panics
    ///
    /// Unless there are 2 to 4,096 bits, and some of the [`input_range`](Self::input_range) fits in them.
    pub fn int_bits(self, bits: u32) -> Check {
        assert!((2..=4096).contains(&bits), "`int_bits` must be from 2 to 4096");
        self.within_bits(bits).unwrap_or_else(|why| panic!("{why}"))
    }

    /// Also asks an SMT solver, about each answer that the runs neither refute nor cover in full. That gives a
    /// finding, a [proof](Report::proof) for every input, or [the reason for neither](Tally::unproved).
    pub fn prove(self, prover: Prover) -> Check {
        Check { prover: Some(prover), ..self }
    }

    /// As [`int_bits`](Self::int_bits), with an error if no input fits.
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
                analysis.confirm(&mut finding);
                analysis.complete(&mut finding);
            }
            let admitted = report.admit(finding);
            report.findings.extend(admitted);
        }
        report
    }

    /// The same, with findings that are yet to be confirmed.
    pub(crate) fn examine(&self, program: &Program, analyses: &[Analysis]) -> Report {
        let (fitting, left_out): (Vec<_>, Vec<_>) = Analysis::with_unique_names(analyses)
            .into_iter()
            .partition(|analysis| analysis.languages().contains(&program.language()));
        let (watched, trusted): (Vec<_>, Vec<_>) =
            fitting.into_iter().partition(Analysis::is_watched);
        let mut report = match program.points.len() > MOST_POINTS_TO_GUIDE && trusted.len() > 1 {
            true => self.run_in_teams(program, &trusted),
            false => self.run_together(program, &trusted),
        };
        for analysis in &watched {
            let watch = || {
                self.watch(program, analysis, |check, program, analysis| {
                    check.run_together(program, std::slice::from_ref(analysis))
                })
            };
            let alone = self.pass_unwatched(program, analysis).map_or_else(watch, Ok);
            report.add_beside(alone.unwrap_or_else(|hang| self.hung(program, analysis, &hang)));
        }
        Report { left_out: left_out.iter().map(Analysis::to_string).collect(), ..report }
    }

    /// The report of a brief check that ends in time with nothing wrong. Any other has to be made again, watched.
    fn pass_unwatched(&self, program: &Program, analysis: &Analysis) -> Option<Report> {
        let analysis = analysis.unwatched().filter(|_| self.is_brief && self.prover.is_none())?;
        let (check, program) = (Check { skips_blame: true, ..self.clone() }, program.clone());
        let work = move || check.run_together(&program, std::slice::from_ref(&analysis));
        watchdog::run_cases(self.patience(), work)
            .filter(|report| report.findings.is_empty() && !report.is_in_doubt())
    }

    /// How long one call of a user's method may take.
    pub(crate) fn patience(&self) -> Duration {
        self.timeout.unwrap_or(watchdog::TIMEOUT)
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
        watchdog::run(self.patience(), move || work(&check, &program, &analysis))
    }

    pub(crate) fn hung(&self, program: &Program, analysis: &Analysis, hang: &Hang) -> Report {
        let (analyses, findings) =
            (vec![Tally::new(analysis)], vec![Finding::hang(analysis, program, hang)]);
        Report { analyses, findings, ..self.blank(program) }
    }

    fn blank(&self, program: &Program) -> Report {
        let (points, input_range) = (program.points.len() as u64, self.exploration.range.clone());
        let assumptions = program.assumptions().collect();
        Report { programs: 1, points, input_range, assumptions, ..Report::default() }
    }

    fn run_in_teams(&self, program: &Program, analyses: &[Analysis]) -> Report {
        let team = |first| Vec::from_iter(analyses.iter().skip(first).step_by(TEAMS).cloned());
        let teams = Vec::from_iter((0..TEAMS.min(analyses.len())).map(team));
        let mut report = self.blank(program);
        let each = Check { other_teams: teams.len() as u64 - 1, ..self.clone() };
        for part in parallel::map(&teams, |team| each.run_together(program, team)) {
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
            // All of a built-in analysis is under test, and not only its domain's methods.
            let is_built_in = !analysis.is_watched() && !analysis.is_outside();
            subject.budget.reset(self.max_work);
            let answer = guard::catch(|| analysis.analyze(&subject));
            match answer.unwrap_or_else(|it| Err(NoAnswer::of_panic(&it, is_built_in, program))) {
                Ok(answer) => answers.push((analysis, answer)),
                Err(why) => {
                    let finding = report.attribute(analysis, program, why);
                    report.findings.extend(finding);
                }
            }
        }
        let answered = Vec::from_iter(answers.iter().map(|&(analysis, _)| analysis));
        let _running =
            progress::begin(|| format!("running against {}", text::join(&answered, ", ")));
        let held = guard::catch(|| match program.syntax.term() {
            Some(term) => self.hold_term(program, term, &answers, &mut report),
            None => self.hold_all(program, answers, &mut report),
        });
        if let Err(panic) = held {
            answered.into_iter().for_each(|analysis| report.add_panic(analysis, program, &panic));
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
}

#[cfg(test)]
mod tests {
    use super::outside::OutsideAnalyzer;
    use super::*;
    use crate::analysis::{Analyzer, Answer, Task};
    use crate::claims::{At, Claims, Formula, Holds};
    use crate::domain::Term;
    use crate::ir::{PointId, Side};

    /// An outside analyzer whose adapter panics, or else gives a claim on which an oracle does.
    struct Adapter(bool);

    impl OutsideAnalyzer for Adapter {
        fn domain(&self) -> Option<Analysis> {
            None
        }

        fn batch(&self) -> usize {
            1
        }

        fn timeout(&self) -> Duration {
            Duration::MAX
        }

        fn prepare(&self, _: &[&Program]) {}

        fn confirm(&self, _: &mut Finding) {}
    }

    impl Analyzer for Adapter {
        fn analyze(&self, _: Task<'_>) -> Result<Answer, NoAnswer> {
            assert!(!self.0, "a slip in the adapter");
            let claim = Holds {
                text: String::new(),
                formula: Formula::Comparison(Term::Variable(99)),
                depth: 1,
            };
            let values = vec![At { point: PointId::new(0), side: Side::Entry, claim }];
            Ok(Claims { values, ..Claims::default() }.into())
        }
    }

    #[test]
    fn a_panic_in_the_harness_is_no_finding_and_no_pass() {
        let program = "x = 1;".parse().unwrap();
        for panics in [true, false] {
            let analysis =
                Analysis::new("theirs", Box::new(Adapter(panics)) as Box<dyn OutsideAnalyzer>);
            let precision = Check::new().gaps(&program, &analysis);
            let report = Check::new().run(&program, &["sign".parse().unwrap(), analysis]);
            for (verdict, text) in [
                (report.verdict(), report.to_string()),
                (precision.verdict(), precision.to_string()),
            ] {
                assert_eq!(verdict, Verdict::Inconclusive, "{text}");
                assert!(
                    text.contains("a fault in absound, and not in theirs: absound panicked"),
                    "{text}"
                );
            }
        }
    }
}
