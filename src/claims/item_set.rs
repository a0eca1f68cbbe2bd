//! The sets that claims list.

use std::sync::Arc;

use super::Item;
use crate::ir::{Expressions, Program};
use crate::support::sparse_bits::SparseBits;
use crate::support::text;

/// A bit for each of some candidates, which all the sets of an analysis share. Listed out, reaching
/// definitions alone would take hundreds of megabytes on a few thousand statements.
#[derive(Clone, Debug, Default)]
pub struct ItemSet {
    /// In ascending order.
    candidates: Arc<[Item]>,
    members: SparseBits,
}

impl ItemSet {
    /// The candidates must be in ascending order.
    pub fn among(candidates: &Arc<[Item]>, members: SparseBits) -> ItemSet {
        ItemSet { candidates: Arc::clone(candidates), members }
    }

    /// In ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Item> {
        self.members.ones().map(|bit| self.candidates[bit])
    }

    #[inline]
    pub fn contains(&self, item: impl Into<Item>) -> bool {
        self.candidates.binary_search(&item.into()).is_ok_and(|bit| self.members.contains(bit))
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The members that `other` lacks, in ascending order.
    pub fn without(&self, other: &ItemSet) -> Vec<Item> {
        if Arc::ptr_eq(&self.candidates, &other.candidates) {
            self.members.difference(&other.members).ones().map(|bit| self.candidates[bit]).collect()
        } else {
            self.iter().filter(|&item| !other.contains(item)).collect()
        }
    }

    pub fn show(&self, program: &Program, expressions: &Expressions) -> String {
        text::set(self.iter().map(|item| item.show(program, expressions)))
    }
}

impl PartialEq for ItemSet {
    fn eq(&self, other: &ItemSet) -> bool {
        self.iter().eq(other.iter())
    }
}

impl FromIterator<Item> for ItemSet {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> ItemSet {
        let mut items = Vec::from_iter(items);
        items.sort_unstable();
        items.dedup();
        ItemSet { members: (0..items.len()).collect(), candidates: items.into() }
    }
}

impl Extend<Item> for ItemSet {
    fn extend<I: IntoIterator<Item = Item>>(&mut self, items: I) {
        *self = self.iter().chain(items).collect();
    }
}
