//! The types of expressions: promotions, the usual conversions, and what each operator takes.

use std::sync::Arc;

use super::builder::{Builder, Built};
use super::outside;
use super::tree::{Expr, Kind, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::machine::{IntType, MachineOp};
use crate::syntax::operator::BinaryOp;
use crate::syntax::source::Span;

pub fn promoted(ty: IntType) -> IntType {
    if ty.bits() < 32 { IntType::INT } else { ty }
}

/// The usual arithmetic conversions. Types of one width differ in nothing but sign here.
pub fn common(a: IntType, b: IntType) -> IntType {
    std::cmp::max_by_key(promoted(a), promoted(b), |it| (it.bits(), !it.is_signed()))
}

pub fn pointer_to(target: Type) -> Type {
    Type::Pointer(Arc::new(target))
}

/// It has a value that can be used.
pub fn scalar(expr: Expr) -> Built<Expr> {
    match (&expr.kind, &expr.ty) {
        (Kind::Text(_), _) => Err(outside(
            expr.span,
            "a string that is not given to `printf`, or to a function with no body,",
        )),
        (Kind::Print(..), _) => Err(outside(expr.span, "the result of printing")),
        (_, Type::Void) => Err(Problem::new(expr.span, "this has no value: its type is `void`")),
        _ => Ok(expr),
    }
}

pub fn integer(expr: Expr) -> Built<(Expr, IntType)> {
    let expr = scalar(expr)?;
    let ty = expr.ty.as_int().ok_or_else(|| outside(expr.span, "pointer arithmetic"))?;
    Ok((expr, ty))
}

/// An integer that is 0 exactly if this is 0 or null.
pub fn test(expr: Expr) -> Built<Expr> {
    let expr = scalar(expr)?;
    Ok(if expr.ty.as_int().is_some() { expr } else { is_nonzero(expr) })
}

fn is_nonzero(expr: Expr) -> Expr {
    let (span, zero) =
        (expr.span, if expr.ty.as_int().is_some() { Kind::Int(0.into()) } else { Kind::Null });
    let zero = Expr::new(zero, expr.ty.clone(), span);
    Expr::new(Kind::Compare(BinaryOp::Ne, [expr, zero].into()), Type::INT, span)
}

/// From one integer type to another.
pub fn convert(expr: Expr, to: IntType) -> Expr {
    let span = expr.span;
    match expr.ty.as_int() {
        Some(from) if from == to => expr,
        _ if to == IntType::BOOL => {
            Expr::new(Kind::Convert(is_nonzero(expr).into()), Type::Int(to), span)
        }
        _ => Expr::new(Kind::Convert(expr.into()), Type::Int(to), span),
    }
}

fn is_null(expr: &Expr) -> bool {
    expr.kind == Kind::Null || expr.constant().is_some_and(|n| n.is_zero())
}

/// A function whose parameters are not declared fits any others.
fn are_compatible(a: &Type, b: &Type) -> bool {
    match (a, b) {
        (Type::Function(a), Type::Function(b)) if a.params.is_none() || b.params.is_none() => {
            a.result == b.result
        }
        _ => a == b,
    }
}

impl Builder<'_> {
    /// As by assignment or by a cast. A cell is never read as another type than it has.
    pub fn coerce(&mut self, expr: Expr, to: &Type) -> Built<Expr> {
        let expr = scalar(expr)?;
        match (expr.ty.target(), to) {
            (None, &Type::Int(to)) | (Some(_), &Type::Int(to @ IntType::BOOL)) => {
                Ok(convert(expr, to))
            }
            (_, Type::Pointer(_)) if is_null(&expr) => {
                Ok(Expr::new(Kind::Null, to.clone(), expr.span))
            }
            (Some(from), Type::Pointer(target)) => {
                let is_kept = match (from, &**target) {
                    (a, b) if are_compatible(a, b) => true,
                    (Type::Void, other) | (other, Type::Void) => {
                        self.behind_void.get_or_insert_with(|| other.clone()) == other
                    }
                    _ => false,
                };
                match is_kept {
                    true => Ok(Expr { ty: to.clone(), ..expr }),
                    false => Err(outside(
                        expr.span,
                        "a conversion between pointers to different types, directly or through `void *`,",
                    )),
                }
            }
            (_, Type::Int(_) | Type::Pointer(_)) => {
                Err(outside(expr.span, "a conversion between a pointer and an integer"))
            }
            _ => Err(Problem::new(expr.span, "no value can be converted to this type")),
        }
    }

    /// Two operands of `==` or of `?:`, in one type.
    fn alike(&mut self, a: Expr, b: Expr) -> Built<[Expr; 2]> {
        let to = match (&a.ty, &b.ty) {
            (Type::Int(a), Type::Int(b)) => Type::Int(common(*a, *b)),
            (Type::Pointer(_), _) if a.kind != Kind::Null || b.ty.target().is_none() => {
                a.ty.clone()
            }
            _ => b.ty.clone(),
        };
        Ok([self.coerce(a, &to)?, self.coerce(b, &to)?])
    }

    pub fn binary(&mut self, op: MachineOp, a: Expr, b: Expr) -> Built<Expr> {
        let span = a.span.to(b.span);
        if let Some(op) = op.comparison() {
            let (a, b) = if op.is_equality() {
                (scalar(a)?, scalar(b)?)
            } else {
                (integer(a)?.0, integer(b)?.0)
            };
            return Ok(Expr::new(Kind::Compare(op, self.alike(a, b)?.into()), Type::INT, span));
        }
        let (a, left) = integer(a)?;
        let (within, b) = right_operand(op, left, b)?;
        Ok(Expr::new(Kind::Machine(op, [convert(a, within), b].into()), Type::Int(within), span))
    }

    pub fn conditional(&mut self, condition: Expr, a: Expr, b: Expr) -> Built<Expr> {
        let span = condition.span.to(b.span);
        let ([a, b], is_void) = if a.ty == Type::Void || b.ty == Type::Void {
            ([a, b].map(discarded), true)
        } else {
            (self.alike(a, b)?, false)
        };
        let ty = if is_void { Type::Void } else { a.ty.clone() };
        Ok(Expr::new(Kind::Conditional([test(condition)?, a, b].into()), ty, span))
    }

    pub fn assignment(&mut self, place: Expr, value: Expr) -> Built<Expr> {
        let (span, ty) = (place.span.to(value.span), place_type(&place)?);
        let value = self.coerce(value, &ty)?;
        Ok(Expr::new(Kind::Assign([place, value].into()), ty, span))
    }
}

