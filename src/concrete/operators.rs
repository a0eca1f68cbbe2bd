//! What the operators mean on integers.

use crate::int::Int;
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp, UnaryOp};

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

/// C's operator on machine words. `None` leaves the case to [`IntType::apply`], which also names its faults.
#[inline(always)]
pub fn apply_in_type(ty: IntType, op: MachineOp, a: i64, b: i64) -> Option<i64> {
    let count = || u32::try_from(b).ok().filter(|&it| it < ty.bits());
    let (low, overflows) = match op {
        MachineOp::Binary(BinaryOp::Add) => a.overflowing_add(b),
        MachineOp::Binary(BinaryOp::Sub) => a.overflowing_sub(b),
        MachineOp::Binary(BinaryOp::Mul) => a.overflowing_mul(b),
        // By −1 the quotient may overflow, and then the remainder has no value either.
        MachineOp::Binary(BinaryOp::Div) if b != -1 => (a.checked_div(b)?, false),
        MachineOp::Binary(BinaryOp::Rem) if b != -1 => (a.checked_rem(b)?, false),
        MachineOp::Binary(_) => return None,
        MachineOp::Bit(BitOp::And) => (a & b, false),
        MachineOp::Bit(BitOp::Or) => (a | b, false),
        MachineOp::Bit(BitOp::Xor) => (a ^ b, false),
        MachineOp::Bit(BitOp::Shl) => (a << count()?, a < 0 || a.leading_zeros() <= count()?),
        MachineOp::Bit(BitOp::Shr) => (a >> count()?, false),
    };
    wrap_word(ty, low).filter(|&it| !ty.is_signed() || it == low && !overflows)
}

/// As [`IntType::wrap`], if the result is a machine word.
#[inline(always)]
pub fn wrap_word(ty: IntType, n: i64) -> Option<i64> {
    let spare = 64 - ty.bits();
    match ty.is_signed() {
        true => Some(n << spare >> spare),
        false => (n.cast_unsigned() << spare >> spare).try_into().ok(),
    }
}

pub fn apply_unary(op: UnaryOp, a: &Int) -> Int {
    match op {
        UnaryOp::Neg => -a,
        UnaryOp::Not => a.is_zero().into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_operator_of_c_on_words_agrees_with_its_definition() {
        let mut agreed = 0;
        for ty in
            [8, 32, 64].into_iter().flat_map(|it| [IntType::signed(it), IntType::unsigned(it)])
        {
            let powers = [0, 1, 3, 5, 6, 7, 16, 31, 32, 62, 63].map(Int::power_of_two);
            let near = powers.iter().flat_map(|it| [it - &Int::ONE, it.clone(), -it]);
            let words = Vec::from_iter(near.filter_map(|it| ty.wrap(&it).to_i64()));
            for (op, &a) in MachineOp::all().flat_map(|op| words.iter().map(move |it| (op, it))) {
                for (&b, n) in words.iter().filter_map(|b| Some((b, apply_in_type(ty, op, a, *b)?)))
                {
                    assert_eq!(
                        ty.apply(op, &a.into(), &b.into()),
                        Ok(n.into()),
                        "{a} {op} {b} in {ty}"
                    );
                    agreed += 1;
                }
            }
        }
        assert!(agreed > 30_000, "{agreed}");
    }
}
