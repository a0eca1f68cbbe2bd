//! The courses of loops: where a counter starts, how it moves, and when it stops.

use std::rc::Rc;

use super::builder::Builder;
use super::constant::apply;
use super::construct::Construct::*;
use super::objects::Place;
use super::tree::{Expr, Object, Stmt, Walk};
use super::types::{Basic, STATIC};
use crate::generate::count::Count;
use crate::int::Int;
use crate::syntax::BinaryOp::{self, Add, Div, Ge, Gt, Le, Lt, Mul, Ne, Rem, Sub};
use crate::syntax::BitOp::{And, Shl, Shr};
use crate::syntax::Connective;
use crate::syntax::MachineOp::{Binary, Bit};

/// The most turns of a loop whose course is known.
const MOST_TURNS: usize = 8;

/// All of a loop but its body, however it is spelt.
pub struct Course {
    /// The last of these could stand in the head of a `for`.
    pub setup: Vec<Stmt>,
    pub test: Expr,
    pub step: Option<Expr>,
    /// What the body must leave alone.
    pub reserved: Vec<Rc<Object>>,
    /// Whether the test is known to hold at the start.
    pub is_entered: bool,
}

impl Walk for Course {
    fn all(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        self.setup.all(test) && [&self.test].into_iter().chain(&self.step).all(|it| it.all(test))
    }
}

impl Builder<'_, '_> {
    pub fn course(&mut self) -> Option<Course> {
        self.one_of(
            0,
            &[
                (4, Core, |this, _| this.counted()),
                (7, VariableBounds, |this, _| this.bounded()),
                (6, Strides, |this, _| (0..4).find_map(|_| this.attempt(Self::strided))),
                (3, Draining, |this, _| this.draining()),
                (3, TwoCounters, |this, _| this.meeting()),
                (3, OpenLoops, |this, _| this.open()),
            ],
        )
    }

    /// A variable that can count. It is not in scope yet if it is new.
    fn counter(&mut self) -> Option<Rc<Object>> {
        if self.context.is_open || self.takes(WhileLoops, 10) {
            let is_wide = |it: &Basic| it.int.bits() > 1;
            let is_local = |it: &Place<'_>| it.hops == 0 && it.lifetime != STATIC;
            let place = self
                .place(|it| it.is_writable && is_local(it) && it.ty.basic().is_some_and(is_wide));
            return place?.object().cloned();
        }
        let ty = Some(self.some_type()).filter(|it| it.basic().is_some_and(|it| it.int.bits() > 1));
        Some(self.local(Some("i"), ty.unwrap_or(Basic::INT.into())).into())
    }

    /// Gives a counter its first value, and declares it if it is new.
    fn start(&mut self, counter: &Rc<Object>, value: Expr) -> Stmt {
        match self.objects.has(counter) {
            true => Expr::from(counter).assign(value).into(),
            false => self.declare(counter.clone(), Some(value)).1,
        }
    }

    fn counting(&mut self, counter: Rc<Object>, start: Expr, test: Expr, step: Expr) -> Course {
        let setup = vec![self.start(&counter, start)];
        Course { setup, test, step: Some(step), reserved: vec![counter], is_entered: true }
    }

    /// Up or down to a constant a few steps away.
    fn counted(&mut self) -> Option<Course> {
        let (Count { start, comparison, bound, step, stride }, counter) =
            (Count::new(self.dice), self.counter()?);
        let i = Expr::from(&counter);
        // An unsigned counter stays clear of 0, which it would wrap round.
        let lift = if i.int().is_signed() { 0 } else { 3 - start.min(bound) };
        let test = i.clone().binary(comparison, Expr::number(bound + lift));
        Some(self.counting(
            counter,
            Expr::number(start + lift),
            test,
            i.update(step, Expr::number(stride)),
        ))
    }

