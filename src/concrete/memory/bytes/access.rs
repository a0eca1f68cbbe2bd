//! Loads and stores: which bytes a place is, and how values become bytes and come back.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use super::objects::Object;
use crate::concrete::ending::{Fault, Progress};
use crate::concrete::value::bytes::{Byte, Class, covering, mask};
use crate::concrete::value::{Address, Bytes};
use crate::concrete::{Attempt, Location, Memory, Root, Value, World, cost};
use crate::int::Int;
use crate::ir::types::AggregateId;
use crate::ir::{Access, Alias, Base, Place, Projection, Type, Types};
use crate::syntax::IntType;

/// Some bits of an object, and what they are taken for.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub bit: u64,
    pub width: u64,
    pub ty: Type,
}

impl Part {
    #[inline]
    pub fn bytes(self) -> Range<usize> {
        covering(self.bit, self.width)
    }

    pub fn whole(ty: Type, types: &Types) -> Part {
        Part { bit: 0, width: 8 * types.size(ty), ty }
    }

    /// A bit-field passes for characters.
    pub(in crate::concrete) fn class(self, types: &Types) -> Class {
        match self.ty {
            Type::Pointer => Class::POINTER,
            Type::Int(_) if self.width == 8 * types.size(self.ty) => {
                Class::integer(self.bytes().len())
            }
            _ => Class::CHARACTER,
        }
    }

    pub(super) fn integer(self, ty: IntType, word: u64) -> Int {
        match ty {
            IntType::BOOL => (word != 0).into(),
            _ if ty.is_signed() => ((word << (64 - self.width)) as i64 >> (64 - self.width)).into(),
            _ => Int::from_u64(word),
        }
    }
}

/// A place that has been found.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub object: Object,
    pub part: Part,
    pub alias: Alias,
    /// For a scan: the character at which it stops, and how many it takes at most.
    scan: Option<(i128, i128)>,
    /// In a run that is watched: the outermost union that it is selected from, and the bit at which that starts.
    pub union: Option<(AggregateId, u64)>,
}

impl Target {
    fn location(&self) -> Location<'static> {
        let is_whole = self.part.width == 8 * u64::from(self.object.size) && self.part.width > 0;
        Location {
            root: self.object.root,
            path: Cow::Borrowed(&[]),
            part: (!is_whole).then_some(self.part),
        }
    }
}

pub(super) fn number(value: &Value) -> i128 {
    value.as_int().and_then(Int::to_i128).expect("its type is an integer's")
}

