//! Statements on the heap. Each new cell gets all its fields at once, and a pointer is tested before
//! it is followed, except where the program's style is to slip.

use super::expression::not;
use super::{POINTERS, Writer};
use crate::generate::shape::{assign, when};
use crate::syntax::tree::{Expr, ExprKind, Stmt, StmtKind};
use crate::syntax::{BinaryOp, Span};

const VALUE: &str = "value";

fn nil() -> Expr {
    ExprKind::Null.into()
}

fn select(pointer: &Expr, selector: &str) -> Expr {
    Expr::selector(pointer.clone(), selector.into())
}

fn malloc(place: &Expr) -> Stmt {
    assign(place.clone(), Expr::empty_cell(Span::default()))
}

impl Writer<'_, '_> {
    pub(super) fn pointer(&mut self) -> Expr {
        Expr::name(POINTERS[self.dice.within(0..=POINTERS.len() - 1)])
    }

    /// All the pointer variables, in any order.
    fn pointers(&mut self) -> [Expr; 3] {
        let mut names = POINTERS;
        names.swap(0, self.dice.within(0..=2));
        names.swap(1, self.dice.within(1..=2));
        names.map(Expr::name)
    }

    fn link(&mut self) -> Option<&'static str> {
        self.dice.pick(self.cells?.links).copied()
    }

    fn is_cell(&mut self, pointer: &Expr) -> Option<Expr> {
        let unequal = self.operation(BinaryOp::Ne, pointer.clone(), nil());
        let not_nil = self.operation(BinaryOp::Eq, pointer.clone(), nil()).map(not);
        if self.dice.chance(25) { unequal.or(not_nil) } else { not_nil.or(unequal) }
    }

    fn guarded(&mut self, pointer: &Expr, body: Vec<Stmt>) -> Vec<Stmt> {
        match self.is_cell(pointer).filter(|_| !self.slip()) {
            Some(test) => vec![when(test, body)],
            None => body,
        }
    }

    /// Gives the new cell at `pointer` its fields. Each link is `nil` or one of `targets`.
    fn fill(&mut self, pointer: &Expr, targets: &[Expr], out: &mut Vec<Stmt>) {
        let Some(cells) = self.cells else { return };
        for (index, link) in cells.links.iter().enumerate() {
            let target = targets.get(index).filter(|_| self.dice.chance(85)).cloned();
            if !self.slip() {
                out.push(assign(select(pointer, link), target.unwrap_or_else(nil)));
            }
        }
        if cells.has_value {
            out.push(assign(select(pointer, VALUE), self.integer(0)));
        }
    }

    pub(super) fn first_pointers(&mut self, out: &mut Vec<Stmt>) {
        if self.cells.is_none() {
            return;
        }
        let mut earlier = Vec::new();
        for pointer in self.pointers() {
            if earlier.is_empty() || self.dice.chance(35) {
                out.push(malloc(&pointer));
                self.fill(&pointer, &earlier, out);
            } else {
                let shared = self.dice.pick(&earlier).filter(|_| self.dice.chance(60)).cloned();
                out.push(assign(pointer.clone(), shared.unwrap_or_else(nil)));
            }
            earlier.insert(0, pointer);
        }
    }

    /// Compares a pointer with `nil`, a pointer or an integer.
    pub(super) fn pointer_test(&mut self) -> Option<Expr> {
        let op = if self.dice.chance(50) { BinaryOp::Ne } else { BinaryOp::Eq };
        let [pointer, other, _] = self.pointers();
        let (left, right) = match self.dice.within(0..=5) {
            0 | 1 => (pointer, other),
            2 => (pointer, nil()),
            3 => (pointer, self.integer(0)),
            4 => (self.target(), pointer),
            _ => (self.target(), nil()),
        };
        self.operation(op, left, right)
    }

    /// Copies, follows or relinks. Relinking is what makes cells shared and cyclic.
    pub(super) fn pointer_operation(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let [x, y, _] = self.pointers();
        let (link, values) = (select(&x, self.link()?), 3 * usize::from(self.cells?.has_value));
        let forms = [
            (3, 0),
            (1, 1),
            (3, 2),
            (2, 3),
            (3, 4),
            (1, 5),
            (2, 6),
            (2, 7),
            (1, 8),
            (values, 9),
            (values, 10),
            (1, 11),
        ];
        let body = match self.dice.weighted(&forms) {
            0 => return Some(vec![assign(x, y)]),
            1 => return Some(vec![assign(x, nil())]),
            2 => vec![assign(y, link)],
            3 => vec![assign(x.clone(), link)],
            4 => vec![assign(link, y)],
            5 => vec![assign(link, x.clone())],
            6 => vec![assign(link, nil())],
            7 => {
                let copy = assign(link, select(&y, self.link()?));
                self.guarded(&y, vec![copy])
            }
            8 => vec![when(self.is_cell(&link)?, vec![assign(y, link)])],
            9 => vec![assign(self.target(), select(&x, VALUE))],
            10 => vec![assign(select(&x, VALUE), self.integer(1))],
            // For a while, one variable may hold either kind of value.
            _ => {
                let (mixed, n) = (self.target(), self.constant());
                let op = if self.dice.chance(50) { BinaryOp::Ne } else { BinaryOp::Eq };
                let test = self.operation(op, mixed.clone(), n.clone())?;
                return Some(vec![
                    assign(mixed.clone(), n),
                    when(self.test(0), vec![assign(mixed.clone(), x)]),
                    when(test, vec![StmtKind::Skip.into()]),
                    assign(mixed, self.constant()),
                ]);
            }
        };
        Some(self.guarded(&x, body))
    }

    /// A new cell in front of others, or behind one.
    pub(super) fn allocation(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let [x, y, z] = self.pointers();
        if self.dice.chance(55) {
            let mut out = vec![malloc(&x)];
            self.fill(&x, &[y, z], &mut out);
            return Some(out);
        }
        let link = select(&x, self.link()?);
        let mut out = vec![malloc(&link), assign(y.clone(), link)];
        self.fill(&y, &[], &mut out);
        Some(self.guarded(&x, out))
    }

    /// A loop that adds cells at the front of a list, or at the root of a tree.
    pub(super) fn build(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let [list, cell, other] = self.pointers();
        self.counting_loop(level, |writer| {
            let mut body = vec![malloc(&cell)];
            writer.fill(&cell, &[list.clone(), other], &mut body);
            body.push(assign(list, cell));
            body
        })
    }

    pub(super) fn walk(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let [list, cursor, behind] = self.pointers();
        let (test, next) = (self.is_cell(&cursor)?, select(&cursor, self.link()?));
        let mut body = match self.dice.within(0..=2) {
            0 => Vec::new(),
            1 => vec![assign(behind, cursor.clone())],
            _ => self.update(level).unwrap_or_default(),
        };
        body.push(assign(cursor.clone(), next));
        self.budget = self.budget.saturating_sub(2);
        Some(vec![assign(cursor, list), StmtKind::While { test, body }.into()])
    }

    pub(super) fn reverse(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let [rest, done, cell] = self.pointers();
        let (test, link) = (self.is_cell(&rest)?, self.link()?);
        let body = vec![
            assign(cell.clone(), rest.clone()),
            assign(rest.clone(), select(&rest, link)),
            assign(select(&cell, link), done.clone()),
            assign(done.clone(), cell),
        ];
        self.budget = self.budget.saturating_sub(3);
        Some(vec![assign(done, nil()), StmtKind::While { test, body }.into()])
    }
}
