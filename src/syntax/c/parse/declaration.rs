//! Declarations of variables, typedefs and functions.

use rustc_hash::FxHashMap;

use super::{Built, Declared, Meaning, Namespace, Parser, Specifiers, Storage};
use crate::support::text;
use crate::syntax::c::outside;
use crate::syntax::c::translation::{Linkage, Notes, Object, Routine};
use crate::syntax::c::tree::{Expr, Global, Kind, PartKind, Var};
use crate::syntax::c::types::{Length, Qualified, Type};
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
                notes.refusal.into_iter().for_each(|it| self.notes.refuse(it));
                if let Some(effect) = self.declare(declared, &specifiers, symbol)? {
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

    /// Two names for one symbol would be one variable or function.
    pub(super) fn refuse_shared_symbols(&mut self) {
        let objects = self.out.objects.iter_mut().filter(|it| it.global.is_file_wide);
        let objects = objects.map(|it| (&it.global.name, &it.linkage, true, &mut it.notes));
        let routines = self.out.routines.iter_mut();
        let routines =
            routines.map(|it| (&it.name, &it.linkage, it.defined_at.is_some(), &mut it.notes));
        let mut sharers = FxHashMap::<_, Vec<_>>::default();
        for (name, linkage, is_here, notes) in objects.chain(routines) {
            let (symbol, span) =
                linkage.symbol.as_ref().map_or((name, None), |it| (&it.0, Some(it.1)));
            sharers.entry(symbol).or_default().push((span, is_here, notes));
        }
        for all in sharers.into_values().filter(|all| all.len() > 1 && all.iter().any(|it| it.1)) {
            let span = all.iter().find_map(|it| it.0).unwrap_or_default();
            all.into_iter()
                .for_each(|it| it.2.refuse(outside(span, "a second name for one symbol")));
        }
    }

    /// The index of the routine that has a name.
    pub(super) fn routine(&mut self, name: &'a str, span: Span) -> Built<usize> {
        let routines = &mut self.out.routines;
        match *self.linked.entry(name).or_insert(Meaning::Function(routines.len())) {
            Meaning::Function(index) if index < routines.len() => Ok(index),
            Meaning::Function(index) => {
                routines.push(Routine { name: name.into(), ..Routine::default() });
                Ok(index)
            }
            _ => Err(Problem::new(span, format!("`{name}` was declared as something else"))),
        }
    }

    fn declare_function(
        &mut self,
        declared: &Declared<'a>,
        storage: Storage,
        symbol: Option<(String, Span)>,
    ) -> Built<usize> {
        let name = declared.named()?;
        let index = self.routine(name, declared.span)?;
        self.define((Namespace::Ordinary, name), declared.span, Meaning::Function(index))?;
        let states_params =
            self.types().signature(declared.ty.ty).is_some_and(|it| it.params.is_some());
        let (is_system, routine) = (self.is_system(), &mut self.out.routines[index]);
        // A definition says all that a prototype can.
        if routine.defined_at.is_none() && (states_params || routine.ty.is_none()) {
            routine.ty = Some(declared.ty.ty);
        }
        routine.promises.add(&declared.attributes.promises);
        declared.attributes.refusal().into_iter().for_each(|it| routine.notes.refuse(it));
        routine.linkage.is_static |= storage == Storage::Static;
        routine.linkage.is_system |= is_system && routine.defined_at.is_none();
        routine.linkage.symbol = symbol.or(routine.linkage.symbol.take());
        Ok(index)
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
        if !has_value {
            return Ok(Expr::void(Kind::Declare(local), span));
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

    /// A global that starts as 0, and that no name means yet.
    pub(super) fn new_object(&mut self, name: &str, declared: Qualified, span: Span) -> usize {
        let ty = declared.ty;
        let initial =
            Expr::new(if ty.is_pointer() { Kind::Null } else { Kind::Int(0.into()) }, ty, span);
        let global = Global {
            name: name.into(),
            ty,
            initial,
            is_file_wide: false,
            declared: span.start,
            is_memo: false,
        };
        let (linkage, notes, owner) = (Linkage::default(), Notes::default(), self.body.routine);
        self.out.objects.push(Object {
            global,
            declared,
            linkage,
            owner,
            is_defined: true,
            has_value: false,
            notes,
        });
        self.out.objects.len() - 1
    }

    fn object(
        &mut self,
        declared: &Declared<'a>,
        storage: Storage,
        symbol: Option<(String, Span)>,
    ) -> Built<usize> {
        let (name, span, ty) = (declared.named()?, declared.span, declared.ty);
        let is_linked = self.is_at_file_scope() || storage == Storage::Extern;
        let is_like = |object: &Object| {
            let both = [object.declared.ty, ty.ty];
            self.types().are_alike(both[0], both[1])
                || both.iter().any(|it| matches!(it, Type::Opaque(_)))
        };
        let index = match self.linked.get(name).filter(|_| is_linked) {
            Some(&Meaning::Var(Var::Global(index))) if is_like(&self.out.objects[index]) => index,
            Some(_) if !self.binding(Namespace::Ordinary, name).is_some_and(|it| it.is_system) => {
                return Err(Problem::new(span, format!("`{name}` was declared as something else")));
            }
            _ => {
                let index = self.new_object(name, ty, span);
                let object = &mut self.out.objects[index];
                (object.is_defined, object.global.is_file_wide) = (false, is_linked);
                if is_linked {
                    (object.owner, object.global.declared) = (None, usize::MAX);
                }
                self.linked.extend(is_linked.then_some((name, Meaning::Var(Var::Global(index)))));
                index
            }
        };
        self.define((Namespace::Ordinary, name), span, Meaning::Var(Var::Global(index)))?;
        let (is_system, object) = (self.is_system(), &mut self.out.objects[index]);
        if let Type::Array(_, Length::Unstated) = object.declared.ty {
            (object.declared, object.global.ty) = (ty, ty.ty);
        }
        declared.attributes.refusal().into_iter().for_each(|it| object.notes.refuse(it));
        object.linkage.is_system = is_system && !object.is_defined;
        object.linkage.symbol = symbol.or(object.linkage.symbol.take());
        if self.blocks.is_empty() {
            object.linkage.declarations.push(self.out.declarations.len() - 1);
            object.global.declared = object.global.declared.min(span.start);
        }
        Ok(index)
    }

    pub(super) fn initialize(
        &mut self,
        index: usize,
        span: Span,
        inferred: Option<Expr>,
    ) -> Built<()> {
        let object = &mut self.out.objects[index];
        if std::mem::replace(&mut object.has_value, true) {
            return Err(Problem::new(
                span,
                format!("`{}` already has a value", object.global.name),
            ));
        }
        let ty = object.declared;
        let read = |this: &mut Self| inferred.map_or_else(|| this.initializer(ty), Ok);
        let (value, notes) = self.apart(|this| this.attempt(&[",", ";"], read));
        let object = &mut self.out.objects[index];
        notes.refusal.into_iter().for_each(|it| object.notes.refuse(it));
        match value? {
            Ok(value) => {
                (object.declared.ty, object.global.ty) = (value.ty, value.ty);
                object.global.initial = folded(value);
            }
            Err(refusal) => object.notes.refuse(refusal),
        }
        Ok(())
    }
}

/// An initializer with what is constant in it worked out.
fn folded(mut expr: Expr) -> Expr {
    expr.walk_mut(&mut |it| {
        let is_ready = it.kind.operands().iter().all(|it| matches!(it.kind, Kind::Int(_)));
        let is_lazy = matches!(it.kind, Kind::Logic(..) | Kind::Let(_));
        if let Some(n) = (is_ready || is_lazy).then(|| it.constant()).flatten() {
            *it = Expr::int(n, it.ty, it.span);
        } else if let Kind::Conditional(parts) = &mut it.kind
            && let Some(test) = parts[0].constant()
        {
            let arm = if test.is_zero() { 2 } else { 1 };
            *it = std::mem::replace(&mut parts[arm], Expr::nothing(it.span));
        }
    });
    expr
}
