//! The [`Alias`] of each scalar that a program loads or stores.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::ir::alias::Step;
use crate::ir::{self, Alias};
use crate::syntax::c::tree::{Expr, Kind, Memory};
use crate::syntax::c::types::{RecordId, Type};

#[derive(Default)]
pub struct Known {
    /// By their [outline](crate::syntax::c::types::Types::outline).
    pointers: FxHashMap<(usize, Type), Alias>,
    paths: FxHashMap<(Step, Alias), Alias>,
}

impl Lowering<'_> {
    /// That of a scalar type, or of the scalars of an array.
    pub(super) fn alias(&mut self, mut ty: Type) -> Alias {
        let (types, all) = (&self.unit.types, &mut self.out.program.aliases);
        while let Type::Array(element, _) = ty {
            ty = types.get(element).ty;
        }
        match ty {
            Type::Int(_, rank) => Alias::integer(rank),
            Type::Pointer(_) => {
                *self.aliases.pointers.entry(types.outline(ty)).or_insert_with(|| all.add(None))
            }
            _ => Alias::ANY,
        }
    }

    /// That of a part which lies in some members, from the innermost out.
    fn alias_in(&mut self, ty: Type, members: impl Iterator<Item = (RecordId, usize)>) -> Alias {
        if ty.is_aggregate() {
            return Alias::ANY;
        }
        let plain = self.alias(ty);
        members.fold(plain, |rest, (id, index)| {
            let ir::Type::Aggregate(whole) = self.ty(Type::Record(id)) else { return rest };
            let path = match self.unit.types.records[id].members[index].width {
                Some(_) => (Step { whole, index: None }, Alias::ANY),
                None => (Step { whole, index: Some(index) }, rest),
            };
            let all = &mut self.out.program.aliases;
            *self.aliases.paths.entry(path).or_insert_with(|| all.add(Some(path)))
        })
    }

    /// The place's own type is not asked, since a cast between pointers leaves no more than its type there.
    pub(super) fn alias_of(&mut self, place: &Expr) -> Alias {
        let types = &self.unit.types;
        let declared = match &place.kind {
            Kind::Deref(pointer) => types.target(pointer.ty),
            Kind::Memory(Memory::Index, parts) => types.element(parts[0].ty.into()),
            _ => types.member(place).map(|it| it.ty),
        };
        let members = place.wholes().filter_map(|it| match (&it.kind, it.whole()?.ty) {
            (Kind::Memory(Memory::Member(index), _), Type::Record(id)) => Some((id, *index)),
            _ => None,
        });
        declared.map_or(Alias::ANY, |it| self.alias_in(it.ty, members))
    }

    /// That of the part which some indices lead to in an initializer.
    pub(super) fn alias_at(&mut self, mut ty: Type, path: &[RangeInclusive<u64>]) -> Alias {
        let (types, mut members) = (&self.unit.types, Vec::new());
        for index in path.iter().map(|it| *it.start() as usize) {
            ty = match ty {
                Type::Record(id) => {
                    members.push((id, index));
                    types.records[id].members[index].ty.ty
                }
                Type::Array(element, _) => types.get(element).ty,
                _ => unreachable!("a path leads through aggregates"),
            };
        }
        self.alias_in(ty, members.into_iter().rev())
    }
}
