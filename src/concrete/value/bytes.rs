//! A run of bytes: what an array, a struct or a block of the heap holds.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use crate::concrete::ending::{Cut, MAX_BYTES, Progress};
use crate::concrete::{Value, cost};
use crate::ir::{Alias, Type};

/// A short run counts as this many bytes, since it takes that much room.
const LEAST_ROOM: u64 = 128;

/// What a run has spent on bytes. Every [`Bytes`] reports to it, so that no copy goes uncounted.
#[derive(Default)]
pub struct Meter {
    pub in_use: Cell<u64>,
    /// In the units of [`cost`], since it was last taken.
    pub work: Cell<u64>,
    /// The limit on steps. An operation that would pass it by itself is not begun.
    most_steps: Option<u64>,
}

/// It is no part of a value.
impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Meter {
    pub fn new(most_steps: Option<u64>) -> Meter {
        Meter { most_steps, ..Meter::default() }
    }

    fn afford(&self, work: u64) -> Progress {
        self.most_steps
            .filter(|&it| work / cost::STEP > it)
            .map_or(Ok(()), |it| Err(Cut::Steps(it).into()))
    }

    /// Charges for work that is about to be done.
    pub fn spend(&self, work: u64) -> Progress {
        self.afford(work).map(|()| self.charge(work))
    }

    pub fn charge(&self, work: u64) {
        self.work.update(|it| it.saturating_add(work));
    }

    fn admit(&self, size: u64) -> Progress {
        let fits = self.in_use.get().saturating_add(size) <= MAX_BYTES;
        if fits { self.afford(size) } else { Err(Cut::Bytes.into()) }
    }

    fn take_room(self: &Rc<Self>, size: usize) -> Rc<Meter> {
        self.in_use.update(|it| it + LEAST_ROOM.max(size as u64));
        self.charge(size as u64);
        Rc::clone(self)
    }
}

/// What kind of scalar a byte was last stored as a part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(u8);

impl Class {
    /// A zero that no value gave, or a byte that is not written.
    pub const ANY: Class = Class(0);
    pub const CHARACTER: Class = Class(1);
    /// Of a pointer that is only a number, as null is.
    pub const POINTER: Class = Class(15);
    /// The classes from here on are the bytes of a pointer to an object or a function, in order.
    const FRAGMENT: u8 = 16;

    pub const fn integer(size: usize) -> Class {
        Class(size as u8)
    }

    fn fragment(self) -> Option<u8> {
        self.0.checked_sub(Class::FRAGMENT)
    }

    /// Whether it is another, where all the bytes of pointers are alike.
    pub fn is(self, other: Class) -> bool {
        self.0.min(Class::POINTER.0) == other.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(4))]
pub struct Byte {
    pub bits: u8,
    /// A mask, since a bit-field is less than a byte.
    pub written: u8,
    pub class: Class,
    pub alias: Alias,
}

impl Byte {
    pub const UNWRITTEN: Byte = Byte { bits: 0, written: 0, class: Class::ANY, alias: Alias::ANY };
    pub const ZERO: Byte = Byte { written: u8::MAX, ..Byte::UNWRITTEN };

    pub fn character(bits: u8) -> Byte {
        Byte { bits, class: Class::CHARACTER, ..Byte::ZERO }
    }

    /// Its fields in the order of their layout, so that the processor loads them as one.
    #[inline(always)]
    fn packed(self) -> u32 {
        u32::from_le_bytes([self.bits, self.written, self.class.0, self.alias.0])
    }

    #[inline(always)]
    fn unpacked(word: u32) -> Byte {
        let [bits, written, class, alias] = word.to_le_bytes();
        Byte { bits, written, class: Class(class), alias: Alias(alias) }
    }
}

#[derive(Debug)]
pub struct Bytes {
    /// What to show it as.
    pub ty: Type,
    all: Vec<Byte>,
    /// A byte of a pointer belongs to the nearest of these at or before it. Each stands at such a byte.
    pointers: BTreeMap<u32, Value>,
    meter: Rc<Meter>,
}

impl Clone for Bytes {
    fn clone(&self) -> Bytes {
        let meter = self.meter.take_room(self.all.len());
        meter.charge(self.pointers.len() as u64 * cost::POINTER);
        Bytes { ty: self.ty, all: self.all.clone(), pointers: self.pointers.clone(), meter }
    }
}

impl Drop for Bytes {
    fn drop(&mut self) {
        self.meter.in_use.update(|it| it - LEAST_ROOM.max(self.all.len() as u64));
    }
}

/// The bytes that some bits lie in.
pub fn covering(bit: u64, width: u64) -> Range<usize> {
    (bit / 8) as usize..(bit + width).div_ceil(8) as usize
}

