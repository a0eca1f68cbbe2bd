//! Steensgaard's unifications as the book writes them, with a term variable ⟦c⟧ for what each cell holds.

use rustc_hash::FxHashMap;

use crate::analysis::notation::expression;
use crate::analysis::solving::Log;
use crate::claims::CellBase;
use crate::ir::ExprId;
use crate::support::text;

/// The terms of the unifier's nodes. An integer or `null` has none, and gives no equation.
pub struct Terms<'a> {
    log: &'a dyn Log,
    terms: FxHashMap<usize, Term>,
    fresh: usize,
}

enum Term {
    /// A cell's own node stands for a pointer to it.
    PointerTo(String),
    Variable(String),
}

impl<'a> Terms<'a> {
    pub fn new(log: &'a dyn Log) -> Terms<'a> {
        Terms { log, terms: FxHashMap::default(), fresh: 0 }
    }

    fn known(&self, node: usize) -> Option<String> {
        Some(match self.terms.get(&node)? {
            Term::PointerTo(name) => format!("↑{name}"),
            Term::Variable(name) => name.clone(),
        })
    }

    fn term(&mut self, node: usize) -> String {
        self.known(node).unwrap_or_else(|| {
            self.fresh += 1;
            let name = format!("α{}", text::lowered(self.fresh));
            self.terms.insert(node, Term::Variable(name.clone()));
            name
        })
    }

    pub fn cell(&mut self, node: usize, base: CellBase) {
        let name = format!("⟦{}⟧", self.log.notation().cell(&base.into()));
        let is_function = matches!(base, CellBase::Function(_));
        self.terms
            .insert(node, if is_function { Term::Variable(name) } else { Term::PointerTo(name) });
    }

    pub fn expression(&mut self, node: usize, expr: ExprId) {
        self.terms.insert(
            node,
            Term::Variable(format!("⟦{}⟧", expression(self.log.notation().program, expr))),
        );
    }

    /// `content` is what `cell` holds.
    pub fn content(&mut self, cell: usize, content: usize) {
        match self.terms.get(&cell) {
            Some(Term::PointerTo(name)) => {
                _ = self.terms.insert(content, Term::Variable(name.clone()))
            }
            Some(Term::Variable(pointer)) => {
                let pointer = pointer.clone();
                let target = self.term(content);
                self.log.unification(&pointer, &format!("↑{target}"));
            }
            None => {}
        }
    }

    pub fn call(&mut self, callee: usize, args: &[usize], result: usize) {
        if !self.log.notation().program.calls.is_empty() {
            let args = text::join(args.iter().map(|&it| self.term(it)), ", ");
            let (callee, result) = (self.term(callee), self.term(result));
            self.log.unification(&callee, &format!("({args}) → {result}"));
        }
    }

    pub fn equate(&self, a: usize, b: usize) {
        self.known(a)
            .zip(self.known(b))
            .into_iter()
            .for_each(|(a, b)| self.log.unification(&a, &b));
    }
}
