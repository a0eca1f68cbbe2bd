//! Integer expressions without effects.

use std::cell::Cell;

use super::builder::Builder;
use super::construct::Construct::*;
use super::tree::{Expr, Kind, Walk};
use super::types::Basic;
use crate::syntax::BinaryOp::{Add, Div, Mul, Rem, Sub};
use crate::syntax::BitOp::{And, Or, Shl, Shr, Xor};
use crate::syntax::MachineOp::{self, Binary, Bit};

/// What is repeated may be repeated again, and would double each time.
fn is_small(expr: &Expr) -> bool {
    const MOST_NODES: usize = 100;
    let nodes = Cell::new(0);
    expr.all(&|_| nodes.replace(nodes.get() + 1) < MOST_NODES)
}

impl Builder<'_, '_> {
    /// An integer that can be read. In most programs it is mostly one that varies, so that tests go both ways.
    pub fn variable(&mut self) -> Option<Expr> {
        let focus = self.recent.focus.clone().filter(|_| self.dice.chance(45));
        let may_be_settled = self.dice.chance(25) || self.takes(KnownValues, 100);
        focus
            .or_else(|| self.place(|it| it.is_integer() && (it.varies || may_be_settled)))
            .or_else(|| self.place(|it| it.is_integer()))
    }

    /// It has a variable in it, since a compiler folds constants without a word of their overflow.
    pub fn expr(&mut self, depth: usize) -> Expr {
        let compound = depth.checked_sub(1).and_then(|inner| {
            self.one_of(
                inner,
                &[
                    (3, Core, |this, _| this.variable()),
                    (14, Core, Self::arithmetic),
                    (2, Core, |this, depth| {
                        let symbol = this.dice.weighted(&[(3, "-"), (3, "~"), (1, "!")]);
                        let operand = this.expr(depth);
                        Some(if symbol == "!" { operand.not() } else { operand.unary(symbol) })
                    }),
                    (2, Core, |this, depth| Some(this.expr(depth).cast(this.some_type()))),
                    (1, Core, |this, depth| Some(this.test(depth))),
                    (1, Core, Self::choice),
                    (2, Core, Self::pure_call),
                    (4, FencePosts, Self::fence_post),
                    (3, Repetitions, Self::repetition),
                    (1, Spellings, |this, depth| Some(this.expr(depth).unary("+"))),
                    (3, Models, Self::computed),
                    (6, Characters, Self::of_character),
                    (2, Null, Self::guarded_load),
                    (1, ReturnedPointers, Self::load_from_result),
                    (2, Gnu, Self::first_or),
                    (3, C11, Self::selection),
                    (1, CompoundLiterals, |this, depth| {
                        Some(Expr::new(Kind::CompoundLiteral(this.expr(depth)), this.some_type()))
                    }),
                ],
            )
        });
        let compound = compound.filter(is_small);
        if compound.is_some() {
            self.recent.expression = compound.clone();
        }
        compound.or_else(|| self.variable()).unwrap_or_else(|| Expr::number(1))
    }

    pub fn operand(&mut self, like: &'static Basic, depth: usize) -> Expr {
        if self.dice.chance(55) { self.constant_or_size(like) } else { self.expr(depth) }
    }

    fn arithmetic(&mut self, depth: usize) -> Option<Expr> {
        let (op, left) = (*self.dice.pick(&self.mix.operators)?, self.expr(depth));
        let left = if op == Bit(Shl) { self.shiftable(left) } else { left };
        let right = self.right_operand(op, left.basic(), depth);
        let turned = if matches!(op, Binary(Div | Rem)) { 3 } else { 20 };
        let is_turned = !op.is_shift() && self.dice.chance(turned);
        Some(if is_turned { right.binary(op, left) } else { left.binary(op, right) })
    }

    /// A signed value is seldom shifted left without being made unsigned.
    fn shiftable(&mut self, value: Expr) -> Expr {
        let unsigned = self.mix.types.iter().find(|it| !it.promoted().int.is_signed());
        match unsigned.filter(|_| value.int().is_signed() && self.dice.chance(85)) {
            Some(&unsigned) => value.cast(unsigned),
            None => value,
        }
    }

