//! The lattice of maps.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};

use super::JoinSemilattice;
use crate::support::text;

/// Maps from `K` to `L`, ordered pointwise. All but finitely many keys map to ⊥, and are not stored.
///
/// ```
/// use absound::lattice::{Flat, JoinSemilattice, Map};
///
/// let mut map = Map::from_iter([('x', Flat::Just(1)), ('x', Flat::Just(2))]);
/// assert_eq!(format!("{map:?}"), "['x' ↦ ⊤]");
/// assert_eq!(map.get(&'y'), Flat::Bottom);
/// map.set('x', Flat::Bottom);
/// assert_eq!(map, Map::bottom());
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Map<K, L>(BTreeMap<K, L>);

impl<K: Ord, L: JoinSemilattice> Map<K, L> {
    /// What `key` maps to.
    pub fn get(&self, key: &K) -> L {
        self.0.get(key).cloned().unwrap_or_else(L::bottom)
    }

    /// Maps `key` to `value`, whatever it mapped to before.
    pub fn set(&mut self, key: K, value: L) {
        if value.is_bottom() {
            self.0.remove(&key);
        } else {
            self.0.insert(key, value);
        }
    }

    /// The entries that are not ⊥, by ascending key.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &L)> {
        self.0.iter()
    }
}

/// The values of a repeated key are joined.
impl<K: Ord, L: JoinSemilattice> FromIterator<(K, L)> for Map<K, L> {
    fn from_iter<I: IntoIterator<Item = (K, L)>>(entries: I) -> Self {
        let mut map = BTreeMap::new();
        for (key, value) in entries.into_iter().filter(|(_, value)| !value.is_bottom()) {
            map.entry(key).or_insert_with(L::bottom).join_with(&value);
        }
        Map(map)
    }
}

impl<K: Clone + Ord + Debug, L: JoinSemilattice> JoinSemilattice for Map<K, L> {
    fn bottom() -> Self {
        Map(BTreeMap::new())
    }

    fn leq(&self, other: &Self) -> bool {
        self.iter().all(|(key, value)| other.0.get(key).is_some_and(|above| value.leq(above)))
    }

    fn join(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).map(|(key, value)| (key.clone(), value.clone())).collect()
    }
}

impl<K: Debug, L: Debug> Debug for Map<K, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.0.iter().map(|(key, value)| format!("{key:?} ↦ {value:?}"));
        write!(f, "[{}]", text::join(entries, ", "))
    }
}