    /// From any constant, by any operator and stride, to a bound of any type. The loop is run here as C would run
    /// it, and is kept if it ends soon and is defined.
    fn strided(&mut self) -> Option<Course> {
        let counter = self.counter()?;
        let (i, ty) = (Expr::from(&counter), counter.ty.basic()?);
        let op = self.dice.weighted(&[
            (6, Binary(Add)),
            (4, Binary(Sub)),
            (2, Bit(Shl)),
            (1, Bit(Shr)),
            (1, Binary(Mul)),
            (1, Binary(Div)),
        ]);
        let share = (self.dice.within(2..=7) as i64).into();
        let stride = match (op, self.dice.within(0..=2)) {
            (Binary(Add | Sub), 0) => self.literal(ty.int.greatest().checked_div(&share)?, ty),
            (Binary(Add | Sub), 1) => self.constant(ty),
            (Bit(_), 0) => Expr::number(self.dice.within(1..=ty.int.bits() as usize / 2) as i64),
            (Binary(Mul | Div), _) => self.literal(share, Basic::INT),
            _ => Expr::number(self.dice.within(1..=2) as i64),
        };
        let near = Int::from(self.dice.within(0..=4) as i64);
        let start = match self.dice.within(0..=3) {
            0 => self.literal(&ty.int.greatest() - &near, ty),
            1 => self.literal(&ty.int.least() + &near, ty),
            _ => self.constant(ty),
        };
        let next = |n: &Int| apply((n, ty), op, &stride).map(|it| ty.int.wrap(&it));
        let values = std::iter::successors(start.value().map(|it| ty.int.wrap(it)), next);
        let values = Vec::from_iter(values.take(MOST_TURNS + 1));
        let other = if self.dice.chance(40) { self.some_basic().promoted() } else { ty.promoted() };
        let last = if self.dice.chance(15) { &Int::ZERO } else { self.dice.pick(&values[1..])? };
        let bound = self.literal(other.int.wrap(last), other);
        let bound = self.beside(&bound);
        let ends_soon = |&op: &BinaryOp| {
            let exit =
                values.iter().position(|n| apply((n, ty), Binary(op), &bound) == Some(Int::ZERO));
            exit.is_some_and(|turns| turns > 0)
        };
        let comparisons = Vec::from_iter([Lt, Le, Gt, Ge, Ne].into_iter().filter(ends_soon));
        let test = i.clone().binary(*self.dice.pick(&comparisons)?, bound);
        Some(self.counting(counter, start, test, i.update(op, stride)))
    }

    /// A value that no analyzer can know and that is mostly small, with the statements that make it so.
    fn small(&mut self) -> Option<(Vec<Stmt>, Expr)> {
        let most = Expr::number(self.dice.within(2..=6) as i64);
        let value = self.dice.chance(35).then(|| self.some_input()).flatten();
        let is_input = value.is_some();
        let value = value.or_else(|| self.variable())?;
        let tamed = match self.dice.chance(50) {
            true => value.clone().binary(And, Expr::number(self.one(&[3, 7]))),
            false => value.clone().binary(Rem, most.clone()),
        };
        if self.context.is_open || !is_input && self.dice.chance(30) {
            return (!is_input)
                .then(|| (Vec::new(), if self.dice.chance(15) { value } else { tamed }));
        }
        let (ty, how) = (self.some_type(), self.dice.within(0..=9));
        let bound = self.local(Some("n"), ty);
        let (bound, declaration) = self.declare(bound, Some(if how < 4 { tamed } else { value }));
        let n = Expr::from(&bound);
        let mut is_large = n.clone().binary(Gt, most.clone());
        if n.int().is_signed() && self.dice.chance(75) {
            is_large = n.clone().binary(Lt, Expr::number(0)).logic(Connective::Or, is_large);
        }
        let limit = match how {
            0..=4 => None,
            5 if self.may_act() && self.mix.has(Assumptions) => {
                let is_small = self.negation(is_large);
                Some(self.assume(is_small))
            }
            6 => Some(Stmt::when(is_large, Stmt::Block(vec![self.leave()?]))),
            _ => Some(Stmt::when(is_large, n.clone().assign(most))),
        };
        Some(([declaration].into_iter().chain(limit).collect(), n))
    }

