//! The models of `<string.h>` and of the heap.
//!
//! Each is an expression in which every read of memory is a load and every write an assignment. So analyses need know
//! nothing of the library, and each access is checked like any other.

use super::{Built, Parser};
use crate::syntax::c::format::Format;
use crate::syntax::c::library::Operation;
use crate::syntax::c::outside;
use crate::syntax::c::tree::{
    ARGUMENT, Count, Expr, Kind, Memory, Otherwise, Routine, Storage, Var,
};
use crate::syntax::c::types::{Length, Rank, Type};
use crate::syntax::operator::Connective;
use crate::syntax::source::Span;

/// Builds the expression for one call.
struct Shim<'p, 'a> {
    parser: &'p mut Parser<'a>,
    span: Span,
    result: Type,
    /// The values that are bound: the arguments, and what has been worked out from them.
    bound: Vec<Expr>,
}

impl<'a> Parser<'a> {
    /// Evaluates the arguments, and then what `body` makes of them, converted to a type.
    fn shim(
        &mut self,
        mut args: Vec<Expr>,
        ty: Type,
        span: Span,
        body: impl FnOnce(&mut Shim<'_, 'a>) -> Built<Expr>,
    ) -> Built<Expr> {
        let bound = (0..).zip(&args).map(|(nth, it)| Expr::new(Kind::Bound(nth), it.ty, span));
        let body = body(&mut Shim { bound: bound.collect(), parser: self, span, result: ty })?;
        args.push(if ty == Type::Void { body } else { self.coerce(body, ty)? });
        Ok(Expr::new(Kind::Let(args), ty, span))
    }

    pub(super) fn memory_model(
        &mut self,
        name: &str,
        operation: Operation,
        args: Vec<Expr>,
        ty: Type,
        span: Span,
    ) -> Built<Expr> {
        use Operation::*;
        match operation {
            Malloc | Calloc | Realloc | Strdup => self.notes.assume(format!("`{name}` succeeds")),
            Strcmp | Memcmp => self.notes.assume(format!("`{name}` gives only -1, 0 or 1")),
            _ => {}
        }
        self.shim(args, ty, span, |shim| shim.model(operation))
    }

    /// The characters of a string with its terminator, or at most so many.
    pub(super) fn string_at(&mut self, pointer: &Expr, most: Option<Expr>) -> Expr {
        let shim = Shim { span: pointer.span, parser: self, bound: Vec::new(), result: Type::Void };
        shim.string(pointer, most.as_ref())
    }

    /// `sprintf`, or with a limit as its second argument `snprintf`.
    pub(super) fn stored_text(
        &mut self,
        args: Vec<Expr>,
        has_limit: bool,
        format: Format,
        values: Vec<Expr>,
        span: Span,
    ) -> Built<Expr> {
        let strings = Vec::from_iter(values.iter().filter(|it| !it.ty.is_integer()).cloned());
        self.shim(args, Type::INT, span, |shim| {
            let (text, to) =
                (shim.bytes_of(Routine::Format(format), values), shim.bound[0].clone());
            shim.with(text, |shim, text| {
                let length = shim.count(Count::Size, [text.clone()]);
                let store = |shim: &mut Shim<'_, '_>, kept: Expr| {
                    let text = shim.bytes_of(Routine::Resize, vec![text, kept.clone()]);
                    let (end, size) = (shim.after(&to, &kept), shim.parser.with(&kept, "+", 1)?);
                    let checks = strings.iter().map(|it| shim.apart_from_scan(&to, &size, it));
                    let mut parts = checks.collect::<Built<Vec<_>>>()?;
                    parts.extend([shim.store(&to, &kept, text), shim.terminate(&end)]);
                    Ok(Expr::new(Kind::Sequence(parts), Type::CHAR, span))
                };
                let stored = if has_limit {
                    let limit = shim.bound[1].clone();
                    let fits = shim.parser.apply(length.clone(), "<", limit.clone())?;
                    let room = shim.parser.with(&limit, "-", 1)?;
                    let kept = shim.parser.conditional(fits, length.clone(), room)?;
                    let stored = shim.with(kept, store)?;
                    shim.parser.conditional(limit, stored, Expr::nothing(span))?
                } else {
                    store(shim, length.clone())?
                };
                Ok(shim.all([stored, length]))
            })
        })
    }

