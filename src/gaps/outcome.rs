//! What measuring precision comes to.

use serde::Serialize;

use crate::check::Report;
use crate::int::Int;
use crate::ir::{PointId, Side};
use crate::syntax::Language;

/// How one fact compares with the best that its domain could say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Completeness {
    /// What runs were seen to do already abstracts to the answer.
    Complete,
    /// It is proved that the domain could say more.
    Gap,
    /// Neither is known.
    Open,
}

/// The first source of loss, in this order, without which a gap closes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// An operator's table is not the best possible.
    ImpreciseOperator,
    /// Even the best table loses.
    IncompleteOperator,
    /// Values that depend on each other are taken to be independent.
    LostRelation,
    /// A branch that no run takes is followed.
    InfeasiblePath,
    /// A bound is lost at a loop head.
    Widening,
    /// Calls share a context.
    MergedContext,
    /// A pointer is given targets that it never has.
    WeakUpdate,
    /// None of these closes it.
    Unknown,
}

/// What an analysis says of one subject, at one place or in the whole program.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fact {
    /// The point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
    /// The side of the point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
    /// A variable, an expression, a cell or a call. For a relational domain, `all` is the whole state.
    pub subject: String,
    /// How the answer compares with the best.
    pub status: Completeness,
    /// The answer.
    #[serde(rename = "abstract")]
    pub answer: String,
    /// What the runs that were made abstract to.
    pub seen: String,
    /// The rest, if it is a gap.
    #[serde(flatten)]
    pub gap: Option<Gap>,
    #[serde(skip)]
    pub(crate) point: Option<PointId>,
}

/// What is known of a gap.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// The best answer that is proved.
    pub best: String,
    /// `exhaustive`, `smt`, or the stronger analysis that proves it.
    pub proof: String,
    /// The least and the greatest input and start value, if the proof assumes such bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_range: Option<[Int; 2]>,
    /// Why it arises, where it first does.
    pub cause: Cause,
    /// The operator, if the cause lies in one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operator: Option<String>,
    /// If it is inherited, the index of the fact where it first appears.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<usize>,
}

/// The precision of one analysis on one program. It displays as a report for people.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Precision {
    /// The analysis, with its options.
    pub analysis: String,
    /// The language of the program.
    pub language: Language,
    /// The program.
    pub source: String,
    /// Every fact, in text order. There are none if the analysis is unsound here.
    pub facts: Vec<Fact>,
    /// Whether every run was covered.
    pub exhaustive: bool,
    /// Whether it is proved that the answer stands for the real states and no others.
    pub exact: bool,
    /// The check of soundness, without which precision means nothing.
    pub check: Report,
}

/// How many facts have each status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// The number that are [`Completeness::Complete`].
    pub complete: u64,
    /// The number that are [`Completeness::Gap`].
    pub gaps: u64,
    /// The number that are [`Completeness::Open`].
    pub open: u64,
}

impl Precision {
    /// How many facts have each status.
    pub fn share(&self) -> Share {
        let count = |status| self.facts.iter().filter(|fact| fact.status == status).count() as u64;
        Share {
            complete: count(Completeness::Complete),
            gaps: count(Completeness::Gap),
            open: count(Completeness::Open),
        }
    }

    /// Whether there are facts, and all are complete.
    pub fn is_complete(&self) -> bool {
        !self.facts.is_empty()
            && self.facts.iter().all(|fact| fact.status == Completeness::Complete)
    }

    /// The gaps that are not inherited.
    pub fn origins(&self) -> impl Iterator<Item = (&Fact, &Gap)> {
        self.facts
            .iter()
            .filter_map(|fact| Some((fact, fact.gap.as_ref().filter(|gap| gap.origin.is_none())?)))
    }
}

impl Share {
    /// The number of facts.
    pub fn total(&self) -> u64 {
        self.complete + self.gaps + self.open
    }

    /// For tests that precision has not fallen.
    ///
    /// # Panics
    ///
    /// If there are no facts, or fewer than `complete` are complete.
    #[track_caller]
    pub fn assert_at_least(&self, complete: u64) {
        assert!(self.total() > 0, "there were no facts to measure");
        assert!(
            self.complete >= complete,
            "precision fell: {} facts are complete, not {complete} ({self})",
            self.complete
        );
    }
}

impl std::ops::Add for Share {
    type Output = Share;

    fn add(self, other: Share) -> Share {
        Share {
            complete: self.complete + other.complete,
            gaps: self.gaps + other.gaps,
            open: self.open + other.open,
        }
    }
}

/// The precision of analyses on generated programs. It displays as a report for people.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// Each analysis, and its share over all the programs.
    pub shares: Vec<(String, Share)>,
    /// The smallest program found for each analysis, cause and operator.
    pub counterexamples: Vec<Counterexample>,
    /// The check of soundness on the same programs.
    pub check: Report,
}

/// A program on which an analysis is not complete.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The analysis, with its options.
    pub analysis: String,
    /// The language of the program.
    pub language: Language,
    /// The program.
    pub source: String,
    /// The number of its statements, without `var` and `return` lines.
    pub statements: usize,
    /// The fact where the gap first appears.
    #[serde(flatten)]
    pub fact: Fact,
}
