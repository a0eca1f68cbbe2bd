//! A user's domain, with each call of it made known to the [`watchdog`](crate::support::watchdog).

use std::fmt;

use super::{StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::support::watchdog::enter;
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp, UnaryOp};

/// It passes on every method, the provided ones too, so that an override is never lost.
pub struct Watched<D>(D);

/// Calls a method of `D`, with operands that are also shown if it hangs.
macro_rules! call {
    ($method:ident($($operand:expr),*)) => {{
        let _call = enter(stringify!($method), &[$(&$operand),*]);
        D::$method($($operand),*)
    }};
}

impl<D: JoinSemilattice> Clone for Watched<D> {
    fn clone(&self) -> Self {
        Watched(call!(clone(&self.0)))
    }
}

impl<D: JoinSemilattice> PartialEq for Watched<D> {
    fn eq(&self, other: &Self) -> bool {
        call!(eq(&self.0, &other.0))
    }
}

impl<D: JoinSemilattice> fmt::Debug for Watched<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _call = enter("Debug::fmt", &[]);
        self.0.fmt(f)
    }
}

#[rustfmt::skip]
impl<D: JoinSemilattice> JoinSemilattice for Watched<D> {
    fn bottom() -> Self { Watched(call!(bottom())) }
    fn leq(&self, other: &Self) -> bool { call!(leq(&self.0, &other.0)) }
    fn join(&self, other: &Self) -> Self { Watched(call!(join(&self.0, &other.0))) }
    fn join_with(&mut self, other: &Self) -> bool { call!(join_with(&mut self.0, &other.0)) }
    fn is_bottom(&self) -> bool { call!(is_bottom(&self.0)) }
}

#[rustfmt::skip]
impl<D: Lattice> Lattice for Watched<D> {
    fn top() -> Self { Watched(call!(top())) }
    fn meet(&self, other: &Self) -> Self { Watched(call!(meet(&self.0, &other.0))) }
}

#[rustfmt::skip]
#[deny(clippy::missing_trait_methods)]
impl<D: ValueDomain> ValueDomain for Watched<D> {
    const MONOTONE: bool = D::MONOTONE;
    const EXACT_CONDITIONS: bool = D::EXACT_CONDITIONS;

    fn constant(n: &Int) -> Self { Watched(call!(constant(n))) }
    fn contains(&self, n: &Int) -> bool { call!(contains(&self.0, n)) }
    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self { Watched(call!(binary(op, &a.0, &b.0))) }
    fn unary(op: UnaryOp, a: &Self) -> Self { Watched(call!(unary(op, &a.0))) }
    fn refine(&self, op: BinaryOp, other: &Self) -> Self { Watched(call!(refine(&self.0, op, &other.0))) }
    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self { Watched(call!(widen(&self.0, &newer.0, thresholds))) }
    fn round(&self, thresholds: &[Int]) -> Self { Watched(call!(round(&self.0, thresholds))) }
    fn between(low: &Int, high: &Int) -> Self { Watched(call!(between(low, high))) }
    fn wrap(&self, ty: IntType) -> Self { Watched(call!(wrap(&self.0, ty))) }
    fn bitwise(op: BitOp, a: &Self, b: &Self) -> Self { Watched(call!(bitwise(op, &a.0, &b.0))) }
    fn machine(op: MachineOp, ty: IntType, a: &Self, b: &Self) -> Self { Watched(call!(machine(op, ty, &a.0, &b.0))) }
    fn refine_in(&self, ty: IntType, op: BinaryOp, other: &Self) -> Self { Watched(call!(refine_in(&self.0, ty, op, &other.0))) }
    fn narrow(&self, newer: &Self) -> Self { Watched(call!(narrow(&self.0, &newer.0))) }
    fn condition(&self, variable: &str) -> Option<String> { call!(condition(&self.0, variable)) }
}

#[rustfmt::skip]
#[deny(clippy::missing_trait_methods)]
impl<D: StateDomain> StateDomain for Watched<D> {
    const MONOTONE: bool = D::MONOTONE;
    const EXACT_CONDITIONS: bool = D::EXACT_CONDITIONS;

    fn any(variables: usize) -> Self { Watched(call!(any(variables))) }
    fn contains(&self, state: &[Option<Int>]) -> bool { call!(contains(&self.0, state)) }
    fn assign(&mut self, variable: usize, value: &Term) { call!(assign(&mut self.0, variable, value)) }
    fn assume(&mut self, op: BinaryOp, left: &Term, right: &Term) { call!(assume(&mut self.0, op, left, right)) }
    fn singleton(state: &[Option<Int>]) -> Self { Watched(call!(singleton(state))) }
    fn is_above(&self, state: &[Option<Int>]) -> bool { call!(is_above(&self.0, state)) }
    fn select(&self, sources: &[Option<usize>]) -> Self { Watched(call!(select(&self.0, sources))) }
    fn intersect(&self, other: &Self) -> Self { Watched(call!(intersect(&self.0, &other.0))) }
    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self { Watched(call!(widen(&self.0, &newer.0, thresholds))) }
    fn round(&mut self, thresholds: &[Int]) { call!(round(&mut self.0, thresholds)) }
    fn wrap(&self, value: Term, ty: IntType) -> Term { call!(wrap(&self.0, value.clone(), ty)) }
    fn bitwise(&self, op: BitOp, left: Term, right: Term) -> Term { call!(bitwise(&self.0, op, left.clone(), right.clone())) }
    fn machine(&self, op: MachineOp, ty: IntType, left: Term, right: Term) -> Term { call!(machine(&self.0, op, ty, left.clone(), right.clone())) }
    fn narrow(&self, newer: &Self) -> Self { Watched(call!(narrow(&self.0, &newer.0))) }
    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> { call!(conditions(&self.0, names)) }
    fn show_variable(&self, variable: usize) -> Option<String> { call!(show_variable(&self.0, variable)) }
    fn show(&self, names: &[Option<&str>]) -> String { call!(show(&self.0, names)) }
}
