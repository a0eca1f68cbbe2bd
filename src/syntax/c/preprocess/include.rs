//! Finding headers, and opening them.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::token::{PpToken, Symbols};
use super::{Done, OpenFile, Origin, Preprocessor};
use crate::support::text;
use crate::syntax::c::headers;
use crate::syntax::c::lex::TokenKind;
use crate::syntax::diagnostic::Problem;
use crate::syntax::encoding;
use crate::syntax::setup::{Header, Request};
use crate::syntax::source::{self, File, Span};

/// GCC's limit.
const MOST_DEPTH: usize = 200;
/// Opening a header costs as much as this many tokens.
const COST_TO_OPEN: usize = 40;

#[derive(Clone)]
struct Lexed {
    file: Arc<File>,
    tokens: Rc<[PpToken]>,
    /// The macro of the `#ifndef` that encloses all of it.
    guard: Option<PpToken>,
}

#[derive(Default)]
pub struct Headers {
    /// The index in the setup of what each request has led to.
    found: FxHashMap<Request, Option<usize>>,
    /// The same by the real path of each file, which may have several names.
    real: FxHashMap<PathBuf, usize>,
    lexed: FxHashMap<usize, Lexed>,
    /// Those that say `#pragma once`.
    closed: FxHashSet<usize>,
    built_in: FxHashSet<&'static str>,
    is_lenient: bool,
}

impl Headers {
    pub fn new(is_lenient: bool) -> Headers {
        Headers { is_lenient, ..Headers::default() }
    }

    pub fn close(&mut self, index: usize) {
        self.closed.insert(index);
    }
}

fn guard(symbols: &Symbols, tokens: &[PpToken]) -> Option<PpToken> {
    let (mut lines, mut depth) = (tokens.chunk_by(|_, next| !next.starts_line), 0);
    let directive = |line: &[PpToken]| match line {
        [hash, name, ..] if symbols.is(hash, "#") => symbols.text(name),
        _ => "",
    };
    let name = *lines.next().filter(|it| directive(it) == "ifndef")?.get(2)?;
    let end = lines.find(|line| {
        let name = directive(line);
        depth += i32::from(name.starts_with("if")) - i32::from(name == "endif");
        depth < 0 || depth == 0 && name.starts_with("el")
    })?;
    (directive(end) == "endif" && lines.next().is_none()).then_some(name)
}

