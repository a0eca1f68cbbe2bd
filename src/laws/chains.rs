//! The laws of widening and narrowing.

use super::law::{Case, Law, Quantifier, Trial};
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
/// few of the domain's operators. If it has none, the `y`s are the listed elements over and over.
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
            let offers = if body.is_empty() { &domain.order.elements.listed[..] } else { &[after] };
            let before = changes;
            for y in offers {
                if let Some(next) =
                    step(&x, y).inspect(|_| is_applied = true).filter(|next| !domain.same(next, &x))
                {
                    (x, changes) = (next, changes + 1);
                }
            }
            if changes == before {
                // In a universe that is all there is, a chain that cannot start has ended.
                return Trial::given(is_applied || domain.order.elements.complete, || Trial::Held);
            }
        }
        let body = text::join(body.iter().map(|form| &form.text), ", then ");
        let offer = if body.is_empty() { "each listed element" } else { &body };
        let reached = text::brief(&domain.text(&x), 80);
        Trial::Failed(format!(
            "a := a {symbol} ({offer}) still changes after {longest} steps, at {reached}"
        ))
    };
    let settles_soon = settles.clone();
    Law {
        choices,
        quick_test: Some(Box::new(move |case| settles_soon(case, LONGEST_IN_SHRINKING))),
        ..Law::new(id, 2, move |case| settles(case, LONGEST)).over(Quantifier::Unbounded)
    }
}
