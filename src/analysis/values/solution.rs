//! The state before every node, and what lost a real state between one node and the next.

use super::frame::Frame;
use super::paths::Paths;
use super::state::Integers;
use super::transfer::{Transfer, TransferRules};
use crate::analysis::Blame;
use crate::int::Int;
use crate::ir::{ExprId, NodeId, Op};
use crate::lattice::JoinSemilattice;

pub struct Solution {
    /// For each context of the answer, the state before each node of its function.
    pub(super) states: Vec<Vec<Paths>>,
    pub(super) thresholds: Vec<Int>,
    pub(super) rounding: bool,
    pub rules: TransferRules,
}

/// A real state before a node, and the context that it is in.
#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    pub transfer: Transfer<'a>,
    pub context: usize,
    pub node: NodeId,
    /// With the temporaries that hold integers.
    pub state: &'a Integers,
}

/// How a run went from one node to the next.
#[derive(Clone, Copy)]
pub enum Crossing<'a> {
    /// Within a function, with the outcome if the node is a test.
    Along(Option<bool>),
    Into,
    /// Back to the caller, which made its call here.
    OutOf(Arrival<'a>),
}

impl Arrival<'_> {
    fn op(&self) -> &Op {
        &self.transfer.program.nodes[self.node].op
    }

    fn is_in(&self, frame: &Frame) -> bool {
        frame.contains(self.transfer.function(), self.state)
    }
}

impl Solution {
    fn before(&self, at: Arrival<'_>) -> &Paths {
        &self.states[at.context][at.node.index() - at.transfer.function().entry.index()]
    }

    fn covering(&self, at: Arrival<'_>) -> Option<&Frame> {
        self.before(at).frames().find(|frame| at.is_in(frame))
    }

    pub fn covers(&self, at: Arrival<'_>) -> bool {
        self.covering(at).is_some()
    }

    /// The abstract value of an expression of the node, and whether it allows the real one.
    pub fn estimate(
        &self,
        at: Arrival<'_>,
        expr: ExprId,
        value: &Int,
    ) -> Option<(Option<String>, bool)> {
        let mut extended = self.covering(at)?.extended(at.state.len(), 1);
        at.transfer.assign(at.state.len(), expr, &mut extended);
        let allowed = extended.numbers.contains(&[at.state, &[Some(value.clone())]].concat());
        Some((extended.numbers.show_variable(at.state.len()), allowed))
    }

    /// What lost the state, given that `from` is covered and `to` is not. There is no answer if the edge's
    /// own transfer function did.
    pub fn lost_on_arrival(
        &self,
        from: Arrival<'_>,
        crossing: Crossing<'_>,
        to: Arrival<'_>,
    ) -> Option<Blame> {
        let mut brought = self.covering(from)?.clone();
        match (crossing, from.op()) {
            (Crossing::Along(outcome), op) => from.transfer.apply(op, outcome, &mut brought),
            (Crossing::Into, Op::Call(call)) => {
                brought = from.transfer.enter(call, to.transfer.function, &brought)
            }
            (Crossing::Into, _) => return None,
            (Crossing::OutOf(caller), _) => {
                let Op::Call(call) = caller.op() else { return None };
                let returned = caller.transfer.returned(call, from.transfer.function, &brought);
                let mut waiting = self.covering(caller)?.clone();
                caller.transfer.arguments(call, &mut waiting);
                brought = caller.transfer.resume(call, waiting, &returned);
            }
        }
        to.is_in(&brought).then(|| self.merge(&brought, to))
    }

    /// Which way of merging drops a state that an edge brings. Each is tried on what the edge meets.
    fn merge(&self, brought: &Frame, to: Arrival<'_>) -> Blame {
        let (program, function) = (to.transfer.program, to.transfer.function());
        let (mut others, mut widens) = (Vec::from_iter(self.before(to).frames().cloned()), false);
        if others.iter().any(|there| brought.leq(there)) {
            return Blame::Order;
        }
        for node in function.nodes() {
            let (source, op) = (Arrival { node, ..to }, &program.nodes[node].op);
            for (index, _) in
                program.nodes[node].next.iter().enumerate().filter(|(_, next)| **next == to.node)
            {
                widens |= node >= to.node;
                for mut frame in
                    self.before(source).frames().filter(|_| !matches!(op, Op::Call(_))).cloned()
                {
                    to.transfer.apply(
                        op,
                        matches!(op, Op::Branch(_)).then_some(index == 0),
                        &mut frame,
                    );
                    others.push(frame);
                }
            }
        }
        widens |= to.node == function.entry || to.node == function.exit;
        let widened = |older: &Frame| {
            let joined = older.join(brought);
            Frame { numbers: older.numbers.widen(&joined.numbers, &self.thresholds), ..joined }
        };
        let mut rounded = brought.clone();
        if self.rounding {
            rounded.numbers.round(&self.thresholds);
        }
        if others
            .iter()
            .any(|other| !to.is_in(&other.join(brought)) || !to.is_in(&brought.join(other)))
        {
            Blame::Join
        } else if !to.is_in(&rounded)
            || widens && others.iter().any(|older| !to.is_in(&widened(older)))
        {
            Blame::Widening
        } else {
            Blame::Edge
        }
    }
}
