//! The laws of an order, and of an exact lattice.

use super::law::{Law, Trial};
use super::{Laws, Subject};

pub fn laws<A: Subject, C: Subject>(domain: &Laws<A, C>) -> Vec<Law<'_, A, C>> {
    if domain.order.leq.is_none() {
        return Vec::new();
    }
    let (order, leq) = (&domain.order, |a: &A, b: &A| domain.leq(a, b));
    let mut laws = vec![
        Law::new("reflexive", 1, move |case| {
            let [a] = case.elements();
            Trial::of(leq(a, a), || "a ⋢ a".into())
        }),
        Law::new("transitive", 3, move |case| {
            let [a, b, c] = case.elements();
            Trial::given_ordered(leq(a, b) && leq(b, c), a == c, || {
                Trial::of(leq(a, c), || "a ⊑ b ⊑ c, but a ⋢ c".into())
            })
        }),
        Law::new("antisymmetric", 2, |case| {
            let [a, b] = case.elements();
            // An element with a NaN in it is not equal to itself.
            let is_equal = || a == b || A::ne(a, a) && format!("{a:?}") == format!("{b:?}");
            Trial::given(domain.same(a, b), || {
                Trial::of(is_equal(), || match domain.text(a) == domain.text(b) {
                    true => format!("a ⊑ b ⊑ a, but a ≠ b: they are {a:?} and {b:?}"),
                    false => "a ⊑ b ⊑ a, but a ≠ b".into(),
                })
            })
        }),
    ];
    if let Some(bottom) = &order.bottom {
        laws.push(Law::new("bottom", 1, move |case| {
            let [a] = case.elements();
            Trial::of(leq(bottom, a), || "⊥ ⋢ a".into())
        }));
    }
    if let Some(top) = &order.top {
        laws.push(Law::new("top", 1, move |case| {
            let [a] = case.elements();
            Trial::of(leq(a, top), || "a ⋢ ⊤".into())
        }));
    }
    if let Some(join) = &order.join {
        let [upper, least] =
            bounds(domain, ["join-upper", "join-least"], "⊔", "above", &**join, leq);
        laws.extend([upper, least.optional()]);
    }
    if let Some(meet) = &order.meet {
        let geq = move |a: &A, b: &A| leq(b, a);
        laws.extend(
            bounds(domain, ["meet-lower", "meet-greatest"], "⊓", "below", &**meet, geq)
                .map(Law::optional),
        );
    }
    laws.extend(algebra(domain).into_iter().map(Law::optional));
    laws
}

/// That `combine` gives an upper bound in the order `leq`, and the least one.
fn bounds<'a, A: Subject, C: Subject>(
    domain: &'a Laws<A, C>,
    [upper, least]: [&'static str; 2],
    symbol: &'static str,
    above: &'static str,
    combine: &'a dyn Fn(&A, &A) -> A,
    leq: impl Fn(&A, &A) -> bool + Copy + 'a,
) -> [Law<'a, A, C>; 2] {
    let upper = Law::new(upper, 2, move |case| {
        let [a, b] = case.elements();
        let bound = combine(a, b);
        Trial::of(leq(a, &bound) && leq(b, &bound), || {
            format!("a {symbol} b is {}, which is not {above} both", domain.text(&bound))
        })
    });
    let least = Law::new(least, 3, move |case| {
        let [a, b, c] = case.elements();
        Trial::given(leq(a, c) && leq(b, c), || {
            let bound = combine(a, b);
            Trial::of(leq(&bound, c), || {
                let bound = domain.text(&bound);
                format!("c is {above} a and b, but not {above} a {symbol} b, which is {bound}")
            })
        })
    });
    [upper, least]
}

fn algebra<A: Subject, C: Subject>(domain: &Laws<A, C>) -> Vec<Law<'_, A, C>> {
    let (join, meet) = (domain.order.join.as_deref(), domain.order.meet.as_deref());
    let each = move || {
        [("⊔", join), ("⊓", meet)].into_iter().filter_map(|(symbol, it)| Some((symbol, it?)))
    };
    let equal = |left: A, right: &A, equation: &dyn Fn() -> String| {
        Trial::of(domain.same(&left, right), || {
            let [left, right] = domain.texts([&left, right]);
            format!("{} fails, with {left} and {right}", equation())
        })
    };
    let mut laws = Vec::new();
    if each().next().is_some() {
        laws.push(Law::new("commutative", 2, move |case| {
            let [a, b] = case.elements();
            Trial::all(
                each().map(|(o, f)| equal(f(a, b), &f(b, a), &|| format!("a {o} b = b {o} a"))),
            )
        }));
        laws.push(Law::new("associative", 3, move |case| {
            let [a, b, c] = case.elements();
            Trial::all(each().map(|(o, f)| {
                equal(f(&f(a, b), c), &f(a, &f(b, c)), &|| {
                    format!("(a {o} b) {o} c = a {o} (b {o} c)")
                })
            }))
        }));
        laws.push(Law::new("idempotent", 1, move |case| {
            let [a] = case.elements();
            Trial::all(each().map(|(o, f)| equal(f(a, a), a, &|| format!("a {o} a = a"))))
        }));
    }
    if let Some((join, meet)) = join.zip(meet) {
        laws.push(Law::new("absorption", 2, move |case| {
            let [a, b] = case.elements();
            Trial::all([
                equal(join(a, &meet(a, b)), a, &|| "a ⊔ (a ⊓ b) = a".into()),
                equal(meet(a, &join(a, b)), a, &|| "a ⊓ (a ⊔ b) = a".into()),
            ])
        }));
    }
    laws
}
