//! Non-relational states: an abstract value for each variable.

mod map;
mod row;

use std::fmt;

use self::map::VariableMap;
pub(super) use self::map::evaluate;
use super::{StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::support::shared_vec::SharedVec;
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp};

/// A map from variables to `V`, ordered pointwise. If any variable is ⊥, the whole state is.
#[derive(Clone, PartialEq)]
pub struct Environment<V>(VariableMap<Vec<V>>);

/// The same, where copies share the values in which they do not differ. An analysis of any [`ValueDomain`] keeps these.
/// The public type cannot, since it must be `Send` wherever `V` is, and shared values would have to be `Sync` too.
pub type SharedEnvironment<V> = VariableMap<SharedVec<V>>;

impl<V: ValueDomain> Environment<V> {
    /// The value of a variable.
    pub fn get(&self, variable: usize) -> V {
        self.0.get(variable)
    }
}

#[rustfmt::skip]
impl<V: ValueDomain> JoinSemilattice for Environment<V> {
    fn bottom() -> Self { Self(VariableMap::bottom()) }
    fn leq(&self, other: &Self) -> bool { self.0.leq(&other.0) }
    fn join(&self, other: &Self) -> Self { Self(self.0.join(&other.0)) }
    fn join_with(&mut self, other: &Self) -> bool { self.0.join_with(&other.0) }
    fn is_bottom(&self) -> bool { self.0.is_bottom() }
}

#[rustfmt::skip]
#[deny(clippy::missing_trait_methods)]
impl<V: ValueDomain> StateDomain for Environment<V> {
    const MONOTONE: bool = V::MONOTONE;
    const EXACT_CONDITIONS: bool = V::EXACT_CONDITIONS;

    fn any(variables: usize) -> Self { Self(VariableMap::any(variables)) }
    fn contains(&self, state: &[Option<Int>]) -> bool { self.0.contains(state) }
    fn assign(&mut self, variable: usize, value: &Term) { self.0.assign(variable, value) }
    fn assume(&mut self, op: BinaryOp, left: &Term, right: &Term) { self.0.assume(op, left, right) }
    fn singleton(state: &[Option<Int>]) -> Self { Self(VariableMap::singleton(state)) }
    fn is_above(&self, state: &[Option<Int>]) -> bool { self.0.is_above(state) }
    fn select(&self, sources: &[Option<usize>]) -> Self { Self(self.0.select(sources)) }
    fn intersect(&self, other: &Self) -> Self { Self(self.0.intersect(&other.0)) }
    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self { Self(self.0.widen(&newer.0, thresholds)) }
    fn round(&mut self, thresholds: &[Int]) { self.0.round(thresholds) }
    fn wrap(&self, value: Term, ty: IntType) -> Term { self.0.wrap(value, ty) }
    fn bitwise(&self, op: BitOp, left: Term, right: Term) -> Term { self.0.bitwise(op, left, right) }
    fn machine(&self, op: MachineOp, ty: IntType, left: Term, right: Term) -> Term { self.0.machine(op, ty, left, right) }
    fn narrow(&self, newer: &Self) -> Self { Self(self.0.narrow(&newer.0)) }
    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> { self.0.conditions(names) }
    fn show_variable(&self, variable: usize) -> Option<String> { self.0.show_variable(variable) }
    fn show(&self, names: &[Option<&str>]) -> String { self.0.show(names) }
}

impl<V: fmt::Debug> fmt::Debug for Environment<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
