//! What the heap operations do to one shape graph.
//!
//! S is exact: a variable is in it just if it holds a pointer. H and is are upper bounds, so any field
//! may also hold no pointer. Every operation leaves the graph compatible: the representation gives
//! invariants 1 and 2, and [`normalised`] restores 4.

use std::collections::BTreeSet;

use crate::claims::shape::{Location, SUMMARY, ShapeGraph};
use crate::ir::FieldId;

pub type Edge = (Location, FieldId, Location);

/// A location that no graph has, to be named by [`normalised`].
pub const FRESH: Location = usize::MAX;

/// There are more graphs than the analysis will keep.
pub struct TooMany;

pub type Outcome = Result<Vec<ShapeGraph>, TooMany>;

pub const MOST_GRAPHS: usize = 400;

/// The graph whose variables are these of another.
pub fn select(graph: &ShapeGraph, sources: impl Iterator<Item = Option<usize>>) -> ShapeGraph {
    let state = sources.map(|source| graph.state[source?]).collect();
    normalised(ShapeGraph { state, heap: graph.heap.clone(), shared: graph.shared.clone() })
}

pub fn bind(mut graph: ShapeGraph, variable: usize, location: Option<Location>) -> ShapeGraph {
    graph.state[variable] = location;
    normalised(graph)
}

/// Gives each location its proper name, which merges those without a variable into the summary.
pub fn normalised(graph: ShapeGraph) -> ShapeGraph {
    let name = |location| {
        graph.state.iter().position(|it| *it == Some(location)).map_or(SUMMARY, |first| first + 1)
    };
    let heap: BTreeSet<_> =
        graph.heap.iter().map(|&(from, field, to)| (name(from), field, name(to))).collect();
    let can_be_shared = |&location: &Location| {
        into(&heap, location).nth(1).is_some()
            || into(&heap, location).any(|edge| edge.0 == SUMMARY)
    };
    let shared = graph.shared.iter().map(|&it| name(it)).filter(can_be_shared).collect();
    ShapeGraph { state: graph.state.iter().map(|it| it.map(name)).collect(), heap, shared }
}

/// Drops the summary if nothing leads to it. That is right only if no other frame has variables.
pub fn without_garbage(mut graph: ShapeGraph) -> ShapeGraph {
    if into(&graph.heap, SUMMARY).any(|edge| edge.0 != SUMMARY) {
        return graph;
    }
    graph.heap.retain(|edge| edge.0 != SUMMARY);
    normalised(graph)
}

pub fn into(heap: &BTreeSet<Edge>, location: Location) -> impl Iterator<Item = Edge> {
    heap.iter().copied().filter(move |edge| edge.2 == location)
}

pub fn follow(graph: &ShapeGraph, from: Location, field: FieldId) -> Option<Location> {
    graph.heap.iter().find(|edge| (edge.0, edge.1) == (from, field)).map(|edge| edge.2)
}

/// `from.field := to`, where `to` may be no pointer.
pub fn store(
    mut graph: ShapeGraph,
    from: Location,
    field: FieldId,
    to: Option<Location>,
) -> ShapeGraph {
    graph.heap.retain(|edge| (edge.0, edge.1) != (from, field));
    graph = normalised(graph);
    if let Some(to) = to {
        graph.shared.extend(into(&graph.heap, to).next().map(|_| to));
        graph.heap.insert((from, field, to));
    }
    graph
}

/// `variable := from.field`.
pub fn load(
    graph: ShapeGraph,
    variable: usize,
    from: Location,
    field: FieldId,
) -> Result<Vec<ShapeGraph>, TooMany> {
    let mut graphs = match follow(&graph, from, field) {
        None => Vec::new(),
        Some(SUMMARY) => materialise(&graph, variable, Some((from, field, SUMMARY)))?,
        Some(named) => vec![bind(graph.clone(), variable, Some(named))],
    };
    graphs.push(bind(store(graph, from, field, None), variable, None));
    Ok(graphs)
}

/// The ways in which a variable can name one cell of the summary: the target of `via`, or any.
pub fn materialise(
    graph: &ShapeGraph,
    variable: usize,
    via: Option<Edge>,
) -> Result<Vec<ShapeGraph>, TooMany> {
    let is_shared = graph.shared.contains(&SUMMARY);
    let mut start = graph.clone();
    start.shared.extend(is_shared.then_some(FRESH));
    let redirect = |graph: &mut ShapeGraph, edge: Edge| {
        graph.heap.retain(|it| *it != edge || edge.0 == SUMMARY);
        graph.heap.insert((edge.0, edge.1, FRESH));
    };
    via.into_iter().for_each(|edge| redirect(&mut start, edge));
    let may_enter = |graph: &ShapeGraph| is_shared || into(&graph.heap, FRESH).next().is_none();

    // Each step offers every graph so far some alternatives.
    let mut graphs = vec![start];
    let mut branch = |alternatives: &dyn Fn(ShapeGraph) -> Vec<ShapeGraph>| {
        graphs = std::mem::take(&mut graphs).into_iter().flat_map(alternatives).collect();
        if graphs.len() > MOST_GRAPHS { Err(TooMany) } else { Ok(()) }
    };
    for edge in into(&graph.heap, SUMMARY).filter(|&edge| Some(edge) != via) {
        branch(&|graph| {
            let mut entered = Some(graph.clone()).filter(may_enter);
            entered.iter_mut().for_each(|graph| redirect(graph, edge));
            // An edge from the summary to a shared cell excludes nothing, so it covers its absence.
            entered.into_iter().chain((!is_shared || edge.0 != SUMMARY).then_some(graph)).collect()
        })?;
    }
    let outgoing: Vec<_> = graph.heap.iter().copied().filter(|edge| edge.0 == SUMMARY).collect();
    for edges in outgoing.chunk_by(|a, b| a.1 == b.1) {
        let (field, loops) = (edges[0].1, edges[0].2 == SUMMARY);
        branch(&|graph| {
            let targets = edges
                .iter()
                .map(|edge| edge.2)
                .chain((loops && may_enter(&graph)).then_some(FRESH));
            let linked = targets.filter_map(|to| {
                let mut graph = graph.clone();
                // The one edge into an unshared cell can come from the new cell or from the summary.
                let is_free = to == SUMMARY
                    || to == FRESH
                    || graph.shared.contains(&to)
                    || graph.heap.remove(&(SUMMARY, field, to));
                graph.heap.insert((FRESH, field, to));
                is_free.then_some(graph)
            });
            linked.collect::<Vec<_>>().into_iter().chain((!loops).then_some(graph)).collect()
        })?;
    }
    Ok(graphs.into_iter().map(|graph| bind(graph, variable, Some(FRESH))).collect())
}