    /// What gives `argv` its value, if the function being read is a `main` that uses it.
    pub(super) fn process_arguments(&mut self, span: Span) -> Built<Option<Expr>> {
        let (function, mut used) = (&self.body.function, Vec::new());
        for expr in function.expressions().filter(|_| function.process_params > 0) {
            expr.walk(&mut |it| {
                if let Kind::Var(Var::Local(local)) | Kind::Address(Var::Local(local)) = it.kind
                    && local < function.process_params
                    && function.locals[local].ty.is_pointer()
                {
                    used.push((local, it.span));
                }
            });
        }
        let Some(&(_, first)) = used.first() else { return Ok(None) };
        let (argc, ty) = (function.locals[0].ty, function.locals[used[0].0].ty);
        if used.iter().any(|it| it.0 != 1) || !argc.is_integer() {
            return Err(outside(first, "a parameter of `main` other than `argc` and `argv`"));
        }
        self.notes.assume("all the arguments in `argv` are one and the same string".into());
        let argc = Expr::new(Kind::Var(Var::Local(0)), argc, span);
        let argc = self.coerce(argc, self.model().word(false))?;
        let array = self.shim(vec![argc], ty, span, |shim| {
            let (argc, length) = (shim.bound[0].clone(), ARGUMENT.len() as u64 + 1);
            let text = shim.parser.out.types.array_of(Type::CHAR.into(), Length::Fixed(length)).ty;
            let what = Memory::Text { bytes: ARGUMENT.into(), is_wide: false };
            let string = shim.allocate(Storage::Static, Expr::memory(what, Vec::new(), text, span));
            let (pointer, count) = (string.ty, shim.parser.with(&argc, "+", 1)?);
            let strings = shim.bytes_of(Routine::Repeat, vec![string, count]);
            let array = shim.allocate(Storage::Static, strings);
            let ty = shim.parser.out.types.pointer_to(pointer);
            shim.with(Expr { ty, ..array }, |shim, array| {
                let last = shim.parser.subscript(array.clone(), argc, span)?;
                let ended = shim.parser.assign(last, Expr::zero(pointer, span))?;
                Ok(shim.all([ended, array]))
            })
        })?;
        Ok(Some(Expr::stored(Var::Local(1), span, array)))
    }
}

