//! The laws of operators, refinements and transfer functions.

use std::borrow::Cow;

use super::form::{Form, Operator};
use super::law::{Case, Law, Quantifier, Trial, show_set};
use super::sample::{Origin, Sample};
use super::{Laws, Meaning, Subject};
use crate::support::guard;

/// Listed elements have met on all their listed members. If they meet again, this many of the last members are enough.
const REPEATED_MEMBERS: usize = 3;

/// One form of an operator, on one case.
struct Use<'a, 'c, A, C> {
    domain: &'a Laws<A, C>,
    meaning: &'a Meaning<A, C>,
    form: &'a Form<A, C>,
    case: &'a Case<'c, A, C>,
    /// Whether the operator has no other form.
    is_alone: bool,
    /// Whether it is a drawn form after the first.
    is_variation: bool,
}

pub fn laws<A: Subject, C: Subject>(domain: &Laws<A, C>) -> Vec<Law<'_, A, C>> {
    let Some(meaning) = &domain.meaning else { return Vec::new() };
    let mut laws = Vec::new();
    for operator @ Operator { name, forms, is_sampled, only, .. } in &domain.operators {
        let arity = if forms.iter().any(|form| form.is_binary) { 2 } else { 1 };
        let law = |id, elements, test: fn(&Use<'_, '_, A, C>) -> Trial| {
            let law = Law::new(id, elements, move |case| {
                let drawn = draw(domain, operator, id, case);
                Trial::all(uses(domain, meaning, operator, &drawn, case).map(|it| it.tried(test)))
            });
            let (choices, types) = (forms.len(), forms.iter().map(|it| it.ty).collect());
            Law { operator: Some(name), choices, types, is_sampled: *is_sampled, ..law }
        };
        let program = move |case: &Case<'_, A, C>| {
            let drawn = draw(domain, operator, "sound", case);
            let mut uses = uses(domain, meaning, operator, &drawn, case);
            let used = uses.find(|it| matches!(it.sound(), Trial::Failed(_)))?;
            let members = used.members();
            let operands = case.samples.iter().zip(&members);
            used.form.program.as_ref()?(&Vec::from_iter(
                operands.map(|(a, xs)| (&a.element, &xs[..])),
            ))
        };
        laws.push(Law {
            program: Some(Box::new(program)),
            is_swept: true,
            ..law("sound", arity, |it| it.sound()).over(Quantifier::Values)
        });
        laws.push(Law {
            required: domain.settings.monotone,
            ..law("monotone", arity + 1, |it| it.monotone())
        });
        if domain.order.bottom.is_some() {
            laws.push(law("strict", 1, |it| it.strict()).optional());
        }
        laws.push(
            law("optimal", arity, |it| it.optimal()).over(Quantifier::ListedValues).optional(),
        );
        if meaning.alpha.is_some() {
            laws.push(law("complete", 0, |it| it.complete()).with_sets(arity).optional());
        }
        if domain.order.join.is_some() {
            laws.push(law("distributive", arity + 1, |it| it.distributive()).optional());
        }
        laws.retain(|law| {
            law.operator != Some(name) || only.is_none_or(|ids| ids.contains(&law.id))
        });
    }
    laws
}

/// The forms that are made for the case's first element, in some random cases of an operator that can draw some.
fn draw<A: Subject, C: Subject>(
    domain: &Laws<A, C>,
    operator: &Operator<A, C>,
    law: &str,
    case: &Case<'_, A, C>,
) -> Vec<Form<A, C>> {
    let sixths = match law {
        "sound" => 5,
        "monotone" => 1,
        _ => return Vec::new(),
    };
    let drawn = case.draw(|choices| {
        let (draw, meaning, a) =
            (operator.drawn.as_ref()?, domain.meaning.as_ref()?, case.samples[0]);
        let contains = |x: &C| (meaning.contains)(&a.element, x);
        (choices.below(6) + sixths >= 6).then(|| draw(a.members(domain), Some(&contains), choices))
    });
    drawn.unwrap_or_default()
}

/// Each drawn form, or else the listed one that the case has chosen.
fn uses<'a, 'c, A, C>(
    domain: &'a Laws<A, C>,
    meaning: &'a Meaning<A, C>,
    operator: &'a Operator<A, C>,
    drawn: &'a [Form<A, C>],
    case: &'a Case<'c, A, C>,
) -> impl Iterator<Item = Use<'a, 'c, A, C>> {
    let listed = drawn.is_empty().then(|| &operator.forms[case.choices[0]]);
    let is_alone = operator.forms.len() == 1;
    let used =
        move |(at, form)| Use { domain, meaning, form, case, is_alone, is_variation: at > 0 };
    drawn.iter().chain(listed).enumerate().map(used)
}

impl<A: Subject, C: Subject> Use<'_, '_, A, C> {
    /// A panic says which of several forms it was in.
    fn tried(&self, test: fn(&Use<'_, '_, A, C>) -> Trial) -> Trial {
        if self.is_alone {
            return test(self);
        }
        guard::catch(|| test(self))
            .unwrap_or_else(|it| Trial::Panicked(it, self.form.text.to_string()))
    }

    fn operands(&self) -> [&Sample<A, C>; 2] {
        [self.case.samples[0], self.case.samples[self.case.samples.len() - 1]]
    }

