//! WHILE, in the same tree as TIP.
//!
//! `x.sel` is `(*x).sel`, `malloc p` is `p = alloc {}`, and `is-nil(p)` is `p == null`.

mod expression;
mod labels;
mod print;
mod resolve;
mod statement;

pub use print::print;

use super::grammar::Rule;
use super::tree::Tree;
use super::{Problem, Rules, Source, parse_rule};
use crate::stack;

pub const RULES: Rules = Rules {
    is_term: false,
    has_procedures: true,
    has_selectors: true,
    has_machine_types: false,
    tests_are_integers: false,
    compares_across_kinds: true,
    is_typed: false,
    null: "nil",
};

pub fn parse(source: &Source) -> Result<(Tree, usize), Problem> {
    parse_rule(Rule::while_program, source.text(), |pairs| {
        let (tree, depth) = statement::build(pairs)?;
        stack::with_room(depth, || resolve::resolve(&tree)).map(|()| (tree, depth))
    })
}
