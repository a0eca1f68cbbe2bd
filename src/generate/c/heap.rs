//! Blocks of the heap. Each is freed at the end of the block that allocates it, unless a jump leaks it.

use std::rc::Rc;

use super::builder::Builder;
use super::construct::Construct::*;
use super::library::{call, void};
use super::objects::Part;
use super::record::declaration_of;
use super::tree::{Definition, Expr, Object, Stmt};
use super::types::{Basic, Member, Pointer, Record, STATIC, Signature, Type};
use crate::syntax::BinaryOp::{Add, Mul};

impl Builder<'_, '_> {
    /// `void *allocate(unsigned long size)`, which never gives null. It is kept out of the table.
    pub fn allocation_wrapper(&mut self) -> Option<Definition> {
        let is_used = self.generator.calls && (self.mix.has(Blocks) || self.mix.has(Lists));
        (is_used && self.takes(Wrappers, 100)).then_some(())?;
        let (word, result) =
            (Type::from(Basic::named("unsigned long")?), Type::from(void().behind(STATIC)));
        let [size, block] = [("size", &word), ("block", &result)]
            .map(|(name, ty)| Rc::new(Object::new(name.into(), ty.clone(), STATIC)));
        let signature = Signature {
            result,
            params: vec![word],
            has_effects: false,
            recurses: false,
            family: 0,
        };
        let function = Object::new(self.name(Some("allocate")), signature.into(), STATIC);
        let function =
            self.wrapper.insert(Rc::new(Object { specifiers: "static", ..function })).clone();
        let body = vec![
            Stmt::declare(&block, Some(call("malloc", vec![(&size).into()]))),
            Stmt::when(Expr::from(&block).not(), call("abort", Vec::new())),
            Stmt::Return(Some((&block).into())),
        ];
        Some(Definition { function, params: vec![size], is_old_style: false, body })
    }

    /// Declares a pointer to new bytes. It is kept out of the table, so that it can be freed.
    fn allocation(&mut self, pointer: &Rc<Object>, count: Option<Expr>) -> Stmt {
        let each = Expr::from(pointer).dereferenced().size();
        let size = count.map_or(each.clone(), |it| it.binary(Mul, each));
        let value = match &self.wrapper {
            Some(wrapper) => Expr::from(wrapper).call(vec![size], void()),
            None => call("malloc", vec![size]),
        };
        Stmt::declare(pointer, Some(value))
    }

    /// An array of integers, or two blocks that each hold a struct or a pointer.
    pub fn heap_array(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let body = self.scoped(|this| {
            let (mut all, blocks) = match this.generator.c.loops && this.dice.chance(55) {
                true => this.integers_on_heap(),
                false => this.pair_on_heap()?,
            };
            all.extend(this.statements(level));
            all.extend(blocks.iter().map(|it| call("free", vec![it.into()]).into()));
            Some(all)
        });
        Some(vec![Stmt::Block(body?)])
    }

    fn integers_on_heap(&mut self) -> (Vec<Stmt>, Vec<Rc<Object>>) {
        let ((length, first), element) = (self.some_length(), self.some_type());
        let block = Rc::new(self.local(Some("h"), element.behind(self.objects.depth).into()));
        let (it, length, mut all) = (Expr::from(&block), Expr::from(&length), vec![first]);
        let each = it.clone().dereferenced().size();
        if self.dice.chance(25) {
            all.push(Stmt::declare(
                &block,
                Some(call("calloc", vec![length.clone(), each.clone()])),
            ));
            let (expr, lifetime) = (it.clone().dereferenced(), self.objects.depth);
            self.objects
                .add_part(&block, Part { expr, lifetime, is_writable: true, has_address: true });
        } else {
            all.extend([
                self.allocation(&block, Some(length.clone())),
                self.fill(&block, length.clone()),
            ]);
        }
        if self.dice.chance(30) {
            let size = length.binary(Add, Expr::number(2)).binary(Mul, each);
            all.push(it.clone().assign(call("realloc", vec![it, size])).into());
        }
        (all, vec![block])
    }

    fn pair_on_heap(&mut self) -> Option<(Vec<Stmt>, Vec<Rc<Object>>)> {
        let (record, lifetime) = (
            self.dice.pick(&self.records).filter(|_| self.dice.chance(50)).cloned(),
            self.objects.depth,
        );
        let ty = record.or_else(|| self.pointer_type(lifetime).map(Type::from))?;
        let (mut all, mut blocks) = (Vec::new(), Vec::new());
        for _ in 0..2 {
            let block = Rc::new(self.local(Some("h"), ty.clone().behind(lifetime).into()));
            let value = if ty.record().is_some() {
                self.record_value(&ty)
            } else {
                self.initializer(&ty, false)
            };
            let whole = Part {
                expr: Expr::from(&block).dereferenced(),
                lifetime,
                is_writable: true,
                has_address: true,
            };
            all.extend([self.allocation(&block, None), whole.expr.clone().assign(value?).into()]);
            self.add_parts(&block, &whole);
            self.objects.add_part(&block, whole);
            blocks.push(block);
        }
        Some((all, blocks))
    }

    /// Builds a list, goes through it, and frees it.
    pub fn list(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let body = self.scoped(|this| {
            let (tag, load, lifetime) =
                (this.name(Some("node")), this.some_type(), this.objects.depth);
            // The type of the link is known by its name alone.
            let link = Pointer {
                target: void().known_as(format!("struct {tag}"), None),
                lifetime,
                may_be_null: true,
            };
            let members = [("load", load.clone()), ("next", link.clone().into())];
            let members =
                members.map(|(name, ty)| Member { name: name.into(), ty, width: None }).into();
            let node = Type::from(Record { tag, is_union: false, is_packed: false, members });
            let [head, cell, cursor, rest] = ["head", "cell", "p", "rest"]
                .map(|it| Rc::new(this.local(Some(it), link.clone().into())));
            let load_of = |it: &Rc<Object>| Expr::from(it).dereferenced().member("load", &load);
            let next_of = |it: &Rc<Object>| Expr::from(it).dereferenced().member("next", &head.ty);
            let (length, first) = this.some_length();
            let building = this.over_indices((&length).into(), |this, _| {
                let loaded = load_of(&cell).assign(this.value(load_of(&cell).basic()));
                let linked = [
                    next_of(&cell).assign((&head).into()),
                    Expr::from(&head).assign((&cell).into()),
                ];
                [this.allocation(&cell, None), loaded.into()]
                    .into_iter()
                    .chain(linked.map(Stmt::from))
                    .collect()
            });
            let element =
                Part { expr: load_of(&cursor), lifetime, is_writable: true, has_address: true };
            let (visit, step) =
                (this.visit(&cursor, element, level), Expr::from(&cursor).assign(next_of(&cursor)));
            let freeing = vec![
                Stmt::declare(&rest, Some(next_of(&head))),
                call("free", vec![(&head).into()]).into(),
                Expr::from(&head).assign((&rest).into()).into(),
            ];
            vec![
                declaration_of(&node),
                Stmt::declare(&head, Some(this.null(&link))),
                first,
                building,
                Stmt::repeat(
                    Stmt::declare(&cursor, Some((&head).into())),
                    (&cursor).into(),
                    Some(step),
                    visit,
                ),
                Stmt::While((&head).into(), Stmt::Block(freeing).into()),
            ]
        });
        Some(vec![Stmt::Block(body)])
    }
}
