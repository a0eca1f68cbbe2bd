//! The product of two lattices.

use super::{JoinSemilattice, Lattice};

/// Pairs are ordered componentwise.
///
/// ```
/// use absound::lattice::{Flat, JoinSemilattice};
///
/// let joined = (Flat::Just(1), Flat::Just('a')).join(&(Flat::Just(1), Flat::Just('b')));
/// assert_eq!(format!("{joined:?}"), "(1, ⊤)");
/// ```
impl<A: JoinSemilattice, B: JoinSemilattice> JoinSemilattice for (A, B) {
    fn bottom() -> Self {
        (A::bottom(), B::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0) && self.1.leq(&other.1)
    }

    fn join(&self, other: &Self) -> Self {
        (self.0.join(&other.0), self.1.join(&other.1))
    }
}

impl<A: Lattice, B: Lattice> Lattice for (A, B) {
    fn top() -> Self {
        (A::top(), B::top())
    }

    fn meet(&self, other: &Self) -> Self {
        (self.0.meet(&other.0), self.1.meet(&other.1))
    }
}
