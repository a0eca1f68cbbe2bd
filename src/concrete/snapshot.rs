//! States taken out of a run: as text for people, and as keys for recognising a state seen before.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::memory::bytes::Part;
use super::{Location, Memory, Root, Value};
use crate::int::Int;
use crate::ir::{PointId, Type};
use crate::support::stack;
use crate::syntax::c::tree::Storage;

/// How many levels of a record or an aggregate are shown.
pub(super) const DEPTH: usize = 6;

/// What a variable holds, kept beyond the end of its run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(untagged)]
pub enum Held {
    /// A start value that nothing has looked at, and so any integer. In JSON, `null`.
    Any,
    Int(Int),
    /// A pointer, function or record, as text.
    Other {
        shown: String,
    },
}

impl std::fmt::Display for Held {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Held::Any => f.write_str("?"),
            Held::Int(n) => n.fmt(f),
            Held::Other { shown } => f.write_str(shown),
        }
    }
}

impl Held {
    pub fn of(value: &Value, memory: &Memory<'_>) -> Held {
        match value {
            Value::Int(n) => Held::Int(n.clone()),
            Value::Start(_) | Value::Unset => Held::Any,
            other => Held::Other { shown: memory.show(other) },
        }
    }
}

impl Memory<'_> {
    /// A location as claims name it: `main.p`, `alloc@3:9`, `main.r.f`. A global has no prefix.
    pub fn name(&self, location: &Location<'_>) -> String {
        let mut name = match location.root {
            Root::Variable { frame, var } if self.function(frame).is_global(var) => {
                self.function(frame).name_of(var)
            }
            Root::Variable { frame, var } => {
                format!("{}.{}", self.function(frame).name, self.function(frame).name_of(var))
            }
            Root::Cell(cell) => format!("alloc@{}", self.program.allocs[self.sites[cell]]),
        };
        for &field in location.path.iter() {
            let _ = write!(name, ".{}", self.program.fields[field]);
        }
        let ty = match location.root {
            Root::Variable { frame, var } => self.function(frame).declared_type(var),
            Root::Cell(_) => Type::Bytes,
        };
        // A part of a scalar is shown with all of it.
        let part = location.part.filter(|it| !ty.is_scalar() || it.ty == Type::Any);
        name + &part.map(|it| self.selectors(ty, it)).unwrap_or_default()
    }

    /// The variables of the running frame that have a name at its point, with their values.
    pub fn bindings(&self, point: PointId) -> impl Iterator<Item = (&str, &Value)> {
        let function = self.program.function_at(point);
        let variables = function.names.iter_enumerated().zip(self.variables(self.top()));
        let visible = variables.filter(|((var, _), _)| function.is_visible(*var));
        visible.map(|((_, name), value)| (name.as_str(), value))
    }

    /// A value as text. A start value that nothing has looked at is `?`, and so is a missing one.
    pub fn show(&self, value: &Value) -> String {
        self.show_within(value, DEPTH)
    }

    fn show_within(&self, value: &Value, depth: usize) -> String {
        match value {
            Value::Int(n) => n.to_string(),
            Value::Null => self.program.rules().null.into(),
            Value::Pointer(pointer) => match self.target(*pointer) {
                Some(location) => format!("&{}", self.name(&location)),
                None => "dangling".into(),
            },
            Value::Function(function) => self.program.functions[*function].name.clone(),
            Value::Address(address) => self.show_address(*address),
            Value::Stray(number) => format!("{number:#x}"),
            Value::Bytes(bytes) => {
                let whole = Part { bit: 0, width: 8 * bytes.all().len() as u64, ty: bytes.ty };
                self.show_part(bytes, whole, depth)
            }
            Value::Record(_) if depth == 0 => "{…}".into(),
            Value::Record(record) => {
                let fields = record.fields.iter().map(|(field, value)| {
                    let value = self.show_within(value, depth - 1);
                    format!("{}: {value}", self.program.fields[*field])
                });
                format!("{{{}}}", crate::support::text::join(fields, ", "))
            }
            Value::Start(_) | Value::Unset => "?".into(),
        }
    }

    /// Appends a key that is equal for two states only if their futures are the same. Cells are
    /// numbered as they are met, so garbage and the order of allocation make no difference.
    pub fn key(&self, key: &mut StateKey) {
        let mut encoder =
            Encoder { memory: self, key, cells: Vec::new(), numbers: Default::default() };
        encoder.key.words.extend([usize::from(self.file_open), self.frames.len()]);
        for (index, frame) in self.frames.iter().enumerate() {
            encoder.key.words.extend([frame.function.index(), frame.resume]);
            let registers = &self.stack[frame.base..][..self.function(index).width];
            registers.iter().for_each(|value| encoder.value(value));
        }
        let mut done = 0;
        while let Some(&cell) = encoder.cells.get(done) {
            encoder.key.words.push(self.sites[cell].index());
            encoder.value(&self.heap[cell]);
            done += 1;
        }
    }
}

