//! Text to trees with spans, name resolution, diagnostics and printing.

pub mod condition;
mod diagnostic;
mod encoding;
mod expected;
mod grammar;
pub mod lambda;
mod nesting;
mod operator;
mod print;
mod resolve;
mod source;
mod tip;
pub mod tree;
mod typos;
mod while_language;

pub use condition::with_expression;
pub use diagnostic::Diagnostic;
pub use encoding::decode;
pub use operator::{BinaryOp, Connective, UnaryOp};
pub use source::{Dialect, Language, Position, Source, Span};

pub use typos::typos;

use diagnostic::Problem;

/// Parses and resolves a program. Also gives how deeply it nests.
pub fn parse(source: &Source) -> Result<(tree::Tree, usize), Diagnostic> {
    let start = match source.language() {
        Language::Tip => grammar::Rule::tip,
        Language::While => grammar::Rule::while_program,
        Language::Lambda => grammar::Rule::lambda,
    };
    let parsed = grammar::parse(start, source.text(), |pairs| match source.language() {
        Language::Tip => {
            let (mut tree, depth) = tip::build(pairs, source.dialect())?;
            crate::stack::with_room(depth, || resolve::resolve(&mut tree))?;
            Ok((tree, depth))
        }
        Language::While => {
            let (tree, depth) = while_language::build(pairs)?;
            crate::stack::with_room(depth, || while_language::resolve(&tree))?;
            Ok((tree, depth))
        }
        Language::Lambda => {
            let term = lambda::build(pairs)?;
            Ok((tree::Tree { term, ..tree::Tree::new(Language::Lambda, Vec::new()) }, 0))
        }
    });
    parsed.map_err(|problem| problem.locate(source))
}
