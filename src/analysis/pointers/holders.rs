//! Numbers for all that an edge of a points-to graph can start from.

use index_vec::IndexVec;

use crate::claims::CellBase;
use crate::ir::{FunctionId, Program, VarId, Variable};

/// Each variable and temporary, each allocation site and each function, in ascending order.
pub struct Holders {
    pub all: Vec<CellBase>,
    /// The number of each function's first variable.
    starts: IndexVec<FunctionId, usize>,
    sites: usize,
    functions: usize,
}

impl Holders {
    pub fn of(program: &Program) -> Holders {
        let (mut all, mut starts) = (Vec::new(), IndexVec::new());
        for (function, body) in program.functions.iter_enumerated() {
            let own = (0..body.width).map(|var| program.variable(function, VarId::new(var)));
            let own = Vec::from_iter(own.filter(|it| it.function == function));
            // The globals come first, and belong to one function alone.
            starts.push(all.len().wrapping_sub(body.width - own.len()));
            all.extend(own.into_iter().map(CellBase::Variable));
        }
        let sites = all.len();
        all.extend(program.allocs.indices().map(CellBase::Alloc));
        let functions = all.len();
        all.extend(program.functions.indices().map(CellBase::Function));
        Holders { all, starts, sites, functions }
    }

    pub fn number(&self, base: CellBase) -> usize {
        match base {
            CellBase::Variable(Variable { function, var }) => {
                self.starts[function].wrapping_add(var.index())
            }
            CellBase::Alloc(site) => self.sites + site.index(),
            CellBase::Function(function) => self.functions + function.index(),
        }
    }
}
