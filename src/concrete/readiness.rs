//! Which variables have been read or written on every path to an instruction, and so need no check before they are used.
//!
//! It is worked out as a function is compiled, in one pass over its nodes. That pass assumes that a jump back brings all
//! that was ready at its target, which holds unless a `goto` or a `case` enters a loop from the side.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::ir::{Base, Function, NodeId, Op, Program};

pub struct Readiness<'p> {
    program: &'p Program,
    /// At the instruction that is being compiled. The compiler adds what it reads and writes.
    pub now: FixedBitSet,
    /// What is ready at every node, as the parameters of TIP are.
    always: FixedBitSet,
    /// What else may stay ready from one node to the next.
    lasting: FixedBitSet,
    /// For each node that a jump leads to, what is ready there as far as has been seen.
    targets: FxHashMap<NodeId, Option<FixedBitSet>>,
    /// Whether the last node leads to the next.
    falls_through: bool,
    /// Whether the assumption about jumps back has held.
    pub is_valid: bool,
}

impl<'p> Readiness<'p> {
    pub fn new(program: &'p Program, function: &Function) -> Self {
        let mut lasting = unstable(program, function);
        lasting.toggle_range(..);
        let mut always = lasting.clone();
        match &function.declarations {
            Some(declarations) => always.difference_with(&declarations.unsure),
            None => {
                always.clear();
                always.insert_range(function.params.clone());
            }
        }
        let jumps = |node: NodeId| program.nodes[node].next.iter().filter(move |&&it| it <= node);
        let targets = function.nodes().flat_map(jumps).map(|&it| (it, None)).collect();
        let now = always.clone();
        Readiness { program, now, always, lasting, targets, falls_through: true, is_valid: true }
    }

    /// The same, but it assumes nothing, since it carries nothing from one node to the next.
    pub fn cautious(program: &'p Program, function: &Function) -> Self {
        let hopeful = Readiness::new(program, function);
        Readiness { lasting: FixedBitSet::new(), ..hopeful }
    }

    /// Each node is entered and left, in order.
    pub fn enter(&mut self, node: NodeId) {
        let target = self.targets.get_mut(&node);
        match (target.as_deref(), self.falls_through) {
            (Some(Some(brought)), true) => self.now.intersect_with(brought),
            (Some(Some(brought)), false) => self.now.clone_from(brought),
            (_, true) => {}
            (Some(None), false) => self.now.clone_from(&self.always),
            // Nothing leads here, as after a `break`.
            (None, false) => self.now.insert_range(..),
        }
        if let Some(assumed) = target {
            assumed.get_or_insert_default().clone_from(&self.now);
        }
    }

    pub fn leave(&mut self, id: NodeId) {
        let node = &self.program.nodes[id];
        if let Op::Declare(var, _) | Op::End(Base::Var(var)) = node.op {
            self.now.remove(var.index());
        } else if let Op::Call(call) = &node.op {
            self.now.remove(call.result.index());
        }
        self.now.intersect_with(&self.lasting);
        self.now.union_with(&self.always);
        self.falls_through = node.next.contains(&(id + 1));
        for &next in node.next.iter().filter(|&&it| it != id + 1) {
            let there =
                self.targets.entry(next).or_default().get_or_insert_with(|| self.now.clone());
            match next > id {
                true => there.intersect_with(&self.now),
                false => self.is_valid &= there.is_subset(&self.now),
            }
        }
    }
}

/// The variables of C that may be left with bytes that are not written, by a store to a part or through a pointer.
fn unstable(program: &Program, function: &Function) -> FixedBitSet {
    let mut unstable = FixedBitSet::with_capacity(function.width);
    if function.declarations.is_some() && program.needs_bytes().is_some() {
        let taken_last = program.functions.last().into_iter().flat_map(|it| &it.address_taken);
        let shared = taken_last.filter(|&&it| function.is_global(it));
        unstable.extend(function.address_taken.iter().chain(shared).map(|it| it.index()));
        let aggregates =
            function.names.indices().filter(|&it| function.declared_type(it).is_bytes());
        unstable.extend(aggregates.map(|it| it.index()));
    }
    unstable
}
