//! Calls of functions whose attributes promise something.

use super::{Built, Parser};
use crate::syntax::c::outside;
use crate::syntax::c::tree::{Expr, Kind, Otherwise, Var};
use crate::syntax::c::types::Type;
use crate::syntax::source::Span;

/// How many different calls of a `const` or `pure` function get results of their own. All later ones share one,
/// which is still something that such a function may do.
const REMEMBERED: usize = 8;
/// Each call compares all of these with each that is remembered.
const MOST_KEYS: usize = 64;

impl Parser<'_> {
    /// The arguments, with a check on each that `nonnull` speaks of.
    pub(super) fn never_null(&mut self, routine: usize, args: Vec<Expr>) -> Built<Vec<Expr>> {
        let numbers = self.out.routines[routine].promises.never_null.clone();
        let params = self.signature_of(routine).and_then(|it| it.params).unwrap_or_default();
        let each = args.into_iter().enumerate().map(|(index, arg)| {
            let is_named = numbers.iter().any(|&it| it == 0 || it == index as u64 + 1);
            let is_sure = arg.text().is_some()
                || matches!(arg.uncast().kind, Kind::Address(_) | Kind::Function(_));
            let ty =
                params.get(index).copied().filter(|it| it.is_pointer() && is_named && !is_sure);
            let (Some(ty), span) = (ty, arg.span) else { return Ok(arg) };
            let it = Expr::new(Kind::Bound(0), ty, span);
            let check = Expr::void(
                Kind::Check(Otherwise::IsOutOfDomain, self.test(it.clone())?.into()),
                span,
            );
            let body = Expr::new(Kind::Sequence(vec![check, it]), ty, span);
            Ok(Expr::new(Kind::Let(vec![self.coerce(arg, ty)?, body]), ty, span))
        });
        each.collect()
    }

    /// What the result of a `const` or `pure` function depends on.
    fn keys(&mut self, routine: usize, args: Vec<Expr>, span: Span) -> Built<Vec<Expr>> {
        let signature = self.signature_of(routine).expect("an attribute stands on a declaration");
        let (is_pure, mut keys) = (!self.out.routines[routine].promises.is_const, Vec::new());
        for arg in self.arguments(&signature, args, span)? {
            keys.push(match arg.text() {
                Some(text) => {
                    let fresh = self.texts.len() as i64;
                    Expr::int(*self.texts.entry(text.into()).or_insert(fresh), Type::INT, span)
                }
                None if is_pure && arg.ty.is_pointer() => {
                    return Err(outside(
                        arg.span,
                        "a pointer that is given to a `pure` function with no body",
                    ));
                }
                None => arg,
            });
        }
        let globals = self.out.objects.iter().enumerate().filter(|(_, it)| {
            is_pure
                && it.is_defined
                && it.global.is_file_wide
                && it.notes.refusal.is_none()
                && it.global.ty.as_int().is_some()
        });
        keys.extend(
            globals.map(|(index, it)| Expr::new(Kind::Var(Var::Global(index)), it.global.ty, span)),
        );
        match keys.len() > MOST_KEYS {
            true => Err(outside(
                span,
                &format!("a function with no body that depends on more than {MOST_KEYS} values"),
            )),
            false => Ok(keys),
        }
    }

    /// Equal calls give equal results. They are kept in globals: a count, and then a row of keys and a result for each.
    pub(super) fn repeatable_call(
        &mut self,
        routine: usize,
        args: Vec<Expr>,
        span: Span,
    ) -> Built<Expr> {
        let (name, is_const) =
            (self.out.routines[routine].name.clone(), self.out.routines[routine].promises.is_const);
        let ty = self.signature_of(routine).map_or(Type::INT, |it| it.result);
        let mut keys = self.keys(routine, args, span)?;
        let (types, rows) = (
            Vec::from_iter(keys.iter().map(|it| it.ty)),
            if keys.is_empty() { 0 } else { REMEMBERED },
        );
        self.read_otherwise(format!(
            "`{name}` has no body, and its attribute cannot be given to a reproducer"
        ));
        if !is_const {
            self.notes.assume(format!("`{name}` reads no memory but the file's integer globals"));
        }
        if rows > 0 {
            self.notes.assume(format!("`{name}` is called in at most {} different ways", rows + 1));
        }
        let row = types.iter().copied().chain([ty]);
        let cells = [Type::INT].into_iter().chain(row.cycle().take((rows + 1) * (types.len() + 1)));
        let first = self.states.get(&(routine, types.clone())).copied().unwrap_or_else(|| {
            let first = self.out.objects.len();
            for (nth, ty) in cells.enumerate() {
                let index = self.new_state(&format!("{name}_call_{nth}"), ty, span);
                self.out.objects[index].global.is_memo = true;
            }
            first
        });
        self.states.insert((routine, types.clone()), first);
        let cell =
            |row: usize, column: usize| Var::Global(first + 1 + row * (types.len() + 1) + column);
        let count = Expr::new(Kind::Var(Var::Global(first)), Type::INT, span);
        let mut later = None;
        for row in (0..=rows).rev() {
            let (mut fill, mut is_same) = (Vec::new(), Expr::int(1, Type::INT, span));
            for (column, &key) in types.iter().enumerate() {
                let given = Expr::new(Kind::Bound(column), key, span);
                fill.push(Expr::stored(cell(row, column), span, given.clone()));
                let is_equal =
                    self.apply(Expr::new(Kind::Var(cell(row, column)), key, span), "==", given)?;
                is_same = self.apply(is_same, "&", is_equal)?;
            }
            fill.push(Expr::stored(
                Var::Global(first),
                span,
                Expr::int(row as i64 + 1, Type::INT, span),
            ));
            fill.push(Expr::stored(cell(row, types.len()), span, Expr::input(ty, span)));
            let known = Expr::new(Kind::Var(cell(row, types.len())), ty, span);
            let old =
                later.map_or(Ok(known.clone()), |later| self.conditional(is_same, known, later))?;
            let is_new = self.with(&count, "==", row as i64)?;
            later =
                Some(self.conditional(is_new, Expr::new(Kind::Sequence(fill), ty, span), old)?);
        }
        keys.extend(later.map(|it| self.coerce(it, ty)).transpose()?);
        Ok(Expr::new(Kind::Let(keys), ty, span))
    }
}
