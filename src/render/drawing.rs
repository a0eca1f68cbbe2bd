//! Graphs to be drawn: points-to graphs and shape graphs.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::cfg::quoted;
use crate::claims::shape::{SUMMARY, ShapeGraph};
use crate::claims::{Claims, PointsTo};
use crate::ir::{PointId, Program, Side};

#[derive(Default)]
pub struct Drawing {
    pub title: String,
    pub place: Option<(PointId, Side)>,
    pub nodes: Vec<(String, Look)>,
    pub edges: Vec<(usize, usize, String)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Plain,
    /// It stands for many cells.
    Summary,
    /// It is shared, or is where something went wrong.
    Marked,
}

/// The graphs in an answer that have anything to show.
pub fn of_claims(program: &Program, claims: &Claims) -> Vec<Drawing> {
    let at = |(point, side)| Drawing {
        title: format!("{side} of {}", program.point_name(point)),
        place: Some((point, side)),
        ..Drawing::default()
    };
    let mut all = vec![
        Drawing { title: "points-to".into(), ..Drawing::default() }
            .points_to(program, &claims.points_to),
    ];
    for here in claims.points_to_at.chunk_by(|a, b| a.place() == b.place()) {
        all.push(
            at(here[0].place()).points_to(program, here.iter().flat_map(|it| it.claim.iter())),
        );
    }
    for graphs in &claims.shapes {
        all.extend(
            graphs.claim.iter().map(|graph| at(graphs.place()).shape(program, graphs.point, graph)),
        );
    }
    all.retain(|drawing| !drawing.nodes.is_empty());
    all
}

impl Drawing {
    fn points_to<'a>(
        mut self,
        program: &Program,
        claims: impl IntoIterator<Item = &'a PointsTo>,
    ) -> Drawing {
        let mut numbers = BTreeMap::new();
        for (from, to) in claims
            .into_iter()
            .flat_map(|it| it.targets.iter().map(move |target| (&it.cell, target)))
        {
            let [from, to] = [from, to].map(|cell| {
                *numbers.entry(cell).or_insert_with(|| {
                    self.nodes.push((cell.name(program), Look::Plain));
                    self.nodes.len() - 1
                })
            });
            self.edges.push((from, to, String::new()));
        }
        self
    }

    fn shape(self, program: &Program, point: PointId, graph: &ShapeGraph) -> Drawing {
        let locations = Vec::from_iter(graph.locations());
        let nodes = locations.iter().map(|&location| {
            let label = graph.label(program.function_at(point), location);
            match location {
                _ if graph.shared.contains(&location) => (format!("{label}, shared"), Look::Marked),
                SUMMARY => (label, Look::Summary),
                _ => (label, Look::Plain),
            }
        });
        let number = |location| locations.partition_point(|&it| it < location);
        let edges = graph
            .heap
            .iter()
            .map(|&(from, field, to)| (number(from), number(to), program.fields[field].clone()));
        Drawing { nodes: nodes.collect(), edges: edges.collect(), ..self }
    }
}

pub fn dot(drawings: &[Drawing]) -> String {
    let mut dot =
        String::from("digraph {\n  rankdir=LR;\n  node [shape=box, fontname=monospace];\n");
    for (graph, drawing) in drawings.iter().enumerate() {
        let _ =
            writeln!(dot, "  subgraph cluster_{graph} {{\n    label={};", quoted(&drawing.title));
        for (node, (label, look)) in drawing.nodes.iter().enumerate() {
            let style = match look {
                Look::Plain => "",
                Look::Summary => ", style=dashed",
                Look::Marked => ", peripheries=2",
            };
            let _ = writeln!(dot, "    g{graph}n{node} [label={}{style}];", quoted(label));
        }
        for (from, to, label) in &drawing.edges {
            let _ =
                writeln!(dot, "    g{graph}n{from} -> g{graph}n{to} [label={}];", quoted(label));
        }
        dot.push_str("  }\n");
    }
    dot + "}\n"
}
