//! The generated parser, and what every tree builder needs from it.

use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::source::Name;
use super::{BinaryOp, Span};
use crate::int::Int;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
pub struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

pub static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| operators(false));

/// Infix operators, loosest first.
pub fn operators(comparisons_are_level: bool) -> PrattParser<Rule> {
    let left = |rule| Op::infix(rule, Assoc::Left);
    let equalities =
        left(Rule::equal) | left(Rule::same) | left(Rule::unequal) | left(Rule::differs);
    let orderings =
        left(Rule::less) | left(Rule::at_most) | left(Rule::greater) | left(Rule::at_least);
    let logic =
        PrattParser::new()
            .op(left(Rule::or_else) | left(Rule::kw_or))
            .op(left(Rule::and_also) | left(Rule::kw_and));
    if comparisons_are_level {
        logic.op(equalities | orderings)
    } else {
        logic.op(equalities).op(orderings)
    }
    .op(left(Rule::plus) | left(Rule::minus))
    .op(left(Rule::times) | left(Rule::divide) | left(Rule::remainder))
}

pub fn binary_op(rule: Rule) -> Option<BinaryOp> {
    Some(match rule {
        Rule::plus => BinaryOp::Add,
        Rule::minus => BinaryOp::Sub,
        Rule::times => BinaryOp::Mul,
        Rule::divide => BinaryOp::Div,
        Rule::remainder => BinaryOp::Rem,
        Rule::less => BinaryOp::Lt,
        Rule::at_most => BinaryOp::Le,
        Rule::greater => BinaryOp::Gt,
        Rule::at_least => BinaryOp::Ge,
        Rule::equal | Rule::same => BinaryOp::Eq,
        Rule::unequal | Rule::differs => BinaryOp::Ne,
        _ => return None,
    })
}

pub fn span(pair: &Pair<'_>) -> Span {
    Span { start: pair.as_span().start(), end: pair.as_span().end() }
}

pub fn name(pair: Pair<'_>) -> Name {
    Name { text: pair.as_str().to_owned(), span: span(&pair) }
}

pub fn integer(pair: &Pair<'_>) -> Int {
    pair.as_str().parse().expect("the grammar admits only digits")
}

/// The children of a pair, read in the order that the grammar guarantees.
pub struct Parts<'a>(Pairs<'a>);

impl<'a> Parts<'a> {
    pub fn of(pair: Pair<'a>) -> Parts<'a> {
        Parts(pair.into_inner())
    }

    /// Skips to the next child of this rule, if there is one.
    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.find(|pair| pair.as_rule() == rule)
    }

    /// Skips to the next child of this rule.
    pub fn required(&mut self, rule: Rule) -> Pair<'a> {
        self.optional(rule).expect("the grammar requires this part")
    }

    /// The remaining children of this rule.
    pub fn all(self, rule: Rule) -> impl Iterator<Item = Pair<'a>> {
        self.0.filter(move |pair| pair.as_rule() == rule)
    }
}
