//! What a check or a campaign comes to.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use serde::Serialize;

use super::{Finding, InvariantResult, PropertyResult, PropertyStatus};
use crate::analysis::{Analysis, NoAnswer};
use crate::concrete::Cut;
use crate::explore::Coverage;
use crate::int::Int;
use crate::ir::Program;
use crate::support::guard::Panic;

/// An analyzer may give a new reason for each program. The first so many in alphabetical order are counted, so
/// that the order of the programs makes no difference.
const MOST_REASONS: usize = 100;

/// The result in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Something was checked, and no violation was found.
    Pass,
    /// There is a finding.
    Fail,
    /// Nothing was checked, or [this crate went wrong](Tally::harness_fault), or a counterexample did not replay:
    /// a solver's in the interpreter, or the interpreter's when compiled.
    Inconclusive,
}

/// How it is known that no run at all is left uncovered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// Every state of every run was seen.
    Exhaustive,
    /// An SMT solver showed it, where not every state was seen.
    Smt,
}

/// What was found, and how much was looked at. It displays as a report for people.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[must_use = "a report holds findings, and fails nothing by itself; see `Report::assert_pass`"]
pub struct Report {
    /// The number of programs.
    pub programs: u64,
    /// The number of runs of them.
    pub runs: u64,
    /// How many of the runs ended with no fault and no cut.
    pub normal_runs: u64,
    /// The number of points in the programs.
    pub points: u64,
    /// How many of the points some run reached.
    pub points_reached: u64,
    /// The failures that were found.
    pub findings: Vec<Finding>,
    /// How many more were muted, as members of groups that a campaign was told of.
    pub known: u64,
    /// The bounds on inputs and start values, if there were any. A proof holds only within them.
    pub input_range: Option<RangeInclusive<Int>>,
    /// The analyses that were left out altogether, because they take another language.
    pub left_out: Vec<String>,
    /// What became of each invariant, if a correctness witness was checked.
    pub invariants: Vec<InvariantResult>,
    /// What became of each property, if verification tasks were checked.
    pub properties: Vec<PropertyResult>,
    pub(crate) analyses: Vec<Tally>,
    /// The shapes in a campaign's programs.
    pub(crate) census: crate::generate::Census,
    /// The seed of a campaign.
    pub(crate) seed: Option<u64>,
    /// What the runs of the programs take for granted.
    pub(crate) assumptions: BTreeSet<String>,
    /// A limit that cut some run.
    pub(crate) cut: Option<Cut>,
}

/// How much one analysis was checked.
#[derive(Clone, Debug, PartialEq, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// The analysis, with its options.
    pub analysis: String,
    /// How many times a run was held against its answer.
    pub checks: u64,
    /// The number of programs for which every run was covered.
    pub proved: u64,
    /// The number of programs about which it claimed nothing.
    pub skipped: u64,
    /// Why it claimed nothing about the first of those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub declined: Option<String>,
    /// How many of those each reason accounts for. At most 100 reasons are counted.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub reasons: BTreeMap<String, u64>,
    /// How many of `skipped` it was left out of, because it passed the [limit of work](crate::Check::max_work).
    #[serde(default, skip_serializing_if = "is_zero")]
    pub over_work_limit: u64,
    /// How many of `proved` an SMT solver proved.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub proved_by_solver: u64,
    /// Why a solver gave no proof for a program, if it was asked and did not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unproved: Option<String>,
    /// A solver's counterexample that turned out to be none. That is a fault in this crate or in the solver.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unreplayed: Option<String>,
    /// The reproducer of a finding that a compiler did not confirm. That is not held against the analysis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unconfirmed: Option<String>,
    /// What went wrong in this crate itself, such as a panic outside the analysis. That is not held against it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harness_fault: Option<String>,
    /// Whether it has a language of its own, and so programs that no other analysis is checked on.
    #[serde(skip)]
    pub(crate) has_own_language: bool,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Tally {
    pub(crate) fn new(analysis: &Analysis) -> Tally {
        Tally {
            has_own_language: analysis.as_own().is_some(),
            ..Tally::named(analysis.to_string())
        }
    }

    pub(crate) fn named(analysis: String) -> Tally {
        Tally {
            analysis,
            checks: 0,
            proved: 0,
            skipped: 0,
            declined: None,
            reasons: BTreeMap::new(),
            over_work_limit: 0,
            proved_by_solver: 0,
            unproved: None,
            unreplayed: None,
            unconfirmed: None,
            harness_fault: None,
            has_own_language: false,
        }
    }

    /// It claims nothing about the one program.
    pub(super) fn decline(&mut self, why: String) {
        (self.skipped, self.declined, self.reasons) = (1, Some(why.clone()), [(why, 1)].into());
    }

    /// Adds the tally of other programs.
    fn add(&mut self, other: Tally) {
        self.checks += other.checks;
        self.proved += other.proved;
        self.skipped += other.skipped;
        self.over_work_limit += other.over_work_limit;
        self.proved_by_solver += other.proved_by_solver;
        self.unproved = self.unproved.take().or(other.unproved);
        self.unreplayed = self.unreplayed.take().or(other.unreplayed);
        self.unconfirmed = self.unconfirmed.take().or(other.unconfirmed);
        self.harness_fault = self.harness_fault.take().or(other.harness_fault);
        self.declined = self.declined.take().or(other.declined);
        for (why, count) in other.reasons {
            *self.reasons.entry(why).or_default() += count;
        }
        while self.reasons.len() > MOST_REASONS {
            self.reasons.pop_last();
        }
    }

    /// Adds the tally of the same answer's other claims about the same program.
    pub(super) fn add_other_half(&mut self, other: Tally) {
        let (proved, by_solver) = (self.proved.min(other.proved), other.proved_by_solver);
        self.add(other);
        (self.proved, self.proved_by_solver) = (proved, proved.min(by_solver));
    }

    /// A proof is a check too, even of a claim that no sampled run came to.
    pub(super) fn set_attempt(&mut self, attempt: Option<super::proof::Attempt>) {
        use super::proof::Attempt::*;
        (self.proved_by_solver, self.unproved, self.unreplayed) = (0, None, None);
        match attempt {
            Some(Proved) => {
                (self.checks, self.proved, self.proved_by_solver) = (self.checks + 1, 1, 1)
            }
            Some(Open(why)) => self.unproved = Some(why),
            Some(Unreplayed(run)) => self.unreplayed = Some(run),
            None => {}
        }
    }

    pub(super) fn set(&mut self, checks: u64, proved: bool) {
        (self.checks, self.proved) = (checks, u64::from(proved && checks > 0));
    }
}

