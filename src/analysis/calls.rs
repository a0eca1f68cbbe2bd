//! The call graph, and the globals that each procedure assigns.

use super::andersen::Andersen;
use super::options::Spelling::Word;
use super::{Analyzer, Answer, Choice, Choices, NoAnswer, RULES, Task};
use crate::claims::Claims;
use crate::ir::Call;
use crate::syntax::Language;

/// What an indirect call is taken to reach.
#[derive(Clone, Copy)]
enum Reach {
    Flowing,
    AddressTaken,
    OfItsArity,
}

const PRECISION: Choice<Reach> = Choice {
    key: "precision",
    values: &[
        Word("cfa", Reach::Flowing),
        Word("taken", Reach::AddressTaken),
        Word("arity", Reach::OfItsArity),
    ],
    about: "an indirect call reaches what flows to it, any function used as a value, or any that fits",
};

pub struct Calls;

impl Analyzer for Calls {
    fn choices(&self) -> Choices {
        &[&PRECISION, &RULES]
    }

    fn languages(&self) -> &'static [Language] {
        &[Language::Tip, Language::C]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let program = task.program;
        if let (Some(log), Reach::Flowing) = (task.log, task.options.get(&PRECISION)) {
            Andersen::journaled(program, true).tell_of_functions(log);
        }
        let taken = program.function_values();
        let targets =
            |call: &Call| match (task.options.get(&PRECISION), program.function_in(call.callee)) {
                (Reach::Flowing, _) => task.effects().callees[call.site].clone(),
                (_, Some(function)) => vec![function],
                (Reach::AddressTaken, None) => taken.iter().copied().collect(),
                (Reach::OfItsArity, None) => program
                    .functions
                    .indices()
                    .filter(|&it| program.functions[it].params.len() == call.args.len())
                    .collect(),
            };
        let mut calls: Vec<_> =
            program.all_calls().map(|call| (call.site, targets(call))).collect();
        calls.sort_by_key(|(site, _)| &program.calls[*site]);
        Ok(Claims { calls, ..Claims::default() }.into())
    }
}

pub struct Assigned;

impl Analyzer for Assigned {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn languages(&self) -> &'static [Language] {
        &[Language::While]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let procedures =
            task.program.functions.indices().filter(|&it| Some(it) != task.program.main());
        let writes = &task.effects().writes;
        let assigns = procedures
            .map(|procedure| (procedure, writes[procedure].iter().map(|it| it.var).collect()));
        Ok(Claims { assigns: assigns.collect(), ..Claims::default() }.into())
    }
}
