//! Pointer analyses. The flow-insensitive ones are each at least as precise as the one before:
//! address-taken, Steensgaard's, Andersen's.

mod equations;
pub mod escape;
pub mod flow;
mod graph;
mod holders;
pub mod null;
mod steensgaard;
mod terms;
mod transfer;
mod written;

use std::sync::Arc;

use super::andersen::Andersen;
use super::cells::{address_taken, holders_of_bytes};
use super::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::{Cell, CellBase, Claims, PointsTo};

pub enum FlowInsensitive {
    AddressTaken,
    Steensgaard,
    Andersen,
}

impl Analyzer for FlowInsensitive {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn analyze(&self, Task { program, log, options, .. }: Task<'_>) -> Result<Answer, NoAnswer> {
        let points_to = match self {
            Self::AddressTaken => {
                let targets: Arc<[_]> =
                    address_taken(program).into_iter().map(Cell::from).collect();
                CellBase::holders(program)
                    .map(|base| PointsTo { cell: base.into(), targets: Arc::clone(&targets) })
                    .collect()
            }
            Self::Steensgaard => steensgaard::solve(program, options.is_book(), log),
            Self::Andersen => {
                let solution = Andersen::journaled(program, log.is_some());
                log.into_iter().for_each(|log| solution.tell_of_cells(log));
                solution.cells()
            }
        };
        Ok(Claims { points_to, ..Claims::default() }.into())
    }
}
