//! The [`Alias`] of each scalar that a program loads or stores.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::ir::Alias;
use crate::syntax::c::tree::{Expr, Kind, Memory};
use crate::syntax::c::types::{RecordId, Type};

#[derive(Default)]
pub struct Known {
    /// By their [outline](crate::syntax::c::types::Types::outline).
    pointers: FxHashMap<(usize, Option<Type>), Alias>,
    members: FxHashMap<(Alias, RecordId), Alias>,
}

impl Lowering<'_> {
    /// That of a type, as a member of a struct or in an array that is one.
    pub(super) fn alias(&mut self, ty: Type, within: Option<RecordId>) -> Alias {
        let (types, all) = (&self.unit.types, &mut self.out.program.types.aliases);
        let plain = match ty {
            Type::Int(_, rank) => Alias::integer(rank),
            Type::Pointer(_) => {
                *self.aliases.pointers.entry(types.outline(ty)).or_insert_with(|| all.add(None))
            }
            _ => Alias::ANY,
        };
        match within.filter(|&id| plain != Alias::ANY && !types.records[id].is_union) {
            Some(id) => {
                *self.aliases.members.entry((plain, id)).or_insert_with(|| all.add(Some(plain)))
            }
            None => plain,
        }
    }

    /// The place's own type is not asked, since a cast between pointers leaves no more than its type there.
    pub(super) fn alias_of(&mut self, place: &Expr) -> Alias {
        let types = &self.unit.types;
        let declared = match &place.kind {
            Kind::Deref(pointer) => types.target(pointer.ty),
            Kind::Memory(Memory::Index, parts) => types.element(parts[0].ty.into()),
            _ => types.member(place).filter(|it| it.width.is_none()).map(|it| it.ty),
        };
        let within = place.wholes().skip(1).find_map(|it| match it.ty {
            Type::Record(id) => Some(id),
            _ => None,
        });
        declared.map_or(Alias::ANY, |it| self.alias(it.ty, within))
    }

    /// That of the part which some indices lead to in an initializer.
    pub(super) fn alias_at(&mut self, mut ty: Type, path: &[RangeInclusive<u64>]) -> Alias {
        let (types, mut within) = (&self.unit.types, None);
        for indices in path {
            ty = match ty {
                Type::Record(id) => {
                    let member = &types.records[id].members[*indices.start() as usize];
                    if member.width.is_some() {
                        return Alias::ANY;
                    }
                    within = Some(id);
                    member.ty.ty
                }
                Type::Array(element, _) => types.get(element).ty,
                _ => unreachable!("a path leads through aggregates"),
            };
        }
        self.alias(ty, within)
    }
}