impl Shim<'_, '_> {
    fn model(&mut self, operation: Operation) -> Built<Expr> {
        use Operation::*;
        let arg = |nth: usize| self.bound.get(nth).cloned();
        let (second, third, fourth) = (arg(1), arg(2), arg(3));
        let [a, b, c, d] = &[arg(0), second.clone(), third.clone(), fourth]
            .map(|it| it.unwrap_or(Expr::nothing(self.span)));
        Ok(match operation {
            Count(count) => self.count(count, [self.string(a, None)]),
            Strnlen => self.length(a, Some(b)),
            Strcpy { gives_end } => self.with(self.length(b, third.as_ref()), |this, length| {
                let end = this.after(a, &length);
                let copied = match third {
                    None => {
                        this.parser.with(&length, "+", 1).and_then(|it| this.copy(a, b, &it))?
                    }
                    Some(size) => {
                        let copied =
                            this.copy_text(a, &size, &this.string(b, Some(&size)), &length)?;
                        let rest = this.parser.apply(size, "-", length.clone())?;
                        this.all([copied, this.fill(&end, this.character(0), &rest)])
                    }
                };
                Ok(this.all([copied, if gives_end { end } else { a.clone() }]))
            })?,
            Strcat => self.with(self.after(a, &self.length(a, None)), |this, end| {
                this.with(this.length(b, third.as_ref()), |this, length| {
                    let size = this.parser.with(&length, "+", 1)?;
                    let copied =
                        this.copy_text(&end, &size, &this.string(b, third.as_ref()), &length)?;
                    Ok(this.all([copied, this.terminate(&this.after(&end, &length)), a.clone()]))
                })
            })?,
            Strcmp => {
                self.count(self::Count::Order, [a, b].map(|it| self.string(it, third.as_ref())))
            }
            Memcmp => self.count(self::Count::Order, [a, b].map(|it| self.characters(it, c))),
            Strchr { is_last } => {
                let wanted = self.one(b)?;
                self.find(a, self.string(a, None), wanted, is_last)?
            }
            Strchrnul => {
                let wanted = self.one(b)?;
                self.after(a, &self.span_of(a, wanted, false))
            }
            Strstr => {
                let wanted = self.characters(b, &self.length(b, None));
                self.find(a, self.string(a, None), wanted, false)?
            }
            Memchr { is_last } => {
                let (wanted, stop) = (self.one(b)?, self.byte(b)?);
                let among =
                    if is_last { self.characters(a, c) } else { self.scan(a, stop, Some(c)) };
                self.find(a, among, wanted, is_last)?
            }
            Memmem => self.find(a, self.characters(a, b), self.characters(c, d), false)?,
            Strspn { is_among } => self.span_of(a, self.string(b, None), is_among),
            Strpbrk => self.with(self.skipped(a, b, false), |this, end| {
                this.parser.conditional(this.at(&end), end.clone(), Expr::zero(end.ty, this.span))
            })?,
            Strdup => self.with(self.length(a, second.as_ref()), |this, length| {
                let size = this.parser.with(&length, "+", 1)?;
                let text = this.bytes_of(Routine::Resize, vec![this.characters(a, &length), size]);
                this.with(this.allocate(Storage::Heap, text), |this, copy| {
                    Ok(this.all([this.terminate(&this.after(&copy, &length)), copy]))
                })
            })?,
            Strsep => {
                let rest = self.parser.dereference(a.clone(), self.span)?;
                self.with(rest.clone(), |this, start| {
                    let token = this.token(&start, b, rest, true)?;
                    this.parser.conditional(start.clone(), token, start)
                })?
            }
            Strtok => {
                let rest = self.parser.dereference(c.clone(), self.span)?;
                let start = self.parser.conditional(a.clone(), a.clone(), rest.clone())?;
                self.with(start, |this, start| {
                    this.with(this.skipped(&start, b, true), |this, start| {
                        let token = this.token(&start, b, rest.clone(), false)?;
                        let stays = this.parser.assign(rest, start.clone())?;
                        let none = this.all([stays, Expr::zero(start.ty, this.span)]);
                        this.parser.conditional(this.at(&start), token, none)
                    })
                })?
            }
            Memcpy { gives_end } => {
                let copied = self.copy(a, b, c)?;
                self.all([copied, if gives_end { self.after(a, c) } else { a.clone() }])
            }
            Memccpy => {
                let (wanted, stop) = (self.one(c)?, self.byte(c)?);
                self.with(self.scan(b, stop, Some(d)), |this, text| {
                    let size = this.count(self::Count::Size, [text.clone()]);
                    let copied = this.copy(a, b, &size)?;
                    let next = this.after(a, &this.size(1));
                    let end = this.find(&next, text, wanted, false)?;
                    Ok(this.all([copied, end]))
                })?
            }
            Memmove => self.all([self.store(a, c, self.raw(b, c)), a.clone()]),
            Bcopy => self.effect(self.store(b, c, self.raw(a, c))),
            Memset => {
                let byte = self.byte(b)?;
                self.all([self.fill(a, byte, c), a.clone()])
            }
            Bzero => self.effect(self.fill(a, self.character(0), b)),
            Malloc => self.allocate(Storage::Heap, self.unwritten(a)),
            Alloca => self.allocate(Storage::Frame, self.unwritten(a)),
            Calloc => {
                let element = self.bytes_of(Routine::Repeat, vec![self.character(0), b.clone()]);
                self.allocate(
                    Storage::Heap,
                    self.bytes_of(Routine::Repeat, vec![element, a.clone()]),
                )
            }
            Realloc => self.reallocate(a, b)?,
            Free => self.free(a),
        })
    }

    /// As glibc does, it frees a block that is to have no bytes, and gives null.
    fn reallocate(&mut self, old: &Expr, size: &Expr) -> Built<Expr> {
        let old_size = self.compute(Routine::BlockSize, vec![old.clone()], size.ty);
        let (kept, none) = (self.raw(old, &old_size), self.unwritten(&self.size(0)));
        let test = self.parser.test(old.clone())?;
        let (ty, is_null) = (kept.ty, self.parser.unary("!", old.clone(), self.span)?);
        let contents = Expr::new(Kind::Conditional([test, kept, none].into()), ty, self.span);
        let contents = self.bytes_of(Routine::Resize, vec![contents, size.clone()]);
        let is_wanted = self.parser.logic(Connective::Or, size.clone(), is_null)?;
        let new = self.allocate(Storage::Heap, contents);
        let new = self.parser.conditional(is_wanted, new, Expr::zero(old.ty, self.span))?;
        self.with(new, |this, new| Ok(this.all([this.free(old), new])))
    }

