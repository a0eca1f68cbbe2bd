//! λ-terms. They have no control flow, so they are not lowered.

use rustc_hash::FxHashMap;

use super::grammar::{Pair, Pairs, Parts, Rule, span};
use super::nesting::Gauge;
use super::source::Name;
use super::{Problem, Rules};
use crate::support::stack;

pub const RULES: Rules = Rules {
    has_procedures: false,
    has_selectors: false,
    has_machine_types: false,
    tests_are_integers: false,
    compares_across_kinds: false,
    is_typed: false,
    null: "",
};

/// A closed term whose binders have distinct names. The last node is the whole.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Term {
    pub nodes: Vec<Node>,
    pub binders: Vec<Binder>,
}

/// A variable and an abstraction are both known by the index of their binder.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    Variable(usize),
    Abstraction(usize),
    Application(usize, usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub name: Name,
    pub body: usize,
}

impl Term {
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// A subterm as text, with each node first passed through `replace`.
    pub fn show(&self, node: Node, replace: &dyn Fn(usize) -> Node) -> String {
        let grouped = |index, is_needed: fn(Node) -> bool| {
            let text = stack::one_level(|| self.show(replace(index), replace));
            if is_needed(replace(index)) { format!("({text})") } else { text }
        };
        match node {
            Node::Variable(binder) => self.binders[binder].name.text.clone(),
            Node::Abstraction(binder) => {
                format!(
                    "λ{}. {}",
                    self.binders[binder].name,
                    grouped(self.binders[binder].body, |_| false)
                )
            }
            Node::Application(function, argument) => format!(
                "{} {}",
                grouped(function, |it| matches!(it, Node::Abstraction(_))),
                grouped(argument, |it| !matches!(it, Node::Variable(_)))
            ),
        }
    }
}

pub(super) fn build(mut pairs: Pairs<'_>) -> Result<Term, Problem> {
    let mut builder = Builder::default();
    builder.sequence(&mut pairs.next().expect("the rule is one term").into_inner(), 0)?;
    Ok(builder.term)
}

#[derive(Default)]
struct Builder {
    term: Term,
    /// Each binder so far, and whether it is in scope.
    known: FxHashMap<String, (usize, bool)>,
    gauge: Gauge,
}

impl Builder {
    fn sequence(&mut self, parts: &mut Pairs<'_>, mut level: usize) -> Result<usize, Problem> {
        let mut whole = None;
        while let Some(part) = parts.find(|part| part.as_rule() != Rule::close_paren) {
            level = self.gauge.reach(level + usize::from(whole.is_some()), span(&part))?;
            let next = stack::one_level(|| match part.as_rule() {
                Rule::binding => {
                    self.abstraction(Parts::of(part).required(Rule::bound), parts, level)
                }
                Rule::term => self.sequence(&mut part.into_inner(), level + 1),
                _ => match self.known.get(part.as_str()) {
                    Some(&(binder, true)) => Ok(self.push(Node::Variable(binder))),
                    _ => Err(Problem::new(
                        span(&part),
                        format!("`{}` is free, and a term must be closed", part.as_str()),
                    )),
                },
            })?;
            whole =
                Some(whole.map_or(next, |function| self.push(Node::Application(function, next))));
        }
        Ok(whole.expect("a term has a part"))
    }

    fn abstraction(
        &mut self,
        bound: Pair<'_>,
        rest: &mut Pairs<'_>,
        level: usize,
    ) -> Result<usize, Problem> {
        let (name, binder) =
            (Name { text: bound.as_str().to_owned(), span: span(&bound) }, self.term.binders.len());
        if self.known.insert(name.text.clone(), (binder, true)).is_some() {
            return Err(Problem::new(name.span, format!("`{name}` is bound twice"))
                .help("give each λ a name of its own"));
        }
        self.term.binders.push(Binder { name, body: 0 });
        self.term.binders[binder].body = self.sequence(rest, level + 1)?;
        self.known.insert(bound.as_str().to_owned(), (binder, false));
        Ok(self.push(Node::Abstraction(binder)))
    }

    fn push(&mut self, node: Node) -> usize {
        self.term.nodes.push(node);
        self.term.root()
    }
}
