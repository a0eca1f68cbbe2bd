//! Where the blocks of a function end, and with them the storage of their variables.

use rustc_hash::FxHashMap;

use super::{Built, Parser};
use crate::syntax::c::tree::{Item, Label};

/// Block 0 is the function's own, which ends with its call.
type Block = usize;

#[derive(Default)]
pub struct Lifetimes {
    current: Block,
    /// For each other block, the one round it, which has a lower number.
    outer: Vec<Block>,
    /// The block of each local, and of each label that has been placed.
    locals: Vec<Block>,
    labels: FxHashMap<Label, Block>,
    /// For each [`Item::Leave`], the block that it stands in and any label that it goes on to.
    exits: Vec<(Block, Option<Label>)>,
}

impl Lifetimes {
    /// The next local belongs to the current block.
    pub fn declare(&mut self) {
        self.locals.push(self.current);
    }

    pub fn place(&mut self, label: Label) {
        self.labels.insert(label, self.current);
    }

    /// The blocks that are left on the way from one to another.
    fn left(&self, mut from: Block, mut to: Block) -> Vec<Block> {
        let mut left = Vec::new();
        while from != to {
            left.extend((from > to).then_some(from));
            let inner = if from > to { &mut from } else { &mut to };
            *inner = self.outer[*inner - 1];
        }
        left
    }
}

impl Parser<'_> {
    /// Reads a statement that is a block: its names end with it, and so do its variables.
    pub(super) fn in_own_block<T>(&mut self, read: impl FnOnce(&mut Self) -> Built<T>) -> Built<T> {
        let lifetimes = &mut self.body.lifetimes;
        let (outer, first) = (lifetimes.current, lifetimes.locals.len());
        lifetimes.outer.push(outer);
        lifetimes.current = lifetimes.outer.len();
        let built = self.in_block(read);
        let (lifetimes, last) = (&self.body.lifetimes, self.body.function.body.last());
        if lifetimes.locals[first..].contains(&lifetimes.current)
            && !matches!(last, Some(Item::Jump(_)))
        {
            self.leave_blocks(None);
        }
        self.body.lifetimes.current = outer;
        built
    }

    /// Ends the blocks that a jump to a label leaves, or with no label the current one.
    pub(super) fn leave_blocks(&mut self, label: Option<Label>) {
        let lifetimes = &mut self.body.lifetimes;
        self.body.function.body.push(Item::Leave(lifetimes.exits.len()));
        lifetimes.exits.push((lifetimes.current, label));
    }

    /// Only at the end of a function is it known where each label is, and whose address is taken.
    pub(super) fn resolve_exits(&mut self) {
        let (lifetimes, function) = (&self.body.lifetimes, &mut self.body.function);
        let mut stored = vec![Vec::new(); lifetimes.outer.len() + 1];
        for (local, &block) in lifetimes.locals.iter().enumerate() {
            stored[block].extend(function.locals[local].has_storage.then_some(local));
        }
        let ended = |&(from, label): &(Block, Option<Label>)| {
            let to = label.map_or_else(|| lifetimes.outer[from - 1], |it| lifetimes.labels[&it]);
            lifetimes.left(from, to).into_iter().flat_map(|it| stored[it].clone()).collect()
        };
        function.exits = lifetimes.exits.iter().map(ended).collect();
    }
}