    /// Mostly one with which the operator is defined.
    pub fn right_operand(&mut self, op: MachineOp, left: &'static Basic, depth: usize) -> Expr {
        let wide = left.promoted().int;
        let masked = |this: &mut Self, op, mask| {
            this.attempt(|this| Some(this.expr(depth).binary(Bit(op), Expr::number(mask))))
        };
        let tame = match op {
            _ if self.slips() => None,
            Bit(Shl | Shr) => match self.dice.within(0..=9) {
                0 | 1 => masked(self, And, 7),
                2 if !wide.is_signed() || op == Bit(Shr) => {
                    Some(Expr::number(self.dice.within(0..=wide.bits() as usize - 1) as i64))
                }
                _ => None,
            }
            .or_else(|| Some(Expr::number(self.dice.within(1..=4) as i64))),
            Binary(Div | Rem) => {
                let odd = self.dice.chance(15).then(|| masked(self, Or, 1)).flatten();
                odd.or_else(|| Some(self.divisor(left)))
            }
            Binary(op) if wide.is_signed() && self.dice.chance(if op == Mul { 85 } else { 50 }) => {
                Some(Expr::number(self.dice.signed(3)))
            }
            Binary(_) | Bit(_) => None,
        };
        tame.unwrap_or_else(|| self.operand(left, depth))
    }

    fn divisor(&mut self, like: &'static Basic) -> Expr {
        let constant = self.constant(like);
        // A remainder by 1 leaves nothing to test.
        let least = if self.dice.chance(30) { 1 } else { 2 };
        match constant.value().is_some_and(|n| n.to_i128().is_some_and(|n| n.abs() < least)) {
            true => Expr::number(self.dice.within(2..=5) as i64),
            false => constant,
        }
    }

    fn choice(&mut self, depth: usize) -> Option<Expr> {
        let (test, then) = (self.test(0), self.expr(depth));
        let otherwise = self.operand(then.basic(), depth);
        Some(test.choose(then, otherwise))
    }

    /// GNU's `a ?: b`.
    fn first_or(&mut self, depth: usize) -> Option<Expr> {
        let first = self.expr(depth);
        let second = self.operand(first.basic(), depth);
        let ty = first.basic().common(second.basic());
        Some(Expr::new(Kind::Conditional(first, None, second), ty))
    }

    /// An operation and then its inverse, as in `(x + 1) - 1`. In machine arithmetic they need not cancel.
    fn fence_post(&mut self, depth: usize) -> Option<Expr> {
        let (mut there, mut back) = self.dice.weighted(&[
            (6, (Binary(Add), Binary(Sub))),
            (2, (Binary(Mul), Binary(Div))),
            (2, (Bit(Shl), Bit(Shr))),
            (1, (Bit(Xor), Bit(Xor))),
        ]);
        if self.dice.chance(40) {
            (there, back) = (back, there);
        }
        let value = self.expr(depth.min(1));
        let value = if there.is_shift() { self.shiftable(value) } else { value };
        let amount = match there {
            Binary(Add | Sub) if self.dice.chance(60) => Expr::number(1),
            Binary(Add | Sub) | Bit(Xor) => self.operand(value.basic(), 0),
            _ => Expr::number(self.dice.within(2..=4) as i64),
        };
        let moved = value.binary(there, amount.clone());
        let moved = match self.dice.within(0..=4) {
            0 => moved.cast(self.some_type()),
            1 => moved,
            _ => moved.enclosed(),
        };
        Some(moved.binary(back, self.beside(&amount)))
    }

    /// What was just computed, again or with itself.
    fn repetition(&mut self, depth: usize) -> Option<Expr> {
        let again = self.recent.expression.clone().filter(|_| self.dice.chance(60));
        again.or_else(|| {
            let op = *self.dice.pick(&self.mix.operators).filter(|op| !op.is_shift())?;
            let is_risky = matches!(op, Binary(Div | Rem | Mul));
            let operand = self.expr(depth);
            (!is_risky || self.dice.chance(25)).then(|| operand.clone().binary(op, operand))
        })
    }

    /// `_Generic`, on an expression whose type the tree knows.
    fn selection(&mut self, depth: usize) -> Option<Expr> {
        let (subject, listed) = (self.expr(depth), self.some_basic());
        let (fitting, other) = (self.expr(depth), self.expr(0));
        let ty = if subject.basic() == listed { &fitting.ty } else { &other.ty }.unqualified();
        let arms = vec![(Some(listed.into()), fitting), (None, other)];
        Some(Expr::new(Kind::Selection(subject, arms), ty))
    }
}
