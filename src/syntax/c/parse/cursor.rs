//! The parser's way through the tokens.

use super::{Built, Parser};
use crate::support::{stack, text};
use crate::syntax::c::keywords::keyword;
use crate::syntax::c::lex::TokenKind;
use crate::syntax::c::preprocessed::{Preprocessed, Token};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

/// Each token in its usual spelling, and whether it is an identifier.
pub(super) fn spellings(input: &Preprocessed) -> Vec<(&str, bool)> {
    let spell = |token: &Token| match (token.kind, input.slice(token.span)) {
        (TokenKind::Word, text) => keyword(text).map_or((text, true), |it| (it, false)),
        _ => (input.spelling(token), false),
    };
    input.tokens.iter().map(spell).collect()
}

impl<'a> Parser<'a> {
    /// The token so many places on, in its usual spelling. Past the end it is empty.
    #[inline]
    pub(super) fn ahead(&self, places: usize) -> &'a str {
        self.spellings.get(self.next + places).map_or("", |it| it.0)
    }

    #[inline]
    pub(super) fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    pub(super) fn kind(&self) -> Option<TokenKind> {
        self.input.tokens.get(self.next).map(|it| it.kind)
    }

    /// That of the next token, or the empty span after the last.
    pub(super) fn here(&self) -> Span {
        self.input.tokens.get(self.next).map_or_else(|| self.after_last(), |it| it.span)
    }

    fn after_last(&self) -> Span {
        let end = self.next.checked_sub(1).map_or(0, |last| self.input.tokens[last].span.end);
        Span { start: end, end }
    }

    /// From the start of a span to the end of the last token that was taken.
    pub(super) fn since(&self, start: Span) -> Span {
        Span { end: self.after_last().end.max(start.start), ..start }
    }

    pub(super) fn is_system(&self) -> bool {
        self.next.checked_sub(1).is_some_and(|last| self.input.tokens[last].is_system)
    }

    pub(super) fn advance(&mut self) -> Span {
        let span = self.here();
        self.next += usize::from(self.kind().is_some());
        span
    }

    #[inline]
    pub(super) fn take(&mut self, text: &str) -> bool {
        let is_next = self.peek() == text;
        self.next += usize::from(is_next);
        is_next
    }

    pub(super) fn expect(&mut self, text: &str) -> Built<Span> {
        if self.peek() == text {
            Ok(self.advance())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    pub(super) fn expected(&self, what: &str) -> Problem {
        let (span, found) = (self.here(), self.input.slice(self.here()));
        let found = match self.kind() {
            None => "the end of the file".into(),
            Some(TokenKind::Other) if found.contains(['"', '\'']) => {
                return Problem::new(span, "this quote is not closed on its line");
            }
            Some(TokenKind::Other) => format!("`{}`", found.escape_debug()),
            Some(_) => format!("`{}`", text::brief(found, 30)),
        };
        // A missing mark belongs to the line that lacks it, not to the next one.
        let gap = self.input.slice(Span { start: self.after_last().end, end: span.start });
        let is_left_behind = what.starts_with('`') && gap.contains('\n') && self.next > 0;
        let span = if is_left_behind { self.after_last() } else { span };
        Problem::new(span, format!("expected {what}, found {found}"))
    }

    /// The identifier so many places on, if one is there.
    pub(super) fn name_ahead(&self, places: usize) -> Option<&'a str> {
        self.spellings.get(self.next + places).filter(|it| it.1).map(|it| it.0)
    }

    pub(super) fn take_name(&mut self) -> Option<(&'a str, Span)> {
        self.name_ahead(0).map(|name| (name, self.advance()))
    }

    pub(super) fn name(&mut self) -> Built<(&'a str, Span)> {
        self.take_name().ok_or_else(|| self.expected("a name"))
    }

    /// Passes over tokens up to a closing bracket that has not been opened here, or to one of `ends` outside brackets.
    pub(super) fn skip_to(&mut self, ends: &[&str]) {
        let mut depth = 0;
        loop {
            match self.peek() {
                "" => return,
                text if depth == 0 && ends.contains(&text) => return,
                ")" | "]" | "}" if depth == 0 => return,
                ")" | "]" | "}" => depth -= 1,
                "(" | "[" | "{" => depth += 1,
                _ => {}
            }
            self.next += 1;
        }
    }

    /// Passes over a pair of brackets and all that is in them.
    pub(super) fn skip_brackets(&mut self, open: &str, close: &str) -> Built<()> {
        self.expect(open)?;
        self.skip_to(&[]);
        self.expect(close).map(drop)
    }

    /// Reads what is one level deeper.
    pub(super) fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> Built<T>) -> Built<T> {
        self.level = self.gauge.reach(self.level + 1, self.here())?;
        let built = stack::one_level(|| read(self));
        self.level -= 1;
        built
    }

    /// Reads something that ends before one of `ends` or a closing bracket. If it is refused, it is passed over
    /// and the refusal is the inner error, since what it belongs to may never be used.
    pub(super) fn attempt<T>(
        &mut self,
        ends: &[&str],
        read: impl FnOnce(&mut Self) -> Built<T>,
    ) -> Built<Built<T>> {
        let first = self.next;
        match read(self) {
            Err(problem) if problem.is_refusal => {
                self.next = first;
                self.skip_to(ends);
                Ok(Err(problem))
            }
            built => built.map(Ok),
        }
    }

    /// Items with commas between them, up to and with a `)`.
    pub(super) fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Built<T>) -> Built<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(")") {
            if !items.is_empty() && !self.take(",") {
                return Err(self.expected("`)` or `,`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
