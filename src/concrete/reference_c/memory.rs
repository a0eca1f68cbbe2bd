//! The definition of C's memory: every variable and every block is an object, and an object maps offsets to bytes.

use crate::concrete::ending::Progress;
use crate::concrete::memory::bytes::{FIRST_NUMBER, PAGE};
use crate::concrete::{Cut, Fault};
use crate::syntax::IntType;
use crate::syntax::c::tree::Storage;

/// Far fewer than the fast interpreter has room for.
const MOST_BYTES: u128 = 1 << 22;

#[derive(Clone, Copy, PartialEq)]
pub enum Pointer {
    Null,
    /// The index of an object, and an offset.
    Into(usize, i128),
    Function(usize),
    /// It was made from a number that is no object's.
    Stray(i128),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Byte {
    /// Each bit that is written, the lowest first, and whether they come from an address.
    Bits([Option<bool>; 8], bool),
    /// The nth byte of a pointer.
    Of(Pointer, usize),
}

pub const UNWRITTEN: Byte = Byte::Bits([None; 8], false);
pub const ZERO: Byte = Byte::Bits([Some(false); 8], false);

#[derive(Clone, PartialEq)]
pub enum Value {
    Int(i128),
    /// An integer that is an address, or a byte of one.
    Number(i128),
    Pointer(Pointer),
    Bytes(Vec<Byte>),
    Nothing,
}

#[derive(Clone, Default)]
pub struct Object<'a> {
    /// It has none once it has ended.
    pub bytes: Option<Vec<Byte>>,
    /// A variable has none.
    pub storage: Option<Storage>,
    pub is_read_only: bool,
    /// If it is a scalar variable: its name, and its type unless it is a pointer.
    pub scalar: Option<(&'a str, Option<IntType>)>,
}

/// Some bits of an object.
#[derive(Clone, Copy)]
pub struct Field {
    pub object: usize,
    pub bit: usize,
    pub width: usize,
}

impl Field {
    pub fn bytes(self) -> std::ops::Range<usize> {
        self.bit / 8..(self.bit + self.width).div_ceil(8)
    }
}

#[derive(Default)]
pub struct Memory<'a> {
    /// All that the run has made.
    pub objects: Vec<Object<'a>>,
    in_use: u128,
    /// For each object or function that has a number: a pointer to its start, that number, its size, and whether a pointer
    /// to it can be put together from bytes.
    numbers: Vec<(Pointer, i128, i128, bool)>,
}

pub fn wrapped(n: i128, ty: IntType) -> i128 {
    let (size, rest) = (1 << ty.bits(), n.rem_euclid(1 << ty.bits()));
    if ty.is_signed() && rest >= size / 2 { rest - size } else { rest }
}

pub fn repeated(bytes: &[Byte], count: i128) -> Progress<Vec<Byte>> {
    let fits = bytes.len() as u128 * count as u128 <= MOST_BYTES;
    Ok(fits
        .then(|| bytes.repeat(if bytes.is_empty() { 0 } else { count as usize }))
        .ok_or(Cut::Bytes)?)
}

/// Puts a value into bytes, at a bit. A scalar takes `width` bits.
pub fn put(bytes: &mut [Byte], bit: usize, width: usize, value: &Value) {
    let (n, is_address) = match *value {
        Value::Nothing => return,
        Value::Bytes(ref source) => {
            return bytes[bit / 8..][..source.len()].copy_from_slice(source);
        }
        Value::Int(n) | Value::Pointer(Pointer::Stray(n)) => (n, false),
        Value::Number(n) => (n, true),
        Value::Pointer(Pointer::Null) => (0, false),
        Value::Pointer(pointer) => {
            return (0..width / 8).for_each(|nth| bytes[bit / 8 + nth] = Byte::Of(pointer, nth));
        }
    };
    for nth in 0..width {
        let byte = &mut bytes[(bit + nth) / 8];
        let mut bits = if let Byte::Bits(bits, _) = *byte { bits } else { [None; 8] };
        bits[(bit + nth) % 8] = Some(n >> nth & 1 == 1);
        *byte = Byte::Bits(bits, is_address);
    }
}

/// The lowest bits of a number, as a value of a type.
pub fn of_width(n: i128, width: usize, ty: IntType) -> i128 {
    if ty == IntType::BOOL {
        (n != 0).into()
    } else {
        wrapped(n, IntType::new(width as u32, ty.is_signed()))
    }
}

impl<'a> Memory<'a> {
    pub fn add(&mut self, object: Object<'a>) -> Progress<usize> {
        self.in_use += object.bytes.as_ref().map_or(0, Vec::len) as u128;
        self.objects.push(object);
        if self.in_use > MOST_BYTES { Err(Cut::Bytes.into()) } else { Ok(self.objects.len() - 1) }
    }

    /// Gives what it held.
    pub fn end(&mut self, object: usize) -> Vec<Byte> {
        let bytes = self.objects[object].bytes.take().unwrap_or_default();
        self.in_use = self.in_use.saturating_sub(bytes.len() as u128);
        bytes
    }

    pub fn bytes(&mut self, object: usize) -> &mut Vec<Byte> {
        self.objects[object].bytes.as_mut().expect("it was found to live")
    }

    pub fn size(&self, object: usize) -> Option<i128> {
        self.objects[object].bytes.as_ref().map(|it| it.len() as i128)
    }

