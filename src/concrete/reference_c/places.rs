//! Places, and the operations on memory.

use super::memory::{
    self, Byte, Field, Memory as Store, Object, Pointer, UNWRITTEN, Value, ZERO, wrapped,
};
use super::{Walk, from_outside};
use crate::concrete::Fault;
use crate::concrete::ending::Progress;
use crate::int::Int;
use crate::syntax::IntType;
use crate::syntax::c::tree::{Expr, Kind, Memory, Routine, Storage};
use crate::syntax::c::types::Type;

/// A place that has been found.
#[derive(Clone, Copy)]
pub struct Found {
    pub field: Field,
    /// Whether a pointer that is read there as an integer can be put together again elsewhere.
    exposes: bool,
    /// For a scan: the character at which it stops, and how many it takes at most.
    scan: Option<(i128, i128)>,
}

fn text(value: &Value) -> Vec<u8> {
    let Value::Bytes(bytes) = value else { unreachable!("its type is that of bytes") };
    let number = |it: &Byte| match it {
        Byte::Bits(bits, _) => {
            bits.iter().rev().fold(0, |n, bit| n << 1 | u8::from(*bit == Some(true)))
        }
        Byte::Of(..) => unreachable!("it has been scanned"),
    };
    bytes.iter().map(number).collect()
}

fn characters(text: &[u8]) -> Vec<Byte> {
    text.iter()
        .map(|it| Byte::Bits(std::array::from_fn(|nth| Some(it >> nth & 1 == 1)), false))
        .collect()
}

impl<'a> Walk<'a> {
    pub(super) fn size(&self, ty: Type) -> i128 {
        self.unit.types.layout(ty).map_or(0, |it| it.size.into())
    }

    fn word(&self, is_signed: bool) -> IntType {
        IntType::new(self.unit.types.model.word_bits(), is_signed)
    }

    /// Finds a place, given the values of its [operands](Expr::place_operands).
    pub(super) fn find(
        &mut self,
        place: &Expr,
        operands: &[Value],
        is_address: bool,
    ) -> Progress<Found> {
        let (types, mut operands) = (&self.unit.types, operands.iter());
        let (pointer, align) = match &place.root().kind {
            Kind::Var(var) => (Pointer::Into(self.object(*var), 0), 1),
            other => (
                operands.next().expect("it has a pointer").pointer(),
                types.alignment_behind(other.operands()[0].ty),
            ),
        };
        let (object, offset, size) = self.memory.follow(pointer)?;
        if offset % i128::from(align) != 0 {
            return Err(Fault::Misaligned.into());
        }
        let mut numbers = Vec::from_iter(operands.map(|it| self.integer_in(it))).into_iter();
        let (mut bit, mut width, mut scan) = (8 * offset, 8 * self.size(place.ty), None);
        let (mut is_member, mut is_in_union) = (false, false);
        for part in Vec::from_iter(place.wholes()).into_iter().rev().skip(1) {
            let own = Vec::from_iter(numbers.by_ref().take(part.kind.operands().len() - 1));
            match (&part.kind, types.member(part), part.kind.operands()[0].ty) {
                (_, Some(member), Type::Record(id)) => {
                    (bit, width) =
                        (bit + member.offset as i128, member.width.map_or(width, i128::from));
                    (is_member, is_in_union) = (true, is_in_union || types.records[id].is_union);
                }
                (Kind::Memory(Memory::Index, _), ..) => {
                    let is_past = own
                        .get(1)
                        .is_some_and(|&length| own[0] > length || own[0] == length && !is_address);
                    if own[0] < 0 || own[0] > u32::MAX.into() || is_past {
                        return Err(Fault::OutOfBounds.into());
                    }
                    bit += 8 * own[0] * self.size(part.ty);
                }
                (Kind::Memory(Memory::Bytes, _), ..) => width = 8 * own[0],
                _ => scan = Some((own[0], own.get(1).copied().unwrap_or(i128::MAX))),
            }
        }
        let width = if is_address && !matches!(place.kind, Kind::Memory(Memory::Bytes, _)) {
            0
        } else {
            width
        };
        if bit + width > 8 * size {
            return Err(Fault::OutOfBounds.into());
        }
        let field = Field { object, bit: bit as usize, width: width as usize };
        Ok(Found { field, exposes: !is_member || is_in_union, scan })
    }

    fn unwritten_in(&self, object: usize) -> Fault {
        self.memory.objects[object]
            .scalar
            .map_or(Fault::Unwritten, |(name, _)| Fault::Uninitialized(name.into()))
    }

    /// Gives the unwritten bits of a field a start value.
    fn start_bits(&mut self, field: Field, ty: IntType) {
        if !self.memory.is_written(field) {
            self.is_unportable = true;
            self.memory.fill(field, from_outside(self.initial.next().unwrap_or(&Int::ZERO), ty));
        }
    }

