//! The flow graph of a whole program, with one context for each function and an unknown before each node.

use super::Effects;
use crate::ir::{Call, FunctionId, NodeId, Op, Program};
use crate::lattice::JoinSemilattice;
use crate::solver::{self, Edge, Flow, Graph, Iteration, System};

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
pub fn solve<S: System>(system: &S) -> Vec<S::Fact> {
    let mut facts = vec![S::Fact::bottom(); system.graph().unknowns()];
    solver::iterate(system, Iteration::Worklist, &mut facts, &mut |_, _, _, _| {})
        .expect("its patience has no end");
    facts
}
