//! The lattice of finite sets.

use std::collections::BTreeSet;
use std::fmt::{self, Debug};

use super::JoinSemilattice;

/// The finite sets of `T`, ordered by inclusion. There is no ⊤, because `T` may be infinite.
///
/// ```
/// use absound::lattice::{JoinSemilattice, Powerset};
///
/// let live = Powerset::from_iter([3, 1]).join(&Powerset::singleton(2));
/// assert!(live.contains(&2));
/// assert_eq!(format!("{live:?}"), "{1, 2, 3}");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Powerset<T>(BTreeSet<T>);

impl<T: Ord> Powerset<T> {
    /// The set of one member.
    pub fn singleton(member: T) -> Self {
        Powerset(BTreeSet::from([member]))
    }

    /// Whether `member` is in the set.
    pub fn contains(&self, member: &T) -> bool {
        self.0.contains(member)
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T: Ord> FromIterator<T> for Powerset<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Powerset(members.into_iter().collect())
    }
}

impl<T: Clone + Ord + Debug> JoinSemilattice for Powerset<T> {
    fn bottom() -> Self {
        Powerset(BTreeSet::new())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        Powerset(&self.0 | &other.0)
    }
}

impl<T: Debug> Debug for Powerset<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { f.write_str("∅") } else { self.0.fmt(f) }
    }
}
