//! An answer and the work behind it as data, for a page that lays them out by itself.

use serde::Serialize;

use super::grid::Grid;
use super::table;
use super::view::{View, worked};
use super::work::SolverStep;
use crate::analysis::{Analysis, Answer};
use crate::ir::Program;

/// All that [`answer`](super::answer()) shows, in parts.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Worksheet {
    /// The points that the table and the steps speak of. Under `rules=book`, TIP also has `entry` and `exit`.
    pub points: Vec<ProgramPoint>,
    /// The answer, unless there is none or it says nothing.
    pub table: Option<Grid>,
    /// What the solver was given, if the view asks for that.
    pub equations: Vec<String>,
    /// What it did, if the view asks for that.
    pub steps: Vec<SolverStep>,
    /// What [`answer`](super::answer()) gives for the same view.
    pub text: String,
    /// What the analysis warns of, such as a pointer that may be null. Each quotes its line.
    pub warnings: Vec<String>,
    /// Why there is no answer, if there is none.
    pub problem: Option<String>,
}

/// A statement or a test.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProgramPoint {
    /// Its label or position.
    pub name: String,
    /// Its source, on one line.
    pub text: String,
    /// The function that it is in.
    pub function: String,
    /// The line on which it starts, counting from 1.
    pub line: usize,
}

/// Analyses a program, and gives the table, the equations and the steps one by one.
///
/// ```
/// use absound::grade::Grader;
/// use absound::render::{self, View};
///
/// let (program, live) = ("x = 1; output x;".parse()?, "live".parse()?);
/// let sheet = render::worksheet(&program, &live, &View::default());
/// let table = sheet.filled(&["∅", "{x}", "{x}", "∅"].map(String::from));
/// assert!(Grader::new(&program, &live, absound::Check::new())?.grade(&table)?.is_right());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn worksheet(program: &Program, analysis: &Analysis, view: &View) -> Worksheet {
    let mut sheet = Worksheet::default();
    let shown = worked(program, analysis, view, |work, facts| {
        let program = work.notation.program;
        let points = program.points.iter_enumerated().map(|(id, point)| ProgramPoint {
            name: program.point_name(id),
            text: program.point_text(id),
            function: program.functions[point.function].name.clone(),
            line: point.position.line,
        });
        sheet.points = points.collect();
        if let Some(Answer::Claims(claims)) = facts.map(|it| it.answer) {
            sheet.warnings =
                claims.warnings.iter().map(|it| it.show(program).to_string()).collect();
        }
        sheet.table = facts.and_then(|facts| Grid::of(facts, view.contexts));
        sheet.equations = if view.equations { work.equations.take() } else { Vec::new() };
        sheet.steps = if view.steps { work.steps.take() } else { Vec::new() };
    });
    Worksheet { text: shown.text, problem: shown.problem.map(|it| it.to_string()), ..sheet }
}

impl Worksheet {
    /// The table as CSV, with these texts in its cells, row by row. A [`Grader`](crate::grade::Grader) reads it.
    pub fn filled(&self, cells: &[String]) -> String {
        self.table
            .as_ref()
            .map(|grid| table::csv(&grid.with(cells.iter().cloned())))
            .unwrap_or_default()
    }
}
