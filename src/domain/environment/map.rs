//! What an environment does, however its values are kept.

use std::fmt;

use super::row::Row;
use crate::domain::{StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::support::text;
use crate::syntax::{BinaryOp, IntType, MachineOp};

/// A map from variables to the values in a row `R`. ⊥ has no row.
#[derive(Clone, PartialEq)]
pub struct VariableMap<R>(Option<R>);

impl<V: ValueDomain, R: Row<Output = V> + Clone + PartialEq + 'static> VariableMap<R> {
    /// The value of a variable.
    pub fn get(&self, variable: usize) -> V {
        self.0.as_ref().map_or_else(V::bottom, |values| values[variable].clone())
    }

    /// ⊥ has none.
    #[inline]
    pub(crate) fn values(&self) -> Option<&R> {
        self.0.as_ref()
    }

    fn of_pairs(a: &R, b: &R, combine: impl Fn(&V, &V) -> V) -> Self {
        let mut is_bottom = false;
        let values = a.zip_with(b, |_, a, b| {
            let value = combine(a, b);
            is_bottom |= value.is_bottom();
            value
        });
        VariableMap((!is_bottom).then_some(values))
    }

    fn set(&mut self, variable: usize, value: V) {
        match &mut self.0 {
            Some(values) if !value.is_bottom() => values.set(variable, value),
            _ => self.0 = None,
        }
    }

    /// An upper bound that is computed one variable at a time.
    fn combine(&self, other: &Self, bound: impl Fn(&V, &V) -> V) -> Self {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => Self::of_pairs(a, b, bound),
            (a, b) => VariableMap(a.as_ref().or(b.as_ref()).cloned()),
        }
    }

    fn named<'a>(&'a self, names: &'a [Option<&str>]) -> impl Iterator<Item = (&'a str, &'a V)> {
        names
            .iter()
            .zip(self.0.iter().flat_map(R::iter))
            .filter_map(|(name, value)| Some(((*name)?, value)))
    }
}

fn value_of<V: ValueDomain>(term: &Term, values: &impl Row<Output = V>) -> V {
    evaluate(term, &|index| values[index].clone())
}

/// The value of a term, operator by operator.
pub fn evaluate<V: ValueDomain>(term: &Term, variable: &impl Fn(usize) -> V) -> V {
    match term {
        Term::Constant(n) => V::constant(n),
        Term::Variable(index) => variable(*index),
        Term::Any => V::top(),
        Term::Between(low, high) if low == high => V::constant(low),
        Term::Between(low, high) => V::between(low, high),
        Term::Wrap(ty, a) => evaluate(a, variable).wrap(*ty),
        Term::Typed(_, a) => evaluate(a, variable),
        Term::Machine(op, ty, a, b) => {
            V::machine(*op, *ty, &evaluate(a, variable), &evaluate(b, variable))
        }
        Term::Binary(op, a, b) if let Term::Typed(ty, a) = &**a => {
            V::machine(MachineOp::Binary(*op), *ty, &evaluate(a, variable), &evaluate(b, variable))
        }
        Term::Unary(op, a) => V::unary(*op, &evaluate(a, variable)),
        Term::Binary(op, a, b) => V::binary(*op, &evaluate(a, variable), &evaluate(b, variable)),
    }
}

