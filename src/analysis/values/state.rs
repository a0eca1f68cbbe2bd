//! An element of any state domain.
//!
//! With its type erased, the analysis is compiled once and not for each domain. Copies share the
//! element until one of them changes.

use std::any::Any;
use std::fmt::Debug;
use std::rc::Rc;

use super::pointwise::Valuation;
use crate::domain::{Octagon, SharedEnvironment, SignSets, StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::syntax::{BinaryOp, IntType, MachineOp};

/// A state as an element is asked about it: an entry for every variable of the function, which is
/// `None` for one that holds no integer and for each temporary.
pub type Integers = [Option<Int>];

/// The parts of a [`StateDomain`] that need no element.
pub struct Domain {
    pub any: fn(usize) -> State,
    pub singleton: fn(&Integers) -> State,
    /// Gives an element's value for each variable, if that is all that it has.
    pub(super) valuation: fn(&State) -> Option<&dyn Valuation>,
    pub is_monotone: bool,
    pub has_exact_conditions: bool,
}

impl Domain {
    pub fn of<S: StateDomain>() -> &'static Domain {
        &const { Domain::new::<S>(|_| None) }
    }

    pub fn of_values<V: ValueDomain>() -> &'static Domain {
        &const {
            Domain::new::<SharedEnvironment<V>>(|state| {
                Some(like::<SharedEnvironment<V>>(state.0.as_deref()?))
            })
        }
    }

    const fn new<S: StateDomain>(valuation: fn(&State) -> Option<&dyn Valuation>) -> Domain {
        Domain {
            any: |variables| State::of(S::any(variables)),
            singleton: |state| State::of(S::singleton(state)),
            valuation,
            is_monotone: S::MONOTONE,
            has_exact_conditions: S::EXACT_CONDITIONS,
        }
    }
}

/// Its methods are those of [`StateDomain`]. `None` is ⊥, which the domain is never asked about.
#[derive(Clone, Debug)]
pub struct State(Option<Rc<dyn Element>>);

impl State {
    fn of<S: StateDomain>(element: S) -> State {
        State((!JoinSemilattice::is_bottom(&element)).then(|| Rc::new(element) as _))
    }

    /// The element, which must be an `S`.
    pub fn element<S: StateDomain>(&self) -> S {
        self.0.as_deref().map_or_else(S::bottom, |it| like::<S>(it).clone())
    }

    /// Whether, for lack of room, it may be more than the least upper bound of what was joined into it.
    pub fn is_merged(&self) -> bool {
        self.downcast().is_some_and(SignSets::is_merged)
    }

    /// How many constraints a relational element has. Other elements share all that a step leaves alone, and count as 0.
    pub fn size(&self) -> usize {
        let size = self.downcast().map(Octagon::size);
        size.or_else(|| self.downcast().map(SignSets::size)).unwrap_or(0)
    }

    /// How many of those [`contains`](Self::contains) looks at.
    pub fn cost_of_test(&self) -> usize {
        self.downcast().map_or_else(|| self.size(), Octagon::cost_of_test)
    }

    fn downcast<S: StateDomain>(&self) -> Option<&S> {
        (self.0.as_deref()? as &dyn Any).downcast_ref()
    }

    #[inline]
    pub fn contains(&self, state: &Integers) -> bool {
        self.0.as_ref().is_some_and(|it| it.contains(state))
    }

    #[inline]
    pub fn is_above(&self, state: &Integers) -> bool {
        self.0.as_ref().is_some_and(|it| it.is_above(state))
    }

    pub fn assign(&mut self, variable: usize, value: &Term) {
        self.change(|it| it.assign(variable, value));
    }

    pub fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        self.change(|it| it.assume(comparison, left, right));
    }

    pub fn wrap(&self, value: Term, ty: IntType) -> Term {
        self.0.as_ref().map_or(Term::Any, |it| it.wrap(value, ty))
    }

    pub fn machine(&self, op: MachineOp, ty: IntType, left: Term, right: Term) -> Term {
        self.0.as_ref().map_or(Term::Any, |it| it.machine(op, ty, left, right))
    }

    pub fn narrow(&self, newer: &State) -> State {
        self.both(newer).map_or_else(|| newer.clone(), |(a, b)| a.narrow(b))
    }

    pub fn round(&mut self, thresholds: &[Int]) {
        self.change(|it| it.round(thresholds));
    }

    pub fn select(&self, sources: &[Option<usize>]) -> State {
        self.0.as_ref().map_or(State(None), |it| it.select(sources))
    }

    pub fn intersect(&self, other: &State) -> State {
        self.both(other).map_or(State(None), |(a, b)| a.intersect(b))
    }

    pub fn widen(&self, newer: &State, thresholds: &[Int]) -> State {
        self.both(newer).map_or_else(|| self.join(newer), |(a, b)| a.widen(b, thresholds))
    }

    pub fn conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        self.0.as_ref().map_or_else(|| vec!["false".into()], |it| it.conditions(names))
    }

    /// The same without some that the others imply.
    pub fn brief_conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        self.downcast()
            .map_or_else(|| self.conditions(names), |it: &Octagon| it.brief_conditions(names))
    }

    pub fn show_variable(&self, variable: usize) -> Option<String> {
        self.0.as_ref().map_or_else(|| Some("⊥".into()), |it| it.show_variable(variable))
    }

    pub fn show(&self, names: &[Option<&str>]) -> String {
        self.0.as_ref().map_or_else(|| "⊥".into(), |it| it.show(names))
    }

    fn both<'a>(&'a self, other: &'a State) -> Option<(&'a dyn Element, &'a dyn Element)> {
        self.0.as_deref().zip(other.0.as_deref())
    }

    fn is_shared_with(&self, other: &State) -> bool {
        self.both(other).is_some_and(|(a, b)| std::ptr::addr_eq(a, b))
    }

    fn change<T: Default>(&mut self, change: impl FnOnce(&mut dyn Element) -> T) -> T {
        let Some(shared) = &mut self.0 else { return T::default() };
        if Rc::strong_count(shared) > 1 {
            *shared = shared.copy();
        }
        let result = change(Rc::get_mut(shared).expect("no other state has it"));
        if shared.is_bottom() {
            self.0 = None;
        }
        result
    }
}

