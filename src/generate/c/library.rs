//! Calls of functions that have no body. Those of the library are drawn from the reader's own table of models.

use std::rc::Rc;

use super::builder::Builder;
use super::construct::Construct::*;
use super::tree::{Expr, Kind, Object, Stmt};
use super::types::{self, Basic, Pointer, STATIC, Signature, Type};
use crate::syntax::BinaryOp::{Add, Ne};
use crate::syntax::BitOp::And;
use crate::syntax::c::library::{self, Entry, Model, Operation, Spelt};
use crate::syntax::c::tree::Otherwise;
use crate::syntax::c::types::{DataModel, Rank};

/// What a model is used for.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Computing,
    Classifying,
    Reading,
    Idling,
    Printing,
    Strings,
    Checking(Otherwise),
    Stopping(Otherwise),
    /// It has a form of its own, which names it.
    Particular,
}

fn use_of(model: Model) -> Use {
    use Model::*;
    use Operation::{Alloca, Calloc, Free, Malloc, Realloc};
    match model {
        Abs | SwapBytes | Memory(Operation::Count(_)) => Use::Computing,
        Class(_) | IsAscii | ToAscii | ToLower | ToUpper => Use::Classifying,
        Input { .. } | GetCharacter | Time => Use::Reading,
        NoEffect => Use::Idling,
        Printf | Fprintf | Puts | Fputs | Putchar | Fputc | Flush => Use::Printing,
        Check(otherwise) => Use::Checking(otherwise),
        Stop(otherwise) => Use::Stopping(otherwise),
        Memory(Malloc | Calloc | Realloc | Free | Alloca) => Use::Particular,
        Memory(_) | Sprintf | Snprintf => Use::Strings,
        Nondet | Scan | ErrnoLocation | FirstArgument => Use::Particular,
    }
}

/// People compile generated programs, and `sync` would flush their disks. The rest are glibc's own spellings.
fn is_written(name: &str) -> bool {
    name != "sync" && !name.starts_with("__bswap")
}

pub fn void() -> Type {
    types::Kind::Void.into()
}

fn basic(ty: Spelt) -> Option<&'static Basic> {
    Basic::named(ty.text(DataModel::Lp64))
}

/// A call of a function that has a model.
pub fn call(name: &'static str, args: Vec<Expr>) -> Expr {
    let result = library::entry_for(name).and_then(|it| basic(it.result));
    Expr::new(Kind::Library(name, library::header(name)), void())
        .call(args, result.map_or(void(), Type::from))
}

/// A function of another file, with so many parameters of type `int`.
pub fn bodiless(name: &str, result: Type, params: usize) -> Object {
    let params = vec![Basic::INT.into(); params];
    let signature = Signature { result, params, has_effects: true, recurses: false, family: 0 };
    Object { specifiers: "extern", ..Object::new(name.into(), signature.into(), STATIC) }
}

/// A call of such a function.
pub fn external(function: Object, args: Vec<Expr>) -> Expr {
    let result = function.ty.signature().map_or(void(), |it| it.result.clone());
    Expr::from(&Rc::new(function)).call(args, result)
}

fn stream(name: &'static str) -> Expr {
    Expr::new(Kind::Library(name, Some("stdio.h")), void())
}

/// The letters that say how wide an argument is.
fn length(ty: &Basic) -> &'static str {
    match ty.rank {
        Rank::PlainChar | Rank::Char => "hh",
        Rank::Short => "h",
        Rank::Bool | Rank::Int => "",
        Rank::Long => "l",
        Rank::LongLong => "ll",
    }
}

fn conversion(ty: &Basic) -> String {
    format!("%{}{}", length(ty), if ty.int.is_signed() { 'd' } else { 'u' })
}

impl Builder<'_, '_> {
    pub fn modelled(&mut self, wanted: Use) -> Option<(&'static str, &'static Entry)> {
        let entries = Vec::from_iter(library::TABLE.iter().filter(|it| use_of(it.model) == wanted));
        let entry = *self.dice.pick(&entries)?;
        let names = Vec::from_iter(
            entry.names().filter(|it| is_written(it) && !self.namesakes.contains(it)),
        );
        Some((self.dice.pick(&names)?, entry))
    }

