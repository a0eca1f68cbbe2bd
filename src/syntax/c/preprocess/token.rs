//! Tokens as the preprocessor moves them about.

use std::sync::Arc;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::syntax::c::lex::{self, TokenKind};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

define_index_type! {
    /// The text of a token.
    pub struct Symbol = u32;
}

#[derive(Clone, Copy)]
pub struct PpToken {
    pub kind: TokenKind,
    pub symbol: Symbol,
    /// Where the user wrote it, or the macro whose body it comes from.
    pub place: Span,
    pub line: u32,
    pub indent: u32,
    pub starts_line: bool,
    pub follows_space: bool,
    /// It was met within the expansion of the macro that it names, and so is never expanded.
    pub is_painted: bool,
}

#[derive(Default)]
pub struct Symbols {
    texts: IndexVec<Symbol, Arc<str>>,
    known: FxHashMap<Arc<str>, Symbol>,
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Symbol {
        if let Some(&known) = self.known.get(text) {
            return known;
        }
        let text = Arc::<str>::from(text);
        let symbol = self.texts.push(Arc::clone(&text));
        self.known.insert(text, symbol);
        symbol
    }

    pub fn len(&self) -> usize {
        self.texts.len()
    }

    #[inline]
    pub fn text(&self, token: &PpToken) -> &str {
        &self.texts[token.symbol]
    }

    /// A copy that does not borrow the table.
    pub fn shared(&self, token: &PpToken) -> Arc<str> {
        Arc::clone(&self.texts[token.symbol])
    }

    /// Whether a token is this word or mark, in any spelling.
    #[inline]
    pub fn is(&self, token: &PpToken, text: &str) -> bool {
        lex::usual(self.text(token)) == text
    }

    /// Drops the first of some tokens if it is this word or mark, and says whether it was.
    pub fn take(&self, rest: &mut &[PpToken], text: &str) -> bool {
        rest.first().is_some_and(|it| self.is(it, text)) && rest.split_off_first().is_some()
    }

    /// The places are offsets in `text`.
    pub fn lex(&mut self, text: &str) -> Result<Vec<PpToken>, Problem> {
        let mut tokens = Vec::with_capacity(text.len().min(1 << 16) / 2);
        lex::lex(text, |it| {
            tokens.push(PpToken {
                kind: it.kind,
                symbol: self.intern(it.text),
                place: it.span,
                line: it.line,
                indent: it.indent,
                starts_line: it.starts_line,
                follows_space: it.follows_space,
                is_painted: false,
            })
        })?;
        Ok(tokens)
    }

    /// A token with another text, in the place of this one.
    pub fn respelt(&mut self, token: PpToken, text: &str) -> PpToken {
        let (kind, symbol) = (lex::first_token(text).0, self.intern(text));
        PpToken { kind, symbol, is_painted: false, ..token }
    }

    /// The tokens on one line, with a space wherever there was any.
    pub fn joined(&self, tokens: &[PpToken]) -> String {
        let mut line = String::new();
        for token in tokens {
            let gap = if token.follows_space && !line.is_empty() { " " } else { "" };
            line.extend([gap, self.text(token)]);
        }
        line
    }
}

/// A string literal that stands for a text.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

pub fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}
