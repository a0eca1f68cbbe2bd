//! The laws that tie the order to γ, and those of a Galois connection.

use super::law::{Law, Quantifier, Trial, show_set};
use super::{Laws, Meaning, Subject};

impl<A: Subject, C: Subject> Laws<A, C> {
    /// Whether all the values are in γ(element). It is skipped if there are none.
    fn covers<'v>(
        &self,
        element: &A,
        name: &str,
        values: impl IntoIterator<Item = &'v C>,
    ) -> Trial {
        let Some(meaning) = &self.meaning else { return Trial::Skipped };
        Trial::all(values.into_iter().map(|x| {
            Trial::of((meaning.contains)(element, x), || {
                format!("{name} is {}, which leaves out {x:?}", self.text(element))
            })
        }))
    }
}

pub fn laws<A: Subject, C: Subject>(domain: &Laws<A, C>) -> Vec<Law<'_, A, C>> {
    let Some(meaning) = &domain.meaning else { return Vec::new() };
    let monotone = Law::new("gamma-monotone", 2, |case| {
        let [a, b] = case.elements();
        Trial::given_ordered(domain.leq(a, b), a == b, || {
            // An empty a is within b too.
            let members = case.samples.iter().flat_map(|it| it.members(domain));
            domain.covers(b, "a ⊑ b, but b", members)
        })
    });
    let mut laws = Vec::from_iter(domain.order.leq.is_some().then_some(monotone));
    if let Some(join) = &domain.order.join {
        laws.push(Law::new("join-sound", 2, |case| {
            let [a, b] = case.elements();
            domain.covers(
                &join(a, b),
                "a ⊔ b",
                case.samples.iter().flat_map(|it| it.members(domain)),
            )
        }));
    }
    if let Some(meet) = &domain.order.meet {
        laws.push(Law::new("meet-sound", 2, |case| {
            let [a, b] = case.elements();
            let either = case.samples.iter().flat_map(|it| it.members(domain));
            let both = either.filter(|x| (meaning.contains)(a, x) && (meaning.contains)(b, x));
            domain.covers(&meet(a, b), "a ⊓ b", both)
        }));
    }
    let mut laws: Vec<_> = laws.into_iter().map(|law| law.over(Quantifier::Values)).collect();
    if let Some(alpha) = meaning.alpha.as_deref() {
        // Any α must cover its argument, whether or not it is the best.
        let extensive = Law::new("extensive", 0, |case| {
            domain.covers(&alpha(case.sets[0]), "α(X)", case.sets[0])
        });
        laws.push(extensive.with_sets(1));
        if domain.settings.galois {
            laws.extend(galois(domain, meaning, alpha));
        }
    }
    laws
}

fn galois<'a, A: Subject, C: Subject>(
    domain: &'a Laws<A, C>,
    meaning: &'a Meaning<A, C>,
    alpha: &'a dyn Fn(&[C]) -> A,
) -> Vec<Law<'a, A, C>> {
    let monotone = Law::new("alpha-monotone", 0, |case| {
        let (part, whole) = (alpha(case.sets[0]), alpha(&case.sets.concat()));
        Trial::of(domain.leq(&part, &whole), || {
            let [part, whole] = domain.texts([&part, &whole]);
            format!("α(X) is {part}, but α(X ∪ Y) is {whole}")
        })
    });
    let reductive = Law::new("reductive", 1, |case| {
        let ([a], members) = (case.elements(), case.samples[0].members(domain));
        Trial::given(!members.is_empty(), || {
            let back = alpha(members);
            Trial::of(domain.leq(&back, a), || {
                format!("γ(a) holds {}, whose α is {}", show_set(members), domain.text(&back))
            })
        })
    });
    let adjunction = Law::new("adjunction", 1, |case| {
        let ([a], set) = (case.elements(), case.sets[0]);
        let (abstraction, inside) = (alpha(set), set.iter().all(|x| (meaning.contains)(a, x)));
        Trial::of(domain.leq(&abstraction, a) == inside, || {
            match (inside, domain.text(&abstraction)) {
                (true, text) => format!("X ⊆ γ(a), but α(X) is {text}, which is not below a"),
                (false, text) => format!("α(X) is {text}, which is below a, but X ⊈ γ(a)"),
            }
        })
    });
    let mut laws =
        vec![monotone.with_sets(2), reductive.over(Quantifier::Values), adjunction.with_sets(1)];
    if let Some(join) = &domain.order.join {
        let preserves = Law::new("alpha-preserves-joins", 0, |case| {
            let whole = alpha(&case.sets.concat());
            let parts = join(&alpha(case.sets[0]), &alpha(case.sets[1]));
            Trial::of(domain.same(&whole, &parts), || {
                let [whole, parts] = domain.texts([&whole, &parts]);
                format!("α(X ∪ Y) is {whole}, but α(X) ⊔ α(Y) is {parts}")
            })
        });
        laws.push(preserves.with_sets(2));
    }
    laws
}
