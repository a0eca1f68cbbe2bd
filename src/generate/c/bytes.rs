//! Objects that are taken as bytes or known by their addresses, and accesses that go wrong.

use std::rc::Rc;

use super::builder::Builder;
use super::library::call;
use super::objects::Place;
use super::tree::{Expr, Object, Stmt};
use super::types::{Basic, Type};
use crate::syntax::BinaryOp::Eq;

/// Whether it is an integer that has a value whatever its bytes are.
fn is_plain_integer(place: &Place<'_>) -> bool {
    place.ty.basic().is_some_and(|it| it.int.bits() > 1) && is_plain(place)
}

fn is_plain(place: &Place<'_>) -> bool {
    place.is_writable && place.has_address() && !place.ty.is_volatile
}

impl Builder<'_, '_> {
    /// `((unsigned char *) &x)[1]`, which is written or read.
    pub fn single_byte(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (whole, depth) = (self.place(is_plain_integer)?, self.objects.depth);
        let (size, ty) =
            (whole.int().bits() as usize / 8, Basic::named(self.one(&["unsigned char", "char"]))?);
        let byte =
            whole.address(depth).cast(Type::from(ty).behind(depth)).index(self.index_below(size));
        Some(vec![match self.dice.chance(70) {
            true => byte.assign(self.value(ty)).into(),
            false => self.place(|it| it.is_target())?.assign(byte).into(),
        }])
    }

    /// `memcpy(&p, &q, sizeof p)` and its kin, on places of one type. Two ways may lead to one place, and only `memmove`
    /// allows that.
    pub fn byte_copy(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (depth, has_pointers) = (self.objects.depth, self.dice.chance(60));
        let target = self.place(|it| {
            has_pointers && is_plain(it) && it.ty.leads_to_data() && it.ty.array().is_none()
        });
        let target = target.or_else(|| {
            self.place(|it| is_plain_integer(it) || is_plain(it) && it.ty.record().is_some())
        })?;
        let (to, size) = (target.clone().address(depth), target.clone().size());
        if !self.context.is_open && self.dice.chance(50) {
            let copy = self.local(target.ty.pointer().map(|_| "p"), target.ty.clone());
            let (copy, declaration) = self.declare(copy, None);
            return Some(vec![
                declaration,
                call("memcpy", vec![Expr::from(&copy).address(depth), to, size]).into(),
            ]);
        }
        let from = self.place(|it| it.has_address() && *it.ty == target.ty)?.address(depth);
        Some(vec![match (target.ty.basic(), self.dice.within(0..=2)) {
            (Some(_), 0) => call("memset", vec![to, self.operand(Basic::INT, 0), size]).into(),
            (Some(_), 1) => target
                .assign(call("memcmp", vec![to, from, size]).binary(Eq, Expr::number(0)))
                .into(),
            _ => call("memmove", vec![to, from, size]).into(),
        }])
    }

    /// The integer is kept out of the table, since its value is another in each real run.
    pub fn round_trip(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (target, depth) = (self.place(is_plain_integer)?, self.objects.depth);
        let word =
            Type::from(Basic::named("unsigned long")?).known_as("uintptr_t", Some("stdint.h"));
        let (number, pointer) =
            (Rc::new(self.local(Some("address"), word.clone())), target.address(depth));
        let back = Expr::from(&number).cast(pointer.ty.clone()).dereferenced();
        Some(vec![Stmt::declare(&number, Some(pointer.cast(word))), self.update_of(back)?.into()])
    }

    /// A store that the sanitizers see to be wrong, in some runs.
    pub fn memory_fault(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (ty, depth, value) = (self.some_type(), self.objects.depth, Expr::number(1));
        let pointer =
            Rc::new(Object::new(self.name(Some("p")), ty.clone().behind(depth).into(), depth));
        let (it, test) = (Expr::from(&pointer), self.unlikely());
        let late = Stmt::when(test.clone(), it.clone().dereferenced().assign(value.clone()));
        let block =
            Stmt::declare(&pointer, Some(call("malloc", vec![it.clone().dereferenced().size()])));
        let freed = Stmt::from(call("free", vec![it.clone()]));
        Some(match self.dice.within(0..=4) {
            0 => vec![block, freed, late],
            1 => vec![block, freed.clone(), Stmt::when(test, freed)],
            2 => vec![block, Stmt::when(test, it.index(value.clone()).assign(value)), freed],
            3 => {
                let inner = Rc::new(self.local(None, ty));
                let taken = it.assign(Expr::from(&inner).address(depth));
                let block =
                    Stmt::Block(vec![Stmt::declare(&inner, Some(Expr::number(0))), taken.into()]);
                vec![Stmt::declare(&pointer, None), block, late]
            }
            _ => {
                let is_flat = |ty: &Type| {
                    ty.table().is_some_and(|(it, _)| it.basic().is_some() && !it.is_const)
                };
                let array = self.place(|it| it.hops == 0 && it.is_writable && is_flat(it.ty))?;
                let index = self.index_below(array.ty.table()?.1 + 1);
                vec![Stmt::when(test, array.index(index).assign(value))]
            }
        })
    }
}
