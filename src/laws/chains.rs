//! The laws of widening and narrowing.

use super::law::{Case, Law, Quantifier, Trial};
use super::sample::Sample;
use super::{Laws, Subject, Widening};
use crate::support::text;

/// A chain that has changed this often is taken never to end.
const LONGEST: usize = 2000;
/// Shrinking follows hundreds of chains, so it gives each up sooner.
const LONGEST_IN_SHRINKING: usize = 50;

pub fn laws<A: Subject, C: Subject>(domain: &Laws<A, C>) -> Vec<Law<'_, A, C>> {
    let (order, mut laws) = (&domain.order, Vec::new());
    let needs_order = domain.settings.widens_only_upward;
    for &Widening { name: operator, apply: ref widen, is_sampled } in &order.widenings {
        let upper = Law::new("widen-upper", 2, move |case| {
            let [a, b] = case.elements();
            Trial::given(!needs_order || domain.leq(a, b), || {
                let bound = widen(a, b);
                Trial::of(domain.leq(a, &bound) && domain.leq(b, &bound), || {
                    format!("a ∇ b is {}, which is not above both", domain.text(&bound))
                })
            })
        });
        let ends = ends(domain, "widen-ends", "∇", move |x, y| match &order.join {
            _ if domain.leq(y, x) => None,
            Some(join) => Some(widen(x, &join(x, y))),
            None => (!needs_order || domain.leq(x, y)).then(|| widen(x, y)),
        });
        laws.extend([upper, ends].map(|law| Law { operator, is_sampled, ..law }));
    }
    if let Some(narrow) = &order.narrow {
        laws.push(Law::new("narrow-between", 2, |case| {
            let [a, b] = case.elements();
            Trial::given(domain.leq(a, b), || {
                let middle = narrow(b, a);
                Trial::of(domain.leq(a, &middle) && domain.leq(&middle, b), || {
                    let middle = domain.text(&middle);
                    format!("a ⊑ b, but b Δ a is {middle}, which is not between them")
                })
            })
        }));
        laws.push(ends(domain, "narrow-ends", "Δ", |x, y| {
            let lower = order.meet.as_ref().map_or_else(|| y.clone(), |meet| meet(x, y));
            domain.leq(&lower, x).then(|| narrow(x, &lower))
        }));
    }
    laws
}

/// That `x := step(x, y)` settles. Each `y` is what a loop's body makes of `x`, where the body is a
/// few of the domain's operators. If it has none, the `y`s are the listed elements and `b`, over and over.
/// A body may also [count](counts).
fn ends<'a, A: Subject, C: Subject>(
    domain: &'a Laws<A, C>,
    id: &'static str,
    symbol: &'static str,
    step: impl Fn(&A, &A) -> Option<A> + Clone + 'a,
) -> Law<'a, A, C> {
    // An operator with few forms is repeated, so that a body is as likely to use it as any other.
    let most = domain.operators.iter().map(|operator| operator.forms.len()).max().unwrap_or(0);
    let forms: Vec<_> = domain
        .operators
        .iter()
        .flat_map(|it| it.forms.iter().cycle().take(most.div_ceil(3).max(it.forms.len())))
        .filter(|form| form.is_closed)
        .collect();
    let choices = forms.len().max(1);
    let settles = move |case: &Case<'_, A, C>, longest| {
        let [start, other] = case.elements();
        let body: Vec<_> = case.choices.iter().filter_map(|&index| forms.get(index)).collect();
        let (mut x, mut changes, mut is_applied) = (start.clone(), 0, false);
        while changes < longest {
            let after = body.iter().fold(x.clone(), |a, form| (form.apply)(&a, other));
            let (listed, last) = match body.is_empty() {
                true => (&domain.order.elements.listed[..], other),
                false => (&[][..], &after),
            };
            let before = changes;
            for y in listed.iter().chain([last]) {
                if let Some(next) =
                    step(&x, y).inspect(|_| is_applied = true).filter(|next| !domain.same(next, &x))
                {
                    (x, changes) = (next, changes + 1);
                }
            }
            if changes == before {
                // In a universe that is all there is, a chain that cannot start has ended.
                let is_test = is_applied || domain.order.elements.complete;
                let counted = counts(domain, case.samples[0], symbol, &step, longest);
                return Trial::all([Trial::given(is_test, || Trial::Held), counted]);
            }
        }
        let body = text::join(body.iter().map(|form| &form.text), ", then ");
        let offer = if body.is_empty() { "each listed element, and b" } else { &body };
        endless(domain, symbol, offer, longest, &x)
    };
    let settles_soon = settles.clone();
    Law {
        choices,
        quick_test: Some(Box::new(move |case| settles_soon(case, LONGEST_IN_SHRINKING))),
        ..Law::new(id, 2, move |case| settles(case, LONGEST)).over(Quantifier::Unbounded)
    }
}

/// The chains of a loop that counts up or down from an end of `start`. They need only α, so they are there even if no
/// operator grows an element slowly. A value domain has `+` for that.
fn counts<A: Subject, C: Subject>(
    domain: &Laws<A, C>,
    start: &Sample<A, C>,
    symbol: &str,
    step: &impl Fn(&A, &A) -> Option<A>,
    longest: usize,
) -> Trial {
    let meaning = domain.meaning.as_ref().filter(|it| !it.has_own_edges);
    let parts = meaning.and_then(|it| it.alpha.as_ref().zip(it.values.source.as_ref()));
    let Some((alpha, source)) = parts else { return Trial::Skipped };
    let count = |end: &C, is_up: bool| {
        let (mut x, mut n) = (start.element.clone(), end.clone());
        for changes in 0..longest {
            let next = source.successor(&n, is_up).and_then(|n| {
                let grown = step(&x, &alpha(std::slice::from_ref(&n)))?;
                (!domain.same(&grown, &x)).then_some((grown, n))
            });
            let Some(next) = next else { return Trial::given(changes > 0, || Trial::Held) };
            (x, n) = next;
        }
        let offer =
            format!("α(n), where n counts {} from {end:?}", if is_up { "up" } else { "down" });
        endless(domain, symbol, &offer, longest, &x)
    };
    let ends = start.members(domain).iter().rev().take(2);
    Trial::all(ends.flat_map(|end| [count(end, true), count(end, false)]))
}

fn endless<A: Subject, C: Subject>(
    domain: &Laws<A, C>,
    symbol: &str,
    offer: &str,
    steps: usize,
    reached: &A,
) -> Trial {
    let reached = text::brief(&domain.text(reached), 80);
    Trial::Failed(format!(
        "a := a {symbol} ({offer}) still changes after {steps} steps, at {reached}"
    ))
}
