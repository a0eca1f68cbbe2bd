//! Lays out the tokens that the preprocessor leaves.

use super::token::PpToken;
use crate::syntax::c::lex;
use crate::syntax::c::preprocessed::{Preprocessed, Token};
use crate::syntax::source::Span;

/// A header may be included many times, so its blanks are not all kept.
const MOST_INDENT_IN_HEADERS: usize = 40;

#[derive(Default)]
pub struct Writer {
    pub out: Preprocessed,
    line_start: usize,
    /// The latest line of the given file that has been reached.
    line: u32,
    /// The reading of a header that the output's last line comes from, and the line there.
    header_line: Option<(usize, u32)>,
    /// Whether the next token has just been moved to its column.
    is_placed: bool,
}

/// Whether two tokens side by side could be read as something else.
fn would_join(first: &str, second: &str) -> bool {
    let is_bracket = |text: &str| {
        matches!(text.as_bytes(), [b'(' | b')' | b'{' | b'}' | b'[' | b']' | b';' | b',', ..])
    };
    match (first, second.as_bytes()) {
        _ if is_bracket(first) || is_bracket(second) => false,
        ("*" | "&" | "!" | "-" | "+" | "~" | "->" | "++" | "--", [b'a'..=b'z', ..]) => false,
        (".", [b'.', ..]) | ("/", [b'/' | b'*', ..]) | ("%:", [b'%', ..]) => true,
        _ => lex::first_token(&[first, second].concat()).1 != first.len(),
    }
}

impl Writer {
    /// For a file of this size, and a few headers.
    pub fn with_capacity(tokens: usize, bytes: usize) -> Writer {
        let mut writer = Writer::default();
        writer.out.tokens.reserve(tokens + 256);
        writer.out.text.reserve(bytes + 2048);
        writer
    }

    fn break_line(&mut self) {
        self.out.text.push('\n');
        self.line_start = self.out.text.len();
    }

    fn pad(&mut self, indent: usize) {
        let missing = indent.saturating_sub(self.out.text.len() - self.line_start);
        self.out.text.extend(std::iter::repeat_n(' ', missing));
        self.is_placed = true;
    }

    /// Goes on to where a token of the given file stands.
    pub fn move_to(&mut self, token: &PpToken) {
        let lines = token.line.saturating_sub(self.line.max(1));
        (0..lines.max(self.header_line.take().is_some().into())).for_each(|_| self.break_line());
        self.line = token.line;
        self.pad(token.indent as usize);
    }

    /// The same for a token of the header whose offsets start at `start`.
    pub fn move_in_header(&mut self, start: usize, token: &PpToken) {
        if self.header_line.replace((start, token.line)) != Some((start, token.line)) {
            self.break_line();
            self.pad((token.indent as usize).min(MOST_INDENT_IN_HEADERS));
        }
    }

    /// `whole` is the use of the macro that the token comes from, or else its own place.
    pub fn push(&mut self, token: &PpToken, text: &str, whole: Span, is_system: bool) {
        let needs_gap = token.follows_space && !std::mem::take(&mut self.is_placed);
        let last = self.out.tokens.last().filter(|it| it.span.end == self.out.text.len());
        if last.is_some_and(|last| needs_gap || would_join(self.out.slice(last.span), text)) {
            self.out.text.push(' ');
        }
        let start = self.out.text.len();
        self.out.text.push_str(text);
        let (span, place) = (Span { start, end: start + text.len() }, token.place);
        self.out.tokens.push(Token { kind: token.kind, span, place, whole, is_system });
        self.is_placed = false;
    }

    pub fn pack(&mut self, most: Option<u64>) {
        self.break_line();
        self.out.text +=
            &format!("#pragma pack({})", most.map_or(String::new(), |it| it.to_string()));
        self.break_line();
        self.out.packs.push((self.out.text.len(), most));
    }
}
