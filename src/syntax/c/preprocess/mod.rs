//! C17's preprocessor, with the extensions of GCC that headers use.
//!
//! Macros are expanded as GCC does it. Each expansion is a context on a stack, and a macro is not expanded again
//! while its context is there.

mod annotations;
mod condition;
mod definition;
mod directive;
mod expand;
mod include;
mod kept;
mod predefined;
#[cfg(test)]
mod tests;
mod token;
mod writer;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::annotations::Expansions;
use self::definition::Macro;
use self::token::{PpToken, Symbol, Symbols};
use self::writer::Writer;
use super::lex::TokenKind;
use super::preprocessed::Preprocessed;
use super::types::DataModel;
use crate::syntax::diagnostic::Problem;
use crate::syntax::setup::MacroFlag;
use crate::syntax::source::{Source, Span};

/// Macros or headers that each use the one before twice would otherwise take for ever.
const MOST_EXPANDED: usize = 2_000_000;
/// A long token counts as several.
const BYTES_PER_TOKEN: usize = 16;

type Done<T = ()> = Result<T, Problem>;

/// Where the tokens of an open file come from.
#[derive(Clone, Copy)]
enum Origin {
    Given,
    /// A header of the user's: its index in the setup, and the offset at which this reading starts.
    Header(usize, usize),
    /// A built-in header. Its tokens have the place of the user's `#include`.
    BuiltIn(Span),
}

struct OpenFile {
    tokens: Rc<[PpToken]>,
    next: usize,
    origin: Origin,
    /// Its name, if it is a built-in header.
    built_in: Option<&'static str>,
    /// How many conditionals were open before it.
    conditionals: usize,
    /// What `#line` has made its name, and has added to its lines.
    renamed: Option<Arc<str>>,
    shift: i64,
}

/// The tokens of one expansion that are still to be read.
struct Context {
    tokens: std::vec::IntoIter<PpToken>,
    of: Option<Symbol>,
    ends_in_space: bool,
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    span: Span,
    is_taken: bool,
    has_else: bool,
}

struct Preprocessor<'s> {
    source: &'s mut Source,
    model: DataModel,
    symbols: Symbols,
    built_in: kept::BuiltIn,
    /// A name that is not here may be predefined.
    macros: FxHashMap<Symbol, Option<Rc<Macro>>>,
    /// What `#pragma push_macro` has saved.
    pushed: FxHashMap<Symbol, Vec<Option<Rc<Macro>>>>,
    files: Vec<OpenFile>,
    headers: include::Headers,
    conditionals: Vec<Conditional>,
    contexts: Vec<Context>,
    /// The macros that have a context.
    active: fixedbitset::FixedBitSet,
    /// While an argument or a directive is expanded by itself, how many contexts lie below it.
    floors: Vec<usize>,
    is_in_condition: bool,
    /// Whether the next token has a space before it that is not its own, but that of a macro or of something empty.
    owes_space: bool,
    /// The text of the file that the current expansion has taken.
    whole: Span,
    /// For each file that line markers have entered, whether it is a system header.
    marked: Vec<bool>,
    /// The stack of `#pragma pack`, with the labels of its entries.
    packs: Vec<(Option<Symbol>, Option<u64>)>,
    counter: u64,
    expanded: usize,
    writer: Writer,
    annotations: Expansions<'s>,
}

/// The source gains the headers that it includes. If `is_lenient`, any built-in header also brings the types and
/// limits of the others. Each annotation comes with an offset in the source, and is expanded as it would be there.
pub fn preprocess<'s, 'a: 's>(
    source: &'s mut Source,
    model: DataModel,
    is_lenient: bool,
    annotations: impl Iterator<Item = (usize, &'a str)>,
) -> Done<(Preprocessed, Vec<Done<Arc<Preprocessed>>>)> {
    source.rewind();
    let (mut symbols, built_in) = kept::take();
    let given = OpenFile::new(symbols.lex(source.text())?.into(), Origin::Given, 0);
    let writer = Writer::with_capacity(given.tokens.len(), source.text().len());
    let mut this = Preprocessor {
        source,
        model,
        symbols,
        built_in,
        macros: FxHashMap::with_capacity_and_hasher(100, Default::default()),
        pushed: FxHashMap::default(),
        files: vec![given],
        headers: include::Headers::new(is_lenient),
        conditionals: Vec::new(),
        contexts: Vec::new(),
        active: Default::default(),
        floors: Vec::new(),
        is_in_condition: false,
        owes_space: false,
        whole: Span::default(),
        marked: Vec::new(),
        packs: Vec::new(),
        counter: 0,
        expanded: 0,
        writer,
        annotations: Expansions::new(annotations),
    };
    Arc::clone(this.source.setup()).macros.iter().try_for_each(|flag| this.obey(flag))?;
    this.run()?;
    kept::keep(this.symbols, this.built_in);
    Ok((this.writer.out, this.annotations.done))
}

