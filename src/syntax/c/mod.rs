//! C, as GCC reads it on x86 Linux.
//!
//! [`preprocess`] gives tokens, [`parse`] types all that they declare, and [`reach`] keeps what can be run.

pub mod annotation;
pub mod attributes;
mod cells;
mod constant;
pub mod format;
mod headers;
pub mod keywords;
mod layout;
pub mod lex;
pub mod library;
mod literal;
pub mod order;
mod parse;
mod preprocess;
pub mod preprocessed;
mod printf;
mod reach;
mod runnable;
mod translation;
pub mod tree;
pub mod types;

use std::sync::Arc;

use self::annotation::{Annotation, Spot};
use self::tree::Unit;
use self::types::DataModel;
use super::diagnostic::Problem;
use super::language::Rules;
use super::source::{Dialect, Source, Span};
use crate::support::stack;

/// The macros of GCC whose names a program may have for its own.
pub const UNRESERVED_MACROS: [&str; 2] = ["linux", "unix"];

pub const RULES: Rules = Rules {
    has_procedures: false,
    has_selectors: false,
    has_machine_types: true,
    tests_are_integers: true,
    compares_across_kinds: true,
    is_typed: false,
    null: "NULL",
};

/// What a second reading is given.
#[derive(Clone, Copy)]
pub struct Annotations<'a> {
    pub all: &'a [Annotation],
    /// The first reading. An annotation may name only the globals and functions that this has.
    pub plain: &'a Unit,
}

impl Annotations<'_> {
    /// For each, where in the source the macros are defined that it is expanded with.
    fn macro_places(&self) -> impl Iterator<Item = (usize, &str)> {
        let start = |spot: Spot| {
            self.plain.preprocessed.token_at(spot.offset()).map_or(0, |it| it.whole.start)
        };
        self.all.iter().map(move |it| (start(it.spot), it.text.as_str()))
    }
}

/// Also gives how deeply the program nests.
///
/// A file may use `INT_MAX` or `uint8_t` and include only some other header. GCC does not take that, but saved
/// findings have such programs, so a file that fails at such a name is read once more.
pub fn parse(
    source: &mut Source,
    annotations: Option<Annotations<'_>>,
) -> Result<(Unit, usize), Problem> {
    match read(source, annotations, false) {
        Err((problem, true)) => read(source, annotations, true)
            .map_err(|(second, _)| std::cmp::max_by_key(second, problem, |it| it.span.start)),
        read => read.map_err(|(problem, _)| problem),
    }
}

pub fn data_model(source: &Source) -> DataModel {
    if source.dialect() == Dialect::Ilp32 { DataModel::Ilp32 } else { DataModel::Lp64 }
}

/// With a problem comes whether it lies at a name that a built-in header might lend.
fn read(
    source: &mut Source,
    annotations: Option<Annotations<'_>>,
    is_lenient: bool,
) -> Result<(Unit, usize), (Problem, bool)> {
    let (model, places) =
        (data_model(source), annotations.iter().flat_map(Annotations::macro_places));
    let (text, expansions) =
        preprocess::preprocess(source, model, is_lenient, places).map_err(|it| (it, false))?;
    let (text, pending) =
        (Arc::new(text), annotations.map(|it| parse::Pending::new(it, &expansions)));
    let read = parse::translate(&text, source.setup(), model, pending.unwrap_or_default())
        .and_then(|(mut all, depth)| {
            let given = annotations.iter().flat_map(|it| it.all).cloned();
            let outcomes = std::mem::take(&mut all.rejections).into_iter().zip(&expansions);
            let outcomes = outcomes
                .map(|(rejection, tokens)| rejection.map_or_else(|| Ok(tokens.clone()?), Err));
            let annotations = given.zip(outcomes).collect();
            let unit = stack::with_room(depth, || reach::unit(all, source.setup()))?;
            let assumptions = unit.assumptions.iter().chain(&text.assumptions).cloned().collect();
            Ok((Unit { preprocessed: Arc::clone(&text), assumptions, annotations, ..unit }, depth))
        });
    read.map_err(|problem| {
        let name = text.slice(problem.span);
        let is_lent = name.ends_with("_t") || name.starts_with(|c: char| c.is_ascii_uppercase());
        (
            Problem { span: text.origin(problem.span), ..problem },
            is_lent && text.has_built_in_headers(),
        )
    })
}

/// What is probably not meant.
pub fn remarks(unit: &Unit, source: &Source) -> Vec<(Span, String)> {
    let text = &unit.preprocessed;
    let is_absent = |name: &&String| text.tokens.iter().all(|it| text.slice(it.span) != *name);
    let absent = source.setup().assert_functions.iter().filter(is_absent);
    absent
        .map(|name| {
            (
                Span::default(),
                format!("this file neither declares nor calls the assert function `{name}`"),
            )
        })
        .collect()
}

/// The refusal of what is valid C, but is not run.
fn outside(span: Span, what: &str) -> Problem {
    Problem::new(span, format!("{what} is outside the part of C that is run"))
        .help("that part is integers, pointers, arrays, structs, unions and all of control flow")
        .refusal()
}

fn unmodelled(span: Span, function: &str) -> Problem {
    let message = format!("`{function}` is a library function that has no model");
    Problem::new(span, message).help("`docs/c.md` lists those that have one").refusal()
}
