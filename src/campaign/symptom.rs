//! What a false claim about an expression has in common with others of its cause.
//!
//! Operands are evaluated first, and their claims held, so the expression's own operator is the suspect. What is
//! wrongly said of a variable was learnt where it was last tested or written.

use crate::check::Finding;
use crate::ir::{Anchor, Expr, ExprId, Op, PointId, Program, VarId};
use crate::syntax::Span;

pub fn of(finding: &Finding) -> Option<String> {
    let (position, program) = (finding.expression.as_ref()?, finding.program().ok()?);
    let &Anchor { expr, point, .. } = program.anchored_at(program.source.offset(position)?)?;
    Some(program.with_room(|| match program.exprs[expr] {
        Expr::Var(var) if is_named(&program, expr) => {
            origin(&program, var, expr, point).unwrap_or("variable".into())
        }
        _ => operation(&program, expr),
    }))
}

/// What an expression says once its macros are expanded, and what it says from its operator or name on.
fn spelling(program: &Program, expr: ExprId) -> [&str; 2] {
    match program.anchors.iter().find(|it| it.expr == expr).zip(program.syntax.unit()) {
        Some((&Anchor { mark, preprocessed, .. }, unit)) => {
            [preprocessed, Span { start: mark, ..preprocessed }]
                .map(|it| unit.preprocessed.slice(it))
        }
        None => [program.source.slice(program.spans[expr]); 2],
    }
}

fn is_named(program: &Program, expr: ExprId) -> bool {
    spelling(program, expr)[0].chars().all(|c| c.is_alphanumeric() || "_() ".contains(c))
}

fn signed(program: &Program, expr: ExprId) -> &'static str {
    if program.type_of(expr).is_some_and(|ty| !ty.is_signed()) { "unsigned" } else { "signed" }
}

/// An operand without the conversions that are not written.
fn written(program: &Program, expr: ExprId) -> ExprId {
    match program.exprs[expr] {
        Expr::Convert(_, operand) if !program.anchors.iter().any(|it| it.expr == expr) => {
            written(program, operand)
        }
        _ => expr,
    }
}

fn operation(program: &Program, expr: ExprId) -> String {
    let first = spelling(program, expr)[1].chars().next();
    match &program.exprs[expr] {
        Expr::Machine(_, _, a, b)
            if [a, b].iter().any(|&&it| {
                matches!(program.exprs[it], Expr::Int(_))
                    && program.spans[it].start == program.spans[expr].start
                    && program.spans[it].end == program.spans[expr].end
            }) =>
        {
            format!("{} unary {}", signed(program, expr), first.unwrap_or('-'))
        }
        Expr::Machine(op, ..) => format!("{} {op}", signed(program, expr)),
        Expr::Binary(_, left, _) => format!("{} comparison", signed(program, *left)),
        Expr::Convert(..) => "conversion".into(),
        Expr::Unary(..) | Expr::Lazy(..) => "logic".into(),
        Expr::Load(_) => "load".into(),
        Expr::Int(_) => "constant".into(),
        Expr::Var(_) if is_named(program, expr) => "copy".into(),
        _ => "choice or call".into(),
    }
}

/// The expression that has the variable as an operand, somewhere within `expr`.
fn user(program: &Program, var: VarId, expr: ExprId) -> Option<ExprId> {
    let mut operands = program.exprs[expr].operands().into_iter().map(|it| written(program, it));
    operands.find_map(|it| {
        if matches!(program.exprs[it], Expr::Var(used) if used == var) {
            Some(expr)
        } else {
            user(program, var, it)
        }
    })
}

fn origin(program: &Program, var: VarId, read: ExprId, point: PointId) -> Option<String> {
    let function = program.function_at(point);
    function.nodes().rev().find_map(|node| match &program.nodes[node].op {
        Op::Assign { place, value } if place.as_var() == Some(var) && *value < read => {
            let inner = written(program, *value);
            Some(if inner == *value {
                format!("assignment of {}", operation(program, inner))
            } else {
                "assignment that converts".into()
            })
        }
        op => {
            let test = op.test().filter(|test| *test < read)?;
            let is_bare = matches!(program.exprs[test], Expr::Var(tested) if tested == var);
            user(program, var, test)
                .map(|it| format!("test of {}", operation(program, it)))
                .or(is_bare.then(|| "test".into()))
        }
    })
}