impl<V: ValueDomain, R: Row<Output = V> + Clone + PartialEq + 'static> JoinSemilattice
    for VariableMap<R>
{
    fn bottom() -> Self {
        VariableMap(None)
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.all_unshared(b, |_, a, b| a.leq(b)),
            (a, _) => a.is_none(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        self.combine(other, V::join)
    }

    fn join_with(&mut self, other: &Self) -> bool {
        match (&mut self.0, &other.0) {
            (Some(a), Some(b)) => a.merge(b, V::join_with),
            (a @ None, Some(b)) => a.replace(b.clone()).is_none(),
            (_, None) => false,
        }
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }
}

impl<V: ValueDomain, R: Row<Output = V> + Clone + PartialEq + 'static> StateDomain
    for VariableMap<R>
{
    const MONOTONE: bool = V::MONOTONE;
    const EXACT_CONDITIONS: bool = V::EXACT_CONDITIONS;

    fn any(variables: usize) -> Self {
        VariableMap(Some(R::repeat(V::top(), variables)))
    }

    fn contains(&self, state: &[Option<Int>]) -> bool {
        let contains =
            |(value, n): (&V, &Option<Int>)| n.as_ref().is_none_or(|n| value.contains(n));
        self.0.as_ref().is_some_and(|values| values.iter().zip(state).all(contains))
    }

    fn assign(&mut self, variable: usize, value: &Term) {
        if let Some(values) = &self.0 {
            self.set(variable, value_of(value, values));
        }
    }

    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        let Some(values) = &self.0 else { return };
        let [a, b] = [left, right].map(|term| value_of(term, values));
        let swapped = comparison.swapped().expect("every comparison can be swapped");
        let refined = match left {
            Term::Typed(ty, left) => [
                (&**left, a.refine_in(*ty, comparison, &b)),
                (right, b.refine_in(*ty, swapped, &a)),
            ],
            _ => [(left, a.refine(comparison, &b)), (right, b.refine(swapped, &a))],
        };
        for (term, refined) in refined {
            match (term, &self.0) {
                (Term::Variable(index), Some(values)) => {
                    self.set(*index, refined.meet(&values[*index]))
                }
                _ if refined.is_bottom() => self.0 = None,
                _ => {}
            }
        }
    }

    fn wrap(&self, value: Term, ty: IntType) -> Term {
        Term::Wrap(ty, value.into())
    }

    fn machine(&self, op: MachineOp, ty: IntType, left: Term, right: Term) -> Term {
        match op.comparison() {
            Some(comparison) => Term::binary(comparison, Term::Typed(ty, left.into()), right),
            None => Term::Machine(op, ty, left.into(), right.into()),
        }
    }

    fn narrow(&self, newer: &Self) -> Self {
        if newer.is_bottom() { Self::bottom() } else { self.combine(newer, V::narrow) }
    }

    fn is_above(&self, state: &[Option<Int>]) -> bool {
        let is_above = |(value, n): (&V, &Option<Int>)| match n {
            Some(n) => V::constant(n).leq(value),
            None => V::top().leq(value),
        };
        self.0.as_ref().is_some_and(|values| values.iter().zip(state).all(is_above))
    }

    fn select(&self, sources: &[Option<usize>]) -> Self {
        VariableMap(self.0.as_ref().map(|values| {
            R::of(sources.iter().map(|it| it.map_or_else(V::top, |index| values[index].clone())))
        }))
    }

    fn intersect(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            // After a call most values are those of `self`, and should stay shared with it.
            (Some(a), Some(b)) => Self::of_pairs(b, a, |b, a| a.meet(b)),
            _ => Self::bottom(),
        }
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        self.combine(newer, |old, new| old.widen(new, thresholds))
    }

    fn round(&mut self, thresholds: &[Int]) {
        if let Some(values) = &mut self.0 {
            (0..values.iter().count())
                .for_each(|index| values.set(index, values[index].round(thresholds)));
        }
    }

    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        self.named(names).filter_map(|(name, value)| value.condition(name)).collect()
    }

    fn show_variable(&self, variable: usize) -> Option<String> {
        Some(format!("{:?}", self.0.as_ref().map_or(&V::bottom(), |values| &values[variable])))
    }

    fn show(&self, names: &[Option<&str>]) -> String {
        text::join(self.named(names).map(|(name, value)| format!("{name} ↦ {value:?}")), ", ")
    }
}

impl<V: fmt::Debug, R: Row<Output = V>> fmt::Debug for VariableMap<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(values) = &self.0 else { return f.write_str("⊥") };
        let entries =
            values.iter().enumerate().map(|(index, value)| format!("v{index} ↦ {value:?}"));
        write!(f, "{{{}}}", text::join(entries, ", "))
    }
}
