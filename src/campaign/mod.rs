//! Many checks, on generated programs.

mod cases;
mod corpus;
mod groups;
#[cfg(feature = "render")]
pub(crate) mod hunt;
mod own;
mod shrink;
mod survey;
mod symptom;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub(crate) use shrink::shrink;

pub(crate) use self::cases::Planter;
use self::cases::{Case, Generated};
use self::corpus::Corpus;
use self::groups::{Groups, Signature};
use self::shrink::shrink_any;
use crate::analysis::{Analysis, FindingKind};
use crate::check::own::Case as OwnCase;
use crate::check::{Check, Finding, Report, Tally, agreement};
use crate::concrete::Limits;
use crate::explore::Exploration;
use crate::generate::{Census, Generator};
use crate::int::Int;
use crate::ir::Program;
use crate::prove::Prover;
use crate::support::parallel;

/// Checks analyses on generated programs, and shrinks what fails.
///
/// Each analysis is checked until its first failure. The report is a function of the settings alone:
/// the number of threads makes no difference. With the feature `rayon` they are those of the current pool.
///
/// ```
/// use absound::Campaign;
///
/// let report = Campaign::new().seed(1).run(&["mutant:mul-two-corners".parse()?]);
/// assert!(report.findings[0].source.contains('*'));
/// # Ok::<(), absound::SpecError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Campaign {
    pub(crate) seed: u64,
    /// The index of the first program, and one more than that of the last.
    pub(crate) first: u64,
    pub(crate) programs: u64,
    pub(crate) generator: Generator,
    pub(crate) check: Check,
    /// Whether a program with a long loop gets the steps for it, beyond the check's limit.
    pub(crate) allows_long_runs: bool,
    /// Whether every program gets a directed search, since the analysis costs far more than that.
    pub(crate) always_searches: bool,
    pub(crate) cross_check: bool,
    /// Whether to count what the programs are made of.
    pub(crate) takes_census: bool,
    /// If it goes on after a finding, the groups to mute.
    pub(crate) known: Option<Vec<Signature>>,
    pub(crate) time_budget: Option<Duration>,
    /// The programs to start from, in place of the generator's.
    pub(crate) corpus: Option<Arc<Corpus>>,
    pub(crate) planter: Option<Arc<dyn Planter>>,
    pub(crate) varies_options: bool,
}

impl Default for Campaign {
    fn default() -> Campaign {
        let limits = Limits { steps: Some(Campaign::STEPS), ..Limits::CHECK };
        let exploration = Exploration {
            runs: 8,
            limits,
            may_go_further: false,
            enumerate: false,
            trials: Some(0),
            ..Exploration::default()
        };
        let (generator, mut check) = (Generator::new(), Check::new());
        (check.exploration, check.is_brief) = (exploration, true);
        Campaign {
            seed: 0,
            first: 0,
            programs: 1000,
            generator,
            check,
            allows_long_runs: true,
            always_searches: false,
            cross_check: false,
            takes_census: false,
            known: None,
            time_budget: None,
            corpus: None,
            planter: None,
            varies_options: false,
        }
    }
}

impl Campaign {
    pub(crate) const STEPS: u64 = 300;

    /// 1,000 programs from seed 0, with 8 runs of at most 300 steps each. If it has a long loop, the first is longer.
    pub fn new() -> Campaign {
        Campaign::default()
    }

    /// Chooses other programs.
    pub fn seed(self, seed: u64) -> Campaign {
        Campaign { seed, ..self }
    }

    /// Sets the number of programs.
    pub fn programs(self, programs: u64) -> Campaign {
        Campaign { programs, ..self }
    }

    /// Starts on no more programs after this long, and shrinks no further. The report is then of the first so
    /// many programs, and counts them. To use all the time, also ask for `u64::MAX` [programs](Self::programs).
    pub fn time_budget(self, time_budget: Duration) -> Campaign {
        Campaign { time_budget: Some(time_budget), ..self }
    }

    /// Sets the number of runs of each program.
    pub fn runs(self, runs: usize) -> Campaign {
        Campaign { check: self.check.runs(runs), ..self }
    }

