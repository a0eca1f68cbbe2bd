//! The worklist algorithm.

use std::collections::BTreeSet;

use super::{Diverged, System};
use crate::lattice::JoinSemilattice;

/// Solves a system, always taking the pending unknown with the lowest number. If unknowns are
/// numbered in text order, each loop settles before anything after it is looked at again.
pub fn worklist<S: System>(system: &S) -> Result<Vec<S::Fact>, Diverged> {
    let unknowns = system.graph().unknowns();
    let mut facts = vec![S::Fact::bottom(); unknowns];
    let mut changes = vec![0; unknowns];
    let mut pending: BTreeSet<usize> = (0..unknowns).collect();
    while let Some(unknown) = pending.pop_first() {
        let fact = system.evaluate(unknown, &facts);
        if system.raise(unknown, &mut facts[unknown], &fact) {
            changes[unknown] += 1;
            if changes[unknown] > system.patience() {
                return Err(Diverged(unknown));
            }
            pending.extend(system.graph().edges_from(unknown).map(|edge| edge.to));
        }
    }
    Ok(facts)
}
