//! Pointers: their types, their values, and the statements and tests that are about them.

use super::builder::Builder;
use super::construct::Construct::*;
use super::objects::Place;
use super::tree::{Expr, Kind, Object, Stmt};
use super::types::{self, Lifetime, Pointer, STATIC, Type};
use crate::syntax::BinaryOp::{Eq, Ne};
use crate::syntax::Connective::{And, Or};

/// Whether a pointer may take the address of a place.
fn is_target_of(pointer: &Pointer, place: &Place<'_>) -> bool {
    let is_function = place.ty.signature().is_some();
    pointer.may_target(place.ty, place.lifetime)
        && place.has_address()
        && (place.is_writable || pointer.target.is_const || is_function)
}

/// Whether a place holds a value that a pointer may take.
fn is_value_of(pointer: &Pointer, place: &Place<'_>) -> bool {
    place.ty.pointer().is_some_and(|it| pointer.may_hold(it))
}

impl Builder<'_, '_> {
    /// A pointer to the type of some place.
    pub fn pointer_type(&mut self, lifetime: Lifetime) -> Option<Pointer> {
        let is_deep = self.takes(PointersToPointers, 45);
        let is_wanted = |it: &Place<'_>| match it.ty.pointer() {
            Some(pointer) => is_deep && it.hops == 0 && pointer.target.basic().is_some(),
            None => !is_deep && it.is_integer(),
        };
        let target = self.place(|it| it.lifetime <= lifetime && is_wanted(it))?.ty;
        let is_const = target.is_const || !is_deep && self.takes(Const, 25);
        let may_be_null = self.takes(Null, 45);
        Some(Pointer { target: Type { is_const, ..target }, lifetime, may_be_null })
    }

    /// A value for a pointer, with no effects. Where a constant is needed, its `lifetime` is `STATIC`.
    pub fn pointer_value(&mut self, pointer: &Pointer, depth: usize) -> Option<Expr> {
        if pointer.may_be_null && self.dice.chance(30) {
            return Some(self.null(pointer));
        }
        let made = match self.dice.within(0..=5) {
            1 if depth > 0 => self.attempt(|this| {
                let (test, then) = (this.test(0), this.pointer_value(pointer, 0)?);
                let otherwise = this.pointer_value(pointer, 0)?;
                // Two nulls would not make this type.
                let is_null =
                    |it: &Expr| matches!(*it.kind, Kind::Constant(..) | Kind::Library(..));
                (!is_null(&then) || !is_null(&otherwise)).then_some(())?;
                Some(Expr { ty: pointer.clone().into(), ..test.choose(then, otherwise) })
            }),
            2 if depth > 0 && self.mix.has(ReturnedPointers) => self.call_for(pointer, false),
            3 | 4 => self.place(|it| is_value_of(pointer, it)),
            _ => None,
        };
        made.or_else(|| self.address(pointer, false))
            .or_else(|| self.place(|it| is_value_of(pointer, it)))
            .or_else(|| pointer.may_be_null.then(|| self.null(pointer)))
    }

    /// A value that a static pointer can start with.
    pub fn constant_pointer(&mut self, pointer: &Pointer) -> Option<Expr> {
        let address =
            self.address(pointer, true).filter(|_| !pointer.may_be_null || self.dice.chance(50));
        address.or_else(|| pointer.may_be_null.then(|| self.null(pointer)))
    }

    fn address(&mut self, pointer: &Pointer, is_constant: bool) -> Option<Expr> {
        let place = self.place(|it| is_target_of(pointer, it) && (it.hops == 0 || !is_constant))?;
        Some(place.address(pointer.lifetime))
    }

    pub fn null(&mut self, pointer: &Pointer) -> Expr {
        match self.dice.chance(25) {
            true => Expr::number(0),
            false => Expr::new(Kind::Library("NULL", Some("stddef.h")), pointer.clone()),
        }
    }

    /// A pointer that may be null.
    pub fn nullable(&mut self) -> Option<Expr> {
        self.place(|it| it.ty.pointer().is_some_and(|it| it.may_be_null))
    }

    pub fn is_null(&mut self, pointer: Expr) -> Expr {
        match pointer.ty.pointer().filter(|_| self.dice.chance(55)).map(|it| self.null(it)) {
            Some(null) => pointer.binary(Eq, null),
            None => pointer.not(),
        }
    }

    fn is_not_null(&mut self, pointer: Expr) -> Expr {
        match pointer.ty.pointer().filter(|_| self.dice.chance(55)).map(|it| self.null(it)) {
            Some(null) => pointer.binary(Ne, null),
            None => pointer,
        }
    }

    pub fn pointer_comparison(&mut self, _: usize) -> Option<Expr> {
        let left = self.place(|it| it.ty.pointer().is_some_and(|it| !it.target.is_void()))?;
        let like = Pointer { lifetime: self.objects.depth, ..left.ty.pointer()?.clone() };
        Some(left.binary(self.one(&[Eq, Ne]), self.pointer_value(&like, 0)?))
    }

    fn nullable_integer(&mut self) -> Option<Expr> {
        let is_wanted = |it: &Pointer| it.may_be_null && it.target.basic().is_some();
        self.place(|it| it.ty.pointer().is_some_and(is_wanted))
    }

    /// `p ? *p : 0`
    pub fn guarded_load(&mut self, _: usize) -> Option<Expr> {
        let pointer = self.nullable_integer()?;
        let load = pointer.clone().dereferenced();
        if self.slips() {
            return Some(load);
        }
        let otherwise = self.operand(load.basic(), 0);
        Some(self.is_not_null(pointer).choose(load, otherwise))
    }

    /// `p && *p > 0`
    pub fn guarded_test(&mut self, _: usize) -> Option<Expr> {
        let pointer = self.nullable_integer()?;
        let load = pointer.clone().dereferenced();
        let constant = self.constant(load.basic());
        let test = load.binary(self.some_comparison()?, constant);
        Some(match self.dice.chance(60) {
            true => self.is_not_null(pointer).logic(And, test),
            false => self.is_null(pointer).logic(Or, test),
        })
    }

    /// A branch in which a pointer is known not to be null, and is used.
    pub fn null_guard(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let is_wanted = |it: &Pointer| it.may_be_null && !it.target.is_void();
        let pointer = self.place(|it| it.hops == 0 && it.ty.pointer().is_some_and(is_wanted))?;
        let object = pointer.object()?.clone();
        let was_checked = self.objects.check(&object, true);
        let body = self.reserving(&object, |this| {
            this.scoped(|this| [this.use_of(&object), this.statements(level)].concat())
        });
        self.objects.check(&object, was_checked);
        Some(vec![match self.dice.chance(75) {
            true => Stmt::when(self.is_not_null(pointer), Stmt::Block(body)),
            false => Stmt::If(
                self.is_null(pointer),
                self.block(level).into(),
                Some(Stmt::Block(body).into()),
            ),
        }])
    }

    /// Stores through a pointer or calls through it, if that can be done.
    fn use_of(&mut self, pointer: &Object) -> Vec<Stmt> {
        let is_behind = |it: &Place<'_>| std::ptr::eq(&**it.root, pointer) && it.hops > 0;
        let made = self.attempt(|this| match this.place(|it| is_behind(it) && it.is_writable) {
            Some(place) if place.ty.basic().is_none() => this.repointing(place),
            Some(place) => Some(vec![place.clone().assign(this.value(place.basic())).into()]),
            None => {
                let callee = this.place(|it| is_behind(it) && it.ty.signature().is_some())?;
                this.call_of(callee)
            }
        });
        made.unwrap_or_default()
    }

    /// Declares a pointer, and often gives it a second target or uses it at once.
    pub fn pointer_declaration(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let is_static = self.may_act() && self.takes(GlobalPointers, 10);
        let pointer = self.pointer_type(if is_static { STATIC } else { self.objects.depth })?;
        self.declare_pointer(pointer, "p", is_static)
    }

    pub fn function_pointer(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let target = self.place(|it| it.ty.signature().is_some())?.ty;
        let may_be_null = self.mix.has(ChangingCallees) && self.takes(Null, 30);
        self.declare_pointer(Pointer { target, lifetime: STATIC, may_be_null }, "k", false)
    }

    fn declare_pointer(
        &mut self,
        pointer: Pointer,
        stem: &str,
        is_static: bool,
    ) -> Option<Vec<Stmt>> {
        let is_fixed = pointer.target.signature().is_some() && !self.mix.has(ChangingCallees);
        let value = match pointer.target.basic() {
            _ if is_static || is_fixed => self.constant_pointer(&pointer)?,
            Some(basic) if self.takes(CompoundLiterals, 40) => {
                let literal = Kind::CompoundLiteral(self.value(basic));
                Expr::new(literal, pointer.target.clone()).address(pointer.lifetime)
            }
            _ => self.pointer_value(&pointer, 1)?,
        };
        let ty = Type { is_const: self.takes(Const, 10), ..pointer.into() };
        let object = match is_static {
            true => {
                Object { specifiers: "static", ..Object::new(self.name(Some(stem)), ty, STATIC) }
            }
            false => self.local(Some(stem), ty),
        };
        let (object, declaration) = self.declare(object, Some(value));
        let mut all = vec![declaration];
        if !is_fixed && !object.ty.is_const && self.dice.chance(35) {
            let test = self.test(0);
            all.push(Stmt::when(test, self.repointing((&object).into())?.pop()?));
        }
        if self.dice.chance(40) {
            all.extend(self.use_of(&object));
        }
        Some(all)
    }

    /// Gives some pointer another target.
    pub fn repoint(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let may_change = self.mix.has(ChangingCallees);
        let is_wanted =
            |it: &Pointer| !it.target.is_void() && (may_change || it.target.signature().is_none());
        let place = self.place(|it| it.is_writable && it.ty.pointer().is_some_and(is_wanted))?;
        self.repointing(place)
    }

    pub fn repointing(&mut self, place: Expr) -> Option<Vec<Stmt>> {
        let pointer = place.ty.pointer()?;
        let is_called =
            place.object().is_some() && self.mix.has(ReturnedPointers) && self.dice.chance(30);
        let value = is_called.then(|| self.call_for(pointer, true)).flatten();
        let value = value.or_else(|| self.pointer_value(pointer, 1))?;
        Some(vec![place.assign(value).into()])
    }

    /// Takes a pointer through `void *` and back. A program does that with one type only.
    pub fn through_void(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (target, lifetime) = (self.types[0].1.clone(), self.objects.depth);
        let pointer = Pointer { target, lifetime, may_be_null: false };
        let mut all = self.provide(&pointer)?;
        let value = self.pointer_value(&pointer, 1)?;
        let erased =
            self.local(Some("p"), Pointer { target: types::Kind::Void.into(), ..pointer }.into());
        let (erased, declaration) = self.declare(erased, Some(value));
        let back = Expr::from(&erased).cast(pointer.clone());
        all.push(declaration);
        all.push(match self.dice.chance(50) {
            true => self.update_of(back.dereferenced())?.into(),
            false => {
                let typed = self.local(Some("p"), pointer.into());
                let value = if self.dice.chance(50) { back } else { (&erased).into() };
                self.declare(typed, Some(value)).1
            }
        });
        Some(all)
    }

    /// Declares something for a pointer to point to, unless there is such a thing.
    pub fn provide(&mut self, pointer: &Pointer) -> Option<Vec<Stmt>> {
        if self.objects.places().any(|it| it.hops == 0 && is_target_of(pointer, &it)) {
            return Some(Vec::new());
        }
        (!self.context.is_open && self.objects.depth <= pointer.lifetime).then_some(())?;
        let (ty, is_global) = (pointer.target.unqualified(), self.objects.depth == STATIC);
        let (mut all, value) = match (ty.pointer(), ty.basic()) {
            (Some(inner), _) => (self.provide(inner)?, self.constant_pointer(inner)?),
            (_, None) if ty.record().is_some() => (Vec::new(), self.initializer(&ty, true)?),
            (_, basic) => (Vec::new(), self.constant(basic?)),
        };
        let stem = if ty.pointer().is_some() { Some("p") } else { is_global.then_some("g") };
        let object = self.local(stem, ty);
        all.push(self.declare(object, Some(value)).1);
        Some(all)
    }
}
