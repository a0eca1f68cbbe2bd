//! Random λ-terms, and smaller ones.

use super::dice::Dice;
use crate::ir::Program;
use crate::syntax::lambda::Node;
use crate::syntax::{Language, Source};

fn parse(text: &str) -> Option<Program> {
    Program::parse(Source::new("program", text).with_language(Language::Lambda)).ok()
}

pub fn generate(size: usize, mut dice: Dice<'_>) -> Program {
    let size = dice.within(3..=2 * size.min(500) + 3);
    let written = parse(&Writer { dice, scope: Vec::new(), binders: 0 }.term(size, 80))
        .expect("the term is closed");
    let printed = written.syntax.term().map(|it| it.show(it.nodes[it.root()], &|at| it.nodes[at]));
    printed.and_then(|text| parse(&(text + "\n"))).expect("printing keeps a term")
}

struct Writer<'a> {
    dice: Dice<'a>,
    scope: Vec<usize>,
    binders: usize,
}

impl Writer<'_> {
    /// `applies` is the chance of an application at the top. Only those outside every λ start a run.
    fn term(&mut self, size: usize, applies: usize) -> String {
        if size >= 3 && (self.scope.is_empty() && applies > 50 || self.dice.chance(applies)) {
            let left = self.dice.within(size / 3..=2 * size / 3);
            return format!("({} {})", self.term(left, 50), self.term(size - left, 25));
        }
        if let Some(binder) = self.dice.pick(&self.scope).filter(|_| size < 3) {
            return format!("x{binder}");
        }
        self.binders += 1;
        let binder = self.binders;
        self.scope.push(binder);
        let text = format!("(λx{binder}. {})", self.term(size.saturating_sub(1), 65));
        self.scope.pop();
        text
    }
}

/// Replaces subterms by their parts, or by variables, for as long as the term keeps failing.
pub fn shrink(program: &Program, mut fails: impl FnMut(&Program) -> bool) {
    let mut best = program.clone();
    while let Some(term) = best.syntax.term() {
        let mut candidates = (0..term.nodes.len()).rev().flat_map(|index| {
            let parts = match term.nodes[index] {
                Node::Variable(_) => Vec::new(),
                Node::Abstraction(binder) => vec![term.binders[binder].body],
                Node::Application(function, argument) => vec![function, argument],
            };
            let variables = (0..term.binders.len().min(20 * parts.len())).map(Node::Variable);
            parts.into_iter().map(|part| term.nodes[part]).chain(variables).filter_map(move |new| {
                let replace = |node| if node == index { new } else { term.nodes[node] };
                parse(&(term.show(replace(term.root()), &replace) + "\n"))
            })
        });
        let smaller = candidates.find(|candidate| fails(candidate));
        drop(candidates);
        let Some(smaller) = smaller else { return };
        best = smaller;
    }
}
