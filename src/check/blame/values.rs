//! Blame for a value analysis. The run is held against the state before every node, and the last edge on
//! which it went from covered to not covered is looked into.

use std::ops::ControlFlow;

use crate::analysis::values::{Arrival, Crossing, Solution, Transfer, ValueAnswer};
use crate::analysis::{Blame, Reason};
use crate::check::FailingStep;
use crate::concrete::{Detail, Event, Held, Memory, Observer};
use crate::explore::{Exploration, Spectator, explore};
use crate::int::Int;
use crate::ir::{ExprId, NodeId, Op, Program, Side};
use crate::oracle::values::Concretization;
use crate::oracle::{Notes, Oracle, integers};

type Loss = (Blame, Option<FailingStep>);

pub fn blame(exploration: &Exploration, program: &Program, answer: &ValueAnswer) -> Option<Loss> {
    let solution = answer.solution.as_ref()?;
    let (range, function) = (exploration.range.as_ref(), program.functions.last_idx());
    let (effects, rules) = (&answer.effects, solution.rules);
    let transfer = Transfer { program, effects, range, rules, function };
    let oracle = Concretization::new(answer, exploration);
    let mut tracker =
        Tracker { oracle, solution, transfer, frames: Vec::new(), returned: None, verdict: None };
    explore(program, exploration, &mut tracker);
    tracker.verdict
}

/// The node that a frame is running.
struct Visit {
    context: usize,
    node: NodeId,
    state: Vec<Option<Int>>,
    values: Vec<(ExprId, Held)>,
    branch: Option<bool>,
    /// How the state came not to be covered, if it is not.
    loss: Option<Loss>,
}

struct Tracker<'a> {
    oracle: Concretization<'a>,
    solution: &'a Solution,
    transfer: Transfer<'a>,
    frames: Vec<Option<Visit>>,
    /// The last node of the call that has just returned.
    returned: Option<Visit>,
    verdict: Option<Loss>,
}

impl Tracker<'_> {
    fn arrival<'v>(&'v self, visit: &'v Visit) -> Arrival<'v> {
        let transfer =
            Transfer { function: self.transfer.program.owner(visit.node), ..self.transfer };
        Arrival { transfer, context: visit.context, node: visit.node, state: &visit.state }
    }

    /// How a state that is not covered came about.
    fn loss(&self, to: &Visit) -> Loss {
        let (from, crossing, edge) = match (&self.frames[..], &self.returned) {
            ([.., Some(caller)], _) if caller.loss.is_some() => {
                (caller, Crossing::Along(None), Blame::Edge)
            }
            ([.., Some(caller)], Some(callee)) => {
                (callee, Crossing::OutOf(self.arrival(caller)), Blame::Return)
            }
            ([.., Some(before)], None) => (before, Crossing::Along(before.branch), Blame::Edge),
            ([.., Some(caller), None], _) => (caller, Crossing::Into, Blame::Call),
            _ => return (Blame::Start, None),
        };
        if let Some(loss) = &from.loss {
            return loss.clone();
        }
        // What a return loses, other than in an operator, shows in the caller's statement.
        let shown = self.frames.iter().flatten().next_back().unwrap_or(from);
        match self.solution.lost_on_arrival(self.arrival(from), crossing, self.arrival(to)) {
            Some(Blame::Edge) => (edge, self.step(shown)),
            Some(merge) => (merge, self.step(shown)),
            None if edge == Blame::Edge => self.within(from),
            None => self.operator(from).unwrap_or((edge, self.step(shown))),
        }
    }

    /// The node itself has lost the state.
    fn within(&self, visit: &Visit) -> Loss {
        let is_test = self.transfer.program.nodes[visit.node].op.test().is_some();
        let blame = if is_test { Blame::Refinement } else { Blame::Transfer };
        visit.loss.clone().or_else(|| self.operator(visit)).unwrap_or((blame, self.step(visit)))
    }

    /// The innermost operator whose abstract operands cover the real ones, and whose result does not.
    fn operator(&self, visit: &Visit) -> Option<Loss> {
        let program = self.transfer.program;
        let value =
            |expr| visit.values.iter().find(|(known, _)| *known == expr).map(|(_, value)| value);
        let estimate = |expr| match value(expr)? {
            Held::Int(n) => self.solution.estimate(self.arrival(visit), expr, n),
            _ => None,
        };
        let misses = |expr| estimate(expr).is_some_and(|(_, is_covered)| !is_covered);
        let (operator, exprs) = visit.values.iter().find_map(|&(expr, _)| {
            let operator = program.exprs[expr].operator()?;
            let mut exprs = program.exprs[expr].operands();
            let is_at_fault = misses(expr) && !exprs.iter().copied().any(misses);
            exprs.push(expr);
            is_at_fault.then_some((operator, exprs))
        })?;
        let values = exprs.iter().filter_map(|&expr| value(expr)).map(Held::to_string).collect();
        let shown: Option<_> = exprs.iter().map(|&expr| estimate(expr)?.0).collect();
        let step = FailingStep {
            operator: Some(operator),
            values,
            abstract_values: shown.unwrap_or_default(),
            ..self.step(visit)?
        };
        Some((Blame::Operator, Some(step)))
    }

    fn step(&self, visit: &Visit) -> Option<FailingStep> {
        let program = self.transfer.program;
        Some(FailingStep::at(program, program.nodes[visit.node].point?, visit.branch))
    }

    fn visit(&mut self, node: NodeId, memory: &Memory<'_>) {
        let (program, mut state) = (memory.program, Vec::new());
        integers(memory, &mut state);
        // Where a point starts, the temporaries are those of the one before.
        if !program.starts_point(node)
            && (program.nodes[node].point.is_some() || program.nodes[node].op.test().is_some())
        {
            let first = state.len() - memory.temporaries().len();
            state.splice(first.., memory.temporaries().iter().map(|value| value.as_int().cloned()));
        }
        let context = self.oracle.contexts[memory.top()];
        let mut visit =
            Visit { context, node, state, values: Vec::new(), branch: None, loss: None };
        visit.loss = (!self.solution.covers(self.arrival(&visit))).then(|| self.loss(&visit));
        (self.frames[memory.top()], self.returned) = (Some(visit), None);
    }
}

impl Observer for Tracker<'_> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if let Err(violation) = self.oracle.observe(event, memory, &mut Notes::default()) {
            let running = self.frames.iter().flatten().next_back();
            self.verdict = match event {
                _ if violation.explanation.reason == Reason::NotBelow => Some((Blame::Order, None)),
                Event::At(_, Side::Exit) => running.map(|visit| self.within(visit)),
                Event::Call { .. } => running.map(|visit| {
                    visit
                        .loss
                        .clone()
                        .or_else(|| self.operator(visit))
                        .unwrap_or((Blame::Call, self.step(visit)))
                }),
                _ => running.and_then(|visit| visit.loss.clone()),
            };
            return ControlFlow::Break(());
        }
        match (event, self.frames.last_mut()) {
            (Event::Node(node), _) => self.visit(node, memory),
            (Event::Call { .. }, _) => self.frames.push(None),
            (Event::Return(_), _) => self.returned = self.frames.pop().flatten(),
            (Event::Evaluated(expr, value), Some(Some(visit))) => {
                if matches!(memory.program.nodes[visit.node].op, Op::Branch(test) if test == expr) {
                    visit.branch = value.as_int().map(|n| !n.is_zero());
                }
                visit.values.push((expr, Held::of(value, memory)))
            }

            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn detail(&self) -> Detail {
        Detail::Nodes
    }
}

impl Spectator for Tracker<'_> {}
