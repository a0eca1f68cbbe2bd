//! The collecting semantics: for each side of each point, the states that runs have there.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};

use super::{Coverage, Exploration, Spectator, explore};
use crate::concrete::{Event, Held, Memory, Observer};
use crate::ir::{PointId, Program};

/// The states at one side of one point: the values of the visible variables of its function.
#[derive(Clone, Default)]
pub struct States {
    pub kept: BTreeSet<Vec<Held>>,
    /// Whether there were more than could be kept.
    pub truncated: bool,
}

pub struct Collection {
    /// At the entry and the exit of each point.
    pub states: IndexVec<PointId, [States; 2]>,
    most: usize,
}

/// Keeps the `most` smallest states at each side of each point.
pub fn collect(
    program: &Program,
    exploration: &Exploration,
    most: usize,
) -> (Collection, Coverage) {
    let states = index_vec![Default::default(); program.points.len()];
    let mut collection = Collection { states, most };
    let coverage = explore(program, exploration, &mut collection);
    (collection, coverage)
}

impl Observer for Collection {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if let Event::At(point, side) = event {
            let states = &mut self.states[point][side as usize];
            let values = memory.raw_variables(memory.top());
            let visible = memory.program.function_at(point).visible();
            states.kept.insert(visible.map(|var| Held::of(&values[var.index()], memory)).collect());
            if states.kept.len() > self.most {
                states.kept.pop_last();
                states.truncated = true;
            }
        }
        ControlFlow::Continue(())
    }
}

impl Spectator for Collection {}
