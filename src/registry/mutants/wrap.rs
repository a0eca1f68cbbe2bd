//! The wrappers that give a real domain or analysis a fault. Each passes on all that a fault leaves alone.

use std::cell::OnceCell;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use crate::analysis::notation::Unknowns;
use crate::analysis::{Analysis, Analyzer, Answer, Choices, Effects, NoAnswer, Task};
use crate::claims::Claims;
use crate::domain::{StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::ir::Program;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::{BinaryOp, IntType, Language, MachineOp};

/// What a faulty `V` does instead. `None` is what the real one does.
pub trait ValueFault<V>: 'static {
    fn binary(_op: BinaryOp, _a: &V, _b: &V) -> Option<V> {
        None
    }

    fn refine(_a: &V, _comparison: BinaryOp, _b: &V) -> Option<V> {
        None
    }

    fn wrap(_a: &V, _ty: IntType) -> Option<V> {
        None
    }

    fn machine(_op: MachineOp, _ty: IntType, _a: &V, _b: &V) -> Option<V> {
        None
    }

    fn leq(_a: &V, _b: &V) -> Option<bool> {
        None
    }

    fn widen(_old: &V, _new: &V, _widened: &V) -> Option<V> {
        None
    }

    /// Is applied to every result.
    fn adjust(element: V) -> V {
        element
    }
}

pub struct Value<V, F>(V, PhantomData<F>);

impl<V, F: ValueFault<V>> Value<V, F> {
    fn of(element: V) -> Self {
        Value(F::adjust(element), PhantomData)
    }
}

impl<V: ValueDomain, F: ValueFault<V>> JoinSemilattice for Value<V, F> {
    fn bottom() -> Self {
        Self::of(V::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        F::leq(&self.0, &other.0).unwrap_or_else(|| self.0.leq(&other.0))
    }

    fn join(&self, other: &Self) -> Self {
        Self::of(self.0.join(&other.0))
    }
}

impl<V: ValueDomain, F: ValueFault<V>> Lattice for Value<V, F> {
    fn top() -> Self {
        Self::of(V::top())
    }

    fn meet(&self, other: &Self) -> Self {
        Self::of(self.0.meet(&other.0))
    }
}

impl<V: ValueDomain, F: ValueFault<V>> ValueDomain for Value<V, F> {
    const EXACT_CONDITIONS: bool = V::EXACT_CONDITIONS;

    fn constant(n: &Int) -> Self {
        Self::of(V::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n)
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        Self::of(F::binary(op, &a.0, &b.0).unwrap_or_else(|| V::binary(op, &a.0, &b.0)))
    }

    fn refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        Self::of(
            F::refine(&self.0, comparison, &other.0)
                .unwrap_or_else(|| self.0.refine(comparison, &other.0)),
        )
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        let widened = self.0.widen(&newer.0, thresholds);
        Self::of(F::widen(&self.0, &newer.0, &widened).unwrap_or(widened))
    }

    fn wrap(&self, ty: IntType) -> Self {
        Self::of(F::wrap(&self.0, ty).unwrap_or_else(|| self.0.wrap(ty)))
    }

    fn machine(op: MachineOp, ty: IntType, a: &Self, b: &Self) -> Self {
        let unbounded = || {
            if let MachineOp::Binary(op) = op {
                F::binary(op, &a.0, &b.0).filter(|_| ty.is_signed())
            } else {
                None
            }
        };
        Self::of(
            F::machine(op, ty, &a.0, &b.0)
                .or_else(unbounded)
                .unwrap_or_else(|| V::machine(op, ty, &a.0, &b.0)),
        )
    }

    fn round(&self, thresholds: &[Int]) -> Self {
        Self::of(self.0.round(thresholds))
    }

    fn condition(&self, variable: &str) -> Option<String> {
        self.0.condition(variable)
    }
}

/// What a faulty `S` does instead.
pub trait StateFault<S: StateDomain>: 'static {
    fn leq(a: &S, b: &S, _variables: usize) -> bool {
        a.leq(b)
    }

    fn join_with(a: &mut S, b: &S) -> bool {
        a.join_with(b)
    }

    fn assign(state: &mut S, variable: usize, value: &Term) {
        state.assign(variable, value);
    }

    fn assume(state: &mut S, comparison: BinaryOp, left: &Term, right: &Term) {
        state.assume(comparison, left, right);
    }

    fn intersect(a: &S, b: &S, _variables: usize) -> S {
        a.intersect(b)
    }

    fn after_widening(widened: S, _variables: usize) -> S {
        widened
    }
}

