//! Locals that a jump past their declaration may find with an old value.
//!
//! C gives such a variable an indeterminate value each time that its block is entered. Here it keeps what it had,
//! which is one of the things that may happen. That is enough for a finding, but not for a proof.

use rustc_hash::FxHashSet;

use super::{Expr, Function, NodeId, Op, Program, Side, VarId};

impl Program {
    /// A variable that may be read with a value from before its scope was last left.
    pub(crate) fn stale_local(&self) -> Option<&str> {
        self.functions.iter().find_map(|function| {
            let mut bypassed = function.declarations.iter().flat_map(|it| &it.started);
            bypassed
                .find(|&&var| self.may_be_stale(function, var))
                .map(|&var| &*function.names[var])
        })
    }

    fn uses(&self, node: NodeId, var: VarId) -> bool {
        let mut open = self.nodes[node].op.operands();
        while let Some(expr) = open.pop().map(|it| &self.exprs[it]) {
            match expr {
                Expr::Var(read) if *read == var => return true,
                Expr::Address(place) if place.as_var() == Some(var) => return true,
                _ => open.extend(expr.operands()),
            }
        }
        false
    }

    fn may_be_stale(&self, function: &Function, var: VarId) -> bool {
        let sets = |node: NodeId| match &self.nodes[node].op {
            Op::Assign { place, .. } => place.as_var() == Some(var),
            op => matches!(op, Op::Declare(declared, _) if *declared == var),
        };
        let is_outside = |node: NodeId| {
            self.nodes[node]
                .point
                .is_some_and(|it| !self.function_beside((it, Side::Exit)).is_visible(var))
        };
        // Each node that a value comes to, with whether the scope was left on the way.
        let after =
            |node: NodeId, has_left| self.nodes[node].next.iter().map(move |&it| (it, has_left));
        let sources = function.nodes().filter(|&it| sets(it) || self.uses(it, var));
        let (mut open, mut seen) =
            (Vec::from_iter(sources.flat_map(|it| after(it, false))), FxHashSet::default());
        while let Some((node, has_left)) = open.pop() {
            if has_left && self.uses(node, var) {
                return true;
            }
            if !sets(node) && seen.insert((node, has_left)) {
                open.extend(after(node, has_left || is_outside(node)));
            }
        }
        false
    }
}
