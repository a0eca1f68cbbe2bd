//! Reads annotations where the parser has got to, and notes the sites that invariants can name.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Built, Meaning, Namespace, Parser};
use crate::support::text;
use crate::syntax::c::annotation::{Rejection, Site, SiteKind, Spot};
use crate::syntax::c::preprocessed::Preprocessed;
use crate::syntax::c::tree::{Action, Expr, Item, Kind, Label, Memory, Var};
use crate::syntax::c::types::Type;
use crate::syntax::c::{Annotations, outside};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

#[derive(Default)]
pub struct Pending<'a> {
    waiting: FxHashMap<Spot, Vec<(usize, &'a Preprocessed)>>,
    /// For each annotation, why it is not in the tree, if it is not.
    pub rejections: Vec<Option<Rejection>>,
    /// The names of the globals and functions that can be run.
    kept: FxHashSet<&'a str>,
    /// The spot of the one that is being read.
    pub reading: Option<Spot>,
    /// What keeps the values that the function's variables start with, for `\at`.
    remembered: Vec<(Var, usize)>,
}

impl<'a> Pending<'a> {
    pub fn new(annotations: Annotations<'a>, expansions: &'a [Built<Arc<Preprocessed>>]) -> Self {
        let (plain, mut pending) = (annotations.plain, Pending::default());
        let globals = plain.globals.iter().map(|it| it.name.as_str());
        pending.kept = globals.chain(plain.functions.iter().map(|it| it.name.as_str())).collect();
        for (index, (annotation, expansion)) in annotations.all.iter().zip(expansions).enumerate() {
            let unread = Problem::new(Span::default(), "its place cannot be run").refusal();
            pending.rejections.push(Some(expansion.clone().err().unwrap_or(unread).into()));
            if let Ok(tokens) = expansion {
                pending.waiting.entry(annotation.spot).or_default().push((index, tokens));
            }
        }
        pending
    }
}

impl<'a> Parser<'a> {
    pub(super) fn note_site(&mut self, kind: SiteKind, span: Span) {
        if !self.input.is_built_in(span) {
            self.body.function.sites.push(Site { kind, span });
        }
    }

    /// A statement or a label starts at `start`, and the parser is where it takes effect.
    pub(super) fn begin_statement(&mut self, start: Span, is_in_block: bool) {
        self.note_site(SiteKind::Statement { before: self.here().start, is_in_block }, start);
        self.annotate(Spot::Statement(start.start));
    }

    pub(super) fn annotate(&mut self, spot: Spot) {
        let items = self.annotations_at(spot);
        self.body.function.body.extend(items);
    }

    /// The items for the annotations of a spot, in the scope that the parser is in.
    pub(super) fn annotations_at(&mut self, spot: Spot) -> Vec<Item> {
        let mut items = Vec::new();
        for (index, tokens) in self.annotations.waiting.remove(&spot).into_iter().flatten() {
            let read = self.annotation(spot, tokens);
            self.annotations.rejections[index] = read.as_ref().err().cloned().map(Rejection::from);
            items.extend(read.map(|test| Item::Annotation(index, test)));
        }
        items
    }

    /// What follows a point for the annotations at its exit. A test gets them on each of its ways out.
    pub(super) fn annotations_after(&mut self, span: Span, action: &mut Action) -> Vec<Item> {
        let own = self.annotations_at(Spot::Exit(span.start));
        let targets: Vec<&mut Label> = match action {
            _ if own.is_empty() => return own,
            Action::Do(_) => return own,
            Action::Test(_, labels) => labels.iter_mut().collect(),
            Action::Switch(_, cases, default) => {
                cases.iter_mut().map(|it| &mut it.label).chain([default]).collect()
            }
        };
        let mut items = Vec::new();
        for target in targets {
            let [detour] = self.new_labels();
            items.push(Item::Label(detour));
            items.extend(own.iter().cloned());
            items.push(Item::Jump(std::mem::replace(target, detour)));
        }
        items
    }

    /// The items for the start of a function, and those for its end. They see its parameters, and none of its locals.
    pub(super) fn contract(&mut self, brace: Span) -> [Vec<Item>; 2] {
        let [mut first, last] =
            [Spot::Call, Spot::Return].map(|it| self.annotations_at(it(brace.start)));
        for (var, copy) in std::mem::take(&mut self.annotations.remembered) {
            let value = Expr::new(Kind::Var(var), self.type_of(var).ty, brace);
            first.push(Item::Remember(Expr::stored(Var::Local(copy), brace, value)));
        }
        [first, last]
    }

    fn annotation(&mut self, spot: Spot, tokens: &'a Preprocessed) -> Built<Expr> {
        let outer = (
            self.input,
            self.next,
            self.out.parts.len(),
            self.body.measurements.len(),
            self.out.lacks_casts,
        );
        // Lengths are known by the indices of their tokens, and its own tokens count from 0 again.
        let lengths = self.body.lengths.clone();
        let spellings = std::mem::replace(&mut self.spellings, super::cursor::spellings(tokens));
        (self.input, self.next, self.annotations.reading) = (tokens, 0, Some(spot));
        let (test, notes) = self.apart(|this| this.in_block(|this| this.pure_test(spot)));
        (self.input, self.next, self.annotations.reading, self.out.lacks_casts) =
            (outer.0, outer.1, None, outer.4);
        (self.body.lengths, self.spellings) = (lengths, spellings);
        self.out.parts.truncate(outer.2);
        self.body.measurements.truncate(outer.3);
        let mut test = notes.refusal.map_or(test, Err)?;
        self.notes.assumptions.extend(notes.assumptions);
        // Its own spans are of another text.
        let span = Span { start: spot.offset(), end: spot.offset() + 1 };
        test.walk_mut(&mut |it| (it.span, it.anchor, it.operator) = (span, None, None));
        Ok(test)
    }

