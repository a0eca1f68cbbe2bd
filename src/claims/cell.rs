//! Cells: the names that pointer analyses give to locations.

use crate::ir::{AllocId, FieldId, FunctionId, Variable};

/// A variable in all its activations, all that one site allocates, or a field of either. As a target
/// it may also be a function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    pub base: CellBase,
    pub path: Vec<FieldId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CellBase {
    Variable(Variable),
    Alloc(AllocId),
    Function(FunctionId),
}

impl From<CellBase> for Cell {
    fn from(base: CellBase) -> Cell {
        Cell { base, path: Vec::new() }
    }
}

impl Cell {
    /// The variable that it is, or is a field of.
    pub fn variable(&self) -> Option<Variable> {
        if let CellBase::Variable(variable) = self.base { Some(variable) } else { None }
    }
}
