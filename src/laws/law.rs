//! A law, the cases that it is tried on, and what one trial comes to.

use std::cell::RefCell;

use super::Subject;
use super::choices::Choices;
use super::sample::Sample;
use super::supply::Supply;
use crate::support::guard::Panic;
use crate::support::text;
use crate::syntax::IntType;

pub enum Trial {
    /// The premise was not met.
    Skipped,
    /// It was met only in a way that cannot fail, as when `a ⊑ b` because they are one element. That
    /// counts toward a proof, but is no test.
    Trivial,
    Held,
    Failed(String),
    /// With what it was that panicked, if the operands do not say enough.
    Panicked(Panic, String),
}

impl Trial {
    pub fn of(holds: bool, otherwise: impl FnOnce() -> String) -> Trial {
        if holds { Trial::Held } else { Trial::Failed(otherwise()) }
    }

    pub fn given(premise: bool, trial: impl FnOnce() -> Trial) -> Trial {
        if premise { trial() } else { Trial::Skipped }
    }

    /// Given `a ⊑ b`.
    pub fn given_ordered(is_below: bool, is_equal: bool, trial: impl FnOnce() -> Trial) -> Trial {
        match Trial::given(is_below, trial) {
            Trial::Held if is_equal => Trial::Trivial,
            trial => trial,
        }
    }

    /// Held if some trial held and none failed.
    pub fn all(trials: impl IntoIterator<Item = Trial>) -> Trial {
        let mut result = Trial::Skipped;
        for trial in trials {
            match trial {
                Trial::Trivial if matches!(result, Trial::Skipped) => result = Trial::Trivial,
                Trial::Skipped | Trial::Trivial => {}
                Trial::Held => result = Trial::Held,
                failed => return failed,
            }
        }
        result
    }
}

/// Elements, which messages call `a`, `b` and so on; sets of values, `X` and `Y`; and indices.
pub struct Case<'a, A, C> {
    pub samples: &'a [&'a Sample<A, C>],
    pub sets: &'a [&'a [C]],
    /// One or more, each below the law's number of choices.
    pub choices: &'a [usize],
    /// In a random case: the choices that follow those above, and how many came before them.
    pub further: Option<(RefCell<&'a mut Choices>, usize)>,
}

impl<A, C> Case<'_, A, C> {
    pub fn elements<const N: usize>(&self) -> [&A; N] {
        std::array::from_fn(|index| &self.samples[index].element)
    }

    /// Draws more of a random case, and the same each time. A listed case has no more.
    pub fn draw<T>(&self, draw: impl FnOnce(&mut Choices) -> Option<T>) -> Option<T> {
        let (choices, start) = self.further.as_ref()?;
        let mut choices = choices.borrow_mut();
        choices.used = *start;
        draw(&mut choices)
    }
}

pub type Test<'a, A, C> = Box<dyn Fn(&Case<'_, A, C>) -> Trial + 'a>;
type Illustration<'a, A, C> = Box<dyn Fn(&Case<'_, A, C>) -> Option<String> + 'a>;

pub struct Law<'a, A, C> {
    pub id: &'static str,
    pub operator: Option<&'a str>,
    pub required: bool,
    /// How many elements and sets a case has, and how many forms of an operator it chooses among.
    pub elements: usize,
    pub sets: usize,
    pub choices: usize,
    /// Where each element comes from, if they are not all of the law's own domain.
    pub supplies: Vec<&'a Supply<'a, A, C>>,
    /// For each form, the type of its operands if it has one.
    pub types: Vec<Option<IntType>>,
    /// Whether those are only some of its forms.
    pub is_sampled: bool,
    /// Whether it gets more random cases if it has more forms.
    pub is_thorough: bool,
    /// Whether each small constant is tried as each element.
    pub is_swept: bool,
    pub scope: Quantifier,
    pub test: Test<'a, A, C>,
    /// Guides shrinking, if a failure of `test` is slow. It fails at least where `test` does.
    pub quick_test: Option<Test<'a, A, C>>,
    /// Makes a program from a counterexample.
    pub program: Option<Illustration<'a, A, C>>,
}

/// What a law ranges over, which decides whether going through the lists proves it.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantifier {
    Elements,
    Values,
    /// Like `Values`, but random elements cannot be judged.
    ListedValues,
    /// Sets or chains, of which there are too many.
    Unbounded,
}

impl<'a, A, C> Law<'a, A, C> {
    /// A required law of this many elements.
    pub fn new(
        id: &'static str,
        elements: usize,
        test: impl Fn(&Case<'_, A, C>) -> Trial + 'a,
    ) -> Self {
        Law {
            id,
            operator: None,
            required: true,
            elements,
            sets: 0,
            choices: 1,
            supplies: Vec::new(),
            types: Vec::new(),
            is_sampled: false,
            is_thorough: true,
            is_swept: false,
            scope: Quantifier::Elements,
            test: Box::new(test),
            quick_test: None,
            program: None,
        }
    }

    pub fn title(&self) -> String {
        text::join([self.id].into_iter().chain(self.operator), " ")
    }

    /// Whether this is its id, or its id and its operator.
    pub fn is_called(&self, name: &str) -> bool {
        name == self.id || name == self.title()
    }

    pub fn optional(self) -> Self {
        Law { required: false, is_thorough: false, ..self }
    }

    pub fn over(self, scope: Quantifier) -> Self {
        Law { scope, ..self }
    }

    pub fn with_sets(self, sets: usize) -> Self {
        Law { sets, scope: Quantifier::Unbounded, ..self }
    }
}

pub fn show_set<C: Subject>(set: &[C]) -> String {
    format!("{{{}}}", text::join(set.iter().map(|x| format!("{x:?}")), ", "))
}
