//! The trait for abstractions of many integer variables at once.

use super::Term;
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp};

/// An abstraction of the values of variables `0..n`, which may relate them to each other. Each
/// element `a` stands for a set of states γ(a).
///
/// Four methods are enough to analyse whole programs with [`Analysis::states`]. The rest add
/// precision, except that a domain with infinite ascending chains must also supply [`widen`].
///
/// # Contract
///
/// γ(⊥) is empty, whatever the number of variables, and every method keeps ⊥ as it is. Apart from ⊥,
/// two elements that meet in a method have the same number of variables. Each method states what it
/// must cover. Unless [`MONOTONE`] is false, a larger state never gives a smaller result.
///
/// [`Analysis::states`]: crate::Analysis::states
/// [`widen`]: Self::widen
/// [`MONOTONE`]: Self::MONOTONE
pub trait StateDomain: JoinSemilattice + 'static {
    /// Set this to false if the methods are not monotone by design. The analysis's answer is then
    /// not required to be a post-fixpoint.
    const MONOTONE: bool = true;

    /// As [`ValueDomain::EXACT_CONDITIONS`](super::ValueDomain::EXACT_CONDITIONS).
    const EXACT_CONDITIONS: bool = false;

    /// Covers every state of this many variables.
    fn any(variables: usize) -> Self;

    /// Whether `state` is in γ(self). A variable that is `None` is to be ignored.
    ///
    /// Write this from what the element means, not through the order.
    fn contains(&self, state: &[Option<Int>]) -> bool;

    /// Covers the states that result from `variable = value`. A division by zero has no result.
    fn assign(&mut self, variable: usize, value: &Term);

    /// Covers the states in which `left comparison right` holds.
    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term);

    /// A term for [`assign`](Self::assign) and [`assume`](Self::assume) that covers `value` converted to a type,
    /// in the states of γ(self). The default is the term itself if that surely fits, and else all of the type.
    fn wrap(&self, value: Term, ty: IntType) -> Term {
        let is_never = |comparison, limit| {
            let mut state = self.clone();
            state.assume(comparison, &value, &Term::Constant(limit));
            state.is_bottom()
        };
        if is_never(BinaryOp::Lt, ty.least()) && is_never(BinaryOp::Gt, ty.greatest()) {
            value
        } else {
            Term::of_type(ty)
        }
    }

    /// The same for a bit operator on unbounded integers.
    fn bitwise(&self, op: BitOp, left: Term, right: Term) -> Term {
        as_arithmetic(op, &left, &right).unwrap_or_else(|| match (op, left, right) {
            (BitOp::And, Term::Constant(mask), _) | (BitOp::And, _, Term::Constant(mask))
                if mask.sign().is_ge() =>
            {
                Term::Between(Int::ZERO, mask)
            }
            _ => Term::Any,
        })
    }

    /// The same for an operator of C, whose operands are of the type. The default is made of the two above.
    fn machine(&self, op: MachineOp, ty: IntType, left: Term, right: Term) -> Term {
        let exact = match op {
            MachineOp::Binary(op) => Term::binary(op, left, right),
            MachineOp::Bit(op) => self.bitwise(op, left, right),
        };
        match exact {
            Term::Any => Term::of_type(ty),
            exact if ty.is_signed() || op.comparison().is_some() => exact,
            exact => self.wrap(exact, ty),
        }
    }

    /// α({state}), where a variable that is `None` is any integer. It may stand for more than it need, as for an
    /// integer that is too large for the domain's bounds.
    fn singleton(state: &[Option<Int>]) -> Self {
        let mut element = Self::any(state.len());
        for (variable, value) in state.iter().enumerate() {
            if let Some(value) = value {
                element.assign(variable, &Term::Constant(value.clone()));
            }
        }
        element
    }

    /// Whether α({state}) ⊑ self. Checks ask this at every step, so it pays to make it quick.
    fn is_above(&self, state: &[Option<Int>]) -> bool {
        Self::singleton(state).leq(self)
    }

    /// A state of `sources.len()` variables, where variable `i` is this state's `sources[i]`, or any
    /// integer for `None`. No source is named twice. This is how values pass into and out of calls.
    #[must_use]
    fn select(&self, sources: &[Option<usize>]) -> Self {
        if self.is_bottom() { Self::bottom() } else { Self::any(sources.len()) }
    }

    /// Covers the states that are in both γ(self) and γ(other).
    #[must_use]
    fn intersect(&self, other: &Self) -> Self {
        if other.is_bottom() { Self::bottom() } else { self.clone() }
    }

    /// `self ∇ newer`, as for [`ValueDomain::widen`](super::ValueDomain::widen).
    #[must_use]
    fn widen(&self, newer: &Self, _thresholds: &[Int]) -> Self {
        self.join(newer)
    }

    /// `self Δ newer`, as for [`ValueDomain::narrow`](super::ValueDomain::narrow).
    #[must_use]
    fn narrow(&self, newer: &Self) -> Self {
        newer.clone()
    }

    /// ω, as for [`ValueDomain::round`](super::ValueDomain::round).
    fn round(&mut self, _thresholds: &[Int]) {}

    /// Conditions in the language of claims that hold in every state of γ(self), which is not empty.
    /// They must not speak of a variable that has no name.
    fn conditions(&self, _names: &[Option<&str>]) -> Vec<String> {
        Vec::new()
    }

    /// What is known of one variable by itself, for people, if the domain can tell.
    fn show_variable(&self, _variable: usize) -> Option<String> {
        None
    }

    /// What is known of the variables that have names, for people. The state is not ⊥.
    fn show(&self, _names: &[Option<&str>]) -> String {
        format!("{self:?}")
    }
}

/// A bit operator that is linear in its left operand.
pub(super) fn as_arithmetic(op: BitOp, left: &Term, right: &Term) -> Option<Term> {
    let Term::Constant(n) = right else { return None };
    match op {
        BitOp::Shl => {
            Some(Term::binary(BinaryOp::Mul, left.clone(), Term::Constant(op.apply(&Int::ONE, n)?)))
        }
        BitOp::Xor if *n == Int::from(-1) => {
            Some(Term::binary(BinaryOp::Sub, right.clone(), left.clone()))
        }
        _ => None,
    }
}
