//! Integer expressions that write, call or take an input.
//!
//! Each has one effect outside its sequence points, and all of its operands have none. So it means the same in any
//! order of evaluation, as long as nothing but a constant stands beside it.

use std::rc::Rc;

use super::builder::{Builder, Context};
use super::construct::Construct::*;
use super::library::{bodiless, external};
use super::tree::{Expr, Kind, Object, Stmt};
use super::types::{self, Basic};
use crate::generate::statement::MAX_NESTING;
use crate::syntax::BinaryOp::{Add, Sub};
use crate::syntax::BitOp::Shl;
use crate::syntax::{Connective, MachineOp};

impl Builder<'_, '_> {
    /// With `apart`, it is safe to assign to that variable: what it writes is another.
    pub fn effect(&mut self, apart: Option<&Rc<Object>>) -> Option<Expr> {
        let is_other = |it: &Rc<Object>| apart.is_none_or(|apart| !Rc::ptr_eq(apart, it));
        let target = self
            .place(|it| it.is_target() && (apart.is_none() || it.hops == 0) && is_other(it.root));
        let acts = usize::from(self.may_act());
        match self.dice.weighted(&[(3, 0), (2, 1), (3, 2), (2 * acts, 3)]) {
            0 => {
                let target = target?;
                let value = self.value(target.basic());
                Some(target.assign(value))
            }
            1 => self.update_of(target?),
            2 => Some(target?.increment(self.one(&[Add, Sub]), self.dice.chance(50))),
            _ => self.one_of(
                1,
                &[
                    (3, Core, Self::integer_call),
                    (1, Core, |this, _| this.some_input()),
                    (3, StatementExpressions, Self::statement_expression),
                ],
            ),
        }
    }

    /// What to store in any place of a type. It writes nothing.
    pub fn value(&mut self, ty: &'static Basic) -> Expr {
        let known = if self.mix.has(KnownValues) { 8 } else { 3 };
        match self.dice.weighted(&[(16, 0), (known, 1), (3 * usize::from(self.may_act()), 2)]) {
            0 => self.expr(self.style.depth),
            1 => self.constant(ty),
            _ => self.input(ty),
        }
    }

    /// What to store in a variable, which need not be in scope yet.
    pub fn value_for(&mut self, variable: &Rc<Object>) -> Expr {
        let ty = variable.ty.basic().expect("it is an integer");
        let made = if self.takes(Effects, 25) {
            self.attempt(|this| this.around_effect(variable))
        } else if self.takes(StatementExpressions, 15) {
            self.attempt(|this| this.statement_expression(0))
        } else {
            None
        };
        made.unwrap_or_else(|| self.value(ty))
    }

    fn around_effect(&mut self, apart: &Rc<Object>) -> Option<Expr> {
        let effect = self.effect(Some(apart))?;
        Some(match self.dice.within(0..=5) {
            0 => effect.comma(self.expr(1)),
            1 => self.test(0).choose(effect, self.expr(0)),
            2 => self.test(0).logic(self.one(&[Connective::And, Connective::Or]), effect),
            3 => effect.binary(self.one(&[Add, Sub]), Expr::number(self.dice.signed(3))),
            _ => effect,
        })
    }

    /// `target op= operand`
    pub fn update_of(&mut self, target: Expr) -> Option<Expr> {
        let op = *self.dice.pick(&self.mix.operators)?;
        let is_tame = op != MachineOp::Bit(Shl) || !target.int().is_signed() || self.style.sloppy;
        let operand = is_tame.then(|| self.right_operand(op, target.basic(), 1))?;
        Some(target.update(op, operand))
    }

    /// An expression statement in which more than one thing is done, or nothing.
    pub fn effects(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let effect = self.effect(None)?;
        let whole = match self.dice.within(0..=5) {
            0 => effect.comma(self.effect(None)?),
            1 => self.test(1).choose(effect, self.effect(None)?),
            2 => self.test(1).logic(self.one(&[Connective::And, Connective::Or]), effect),
            3 => self.expr(1).cast(types::Kind::Void),
            _ => effect,
        };
        Some(vec![whole.into()])
    }

    /// Its statements may jump out of it, so nothing else may be half done.
    fn statement_expression(&mut self, _: usize) -> Option<Expr> {
        (!self.context.is_operand).then_some(())?;
        let context = Context { is_open: false, is_operand: true, ..self.context };
        let (body, value) = self.within(context, |this| {
            this.scoped(|this| (this.statements(MAX_NESTING - 2), this.expr(1)))
        });
        let block = Expr::new(Kind::Block(body, value.clone()), value.ty.unqualified());
        Some(match self.takes(Attributes, 50) {
            true => {
                Expr { ty: block.ty.clone(), kind: Kind::Prefix("__extension__", block).into() }
            }
            false => block,
        })
    }

    pub fn some_input(&mut self) -> Option<Expr> {
        let ty = self.some_basic();
        self.may_act().then(|| self.input(ty))
    }

    /// A value from outside, which is mostly of this type.
    pub fn input(&mut self, ty: &'static Basic) -> Expr {
        let other = if self.takes(Bodiless, 40) {
            Some(self.bodiless_input(ty))
        } else if self.takes(Models, 40) {
            self.attempt(Self::library_input)
        } else if self.takes(Repeatable, 70) {
            Some(self.repeatable_input(ty))
        } else {
            None
        };
        other.unwrap_or_else(|| {
            // The function for `signed char` is rare, so that for `char` mostly stands in.
            let is_exact = ty.name != "signed char" || self.mix.has(PlainChar);
            let ty = Basic::named("char").filter(|_| !is_exact).unwrap_or(ty);
            let name = format!("__VERIFIER_nondet_{}", ty.source);
            external(bodiless(&name, ty.into(), 0), Vec::new())
        })
    }

    /// The name says what the type is, so that the declarations of two programs never conflict.
    fn bodiless_input(&mut self, ty: &'static Basic) -> Expr {
        let keys = Vec::from_iter(self.variable().filter(|_| self.dice.chance(50)));
        let (verb, trailer) = match keys.len() {
            0 if ty == Basic::INT && self.takes(Attributes, 80) => {
                ("next", "__asm__(\"fetch_int\")")
            }
            0 => ("read", ""),
            _ => ("look_up", ""),
        };
        let function = bodiless(&format!("{verb}_{}", ty.source), ty.into(), keys.len());
        external(Object { trailer, ..function }, keys)
    }

    fn repeatable_input(&mut self, ty: &'static Basic) -> Expr {
        let (verb, trailer) =
            self.one(&[("hash", "__attribute__((const))"), ("peek", "__attribute__((pure))")]);
        let function = bodiless(&format!("{verb}_{}", ty.source), ty.into(), 1);
        external(Object { trailer, ..function }, vec![self.operand(Basic::INT, 0)])
    }
}
