//! The sets of cells that pointer analyses start from.

use std::collections::BTreeSet;

use crate::claims::CellBase;
use crate::ir::Program;

/// The objects of C in which a pointer can be put together from bytes, each with whether a pointer that is copied into
/// it becomes a number.
pub fn holders_of_bytes(program: &Program) -> impl Iterator<Item = (CellBase, bool)> {
    let addressed = BTreeSet::from_iter(program.addressed());
    CellBase::holders(program).filter_map(move |base| match base {
        CellBase::Variable(it) => {
            let ty = program.declared_type(it);
            (ty.is_bytes() || addressed.contains(&it)).then_some((base, ty.as_int().is_some()))
        }
        CellBase::Alloc(_) | CellBase::Function(_) => Some((base, false)),
    })
}

/// All that can be a target at all.
pub fn address_taken(program: &Program) -> BTreeSet<CellBase> {
    let variables = program.addressed().map(CellBase::Variable);
    let functions = program.function_values().into_iter().map(CellBase::Function);
    variables.chain(program.allocs.indices().map(CellBase::Alloc)).chain(functions).collect()
}
