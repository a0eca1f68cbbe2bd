//! The marks of one table.

use std::fmt;

use serde::Serialize;

use crate::check::Finding;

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
    /// The point.
    pub at: String,
    /// `entry` or `exit`, or else `kill` or `gen`.
    pub side: String,
    /// The variable, if the table has a column for each.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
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
}

/// The marks of one table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graded {
    /// One for each cell that the table should have.
    pub cells: Vec<Mark>,
    /// What else the table has, which is not marked.
    pub ignored: Vec<String>,
}

impl Graded {
    /// Whether every cell is right.
    pub fn is_right(&self) -> bool {
        self.cells.iter().all(|it| it.status == CellStatus::Right)
    }
}
