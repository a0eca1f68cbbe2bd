//! A word domain as a domain of unbounded integers, which is how it comes to run on programs.

use std::fmt;

use super::domain::WordDomain;
use super::operator::WordOp;
use crate::domain::value::ValueDomain;
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp};

/// The integers whose lowest 64 bits are in an element. An operator of C cuts its operands to their type's width,
/// and extends its result again.
#[derive(Clone, PartialEq)]
pub struct Low<W>(W);

impl<W: WordDomain> Low<W> {
    fn at(&self, ty: IntType) -> W {
        if ty.bits() == 64 {
            self.0.clone()
        } else {
            W::apply(WordOp::Truncate(ty.bits()), 64, &self.0, &self.0)
        }
    }

    fn from(word: W, ty: IntType) -> Self {
        let extension =
            if ty.is_signed() { WordOp::SignExtend(64) } else { WordOp::ZeroExtend(64) };
        Low(if ty.bits() == 64 { word } else { W::apply(extension, ty.bits(), &word, &word) })
    }

    fn truth() -> Self {
        Self::constant(&Int::ZERO).join(&Self::constant(&Int::ONE))
    }
}

/// The operator on words, and whether it takes the operands the other way round.
fn on_words(op: MachineOp, ty: IntType) -> (WordOp, bool) {
    use {BinaryOp as B, MachineOp::*, WordOp::*};
    let by_sign = |signed, unsigned| if ty.is_signed() { signed } else { unsigned };
    let word_op = match op {
        Binary(B::Add) => Add,
        Binary(B::Sub) => Sub,
        Binary(B::Mul) => Mul,
        Binary(B::Div) => by_sign(SDiv, UDiv),
        Binary(B::Rem) => by_sign(SRem, URem),
        Binary(B::Lt | B::Gt) => by_sign(SLt, ULt),
        Binary(B::Le | B::Ge) => by_sign(SLe, ULe),
        Binary(B::Eq) => Eq,
        Binary(B::Ne) => Ne,
        Bit(BitOp::And) => And,
        Bit(BitOp::Or) => Or,
        Bit(BitOp::Xor) => Xor,
        Bit(BitOp::Shl) => Shl,
        Bit(BitOp::Shr) => by_sign(AShr, LShr),
    };
    (word_op, matches!(op, Binary(B::Gt | B::Ge)))
}

impl<W: WordDomain> JoinSemilattice for Low<W> {
    fn bottom() -> Self {
        Low(W::bottom(64))
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(64, &other.0)
    }

    fn join(&self, other: &Self) -> Self {
        Low(self.0.join(64, &other.0))
    }
}

impl<W: WordDomain> Lattice for Low<W> {
    fn top() -> Self {
        Low(W::top(64))
    }

    fn meet(&self, other: &Self) -> Self {
        Low(self.0.meet(64, &other.0))
    }
}

impl<W: WordDomain> ValueDomain for Low<W> {
    const MONOTONE: bool = false;

    fn constant(n: &Int) -> Self {
        Low(W::constant(64, n.low_word()))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(64, n.low_word())
    }

    /// The low bits of these three depend on no others.
    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {
                Self::machine(MachineOp::Binary(op), IntType::unsigned(64), a, b)
            }
            BinaryOp::Eq | BinaryOp::Ne if a.meet(b).is_bottom() => {
                Self::constant(&(op == BinaryOp::Ne).into())
            }
            BinaryOp::Div | BinaryOp::Rem => Self::top(),
            _ => Self::truth(),
        }
    }

    fn between(low: &Int, high: &Int) -> Self {
        let types = [1, 8, 16, 32]
            .into_iter()
            .flat_map(|bits| [IntType::unsigned(bits), IntType::signed(bits)]);
        types
            .into_iter()
            .find(|ty| ty.contains(low) && ty.contains(high))
            .map_or_else(Self::top, |ty| Self::from(W::top(ty.bits()), ty))
    }

    fn wrap(&self, ty: IntType) -> Self {
        Self::from(self.at(ty), ty)
    }

    fn machine(op: MachineOp, ty: IntType, a: &Self, b: &Self) -> Self {
        let (op, is_swapped) = on_words(op, ty);
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        Self::from(
            W::apply(op, ty.bits(), &a.at(ty), &b.at(ty)),
            if op.is_comparison() { IntType::unsigned(ty.bits()) } else { ty },
        )
    }

    fn refine_in(&self, ty: IntType, comparison: BinaryOp, other: &Self) -> Self {
        Self::from(
            match on_words(MachineOp::Binary(comparison), ty) {
                (op, false) => W::assume(op, ty.bits(), &self.at(ty), &other.at(ty)).0,
                (op, true) => W::assume(op, ty.bits(), &other.at(ty), &self.at(ty)).1,
            },
            ty,
        )
    }

    fn widen(&self, newer: &Self, _: &[Int]) -> Self {
        Low(self.0.widen(64, &newer.0))
    }

    fn condition(&self, variable: &str) -> Option<String> {
        self.0.condition(variable)
    }
}

impl<W: fmt::Debug> fmt::Debug for Low<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
