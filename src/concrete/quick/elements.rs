//! Loads and stores of integers in C's objects, in the cases that need no more than a check of bounds.
//!
//! Each function gives `None`, having changed nothing, where the access could fault, needs a start value, or meets a
//! pointer's bytes. In a `WATCHED` run it also does so unless the access is plainly one that C specifies.

use std::hint;
use std::rc::Rc;

use super::registers::word_of;
use crate::concrete::instruction::Register;
use crate::concrete::memory::bytes::{Object, Objects};
use crate::concrete::quick_form::{Element, Index};
use crate::concrete::value::Address;
use crate::concrete::{Memory, Root, Value};
use crate::ir::{Type, VarId};
use crate::syntax::IntType;

/// The pointer in a register, moved by a count and a stride, and the living object that it is still within.
#[inline(always)]
pub fn follow<'a>(
    objects: &'a Objects,
    registers: &[Value],
    pointer: Register,
    advance: Option<(Register, i32)>,
) -> Option<(Address, &'a Object)> {
    let Value::Address(mut address) = registers[pointer as usize] else { return None };
    let object = objects.get(address)?;
    if let Some((count, stride)) = advance {
        let bytes = registers[count as usize].word()?.checked_mul(stride.into())?;
        let offset = u64::from(address.offset).wrapping_add_signed(bytes);
        address.offset = (offset <= object.size.into()).then_some(offset as u32)?;
    }
    Some((address, object))
}

impl Element {
    #[inline(always)]
    pub fn load_part<const WATCHED: bool>(&self, registers: &[Value]) -> Option<i64> {
        self.load::<WATCHED>(&registers[self.base as usize], self.offset(registers)?)
    }

    #[inline(always)]
    pub fn store_part(&self, n: i64, registers: &mut [Value]) -> Option<()> {
        let at = self.offset(registers)?;
        self.store(&mut registers[self.base as usize], at, n)
    }

    /// That of a part of a global, or of a local whose address has been taken before.
    #[inline(always)]
    pub fn address(&self, memory: &Memory<'_>, base: usize) -> Option<Address> {
        let (var, at) = (VarId::from_raw(self.base), self.offset(&memory.stack[base..])?);
        let whole = match memory.is_global(var) {
            true => memory.objects.global(var),
            false => memory.objects.local(memory.top(), var)?,
        };
        (at <= memory.objects.get(whole)?.size as usize)
            .then_some(Address { offset: at as u32, ..whole })
    }

    /// The cell and the offset in it, if the pointer is to a block from `malloc`. Such a block has no declared type to
    /// respect, may be written, and holds no bytes once it is freed.
    #[inline(always)]
    pub fn in_block(&self, objects: &Objects, registers: &[Value]) -> Option<(usize, usize)> {
        let Value::Address(address) = registers[self.base as usize] else { return None };
        let cell = objects.block_of(address)?;
        let mut start = i64::from(address.offset);
        if let Some((count, stride)) = self.advance {
            start += i64::from(i32::try_from(registers[count as usize].word()?).ok()?)
                * i64::from(stride);
        }
        let start =
            usize::try_from(start).ok().filter(|it| it & self.misalignment as usize == 0)?;
        Some((cell, start.checked_add(self.offset(registers)?)?))
    }

    /// This and the next are for a run that is not watched.
    #[inline(always)]
    pub fn load_pointee(&self, memory: &Memory<'_>, base: usize) -> Option<i64> {
        let (object, at) = self.pointee(memory, base)?;
        let held = match object.root {
            Root::Cell(cell) => &memory.heap[cell],
            Root::Variable { frame, var } => &memory.stack[register(memory, base, frame, var)],
        };
        match object.ty.is_scalar() {
            true => held.word().filter(|_| self.is_all_of(object, at)),
            false => self.load::<false>(held, at),
        }
    }

    #[inline(always)]
    pub fn store_pointee(&self, n: i64, memory: &mut Memory<'_>, base: usize) -> Option<()> {
        let (object, at) = self.pointee(memory, base).filter(|it| !it.0.is_read_only)?;
        let (is_scalar, is_all) = (object.ty.is_scalar(), self.is_all_of(object, at));
        let held = match object.root {
            Root::Cell(cell) => &mut memory.heap[cell],
            Root::Variable { frame, var } => {
                let register = register(memory, base, frame, var);
                &mut memory.stack[register]
            }
        };
        match is_scalar {
            true => held.word_mut().filter(|_| is_all).map(|word| *word = n),
            false => self.store(held, at, n),
        }
    }

    /// In bytes, from the start of the variable or from where the pointer points.
    #[inline(always)]
    fn offset(&self, registers: &[Value]) -> Option<usize> {
        let within = |index: Register, length: u64| {
            Some(registers[index as usize].word()?.cast_unsigned()).filter(|&it| it < length)
        };
        let mut offset = u64::from(self.offset);
        if let Some(Index { index, length, stride }) = self.index {
            offset += within(index, length.into())? * u64::from(stride);
        }
        for &Index { index, length, stride } in &self.other_indices {
            hint::cold_path();
            let index = within(index, word_of(length, registers)?.try_into().ok()?)?;
            offset = offset.checked_add(index.checked_mul(stride.into())?)?;
        }
        offset.try_into().ok()
    }

    /// The object behind the pointer, and the offset in it.
    #[inline(always)]
    fn pointee<'a>(&self, memory: &'a Memory<'_>, base: usize) -> Option<(&'a Object, usize)> {
        let registers = &memory.stack[base..];
        let (address, object) = follow(&memory.objects, registers, self.base, self.advance)?;
        if address.offset & self.misalignment != 0 {
            return None;
        }
        Some((object, self.offset(registers)?.checked_add(address.offset as usize)?))
    }

    #[inline(always)]
    fn is_all_of(&self, object: &Object, at: usize) -> bool {
        at == 0 && object.ty == Type::Int(self.ty)
    }

    #[inline(always)]
    pub fn load<const WATCHED: bool>(&self, held: &Value, at: usize) -> Option<i64> {
        let Value::Bytes(bytes) = held else { return None };
        let like = WATCHED.then_some(self.stored);
        let word = if self.size == 4 {
            bytes.word::<4>(at, like)?
        } else if self.size == 1 {
            // A character may be padding, and a `_Bool` may hold more than 1.
            bytes
                .word::<1>(at, like)
                .filter(|&it| !WATCHED && (it < 2 || self.ty != IntType::BOOL))?
        } else if self.size == 8 {
            bytes.word::<8>(at, like).filter(|&it| it >> 63 == 0 || self.sign != 0)?
        } else {
            bytes.word::<2>(at, like)?
        };
        Some((word ^ self.sign).wrapping_sub(self.sign).cast_signed())
    }

    #[inline(always)]
    pub fn store(&self, held: &mut Value, at: usize, n: i64) -> Option<()> {
        let Value::Bytes(bytes) = held else { return None };
        let (bytes, word) = (Rc::get_mut(bytes)?, n.cast_unsigned());
        match self.size {
            4 => bytes.set_word::<4>(at, word, self.stored),
            1 => bytes.set_word::<1>(at, word, self.stored),
            8 => bytes.set_word::<8>(at, word, self.stored),
            _ => bytes.set_word::<2>(at, word, self.stored),
        }
    }
}

/// Where in the stack a variable is. The globals are in the running frame, which starts at `base`.
#[inline(always)]
fn register(memory: &Memory<'_>, base: usize, frame: usize, var: VarId) -> usize {
    var.index() + if memory.is_global(var) { base } else { memory.frames[frame].base }
}
