//! The oracle for shapes: some listed graph covers the graph of the real heap.
//!
//! That graph is of the cells which the variables in scope lead to. Garbage is left out, so an analysis
//! may keep it or drop it.

use rustc_hash::FxHashSet;

use super::table::Table;
use super::{Judgement, Oracle, Violation, heap};
use crate::claims::At;
use crate::claims::shape::{SUMMARY, ShapeGraph};
use crate::concrete::{Event, Memory, Root};
use crate::{Program, words};

pub struct Shapes<'a> {
    claims: Table<'a, Vec<ShapeGraph>>,
    checks: u64,
    conclusive: bool,
}

impl<'a> Shapes<'a> {
    pub fn new(program: &Program, claims: &'a [At<Vec<ShapeGraph>>]) -> Self {
        Shapes { claims: Table::new(program, claims), checks: 0, conclusive: true }
    }
}

/// The graph of the heap, and whether it is whole. That of a very large heap lacks its far edges.
pub fn graph_of(memory: &Memory<'_>) -> (ShapeGraph, bool) {
    let (frame, function) = (memory.top(), memory.function(memory.top()));
    let root = |var| Root::Variable { frame, var };
    let cell_of = |var| {
        heap::root_behind(memory.root(root(var)), memory).filter(|_| function.is_visible(var))
    };
    let cells: Vec<_> = function.names.indices().map(cell_of).collect();
    let name =
        |cell| cells.iter().position(|it| *it == Some(cell)).map_or(SUMMARY, |first| first + 1);
    let mut graph = ShapeGraph {
        state: cells.iter().map(|cell| cell.map(name)).collect(),
        ..ShapeGraph::default()
    };
    let ((held, is_whole), mut entered) =
        (heap::reachable(memory, function.visible().map(root)), FxHashSet::default());
    for (from, (path, value)) in held {
        if let (Some(&field), Some(to)) = (path.first(), heap::root_behind(value, memory)) {
            graph.heap.insert((name(from), field, name(to)));
            graph.shared.extend((!entered.insert(to)).then(|| name(to)));
        }
    }
    (graph, is_whole)
}

impl Oracle for Shapes<'_> {
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let Event::At(point, side) = event else { return Ok(()) };
        for at in self.claims.at(point, side) {
            let (real, is_whole) = graph_of(memory);
            (self.checks, self.conclusive) = (self.checks + 1, self.conclusive && is_whole);
            if !at.claim.iter().any(|graph| graph.covers(&real)) {
                let show =
                    |graph: &ShapeGraph| graph.show(memory.program, memory.function(memory.top()));
                let claimed = words::brief(&words::set(at.claim.iter().map(show)), 600);
                return Violation::new(
                    "no listed shape graph covers the heap",
                    Some(at.place()),
                    claimed,
                    show(&real),
                );
            }
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn is_conclusive(&self) -> bool {
        self.conclusive
    }
}
