//! The marks of one table.

use std::fmt;

use serde::Serialize;

use crate::check::Finding;
use crate::ir::Program;
use crate::support::text;

/// How a cell compares with the analysis's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CellStatus {
    /// It means the same.
    Right,
    /// It is safe, and says less.
    Imprecise,
    /// A run goes against it.
    Unsound,
    /// It is none of those, or could not be read.
    Different,
    /// It is empty.
    Missing,
}

impl CellStatus {
    pub(super) fn by_inclusion(covers: bool, is_covered: bool) -> CellStatus {
        match (covers, is_covered) {
            (true, true) => CellStatus::Right,
            (true, false) => CellStatus::Imprecise,
            _ => CellStatus::Different,
        }
    }
}

impl fmt::Display for CellStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The mark of one cell.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mark {
    /// The point, or the position of a call. It is empty for a cell about the whole program, such as a type.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub at: String,
    /// `entry` or `exit`; `kill` or `gen`; for a chain, `ud` or `du`. Otherwise it is empty.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub side: String,
    /// The variable, if the table has a column for each; or the name, call or cell that a row is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// The calling context or path context, if the table has them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub context: Option<String>,
    /// How it compares with the answer.
    pub status: CellStatus,
    /// The cell as it was written.
    pub given: String,
    /// The cell of the answer.
    pub expected: String,
    /// Whether it is wrong only because the cells that it follows from are.
    pub carried_over: bool,
    /// Why the cell could not be read, or not be compared.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// The run that goes against it, if it is unsound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finding: Option<Finding>,
    /// That run in words.
    #[serde(skip)]
    pub(super) run: String,
}

/// The marks of one table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graded {
    /// One for each cell that the table should have.
    pub cells: Vec<Mark>,
    /// What else the table has, which is not marked.
    pub ignored: Vec<String>,
    /// The rules that it was marked by, unless no book has any for the analysis and the language.
    pub rules: Option<Rules>,
}

/// The values of the option `rules`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rules {
    /// Ours.
    Default,
    /// Those of the book that defines the analysis.
    Book,
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Rules::Default => "the default rules",
            Rules::Book => "the book's rules",
        })
    }
}

impl Mark {
    /// An empty cell, which is yet to be given its place.
    pub(super) fn missing(given: &str, expected: String) -> Mark {
        let (at, side, subject, context, carried_over, note, finding) = Default::default();
        Mark {
            at,
            side,
            subject,
            context,
            status: CellStatus::Missing,
            given: given.into(),
            expected,
            carried_over,
            note,
            finding,
            run: String::new(),
        }
    }

    pub(super) fn unreadable(self, why: String) -> Mark {
        Mark { status: CellStatus::Different, note: Some(why), ..self }
    }

    pub(super) fn refute(&mut self, finding: Option<Finding>, program: &Program) {
        let Some(finding) = finding else { return };
        let run = finding.run_in(Some(program)).into_iter();
        self.run =
            text::join(run.filter_map(|(label, text)| Some(format!("{label} {}", text?))), " and ");
        (self.status, self.finding) = (CellStatus::Unsound, Some(finding));
    }
}

impl Graded {
    /// Whether every cell is right.
    pub fn is_right(&self) -> bool {
        self.cells.iter().all(|it| it.status == CellStatus::Right)
    }
}
