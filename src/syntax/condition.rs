//! The conditions that claims about values are written in, such as `x - y <= 3 && x % 2 == 0`.

use std::cell::RefCell;
use std::sync::LazyLock;

use pest::pratt_parser::PrattParser;

use super::grammar::{self, OPERATORS, Pair, Rule, binary_op, integer, span};
use super::nesting::Gauge;
use super::tree::{Expr, ExprKind};
use super::{BinaryOp, Problem, Span, UnaryOp};

/// `true` is the empty conjunction, and `false` the empty disjunction.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// An expression of literals, variables and operators, with a comparison at its top.
    Comparison(Expr),
}

/// Parses a condition, and gives how deeply it nests.
pub fn parse(text: &str) -> Result<(Condition, usize), String> {
    let parsed = super::parse_rule(Rule::condition, text, |mut pairs| {
        let builder = Builder { gauge: RefCell::default(), chains: true };
        let whole = builder.expr(pairs.next().expect("a condition is an expression"), 0)?;
        Ok((whole.condition()?, builder.gauge.into_inner().deepest))
    });
    parsed.map_err(|problem| problem.message)
}

/// What part of a condition has been found to be, with the level it reaches.
enum Part {
    Condition(Condition),
    Integer(Expr, usize),
    /// `a <= b < c`: the first operand, and each further one with the comparison before it.
    Chain(Expr, Vec<(BinaryOp, Expr)>, usize),
}

/// The comparison of each operand of a chain with the next.
fn links(first: Expr, rest: Vec<(BinaryOp, Expr)>) -> Vec<Expr> {
    let (mut left, mut rest, mut links) = (first, rest.into_iter().peekable(), Vec::new());
    while let Some((op, right)) = rest.next() {
        let shared = if rest.peek().is_some() { right.clone() } else { Expr::int(0) };
        links.push(Expr::binary(op, std::mem::replace(&mut left, shared), right));
    }
    links
}

impl Part {
    fn condition(self) -> Result<Condition, Problem> {
        match self {
            Part::Condition(condition) => Ok(condition),
            Part::Chain(first, rest, depth) => {
                let links = crate::support::stack::with_room(depth, || links(first, rest));
                Ok(Condition::All(links.into_iter().map(Condition::Comparison).collect()))
            }
            Part::Integer(expr, depth) => match &expr.kind {
                ExprKind::Binary(op, ..) if op.is_comparison() => Ok(Condition::Comparison(expr)),
                ExprKind::Name(name) if name == "true" => Ok(Condition::All(Vec::new())),
                ExprKind::Name(name) if name == "false" => Ok(Condition::Any(Vec::new())),
                _ => {
                    let text = crate::support::stack::with_room(depth, || expr.to_string());
                    let message =
                        format!("expected a comparison, `true` or `false`, found `{text}`");
                    Err(Problem::new(Span::default(), message))
                }
            },
        }
    }

    fn integer(self) -> Result<(Expr, usize), Problem> {
        match self {
            Part::Integer(expr, depth) => Ok((expr, depth)),
            Part::Chain(first, rest, depth) => {
                // Inner operands are written out twice, so chains within those could double without end.
                let has_chain = |operand: &Expr| {
                    let mut found = false;
                    operand.walk(&mut |part| found |= part.span.end == CHAIN.end);
                    found
                };
                crate::support::stack::with_room(depth, || {
                    if rest.iter().rev().skip(1).any(|(_, operand)| has_chain(operand)) {
                        return Err(Problem::new(
                            Span::default(),
                            "a chain is nested too deeply in another; write it with `&&`",
                        ));
                    }
                    let product = links(first, rest)
                        .into_iter()
                        .reduce(|a, b| Expr::binary(BinaryOp::Mul, a, b));
                    Ok((Expr { span: CHAIN, ..product.expect("a chain has links") }, depth))
                })
            }
            Part::Condition(_) => {
                Err(Problem::new(Span::default(), "`&&` and `||` give no integer to compute with"))
            }
        }
    }
}

/// Marks the product that a chain becomes when it is computed with. No other part has a span.
const CHAIN: Span = Span { start: 0, end: usize::MAX };

/// As TIP's operators, except that all comparisons are of one level, so that they can form a chain.
static CHAINING: LazyLock<PrattParser<Rule>> = LazyLock::new(|| grammar::operators(true));

