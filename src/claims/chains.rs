//! Claims that link reads to writes.

use crate::ir::{PointId, Program, VarId};

/// The writes that a point's reads of a variable may get their value from.
#[derive(Clone, Debug)]
pub struct Chain {
    pub point: PointId,
    pub var: VarId,
    pub definitions: Vec<Option<PointId>>,
}

#[derive(Debug, Default)]
pub struct Chains {
    pub listed: Vec<Chain>,
    /// Whether each other variable that a point can name has the empty chain there, and so is not read. The listed
    /// chains are then in ascending order.
    pub is_complete: bool,
}

impl Chains {
    pub fn is_empty(&self) -> bool {
        self.listed.is_empty() && !self.is_complete
    }

    /// The listed chains, with the empty ones among them.
    pub fn all(&self, program: &Program) -> Vec<Chain> {
        if !self.is_complete {
            return self.listed.clone();
        }
        let points = program.points.indices();
        let uses = points
            .flat_map(|point| program.function_at(point).visible().map(move |var| (point, var)));
        let mut listed = self.listed.iter().peekable();
        let chain = |(point, var)| {
            let known = listed.next_if(|it| (it.point, it.var) == (point, var));
            known.cloned().unwrap_or(Chain { point, var, definitions: Vec::new() })
        };
        uses.map(chain).collect()
    }
}