    pub fn computed(&mut self, depth: usize) -> Option<Expr> {
        let (name, entry) = self.modelled(Use::Computing)?;
        Some(match entry.model {
            Model::Memory(_) => {
                let text =
                    Expr::text(self.one(&["", "7", "-12", " +300 apples", "2147483647", "x1"]));
                call(name, vec![text]).binary(And, self.expr(depth))
            }

            _ => call(name, vec![self.expr(depth)]),
        })
    }

    /// C says only whether a test of a class is 0.
    pub fn of_character(&mut self, depth: usize) -> Option<Expr> {
        let (name, entry) = self.modelled(Use::Classifying)?;
        let result = call(name, vec![self.expr(depth).cast(Basic::named("unsigned char")?)]);
        let is_test = matches!(entry.model, Model::Class(_) | Model::IsAscii);
        Some(if is_test { result.binary(Ne, Expr::number(0)) } else { result })
    }

    /// `__builtin_expect(test, 1)`
    pub fn expected(&mut self, depth: usize) -> Option<Expr> {
        let (test, truth) = (self.test(depth.saturating_sub(1)), self.dice.within(0..=1));
        Some(call("__builtin_expect", vec![test, Expr::number(truth as i64)]))
    }

    pub fn library_input(&mut self) -> Option<Expr> {
        let (name, entry) = self.modelled(Use::Reading)?;
        let args = match entry.model {
            Model::GetCharacter => vec![stream("stdin")],
            Model::Time => {
                self.generator.pointers.then_some(())?;
                vec![self.null(&Pointer { target: void(), lifetime: 0, may_be_null: true })]
            }
            // A descriptor that no program has open, or a mask.
            _ => vec![Expr::number(63); entry.params.len()],
        };
        Some(call(name, args))
    }

    /// One that has a result is a wait, and is for no time.
    pub fn idle_call(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (name, entry) = self.modelled(Use::Idling)?;
        let waits = basic(entry.result).is_some();
        let args = entry.params.iter().map(|_| if waits { Expr::number(0) } else { self.expr(1) });
        let call = call(name, args.collect());
        Some(vec![match self.place(|it| waits && it.is_target()) {
            Some(target) => target.assign(call).into(),
            None => call.into(),
        }])
    }

    /// `errno = x;`, `x = errno;`, `scanf("%d", &x);` or `time(&x);`
    pub fn library_write(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let errno = Expr::new(Kind::Library("errno", Some("errno.h")), Basic::INT);
        let is_addressed = self.generator.pointers && self.dice.chance(60);
        let target = self.place(|it| it.is_target() && !it.ty.is_volatile && it.has_address())?;
        let (ty, address) = (target.basic(), target.clone().address(self.objects.depth));
        Some(match ty.name {
            "long" if is_addressed && !self.namesakes.contains(&"time") => {
                vec![call("time", vec![address]).into()]
            }
            name if is_addressed && name != "_Bool" => {
                vec![call("scanf", vec![Expr::text(conversion(ty)), address]).into()]
            }
            // A real library may set it at any call.
            _ => vec![errno.clone().assign(self.expr(1)).into(), target.assign(errno).into()],
        })
    }

    /// Prints the newest integers.
    pub fn print(&mut self, most: usize) -> Stmt {
        let places = Vec::from_iter(self.objects.places().filter(|it| it.is_integer()));
        let shown =
            Vec::from_iter(places[places.len().saturating_sub(most)..].iter().map(|it| it.expr()));
        let format =
            Vec::from_iter(shown.iter().map(|it| conversion(it.basic().promoted()))).join(" ");
        call("printf", [vec![Expr::text(format + "\n")], shown].concat()).into()
    }

