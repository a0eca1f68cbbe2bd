//! Text to trees with spans, name resolution, diagnostics and printing. Each language has a folder.

pub mod c;
pub mod condition;
mod diagnostic;
mod encoding;
mod expected;
mod grammar;
mod indentation;
pub mod lambda;
mod language;
mod machine;
mod nesting;
mod operator;
mod source;
mod tip;
pub mod tree;
mod typos;
mod while_language;

use std::fmt;

use pest::Parser;

pub use condition::with_expression;
pub use diagnostic::Diagnostic;
#[cfg(feature = "cli")]
pub use encoding::decode;
pub use language::{Language, Rules};
pub use machine::{BitOp, IntType, MachineOp, Undefined};
pub use operator::{BinaryOp, Connective, UnaryOp};
pub use source::{Dialect, Position, Source, Span};
pub use tip::print as print_tip;

use self::diagnostic::Problem;
use self::grammar::{Grammar, Pairs, Rule};
use self::tree::Tree;
use crate::support::stack;

/// Parses and resolves a program. Also gives how deeply it nests.
pub fn parse(source: &Source) -> Result<(Tree, usize), Diagnostic> {
    let parsed = match source.language() {
        Language::Tip => tip::parse(source),
        Language::While => while_language::parse(source),
        Language::C => c::parse(source)
            .map(|(unit, depth)| (Tree { unit, ..Tree::new(Language::C, Vec::new()) }, depth)),
        Language::Lambda => parse_rule(Rule::lambda, source.text(), lambda::build)
            .map(|term| (Tree { term, ..Tree::new(Language::Lambda, Vec::new()) }, 0)),
    };
    parsed.map_err(|problem| problem.locate(source))
}

/// What is probably not meant, or has another reading, in text order.
pub fn remarks(tree: &Tree, source: &Source) -> Vec<(Span, String)> {
    let mut all =
        [tree.notes.remarks.clone(), typos::typos(tree), indentation::misleading(tree, source)]
            .concat();
    all.sort_by_key(|(span, _)| span.start);
    all
}

impl Language {
    pub(crate) fn rules(self) -> &'static Rules {
        match self {
            Language::Tip => &tip::RULES,
            Language::While => &while_language::RULES,
            Language::Lambda => &lambda::RULES,
            Language::C => &c::RULES,
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let node = |index: usize| self.term.nodes[index];
        match self.language {
            Language::Tip => f.write_str(&tip::print(&mut self.functions.clone()).0),
            Language::While => while_language::print(self, f),
            Language::C => unreachable!("C is generated and shrunk as text"),
            Language::Lambda => writeln!(f, "{}", self.term.show(node(self.term.root()), &node)),
        }
    }
}

/// Parses `text` as `rule` and hands the result to `build`, with stack enough for both.
fn parse_rule<T>(
    rule: Rule,
    text: &str,
    build: impl FnOnce(Pairs<'_>) -> Result<T, Problem>,
) -> Result<T, Problem> {
    stack::with_room(nesting::scan(text, rule)?, || {
        build(Grammar::parse(rule, text).map_err(|error| expected::explain(&error, text, rule))?)
    })
}
