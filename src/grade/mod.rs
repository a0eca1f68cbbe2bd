//! Marks a table that was worked by hand, cell by cell, as `absound grade` does. This needs the feature `render`.
//!
//! ```
//! use absound::grade::{Grader, CellStatus};
//!
//! let (program, live) = ("x = 1; output x;".parse()?, "live".parse()?);
//! let table = "point,entry,exit\n1:1,{},{}\n1:8,{x},{}";
//! let graded = Grader::new(&program, &live, absound::Check::new())?.grade(table)?;
//! assert_eq!(graded.cells[1].status, CellStatus::Unsound);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod columns;
mod elements;
mod lines;
mod listing;
mod marker;
mod marks;
mod named;
mod names;
mod presburger;
mod rows;
mod sheet;
mod show;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod types;
mod values;
#[cfg(feature = "host")]
mod workbook;

pub use marks::{CellStatus, Graded, Mark, Rules};
pub use show::totals;

use self::marker::Marker;
use self::names::Names;
use crate::analysis::{Analysis, AnalysisInput, Answer};
use crate::check::Check;
use crate::check::cells::Referee;
use crate::ir::{Additions, Program, RESULT};
use crate::render::Grid;
use crate::render::facts::Facts;
use crate::render::work::Work;
use crate::support::progress;
use crate::syntax::{Diagnostic, Language};

/// Marks tables against one analysis's answer for one program.
///
/// If the analysis has no option set, each table is marked by the default rules or by the book's, whichever gives it more
/// right cells. The default rules win a tie.
pub struct Grader<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    check: Check,
    /// Whether each finding has a copy of the program. A large table takes much less memory without.
    pub(crate) keeps_source: bool,
}

impl<'a> Grader<'a> {
    /// `check` makes the runs that may show a wrong cell to be unsound.
    ///
    /// # Errors
    ///
    /// If the analysis has no answer for the program, or one that says nothing, or if it panics. Cells are compared with
    /// a domain's conditions, so one of your own must set [`EXACT_CONDITIONS`](crate::domain::ValueDomain::EXACT_CONDITIONS).
    pub fn new(
        program: &'a Program,
        analysis: &'a Analysis,
        mut check: Check,
    ) -> Result<Self, Diagnostic> {
        program.require_language_of(analysis)?;
        // Some kinds of cell need a check each.
        check.exploration.may_go_further = false;
        let grader = Grader { program, analysis, check, keeps_source: true };
        analysis
            .guarded(program, || grader.with_names(program, analysis, |_| Ok(())))?
            .map_err(Diagnostic::new)?;
        Ok(grader)
    }

    /// The text is lines such as `LV_entry(1) = {x}`; a table as CSV, tab-separated or aligned text, Markdown or LaTeX; or
    /// a document of claims.
    ///
    /// # Errors
    ///
    /// If no cell is found in it, or it is not about this program, or if the analysis panics.
    pub fn grade(&self, text: &str) -> Result<Graded, Diagnostic> {
        let text = text.trim_start_matches('\u{feff}');
        let _marking = progress::begin(|| format!("comparing with {}", self.analysis));
        let graded = self.analysis.guarded(self.program, || {
            // Runs decide only how wrong a cell is, so the rules can be chosen without any.
            let own = self.mark(self.analysis, text, None);
            if own.as_ref().is_ok_and(Graded::is_right) {
                return own;
            }
            let right = |graded: &Result<Graded, _>| {
                Some(
                    graded
                        .as_ref()
                        .ok()?
                        .cells
                        .iter()
                        .filter(|it| it.status == CellStatus::Right)
                        .count(),
                )
            };
            // The books' tables have no contexts, or else those of one call.
            let books = self
                .analysis
                .by_the_book()
                .into_iter()
                .filter(|_| self.program.language() != Language::C);
            let mut books = books.flat_map(|it| [Some(it.clone()), it.by_call_site()]).flatten();
            let book = books.find_map(|book| Some((right(&self.mark(&book, text, None))?, book)));
            let book = book.filter(|&(count, _)| Some(count) > right(&own)).map(|(_, book)| book);
            let referee = Referee { check: &self.check, keeps_source: self.keeps_source };
            self.mark(book.as_ref().unwrap_or(self.analysis), text, Some(referee))
        });
        graded?.map_err(Diagnostic::new)
    }

    /// The program gets the book's points `entry` and `exit` and its variable `result` just if the text has them.
    fn mark(
        &self,
        analysis: &Analysis,
        text: &str,
        referee: Option<Referee<'_>>,
    ) -> Result<Graded, String> {
        let says = |word| text.split(|c| !spelling::is_word(c)).any(|it| it == word);
        let may_add = self.program.rules().is_typed && analysis.has_flow() && !is_document(text);
        let result = may_add && analysis.has_states() && says(RESULT);
        let attempt = |ends| {
            let extended =
                (ends || result).then(|| self.program.with_additions(Additions { ends, result }));
            self.with_names(extended.as_ref().unwrap_or(self.program), analysis, |names| {
                if names.facts.cells().is_empty() {
                    return named::mark(names, text, referee).map(Some);
                }
                let marker = Marker::new(names, analysis, referee);
                let sheet = marker.read(text)?;
                let has_ends =
                    sheet.cells.keys().any(|it| names.program().ends.contains_key(&it.point));
                Ok((has_ends == ends).then(|| marker.mark_all(sheet)))
            })
        };
        let with_ends =
            if may_add && (says("entry") || says("exit")) { attempt(true)? } else { None };
        let graded = with_ends
            .map_or_else(|| attempt(false), |it| Ok(Some(it)))?
            .expect("no ends were added");
        let has_rules = analysis.has_rules() && self.program.language() != Language::C;
        let rules = if analysis.options.is_book() { Rules::Book } else { Rules::Default };
        Ok(Graded { rules: has_rules.then_some(rules), ..graded })
    }

    fn with_names<T>(
        &self,
        program: &Program,
        analysis: &Analysis,
        then: impl FnOnce(&Names<'_>) -> Result<T, String>,
    ) -> Result<T, String> {
        let (work, has_no) =
            (Work::new(program, analysis), |what: &str| format!("`{analysis}` has no {what}"));
        let is_logged = analysis.tells_more() && program.language() != Language::C;
        let input = AnalysisInput::new(program, self.check.exploration.range.as_ref());
        let answer = analysis.analyze(&AnalysisInput { log: is_logged.then_some(&work), ..input });
        let answer =
            answer.map_err(|_| has_no("answer for this program; `absound analyze` says why"))?;
        // The conditions of the built-in domains of words are exact for words, which is how they are compared.
        if analysis.is_watched()
            && matches!(&answer, Answer::Values(it) if !it.has_exact_conditions())
        {
            return Err(has_no(
                "conditions to compare cells with: its domain does not set `EXACT_CONDITIONS`",
            ));
        }
        let facts = Facts::new(&work, &answer, analysis.kill_and_gen(program));
        if facts.cells().is_empty() && Grid::of(&facts, false).is_none() {
            return Err(has_no("table for this program; `absound analyze` shows what it has"));
        }
        then(&Names::new(&facts))
    }
}

fn is_document(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|it| !it.starts_with('}'))
}
