//! Declarations, and the types that they spell.

use std::sync::Arc;

use super::builder::{Builder, Built, Meaning};
use super::tree::{Expr, Global, Kind, Local, PartKind, Signature, Type, Var};
use super::typing::pointer_to;
use super::{headers, outside};
use crate::int::Int;
use crate::support::stack;
use crate::syntax::diagnostic::Problem;
use crate::syntax::grammar::{Pair, Parts, Rule};
use crate::syntax::machine::IntType;
use crate::syntax::source::Span;

#[derive(Clone)]
pub struct Declared<'a> {
    pub name: Option<&'a str>,
    pub span: Span,
    pub ty: Type,
    /// Those of the function that it is, if it is one.
    pub params: Vec<Declared<'a>>,
}

impl<'a> Declared<'a> {
    pub fn named(&self) -> Built<&'a str> {
        self.name.ok_or_else(|| Problem::new(self.span, "expected a name"))
    }
}

impl<'a> Builder<'a> {
    /// The type, and `static`, `extern` or `typedef` if one is there. With no specifiers the type is `int`.
    pub fn specifiers(&mut self, pair: Option<Pair<'a>>, level: usize) -> Built<(Type, &'a str)> {
        let Some(pair) = pair else { return Ok((Type::INT, "")) };
        let (span, mut words, mut named, mut storage) =
            (self.span(&pair), Vec::new(), Vec::new(), "");
        for part in pair.into_inner() {
            match (part.as_rule(), part.as_str()) {
                (Rule::c_enum, _) => named.push(self.enumeration(part, level)?),
                (Rule::c_typedef, name) => named.push(match self.meaning(false, name) {
                    Some(Meaning::Typedef(ty)) => ty.clone(),
                    known => {
                        let standard =
                            headers::type_named(name, self.long).filter(|_| known.is_none());
                        Type::Int(
                            standard.ok_or_else(|| outside(span, "a name that hides a typedef"))?,
                        )
                    }
                }),
                (_, word @ ("static" | "extern" | "typedef")) => storage = word,
                (_, "const" | "inline" | "register" | "auto" | "_Noreturn") => {}
                (_, word) => words.push(word),
            }
        }
        let sign = words.iter().position(|it| it.ends_with("signed")).map(|at| words.remove(at));
        words.sort_unstable();
        let sized = |bits| Type::Int(IntType::new(bits, sign != Some("unsigned")));
        let ty = match (&words[..], &named[..], sign) {
            ([], [named], None) => named.clone(),
            (["void"], [], None) => Type::Void,
            (["_Bool"], [], None) => Type::Int(IntType::BOOL),
            (["char"], [], _) => sized(8),
            (["short"] | ["int", "short"], [], _) => sized(16),
            ([] | ["int"], [], _) => sized(32),
            (["long"] | ["int", "long"], [], _) => sized(self.long),
            (["long", "long"] | ["int", "long", "long"], [], _) => sized(64),
            _ => return Err(Problem::new(span, "these words make no type")),
        };
        if storage.is_empty() && ty.as_int().is_some() {
            self.note(PartKind::Type, span, Vec::new());
        }
        Ok((ty, storage))
    }

    /// As GCC has it, the type is unsigned unless some constant is negative.
    fn enumeration(&mut self, pair: Pair<'a>, level: usize) -> Built<Type> {
        let (span, tag) = (
            self.span(&pair),
            pair.clone().into_inner().next().filter(|it| it.as_rule() == Rule::c_name),
        );
        let (mut next, mut is_signed) = (Int::ZERO, None);
        for enumerator in Parts::of(pair).all(Rule::c_enumerator) {
            let (at, mut parts) = (self.span(&enumerator), Parts::of(enumerator));
            let name = parts.required(Rule::c_name).as_str();
            let value = parts
                .optional(Rule::c_value)
                .map_or(Ok(next), |it| self.constant(it, level + 1))?;
            if !IntType::INT.contains(&value) {
                return Err(outside(at, "an enumeration constant beyond `int`"));
            }
            (next, is_signed) = (&value + &Int::ONE, is_signed.max(Some(value.sign().is_lt())));
            self.define(false, name, at, Meaning::Constant(value))?;
        }
        match (tag.map(|it| it.as_str()), is_signed.map(|it| Type::Int(IntType::new(32, it)))) {
            (Some(tag), Some(ty)) => {
                self.define(true, tag, span, Meaning::Typedef(ty.clone())).map(|()| ty)
            }
            (None, Some(ty)) => Ok(ty),
            (Some(tag), None) if let Some(Meaning::Typedef(ty)) = self.meaning(true, tag) => {
                Ok(ty.clone())
            }
            _ => Err(Problem::new(span, "this enum has not been defined")),
        }
    }

