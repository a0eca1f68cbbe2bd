//! Closure analysis of λ-terms, on the cubic solver. Tokens are abstractions.

use super::solving::Log;
use super::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::Claims;
use crate::solver::Cubic;
use crate::support::text;
use crate::syntax::Language;
use crate::syntax::lambda::{Node, Term};

pub struct Closures;

impl Analyzer for Closures {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn languages(&self) -> &'static [Language] {
        &[Language::Lambda]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let term = task.program.syntax.term().expect("it takes only λ-terms");
        let mut solver = Cubic::new();
        let values: Vec<_> = term.nodes.iter().map(|_| solver.variable()).collect();
        let variables: Vec<_> = term.binders.iter().map(|_| solver.variable()).collect();
        solver.journal = task.log.map(|_| Vec::new());
        for (node, &value) in term.nodes.iter().zip(&values) {
            match *node {
                Node::Variable(binder) => _ = solver.include(variables[binder], value),
                Node::Abstraction(binder) => solver.insert(binder, value),
                Node::Application(function, argument) => {
                    solver.watch(values[function], (values[argument], value))
                }
            }
        }
        while let Some(((argument, result), binder)) = solver.propagate() {
            solver.include(argument, variables[binder]);
            solver.include(values[term.binders[binder].body], result);
        }
        task.log.into_iter().for_each(|log| tell(log, term, &solver));
        let closures = variables.iter().enumerate().map(|(binder, &variable)| {
            let mut abstractions = solver.tokens(variable).to_vec();
            abstractions.sort();
            (binder, abstractions)
        });
        Ok(Claims { closures: closures.collect(), ..Claims::default() }.into())
    }
}

/// The solver's variables are the term's nodes, and then its binders. Names are distinct, so a subterm's text names it.
fn tell(log: &dyn Log, term: &Term, solver: &Cubic<(usize, usize)>) {
    let subterms =
        term.nodes.iter().map(|&node| text::brief(&term.show(node, &|it| term.nodes[it]), 120));
    let texts = Vec::from_iter(subterms.chain(term.binders.iter().map(|it| it.name.text.clone())));
    let (name, token) =
        (|x: usize| format!("⟦{}⟧", texts[x]), |it: usize| format!("λ{}", term.binders[it].name));
    let [constraints, steps] = solver.told(token, name, |(argument, result), function| {
        let each = term.binders.iter().enumerate().map(|(index, binder)| {
            let [argument, parameter, body, result] =
                [argument, term.nodes.len() + index, binder.body, result].map(name);
            format!("{} ∈ {function} ⟹ {argument} ⊆ {parameter} ∧ {body} ⊆ {result}", token(index))
        });
        each.collect()
    });
    log.equations(constraints);
    steps.into_iter().for_each(|it| log.step(it));
    for (x, _) in
        term.nodes.iter().enumerate().filter(|(_, node)| !matches!(node, Node::Variable(_)))
    {
        let mut binders = solver.tokens(x).to_vec();
        binders.sort();
        log.solved_set(texts[x].clone(), binders.into_iter().map(token).collect(), None);
    }
}
