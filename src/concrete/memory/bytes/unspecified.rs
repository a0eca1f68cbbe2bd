//! The accesses whose outcome C leaves open. A run goes on after one, but it is no longer
//! [specified](Memory::is_specified). Only a run that is watched looks for them.

use super::access::Target;
use super::objects::Object;
use crate::concrete::Memory;
use crate::concrete::value::Bytes;
use crate::concrete::value::bytes::Class;
use crate::ir::types::Parts;
use crate::ir::{Access, Alias, Type};

impl Memory<'_> {
    /// Whether the aliasing rule forbids an access through a pointer, given the type that the object is declared with.
    pub(super) fn breaks_declaration(&self, object: &Object, offset: u64, access: &Access) -> bool {
        let types = &self.program.types;
        let accessed = std::iter::successors(Some(access.whole), |&it| types.element(it));
        let accessed = accessed.last().unwrap_or(access.whole);
        if [object.ty, accessed].contains(&Type::Bytes) || accessed.is_character() {
            return false;
        }
        let is_alike = |ty: Type| {
            ty == accessed
                || ty.as_int().zip(accessed.as_int()).is_some_and(|(a, b)| a.bits() == b.bits())
        };
        !types.aliases.agree(object.alias, access.alias)
            || !types.any_part(object.ty, offset, |ty, offset| offset == 0 && is_alike(ty))
    }

    /// Whether the aliasing rule forbids the load of a scalar, given what was stored there. It allows any through a union.
    pub(super) fn breaks_effective_type(&self, target: &Target, bytes: &Bytes) -> bool {
        let (aliases, held) = (&self.program.types.aliases, &bytes.all()[target.part.bytes()]);
        target.union.is_none()
            && target.alias != Alias::ANY
            && !held.iter().all(|it| aliases.agree(it.alias, target.alias))
    }

    /// Whether some bits of a scalar may be padding of the struct, or of the member of a union, that was stored there.
    pub(super) fn may_be_padding(&self, target: &Target, bytes: &Bytes) -> bool {
        let (types, part) = (&self.program.types, target.part);
        let class = part.class(types);
        let is_as_stored = bytes.all()[part.bytes()].iter().all(|it| it.class.is(class));
        if is_as_stored && class != Class::CHARACTER {
            return false;
        }
        let (whole, start) =
            target.union.map_or((target.object.ty, 0), |(id, start)| (Type::Aggregate(id), start));
        let first = part.bit - start;
        // A store to a bit-field passes for one of a character, though it leaves some of the bits.
        types.has_gap(whole, first..first + part.width, |used| !is_as_stored || used > 0)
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
