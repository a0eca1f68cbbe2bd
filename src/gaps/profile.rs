//! What runs show that experiments need: the branches taken, and the values that expressions had.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use crate::claims::Cell;
use crate::concrete::{Detail, Event, Memory, Observer, Value};
use crate::explore::{Coverage, Exploration, Spectator, explore};
use crate::int::Int;
use crate::ir::{ExprId, Program};
use crate::oracle::heap;

#[derive(Default)]
pub struct Profile {
    pub coverage: Coverage,

    pub integers: FxHashMap<ExprId, BTreeSet<Int>>,
    pub targets: FxHashMap<ExprId, BTreeSet<Cell>>,
}

/// Adds a number to a set that keeps its two ends, and otherwise the 30 nearest to 0.
pub fn keep(numbers: &mut BTreeSet<Int>, n: Int) {
    if numbers.insert(n) && numbers.len() > 32 {
        let inner = [numbers.iter().nth(1), numbers.iter().nth_back(1)];
        let farthest = inner.into_iter().flatten().max_by_key(|n| n.abs()).cloned();
        numbers.retain(|n| Some(n) != farthest.as_ref());
    }
}

impl Profile {
    /// Explores a program with another observer beside this one.
    pub fn of(program: &Program, exploration: &Exploration, other: &mut impl Spectator) -> Profile {
        let mut profile = Profile::default();
        let coverage = explore(program, exploration, &mut (&mut profile, other));
        Profile { coverage, ..profile }
    }
}

impl Observer for Profile {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        match event {
            Event::Evaluated(expr, Value::Int(n)) => {
                keep(self.integers.entry(expr).or_default(), n.clone())
            }
            Event::Evaluated(expr, value)
                if value.is_reference() && value.as_function().is_none() =>
            {
                self.targets.entry(expr).or_default().extend(heap::target(value, memory));
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn detail(&self) -> Detail {
        Detail::Everything
    }
}

impl Spectator for Profile {}
