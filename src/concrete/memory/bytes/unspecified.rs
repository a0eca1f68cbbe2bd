//! The accesses whose outcome C leaves open. A run goes on after one, but it is no longer
//! [specified](Memory::is_specified). Only a run that is watched looks for them.

use super::access::Target;
use super::objects::Object;
use crate::concrete::Memory;
use crate::concrete::value::Bytes;
use crate::concrete::value::bytes::Class;
use crate::ir::types::Parts;
use crate::ir::{Access, Alias, Type};
use crate::syntax::c::tree::Storage;

/// A load looks at all the bytes of a union up to this size.
const SMALL_UNION: usize = 256;

impl Memory<'_> {
    /// Whether the aliasing rule forbids an access through a pointer, given the type that the object is declared with.
    pub(super) fn breaks_declaration(&self, object: &Object, offset: u64, access: &Access) -> bool {
        let types = &self.program.types;
        let accessed = std::iter::successors(Some(access.whole), |&it| types.element(it));
        let accessed = accessed.last().unwrap_or(access.whole);
        if accessed == Type::Bytes || accessed.is_character() {
            return false;
        }
        if object.ty == Type::Bytes {
            return object.storage == Some(Storage::Literal);
        }
        let is_alike = |ty: Type| {
            ty == accessed
                || ty.as_int().zip(accessed.as_int()).is_some_and(|(a, b)| a.bits() == b.bits())
        };
        !self.program.aliases.agree(object.alias, access.alias)
            || !types.any_part(object.ty, offset, |ty, offset| offset == 0 && is_alike(ty))
    }

    /// Whether the aliasing rule forbids the load of a scalar, given what was stored there.
    pub(super) fn breaks_effective_type(&self, target: &Target, bytes: &Bytes) -> bool {
        let (aliases, held) = (&self.program.aliases, &bytes.all()[target.part.bytes()]);
        // Any member of a union may be read, if the union is what was declared or stored there.
        let is_in_union = |stored| {
            target.union.is_some_and(|(union, _)| {
                target.object.ty != Type::Bytes || aliases.meet_in(union, stored, target.alias)
            })
        };
        target.alias != Alias::ANY
            && !held.iter().all(|it| aliases.agree(it.alias, target.alias) || is_in_union(it.alias))
    }

    /// Whether some bits of a scalar may be padding of the struct, or of the member of a union, that was stored there.
    pub(super) fn may_be_padding(&self, target: &Target, bytes: &Bytes) -> bool {
        let (types, part) = (&self.program.types, target.part);
        let class = part.class(types);
        let is_as_stored = bytes.all()[part.bytes()].iter().all(|it| it.class.is(class));
        if is_as_stored && class != Class::CHARACTER || self.is_filled_union(target, bytes) {
            return false;
        }
        let (whole, start) =
            target.union.map_or((target.object.ty, 0), |(id, start)| (Type::Aggregate(id), start));
        let first = part.bit - start;
        // A store to a bit-field passes for one of a character, though it leaves some of the bits.
        types.has_gap(whole, first..first + part.width, |used| !is_as_stored || used > 0)
    }

    /// Whether a place is in a small union that was last filled whole, with zeros or by one integer. A later store to a
    /// smaller member would have left its own class.
    fn is_filled_union(&self, target: &Target, bytes: &Bytes) -> bool {
        let Some((id, start)) = target.union else { return false };
        let size = self.program.types.size(Type::Aggregate(id)) as usize;
        let Some(all) = bytes.all()[start as usize / 8..].get(..size) else { return false };
        let is_all = |class| all.iter().all(|it| it.class == class);
        size <= SMALL_UNION && is_all(Class::ANY)
            || (2..=8).contains(&size) && is_all(Class::integer(size))
    }

    /// Whether a byte belongs to no scalar of an object, so that it is padding whatever was stored.
    pub(super) fn is_padding(&self, object: &Object, offset: u64) -> bool {
        let types = &self.program.types;
        let is_scalar = |ty| match ty {
            Type::Aggregate(id) => matches!(types.aggregates[id].parts, Parts::Opaque),
            _ => true,
        };
        !types.any_part(object.ty, offset, |ty, _| is_scalar(ty))
    }

    /// Whether a store of a struct overlaps the one that was last loaded. It may be that one, but not a part of it.
    pub(super) fn overlaps_its_source(&mut self, target: &Target) -> bool {
        let Target { object, part, .. } = target;
        self.copied.take().is_some_and(|(root, bit)| {
            root == object.root && (1..part.width).contains(&bit.abs_diff(part.bit))
        })
    }
}
