//! Fixpoint algorithms. They know lattices and graphs, and nothing of programs.

mod graph;
mod worklist;

pub use graph::{Edge, Graph};
pub use worklist::worklist;

use crate::lattice::JoinSemilattice;

/// Constraints over unknowns `0..n`: each is above its initial fact, and above what each edge into
/// it makes of the edge's source. A backward analysis is the same with its edges turned round.
pub trait System {
    type Fact: JoinSemilattice;
    type Label;

    fn graph(&self) -> &Graph<Self::Label>;

    fn initial(&self, unknown: usize) -> Self::Fact;

    fn transfer(&self, edge: &Edge<Self::Label>, source: &Self::Fact) -> Self::Fact;

    /// Raises `old` to be above `new`, and says whether that changed it. To make sure that solving
    /// ends, a system widens here at some unknown of every cycle.
    fn raise(&self, _unknown: usize, old: &mut Self::Fact, new: &Self::Fact) -> bool {
        old.join_with(new)
    }

    /// How often one unknown may change before the system is taken never to settle.
    fn patience(&self) -> usize {
        usize::MAX
    }

    /// The right-hand side of an unknown's equation.
    fn evaluate(&self, unknown: usize, facts: &[Self::Fact]) -> Self::Fact {
        let mut fact = self.initial(unknown);
        for edge in self.graph().edges_into(unknown) {
            let carried = self.transfer(edge, &facts[edge.from]);
            if fact.is_bottom() {
                fact = carried;
            } else {
                fact.join_with(&carried);
            }
        }
        fact
    }
}

/// This unknown kept changing.
#[derive(Debug)]
pub struct Diverged(pub usize);

/// Applies the equations again, in order, until nothing shrinks or `passes` are made. Each pass keeps
/// a sound solution sound.
pub fn descend<S: System>(system: &S, facts: &mut [S::Fact], passes: usize) {
    for _ in 0..passes {
        let mut shrank = false;
        for unknown in 0..facts.len() {
            let fact = system.evaluate(unknown, facts);
            shrank |= !facts[unknown].leq(&fact);
            facts[unknown] = fact;
        }
        if !shrank {
            break;
        }
    }
}

/// An unknown at which `facts` is no post-fixpoint, with the larger fact that its equation gives.
pub fn unstable<S: System>(system: &S, facts: &[S::Fact]) -> Option<(usize, S::Fact)> {
    let mut results = (0..facts.len()).map(|unknown| (unknown, system.evaluate(unknown, facts)));
    results.find(|(unknown, result)| !result.leq(&facts[*unknown]))
}
