//! What an operation costs beyond its step, when that grows with its operands.
//!
//! The unit is one operation on a 64-bit digit. Small operands cost less than a step, and so nothing.

use crate::int::Int;
use crate::syntax::BinaryOp;

pub const STEP: u64 = 1024;
/// Comparing a field, or passing it on the way to a deeper one.
pub const FIELD: u64 = STEP / 8;

/// Looking at a character by itself. To copy or to clear a byte costs one unit.
pub const CHARACTER: u64 = 16;

/// Copying a pointer that is among bytes.
pub const POINTER: u64 = STEP / 4;

pub fn digits(n: &Int) -> u64 {
    n.bits() / 64 + 1
}

pub fn binary(op: BinaryOp, a: &Int, b: &Int) -> u64 {
    let (a, b) = (digits(a), digits(b));
    match op {
        BinaryOp::Mul => a * b,
        BinaryOp::Div | BinaryOp::Rem => a + a.saturating_sub(b) * b,
        _ => a.max(b),
    }
}

/// Writing an integer in decimal.
pub fn output(n: &Int) -> u64 {
    digits(n).pow(2)
}
