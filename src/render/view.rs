//! Analyses a program, and shows as much of the answer and the work as is asked for.

use std::fmt;
use std::ops::RangeInclusive;

use super::facts::Facts;
use super::format::{Format, json};
use super::grid::Grid;
use super::work::Work;
use super::{answer as shown, book, drawing, table};
use crate::analysis::{Analysis, AnalysisInput, Answer, NoAnswer};
use crate::int::Int;
use crate::ir::{Additions, Program, Side};
use crate::syntax::Diagnostic;

/// What [`answer`](fn@answer) shows. The fields are the flags of `absound analyze`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct View {
    /// JSON gives claims, DOT draws points-to graphs and shape graphs, and the rest give a table.
    pub format: Format,
    /// First show the equations or constraints that are solved. They are plain text, whatever the format.
    pub equations: bool,
    /// First show each change that the solver makes, likewise.
    pub steps: bool,
    /// Add the kill and gen sets of a dataflow analysis to its table.
    pub gen_kill: bool,
    /// Show a value analysis's facts for each calling context, instead of their join.
    pub contexts: bool,
    /// Leave the table's cells empty, to be filled in and graded. Text then gives CSV.
    pub blank: bool,
    /// In DOT, draw only the graphs at the exit of this point.
    pub at: Option<String>,
    /// Assume that inputs and start values lie in this range.
    pub input_range: Option<RangeInclusive<Int>>,
}

/// What could be shown of an answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Rendering {
    /// If there is a problem, this has no more than the equations, the steps, and the start of a chain that does not end.
    pub text: String,
    /// Why the answer is not shown, if it is not.
    pub problem: Option<NotShown>,
}

/// Why an answer is not shown. It displays as a message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NotShown {
    /// The analysis does not fit the language or the view, or has failed or panicked.
    Refused(Diagnostic),
    /// It does not come to a fixpoint.
    Diverged(Diagnostic),
    /// It claims nothing about this program, which is no fault.
    Declined(String),
}

impl fmt::Display for NotShown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NotShown::Refused(error) | NotShown::Diverged(error) => error.fmt(f),
            NotShown::Declined(why) => f.write_str(why),
        }
    }
}

fn refused(why: String) -> NotShown {
    NotShown::Refused(Diagnostic::new(why))
}

/// An analysis's answer beside the source, as `absound analyze` shows it.
///
/// A method of your own that never returns is not stopped here, as it is in a [`Check`](crate::Check).
pub fn answer(program: &Program, analysis: &Analysis, view: &View) -> Rendering {
    worked(program, analysis, view, |_, _| {})
}

/// Also shows the caller the work, and the facts if there is an answer.
pub(super) fn worked(
    program: &Program,
    analysis: &Analysis,
    view: &View,
    inspect: impl FnOnce(&Work<'_>, Option<&Facts<'_>>),
) -> Rendering {
    let mut text = String::new();
    let written = analysis.guarded(program, || {
        // Claims and drawings speak of the points that the source has.
        let is_as_in_book =
            analysis.options.is_book() && !matches!(view.format, Format::Json | Format::Dot);
        let result = analysis.has_states() && !program.calls.is_empty();
        let extended = is_as_in_book
            .then(|| program.with_additions(Additions { ends: analysis.has_flow(), result }));
        Request { program: extended.as_ref().unwrap_or(program), analysis, view }
            .write(&mut text, inspect)
    });
    let problem = written.map_or_else(|panic| Some(NotShown::Refused(panic)), Result::err);
    Rendering { text, problem }
}

#[derive(Clone, Copy)]
struct Request<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    view: &'a View,
}

