//! Initializers, with their designators and the braces that they may leave out.

use std::ops::RangeInclusive;

use super::{Built, Meaning, Parser};
use crate::syntax::c::lex::TokenKind;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, Kind, LITERAL, Memory, Var};
use crate::syntax::c::types::{Length, Qualified, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

/// An aggregate, and the members or elements of it that the next value is for.
type Step = (Qualified, RangeInclusive<u64>);

impl<'a> Parser<'a> {
    /// The value has the given type, with the length of an array filled in.
    pub(super) fn initializer(&mut self, ty: Qualified) -> Built<Expr> {
        let start = self.here();
        if let Type::Opaque(_) = ty.ty {
            return Err(self.no_layout(ty, start));
        }
        if !self.take("{") {
            let value = self.assignment()?;
            return self.initial_value(value, ty);
        }
        let is_text = self.kind() == Some(TokenKind::String)
            && self.types().element(ty).is_some_and(|it| it.ty.is_integer())
            && self.ahead(1) != "[";
        if ty.ty.is_aggregate() && !is_text {
            return self.deeper(|this| this.aggregate(ty, start));
        }
        let value = match self.peek() {
            "}" => self.coerce(Expr::int(0, Type::INT, start), ty.ty)?,
            _ => self.deeper(|this| this.initializer(ty))?,
        };
        // GCC ignores the rest, with a warning.
        self.skip_to(&[]);
        self.expect("}").map(|_| value)
    }

    fn initial_value(&mut self, value: Expr, ty: Qualified) -> Built<Expr> {
        match (ty.ty, value.ty) {
            (Type::Array(_, Length::Unstated), Type::Array(_, length))
                if let Some(element) = self.types().element(ty) =>
            {
                Ok(Expr { ty: self.out.types.array_of(element, length).ty, ..value })
            }
            (Type::Array(..), Type::Array(..)) => Ok(Expr { ty: ty.ty, ..value }),
            _ => self.coerce(value, ty.ty),
        }
    }

    /// The type of the member or element that a step is at, unless it is past the last.
    fn part(&self, (whole, indices): &mut Step) -> Option<Qualified> {
        match whole.ty {
            Type::Array(_, Length::Fixed(length)) if *indices.end() >= length => None,
            Type::Record(id) => {
                let rest =
                    self.types().records[id].members.iter().zip(0..).skip(*indices.end() as usize);
                let mut named = rest.filter(|(it, _)| it.name.is_some() || it.width.is_none());
                named.next().map(|(member, index)| {
                    *indices = index..=index;
                    member.ty
                })
            }
            _ => self.types().element(*whole),
        }
    }

    fn step_on(&self, (whole, indices): &mut Step) {
        let next = match whole.ty {
            Type::Record(id) if self.types().records[id].is_union => u32::MAX.into(),
            _ => indices.end().saturating_add(1),
        };
        *indices = next..=next;
    }

    /// What follows the opening brace.
    fn aggregate(&mut self, ty: Qualified, start: Span) -> Built<Expr> {
        if !matches!(ty.ty, Type::Array(_, Length::Unstated)) {
            self.layout(ty, start)?;
        }
        let (mut path, mut length) = (vec![(ty, 0..=0)], 0);
        let (mut paths, mut values) = (Vec::new(), Vec::new());
        while !self.take("}") {
            self.designators(&mut path)?;
            while path.len() > 1 && path.last_mut().and_then(|it| self.part(it)).is_none() {
                path.pop();
                path.last_mut().into_iter().for_each(|it| self.step_on(it));
            }
            length = length.max(path[0].1.end().saturating_add(1));
            if let Some(value) = self.element(&mut path)? {
                paths.push(path.iter().map(|(_, indices)| indices.clone()).collect());
                values.push(value);
            }
            path.last_mut().into_iter().for_each(|it| self.step_on(it));
            if !self.take(",") && self.peek() != "}" {
                return Err(self.expected("`,` or `}`"));
            }
        }
        let ty = match (ty.ty, self.types().element(ty)) {
            (Type::Array(_, Length::Unstated), Some(it)) => {
                self.out.types.array_of(it, Length::Fixed(length))
            }
            _ => ty,
        };
        Ok(Expr::new(Kind::Memory(Memory::Aggregate(paths), values), ty.ty, self.since(start)))
    }

    /// A value with no braces goes down to the first part that it fits. There is none if all parts have theirs.
    fn element(&mut self, path: &mut Vec<Step>) -> Built<Option<Expr>> {
        let Some(mut part) = path.last_mut().and_then(|it| self.part(it)) else {
            self.skip_to(&[","]);
            return Ok(None);
        };
        if self.peek() == "{" {
            return self.initializer(part).map(Some);
        }
        let value = self.assignment()?;
        let is_text = matches!(value.kind, Kind::Memory(Memory::Text(_), _));
        let fits = |this: &Self, part: Qualified| match this.types().element(part) {
            Some(element) => is_text && element.ty.is_integer(),
            None => !part.ty.is_aggregate() || part.ty == value.ty,
        };
        while !fits(self, part) {
            self.gauge.reach(self.level + path.len(), value.span)?;
            path.push((part, 0..=0));
            let first = path.last_mut().and_then(|it| self.part(it));
            part =
                first.ok_or_else(|| outside(value.span, "a value for an empty struct or array"))?;
        }
        self.initial_value(value, part).map(Some)
    }

    /// Moves the path to where any designators say.
    fn designators(&mut self, path: &mut Vec<Step>) -> Built<()> {
        let is_old_style = self.name_ahead(0).is_some() && self.ahead(1) == ":";
        if !is_old_style && !matches!(self.peek(), "." | "[") {
            return Ok(());
        }
        let mut whole = path[0].0;
        path.clear();
        loop {
            let start = self.here();
            if self.take("[") {
                let first = self.constant()?;
                let last = if self.take("...") { self.constant()? } else { first.clone() };
                self.expect("]")?;
                let indices = first
                    .to_u64()
                    .zip(last.to_u64())
                    .filter(|_| self.types().element(whole).is_some());
                path.extend(indices.map(|(first, last)| (whole, first..=last)));
            } else if self.take(".") || is_old_style && path.is_empty() {
                let (name, span) = self.name()?;
                path.extend(self.member_path(whole.ty, name, span)?.into_iter().map(
                    |(record, index)| (Type::Record(record).into(), index as u64..=index as u64),
                ));
            } else {
                _ = self.take("=") || self.take(":");
                return Ok(());
            }
            let part = path
                .last_mut()
                .filter(|it| it.0.ty == whole.ty || matches!(whole.ty, Type::Record(_)));
            let part = part.and_then(|it| self.part(it));
            whole = part
                .ok_or_else(|| Problem::new(self.since(start), "the type has no such element"))?;
        }
    }

    /// What follows the type of a compound literal. It is an unnamed variable.
    pub(super) fn compound_literal(&mut self, ty: Qualified, start: Span) -> Built<Expr> {
        if self.body.routine.is_none() {
            let index = self.new_object(LITERAL, ty, start);
            self.initialize(index, start, None)?;
            return self.named(Meaning::Var(Var::Global(index)), self.since(start));
        }
        let value = self.initializer(ty)?;
        let (ty, span) = (Qualified { ty: value.ty, ..ty }, self.since(start));
        let var = Var::Local(self.new_local(LITERAL, ty, true));
        let pointer = self.out.types.pointer_to(ty);
        let parts =
            vec![Expr::stored(var, span, value), Expr::new(Kind::Address(var), pointer, span)];
        Ok(Expr::new(
            Kind::Deref(Expr::new(Kind::Sequence(parts), pointer, span).into()),
            ty.ty,
            span,
        ))
    }
}
