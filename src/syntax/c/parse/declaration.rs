//! Declarations of variables, typedefs and functions.

use super::{Built, Declared, Meaning, Namespace, Parser, Specifiers, Storage};
use crate::support::text;
use crate::syntax::c::tree::{Expr, Kind, PartKind, Var};
use crate::syntax::c::types::{Type, Unsized};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

impl<'a> Parser<'a> {
    /// Gives what the declaration does when it is run, or `None` if it declares no local.
    pub(super) fn declaration(&mut self) -> Built<Option<Vec<Expr>>> {
        while self.take("__extension__") {}
        // What it defines has no body here.
        if self.take("asm") {
            return self.skip_brackets("(", ")").map(|()| None);
        }
        if self.static_assertion()? {
            return Ok(None);
        }
        if !self.is_at_declaration()
            && self.name_ahead(0).is_none()
            && !matches!(self.peek(), "*" | "(")
        {
            return Err(self.expected("a declaration"));
        }
        let (start, mut effects, mut is_first) = (self.here(), None, true);
        let measured = self.body.measurements.len();
        let specifiers = self.specifiers()?;
        while !is_first || !self.take(";") {
            let (declared, notes) = self.apart(|this| this.declarator(&specifiers, false));
            let mut declared = declared?;
            let heading = self.since(start);
            let symbol = self.symbol()?;
            self.attributes(&mut declared.attributes)?;
            if self.types().signature(declared.ty.ty).is_some()
                && specifiers.storage != Storage::Typedef
            {
                let routine = self.declare_function(&declared, specifiers.storage, symbol)?;
                if is_first && self.is_at_definition(&declared) {
                    return self.definition(routine, declared, notes).map(|()| None);
                }
                if is_first && self.peek() == ";" && self.is_at_file_scope() {
                    let prototype = [heading, start.to(self.here())];
                    self.out.routines[routine].prototype.get_or_insert(prototype);
                }
            } else {
                self.notes.extend(notes);
                let lengths = self.body.measurements.split_off(measured);
                let own = self.declare(declared, &specifiers, symbol)?;
                for effect in lengths.into_iter().chain(own) {
                    effects.get_or_insert_with(Vec::new).push(effect);
                }
            }
            is_first = false;
            if !self.take(",") {
                return self
                    .take(";")
                    .then_some(effects)
                    .ok_or_else(|| self.expected("`,` or `;`"));
            }
        }
        Ok(None)
    }

    /// Reads one, if one comes next. One that cannot be worked out is left to the compiler.
    pub(super) fn static_assertion(&mut self) -> Built<bool> {
        let start = self.here();
        if !self.take("_Static_assert") {
            return Ok(false);
        }
        self.expect("(")?;
        let holds = self.attempt(&[","], Self::constant)?;
        let said = self.take(",").then(|| self.bytes()).transpose()?.unwrap_or_default();
        self.expect(")")?;
        self.expect(";")?;
        if holds.is_ok_and(|it| it.is_zero()) {
            let said = text::brief(&String::from_utf8_lossy(&said), 200);
            return Err(Problem::new(
                self.since(start),
                format!("this static assertion fails: {said}"),
            ));
        }
        Ok(true)
    }

    /// The name in `asm ("name")`, if that comes next.
    fn symbol(&mut self) -> Built<Option<(String, Span)>> {
        let start = self.here();
        if !self.take("asm") {
            return Ok(None);
        }
        self.expect("(")?;
        let name = String::from_utf8_lossy(&self.bytes()?).into();
        Ok(Some((name, start.to(self.expect(")")?))))
    }

    /// Declares a typedef or a variable, and reads any initializer. Gives what that does, if it is a local.
    fn declare(
        &mut self,
        mut declared: Declared<'a>,
        specifiers: &Specifiers,
        symbol: Option<(String, Span)>,
    ) -> Built<Option<Expr>> {
        let (name, span) = (declared.named()?, declared.span);
        declared.ty.align = declared.attributes.placement.align.or(declared.ty.align);
        if specifiers.storage == Storage::Typedef {
            let ty = self.unless_unknown(declared.ty, &declared.attributes);
            return self
                .define((Namespace::Ordinary, name), span, Meaning::Typedef(ty))
                .map(|()| None);
        }
        let mut inferred = None;
        if specifiers.is_inferred {
            self.expect("=")?;
            let value = self.assignment().and_then(|it| self.value(it))?;
            let value = self.tellable(value)?;
            (declared.ty.ty, inferred) = (value.ty, Some(value));
        }
        if declared.ty.ty == Type::Void && specifiers.storage != Storage::Extern {
            return Err(Problem::new(span, "a variable cannot be `void`"));
        }
        let has_value = inferred.is_some() || self.take("=");
        if specifiers.storage == Storage::Automatic && !self.is_at_file_scope() {
            return self.local(&declared, has_value, inferred).map(Some);
        }
        let index = self.object(&declared, specifiers.storage, symbol)?;
        self.out.objects[index].is_defined |= specifiers.storage != Storage::Extern || has_value;
        if has_value { self.initialize(index, span, inferred).map(|()| None) } else { Ok(None) }
    }

    fn local(
        &mut self,
        declared: &Declared<'a>,
        has_value: bool,
        inferred: Option<Expr>,
    ) -> Built<Expr> {
        let (name, span) = (declared.named()?, declared.span);
        declared.attributes.refusal().into_iter().for_each(|it| self.notes.refuse(it));
        let local = self.new_local(name, declared.ty, !has_value);
        self.define((Namespace::Ordinary, name), span, Meaning::Var(Var::Local(local)))?;
        match (self.variable_size(declared.ty, span)?, has_value) {
            (Some(_), true) => {
                return Err(Problem::new(span, "an array of variable length has no initializer"));
            }
            (None, false) if self.types().layout(declared.ty) == Err(Unsized::Incomplete) => {
                return Err(self.no_layout(declared.ty, span));
            }
            (size, false) => return Ok(Expr::void(Kind::Declare(local, size.map(Box::new)), span)),
            (None, true) => {}
        }
        let (outer, gotos) = (self.body.initializing.replace(local), self.body.gotos.len());
        let value = inferred.map_or_else(|| self.initializer(declared.ty), Ok)?;
        self.body.initializing = outer;
        // A statement expression may jump out of the initializer, or read the variable in another's.
        let (has_inner, own) =
            (self.body.declared.len() > local + 1, &mut self.body.function.locals[local]);
        own.is_bypassed |= self.body.gotos.len() > gotos;
        own.may_be_unset |= own.is_bypassed || has_inner;
        (self.body.declared[local].ty, own.ty) = (value.ty, value.ty);
        self.note(PartKind::Clause, Span { start: span.end, ..self.since(span) }, Vec::new());
        Ok(Expr::stored(Var::Local(local), span, value))
    }
}
