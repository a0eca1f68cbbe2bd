//! How TIP's writer makes each [`Shape`]. Some take a caller and a callee that fit each other.

use super::expression::{deref, field};
use super::program::Writer;
use super::shape::{self, Integers, Shape, assign, when};
use super::types::{POINTER, Role, Type};
use crate::syntax::BinaryOp;
use crate::syntax::tree::{Expr, ExprKind, Stmt, StmtKind};

/// A place in the cell that a pointer or a list leads to, and its type.
fn content(ty: Type, pointer: Expr) -> (Expr, Type) {
    match ty {
        Type::Pointer(&target) => (deref(pointer), target),
        _ => (field(deref(pointer), "next"), ty),
    }
}

fn address(place: Expr) -> Expr {
    ExprKind::Address(place.into()).into()
}

impl Writer<'_, '_> {
    fn noted(&mut self, shape: Shape, statements: Vec<Stmt>) -> Option<Vec<Stmt>> {
        shape::noted(self.generator, self.dice, shape, statements)
    }

    /// A new variable. Every way to what follows must pass through `out`.
    fn fresh(&mut self, ty: Type, value: Expr, out: &mut Vec<Stmt>) -> Expr {
        let variable = self.declare(ty);
        out.push(assign(variable.clone(), value));
        variable
    }

    /// Ends the function with what its role asks for. Gives its result, if that is part of it.
    pub fn play_role(&mut self, out: &mut Vec<Stmt>) -> Option<Expr> {
        match *self.roles.get(self.index)? {
            Role::Free => None,
            Role::Allocator => {
                let ty = self.signatures[self.index].result;
                let first = match ty {
                    Type::Pointer(&target) => ExprKind::Alloc(self.expr(target, 0).into()).into(),
                    _ => self.list_cell(0),
                };
                let cell = self.fresh(ty, first, out);
                let (part, ty) = content(ty, cell.clone());
                out.extend(self.dice.chance(70).then(|| assign(part, self.expr(ty, 0))));
                Some(cell)
            }
            Role::Writer { repoints, goes_deeper } => {
                let outer = deref(Expr::name(&self.variables[1].name));
                let cell = Expr::from(ExprKind::Alloc(self.integer(0).into()));
                let other = self
                    .variables
                    .get(2)
                    .filter(|it| it.ty == POINTER && self.signatures[self.index].params.len() > 2);
                let repointing =
                    assign(outer.clone(), other.map_or(cell, |it| Expr::name(&it.name)));
                let mut writes = Vec::from_iter(repoints.then_some(repointing));
                if goes_deeper {
                    writes.insert(
                        self.dice.within(0..=writes.len()),
                        assign(deref(outer), self.integer(1)),
                    );
                }
                out.extend(writes);
                None
            }
        }
    }

    /// Calls a function in the way that its role makes telling. It declares variables, so it cannot be nested.
    pub fn call_for_role(&mut self, callee: usize, fuel: Option<Expr>) -> Option<Vec<Stmt>> {
        let (mut out, result) = (Vec::new(), self.signatures[callee].result);
        match self.roles[callee] {
            Role::Free => return None,
            Role::Allocator => {
                let [once, again] = [(); 2].map(|()| self.direct_call(callee, fuel.clone(), 1));
                let first = self.fresh(result, once, &mut out);
                if self.dice.chance(60) {
                    let (part, ty) = content(result, first.clone());
                    out.push(assign(part, self.expr(ty, 0)));
                }
                self.fresh(result, again, &mut out);
                if result == POINTER {
                    out.push(StmtKind::Output(deref(first)).into());
                }
                self.dice.made.shapes.push(Shape::AllocatorTwice.name());
            }
            Role::Writer { repoints, goes_deeper } => {
                let (mut call, value) = (self.direct_call(callee, fuel, 1), self.constant());
                let target = self.fresh(Type::Int, value, &mut out);
                let pointer = self.fresh(POINTER, address(target), &mut out);
                // The callee comes first, and then the fuel.
                **call.operands_mut().get_mut(2)? = address(pointer.clone());
                out.push(if self.dice.chance(65) {
                    assign(deref(pointer), call)
                } else {
                    StmtKind::Call(call).into()
                });
                let shapes = [(repoints, Shape::Repointing), (goes_deeper, Shape::TwoLevelWrite)];
                shapes
                    .into_iter()
                    .filter(|&(is_made, _)| is_made)
                    .for_each(|(_, shape)| self.dice.made.shapes.push(shape.name()));
            }
        }
        Some(out)
    }

    /// `*f(…) = g(…)`
    pub fn calls_on_both_sides(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let target = self.dice.weighted(&[(3, &Type::Int), (1, &POINTER)]);
        let (pointer, value) = (
            self.call(Type::Pointer(target), 1)?,
            self.call(*target, 1).or_else(|| self.call(Type::Pointer(target), 1).map(deref))?,
        );
        self.noted(Shape::CallsOnBothSides, vec![assign(deref(pointer), value)])
    }

    /// `while (f(…) < input) …`, which ends as soon as an input is small.
    pub fn call_in_loop_test(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (call, op) =
            (self.call(Type::Int, 1)?, self.dice.weighted(&[(1, BinaryOp::Lt), (1, BinaryOp::Gt)]));
        let bound = if self.dice.chance(75) { ExprKind::Input.into() } else { self.integer(0) };
        let (test, body) = (Expr::binary(op, call, bound), self.block(level));
        self.noted(Shape::CallInLoopTest, vec![StmtKind::While { test, body }.into()])
    }

    /// What the first test showed may be undone before the second: directly, or through another pointer.
    pub fn null_tested_twice(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (pointer, ty) = self.variable(|ty| matches!(ty, Type::Pointer(_) | Type::List))?;
        let (null, kept) = (Expr::from(ExprKind::Null), self.expr(ty, 0));
        let test = |op| Expr::binary(op, pointer.clone(), null.clone());
        let place = match self.dice.within(0..=2) {
            0 => deref(address(pointer.clone())),
            1 => self.place(ty, true)?,
            _ => pointer.clone(),
        };
        let mut between = if self.dice.chance(30) { self.block(level) } else { Vec::new() };
        between.push(when(self.test(), vec![assign(place.clone(), null.clone())]));
        // Whatever was cleared is mended, so that the run can go on.
        let mut mend = vec![when(test(BinaryOp::Eq), vec![assign(pointer.clone(), kept.clone())])];
        if place != pointer {
            mend.push(when(
                Expr::binary(BinaryOp::Eq, place.clone(), null.clone()),
                vec![assign(place, kept)],
            ));
        }
        between.extend(mend);
        self.noted(Shape::NullTestedTwice, vec![when(test(BinaryOp::Ne), between)])
    }

    pub fn integer_guard(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let operands = [self.place(Type::Int, false)?, self.place(Type::Int, false)?];
        let (target, constants) =
            (self.place(Type::Int, true)?, [self.constant(), self.constant()]);
        Integers { operands, target, constants }.guarded(self.generator, self.dice)
    }

    pub fn long_loop(&mut self) -> Option<Vec<Stmt>> {
        let (total, counter) = (self.place(Type::Int, true), self.declare(Type::Int));
        shape::long_loop(self.generator, self.dice, counter, total)
    }
}
