//! Pointer analyses. The flow-insensitive ones are each at least as precise as the one before:
//! address-taken, Steensgaard's, Andersen's.

pub mod escape;
pub mod flow;
mod graph;
mod steensgaard;

use super::andersen::Andersen;
use super::cells::{address_taken, holders_of_bytes};
use super::{Analyzer, Answer, NoAnswer, Task};
use crate::claims::{Cell, CellBase, Claims, PointsTo};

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
