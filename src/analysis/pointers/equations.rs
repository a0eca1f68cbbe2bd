//! The equations of flow-sensitive points-to analysis.
//!
//! One graph covers the whole memory, and each function has one context. A return takes from the callee
//! only what the call may have written, so callers do not see each other's variables.

use super::graph::{Graph, Path};
use super::transfer::{Purpose, Transfer};
use crate::analysis::supergraph::{self, Passage};
use crate::analysis::{Effects, Task};
use crate::claims::{At, CellBase};
use crate::ir::{Call, FunctionId, NodeId, PointId, Program, Side, VarId};
use crate::lattice::JoinSemilattice;
use crate::solver::{self, Edge, System};

pub struct Equations<'a> {
    pub program: &'a Program,
    effects: &'a Effects,
    pub purpose: Purpose,
    pub is_book: bool,
    graph: solver::Graph<Passage<'a>>,
    starts: Vec<usize>,
    empty: Graph,
}

impl<'a> Equations<'a> {
    pub fn new(task: Task<'a>, purpose: Purpose) -> Self {
        let (program, effects) = (task.program, &**task.effects());
        Equations {
            program,
            effects,
            purpose,
            is_book: task.options.is_book(),
            graph: supergraph::of(program, effects),
            starts: supergraph::starts(program),
            empty: Graph::empty(program),
        }
    }

    pub fn within(&self, node: NodeId) -> Transfer<'a> {
        Transfer {
            program: self.program,
            effects: self.effects,
            book: self.is_book.then_some(self.purpose),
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

    /// The graph at each place in text order, with the holders whose edges differ from those at the place before. Where no
    /// run comes, and before the first place, it is the empty graph.
    pub fn graphs(&self, facts: &[Graph]) -> impl Iterator<Item = (At<Graph>, Vec<CellBase>)> {
        let mut last = self.empty.clone();
        self.program.places().map(move |(point, side)| {
            let graph = Some(self.at(point, side, facts)).filter(|it| !it.is_bottom());
            let claim = graph.unwrap_or_else(|| self.empty.clone());
            let changed = std::mem::replace(&mut last, claim.clone()).differences(&claim);
            (At { point, side, claim }, changed)
        })
    }

    fn across(&self, node: NodeId, outcome: Option<bool>, mut graph: Graph) -> Graph {
        self.within(node).apply(&self.program.nodes[node].op, outcome, &mut graph, &mut |_| {});
        graph
    }

    fn enter(&self, node: NodeId, call: &Call, callee: FunctionId, mut graph: Graph) -> Graph {
        let (outer, function) = (self.within(node), &self.program.functions[callee]);
        outer.value(call.callee, &mut graph, &mut |_| {});
        let args: Vec<_> =
            call.args.iter().map(|&arg| outer.value(arg, &mut graph, &mut |_| {})).collect();
        // No temporary but the caller's has an edge, since they are dropped here at each call.
        let caller = &self.program.functions[outer.function];
        graph.clear_variables(outer.function, caller.names.len()..caller.width);
        if !self.effects.recursive[callee] {
            graph.clear_variables(callee, function.params.start..function.width);
        }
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
        before: &Graph,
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
        let (mut after, holder) = (before.mixed(&exit, is_written), outer.variable(call.result));
        if !is_written(holder) {
            after.retain(holder, |_, _| false);
        }
        outer.store(&result.unwrap_or_default(), holder, &Path::default(), &mut after);
        after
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
            let mut graph = self.empty.clone();
            self.program.initializers.iter().for_each(|op| {
                self.within(NodeId::new(unknown)).apply(op, None, &mut graph, &mut |_| {})
            });
            graph
        })
    }

    fn size(&self, graph: &Graph) -> usize {
        graph.count_edges()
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
                at_call.expect("a return has its call"),
            ),
        }
    }
}