/// The type that an operator computes in, and its right operand converted. A shift's count is only promoted.
fn right_operand(op: MachineOp, left: IntType, right: Expr) -> Built<(IntType, Expr)> {
    let (right, ty) = integer(right)?;
    let (within, own) = if op.is_shift() {
        (promoted(left), promoted(ty))
    } else {
        (common(left, ty), common(left, ty))
    };
    Ok((within, convert(right, own)))
}

fn place_type(place: &Expr) -> Built<Type> {
    let is_place = matches!(place.kind, Kind::Var(_) | Kind::Deref(_)) && place.ty != Type::Void;
    is_place
        .then(|| place.ty.clone())
        .ok_or_else(|| Problem::new(place.span, "only a variable or `*pointer` can be assigned to"))
}

pub fn update(
    op: MachineOp,
    place: Expr,
    operand: Expr,
    is_postfix: bool,
    span: Span,
) -> Built<Expr> {
    let ty = place_type(&place)?;
    let (place, left) = integer(place)?;
    let (within, operand) = right_operand(op, left, operand)?;
    Ok(Expr::new(Kind::Update { op, within, parts: [place, operand].into(), is_postfix }, ty, span))
}

/// An expression whose value is not used. A variable is then not read.
pub fn discarded(expr: Expr) -> Expr {
    let span = expr.span;
    match expr.kind {
        Kind::Var(_) | Kind::Text(_) => Expr::new(Kind::Sequence(Vec::new()), Type::Void, span),
        Kind::Deref(pointer) if expr.ty == Type::Void => discarded(*pointer),
        _ => expr,
    }
}