    pub fn type_name(
        &mut self,
        pair: Pair<'a>,
        is_param: bool,
        level: usize,
    ) -> Built<Declared<'a>> {
        let mut parts = Parts::of(pair);
        let (base, _) = self.specifiers(parts.optional(Rule::c_specifiers), level)?;
        let declared =
            self.declarator(parts.required(Rule::c_declarator), base, is_param, level)?;
        Ok(match declared.ty {
            Type::Function(_) if is_param => Declared { ty: pointer_to(declared.ty), ..declared },
            _ => declared,
        })
    }

    /// A declarator is read from the outside in: its stars, its suffixes from the last, and then what it encloses.
    pub fn declarator(
        &mut self,
        pair: Pair<'a>,
        base: Type,
        is_param: bool,
        level: usize,
    ) -> Built<Declared<'a>> {
        let (span, parts) = (self.span(&pair), Vec::from_iter(pair.into_inner()));
        let mut declared = Declared { name: None, span, ty: base, params: Vec::new() };
        let level = self
            .gauge
            .reach(level + parts.iter().filter(|it| it.as_rule() != Rule::c_name).count(), span)?;
        let stars = parts.iter().take_while(|it| it.as_rule() == Rule::c_star).count();
        for part in parts[..stars].iter().chain(parts[stars..].iter().rev()).cloned() {
            match part.as_rule() {
                // As in `char *argv[]`, this is only another way to write a pointer.
                Rule::c_brackets if is_param && part.as_str() == "[ ]" => {
                    declared.ty = pointer_to(declared.ty)
                }
                Rule::c_brackets => return Err(outside(self.span(&part), "an array")),
                Rule::c_star => declared.ty = pointer_to(declared.ty),
                Rule::c_name => {
                    (declared.name, declared.span) = (Some(part.as_str()), self.span(&part))
                }
                Rule::c_parameters => {
                    let takes_more =
                        part.clone().into_inner().any(|it| it.as_rule() == Rule::c_more);
                    let params = Parts::of(part)
                        .all(Rule::c_type)
                        .map(|it| stack::one_level(|| self.type_name(it, true, level)));
                    declared.params = params.collect::<Built<_>>()?;
                    let is_stated = !declared.params.is_empty();
                    declared.params.pop_if(|it| it.ty == Type::Void && it.name.is_none());
                    let params =
                        is_stated.then(|| declared.params.iter().map(|it| it.ty.clone()).collect());
                    declared.ty = Type::Function(Arc::new(Signature {
                        params,
                        takes_more,
                        result: declared.ty,
                    }));
                }
                Rule::c_declarator => {
                    let is_name = part.clone().into_inner().all(|it| it.as_rule() == Rule::c_name);
                    let inner = stack::one_level(|| {
                        self.declarator(part, declared.ty.clone(), is_param, level)
                    })?;
                    declared =
                        if is_name { Declared { params: declared.params, ..inner } } else { inner };
                }
                _ => {}
            }
        }
        Ok(declared)
    }

    /// Gives what the declaration does when it is run, or `None` if it declares no local.
    pub fn declaration(&mut self, pair: Pair<'a>, level: usize) -> Built<Option<Vec<Expr>>> {
        let (base, storage) =
            self.specifiers(Parts::of(pair.clone()).optional(Rule::c_specifiers), level)?;
        let mut effects = None;
        for init in Parts::of(pair).all(Rule::c_init) {
            let mut parts = Parts::of(init);
            let declared =
                self.declarator(parts.required(Rule::c_declarator), base.clone(), false, level)?;
            let (name, span, value) =
                (declared.named()?, declared.span, parts.optional(Rule::c_value));
            match (storage, &declared.ty) {
                ("typedef", _) | (_, Type::Function(_)) if value.is_some() => {
                    return Err(Problem::new(span, "only a variable can be given a value"));
                }
                ("typedef", _) => self.define(false, name, span, Meaning::Typedef(declared.ty))?,
                // A definition says all that a prototype can.
                (_, Type::Function(_))
                    if self.is_at_file_scope()
                        && self
                            .defined
                            .get(name)
                            .is_some_and(|&it| it < self.unit.functions.len()) => {}
                (_, Type::Function(_)) => {
                    self.define(false, name, span, Meaning::Function(declared.ty))?
                }
                (_, Type::Void) => return Err(Problem::new(span, "a variable cannot be `void`")),
                ("", _) if !self.is_at_file_scope() => {
                    let local = self.local(&declared, value.is_none())?;
                    let effect = match value {
                        Some(value) => {
                            self.body.initializing = Some(local);
                            let value = self.expr(value, level)?;
                            self.body.initializing = None;
                            self.note(
                                PartKind::Clause,
                                Span { start: span.end, end: value.span.end },
                                Vec::new(),
                            );
                            self.assignment(
                                Expr::new(Kind::Var(Var::Local(local)), declared.ty, span),
                                value,
                            )?
                        }
                        None => Expr::new(Kind::Declare(local), Type::Void, span),
                    };
                    effects.get_or_insert_with(Vec::new).push(effect);
                }
                _ => self.global(declared, storage, value, level)?,
            }
        }
        Ok(effects)
    }

    pub fn local(&mut self, declared: &Declared<'a>, may_be_unset: bool) -> Built<usize> {
        let (name, index) = (declared.named()?, self.body.function.locals.len());
        self.body.function.locals.push(Local {
            name: name.into(),
            ty: declared.ty.clone(),
            is_bypassed: false,
            may_be_unset,
        });
        self.define(false, name, declared.span, Meaning::Var(Var::Local(index))).map(|()| index)
    }

    fn global(
        &mut self,
        declared: Declared<'a>,
        storage: &str,
        value: Option<Pair<'a>>,
        level: usize,
    ) -> Built<()> {
        let (name, Declared { span, ty, .. }) = (declared.named()?, declared);
        let is_file_wide = self.is_at_file_scope() || storage == "extern";
        let index = match self.file_meaning(name).filter(|_| is_file_wide) {
            Some(&Meaning::Var(Var::Global(index))) if self.unit.globals[index].ty == ty => index,
            Some(_) => {
                return Err(Problem::new(span, format!("`{name}` was declared as something else")));
            }
            None => {
                let initial = self.coerce(Expr::int(0, IntType::INT, span), &ty)?;
                let initial = folded(initial).expect("0 is a constant");
                self.unit.globals.push(Global {
                    name: name.into(),
                    ty: ty.clone(),
                    initial,
                    is_file_wide,
                    declared: span.start,
                });
                self.global_states.push((false, false, None));
                self.unit.globals.len() - 1
            }
        };
        self.define(false, name, span, Meaning::Var(Var::Global(index)))?;
        self.global_states[index].0 |= storage != "extern" || value.is_some();
        let Some(value) = value else { return Ok(()) };
        if std::mem::replace(&mut self.global_states[index].1, true) {
            return Err(Problem::new(span, format!("`{name}` already has a value")));
        }
        let value = self.expr(value, level)?;
        let unfit = Problem::new(
            value.span,
            "a global or static variable must start as a constant, with no overflow in it",
        );
        self.unit.globals[index].initial = folded(self.coerce(value, &ty)?).ok_or(unfit)?;
        Ok(())
    }
}

fn folded(expr: Expr) -> Option<Expr> {
    match expr.kind {
        Kind::Null | Kind::Function(_) | Kind::Address(Var::Global(_)) => Some(expr),
        _ => Some(Expr::int(expr.constant()?, expr.ty.as_int()?, expr.span)),
    }
}