impl Memory<'_> {
    /// Finds a place, given the values of its operands. `pointer` stands for its base, unless that is a variable.
    #[inline]
    fn find(
        &self,
        place: &Place,
        pointer: Option<&Value>,
        mut indices: &[Value],
        is_address: bool,
    ) -> Progress<Target> {
        let (types, access) =
            (&self.program.types, place.access.as_deref().expect("it is a place of C"));
        // An address needs no bytes, unless it is asked for in order to see that they are there.
        let needs_bytes = !is_address || access.ty == Type::Bytes;
        let missed = |operator, is_outside: bool, ending| {
            self.missed.set((
                operator,
                if is_outside && needs_bytes { Attempt::Access } else { Attempt::Other },
            ));
            ending
        };
        let outside = |ending| missed(access.operator, true, ending);
        let (mut object, start) = match (pointer, place.base) {
            (Some(&Value::Address(it)), _) => {
                (*self.objects.living(it).map_err(outside)?, it.offset)
            }
            (Some(Value::Null), _) => return Err(outside(Fault::NullDereference.into())),
            (None, Base::Var(var)) => {
                (self.variable_object(self.function(self.top()), self.top(), var)?, 0)
            }
            _ => return Err(outside(Fault::OutOfBounds.into())),
        };
        if !u64::from(start).is_multiple_of(access.align) {
            return Err(missed(access.operator, false, Fault::Misaligned.into()));
        }
        if let Root::Variable { frame, var } = &mut object.root
            && self.is_global(*var)
        {
            *frame = self.top();
        }
        let (mut bit, mut width, mut scan) =
            (8 * i128::from(start), 8 * i128::from(types.size(access.ty)), None);
        let (mut union, mut whole) = (None, access.whole);
        // The first index that is outside its array, and the operator that answers if the bytes are outside the object.
        let (mut stray, mut furthest) = (None, access.operator);
        let mut next = || indices.split_off_first().map_or(0, number);
        for projection in &access.projections {
            match *projection {
                Projection::Member(id, index) => {
                    let member = &types.members(id)[index];
                    if self.is_watched && types.is_union(id) {
                        union.get_or_insert((id, bit as u64));
                    }
                    whole = member.ty;
                    (bit, width) =
                        (bit + i128::from(member.offset), member.width.map_or(width, i128::from));
                }
                Projection::Index { length: bound, stride, operator, .. } => {
                    let (mut index, length) = (next(), bound.map_or(u32::MAX.into(), |_| next()));
                    if index < 0 || index >= length + i128::from(is_address) {
                        stray.get_or_insert(operator);
                        index = index.clamp(-(1 << 40), 1 << 40);
                    }
                    furthest = if bound.is_none() { operator } else { furthest };
                    // GCC lets the last member of a struct be longer than it is declared, and C does not.
                    if bound.is_none()
                        && let size @ 1.. = types.size(whole)
                    {
                        let end = (index + i128::from(!is_address)) * i128::from(stride);
                        self.is_unspecified.update(|it| it || end > size.into());
                    }
                    bit += 8 * index * i128::from(stride);
                }
                Projection::Bytes(_) => width = 8 * next(),
                Projection::Scan { most, .. } => {
                    scan = Some((next(), most.map_or(i128::MAX, |_| next())))
                }
            }
        }
        let width = if needs_bytes { width } else { 0 };
        let is_outside = bit < 0 || bit + width > 8 * i128::from(object.size);
        if is_outside || stray.is_some() {
            return Err(missed(stray.unwrap_or(furthest), is_outside, Fault::OutOfBounds.into()));
        }
        if self.is_watched
            && !is_address
            && pointer.is_some()
            && self.breaks_declaration(&object, start.into(), access)
        {
            self.is_unspecified.set(true);
        }
        Ok(Target {
            object,
            part: Part { bit: bit as u64, width: width as u64, ty: access.ty },
            alias: access.alias,
            scan,
            union,
        })
    }

    #[inline]
    fn target_of(&self, place: &Place, operands: &[Value]) -> Progress<Target> {
        let (pointer, indices) = operands.split_at(usize::from(place.pointer().is_some()));
        self.find(place, pointer.first(), indices, false)
    }

    pub(in crate::concrete) fn address(
        &mut self,
        place: &Place,
        operands: &[Value],
    ) -> Progress<Value> {
        let (pointer, indices) = match place.base {
            Base::Var(var) => (Value::Address(self.reference(var)?), operands),
            Base::Deref(_) => (operands[0].clone(), &operands[1..]),
        };
        if place.access.is_none() {
            return Ok(pointer);
        }
        let offset = self.find(place, Some(&pointer), indices, true)?.part.bytes().start as u32;
        let Value::Address(address) = pointer else {
            unreachable!("no other pointer leads to a place")
        };
        Ok(Value::Address(Address { offset, ..address }))
    }

    pub(in crate::concrete) fn load(
        &mut self,
        place: &Place,
        operands: &[Value],
        world: &mut dyn World,
    ) -> Progress<(Value, Location<'static>)> {
        let mut target = self.target_of(place, operands)?;
        let (Object { root, ty: declared, .. }, ty) = (target.object, target.part.ty);
        self.settle(root, world);
        let value = match (self.root(root), ty) {
            (Value::Int(n), _) if ty == declared && target.location().part.is_none() => {
                Value::Int(n.clone())
            }
            (pointer, Type::Pointer) if declared == ty && pointer.is_pointer() => pointer.clone(),
            _ => {
                let (was_unset, started) = (matches!(self.root(root), Value::Unset), self.started);
                let mut bytes = self.take_bytes(&target.object)?;
                let access = place.access.as_deref().expect("it is a place of C");
                let value = self.load_from(&mut bytes, &mut target, access, world);
                if !declared.is_scalar() {
                    // To read what nothing wrote is to give it a start value.
                    *match was_unset || started != self.started {
                        true => self.root_mut(root),
                        false => self.root_unchanged(root),
                    } = Value::Bytes(bytes);
                }
                value?
            }
        };
        Ok((value, target.location()))
    }

    /// What an object holds, as bytes. Unless it is a scalar, it then holds nothing until they are put back.
    #[inline]
    fn take_bytes(&mut self, object: &Object) -> Progress<Rc<Bytes>> {
        let size = object.size.into();
        let held = match object.ty.is_scalar() {
            true => self.root(object.root).clone(),
            false => std::mem::take(self.root_unchanged(object.root)),
        };
        if let Value::Bytes(bytes) = held {
            return Ok(bytes);
        }
        let mut bytes = Bytes::new(size, Byte::UNWRITTEN, object.ty, &self.meter)?;
        self.encode(&mut bytes, Part::whole(object.ty, &self.program.types), object.alias, &held);
        Ok(Rc::new(bytes))
    }

    fn load_from(
        &mut self,
        bytes: &mut Rc<Bytes>,
        target: &mut Target,
        access: &Access,
        world: &mut dyn World,
    ) -> Progress<Value> {
        let (types, Target { object, part, .. }) = (&self.program.types, *target);
        if let Some((stop, most)) = target.scan {
            let (mut text, ty) = (Vec::new(), IntType::unsigned(8));
            while (text.len() as i128) < most
                && text.last().is_none_or(|&it| i128::from(it) != stop)
            {
                let next =
                    Part { bit: part.bit + 8 * text.len() as u64, width: 8, ty: Type::Int(ty) };
                if next.bytes().end > bytes.all().len() {
                    self.missed.set((None, Attempt::Access));
                    return Err(Fault::OutOfBounds.into());
                }
                text.push(self.word(bytes, &object, next, false, world)? as u8);
            }
            self.meter.charge(text.len() as u64 * cost::CHARACTER);
            target.part.width = 8 * text.len() as u64;
            return Ok(Bytes::of_text(&text, &self.meter)?.into());
        }
        if self.is_watched && part.ty.is_scalar() {
            self.is_unspecified.update(|it| {
                it || self.breaks_effective_type(target, bytes)
                    || self.may_be_padding(target, bytes)
            });
        } else if self.is_watched && part.ty != Type::Bytes {
            self.copied = Some((object.root, part.bit));
        }
        Ok(match part.ty {
            Type::Int(ty) => Value::Int(
                part.integer(ty, self.word(bytes, &object, part, access.exposes(types), world)?),
            ),
            Type::Pointer => self.pointer_in(bytes, &object, part, world)?,
            Type::Aggregate(_) | Type::Bytes | Type::Any => {
                let mut copy = bytes.part(part.bytes(), part.ty)?;
                if self.is_watched
                    && let Type::Aggregate(id) = part.ty
                {
                    copy.change_aliases(0..part.bytes().len(), |it| match target.union {
                        // A member of a union may be read whichever member was stored.
                        Some(_) => Alias::ANY,
                        None => self.program.aliases.within(id, it),
                    });
                }
                copy.into()
            }
        })
    }

    fn pointer_in(
        &mut self,
        bytes: &mut Rc<Bytes>,
        object: &Object,
        part: Part,
        world: &mut dyn World,
    ) -> Progress<Value> {
        if let Some(pointer) = bytes.pointer(part.bytes()) {
            return Ok(pointer.clone());
        }
        self.word(bytes, object, part, false, world)
            .map(|number| self.objects.pointer(number, false))
    }

    /// The bits of a part. If an integer in an aggregate has some that nothing wrote, they now get a start value.
    #[inline]
    fn word(
        &mut self,
        bytes: &mut Rc<Bytes>,
        object: &Object,
        part: Part,
        exposes: bool,
        world: &mut dyn World,
    ) -> Progress<u64> {
        let (mut word, written) = bytes.bits(part.bit, part.width);
        if written != mask(part.width) {
            let start = part
                .ty
                .as_int()
                .filter(|_| !object.ty.is_scalar())
                .and_then(|ty| self.start_now(ty, world));
            Bytes::own(bytes)?.fill_bits(
                part.bit,
                part.width,
                start.ok_or_else(|| self.unwritten_in(object))?,
            );
            word = bytes.bits(part.bit, part.width).0;
        }
        if bytes.pointers_in(part.bytes()).next().is_some() {
            let mut numbers = 0_u128;
            for (at, shift) in part.bytes().zip((0..).step_by(8)) {
                if let Some((pointer, nth)) = bytes.fragment(at) {
                    numbers |= u128::from(
                        self.objects.number(pointer, exposes)?.to_le_bytes()[usize::from(nth)],
                    ) << shift;
                }
            }
            word |= (numbers >> (part.bit % 8)) as u64 & mask(part.width);
        }
        if self.is_watched
            && (part.ty == Type::Int(IntType::BOOL) && word > 1
                || part.ty.is_character() && self.is_padding(object, part.bit / 8))
        {
            self.is_unspecified.set(true);
        }
        Ok(word)
    }

    fn unwritten_in(&self, object: &Object) -> Fault {
        match object.root {
            Root::Variable { frame, var } if object.ty.is_scalar() => {
                Fault::Uninitialized(self.function(frame).name_of(var))
            }
            _ => Fault::Unwritten,
        }
    }

    /// A start value that is read as soon as it is made.
    fn start_now(&mut self, ty: IntType, world: &mut dyn World) -> Option<u64> {
        let drawn = world.start()?;
        self.started += 1;
        Some(ty.convert(&world.first_read(self.started - 1).unwrap_or(drawn)).low_word())
    }

    #[inline]
    pub(super) fn encode(&self, bytes: &mut Bytes, part: Part, alias: Alias, value: &Value) {
        let class = part.class(&self.program.types);
        let mut word = |word| bytes.set_bits(part.bit, part.width, word, class, alias);
        match value {
            Value::Int(n) => word(n.low_word()),
            Value::Null => word(0),
            Value::Stray(number) => word(*number),
            Value::Address(_) | Value::Function(_) => bytes.set_pointer(part.bytes(), value, alias),
            Value::Bytes(source) => {
                bytes.copy_from(part.bytes().start, source, 0..source.all().len())
            }
            Value::Unset => {}
            Value::Pointer(_) | Value::Record(_) | Value::Start(_) => {
                unreachable!("it has no bytes")
            }
        }
    }

    /// It gives no location if nothing is written.
    pub(in crate::concrete) fn store(
        &mut self,
        place: &Place,
        operands: &[Value],
        value: &Value,
        world: &mut dyn World,
    ) -> Progress<Option<Location<'static>>> {
        let target = self.target_of(place, operands)?;
        let (Target { object, part, .. }, location) = (target, target.location());
        if part.width == 0 {
            return Ok(None);
        }
        if object.is_read_only {
            return Err(Fault::ReadOnly.into());
        }
        if matches!(part.ty, Type::Aggregate(_)) && self.overlaps_its_source(&target) {
            self.is_unspecified.set(true);
        }
        if location.part.is_none() && part.ty == object.ty && part.ty != Type::Bytes {
            *self.root_mut(object.root) = value.clone();
            return Ok(Some(location));
        }
        let mut bytes = match location.part {
            None if object.ty.is_scalar() => {
                Rc::new(Bytes::new(object.size.into(), Byte::UNWRITTEN, object.ty, &self.meter)?)
            }
            _ => {
                self.settle(object.root, world);
                self.take_bytes(&object)?
            }
        };
        let own = Bytes::own(&mut bytes)?;
        self.encode(own, part, target.alias, value);
        // `memcpy` gives a block the types of the scalars that it copies, which may leave their struct behind. A variable
        // keeps the type that it is declared with.
        if self.is_watched && part.ty == Type::Bytes {
            own.change_aliases(part.bytes(), |it| match object.root {
                Root::Cell(_) => self.program.aliases.plain(it),
                Root::Variable { .. } => Alias::ANY,
            });
        }
        *self.root_mut(object.root) = self.decode(bytes, &object, world)?;
        Ok(Some(location))
    }

    /// What an object holds once its bytes are these. In a check an integer variable always holds an integer.
    fn decode(
        &mut self,
        mut bytes: Rc<Bytes>,
        object: &Object,
        world: &mut dyn World,
    ) -> Progress<Value> {
        if !object.ty.is_scalar() {
            return Ok(Value::Bytes(bytes));
        }
        let whole = Part::whole(object.ty, &self.program.types);
        let is_written = |bytes: &Bytes| bytes.bits(0, whole.width).1 == mask(whole.width);
        if let Some(start) = object
            .ty
            .as_int()
            .filter(|_| !is_written(&bytes))
            .and_then(|ty| self.start_now(ty, world))
        {
            Bytes::own(&mut bytes)?.fill_bits(0, whole.width, start);
        }
        // A pointer that is being copied by halves is not yet made a number.
        let is_mixed = || {
            bytes.pointers_in(whole.bytes()).next().is_some()
                && bytes.pointer(whole.bytes()).is_none()
        };
        Ok(match object.ty {
            _ if !is_written(&bytes) => Value::Bytes(bytes),
            Type::Int(ty) => {
                Value::Int(whole.integer(ty, self.word(&mut bytes, object, whole, true, world)?))
            }
            _ if is_mixed() => Value::Bytes(bytes),
            _ => self.pointer_in(&mut bytes, object, whole, world)?,
        })
    }

    /// Makes a variable of the running frame hold a value of its type, so that it can be read as a register.
    pub(in crate::concrete) fn make_whole(
        &mut self,
        root: Root,
        world: &mut dyn World,
    ) -> Progress {
        let Root::Variable { frame, var } = root else { return Ok(()) };
        let ty = self.function(frame).declared_type(var);
        match self.root(root) {
            Value::Unset if ty.is_bytes() => {
                *self.root_mut(root) = self.unwritten(self.program.types.size(ty), ty)?
            }
            Value::Bytes(bytes) if ty.is_scalar() => {
                let (mut bytes, object) =
                    (Rc::clone(bytes), self.variable_object(self.function(frame), frame, var)?);
                // An integer is left as bytes only while some are unwritten, and then this faults too.
                *self.root_mut(root) = self.pointer_in(
                    &mut bytes,
                    &object,
                    Part::whole(ty, &self.program.types),
                    world,
                )?;
            }
            _ => {}
        }
        Ok(())
    }
}
