//! The laws of widening and narrowing.

use std::slice::from_ref;

use super::law::{Case, Law, Quantifier, Trial};
use super::{Laws, Subject, Widening};
use crate::support::text;

/// A chain that has changed this often is taken never to end.
const LONGEST: usize = 2000;
/// Shrinking follows hundreds of chains, so it gives each up sooner.
const LONGEST_IN_SHRINKING: usize = 50;

/// To follow a counter is slow, so one random case in this many does.
const COUNTED: usize = 16;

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
                let counted =
                    counts(domain, case, symbol, &step, longest).unwrap_or(Trial::Skipped);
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

/// The chains in which one end of the case's first element counts up or down. They need only α, so they are there even
/// if no operator changes an element slowly. A value domain has `+` for that.
fn counts<A: Subject, C: Subject>(
    domain: &Laws<A, C>,
    case: &Case<'_, A, C>,
    symbol: &str,
    step: &impl Fn(&A, &A) -> Option<A>,
    longest: usize,
) -> Option<Trial> {
    let meaning = domain.meaning.as_ref().filter(|it| !it.has_own_edges)?;
    let (alpha, source, start) =
        (meaning.alpha.as_ref()?, meaning.values.source.as_ref()?, case.samples[0]);
    // Each listed element counts once.
    let is_first = std::ptr::eq(start, case.samples[1]) && case.choices == [0];
    case.draw(|it| Some(it.once_in(COUNTED))).unwrap_or(is_first).then_some(())?;
    let count = |[end, fixed]: [&C; 2], is_up: bool| {
        let beyond = |x: &A, n: &C| {
            let n = source.successor(n, is_up)?;
            let next = step(x, &alpha(&[fixed.clone(), n.clone()]))?;
            (!domain.same(&next, x)).then_some((next, n))
        };
        // A widening that has gone ahead of the counter must still end once the counter catches up.
        let caught_up = |x: &A, n: &C| {
            let found = source.candidates(&|it| (meaning.contains)(x, it), from_ref(n), &[]);
            beyond(x, found.iter().nth_back(usize::from(!is_up))?)
        };
        let (mut x, mut n) = (start.element.clone(), end.clone());
        for changes in 0..longest {
            match beyond(&x, &n).or_else(|| caught_up(&x, &n)) {
                Some(next) => (x, n) = next,
                None => return Trial::given(changes > 0, || Trial::Held),
            }
        }
        let way = if is_up { "up" } else { "down" };
        let offer = format!("α({{{fixed:?}, n}}), where n counts {way} from {end:?}");
        endless(domain, symbol, &offer, longest, &x)
    };
    let mut ends = start.members(domain).iter().rev();
    let high = ends.next()?;
    let low = ends.next().unwrap_or(high);
    let ways =
        [([high, low], true), ([low, high], false), ([high, low], false), ([low, high], true)];
    Some(Trial::all(ways.into_iter().map(|(ends, is_up)| count(ends, is_up))))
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