#[derive(Default, PartialEq, Eq, Hash)]
pub struct StateKey {
    pub words: Vec<usize>,
    pub integers: Vec<Int>,
}

struct Encoder<'a> {
    memory: &'a Memory<'a>,
    key: &'a mut StateKey,
    cells: Vec<usize>,
    /// The numbers given to cells, and to calls that have returned.
    numbers: FxHashMap<(bool, u64), usize>,
}

impl Encoder<'_> {
    fn value(&mut self, value: &Value) {
        match value {
            Value::Int(n) => {
                self.key.words.push(0);
                self.key.integers.push(n.clone());
            }
            Value::Null => self.key.words.push(1),
            Value::Start(_) => self.key.words.push(2),
            Value::Unset => self.key.words.push(3),
            Value::Function(function) => self.key.words.extend([4, function.index()]),
            Value::Record(record) => {
                self.key.words.extend([5, record.fields.len()]);
                for (field, value) in &record.fields {
                    self.key.words.push(field.index());
                    stack::one_level(|| self.value(value));
                }
            }
            Value::Stray(number) => {
                self.key.words.push(9);
                self.key.integers.push(Int::from_u64(*number));
            }
            Value::Bytes(bytes) => {
                self.key.words.push(10);
                bytes.key(&mut self.key.words);
                for (offset, pointer) in bytes.pointers_in(0..bytes.all().len()) {
                    self.key.words.push(offset + 1);
                    self.value(pointer);
                }
                self.key.words.push(0);
            }
            Value::Address(address) => {
                let (next, id) = (
                    self.numbers.len(),
                    u64::from(address.slot) << 32 | u64::from(address.generation),
                );
                let number = *self.numbers.entry((true, id)).or_insert(next);
                let object = match self.memory.objects.get(*address) {
                    Some(it) if let Root::Variable { frame, var } = it.root => {
                        [11, frame, var.index()]
                    }
                    Some(it) => {
                        self.cells.extend((number == next).then_some(address.slot as usize));
                        let is_owned = it.storage == Some(Storage::Frame);
                        [
                            12,
                            number,
                            is_owned
                                .then(|| self.memory.objects.owner(*address))
                                .flatten()
                                .unwrap_or(0),
                        ]
                    }
                    None => [13, number, address.generation as usize % 2],
                };
                self.key.words.extend(object.into_iter().chain([address.offset as usize]));
            }
            Value::Pointer(pointer) => {
                let next = self.numbers.len();
                let mut number = |cell| *self.numbers.entry((cell, pointer.owner)).or_insert(next);
                let owner = match self.memory.target(*pointer).map(|location| location.root) {
                    Some(Root::Variable { frame, .. }) => [6, frame],
                    Some(Root::Cell(cell)) => {
                        let number = number(true);
                        self.cells.extend((number == next).then_some(cell));
                        [7, number]
                    }
                    None => [8, number(false)],
                };
                self.key.words.extend(owner.into_iter().chain([pointer.route as usize]));
            }
        }
    }
}