    fn load_integer(&mut self, field: Field, ty: IntType, exposes: bool) -> Progress<Value> {
        if self.memory.objects[field.object].scalar.is_none() {
            self.start_bits(field, ty);
        }
        let (n, is_address) =
            self.memory.get(field, exposes).ok_or_else(|| self.unwritten_in(field.object))?;
        Ok(if is_address { Value::Number } else { Value::Int }(memory::of_width(
            n,
            field.width,
            ty,
        )))
    }

    pub(super) fn load(
        &mut self,
        Found { mut field, exposes, scan }: Found,
        ty: Type,
    ) -> Progress<Value> {
        let value = match (ty, scan) {
            (Type::Int(ty, _), _) => self.load_integer(field, ty, exposes)?,
            (Type::Pointer(_), _) => Value::Pointer(
                self.memory.get_pointer(field).ok_or_else(|| self.unwritten_in(field.object))?,
            ),
            (_, None) => Value::Bytes(self.memory.bytes(field.object)[field.bytes()].into()),
            (_, Some((stop, most))) => {
                let mut read = Vec::new();
                while (read.len() as i128) < most
                    && read.last().is_none_or(|&it| i128::from(it) != stop)
                {
                    let next = Field { bit: field.bit + 8 * read.len(), width: 8, ..field };
                    if next.bytes().end > self.memory.bytes(field.object).len() {
                        return Err(Fault::OutOfBounds.into());
                    }
                    let character = self.load_integer(next, IntType::unsigned(8), false)?;
                    read.push(self.integer_in(&character) as u8);
                }
                field.width = 8 * read.len();
                Value::Bytes(characters(&read))
            }
        };
        self.touch(field, false);
        Ok(value)
    }

    pub(super) fn store(
        &mut self,
        place: &Expr,
        Found { field, .. }: Found,
        value: &Value,
    ) -> Progress {
        let Object { is_read_only, scalar, .. } = self.memory.objects[field.object];
        // An initializer names its variable, and may write a constant.
        if is_read_only && field.width > 0 && !matches!(place.kind, Kind::Var(_)) {
            return Err(Fault::ReadOnly.into());
        }
        memory::put(self.memory.bytes(field.object), field.bit, field.width, value);
        self.touch(field, true);
        // An integer variable always holds an integer.
        if let (Some((_, Some(ty))), true) =
            (scalar, field.width > 0 && !matches!(place.kind, Kind::Var(_)))
        {
            let whole = Field { bit: 0, width: 8 * self.memory.bytes(field.object).len(), ..field };
            self.start_bits(whole, ty);
            let value = self.load_integer(whole, ty, true)?;
            memory::put(self.memory.bytes(field.object), 0, whole.width, &value);
        }
        Ok(())
    }

    pub(super) fn locate(&mut self, place: &'a Expr, is_address: bool) -> Progress<Found> {
        let operands = self.values(place.place_operands())?;
        self.find(place, &operands, is_address)
    }

    fn allocate(&mut self, storage: Storage, contents: Value) -> Progress<Pointer> {
        let Value::Bytes(bytes) = contents else { unreachable!("its type is that of bytes") };
        let is_read_only = storage == Storage::Literal;
        let object = self.memory.add(Object {
            bytes: Some(bytes),
            storage: Some(storage),
            is_read_only,
            scalar: None,
        })?;
        self.blocks.extend((storage == Storage::Frame).then_some(object));
        Ok(Pointer::Into(object, 0))
    }

    pub(super) fn moved(&mut self, pointer: &Value, count: &Value, stride: i64) -> Progress<Value> {
        let bytes = self.integer_in(count) * i128::from(stride);
        self.memory.moved(pointer.pointer(), bytes, self.word(false)).map(Value::Pointer)
    }