impl Preprocessor<'_> {
    /// What an `#include` or `__has_include` with these tokens asks for.
    pub(super) fn request(&mut self, line: &[PpToken], next: bool, span: Span) -> Done<Request> {
        let spelt = |symbols: &Symbols, line: &[PpToken]| match line.first()? {
            first if first.kind == TokenKind::String && symbols.text(first).starts_with('"') => {
                Some(symbols.text(first).to_owned())
            }
            first if symbols.is(first, "<") => {
                Some(symbols.joined(&line[..=line.iter().position(|it| symbols.is(it, ">"))?]))
            }
            _ => None,
        };
        let include = match spelt(&self.symbols, line) {
            Some(include) => Some(include),
            None => self.expand(line.into(), span).map(|line| spelt(&self.symbols, &line))?,
        };
        let include = include.ok_or_else(|| Problem::new(span, "expected \"FILE\" or <FILE>"))?;
        Ok(Request { from: self.own_header().map(|it| it.name.clone()), include, next })
    }

    fn own_header(&self) -> Option<&Header> {
        let Origin::Header(index, _) = self.file().origin else { return None };
        Some(&self.source.setup().headers[index])
    }

    /// The system may have one that is not built in, so to say no is an assumption.
    pub(super) fn has_header(&mut self, request: Request, span: Span) -> Done<bool> {
        let is_there =
            self.find(&request, span)?.is_some() || headers::named(name_in(&request)).is_some();
        if !is_there && request.include.starts_with('<') {
            self.writer
                .out
                .assumptions
                .insert(format!("there is no header {}", text::brief(&request.include, 100)));
        }
        Ok(is_there)
    }

    pub(super) fn include(
        &mut self,
        word: &PpToken,
        line: &[PpToken],
        next: bool,
        span: Span,
    ) -> Done {
        let request = self.request(line, next, span)?;
        if self.files.len() > MOST_DEPTH {
            let message = format!("`#include` nests deeper than the limit of {MOST_DEPTH} levels");
            return Err(
                Problem::new(span, message).help("do headers include each other with no guard?")
            );
        }
        let is_built_in = matches!(self.file().origin, Origin::BuiltIn(_));
        if !is_built_in && let Some(index) = self.find(&request, span)? {
            return self.open(index, span);
        }
        let Some(header) = headers::named(name_in(&request)) else {
            let message = format!("the header {} is not found", text::brief(&request.include, 100));
            return Err(Problem::new(span, message)
                .help("name its folder with -I, or give a file that has been through `cc -E`"));
        };
        self.move_to(&PpToken { indent: 0, ..*word });
        let lent = std::mem::take(&mut self.headers.is_lenient).then_some(headers::LENT);
        let (out, name) = (&mut self.writer.out, name_in(&request).to_owned());
        out.has_lent_names |= lent.is_some();
        if !is_built_in && !out.built_in_headers.contains(&name) {
            out.built_in_headers.push(name);
        }
        for (name, text) in lent.into_iter().chain([header, headers::FEATURES]) {
            // Each inclusion of `assert.h` looks at `NDEBUG` again.
            if self.headers.built_in.insert(name) || name == "assert.h" {
                let tokens = match self.built_in.tokens.entry(name) {
                    Entry::Occupied(known) => Rc::clone(known.get()),
                    Entry::Vacant(new) => Rc::clone(new.insert(self.symbols.lex(text)?.into())),
                };
                self.spend(&tokens, span)?;
                let file = OpenFile::new(tokens, Origin::BuiltIn(span), self.conditionals.len());
                self.files.push(OpenFile { built_in: Some(name), ..file });
            }
        }
        Ok(())
    }

    fn open(&mut self, index: usize, span: Span) -> Done {
        let lexed = match self.headers.lexed.get(&index) {
            Some(lexed) => lexed.clone(),
            None => self.lex_header(index, span)?,
        };
        if self.headers.closed.contains(&index)
            || lexed.guard.is_some_and(|it| self.is_defined(&it))
        {
            return Ok(());
        }
        self.expanded += COST_TO_OPEN;
        self.spend(&lexed.tokens, span)?;
        let origin = Origin::Header(index, self.source.include(lexed.file, span.start));
        self.files.push(OpenFile::new(lexed.tokens, origin, self.conditionals.len()));
        Ok(())
    }

    fn lex_header(&mut self, index: usize, span: Span) -> Done<Lexed> {
        let Header { name, path, text, .. } = &self.source.setup().headers[index];
        let file = Arc::new(File::new(path.clone(), Some(name), Arc::clone(text)));
        let tokens = self.symbols.lex(&file.text).map_err(|problem| {
            let start = self.source.include(Arc::clone(&file), span.start) + problem.span.start;
            Problem { span: Span { start, end: start + 1 }, ..problem }
        })?;
        let lexed = Lexed { file, guard: guard(&self.symbols, &tokens), tokens: tokens.into() };
        self.headers.lexed.insert(index, lexed.clone());
        Ok(lexed)
    }

    /// The index of a header of the user's. What the setup has is not looked for again.
    fn find(&mut self, request: &Request, span: Span) -> Done<Option<usize>> {
        if let Some(&found) = self.headers.found.get(request) {
            return Ok(found);
        }
        let stored =
            self.source.setup().headers.iter().position(|it| it.requests.contains(request));
        let found = match stored {
            Some(index) => Some(index),
            None => self.search(request).map(|path| self.load(request, &path, span)).transpose()?,
        };
        self.headers.found.insert(request.clone(), found);
        Ok(found)
    }

    /// Only a regular file counts, since a FIFO or a device may never end.
    fn search(&self, request: &Request) -> Option<PathBuf> {
        let (folders, name) = (&self.source.setup().folders, name_in(request));
        let has_disk = folders.own.is_some() || !folders.included.is_empty();
        let own = self.own_header().map(|it| Path::new(&it.path));
        let beside = own.map_or(folders.own.as_deref(), Path::parent);
        let beside = beside.filter(|_| request.include.starts_with('"') && !request.next);
        let is_own = |it: &PathBuf| request.next && own.is_some_and(|own| own.starts_with(it));
        let after = folders.included.iter().position(is_own).map_or(0, |at| at + 1);
        let all = beside.into_iter().chain(folders.included[after..].iter().map(PathBuf::as_path));
        all.map(|folder| folder.join(name)).find(|it| has_disk && it.is_file())
    }

    fn load(&mut self, request: &Request, path: &Path, span: Span) -> Done<usize> {
        let headers = &mut self.source.setup_mut().headers;
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        let index = *self.headers.real.entry(real).or_insert(headers.len());
        if index == headers.len() {
            let text = encoding::read(path);
            let path = path.display().to_string();
            let text = text.map_err(|why| Problem::new(span, format!("{path}: {why}")))?;
            let names = [name_in(request).to_owned(), path.clone()].into_iter();
            let mut names = names.chain((2..).map(|nth| format!("{path}#{nth}")));
            let name = names.find(|name| headers.iter().all(|it| it.name != *name));
            let (name, text) = (name.unwrap_or_default(), source::with_plain_endings(&text));
            headers.push(Header { name, path, text, requests: Vec::new() });
        }
        headers[index].requests.push(request.clone());
        Ok(index)
    }
}

/// Without its quotes or angle brackets.
fn name_in(request: &Request) -> &str {
    &request.include[1..request.include.len() - 1]
}
