//! C's integer core, as GCC reads it on x86-64 Linux.

mod builder;
mod calls;
mod declaration;
mod expression;
pub mod format;
mod headers;
pub mod lex;
mod preprocess;
#[cfg(feature = "render")]
mod printf;
mod screen;
mod statement;
pub mod tree;
mod typing;

use super::diagnostic::Problem;
use super::grammar::Rule;
use super::language::Rules;
use super::source::{Dialect, Source, Span};

pub const RULES: Rules = Rules {
    has_procedures: false,
    has_selectors: false,
    has_machine_types: true,
    tests_are_integers: true,
    compares_across_kinds: true,
    is_typed: false,
    null: "NULL",
};

pub fn parse(source: &Source) -> Result<(tree::Unit, usize), Problem> {
    let long = if source.dialect() == Dialect::Ilp32 { 32 } else { 64 };
    let screened = screen::screen(&preprocess::expand(source, long)?, long)?;
    let built = super::parse_rule(Rule::c_unit, &screened.text, |pairs| {
        Ok(builder::Builder::new(&screened, long).unit(pairs))
    });
    built.map_err(|problem| {
        let span = screened.origin(problem.span);
        // The grammar has seen a mark or a number where the source has a name or a string.
        let message = match problem.message.split_once(", found `") {
            Some((expected, _)) if span.start < span.end => {
                format!(
                    "{expected}, found `{}`",
                    crate::support::text::brief(source.slice(span), 30)
                )
            }
            _ => problem.message,
        };
        Problem { span, message, ..problem }
    })?
}

fn outside(span: Span, what: &str) -> Problem {
    Problem::new(span, format!("{what} is outside the part of C that is read"))
        .help("that part is integers, pointers to variables and functions, and all of control flow")
}
