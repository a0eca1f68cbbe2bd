//! Finds the step at which a failing run left γ, and the operator in it that is to blame.

use std::ops::ControlFlow;

use super::oracle::integers;
use super::{Check, Panel, Step};
use crate::analysis::Answer;
use crate::analysis::values::Transfer;
use crate::concrete::collect::Held;
use crate::concrete::{Detail, Event, Memory, Observer, explore};
use crate::ir::{Expr, ExprId, PointId, Side};
use crate::{Int, Program, Witness};

/// Repeats the run up to its first violation. There is no step if it was never covered at all.
pub fn step(check: &Check, program: &Program, answer: &Answer, witness: &Witness) -> Option<Step> {
    let check = check.replaying(witness);
    let panel = check.panel(program, [answer].into_iter());
    let mut recorder = Recorder { panel, frames: Vec::new() };
    explore(program, &check.exploration, Detail::Everything, &mut recorder);
    recorder.panel.failure.as_ref()?;
    let record = recorder.frames.into_iter().flatten().next_back()?;

    let point = &program.points[record.point];
    let (at, text) = (program.point_name(record.point), program.point_text(record.point));
    let step = Step { at, text, branch: record.branch, ..Step::default() };
    let operations = || record.values.iter().filter_map(|&(expr, _)| Operation::of(program, expr));
    // After a call, the state at the point's entry is not the one that operators see.
    if let (Answer::Values(answer), true) = (answer, point.first == point.last) {
        let (range, fact) =
            (check.exploration.range.as_ref(), answer.joined(record.point, Side::Entry));
        let transfer = Transfer {
            program,
            effects: &answer.effects,
            range,
            branches: true,
            function: point.function,
        };
        let estimate = |expr| match record.value(expr)? {
            Held::Int(n) => Some(fact.estimate(transfer, expr, &record.state, n)),
            _ => None,
        };
        if let Some(wrong) = operations().find(|it| estimate(it.result()).is_some_and(|it| !it.1)) {
            let shown: Option<_> = wrong.exprs.iter().map(|&expr| estimate(expr)?.0).collect();
            return Some(Step {
                abstract_values: shown.unwrap_or_default(),
                ..record.fill(step, wrong)
            });
        }
    }
    Some(match operations().next_back() {
        Some(outermost) => record.fill(step, outermost),
        None => step,
    })
}

struct Operation {
    operator: String,
    /// The operands, and then the operation itself.
    exprs: Vec<ExprId>,
}

impl Operation {
    fn of(program: &Program, expr: ExprId) -> Option<Operation> {
        let (operator, exprs) = match program.exprs[expr] {
            Expr::Unary(op, a) => (op.to_string(), vec![a, expr]),
            Expr::Binary(op, a, b) => (op.to_string(), vec![a, b, expr]),
            _ => return None,
        };
        Some(Operation { operator, exprs })
    }

    fn result(&self) -> ExprId {
        self.exprs[self.exprs.len() - 1]
    }
}

/// What one point did, the last time that it ran.
struct Record {
    point: PointId,
    state: Vec<Option<Int>>,
    values: Vec<(ExprId, Held)>,
    branch: Option<bool>,
}

impl Record {
    fn value(&self, expr: ExprId) -> Option<&Held> {
        self.values.iter().find(|(known, _)| *known == expr).map(|(_, value)| value)
    }

    fn fill(&self, step: Step, operation: Operation) -> Step {
        let values =
            operation.exprs.iter().filter_map(|&expr| self.value(expr)).map(Held::to_string);
        Step { values: values.collect(), operator: Some(operation.operator), ..step }
    }
}

struct Recorder<'a> {
    panel: Panel<'a>,
    /// For each frame, the last point whose entry was covered.
    frames: Vec<Option<Record>>,
}

impl Observer for Recorder<'_> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        self.panel.event(event, memory)?;
        match (event, self.frames.last_mut()) {
            (Event::Call { .. }, _) => self.frames.push(None),
            (Event::Return(_), _) => drop(self.frames.pop()),
            (Event::At(point, Side::Entry), Some(last)) => {
                let mut state = Vec::new();
                integers(memory, &mut state);
                *last = Some(Record { point, state, values: Vec::new(), branch: None });
            }
            (Event::Evaluated(expr, value), Some(Some(record))) => {
                record.values.push((expr, Held::of(value, memory)));
            }
            (Event::Branch(_, way), Some(Some(record))) => record.branch = Some(way),
            _ => {}
        }
        ControlFlow::Continue(())
    }
}
