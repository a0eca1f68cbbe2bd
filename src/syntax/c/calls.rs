//! Calls: of the program's own functions, and of those that have a meaning without a body.

use super::builder::{Builder, Built, Meaning};
use super::format::{Format, Piece};
use super::outside;
use super::tree::{Expr, Kind, Otherwise, Type};
use super::typing::{convert, discarded, integer, promoted, scalar, test};
use crate::support::text;
use crate::syntax::diagnostic::Problem;
use crate::syntax::machine::IntType;
use crate::syntax::source::Span;

/// These write or jump, which a function with no body is taken not to do.
const UNSUPPORTED_FUNCTIONS: &[&str] = &[
    "scanf",
    "sscanf",
    "fscanf",
    "memset",
    "memcpy",
    "memmove",
    "setjmp",
    "longjmp",
    "atexit",
    "raise",
    "fork",
    "pthread_create",
];

fn arity(span: Span, takes: usize, got: usize) -> Built<()> {
    (takes == got).then_some(()).ok_or_else(|| {
        Problem::new(span, format!("this takes {}, but gets {got}", text::count(takes, "argument")))
    })
}

impl<'a> Builder<'a> {
    pub fn call(&mut self, callee: Expr, args: Vec<Expr>, span: Span) -> Built<Expr> {
        let Some(Type::Function(signature)) = callee.ty.target().cloned() else {
            return Err(Problem::new(callee.span, "this is no function"));
        };
        signature.params.iter().try_for_each(|params| arity(span, params.len(), args.len()))?;
        if signature.params.is_none() && !args.is_empty() {
            return Err(outside(
                span,
                "a call with arguments through a pointer that declares no parameters",
            ));
        }
        let args = args
            .into_iter()
            .zip(signature.params.iter().flatten())
            .map(|(arg, ty)| self.coerce(arg, ty));
        let parts = [Ok(callee)].into_iter().chain(args).collect::<Built<_>>()?;
        Ok(Expr::new(Kind::Call(parts), signature.result.clone(), span))
    }

    pub fn external_call(&mut self, name: &'a str, mut args: Vec<Expr>, span: Span) -> Built<Expr> {
        let void = |kind| Expr::new(kind, Type::Void, span);
        let mut check = |otherwise| {
            arity(span, 1, args.len())?;
            let mut condition = args.remove(0);
            // A prototype converts the argument, where the macro `assert` does not.
            if let Some(Meaning::Function(Type::Function(signature))) =
                self.meaning(false, name).cloned()
                && let Some([ty]) = signature.params.as_deref()
            {
                condition = self.coerce(condition, ty)?;
            }
            Ok(void(Kind::Check(otherwise, test(condition)?.into())))
        };
        let stop =
            |otherwise| void(Kind::Check(otherwise, Expr::int(0, IntType::INT, span).into()));
        let last = match name {
            "assert" | "__VERIFIER_assert" => return check(Otherwise::Fails),
            "assume" | "__VERIFIER_assume" => return check(Otherwise::IsDiscarded),
            "printf" | "puts" | "putchar" => return self.print(name, args, span),
            "reach_error" | "__VERIFIER_error" | "__assert_fail" => stop(Otherwise::Fails),
            "abort" | "exit" | "_Exit" => stop(Otherwise::Ends),
            _ if UNSUPPORTED_FUNCTIONS.contains(&name) => {
                return Err(outside(span, &format!("`{name}`")));
            }
            _ => {
                let result = match self.meaning(false, name) {
                    Some(Meaning::Function(Type::Function(signature))) => signature.result.clone(),
                    _ if matches!(name, "malloc" | "calloc" | "realloc") => {
                        super::typing::pointer_to(Type::Void)
                    }
                    _ => Type::INT,
                };
                self.unit.undeclared += usize::from(self.meaning(false, name).is_none());
                if self.unit.externals.iter().all(|(known, _)| known != name) {
                    self.unit.externals.push((name.into(), result.clone()));
                }
                match result {
                    Type::Void => void(Kind::Sequence(Vec::new())),
                    Type::Int(_) => Expr::new(
                        Kind::Convert(Expr::new(Kind::Input, Type::Void, span).into()),
                        result,
                        span,
                    ),
                    _ => {
                        return Err(outside(
                            span,
                            &format!("`{name}`, which has no body and returns a pointer,"),
                        ));
                    }
                }
            }
        };
        if args.is_empty() {
            return Ok(last);
        }
        let ty = last.ty.clone();
        Ok(Expr::new(
            Kind::Sequence(args.into_iter().map(discarded).chain([last]).collect()),
            ty,
            span,
        ))
    }

    fn print(&mut self, name: &str, args: Vec<Expr>, span: Span) -> Built<Expr> {
        let mut args = args.into_iter();
        let text = |arg: Option<Expr>| match arg.map(|it| it.kind) {
            Some(Kind::Text(text)) => Ok(text),
            _ => Err(outside(span, "a format or a `%s` that is given no string literal")),
        };
        let format = match name {
            "puts" => b"%s\n".into(),
            "putchar" => b"%c".into(),
            _ => text(args.next())?,
        };
        let format = Format::parse(&format, self.long)
            .map_err(|conversion| outside(span, &format!("the conversion `{conversion}`")))?;
        let (mut pieces, mut values) = (Vec::new(), Vec::new());
        for piece in format.0 {
            pieces.push(match &piece {
                Piece::Conversion(conversion) if conversion.letter == b's' => {
                    Piece::Text(conversion.of_text(&text(args.next())?))
                }
                Piece::Conversion(conversion) => {
                    let (value, ty) = integer(args.next().ok_or_else(|| {
                        Problem::new(
                            span,
                            "the format has more conversions than there are arguments",
                        )
                    })?)?;
                    // What the upper half of a register holds is anybody's guess.
                    if promoted(ty).bits() < conversion.ty.bits()
                        && value.constant().is_none_or(|n| n.sign().is_lt())
                    {
                        return Err(outside(
                            value.span,
                            "an argument that is narrower than its conversion",
                        ));
                    }
                    values.push(convert(value, conversion.ty));
                    piece
                }
                Piece::Text(_) => piece,
            });
        }
        let spare = args.map(scalar).collect::<Built<Vec<_>>>()?;
        if spare.iter().any(|it| !it.is_plain) {
            return Err(outside(span, "an argument with an effect that the format does not use"));
        }
        Ok(Expr::new(Kind::Print(Format(pieces), values), Type::Void, span))
    }
}
