//! Null analysis, which is read off the flow-sensitive points-to graphs.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::equations::Equations;
use super::graph::Graph;
use super::transfer::Purpose;
use crate::analysis::supergraph;
use crate::analysis::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::{At, Cell, CellBase, Claims, Item, ItemSet, Property, Warning};
use crate::ir::{Function, FunctionId, Program, VarId};
use crate::support::sparse_bits::SparseBits;

pub struct Null;

impl Analyzer for Null {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let (program, equations) = (task.program, Equations::new(task, Purpose::Null));
        let facts = supergraph::solve(task, &equations)?;
        let mut last: Option<NotNull<'_>> = None;
        let sets = equations.graphs(&facts).map(|(At { point, side, claim: graph }, changed)| {
            if let Some(log) = task.log.filter(|_| equations.is_book) {
                log.solved_fact(
                    (point, side),
                    None,
                    equations.show_at(log.notation(), point, &graph),
                );
            }
            let (id, scope) = (program.points[point].function, program.function_at(point));
            let known = last.take().filter(|it| it.id == id);
            let mut now = known.unwrap_or_else(|| NotNull::new(program, id, scope, &graph));
            now.move_to(scope, &graph, &changed);
            let claim = ItemSet::among(&now.candidates, now.members.clone());
            last = Some(now);
            At { point, side, claim }
        });
        let mut warnings = Vec::new();
        for (id, node) in program.nodes.iter_enumerated() {
            equations.within(id).apply(
                &node.op,
                None,
                &mut facts[id.index()].clone(),
                &mut |pointer| {
                    warnings.push(Warning {
                        span: program.spans[pointer],
                        message: "this may be null when it is followed".into(),
                    });
                },
            );
        }
        Ok(Claims {
            sets: [(Property::NonNull, sets.collect())].into(),
            warnings,
            ..Claims::default()
        }
        .into())
    }
}

/// The variables of one function that are in scope and not null. It follows the places in turn.
struct NotNull<'a> {
    program: &'a Program,
    id: FunctionId,
    scope: &'a Function,
    candidates: Arc<[Item]>,
    members: SparseBits,
}

impl<'a> NotNull<'a> {
    fn new(program: &'a Program, id: FunctionId, scope: &'a Function, graph: &Graph) -> Self {
        let variables = scope.names.indices().map(|var| Item::from(program.variable(id, var)));
        let candidates = BTreeSet::from_iter(variables).into_iter().collect();
        let mut this = NotNull { program, id, scope, candidates, members: SparseBits::default() };
        scope.names.indices().for_each(|var| this.update(var, graph));
        this
    }

    fn move_to(&mut self, scope: &'a Function, graph: &Graph, changed: &[CellBase]) {
        let rescoped = &std::mem::replace(&mut self.scope, scope).hidden ^ &scope.hidden;
        rescoped.ones().for_each(|var| self.update(VarId::new(var), graph));
        for variable in changed.iter().filter_map(|&base| Cell::from(base).variable()) {
            if variable.function == self.id || self.program.is_global(variable) {
                self.update(variable.var, graph);
            }
        }
    }

    fn update(&mut self, var: VarId, graph: &Graph) {
        let variable = self.program.variable(self.id, var);
        if let Ok(bit) = self.candidates.binary_search(&variable.into()) {
            let is_member =
                self.scope.is_visible(var) && !graph.may_be_null(CellBase::Variable(variable));
            self.members.set(bit, is_member);
        }
    }
}