    fn pure_test(&mut self, spot: Spot) -> Built<Expr> {
        self.screen_tokens(spot)?;
        let test = self.expression()?;
        if self.kind().is_some() {
            return Err(self.expected("an operator"));
        }
        let (test, mut screened) = (self.test(test)?, Ok(()));
        test.walk(&mut |it| screened = screened.clone().and_then(|()| self.screen_part(it)));
        screened.map(|()| test)
    }

    /// Bodies are parsed last, so the parser knows names that C does not know yet at the spot.
    fn screen_tokens(&self, spot: Spot) -> Built<()> {
        let mut before = "";
        for token in &self.input.tokens {
            let (word, span) = (self.input.spelling(token), token.span);
            let is_assignment = word.ends_with('=') && !matches!(word, "==" | "!=" | "<=" | ">=");
            if is_assignment || matches!(word, "++" | "--") {
                return Err(Problem::new(span, format!("`{word}` has a side effect")));
            }
            let is_tag = matches!(before, "struct" | "union" | "enum");
            let key = (if is_tag { Namespace::Tag } else { Namespace::Ordinary }, word);
            let is_below = self.bindings.get(&key).is_some_and(|all| {
                !all.is_empty() && all.iter().all(|it| it.depth == 0 && it.offset > spot.offset())
            });
            match word {
                "{" => return Err(outside(span, "a claim with braces")),
                _ if is_below && !matches!(before, "." | "->") => {
                    return Err(Problem::new(
                        span,
                        format!("`{word}` is only declared further down"),
                    ));
                }
                _ => before = word,
            }
        }
        Ok(())
    }

    fn screen_part(&self, part: &Expr) -> Built<()> {
        let (own, name) = match part.kind {
            Kind::Var(var) | Kind::Address(var) => (
                self.type_of(var).ty,
                if let Var::Global(index) = var {
                    Some(&self.out.objects[index].global.name)
                } else {
                    None
                },
            ),
            Kind::Function(index) => (part.ty, Some(&self.out.routines[index].name)),
            Kind::Memory(Memory::Allocate(_) | Memory::Free | Memory::Library(_), _) => {
                return Err(outside(part.span, "a claim that uses the library"));
            }
            Kind::Int(_)
            | Kind::Null
            | Kind::Deref(_)
            | Kind::Convert(_)
            | Kind::Not(_)
            | Kind::Compare(..)
            | Kind::Machine(..)
            | Kind::Logic(..)
            | Kind::Conditional(_)
            | Kind::Memory(..) => (part.ty, None),
            _ => {
                let what = "a claim with a comma, a variable length, a `?:` with no middle, or a member of a struct that is in no place";
                return Err(outside(part.span, what));
            }
        };
        if let Some(what) = self.types().beyond_runs(own) {
            return Err(outside(part.span, what));
        }
        match name.filter(|it| !self.annotations.kept.contains(it.as_str())) {
            Some(name) => {
                Err(Problem::new(part.span, format!("`{name}` is no part of what is run"))
                    .refusal())
            }
            None => Ok(()),
        }
    }

    /// `\result`, `\at(x, Old)` or `\old(x)`, after its backslash.
    pub(super) fn contract_term(&mut self, start: Span) -> Built<Expr> {
        let (word, _) = self.name()?;
        let is_return = matches!(self.annotations.reading, Some(Spot::Return(_)));
        let local = match word {
            "result" if is_return => self
                .body
                .function
                .result
                .ok_or_else(|| Problem::new(start, "the function has no `\\result`"))?,
            "result" => {
                return Err(Problem::new(start, "`\\result` has a value only in `ensures`"));
            }
            "at" | "old" => self.at_entry(word == "at", is_return)?,
            _ => return Err(outside(start, &format!("`\\{}`", text::brief(word, 20)))),
        };
        self.named(Meaning::Var(Var::Local(local)), self.since(start))
    }

    /// The local that has what a variable held when the function was called.
    fn at_entry(&mut self, has_label: bool, is_return: bool) -> Built<usize> {
        let start = self.expect("(")?;
        let earlier = self.deeper(Self::assignment)?;
        let label = if has_label { self.expect(",").and_then(|_| self.name())?.0 } else { "Old" };
        self.expect(")")?;
        let var = match earlier.kind {
            _ if !matches!(label, "Old" | "Pre") => {
                return Err(outside(start, &format!("`\\at(…, {})`", text::brief(label, 20))));
            }
            _ if !is_return => {
                return Err(outside(start, "an earlier value anywhere but in `ensures`"));
            }
            Kind::Var(var) if !matches!(earlier.ty, Type::Array(..)) => var,
            _ => {
                return Err(outside(
                    start,
                    "the earlier value of an array, or of what is no variable,",
                ));
            }
        };
        self.screen_part(&earlier)?;
        if let Some(&(_, copy)) = self.annotations.remembered.iter().find(|it| it.0 == var) {
            return Ok(copy);
        }
        let copy = self.new_local(
            &format!("\\at({}, Old)", self.input.slice(earlier.span)),
            earlier.ty.into(),
            false,
        );
        self.annotations.remembered.push((var, copy));
        Ok(copy)
    }
}
