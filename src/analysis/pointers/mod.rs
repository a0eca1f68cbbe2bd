//! Pointer analyses. The flow-insensitive ones are each at least as precise as the one before:
//! address-taken, Steensgaard's, Andersen's.

pub mod escape;
pub mod flow;
mod graph;
mod steensgaard;

use std::collections::BTreeSet;

use super::andersen::Andersen;
use super::{Analyzer, Answer, NoAnswer, Task};
use crate::claims::{Cell, CellBase, Claims, PointsTo};
use crate::ir::Program;

pub enum FlowInsensitive {
    AddressTaken,
    Steensgaard,
    Andersen,
}

impl Analyzer for FlowInsensitive {
    fn analyze(&self, Task { program, log, .. }: Task<'_>) -> Result<Answer, NoAnswer> {
        let points_to = match self {
            Self::AddressTaken => {
                let targets: Vec<_> = address_taken(program).into_iter().map(Cell::from).collect();
                CellBase::holders(program)
                    .map(|base| PointsTo { cell: base.into(), targets: targets.clone() })
                    .collect()
            }
            Self::Steensgaard => steensgaard::solve(program, log),
            Self::Andersen => Andersen::logged(program, log).cells(),
        };
        Ok(Claims { points_to, ..Claims::default() }.into())
    }
}

/// The objects of C in which a pointer can be put together from bytes, each with whether a pointer that is copied into
/// it becomes a number.
pub(super) fn holders_of_bytes(program: &Program) -> impl Iterator<Item = (CellBase, bool)> {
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
pub(super) fn address_taken(program: &Program) -> BTreeSet<CellBase> {
    let variables = program.addressed().map(CellBase::Variable);
    let functions = program.function_values().into_iter().map(CellBase::Function);
    variables.chain(program.allocs.indices().map(CellBase::Alloc)).chain(functions).collect()
}
