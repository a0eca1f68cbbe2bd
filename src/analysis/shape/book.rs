//! Nielson, Nielson and Hankin's transfer functions for shape graphs.
//!
//! There a graph's H is exact, and not an upper bound. Garbage stays in the summary, and a statement that would fault
//! does what it can.

use super::graph::{Edge, FRESH, MOST_GRAPHS, Outcome, TooMany, bind, follow, into, store};
use crate::claims::shape::{Location, SUMMARY, ShapeGraph};
use crate::ir::{Expr, ExprId, FieldId, Place, Program};

pub fn assign(program: &Program, place: &Place, value: ExprId, mut graph: ShapeGraph) -> Outcome {
    let variable =
        |expr| if let Expr::Var(var) = program.exprs[expr] { Some(var.index()) } else { None };
    let holder = |place: &Place| variable(place.pointer()?);
    let (scratch, target) = (graph.state.len() - 1, place.as_var().map(|it| it.index()));
    let expr = &program.exprs[value];
    let evaluated = if let Expr::Load(source) = expr {
        // The book does `x := x.sel` through another variable, and in any other load drops the old `x` first.
        if let Some(target) = target.filter(|&it| Some(it) != holder(source)) {
            graph = bind(graph, target, None);
        }
        let from = holder(source).and_then(|it| graph.state[it]);
        match from.and_then(|from| Some((from, follow(&graph, from, source.path[0])?))) {
            Some((from, SUMMARY)) => materialise(&graph, scratch, (from, source.path[0], SUMMARY))?,
            edge => vec![bind(graph, scratch, edge.map(|(_, to)| to))],
        }
    } else {
        let fresh = matches!(expr, Expr::Alloc(..)).then_some(FRESH);
        let location = fresh.or(variable(value).and_then(|it| graph.state[it]));
        vec![bind(graph, scratch, location)]
    };
    let assigned = evaluated.into_iter().flat_map(|graph| {
        let value = graph.state[scratch];
        match (target, holder(place).and_then(|it| graph.state[it])) {
            (Some(target), _) => vec![bind(graph, target, value)],
            (None, Some(from)) => Vec::from_iter(
                without_edge(graph, from, place.path[0])
                    .map(|graph| store(graph, from, place.path[0], value)),
            ),
            (None, None) => vec![graph],
        }
    });
    Ok(assigned.map(|graph| bind(graph, scratch, None)).collect())
}

/// The book's kill of `x.sel` leaves the old target shared if it still may be. But its materialisation takes `is` to be
/// exact, and would then lose the heap in which it no longer is. So here that heap gets a graph too.
fn without_edge(
    graph: ShapeGraph,
    from: Location,
    field: FieldId,
) -> impl Iterator<Item = ShapeGraph> {
    let old = follow(&graph, from, field);
    let killed = store(graph, from, field, None);
    let unshared = old.filter(|it| killed.shared.contains(it)).map(|old| {
        let mut unshared = killed.clone();
        unshared.shared.remove(&old);
        unshared
    });
    [killed].into_iter().chain(unshared.filter(is_compatible))
}

/// Invariant 3: a field of a named location has one target.
fn has_single_targets(graph: &ShapeGraph) -> bool {
    let edges = graph.heap.iter().filter(|edge| edge.0 != SUMMARY);
    edges.clone().zip(edges.skip(1)).all(|(a, b)| (a.0, a.1) != (b.0, b.1))
}

/// Invariant 5: a named location with two edges into it is shared.
fn marks_all_sharing(graph: &ShapeGraph) -> bool {
    let is_marked =
        |to| to == SUMMARY || graph.shared.contains(&to) || into(&graph.heap, to).nth(1).is_none();
    graph.heap.iter().all(|edge| is_marked(edge.2))
}

/// The representation gives invariants 1 and 2. Invariant 4 is that a shared location has the edges for it.
fn is_compatible(graph: &ShapeGraph) -> bool {
    let can_be_shared = |&it: &Location| {
        into(&graph.heap, it).nth(1).is_some()
            || into(&graph.heap, it).any(|edge| edge.0 == SUMMARY)
    };
    has_single_targets(graph) && marks_all_sharing(graph) && graph.shared.iter().all(can_be_shared)
}

/// All the compatible graphs in which a variable names the target of `via`, and which are this one again without it.
fn materialise(graph: &ShapeGraph, variable: usize, via: Edge) -> Outcome {
    let halves = |it: Location| if it == SUMMARY { vec![SUMMARY, FRESH] } else { vec![it] };
    let sharings: &[&[Location]] = if graph.shared.contains(&SUMMARY) {
        &[&[SUMMARY], &[FRESH], &[SUMMARY, FRESH]]
    } else {
        &[&[]]
    };
    let mut graphs = Vec::from_iter(sharings.iter().map(|&sharing| {
        let shared =
            graph.shared.iter().filter(|&&it| it != SUMMARY).chain(sharing).copied().collect();
        ShapeGraph { state: graph.state.clone(), heap: [(via.0, via.1, FRESH)].into(), shared }
    }));
    for &(from, field, to) in graph.heap.iter().filter(|&&edge| edge != via) {
        let sources = halves(from).into_iter();
        let edges = Vec::from_iter(
            sources.flat_map(|from| halves(to).into_iter().map(move |to| (from, field, to))),
        );
        let edges = &edges;
        // Each subset that is not empty gives the old edge back.
        let extended = graphs.iter().flat_map(|graph| {
            (1..1 << edges.len()).map(move |subset: usize| {
                let mut graph = graph.clone();
                graph.heap.extend(
                    (0..edges.len()).filter(|it| subset >> it & 1 == 1).map(|it| edges[it]),
                );
                graph
            })
        });
        graphs = extended.filter(|it| has_single_targets(it) && marks_all_sharing(it)).collect();
        if graphs.len() > 8 * MOST_GRAPHS {
            return Err(TooMany);
        }
    }
    Ok(graphs
        .into_iter()
        .filter(is_compatible)
        .map(|graph| bind(graph, variable, Some(FRESH)))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The summary is entered from y, and leads to itself by one selector and to z by another. The new cell may have or
    /// share the first edge in three ways, and either it or the rest has the second.
    #[test]
    fn the_books_example_of_materialisation_has_six_graphs() {
        let ([y, z], [sel, sel1, sel2]) = ([2, 3], [0, 1, 2].map(FieldId::new));
        let heap = [(y, sel, SUMMARY), (SUMMARY, sel1, SUMMARY), (SUMMARY, sel2, z)].into();
        let graph =
            ShapeGraph { state: vec![None, Some(y), Some(z)], heap, ..ShapeGraph::default() };
        let graphs = materialise(&graph, 0, (y, sel, SUMMARY)).ok().unwrap();
        assert_eq!(graphs.len(), 6);
        assert!(
            graphs
                .into_iter()
                .all(|it| it.heap.contains(&(y, sel, 1)) && bind(it, 0, None) == graph)
        );
    }
}
