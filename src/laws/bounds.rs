//! Statements that are drawn for one abstract state, with constants at and beside its own bounds.
//!
//! A test such as `x - y != c` does something only where `c` is a bound of `x - y`. So a term is drawn first, its
//! least and greatest values are sought through γ, and the constant is taken from those.

use std::iter::repeat;

use super::choices::Choices;
use super::form::Gamma;
use super::sources::integers::{self, nudge, reach};
use super::sources::states::NAMES;
use super::statement::{Statement, comparisons, value};
use crate::domain::Term;
use crate::int::Int;
use crate::support::text::distinct;
use crate::syntax::BinaryOp::{self, Add, Mul, Sub};
use crate::syntax::UnaryOp;

type State = Vec<Int>;

/// A set that goes on for this many bits in a direction is taken to have no bound there.
const FAR: u64 = 1 << 7;

/// How the variables can move: alone, in pairs, and all together. Each is also taken backward.
#[rustfmt::skip]
const DIRECTIONS: [[i64; 3]; 10] = [
    [1, 0, 0], [0, 1, 0], [0, 0, 1],
    [1, 1, 0], [1, 0, 1], [0, 1, 1], [1, -1, 0], [1, 0, -1], [0, 1, -1],
    [1, 1, 1],
];

/// Statements of one shape for a set that holds these states, each with the states at which it is telling. Without
/// `contains`, the bounds are taken to be those of the states themselves.
pub fn statements(
    states: &[State],
    contains: Option<Gamma<'_, State>>,
    choices: &mut Choices,
) -> Vec<(Statement, Vec<State>)> {
    let (is_guard, left) = (!choices.once_in(3), term(choices));
    // The constant goes beside `rest`, so it is a value of `left - rest`.
    let rest = (is_guard && choices.once_in(2)).then(|| match choices.below(6) {
        0..4 => variable(choices),
        4 => Term::Unary(UnaryOp::Neg, variable(choices).into()),
        _ => term(choices),
    });
    let measured = rest.iter().fold(left.clone(), |left, it| Term::binary(Sub, left, it.clone()));
    let ends = [false, true].map(|is_upper| extreme(&measured, is_upper, states, contains));
    let ends = Vec::from_iter(ends.into_iter().flatten());
    let (bounds, step) =
        (ends.iter().filter_map(|it| value(&measured, it)), choices.pick(&[0, 0, 1, -1]));
    // A domain that mistakes one bound for the other acts on their negations.
    let constants = bounds.clone().chain(bounds.map(|it| -&it)).map(|it| &it + &step.into());
    let mut constants = distinct(constants.chain([factor(choices)]));
    let first = choices.below(constants.len().min(2));
    constants.swap(0, first);
    let (spelling, is_swapped) = (choices.below(5), choices.once_in(4));
    let all = if is_guard {
        let mut tests = Vec::from_iter(comparisons());
        tests.rotate_left(choices.below(6));
        let mut guards = Vec::new();
        for constant in &constants {
            let (a, b) = sides(&left, rest.as_ref(), constant, spelling);
            let (a, b) = if is_swapped { (b, a) } else { (a, b) };
            guards.extend(tests.iter().map(|&test| Statement::Assume(test, a.clone(), b.clone())));
            // The other constants get fewer, but always `!=`, which does something in the fewest states.
            tests = distinct([tests[0], BinaryOp::Ne]);
        }
        guards
    } else {
        let (target, op) = (choices.below(NAMES.len()), operator(choices));
        let values = constants.into_iter().map(Term::Constant).map(|constant| match is_swapped {
            true => Term::binary(op, constant, left.clone()),
            false => Term::binary(op, left.clone(), constant),
        });
        Vec::from_iter(
            [left.clone()].into_iter().chain(values).map(|it| Statement::Assign(target, it)),
        )
    };
    let steps = DIRECTIONS[..NAMES.len()].iter().flat_map(|it| [1, -1].map(|sign| (it, sign)));
    let near =
        steps.flat_map(|(way, sign)| ends.iter().map(move |it| moved(it, way, &sign.into())));
    let telling =
        [Vec::from_iter(near.chain(ends.clone()))].into_iter().chain(repeat(ends.clone()));
    all.into_iter().zip(telling).collect()
}

