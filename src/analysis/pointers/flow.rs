//! Flow-sensitive points-to analysis, and the null analysis that is read off it.
//!
//! One graph covers the whole memory, and each function has one context. A return takes from the callee
//! only what the call may have written, so callers do not see each other's variables.

use std::collections::BTreeSet;

use super::graph::{Graph, Path, Transfer, cell};
use crate::analysis::andersen::Andersen;
use crate::analysis::supergraph::{self, Passage};
use crate::analysis::{Analyzer, Answer, Effects, NoAnswer, Task};
use crate::claims::{At, CellBase, Claims, Item, PointsTo, Property, Warning};
use crate::ir::{Call, FunctionId, NodeId, PointId, Program, Side, VarId};
use crate::lattice::JoinSemilattice;
use crate::solver::{self, Edge, System};

pub struct FlowPointsTo;

impl Analyzer for FlowPointsTo {
    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let (equations, cells) = (Equations::new(task), Andersen::solve(task.program).cells());
        let facts = supergraph::solve(&equations);
        let mut points_to_at = Vec::new();
        for (point, side) in task.program.places() {
            let graph = equations.at(point, side, &facts);
            let claims = cells
                .chunk_by(|a, b| a.cell.base == b.cell.base)
                .flat_map(|family| restate(&graph, family));
            points_to_at.extend(claims.map(|claim| At { point, side, claim }));
        }
        Ok(Claims { points_to_at, ..Claims::default() }.into())
    }
}

/// The graph's edges out of one variable or site, as claims about the cells that Andersen's analysis has.
fn restate(graph: &Graph, family: &[PointsTo]) -> Vec<PointsTo> {
    let mut targets = vec![BTreeSet::new(); family.len()];
    for (path, target) in graph.edges(family[0].cell.base) {
        let Some(target) = target else { continue };
        let (is_exact, target) = (!path.deep && !target.1.deep, cell(target));
        let nearest = family.iter().rposition(|it| path.fields.starts_with(&it.cell.path));
        for (index, bound) in family.iter().enumerate() {
            let is_below = path.deep && bound.cell.path.starts_with(&path.fields);
            if Some(index) != nearest && !is_below {
                continue;
            }
            if is_exact {
                targets[index].insert(target.clone());
            } else {
                // Which of the fields below either end are meant is known only to Andersen's analysis.
                let meant =
                    bound.targets.iter().filter(|it| it.covers(&target) || target.covers(it));
                targets[index].extend(meant.cloned());
            }
        }
    }
    family
        .iter()
        .zip(targets)
        .map(|(it, targets)| PointsTo { cell: it.cell.clone(), targets: Vec::from_iter(targets) })
        .collect()
}

pub struct Null;

impl Analyzer for Null {
    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let (program, equations) = (task.program, Equations::new(task));
        let facts = supergraph::solve(&equations);
        let sets = program.places().map(|(point, side)| {
            let (graph, function) =
                (equations.at(point, side, &facts), program.points[point].function);
            let may_be_null = |it| {
                graph
                    .edges(CellBase::Variable(it))
                    .any(|(path, to)| path.fields.is_empty() && to.is_none())
            };
            let variables =
                program.function_at(point).visible().map(|var| program.variable(function, var));
            let claim = variables.filter(|&it| !may_be_null(it)).map(Item::from).collect();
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

struct Equations<'a> {
    program: &'a Program,
    effects: &'a Effects,
    graph: solver::Graph<Passage<'a>>,
    starts: Vec<usize>,
}

impl<'a> Equations<'a> {
    fn new(task: Task<'a>) -> Self {
        let (program, effects) = (task.program, &**task.effects());
        Equations {
            program,
            effects,
            graph: supergraph::of(program, effects),
            starts: supergraph::starts(program),
        }
    }

    fn within(&self, node: NodeId) -> Transfer<'a> {
        Transfer {
            program: self.program,
            effects: self.effects,
            function: self.program.owner(node),
        }
    }

    fn at(&self, point: PointId, side: Side, facts: &[Graph]) -> Graph {
        let point = &self.program.points[point];
        match side {
            Side::Entry => facts[point.first.index()].clone(),
            Side::Exit => self.across(point.last, None, facts[point.last.index()].clone()),
        }
    }

    fn across(&self, node: NodeId, outcome: Option<bool>, mut graph: Graph) -> Graph {
        self.within(node).apply(&self.program.nodes[node].op, outcome, &mut graph, &mut |_| {});
        graph
    }

    fn is_temporary(&self, base: CellBase) -> bool {
        matches!(base, CellBase::Variable(it) if self.program.functions[it.function].is_temporary(it.var))
    }

    fn enter(&self, node: NodeId, call: &Call, callee: FunctionId, mut graph: Graph) -> Graph {
        let (outer, function) = (self.within(node), &self.program.functions[callee]);
        outer.value(call.callee, &mut graph, &mut |_| {});
        let args: Vec<_> =
            call.args.iter().map(|&arg| outer.value(arg, &mut graph, &mut |_| {})).collect();
        let is_stale = |base| {
            matches!(base, CellBase::Variable(it) if it.function == callee && !self.program.is_global(it))
                && !self.effects.recursive[callee]
        };
        graph.retain(|holder, _, _| !self.is_temporary(holder) && !is_stale(holder));
        for (param, value) in function.params.clone().zip(&args) {
            let param = Transfer { function: callee, ..outer }.variable(VarId::new(param));
            outer.store(value, param, &Path::default(), &mut graph);
        }
        graph
    }

    fn leave(
        &self,
        node: NodeId,
        call: &Call,
        callee: FunctionId,
        mut exit: Graph,
        mut before: Graph,
    ) -> Graph {
        if exit.is_bottom() || before.is_bottom() {
            return Graph::bottom();
        }
        let (outer, last) = (self.within(node), self.program.functions[callee].exit);
        let result = self.program.nodes[last]
            .op
            .operands()
            .first()
            .map(|&it| self.within(last).value(it, &mut exit, &mut |_| {}));
        let is_written = |base| match base {
            CellBase::Variable(variable) => self.effects.writes[callee].contains(&variable),
            CellBase::Alloc(_) | CellBase::Function(_) => true,
        };
        exit.retain(|holder, _, _| is_written(holder));
        before.retain(|holder, _, _| !is_written(holder) && holder != outer.variable(call.result));
        outer.store(
            &result.unwrap_or_default(),
            outer.variable(call.result),
            &Path::default(),
            &mut before,
        );
        before.join(&exit)
    }
}

impl<'a> System for Equations<'a> {
    type Fact = Graph;
    type Label = Passage<'a>;

    fn graph(&self) -> &solver::Graph<Passage<'a>> {
        &self.graph
    }

    fn initial(&self, unknown: usize) -> Option<Graph> {
        self.starts.binary_search(&unknown).ok().map(|_| {
            let mut graph = Graph(Some(BTreeSet::new()));
            self.program.initializers.iter().for_each(|op| {
                self.within(NodeId::new(unknown)).apply(op, None, &mut graph, &mut |_| {})
            });
            graph
        })
    }

    fn transfer(&self, edge: &Edge<Passage<'a>>, source: &Graph, at_call: Option<&Graph>) -> Graph {
        match edge.label {
            Passage::Across(node, outcome) => self.across(node, outcome, source.clone()),
            Passage::Into(node, call, callee) => self.enter(node, call, callee, source.clone()),
            Passage::OutOf(node, call, callee) => self.leave(
                node,
                call,
                callee,
                source.clone(),
                at_call.expect("a return has its call").clone(),
            ),
        }
    }
}
