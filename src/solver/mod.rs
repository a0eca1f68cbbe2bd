//! Fixpoint algorithms, the cubic solver and unification. They know lattices and graphs, and nothing of programs.

mod budget;
mod cubic;
mod graph;
mod iterate;
mod paths;
mod unify;

pub use budget::{Budget, OverBudget};
pub use cubic::Cubic;
pub use graph::{Edge, Flow, Graph};
pub use iterate::{Iteration, Watch, iterate};
pub use paths::join_over_paths;
pub use unify::{Constructor, Unifier};

use crate::lattice::JoinSemilattice;

/// Constraints over unknowns `0..n`: each is above its initial fact, and above what each edge into
/// it makes of the edge's source. A backward analysis is the same with its edges turned round.
pub trait System {
    type Fact: JoinSemilattice;
    type Label;

    fn graph(&self) -> &Graph<Self::Label>;

    /// The fact at an unknown where paths start.
    fn initial(&self, unknown: usize) -> Option<Self::Fact>;

    /// A return edge is also given the fact at its call.
    fn transfer(
        &self,
        edge: &Edge<Self::Label>,
        source: &Self::Fact,
        call: Option<&Self::Fact>,
    ) -> Self::Fact;

    /// Raises `old` to be above `new`, and says whether that changed it. To make sure that solving
    /// ends, a system widens here at some unknown of every cycle.
    fn raise(&self, _unknown: usize, old: &mut Self::Fact, new: Self::Fact) -> bool {
        old.join_with(&new)
    }

    /// What a descending pass makes of a fact, given what its equation now says.
    fn lower(&self, _unknown: usize, _old: &Self::Fact, new: Self::Fact) -> Self::Fact {
        new
    }

    /// How many parts a fact has. Each time that a solver computes one, it spends that much of its [`Budget`].
    fn size(&self, _fact: &Self::Fact) -> usize {
        1
    }

    /// How often one unknown may change before the system is taken never to settle.
    fn patience(&self) -> usize {
        usize::MAX
    }

    /// What an edge carries.
    fn along(&self, edge: &Edge<Self::Label>, facts: &[Self::Fact]) -> Self::Fact {
        self.transfer(edge, &facts[edge.from], edge.call().map(|call| &facts[call]))
    }

    /// The right-hand side of an unknown's equation.
    fn evaluate(&self, unknown: usize, facts: &[Self::Fact]) -> Self::Fact {
        let carried = self.graph().edges_into(unknown).map(|edge| self.along(edge, facts));
        let joined = self.initial(unknown).into_iter().chain(carried).reduce(|mut all, fact| {
            all.join_with(&fact);
            all
        });
        joined.unwrap_or_else(Self::Fact::bottom)
    }
}

#[derive(Debug)]
pub enum Unsolved {
    /// This unknown kept changing.
    Diverged(usize),
    /// A path enters a procedure that it is already in, so there is no end to the paths.
    Recursive,
    /// The paths bring more different facts than this.
    TooManyPaths(usize),
    OverBudget,
}

/// Applies the equations again, in order, until nothing shrinks or `passes` are made. Each pass keeps
/// a sound solution sound. Says whether the last pass found a fixpoint.
pub fn descend<S: System>(
    system: &S,
    facts: &mut [S::Fact],
    passes: usize,
    watch: Watch<'_, S::Fact>,
) -> bool {
    // An equation none of whose inputs has changed would give the same again.
    let mut stale = vec![true; facts.len()];
    (1..=passes).any(|pass| {
        for unknown in 0..facts.len() {
            if !std::mem::take(&mut stale[unknown]) {
                continue;
            }
            let fact = system.lower(unknown, &facts[unknown], system.evaluate(unknown, facts));
            if fact != facts[unknown] {
                watch(pass, unknown, &fact, None);
                system.graph().edges_reading(unknown).for_each(|edge| stale[edge.to] = true);
                facts[unknown] = fact;
            }
        }
        !stale.contains(&true)
    })
}

/// An unknown at which `facts` is no post-fixpoint, with the larger fact that its equation gives.
pub fn unstable<S: System>(system: &S, facts: &[S::Fact]) -> Option<(usize, S::Fact)> {
    let mut results = (0..facts.len()).map(|unknown| (unknown, system.evaluate(unknown, facts)));
    results.find(|(unknown, result)| !result.leq(&facts[*unknown]))
}
