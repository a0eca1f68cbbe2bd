//! Declarations of integer variables.

use std::rc::Rc;

use super::builder::{Builder, Recent};
use super::construct::Construct::*;
use super::objects::Place;
use super::tree::{Declaration, Expr, Kind, Object, Stmt};
use super::types::{Basic, Pointer, STATIC, Type};
use crate::syntax::BinaryOp::Eq;

impl Builder<'_, '_> {
    /// A variable of the current block, which is not in scope yet.
    pub fn local(&mut self, stem: Option<&str>, ty: Type) -> Object {
        Object::new(self.name(stem), ty, self.objects.depth)
    }

    /// Brings an object into scope.
    pub fn declare(
        &mut self,
        object: impl Into<Rc<Object>>,
        value: Option<Expr>,
    ) -> (Rc<Object>, Stmt) {
        let object = object.into();
        self.objects.add(&object);
        value.iter().for_each(|it| self.objects.store(&object, it));
        self.add_parts_of(&object);
        let declaration = Stmt::declare(&object, value);
        (object, declaration)
    }

    /// An integer type, perhaps with a qualifier.
    pub fn qualified_type(&mut self) -> Type {
        let (is_const, is_volatile) = (self.takes(Const, 20), self.takes(Volatile, 30));
        Type { is_const, is_volatile, ..self.some_type() }
    }

    pub fn declaration(&mut self, level: usize) -> Option<Vec<Stmt>> {
        self.one_of(
            level,
            &[
                (18, Core, |this, _| {
                    let ty = this.qualified_type();
                    let object = this.local(None, ty);
                    Some(vec![this.initialized(object)])
                }),
                (1, Core, |this, _| this.assigned_later(false)),
                (usize::from(self.may_act()), Core, |this, _| this.assigned_later(true)),
                (4, Declarators, Self::several),
                (3, Declarators, Self::with_storage_class),
                (5, Shadowing, Self::shadow),
                (4, Unset, Self::unset),
                (3, Gnu, Self::inferred),
                (2, Attributes, Self::inferred),
                (2, Attributes, Self::with_storage_class),
                (2, C11, Self::static_assertion),
            ],
        )
    }

    fn initialized(&mut self, object: Object) -> Stmt {
        let object = Rc::new(object);
        let value = self.value_for(&object);
        self.relate((&object).into(), &value);
        self.declare(object, Some(value)).1
    }

    /// Notes that a place has been given a value, so that a later test may ask about the two.
    pub fn relate(&mut self, place: Expr, value: &Expr) {
        let is_last = |it: &Expr| Rc::ptr_eq(&it.kind, &value.kind);
        if self.mix.has(Retests)
            && (value.object().is_some() || self.recent.expression.as_ref().is_some_and(is_last))
        {
            let part = match &*value.kind {
                Kind::Binary(_, left, _) if left.object().is_some() && self.dice.chance(60) => left,
                _ => value,
            };
            self.recent.related = Some([place, part.clone()]).filter(|_| part.ty.basic().is_some());
        }
    }

    /// `int x; x = 1;`. A static one is often updated, so that it remembers the calls before.
    fn assigned_later(&mut self, is_static: bool) -> Option<Vec<Stmt>> {
        let ty = self.some_type();
        let (value, mut object) = (self.value(ty.basic()?), self.local(None, ty));
        if is_static {
            (object.specifiers, object.lifetime) = ("static", STATIC);
        }
        let (object, declaration) = self.declare(object, is_static.then(|| Expr::number(1)));
        let update = (is_static && self.dice.chance(60)).then(|| self.update_of((&object).into()));
        Some(vec![
            declaration,
            update.flatten().unwrap_or(Expr::from(&object).assign(value)).into(),
        ])
    }

    /// `int x = 1, y = x, *p = &y;`
    fn several(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (ty, mut all) = (self.some_type(), Vec::new());
        for _ in 0..self.dice.within(2..=3) {
            let pointer =
                Pointer { target: ty.clone(), lifetime: self.objects.depth, may_be_null: false };
            let (object, value) =
                match !all.is_empty() && self.style.pointers && self.dice.chance(35) {
                    true => (
                        self.local(Some("p"), pointer.clone().into()),
                        self.pointer_value(&pointer, 0)?,
                    ),
                    false => (self.local(None, ty.clone()), self.value(ty.basic()?)),
                };
            all.push((self.declare(object, None).0, Some(value)));
        }
        Some(vec![Stmt::Declare(Declaration::Objects(all))])
    }

    fn with_storage_class(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (specifiers, trailer) = match () {
            () if self.takes(C11, 60) => ("_Alignas(16)", ""),
            () if self.takes(Attributes, 60) => {
                ("", self.one(&["__attribute__((unused))", "__attribute__((aligned(16)))"]))
            }
            () => (self.dice.weighted(&[(3, "register"), (1, "auto")]), ""),
        };
        let ty = self.some_type();
        let object = Object { specifiers, trailer, ..self.local(None, ty) };
        Some(vec![self.initialized(object)])
    }

    /// Takes the name of a variable of an outer block. A function that returns a pointer may need them all.
    fn shadow(&mut self, _: usize) -> Option<Vec<Stmt>> {
        self.signature.as_ref().filter(|it| it.result.pointer().is_none())?;
        let outer =
            self.place(|it| it.is_target() && it.hops == 0 && it.is_outer)?.object()?.clone();
        (!self.objects.is_in_a_part(&outer)).then_some(())?;
        let object = Object::new(outer.name.clone(), self.some_type(), self.objects.depth);
        // In its own initializer, the name already means the new variable.
        self.objects.hide(&outer, true);
        self.recent = Recent::default();
        let value = object.ty.basic().map(|it| self.value(it));
        self.objects.hide(&outer, false);
        Some(vec![self.declare(object, value).1])
    }

    /// `int x; if (test) x = 1;`
    fn unset(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (ty, test) = (self.some_type(), self.test(1));
        let (value, object) = (self.value(ty.basic()?), self.local(None, ty));
        let (object, declaration) = self.declare(object, None);
        Some(vec![declaration, Stmt::when(test, Expr::from(&object).assign(value))])
    }

    /// With `typeof` or `__auto_type`. Pointers to it must not take over that name for its type.
    fn inferred(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let is_plain = |it: &Place<'_>| it.hops == 0 && *it.ty == it.ty.unqualified();
        let model = self.place(|it| it.is_integer() && is_plain(it))?;
        let is_deduced = self.takes(Attributes, 60) || !self.mix.has(Gnu);
        let (name, value) = match is_deduced {
            true => ("__auto_type".into(), self.expr(1)),
            false => (format!("__typeof__({})", model.object()?.name), self.value(model.basic())),
        };
        let ty = Type::from(if name == "__auto_type" { value.basic() } else { model.basic() });
        let object = self.local(None, ty.clone());
        let spelt = Object::new(object.name.clone(), ty.known_as(name, None), object.lifetime);
        self.declare(object, None);
        Some(vec![Stmt::declare(&spelt.into(), Some(value))])
    }

    /// It holds only if the compiler gives an expression the type that the tree does.
    fn static_assertion(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let subject = self.expr(2);
        let arms = vec![(Some(subject.basic().into()), Expr::number(1)), (None, Expr::number(0))];
        let test = Expr::new(Kind::Selection(subject, arms), Basic::INT);
        Some(vec![Stmt::Declare(Declaration::StaticAssertion(test.binary(Eq, Expr::number(1))))])
    }
}
