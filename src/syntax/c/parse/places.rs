//! Expressions that stand for objects: their addresses, their parts, and assignments to them.

use super::{Built, Parser};
use crate::support::text;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, HIDDEN, Kind, Memory, Var};
use crate::syntax::c::types::{Length, Member, Qualified, RecordId, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::machine::MachineOp;
use crate::syntax::operator::BinaryOp;
use crate::syntax::source::Span;

/// A `Bound` here is a parameter, named in the type of a later one.
fn is_place(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        Kind::Var(_)
            | Kind::Bound(_)
            | Kind::Deref(_)
            | Kind::Memory(Memory::Member(_) | Memory::Index | Memory::Text { .. }, _)
    )
}

impl Parser<'_> {
    /// With the qualifiers that it has as a place.
    pub(super) fn declared_type(&self, expr: &Expr) -> Qualified {
        let own = |expr: &Expr| match &expr.kind {
            Kind::Var(var) => Some(self.type_of(*var)),
            Kind::Deref(pointer) => self.types().target(pointer.ty),
            Kind::Memory(Memory::Index, parts) => self.types().element(parts[0].ty.into()),
            _ => self.types().member(expr).map(|it| it.ty),
        };
        let qualifiers =
            expr.wholes().filter_map(own).fold(Default::default(), |all, it| it.qualifiers | all);
        Qualified { ty: expr.ty, qualifiers, align: own(expr).and_then(|it| it.align) }
    }

    /// Notes what a use of a place assumes.
    pub(super) fn accessed(&mut self, place: Expr) -> Expr {
        if self.declared_type(&place).qualifiers.is_volatile {
            let name = text::brief(self.input.slice(place.span), 40);
            self.notes
                .assume(format!("the volatile `{name}` changes only when the program writes it"));
        }
        place
    }

    pub(super) fn dereference(&mut self, pointer: Expr, span: Span) -> Built<Expr> {
        let pointer = self.value(pointer)?;
        let target = self
            .types()
            .target(pointer.ty)
            .ok_or_else(|| Problem::new(span, "this needs a pointer"))?;
        let kind = match pointer.kind {
            // So `errno` is a variable, though it is spelt `*__errno_location()`.
            Kind::Address(var @ Var::Global(index)) if self.errno == Some(index) => Kind::Var(var),
            _ => Kind::Deref(pointer.into()),
        };
        Ok(self.accessed(Expr::new(kind, target.ty, span)))
    }

    pub(super) fn address_of(&mut self, var: Var, ty: Type, span: Span) -> Expr {
        self.pointer_to(Expr::new(Kind::Var(var), self.type_of(var).ty, span), ty, span)
    }

    /// The address of a place, as a pointer of a given type.
    pub(super) fn pointer_to(&mut self, place: Expr, ty: Type, span: Span) -> Expr {
        if let Kind::Var(Var::Local(local)) = place.root().kind {
            self.body.function.locals[local].has_storage = true;
        }
        match place.kind {
            Kind::Var(var) => Expr::new(Kind::Address(var), ty, span),
            Kind::Deref(pointer) => Expr::memory(Memory::Cast, vec![*pointer], ty, span),
            _ => Expr::memory(Memory::AddressOf, vec![place], ty, span),
        }
    }

    pub(super) fn address(&mut self, place: Expr, span: Span) -> Built<Expr> {
        let ty = self.declared_type(&place);
        let ty = self.out.types.pointer_to(ty);
        Ok(match place.kind {
            Kind::Function(_) => Expr { ty, ..place },
            Kind::Deref(pointer) => *pointer,
            _ if is_place(&place)
                && self.types().member(&place).is_none_or(|it| it.width.is_none()) =>
            {
                self.pointer_to(place, ty, span)
            }
            _ => {
                return Err(Problem::new(
                    span,
                    "only an object or a function has an address, and no bit-field",
                ));
            }
        })
    }

    pub(super) fn subscript(&mut self, base: Expr, index: Expr, span: Span) -> Built<Expr> {
        if let Some(classes) = self.character_table(&base, &index, span)? {
            return Ok(classes);
        }
        let (base, index) = if base.ty.is_integer() { (index, base) } else { (base, index) };
        let is_literal = matches!(base.kind, Kind::Memory(Memory::Text { .. }, _));
        let element = self.types().element(base.ty.into()).filter(|_| !is_literal);
        if let Some(element) = element.filter(|&it| self.types().layout(it).is_ok()) {
            let length = self.length_of(base.ty, span)?.filter(|_| !self.is_flexible(&base));
            let parts = [base, self.integer(index)?].into_iter().chain(length).collect();
            return Ok(self.accessed(Expr::memory(Memory::Index, parts, element.ty, span)));
        }
        let pointer = self.binary(MachineOp::Binary(BinaryOp::Add), base, index)?;
        self.dereference(Expr { span, ..pointer }, span)
    }

    /// Before C99, a struct ended in an array of one element or none where it now has a flexible member.
    fn is_flexible(&self, array: &Expr) -> bool {
        let is_last = |it: &Expr| match (&it.kind, it.whole().map(|it| it.ty)) {
            (Kind::Memory(Memory::Member(index), _), Some(Type::Record(id))) => {
                let record = &self.types().records[id];
                record.is_union || index + 1 == record.members.len()
            }
            (kind, _) => matches!(kind, Kind::Deref(_)),
        };
        match array.ty {
            Type::Array(_, Length::Fixed(0)) => true,
            Type::Array(_, Length::Fixed(1)) => {
                array.whole().is_some() && array.wholes().all(is_last)
            }
            _ => false,
        }
    }

    /// The way to a member, through any anonymous structs and unions.
    pub(super) fn member_path(
        &self,
        whole: Type,
        name: &str,
        span: Span,
    ) -> Built<Vec<(RecordId, usize)>> {
        let Type::Record(id) = whole else {
            let problem = Problem::new(span, "only a struct or a union has members");
            return Err(if let Type::Opaque(_) = whole {
                self.no_layout(whole.into(), span)
            } else {
                problem
            });
        };
        let mut path = vec![(id, 0)];
        while let Some(&(id, index)) = path.last() {
            match self.types().records[id].members.get(index) {
                Some(member) if member.name.as_deref() == Some(name) => return Ok(path),
                Some(Member {
                    name: None, ty: Qualified { ty: Type::Record(inner), .. }, ..
                }) => {
                    path.push((*inner, 0));
                    continue;
                }
                Some(_) => {}
                None => _ = path.pop(),
            }
            path.last_mut().into_iter().for_each(|it| it.1 += 1);
        }
        self.layout(whole.into(), span)?;
        Err(self.unknown(span, format!("there is no member `{name}`")))
    }

    /// Reads the name of a member, and selects it.
    pub(super) fn select(&mut self, mut whole: Expr) -> Built<Expr> {
        let (name, at) = self.name()?;
        let path = self.member_path(whole.ty, name, at)?;
        if !is_place(&whole) && self.body.routine.is_some() && !self.is_unevaluated {
            let (ty, span) = (whole.ty, whole.span);
            whole = self.in_new_local(HIDDEN, ty.into(), whole, span);
        }
        for (id, index) in path {
            let (ty, span) = (self.types().records[id].members[index].ty.ty, whole.span.to(at));
            whole = Expr::new(Kind::Memory(Memory::Member(index), vec![whole]), ty, span);
        }
        Ok(self.accessed(whole))
    }

    fn require_writable(&self, place: &Expr) -> Built<()> {
        if !is_place(place) || matches!(place.ty, Type::Void | Type::Array(..) | Type::Function(_))
        {
            return Err(Problem::new(
                place.span,
                "only a variable or `*pointer` can be assigned to",
            ));
        }
        match self.declared_type(place).qualifiers.is_const {
            true => Err(Problem::new(place.span, "this is `const`, and cannot be assigned to")),
            false => Ok(()),
        }
    }

    pub(super) fn assign(&mut self, place: Expr, value: Expr) -> Built<Expr> {
        self.require_writable(&place)?;
        let (span, ty) = (place.span.to(value.span), place.ty);
        let value = self.coerce(value, ty)?;
        Ok(Expr::new(Kind::Assign([place, value].into()), ty, span))
    }

    pub(super) fn update(
        &mut self,
        op: MachineOp,
        place: Expr,
        operand: Expr,
        is_postfix: bool,
    ) -> Built<Expr> {
        self.require_writable(&place)?;
        let (span, ty) = (place.span.to(operand.span), place.ty);
        if ty.is_pointer() && operand.ty.is_pointer() {
            return Err(Problem::new(span, "a pointer can only be moved by an integer"));
        }
        let read_as = self.promoted_field(&place).unwrap_or(ty);
        // The operator by itself gives the type to compute in, and the right operand converted.
        let mut computed =
            self.binary(op, Expr::new(Kind::Bound(0), read_as, place.span), operand)?;
        if computed.ty.is_pointer() != ty.is_pointer() {
            return Err(outside(span, "adding a pointer to an integer variable"));
        }
        let operand = match computed.kind.operands_mut() {
            [_, operand] => std::mem::replace(operand, Expr::nothing(span)),
            _ => Expr::int(0, Type::INT, span),
        };
        let (within, parts) = (computed.ty, [place, operand].into());
        Ok(Expr::new(Kind::Update { op, within, parts, is_postfix }, ty, span))
    }

    pub(super) fn increment(
        &mut self,
        symbol: &str,
        place: Expr,
        is_postfix: bool,
        span: Span,
    ) -> Built<Expr> {
        let op = MachineOp::Binary(if symbol == "++" { BinaryOp::Add } else { BinaryOp::Sub });
        self.update(op, place, Expr::int(1, Type::INT, span), is_postfix)
    }
}
