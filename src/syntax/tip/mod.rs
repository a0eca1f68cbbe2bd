//! TIP.

mod build;
mod print;
mod resolve;

pub use build::expression;
pub use print::print;

use super::grammar::Rule;
use super::tree::Tree;
use super::{Problem, Rules, Source, parse_rule};
use crate::support::stack;

pub const RULES: Rules = Rules {
    has_procedures: false,
    has_selectors: false,
    has_machine_types: false,
    tests_are_integers: true,
    compares_across_kinds: false,
    is_typed: true,
    null: "null",
};

pub fn parse(source: &Source) -> Result<(Tree, usize), Problem> {
    parse_rule(Rule::tip, source.text(), |pairs| {
        let (mut tree, depth) = build::build(pairs, source.dialect())?;
        stack::with_room(depth, || resolve::resolve(&mut tree)).map(|()| (tree, depth))
    })
}
