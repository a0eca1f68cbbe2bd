//! From C's types to those of the lowered form.

use rustc_hash::FxHashMap;

use crate::ir::types::{Aggregate, Member, Parts, Type, Types};
use crate::support::stack;
use crate::syntax::c::types::{self as c, Unsized};

/// Makes each aggregate once, when it is first needed.
#[derive(Default)]
pub struct Known(FxHashMap<c::Type, Type>);

impl Known {
    pub fn lower(&mut self, ty: c::Type, from: &c::Types, to: &mut Types) -> Type {
        let layout = match ty {
            c::Type::Void => return Type::Any,
            c::Type::Int(int, _) => return Type::Int(int),
            c::Type::Pointer(_) | c::Type::Function(_) => return Type::Pointer,
            _ if let Some(&known) = self.0.get(&ty) => return known,
            _ => from.layout(ty),
        };
        let mut inner = |ty| stack::one_level(|| self.lower(ty, from, to));
        let parts = match ty {
            _ if layout == Err(Unsized::Variable) => return Type::Bytes,
            c::Type::Array(element, _) => Parts::Elements(inner(from.get(element).ty)),
            c::Type::Record(id) => {
                let members = from.records[id].members.iter().map(|it| Member {
                    name: it.name.clone(),
                    ty: inner(it.ty.ty),
                    offset: it.offset.try_into().unwrap_or(u64::MAX),
                    width: it.width.map(|it| it as u32),
                });
                let kind = if from.records[id].is_union { Parts::Union } else { Parts::Struct };
                kind(members.collect())
            }
            _ => Parts::Opaque,
        };
        let size = layout.map_or(0, |it| it.size);
        let lowered = Type::Aggregate(to.aggregates.push(Aggregate { size, parts }));
        self.0.insert(ty, lowered);
        lowered
    }
}
