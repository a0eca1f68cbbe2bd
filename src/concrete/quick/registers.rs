//! What the inner loop does with values. None of it calls a destructor, a `clone` or the allocator.

use std::hint;
use std::mem::{self, ManuallyDrop};

use crate::concrete::Value;
use crate::concrete::instruction::Operand;
use crate::concrete::quick_form::Orders;

#[inline(always)]
pub fn word_of(operand: Operand, registers: &[Value]) -> Option<i64> {
    match operand {
        Operand::Register(register) => registers[register as usize].word(),
        Operand::Word(n) => Some(n.into()),
    }
}

/// Words that compare as two values do.
#[inline(always)]
pub fn compared(orders: Orders, a: &Value, b: &Value) -> Option<(i64, i64)> {
    let is_equality = orders.0 & 1 == orders.0 >> 2;
    match (a, b) {
        (Value::Pointer(_), Value::Null) if is_equality => Some((1, 0)),
        _ => a.word().zip(b.word()),
    }
}

/// The heap cell that a value points to the whole of.
#[inline(always)]
pub fn cell(value: &Value) -> Option<usize> {
    match value {
        Value::Pointer(pointer) if pointer.route == 0 => Some(pointer.owner as usize),
        _ => None,
    }
}

/// A copy of a value, unless it owns something.
#[inline(always)]
pub fn copy(value: &Value) -> Option<Value> {
    Some(match *value {
        Value::Address(address) => Value::Address(address),
        Value::Function(function) => Value::Function(function),
        Value::Null => Value::Null,
        _ => Value::Int(value.word()?.into()),
    })
}

/// Overwrites a register, unless its value owns something.
#[inline(always)]
pub fn put(register: &mut Value, value: Value) -> Option<()> {
    let value = ManuallyDrop::new(value);
    let owns = matches!(register, Value::Int(_) | Value::Record(_) | Value::Bytes(_));
    (register.word().is_some() || !owns)
        .then(|| mem::forget(mem::replace(register, ManuallyDrop::into_inner(value))))
}

#[inline(always)]
pub fn put_word(register: &mut Value, n: i64) -> Option<()> {
    if register.word().is_none() {
        hint::cold_path();
        // Otherwise the common case pays for taking the value's tag apart.
        put(hint::black_box(&mut *register), Value::Null)?;
    }
    mem::forget(mem::replace(register, Value::Int(n.into())));
    Some(())
}

/// Empties registers whose values nothing will use, so it does no harm to fail halfway.
#[inline(always)]
pub fn clear(registers: &mut [Value]) -> Option<()> {
    registers.iter_mut().try_for_each(|it| put(it, Value::Unset))
}

/// Whether a variable can be read as it is.
#[inline(always)]
pub fn is_ready(variable: &Value) -> bool {
    !matches!(variable, Value::Start(_) | Value::Unset | Value::Bytes(_))
}

#[inline(always)]
pub fn has_bytes(registers: &[Value]) -> bool {
    registers.iter().any(|it| matches!(it, Value::Bytes(_)))
}

/// Hands the globals on from one frame to another. In a plain run nothing looks at what the first is left with.
#[inline(always)]
pub fn move_globals(count: usize, from: &mut [Value], to: &mut [Value]) {
    (0..count).for_each(|global| mem::swap(&mut from[global], &mut to[global]));
}

/// As `put_word`, where a destructor may be called.
#[inline(always)]
pub fn set_word(register: &mut Value, n: i64) {
    if put_word(register, n).is_none() {
        hint::cold_path();
        *register = Value::Int(n.into());
    }
}