    /// The values to try with each operand.
    fn members<'s>(&'s self) -> [Cow<'s, [C]>; 2] {
        let is_repeated = |it: &&Sample<A, C>| matches!(it.origin, Origin::Repeated(_));
        let is_known = self.form.telling.is_empty() && self.operands().iter().all(is_repeated);
        let [a, b] = self.operands();
        let of = |sample: &'s Sample<A, C>| match sample.members(self.domain) {
            members if is_known => members[members.len().saturating_sub(REPEATED_MEMBERS)..].into(),
            members if self.form.telling.is_empty() => members.into(),
            members => {
                let is_member = |x: &&C| (self.meaning.contains)(&sample.element, x);
                let members = if self.is_variation { &[] } else { members };
                members.iter().chain(self.form.telling.iter().filter(is_member)).cloned().collect()
            }
        };
        let first: Cow<'_, [C]> = of(a);
        // A form that is not binary needs some second value, and ignores it.
        let second =
            if self.form.is_binary { of(b) } else { first.iter().take(1).cloned().collect() };
        [first, second]
    }

    fn sound(&self) -> Trial {
        let ([a, b], text) = (self.operands(), &self.form.text);
        let (result, [xs, ys]) = ((self.form.apply)(&a.element, &b.element), self.members());
        Trial::all(self.form.results(&xs, &ys).map(|(x, y, z)| {
            Trial::of((self.meaning.contains)(&result, &z), || {
                let result = self.domain.text(&result);
                match self.form.is_binary {
                    true => format!("{text} is {result}, but {x:?} and {y:?} give {z:?}"),
                    false => format!("{text} is {result}, but {x:?} gives {z:?}"),
                }
            })
        }))
    }

    fn optimal(&self) -> Trial {
        let ([a, b], meaning) = (self.operands(), self.meaning);
        if !meaning.values.complete
            && ![a, b].iter().all(|it| (meaning.representative)(&it.element))
        {
            return Trial::Skipped;
        }
        let results = self.form.results(a.members(self.domain), b.members(self.domain));
        let results: Vec<C> = results.map(|(.., z)| z).collect();
        let result = (self.form.apply)(&a.element, &b.element);
        let alpha =
            meaning.alpha.as_ref().filter(|_| !results.is_empty()).map(|alpha| alpha(&results));
        let listed = self.domain.order.elements.listed.iter();
        let listed = listed.filter(|_| alpha.is_none() || !self.domain.settings.galois);
        let better = alpha.iter().chain(listed).find(|other| {
            self.domain.leq(other, &result)
                && !self.domain.leq(&result, other)
                && results.iter().all(|z| (meaning.contains)(other, z))
        });
        better.map_or(Trial::Held, |it| {
            let [result, it] = self.domain.texts([&result, it]);
            Trial::Failed(format!("{} is {result}, but {it} would do", self.form.text))
        })
    }

    fn complete(&self) -> Trial {
        let Some(alpha) = &self.meaning.alpha else { return Trial::Skipped };
        let (xs, ys) = (self.case.sets[0], self.case.sets[self.case.sets.len() - 1]);
        let results: Vec<C> = self.form.results(xs, ys).map(|(.., z)| z).collect();
        let best = if results.is_empty() {
            self.domain.order.bottom.clone()
        } else {
            Some(alpha(&results))
        };
        let Some(best) = best else { return Trial::Skipped };
        let result = (self.form.apply)(&alpha(xs), &alpha(ys));
        Trial::of(self.domain.leq(&result, &best), || {
            let (text, results) = (&self.form.text, show_set(&results));
            let [result, best] = self.domain.texts([&result, &best]);
            format!("on their α, {text} is {result}, but α({results}) is {best}")
        })
    }

    /// Tries the operator as a function `f` of each operand in turn, with `other` as the other one.
    fn each_operand(&self, other: &A, trial: impl Fn(&dyn Fn(&A) -> A) -> Trial) -> Trial {
        let apply = &self.form.apply;
        let named = |trial, operand: &str| match trial {
            Trial::Failed(why) if self.form.is_binary => Trial::Failed(format!(
                "{why}, where f varies the {operand} operand and the other is {}",
                self.domain.text(other)
            )),
            Trial::Failed(why) => Trial::Failed(format!("{why}, where f(a) is {}", self.form.text)),
            trial => trial,
        };
        let second =
            Trial::given(self.form.is_binary, || named(trial(&|it| apply(other, it)), "right"));
        Trial::all([named(trial(&|it| apply(it, other)), "left"), second])
    }

    fn monotone(&self) -> Trial {
        let [a, b] = self.case.elements();
        Trial::given_ordered(self.domain.leq(a, b), a == b, || {
            self.each_operand(&self.operands()[1].element, |f| {
                let (low, high) = (f(a), f(b));
                Trial::of(self.domain.leq(&low, &high), || {
                    let [low, high] = self.domain.texts([&low, &high]);
                    format!("a ⊑ b, but f(a) is {low} and f(b) is {high}")
                })
            })
        })
    }

    fn strict(&self) -> Trial {
        let Some(bottom) = &self.domain.order.bottom else { return Trial::Skipped };
        self.each_operand(&self.case.samples[0].element, |f| {
            let result = f(bottom);
            Trial::of(self.domain.leq(&result, bottom), || {
                format!("f(⊥) is {}", self.domain.text(&result))
            })
        })
    }

    fn distributive(&self) -> Trial {
        let Some(join) = &self.domain.order.join else { return Trial::Skipped };
        let [a, b] = self.case.elements();
        self.each_operand(&self.operands()[1].element, |f| {
            let (whole, parts) = (f(&join(a, b)), join(&f(a), &f(b)));
            Trial::of(self.domain.same(&whole, &parts), || {
                let [whole, parts] = self.domain.texts([&whole, &parts]);
                format!("f(a ⊔ b) is {whole}, but f(a) ⊔ f(b) is {parts}")
            })
        })
    }
}
