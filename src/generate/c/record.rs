//! Structs, bit-fields and unions.

use super::builder::Builder;
use super::construct::Construct::*;
use super::tree::{Declaration, Expr, Kind, Stmt};
use super::types::{Basic, Length, Lifetime, Member, Record, Type};
use crate::syntax::BinaryOp::Add;

fn named(name: &str) -> Type {
    Basic::named(name).expect("it is in the table").into()
}

pub fn declaration_of(ty: &Type) -> Stmt {
    Stmt::Declare(Declaration::Record(ty.record().expect("it is a record").clone()))
}

impl Builder<'_, '_> {
    fn member(&mut self, ty: Type) -> Member {
        Member { name: self.name(Some("m")), ty, width: None }
    }

    /// A struct whose pointers lead to what lives so long.
    pub fn record_type(&mut self, lifetime: Lifetime) -> Type {
        let mut members = Vec::new();
        for _ in 0..self.dice.within(2..=4) {
            if self.takes(BitFields, 55) {
                let (ty, width) =
                    (named(self.one(&["unsigned", "int"])), self.one(&[1, 2, 3, 5, 8, 13, 31]));
                members.push(Member { width: Some(width), ..self.member(ty) });
                continue;
            }
            let other = match self.dice.within(0..=7) {
                0 => Some(self.some_type().repeated(Length::Fixed(self.dice.within(2..=3)))),
                1 => self.dice.pick(&self.records).cloned(),
                2 | 3 => self.pointer_type(lifetime).map(Type::from),
                _ => None,
            };
            let ty = other.unwrap_or_else(|| self.some_type());
            members.push(self.member(ty));
        }
        let is_packed = self.takes(Attributes, 40);
        Record { tag: self.name(Some("item")), is_union: false, is_packed, members }.into()
    }

    /// Only a type of its own can point to locals.
    pub fn structure(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let shared = self.dice.pick(&self.records).filter(|_| self.dice.chance(70)).cloned();
        let ty = shared.clone().unwrap_or_else(|| self.record_type(self.objects.depth));
        let mut all = Vec::from_iter(shared.is_none().then(|| declaration_of(&ty)));
        let (object, declaration) = self.aggregate("s", ty.clone())?;
        all.push(declaration);
        if self.dice.chance(35) {
            let copy = self.local(Some("s"), ty);
            all.push(self.declare(copy, Some((&object).into())).1);
        }
        Some(all)
    }

    /// A struct that is there, or a compound literal.
    pub fn record_value(&mut self, ty: &Type) -> Option<Expr> {
        let known = self.place(|it| it.ty.kind == ty.kind).filter(|_| self.dice.chance(70));
        known.or_else(|| {
            Some(Expr::new(Kind::CompoundLiteral(self.initializer(ty, false)?), ty.unqualified()))
        })
    }

    pub fn copy_of_record(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let target = self.place(|it| it.is_writable && it.ty.record().is_some())?;
        Some(vec![target.clone().assign(self.record_value(&target.ty)?).into()])
    }

    pub fn record_pointer(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let target =
            self.place(|it| it.is_writable && it.has_address() && it.ty.record().is_some())?;
        let pointer = self.local(Some("p"), target.ty.clone().behind(self.objects.depth).into());
        Some(vec![self.declare(pointer, Some(target.address(self.objects.depth))).1])
    }

    pub fn store_in_bit_field(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let fields = |ty: &Type| {
            ty.record().is_some_and(|it| it.members.iter().any(|it| it.width.is_some()))
        };
        let whole = self.place(|it| it.is_writable && fields(it.ty))?;
        let members =
            Vec::from_iter(whole.ty.record()?.members.iter().filter(|it| it.width.is_some()));
        // It is narrower than an `int`, and so is promoted to one.
        let field = whole.clone().member(&self.dice.pick(&members)?.name, &Basic::INT.into());
        let effect = match self.dice.within(0..=3) {
            0 => self.update_of(field)?,
            1 => field.increment(Add, self.dice.chance(50)),
            _ => field.assign(self.value(Basic::INT)),
        };
        let copy = (!self.context.is_open && self.dice.chance(30))
            .then(|| self.local(None, Basic::INT.into()));
        Some(vec![copy.map_or(effect.clone().into(), |it| self.declare(it, Some(effect)).1)])
    }

    /// Of integers, where the first member has all the bytes, or of pointers of one type.
    pub fn union(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let pointer = self.dice.chance(40).then(|| self.pointer_type(self.objects.depth)).flatten();
        let types = match &pointer {
            Some(pointer) => vec![pointer.clone().into(); 2],
            None => {
                let (first, size) = self.one(&[("int", 4), ("unsigned", 4), ("unsigned long", 8)]);
                let (part, each) =
                    self.one(&[("unsigned char", 1), ("signed char", 1), ("short", 2)]);
                let other = named(self.one(&["signed char", "unsigned short", "int"]));
                vec![named(first), named(part).repeated(Length::Fixed(size / each)), other]
            }
        };
        let members = types.into_iter().map(|it| self.member(it)).collect();
        let ty = Type::from(Record {
            tag: self.name(Some("cell")),
            is_union: true,
            is_packed: false,
            members,
        });
        let (object, declaration) = self.aggregate("u", ty.clone())?;
        let mut all = vec![declaration_of(&ty), declaration];
        if let (Some(pointer), Some(last)) = (pointer, ty.record()?.members.last()) {
            let copy = self.local(Some("p"), pointer.into());
            all.push(self.declare(copy, Some(Expr::from(&object).member(&last.name, &last.ty))).1);
        }
        Some(all)
    }
}
