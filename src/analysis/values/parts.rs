//! The parts of a fact, which grading compares one by one.

use super::{Invariant, ValueAnswer};
use crate::claims::{At, Holds};
use crate::ir::VarId;

impl ValueAnswer {
    /// Makes one context's fact say no more than it did where a condition holds. A run that refutes the answer then
    /// refutes the condition in that context.
    pub fn restrict(&mut self, context: usize, At { point, side, claim }: &At<Holds>) {
        let context = &mut self.contexts[context];
        context.facts.push(context.fact(*point, *side).assuming(claim));
        context.places[point.index() - context.first][*side as usize] = context.facts.len() - 1;
        self.solution = None;
    }
}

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
