//! The oracle for elements of a domain: every state is in γ of its fact, and its α is below it.
//!
//! The two are asked separately, so that a wrong order cannot hide a wrong result, nor a wrong γ.

use super::{Judgement, Oracle, Violation, integers};
use crate::analysis::values::{Transfer, ValueAnswer};
use crate::concrete::{Event, Exploration, Memory};
use crate::{Int, Program};

pub struct Values<'a> {
    answer: &'a ValueAnswer,
    transfer: Transfer<'a>,
    state: Vec<Option<Int>>,
    checks: u64,
    conclusive: bool,
}

impl<'a> Values<'a> {
    pub fn new(
        program: &'a Program,
        answer: &'a ValueAnswer,
        exploration: &'a Exploration,
    ) -> Self {
        let transfer = Transfer { program, range: exploration.range.as_ref(), branches: true };
        Values { answer, transfer, state: Vec::new(), checks: 0, conclusive: exploration.enumerate }
    }
}

impl Oracle for Values<'_> {
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let Event::At(point, side) = event else { return Ok(()) };
        let (function, fact) = (memory.function(memory.top()), self.answer.fact(point, side));
        integers(memory, &mut self.state);
        self.checks += 1;
        let refuted =
            |reason| Violation::of_state(reason, (point, side), fact.show(function), memory);
        if !fact.contains(function, &self.state) {
            return refuted("a run has a state that the answer does not cover");
        }
        if !fact.is_above(&self.state) {
            return refuted("a state is in γ of the answer, but its α is not below the answer");
        }
        if self.conclusive {
            let free: Vec<_> = memory.untouched().collect();
            self.conclusive =
                free.is_empty() || fact.is_above_all(self.transfer, &self.state, &free);
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn is_conclusive(&self) -> bool {
        self.conclusive
    }
}
