//! What the operators mean on integers.

use crate::int::Int;
use crate::syntax::{BinaryOp, UnaryOp};

/// `None` is a division by zero.
#[inline]
pub fn apply(op: BinaryOp, a: &Int, b: &Int) -> Option<Int> {
    Some(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a.checked_div(b)?,
        BinaryOp::Rem => a.checked_rem(b)?,
        BinaryOp::Lt => (a < b).into(),
        BinaryOp::Le => (a <= b).into(),
        BinaryOp::Gt => (a > b).into(),
        BinaryOp::Ge => (a >= b).into(),
        BinaryOp::Eq => (a == b).into(),
        BinaryOp::Ne => (a != b).into(),
    })
}

/// The same on machine words. `None` leaves the case to [`apply`].
#[inline(always)]
pub fn apply_to_words(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Div => a.checked_div(b),
        BinaryOp::Rem => a.checked_rem(b),
        BinaryOp::Lt => Some((a < b).into()),
        BinaryOp::Le => Some((a <= b).into()),
        BinaryOp::Gt => Some((a > b).into()),
        BinaryOp::Ge => Some((a >= b).into()),
        BinaryOp::Eq => Some((a == b).into()),
        BinaryOp::Ne => Some((a != b).into()),
    }
}

pub fn apply_unary(op: UnaryOp, a: &Int) -> Int {
    match op {
        UnaryOp::Neg => -a,
        UnaryOp::Not => a.is_zero().into(),
    }
}
