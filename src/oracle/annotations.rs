//! The oracle for claims that are expressions of C. The run evaluates them itself.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::{Interest, Judgement, Notes, Oracle, Record, Refutation, Violation};
use crate::analysis::Reason;
use crate::claims::Claims;
use crate::concrete::{Ending, Evaluation, Event, Memory, Witness};
use crate::ir::{Base, Expr, ExprId, Op, Program, VarId};
use crate::support::text;
use crate::syntax::Connective;
use crate::syntax::c::tree::HIDDEN;

pub struct Annotations {
    fallible: FixedBitSet,
    /// How many say that a place is never reached.
    unreachable: u64,
    /// Whether each gets a [`Record`], and none stops the runs.
    keeps_records: bool,
    answers_probes: bool,
    steps: Option<u64>,
    /// The violations of this run, each with how many inputs and start values came before it.
    fresh: Vec<(usize, Box<Violation>, [usize; 2])>,
    refuted: FixedBitSet,
}

/// The annotations that can be false, unlike `1` and `x || 1`. Only these are checks.
pub fn fallible_annotations(program: &Program) -> FixedBitSet {
    let is_true = |it: &Expr| matches!(it, Expr::Int(n) if !n.is_zero());
    let ends_true = |it: &Expr| matches!(*it, Expr::Lazy(Connective::Or, _, last) if is_true(&program.exprs[last]));
    tests(program).filter(|(_, test)| !is_true(test) && !ends_true(test)).map(|it| it.0).collect()
}

fn tests(program: &Program) -> impl Iterator<Item = (usize, &Expr)> {
    program.nodes.iter().filter_map(|it| {
        if let Op::Annotation(index, test) = it.op {
            Some((index, &program.exprs[test]))
        } else {
            None
        }
    })
}

impl Annotations {
    pub fn new(program: &Program, claims: &Claims, steps: Option<u64>) -> Self {
        let unreachable = tests(program)
            .filter(|(_, test)| matches!(test, Expr::Int(n) if n.is_zero()))
            .count() as u64;
        let (fallible, refuted) = (
            fallible_annotations(program),
            FixedBitSet::with_capacity(program.annotations().len()),
        );
        let Claims { keeps_records, answers_probes, .. } = *claims;
        Annotations {
            fallible,
            unreachable,
            keeps_records,
            answers_probes,
            steps,
            fresh: Vec::new(),
            refuted,
        }
    }
}

impl Oracle for Annotations {
    fn interests(&self) -> &'static [Interest] {
        &[]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let Event::Annotation(evaluation @ &Evaluation { index, .. }) = event else {
            return Ok(());
        };
        notes.checks += u64::from(self.fallible.contains(index));
        if self.keeps_records {
            notes.records.resize_with(self.refuted.len(), Record::default);
            notes.records[index].evaluations += 1;
        }
        if evaluation.truth == Ok(true) || self.keeps_records && self.refuted.put(index) {
            return Ok(());
        }
        let violation = violation(evaluation, memory, self.answers_probes);
        if !self.keeps_records {
            return Err(violation);
        }
        self.fresh.push((index, violation, [memory.inputs, memory.started]));
        Ok(())
    }

    fn after_run(&mut self, run: &Witness, notes: &mut Notes) -> Judgement {
        let mut last: Option<Rc<Witness>> = None;
        for (index, violation, [inputs, starts]) in self.fresh.drain(..) {
            let witness = last
                .filter(|it| [it.input.len(), it.initial.len()] == [inputs, starts])
                .unwrap_or_else(|| Rc::new(run.up_to(inputs, starts)));
            last = Some(Rc::clone(&witness));
            notes.records[index].refutation =
                Some(Refutation { violation, witness, steps: self.steps });
        }
        Ok(())
    }

    fn absences(&self) -> u64 {
        self.unreachable
    }
}

fn violation(
    &Evaluation { index, test, ref truth }: &Evaluation,
    memory: &Memory<'_>,
    answers_probe: bool,
) -> Box<Violation> {
    let (program, annotation) = (memory.program, &memory.program.annotations()[index].0);
    let explanation = match truth {
        Ok(_) if answers_probe => Reason::RuledOut.into(),
        Ok(_) => Reason::FalseCondition.into(),
        Err(fault) => Reason::FaultInClaim.with(Ending::Fault(fault.clone())),
    };
    let place = program.place_of(annotation.spot);
    let mut violation =
        Violation::unplaced(explanation, annotation.text.clone(), state(test, memory));
    (violation.place, violation.spot) = (place, Some(annotation.spot));
    violation
}

/// The variables that an expression names, each pointer with what it points to.
fn state(test: ExprId, memory: &Memory<'_>) -> String {
    let (program, function) = (memory.program, memory.function(memory.top()));
    let (mut open, mut named) = (vec![test], Vec::<VarId>::new());
    while let Some(expr) = open.pop().map(|it| &program.exprs[it]) {
        if let Expr::Var(var) = expr {
            named.push(*var);
        } else if let Expr::Load(place) = expr
            && let Base::Var(var) = place.base
        {
            named.push(var);
        }
        open.extend(expr.operands());
    }
    named.retain(|&it| function.names.get(it).is_some_and(|it| it != HIDDEN));
    named.sort();
    named.dedup();
    let bindings = named.into_iter().flat_map(|var| {
        // No variable of C can be called `return`.
        let name =
            Some(function.names[var].as_str()).filter(|it| *it != "return").unwrap_or("\\result");
        let value = memory.variable(var.index());
        let target = memory.referent(value).map(|it| (memory.name(&it), memory.root(it.root)));
        [(name.to_owned(), value)].into_iter().chain(target)
    });
    let shown = bindings.map(|(name, value)| format!("{name} = {}", memory.show(value)));
    format!("[{}]", text::join(text::distinct(shown), ", "))
}
