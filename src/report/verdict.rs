//! The report of a check or a campaign, as text and as JSON.

use std::fmt::{self, Display, Formatter};

use serde::{Serialize, Serializer};
use serde_json::json;

use super::{FORMAT, Summary, ends, within};
use crate::check::{Report, Tally, Verdict};

use crate::support::text::{count, join};

const UNCONFIRMED: &str = "no verdict: a run went against a claim, but its reproducer did not fail when it \
                           was compiled; `--format json` shows that file";

/// The most reasons to name for the programs that one analysis declined.
const MOST_NAMED: usize = 5;

impl Tally {
    /// Why it claims nothing about some programs, the commonest reason first.
    pub(crate) fn why_declined(&self) -> Option<String> {
        let first = self.declined.as_ref()?;
        if self.skipped == 1 || self.reasons.get(first) == Some(&self.skipped) {
            return Some(first.clone());
        }
        // A shard that was saved without `reasons` has only the first.
        if self.reasons.is_empty() {
            return Some(format!("for the first, {first}"));
        }
        let mut reasons = Vec::from_iter(&self.reasons);
        reasons.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
        reasons.truncate(MOST_NAMED);
        let rest = self.skipped.saturating_sub(reasons.iter().map(|&(_, count)| count).sum());
        let named = reasons.iter().map(|(why, count)| format!("{why} ({count})"));
        Some(join(named.chain((rest > 0).then(|| format!("other reasons ({rest})"))), "; "))
    }
}

impl Report {
    /// The verdict and how much was looked at.
    pub(crate) fn summary(&self) -> Summary {
        let range = within(self.input_range.as_ref());
        let unchecked = join(self.unchecked_languages(), ", ");
        let verdict = match self.verdict() {
            _ if let Some(headline) = self.status_headline() => headline,
            Verdict::Fail => format!("fail: {}", count(self.findings.len(), "finding")),
            Verdict::Inconclusive
                if let Some(run) = self.analyses.iter().find_map(|it| it.unreplayed.as_ref()) =>
            {
                format!(
                    "no verdict: THE SOLVER'S COUNTEREXAMPLE {run} DOES NOT REPLAY, which is a fault in absound or in the solver"
                )
            }
            Verdict::Inconclusive if self.analyses.iter().any(|it| it.harness_fault.is_some()) => {
                "no verdict: absound itself went wrong".into()
            }
            Verdict::Inconclusive if self.is_in_doubt() => UNCONFIRMED.into(),
            Verdict::Inconclusive if self.checks() > 0 && !unchecked.is_empty() => {
                format!("inconclusive: nothing could be checked for {unchecked}")
            }
            Verdict::Inconclusive => "inconclusive: nothing could be checked".into(),
            Verdict::Pass if self.known > 0 => "pass: no new violation found".into(),
            Verdict::Pass if self.proof().is_none() => "pass: no violation found".into(),
            Verdict::Pass if self.programs == 1 => format!("pass: sound for this program{range}"),
            Verdict::Pass => format!("pass: sound for these programs{range}"),
        };
        let mut figures = vec![count(self.runs, "run"), count(self.checks(), "check")];
        // Where most runs fault or are cut, a pass is worth less than the count of runs suggests.
        let is_thin = self.verdict() == Verdict::Pass && self.normal_runs * 2 < self.runs;
        if is_thin && self.seed.is_none() {
            figures.insert(1, format!("{} ended normally", self.normal_runs));
        }
        if self.programs != 1 || self.seed.is_some() {
            figures.insert(0, count(self.programs, "program"));
        }
        match self.seed {
            Some(seed) => {
                let normal = 100 * self.normal_runs / self.runs.max(1);
                let reached = (100 * self.points_reached).checked_div(self.points);
                figures.push(format!("{normal}% of runs ended normally"));
                figures.extend(reached.map(|it| format!("{it}% of points reached")));
                figures.push(format!("seed {seed}"));
            }
            None if self.points == 0 => {}
            None => figures.push(format!(
                "{} of {} reached",
                self.points_reached,
                count(self.points, "point")
            )),
        }
        let failed = |name: &str| self.findings.iter().any(|finding| finding.analysis == name);
        let idle = self
            .analyses
            .iter()
            .filter(|it| it.checks == 0 && !failed(&it.analysis) && it.skipped == 0);
        let idle: Vec<_> = idle.collect();
        if !idle.is_empty() && self.verdict() != Verdict::Inconclusive {
            figures.push(format!(
                "nothing to check for {}",
                join(idle.iter().map(|it| &it.analysis), ", ")
            ));
        }
        if !self.left_out.is_empty() {
            figures.push(format!("left out for their language: {}", join(&self.left_out, ", ")));
        }
        let is_only_over = |it: &&Tally| it.over_work_limit > 0 && it.over_work_limit == it.skipped;
        let over = self.analyses.iter().filter(is_only_over).map(|it| match self.programs {
            1 => it.analysis.clone(),
            _ => format!("{} (on {})", it.analysis, count(it.skipped, "program")),
        });
        let over = Some(join(over, ", ")).filter(|it| !it.is_empty());
        figures.extend(over.map(|it| format!("left out for passing the limit of work: {it}")));
        for tally in self.analyses.iter().filter(|it| !is_only_over(it)) {
            let programs = if self.programs == 1 {
                String::new()
            } else {
                format!(" about {}", count(tally.skipped, "program"))
            };
            figures.extend(
                tally
                    .why_declined()
                    .map(|why| format!("{} claims nothing{programs}: {why}", tally.analysis)),
            );
        }
        let is_hidden =
            is_thin && self.proof().is_none() || self.checks() == 0 && self.findings.is_empty();
        let cut = self.cut.filter(|_| is_hidden && self.seed.is_none());
        let faults = self.analyses.iter().filter_map(|it| {
            let what = it.harness_fault.as_ref()?.trim_end().replace('\n', "\n    ");
            Some(format!("a fault in absound, and not in {}: {what}", it.analysis))
        });
        let assumes = self.assumed().map(|it| format!("assumes that {it}"));
        let cut = cut.map(|cut| format!("a run was cut: {cut}"));
        let is_unsaid = self.has_proved_status() && !verdict.contains(&range);
        let remarks = self
            .status_totals()
            .chain(is_unsaid.then(|| format!("`proved` is for every run{range}")))
            .chain(cut)
            .chain(self.attempts())
            .chain(assumes)
            .chain(faults)
            .collect();
        Summary { headline: verdict, figures: join(figures, ", "), remarks }
    }

