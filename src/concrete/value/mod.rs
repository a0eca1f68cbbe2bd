//! The values of a run.

pub(super) mod bytes;

use std::rc::Rc;

use smallvec::SmallVec;

pub use self::bytes::Bytes;
use super::cost;
use super::ending::{Cut, Fault, MAX_FIELDS, Progress};
use crate::int::Int;
use crate::ir::{FieldId, FunctionId};
use crate::support::stack;

#[derive(Clone, Debug, Default)]
pub enum Value {
    Int(Int),
    Null,
    Pointer(Pointer),
    Function(FunctionId),
    /// Shared until written to, which is how records are copied.
    Record(Rc<Record>),
    /// C's pointer into an object.
    Address(Address),
    /// One that was made from an integer, and points to nothing.
    Stray(u64),
    /// An array, a struct or a block, shared like a record. A scalar is one too while only a part of it is written.
    Bytes(Rc<Bytes>),
    /// A variable that nothing has read or written, with the index of its start value.
    Start(u32),
    /// A variable that was given no start value.
    #[default]
    Unset,
}

const _: () = assert!(size_of::<Value>() == 16);

/// A variable of one call, a heap cell, or a field of either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub struct Pointer {
    /// The serial number of the call, or the index of the cell.
    pub(super) owner: u64,
    /// Which variable and fields, as an index into the memory's routes.
    pub(super) route: u32,
}

/// A pointer into an object, or just past its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub(super) slot: u32,
    /// Tells apart the objects that have had the slot. It is odd for a block of the heap.
    pub(super) generation: u32,
    pub(super) offset: u32,
}

impl Address {
    pub fn is_in_same_object(self, other: Address) -> bool {
        (self.slot, self.generation) == (other.slot, other.generation)
    }
}

#[derive(Clone, Debug)]
pub struct Record {
    /// The number of fields, nested ones included.
    pub(super) size: u32,
    /// In the order of their ids.
    pub fields: Fields,
}

/// A cell of a list has two.
type Fields = SmallVec<[(FieldId, Value); 2]>;

impl Record {
    fn new(fields: Fields) -> Progress<Record> {
        let size =
            fields.iter().fold(0_u32, |sum, (_, value)| sum.saturating_add(1 + value.size()));
        if size > MAX_FIELDS { Err(Cut::Fields.into()) } else { Ok(Record { size, fields }) }
    }

    /// Adds a field that the record lacks.
    pub(super) fn add(&mut self, field: FieldId, value: Value) -> Progress {
        let size = self.size + 1 + value.size();
        if size > MAX_FIELDS {
            return Err(Cut::Fields.into());
        }
        self.size = size;
        self.fields.insert(self.fields.partition_point(|&(id, _)| id < field), (field, value));
        Ok(())
    }

    #[inline]
    pub(super) fn index_of(&self, field: FieldId) -> Option<usize> {
        match self.fields.len() {
            0..8 => self.fields.iter().position(|&(id, _)| id == field),
            _ => self.fields.binary_search_by_key(&field, |&(id, _)| id).ok(),
        }
    }
}

/// Records nest as deep as the limit on fields, which the stack does not hold.
impl Drop for Record {
    fn drop(&mut self) {
        if self.size > 64 {
            let fields = std::mem::take(&mut self.fields);
            stack::one_level(|| drop(fields));
        }
    }
}

impl Value {
    /// There is none past the limit on fields.
    pub fn record(mut fields: Fields) -> Progress<Value> {
        fields.sort_unstable_by_key(|&(field, _)| field);
        Ok(Value::Record(Rc::new(Record::new(fields)?)))
    }

    #[inline(always)]
    pub(super) fn word(&self) -> Option<i64> {
        self.as_int().and_then(Int::to_i64)
    }

    #[inline(always)]
    pub(super) fn word_mut(&mut self) -> Option<&mut i64> {
        if let Value::Int(n) = self { n.word_mut() } else { None }
    }

    #[inline(always)]
    pub fn as_int(&self) -> Option<&Int> {
        if let Value::Int(n) = self { Some(n) } else { None }
    }

    pub(super) fn size(&self) -> u32 {
        if let Value::Record(record) = self { record.size } else { 0 }
    }

    /// Whether it is any of C's pointers.
    pub(super) fn is_pointer(&self) -> bool {
        matches!(self, Value::Null | Value::Address(_) | Value::Stray(_) | Value::Function(_))
    }

    pub(super) fn is_same_pointer(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Address(a), Value::Address(b)) => a == b,
            (Value::Stray(a), Value::Stray(b)) => a == b,
            (Value::Function(a), Value::Function(b)) => a == b,
            _ => false,
        }
    }

    pub(super) fn kind(&self) -> &'static str {
        match self {
            Value::Int(_) | Value::Start(_) | Value::Unset => "an integer",
            Value::Null | Value::Pointer(_) | Value::Address(_) | Value::Stray(_) => "a pointer",
            Value::Bytes(_) => "an aggregate",
            Value::Function(_) => "a function",
            Value::Record(_) => "a record",
        }
    }

    /// The type error of finding this value where `user` needs `wanted`.
    #[cold]
    pub(super) fn is_not(&self, wanted: &str, user: impl std::fmt::Display) -> Fault {
        Fault::Type(format!("{user} needs {wanted}, but got {}", self.kind()))
    }

    #[inline]
    pub(super) fn int_for(&self, user: impl std::fmt::Display) -> Progress<&Int> {
        self.as_int().ok_or_else(|| self.is_not("an integer", user).into())
    }

    /// TIP's `==`. Records are compared in full, so the order of fields never hides a type error.
    /// Adds its [`cost`] to `work`.
    pub(super) fn equals(&self, other: &Value, work: &mut u64) -> Progress<bool> {
        Ok(match (self, other) {
            (Value::Int(a), Value::Int(b)) => {
                *work += cost::digits(a);
                a == b
            }
            (Value::Pointer(a), Value::Pointer(b)) => a == b,
            (Value::Null, Value::Null) => true,
            (Value::Null, Value::Pointer(_)) | (Value::Pointer(_), Value::Null) => false,
            (Value::Function(a), Value::Function(b)) => a == b,
            (Value::Record(a), Value::Record(b)) => {
                if !a.fields.iter().map(|&(id, _)| id).eq(b.fields.iter().map(|&(id, _)| id)) {
                    return Err(
                        Fault::Type("cannot compare records of different fields".into()).into()
                    );
                }
                let mut equal = true;
                for ((_, a), (_, b)) in a.fields.iter().zip(&b.fields) {
                    *work += cost::FIELD;
                    equal &= stack::one_level(|| a.equals(b, work))?;
                }
                equal
            }
            (a, b) => Err(Fault::Type(format!("cannot compare {} with {}", a.kind(), b.kind())))?,
        })
    }
}
