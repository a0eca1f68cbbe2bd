//! Statements on integers, calls and control flow.

use super::{FUEL, POINTERS, Writer};
use crate::generate::count::Count;
use crate::generate::program::function_name;
use crate::generate::shape::{self, assign, when};
use crate::generate::statement::MAX_NESTING;
use crate::syntax::tree::{Expr, ExprKind, Stmt, StmtKind};
use crate::syntax::{BinaryOp, Span};

/// A form of statement. It gives nothing if the generator may not use what the form needs.
type Form<'a, 'b> = fn(&mut Writer<'a, 'b>, usize) -> Option<Vec<Stmt>>;

impl<'a, 'b> Writer<'a, 'b> {
    /// Gives some globals a value. The other integers keep their start values, as inputs.
    pub(super) fn first_values(&mut self, out: &mut Vec<Stmt>) {
        for name in self.integers.clone() {
            if self.dice.chance(35) {
                out.push(assign(Expr::name(&name), self.constant()));
            }
        }
        self.first_pointers(out);
        if self.style.has_long_loop {
            let total = self.target();
            out.extend(
                shape::long_loop(self.generator, self.dice, Expr::name("i"), Some(total))
                    .into_iter()
                    .flatten(),
            );
        }
        self.budget = self.budget.saturating_sub(out.len() / 2).max(1);
    }

    /// Appends a statement at this level of nesting, or a few that belong together.
    pub(super) fn statement(&mut self, level: usize, out: &mut Vec<Stmt>) {
        self.budget = self.budget.saturating_sub(1);
        let weight = |wanted: bool, weight: usize| if wanted { weight } else { 0 };
        let nests = level < MAX_NESTING && self.budget > 0;
        let (loops, heap) = (nests && self.style.loops, self.cells.is_some());
        let recursive = self.style.recursion && self.index < self.headings.len();
        let forms: [(usize, Form<'a, 'b>); 14] = [
            (14, Self::assignment),
            (6, Self::update),
            (1, |_, _| None),
            (weight(self.index > 0, 4), Self::call_earlier),
            (weight(recursive && level == 0, 14), Self::recursion),
            (weight(nests, 8), Self::branch),
            (weight(nests, 3), Self::integer_guard),
            (weight(loops, 5), Self::any_counting_loop),
            (weight(loops, 1), Self::other_loop),
            (weight(heap, 24), Self::pointer_operation),
            (weight(heap, 6), Self::allocation),
            (weight(heap && nests, 5), Self::build),
            (weight(heap && nests, 4), Self::walk),
            (weight(heap && nests, 3), Self::reverse),
        ];
        let form = self.dice.weighted(&forms);
        out.extend(form(self, level).unwrap_or_else(|| vec![StmtKind::Skip.into()]));
    }

    fn block(&mut self, level: usize) -> Vec<Stmt> {
        let mut body = Vec::new();
        (0..self.dice.length(self.budget)).for_each(|_| self.statement(level + 1, &mut body));
        body
    }

    fn assignment(&mut self, _: usize) -> Option<Vec<Stmt>> {
        Some(vec![assign(self.target(), self.integer(self.style.depth))])
    }

    /// `x := x op a`
    pub(super) fn update(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let place = self.target();
        Some(vec![assign(place.clone(), self.arithmetic(Some(place), 1)?)])
    }

    fn call_earlier(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let callee = self.dice.within(0..=self.index - 1);
        Some(vec![self.call(callee, None)])
    }

    pub(super) fn call(&mut self, callee: usize, mut fuel: Option<Expr>) -> Stmt {
        let (heading, mut args) = (&self.headings[callee], Vec::new());
        for name in &heading.params {
            args.push(match *name {
                FUEL => fuel.take().unwrap_or_else(|| self.fuel()),
                _ if POINTERS.contains(name) => self.pointer(),
                _ => self.integer(1),
            });
        }
        args.extend(
            heading
                .res
                .map(|res| if POINTERS.contains(&res) { self.pointer() } else { self.target() }),
        );
        let procedure = function_name(callee).as_str().into();
        StmtKind::Invoke { procedure, args, site: Span::default() }.into()
    }

    /// A procedure passes on its own, or a recursion through it would start afresh without end.
    fn fuel(&mut self) -> Expr {
        match self.index < self.headings.len() {
            _ if self.dice.chance(8) => self.integer(1),
            true => Expr::name(FUEL),
            false => Expr::int(self.dice.within(1..=3) as i64),
        }
    }

    /// `if n > 0 then call f(n - 1, …)`, for this procedure or any other.
    fn recursion(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let test = self.operation(BinaryOp::Gt, Expr::name(FUEL), Expr::int(0))?;
        let fuel = self.operation(BinaryOp::Sub, Expr::name(FUEL), Expr::int(1))?;
        let any = self.dice.within(0..=self.headings.len() - 1);
        let callee = if self.dice.chance(50) { any } else { self.index };
        Some(vec![when(test, vec![self.call(callee, Some(fuel))])])
    }

    fn branch(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (test, then) = (self.test(2), self.block(level));
        let otherwise = if self.dice.chance(55) { self.block(level) } else { Vec::new() };
        Some(vec![StmtKind::If { test, then, otherwise }.into()])
    }

    fn integer_guard(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (operands, constants) =
            ([self.target(), self.target()], [self.constant(), self.constant()]);
        shape::Integers { operands, target: self.target(), constants }
            .guarded(self.generator, self.dice)
    }

    fn any_counting_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        self.counting_loop(level, |writer| writer.block(level))
    }

    /// A loop that counts up or down, to a bound that is mostly a few steps away.
    pub(super) fn counting_loop(
        &mut self,
        level: usize,
        body: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> Option<Vec<Stmt>> {
        // Counters are global, so each procedure has its own.
        let letter = ["i", "j", "k"][level];
        let in_procedure = self.index < self.headings.len();
        let name = if in_procedure { format!("{letter}{}", self.index + 1) } else { letter.into() };
        let counter = Expr::name(&name);
        let Count { start, comparison, bound, step, stride } = Count::new(self.dice);
        let bound = if self.dice.chance(15) { self.target() } else { Expr::int(bound) };
        let test = self.operation(comparison, counter.clone(), bound)?;
        let next = self.operation(step, counter.clone(), Expr::int(stride))?;
        self.budget = self.budget.saturating_sub(1);
        self.counters.push(name);
        let mut body = body(self);
        self.counters.pop();
        body.push(assign(counter.clone(), next));
        Some(vec![assign(counter, Expr::int(start)), StmtKind::While { test, body }.into()])
    }

    /// A loop on any test, or without end.
    fn other_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let test = if self.dice.chance(20) { ExprKind::Bool(true).into() } else { self.test(1) };
        Some(vec![StmtKind::While { test, body: self.block(level) }.into()])
    }
}
