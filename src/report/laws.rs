//! The outcomes of laws, as text and as JSON.

use std::fmt::{self, Display, Formatter};

use serde::{Serialize, Serializer};
use serde_json::json;

use super::table::{FAILED, Table};
use super::{FORMAT, Summary};
use crate::check::Verdict;
use crate::laws::{LawOutcome, LawReport, LawStatus};
use crate::support::text::{self, count, distinct};

impl Display for LawStatus {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            LawStatus::Proved => "proved",
            LawStatus::Held => "held",
            LawStatus::Refuted => "refuted",
            LawStatus::Untested => "untested",
        })
    }
}

impl LawOutcome {
    /// The law, and its operator if it has one.
    pub(crate) fn title(&self) -> String {
        text::join([&self.law].into_iter().chain(&self.operator), " ")
    }
}

impl Display for LawOutcome {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: ", self.domain, self.title())?;
        match (&self.counterexample, self.status) {
            (Some(counterexample), _) => write!(f, "refuted by {counterexample}")?,
            (None, _) if self.is_out_of_time => {
                f.write_str("the time ran out before it was tested")?
            }
            (None, LawStatus::Untested) => f.write_str("no case met its premise")?,
            (None, status) => write!(f, "{status} on {}", count(self.cases, "case"))?,
        }
        self.program
            .iter()
            .flat_map(|it| it.lines())
            .try_for_each(|line| write!(f, "\n    | {line}"))
    }
}

impl LawReport {
    /// A heading row, and then a row for each law with a column for each domain. Laws of operators
    /// come last, together by law.
    pub(crate) fn grid(&self) -> Vec<Vec<String>> {
        let domains = distinct(self.laws.iter().map(|it| &it.domain));
        let ids = distinct(self.laws.iter().map(|it| &it.law));
        let mut laws: Vec<_> = self.laws.iter().collect();
        laws.sort_by_key(|it| (it.operator.is_some(), ids.iter().position(|id| **id == it.law)));
        let rows = distinct(laws.iter().map(|it| it.title())).into_iter().map(|title| {
            let cells = domains.iter().map(|domain| {
                // Two operators may have one name, and the first must not hide a failure of the second.
                let named = laws.iter().filter(|it| it.domain == **domain && it.title() == title);
                match named.min_by_key(|it| !it.is_failure()) {
                    Some(outcome) if outcome.is_failure() => FAILED.into(),
                    Some(outcome) => outcome.status.to_string(),
                    None => String::new(),
                }
            });
            [title.clone()].into_iter().chain(cells).collect()
        });
        let heading = ["law".to_owned()].into_iter().chain(domains.iter().map(|it| it.to_string()));
        [heading.collect()].into_iter().chain(rows).collect()
    }

    /// The verdict and the counts, on one line.
    pub(crate) fn summary(&self) -> Summary {
        let verdict = match self.verdict() {
            Verdict::Pass => "pass: no required law was refuted".into(),
            Verdict::Fail => {
                format!("fail: {} refuted", count(self.failures().count(), "required law"))
            }
            Verdict::Inconclusive => "inconclusive: a required law could not be tested".into(),
        };
        let figures = [LawStatus::Proved, LawStatus::Held, LawStatus::Refuted, LawStatus::Untested]
            .map(|status| {
                format!("{} {status}", self.laws.iter().filter(|it| it.status == status).count())
            });
        let figures = format!("{}, seed {}", figures.join(", "), self.seed);
        Summary { headline: verdict, figures, remarks: Vec::new() }
    }

    /// What stands in the way of a pass, the summary, and a test to paste.
    pub(crate) fn conclusion(&self) -> String {
        let obstacle =
            if self.verdict() == Verdict::Fail { LawStatus::Refuted } else { LawStatus::Untested };
        let test = self.failures().next().and_then(|it| it.test.as_ref());
        let unmet = |it: &&LawOutcome| it.required && it.status == obstacle;
        self.laws
            .iter()
            .filter(unmet)
            .map(|it| format!("{it}\n\n"))
            .chain([self.summary().to_string()])
            .chain(test.map(|it| format!("\n\nThis test repeats the first failure:\n\n{it}")))
            .collect()
    }
}

impl Display for LawReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut table = Table::default();
        self.grid().into_iter().for_each(|row| table.row(row));
        writeln!(f, "{table}")?;
        let facts = self.laws.iter().filter(|it| it.status == LawStatus::Refuted && !it.required);
        let facts = text::join(facts, "\n");
        if !facts.is_empty() {
            writeln!(f, "Refuted, but not required:\n{facts}\n")?;
        }
        f.write_str(&self.conclusion())
    }
}

/// The document that `absound laws --format json` prints.
impl Serialize for LawReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let seed = crate::int::Int::from(i128::from(self.seed));
        json!({"format": FORMAT, "verdict": self.verdict(), "seed": seed, "laws": self.laws})
            .serialize(serializer)
    }
}
