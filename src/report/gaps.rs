//! Precision as text and as JSON.

use std::fmt::{self, Display, Formatter};

use serde::{Serialize, Serializer};
use serde_json::json;

use super::table::Table;
use super::{FORMAT, Summary, ends, within};
use crate::check::Verdict;
use crate::gaps::{Cause, Counterexample, Fact, Gap, Precision, Share, Survey};
use crate::support::text::{brief, count, join};

impl Display for Cause {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(json!(self).as_str().unwrap_or_default())
    }
}

impl Display for Share {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [complete, gaps, open] = self.percentages();
        write!(f, "{}: {complete} complete, {gaps} gaps, {open} open", count(self.total(), "fact"))
    }
}

impl Share {
    pub(crate) fn percentages(&self) -> [String; 3] {
        [self.complete, self.gaps, self.open]
            .map(|part| format!("{:.1}%", 100.0 * part as f64 / self.total().max(1) as f64))
    }
}

impl Fact {
    /// The subject and its place, as in `x at the exit of 3:1`.
    pub(crate) fn title(&self) -> String {
        let place =
            self.at.as_ref().zip(self.side).map(|(at, side)| format!(" at the {side} of {at}"));
        format!("{}{}", self.subject, place.unwrap_or_default())
    }

    /// The cause of its gap, with the operator.
    pub(crate) fn reason(&self) -> String {
        let reason = self.gap.iter().map(|gap| {
            format!("{}{}", gap.cause, join(gap.operator.iter().map(|op| format!(" in {op}")), ""))
        });
        reason.collect()
    }
}

impl Gap {
    /// The proof, with the bounds that it rests on.
    pub(crate) fn basis(&self) -> String {
        let range = self.input_range.clone().map(|[low, high]| low..=high);
        format!("{}{}", self.proof, within(range.as_ref()))
    }
}

impl Display for Fact {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "gap: {}: {}", self.title(), self.reason())?;
        let mut table = Table::default();
        table.row(["  answer", &brief(&self.answer, 400)]);
        if let Some(gap) = &self.gap {
            table.row(["  best", &brief(&gap.best, 400)]);
            table.row(["  proof", &gap.basis()]);
        }
        table.fmt(f)
    }
}

impl Precision {
    /// A failure only if the analysis is unsound, and inconclusive if there are no facts.
    pub fn verdict(&self) -> Verdict {
        match self.check.verdict() {
            Verdict::Fail => Verdict::Fail,
            _ if self.facts.is_empty() => Verdict::Inconclusive,
            _ => Verdict::Pass,
        }
    }

    /// A gap is a proof that no run comes to some state.
    fn assumed(&self) -> impl Iterator<Item = &String> {
        let is_proved = self.exhaustive || self.share().gaps > 0;
        self.check.assumptions.iter().filter(move |_| is_proved)
    }

    pub(crate) fn summary(&self) -> Summary {
        let Share { complete, gaps, open, .. } = self.share();
        let verdict = match self.verdict() {
            Verdict::Fail => return self.check.summary(),
            Verdict::Inconclusive if self.check.is_in_doubt() => return self.check.summary(),
            Verdict::Inconclusive => "inconclusive: it has no facts that could be measured".into(),
            Verdict::Pass if self.exact => "exact for this program".into(),
            Verdict::Pass if self.is_complete() => "complete for this program".into(),
            Verdict::Pass if gaps == 0 => "no gap was proved".into(),
            Verdict::Pass => format!("{} first appear", count(self.origins().count(), "gap"))
                .replace("gap first appear", "gap first appears"),
        };
        let range = within(self.check.input_range.as_ref());
        let runs = if self.exhaustive { "every run" } else { "a sample of runs" };
        let (facts, gaps) = (count(self.facts.len(), "fact"), count(gaps, "gap"));
        Summary {
            headline: format!("{}: {verdict}", self.analysis),
            figures: format!("{facts}: {complete} complete, {gaps}, {open} open; {runs}{range}"),
            remarks: self.assumed().map(|it| format!("assumes that {it}")).collect(),
        }
    }
}

impl Display for Precision {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.check.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        let mut heirs = vec![0; self.facts.len()];
        self.facts
            .iter()
            .filter_map(|fact| fact.gap.as_ref()?.origin)
            .for_each(|origin| heirs[origin] += 1);
        for (fact, heirs) in self
            .facts
            .iter()
            .zip(heirs)
            .filter(|(fact, _)| fact.gap.as_ref().is_some_and(|gap| gap.origin.is_none()))
        {
            let inherited = (heirs > 0).then(|| {
                format!("  {} inherit it\n", count(heirs, "more fact"))
                    .replace("fact inherit", "fact inherits")
            });
            writeln!(f, "{fact}{}", inherited.unwrap_or_default())?;
        }
        self.summary().fmt(f)
    }
}

/// The document that `absound gaps --format json` prints.
impl Serialize for Precision {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut document = json!({
            "format": FORMAT,
            "verdict": self.verdict(),
            "analysis": self.analysis,
            "exhaustive": self.exhaustive,
            "input_range": ends(self.check.input_range.as_ref()),
            "complete": self.is_complete(),
            "exact": self.exact,
            "share": self.share(),
            "facts": self.facts,
            "analyses": self.check.tallies(),
            "findings": self.check.findings,
        });
        if self.assumed().next().is_some() {
            document["assumes"] = json!(self.check.assumptions);
        }
        document.serialize(serializer)
    }
}

impl Display for Counterexample {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.analysis, self.fact)?;
        self.source.lines().try_for_each(|line| writeln!(f, "    | {line}"))
    }
}

impl Survey {
    /// A heading row, and a row for each analysis.
    pub(crate) fn grid(&self) -> Vec<Vec<String>> {
        let rows = self.shares.iter().filter(|(_, share)| share.total() > 0);
        let rows = rows.map(|(name, share)| {
            [name.clone(), share.total().to_string()]
                .into_iter()
                .chain(share.percentages())
                .collect()
        });
        [["analysis", "facts", "complete", "gaps", "open"].map(String::from).into()]
            .into_iter()
            .chain(rows)
            .collect()
    }
}

impl Display for Survey {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.counterexamples.iter().try_for_each(|example| writeln!(f, "{example}"))?;
        let mut table = Table::default();
        self.grid().into_iter().for_each(|row| table.row(row));
        write!(f, "{table}\n{}", self.check)
    }
}

/// The document that `absound fuzz --gaps --format json` prints.
impl Serialize for Survey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut document = json!(self.check);
        let shares = self.shares.iter().map(|(name, share)| (name.clone(), json!(share)));
        document["shares"] = serde_json::Value::Object(shares.collect());
        document["counterexamples"] = json!(self.counterexamples);
        document.serialize(serializer)
    }
}