impl Report {
    /// The result in one word.
    pub fn verdict(&self) -> Verdict {
        match self.checks() {
            _ if !self.findings.is_empty() => Verdict::Fail,
            _ if self.is_in_doubt() => Verdict::Inconclusive,
            0 => Verdict::Inconclusive,
            _ if self.properties.iter().any(|it| it.status == PropertyStatus::Inconclusive) => {
                Verdict::Inconclusive
            }
            _ if self.unchecked_languages().next().is_some() => Verdict::Inconclusive,
            // A run that lacks the input for its arguments ends before its first point.
            _ if self.runs > 0
                && self.points > 0
                && self.points_reached == 0
                && self.analyses.iter().all(|it| it.proved == 0) =>
            {
                Verdict::Inconclusive
            }
            _ => Verdict::Pass,
        }
    }

    /// The analyses of a user's own languages for which nothing was checked. One of ours may have nothing to say of a
    /// program, as `null` of one with no pointer, but these were given programs that are made for them.
    pub(crate) fn unchecked_languages(&self) -> impl Iterator<Item = &String> {
        let tallies = self.analyses.iter().filter(|it| it.has_own_language && it.checks == 0);
        tallies.map(|it| &it.analysis)
    }

    /// Whether something went wrong that is not the fault of an analysis.
    pub(crate) fn is_in_doubt(&self) -> bool {
        let doubts = self
            .analyses
            .iter()
            .flat_map(|it| [&it.unreplayed, &it.unconfirmed, &it.harness_fault]);
        doubts.flatten().next().is_some()
    }

    /// How much each analysis was checked.
    ///
    /// ```
    /// let report = absound::Campaign::new().programs(10).run(&["sign".parse()?]);
    /// assert_eq!(report.tallies()[0].checks, report.checks());
    /// # Ok::<(), absound::SpecError>(())
    /// ```
    pub fn tallies(&self) -> &[Tally] {
        &self.analyses
    }

    /// How many times something that a run did was held against something that an analysis said.
    pub fn checks(&self) -> u64 {
        self.analyses.iter().map(|tally| tally.checks).sum()
    }

    /// How every analysis was found sound for every run of every program, if not only for a sample.
    pub fn proof(&self) -> Option<Proof> {
        let is_proved = self.verdict() == Verdict::Pass
            && self.analyses.iter().all(|it| it.proved == self.programs);
        let needed_solver = self.analyses.iter().any(|it| it.proved_by_solver > 0);
        is_proved.then_some(if needed_solver { Proof::Smt } else { Proof::Exhaustive })
    }

    /// What the [proof](Self::proof) rests on, in a sentence each. A real C program may do several things where a run
    /// does one, as when it calls a function that has no body.
    pub fn assumes(&self) -> Vec<&str> {
        self.proof().iter().flat_map(|_| &self.assumptions).map(String::as_str).collect()
    }

