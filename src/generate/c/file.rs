//! What stands at file scope: types, constants and globals, and then the functions.

use std::rc::Rc;

use super::builder::Builder;
use super::construct::Construct::*;
use super::tree::{Declaration, Expr, File, Item, Kind, Notation, Object};
use super::types::{Basic, Pointer, STATIC, Type};
use crate::int::Int;

/// Names that a program may use for its own static functions, as long as it does not include their headers.
const NAMESAKES: [&str; 16] = [
    "abs", "labs", "rand", "atoi", "isdigit", "isalpha", "toupper", "strlen", "ffs", "index",
    "round", "floor", "sqrt", "pow", "sleep", "time",
];

impl Builder<'_, '_> {
    pub fn file(&mut self) -> File {
        let (size, mut items) = (self.style.size, self.types_and_constants());
        (0..self.dice.weighted(&[(5, 0), (2, 1), (1, 2)])).for_each(|_| items.push(self.global()));
        items.extend(
            self.takes(GlobalPointers, 90).then(|| self.global_pointer()).into_iter().flatten(),
        );
        items.extend(self.records_and_tables().into_iter().map(Item::from));
        items.extend(self.allocation_wrapper().map(Item::Definition));
        let (share, mut left) = (size / (self.style.functions + 2), self.style.functions);
        // A namesake is chosen before any body is written, since that might call the library's function.
        if self.takes(Namesakes, 100) {
            self.namesakes = vec![self.one(&NAMESAKES)];
        }
        let mut names = self.namesakes.clone();
        while left > 0 {
            let has_twin =
                left > 1 && (self.takes(ChangingCallees, 80) || self.takes(MutualRecursion, 60));
            let names = (0..1 + usize::from(has_twin))
                .map(|_| names.pop().map_or_else(|| self.name(Some("f")), String::from));
            let names = Vec::from_iter(names);
            let family = left;
            left -= names.len();
            items.extend(self.functions(names, family, share.max(1)));
        }
        items.push(Item::Definition(self.main(size - share * self.style.functions)));
        File { items, has_prototypes: !self.namesakes.is_empty() || self.takes(Prototypes, 100) }
    }

    fn types_and_constants(&mut self) -> Vec<Item> {
        let mut items =
            Vec::from_iter(self.takes(Enums, 100).then(|| self.enumeration()).flatten());
        if self.takes(Typedefs, 100) {
            (0..self.dice.within(1..=2)).for_each(|_| items.extend(self.typedef()));
        }
        if self.takes(Macros, 100) {
            let (name, ty) = (Rc::<str>::from(self.name(Some("LIMIT"))), self.some_basic());
            let value = self.constant(ty);
            let named =
                value.value().map(|n| Kind::Constant(n.clone(), Notation::Named(name.clone())));
            self.named_constants.extend(named.map(|it| Expr::new(it, value.ty.clone())));
            items.push(Item::Macro(name, value));
        }
        items
    }

    /// A program has only one, since two would not be compatible with each other.
    fn enumeration(&mut self) -> Option<Item> {
        let (tag, is_packed) =
            (Rc::<str>::from(self.name(Some("mode"))), self.takes(Attributes, 40));
        let (mut next, mut constants, mut is_signed) = (0, Vec::new(), false);
        for _ in 0..self.dice.within(2..=4) {
            let (name, stated) = (Rc::<str>::from(self.name(Some("E"))), self.dice.chance(35));
            let value = if stated { self.dice.signed(20) } else { next };
            let constant = Kind::Constant(Int::from(value), Notation::Named(name.clone()));
            self.named_constants.push(Expr::new(constant, Basic::INT));
            constants.push((name, stated.then(|| Expr::number(value))));
            (next, is_signed) = (value + 1, is_signed || value < 0);
        }
        let names = if is_packed { ["unsigned char", "signed char"] } else { ["unsigned", "int"] };
        let ty = Type { is_enum: true, ..Basic::named(names[usize::from(is_signed)])?.into() };
        self.types.push((8, ty.known_as(format!("enum {tag}"), None)));
        let attribute = if is_packed { "__attribute__((packed))" } else { "" };
        Some(Item::Declaration(Declaration::Enum(tag, attribute, constants)))
    }

    /// Gives a type another name: the program's own, or one from a header.
    fn typedef(&mut self) -> Option<Item> {
        let ty = self.some_type();
        let (basic, int) = ty.basic().map(|it| (it, it.int))?;
        if basic.construct == Core && self.dice.chance(50) {
            let (name, header) = match int.bits() {
                1 => ("bool".into(), "stdbool.h"),
                64 if !int.is_signed() && self.dice.chance(50) => ("size_t".into(), "stddef.h"),
                bits => {
                    (format!("{}int{bits}_t", if int.is_signed() { "" } else { "u" }), "stdint.h")
                }
            };
            self.types.push((8, ty.known_as(name, Some(header))));
            return None;
        }
        let name = Rc::<str>::from(self.name(Some("word")));
        let (ty, meant, trailer) = match basic == Basic::INT && self.takes(Attributes, 80) {
            // Compilers differ on what a mode makes of an enum.
            true => (Basic::INT.into(), Basic::named("short")?.into(), "__attribute__((mode(HI)))"),
            false => (ty.clone(), ty, ""),
        };
        self.types.push((8, meant.known_as(name.clone(), None)));
        Some(Item::Declaration(Declaration::Typedef(name, ty, trailer)))
    }

    fn global(&mut self) -> Item {
        let ty = self.qualified_type();
        let value =
            ty.basic().filter(|_| ty.is_const || self.dice.chance(70)).map(|it| self.constant(it));
        let specifiers = match () {
            () if self.takes(C11, 30) => "_Thread_local",
            () if self.takes(Declarators, 50) => "static",
            () => "",
        };
        let object = Object { specifiers, ..self.local(Some("g"), ty) };
        Item::from(self.declare(object, value).1)
    }

    fn global_pointer(&mut self) -> Vec<Item> {
        let (mut items, mut all) = (vec![self.global()], Vec::new());
        for _ in 0..self.dice.within(1..=2) {
            let Some(pointer) = self.pointer_type(STATIC) else { continue };
            all.extend(self.static_pointer(pointer, "p"));
        }
        items.extend(all);
        items
    }

    pub fn static_pointer(&mut self, pointer: Pointer, stem: &str) -> Option<Item> {
        let is_implied = pointer.may_be_null && self.dice.chance(30);
        let value = if is_implied { None } else { Some(self.constant_pointer(&pointer)?) };
        let object = self.local(Some(stem), pointer.into());
        Some(Item::from(self.declare(object, value).1))
    }
}
