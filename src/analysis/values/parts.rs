//! The parts of a fact, which grading compares one by one.

use super::Invariant;
use crate::ir::VarId;

impl Invariant {
    /// The fact of each path that is kept apart.
    pub fn paths(&self) -> impl Iterator<Item = Invariant> {
        self.paths.frames().map(|frame| self.with(frame.clone()))
    }

    /// Whether a variable surely holds an integer.
    pub fn is_integer(&self, var: VarId) -> bool {
        self.paths.frames().all(|frame| !frame.others.contains(var.index()))
    }
}