    /// Cuts each run after this many steps, even one with a long loop. In a language of your own, a step is a state.
    pub fn max_steps(self, steps: u64) -> Campaign {
        Campaign { check: self.check.max_steps(steps), allows_long_runs: false, ..self }
    }

    /// As [`Check::max_bits`].
    pub fn max_bits(self, bits: u64) -> Campaign {
        Campaign { check: self.check.max_bits(bits), ..self }
    }

    /// As [`Check::input_range`], and panics as that does.
    pub fn input_range(self, range: RangeInclusive<Int>) -> Campaign {
        Campaign { check: self.check.input_range(range), ..self }
    }

    /// As [`Check::int_bits`], and panics as that does. The literals of TIP and WHILE programs fit too.
    ///
    /// ```
    /// let campaign = absound::Campaign::new().programs(50).int_bits(64);
    /// campaign.run(&["interval".parse()?]).assert_pass();
    /// # Ok::<(), absound::SpecError>(())
    /// ```
    pub fn int_bits(self, bits: u32) -> Campaign {
        Campaign { check: self.check.int_bits(bits), ..self }
    }

    /// As [`Check::timeout`]. The program on which a method hangs is not shrunk.
    pub fn timeout(self, timeout: Duration) -> Campaign {
        Campaign { check: self.check.timeout(timeout), ..self }
    }

    /// As [`Check::prove`], for each program.
    pub fn prove(self, prover: Prover) -> Campaign {
        Campaign { check: self.check.prove(prover), ..self }
    }

    /// Sets what kind of programs to make.
    pub fn generator(self, generator: Generator) -> Campaign {
        Campaign { generator, ..self }
    }

