//! The operators that ask about types, and so are worked out as they are read.

use super::{Built, Parser};
use crate::int::Int;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, Kind, Memory};
use crate::syntax::c::types::{Layout, Qualified, Type, Unsized};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

impl Parser<'_> {
    pub(super) fn layout(&self, ty: Qualified, span: Span) -> Built<Layout> {
        self.types().layout(ty).map_err(|_| self.no_layout(ty, span))
    }

    pub(super) fn no_layout(&self, ty: Qualified, span: Span) -> Problem {
        match self.types().layout(ty) {
            Err(Unsized::Opaque(index)) => {
                outside(span, self.types().beyond_runs(Type::Opaque(index)).unwrap_or_default())
            }
            Err(Unsized::Variable) => outside(span, "such a use of a variable length"),
            Err(Unsized::TooLarge) => {
                Problem::new(span, "this type is larger than any object can be")
            }
            Err(Unsized::Incomplete) | Ok(_) => {
                self.unknown(span, "this type is incomplete".into())
            }
        }
    }

    fn size(&self, bytes: u64, span: Span) -> Expr {
        Expr::int(Int::from_u64(bytes), self.model().word(false), span)
    }

    /// `sizeof` or an `alignof`, with its operand.
    pub(super) fn measure(&mut self) -> Built<Expr> {
        let (word, start, measured) = (self.peek(), self.advance(), self.body.measurements.len());
        let (ty, operand) = self.unevaluated(|this| {
            let open = this.here();
            let operand = match this.peek() == "(" && this.is_at_type(1) {
                true => match this.enclosed_type()? {
                    ty if this.peek() != "{" => return Ok((ty, None)),
                    ty => this.compound_literal(ty, open).and_then(|it| this.suffixed(it))?,
                },
                false => this.operand()?,
            };
            Ok((this.declared_type(&operand), Some(operand)))
        })?;
        let span = self.since(start);
        let member = operand.as_ref().and_then(|it| self.types().member(it)).cloned();
        if member.as_ref().is_some_and(|it| it.width.is_some()) {
            return Err(Problem::new(span, "a bit-field has no size or alignment"));
        }
        let operand = operand.map(|it| self.tellable(it)).transpose()?;
        if word == "sizeof"
            && let Some(size) = self.variable_size(ty, span)?
        {
            if operand.is_some_and(|it| !it.is_plain) {
                return Err(outside(span, "an effect in an operand of variable length"));
            }
            let size = self.coerce(size, self.model().word(false))?;
            return Ok(self.after_lengths(measured, size));
        }
        self.body.measurements.truncate(measured);
        let layout = self.layout(ty, span)?;
        let bytes = match (word, member, &operand) {
            ("sizeof", ..) => layout.size,
            (_, Some(member), _) => member.align,
            ("_Alignof", _, None) => layout.align,
            _ => self.types().preferred_alignment(ty).unwrap_or(layout.align),
        };
        self.written(self.size(bytes, span), span, start, Vec::from_iter(operand.map(|it| it.span)))
    }

    /// Reads one of those that look like a call, if one comes next.
    pub(super) fn builtin(&mut self) -> Built<Option<Expr>> {
        let (word, start) = (self.peek(), self.here());
        let read = match word {
            "_Generic" => Self::generic,
            "__builtin_offsetof" => Self::offset_of,
            "__builtin_choose_expr" => Self::choose,
            "__builtin_types_compatible_p" => |this: &mut Self| {
                let first = this.type_name()?;
                let second = this.expect(",").and_then(|_| this.type_name())?;
                Ok(Expr::int(this.are_compatible(first.ty, second.ty)?, Type::INT, this.here()))
            },
            "__builtin_constant_p" => Self::is_constant,
            "__builtin_va_arg" | "__builtin_convertvector" | "__builtin_has_attribute" => {
                return Err(outside(start, &format!("`{word}`")));
            }
            _ => return Ok(None),
        };
        self.advance();
        self.expect("(")?;
        let expr = self.deeper(read)?;
        self.expect(")").map(|_| Some(expr))
    }

    /// A compiler may work out more than a constant expression, as `x * 0`.
    fn is_constant(&mut self) -> Built<Expr> {
        let operand = self.unevaluated(Self::assignment)?;
        let is_literal =
            matches!(operand.kind, Kind::Memory(Memory::Text { .. } | Memory::Float, _));
        let is_constant = is_literal || operand.constant().is_some();
        if !is_constant {
            self.notes.assume("`__builtin_constant_p` holds only of constant expressions".into());
            self.read_otherwise("its `__builtin_constant_p` may hold of more".into());
        }
        Ok(Expr::int(is_constant, Type::INT, operand.span))
    }

    fn are_compatible(&self, a: Type, b: Type) -> Built<bool> {
        match [a, b].into_iter().find(|it| matches!(it, Type::Opaque(_))) {
            Some(opaque) => Err(self.no_layout(opaque.into(), self.here())),
            None => Ok(self.types().are_compatible(a, b)),
        }
    }

    /// Reads an operand that counts only if it is chosen.
    fn alternative(&mut self, is_chosen: bool) -> Built<Option<Expr>> {
        if is_chosen {
            return self.assignment().map(Some);
        }
        self.skip_to(&[","]);
        Ok(None)
    }

    fn choose(&mut self) -> Built<Expr> {
        let is_first = !self.constant()?.is_zero();
        let first = self.expect(",").and_then(|_| self.alternative(is_first))?;
        let second = self.expect(",").and_then(|_| self.alternative(!is_first))?;
        Ok(first.or(second).expect("one of the two is chosen"))
    }

    fn generic(&mut self) -> Built<Expr> {
        let subject =
            self.unevaluated(|this| this.assignment().and_then(|it| this.value_unless_void(it)))?;
        let subject = self.tellable(subject)?;
        let (mut chosen, mut default) = (None, None);
        while self.take(",") {
            let ty = (!self.take("default")).then(|| self.type_name()).transpose()?;
            self.expect(":")?;
            default = default.or(ty.is_none().then_some(self.next));
            let fits = ty.filter(|it| it.qualifiers == Default::default() && chosen.is_none());
            let fits = fits.map_or(Ok(false), |it| self.are_compatible(it.ty, subject.ty))?;
            chosen = self.alternative(fits)?.or(chosen);
        }
        if let Some(chosen) = chosen {
            return Ok(chosen);
        }
        let none = || Problem::new(subject.span, "no type of this `_Generic` fits its operand");
        let end = std::mem::replace(&mut self.next, default.ok_or_else(none)?);
        self.assignment().inspect(|_| self.next = end)
    }

    fn offset_of(&mut self) -> Built<Expr> {
        let start = self.here();
        let ty = self.type_name()?;
        self.expect(",")?;
        let null = Expr::new(Kind::Null, self.out.types.pointer_to(ty), start);
        let member = self
            .dereference(null, start)
            .and_then(|it| self.select(it))
            .and_then(|it| self.suffixed(it))?;
        let span = self.since(start);
        self.layout(ty, span)?;
        let offset =
            self.address(member, span)?.constant_pointer(self.types()).and_then(|it| it.to_u64());
        Ok(self.size(offset.ok_or_else(|| outside(span, "an offset that is no constant"))?, span))
    }
}
