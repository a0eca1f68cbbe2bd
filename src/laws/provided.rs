//! The laws that tie a domain's further methods to its order and its meaning. A trait provides most of
//! these methods, but an analysis calls whatever overrides them.

use super::law::{Law, Quantifier, Trial};
use super::{Laws, Subject};
use crate::claims::Formula;
use crate::int::Int;
use crate::oracle::holds;
use crate::support::stack;

type Test<A, C> = Box<dyn Fn(&A, &[C], usize) -> Trial>;

/// A law of one element, some of its members, and one of several ways to call a method.
pub struct Method<A, C> {
    pub id: &'static str,
    pub ways: usize,
    pub test: Test<A, C>,
}

pub fn laws<A: Subject, C: Subject>(domain: &Laws<A, C>) -> Vec<Law<'_, A, C>> {
    let (order, mut laws) = (&domain.order, Vec::new());
    if let Some(join_with) = &order.join_with {
        laws.push(Law::new("join-with", 2, |case| joins(domain, &**join_with, case.elements())));
    }
    if let Some(is_bottom) = &order.is_bottom {
        laws.push(extreme("is-bottom", "⊥", is_bottom, order.bottom.as_ref(), |a, b| {
            domain.leq(a, b)
        }));
    }
    if let Some(is_top) = &order.is_top {
        laws.push(extreme("is-top", "⊤", is_top, order.top.as_ref(), |a, b| domain.leq(b, a)));
    }
    laws.extend(domain.methods.iter().map(|Method { id, ways, test }| {
        let law = Law::new(id, 1, |case| {
            test(&case.samples[0].element, case.samples[0].members(domain), case.choices[0])
        });
        Law { choices: *ways, is_sampled: true, ..law.over(Quantifier::Values) }
    }));
    laws
}

fn joins<A: Subject, C: Subject>(
    domain: &Laws<A, C>,
    join_with: &dyn Fn(&mut A, &A) -> bool,
    [a, b]: [&A; 2],
) -> Trial {
    let mut result = a.clone();
    let (reported, changed) = (join_with(&mut result, b), !domain.same(&result, a));
    let is_join = match &domain.order.join {
        // A join that is not the least may be above an `a` that needs no change.
        Some(join) => !changed && domain.leq(b, a) || domain.same(&result, &join(a, b)),
        None => domain.leq(a, &result) && domain.leq(b, &result),
    };
    let told = if reported { "a change" } else { "no change" };
    Trial::all([
        Trial::of(is_join, || {
            format!("`join_with` makes a into {}, which is not a ⊔ b", domain.text(&result))
        }),
        Trial::of(reported == changed, || {
            format!("`join_with` makes a into {}, and reports {told}", domain.text(&result))
        }),
    ])
}

/// That a test is true of the least element in the order `leq`, and of no other.
fn extreme<'a, A: Subject, C>(
    id: &'static str,
    symbol: &'static str,
    test: &'a dyn Fn(&A) -> bool,
    least: Option<&'a A>,
    leq: impl Fn(&A, &A) -> bool + 'a,
) -> Law<'a, A, C> {
    match least {
        Some(least) => Law::new(id, 1, move |case| {
            let [a] = case.elements();
            let (said, is_least) = (test(a), leq(a, least));
            Trial::all([
                Trial::of(said == is_least, || {
                    format!(
                        "the test is {said}, but the order says that a is {}{symbol}",
                        if said { "not " } else { "" }
                    )
                }),
                Trial::of(test(least), || format!("the test is false of {symbol}")),
            ])
        }),
        None => Law::new(id, 2, move |case| {
            let [a, b] = case.elements();
            Trial::given(test(a), || {
                Trial::all([
                    Trial::of(leq(a, b), || {
                        format!("the test is true of a, but b shows that a is not {symbol}")
                    }),
                    Trial::of(!leq(b, a) || test(b), || {
                        format!("b is {symbol} as a is, but the test is false of it")
                    }),
                ])
            })
        }),
    }
}

/// That a text is a condition on the variables with names, which holds in each of the states if they are
/// members, and in none of them if they are not.
pub fn condition_agrees(
    text: &str,
    are_members: bool,
    names: &[Option<&str>],
    states: impl Iterator<Item = Vec<Option<Int>>>,
) -> Trial {
    let variable = |name: &str| {
        let index = names.iter().position(|known| *known == Some(name));
        index.ok_or_else(|| format!("`{name}` is no name that was given"))
    };
    match Formula::parse(text, &variable) {
        Ok((formula, depth)) => Trial::all(states.map(|state| {
            Trial::of(stack::with_room(depth, || holds(&formula, &state)) == are_members, || {
                let members: Vec<_> = state.iter().flatten().collect();
                match are_members {
                    true => format!("`{text}` is false of its member {members:?}"),
                    false => format!("`{text}` is true of {members:?}, which is no member"),
                }
            })
        })),
        Err(why) => Trial::Failed(format!("`{text}` is no condition: {why}")),
    }
}
