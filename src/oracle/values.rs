//! The oracle for elements of a domain: every state is in γ of its fact, and its α is below it.
//!
//! The two are asked separately, so that a wrong order cannot hide a wrong result, nor a wrong γ. Each
//! activation is held against the facts of its own context, which is stricter than their join.

use super::{Judgement, Notes, Oracle, Violation, integers};
use crate::analysis::values::{Invariant, ValueAnswer};
use crate::concrete::{Event, Exploration, Memory};
use crate::domain::Term;
use crate::int::Int;
use crate::ir::{CallId, FunctionId, Side};

pub const NOT_BELOW: &str = "a state is in γ of the answer, but its α is not below the answer";

pub struct Concretization<'a> {
    answer: &'a ValueAnswer,
    /// The context of each frame.
    pub contexts: Vec<usize>,
    /// What a start value may be.
    chosen: Term,
    state: Vec<Option<Int>>,
    /// The fact that `state` has been held against, since the last call or return.
    covered_by: Option<&'a Invariant>,
    enumerates: bool,
}

impl<'a> Concretization<'a> {
    pub fn new(answer: &'a ValueAnswer, exploration: &Exploration) -> Self {
        let (chosen, enumerates) =
            (Term::within(exploration.range.as_ref()), exploration.enumerate);
        let (contexts, state, covered_by) = Default::default();
        Concretization { answer, contexts, chosen, state, covered_by, enumerates }
    }

    /// Of the contexts that the answer links to this call, one that covers the state it starts in.
    fn enter(
        &mut self,
        site: Option<CallId>,
        callee: FunctionId,
        memory: &Memory<'_>,
    ) -> Judgement {
        let (program, all) = (memory.program, &self.answer.contexts);
        self.contexts.truncate(memory.top());
        self.covered_by = None;
        let Some((site, &caller)) = site.zip(self.contexts.last()) else {
            self.contexts.extend(all.iter().position(|context| context.function == callee));
            return Ok(());
        };
        let linked = all[caller]
            .links
            .get(&site)
            .into_iter()
            .flatten()
            .filter(|&&it| all[it].function == callee);
        let first =
            program.points_of(callee).next().expect("a function that can be called has a point");
        let mut covers = |&&context: &&usize| {
            integers(memory, &mut self.state);
            all[context].fact(first, Side::Entry).contains(&program.functions[callee], &self.state)
        };
        let chosen = match (linked.clone().next(), linked.clone().nth(1)) {
            (only, None) => only,
            (any, _) => linked.clone().find(&mut covers).or(any),
        };
        self.contexts.extend(chosen);
        match chosen {
            Some(_) => Ok(()),
            None => {
                let claimed = format!(
                    "no call of `{}` from {}",
                    program.functions[callee].name,
                    program.call_name(site)
                );
                Violation::of_state(
                    "a run makes a call that the answer has no context for",
                    (first, Side::Entry),
                    claimed,
                    memory,
                )
            }
        }
    }
}

impl Oracle for Concretization<'_> {
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let (point, side) = match event {
            Event::At(point, side) => (point, side),
            Event::Call { site, callee } => return self.enter(site, callee, memory),
            Event::Return(_) => {
                self.contexts.pop();
                self.covered_by = None;
                return Ok(());
            }
            _ => return Ok(()),
        };
        let context = &self.answer.contexts[self.contexts[memory.top()]];
        let (function, fact) = (memory.function(memory.top()), context.fact(point, side));
        notes.checks += 1;
        let is_same_fact = self.covered_by.replace(fact).is_some_and(|it| std::ptr::eq(it, fact));
        if !integers(memory, &mut self.state) && is_same_fact {
            return Ok(());
        }
        let refuted = |reason| {
            let within = (memory.top() > 0).then(|| format!(" in context {}", context.label));
            Violation::of_state(
                reason,
                (point, side),
                fact.show(memory.program.function_beside((point, side)))
                    + &within.unwrap_or_default(),
                memory,
            )
        };
        if !fact.contains(function, &self.state) {
            return refuted("a run has a state that the answer does not cover");
        }
        if !fact.is_above(&self.state) {
            return refuted(NOT_BELOW);
        }
        if notes.is_conclusive {
            let free: Vec<_> = memory.untouched().collect();
            notes.is_conclusive =
                free.is_empty() || fact.is_above_all(&self.state, &free, &self.chosen);
        }
        Ok(())
    }

    fn can_prove(&self) -> bool {
        self.enumerates
    }

    fn remember(&self, key: &mut Vec<usize>) {
        key.extend(&self.contexts);
    }
}
