//! What checking the laws comes to.

use serde::Serialize;

use crate::check::Verdict;
use crate::support::watchdog::Hang;

/// How one law fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum LawStatus {
    /// It held, and every case was tried.
    Proved,
    /// It held on the cases that were tried.
    Held,
    /// There is a counterexample.
    Refuted,
    /// No case met its premise, or there was time for none.
    Untested,
}

/// One law of one domain.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LawOutcome {
    /// The name of the domain.
    pub domain: String,
    /// The id of the law, such as `join-upper`.
    pub law: String,
    /// The operator, if the law is about one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operator: Option<String>,
    /// Whether refuting it is a failure, as a panic always is. Other laws are facts about precision.
    pub required: bool,
    /// How it fared.
    pub status: LawStatus,
    /// How many cases met its premise.
    pub cases: u64,
    /// The operands that refute it, and how.
    pub counterexample: Option<String>,
    /// For an unsound operator, a TIP program on which the domain's analysis is wrong, if one was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    /// For a failure of a domain of your own, a Rust test that fails for as long as the fault is there.
    #[serde(skip)]
    pub test: Option<String>,
    /// Whether it is untested because its share of a time budget ran out.
    #[serde(skip)]
    pub(crate) is_out_of_time: bool,
}

impl LawOutcome {
    /// Whether it is required, and refuted.
    pub fn is_failure(&self) -> bool {
        self.required && self.status == LawStatus::Refuted
    }

    /// Whether this is its id, or its id and its operator.
    pub(super) fn is_called(&self, name: &str) -> bool {
        name == self.law || name == self.title()
    }
}

/// The outcome of every law. It displays as a report for people.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a report fails nothing by itself; see `LawReport::assert_pass`"]
pub struct LawReport {
    /// The laws, in the order they were checked.
    pub laws: Vec<LawOutcome>,
    /// The seed of the random cases.
    pub seed: u64,
}

impl LawReport {
    /// Nothing else is known of a domain one of whose methods does not return.
    pub(super) fn of_hang(domain: &str, hang: &Hang, seed: u64) -> LawReport {
        let law = LawOutcome {
            domain: domain.to_owned(),
            law: "terminates".into(),
            operator: Some(hang.method.into()),
            required: true,
            status: LawStatus::Refuted,
            cases: 1,
            counterexample: Some(hang.to_string()),
            program: None,
            test: None,
            is_out_of_time: false,
        };
        LawReport { laws: vec![law], seed }
    }

    /// The outcome of a law.
    pub fn law(&self, id: &str, operator: Option<&str>) -> Option<&LawOutcome> {
        self.laws.iter().find(|it| it.law == id && it.operator.as_deref() == operator)
    }

    /// The required laws that were refuted.
    pub fn failures(&self) -> impl Iterator<Item = &LawOutcome> {
        self.laws.iter().filter(|it| it.is_failure())
    }

    /// The result in one word. It is inconclusive if a required law could not be tested.
    pub fn verdict(&self) -> Verdict {
        if self.failures().next().is_some() {
            Verdict::Fail
        } else if self.laws.iter().any(|it| it.required && it.status == LawStatus::Untested) {
            Verdict::Inconclusive
        } else {
            Verdict::Pass
        }
    }

    /// For tests.
    ///
    /// # Panics
    ///
    /// With the failures and the seed, unless the verdict is a pass.
    #[track_caller]
    pub fn assert_pass(&self) {
        assert!(self.verdict() == Verdict::Pass, "\n{}", self.conclusion());
    }
}
