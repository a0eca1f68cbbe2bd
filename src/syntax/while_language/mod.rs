//! WHILE, in the same tree as TIP.
//!
//! `x.sel` is `(*x).sel`, `malloc p` is `p = alloc {}`, and `is-nil(p)` is `p == null`.

mod expression;
mod labels;
mod layout;
mod lists;
mod print;
mod resolve;
mod statement;

pub use print::print;

use super::grammar::Rule;
use super::tree::Tree;
use super::{Problem, Rules, Source, parse_rule};
use crate::support::stack;

pub const RULES: Rules = Rules {
    has_procedures: true,
    has_selectors: true,
    has_machine_types: false,
    tests_are_integers: false,
    compares_across_kinds: true,
    is_typed: false,
    null: "nil",
};

/// The text is first read as it stands, with every `;` in place: there `fi` and `IF` are names, and `--` is two signs.
pub fn parse(source: &Source) -> Result<(Tree, usize), Problem> {
    let read = |text: &str, needs_semicolons| {
        parse_rule(Rule::while_program, text, |pairs| {
            let (tree, depth) = statement::build(pairs, source.text(), needs_semicolons)?;
            stack::with_room(depth, || resolve::resolve(&tree)).map(|()| (tree, depth))
        })
    };
    let as_it_stands = match read(source.text(), true) {
        Ok(parsed) => return Ok(parsed),
        Err(problem) => problem,
    };
    let layout = layout::mark(source.text())?;
    let (mut tree, depth) = read(&layout.text, false).map_err(|problem| {
        match problem.message.split_once(", found `") {
            _ if problem.span.start < as_it_stands.span.start => as_it_stands,
            Some((expected, _))
                if problem.span.start < problem.span.end && layout.text != source.text() =>
            {
                let (found, _) = super::nesting::tokens(&source.text()[problem.span.start..])
                    .next()
                    .unwrap_or_default();
                Problem {
                    message: format!(
                        "{expected}, found `{}`",
                        crate::support::text::brief(found, 30)
                    ),
                    ..problem
                }
            }
            _ => problem,
        }
    })?;
    tree.notes.remarks.extend(layout.remarks);
    Ok((tree, depth))
}
