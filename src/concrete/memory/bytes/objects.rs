//! The objects that pointers lead to: which of them still live, and which have been given numbers.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::concrete::ending::{Cut, Fault, Progress};
use crate::concrete::value::Address;
use crate::concrete::{Root, Value};
use crate::ir::{Alias, Type, VarId};
use crate::syntax::c::tree::Storage;

/// Numbers are this far apart at least, so each is aligned for any type.
pub const PAGE: u64 = 4096;
pub const FIRST_NUMBER: u64 = 0x1000_0000;
/// They all fit in a signed word of 32 bits.
const LAST_NUMBER: u64 = 0x7fff_ffff;

#[derive(Clone, Copy)]
pub struct Object {
    /// That of a global has frame 0, though its value moves with the calls.
    pub root: Root,
    pub size: u32,
    /// It is [`Type::Bytes`] if the object is not declared with one.
    pub ty: Type,
    /// That of a variable that is a scalar or an array of them. Each byte has its own as well.
    pub alias: Alias,
    /// A variable has none.
    pub storage: Option<Storage>,
    pub is_read_only: bool,
}

struct Numbered {
    start: Value,
    size: u64,
    is_exposed: bool,
}

#[derive(Default)]
pub struct Objects {
    /// Each with its generation. The globals come first, by their ids.
    slots: Vec<(u32, Option<Object>)>,
    vacant: Vec<u32>,
    pub ended: u64,
    /// The objects that end with a call, each with the index of its frame, in the order of the frames.
    owned: Vec<(usize, Address)>,
    /// The number of the start of an object or a function, by a key for it.
    numbers: FxHashMap<(u32, u32), u64>,
    numbered: BTreeMap<u64, Numbered>,
}

impl Objects {
    pub fn clear(&mut self) {
        self.slots.clear();
        self.vacant.clear();
        self.owned.clear();
        self.numbers.clear();
        self.numbered.clear();
    }

    /// The slot that the next object will get.
    pub fn next_slot(&self) -> usize {
        self.vacant.last().map_or(self.slots.len(), |&it| it as usize)
    }

    /// If it has an owner, it ends with that frame.
    pub fn add(&mut self, object: Object, owner: Option<usize>) -> Address {
        let slot = self.next_slot();
        if self.vacant.pop().is_none() {
            self.slots.push((0, None));
        }
        let generation =
            (self.slots[slot].0 | 1) + 1 + u32::from(object.storage == Some(Storage::Heap));
        self.slots[slot] = (generation, Some(object));
        let address = Address { slot: slot as u32, generation, offset: 0 };
        self.owned.extend(owner.map(|frame| (frame, address)));
        address
    }

    #[inline]
    pub fn global(&self, var: VarId) -> Address {
        Address { slot: var.raw(), generation: self.slots[var.index()].0, offset: 0 }
    }

    /// It has none if the object has ended.
    #[inline]
    pub fn get(&self, address: Address) -> Option<&Object> {
        let (generation, object) = &self.slots[address.slot as usize];
        object.as_ref().filter(|_| *generation == address.generation)
    }

    /// The cell of a block from `malloc`, unless another object has had its slot since.
    #[inline(always)]
    pub fn block_of(&self, address: Address) -> Option<usize> {
        let slot = address.slot as usize;
        (address.generation % 2 == 1 && self.slots[slot].0 == address.generation).then_some(slot)
    }

    #[inline]
    pub fn living(&self, address: Address) -> Progress<&Object> {
        let ended = if address.generation % 2 == 1 { Fault::UseAfterFree } else { Fault::Ended };
        self.get(address).ok_or_else(|| ended.into())
    }

    /// The frame that an object ends with.
    pub fn owner(&self, address: Address) -> Option<usize> {
        self.owned.iter().rfind(|it| it.1.is_in_same_object(address)).map(|it| it.0)
    }

