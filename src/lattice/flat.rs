//! The flat lattice.

use std::fmt::{self, Debug};

use super::{JoinSemilattice, Lattice};

/// The values of `T`, all unrelated, between a ⊥ and a ⊤.
///
/// ```text
///       ⊤
///    /  |  \
///   a   b   c  …
///    \  |  /
///       ⊥
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Flat<T> {
    /// No value.
    Bottom,
    /// Exactly this value.
    Just(T),
    /// Any value.
    Top,
}

impl<T: Clone + PartialEq + Debug> JoinSemilattice for Flat<T> {
    fn bottom() -> Self {
        Flat::Bottom
    }

    fn leq(&self, other: &Self) -> bool {
        matches!((self, other), (Flat::Bottom, _) | (_, Flat::Top)) || self == other
    }

    fn join(&self, other: &Self) -> Self {
        [self, other]
            .into_iter()
            .find(|it| self.leq(it) && other.leq(it))
            .cloned()
            .unwrap_or(Flat::Top)
    }
}

impl<T: Clone + PartialEq + Debug> Lattice for Flat<T> {
    fn top() -> Self {
        Flat::Top
    }

    fn meet(&self, other: &Self) -> Self {
        let lower = [self, other].into_iter().find(|it| it.leq(self) && it.leq(other));
        lower.cloned().unwrap_or(Flat::Bottom)
    }
}

impl<T: Debug> Debug for Flat<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flat::Bottom => f.write_str("⊥"),
            Flat::Just(value) => value.fmt(f),
            Flat::Top => f.write_str("⊤"),
        }
    }
}
