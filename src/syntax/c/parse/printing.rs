//! The models of the functions that have formats and streams.

use super::{Built, Parser};
use crate::support::text;
use crate::syntax::c::format::{Format, Piece};
use crate::syntax::c::library::Model;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, Kind, Var};
use crate::syntax::c::types::{Rank, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::machine::IntType;
use crate::syntax::source::Span;

/// A format with its arguments. A literal that is given to `%s` has become part of the format.
#[derive(Default)]
struct Formatted {
    format: Format,
    /// The arguments, as the format takes them.
    operands: Vec<Expr>,
    /// The integer or the characters for each conversion, where a `Let` has bound the operands.
    values: Vec<Expr>,
}

fn literal(arg: Option<Expr>, span: Span) -> Built<Vec<u8>> {
    let text = arg.as_ref().and_then(Expr::text).map(Vec::from);
    text.ok_or_else(|| outside(span, "a format that is no string literal"))
}

fn too_few(span: Span) -> Problem {
    Problem::new(span, "the format has more conversions than there are arguments").refusal()
}

/// The arguments that a format leaves over are not evaluated.
fn require_plain(mut spare: impl Iterator<Item = Expr>, span: Span) -> Built<()> {
    match spare.all(|it| it.is_plain) {
        true => Ok(()),
        false => Err(outside(span, "an argument with an effect that the format does not use")),
    }
}

impl Parser<'_> {
    /// Which of some standard streams an argument is.
    pub(super) fn require_stream(&self, arg: &Expr, names: &[&str]) -> Built<usize> {
        let object = match arg.uncast().kind {
            Kind::Var(Var::Global(index)) => {
                Some(&self.out.objects[index]).filter(|it| !it.is_defined)
            }
            _ => None,
        };
        let found = object.and_then(|object| names.iter().position(|it| *it == object.global.name));
        found.ok_or_else(|| {
            outside(arg.span, &format!("a stream other than {}", text::either(names)))
        })
    }

    fn format(&self, text: &[u8], span: Span) -> Built<Format> {
        let format = Format::parse(text, self.model().word_bits());
        format.map_err(|conversion| outside(span, &format!("the conversion `{conversion}`")))
    }

    pub(super) fn print(&mut self, model: Model, mut args: Vec<Expr>, span: Span) -> Built<Expr> {
        let stream = match model {
            Model::Fprintf => Some(args.remove(0)),
            Model::Fputs | Model::Fputc | Model::Flush => args.pop(),
            _ => None,
        };
        // `fflush(NULL)` names no stream.
        let stream = stream.filter(|it| model != Model::Flush || !it.is_null());
        let is_error =
            stream.map(|it| self.require_stream(&it, &["stdout", "stderr"])).transpose()?
                == Some(1);
        let format = match model {
            Model::Flush => return Ok(Expr::int(0, Type::INT, span)),
            Model::Puts => b"%s\n".into(),
            Model::Fputs => b"%s".into(),
            Model::Putchar | Model::Fputc => b"%c".into(),
            _ => literal(Some(args.remove(0)), span)?,
        };
        let Formatted { format, operands, values } = self.formatted(&format, args, 0, span)?;
        let format = Format { is_error, ..format };
        if operands.iter().all(|it| it.ty.is_integer()) {
            return Ok(Expr::void(Kind::Print(format, operands), span));
        }
        // A string is read only once all the arguments are evaluated.
        let print = Expr::void(Kind::Print(format, values), span);
        Ok(Expr::void(Kind::Let(operands.into_iter().chain([print]).collect()), span))
    }

    pub(super) fn print_to_string(
        &mut self,
        model: Model,
        mut args: Vec<Expr>,
        span: Span,
    ) -> Built<Expr> {
        let first = if model == Model::Snprintf { 2 } else { 1 };
        let mut rest = args.split_off(first);
        let format = literal(Some(rest.remove(0)), span)?;
        let Formatted { format, operands, values } = self.formatted(&format, rest, first, span)?;
        args.extend(operands);
        self.stored_text(args, model == Model::Snprintf, format, values, span)
    }

    /// `first` is the number of values that are bound before the operands.
    fn formatted(
        &mut self,
        format: &[u8],
        args: Vec<Expr>,
        first: usize,
        span: Span,
    ) -> Built<Formatted> {
        let (mut args, mut all) = (args.into_iter(), Formatted::default());
        for piece in self.format(format, span)?.pieces {
            let Piece::Conversion(conversion) = &piece else {
                all.format.pieces.push(piece);
                continue;
            };
            let mut next = |this: &mut Self| this.value(args.next().ok_or_else(|| too_few(span))?);
            let mut bind = |it: Expr| {
                let bound = Expr::new(Kind::Bound(first + all.operands.len()), it.ty, it.span);
                all.operands.push(it);
                bound
            };
            let size = self.model().word(false);
            let most = match conversion.takes_precision {
                true => Some(bind(next(self).and_then(|it| self.printed(it, IntType::INT))?)),
                false => conversion.precision.map(|it| Expr::int(it as i64, size, span)),
            };
            let arg = next(self)?;
            all.values.push(match arg.text() {
                _ if conversion.letter != b's' => bind(self.printed(arg, conversion.ty)?),
                Some(text) if !conversion.takes_precision => {
                    all.format.pieces.push(Piece::Text(conversion.of_text(text)));
                    continue;
                }
                _ if !arg.ty.is_pointer() => {
                    return Err(outside(arg.span, "a `%s` that is given no pointer"));
                }
                _ => {
                    let most = most.map(|it| self.coerce(it, size)).transpose()?;
                    self.string_at(&bind(arg), most)
                }
            });
            all.format.pieces.push(piece);
        }
        require_plain(args, span).map(|()| all)
    }

    /// An argument as the integer that its conversion reads.
    fn printed(&mut self, value: Expr, as_type: IntType) -> Built<Expr> {
        let kind = self.types().kind(value.ty).unwrap_or("a pointer that is printed");
        let ty = value.ty.promoted().as_int().ok_or_else(|| outside(value.span, kind))?;
        // What the upper half of a register holds is anybody's guess, and on i386 all later arguments move.
        let is_narrow = ty.bits() < as_type.bits();
        let is_on_stack = self.model().word_bits() == 32 && ty.bits() != as_type.bits().max(32);
        if is_on_stack || is_narrow && value.constant().is_none_or(|n| n.sign().is_lt()) {
            return Err(outside(value.span, "an argument of another width than its conversion"));
        }
        self.coerce(value, Type::Int(as_type, Rank::Int))
    }

    /// Each conversion takes an input.
    pub(super) fn scan(&mut self, name: &str, args: Vec<Expr>, span: Span) -> Built<Expr> {
        let (mut args, mut parts) = (args.into_iter(), Vec::new());
        let format = self.format(&literal(args.next(), span)?, span)?;
        self.notes.assume(format!("`{name}` reads all that it is asked for"));
        for piece in format.pieces {
            let Piece::Conversion(conversion) = piece else { continue };
            if !conversion.is_bare() || conversion.letter == b's' {
                return Err(outside(
                    span,
                    &format!("a string or a width in the format of `{name}`"),
                ));
            }
            let pointer = self.value(args.next().ok_or_else(|| too_few(span))?)?;
            // Only integers are written, so no conversion changes the pointer of a later one.
            let value = Expr::input(Type::Int(conversion.ty, Rank::Int), span);
            parts.push(self.stored_through(name, pointer, value)?);
        }
        require_plain(args, span)?;
        parts.push(Expr::int(parts.len() as i64, Type::INT, span));
        Ok(Expr::new(Kind::Sequence(parts), Type::INT, span))
    }
}
