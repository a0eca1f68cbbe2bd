//! Closure analysis of λ-terms, on the cubic solver. Tokens are abstractions.

use super::{Analyzer, Answer, NoAnswer, Task};
use crate::claims::Claims;
use crate::solver::Cubic;
use crate::syntax::Language;
use crate::syntax::lambda::Node;

pub struct Closures;

impl Analyzer for Closures {
    fn languages(&self) -> &'static [Language] {
        &[Language::Lambda]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let term = task.program.syntax.term().expect("it takes only λ-terms");
        let mut solver = Cubic::new();
        let values: Vec<_> = term.nodes.iter().map(|_| solver.variable()).collect();
        let variables: Vec<_> = term.binders.iter().map(|_| solver.variable()).collect();
        solver.journal = task.log.map(|_| Vec::new());
        let text = |node: usize| {
            crate::support::text::brief(&term.show(term.nodes[node], &|it| term.nodes[it]), 40)
        };
        let name = |x: usize| {
            x.checked_sub(values.len()).map_or_else(
                || format!("⟦{}⟧{x}", text(x)),
                |it| format!("⟦{}⟧", term.binders[it].name),
            )
        };
        let told = |solver: &mut Cubic<(usize, usize)>| {
            solver.told(
                |it| format!("λ{}", term.binders[it].name),
                name,
                |(argument, result), x| {
                    format!("λv. e ∈ {x} ⟹ {} ⊆ ⟦v⟧ and ⟦e⟧ ⊆ {}", name(argument), name(result))
                },
            )
        };
        for (node, &value) in term.nodes.iter().zip(&values) {
            match *node {
                Node::Variable(binder) => _ = solver.include(variables[binder], value),
                Node::Abstraction(binder) => solver.insert(binder, value),
                Node::Application(function, argument) => {
                    solver.watch(values[function], (values[argument], value))
                }
            }
        }
        task.log.iter().for_each(|log| log.equations(told(&mut solver)));
        while let Some(((argument, result), binder)) = solver.propagate() {
            solver.include(argument, variables[binder]);
            solver.include(values[term.binders[binder].body], result);
        }
        task.log.iter().for_each(|log| told(&mut solver).into_iter().for_each(|it| log.step(it)));
        let closures = variables.iter().enumerate().map(|(binder, &variable)| {
            let mut abstractions = solver.tokens(variable).to_vec();
            abstractions.sort();
            (binder, abstractions)
        });
        Ok(Claims { closures: closures.collect(), ..Claims::default() }.into())
    }
}
