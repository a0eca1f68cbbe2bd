//! What the preprocessor leaves: the text that is parsed, and that tools are given.
//!
//! **Spans in C's tree are spans of this text.** [`Preprocessed::origin`] leads back to the user's files.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lex::{self, TokenKind};
use crate::syntax::source::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// Where the user wrote it. For a token of a macro's body, that is the use of the macro.
    pub place: Span,
    /// The use of the outermost macro that it comes from, or else its own place.
    pub whole: Span,
    /// Whether it comes from a built-in header, or from what line markers call a system header.
    pub is_system: bool,
}

/// It has no comments, and no directives but `#pragma pack`. Each token of the given file keeps its line and column,
/// unless a header or a macro's expansion has pushed it on.
#[derive(Debug, Default, PartialEq)]
pub struct Preprocessed {
    pub text: String,
    pub tokens: Vec<Token>,
    /// From each of these offsets on, the greatest alignment that `#pragma pack` allows a member.
    pub packs: Vec<(usize, Option<u64>)>,
    /// As a [`Unit`](super::tree::Unit) has them.
    pub assumptions: BTreeSet<String>,
    /// Those that the user's files ask for, by the names that they use.
    pub built_in_headers: Vec<String>,
    /// Whether it has names from built-in headers that it does not include.
    pub has_lent_names: bool,
    /// Whether a macro with parameters was expanded.
    pub has_macro_calls: bool,
    /// The names that a `#define` anywhere gives a meaning.
    pub defined: FxHashSet<Arc<str>>,
}

impl Preprocessed {
    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// A token's text, with a digraph as the mark that it stands for.
    pub fn spelling(&self, token: &Token) -> &str {
        lex::usual(self.slice(token.span))
    }

    /// The tokens that start in a span.
    pub fn within(&self, span: Span) -> &[Token] {
        let rest = &self.tokens[self.tokens.partition_point(|it| it.span.start < span.start)..];
        // No token is shorter than a byte.
        let near = &rest[..rest.len().min(span.end.saturating_sub(span.start))];
        &near[..near.partition_point(|it| it.span.start < span.end)]
    }

    /// The first token that does not end before an offset, or else the last.
    pub fn token_at(&self, offset: usize) -> Option<&Token> {
        let index = self.tokens.partition_point(|it| it.span.end <= offset);
        self.tokens.get(index).or(self.tokens.last())
    }

    pub fn has_built_in_headers(&self) -> bool {
        !self.built_in_headers.is_empty()
    }

    /// Whether a span starts in a built-in header. A file that includes those has no line markers as a rule.
    pub fn is_built_in(&self, span: Span) -> bool {
        self.has_built_in_headers() && self.within(span).first().is_some_and(|it| it.is_system)
    }

    /// The source of a span, with all of each macro's use that it touches.
    pub fn whole_origin(&self, span: Span) -> Span {
        self.whole_of(span, self.within(span))
    }

    fn whole_of(&self, span: Span, tokens: &[Token]) -> Span {
        match tokens {
            [] => {
                let before = self.within(Span { start: 0, end: span.start }).last();
                let end = before.map_or(0, |it| it.whole.end);
                Span { start: end, end }
            }
            [only] => only.whole,
            [first, .., last] => first.whole.to(last.whole),
        }
    }

    /// The same, except that what lies within an argument of a macro has its own place.
    pub fn origin(&self, span: Span) -> Span {
        let tokens = self.within(span);
        let whole = self.whole_of(span, tokens);
        let is_in_argument = |it: &Token| {
            it.whole.start == whole.start
                && it.place.start > whole.start
                && it.place.end < whole.end
        };
        let places = || tokens.iter().map(|it| it.place);
        match tokens.iter().all(is_in_argument).then(|| places().map(|it| it.start).min()) {
            Some(Some(start)) => {
                Span { start, end: places().fold(start, |end, it| end.max(it.end)) }
            }
            _ => whole,
        }
    }

    pub fn pack_at(&self, offset: usize) -> Option<u64> {
        self.packs[..self.packs.partition_point(|it| it.0 <= offset)].last()?.1
    }
}
