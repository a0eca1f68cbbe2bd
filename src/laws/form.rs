//! An abstract function, paired with the concrete one that it stands for.

use std::fmt::{self, Display};
use std::rc::Rc;

use super::Combination;
use super::choices::Choices;
use crate::syntax::IntType;

/// Functions that are reported under one name: `+` is one, and `transfer` is one for each statement.
pub struct Operator<A, C> {
    pub name: String,
    /// They all take the same number of operands.
    pub forms: Vec<Form<A, C>>,
    /// Whether there are more forms than these, so that no law of it can be proved.
    pub is_sampled: bool,
    /// The only laws to check, if not all. One that is only checked to be sound makes no elements.
    pub only: Option<&'static [&'static str]>,
    /// Draws further forms that suit some values. If it is given the γ that holds them, they suit that set's bounds.
    /// Those after the first are variations of it, which are tried only on their `telling` values.
    pub drawn: Option<DrawForms<A, C>>,
}

pub const SOUND: Option<&[&str]> = Some(&["sound"]);

pub type Gamma<'a, C> = &'a dyn Fn(&C) -> bool;
type DrawForms<A, C> = Box<dyn Fn(&[C], Option<Gamma<'_, C>>, &mut Choices) -> Vec<Form<A, C>>>;
type Concrete<C> = Box<dyn Fn(&C, &C) -> Option<C>>;
type Illustrate<A, C> = Box<dyn Fn(&[(&A, &[C])]) -> Option<String>>;

impl<A, C> Operator<A, C> {
    pub fn new(name: impl Into<String>, forms: Vec<Form<A, C>>) -> Self {
        Operator { name: name.into(), forms, is_sampled: false, only: None, drawn: None }
    }
}

/// One that is not binary ignores its second operand.
pub struct Form<A, C> {
    /// Its application to `a` and `b`, for messages. Most drawn forms are never written out.
    pub text: Box<dyn Display>,
    pub is_binary: bool,
    /// Whether its result is an element of the same lattice, which one of another width is not.
    pub is_closed: bool,
    /// The type of its operands, if it takes no others.
    pub ty: Option<IntType>,
    pub apply: Combination<A>,
    pub concrete: Concrete<C>,
    /// Values on which a drawn form is telling. They need not be members of its operand.
    pub telling: Vec<C>,
    /// Makes a program that shows it to be unsound on these operands, each with some of its members.
    pub program: Option<Illustrate<A, C>>,
}

impl<A, C> Form<A, C> {
    pub fn unary(
        text: impl Display + 'static,
        apply: impl Fn(&A) -> A + 'static,
        concrete: impl Fn(&C) -> Option<C> + 'static,
    ) -> Self {
        Form {
            is_binary: false,
            ..Form::binary(text, move |a, _| apply(a), move |x, _| concrete(x))
        }
    }

    pub fn binary(
        text: impl Display + 'static,
        apply: impl Fn(&A, &A) -> A + 'static,
        concrete: impl Fn(&C, &C) -> Option<C> + 'static,
    ) -> Self {
        let (text, apply, concrete) = (Box::new(text), Rc::new(apply), Box::new(concrete));
        let (ty, telling, program) = Default::default();
        Form { text, is_binary: true, is_closed: true, ty, apply, concrete, telling, program }
    }

    /// Each choice of operands from the sets that has a result, and that result.
    pub fn results<'s>(
        &'s self,
        xs: &'s [C],
        ys: &'s [C],
    ) -> impl Iterator<Item = (&'s C, &'s C, C)> {
        let ys = &ys[..if self.is_binary { ys.len() } else { ys.len().min(1) }];
        xs.iter()
            .flat_map(move |x| ys.iter().filter_map(move |y| Some((x, y, (self.concrete)(x, y)?))))
    }
}

impl<A, C> fmt::Debug for Form<A, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