struct Builder {
    gauge: RefCell<Gauge>,
    /// Whether `a < b < c` is both comparisons. In a listed expression it is TIP's `(a < b) < c`.
    chains: bool,
}

impl Builder {
    fn expr(&self, pair: Pair<'_>, level: usize) -> Result<Part, Problem> {
        // Each part comes with whether it is an operator's result, with no parentheses round it.
        let (whole, _) = if self.chains { &CHAINING } else { &OPERATORS }
            .map_primary(|pair| Ok((self.operand(pair, level)?, false)))
            .map_infix(|left: Result<(Part, bool), Problem>, op, right| {
                Ok((self.infix(left?, &op, right?.0)?, true))
            })
            .parse(pair.into_inner())?;
        Ok(whole)
    }

    fn infix(
        &self,
        (left, is_bare): (Part, bool),
        op: &Pair<'_>,
        right: Part,
    ) -> Result<Part, Problem> {
        let Some(operator) = binary_op(op.as_rule()) else {
            // Connectives stay flat, so a claim may speak of any number of variables.
            let conjunction = op.as_rule() == Rule::and_also;
            let mut parts = match (left.condition()?, conjunction) {
                (Condition::All(parts), true) | (Condition::Any(parts), false) => parts,
                (other, _) => vec![other],
            };
            parts.push(right.condition()?);
            return Ok(Part::Condition(if conjunction {
                Condition::All(parts)
            } else {
                Condition::Any(parts)
            }));
        };
        let (right, b) = right.integer()?;
        let above = |a: usize| self.gauge.borrow_mut().reach(a.max(b) + 1, span(op));
        let goes_on = self.chains && is_bare && operator.is_comparison();
        Ok(match left {
            Part::Chain(first, mut rest, a) if goes_on => {
                rest.push((operator, right));
                Part::Chain(first, rest, above(a)?)
            }
            Part::Integer(Expr { kind: ExprKind::Binary(before, first, middle), .. }, a)
                if goes_on && before.is_comparison() =>
            {
                Part::Chain(*first, vec![(before, *middle), (operator, right)], above(a + 1)?)
            }
            left => {
                let (left, a) = left.integer()?;
                Part::Integer(Expr::binary(operator, left, right), above(a)?)
            }
        })
    }

    fn operand(&self, pair: Pair<'_>, level: usize) -> Result<Part, Problem> {
        let reach = |level, pair: &Pair<'_>| self.gauge.borrow_mut().reach(level, span(pair));
        let mut parts = pair.into_inner().rev().filter(|part| part.as_rule() != Rule::close_paren);
        let atom = parts.next().expect("an operand has an atom");
        let inner = match atom.as_rule() {
            Rule::integer => Part::Integer(Expr::int(integer(&atom)), level),
            Rule::variable => Part::Integer(Expr::name(atom.as_str()), level),
            _ => self.expr(atom.clone(), reach(level + 1, &atom)?)?,
        };
        // A literal with a minus sign is a literal.
        let mut innermost = true;
        parts.try_fold(inner, |inner, prefix| {
            let (operand, depth) = inner.integer()?;
            let op = if prefix.as_rule() == Rule::negate { UnaryOp::Neg } else { UnaryOp::Not };
            if let (UnaryOp::Neg, ExprKind::Int(n)) = (op, &operand.kind)
                && atom.as_rule() == Rule::integer
                && std::mem::take(&mut innermost)
            {
                return Ok(Part::Integer(Expr::int(-n), depth));
            }
            Ok(Part::Integer(
                ExprKind::Unary(op, Box::new(operand)).into(),
                reach(depth + 1, &prefix)?,
            ))
        })
    }
}

/// Parses an expression that a claim lists, and hands it to `user` with room to walk it.
pub fn with_expression<T>(text: &str, user: impl FnOnce(&Expr) -> T) -> Result<T, String> {
    // TIP's keywords are names in WHILE, and only TIP has pointers, records and calls.
    let arithmetic = super::parse_rule(Rule::condition, text, |mut pairs| {
        let whole = pairs.next().expect("a condition is an expression");
        Builder { gauge: RefCell::default(), chains: false }.expr(whole, 0)?.integer()
    });
    let parsed =
        arithmetic.or_else(|_| super::parse_rule(Rule::listed, text, super::tip::expression));
    let (expr, depth) = parsed.map_err(|problem| problem.message)?;
    Ok(crate::support::stack::with_room(depth, move || user(&expr)))
}