    /// Where among the owned objects a variable of the running frame is, if its address has been taken.
    #[inline]
    fn position(&self, frame: usize, var: VarId) -> Option<usize> {
        let is_variable = |address| self.get(address).is_some_and(|it| it.storage.is_none());
        let mut own = self
            .owned
            .iter()
            .enumerate()
            .rev()
            .take_while(|(_, it)| it.0 == frame && is_variable(it.1));
        let is_wanted =
            |address| self.get(address).is_some_and(|it| it.root == Root::Variable { frame, var });
        own.find(|(_, it)| is_wanted(it.1)).map(|(index, _)| index)
    }

    #[inline]
    pub fn local(&self, frame: usize, var: VarId) -> Option<Address> {
        self.position(frame, var).map(|index| self.owned[index].1)
    }

    /// Puts a block below the variables of its frame, so that to look for those stays quick however many blocks there are.
    pub fn sink_last(&mut self) {
        let mut at = self.owned.len() - 1;
        while at > 0
            && let (frame, address) = self.owned[at - 1]
            && frame == self.owned[at].0
            && self.get(address).is_some_and(|it| it.storage.is_none())
        {
            self.owned.swap(at - 1, at);
            at -= 1;
        }
    }

    pub fn end(&mut self, address: Address) {
        self.slots[address.slot as usize].1 = None;
        self.ended += 1;
        // A slot is given up before its generations could come round again.
        self.vacant.extend((address.generation < u32::MAX - 4).then_some(address.slot));
    }

    pub fn end_local(&mut self, frame: usize, var: VarId) {
        if let Some(index) = self.position(frame, var) {
            let (_, address) = self.owned.remove(index);
            self.end(address);
        }
    }

    /// Whether some object ends with the running frame.
    #[inline]
    pub fn has_any_of(&self, frame: usize) -> bool {
        self.owned.last().is_some_and(|it| it.0 == frame)
    }

    /// Ends one of the objects of a frame that returns, and gives its slot.
    #[inline]
    pub fn end_one_of(&mut self, frame: usize) -> Option<usize> {
        let (_, address) = self.owned.pop_if(|it| it.0 == frame)?;
        self.end(address);
        Some(address.slot as usize)
    }

    /// Whether the run has looked at any address as a number.
    pub fn has_numbers(&self) -> bool {
        !self.numbers.is_empty()
    }

    /// The address of a pointer. An object gets a number when one is first asked for. If the pointer is `exposed`, one to
    /// its object can from now on be put together from bytes.
    pub fn number(&mut self, pointer: &Value, is_exposed: bool) -> Progress<u64> {
        let (key, start, size, offset) = match *pointer {
            Value::Address(it) => {
                let (start, size) = (
                    Value::Address(Address { offset: 0, ..it }),
                    self.get(it).map_or(0, |it| it.size),
                );
                ((it.slot, it.generation), start, size.into(), it.offset.into())
            }
            Value::Function(function) => ((u32::MAX, function.raw()), pointer.clone(), 0, 0),
            Value::Stray(number) => return Ok(number),
            _ => return Ok(0),
        };
        let last = self.numbered.last_key_value();
        let next =
            last.map_or(FIRST_NUMBER, |(base, it)| (base + it.size + 1).next_multiple_of(PAGE));
        let base = *self.numbers.entry(key).or_insert(next);
        if base + size > LAST_NUMBER {
            return Err(Cut::Numbers.into());
        }
        self.numbered.entry(base).or_insert(Numbered { start, size, is_exposed }).is_exposed |=
            is_exposed;
        Ok(base + offset)
    }

    /// The pointer that has an address. Unless it comes from a cast, its object must have been exposed.
    pub fn pointer(&self, number: u64, is_cast: bool) -> Value {
        let below = self.numbered.range(..=number).next_back();
        match below.filter(|(base, it)| number - *base <= it.size && (is_cast || it.is_exposed)) {
            Some((base, Numbered { start: Value::Address(it), .. })) => {
                Value::Address(Address { offset: (number - base) as u32, ..*it })
            }
            Some((_, function)) => function.start.clone(),
            None if number == 0 => Value::Null,
            None => Value::Stray(number),
        }
    }
}