    /// Checks these programs in place of generated ones: first each as it is, and then with a few constants, operators or
    /// types changed, or with statements from the others. λ-terms are left out.
    ///
    /// ```
    /// let own = ["x = input % 4; y = x * 2;".parse()?];
    /// let report = absound::Campaign::new().from_programs(own).run(&["mutant:mul-two-corners".parse()?]);
    /// assert!(report.findings[0].source.contains('*'));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_programs(self, programs: impl IntoIterator<Item = Program>) -> Campaign {
        Campaign { corpus: Some(Corpus::new(programs, Campaign::STEPS).into()), ..self }
    }

    /// Runs an installed tool with options of precision that are drawn anew for every few programs. A finding keeps
    /// [those that it needs](Finding::options).
    pub fn vary_options(self, varies_options: bool) -> Campaign {
        Campaign { varies_options, ..self }
    }

    /// Also repeats every run in a second, independent interpreter. A difference is a fault in this
    /// crate, and is reported as a finding against `interpreter`. λ-terms have only one, and the report counts them.
    pub fn cross_check(self, cross_check: bool) -> Campaign {
        Campaign { cross_check, ..self }
    }

    /// Goes on after a finding, and reports the smallest of each group with its [`count`](Finding::count).
    /// The groups of `known` findings are only [counted](Report::known). A method that hangs still ends its analysis.
    ///
    /// ```
    /// let (campaign, mutant) = (absound::Campaign::new().programs(100), ["mutant:mul-two-corners".parse()?]);
    /// let known = campaign.clone().keep_going(&[]).run(&mutant).findings;
    /// assert!(campaign.keep_going(&known).run(&mutant).known > 0);
    /// # Ok::<(), absound::SpecError>(())
    /// ```
    pub fn keep_going(self, known: &[Finding]) -> Campaign {
        Campaign { known: Some(known.iter().map(Signature::of).collect()), ..self }
    }

    /// What is done with each program.
    pub fn check(&self) -> &Check {
        &self.check
    }

    /// Leaves out this many programs at the start, to go on with a campaign that was stopped. They count toward
    /// [`programs`](Self::programs).
    pub fn starting_at(self, first: u64) -> Campaign {
        Campaign { first, ..self }
    }

    /// Runs the campaign.
    pub fn run(&self, analyses: &[Analysis]) -> Report {
        self.run_with_progress(analyses, |_| {})
    }

    /// The same, and shows `progress` the report so far after each finding and each batch of programs.
    ///
    /// ```
    /// let campaign = absound::Campaign::new().time_budget(std::time::Duration::from_secs(60)).programs(50);
    /// let progress = |so_far: &absound::Report| eprintln!("{} programs", so_far.programs);
    /// campaign.run_with_progress(&["sign".parse()?], progress).assert_pass();
    /// # Ok::<(), absound::SpecError>(())
    /// ```
    pub fn run_with_progress(
        &self,
        analyses: &[Analysis],
        mut progress: impl FnMut(&Report),
    ) -> Report {
        self.run_watched(analyses, &self.timer(), |report| progress(report))
    }

    /// Says whether the time budget has been spent since this call.
    pub(crate) fn timer(&self) -> impl Fn() -> bool + Sync + use<> {
        let budget = self.time_budget.map(|budget| (Instant::now(), budget));
        move || budget.is_some_and(|(started, budget)| started.elapsed() >= budget)
    }

    /// Checks the one program that these bytes stand for, and shrinks it if it fails. Any bytes will do,
    /// so this suits a fuzzer. The seed and the number of programs play no part.
    pub fn run_bytes(&self, bytes: &[u8], analyses: &[Analysis]) -> Report {
        let analyses = &Analysis::with_unique_names(analyses);
        let others = Vec::from_iter(analyses.iter().filter(|it| it.as_own().is_none()).cloned());
        let (mut report, mut case) =
            (self.one_own(analyses, |_| OwnCase::of_bytes(bytes)), Case::Own(0));
        if analyses.is_empty() || !others.is_empty() {
            let (languages, (&choice, bytes)) =
                (self.languages(&Analysis::all()), bytes.split_first().unwrap_or((&0, &[])));
            let language = languages.get(usize::from(choice) % languages.len().max(1));
            case = Case::Ours(self.of_bytes(bytes, language.copied().unwrap_or_default()).into());
            report.add(self.one(&case, &others));
        }
        for mut finding in std::mem::take(&mut report.findings) {
            self.shrink(&case, analyses, &mut finding, &|| false);
            let admitted = report.admit(finding);
            report.findings.extend(admitted);
        }
        report
    }

    /// Shows `watch` the report so far after each finding, and now and then. Once `stop` is true, the
    /// report is of the programs up to some point, with none missing.
    pub(crate) fn run_watched(
        &self,
        analyses: &[Analysis],
        stop: &(dyn Fn() -> bool + Sync),
        mut watch: impl FnMut(&mut Report),
    ) -> Report {
        let mut total = Report { seed: Some(self.seed), ..Report::default() };
        let languages = self.languages(analyses);
        let (mut alive, left_out): (Vec<_>, Vec<_>) = Analysis::with_unique_names(analyses)
            .into_iter()
            .partition(|analysis| languages.iter().any(|it| analysis.languages().contains(it)));
        total.analyses = alive.iter().map(Tally::new).collect();
        total.left_out = left_out.iter().map(Analysis::to_string).collect();
        let mut groups = self.known.as_deref().map(Groups::new);
        // If the interpreters differ, nothing can be trusted.
        let is_final =
            |it: &Finding| self.known.is_none() || it.is_hang() || it.analysis == agreement::NAME;
        while self.first + total.programs < self.programs && !alive.is_empty() && !stop() {
            // Batches start small, since most faults show within a few dozen programs.
            let shared = alive.iter().map(|it| it.batch()).max().filter(|&it| it > 1);
            let is_slow = alive.iter().any(Analysis::is_slow);
            let each = shared.unwrap_or(if is_slow { 16 } else { 256 });
            let length = (total.programs / 2).clamp(4, (each * parallel::threads()).max(4) as u64);
            let start = self.first + total.programs;
            let batch = Vec::from_iter(start..self.programs.min(start.saturating_add(length)));
            let make = |&index: &u64| Arc::new(self.case(index, &languages));
            // A tool is asked about all of a batch at once.
            let ahead = if shared.is_some() { parallel::map(&batch, make) } else { Vec::new() };
            alive.iter().for_each(|it| self.prepare(it, start, &ahead));
            let case = |index: u64| {
                ahead.get((index - start) as usize).map_or_else(|| make(&index), Arc::clone)
            };
            // What comes after a failure is thrown away, and might be another long wait.
            let first_failure = AtomicU64::new(u64::MAX);
            let check = |&index: &u64| {
                let is_wanted = !stop() && index < first_failure.load(Relaxed);
                let report =
                    is_wanted.then(|| self.one(&case(index), &self.all_varied(index, &alive)))?;
                if report.findings.iter().any(is_final) {
                    first_failure.fetch_min(index, Relaxed);
                }
                Some(report)
            };
            for mut report in parallel::map(&batch, check).into_iter().map_while(|report| report) {
                let findings = std::mem::take(&mut report.findings);
                let (index, is_last) = (self.first + total.programs, findings.iter().any(is_final));
                total.add(report);
                for mut finding in findings {
                    let (name, mut is_out) = (finding.analysis.clone(), is_final(&finding));
                    // A tool's finding is of little use half shrunk, and takes a second or two.
                    let is_hurried = !is_slow || finding.kind == FindingKind::Timeout;
                    let shrink = |it: &mut Finding| {
                        self.shrink(&case(index), &self.all_varied(index, &alive), it, &|| {
                            is_hurried && stop()
                        })
                    };
                    match &mut groups {
                        Some(groups) => groups.add(&mut total, finding, is_slow, shrink),
                        None => {
                            shrink(&mut finding);
                            let admitted = total.admit(finding);
                            is_out &= admitted.is_some();
                            total.findings.extend(admitted);
                        }
                    }
                    alive.retain(|it| !is_out || it.to_string() != name && name != agreement::NAME);
                    watch(&mut total);
                }
                // The rest of the batch was checked with analyses that are now out.
                if is_last || is_slow && stop() {
                    break;
                }
            }
            watch(&mut total);
        }
        total
    }

    /// Tells an analysis of the cases from a turn on.
    fn prepare(&self, analysis: &Analysis, start: u64, cases: &[Arc<Case>]) {
        let _asking = crate::support::progress::begin(|| format!("asking {analysis}"));
        let turns = Vec::from_iter((start..).zip(cases));
        let first = |index| self.first_with_same_options(index, analysis);
        let alike = Vec::from_iter(turns.chunk_by(|a, b| first(a.0) == first(b.0)));
        parallel::map(&alike, |turns| {
            self.varied(turns[0].0, analysis)
                .prepare(&Vec::from_iter(turns.iter().filter_map(|it| it.1.program())))
        });
    }

    fn all_varied<'a>(&self, index: u64, analyses: &'a [Analysis]) -> Cow<'a, [Analysis]> {
        match self.varies_options {
            true => analyses.iter().map(|it| self.varied(index, it)).collect(),
            false => analyses.into(),
        }
    }

    /// Each language of the user's own has a program of its own.
    fn one_own(&self, analyses: &[Analysis], case: impl Fn(&Analysis) -> OwnCase) -> Report {
        let mut report = Report::default();
        for analysis in analyses.iter().filter(|it| it.as_own().is_some()) {
            report.add(self.check.examine_own(analysis, &case(analysis)));
        }
        report
    }

    fn shrink(
        &self,
        case: &Case,
        analyses: &[Analysis],
        finding: &mut Finding,
        stop: &dyn Fn() -> bool,
    ) {
        let analysis = analyses.iter().find(|it| it.to_string() == finding.analysis);
        match (analysis.filter(|it| it.as_own().is_some()), case) {
            (Some(analysis), _) => own::shrink(&self.check, analysis, finding, stop),
            (None, Case::Ours(ours)) => {
                shrink_any(&ours.check, analyses, &ours.program, finding, stop)
            }
            (None, Case::Own(_)) => {}
        }
    }

    fn one(&self, case: &Case, analyses: &[Analysis]) -> Report {
        let Generated { program, check, made } = match case {
            Case::Ours(ours) => &**ours,
            &Case::Own(seed) => {
                let case = |it: &Analysis| own::case(&self.check, it, seed, self.generator.size);
                // A campaign counts its turns by the programs in its report.
                return Report { programs: 1, ..self.one_own(analyses, case) };
            }
        };
        let mut report = check.examine(program, analyses);
        if self.takes_census {
            report.census = Census::of(program, made);
        }
        if self.cross_check && program.is_term() {
            report.analyses.push(agreement::declined());
        } else if self.cross_check {
            report.findings.extend(agreement::disagreement(program, &check.exploration));
        }
        report
    }
}
