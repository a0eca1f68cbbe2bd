//! Which accesses to C's memory have a quick form.

use crate::concrete::code::{Code, Detail};
use crate::concrete::instruction::{Address, Instruction as I, Operand};
use crate::concrete::memory::bytes::Part;
use crate::concrete::quick_form::{Element, Index, Quick};
use crate::concrete::value::bytes::Byte;
use crate::ir::{Base, Function, Projection, Type};

impl Code<'_> {
    /// The quick form of an access to C's memory.
    pub(super) fn access(&self, function: &Function, at: Address) -> Option<Quick> {
        let (instruction, advance) = match self.instructions[at as usize..] {
            _ if self.detail == Detail::Accesses => return None,
            [I::Advance { to, pointer, count, stride }, next, ..]
                if to as usize >= function.width =>
            {
                (next, Some((to, pointer, (count, stride.try_into().ok()?))))
            }
            [instruction, ..] => (instruction, None),
            [] => return None,
        };
        let (I::LoadBytes { place, .. }
        | I::StoreBytes { place, .. }
        | I::AddressOfBytes { place, .. }) = instruction
        else {
            return None;
        };
        let (mut element, base) =
            (Box::new(self.element(place)?), self.places[place as usize].0.base);
        if let Some((moved, pointer, advance)) = advance {
            (element.base == moved).then_some(())?;
            (element.base, element.advance) = (pointer, Some(advance));
        }
        let is_constant = |var: usize| {
            function.declarations.as_ref().is_some_and(|it| it.constants.contains(var))
        };
        Some(match (instruction, base) {
            (I::AddressOfBytes { to, .. }, Base::Var(_)) => Quick::AddressOfPart(to, element),
            (_, Base::Var(var)) if !function.declared_type(var).is_bytes() => return None,
            (I::LoadBytes { to, .. }, Base::Var(_)) => Quick::LoadPart(to, element),
            (I::StoreBytes { from, .. }, Base::Var(var)) if !is_constant(var.index()) => {
                Quick::StorePart(from, element)
            }
            (I::LoadBytes { to, .. }, Base::Deref(_)) => Quick::LoadPointee(to, element),
            (I::StoreBytes { from, .. }, Base::Deref(_)) => Quick::StorePointee(from, element),
            _ => return None,
        })
    }

    /// A place as an element, if it is an integer of whole bytes in members and in arrays of known length.
    fn element(&self, place: u32) -> Option<Element> {
        let (types, (place, operands)) = (&self.program.types, &self.places[place as usize]);
        let (access, mut operands) = (place.access.as_deref()?, operands.iter().copied());
        let Type::Int(ty) = access.ty else { return None };
        let base = match place.base {
            Base::Var(var) => var.raw(),
            Base::Deref(_) if let Some(Operand::Register(pointer)) = operands.next() => pointer,
            Base::Deref(_) => return None,
        };
        let (mut offset, mut first, mut others) = (0_u64, None, Vec::new());
        for projection in &access.projections {
            offset = offset.checked_add(match *projection {
                Projection::Member(id, index) => {
                    let member = &types.members(id)[index];
                    member.width.is_none().then_some(member.offset / 8)?
                }
                Projection::Index { length: Some(_), stride, .. } => {
                    match (operands.next()?, operands.next()?) {
                        (Operand::Register(index), length) => {
                            let stride = stride.try_into().ok()?;
                            match length {
                                Operand::Word(length @ 0..) if first.is_none() => {
                                    first = Some(Index { index, length: length as u32, stride })
                                }
                                _ => others.push(Index { index, length, stride }),
                            }
                            0
                        }
                        (Operand::Word(index), Operand::Word(length))
                            if (0..length).contains(&index) =>
                        {
                            stride.checked_mul(index as u64)?
                        }
                        _ => return None,
                    }
                }
                _ => return None,
            })?;
        }
        let (class, size) = (Part::whole(access.ty, types).class(types), types.size(access.ty));
        (size.is_power_of_two() && access.align.is_power_of_two()).then_some(Element {
            base,
            advance: None,
            misalignment: u32::try_from(access.align).ok()?.wrapping_sub(1),
            offset: offset.try_into().ok()?,
            index: first,
            other_indices: others,
            ty,
            size: size as u8,
            sign: u64::from(ty.is_signed()) << (ty.bits() - 1),
            stored: Byte { class, alias: access.alias, ..Byte::ZERO },
        })
    }
}
