//! Strings, and the calls of `<string.h>`. No call writes the last byte of a buffer, unless with a terminator.

use std::rc::Rc;

use super::builder::Builder;
use super::library::{Use, call};
use super::tree::{Expr, Stmt};
use super::types::{Basic, Length, Type};
use crate::syntax::BinaryOp::{Add, Eq, Gt, Lt};
use crate::syntax::BitOp::And;
use crate::syntax::c::library::{Entry, Model, Operation, Spelt};

const CAPACITY: usize = 16;
const WORDS: [&str; 8] = ["", "a", "ab", "b;a", "a,b;c", "abcab", " 42x", "-7"];

impl Builder<'_, '_> {
    pub fn string_call(&mut self, _: usize) -> Option<Vec<Stmt>> {
        self.namesakes.is_empty().then_some(())?;
        let ty = Type::from(Basic::named("char")?).repeated(Length::Terminated(CAPACITY));
        let (mut all, known) = (Vec::new(), self.place(|it| *it.ty == ty));
        let text = known.unwrap_or_else(|| {
            let (object, value) = (self.local(Some("text"), ty), self.word());
            let (object, declaration) = self.declare(object, Some(value));
            all.push(declaration);
            Expr::from(&object)
        });
        if self.dice.chance(30) {
            all.push(text.clone().index(self.index_below(4)).assign(self.character()).into());
        }
        for _ in 0..self.dice.within(1..=2) {
            let (name, entry) = self.modelled(Use::Strings)?;
            all.extend(self.call_on(text.clone(), name, entry)?);
        }
        let measure = call(self.one(&["strlen", "atoi"]), vec![text.clone()]);
        all.extend(
            self.place(|it| it.is_target())
                .filter(|_| self.dice.chance(40))
                .map(|it| it.assign(measure).into()),
        );
        if self.may_act() && self.dice.chance(50) {
            let args = match self.dice.chance(70) {
                true => vec![Expr::text("[%s]\n"), text],
                false => vec![Expr::text("[%4.*s]\n"), Expr::number(2), text],
            };
            all.push(call("printf", args).into());
        }
        Some(all)
    }

    fn word(&mut self) -> Expr {
        Expr::text(self.one(&WORDS))
    }

    /// Mostly one that the words have.
    fn character(&mut self) -> Expr {
        match self.variable().filter(|_| self.dice.chance(50)) {
            Some(it) => Expr::number(b'a'.into())
                .binary(Add, it.binary(And, Expr::number(3)))
                .cast(Basic::INT),
            None => Expr::number(self.one(b"ab;,\0").into()),
        }
    }

    /// Calls a function with a buffer as its first pointer, and keeps what comes of it in an integer.
    fn call_on(&mut self, text: Expr, name: &'static str, entry: &Entry) -> Option<Vec<Stmt>> {
        use Operation::*;
        let (word, limit, depth) = (self.word(), self.index_below(8), self.objects.depth);
        let pointer = Type::from(text.ty.array()?.element.clone().behind(depth));
        let [found, rest] =
            ["found", "rest"].map(|it| Rc::new(self.local(Some(it), pointer.clone())));
        let (mut all, rest_at) = (Vec::new(), Expr::from(&rest).address(depth));
        let number = self.expr(1).binary(And, Expr::number(255)).cast(Basic::INT);
        let operation = match entry.model {
            Model::Memory(operation) => operation,
            Model::Sprintf => {
                return Some(vec![call(name, vec![text, Expr::text("%d%s"), number, word]).into()]);
            }
            _ => {
                let length = call(name, vec![text, limit, Expr::text("%s%3x"), word, number]);
                return Some(vec![self.place(|it| it.is_target())?.assign(length).into()]);
            }
        };
        // Where a function reads so many bytes, they are there.
        let source =
            if entry.params.contains(&Spelt::Source) { Expr::text("b;ab;cab,") } else { word };
        let mut args = match operation {
            Strsep => vec![rest_at, source],
            Strtok => vec![text.clone(), source, rest_at],
            Strchr { .. } | Strchrnul | Memset | Memchr { .. } => {
                vec![text.clone(), self.character()]
            }
            Memccpy => vec![text.clone(), source, self.character()],
            Memmem => vec![text.clone(), Expr::number(8), source],
            Memmove | Bcopy => vec![text.clone().moved(Add, Expr::number(1)), text.clone()],
            Count(_) | Strnlen | Strdup | Bzero => vec![text.clone()],
            _ => vec![text.clone(), source],
        };
        args.extend((args.len() < entry.params.len()).then_some(limit));
        let (result, it) = (call(name, args), Expr::from(&found));
        all.extend(
            matches!(operation, Strsep | Strtok).then(|| Stmt::declare(&rest, Some(text.clone()))),
        );
        let kept = match (operation, entry.result) {
            (Strcat, _) => {
                let has_room = call("strlen", vec![text]).binary(Lt, Expr::number(8));
                return Some(vec![Stmt::when(has_room, result)]);
            }
            (_, Spelt::Void) => return Some(vec![result.into()]),
            // C says only what the sign is.
            (_, Spelt::Int) => result.binary(self.one(&[Lt, Eq, Gt]), Expr::number(0)),
            (_, Spelt::Size) => result,
            _ => {
                all.push(Stmt::declare(&found, Some(result)));
                match operation {
                    Strdup => it.clone().dereferenced(),
                    _ => it.clone().choose(it.clone().distance(text), Expr::number(-1)),
                }
            }
        };
        all.push(self.place(|it| it.is_target())?.assign(kept).into());
        all.extend((operation == Strdup).then(|| call("free", vec![it]).into()));
        Some(all)
    }
}
