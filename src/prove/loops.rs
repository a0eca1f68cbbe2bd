//! What a loop may change, for cutting it at its head.

use crate::ir::{Function, NodeId, Op, Program, VarId};

/// The nodes from a loop's head to the last that jumps back to it.
pub struct Loop {
    head: NodeId,
    last: NodeId,
}

impl Loop {
    /// Each loop of a function, by the order of their heads.
    pub fn all(program: &Program, function: &Function) -> Vec<Loop> {
        let mut loops = Vec::from_iter(function.nodes().rev().flat_map(|last| {
            program.nodes[last]
                .next
                .iter()
                .filter(move |&&head| head <= last)
                .map(move |&head| Loop { head, last })
        }));
        loops.sort_by_key(|it| it.head);
        loops.dedup_by_key(|it| it.head);
        loops
    }

    pub fn headed_by(loops: &[Loop], node: NodeId) -> Option<&Loop> {
        loops.binary_search_by_key(&node, |it| it.head).ok().map(|index| &loops[index])
    }

    /// Whether a jump from outside leads past its head. What is known at the head then leaves runs out.
    pub fn has_side_entry(&self, program: &Program, function: &Function) -> bool {
        let outside = function.nodes().filter(|node| !(self.head..=self.last).contains(node));
        outside
            .flat_map(|node| &program.nodes[node].next)
            .any(|&next| self.head < next && next <= self.last)
    }

    /// The variables that a turn may write. A call may write any global.
    pub fn written(&self, program: &Program, function: &Function) -> Vec<VarId> {
        let mut written = Vec::new();
        for node in &program.nodes[self.head..self.last + 1] {
            match &node.op {
                Op::Declare(var) => written.push(*var),
                Op::Assign { place, .. } => written.extend(place.as_var()),
                Op::Call(call) => {
                    written.extend((0..function.params.start).map(VarId::new).chain([call.result]))
                }
                _ => {}
            }
        }
        written.sort();
        written.dedup();
        written
    }
}