/// It also has the number of its variables, which is 0 for ⊥.
pub struct State<S, F>(S, PhantomData<F>, usize);

impl<S, F> State<S, F> {
    fn with(&self, other: &Self, element: S) -> Self {
        State(element, PhantomData, self.2.max(other.2))
    }
}

impl<S: StateDomain, F: StateFault<S>> JoinSemilattice for State<S, F> {
    fn bottom() -> Self {
        State(S::bottom(), PhantomData, 0)
    }

    fn leq(&self, other: &Self) -> bool {
        F::leq(&self.0, &other.0, self.2)
    }

    fn join(&self, other: &Self) -> Self {
        self.with(other, self.0.join(&other.0))
    }

    fn join_with(&mut self, other: &Self) -> bool {
        self.2 = self.2.max(other.2);
        F::join_with(&mut self.0, &other.0)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }
}

impl<S: StateDomain, F: StateFault<S>> StateDomain for State<S, F> {
    const EXACT_CONDITIONS: bool = S::EXACT_CONDITIONS;

    fn any(variables: usize) -> Self {
        State(S::any(variables), PhantomData, variables)
    }

    fn contains(&self, state: &[Option<Int>]) -> bool {
        self.0.contains(state)
    }

    fn assign(&mut self, variable: usize, value: &Term) {
        F::assign(&mut self.0, variable, value);
    }

    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        F::assume(&mut self.0, comparison, left, right);
    }

    fn singleton(state: &[Option<Int>]) -> Self {
        State(S::singleton(state), PhantomData, state.len())
    }

    fn select(&self, sources: &[Option<usize>]) -> Self {
        State(self.0.select(sources), PhantomData, sources.len())
    }

    fn intersect(&self, other: &Self) -> Self {
        self.with(other, F::intersect(&self.0, &other.0, self.2))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        self.with(newer, F::after_widening(self.0.widen(&newer.0, thresholds), self.2.max(newer.2)))
    }

    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        self.0.conditions(names)
    }

    fn show_variable(&self, variable: usize) -> Option<String> {
        self.0.show_variable(variable)
    }

    fn show(&self, names: &[Option<&str>]) -> String {
        self.0.show(names)
    }
}

/// Deriving these would ask the same of the fault.
macro_rules! like_the_element {
    ($($wrapper:ident $(. $more:tt)?),*) => {$(
        impl<E: Clone, F> Clone for $wrapper<E, F> {
            fn clone(&self) -> Self {
                $wrapper(self.0.clone(), PhantomData $(, self.$more)?)
            }
        }

        impl<E: PartialEq, F> PartialEq for $wrapper<E, F> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<E: fmt::Debug, F> fmt::Debug for $wrapper<E, F> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}
like_the_element!(Value, State.2);

pub type Outcome = Result<Answer, NoAnswer>;

/// A real analysis that is misled about its program, or whose answer is changed.
pub struct Tampered {
    pub real: Analysis,
    pub languages: &'static [Language],
    pub fault: fn(&Analysis, Task<'_>) -> Outcome,
}

impl Analyzer for Tampered {
    fn unknowns(&self) -> Unknowns {
        self.real.analyzer.unknowns()
    }

    fn choices(&self) -> Choices {
        self.real.analyzer.choices()
    }

    fn languages(&self) -> &'static [Language] {
        self.languages
    }

    fn analyze(&self, task: Task<'_>) -> Outcome {
        (self.fault)(&self.real, task)
    }
}

pub fn with_effects(real: &Analysis, task: Task<'_>, change: impl FnOnce(&mut Effects)) -> Outcome {
    let mut effects = Effects::clone(task.effects());
    change(&mut effects);
    real.analyzer.analyze(Task { effects: &Rc::new(effects).into(), ..task })
}

pub fn with_program(real: &Analysis, task: Task<'_>, change: impl FnOnce(&mut Program)) -> Outcome {
    let mut program = task.program.variant();
    change(&mut program);
    real.analyzer.analyze(Task { program: &program, effects: &OnceCell::new(), ..task })
}

pub fn claims(outcome: Outcome) -> Result<Claims, NoAnswer> {
    let claims = if let Answer::Claims(claims) = outcome? { Arc::into_inner(claims) } else { None };
    Ok(claims.expect("the real analysis makes claims of its own"))
}