impl PartialEq for State {
    fn eq(&self, other: &State) -> bool {
        match self.both(other) {
            Some((a, b)) => self.is_shared_with(other) || a.equals(b),
            None => self.is_bottom() == other.is_bottom(),
        }
    }
}

impl JoinSemilattice for State {
    fn bottom() -> State {
        State(None)
    }

    fn leq(&self, other: &State) -> bool {
        self.both(other).map_or(self.is_bottom(), |(a, b)| a.leq(b))
    }

    fn join(&self, other: &State) -> State {
        let mut joined = self.clone();
        joined.join_with(other);
        joined
    }

    fn join_with(&mut self, other: &State) -> bool {
        match &other.0 {
            Some(more) if self.is_bottom() => self.0.replace(Rc::clone(more)).is_none(),
            Some(more) if !self.is_shared_with(other) => self.change(|it| it.join_with(&**more)),
            _ => false,
        }
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }
}

/// [`StateDomain`] as a trait object.
trait Element: Any + Debug {
    fn copy(&self) -> Rc<dyn Element>;
    fn equals(&self, other: &dyn Element) -> bool;
    fn is_bottom(&self) -> bool;
    fn leq(&self, other: &dyn Element) -> bool;
    fn join_with(&mut self, other: &dyn Element) -> bool;
    fn contains(&self, state: &Integers) -> bool;
    fn is_above(&self, state: &Integers) -> bool;
    fn assign(&mut self, variable: usize, value: &Term);
    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term);
    fn wrap(&self, value: Term, ty: IntType) -> Term;
    fn machine(&self, op: MachineOp, ty: IntType, left: Term, right: Term) -> Term;
    fn narrow(&self, newer: &dyn Element) -> State;
    fn round(&mut self, thresholds: &[Int]);
    fn select(&self, sources: &[Option<usize>]) -> State;
    fn intersect(&self, other: &dyn Element) -> State;
    fn widen(&self, newer: &dyn Element, thresholds: &[Int]) -> State;
    fn conditions(&self, names: &[Option<&str>]) -> Vec<String>;
    fn show_variable(&self, variable: usize) -> Option<String>;
    fn show(&self, names: &[Option<&str>]) -> String;
}

fn like<S: StateDomain>(element: &dyn Element) -> &S {
    (element as &dyn Any).downcast_ref().expect("the elements are of one domain")
}

#[rustfmt::skip]
impl<S: StateDomain> Element for S {
    fn copy(&self) -> Rc<dyn Element> { Rc::new(self.clone()) }
    fn equals(&self, other: &dyn Element) -> bool { self == like(other) }
    fn is_bottom(&self) -> bool { JoinSemilattice::is_bottom(self) }
    fn leq(&self, other: &dyn Element) -> bool { JoinSemilattice::leq(self, like(other)) }
    fn join_with(&mut self, other: &dyn Element) -> bool { JoinSemilattice::join_with(self, like(other)) }
    fn contains(&self, state: &Integers) -> bool { StateDomain::contains(self, state) }
    fn is_above(&self, state: &Integers) -> bool { StateDomain::is_above(self, state) }
    fn assign(&mut self, variable: usize, value: &Term) { StateDomain::assign(self, variable, value) }
    fn assume(&mut self, op: BinaryOp, left: &Term, right: &Term) { StateDomain::assume(self, op, left, right) }
    fn wrap(&self, value: Term, ty: IntType) -> Term { StateDomain::wrap(self, value, ty) }
    fn machine(&self, op: MachineOp, ty: IntType, left: Term, right: Term) -> Term { StateDomain::machine(self, op, ty, left, right) }
    fn narrow(&self, newer: &dyn Element) -> State { State::of(StateDomain::narrow(self, like(newer))) }
    fn round(&mut self, thresholds: &[Int]) { StateDomain::round(self, thresholds) }
    fn select(&self, sources: &[Option<usize>]) -> State { State::of(StateDomain::select(self, sources)) }
    fn intersect(&self, other: &dyn Element) -> State { State::of(StateDomain::intersect(self, like(other))) }
    fn widen(&self, newer: &dyn Element, thresholds: &[Int]) -> State { State::of(StateDomain::widen(self, like(newer), thresholds)) }
    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> { StateDomain::conditions(self, names) }
    fn show_variable(&self, variable: usize) -> Option<String> { StateDomain::show_variable(self, variable) }
    fn show(&self, names: &[Option<&str>]) -> String { StateDomain::show(self, names) }
}
