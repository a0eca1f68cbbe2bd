//! The types of values and of objects, with their layout in bytes.

use std::ops::Range;

use index_vec::{IndexVec, define_index_type};

use crate::syntax::IntType;

define_index_type! { pub struct AggregateId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// A value of one of the books' languages, which may be of any kind. It has no bytes.
    Any,
    Int(IntType),
    /// To an object or to a function. What it leads to is said where it is followed.
    Pointer,
    Aggregate(AggregateId),
    /// Bytes whose number only a run knows, as in an array of variable length or a model of the library.
    Bytes,
}

impl Type {
    #[inline]
    pub fn as_int(self) -> Option<IntType> {
        if let Type::Int(ty) = self { Some(ty) } else { None }
    }

    pub fn is_scalar(self) -> bool {
        matches!(self, Type::Int(_) | Type::Pointer)
    }

    /// Whether its values are runs of bytes.
    pub fn is_bytes(self) -> bool {
        matches!(self, Type::Aggregate(_) | Type::Bytes)
    }

    pub fn is_character(self) -> bool {
        self.as_int().is_some_and(|it| it.bits() == 8)
    }
}

#[derive(Debug)]
pub struct Aggregate {
    pub size: u64,
    pub parts: Parts,
}

#[derive(Debug)]
pub enum Parts {
    Elements(Type),
    Struct(Vec<Member>),
    Union(Vec<Member>),
    /// It is a scalar that no run computes with, such as a float. Its bytes can still be copied.
    Opaque,
}

#[derive(Debug)]
pub struct Member {
    /// An anonymous struct or union has none, and a bit-field may have none.
    pub name: Option<String>,
    pub ty: Type,
    /// In bits.
    pub offset: u64,
    /// That of a bit-field.
    pub width: Option<u32>,
}

#[derive(Debug, Default)]
pub struct Types {
    pub pointer_size: u64,
    pub aggregates: IndexVec<AggregateId, Aggregate>,
}

impl Types {
    /// It is 0 if the type does not say.
    #[inline]
    pub fn size(&self, ty: Type) -> u64 {
        match ty {
            Type::Int(int) => int.bits().div_ceil(8).into(),
            Type::Pointer => self.pointer_size,
            Type::Aggregate(id) => self.aggregates[id].size,
            Type::Any | Type::Bytes => 0,
        }
    }

    #[inline]
    pub fn members(&self, id: AggregateId) -> &[Member] {
        match &self.aggregates[id].parts {
            Parts::Struct(members) | Parts::Union(members) => members,
            Parts::Elements(_) | Parts::Opaque => &[],
        }
    }

    pub fn element(&self, ty: Type) -> Option<Type> {
        match ty {
            Type::Aggregate(id) if let Parts::Elements(it) = self.aggregates[id].parts => Some(it),
            _ => None,
        }
    }

    pub fn is_union(&self, id: AggregateId) -> bool {
        matches!(self.aggregates[id].parts, Parts::Union(_))
    }

    /// Whether some bits of an object have a gap in any struct, or any member of a union, that they lie in. `counts` gets
    /// the number of those bits that are not in the gap.
    pub fn has_gap(&self, whole: Type, bits: Range<u64>, counts: impl Fn(u64) -> bool) -> bool {
        let mut open = smallvec::SmallVec::<[_; 8]>::from_iter([(whole, bits)]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((ty, bits)) = open.pop() {
            let Type::Aggregate(id) = ty else { continue };
            let mut enter = |ty: Type, start: u64, width: u64| {
                let (from, to) = (bits.start.max(start), bits.end.min(start.saturating_add(width)));
                open.extend((from < to).then(|| (ty, from - start..to - start)));
                to.saturating_sub(from)
            };
            let is_gap = |used| used < bits.end - bits.start && counts(used);
            let width = |ty| self.size(ty).saturating_mul(8);
            let mut used = |it: &Member| match it.width {
                Some(_) if it.name.is_none() => 0,
                own => enter(it.ty, it.offset, own.map_or(width(it.ty), u64::from)),
            };
            let found = match &self.aggregates[id].parts {
                Parts::Struct(members) => is_gap(members.iter().map(used).sum()),
                Parts::Union(members) => {
                    seen.insert((id, bits.clone())) && members.iter().any(|it| is_gap(used(it)))
                }
                &Parts::Elements(it) if let each @ 1.. = width(it) => {
                    let indices = bits.start / each..bits.end.div_ceil(each);
                    indices.for_each(|nth| _ = enter(it, nth * each, each));
                    false
                }
                Parts::Elements(_) | Parts::Opaque => false,
            };
            if found {
                return true;
            }
        }
        false
    }

    /// Whether a test holds of an object or of any part of it that has a given byte. The test gets the type of the part,
    /// and the offset of the byte in it.
    pub fn any_part(&self, whole: Type, offset: u64, test: impl Fn(Type, u64) -> bool) -> bool {
        let mut open = smallvec::SmallVec::<[_; 8]>::from_slice(&[(whole, offset)]);
        // Unions within unions can have many ways to one part.
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((ty, offset)) = open.pop() {
            if test(ty, offset) {
                return true;
            }
            let Type::Aggregate(id) = ty else { continue };
            match self.aggregates[id].parts {
                Parts::Elements(it) => {
                    open.extend(offset.checked_rem(self.size(it)).map(|at| (it, at)))
                }
                Parts::Union(_) if !seen.insert((id, offset)) => {}
                _ => open.extend(self.members(id).iter().filter_map(|it| {
                    let bits = it.width.map_or(self.size(it.ty).saturating_mul(8), u64::from);
                    let bytes = it.offset / 8..it.offset.saturating_add(bits).div_ceil(8);
                    bytes.contains(&offset).then(|| (it.ty, offset - bytes.start))
                })),
            }
        }
        false
    }
}