impl Request<'_> {
    fn write(
        self,
        text: &mut String,
        inspect: impl FnOnce(&Work<'_>, Option<&Facts<'_>>),
    ) -> Result<(), NotShown> {
        let Request { program, analysis, view } = self;
        program.require_language_of(analysis).map_err(NotShown::Refused)?;
        if view.input_range.as_ref().is_some_and(RangeInclusive::is_empty) {
            return Err(refused("the input range is empty".into()));
        }
        let no_tables = || refused(format!("`{analysis}` has no kill and gen sets"));
        let tables = view
            .gen_kill
            .then(|| analysis.kill_and_gen(program).ok_or_else(no_tables))
            .transpose()?;
        let work = Work::new(program, analysis);
        let wants_log = view.steps
            || view.equations
            || analysis.may_not_end()
            || analysis.options.is_book() && analysis.tells_more();
        let answer = analysis.analyze(&AnalysisInput {
            log: wants_log.then_some(&work),
            keeps_solution: view.format == Format::Text,
            ..AnalysisInput::new(program, view.input_range.as_ref())
        });
        let equations = view.equations.then(|| ("equations", work.shown_equations()));
        for (what, lines) in
            equations.into_iter().chain(view.steps.then(|| ("steps", work.shown_steps())))
        {
            *text += &match lines.is_empty() {
                true => format!("`{analysis}` has no {what} to show\n\n"),
                false => lines + "\n",
            };
        }
        *text += &work.chain.borrow();
        let facts = answer.as_ref().map(|answer| Facts::new(&work, answer, tables));
        inspect(&work, facts.as_ref().ok());
        let facts = facts.map_err(|why| match why {
            NoAnswer::Diverged(..) => NotShown::Diverged(Diagnostic::new(format!(
                "`{analysis}` does not come to a fixpoint"
            ))),
            NoAnswer::Declined(why) => {
                NotShown::Declined(format!("`{analysis}` claims nothing: {why}"))
            }
            NoAnswer::OverBudget => refused("it passed the limit of work".into()),
            NoAnswer::Failed(failure) => refused(failure.to_string()),
            NoAnswer::HarnessFault(what) => refused(what.clone()),
        })?;
        *text += &self.show(&facts).map_err(refused)?;
        Ok(())
    }

    fn show(self, facts: &Facts<'_>) -> Result<String, String> {
        let (Request { program, analysis, view }, answer) = (self, facts.answer);
        let has_contexts = || !view.contexts || !facts.contexts().is_empty();
        match (view.format, answer) {
            (Format::Dot, _) if !view.blank => self.draw(answer),
            (Format::Json, _) if !view.blank => Ok(json(&shown::claims(program, analysis, answer))),
            (Format::Dot | Format::Json, _) => {
                Err("--blank needs the format csv, markdown or latex".into())
            }
            _ if !has_contexts() => Err(format!("`{analysis}` shows no contexts")),
            (format, _) if view.blank || format.is_for_tables() => {
                let grid = Grid::of(facts, view.contexts)
                    .ok_or_else(|| format!("`{analysis}` has no table for this program"))?;
                let format = if format == Format::Text { Format::Csv } else { format };
                Ok(table::render(
                    format,
                    &if view.blank { grid.with(std::iter::empty()) } else { grid.whole() },
                ))
            }
            _ if analysis.options.is_book() => Ok(book::text(facts, view.contexts)),
            (_, Answer::Values(values)) if view.contexts => Ok(shown::by_context(program, values)),
            _ => Ok(shown::text(program, answer, facts.kill_and_gen.as_deref())),
        }
    }

    fn draw(self, answer: &Answer) -> Result<String, String> {
        let mut drawings = match answer {
            Answer::Claims(it)
                if it.points_to.len() + it.points_to_at.len() + it.shapes.len() > 0 =>
            {
                drawing::of_claims(self.program, it)
            }
            _ => return Err(format!("`{}` gives no graph to draw", self.analysis)),
        };
        if let Some(name) = &self.view.at {
            let point = self
                .program
                .point_named(name)
                .ok_or_else(|| format!("the program has no point at `{name}`"))?;
            drawings
                .retain(|drawing| drawing.place.is_none_or(|place| place == (point, Side::Exit)));
        }
        Ok(drawing::dot(&drawings))
    }
}