    /// What any proof rests on, even if only some analyses or programs have one.
    fn assumed(&self) -> impl Iterator<Item = &String> {
        let is_said = self.proof().is_some()
            || self.has_proved_status()
            || self.analyses.iter().any(|it| it.proved_by_solver > 0);
        self.assumptions.iter().filter(move |_| is_said)
    }

    /// What a solver proved, and why not more. Analyses of which the same is to be said share a line.
    fn attempts(&self) -> Vec<String> {
        let outcome = |tally: &Tally| match (&tally.unproved, self.programs) {
            (None, _) => (tally.proved_by_solver > 0).then(|| "proved by the solver".to_owned()),
            (Some(why), 1) => Some(format!("not proved: {why}")),
            (Some(why), all) => Some(format!(
                "proved for {} of {all} programs; for the first of the rest, {why}",
                tally.proved
            )),
        };
        let outcomes = crate::support::text::distinct(self.analyses.iter().filter_map(outcome));
        let line = |text: String| {
            let alike = self.analyses.iter().filter(|it| outcome(it).as_ref() == Some(&text));
            format!("{}: {text}", join(alike.map(|it| &it.analysis), ", "))
        };
        outcomes.into_iter().map(line).collect()
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        if self.known > 0 {
            writeln!(f, "known: {} muted", count(self.known, "finding"))?;
        }
        write!(f, "{}{}", self.statuses(), self.summary())
    }
}

/// The document that `absound check --format json` prints.
impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut document = json!({
            "format": FORMAT,
            "verdict": self.verdict(),
            "exhaustive": self.is_exhaustive(),
            "input_range": ends(self.input_range.as_ref()),
            "seed": self.seed.map(|seed| crate::int::Int::from(i128::from(seed))),
            "programs": self.programs,
            "runs": self.runs,
            "normal_runs": self.normal_runs,
            "checks": self.checks(),
            "points": self.points,
            "points_reached": self.points_reached,
            "analyses": self.analyses,
            "left_out": self.left_out,
            "findings": self.findings,
        });
        if let Some(proof) = self.proof() {
            document["proof"] = json!(proof);
        }
        let has_proof = self.has_proved_status() || self.analyses.iter().any(|it| it.proved > 0);
        if !self.assumptions.is_empty() && has_proof {
            document["assumes"] = json!(self.assumptions);
        }
        if !self.invariants.is_empty() {
            document["invariants"] = json!(self.invariants);
        }
        if !self.properties.is_empty() {
            document["properties"] = json!(self.properties);
        }
        if self.known > 0 {
            document["known"] = self.known.into();
        }
        document.serialize(serializer)
    }
}