    /// Whether the [proof](Self::proof) is that every state was seen.
    pub fn is_exhaustive(&self) -> bool {
        self.proof() == Some(Proof::Exhaustive)
    }

    /// For tests.
    ///
    /// # Panics
    ///
    /// With the whole report, unless the verdict is a pass.
    #[track_caller]
    pub fn assert_pass(&self) {
        assert!(self.verdict() == Verdict::Pass, "\n{self}");
    }

    /// For a fuzz target, where some bytes are bound to make a program with nothing to check.
    ///
    /// # Panics
    ///
    /// With the whole report, if there is a finding.
    #[track_caller]
    pub fn assert_no_finding(&self) {
        assert!(self.findings.is_empty(), "\n{self}");
    }

    pub(crate) fn tally(&mut self, analysis: &Analysis) -> &mut Tally {
        let name = analysis.to_string();
        let tally = self.analyses.iter_mut().find(|tally| tally.analysis == name);
        tally.expect("every analysis has a tally from the start")
    }

    /// Notes why an analysis has no answer, and gives the finding if that is one.
    pub(super) fn attribute(
        &mut self,
        analysis: &Analysis,
        program: &Program,
        why: NoAnswer,
    ) -> Option<Finding> {
        match why {
            NoAnswer::Diverged(point, blame) => {
                return Some(Finding::divergence(analysis, program, point, blame));
            }
            NoAnswer::Failed(failure) => return Some(Finding::failure(analysis, program, failure)),
            NoAnswer::Declined(why) => self.tally(analysis).decline(why),
            NoAnswer::OverBudget => {
                let tally = self.tally(analysis);
                tally.decline("it was left out, since it passed the limit of work".into());
                tally.over_work_limit = 1;
            }
            NoAnswer::HarnessFault(what) => {
                let tally = self.tally(analysis);
                (tally.proved, tally.proved_by_solver, tally.harness_fault) = (0, 0, Some(what));
            }
        }
        None
    }

    pub(crate) fn add_panic(&mut self, analysis: &Analysis, program: &Program, panic: &Panic) {
        let finding = self.attribute(analysis, program, NoAnswer::of_panic(panic, false, program));
        self.findings.extend(finding);
    }

    /// Gives the finding back, unless a compiler has gone against it.
    pub(crate) fn admit(&mut self, finding: Finding) -> Option<Finding> {
        if finding.confirmed != Some(false) {
            return Some(finding);
        }
        let tally = self.analyses.iter_mut().find(|it| it.analysis == finding.analysis)?;
        tally.unconfirmed = tally.unconfirmed.take().or(finding.reproducer);
        tally.harness_fault = tally.harness_fault.take().or(finding.rejection.map(|complaint| {
            format!("a run went against a claim, but the reproducer that absound wrote does not compile: {complaint}")
        }));
        None
    }

    pub(super) fn set_coverage(&mut self, coverage: &Coverage) {
        (self.runs, self.normal_runs, self.cut) = (coverage.runs, coverage.returned, coverage.cut);
        self.points_reached = coverage.reached.count_ones(..) as u64;
    }

    /// Adds the report on other programs.
    pub(crate) fn add(&mut self, other: Report) {
        self.programs += other.programs;
        self.runs += other.runs;
        self.normal_runs += other.normal_runs;
        self.points += other.points;
        self.points_reached += other.points_reached;
        self.known += other.known;
        self.cut = self.cut.or(other.cut);
        self.census.add(other.census);
        self.assumptions.extend(other.assumptions);
        self.findings.extend(other.findings);
        self.invariants.extend(other.invariants);
        self.properties.extend(other.properties);
        for tally in other.analyses {
            match self.analyses.iter_mut().find(|known| known.analysis == tally.analysis) {
                Some(known) => known.add(tally),
                None => self.analyses.push(tally),
            }
        }
        self.input_range = self.input_range.take().or(other.input_range);
        for name in other.left_out {
            self.left_out.extend((!self.left_out.contains(&name)).then_some(name));
        }
        self.left_out.retain(|name| self.analyses.iter().all(|tally| tally.analysis != *name));
    }

    /// Adds the report of other analyses on the same program, which had the same runs or some of them.
    pub(crate) fn add_beside(&mut self, other: Report) {
        (self.runs, self.normal_runs) =
            (self.runs, self.normal_runs).max((other.runs, other.normal_runs));
        self.points_reached = self.points_reached.max(other.points_reached);
        self.cut = self.cut.or(other.cut);
        self.analyses.extend(other.analyses);
        self.findings.extend(other.findings);
    }
}
