//! The parts of arrays, structs and unions: their values at the start, and the ways to them.
//!
//! A few parts of each aggregate are entered in the table of objects. All other forms then use them as they use variables.

use std::rc::Rc;

use super::builder::Builder;
use super::construct::Construct::*;
use super::objects::Part;
use super::record::declaration_of;
use super::tree::{Expr, Kind, Object, Stmt};
use super::types::{Basic, Length, STATIC, Type};
use crate::syntax::BinaryOp::Rem;
use crate::syntax::BitOp::And;

impl Builder<'_, '_> {
    /// What an object of any type starts as. It has no effects, since C does not order those of a list.
    pub fn initializer(&mut self, ty: &Type, is_constant: bool) -> Option<Expr> {
        if let Some(basic) = ty.basic() {
            return Some(if is_constant { self.constant(basic) } else { self.operand(basic, 1) });
        }
        if let Some(pointer) = ty.pointer() {
            return if is_constant {
                self.constant_pointer(pointer)
            } else {
                self.pointer_value(pointer, 0)
            };
        }
        let parts = match (ty.record(), ty.table()) {
            (Some(record), _) => {
                let members =
                    record.members.iter().take(if record.is_union { 1 } else { usize::MAX });
                Vec::from_iter(members.map(|it| (format!(".{}", it.name), &it.ty)))
            }
            (_, table) => {
                table.map(|(it, length)| (0..length).map(|n| (format!("[{n}]"), it)).collect())?
            }
        };
        // What is left out is zero, which a pointer may not be.
        let (may_skip, mut is_designated) =
            (!ty.leads_to_data() && self.dice.chance(35), self.dice.chance(15));
        let mut values = Vec::new();
        for (designator, part) in parts {
            if may_skip && !values.is_empty() && self.dice.chance(40) {
                is_designated = true;
                continue;
            }
            values.push((
                if is_designated { designator } else { String::new() },
                self.initializer(part, is_constant)?,
            ));
        }
        Some(Expr::new(Kind::List(values), ty.clone()))
    }

    /// Declares an aggregate with an initializer. At file scope, or if it is `static`, that is constant.
    pub fn aggregate(&mut self, stem: &str, ty: Type) -> Option<(Rc<Object>, Stmt)> {
        let is_global = self.objects.depth == STATIC;
        let is_static = !is_global && !ty.leads_to_data() && self.may_act() && self.dice.chance(10);
        let value = self.initializer(&ty, is_global || is_static)?;
        let is_implied = is_global && !ty.leads_to_data() && self.dice.chance(25);
        let object = match is_static {
            true => {
                Object { specifiers: "static", ..Object::new(self.name(Some(stem)), ty, STATIC) }
            }
            false => self.local(Some(stem), ty),
        };
        Some(self.declare(object, (!is_implied).then_some(value)))
    }

    /// An index below a length. If it is not constant, it mentions a plain variable and no other.
    pub fn index_below(&mut self, length: usize) -> Expr {
        let is_wanted = self.objects.depth > STATIC && length > 1 && self.dice.chance(55);
        let variable = self.place(|it| is_wanted && it.is_integer() && it.hops == 0 && it.varies);
        match variable {
            Some(it) if length.is_power_of_two() => it.binary(And, Expr::number(length as i64 - 1)),
            Some(it) => {
                let unsigned = Basic::named("unsigned").expect("it is in the table");
                it.cast(unsigned).binary(Rem, Expr::number(length as i64))
            }
            None => Expr::number(self.dice.within(0..=length - 1) as i64),
        }
    }

    /// An element or a member. A bit-field is given as its value, since much cannot be done with one.
    fn step_into(&mut self, whole: &Part) -> Option<Part> {
        let (expr, ty) = (whole.expr.clone(), &whole.expr.ty);
        if let Some(record) = ty.record() {
            let member = self.dice.pick(&record.members)?;
            let expr = expr.member(&member.name, &member.ty);
            // A pointer to a member of a union could break the aliasing rule, and one to a packed member be misaligned.
            let has_address = whole.has_address && !record.is_union && !record.is_packed;
            return Some(match member.width {
                Some(_) => Part {
                    expr: expr.cast(Basic::INT),
                    is_writable: false,
                    has_address: false,
                    ..*whole
                },
                None => Part { expr, has_address, ..*whole },
            });
        }
        Some(match ty.array()?.length {
            Length::Fixed(length) => Part { expr: expr.index(self.index_below(length)), ..*whole },
            Length::Terminated(length) => {
                Part { expr: expr.index(self.index_below(length)), is_writable: false, ..*whole }
            }
            Length::Variable(_) => Part { expr: expr.index(Expr::number(0)), ..*whole },
        })
    }

    /// Some scalar within a place, or the place itself.
    pub fn scalar_in(&mut self, mut part: Part) -> Part {
        while let Some(inner) = self.step_into(&part) {
            part = inner;
        }
        part
    }

    pub fn add_parts(&mut self, root: &Rc<Object>, whole: &Part) {
        for nth in 0..self.dice.within(2..=3) {
            let Some(part) = self.step_into(whole) else { return };
            // An aggregate within it is there for the forms that want one.
            if nth == 0
                && (part.expr.ty.table().is_some() || part.expr.ty.record().is_some())
                && part.has_address
            {
                self.objects.add_part(root, part.clone());
            }
            let scalar = self.scalar_in(part);
            self.objects.add_part(root, scalar);
        }
    }

    /// Enters parts of an object that has just been declared, or of the struct that it points to.
    pub fn add_parts_of(&mut self, object: &Rc<Object>) {
        let pointer =
            object.ty.pointer().filter(|it| it.target.record().is_some() && !it.may_be_null);
        let (expr, lifetime) = match pointer {
            Some(pointer) => (Expr::from(object).dereferenced(), pointer.lifetime),
            None if object.ty.array().is_some() || object.ty.record().is_some() => {
                (object.into(), object.lifetime)
            }
            None => return,
        };
        self.add_parts(object, &Part { expr, lifetime, is_writable: true, has_address: true });
    }

    /// Assigns to any integer in an aggregate.
    pub fn store_in_part(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (_, whole) = self
            .whole(|it| it.is_writable && (it.ty.table().is_some() || it.ty.record().is_some()))?;
        let part = self.scalar_in(whole);
        self.store_in(part).map(|it| vec![it])
    }

    pub fn store_in(&mut self, part: Part) -> Option<Stmt> {
        (part.is_writable && !part.expr.ty.is_const).then_some(())?;
        match part.expr.ty.basic() {
            Some(_) if self.dice.chance(30) => self.update_of(part.expr).map(Stmt::from),
            Some(basic) => Some(part.expr.assign(self.value(basic)).into()),
            None => self.repointing(part.expr)?.pop(),
        }
    }

    /// The structs that all functions may use, and the aggregates among the globals.
    pub fn records_and_tables(&mut self) -> Vec<Stmt> {
        let mut all = Vec::new();
        for _ in 0..if self.takes(Structs, 100) { self.dice.within(1..=2) } else { 0 } {
            let record = self.record_type(STATIC);
            all.push(declaration_of(&record));
            self.records.push(record.clone());
            all.extend(
                self.dice.chance(30).then(|| self.aggregate("s", record)).flatten().map(|it| it.1),
            );
        }
        all.extend(self.takes(Arrays, 45).then(|| self.array(0)).into_iter().flatten().flatten());
        all
    }
}
