//! A domain's methods as data, on elements that are held as `A`.

use super::erased::{Carrier, Erased};
use super::statement::Statement;
use crate::analysis::Analysis;
use crate::domain::{Environment, StateDomain, ValueDomain};
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::syntax::{BinaryOp, IntType, MachineOp, UnaryOp};

/// What both kinds of domain have.
#[derive(Clone)]
pub struct Common<A> {
    pub bottom: fn() -> A,
    pub leq: fn(&A, &A) -> bool,
    pub join: fn(&A, &A) -> A,
    pub join_with: fn(&mut A, &A) -> bool,
    pub is_bottom: fn(&A) -> bool,
    pub meet: fn(&A, &A) -> A,
    pub round: fn(&A, &[Int]) -> A,
    pub widen: fn(&A, &A, &[Int]) -> A,
    pub narrow: fn(&A, &A) -> A,
    pub is_monotone: bool,
    pub has_exact_conditions: bool,
    pub analysis: fn(&str) -> Analysis,
}

#[derive(Clone)]
pub struct OfValues<A> {
    pub common: Common<A>,
    pub top: fn() -> A,
    pub constant: fn(&Int) -> A,
    pub contains: fn(&A, &Int) -> bool,
    pub binary: fn(BinaryOp, &A, &A) -> A,
    pub unary: fn(UnaryOp, &A) -> A,
    pub refine: fn(&A, BinaryOp, &A) -> A,
    pub wrap: fn(&A, IntType) -> A,
    pub machine: fn(MachineOp, IntType, &A, &A) -> A,
    pub refine_in: fn(&A, IntType, BinaryOp, &A) -> A,
    pub condition: fn(&A, &str) -> Option<String>,
    /// Those of the states that are built on the values.
    pub states: OfStates<Erased>,
}

#[derive(Clone)]
pub struct OfStates<A> {
    pub common: Common<A>,
    pub any: fn(usize) -> A,
    pub singleton: fn(&[Option<Int>]) -> A,
    pub contains: fn(&A, &[Option<Int>]) -> bool,
    pub apply: fn(&Statement, &A) -> A,
    pub select: fn(&A, &[Option<usize>]) -> A,
    pub is_above: fn(&A, &[Option<Int>]) -> bool,
    pub conditions: fn(&A, &[Option<&str>]) -> Vec<String>,
    pub show: fn(&A, &[Option<&str>]) -> String,
    pub show_variable: fn(&A, usize) -> Option<String>,
}

pub fn of_values<V: ValueDomain, C: Carrier<V>>() -> OfValues<C::Held> {
    OfValues {
        common: Common {
            bottom: || C::wrap(V::bottom()),
            leq: |a, b| C::get(a).leq(C::get(b)),
            join: |a, b| C::wrap(C::get(a).join(C::get(b))),
            join_with: join_with::<V, C>,
            is_bottom: |a| C::get(a).is_bottom(),
            meet: |a, b| C::wrap(C::get(a).meet(C::get(b))),
            round: |a, thresholds| C::wrap(C::get(a).round(thresholds)),
            widen: |a, b, thresholds| C::wrap(C::get(a).widen(C::get(b), thresholds)),
            narrow: |a, b| C::wrap(C::get(a).narrow(C::get(b))),
            is_monotone: V::MONOTONE,
            has_exact_conditions: V::EXACT_CONDITIONS,
            analysis: Analysis::of_values::<V>,
        },
        top: || C::wrap(V::top()),
        constant: |n| C::wrap(V::constant(n)),
        contains: |a, n| C::get(a).contains(n),
        binary: |op, a, b| C::wrap(V::binary(op, C::get(a), C::get(b))),
        unary: |op, a| C::wrap(V::unary(op, C::get(a))),
        refine: |a, op, b| C::wrap(C::get(a).refine(op, C::get(b))),
        wrap: |a, ty| C::wrap(C::get(a).wrap(ty)),
        machine: |op, ty, a, b| C::wrap(V::machine(op, ty, C::get(a), C::get(b))),
        refine_in: |a, ty, op, b| C::wrap(C::get(a).refine_in(ty, op, C::get(b))),
        condition: |a, variable| C::get(a).condition(variable),
        states: of_states::<Environment<V>, Erased>(),
    }
}

pub fn of_states<S: StateDomain, C: Carrier<S>>() -> OfStates<C::Held> {
    OfStates {
        common: Common {
            bottom: || C::wrap(S::bottom()),
            leq: |a, b| C::get(a).leq(C::get(b)),
            join: |a, b| C::wrap(C::get(a).join(C::get(b))),
            join_with: join_with::<S, C>,
            is_bottom: |a| C::get(a).is_bottom(),
            meet: |a, b| C::wrap(C::get(a).intersect(C::get(b))),
            round: |a, thresholds| {
                let mut rounded = C::get(a).clone();
                rounded.round(thresholds);
                C::wrap(rounded)
            },
            widen: |a, b, thresholds| C::wrap(C::get(a).widen(C::get(b), thresholds)),
            narrow: |a, b| C::wrap(C::get(a).narrow(C::get(b))),
            is_monotone: S::MONOTONE,
            has_exact_conditions: S::EXACT_CONDITIONS,
            analysis: Analysis::of_states::<S>,
        },
        any: |variables| C::wrap(S::any(variables)),
        singleton: |state| C::wrap(S::singleton(state)),
        contains: |a, state| C::get(a).contains(state),
        apply: |statement, a| C::wrap(statement.apply(C::get(a))),
        select: |a, sources| C::wrap(C::get(a).select(sources)),
        is_above: |a, state| C::get(a).is_above(state),
        conditions: |a, names| C::get(a).conditions(names),
        show: |a, names| C::get(a).show(names),
        show_variable: |a, variable| C::get(a).show_variable(variable),
    }
}

fn join_with<D: JoinSemilattice, C: Carrier<D>>(a: &mut C::Held, b: &C::Held) -> bool {
    let mut element = C::get(a).clone();
    let changed = element.join_with(C::get(b));
    *a = C::wrap(element);
    changed
}

impl<A> Common<A> {
    pub fn join_all(&self, elements: impl Iterator<Item = A>) -> A {
        elements.reduce(|a, b| (self.join)(&a, &b)).unwrap_or_else(self.bottom)
    }
}

/// A state in which every variable holds an integer.
pub fn known(state: &[Int]) -> Vec<Option<Int>> {
    state.iter().cloned().map(Some).collect()
}
