//! The oracle for shapes: some listed graph covers the graph of the real heap.
//!
//! That graph is of the cells which the variables in scope lead to. Garbage is left out, so an analysis
//! may keep it or drop it.

use rustc_hash::FxHashSet;

use super::by_place::ByPlace;
use super::{Interest, Judgement, Notes, Oracle, Violation, heap};
use crate::analysis::Reason;
use crate::claims::possible::{ClaimKind, Entity};
use crate::claims::shape::{SUMMARY, ShapeGraph};
use crate::concrete::{Event, Memory, Root};
use crate::support::text;

pub struct Shapes<'a> {
    pub claims: ByPlace<'a, Vec<ShapeGraph>>,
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
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let Event::At(point, side) = event else { return Ok(()) };
        for at in self.claims.at(point, side) {
            let (real, is_whole) = graph_of(memory);
            (notes.checks, notes.is_conclusive) =
                (notes.checks + 1, notes.is_conclusive && is_whole);
            notes.saw(Some(at.place()), ClaimKind::Shapes, || {
                [Entity::Whole, Entity::Graph(real.clone())]
            });
            if !at.claim.iter().any(|graph| graph.covers(&real)) {
                let show =
                    |graph: &ShapeGraph| graph.show(memory.program, memory.function(memory.top()));
                let claimed = text::brief(&text::set(at.claim.iter().map(show)), 600);
                let reason = Reason::UncoveredHeap;
                return Violation::new(reason, Some(at.place()), claimed, show(&real));
            }
        }
        Ok(())
    }
}