    /// The object that a pointer leads to, the offset, and the object's size.
    pub fn follow(&self, pointer: Pointer) -> Progress<(usize, i128, i128)> {
        let (object, offset) = match pointer {
            Pointer::Null => Err(Fault::NullDereference)?,
            Pointer::Function(_) | Pointer::Stray(_) => Err(Fault::OutOfBounds)?,
            Pointer::Into(object, offset) => (object, offset),
        };
        let is_heap = self.objects[object].storage == Some(Storage::Heap);
        Ok((
            object,
            offset,
            self.size(object).ok_or(if is_heap { Fault::UseAfterFree } else { Fault::Ended })?,
        ))
    }

    /// The block that a pointer from `malloc` points to, and its size.
    pub fn block(&self, pointer: Pointer) -> Progress<(usize, i128)> {
        match self.follow(pointer) {
            Ok((it, 0, size)) if self.objects[it].storage == Some(Storage::Heap) => Ok((it, size)),
            _ => Err(Fault::InvalidFree.into()),
        }
    }

    pub fn moved(&self, pointer: Pointer, bytes: i128, word: IntType) -> Progress<Pointer> {
        Ok(match pointer {
            _ if bytes == 0 => pointer,
            Pointer::Null => Err(Fault::NullDereference)?,
            Pointer::Stray(n) if wrapped(n + bytes, word) != 0 => {
                Pointer::Stray(wrapped(n + bytes, word))
            }
            Pointer::Into(object, offset)
                if (0..=self.size(object).unwrap_or(u32::MAX.into()))
                    .contains(&(offset + bytes)) =>
            {
                Pointer::Into(object, offset + bytes)
            }
            _ => Err(Fault::OutOfBounds)?,
        })
    }

    pub fn distance(a: Pointer, b: Pointer) -> Progress<i128> {
        let split = |pointer| match pointer {
            Pointer::Null => Some((None, 0)),
            Pointer::Stray(n) => Some((None, n)),
            Pointer::Into(object, offset) => Some((Some(object), offset)),
            Pointer::Function(_) => None,
        };
        let both = split(a).zip(split(b)).filter(|(a, b)| a.0 == b.0);
        Ok(both.map(|(a, b)| a.1 - b.1).ok_or(Fault::DifferentObjects)?)
    }

    /// Objects get their numbers in the order in which they are asked for.
    pub fn number(&mut self, pointer: Pointer, is_exposed: bool) -> i128 {
        let (start, offset, size) = match pointer {
            Pointer::Null => return 0,
            Pointer::Stray(n) => return n,
            Pointer::Function(_) => (pointer, 0, 0),
            Pointer::Into(object, offset) => {
                (Pointer::Into(object, 0), offset, self.size(object).unwrap_or(0))
            }
        };
        let nth = self.numbers.iter().position(|it| it.0 == start).unwrap_or_else(|| {
            let after = self.numbers.last().map_or(FIRST_NUMBER, |it| (it.1 + it.2 + 1) as u64);
            self.numbers.push((start, after.next_multiple_of(PAGE).into(), size, false));
            self.numbers.len() - 1
        });
        self.numbers[nth].3 |= is_exposed;
        self.numbers[nth].1 + offset
    }

    pub fn pointer(&self, n: i128, is_cast: bool) -> Pointer {
        match self.numbers.iter().find(|it| (it.1..=it.1 + it.2).contains(&n) && (is_cast || it.3))
        {
            Some(&(Pointer::Into(object, _), base, ..)) => Pointer::Into(object, n - base),
            Some(&(function, ..)) => function,
            None if n == 0 => Pointer::Null,
            None => Pointer::Stray(n),
        }
    }

    /// The bits of a field as a number, unless some are unwritten, and whether any come from an address.
    pub fn get(&mut self, field: Field, exposes: bool) -> Option<(i128, bool)> {
        let (mut n, mut has_address) = (0, false);
        for nth in 0..field.width {
            let at = field.bit + nth;
            let (bit, is_address) = match self.bytes(field.object)[at / 8] {
                Byte::Bits(bits, is_address) => (bits[at % 8]?, is_address),
                Byte::Of(pointer, byte) => {
                    (self.number(pointer, exposes) >> (8 * byte + at % 8) & 1 == 1, true)
                }
            };
            (n, has_address) = (n | i128::from(bit) << nth, has_address || is_address);
        }
        Some((n, has_address))
    }

    pub fn is_written(&mut self, field: Field) -> bool {
        let bytes = self.bytes(field.object);
        (field.bit..field.bit + field.width)
            .all(|at| !matches!(bytes[at / 8], Byte::Bits(bits, _) if bits[at % 8].is_none()))
    }

    /// Gives the unwritten bits of a field those of a number.
    pub fn fill(&mut self, field: Field, n: i128) {
        for nth in 0..field.width {
            if let Byte::Bits(bits, _) = &mut self.bytes(field.object)[(field.bit + nth) / 8] {
                bits[(field.bit + nth) % 8].get_or_insert(n >> nth & 1 == 1);
            }
        }
    }

    /// The pointer that a field holds, unless some of it is unwritten.
    pub fn get_pointer(&mut self, field: Field) -> Option<Pointer> {
        let bytes = &self.bytes(field.object)[field.bytes()];
        match bytes[0] {
            Byte::Of(pointer, _)
                if (0..).zip(bytes).all(|(nth, it)| *it == Byte::Of(pointer, nth)) =>
            {
                Some(pointer)
            }
            _ => self.get(field, false).map(|(n, _)| self.pointer(n, false)),
        }
    }
}
