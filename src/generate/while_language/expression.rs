//! Arithmetic expressions and conditions.

use super::Writer;
use crate::int::Int;
use crate::syntax::tree::{Expr, ExprKind};
use crate::syntax::{BinaryOp, Connective, UnaryOp};

pub fn not(test: Expr) -> Expr {
    ExprKind::Unary(UnaryOp::Not, test.into()).into()
}

impl Writer<'_, '_> {
    /// An integer variable that may be written.
    pub(super) fn target(&mut self) -> Expr {
        Expr::name(&self.integers[self.dice.within(0..=self.integers.len() - 1)])
    }

    fn variable(&mut self) -> Expr {
        match self.dice.pick(&self.counters) {
            Some(counter) if self.dice.chance(35) => Expr::name(counter),
            _ => self.target(),
        }
    }

    pub(super) fn constant(&mut self) -> Expr {
        match self.dice.pick(&self.style.constants) {
            Some(n) if self.dice.chance(45) => Expr::int(n.clone()),
            _ => Expr::int(self.dice.signed(3)),
        }
    }

    pub(super) fn integer(&mut self, depth: usize) -> Expr {
        if self.cells.is_some() && self.slip() {
            return self.pointer();
        }
        let compound = usize::from(depth > 0);
        let made = match self.dice.weighted(&[
            (5, 0),
            (3, 1),
            (10 * compound, 2),
            (4 * compound, 3),
            (compound, 4),
        ]) {
            0 => None,
            1 => Some(self.constant()),
            2 => self.arithmetic(None, depth),
            3 => self.dice.pick(&self.written).cloned(),
            _ => Some(ExprKind::Unary(UnaryOp::Neg, self.integer(depth - 1).into()).into()),
        };
        made.unwrap_or_else(|| self.variable())
    }

    pub(super) fn arithmetic(&mut self, left: Option<Expr>, depth: usize) -> Option<Expr> {
        let op = *self.dice.pick(&self.style.arithmetic)?;
        let left = left.unwrap_or_else(|| self.integer(depth - 1));
        // Most divisors are not 0, so that most runs go on.
        let right = if matches!(op, BinaryOp::Div | BinaryOp::Rem) && self.dice.chance(88) {
            Some(self.constant()).filter(|it| *it != Expr::int(Int::ZERO)).unwrap_or(Expr::int(2))
        } else {
            self.integer(depth - 1)
        };
        let expr = Expr::binary(op, left, right);
        self.written.push(expr.clone());
        Some(expr)
    }

    pub(super) fn test(&mut self, depth: usize) -> Expr {
        let (compound, heap) = (usize::from(depth > 0), usize::from(self.cells.is_some()));
        let made = match self.dice.weighted(&[
            (30, 0),
            (7 * compound, 1),
            (3 * compound, 2),
            (12 * heap, 3),
            (1, 4),
        ]) {
            0 => self.comparison(),
            1 => {
                let op = if self.dice.chance(50) { Connective::And } else { Connective::Or };
                let (left, right) = (self.test(depth - 1), self.test(depth - 1));
                Some(ExprKind::Logic(op, left.into(), right.into()).into())
            }
            2 => Some(not(self.test(depth - 1))),
            3 => self.pointer_test(),
            _ => None,
        };
        made.unwrap_or_else(|| ExprKind::Bool(self.dice.chance(60)).into())
    }

    fn comparison(&mut self) -> Option<Expr> {
        let op = *self.dice.pick(&self.style.comparisons)?;
        let left = if self.dice.chance(30) { self.integer(1) } else { self.variable() };
        let right = if self.dice.chance(45) { self.integer(1) } else { self.constant() };
        Some(Expr::binary(op, left, right))
    }

    /// An operation that a form cannot do without, if the generator may use it at all.
    pub(super) fn operation(&self, op: BinaryOp, left: Expr, right: Expr) -> Option<Expr> {
        self.generator.operators.contains(&op).then(|| Expr::binary(op, left, right))
    }
}
