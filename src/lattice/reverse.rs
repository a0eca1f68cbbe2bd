//! The dual of a lattice.

use std::fmt::{self, Debug};

use super::{JoinSemilattice, Lattice};

/// `L` upside down, as a must-analysis needs it. The meet of `L` has to be a lower bound.
///
/// An element is shown as it is in `L`.
///
/// ```
/// use absound::lattice::{Flat, JoinSemilattice, Reverse};
///
/// assert_eq!(Reverse::bottom(), Reverse(Flat::<i32>::Top));
/// assert_eq!(Reverse(Flat::Just(1)).join(&Reverse(Flat::Just(2))), Reverse(Flat::Bottom));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reverse<L>(pub L);

impl<L: Lattice> JoinSemilattice for Reverse<L> {
    fn bottom() -> Self {
        Reverse(L::top())
    }

    fn leq(&self, other: &Self) -> bool {
        other.0.leq(&self.0)
    }

    fn join(&self, other: &Self) -> Self {
        Reverse(self.0.meet(&other.0))
    }
}

impl<L: Lattice> Lattice for Reverse<L> {
    fn top() -> Self {
        Reverse(L::bottom())
    }

    fn meet(&self, other: &Self) -> Self {
        Reverse(self.0.join(&other.0))
    }
}

impl<L: Debug> Debug for Reverse<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
