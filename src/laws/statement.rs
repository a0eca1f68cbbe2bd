//! The assignments and tests that state domains are tried on.

use std::fmt;

use super::sources::states::NAMES;
use crate::concrete::apply;
use crate::domain::{StateDomain, Term};
use crate::int::Int;
use crate::oracle::evaluate;
use crate::syntax::{BinaryOp, UnaryOp};

pub fn comparisons() -> impl Iterator<Item = BinaryOp> + Clone {
    BinaryOp::ALL.into_iter().filter(|op| op.is_comparison())
}

#[derive(Clone)]
pub enum Statement {
    Assign(usize, Term),
    Assume(BinaryOp, Term, Term),
}

pub fn statements() -> Vec<Statement> {
    use BinaryOp::{Add, Div, Mul, Rem, Sub};
    let [x, y, z] = [0, 1, 2].map(Term::Variable);
    let n = |n: i64| Term::Constant(n.into());
    let of = |op, a: &Term, b: &Term| Term::binary(op, a.clone(), b.clone());
    let mut terms =
        vec![n(0), n(2), Term::Any, Term::Between((-1).into(), 2.into()), x.clone(), y.clone()];
    terms.extend(
        UnaryOp::ALL
            .into_iter()
            .flat_map(|op| [&x, &y].map(|it| Term::Unary(op, it.clone().into()))),
    );
    for op in BinaryOp::ALL {
        terms.extend([
            of(op, &x, &x),
            of(op, &x, &z),
            of(op, &y, &z),
            of(op, &x, &n(1)),
            of(op, &n(-2), &y),
        ]);
    }
    for op in [Mul, Div, Rem] {
        terms.extend([of(op, &y, &n(2)), of(op, &x, &n(-3))]);
    }
    terms.push(of(Sub, &of(Mul, &n(2), &x), &of(Add, &y, &z)));
    let mut statements: Vec<_> = terms.into_iter().map(|term| Statement::Assign(0, term)).collect();
    for (variable, from, step) in [(1, &y, 1), (2, &z, 1), (1, &y, -1), (2, &y, 1), (1, &x, 1)] {
        statements.push(Statement::Assign(variable, of(Add, from, &n(step))));
    }
    let sides = [
        (of(Mul, &x, &y), z.clone()),
        (of(Add, &x, &x), n(1)),
        (of(Add, &y, &z), n(1)),
        (of(Sub, &x, &z), n(-1)),
        (n(1), y.clone()),
        (Term::Any, Term::Any),
        (of(Div, &x, &n(2)), n(1)),
        (x.clone(), of(Add, &y, &n(1))),
        (y.clone(), of(Add, &x, &n(1))),
        (x.clone(), n(0)),
        (x, y),
    ];
    for (left, right) in sides {
        statements
            .extend(comparisons().map(|op| Statement::Assume(op, left.clone(), right.clone())));
    }
    statements
}

pub fn value(term: &Term, state: &[Int]) -> Option<Int> {
    value_choosing(term, state, [1, 2])
}

/// A choice depends on two variables, so that different states try different values.
fn value_choosing(term: &Term, state: &[Int], [first, second]: [usize; 2]) -> Option<Int> {
    evaluate(term, &|leaf| match leaf {
        Term::Variable(index) => Some(state[*index].clone()),
        Term::Between(low, high) => Some(state[first].clone().clamp(low.clone(), high.clone())),
        _ => Some(&state[first] - &state[second]),
    })
}

impl Statement {
    pub fn apply<S: StateDomain>(&self, before: &S) -> S {
        let mut state = before.clone();
        match self {
            Statement::Assign(variable, value) => state.assign(*variable, value),
            Statement::Assume(op, left, right) => state.assume(*op, left, right),
        }
        state
    }

    pub fn run(&self, before: &[Int]) -> Option<Vec<Int>> {
        let value = |term| value(term, before);
        let mut state = before.to_vec();
        match self {
            Statement::Assign(variable, term) => state[*variable] = value(term)?,
            Statement::Assume(op, a, b) => {
                // Two inputs that are written alike are still two.
                let right = value_choosing(b, before, [2, 0])?;
                return (apply(*op, &value(a)?, &right)? == Int::ONE).then_some(state);
            }
        }
        Some(state)
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Statement::Assign(variable, term) => {
                write!(f, "{} = {};", NAMES[*variable], text(term))
            }
            Statement::Assume(op, a, b) => write!(f, "assert({} {op} {});", text(a), text(b)),
        }
    }
}

fn text(term: &Term) -> String {
    let operand = |term: &Term| match term {
        Term::Binary(..) => format!("({})", text(term)),
        _ => text(term),
    };
    match term {
        Term::Constant(n) => n.to_string(),
        Term::Variable(index) => NAMES[*index].into(),
        Term::Between(low, high) => format!("input /* {low}..{high} */"),
        Term::Unary(op, a) => format!("{op}{}", operand(a)),
        Term::Binary(op, a, b) => format!("{} {op} {}", operand(a), operand(b)),
        _ => "input".into(),
    }
}

/// The size of the listed values.
pub const WINDOW: i64 = 12;
