//! Cells: the names that pointer analyses give to locations.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::ir::{AllocId, FieldId, FunctionId, Program, VarId, Variable};
use crate::support::shared_vec::SharedVec;

/// A variable in all its activations, all that one site allocates, or a field of either. As a target
/// it may also be a function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    pub base: CellBase,
    pub path: Fields,
}

pub type Fields = SmallVec<[FieldId; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CellBase {
    Variable(Variable),
    Alloc(AllocId),
    Function(FunctionId),
}

impl From<CellBase> for Cell {
    fn from(base: CellBase) -> Cell {
        Cell { base, path: Fields::new() }
    }
}

impl Cell {
    /// The cell that is these fields below this one.
    pub fn below(&self, fields: &[FieldId]) -> Cell {
        Cell { base: self.base, path: self.path.iter().chain(fields).copied().collect() }
    }

    /// Whether the other cell is this one, or a field below it.
    pub fn covers(&self, other: &Cell) -> bool {
        self.base == other.base && (self.path.is_empty() || other.path.starts_with(&self.path))
    }

    /// `main.p`, `alloc@3:9`, `main.r.f`, or a function's name.
    pub fn name(&self, program: &Program) -> String {
        let base = match self.base {
            CellBase::Variable(it) => {
                let owner = program.main().filter(|_| program.is_global(it)).unwrap_or(it.function);
                let (function, name) = (&program.functions[owner], program.name_of(it));
                let earlier = namesakes(function, name).take_while(|&var| var < it.var).count();
                format!("{}.{name}{}", function.name, "'".repeat(earlier))
            }
            CellBase::Alloc(site) => format!("alloc@{}", program.allocs[site]),
            CellBase::Function(function) => program.functions[function].name.clone(),
        };
        self.path.iter().fold(base, |name, &field| format!("{name}.{}", program.fields[field]))
    }

    /// In C, the variable that a cell's name means. Each further one of one name in a function has one more `'`.
    pub fn variable_named(function: &Function, name: &str) -> Option<VarId> {
        let stem = name.trim_end_matches('\'');
        namesakes(function, stem).nth(name.len() - stem.len())
    }

    /// The variable that it is, or is a field of.
    pub fn variable(&self) -> Option<Variable> {
        if let CellBase::Variable(variable) = self.base { Some(variable) } else { None }
    }
}

use crate::ir::Function;

fn namesakes(function: &Function, name: &str) -> impl Iterator<Item = VarId> {
    function
        .declarations
        .iter()
        .flat_map(|_| function.names.indices())
        .filter(move |&var| function.names[var] == name)
}

/// All that a cell may point to. It also speaks for the fields below it that have no claim of their own.
#[derive(Clone, Debug, PartialEq)]
pub struct PointsTo {
    pub cell: Cell,
    pub targets: Arc<[Cell]>,
}

/// The claims about some cells at one place, in the order of the cells. Places share those that they have in common.
#[derive(Clone, Debug)]
pub struct PointsToGraph(pub SharedVec<PointsTo>);

impl PointsToGraph {
    pub fn iter(&self) -> impl Iterator<Item = &PointsTo> {
        self.0.iter()
    }

    /// The claims about one variable or site, and its fields.
    pub fn about(&self, base: CellBase) -> impl Iterator<Item = &PointsTo> {
        let (mut low, mut high) = (0, self.0.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) =
                if self.0[middle].cell.base < base { (middle + 1, high) } else { (low, middle) };
        }
        (low..self.0.len()).map(|nth| &self.0[nth]).take_while(move |it| it.cell.base == base)
    }
}

impl CellBase {
    /// Every variable and allocation site.
    pub fn holders(program: &Program) -> impl Iterator<Item = CellBase> {
        let variables = program.functions.iter_enumerated().flat_map(move |(id, function)| {
            let own = function.names.indices().map(move |var| program.variable(id, var));
            own.filter(move |variable| variable.function == id)
        });
        variables.map(CellBase::Variable).chain(program.allocs.indices().map(CellBase::Alloc))
    }
}
