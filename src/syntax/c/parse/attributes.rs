//! `__attribute__((…))`, `[[…]]` and `_Alignas`.

use super::{Attributes, Built, Parser};
use crate::syntax::c::attributes::{Attribute, plain_name};
use crate::syntax::c::lex::TokenKind;
use crate::syntax::c::outside;
use crate::syntax::c::types::{Qualified, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

/// GCC's limit.
const MOST_ALIGNMENT: u64 = 1 << 28;

impl Attributes {
    pub(super) fn refusal(&self) -> Option<Problem> {
        self.unknown.as_ref().map(|(what, span)| outside(*span, what))
    }
}

impl Parser<'_> {
    pub(super) fn is_at_attribute(&self) -> bool {
        self.peek() == "__attribute__" || self.peek() == "[" && self.ahead(1) == "["
    }

    /// Adds any that come next.
    pub(super) fn attributes(&mut self, all: &mut Attributes) -> Built<()> {
        while self.is_at_attribute() {
            let [open, close] = if self.take("__attribute__") { ["(", ")"] } else { ["[", "]"] };
            self.expect(open)?;
            self.expect(open)?;
            while !self.take(close) {
                if !self.take(",") {
                    self.attribute(all)?;
                }
            }
            self.expect(close)?;
        }
        Ok(())
    }

    fn attribute(&mut self, all: &mut Attributes) -> Built<()> {
        if [self.ahead(1), self.ahead(2)] == [":", ":"] {
            self.next += 3;
        }
        if self.kind() != Some(TokenKind::Word) {
            return Err(self.expected("an attribute"));
        }
        let (name, span) = (plain_name(self.peek()), self.advance());
        let (known, has_arguments) = (Attribute::named(name), self.take("("));
        let mut is_honoured = known.is_some();
        match known {
            Some(Attribute::Aligned) if has_arguments => is_honoured = self.alignment(all)?,
            Some(Attribute::Aligned) => all.placement.align = all.placement.align.max(Some(16)),
            Some(Attribute::Packed) => all.placement.is_packed = true,
            Some(Attribute::Mode) => {
                all.mode = match plain_name(self.peek()) {
                    "QI" | "byte" => Some(8),
                    "HI" => Some(16),
                    "SI" => Some(32),
                    "DI" => Some(64),
                    "TI" => Some(128),
                    "word" | "pointer" => Some(self.model().word_bits()),
                    _ => None,
                };
                is_honoured = all.mode.is_some();
            }
            Some(Attribute::NoReturn) => all.promises.never_returns = true,
            Some(Attribute::Const) => all.promises.is_const = true,
            Some(Attribute::Pure) => all.promises.is_pure = true,
            Some(Attribute::NonNull) if !has_arguments || self.peek() == ")" => {
                all.promises.never_null.push(0)
            }
            Some(Attribute::NonNull) => loop {
                all.promises.never_null.extend(self.constant()?.to_u64());
                if !self.take(",") {
                    break;
                }
            },
            Some(Attribute::Harmless) | None => {}
        }
        let what = format!("the attribute `{name}`");
        // These run code that nothing calls.
        let is_start_up =
            ["init", "fini", "ctors", "dtors"].iter().any(|it| self.peek().contains(it));
        if matches!(name, "constructor" | "destructor") || name == "section" && is_start_up {
            return Err(Problem { is_refusal: false, ..outside(span, &what) });
        }
        if has_arguments {
            self.skip_to(&[]);
            self.expect(")")?;
        }
        all.unknown = all.unknown.take().or((!is_honoured).then_some((what, span)));
        Ok(())
    }

    pub(super) fn alignas(&mut self, all: &mut Attributes, span: Span) -> Built<()> {
        self.expect("(")?;
        if !self.alignment(all)? {
            all.unknown = Some(("this `_Alignas`".into(), span));
        }
        self.expect(")").map(drop)
    }

    /// Reads a constant or a type, and says whether its alignment is known.
    fn alignment(&mut self, all: &mut Attributes) -> Built<bool> {
        let start = self.here();
        let read = self.attempt(&[], |this| match this.is_at_type(0) {
            true => this.type_name().and_then(|ty| Ok(this.layout(ty, start)?.align)),
            false => Ok(this.constant()?.to_u64().unwrap_or(u64::MAX)),
        });
        match read? {
            Ok(0) => {}
            Ok(align) if align.is_power_of_two() && align <= MOST_ALIGNMENT => {
                all.placement.align = all.placement.align.max(Some(align))
            }
            Ok(_) => {
                return Err(Problem::new(self.since(start), "an alignment must be a power of 2"));
            }
            Err(_) => return Ok(false),
        }
        Ok(true)
    }

    /// The type with the width that `mode` asks for.
    pub(super) fn with_mode(&mut self, ty: Qualified, attributes: &Attributes) -> Qualified {
        let Some(bits) = attributes.mode else { return ty };
        let sized = ty.ty.as_int().map(|int| int.is_signed()).map(|is_signed| {
            self.model().of_width(bits, is_signed).unwrap_or(Type::Int128 { is_signed })
        });
        let other = || self.out.types.opaque("the attribute `mode` on this type".into());
        Qualified { ty: sized.unwrap_or_else(other), ..ty }
    }

    /// The type of a typedef, a member or a parameter. An attribute that is not honoured leaves nothing known of it.
    pub(super) fn unless_unknown(&mut self, ty: Qualified, attributes: &Attributes) -> Qualified {
        attributes.unknown.clone().map_or(ty, |(what, _)| self.out.types.opaque(what).into())
    }
}