    /// Ends the token that starts at a pointer, and gives that pointer. `rest` is the place for what follows it. After
    /// the last token that is null if `ends_in_null`, and else the terminator.
    fn token(
        &mut self,
        start: &Expr,
        delimiters: &Expr,
        rest: Expr,
        ends_in_null: bool,
    ) -> Built<Expr> {
        self.with(self.skipped(start, delimiters, false), |this, end| {
            let next = this.all([this.terminate(&end), this.after(&end, &this.size(1))]);
            let last = if ends_in_null { Expr::zero(end.ty, this.span) } else { end.clone() };
            let next = this.parser.conditional(this.at(&end), next, last)?;
            let moved = this.parser.assign(rest, next)?;
            Ok(this.all([moved, start.clone()]))
        })
    }

    /// Evaluates a value once, for `body` to use along with all that is bound.
    fn with(
        &mut self,
        value: Expr,
        body: impl FnOnce(&mut Self, Expr) -> Built<Expr>,
    ) -> Built<Expr> {
        let (mut parts, own) = (self.bound.clone(), Kind::Bound(self.bound.len()));
        let own = Expr::new(own, value.ty, self.span);
        self.bound.push(own.clone());
        let body = body(self, own)?;
        self.bound.pop();
        let ty = body.ty;
        parts.extend([value, body]);
        Ok(Expr::new(Kind::Let(parts), ty, self.span))
    }

    /// Each in turn. The value is that of the last.
    fn all<const N: usize>(&self, parts: [Expr; N]) -> Expr {
        let ty = parts[N - 1].ty;
        Expr::new(Kind::Sequence(parts.into()), ty, self.span)
    }

    fn effect(&self, expr: Expr) -> Expr {
        Expr::void(Kind::Sequence(vec![expr]), self.span)
    }

    fn size(&self, n: i64) -> Expr {
        Expr::int(n, self.parser.model().word(false), self.span)
    }

    fn character(&self, n: i64) -> Expr {
        Expr::int(n, Type::CHAR, self.span)
    }

    /// An argument as the `unsigned char` that the library takes it for.
    fn byte(&mut self, n: &Expr) -> Built<Expr> {
        self.parser.coerce(n.clone(), self.parser.model().integer(Rank::Char, false))
    }

    /// The same as a run of one character.
    fn one(&mut self, n: &Expr) -> Built<Expr> {
        self.byte(n).map(|it| self.bytes_of(Routine::Repeat, vec![it, self.size(1)]))
    }

    fn compute(&self, routine: Routine, operands: Vec<Expr>, ty: Type) -> Expr {
        Expr::memory(Memory::Compute(routine), operands, ty, self.span)
    }

    fn bytes_of(&self, routine: Routine, operands: Vec<Expr>) -> Expr {
        self.compute(routine, operands, self.parser.types().bytes())
    }

    fn unwritten(&self, size: &Expr) -> Expr {
        self.bytes_of(Routine::Unwritten, vec![size.clone()])
    }

    /// Its type is one that holds any count, but for a number that is read, which must fit the function's result.
    fn count<const N: usize>(&self, count: Count, runs: [Expr; N]) -> Expr {
        let ty = match count {
            Count::Size | Count::Length | Count::Span { .. } => self.parser.model().word(false),
            Count::Order => Type::INT,
            Count::Position { .. } => self.parser.model().word(true),
            Count::Number => self.result,
        };
        self.compute(Routine::Count(count), runs.into(), ty)
    }

    fn as_characters(&self, pointer: &Expr) -> Expr {
        Expr { ty: self.parser.types().characters(), ..pointer.clone() }
    }

    /// The character that a pointer points to.
    fn at(&self, pointer: &Expr) -> Expr {
        Expr::new(Kind::Deref(self.as_characters(pointer).into()), Type::CHAR, self.span)
    }

    fn after(&self, pointer: &Expr, bytes: &Expr) -> Expr {
        let (parts, ty) = (vec![pointer.clone(), bytes.clone()], self.parser.types().characters());
        Expr::memory(Memory::Offset(1), parts, ty, self.span)
    }

    fn raw(&self, pointer: &Expr, size: &Expr) -> Expr {
        let parts = vec![self.at(pointer), size.clone()];
        Expr::memory(Memory::Bytes, parts, self.parser.types().bytes(), self.span)
    }

