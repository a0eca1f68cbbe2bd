//! The flow graph of a whole program, with one context for each function and an unknown before each node.

use super::solving::Equations;
use super::{Effects, NoAnswer, Task};
use crate::ir::{Call, FunctionId, NodeId, Op, PointId, Program, Side};
use crate::lattice::JoinSemilattice;
use crate::solver::{Edge, Flow, Graph};

#[derive(Clone, Copy)]
pub enum Passage<'a> {
    /// A node that is no call. After a test, with this outcome.
    Across(NodeId, Option<bool>),
    Into(NodeId, &'a Call, FunctionId),
    OutOf(NodeId, &'a Call, FunctionId),
}

pub fn of<'a>(program: &'a Program, effects: &Effects) -> Graph<Passage<'a>> {
    let mut edges = Vec::new();
    let mut add = |from: NodeId, to: NodeId, kind, label| {
        edges.push(Edge { from: from.index(), to: to.index(), kind, label })
    };
    for (id, node) in program.nodes.iter_enumerated() {
        for (index, &next) in node.next.iter().enumerate() {
            let Op::Call(call) = &node.op else {
                add(
                    id,
                    next,
                    Flow::Plain,
                    Passage::Across(id, matches!(node.op, Op::Branch(_)).then_some(index == 0)),
                );
                continue;
            };
            for &callee in &effects.callees[call.site] {
                let body = &program.functions[callee];
                add(id, body.entry, Flow::Call, Passage::Into(id, call, callee));
                add(
                    body.exit,
                    next,
                    Flow::Return { call: id.index() },
                    Passage::OutOf(id, call, callee),
                );
            }
        }
    }
    Graph::new(program.nodes.len(), edges)
}

/// The unknowns where runs start, ascending.
pub fn starts(program: &Program) -> Vec<usize> {
    program.entries().into_iter().map(|entry| program.functions[entry].entry.index()).collect()
}

/// The least solution of a system over a finite lattice.
pub fn solve<E: Equations>(task: Task<'_>, equations: &E) -> Result<Vec<E::Fact>, NoAnswer> {
    let mut facts = vec![E::Fact::bottom(); equations.graph().unknowns()];
    task.solve(equations, &mut facts).map(|()| facts)
}

/// The entry of a point, if the unknown is before its first node.
pub fn place(program: &Program, unknown: usize) -> Option<(PointId, Side)> {
    let node = NodeId::new(unknown);
    program.nodes[node]
        .point
        .filter(|_| program.starts_point(node))
        .map(|point| (point, Side::Entry))
}
