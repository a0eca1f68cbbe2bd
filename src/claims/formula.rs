//! Conditions, with their variables resolved.

use crate::domain::Term;
use crate::support::{stack, text};
use crate::syntax::condition::{self, Condition};
use crate::syntax::tree::{Expr, ExprKind};

/// `true` is the empty conjunction, and `false` the empty disjunction.
#[derive(Clone, Debug)]
pub enum Formula {
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Comparison(Term),
}

impl Formula {
    /// Also gives how deeply it nests. `variable` gives the index that a name stands for.
    pub fn parse(
        text: &str,
        variable: &dyn Fn(&str) -> Result<usize, String>,
    ) -> Result<(Formula, usize), String> {
        let (condition, depth) = condition::parse(text)
            .map_err(|why| format!("in `{}`: {why}", text::brief(text, 60)))?;
        Ok((stack::with_room(depth, move || Formula::resolve(&condition, variable))?, depth))
    }

    fn resolve(
        condition: &Condition,
        variable: &dyn Fn(&str) -> Result<usize, String>,
    ) -> Result<Formula, String> {
        let each = |parts: &[Condition]| {
            parts.iter().map(|part| Formula::resolve(part, variable)).collect::<Result<_, _>>()
        };
        Ok(match condition {
            Condition::All(parts) => Formula::All(each(parts)?),
            Condition::Any(parts) => Formula::Any(each(parts)?),
            Condition::Comparison(expr) => Formula::Comparison(term(expr, variable)?),
        })
    }

    /// The conjunction. As in the grammar, it extends a first part that is one.
    pub fn all(parts: Vec<Formula>) -> Formula {
        let and = |left, right| match left {
            Formula::All(mut parts) => {
                parts.push(right);
                Formula::All(parts)
            }
            left => Formula::All(vec![left, right]),
        };
        parts.into_iter().reduce(and).unwrap_or(Formula::All(Vec::new()))
    }

    /// The disjunction, likewise.
    pub fn any(parts: Vec<Formula>) -> Formula {
        let or = |left, right| match left {
            Formula::Any(mut parts) => {
                parts.push(right);
                Formula::Any(parts)
            }
            left => Formula::Any(vec![left, right]),
        };
        parts.into_iter().reduce(or).unwrap_or(Formula::Any(Vec::new()))
    }

    /// Whether this is the word `false`: the claim that a point is never reached.
    pub fn is_false(&self) -> bool {
        matches!(self, Formula::Any(parts) if parts.is_empty())
    }
}

fn term(expr: &Expr, variable: &dyn Fn(&str) -> Result<usize, String>) -> Result<Term, String> {
    Ok(match &expr.kind {
        ExprKind::Int(n) => Term::Constant(n.clone()),
        ExprKind::Name(name) => Term::Variable(variable(name)?),
        ExprKind::Unary(op, operand) => Term::Unary(*op, term(operand, variable)?.into()),
        ExprKind::Binary(op, a, b) => Term::binary(*op, term(a, variable)?, term(b, variable)?),
        _ => unreachable!("the grammar of conditions has no other expression"),
    })
}
