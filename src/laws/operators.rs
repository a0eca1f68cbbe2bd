//! The laws of operators, refinements and transfer functions.

use std::rc::Rc;

use super::sample::Sample;
use super::search::{Case, Law, Quantifier, Trial, show_set};
use super::{Combination, Laws, Meaning, Subject};

/// Functions that are reported under one name: `+` is one, and `transfer` is one for each statement.
pub struct Operator<A, C> {
    pub name: String,
    /// They all take the same number of operands.
    pub forms: Vec<Form<A, C>>,
    /// Whether there are more forms than these, so that no law of it can be proved.
    pub is_sampled: bool,
    /// The only laws to check, if not all. One that is only checked to be sound makes no elements.
    pub only: Option<&'static [&'static str]>,
}

pub const SOUND: Option<&[&str]> = Some(&["sound"]);

type Concrete<C> = Box<dyn Fn(&C, &C) -> Option<C>>;
type Illustrate<A, C> = Box<dyn Fn(&[(&A, &[C])]) -> Option<String>>;

/// An abstract function and the concrete one that it stands for. One that is not binary ignores its
/// second operand.
pub struct Form<A, C> {
    /// Its application to `a` and `b`, for messages.
    pub text: String,
    pub is_binary: bool,
    /// Whether its result is an element of the same lattice, which one of another width is not.
    pub is_closed: bool,
    pub apply: Combination<A>,
    pub concrete: Concrete<C>,
    /// Makes a program that shows it to be unsound on these operands, each with some of its members.
    pub program: Option<Illustrate<A, C>>,
}

impl<A, C> Form<A, C> {
    pub fn unary(
        text: String,
        apply: impl Fn(&A) -> A + 'static,
        concrete: impl Fn(&C) -> Option<C> + 'static,
    ) -> Self {
        Form {
            is_binary: false,
            ..Form::binary(text, move |a, _| apply(a), move |x, _| concrete(x))
        }
    }

    pub fn binary(
        text: String,
        apply: impl Fn(&A, &A) -> A + 'static,
        concrete: impl Fn(&C, &C) -> Option<C> + 'static,
    ) -> Self {
        let (apply, concrete) = (Rc::new(apply), Box::new(concrete));
        Form { text, is_binary: true, is_closed: true, apply, concrete, program: None }
    }

    /// Each choice of operands from the sets that has a result, and that result.
    fn results<'s>(&'s self, xs: &'s [C], ys: &'s [C]) -> impl Iterator<Item = (&'s C, &'s C, C)> {
        let ys = &ys[..if self.is_binary { ys.len() } else { ys.len().min(1) }];
        xs.iter()
            .flat_map(move |x| ys.iter().filter_map(move |y| Some((x, y, (self.concrete)(x, y)?))))
    }
}

impl<A, C> Laws<A, C> {
    pub(super) fn forms(&self) -> impl Iterator<Item = &Form<A, C>> {
        self.operators.iter().filter(|it| it.only != SOUND).flat_map(|operator| &operator.forms)
    }
}

/// One form of an operator, on one case.
struct Use<'a, A, C> {
    domain: &'a Laws<A, C>,
    meaning: &'a Meaning<A, C>,
    form: &'a Form<A, C>,
    case: &'a Case<'a, A, C>,
}

pub fn laws<A: Subject, C: Subject>(domain: &Laws<A, C>) -> Vec<Law<'_, A, C>> {
    let Some(meaning) = &domain.meaning else { return Vec::new() };
    let mut laws = Vec::new();
    for Operator { name, forms, is_sampled, only } in &domain.operators {
        let arity = if forms.iter().any(|form| form.is_binary) { 2 } else { 1 };
        let law = |id, elements, test: fn(&Use<'_, A, C>) -> Trial| {
            let law = Law::new(id, elements, move |case| {
                test(&Use { domain, meaning, form: &forms[case.choices[0]], case })
            });
            Law { operator: Some(name), choices: forms.len(), is_sampled: *is_sampled, ..law }
        };
        let program = move |case: &Case<'_, A, C>| {
            let operands: Vec<_> =
                case.samples.iter().map(|it| (&it.element, it.members(domain))).collect();
            forms[case.choices[0]].program.as_ref()?(&operands)
        };
        laws.push(Law {
            program: Some(Box::new(program)),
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

impl<A: Subject, C: Subject> Use<'_, A, C> {
    fn operands(&self) -> [&Sample<A, C>; 2] {
        [self.case.samples[0], self.case.samples[self.case.samples.len() - 1]]
    }

    fn sound(&self) -> Trial {
        let ([a, b], text) = (self.operands(), &self.form.text);
        let result = (self.form.apply)(&a.element, &b.element);
        let results = self.form.results(a.members(self.domain), b.members(self.domain));
        Trial::all(results.map(|(x, y, z)| {
            Trial::of((self.meaning.contains)(&result, &z), || match self.form.is_binary {
                true => format!("{text} is {result:?}, but {x:?} and {y:?} give {z:?}"),
                false => format!("{text} is {result:?}, but {x:?} gives {z:?}"),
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
            Trial::Failed(format!("{} is {result:?}, but {it:?} would do", self.form.text))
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
            format!("on their α, {text} is {result:?}, but α({results}) is {best:?}")
        })
    }

    /// Tries the operator as a function `f` of each operand in turn, with `other` as the other one.
    fn each_operand(&self, other: &A, trial: impl Fn(&dyn Fn(&A) -> A) -> Trial) -> Trial {
        let apply = &self.form.apply;
        let named = |trial, operand: &str| match trial {
            Trial::Failed(why) if self.form.is_binary => Trial::Failed(format!(
                "{why}, where f varies the {operand} operand and the other is {other:?}"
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
                    format!("a ⊑ b, but f(a) is {low:?} and f(b) is {high:?}")
                })
            })
        })
    }

    fn strict(&self) -> Trial {
        let Some(bottom) = &self.domain.order.bottom else { return Trial::Skipped };
        self.each_operand(&self.case.samples[0].element, |f| {
            let result = f(bottom);
            Trial::of(self.domain.leq(&result, bottom), || format!("f(⊥) is {result:?}"))
        })
    }

    fn distributive(&self) -> Trial {
        let Some(join) = &self.domain.order.join else { return Trial::Skipped };
        let [a, b] = self.case.elements();
        self.each_operand(&self.operands()[1].element, |f| {
            let (whole, parts) = (f(&join(a, b)), join(&f(a), &f(b)));
            Trial::of(self.domain.same(&whole, &parts), || {
                format!("f(a ⊔ b) is {whole:?}, but f(a) ⊔ f(b) is {parts:?}")
            })
        })
    }
}
