//! Arrays of variable length. Each length is evaluated once, where its type is written, into a local of its own.

use super::{Built, Parser};
use crate::int::Int;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, HIDDEN, Kind, Otherwise, Var};
use crate::syntax::c::types::{Length, Qualified, Type, Unsized};
use crate::syntax::source::Span;

impl Parser<'_> {
    /// Keeps the value of the length that starts at a token.
    pub(super) fn remember_length(&mut self, token: usize, length: Expr) -> Built<()> {
        let (ty, span) = (self.model().word(true), length.span);
        let length = self.integer(length).and_then(|it| self.coerce(it, ty))?;
        let local = self.new_local(HIDDEN, ty.into(), true);
        self.body.lengths.insert(token, local);
        let is_positive = self.with(&Expr::new(Kind::Var(Var::Local(local)), ty, span), ">", 0)?;
        self.body.measurements.extend([
            Expr::stored(Var::Local(local), span, length),
            Expr::void(Kind::Check(Otherwise::HasNoElements, is_positive.into()), span),
        ]);
        Ok(())
    }

    /// A parameter's type was read before the body, so its lengths are read again where the other parameters are locals.
    pub(super) fn remember_lengths_in(&mut self, ty: Type) -> Built<()> {
        let inner = |&ty: &Type| match ty {
            Type::Pointer(inner) | Type::Array(inner, _) => Some(self.types().get(inner).ty),
            _ => None,
        };
        for ty in Vec::from_iter(std::iter::successors(Some(ty), inner)) {
            if let Type::Array(_, Length::Variable(Some(token))) = ty {
                let resume = std::mem::replace(&mut self.next, token);
                self.assignment().and_then(|it| self.remember_length(token, it))?;
                self.next = resume;
            }
        }
        Ok(())
    }

    /// `expr`, after the lengths that have been met since there were so many measurements.
    pub(super) fn after_lengths(&mut self, before: usize, expr: Expr) -> Expr {
        let mut all = self.body.measurements.split_off(before);
        if all.is_empty() {
            return expr;
        }
        let (ty, span) = (expr.ty, expr.span);
        all.push(expr);
        Expr::new(Kind::Sequence(all), ty, span)
    }

    /// The number of an array's elements, unless that is not stated.
    pub(super) fn length_of(&self, array: Type, span: Span) -> Built<Option<Expr>> {
        let ty = self.model().word(true);
        Ok(match array {
            Type::Array(_, Length::Fixed(n)) => Some(Expr::int(Int::from_u64(n), ty, span)),
            Type::Array(_, Length::Variable(token)) => {
                let local = token.and_then(|it| self.body.lengths.get(&it));
                let local = local.ok_or_else(|| outside(span, "a length that is not evaluated"))?;
                Some(Expr::new(Kind::Var(Var::Local(*local)), ty, span))
            }
            _ => None,
        })
    }

    /// The size of a type in bytes, if only a run knows it.
    pub(super) fn variable_size(&mut self, ty: Qualified, span: Span) -> Built<Option<Expr>> {
        let mut factors = Vec::new();
        let mut inner = ty;
        while self.types().layout(inner) == Err(Unsized::Variable)
            && let Some(element) = self.types().element(inner)
        {
            factors.push(self.length_of(inner.ty, span)?.ok_or_else(|| self.no_layout(ty, span))?);
            inner = element;
        }
        if factors.is_empty() {
            return Ok(None);
        }
        let each = Int::from_u64(self.layout(inner, span)?.size);
        let each = Expr::int(each, self.model().word(true), span);
        factors.into_iter().try_fold(each, |size, count| self.apply(count, "*", size)).map(Some)
    }
}
