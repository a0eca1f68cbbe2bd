//! Sets of items as bit vectors.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Definition, Expression, Item, Items, Merge, Step, Variable};
use crate::ir::{Expressions, Program};
use crate::lattice::JoinSemilattice;

/// Every item of one kind in a program, in ascending order. An item's index is its bit.
pub struct ItemIndex {
    pub items: Arc<[Item]>,
    pub expressions: Arc<Expressions>,
    about: FxHashMap<Variable, Vec<usize>>,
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
        let mut about = FxHashMap::<_, Vec<_>>::default();
        for (bit, item) in items.iter().enumerate() {
            item.variables(&expressions)
                .iter()
                .for_each(|&it| about.entry(it).or_default().push(bit));
        }
        ItemIndex { items: items.into(), expressions, about }
    }

    /// The bits of the items that mention a variable.
    pub fn about(&self, variable: Variable) -> impl Iterator<Item = usize> + Clone {
        self.about.get(&variable).into_iter().flatten().copied()
    }

    /// The bits of the items that pass a test.
    pub fn mask(&self, test: impl Fn(&Item) -> bool) -> FixedBitSet {
        let mut mask = FixedBitSet::with_capacity(self.items.len());
        mask.extend((0..self.items.len()).filter(|&bit| test(&self.items[bit])));
        mask
    }
}

/// A set in a may analysis, and its complement in a must analysis. Either way ⊥ has no bits, and ⊔ is
/// their union.
#[derive(Clone, Debug)]
pub struct Bits(pub FixedBitSet);

impl PartialEq for Bits {
    fn eq(&self, other: &Bits) -> bool {
        self.leq(other) && other.leq(self)
    }
}

impl JoinSemilattice for Bits {
    fn bottom() -> Bits {
        Bits(FixedBitSet::new())
    }

    fn leq(&self, other: &Bits) -> bool {
        self.0.is_subset(&other.0)
    }

    fn join(&self, other: &Bits) -> Bits {
        Bits(&self.0 | &other.0)
    }

    fn join_with(&mut self, other: &Bits) -> bool {
        let grows = !other.leq(self);
        self.0.union_with(&other.0);
        grows
    }
}

/// The fact that a transfer function changes.
pub struct Set<'a> {
    universe: &'a ItemIndex,
    bits: &'a mut FixedBitSet,
    /// The value of the bit of an item that is in the set.
    present: bool,
    killed: Option<&'a mut FixedBitSet>,
}

impl<'a> Set<'a> {
    pub(super) fn new(universe: &'a ItemIndex, merge: Merge, bits: &'a mut Bits) -> Set<'a> {
        bits.0.grow(universe.items.len());
        Set { universe, bits: &mut bits.0, present: merge == Merge::Union, killed: None }
    }

    /// Also notes each item that is killed, even if it is then generated again.
    pub(super) fn noting(self, killed: &'a mut FixedBitSet) -> Set<'a> {
        Set { killed: Some(killed), ..self }
    }

    /// Whether the item is in the set.
    pub fn contains(&self, item: impl Into<Item>) -> bool {
        self.bit(item).is_some_and(|bit| self.bits[bit] == self.present)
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
        let about = self.universe.about(variable);
        about.clone().for_each(|bit| self.bits.set(bit, !self.present));
        self.killed.iter_mut().for_each(|killed| killed.extend(about.clone()));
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
