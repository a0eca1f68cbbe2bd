//! Sets of items as bit vectors.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Definition, Expression, Item, Items, Merge, Step, Variable};
use crate::ir::{Expressions, Program};
use crate::lattice::JoinSemilattice;
use crate::support::sparse_bits::SparseBits;

/// Every item of one kind in a program, in ascending order. An item's index is its bit.
pub struct ItemIndex {
    pub items: Arc<[Item]>,
    pub expressions: Arc<Expressions>,
    about: FxHashMap<Variable, SparseBits>,
}

impl ItemIndex {
    pub fn new(program: &Program, kind: Items, steps: &[Step], has_unwritten: bool) -> ItemIndex {
        let variables = program.functions.iter_enumerated().flat_map(|(id, function)| {
            function.names.indices().map(move |var| program.variable(id, var))
        });
        let mut expressions = Arc::default();
        let mut items: Vec<Item> = match kind {
            Items::Variables => variables.map(Item::from).collect(),
            Items::Expressions => {
                expressions = Arc::clone(program.expressions());
                expressions.all.indices().map(|id| Expression(id).into()).collect()
            }
            Items::Definitions => {
                let written = steps.iter().flat_map(Step::definitions);
                let unwritten = variables.filter(|_| has_unwritten).map(Definition::none);
                unwritten.chain(written).map(Item::from).collect()
            }
        };
        items.sort();
        items.dedup();
        let mut about = FxHashMap::<_, SparseBits>::default();
        for (bit, item) in items.iter().enumerate() {
            item.variables(&expressions)
                .iter()
                .for_each(|&it| about.entry(it).or_default().set(bit, true));
        }
        ItemIndex { items: items.into(), expressions, about }
    }

    /// The bits of the items that mention a variable, if any does.
    pub fn about(&self, variable: Variable) -> Option<&SparseBits> {
        self.about.get(&variable)
    }

    /// The bits of the items that pass a test.
    pub fn mask(&self, test: impl Fn(&Item) -> bool) -> SparseBits {
        (0..self.items.len()).filter(|&bit| test(&self.items[bit])).collect()
    }
}

/// A set in a may analysis, and its complement in a must analysis. Either way ⊥ has no bits, and ⊔ is
/// their union.
#[derive(Clone, Debug, PartialEq)]
pub struct Bits(pub SparseBits);

impl JoinSemilattice for Bits {
    fn bottom() -> Bits {
        Bits(SparseBits::default())
    }

    fn leq(&self, other: &Bits) -> bool {
        self.0.is_subset(&other.0)
    }

    fn join(&self, other: &Bits) -> Bits {
        Bits(self.0.union(&other.0))
    }

    fn join_with(&mut self, other: &Bits) -> bool {
        let grows = !other.leq(self);
        if grows {
            *self = self.join(other);
        }
        grows
    }
}

/// The fact that a transfer function changes.
pub struct Set<'a> {
    universe: &'a ItemIndex,
    bits: &'a mut SparseBits,
    /// The value of the bit of an item that is in the set.
    present: bool,
    killed: Option<&'a mut SparseBits>,
}

impl<'a> Set<'a> {
    pub(super) fn new(universe: &'a ItemIndex, merge: Merge, bits: &'a mut Bits) -> Set<'a> {
        Set { universe, bits: &mut bits.0, present: merge == Merge::Union, killed: None }
    }

    /// Also notes each item that is killed, even if it is then generated again.
    pub(super) fn noting(self, killed: &'a mut SparseBits) -> Set<'a> {
        Set { killed: Some(killed), ..self }
    }

    /// Whether the item is in the set.
    pub fn contains(&self, item: impl Into<Item>) -> bool {
        self.bit(item).is_some_and(|bit| self.bits.contains(bit) == self.present)
    }

    /// Adds an item: gen.
    ///
    /// # Panics
    ///
    /// If the analysis is about another kind of item.
    pub fn insert(&mut self, item: impl Into<Item>) {
        let bit = self.bit(item).expect("the item is not of the kind that `ITEMS` names");
        self.bits.set(bit, self.present);
    }

    /// Removes every item that mentions the variable: kill.
    pub fn kill(&mut self, variable: Variable) {
        let Some(about) = self.universe.about(variable) else { return };
        *self.bits =
            if self.present { self.bits.difference(about) } else { self.bits.union(about) };
        self.killed.iter_mut().for_each(|killed| **killed = killed.union(about));
    }

    fn bit(&self, item: impl Into<Item>) -> Option<usize> {
        self.universe.items.binary_search(&item.into()).ok()
    }
}

impl<T: Into<Item>> Extend<T> for Set<'_> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.insert(item));
    }
}