    fn scan(&self, pointer: &Expr, stop: Expr, most: Option<&Expr>) -> Expr {
        let parts = [self.at(pointer), stop].into_iter().chain(most.cloned()).collect();
        Expr::memory(Memory::Scan, parts, self.parser.types().bytes(), self.span)
    }

    fn string(&self, pointer: &Expr, most: Option<&Expr>) -> Expr {
        self.scan(pointer, self.character(0), most)
    }

    /// Just so many, since none is -1.
    fn characters(&self, pointer: &Expr, count: &Expr) -> Expr {
        self.scan(pointer, self.character(-1), Some(count))
    }

    fn length(&self, pointer: &Expr, most: Option<&Expr>) -> Expr {
        self.count(Count::Length, [self.string(pointer, most)])
    }

    fn span_of(&self, pointer: &Expr, set: Expr, is_among: bool) -> Expr {
        self.count(Count::Span { is_among }, [self.string(pointer, None), set])
    }

    /// A pointer past those characters of a string that are in another, or are not.
    fn skipped(&self, pointer: &Expr, set: &Expr, is_among: bool) -> Expr {
        self.after(pointer, &self.span_of(pointer, self.string(set, None), is_among))
    }

    /// A pointer as far from `start` as `wanted` is within `among`, or null.
    fn find(&mut self, start: &Expr, among: Expr, wanted: Expr, is_last: bool) -> Built<Expr> {
        self.with(self.count(Count::Position { is_last }, [among, wanted]), |this, position| {
            let (is_found, found) =
                (this.parser.with(&position, ">=", 0)?, this.after(start, &position));
            let none = Expr::zero(found.ty, this.span);
            this.parser.conditional(is_found, found, none)
        })
    }

    fn assign(&self, place: Expr, value: Expr) -> Expr {
        let ty = place.ty;
        Expr::new(Kind::Assign([place, value].into()), ty, self.span)
    }

    fn store(&self, pointer: &Expr, size: &Expr, bytes: Expr) -> Expr {
        self.assign(self.raw(pointer, size), bytes)
    }

    fn terminate(&self, pointer: &Expr) -> Expr {
        self.assign(self.at(pointer), self.character(0))
    }

    /// A fault if two stretches, each a pointer and a size, overlap.
    fn apart(&mut self, stretches: [&Expr; 4]) -> Built<Expr> {
        let overlaps = self.compute(Routine::Overlap, stretches.map(Expr::clone).into(), Type::INT);
        let is_apart = self.parser.unary("!", overlaps, self.span)?;
        Ok(Expr::void(Kind::Check(Otherwise::Overlaps, is_apart.into()), self.span))
    }

    /// The same for so many bytes that are to be written, and what a scan reads.
    fn apart_from_scan(&mut self, to: &Expr, size: &Expr, scan: &Expr) -> Built<Expr> {
        let from = &scan.root().kind.operands()[0];
        self.apart([to, size, from, &self.count(Count::Size, [scan.clone()])])
    }

    fn copy(&mut self, to: &Expr, from: &Expr, size: &Expr) -> Built<Expr> {
        let check = self.apart([to, size, from, size])?;
        Ok(self.all([check, self.store(to, size, self.raw(from, size))]))
    }

    /// Copies the characters of a string, as the first of so many bytes that are to be written.
    fn copy_text(&mut self, to: &Expr, size: &Expr, scan: &Expr, length: &Expr) -> Built<Expr> {
        let (check, from) =
            (self.apart_from_scan(to, size, scan)?, &scan.root().kind.operands()[0]);
        Ok(self.all([check, self.store(to, length, self.raw(from, length))]))
    }

    /// The place is looked at first, so that a size which is far too large is out of bounds and not past the limit.
    fn fill(&self, pointer: &Expr, byte: Expr, size: &Expr) -> Expr {
        let place =
            Expr::memory(Memory::AddressOf, vec![self.raw(pointer, size)], pointer.ty, self.span);
        let bytes = self.bytes_of(Routine::Repeat, vec![byte, size.clone()]);
        self.all([place, self.store(pointer, size, bytes)])
    }

    fn allocate(&self, storage: Storage, contents: Expr) -> Expr {
        let ty = self.parser.types().characters();
        Expr::memory(Memory::Allocate(storage), vec![contents], ty, self.span)
    }

    fn free(&self, pointer: &Expr) -> Expr {
        Expr::memory(Memory::Free, vec![pointer.clone()], Type::Void, self.span)
    }
}
