//! Arrays, and the loops and pointers that go through them.

use std::rc::Rc;

use super::builder::{Builder, Context};
use super::construct::Construct::*;
use super::library::call;
use super::objects::{Part, Place};
use super::tree::{Expr, Kind, Object, Stmt};
use super::types::{Basic, Length, STATIC, Type};
use crate::syntax::BinaryOp::{Add, Ge, Gt, Lt, Mul, Ne, Sub};
use crate::syntax::BitOp::{And, Xor};

/// A pointer into it is not misaligned, and breaks no rule.
fn is_walkable(place: &Place<'_>) -> bool {
    place.ty.table().is_some() && place.has_address()
}

impl Builder<'_, '_> {
    pub fn array(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let record = self.dice.pick(&self.records).filter(|_| self.dice.chance(20)).cloned();
        let element =
            record.unwrap_or_else(|| Type { is_const: self.takes(Const, 20), ..self.some_type() });
        let mut ty = element.repeated(Length::Fixed(self.dice.within(1..=5)));
        if self.dice.chance(20) {
            ty = ty.repeated(Length::Fixed(self.dice.within(2..=3)));
        }
        Some(vec![self.aggregate("a", ty)?.1])
    }

    /// `int *table[2] = {&x, &y};`, or a table of functions.
    pub fn pointer_array(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let is_called = self.mix.has(ChangingCallees) && self.dice.chance(40);
        let callee = self.place(|it| is_called && it.ty.signature().is_some());
        let pointer = callee
            .map(|it| it.ty.behind(STATIC))
            .or_else(|| self.pointer_type(self.objects.depth))?;
        let ty = Type::from(pointer).repeated(Length::Fixed(self.dice.within(2..=3)));
        let values = Vec::from_iter(
            (0..ty.table()?.1).map(|_| self.initializer(&ty.array()?.element, false)),
        );
        let values =
            values.into_iter().map(|it| Some((String::new(), it?))).collect::<Option<_>>()?;
        let (object, value) =
            (self.local(Some("table"), ty.clone()), Expr::new(Kind::List(values), ty));
        let (object, declaration) = self.declare(object, Some(value));
        let element = Expr::from(&object).index(self.index_below(2));
        let changed = self.dice.chance(60).then(|| self.repointing(element)).flatten();
        Some([declaration].into_iter().chain(changed.into_iter().flatten()).collect())
    }

    /// The body of a loop, which starts by using an element. That stays in the table for the rest of it.
    pub fn visit(&mut self, root: &Rc<Object>, element: Part, level: usize) -> Vec<Stmt> {
        let context = Context { may_break: true, may_continue: true, ..self.context };
        self.within(context, |this| {
            this.scoped(|this| {
                let scalar = this.scalar_in(element);
                this.objects.add_part(root, scalar.clone());
                let sum = this
                    .place(|it| it.is_target() && it.hops == 0)
                    .filter(|_| scalar.expr.ty.basic().is_some());
                let first = match sum.filter(|_| !scalar.is_writable || this.dice.chance(50)) {
                    Some(sum) => Some(sum.update(Xor, scalar.expr).into()),
                    None => this.store_in(scalar),
                };
                let rest = if this.dice.chance(50) { this.statements(level) } else { Vec::new() };
                first.into_iter().chain(rest).collect()
            })
        })
    }

    /// `for (int i = 0; i < length; i++)`, or the same downward. `body` is given the counter, which nothing else writes.
    pub fn over_indices(
        &mut self,
        length: Expr,
        body: impl FnOnce(&mut Self, &Rc<Object>) -> Vec<Stmt>,
    ) -> Stmt {
        self.scoped(|this| {
            let counter = Rc::new(this.local(Some("i"), Basic::INT.into()));
            let (it, lifetime) = (Expr::from(&counter), counter.lifetime);
            this.objects.add_part(
                &counter,
                Part { expr: it.clone(), lifetime, is_writable: false, has_address: false },
            );
            let (first, test, op) = match this.dice.chance(80) {
                true => (Expr::number(0), it.clone().binary(Lt, length), Add),
                false => (
                    length.binary(Sub, Expr::number(1)),
                    it.clone().binary(Ge, Expr::number(0)),
                    Sub,
                ),
            };
            let body = body(this, &counter);
            Stmt::repeat(
                Stmt::declare(&counter, Some(first)),
                test,
                Some(it.increment(op, true)),
                body,
            )
        })
    }

