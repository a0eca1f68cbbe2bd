//! Functions and their statements, as points and jumps.

use std::sync::Arc;

use super::builder::{Body, Builder, Built, Cases, Meaning};
use super::declaration::Declared;
use super::outside;
use super::tree::{
    Action, Expr, Function, Item, Kind, Label, Local, PartKind, Point, Signature, Type, Unit, Var,
};
use super::typing::{self, discarded};
use crate::support::stack;
use crate::syntax::diagnostic::Problem;
use crate::syntax::grammar::{Pair, Pairs, Parts, Rule};
use crate::syntax::machine::IntType;
use crate::syntax::source::Span;

/// The label that `return` goes to.
const END: Label = 0;

/// The name that a declarator declares.
fn declared_name<'a>(declarator: Pair<'a>) -> Option<&'a str> {
    let inner = |pair: &Pair<'a>| {
        pair.clone()
            .into_inner()
            .find(|it| matches!(it.as_rule(), Rule::c_name | Rule::c_declarator))
    };
    std::iter::successors(Some(declarator), inner)
        .last()
        .filter(|it| it.as_rule() == Rule::c_name)
        .map(|it| it.as_str())
}

impl<'a> Builder<'a> {
    /// Bodies are built last, so that a call knows its callee wherever that stands.
    pub fn unit(mut self, pairs: Pairs<'a>) -> Built<(Unit, usize)> {
        let externals = pairs.filter(|it| it.as_rule() == Rule::c_external);
        let externals =
            Vec::from_iter(externals.map(|it| (Parts::of(it.clone()).optional(Rule::c_block), it)));
        let declarator = |pair: &Pair<'a>| {
            Parts::of(Parts::of(pair.clone()).required(Rule::c_init)).required(Rule::c_declarator)
        };
        for (_, pair) in externals.iter().filter(|(body, _)| body.is_some()) {
            let name = declared_name(declarator(pair)).unwrap_or_default();
            if self.defined.insert(name, self.defined.len()).is_some() {
                return Err(Problem::new(
                    self.span(&declarator(pair)),
                    format!("there is already a function named `{name}`"),
                ));
            }
        }
        let mut bodies = Vec::new();
        for (body, pair) in externals {
            self.note(PartKind::External, self.span(&pair), Vec::new());
            match body {
                Some(body) => {
                    let (base, _) =
                        self.specifiers(Parts::of(pair.clone()).optional(Rule::c_specifiers), 0)?;
                    let declared = self.declarator(declarator(&pair), base, false, 0)?;
                    bodies.push((self.heading(&declared)?, declared, body));
                }
                None => _ = self.declaration(pair, 0)?,
            }
        }
        for (index, (result, declared, body)) in bodies.into_iter().enumerate() {
            self.unit.functions[index] = self.function(declared, result, body)?;
        }
        if let Some((global, (.., Some(span)))) = self
            .unit
            .globals
            .iter()
            .zip(&self.global_states)
            .find(|(_, it)| !it.0 && it.2.is_some())
        {
            return Err(outside(
                *span,
                &format!("`{}`, a variable that is defined in another file,", global.name),
            ));
        }
        match self.unit.functions.is_empty() {
            true => Err(Problem::new(
                Span::default(),
                "there is nothing to run: no function has a body",
            )),
            false => Ok((self.unit, self.gauge.deepest)),
        }
    }

    /// Declares a function that has a body, and gives the type of its result.
    fn heading(&mut self, declared: &Declared<'a>) -> Built<Type> {
        let Type::Function(signature) = &declared.ty else {
            return Err(Problem::new(declared.span, "only a function can have a body"));
        };
        if signature.takes_more {
            return Err(outside(declared.span, "a function with a variable number of arguments"));
        }
        if matches!(signature.result, Type::Function(_)) {
            return Err(Problem::new(declared.span, "a function cannot return a function"));
        }
        let signature = Signature {
            params: Some(signature.params.clone().unwrap_or_default()),
            ..Signature::clone(signature)
        };
        self.unit.functions.push(Function::default());
        self.define(
            false,
            declared.named()?,
            declared.span,
            Meaning::Function(Type::Function(Arc::new(signature.clone()))),
        )?;
        Ok(signature.result)
    }

    fn function(
        &mut self,
        declared: Declared<'a>,
        result: Type,
        block: Pair<'a>,
    ) -> Built<Function> {
        let (name, whole) = (declared.named()?, self.span(&block));
        let function = Function {
            name: name.into(),
            params: declared.params.len(),
            labels: END + 1,
            ..Function::default()
        };
        self.body = Body { function, ..Body::default() };
        self.in_block(|this| {
            for param in &declared.params {
                if param.ty == Type::Void {
                    return Err(Problem::new(param.span, "a parameter cannot be `void`"));
                }
                this.local(param, param.ty.as_int().is_none())?;
            }
            // The arguments of a process are no inputs. They are as locals with no initializer.
            if name == "main" && declared.params.iter().any(|it| it.ty.as_int().is_none()) {
                this.body.function.params = 0;
                this.body
                    .function
                    .locals
                    .iter_mut()
                    .for_each(|it| (it.is_bypassed, it.may_be_unset) = (true, true));
            }
            if result != Type::Void {
                this.body.function.result = Some(this.body.function.locals.len());
                this.body.function.locals.push(Local {
                    name: "return".into(),
                    ty: result.clone(),
                    is_bypassed: false,
                    may_be_unset: true,
                });
            }
            Parts::of(block).all(Rule::c_statement).try_for_each(|it| this.statement(it, 0))?;
            // The closing brace is a point wherever a run may fall to it.
            if !matches!(this.body.function.body.last(), Some(Item::Jump(END))) {
                let (brace, is_main) = (
                    Span { start: whole.end - 1, ..whole },
                    name == "main" && result.as_int().is_some(),
                );
                let zero =
                    is_main.then(|| this.result(Expr::int(0, IntType::INT, brace))).transpose()?;
                this.point(brace, Action::Do(Vec::from_iter(zero)));
                this.body
                    .function
                    .result
                    .iter()
                    .filter(|_| !is_main)
                    .for_each(|&it| this.body.function.locals[it].is_bypassed = true);
            }
            Ok(())
        })?;
        self.place(END);
        for (label, from) in std::mem::take(&mut self.body.gotos) {
            let (_, span, scope) = self.body.labels[label];
            self.bypass(
                from,
                scope.ok_or_else(|| Problem::new(span, format!("there is no label `{label}`")))?,
            );
        }
        Ok(std::mem::take(&mut self.body.function))
    }

    /// Marks the locals whose declarations a jump between two scopes passes over.
    fn bypass(&mut self, mut from: usize, mut to: usize) {
        let Function { scopes, locals, .. } = &mut self.body.function;
        while from != to {
            if from > to {
                from = scopes[from - 1].outer;
                continue;
            }
            if let Var::Local(local) = scopes[to - 1].declares {
                (locals[local].is_bypassed, locals[local].may_be_unset) = (true, true);
            }
            to = scopes[to - 1].outer;
        }
    }

    fn labels<const N: usize>(&mut self) -> [Label; N] {
        self.body.function.labels += N;
        std::array::from_fn(|index| self.body.function.labels - N + index)
    }

    fn place(&mut self, label: Label) {
        self.body.function.body.push(Item::Label(label));
    }

    fn jump(&mut self, label: Label) {
        self.body.function.body.push(Item::Jump(label));
    }

    fn point(&mut self, span: Span, action: Action) {
        self.body.function.body.push(Item::Point(Point {
            span,
            scopes: [self.body.scope; 2],
            action,
        }));
    }

    fn named_label(&mut self, name: &Pair<'a>) -> &mut (Label, Span, Option<usize>) {
        let ([fresh], span) = (self.labels(), self.span(name));
        self.body.labels.entry(name.as_str()).or_insert((fresh, span, None))
    }

    /// What `return value` does before it jumps.
    fn result(&mut self, value: Expr) -> Built<Expr> {
        match self.body.function.result.map(Var::Local) {
            Some(var) => self.assignment(
                Expr::new(Kind::Var(var), self.type_of(var).clone(), value.span),
                value,
            ),
            None => Ok(discarded(value)),
        }
    }

    fn statement(&mut self, pair: Pair<'a>, level: usize) -> Built<()> {
        for part in pair.into_inner() {
            let span = self.span(&part);
            self.gauge.reach(level, span)?;
            let bodies = Parts::of(part.clone()).all(Rule::c_statement).map(|it| self.span(&it));
            let inner = match (part.as_rule(), Vec::from_iter(bodies)) {
                (Rule::c_block, all) => {
                    Vec::from_iter(all.first().zip(all.last()).map(|(first, last)| first.to(*last)))
                }
                (_, bodies) => bodies,
            };
            self.note(
                if part.as_rule() == Rule::c_label {
                    PartKind::Clause
                } else {
                    PartKind::Statement
                },
                span,
                inner,
            );
            match part.as_rule() {
                Rule::c_label => self.label(part, span, level)?,
                Rule::c_declaration | Rule::c_simple => self.simple(part, level)?,
                Rule::c_jump => self.leave(part, span, level)?,
                Rule::c_block => self.in_block(|this| {
                    Parts::of(part)
                        .all(Rule::c_statement)
                        .try_for_each(|it| this.statement(it, level + 1))
                })?,
                Rule::c_if => self.branch(part, span, level)?,
                Rule::c_switch => self.switch(part, span, level)?,
                _ => self.in_block(|this| this.repeat(part, span, level))?,
            }
        }
        Ok(())
    }

    /// The body of an `if` or a loop. Braces there add no second level.
    fn inner(&mut self, pair: Pair<'a>, level: usize) -> Built<()> {
        let last = pair.clone().into_inner().last().expect("a statement has a form");
        if last.as_rule() == Rule::c_declaration {
            return Err(Problem::new(
                self.span(&last),
                "a declaration needs a block round it here",
            ));
        }
        stack::one_level(|| {
            self.statement(pair, level + usize::from(last.as_rule() != Rule::c_block))
        })
    }

    fn simple(&mut self, pair: Pair<'a>, level: usize) -> Built<()> {
        let (span, before) = (self.span(&pair), self.body.scope);
        let effects = match pair.as_rule() {
            Rule::c_declaration => self.declaration(pair, level)?,
            _ => Parts::of(pair)
                .optional(Rule::c_expr)
                .map(|it| self.expr(it, level))
                .transpose()?
                .map(|it| vec![discarded(it)]),
        };
        let point = effects.map(|effects| Point {
            span,
            scopes: [before, self.body.scope],
            action: Action::Do(effects),
        });
        self.body.function.body.extend(point.map(Item::Point));
        Ok(())
    }

    fn label(&mut self, pair: Pair<'a>, span: Span, level: usize) -> Built<()> {
        let (first, scope) =
            (pair.into_inner().next().expect("a label has a form"), self.body.scope);
        let (label, is_repeated) = if first.as_rule() == Rule::c_name {
            let (label, _, placed) = self.named_label(&first);
            (*label, placed.replace(scope).is_some())
        } else {
            let (value, [label]) = (
                (first.as_rule() == Rule::c_value)
                    .then(|| self.constant(first, level))
                    .transpose()?,
                self.labels(),
            );
            let cases = self
                .body
                .switches
                .last_mut()
                .ok_or_else(|| Problem::new(span, "this is in no `switch`"))?;
            let old = match value {
                Some(n) => cases.values.insert(cases.within.wrap(&n), label),
                None => cases.default.replace(label),
            };
            let from = cases.scope;
            self.bypass(from, scope);
            (label, old.is_some())
        };
        self.place(label);
        if is_repeated { Err(Problem::new(span, "this label is there already")) } else { Ok(()) }
    }

    fn leave(&mut self, pair: Pair<'a>, span: Span, level: usize) -> Built<()> {
        let (keyword, first) = (
            pair.as_str().split(' ').next().unwrap_or_default(),
            pair.into_inner().next().expect("it ends in `;`"),
        );
        let (mut effects, lost) = (Vec::new(), || {
            Problem::new(span, format!("there is nothing for this `{keyword}` to leave"))
        });
        let target = match keyword {
            "break" => *self.body.breaks.last().ok_or_else(lost)?,
            "continue" => *self.body.continues.last().ok_or_else(lost)?,
            "goto" => {
                self.body.gotos.push((first.as_str(), self.body.scope));
                self.named_label(&first).0
            }
            _ if first.as_rule() == Rule::c_expr => {
                let value = self.expr(first, level)?;
                effects.push(self.result(value)?);
                END
            }
            _ => {
                self.body
                    .function
                    .result
                    .iter()
                    .for_each(|&it| self.body.function.locals[it].is_bypassed = true);
                END
            }
        };
        self.point(span, Action::Do(effects));
        self.jump(target);
        Ok(())
    }

    /// The point runs from `start` to the closing parenthesis.
    fn test(&mut self, start: Span, head: Pair<'a>, labels: [Label; 2], level: usize) -> Built<()> {
        let span = start.to(self.span(&head));
        let test = typing::test(self.expr(Parts::of(head).required(Rule::c_expr), level)?)?;
        self.point(span, Action::Test(test, labels));
        Ok(())
    }

    fn branch(&mut self, pair: Pair<'a>, span: Span, level: usize) -> Built<()> {
        let ([then, otherwise, after], mut parts) = (self.labels(), Parts::of(pair));
        self.test(span, parts.required(Rule::c_head), [then, otherwise], level)?;
        self.place(then);
        let first = parts.required(Rule::c_statement);
        let first_end = self.span(&first).end;
        self.inner(first, level)?;
        self.jump(after);
        self.place(otherwise);
        if let Some(second) = parts.optional(Rule::c_statement) {
            self.note(PartKind::Clause, Span { start: first_end, end: span.end }, Vec::new());
            self.inner(second, level)?;
        }
        self.place(after);
        Ok(())
    }

    fn repeat(&mut self, pair: Pair<'a>, span: Span, level: usize) -> Built<()> {
        let ([head, body, next, after], rule, parts) =
            (self.labels(), pair.as_rule(), Vec::from_iter(pair.into_inner()));
        let part = |rule| parts.iter().find(|it| it.as_rule() == rule).cloned();
        let required = |rule| part(rule).expect("the grammar requires this part");
        if rule == Rule::c_for {
            self.simple(parts[1].clone(), level)?;
        }
        self.place(head);
        match rule {
            Rule::c_while => self.test(span, required(Rule::c_head), [body, after], level)?,
            Rule::c_for => {
                let test = Parts::of(parts[2].clone())
                    .optional(Rule::c_expr)
                    .map(|it| self.expr(it, level))
                    .transpose()?;
                let test = test.unwrap_or(Expr::int(1, IntType::INT, self.span(&parts[2])));
                self.point(test.span, Action::Test(typing::test(test)?, [body, after]));
            }
            _ => {}
        }
        self.place(body);
        self.body.breaks.push(after);
        self.body.continues.push(next);
        self.inner(required(Rule::c_statement), level)?;
        self.body.breaks.pop();
        self.body.continues.pop();
        self.place(next);
        if let Some(step) = part(Rule::c_expr).map(|it| self.expr(it, level)).transpose()? {
            self.point(step.span, Action::Do(vec![discarded(step)]));
        }
        match rule {
            Rule::c_do => self.test(
                self.span(&required(Rule::kw_while)),
                required(Rule::c_head),
                [head, after],
                level,
            )?,
            _ => self.jump(head),
        }
        self.place(after);
        Ok(())
    }

    fn switch(&mut self, pair: Pair<'a>, span: Span, level: usize) -> Built<()> {
        let ([after], mut parts) = (self.labels(), Parts::of(pair));
        let head = parts.required(Rule::c_head);
        let span = span.to(self.span(&head));
        let (value, ty) =
            typing::integer(self.expr(Parts::of(head).required(Rule::c_expr), level)?)?;
        let (at, scope) = (self.body.function.body.len(), self.body.scope);
        self.jump(after);
        self.body.switches.push(Cases {
            within: typing::promoted(ty),
            scope,
            values: Default::default(),
            default: None,
        });
        self.body.breaks.push(after);
        self.inner(parts.required(Rule::c_statement), level)?;
        self.body.breaks.pop();
        let Cases { within, values, default, .. } =
            self.body.switches.pop().expect("it was pushed above");
        let action = Action::Switch(
            typing::convert(value, within),
            Vec::from_iter(values),
            default.unwrap_or(after),
        );
        self.body.function.body[at] = Item::Point(Point { span, scopes: [scope; 2], action });
        self.place(after);
        Ok(())
    }
}
