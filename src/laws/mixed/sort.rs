//! One type of operand or result.

use std::marker::PhantomData;
use std::rc::Rc;

use crate::laws::erased::{Carrier, Erased};
use crate::laws::{Laws, Subject, Universe};

/// A sort with its types erased. It has no order.
pub type AnySort = Laws<Erased, Erased>;

/// A type of operand or result for [`Operators`](super::Operators): elements `A` that stand for sets of values `C`.
///
/// Set it up in full before you give it to an operator. After that, its methods panic.
#[must_use]
pub struct Sort<A, C> {
    pub(super) erased: Rc<AnySort>,
    types: PhantomData<(A, C)>,
}

pub fn erase<T: Subject>(it: T) -> Erased {
    Erased::wrap(it)
}

pub fn get<T: Subject>(it: &Erased) -> &T {
    Erased::get(it)
}

fn erase_all<T: Subject>(universe: Universe<T>) -> Universe<Erased> {
    universe.map(|it| erase(it.clone()), |it| get::<T>(it).clone())
}

impl<A: Subject, C: Subject> Sort<A, C> {
    /// `constant` is α of one value, `join` covers two elements, and `contains` is γ. The elements to try are made from
    /// the values with the first two.
    pub fn new(
        name: &str,
        values: Universe<C>,
        constant: impl Fn(&C) -> A + 'static,
        join: impl Fn(&A, &A) -> A + 'static,
        contains: impl Fn(&A, &C) -> bool + 'static,
    ) -> Self {
        let join = Rc::new(move |a: &Erased, b: &Erased| erase(join(get(a), get(b))));
        let erased = Laws::unordered(name, Universe::some([]));
        let mut erased = erased.meaning(erase_all(values), move |a, x| contains(get(a), get(x)));
        erased.order.join = Some(join.clone());
        let alpha = move |set: &[Erased]| {
            let each = set.iter().map(|x| erase(constant(get(x))));
            each.reduce(|a, b| join(&a, &b)).expect("a set has a value")
        };
        Sort { erased: Rc::new(erased.alpha(alpha)), types: PhantomData }
    }

    /// Adds elements that joins of constants do not make, such as ⊥ or an interval with no upper end.
    ///
    /// To have an operator proved sound, give every element and every value with [`Universe::all`]. A list that lacks a
    /// constant counts as only some of the elements.
    pub fn elements(mut self, elements: Universe<A>) -> Self {
        self.erased_mut().order.elements = erase_all(elements);
        self
    }

    /// As [`Laws::members`].
    pub fn members(mut self, members: impl Fn(&A) -> Vec<C> + 'static) -> Self {
        let erased = move |a: &Erased| members(get(a)).into_iter().map(erase).collect();
        self.erased_mut().meaning_mut().members = Some(Box::new(erased));
        self
    }

    /// As [`Laws::show`].
    pub fn show(mut self, show: impl Fn(&A) -> String + 'static) -> Self {
        self.erased_mut().order.show = Some(Box::new(move |a| show(get(a))));
        self
    }

    fn erased_mut(&mut self) -> &mut AnySort {
        Rc::get_mut(&mut self.erased).expect("set up a sort before you give it to an operator")
    }
}