/// One of the ways to write that `left` is compared with `rest + constant`.
fn sides(left: &Term, rest: Option<&Term>, constant: &Int, spelling: usize) -> (Term, Term) {
    let (left, plus, minus) =
        (left.clone(), Term::Constant(constant.clone()), Term::Constant(-constant));
    match (rest.cloned(), spelling) {
        (None, _) => (left, plus),
        (Some(rest), 0) if constant.is_zero() => (left, rest),
        (Some(rest), 0 | 1) => (left, Term::binary(Add, rest, plus)),
        (Some(rest), 2) => (left, Term::binary(Sub, rest, minus)),
        (Some(rest), 3) => (left, Term::binary(Add, plus, rest)),
        (Some(rest), _) => (Term::binary(Add, left, minus), rest),
    }
}

fn variable(choices: &mut Choices) -> Term {
    Term::Variable(choices.below(NAMES.len()))
}

/// Arithmetic, and now and then a comparison.
fn operator(choices: &mut Choices) -> BinaryOp {
    let is_comparison = choices.once_in(5);
    let fitting = BinaryOp::ALL.into_iter().filter(|op| op.is_comparison() == is_comparison);
    choices.pick(&Vec::from_iter(fitting))
}

fn factor(choices: &mut Choices) -> Int {
    match choices.once_in(6) {
        true => integers::draw(choices),
        false => choices.pick(&[2, -2, 3, -1, -3, 1, 4, 7, -5, 0]).into(),
    }
}

/// Mostly one that a relational domain can bound.
fn term(choices: &mut Choices) -> Term {
    let (x, k) = (variable(choices), |choices: &mut Choices| Term::Constant(factor(choices)));
    match choices.below(13) {
        0..4 => x,
        4..6 => Term::binary(Sub, x, variable(choices)),
        6 => Term::binary(Add, x, variable(choices)),
        7 => Term::binary(Mul, k(choices), x),
        8 | 9 => Term::binary(operator(choices), x, k(choices)),
        _ => any_term(2, choices),
    }
}

fn any_term(depth: usize, choices: &mut Choices) -> Term {
    match choices.below(if depth == 0 { 10 } else { 30 }) {
        0..6 => variable(choices),
        6..9 => Term::Constant(factor(choices)),
        9 if choices.once_in(2) => Term::Any,
        9 => {
            let ends = [factor(choices), nudge(choices)];
            Term::Between(
                ends[0].clone().min(ends[1].clone()),
                ends[0].clone().max(ends[1].clone()),
            )
        }
        10..14 => Term::Unary(choices.pick(&UnaryOp::ALL), any_term(depth - 1, choices).into()),
        kind => {
            let op = if kind < 22 { choices.pick(&[Add, Sub]) } else { operator(choices) };
            Term::binary(op, any_term(depth - 1, choices), any_term(depth - 1, choices))
        }
    }
}

fn moved(state: &State, direction: &[i64; 3], steps: &Int) -> State {
    let each = state.iter().zip(direction);
    each.map(|(n, &way)| if way == 0 { n.clone() } else { n + &(steps * &way.into()) }).collect()
}

/// A member at which the term is greatest, or least, as far as a climb from the last few of the states gets.
fn extreme(
    term: &Term,
    is_upper: bool,
    states: &[State],
    contains: Option<Gamma<'_, State>>,
) -> Option<State> {
    let height = |state: &State| value(term, state).map(|n| if is_upper { n } else { -&n });
    let starts = states.iter().rev().take(6).filter_map(|it| Some((height(it)?, it)));
    let (mut best, mut state) = starts.max().map(|(height, state)| (height, state.clone()))?;
    let Some(contains) = contains else { return Some(state) };
    for direction in &DIRECTIONS {
        let step = height(&moved(&state, direction, &Int::ONE)).filter(|it| *it != best);
        let Some(step) = step else { continue };
        let direction = direction.map(|it| if step > best { it } else { -it });
        let Ok(steps) = reach(&|steps| contains(&moved(&state, &direction, steps)), FAR) else {
            break;
        };
        let end = moved(&state, &direction, &steps);
        if let Some(higher) = height(&end).filter(|it| *it > best) {
            (best, state) = (higher, end);
        }
    }
    Some(state)
}