    pub fn output(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let ((name, entry), value) = (self.modelled(Use::Printing)?, self.expr(1));
        let (out, word) =
            (stream(self.one(&["stdout", "stderr"])), Expr::text(self.one(&["", "ok", "50%"])));
        let letter =
            Expr::number(b'a'.into()).binary(Add, value.clone().binary(And, Expr::number(15)));
        let (flags, base) =
            (self.one(&["", "4", "-6", "08", ".3"]), self.one(&["d", "i", "u", "x", "X", "o"]));
        let format = Expr::text(format!("%s %{flags}{}{base}%c\n", length(value.basic())));
        let formatted = vec![format, word.clone(), value, letter.clone().cast(Basic::INT)];
        let args = match entry.model {
            Model::Printf => formatted,
            Model::Fprintf => [vec![out], formatted].concat(),
            Model::Puts => vec![word],
            Model::Fputs => vec![word, out],
            Model::Putchar => vec![letter],
            Model::Fputc => vec![letter, out],
            _ => vec![out],
        };
        Some(vec![call(name, args).into()])
    }

    /// Mostly one that holds: the test of the enclosing `if` again, or that something unlikely is not so.
    pub fn assertion(&mut self, _: usize) -> Option<Vec<Stmt>> {
        if self.dice.chance(30) {
            return self.stop(Otherwise::Fails);
        }
        let test = self
            .recent
            .guard
            .clone()
            .filter(|_| self.dice.chance(70))
            .unwrap_or_else(|| self.likely());
        Some(vec![self.check(Otherwise::Fails, test)])
    }

    pub fn assumption(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let test = if self.dice.chance(25) { self.test(0) } else { self.likely() };
        Some(vec![self.assume(test)])
    }

    fn likely(&mut self) -> Expr {
        let unlikely = self.unlikely();
        self.negation(unlikely)
    }

    pub fn assume(&mut self, test: Expr) -> Stmt {
        self.check(Otherwise::IsDiscarded, test)
    }

    fn check(&mut self, otherwise: Otherwise, test: Expr) -> Stmt {
        match self.modelled(Use::Checking(otherwise)).expect("there is a model of each check") {
            (name, _) if library::header(name).is_some() => call(name, vec![test]),
            (name, _) => external(bodiless(name, void(), 1), vec![test]),
        }
        .into()
    }

    pub fn exit(&mut self, _: usize) -> Option<Vec<Stmt>> {
        if self.takes(Bodiless, 35) || self.takes(C11, 35) {
            let trailer = "__attribute__((noreturn))";
            let function = match self.takes(C11, 100) {
                true => {
                    Object { specifiers: "extern _Noreturn", ..bodiless("bail_out", void(), 0) }
                }
                false => Object { trailer, ..bodiless("give_up", void(), 0) },
            };
            let call = external(function, Vec::new());
            return Some(vec![Stmt::when(self.unlikely(), call)]);
        }
        let is_undefined = self.dice.chance(10);
        self.stop(if is_undefined { Otherwise::IsUnreachable } else { Otherwise::Ends })
    }

    /// A call that never returns, under a test.
    fn stop(&mut self, otherwise: Otherwise) -> Option<Vec<Stmt>> {
        let (name, entry) = self.modelled(Use::Stopping(otherwise))?;
        let args = entry.params.iter().map(|&it| match basic(it) {
            Some(_) => Expr::number(self.dice.within(0..=1) as i64),
            None => Expr::text("main"),
        });
        let args = args.collect();
        let call = match library::prototype(name, DataModel::Lp64).is_some()
            || name.starts_with("__builtin_")
        {
            true => call(name, args),
            false => external(bodiless(name, void(), 0), args),
        };
        Some(vec![Stmt::when(self.unlikely(), call)])
    }

    pub fn bodiless_statement(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let args = Vec::from_iter((0..self.dice.within(0..=2)).map(|_| self.expr(1)));
        Some(vec![
            external(
                bodiless(["tick", "log_one", "log_two"][args.len()], void(), args.len()),
                args,
            )
            .into(),
        ])
    }
}
