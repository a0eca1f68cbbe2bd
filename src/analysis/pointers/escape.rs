//! Escape analysis. A call can reach only what its arguments lead to. So the address of one of its
//! variables outlives it only if it is returned, or stored in something that the arguments or the
//! result lead to.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::andersen::Andersen;
use crate::analysis::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::{Cell, CellBase, Claims};
use crate::ir::VarId;
use crate::syntax::Language;

pub struct Escape;

impl Analyzer for Escape {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn languages(&self) -> &'static [Language] {
        &[Language::Tip]
    }

    fn analyze(&self, Task { program, .. }: Task<'_>) -> Result<Answer, NoAnswer> {
        let solution = Andersen::solve(program);
        let mut graph = BTreeMap::<_, BTreeSet<_>>::new();
        for claim in solution.cells() {
            graph
                .entry(claim.cell.base)
                .or_default()
                .extend(claim.targets.iter().map(|it| it.base));
        }
        let held_in = |base| graph.get(&base).into_iter().flatten().copied();
        let mut escapes = Vec::new();
        for (id, function) in
            program.functions.iter_enumerated().filter(|(_, it)| !it.address_taken.is_empty())
        {
            let cell = |var| CellBase::Variable(program.variable(id, var));
            let mut kept: BTreeSet<_> = solution.returned_by(id).iter().map(|it| it.base).collect();
            let given = function.params.clone().flat_map(|param| held_in(cell(VarId::new(param))));
            let mut open: Vec<_> = given.chain(kept.iter().copied()).collect();
            while let Some(base) = open.pop() {
                open.extend(held_in(base).filter(|&target| kept.insert(target)));
            }
            let addressed = function.address_taken.iter().map(|&var| cell(var));
            escapes.extend(addressed.filter(|it| kept.contains(it)).map(Cell::from));
        }
        Ok(Claims { escapes: vec![escapes], ..Claims::default() }.into())
    }
}
