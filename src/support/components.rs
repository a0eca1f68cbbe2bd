//! The strongly connected components of a graph.

use index_vec::{Idx, IndexVec, index_vec};

/// Each component comes after all that it leads to. Apart from that, higher vertices come first.
pub fn sinks_first<V: Idx>(edges: &IndexVec<V, Vec<V>>) -> Vec<Vec<V>> {
    // Kosaraju's algorithm: finishing times in the reversed graph, and then searches from the latest.
    let mut reversed: IndexVec<V, _> = index_vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter_enumerated() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    let mut is_pending: IndexVec<V, _> = index_vec![false; edges.len()];
    let mut finished = Vec::new();
    let mut open = Vec::from_iter(edges.indices().rev().map(|it| (it, false)));
    while let Some((vertex, is_done)) = open.pop() {
        if is_done {
            finished.push(vertex);
        } else if !std::mem::replace(&mut is_pending[vertex], true) {
            open.push((vertex, true));
            open.extend(reversed[vertex].iter().rev().map(|&it| (it, false)));
        }
    }
    let components = finished.into_iter().rev().map(|first| {
        let (mut component, mut open) = (Vec::new(), vec![first]);
        while let Some(vertex) = open.pop() {
            if std::mem::take(&mut is_pending[vertex]) {
                component.push(vertex);
                open.extend(edges[vertex].iter().rev());
            }
        }
        component
    });
    components.filter(|component| !component.is_empty()).collect()
}
