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

/// All that can be a target at all.
fn address_taken(program: &Program) -> BTreeSet<CellBase> {
    let variables = program.functions.iter_enumerated().flat_map(|(id, function)| {
        function.address_taken.iter().map(move |&var| CellBase::Variable(program.variable(id, var)))
    });
    let functions = program.function_values().into_iter().map(CellBase::Function);
    variables.chain(program.allocs.indices().map(CellBase::Alloc)).chain(functions).collect()
}
