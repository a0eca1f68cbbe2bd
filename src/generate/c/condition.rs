//! Tests.

use super::builder::{Builder, Context};
use super::construct::Construct::*;
use super::tree::{Expr, Kind};
use crate::syntax::BinaryOp::{self, Add, Eq, Ne, Sub};
use crate::syntax::Connective::{self, And, Or};

impl Builder<'_, '_> {
    /// It has no effects.
    pub fn test(&mut self, depth: usize) -> Expr {
        let made = self.one_of(
            depth,
            &[
                (16, Core, Self::comparison),
                (3 * depth, Core, |this, depth| Some(this.connection(depth))),
                (1, Core, |this, _| Some(this.comparison(0)?.not())),
                (2, Core, |this, depth| Some(this.expr(depth.min(1)))),
                (4 * depth.min(1), Negations, |this, depth| Some(this.connection(depth).not())),
                (1, Negations, Self::test_of_test),
                (4 * depth.min(1), SharedConstants, Self::sharing_a_constant),
                (7, Retests, Self::retest),
                (2, FencePosts, Self::off_by_one),
                (3, PointerComparisons, Self::pointer_comparison),
                (2, Null, |this, _| this.nullable().map(|it| this.is_null(it))),
                (2 * depth.min(1), Null, Self::guarded_test),
                (1, Models, Self::expected),
            ],
        );
        made.unwrap_or_else(|| self.expr(0))
    }

    /// The test of a statement, which may have an effect.
    pub fn condition(&mut self, depth: usize) -> Expr {
        let is_wanted = self.takes(EffectsInTests, 25);
        let made = is_wanted.then(|| self.attempt(|this| this.test_with_effect(depth)));
        made.flatten().unwrap_or_else(|| self.test(depth))
    }

    /// The same for a loop, whose head no `break` may leave.
    pub fn loop_condition(&mut self) -> Expr {
        let context = Context { may_break: false, may_continue: false, ..self.context };
        self.within(context, |this| this.condition(1))
    }

    /// One that few runs pass.
    pub fn unlikely(&mut self) -> Expr {
        let made = self.one_of(
            0,
            &[
                (3, Core, |this, _| {
                    let value = this.expr(1);
                    let constant = this.constant(value.basic());
                    Some(value.binary(Eq, constant))
                }),
                (2, Core, |this, _| Some(this.test(0).logic(And, this.test(0)))),
            ],
        );
        made.unwrap_or_else(|| self.test(0))
    }

    /// What holds exactly if a test does not.
    pub fn negation(&mut self, test: Expr) -> Expr {
        match test.comparison().filter(|_| self.dice.chance(65)) {
            Some((a, op, b)) => a.clone().binary(op.negated().unwrap_or(op), b.clone()),
            None => test.not(),
        }
    }

    pub fn some_comparison(&mut self) -> Option<BinaryOp> {
        self.dice.pick(&self.style.comparisons).copied()
    }

    fn compare(&mut self, left: Expr, right: Expr) -> Option<Expr> {
        let op = self.some_comparison()?;
        Some(if self.dice.chance(15) { right.binary(op, left) } else { left.binary(op, right) })
    }

    fn comparison(&mut self, depth: usize) -> Option<Expr> {
        self.recent.focus = self.variable();
        let bare = self.recent.focus.clone().filter(|_| self.dice.chance(45));
        let left = bare.unwrap_or_else(|| self.expr(1 + depth / 2));
        let right = match self.dice.chance(70) {
            true => self.constant_or_size(left.basic()),
            false => self.expr(depth.min(1)),
        };
        self.recent.related = Some([left.clone(), right.clone()]);
        self.compare(left, right)
    }

    fn connective(&mut self) -> Connective {
        self.dice.weighted(&[(3, And), (2, Or)])
    }

    fn connection(&mut self, depth: usize) -> Expr {
        self.test(depth - 1).logic(self.connective(), self.test(depth - 1))
    }

    /// `!!x`, or `(a < b) == 0`.
    fn test_of_test(&mut self, depth: usize) -> Option<Expr> {
        let inner = self.test(depth.saturating_sub(1));
        match self.dice.within(0..=3) {
            0 => Some(inner.not().not()),
            1 => Some(self.expr(0).not().binary(self.one(&[Eq, Ne]), inner)),
            _ => {
                let truth = Expr::number(self.dice.within(0..=1) as i64);
                self.compare(inner, truth)
            }
        }
    }

    /// `x < 3 || x > 3`, or `x == 3 && y != 3`.
    fn sharing_a_constant(&mut self, depth: usize) -> Option<Expr> {
        let first = self.expr(depth - 1);
        let second = if self.dice.chance(65) { first.clone() } else { self.expr(0) };
        let constant = self.constant(first.basic());
        let near = self.beside(&constant);
        self.recent.related = Some([first.clone(), constant.clone()]);
        Some(self.compare(first, constant)?.logic(self.connective(), self.compare(second, near)?))
    }

    /// Asks again about two things of which something has just been learnt, or about one of them and a third.
    fn retest(&mut self, _: usize) -> Option<Expr> {
        let [left, right] = self.recent.related.clone()?;
        let (left, right) = match self.dice.within(0..=7) {
            0 => (self.expr(0), right),
            1 => (left, self.expr(0)),
            2 => (left.cast(self.some_type()), right),
            3 => (left.binary(Sub, right), Expr::number(self.dice.signed(1))),
            _ => (left, self.beside(&right)),
        };
        self.compare(left, right)
    }

    /// `x + 1 > x`, or `x - 1 <= y`.
    fn off_by_one(&mut self, _: usize) -> Option<Expr> {
        let value = self.variable()?;
        let step =
            if self.dice.chance(65) { Expr::number(1) } else { self.operand(value.basic(), 0) };
        let other =
            if self.dice.chance(45) { value.clone() } else { self.operand(value.basic(), 0) };
        let moved = value.binary(self.one(&[Add, Sub]), step);
        self.compare(moved, other)
    }

    /// Only a constant stands beside the effect without a sequence point between them.
    fn test_with_effect(&mut self, depth: usize) -> Option<Expr> {
        let effect = self.effect(None)?;
        if let Kind::Assign(place, ..) | Kind::Postfix(place, _) | Kind::Prefix(_, place) =
            &*effect.kind
        {
            self.recent.focus = place.object().map(Expr::from);
        }
        let tested = match self.dice.within(0..=6) {
            0 => effect,
            1 => effect.not(),
            2 => effect.comma(self.test(0)),
            _ => {
                let constant = self.constant(effect.basic());
                self.compare(effect, constant)?
            }
        };
        Some(match self.dice.within(0..=4 * depth.min(1)) {
            1 => self.test(0).logic(self.connective(), tested),
            2 => tested.logic(self.connective(), self.test(0)),
            _ => tested,
        })
    }
}
