//! Builds expressions, and sorts conditions from numbers and pointers.

use std::cell::RefCell;

use crate::syntax::grammar::{OPERATORS, Pair, Pairs, Parts, Rule, binary_op, integer, name, span};
use crate::syntax::nesting::{self, Gauge};
use crate::syntax::tree::{Expr, ExprKind};
use crate::syntax::{BinaryOp, Connective, Problem, Span, UnaryOp};

/// An expression, and the deepest level that it reaches in the program.
type Nested = Result<(Expr, usize), Problem>;

#[derive(Default)]
pub struct Expressions(pub RefCell<Gauge>);

impl Expressions {
    pub fn condition(&self, pair: Pair<'_>, level: usize) -> Result<Expr, Problem> {
        as_condition(self.chain(pair, level)?.0)
    }

    pub fn value(&self, pair: Pair<'_>, level: usize) -> Result<Expr, Problem> {
        as_value(self.chain(pair, level)?.0)
    }

    pub fn reach(&self, level: usize, at: Span) -> Result<usize, Problem> {
        self.0.borrow_mut().reach(level, at)
    }

    /// A formula or a clause: operands with operators between them, and `not`s before a clause.
    fn chain(&self, pair: Pair<'_>, level: usize) -> Nested {
        let mut parts = pair.into_inner();
        let nots = prefixes(&mut parts, Rule::kw_not);
        let whole = OPERATORS
            .map_primary(|operand| match operand.as_rule() {
                Rule::clause => self.chain(operand, level),
                _ => self.factor(operand, level),
            })
            .map_infix(|left: Nested, op, right| self.infix(left?, &op, right?))
            .parse(parts)?;
        self.prefix(UnaryOp::Not, nots, whole)
    }

    fn infix(&self, (a, i): (Expr, usize), op: &Pair<'_>, (b, j): (Expr, usize)) -> Nested {
        let (depth, span) = (self.reach(i.max(j) + 1, span(op))?, a.span.to(b.span));
        let kind = match binary_op(op.as_rule()) {
            Some(op) => ExprKind::Binary(op, as_value(a)?.into(), as_value(b)?.into()),
            None => {
                let op =
                    if op.as_rule() == Rule::kw_and { Connective::And } else { Connective::Or };
                ExprKind::Logic(op, as_condition(a)?.into(), as_condition(b)?.into())
            }
        };
        Ok((Expr { kind, span }, depth))
    }

    fn prefix(&self, op: UnaryOp, marks: Vec<Span>, operand: (Expr, usize)) -> Nested {
        marks.into_iter().rev().try_fold(operand, |(operand, depth), at| {
            let operand =
                if op == UnaryOp::Not { as_condition(operand) } else { as_value(operand) }?;
            let (span, depth) = (at.to(operand.span), self.reach(depth + 1, at)?);
            Ok((Expr { kind: ExprKind::Unary(op, operand.into()), span }, depth))
        })
    }

    fn factor(&self, pair: Pair<'_>, level: usize) -> Nested {
        let (whole, text) = (span(&pair), pair.as_str());
        let mut parts = pair.into_inner();
        let mut minuses = prefixes(&mut parts, Rule::negate);
        let atom = parts.next().expect("a factor has an atom");
        let (mut at, mut depth) = (span(&atom), level);
        let kind = match atom.as_rule() {
            // A literal with a minus sign is a literal.
            Rule::integer => match minuses.pop() {
                Some(minus) => {
                    at = minus.to(at);
                    ExprKind::Int(-&integer(&atom))
                }
                None => ExprKind::Int(integer(&atom)),
            },
            Rule::kw_nil => ExprKind::Null,
            Rule::kw_true => ExprKind::Bool(true),
            Rule::kw_false => ExprKind::Bool(false),
            Rule::path => {
                let path = path(atom);
                at = path.span;
                path.kind
            }
            Rule::is_nil => {
                let (pointer, nil) = (Parts::of(atom).required(Rule::path), ExprKind::Null);
                Expr::binary(BinaryOp::Eq, path(pointer), Expr { kind: nil, span: at }).kind
            }
            _ => {
                let after_minuses = minuses.last().map_or(whole.start, |minus| minus.end);
                let open = nesting::tokens(&text[after_minuses - whole.start..])
                    .find(|(token, _)| *token == "(")
                    .map_or(0, |(_, span)| span.start);
                at = Span { start: after_minuses + open, end: whole.end };
                let inner = self.chain(atom, self.reach(level + 1, at)?)?;
                depth = inner.1;
                inner.0.kind
            }
        };
        self.prefix(UnaryOp::Neg, minuses, (Expr { kind, span: at }, depth))
    }
}

/// Takes the leading parts that are of this rule.
fn prefixes(parts: &mut Pairs<'_>, rule: Rule) -> Vec<Span> {
    let mut marks = Vec::new();
    while parts.peek().is_some_and(|part| part.as_rule() == rule) {
        marks.extend(parts.next().as_ref().map(span));
    }
    marks
}

/// `x` or `x.sel`.
pub fn path(pair: Pair<'_>) -> Expr {
    let mut parts = Parts::of(pair);
    let variable = name(parts.required(Rule::identifier));
    let variable = Expr { kind: ExprKind::Name(variable.text), span: variable.span };
    match parts.optional(Rule::field) {
        Some(selector) => Expr::selector(variable, name(selector)),
        None => variable,
    }
}

fn as_condition(expr: Expr) -> Result<Expr, Problem> {
    if expr.is_condition() {
        return Ok(expr);
    }
    // Where a number can stand, these are names.
    if let ExprKind::Name(name) = &expr.kind
        && matches!(name.as_str(), "True" | "TRUE" | "tt" | "False" | "FALSE" | "ff")
    {
        return Ok(Expr { kind: ExprKind::Bool(name.starts_with(['t', 'T'])), span: expr.span });
    }
    Err(Problem::new(expr.span, "expected a condition, found a number or a pointer")
        .help("compare it with something, as in `x != 0`"))
}

fn as_value(expr: Expr) -> Result<Expr, Problem> {
    if !expr.is_condition() {
        return Ok(expr);
    }
    Err(Problem::new(expr.span, "expected a number or a pointer, found a condition")
        .help("a condition can only be tested, or combined with `and`, `or` and `not`"))
}
