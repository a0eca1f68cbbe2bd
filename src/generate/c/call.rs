//! Calls of the program's own functions.

use super::builder::Builder;
use super::construct::Construct::*;
use super::tree::{Expr, Kind, Stmt};
use super::types::{CALLER, Lifetime, Pointer, STATIC, Signature};
use crate::syntax::BinaryOp::{Gt, Sub};

impl Builder<'_, '_> {
    /// A function that may be called here, by its name or through a pointer.
    fn callee(&mut self, is_wanted: impl Fn(&Signature) -> bool) -> Option<Expr> {
        let may_act = self.may_act();
        let is_wanted = |it: &Signature| (may_act || !it.has_effects) && is_wanted(it);
        self.place(|it| it.ty.signature().is_some_and(|it| is_wanted(it)))
    }

    /// Its pointers lead to objects that live at least as long as `lent`. It has `fuel` if it is a recursive call.
    pub fn call(
        &mut self,
        callee: &Expr,
        lent: Lifetime,
        mut fuel: Option<Expr>,
        depth: usize,
    ) -> Option<Expr> {
        let signature = callee.ty.signature()?;
        let args = signature.params.iter().enumerate().map(|(index, ty)| match ty.basic() {
            Some(_) if index == 0 && signature.recurses => {
                fuel.take().or_else(|| Some(Expr::number(self.dice.within(0..=3) as i64)))
            }
            // With constants alone, the callee would take the same course in every run.
            Some(_) if self.dice.chance(55) => Some(self.expr(depth)),
            Some(basic) => Some(self.operand(basic, depth)),
            None if ty.record().is_some() => self.record_value(ty),
            None => self.pointer_value(ty.lending(lent).pointer()?, 0),
        });
        let args = args.collect::<Option<_>>()?;
        let callee = match &*callee.kind {
            Kind::Prefix("*", pointer) if !self.takes(ChangingCallees, 30) => pointer,
            _ => callee,
        };
        Some(callee.clone().call(args, signature.result.lending(lent)))
    }

    /// The pointers behind a pointer must fit exactly, so the shortest lifetime is not always the best.
    fn call_within(&mut self, callee: &Expr, shortest: Lifetime, depth: usize) -> Option<Expr> {
        let has_pointers = callee.ty.signature()?.params.iter().any(|it| it.pointer().is_some());
        let longest = if has_pointers { STATIC } else { shortest };
        (longest..=shortest)
            .rev()
            .find_map(|lent| self.attempt(|this| this.call(callee, lent, None, depth)))
    }

    pub fn pure_call(&mut self, depth: usize) -> Option<Expr> {
        let callee = self.callee(|it| !it.has_effects && it.result.basic().is_some())?;
        self.call_within(&callee, self.objects.depth, depth)
    }

    pub fn integer_call(&mut self, depth: usize) -> Option<Expr> {
        let callee = self.callee(|it| it.result.basic().is_some())?;
        self.call_within(&callee, self.objects.depth, depth)
    }

    /// One whose result is returned at once, whatever its type.
    pub fn tail_call(&mut self) -> Option<Expr> {
        self.attempt(|this| this.takes(TailCalls, 60).then(|| this.integer_call(1)).flatten())
    }

    /// One whose result a pointer may take.
    pub fn call_for(&mut self, pointer: &Pointer, may_have_effects: bool) -> Option<Expr> {
        let callee = self.callee(|it| {
            let result = it.result.lending(pointer.lifetime);
            may_have_effects >= it.has_effects
                && result.pointer().is_some_and(|it| pointer.may_hold(it))
        })?;
        self.call_within(&callee, pointer.lifetime, 0)
    }

    /// `*f(p)`
    pub fn load_from_result(&mut self, _: usize) -> Option<Expr> {
        let callee = self.callee(|it| !it.has_effects && leads_to_integer(it))?;
        Some(self.call_within(&callee, self.objects.depth, 0)?.dereferenced())
    }

    pub fn call_statement(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let callee = self.callee(|_| true)?;
        self.call_of(callee)
    }

    /// Declares what the arguments need, and keeps the result.
    pub fn call_of(&mut self, callee: Expr) -> Option<Vec<Stmt>> {
        let (signature, depth) = (callee.ty.signature()?, self.objects.depth);
        (self.may_act() || !signature.has_effects).then_some(())?;
        let mut all = Vec::new();
        for param in &signature.params {
            all.extend(
                param
                    .lending(depth)
                    .pointer()
                    .and_then(|it| self.provide(it))
                    .into_iter()
                    .flatten(),
            );
        }
        let call = self.call_within(&callee, depth, 1)?;
        let may_store =
            leads_to_integer(signature) && call.ty.pointer().is_some_and(|it| !it.target.is_const);
        all.push(match call.ty.pointer() {
            Some(pointer) if may_store && self.takes(ReturnedPointers, 35) => {
                let value = self.constant(pointer.target.basic()?);
                call.dereferenced().assign(value).into()
            }
            _ if call.ty.is_void() || self.context.is_open || self.takes(VoidFunctions, 15) => {
                call.into()
            }
            None if let Some(member) = call.ty.record().map(|it| &it.members[0])
                && member.ty.basic().is_some()
                && member.width.is_none()
                && self.dice.chance(40) =>
            {
                let object = self.local(None, member.ty.clone());
                self.declare(object, Some(call.clone().member(&member.name, &member.ty))).1
            }
            pointer => {
                let object = self.local(pointer.map(|_| "p"), call.ty.clone());
                self.declare(object, Some(call)).1
            }
        });
        Some(all)
    }

    /// `if (n > 0) return f(n - 1, …);`
    pub fn recursion(&mut self, callee: &Expr, fuel: Expr) -> Option<Vec<Stmt>> {
        // A pointer that is handed on as the result must not lead into this call.
        let result = &callee.ty.signature()?.result;
        let shortest = if result.pointer().is_some() { CALLER } else { self.objects.depth };
        let less = fuel.clone().binary(Sub, Expr::number(1));
        let call = [shortest, CALLER]
            .into_iter()
            .find_map(|it| self.call(callee, it, Some(less.clone()), 0))?;
        let then = if result.is_void() { call.into() } else { Stmt::Return(Some(call)) };
        Some(vec![Stmt::when(fuel.binary(Gt, Expr::number(0)), then)])
    }
}

fn leads_to_integer(signature: &Signature) -> bool {
    signature.result.pointer().is_some_and(|it| !it.may_be_null && it.target.basic().is_some())
}
