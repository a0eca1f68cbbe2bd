//! The oracle for claims about the value of an expression.

use super::{Interest, Judgement, Notes, Oracle, Violation, holds, integers};
use crate::analysis::Reason;
use crate::claims::OfExpression;
use crate::concrete::{Event, Memory};
use crate::int::Int;
use crate::ir::Program;
use crate::support::buckets::Buckets;
use crate::support::{stack, text};

pub struct ExpressionValues<'a> {
    claims: &'a [OfExpression],
    by_expr: Buckets,
    state: Vec<Option<Int>>,
}

impl<'a> ExpressionValues<'a> {
    pub fn new(program: &Program, claims: &'a [OfExpression]) -> Self {
        let can_fail = |it: &OfExpression| {
            !stack::with_room(it.claim.depth, || {
                holds(&it.claim.formula, &vec![None; it.value + 1])
            })
        };
        let pairs = claims
            .iter()
            .enumerate()
            .filter(|(_, it)| can_fail(it))
            .map(|(nth, it)| (it.expr.index(), nth));
        ExpressionValues {
            claims,
            by_expr: Buckets::new(program.exprs.len(), pairs),
            state: Vec::new(),
        }
    }
}

impl Oracle for ExpressionValues<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Evaluations, Interest::StartValues]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let Event::Evaluated(expr, value) = event else { return Ok(()) };
        for about in self.by_expr.get(expr.index()).iter().map(|&nth| &self.claims[nth]) {
            integers(memory, &mut self.state);
            self.state.push(value.as_int().cloned());
            notes.checks += 1;
            notes.is_conclusive &= memory.untouched().next().is_none();
            if !stack::with_room(about.claim.depth, || holds(&about.claim.formula, &self.state)) {
                let (source, shown) = (&memory.program.source, memory.show(value));
                let text = text::brief(source.slice(memory.program.spans[expr]), 60);
                let reason =
                    Reason::FalseOfExpression.with(format!("`{text}` is {shown} in a run"));
                let refuted = Violation::new(
                    reason,
                    None,
                    about.claim.text.clone(),
                    format!("value = {shown}"),
                );
                return refuted.map_err(|it| {
                    Violation { expression: Some(about.anchor), ..*it.untraced() }.into()
                });
            }
        }
        Ok(())
    }
}
