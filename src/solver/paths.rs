//! The join over all valid paths: those on which each return goes back to the latest call.

use std::rc::Rc;

use super::{Flow, System, Unsolved};
use crate::lattice::JoinSemilattice;

/// The most different facts that paths may bring to one unknown.
const MOST_FACTS: usize = 4096;

/// The calls that a path is in, each with the fact that the path had there.
type Stack<F> = Rc<Vec<(usize, F)>>;

/// Follows every path of a system whose only cycles go through calls. Paths that come to an unknown
/// with the same fact and the same stack go on as one.
pub fn join_over_paths<S: System>(system: &S) -> Result<Vec<S::Fact>, Unsolved> {
    let graph = system.graph();
    let mut seen = vec![Vec::<(S::Fact, Stack<S::Fact>)>::new(); graph.unknowns()];
    let start = |unknown| Some((unknown, system.initial(unknown)?, Stack::default()));
    let mut open: Vec<_> = (0..graph.unknowns()).filter_map(start).collect();
    while let Some((unknown, fact, stack)) = open.pop() {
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
            open.push((edge.to, system.transfer(edge, &fact, call), stack));
        }
        seen[unknown].push((fact, stack));
    }
    let join = |facts: Vec<(S::Fact, _)>| {
        facts.iter().fold(S::Fact::bottom(), |all, (fact, _)| all.join(fact))
    };
    Ok(seen.into_iter().map(join).collect())
}