    pub fn indexed_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (root, array) = self.whole(|it| it.ty.table().is_some())?;
        let length = Expr::number(array.expr.ty.table()?.1 as i64);
        Some(vec![self.over_indices(length, |this, counter| {
            this.visit(
                &root,
                Part { expr: array.expr.clone().index(counter.into()), ..array },
                level,
            )
        })])
    }

    /// A pointer that is kept out of the table, since it may come to be past the end of its array. The array is named
    /// only once, as its way may have an index that changes.
    fn start_of_some_array(&mut self) -> Option<(Rc<Object>, Part, usize, Stmt)> {
        let (_, array) = self.whole(is_walkable)?;
        let (element, length) = array.expr.ty.table()?;
        let start =
            Rc::new(self.local(Some("start"), element.clone().behind(array.lifetime).into()));
        let declaration = Stmt::declare(&start, Some(array.expr.clone()));
        Some((start, array, length, declaration))
    }

    /// `for (p = start; p < start + n; p++)`, or `for (p = start + n; p > start;) *--p`.
    pub fn walk(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (start, array, length, declaration) = self.start_of_some_array()?;
        let cursor = Rc::new(self.local(Some("p"), start.ty.clone()));
        let (it, start) = (Expr::from(&cursor), Expr::from(&start));
        let end = start.clone().moved(Add, Expr::number(length as i64));
        let mut body =
            self.visit(&cursor, Part { expr: it.clone().dereferenced(), ..array }, level);
        let (first, test, step) = if self.dice.chance(70) {
            (start, it.clone().binary(self.one(&[Lt, Ne]), end), Some(it.increment(Add, true)))
        } else {
            body.insert(0, it.clone().increment(Sub, false).into());
            (end, it.binary(self.one(&[Gt, Ne]), start), None)
        };
        Some(vec![declaration, Stmt::repeat(Stmt::declare(&cursor, Some(first)), test, step, body)])
    }

    /// `p = start + i;`, and how far that is.
    pub fn cursor(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (start, array, length, declaration) = self.start_of_some_array()?;
        let (cursor, count) =
            (Rc::new(self.local(Some("p"), start.ty.clone())), self.index_below(length));
        let (it, start, mut all) = (Expr::from(&cursor), Expr::from(&start), vec![declaration]);
        match self.dice.chance(60) {
            true => all.push(Stmt::declare(&cursor, Some(start.clone().moved(Add, count)))),
            false => all.extend([
                Stmt::declare(&cursor, Some(start.clone())),
                it.clone().update(Add, count).into(),
            ]),
        }
        let scalar = self.scalar_in(Part { expr: it.clone().dereferenced(), ..array });
        self.objects.add_part(&cursor, scalar.clone());
        all.extend(self.store_in(scalar));
        let target = self.place(|it| it.is_target()).filter(|_| self.dice.chance(50));
        all.extend(target.map(|target| target.assign(it.distance(start)).into()));
        Some(all)
    }

    /// A constant from 1 to 4 that no other form can write or hide.
    pub fn some_length(&mut self) -> (Rc<Object>, Stmt) {
        let value = self.expr(1).binary(And, Expr::number(3)).binary(Add, Expr::number(1));
        let length = Rc::new(self.local(Some("n"), Basic::INT.into()));
        (length.clone(), Stmt::declare(&length, Some(value)))
    }

    /// Gives each of so many integers a value, and enters the first and the last.
    pub fn fill(&mut self, array: &Rc<Object>, length: Expr) -> Stmt {
        let filling = self.over_indices(length.clone(), |this, counter| {
            let element = Expr::from(array).index(counter.into());
            vec![element.clone().assign(this.value(element.basic())).into()]
        });
        for index in [Expr::number(0), length.binary(Sub, Expr::number(1))] {
            let (expr, lifetime) = (Expr::from(array).index(index), self.objects.depth);
            self.objects
                .add_part(array, Part { expr, lifetime, is_writable: true, has_address: true });
        }
        filling
    }

    /// It has a block of its own, since no jump may come into its scope.
    pub fn variable_length(&mut self, level: usize) -> Option<Vec<Stmt>> {
        self.generator.c.loops.then_some(())?;
        let body = self.scoped(|this| {
            let ((length, first), element) = (this.some_length(), this.some_type());
            let is_array = this.dice.chance(70);
            let ty = match is_array {
                true => element.repeated(Length::Variable(length.name.as_str().into())),
                false => element.behind(this.objects.depth).into(),
            };
            let array = Rc::new(this.local(Some("v"), ty));
            let size =
                Expr::from(&length).binary(Mul, Expr::from(&array).index(Expr::number(0)).size());
            let declaration =
                Stmt::declare(&array, (!is_array).then(|| call("alloca", vec![size])));
            let mut all = vec![first, declaration, this.fill(&array, (&length).into())];
            let target =
                this.place(|it| it.is_target()).filter(|_| is_array && this.dice.chance(40));
            all.extend(target.map(|it| it.assign(Expr::from(&array).size()).into()));
            [all, this.statements(level)].concat()
        });
        Some(vec![Stmt::Block(body)])
    }
}
