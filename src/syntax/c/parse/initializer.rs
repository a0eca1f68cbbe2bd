//! Initializers, with their designators and the braces that they may leave out.

use std::ops::RangeInclusive;

use super::{Built, Meaning, Parser};
use crate::syntax::c::lex::TokenKind;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, Kind, LITERAL, Memory, PartKind, Var};
use crate::syntax::c::types::{Length, Qualified, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

/// An aggregate, and the members or elements of it that the next value is for.
type Step = (Qualified, RangeInclusive<u64>);

/// The indices that lead to a member or an element.
type Path = Vec<RangeInclusive<u64>>;

/// Whether it is a struct or a union that comes from elsewhere.
fn is_copy(value: &Expr) -> bool {
    matches!(value.ty, Type::Record(_))
        && !matches!(value.kind, Kind::Memory(Memory::Aggregate(_), _))
}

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
        let unit = |ty: Qualified| self.types().element(ty)?.ty.as_int().map(|it| it.bits());
        let is_text = matches!(value.kind, Kind::Memory(Memory::Text { .. }, _));
        match (ty.ty, value.ty) {
            (Type::Array(..), Type::Array(..)) if !is_text || unit(ty) != unit(value.ty.into()) => {
                Err(outside(value.span, "such an array as the value of another"))
            }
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
        let (mut paths, mut values) = (Vec::<Path>::new(), Vec::new());
        // Until a designator has come, no value can be for a part that has one.
        let (mut may_override, mut has_copies, mut has_effects) = (false, false, false);
        while !self.take("}") {
            let own = self.here();
            may_override |= self.designators(&mut path)?;
            while path.len() > 1 && path.last_mut().and_then(|it| self.part(it)).is_none() {
                path.pop();
                path.last_mut().into_iter().for_each(|it| self.step_on(it));
            }
            length = length.max(path[0].1.end().saturating_add(1));
            if let Some(value) = self.element(&mut path)? {
                let has_union = path.iter().any(|it| self.is_union(it.0.ty));
                if may_override && (has_copies || has_effects || has_union) {
                    self.override_earlier(&path, &mut paths, &mut values)?;
                }
                has_copies |= is_copy(&value);
                has_effects |= !value.is_plain;
                paths.push(path.iter().map(|(_, indices)| indices.clone()).collect());
                values.push(value);
            }
            path.last_mut().into_iter().for_each(|it| self.step_on(it));
            if !self.take(",") && self.peek() != "}" {
                return Err(self.expected("`,` or `}`"));
            }
            self.note(PartKind::Clause, self.since(own), Vec::new());
        }
        let ty = match (ty.ty, self.types().element(ty)) {
            (Type::Array(_, Length::Unstated), Some(it)) => {
                self.out.types.array_of(it, Length::Fixed(length))
            }
            _ => ty,
        };
        Ok(Expr::new(Kind::Memory(Memory::Aggregate(paths), values), ty.ty, self.since(start)))
    }

    fn is_union(&self, ty: Type) -> bool {
        matches!(ty, Type::Record(id) if self.types().records[id].is_union)
    }

    /// A value for one member of a union drops the values for its other members.
    fn override_earlier(
        &self,
        path: &[Step],
        paths: &mut Vec<Path>,
        values: &mut Vec<Expr>,
    ) -> Built<()> {
        for nth in (0..paths.len()).rev() {
            let (earlier, value) = (&paths[nth], &values[nth]);
            let shared = path.iter().zip(earlier).take_while(|(step, old)| step.1 == **old).count();
            let below = path.get(shared..).unwrap_or_default();
            let is_dropped =
                shared < earlier.len() && below.first().is_some_and(|it| self.is_union(it.0.ty));
            let meets = |((whole, new), old): (&Step, &RangeInclusive<u64>)| {
                self.is_union(whole.ty) && new != old
                    || new.start().max(old.start()) <= new.end().min(old.end())
            };
            if !value.is_plain && (is_dropped || path.iter().zip(earlier).all(meets)) {
                // C leaves it open whether the effect happens.
                return Err(outside(
                    value.span,
                    "a value with an effect that a later one overrides",
                ));
            } else if is_dropped {
                paths.remove(nth);
                values.remove(nth);
            } else if shared == earlier.len()
                && !below.is_empty()
                && (is_copy(value) || below.iter().any(|it| self.is_union(it.0.ty)))
            {
                // Compilers differ on what is left of it.
                return Err(outside(value.span, "a value that a later one overrides in part"));
            }
        }
        Ok(())
    }

    /// A value with no braces goes down to the first part that it fits. There is none if all parts have theirs.
    fn element(&mut self, path: &mut Vec<Step>) -> Built<Option<Expr>> {
        let Some(mut part) = path.last_mut().and_then(|it| self.part(it)) else {
            self.skip_to(&[","]);
            return Ok(None);
        };
        if let Type::Array(_, Length::Unstated) = part.ty {
            return Err(outside(self.here(), "a value for a flexible member"));
        }
        if self.peek() == "{" {
            return self.initializer(part).map(Some);
        }
        let value = self.assignment()?;
        let is_text = matches!(value.kind, Kind::Memory(Memory::Text { .. }, _));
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

    /// Moves the path to where any designators say, and says whether there are any.
    fn designators(&mut self, path: &mut Vec<Step>) -> Built<bool> {
        let is_old_style = self.name_ahead(0).is_some() && self.ahead(1) == ":";
        if !is_old_style && !matches!(self.peek(), "." | "[") {
            return Ok(false);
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
                return Ok(true);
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
        Ok(self.in_new_local(LITERAL, ty, value, span))
    }

    /// A place that is given a value as it is evaluated.
    pub(super) fn in_new_local(
        &mut self,
        name: &str,
        ty: Qualified,
        value: Expr,
        span: Span,
    ) -> Expr {
        let var = Var::Local(self.new_local(name, ty, true));
        let pointer = self.out.types.pointer_to(ty);
        let parts = vec![Expr::stored(var, span, value), self.address_of(var, pointer, span)];
        Expr::new(Kind::Deref(Expr::new(Kind::Sequence(parts), pointer, span).into()), ty.ty, span)
    }
}
