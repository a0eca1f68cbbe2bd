//! Faults in machine arithmetic.

use super::wrap::{Outcome, ValueFault, with_program};
use crate::analysis::{Analysis, Task};
use crate::domain::{Interval, KnownBits, ValueDomain, WordDomain, WordOp};
use crate::int::Int;
use crate::ir::{Expr, ExprId, Program};
use crate::lattice::Lattice;
use crate::syntax::BinaryOp::{Add, Ge, Rem, Sub};
use crate::syntax::MachineOp::{self, Binary, Bit};
use crate::syntax::{BitOp, IntType};

pub struct AddDoesNotWrap;

impl ValueFault<Interval> for AddDoesNotWrap {
    fn machine(op: MachineOp, ty: IntType, a: &Interval, b: &Interval) -> Option<Interval> {
        (op == Binary(Add) && !ty.is_signed()).then(|| Interval::binary(Add, a, b))
    }
}

pub struct TruncationKeepsBounds;

impl ValueFault<Interval> for TruncationKeepsBounds {
    fn wrap(a: &Interval, ty: IntType) -> Option<Interval> {
        Some(a.meet(&Interval::new(Some(ty.least()), Some(ty.greatest()))))
            .filter(|kept| kept.ends().is_some())
    }
}

pub struct LogicalShift;

impl ValueFault<Interval> for LogicalShift {
    fn machine(op: MachineOp, ty: IntType, a: &Interval, b: &Interval) -> Option<Interval> {
        let unsigned = IntType::unsigned(ty.bits());
        (op == Bit(BitOp::Shr) && ty.is_signed())
            .then(|| Interval::machine(op, unsigned, &a.wrap(unsigned), b).wrap(ty))
    }
}

pub struct ComplementIsSigned;

impl ValueFault<Interval> for ComplementIsSigned {
    fn machine(op: MachineOp, ty: IntType, a: &Interval, b: &Interval) -> Option<Interval> {
        let is_complement =
            op == Bit(BitOp::Xor) && !ty.is_signed() && *b == Interval::constant(&ty.greatest());
        is_complement.then(|| Interval::binary(Sub, &Interval::constant(&(-1).into()), a))
    }
}

pub struct NegationIsSigned;

impl ValueFault<Interval> for NegationIsSigned {
    fn machine(op: MachineOp, ty: IntType, a: &Interval, b: &Interval) -> Option<Interval> {
        (op == Binary(Sub) && !ty.is_signed() && *a == Interval::constant(&Int::ZERO))
            .then(|| Interval::binary(Sub, a, b))
    }
}

pub struct RemTakesDivisorSign;

impl ValueFault<Interval> for RemTakesDivisorSign {
    fn machine(op: MachineOp, ty: IntType, a: &Interval, b: &Interval) -> Option<Interval> {
        let zero = Interval::constant(&Int::ZERO);
        (op == Binary(Rem) && b.refine(Ge, &zero) == *b)
            .then(|| Interval::machine(op, ty, a, b).refine(Ge, &zero))
    }
}

/// What an expression converts without being told to, and its type.
fn implicitly_converted(program: &Program, expr: ExprId) -> Option<(ExprId, IntType)> {
    let Expr::Convert(_, operand) = program.exprs[expr] else { return None };
    program
        .type_of(operand)
        .filter(|_| program.anchors.iter().all(|written| written.expr != expr))
        .map(|ty| (operand, ty))
}

pub fn compare_before_conversion(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        for id in task.program.exprs.indices() {
            if let Expr::Binary(op, a, b) = program.exprs[id] {
                let [a, b] = [a, b].map(|side| {
                    implicitly_converted(program, side).map_or(side, |(operand, _)| operand)
                });
                program.exprs[id] = Expr::Binary(op, a, b);
            }
        }
    })
}

pub fn zero_for_sign_extension(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        for id in task.program.exprs.indices() {
            if let Expr::Convert(to, operand) = program.exprs[id]
                && let Some(from) =
                    program.type_of(operand).filter(|it| it.bits() == 32 && to.bits() == 64)
            {
                program.exprs[id] = Expr::Convert(IntType::unsigned(from.bits()), operand);
            }
        }
    })
}

pub fn no_promotion(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        for id in task.program.exprs.indices() {
            if let Expr::Machine(op @ Binary(_), IntType::INT, a, b) = program.exprs[id]
                && let Some((_, narrow)) = implicitly_converted(program, a)
            {
                program.exprs[id] = Expr::Machine(op, narrow, a, b);
            }
        }
    })
}

/// It adds the two halves of a word apart, so the fault shows only at 64 bits.
#[derive(Clone, PartialEq)]
pub struct CarryLost(KnownBits);

#[rustfmt::skip]
impl WordDomain for CarryLost {
    fn bottom(bits: u32) -> Self { CarryLost(KnownBits::bottom(bits)) }
    fn top(bits: u32) -> Self { CarryLost(KnownBits::top(bits)) }
    fn constant(bits: u32, word: u64) -> Self { CarryLost(KnownBits::constant(bits, word)) }
    fn contains(&self, bits: u32, word: u64) -> bool { self.0.contains(bits, word) }
    fn leq(&self, bits: u32, other: &Self) -> bool { self.0.leq(bits, &other.0) }
    fn join(&self, bits: u32, other: &Self) -> Self { CarryLost(self.0.join(bits, &other.0)) }
    fn meet(&self, bits: u32, other: &Self) -> Self { CarryLost(self.0.meet(bits, &other.0)) }
    fn widen(&self, bits: u32, newer: &Self) -> Self { self.join(bits, newer) }

    fn apply(op: WordOp, bits: u32, a: &Self, b: &Self) -> Self {
        let masked = |it: &KnownBits, mask| KnownBits::apply(WordOp::And, 64, it, &KnownBits::new(mask, 0));
        let half = |mask| masked(&KnownBits::apply(op, 64, &masked(&a.0, mask), &masked(&b.0, mask)), mask);
        CarryLost(match (op, bits) {
            (WordOp::Add, 64) => KnownBits::apply(WordOp::Or, 64, &half(0xffff_ffff), &half(!0xffff_ffff)),
            _ => KnownBits::apply(op, bits, &a.0, &b.0),
        })
    }
}

impl std::fmt::Debug for CarryLost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
