//! Holds a student's condition against an element of a domain, exactly.

use super::presburger::implies;
use crate::analysis::values::{Invariant, ValueAnswer};
use crate::analysis::{Analysis, Analyzer, Answer, NoAnswer, Task};
use crate::claims::{At, Formula, Holds};
use crate::domain::Term;
use crate::ir::{Function, VarId};
use crate::render::facts::Place;
use crate::syntax::{BinaryOp, IntType};

/// What a cell speaks of.
pub struct CellScope<'a> {
    pub function: &'a Function,
    /// One variable, or else all that are visible.
    pub var: Option<VarId>,
    /// Those that the book has no value for yet.
    pub unset: &'a [VarId],
    /// Whether an element says nothing of what lies above the lowest 64 bits.
    pub has_words: bool,
}

impl CellScope<'_> {
    fn has(&self, var: VarId) -> bool {
        self.var.map_or(self.function.is_visible(var), |own| var == own)
            && !self.unset.contains(&var)
    }

    /// Each word stands for one integer, as the type of its variable reads it.
    fn words(&self) -> Formula {
        let vars = self.function.visible().filter(|&var| self.has_words && self.has(var));
        let bounds = vars.filter_map(|var| Some((var, self.function.type_of(var)?))).flat_map(
            |(var, ty)| {
                let word = IntType::new(64, ty.is_signed());
                [(BinaryOp::Ge, word.least()), (BinaryOp::Le, word.greatest())].map(|(op, end)| {
                    Formula::Comparison(Term::binary(
                        op,
                        Term::Variable(var.index()),
                        Term::Constant(end),
                    ))
                })
            },
        );
        Formula::All(bounds.collect())
    }

    /// Whether a condition allows every state of some facts, and whether it allows no other. There is no answer if
    /// either cannot be decided.
    pub fn compare(&self, facts: &[Invariant], given: &Formula) -> Option<(bool, bool)> {
        let (mut covers, mut cases) = (true, Vec::new());
        for fact in facts.iter().flat_map(Invariant::paths) {
            let own = fact.formula_about(self.function, |var| self.has(var)).ok()?.formula;
            let sure = on_integers(given, &|var| fact.is_integer(var));
            covers = covers && implies(&Formula::All(vec![self.words(), own.clone()]), &sure)?;
            cases.push(own);
        }
        Some((
            covers,
            implies(&Formula::All(vec![self.words(), given.clone()]), &Formula::Any(cases))?,
        ))
    }
}

/// A comparison is false of a variable that holds no integer.
fn on_integers(formula: &Formula, is_integer: &impl Fn(VarId) -> bool) -> Formula {
    fn has_value(term: &Term, is_integer: &impl Fn(VarId) -> bool) -> bool {
        match term {
            Term::Variable(index) => is_integer(VarId::new(*index)),
            Term::Unary(_, a) => has_value(a, is_integer),
            Term::Binary(_, a, b) => has_value(a, is_integer) && has_value(b, is_integer),
            _ => true,
        }
    }
    let each = |parts: &[Formula]| parts.iter().map(|it| on_integers(it, is_integer)).collect();
    match formula {
        Formula::All(parts) => Formula::All(each(parts)),
        Formula::Any(parts) => Formula::Any(each(parts)),
        Formula::Comparison(term) if has_value(term, is_integer) => formula.clone(),
        Formula::Comparison(_) => Formula::Any(Vec::new()),
    }
}

/// The fact in one context, or else the join over all.
pub fn fact(answer: &ValueAnswer, context: Option<usize>, (point, side): Place) -> Invariant {
    context.map_or_else(
        || answer.joined(point, side),
        |it| answer.contexts[it].fact(point, side).clone(),
    )
}

/// An analysis whose answer also has a condition at one place of one context. No claim can say that.
pub fn restricted(analysis: &Analysis, context: usize, condition: At<Holds>) -> Analysis {
    struct Restricted(Analysis, usize, At<Holds>);

    impl Analyzer for Restricted {
        fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
            let mut answer = self.0.analyzer.analyze(Task { options: &self.0.options, ..task })?;
            if let Answer::Values(values) = &mut answer {
                values.restrict(self.1, &self.2);
            }
            Ok(answer)
        }
    }

    Analysis::new("claims", Restricted(analysis.clone(), context, condition))
}
