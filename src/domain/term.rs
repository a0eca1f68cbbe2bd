//! The expressions that domains see.

use crate::int::Int;
use crate::syntax::{BinaryOp, IntType, MachineOp, UnaryOp};

/// An integer expression over the variables of a state.
///
/// It is always sound to take a form that you do not know as [`Term::Any`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// A literal.
    Constant(Int),
    /// The variable with this index.
    Variable(usize),
    /// Any integer: an input, or something that was read from memory.
    Any,
    /// Any integer from the first to the second, which is no smaller.
    Between(Int, Int),
    /// An operator on one term.
    Unary(UnaryOp, Box<Term>),
    /// An operator on two terms.
    Binary(BinaryOp, Box<Term>, Box<Term>),
    // A domain meets the rest only if its own `wrap` or `machine` makes them.
    /// A term converted to a type.
    Wrap(IntType, Box<Term>),
    /// An operator of C, in a type.
    Machine(MachineOp, IntType, Box<Term>, Box<Term>),
    /// The left side of a comparison, with the type that both sides have.
    Typed(IntType, Box<Term>),
}

impl Term {
    /// `left op right`.
    pub fn binary(op: BinaryOp, left: Term, right: Term) -> Term {
        Term::Binary(op, Box::new(left), Box::new(right))
    }

    /// The comparison that holds exactly when this term, used as a test, has the given outcome.
    pub fn as_comparison(&self, outcome: bool) -> (BinaryOp, &Term, &Term) {
        static ZERO: Term = Term::Constant(Int::ZERO);
        match self {
            Term::Unary(UnaryOp::Not, test) => test.as_comparison(!outcome),
            Term::Binary(op, left, right) if op.is_comparison() => {
                (op.negated().filter(|_| !outcome).unwrap_or(*op), left, right)
            }
            _ => (if outcome { BinaryOp::Ne } else { BinaryOp::Eq }, self, &ZERO),
        }
    }

    pub(crate) fn of_type(ty: IntType) -> Term {
        Term::Between(ty.least(), ty.greatest())
    }

    /// Any integer of a range, if there is one.
    pub(crate) fn within(range: Option<&std::ops::RangeInclusive<Int>>) -> Term {
        range.map_or(Term::Any, |range| Term::Between(range.start().clone(), range.end().clone()))
    }

    /// Whether evaluating it could give no result, going by its form alone.
    pub(crate) fn divides(&self) -> bool {
        match self {
            Term::Unary(_, operand) | Term::Wrap(_, operand) | Term::Typed(_, operand) => {
                operand.divides()
            }
            Term::Machine(op, ty, left, right) => {
                op.is_partial(*ty) || left.divides() || right.divides()
            }
            Term::Binary(BinaryOp::Div | BinaryOp::Rem, ..) => true,
            Term::Binary(_, left, right) => left.divides() || right.divides(),
            _ => false,
        }
    }
}