impl OpenFile {
    fn new(tokens: Rc<[PpToken]>, origin: Origin, conditionals: usize) -> OpenFile {
        OpenFile { tokens, next: 0, origin, built_in: None, conditionals, renamed: None, shift: 0 }
    }

    fn peek(&self) -> Option<PpToken> {
        let token = *self.tokens.get(self.next)?;
        let Span { start, end } = token.place;
        let place = match self.origin {
            Origin::Given => token.place,
            Origin::Header(_, base) => Span { start: base + start, end: base + end },
            Origin::BuiltIn(place) => place,
        };
        Some(PpToken { place, ..token })
    }

    fn take_if(&mut self, is_wanted: impl FnOnce(&PpToken) -> bool) -> Option<PpToken> {
        self.peek().filter(is_wanted).inspect(|_| self.next += 1)
    }

    fn rest_of_line(&mut self) -> Vec<PpToken> {
        let length = self.tokens[self.next..].iter().take_while(|it| !it.starts_line).count();
        let mut line = Vec::with_capacity(length);
        line.extend((0..length).filter_map(|_| self.take_if(|_| true)));
        line
    }
}

impl Preprocessor<'_> {
    fn file(&self) -> &OpenFile {
        self.files.last().expect("the given file is never closed")
    }

    fn file_mut(&mut self) -> &mut OpenFile {
        self.files.last_mut().expect("the given file is never closed")
    }

    fn obey(&mut self, flag: &MacroFlag) -> Done {
        let (letter, given, line) = match flag {
            MacroFlag::Undefine(name) => ('U', name, name.clone()),
            MacroFlag::Define(it) if it.contains('=') => ('D', it, it.replacen('=', " ", 1)),
            MacroFlag::Define(name) => ('D', name, format!("{name} 1")),
        };
        let done = self.symbols.lex(&line).and_then(|line| match flag {
            MacroFlag::Define(_) => self.define(&line, Span::default()),
            MacroFlag::Undefine(_) => self.undefine(&line, Span::default()),
        });
        done.map_err(|it| {
            Problem::new(Span::default(), format!("in `-{letter} {given}`: {}", it.message))
        })
    }

    fn run(&mut self) -> Done {
        loop {
            if self.peek_in_contexts().is_none() {
                let Some(token) = self.peek_in_files()? else { return Ok(()) };
                self.whole = token.place;
                self.expand_annotations(token.place);
                self.move_to(&token);
                // Most tokens can be no macro, and need none of what follows.
                if !self.owes_space && self.floors.is_empty() && !self.may_be_macro(&token) {
                    self.file_mut().next += 1;
                    self.write(&token);
                    continue;
                }
            }
            let Some(token) = self.step()? else { continue };
            if self.symbols.is(&token, "_Pragma") {
                self.pragma_operator(token)?;
                continue;
            }
            self.write(&token);
        }
    }

    fn may_be_macro(&self, token: &PpToken) -> bool {
        token.kind == TokenKind::Word
            && (self.symbols.text(token).starts_with('_')
                || self.macros.contains_key(&token.symbol))
    }

    fn write(&mut self, token: &PpToken) {
        let is_built_in = matches!(self.file().origin, Origin::BuiltIn(_));
        let is_system = is_built_in || self.marked.last() == Some(&true);
        self.writer.push(token, self.symbols.text(token), self.whole, is_system);
    }

    fn move_to(&mut self, token: &PpToken) {
        match self.file().origin {
            Origin::Given => self.writer.move_to(token),
            Origin::Header(_, start) => self.writer.move_in_header(start, token),
            Origin::BuiltIn(_) => {}
        }
    }

    /// The next token of the running file, after any directives. There is none at its end.
    fn peek_in_file(&mut self) -> Done<Option<PpToken>> {
        loop {
            match self.file().peek() {
                Some(hash) if hash.starts_line && self.symbols.is(&hash, "#") => {
                    self.directive()?
                }
                next => return Ok(next),
            }
        }
    }

    /// The same, going on in the file that included it.
    fn peek_in_files(&mut self) -> Done<Option<PpToken>> {
        loop {
            if let Some(token) = self.peek_in_file()? {
                return Ok(Some(token));
            }
            if let Some(open) = self.conditionals.get(self.file().conditionals) {
                return Err(Problem::new(open.span, "this has no `#endif` in its file"));
            }
            if self.files.len() == 1 {
                return Ok(None);
            }
            self.files.pop();
        }
    }

    /// Counts tokens that a macro or a header has brought.
    fn spend(&mut self, tokens: &[PpToken], at: Span) -> Done {
        let weight = |it| 1 + self.symbols.text(it).len() / BYTES_PER_TOKEN;
        self.expanded += tokens.iter().map(weight).sum::<usize>().max(1);
        if self.expanded <= MOST_EXPANDED {
            return Ok(());
        }
        let message =
            format!("macros and headers expand to more than the limit of {MOST_EXPANDED} tokens");
        Err(Problem::new(at, message))
    }
}
