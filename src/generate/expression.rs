//! Expressions of a given type.

use smallvec::SmallVec;

use super::program::{Writer, function_name};
use super::types::{COMPOUND, Signature, Type};
use crate::int::Int;
use crate::syntax::tree::{Expr, ExprKind};
use crate::syntax::{BinaryOp, UnaryOp};

pub fn field(record: Expr, name: &str) -> Expr {
    ExprKind::Field(record.into(), name.into()).into()
}

pub fn deref(pointer: Expr) -> Expr {
    ExprKind::Deref(pointer.into()).into()
}

/// The fields that lead from a variable to a place. `None` is a `*`.
type Route = SmallVec<[Option<&'static str>; 3]>;

/// Gives each way on from a place of type `from` to one of type `to`.
fn routes(from: Type, to: Type, so_far: Route, found: &mut impl FnMut(Route)) {
    let further = |step| so_far.iter().copied().chain([step]).collect();
    match from {
        _ if from == to => found(so_far),
        Type::Pointer(target) => routes(*target, to, further(None), found),
        Type::Record(fields) => {
            fields.iter().for_each(|&(name, ty)| routes(ty, to, further(Some(name)), found))
        }
        Type::Int | Type::Function | Type::List => {}
    }
}

impl Writer<'_, '_> {
    /// A place of this type, if the variables lead to one.
    pub fn place(&mut self, ty: Type, written: bool) -> Option<Expr> {
        let usable = self.variables.iter().filter(|it| it.is_usable && !(written && it.reserved));
        let mut places = SmallVec::<[_; 8]>::new();
        usable
            .for_each(|it| routes(it.ty, ty, Route::new(), &mut |route| places.push((it, route))));
        let (variable, route) = self.dice.pick(&places)?;
        Some(route.iter().fold(Expr::name(&variable.name), |place, step| match step {
            Some(name) => field(place, name),
            None => deref(place),
        }))
    }

    /// What a variable starts with. Integers lean toward inputs, so that runs take both branches.
    pub fn first_value(&mut self, ty: Type) -> Expr {
        if ty != Type::Int {
            return self.expr(ty, 1);
        }
        match self.dice.weighted(&[(2, 0), (4, 1), (3, 2), (2, 3)]) {
            0 => self.constant(),
            2 if self.generator.operators.contains(&BinaryOp::Rem) => self.bounded_input(),
            3 => self.integer(1),
            _ => ExprKind::Input.into(),
        }
    }

    /// An input from a few values, which need not lie round 0.
    fn bounded_input(&mut self) -> Expr {
        let modulus = Expr::int(self.dice.within(2..=6) as i64);
        let bounded = Expr::binary(BinaryOp::Rem, ExprKind::Input.into(), modulus);
        if self.generator.operators.contains(&BinaryOp::Add) && self.dice.chance(40) {
            return Expr::binary(BinaryOp::Add, bounded, self.constant());
        }
        bounded
    }

    pub fn constant(&mut self) -> Expr {
        match self.dice.chance(45).then(|| self.dice.pick(&self.style.constants)).flatten() {
            Some(n) => Expr::int(n.clone()),
            None => Expr::int(self.dice.signed(3)),
        }
    }

    pub fn expr(&mut self, ty: Type, depth: usize) -> Expr {
        if self.style.identities && self.dice.chance(12) {
            let identity = Expr::name(self.dice.weighted(&[(1, "id"), (1, "same")]));
            return Expr::call(identity, vec![self.unwrapped(ty, depth)]);
        }
        self.unwrapped(ty, depth)
    }

    fn unwrapped(&mut self, ty: Type, depth: usize) -> Expr {
        let wrong = self.slip().then(|| self.dice.pick(COMPOUND)).flatten();
        let wrong = wrong.copied().filter(|&it| self.style.allows(it));
        if let Some(place) = wrong.filter(|_| depth == 0).and_then(|it| self.place(it, false)) {
            return place;
        }
        // The parts of a wrong value could be wrong in turn, so building one has to use up depth.
        let ty = wrong.filter(|_| depth > 0).unwrap_or(ty);
        if ty == Type::Int {
            return self.integer(depth);
        }
        if let Some(place) = self.dice.chance(45).then(|| self.place(ty, false)).flatten() {
            return place;
        }
        if let Some(call) =
            (depth > 0 && self.dice.chance(25)).then(|| self.call(ty, depth)).flatten()
        {
            return call;
        }
        let inner = depth.saturating_sub(1);
        match ty {
            Type::Pointer(_) if self.slip() => ExprKind::Null.into(),
            Type::Pointer(&target) => {
                match self.dice.chance(70).then(|| self.place(target, true)) {
                    Some(Some(place)) => ExprKind::Address(place.into()).into(),
                    _ => ExprKind::Alloc(self.expr(target, inner).into()).into(),
                }
            }
            Type::Record(fields) => self.record(fields, inner),
            Type::Function => self.function_value(),
            _ if depth == 0 || self.dice.chance(20) => ExprKind::Null.into(),
            _ => self.list_cell(inner),
        }
    }

    pub fn list_cell(&mut self, depth: usize) -> Expr {
        let fields = [("value", Type::Int), ("next", Type::List), ("other", Type::List)];
        ExprKind::Alloc(self.record(&fields, depth).into()).into()
    }

    fn record(&mut self, fields: &[(&str, Type)], depth: usize) -> Expr {
        let fields = fields.iter().map(|&(name, ty)| (name.into(), self.expr(ty, depth)));
        ExprKind::Record(fields.collect()).into()
    }

    /// Mostly an earlier function. The first one has to do with itself, and may then recurse forever.
    fn function_value(&mut self) -> Expr {
        let fitting: Vec<_> =
            (0..self.index).filter(|&it| self.signatures[it] == self.signatures[0]).collect();
        Expr::name(&function_name(self.dice.pick(&fitting).copied().unwrap_or(0)))
    }

    pub fn integer(&mut self, depth: usize) -> Expr {
        if depth == 0 {
            return self.leaf();
        }
        let expr = match self.dice.weighted(&[(3, 0), (12, 1), (1, 2), (1, 3), (2, 4), (3, 5)]) {
            1 => self.arithmetic(None, depth),
            2 => {
                let op = self.dice.weighted(&[(2, UnaryOp::Neg), (1, UnaryOp::Not)]);
                Some(ExprKind::Unary(op, self.integer(depth - 1).into()).into())
            }
            3 => self.comparison(depth - 1),
            4 => self.dice.pick(&self.written).cloned(),
            5 => self.call(Type::Int, depth),
            _ => None,
        };
        expr.unwrap_or_else(|| self.leaf())
    }

    fn leaf(&mut self) -> Expr {
        match self.dice.weighted(&[(5, 0), (14, 1), (1, 2)]) {
            0 => self.constant(),
            1 => self.place(Type::Int, false).unwrap_or_else(|| ExprKind::Input.into()),
            _ => ExprKind::Input.into(),
        }
    }

    /// An operator applied to `left`, or to a new operand.
    pub fn arithmetic(&mut self, left: Option<Expr>, depth: usize) -> Option<Expr> {
        let op = *self.dice.pick(&self.style.arithmetic)?;
        let left = left.unwrap_or_else(|| self.expr(Type::Int, depth - 1));
        let mut right = self.integer(depth - 1);
        // A run that divides by zero shows nothing more, so most divisors are constants that are not.
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && !self.slip() {
            if self.dice.chance(75) {
                right = self.constant();
            }
            if right.kind == ExprKind::Int(Int::ZERO) {
                right = Expr::int(2);
            }
        }
        let expr = Expr::binary(op, left, right);
        // Repeating what is itself repeated would double the size each time.
        if self.written.len() < 4 && !expr.has_call() {
            self.written.push(expr.clone());
        }
        Some(expr)
    }

    fn comparison(&mut self, depth: usize) -> Option<Expr> {
        let op = *self.dice.pick(&self.style.comparisons)?;
        let ty = self.dice.pick(&self.variables).map(|it| it.ty).filter(|_| op.is_equality());
        let ty = ty.unwrap_or(Type::Int);
        let left = if self.dice.chance(70) { self.place(ty, false) } else { None };
        let left = left.unwrap_or_else(|| self.expr(ty, depth));
        let right = if ty == Type::Int && self.dice.chance(45) {
            self.constant()
        } else {
            self.expr(ty, depth.saturating_sub(1))
        };
        Some(Expr::binary(op, left, right))
    }

    pub fn test(&mut self) -> Expr {
        let test = match self.dice.weighted(&[(4, 0), (13, 1), (2, 2)]) {
            1 => self.comparison(1),
            2 => self.place(Type::Int, false),
            _ => None,
        };
        let test = test.unwrap_or_else(|| ExprKind::Input.into());
        if self.dice.chance(8) { ExprKind::Unary(UnaryOp::Not, test.into()).into() } else { test }
    }

    /// A call that gives this type: of an earlier function, or through a function value.
    pub fn call(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        if self.index > 0
            && ty == self.signatures[0].result
            && self.dice.chance(60)
            && let Some(callee) = self.place(super::types::CALLBACK, false)
        {
            return Some(Expr::call(callee, self.arguments(self.signatures[0], None, depth)));
        }
        let fitting: Vec<_> =
            (0..self.index).filter(|&it| self.signatures[it].result == ty).collect();
        let callee = *self.dice.pick(&fitting)?;
        Some(self.direct_call(callee, None, depth))
    }

    pub fn direct_call(&mut self, callee: usize, fuel: Option<Expr>, depth: usize) -> Expr {
        let args = self.arguments(self.signatures[callee], fuel, depth);
        Expr::call(Expr::name(&function_name(callee)), args)
    }

    /// The first argument bounds the depth of a recursion, so it is kept small if there can be one.
    fn arguments(&mut self, signature: &Signature, fuel: Option<Expr>, depth: usize) -> Vec<Expr> {
        let fuel = fuel.unwrap_or_else(|| match self.style.recursion {
            true if self.index < self.signatures.len() => Expr::int(self.dice.signed(1).min(0)),
            true if self.style.has(BinaryOp::Rem) && self.dice.chance(50) => {
                Expr::binary(BinaryOp::Rem, self.leaf(), Expr::int(4))
            }
            true => Expr::int(self.dice.within(1..=3) as i64),
            false => self.integer(depth - 1),
        });
        let mut args = vec![fuel];
        args.extend(signature.params[1..].iter().map(|&ty| self.expr(ty, depth - 1)));
        if self.slip() {
            args.pop();
        }
        args
    }
}
