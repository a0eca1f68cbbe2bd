//! The conditions that claims about values are written in, such as `x - y <= 3 && x % 2 == 0`.

use std::cell::RefCell;

use super::grammar::{self, OPERATORS, Pair, Rule, binary_op, integer, span};
use super::nesting::Gauge;
use super::tree::{Expr, ExprKind};
use super::{Problem, Span, UnaryOp};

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
    let parsed = grammar::parse(Rule::condition, text, |mut pairs| {
        let gauge = RefCell::new(Gauge::default());
        let whole = expr(pairs.next().expect("a condition is an expression"), 0, &gauge)?;
        Ok((whole.condition()?, gauge.into_inner().deepest))
    });
    parsed.map_err(|problem| problem.message)
}

/// What part of a condition has been found to be, with the level it reaches.
enum Part {
    Condition(Condition),
    Integer(Expr, usize),
}

impl Part {
    fn condition(self) -> Result<Condition, Problem> {
        match self {
            Part::Condition(condition) => Ok(condition),
            Part::Integer(expr, depth) => match &expr.kind {
                ExprKind::Binary(op, ..) if op.is_comparison() => Ok(Condition::Comparison(expr)),
                ExprKind::Name(name) if name == "true" => Ok(Condition::All(Vec::new())),
                ExprKind::Name(name) if name == "false" => Ok(Condition::Any(Vec::new())),
                _ => {
                    let text = crate::stack::with_room(depth, || expr.to_string());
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
            Part::Condition(_) => {
                Err(Problem::new(Span::default(), "`&&` and `||` give no integer to compute with"))
            }
        }
    }
}

fn expr(pair: Pair<'_>, level: usize, gauge: &RefCell<Gauge>) -> Result<Part, Problem> {
    OPERATORS
        .map_primary(|pair| operand(pair, level, gauge))
        .map_infix(|left: Result<Part, Problem>, op, right| {
            let (left, right) = (left?, right?);
            if let Some(operator) = binary_op(op.as_rule()) {
                let ((left, a), (right, b)) = (left.integer()?, right.integer()?);
                let depth = gauge.borrow_mut().reach(a.max(b) + 1, span(&op))?;
                return Ok(Part::Integer(Expr::binary(operator, left, right), depth));
            }
            // Chains stay flat, so a claim may speak of any number of variables.
            let conjunction = op.as_rule() == Rule::and_also;
            let mut parts = match (left.condition()?, conjunction) {
                (Condition::All(parts), true) | (Condition::Any(parts), false) => parts,
                (other, _) => vec![other],
            };
            parts.push(right.condition()?);
            Ok(Part::Condition(if conjunction {
                Condition::All(parts)
            } else {
                Condition::Any(parts)
            }))
        })
        .parse(pair.into_inner())
}

fn operand(pair: Pair<'_>, level: usize, gauge: &RefCell<Gauge>) -> Result<Part, Problem> {
    let reach = |level, pair: &Pair<'_>| gauge.borrow_mut().reach(level, span(pair));
    let mut parts = pair.into_inner().rev().filter(|part| part.as_rule() != Rule::close_paren);
    let atom = parts.next().expect("an operand has an atom");
    let inner = match atom.as_rule() {
        Rule::integer => Part::Integer(Expr::int(integer(&atom)), level),
        Rule::variable => Part::Integer(Expr::name(atom.as_str()), level),
        _ => expr(atom.clone(), reach(level + 1, &atom)?, gauge)?,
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
        Ok(Part::Integer(ExprKind::Unary(op, Box::new(operand)).into(), reach(depth + 1, &prefix)?))
    })
}

/// Parses an expression that a claim lists, and hands it to `user` with room to walk it.
pub fn with_expression<T>(text: &str, user: impl FnOnce(&Expr) -> T) -> Result<T, String> {
    // TIP's keywords are names in WHILE, and only TIP has pointers, records and calls.
    let arithmetic = grammar::parse(Rule::condition, text, |mut pairs| {
        let whole = pairs.next().expect("a condition is an expression");
        expr(whole, 0, &RefCell::default())?.integer()
    });
    let parsed = arithmetic.or_else(|_| grammar::parse(Rule::listed, text, super::tip::expression));
    let (expr, depth) = parsed.map_err(|problem| problem.message)?;
    Ok(crate::stack::with_room(depth, move || user(&expr)))
}