impl Bytes {
    /// There is none past the limit.
    pub fn new(size: u64, byte: Byte, ty: Type, meter: &Rc<Meter>) -> Progress<Bytes> {
        meter.admit(size)?;
        let (all, meter) = (vec![byte; size as usize], meter.take_room(size as usize));
        Ok(Bytes { ty, all, pointers: BTreeMap::new(), meter })
    }

    pub fn of_text(text: &[u8], meter: &Rc<Meter>) -> Progress<Bytes> {
        let mut bytes = Bytes::new(text.len() as u64, Byte::ZERO, Type::Bytes, meter)?;
        bytes.all.iter_mut().zip(text).for_each(|(byte, &bits)| *byte = Byte::character(bits));
        Ok(bytes)
    }

    /// Copies it first if it is shared.
    #[inline]
    pub fn own(this: &mut Rc<Bytes>) -> Progress<&mut Bytes> {
        if Rc::strong_count(this) > 1 {
            this.meter.admit(this.all.len() as u64)?;
        }
        Ok(Rc::make_mut(this))
    }

    #[inline]
    pub fn all(&self) -> &[Byte] {
        &self.all
    }

    /// Its bits alone. They mean something if it was scanned, or made from characters.
    pub fn text(&self) -> Vec<u8> {
        self.all.iter().map(|it| it.bits).collect()
    }

    /// The pointer that a byte is a part of, and which part.
    #[inline]
    pub fn fragment(&self, at: usize) -> Option<(&Value, u8)> {
        let index = self.all.get(at)?.class.fragment()?;
        Some((self.pointers.range(..=at as u32).next_back()?.1, index))
    }

    /// The pointer that just these bytes are.
    pub fn pointer(&self, range: Range<usize>) -> Option<&Value> {
        let (pointer, _) = self.fragment(range.start)?;
        let is_whole = self.all[range.clone()]
            .iter()
            .zip(0..)
            .all(|(it, nth)| it.class.fragment() == Some(nth));
        let mut others = self.pointers.range(range.start as u32 + 1..range.end as u32);
        (is_whole && others.all(|(_, it)| it.is_same_pointer(pointer))).then_some(pointer)
    }

    /// Each pointer of which some byte is in a range, with the offset of its first such byte.
    pub fn pointers_in(&self, range: Range<usize>) -> impl Iterator<Item = (usize, &Value)> {
        let first = self.fragment(range.start).filter(|_| !range.is_empty());
        let rest = self.pointers.range(range.start as u32..range.end as u32);
        let rest = rest.map(|(&at, it)| (at as usize, it)).filter(move |it| it.0 > range.start);
        first.map(|(it, _)| (range.start, it)).into_iter().chain(rest)
    }

    /// Makes way for other bytes.
    #[inline]
    fn forget_pointers(&mut self, range: Range<usize>) {
        if self.pointers.is_empty() || range.is_empty() {
            return;
        }
        if let Some((next, _)) = self.fragment(range.end) {
            self.pointers.insert(range.end as u32, next.clone());
        }
        self.pointers.extract_if(range.start as u32..range.end as u32, |_, _| true).for_each(drop);
    }

    pub fn set_pointer(&mut self, range: Range<usize>, pointer: &Value, alias: Alias) {
        self.forget_pointers(range.clone());
        self.pointers.insert(range.start as u32, pointer.clone());
        for (byte, class) in self.all[range].iter_mut().zip(Class::FRAGMENT..) {
            *byte = Byte { class: Class(class), alias, ..Byte::ZERO };
        }
    }

    /// At most 64 bits, and the mask of those that are written. The bytes of pointers count as zeros.
    #[inline]
    pub fn bits(&self, bit: u64, width: u64) -> (u64, u64) {
        let (mut bits, mut written) = (0_u128, 0_u128);
        for byte in self.all[covering(bit, width)].iter().rev() {
            (bits, written) =
                (bits << 8 | u128::from(byte.bits), written << 8 | u128::from(byte.written));
        }
        let field = |all: u128| (all >> (bit % 8)) as u64 & mask(width);
        (field(bits), field(written))
    }

    /// Stores the lowest bits of a word. What is left of a pointer's byte is then unwritten.
    #[inline]
    pub fn set_bits(&mut self, bit: u64, width: u64, word: u64, class: Class, alias: Alias) {
        let range = covering(bit, width);
        self.forget_pointers(range.clone());
        let (mut bits, mut chosen) =
            (u128::from(word) << (bit % 8), u128::from(mask(width)) << (bit % 8));
        for byte in &mut self.all[range] {
            let (new, written) =
                (chosen as u8, if byte.class.fragment().is_some() { 0 } else { byte.written });
            *byte = Byte {
                bits: byte.bits & !new | bits as u8 & new,
                written: written | new,
                class,
                alias,
            };
            (bits, chosen) = (bits >> 8, chosen >> 8);
        }
    }