    pub(super) fn operate(
        &mut self,
        what: &'a Memory,
        parts: &'a [Expr],
        whole: &'a Expr,
    ) -> Progress<Value> {
        if what.is_projection() {
            return self.locate(whole, false).and_then(|it| self.load(it, whole.ty));
        }
        if *what == Memory::AddressOf {
            return Ok(Value::Pointer(
                match self.literals.iter().find(|it| std::ptr::eq(it.0, whole)) {
                    Some(&(_, known)) => known,
                    None if matches!(parts[0].kind, Kind::Memory(Memory::Text { .. }, _)) => {
                        let pointer = self
                            .value(&parts[0])
                            .and_then(|it| self.allocate(Storage::Literal, it))?;
                        self.literals.push((whole, pointer));
                        pointer
                    }
                    None => self
                        .locate(&parts[0], true)
                        .map(|it| Pointer::Into(it.field.object, it.field.bit as i128 / 8))?,
                },
            ));
        }
        let mut values = self.values(parts)?;
        Ok(match what {
            Memory::Text { bytes, .. } => {
                let mut all = memory::repeated(&[ZERO], self.size(whole.ty))?;
                all.iter_mut().zip(characters(bytes)).for_each(|(byte, own)| *byte = own);
                Value::Bytes(all)
            }
            Memory::Aggregate(paths) => {
                let mut all = memory::repeated(&[ZERO], self.size(whole.ty))?;
                paths.iter().zip(&values).for_each(|(path, it)| {
                    self.initialize(&mut all, (whole.ty, 0, None), path, it)
                });
                Value::Bytes(all)
            }
            Memory::Offset(stride) => self.moved(&values[0], &values[1], *stride)?,
            Memory::Distance(stride) => {
                let bytes = Store::distance(values[0].pointer(), values[1].pointer())?;
                Value::Int(wrapped(bytes.div_euclid((*stride).into()), self.word(true)))
            }
            Memory::Cast => match (&values[0], whole.ty.as_int()) {
                (&(Value::Int(n) | Value::Number(n)), _) => {
                    Value::Pointer(self.memory.pointer(wrapped(n, self.word(false)), true))
                }
                (pointer, ty) => {
                    let (pointer, ty) = (pointer.pointer(), ty.expect("it gives an integer"));
                    let n =
                        wrapped(wrapped(self.memory.number(pointer, true), self.word(true)), ty);
                    let is_address = matches!(pointer, Pointer::Into(..) | Pointer::Function(_));
                    self.is_unportable |= is_address && ty.bits() < self.word(true).bits();
                    if is_address { Value::Number(n) } else { Value::Int(n) }
                }
            },
            Memory::Allocate(storage) => Value::Pointer(self.allocate(*storage, values.remove(0))?),
            Memory::Free if values[0].pointer() == Pointer::Null => Value::Nothing,
            Memory::Free => {
                let (object, size) = self.memory.block(values[0].pointer())?;
                self.touch(Field { object, bit: 0, width: 8 * size as usize }, true);
                self.memory.end(object);
                Value::Nothing
            }
            Memory::Compute(routine) => self.compute(routine, &values, whole)?,
            _ => unreachable!("a unit has only what can be run"),
        })
    }

    /// Puts a value wherever a path leads from a part, which is given by its type, its first bit and any width.
    fn initialize(
        &self,
        all: &mut [Byte],
        part: (Type, usize, Option<u64>),
        path: &[std::ops::RangeInclusive<u64>],
        value: &Value,
    ) {
        let ((ty, bit, width), types) = (part, &self.unit.types);
        let Some((indices, rest)) = path.split_first() else {
            return memory::put(
                all,
                bit,
                width.map_or(8 * self.size(ty) as usize, |it| it as usize),
                value,
            );
        };
        for index in indices.clone().take(all.len()).map(|it| it as usize) {
            let inner = match (ty, types.element(ty.into())) {
                (Type::Record(id), _) => {
                    let member = &types.records[id].members[index];
                    (member.ty.ty, bit + member.offset as usize, member.width)
                }
                (_, element) => {
                    let element = element.expect("a path leads through aggregates").ty;
                    (element, bit + 8 * index * self.size(element) as usize, None)
                }
            };
            self.initialize(all, inner, rest, value);
        }
    }

    /// The formats and the counts are the fast interpreter's own. Those are held to glibc.
    fn compute(&mut self, routine: &Routine, values: &[Value], whole: &Expr) -> Progress<Value> {
        let mut last = || self.integer_in(&values[values.len() - 1]);
        Ok(match routine {
            Routine::Unwritten => Value::Bytes(memory::repeated(&[UNWRITTEN], last())?),
            Routine::Repeat => {
                let (count, size) = (last(), self.size(whole.kind.operands()[0].ty) as usize);
                let mut one = if let Value::Bytes(bytes) = &values[0] {
                    bytes.clone()
                } else {
                    vec![ZERO; size]
                };
                memory::put(&mut one, 0, 8 * size, &values[0]);
                Value::Bytes(memory::repeated(&one, count)?)
            }
            Routine::Resize => {
                let (mut all, Value::Bytes(old)) =
                    (memory::repeated(&[UNWRITTEN], last())?, &values[0])
                else {
                    unreachable!("its type is that of bytes")
                };
                all.iter_mut().zip(old).for_each(|(byte, old)| *byte = *old);
                Value::Bytes(all)
            }
            Routine::BlockSize => Value::Int(self.memory.block(values[0].pointer())?.1),
            Routine::Overlap => Value::Int(match (values[0].pointer(), values[2].pointer()) {
                (Pointer::Into(a, x), Pointer::Into(b, y)) => {
                    let end = (y + last()).min(x + self.integer_in(&values[1]));
                    (a == b && x.max(y) < end).into()
                }
                _ => 0,
            }),
            Routine::Format(format) => {
                let (strings, integers): (Vec<_>, Vec<_>) =
                    values.iter().partition(|it| matches!(it, Value::Bytes(_)));
                let integers =
                    Vec::from_iter(integers.into_iter().map(|it| self.integer_in(it).into()));
                Value::Bytes(characters(
                    &format.with_strings(strings.into_iter().map(text)).apply(&integers),
                ))
            }
            Routine::Count(count) => {
                let n = count.of(&text(&values[0]), &values.get(1).map(text).unwrap_or_default());
                let fits = |&n: &i128| whole.ty.as_int().is_some_and(|ty| wrapped(n, ty) == n);
                Value::Int(n.filter(fits).ok_or(Fault::OutOfDomain)?)
            }
        })
    }
}
