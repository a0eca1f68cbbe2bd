//! The join over all valid paths: those on which each return goes back to the latest call.

use std::rc::Rc;

use super::{Flow, System, Unsolved};
use crate::lattice::JoinSemilattice;

/// The most different facts that paths may bring to one unknown.
const MOST_FACTS: usize = 4096;

/// The calls that a path is in, each with the fact that the path had there.
type Stack<F> = Rc<Vec<(usize, F)>>;

/// Follows every path of a system whose only cycles go through calls. Paths that come to an unknown
/// with the same fact and the same stack go on as one. `watch` is shown each path that comes to a merge or an end, last unknown first.
pub fn join_over_paths<S: System>(
    system: &S,
    mut watch: impl FnMut(&mut dyn Iterator<Item = usize>, &S::Fact),
) -> Result<Vec<S::Fact>, Unsolved> {
    let graph = system.graph();
    let mut seen = vec![Vec::<(S::Fact, Stack<S::Fact>)>::new(); graph.unknowns()];
    let start = |unknown| Some((unknown, system.initial(unknown)?, Stack::default(), None));
    // Each step of any path, with the one before it.
    let mut trail = Vec::<(usize, Option<usize>)>::new();
    let mut open: Vec<_> = (0..graph.unknowns()).filter_map(start).collect();
    while let Some((unknown, fact, stack, before)) = open.pop() {
        trail.push((unknown, before));
        if graph.edges_into(unknown).nth(1).is_some()
            || graph.edges_reading(unknown).next().is_none()
        {
            watch(
                &mut std::iter::successors(trail.last(), |(_, before)| trail.get((*before)?))
                    .map(|&(unknown, _)| unknown),
                &fact,
            );
        }
        if seen[unknown].iter().any(|known| known.0 == fact && known.1 == stack) {
            continue;
        }
        if seen[unknown].len() == MOST_FACTS {
            return Err(Unsolved::TooManyPaths(MOST_FACTS));
        }
        for edge in graph.edges_reading(unknown).filter(|edge| edge.from == unknown) {
            let (call, stack) = match (edge.kind, stack.split_last()) {
                (Flow::Plain, _) => (None, Rc::clone(&stack)),
                (Flow::Call, _) if stack.iter().any(|(call, _)| *call == unknown) => {
                    return Err(Unsolved::Recursive);
                }
                (Flow::Call, _) => {
                    (None, Rc::new([&stack[..], &[(unknown, fact.clone())]].concat()))
                }
                (Flow::Return { call }, Some(((latest, there), rest))) if call == *latest => {
                    (Some(there), Rc::new(rest.to_vec()))
                }
                (Flow::Return { .. }, _) => continue,
            };
            open.push((edge.to, system.transfer(edge, &fact, call), stack, Some(trail.len() - 1)));
        }
        seen[unknown].push((fact, stack));
    }
    let join = |facts: Vec<(S::Fact, _)>| {
        facts.iter().fold(S::Fact::bottom(), |all, (fact, _)| all.join(fact))
    };
    Ok(seen.into_iter().map(join).collect())
}