    /// The integer in `N` bytes, if they are all written and are no part of a pointer. With `like`, each must also have
    /// been stored as that byte was.
    #[inline(always)]
    pub fn word<const N: usize>(&self, at: usize, like: Option<Byte>) -> Option<u64> {
        let bytes = self.all.get(at..at.wrapping_add(N))?;
        let is_plain = match like {
            Some(like) => bytes.iter().all(|it| Byte { bits: 0, ..*it }.packed() == like.packed()),
            None => {
                bytes.iter().fold(u8::MAX, |all, it| all & it.written) == u8::MAX
                    && !self.has_fragment(bytes)
            }
        };
        is_plain.then(|| bytes.iter().rev().fold(0, |word, it| word << 8 | u64::from(it.bits)))
    }

    #[inline(always)]
    fn has_fragment(&self, bytes: &[Byte]) -> bool {
        !self.pointers.is_empty() && bytes.iter().any(|it| it.class.fragment().is_some())
    }

    /// Stores an integer in `N` bytes like a given one, unless that would overwrite a part of a pointer.
    #[inline(always)]
    pub fn set_word<const N: usize>(&mut self, at: usize, word: u64, like: Byte) -> Option<()> {
        let range = at..at.wrapping_add(N);
        if self.has_fragment(self.all.get(range.clone())?) {
            return None;
        }
        let bytes = &mut self.all[range];
        for (byte, bits) in bytes.iter_mut().zip(word.to_le_bytes()) {
            *byte = Byte::unpacked(like.packed() | u32::from(bits));
        }
        Some(())
    }

    /// As `set_bits`, for those of the bits that nothing has written.
    pub fn fill_bits(&mut self, bit: u64, width: u64, word: u64) {
        let (mut bits, mut chosen) =
            (u128::from(word) << (bit % 8), u128::from(mask(width)) << (bit % 8));
        for byte in &mut self.all[covering(bit, width)] {
            let new = chosen as u8 & !byte.written;
            (byte.bits, byte.written) = (byte.bits & !new | bits as u8 & new, byte.written | new);
            (bits, chosen) = (bits >> 8, chosen >> 8);
        }
    }

    pub fn copy_from(&mut self, at: usize, source: &Bytes, from: Range<usize>) {
        self.meter.charge(from.len() as u64);
        self.forget_pointers(at..at + from.len());
        let moved =
            |(old, pointer): (usize, &Value)| ((old - from.start + at) as u32, pointer.clone());
        let pointers =
            source.pointers_in(from.clone()).inspect(|_| source.meter.charge(cost::POINTER));
        self.pointers.extend(pointers.map(moved));
        self.all[at..at + from.len()].copy_from_slice(&source.all[from]);
    }

    pub fn part(&self, range: Range<usize>, ty: Type) -> Progress<Bytes> {
        let mut part = Bytes::new(range.len() as u64, Byte::UNWRITTEN, ty, &self.meter)?;
        part.copy_from(0, self, range);
        Ok(part)
    }

    /// Fills it with so many copies of its first bytes.
    pub fn repeat(&mut self, size: usize, count: usize) -> Progress {
        let model = self.part(0..size, Type::Bytes)?;
        self.meter.afford((count * model.pointers.len()) as u64 * cost::POINTER)?;
        match model.all[..] {
            [] => {}
            [byte] if self.pointers.is_empty() => self.all[..count].fill(byte),
            _ => (1..count).for_each(|nth| self.copy_from(nth * size, &model, 0..size)),
        }
        Ok(())
    }

    pub fn change_aliases(&mut self, range: Range<usize>, change: impl Fn(Alias) -> Alias) {
        self.all[range].iter_mut().for_each(|it| it.alias = change(it.alias));
    }

    /// Gives each byte that was stored as an integer another value.
    pub fn change_integers(&mut self, change: impl Fn(u8) -> u8) {
        let integers = self.all.iter_mut().filter(|it| (1..=8).contains(&it.class.0));
        integers.for_each(|it| it.bits = change(it.bits) & it.written);
    }

    /// Appends all but its pointers.
    pub fn key(&self, words: &mut Vec<usize>) {
        // No class has its top bit set, so that is free for the mark of a run.
        let byte =
            |it: &Byte| u32::from_le_bytes([it.bits, it.written, it.alias.0, it.class.0]) as usize;
        words.push(self.all.len());
        // Most of a large object is often one byte, over and over.
        for run in self.all.chunk_by(|a, b| byte(a) == byte(b)) {
            words.push(byte(&run[0]) | usize::from(run.len() > 1) << 31);
            words.extend((run.len() > 1).then_some(run.len()));
        }
    }
}

#[inline]
pub fn mask(width: u64) -> u64 {
    u64::MAX.unbounded_shr(64 - width as u32)
}