    /// Up to such a value, down from it, or so far from another.
    fn bounded(&mut self) -> Option<Course> {
        let counter = self.counter()?;
        let (i, stride) = (Expr::from(&counter), self.dice.weighted(&[(6, 1), (1, 2), (1, 3)]));
        let (before, n) = self.apart_from(&counter, Self::small)?;
        let unequal = usize::from(stride == 1);
        let up = self.dice.weighted(&[(6, Lt), (3, Le), (unequal, Ne)]);
        let (start, comparison, bound, step) = match self.dice.within(0..=5) {
            0 | 1 if i.int().is_signed() => {
                let start = if self.dice.chance(40) {
                    n.clone().binary(Sub, Expr::number(1))
                } else {
                    n.clone()
                };
                (start, self.one(&[Gt, Ge]), Expr::number(0), Sub)
            }
            0 | 1 => (n.clone(), Ge, Expr::number(stride), Sub),
            2 => {
                let base = self.apart_from(&counter, |this| {
                    this.place(|it| it.ty.basic() == Some(i.basic()))
                })?;
                (base.clone(), up, base.binary(Add, n.clone()), Add)
            }
            _ => (
                Expr::number(self.dice.within(0..=1 - usize::from(up == Ne)) as i64),
                up,
                n.clone(),
                Add,
            ),
        };
        let test = match comparison.swapped().filter(|_| self.dice.chance(12)) {
            Some(swapped) => bound.binary(swapped, i.clone()),
            None => i.clone().binary(comparison, bound),
        };
        let mut course = self.counting(counter, start, test, i.update(step, Expr::number(stride)));
        course.setup.splice(..0, before);
        course.reserved.extend(n.object().cloned());
        Some(Course { is_entered: false, ..course })
    }

    /// `make` does not use the counter, which is about to be set.
    fn apart_from<T>(&mut self, counter: &Rc<Object>, make: impl FnOnce(&mut Self) -> T) -> T {
        if !self.objects.has(counter) {
            return make(self);
        }
        self.recent = Default::default();
        self.objects.hide(counter, true);
        (make(self), self.objects.hide(counter, false)).0
    }

    /// Until nothing is left of a value: `i >>= 8`, `i /= 10` or `i &= i - 1`.
    fn draining(&mut self) -> Option<Course> {
        let (counter, mut start) = (self.counter()?, self.expr(1));
        let (i, zero) = (Expr::from(&counter), Expr::number(0));
        let quarter = Expr::number((i.int().bits() / self.one(&[4, 8])).into());
        let (step, may_be_negative) = match self.dice.within(0..=4) {
            0 | 1 => (i.clone().update(Shr, quarter), false),
            2 if !i.int().is_signed() => (i.clone().update(Shl, quarter), true),
            2 | 3 => (i.clone().update(Div, Expr::number(self.one(&[10, 16, 100, 1000]))), true),
            _ => {
                start = start.binary(And, Expr::number(self.one(&[15, 0x55, 127])));
                (i.clone().update(And, i.clone().binary(Sub, Expr::number(1))), true)
            }
        };
        let test = match self.dice.within(0..=2) {
            0 if may_be_negative || !i.int().is_signed() => i,
            1 if may_be_negative || !i.int().is_signed() => i.binary(Ne, zero),
            _ => i.binary(Gt, zero),
        };
        Some(Course { is_entered: false, ..self.counting(counter, start, test, step) })
    }

    /// Two counters that move toward each other, or side by side.
    fn meeting(&mut self) -> Option<Course> {
        let (first, second) = (self.counter()?, self.counter().filter(|_| !self.context.is_open)?);
        (first.name != second.name).then_some(())?;
        let (i, j, far) = (Expr::from(&first), Expr::from(&second), self.dice.within(2..=9) as i64);
        let other = self.start(&second, Expr::number(far));
        let (faster, second_step) = self.one(&[(1, Sub), (2, Sub), (3, Add)]);
        let step = i
            .clone()
            .update(Add, Expr::number(faster))
            .comma(j.clone().increment(second_step, true));
        let mut course = self.counting(first, Expr::number(0), i.binary(Lt, j), step);
        course.setup.insert(0, other);
        course.reserved.push(second);
        Some(course)
    }

    /// On any test, which mostly gives up after a few turns.
    fn open(&mut self) -> Option<Course> {
        let test = self.loop_condition();
        if self.dice.chance(20) {
            return Some(Course {
                setup: Vec::new(),
                test,
                step: None,
                reserved: Vec::new(),
                is_entered: false,
            });
        }
        let (counter, most) = (self.counter()?, self.dice.within(2..=5));
        let goes_on =
            Expr::from(&counter).increment(Add, true).binary(Lt, Expr::number(most as i64));
        let setup = vec![self.start(&counter, Expr::number(0))];
        let test = test.logic(Connective::And, goes_on);
        Some(Course { setup, test, step: None, reserved: vec![counter], is_entered: false })
    }
}
