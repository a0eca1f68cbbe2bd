//! The types of values: promotions, conversions, and what each operator takes.

use super::{Built, Parser};
use crate::support::stack;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, Kind, Memory, Otherwise, Var};
use crate::syntax::c::types::{Qualified, Rank, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::machine::{BitOp, MachineOp};
use crate::syntax::operator::{BinaryOp, Connective};
use crate::syntax::source::Span;

fn is_nonzero(expr: Expr) -> Expr {
    let (span, zero) =
        (expr.span, if expr.ty.is_pointer() { Kind::Null } else { Kind::Int(0.into()) });
    let zero = Expr::new(zero, expr.ty, span);
    Expr::new(Kind::Compare(BinaryOp::Ne, [expr, zero].into()), Type::INT, span)
}

const WIDE_FIELD: &str = "arithmetic in the width of a bit-field of more than 32 bits";

fn unfit(span: Span) -> Problem {
    Problem::new(span, "this operator does not take operands of these types")
}

impl Parser<'_> {
    /// What an expression gives where it is used. An array or a function gives its address.
    pub(super) fn value(&mut self, expr: Expr) -> Built<Expr> {
        let span = expr.span;
        Ok(match expr.ty {
            Type::Void if matches!(expr.kind, Kind::Print(..)) => {
                return Err(outside(span, "the result of printing"));
            }
            // A model may be void where the library's function is not.
            Type::Void => {
                return Err(Problem::new(span, "this has no value: its type is `void`").refusal());
            }
            Type::Opaque(_) => return Err(self.no_layout(expr.ty.into(), span)),
            Type::Function(_) => {
                let anchor = expr.anchor;
                Expr { span, anchor, ..self.address(expr, span)? }
            }
            _ if let Some(element) = self.types().element(self.declared_type(&expr)) => {
                let ty = self.out.types.pointer_to(element);
                self.pointer_to(expr, ty, span)
            }
            _ if let Some(ty) = self.promoted_field(&expr) => {
                Expr::new(Kind::Convert(expr.into()), ty, span)
            }
            _ => expr,
        })
    }

    /// The width of the bit-field whose type this has. To GCC, each width is a type of its own.
    pub(super) fn bit_width(&self, expr: &Expr) -> Option<u64> {
        // What is promoted to `int` is no longer of that type, and nor is what meets a wider one.
        let unpromoted = |operands: &[Expr]| {
            let is_wide = |it: &&Expr| !matches!(it.kind, Kind::Convert(_) | Kind::Int(_));
            let widths = operands.iter().filter(is_wide).map(|it| self.bit_width(it).unwrap_or(64));
            widths.max().filter(|it| (33..64).contains(it))
        };
        stack::one_level(|| match &expr.kind {
            Kind::Assign(parts) | Kind::Update { parts, .. } => {
                self.types().member(&parts[0])?.width
            }
            Kind::Sequence(parts) => self.bit_width(parts.last()?),
            Kind::Conditional(parts) => unpromoted(&parts[1..]),
            Kind::Machine(MachineOp::Binary(BinaryOp::Add | BinaryOp::Sub), _) => None,
            Kind::Machine(op, parts) => unpromoted(&parts[..if op.is_shift() { 1 } else { 2 }]),
            _ => self.types().member(expr)?.width,
        })
    }

    /// Refuses to tell the type of a bit-field's value: GCC keeps the width in it, and others do not.
    pub(super) fn tellable(&self, expr: Expr) -> Built<Expr> {
        let mut inner = &expr;
        loop {
            inner = match &inner.kind {
                // A cast has an anchor, and the conversion that `value` adds has none.
                Kind::Convert(operand) if inner.anchor.is_none() => operand,
                Kind::Sequence(parts) if let Some(last) = parts.last() => last,
                _ if self.bit_width(inner).is_none() => return Ok(expr),
                _ => return Err(outside(expr.span, "asking for the type of a bit-field's value")),
            };
        }
    }

    /// A bit-field is promoted by its width, whatever type it is declared with.
    pub(super) fn promoted_field(&self, expr: &Expr) -> Option<Type> {
        let width = self.bit_width(expr).filter(|&it| it <= 32)?;
        Some(self.model().integer(Rank::Int, width < 32 || expr.ty.as_int()?.is_signed()))
    }

    /// GCC computes on a bit-field of more than 32 bits in just that many, and other compilers do not.
    fn screen_wide_fields(&mut self, op: MachineOp, operands: [&Expr; 2]) {
        use {BinaryOp::*, MachineOp::*};
        let is_odd = |it: &Expr| matches!(self.bit_width(it), Some(33..64));
        let may_grow = matches!(op, Binary(Add | Sub | Mul) | Bit(BitOp::Shl));
        let is_harmless = |it: &Expr| {
            let is_wide = it.ty.as_int().is_some_and(|it| it.bits() == 64) && !is_odd(it);
            let is_natural = it.constant().is_some_and(|it| it.sign().is_ge());
            is_wide && !op.is_shift() || it.ty.is_pointer() || is_natural && !may_grow
        };
        let [a, b] = operands;
        if is_odd(a) && !is_harmless(b) || is_odd(b) && !is_harmless(a) && !op.is_shift() {
            self.notes.refuse(outside(a.span.to(b.span), WIDE_FIELD));
        }
    }

    pub(super) fn value_unless_void(&mut self, expr: Expr) -> Built<Expr> {
        if expr.ty == Type::Void { Ok(self.discarded(expr)) } else { self.value(expr) }
    }

    /// An expression whose value is not used. A variable is then not read.
    pub(super) fn discarded(&mut self, expr: Expr) -> Expr {
        match expr.kind {
            Kind::Var(var) => {
                let function = &mut self.body.function;
                let may_be_unset =
                    matches!(var, Var::Local(it) if function.locals[it].may_be_unset);
                function
                    .unread
                    .extend((may_be_unset && !expr.ty.is_aggregate()).then_some(expr.span));
                Expr::nothing(expr.span)
            }
            Kind::Function(index) if self.out.routines[index].defined_at.is_none() => {
                Expr::nothing(expr.span)
            }
            _ if expr.text().is_some() => Expr::nothing(expr.span),
            Kind::Deref(pointer) if matches!(expr.ty, Type::Void | Type::Function(_)) => {
                self.discarded(*pointer)
            }
            Kind::Deref(pointer) if matches!(expr.ty, Type::Array(..)) => self.discarded(*pointer),
            Kind::Memory(Memory::Text { .. }, _) => Expr::nothing(expr.span),
            _ if let (Type::Array(element, _), Some(_)) = (expr.ty, expr.whole()) => {
                let span = expr.span;
                Expr::memory(Memory::AddressOf, vec![expr], Type::Pointer(element), span)
            }
            _ => expr,
        }
    }

    pub(super) fn integer(&mut self, expr: Expr) -> Built<Expr> {
        let expr = self.value(expr)?;
        if expr.ty.is_integer() {
            Ok(expr)
        } else {
            Err(Problem::new(expr.span, "expected an integer"))
        }
    }

    /// An integer that is 0 exactly if this is 0 or null.
    pub(super) fn test(&mut self, expr: Expr) -> Built<Expr> {
        let expr = self.value(expr)?;
        Ok(match expr.ty {
            Type::Int(..) => expr,
            Type::Record(_) => {
                return Err(Problem::new(expr.span, "a struct or a union is no condition"));
            }
            _ if expr.text().is_some() => Expr::int(1, Type::INT, expr.span),
            _ => is_nonzero(expr),
        })
    }

    /// As by assignment. GCC only warns where that mixes pointers and integers.
    pub(super) fn coerce(&mut self, expr: Expr, to: Type) -> Built<Expr> {
        let expr = self.value(expr)?;
        let is_free = to == Type::BOOL || to.is_pointer() && expr.is_null();
        self.out.lacks_casts |= expr.ty.is_pointer() != to.is_pointer() && !is_free;
        self.converted(expr, to)
    }

    fn converted(&self, expr: Expr, to: Type) -> Built<Expr> {
        let (from, span) = (expr.ty, expr.span);
        let is_float = |ty| matches!(ty, Type::Float { .. });
        let is_scalar = |ty: Type| ty.is_arithmetic() || ty.is_pointer();
        Ok(match (from, to) {
            _ if from == to || from.as_int().is_some_and(|it| to.as_int() == Some(it)) => {
                Expr { ty: to, ..expr }
            }
            (_, Type::Opaque(_)) => return Err(self.no_layout(to.into(), span)),
            (_, Type::Record(id)) if self.types().records[id].is_union => {
                return Err(outside(span, "a conversion to a union"));
            }
            _ if !is_scalar(from)
                || !is_scalar(to)
                || [from, to].iter().any(|it| it.is_pointer())
                    && [from, to].into_iter().any(is_float) =>
            {
                return Err(Problem::new(
                    span,
                    "this cannot be converted to the type that it needs",
                ));
            }
            (_, Type::BOOL) if expr.text().is_some() => Expr::int(1, to, span),
            (_, Type::BOOL) => Expr::new(Kind::Convert(is_nonzero(expr).into()), to, span),
            (Type::Int(..), Type::Int(..)) => Expr::new(Kind::Convert(expr.into()), to, span),
            (_, Type::Pointer(_)) if expr.is_null() => Expr::new(Kind::Null, to, span),
            (Type::Pointer(_), Type::Int(int, _))
                if let Some(n) = expr.constant_pointer(self.types()) =>
            {
                let word = self.model().word(true).as_int().unwrap_or(int);
                Expr::int(int.wrap(&word.wrap(&n)), to, span)
            }
            _ => Expr::memory(Memory::Cast, vec![expr], to, span),
        })
    }

    /// The result is no place, even if it converts nothing.
    pub(super) fn cast(&mut self, operand: Expr, to: Type, span: Span) -> Built<Expr> {
        if to == Type::Void {
            return Ok(Expr::void(Kind::Sequence(vec![self.discarded(operand)]), span));
        }
        let value = self.value(operand).and_then(|it| self.converted(it, to))?;
        Ok(match (&value.kind, to) {
            (Kind::Convert(_) | Kind::Memory(Memory::Cast, _), _) if value.anchor.is_none() => {
                value
            }
            (Kind::Null, _) | (_, Type::Record(_)) => value,
            (_, Type::Int(..)) => Expr::new(Kind::Convert(value.into()), to, span),
            _ => Expr::new(Kind::Memory(Memory::Cast, vec![value]), to, span),
        })
    }

    /// `!`, `+`, `-` or `~`.
    pub(super) fn unary(&mut self, symbol: &str, operand: Expr, span: Span) -> Built<Expr> {
        if symbol == "!" {
            return Ok(Expr::new(Kind::Not(self.test(operand)?.into()), Type::INT, span));
        }
        let operand = self.value(operand)?;
        if matches!(self.bit_width(&operand), Some(33..64)) {
            self.notes.refuse(outside(span, WIDE_FIELD));
        }
        let ty = Some(operand.ty.promoted())
            .filter(|it| it.is_arithmetic())
            .ok_or_else(|| unfit(span))?;
        let operand = self.coerce(operand, ty)?;
        let ones = ty.as_int().map_or((-1).into(), |it| it.wrap(&(-1).into()));
        let (op, parts) = match symbol {
            "-" => (MachineOp::Binary(BinaryOp::Sub), [Expr::int(0, ty, span), operand]),
            "~" => (MachineOp::Bit(BitOp::Xor), [operand, Expr::int(ones, ty, span)]),
            _ => return self.cast(operand, ty, span),
        };
        Ok(Expr::new(Kind::Machine(op, parts.into()), ty, span))
    }

    /// Two operands of a comparison or of `?:`, in one type.
    fn alike(&mut self, a: Expr, b: Expr) -> Built<[Expr; 2]> {
        let (a, b) = (self.value(a)?, self.value(b)?);
        let to = match [a.ty, b.ty].map(|it| self.types().target(it)) {
            [None, None] if a.ty.is_arithmetic() && b.ty.is_arithmetic() => a.ty.common(b.ty),
            [Some(first), Some(second)] if a.kind != Kind::Null && b.kind != Kind::Null => {
                let ty = if second.ty == Type::Void { second.ty } else { first.ty };
                self.out.types.pointer_to(Qualified {
                    ty,
                    qualifiers: first.qualifiers | second.qualifiers,
                    ..first
                })
            }
            [Some(_), None] => a.ty,
            [Some(_), Some(_)] if b.kind == Kind::Null => a.ty,
            _ => b.ty,
        };
        Ok([self.coerce(a, to)?, self.coerce(b, to)?])
    }

    pub(super) fn binary(&mut self, op: MachineOp, a: Expr, b: Expr) -> Built<Expr> {
        let span = a.span.to(b.span);
        let (a, b) = (self.value(a)?, self.value(b)?);
        if a.ty.is_aggregate() || b.ty.is_aggregate() {
            return Err(unfit(span));
        }
        self.screen_wide_fields(op, [&a, &b]);
        if let Some(op) = op.comparison() {
            let mut sides = self.alike(a, b)?;
            if sides[0].ty.is_pointer() && !op.is_equality() {
                let word = self.model().word(true);
                let distance = Expr::memory(Memory::Distance(1), sides.into(), word, span);
                sides = [distance, Expr::int(0, word, span)];
            }
            return Ok(Expr::new(Kind::Compare(op, sides.into()), Type::INT, span));
        }
        if a.ty.is_pointer() || b.ty.is_pointer() {
            return self.pointer_arithmetic(op, a, b, span);
        }
        // A shift's count is only promoted.
        let within = if op.is_shift() { a.ty.promoted() } else { a.ty.common(b.ty) };
        let right = if op.is_shift() { b.ty.promoted() } else { within };
        let parts = [self.coerce(a, within)?, self.coerce(b, right)?];
        Ok(Expr::new(Kind::Machine(op, parts.into()), within, span))
    }

    fn pointer_arithmetic(&mut self, op: MachineOp, a: Expr, b: Expr, span: Span) -> Built<Expr> {
        use {BinaryOp::*, MachineOp::Binary};
        let is_first = a.ty.is_pointer();
        let (pointer, other) = if is_first { (a, b) } else { (b, a) };
        let (ty, stride) = (pointer.ty, self.types().stride(pointer.ty));
        // `p[0]` needs no arithmetic.
        if matches!(op, Binary(Add | Sub)) && other.ty.is_integer() && other.is_null() {
            return Ok(Expr::memory(Memory::Cast, vec![pointer], ty, span));
        }
        let target = self.types().target(ty).ok_or_else(|| unfit(span))?;
        let size = self.variable_size(target, span)?;
        if size.is_none() {
            self.layout(target, span)?;
        }
        match op {
            Binary(Sub) if other.ty.is_pointer() && stride > 0 => {
                let (parts, word) = (vec![pointer, other], self.model().word(true));
                let distance = Expr::memory(Memory::Distance(stride), parts, word, span);
                size.into_iter().try_fold(distance, |bytes, size| self.apply(bytes, "/", size))
            }
            Binary(op @ (Add | Sub)) if other.ty.is_integer() && (op == Add || is_first) => {
                let count = size.into_iter().try_fold(other, |n, size| self.apply(n, "*", size))?;
                let stride = if op == Add { stride } else { -stride };
                Ok(Expr::memory(Memory::Offset(stride), vec![pointer, count], ty, span))
            }
            _ => Err(unfit(span)),
        }
    }

    pub(super) fn logic(&mut self, op: Connective, a: Expr, b: Expr) -> Built<Expr> {
        let span = a.span.to(b.span);
        Ok(Expr::new(Kind::Logic(op, [self.test(a)?, self.test(b)?].into()), Type::INT, span))
    }

    pub(super) fn conditional(&mut self, condition: Expr, a: Expr, b: Expr) -> Built<Expr> {
        let (span, test) = (condition.span.to(b.span), self.test(condition)?);
        // This is how most headers spell `assert`.
        if b.is_failure()
            && matches!(&a.kind, Kind::Sequence(parts) if parts.iter().all(|it| it.constant().is_some()))
        {
            return Ok(Expr::void(Kind::Check(Otherwise::Fails, test.into()), span));
        }
        let is_void = a.ty == Type::Void || b.ty == Type::Void;
        let [a, b] = if is_void { [a, b].map(|it| self.discarded(it)) } else { self.alike(a, b)? };
        let ty = if is_void { Type::Void } else { a.ty };
        Ok(Expr::new(Kind::Conditional([test, a, b].into()), ty, span))
    }

    /// GNU's `a ?: b`.
    pub(super) fn first_or(&mut self, a: Expr, b: Expr) -> Built<Expr> {
        let a = self.value(a)?;
        let first = || Expr::new(Kind::Bound(0), a.ty, a.span);
        let chosen = self.conditional(first(), first(), b)?;
        let (ty, span) = (chosen.ty, chosen.span);
        Ok(Expr::new(Kind::Let(vec![a, chosen]), ty, span))
    }
}
