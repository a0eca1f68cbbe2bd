//! The models of the functions that have formats and streams.

use super::{Built, Parser};
use crate::support::text;
use crate::syntax::c::format::{Format, Piece};
use crate::syntax::c::library::Model;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, Kind, Var};
use crate::syntax::c::types::{Rank, Type};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

fn literal(arg: Option<Expr>, span: Span) -> Built<Vec<u8>> {
    let text = arg.as_ref().and_then(Expr::text).map(Vec::from);
    text.ok_or_else(|| outside(span, "a format or a `%s` that is given no string literal"))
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
        let (mut args, mut pieces, mut values) = (args.into_iter(), Vec::new(), Vec::new());
        for piece in self.format(&format, span)?.pieces {
            pieces.push(match &piece {
                Piece::Conversion(conversion) if conversion.letter == b's' => {
                    Piece::Text(conversion.of_text(&literal(args.next(), span)?))
                }
                Piece::Conversion(conversion) => {
                    let value = self.value(args.next().ok_or_else(|| too_few(span))?)?;
                    let kind =
                        self.types().beyond_runs(value.ty).unwrap_or("a pointer that is printed");
                    let ty =
                        value.ty.promoted().as_int().ok_or_else(|| outside(value.span, kind))?;
                    // What the upper half of a register holds is anybody's guess, and on i386 all later arguments move.
                    let is_narrow = ty.bits() < conversion.ty.bits();
                    let is_on_stack =
                        self.model().word_bits() == 32 && ty.bits() != conversion.ty.bits().max(32);
                    if is_on_stack || is_narrow && value.constant().is_none_or(|n| n.sign().is_lt())
                    {
                        return Err(outside(
                            value.span,
                            "an argument of another width than its conversion",
                        ));
                    }
                    values.push(self.coerce(value, Type::Int(conversion.ty, Rank::Int))?);
                    piece
                }
                Piece::Text(_) => piece,
            });
        }
        require_plain(args, span)?;
        Ok(Expr::void(Kind::Print(Format { pieces, is_error }, values), span))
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
