//! Type constraints as the book writes them, with a type variable ⟦E⟧ for each expression.

use std::collections::BTreeMap;

use super::term::{Shape, Use};
use crate::analysis::notation::{self, expression};
use crate::analysis::solving::Log;
use crate::claims::Types;
use crate::ir::{Call, ExprId};
use crate::solver::Unifier;
use crate::support::text;

pub struct Names<'a> {
    log: &'a dyn Log,
    names: BTreeMap<usize, String>,
    /// The text of each node that was made for an expression.
    expressions: BTreeMap<usize, String>,
    fresh: usize,
}

impl<'a> Names<'a> {
    pub fn new(log: &'a dyn Log) -> Names<'a> {
        Names { log, names: BTreeMap::new(), expressions: BTreeMap::new(), fresh: 0 }
    }

    pub fn give(&mut self, node: usize, name: String) {
        self.names.insert(node, format!("⟦{name}⟧"));
    }

    pub fn alias(&mut self, node: usize, other: usize) {
        let name = self.name(other);
        self.names.insert(node, name);
    }

    fn of_text(&mut self, node: usize, text: String) {
        if !self.names.contains_key(&node) {
            self.give(node, text.clone());
            self.expressions.insert(node, text);
        }
    }

    pub fn of_expression(&mut self, node: usize, expr: ExprId) {
        self.of_text(node, expression(self.log.notation().program, expr));
    }

    pub fn of_call(&mut self, node: usize, call: &Call) {
        self.of_text(node, notation::call(self.log.notation().program, call));
    }

    /// An expression whose rule gives its constructor.
    pub fn define(&mut self, node: usize, expr: ExprId, shape: Option<&Shape>) {
        self.of_expression(node, expr);
        shape.into_iter().for_each(|shape| self.require(node, shape));
    }

    pub fn require(&mut self, node: usize, shape: &Shape) {
        let name = self.name(node);
        let term = self.term(shape);
        self.log.unification(&name, &term);
    }

    pub fn equate(&mut self, a: usize, b: usize) {
        let [a, b] = [a, b].map(|it| self.name(it));
        self.log.unification(&a, &b);
    }

    fn fresh(&mut self) -> String {
        self.fresh += 1;
        format!("α{}", text::lowered(self.fresh))
    }

    fn name(&mut self, node: usize) -> String {
        let name = self.names.get(&node).cloned().unwrap_or_else(|| self.fresh());
        self.names.entry(node).or_insert(name).clone()
    }

    /// A record has every field of the program: as absent, or as a fresh variable if the record may have it.
    fn term(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Int => "int".into(),
            Shape::Pointer(target) => format!("↑{}", self.name(*target)),
            Shape::Function(params, result) => {
                let params = text::join(params.iter().map(|&it| self.name(it)), ", ");
                format!("({params}) → {}", self.name(*result))
            }
            Shape::Record { fields, closed } => {
                let all = self.log.notation().program.fields.iter_enumerated();
                let all = BTreeMap::from_iter(all.map(|(field, name)| (name, field)));
                let parts = all.into_iter().map(|(name, field)| match fields.get(&field) {
                    Some(&node) => format!("{name}: {}", self.name(node)),
                    None if *closed => format!("{name}: ⋄"),
                    None => format!("{name}: {}", self.fresh()),
                });
                format!("{{{}}}", text::join(parts, ", "))
            }
        }
    }

    pub fn solved(&self, unifier: &Unifier<Use>, types: &Types) {
        let each = self.expressions.iter().map(|(&node, text)| (text, unifier.find(node)));
        let mut told = rustc_hash::FxHashSet::default();
        for (text, node) in each {
            let line = format!("⟦{text}⟧ is {}", self.log.notation().type_of(types, node));
            if told.insert(line.clone()) {
                self.log.step(line);
                self.log.solved_type(text.clone(), node);
            }
        }
    }
}
