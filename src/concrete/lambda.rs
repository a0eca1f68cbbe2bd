//! Evaluates a λ-term by value, left to right, on a CEK machine.

use super::Cut;
use crate::syntax::lambda::{Node, Term};

/// An abstraction, and the latest of the bindings that it closes over.
type Closure = (usize, Option<usize>);

enum Continuation {
    Argument(usize, Option<usize>),
    Apply(Closure),
}

/// Gives the abstraction that the term comes to, within `steps` applications. `bound` is told each time
/// that a variable is bound to an abstraction.
pub fn evaluate(
    term: &Term,
    steps: u64,
    mut bound: impl FnMut(usize, usize),
) -> Result<usize, Cut> {
    // Each binding has its variable, its value, and the binding before it.
    let mut bindings: Vec<(usize, Closure, Option<usize>)> = Vec::new();
    let (mut control, mut scope, mut continuations) = (term.root(), None, Vec::new());
    loop {
        let value = match term.nodes[control] {
            Node::Application(function, argument) => {
                continuations.push(Continuation::Argument(argument, scope));
                control = function;
                continue;
            }
            Node::Abstraction(binder) => (binder, scope),
            Node::Variable(variable) => {
                let mut visible = std::iter::successors(scope, |&it: &usize| bindings[it].2);
                bindings
                    [visible.find(|&it| bindings[it].0 == variable).expect("the term is closed")]
                .1
            }
        };
        match continuations.pop() {
            None => return Ok(value.0),
            Some(Continuation::Argument(argument, its_scope)) => {
                continuations.push(Continuation::Apply(value));
                (control, scope) = (argument, its_scope);
            }
            Some(Continuation::Apply(_)) if bindings.len() as u64 == steps => {
                return Err(Cut::Steps(steps));
            }
            Some(Continuation::Apply((binder, closed_over))) => {
                bound(binder, value.0);
                bindings.push((binder, value, closed_over));
                (control, scope) = (term.binders[binder].body, Some(bindings.len() - 1));
            }
        }
    }
}
