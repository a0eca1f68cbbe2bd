//! C's preprocessing tokens.

use std::borrow::Cow;

use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Word,
    Number,
    Character,
    String,
    Mark,
    /// A stray character, or a quote that is not closed. Only the parser minds.
    Other,
}

pub struct Lexeme<'a> {
    pub kind: TokenKind,
    /// Without its line splices.
    pub text: &'a str,
    pub span: Span,
    /// Its physical line, from 1.
    pub line: u32,
    /// How many bytes come before it on that line.
    pub indent: u32,
    /// Whether it is the first of a logical line.
    pub starts_line: bool,
    pub follows_space: bool,
}

const LONG_MARKS: [&str; 29] = [
    "%:%:", "<<=", ">>=", "...", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=",
    "-=", "*=", "/=", "%=", "&=", "|=", "^=", "->", "##", "<:", ":>", "<%", "%>", "%:",
];

/// The usual spelling of a mark that may be a digraph.
#[inline]
pub fn usual(mark: &str) -> &str {
    if mark.len() == 1 {
        return mark;
    }
    match mark {
        "<:" => "[",
        ":>" => "]",
        "<%" => "{",
        "%>" => "}",
        "%:" => "#",
        "%:%:" => "##",
        other => other,
    }
}

/// How tightly a binary operator binds, from 1 for `||`.
pub fn precedence(mark: &str) -> Option<usize> {
    Some(match mark {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | "<=" | ">" | ">=" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => return None,
    })
}

/// A text without its line splices, and for each of those its offset there and the bytes dropped up to its end.
/// As in GCC, blanks may stand between the backslash and the end of the line.
fn spliced(text: &str) -> (Cow<'_, str>, Vec<(usize, usize)>) {
    let (mut joined, mut splices, mut done) = (String::new(), Vec::new(), 0);
    for (at, _) in text.match_indices('\\') {
        let rest = text[at + 1..].trim_start_matches([' ', '\t', '\x0B', '\x0C']);
        if rest.starts_with('\n') {
            joined.push_str(&text[done..at]);
            done = text.len() - rest.len() + 1;
            splices.push((joined.len(), done - joined.len()));
        }
    }
    (if done == 0 { text.into() } else { (joined + &text[done..]).into() }, splices)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1A}' | '\u{200B}' | '\u{FEFF}')
}

fn word(text: &str) -> usize {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let plain = text.bytes().take_while(|it| it.is_ascii_alphanumeric() || *it == b'_').count();
    if text.as_bytes().get(plain).is_none_or(|it| it.is_ascii() && !b"$\\".contains(it)) {
        return plain;
    }
    let mut rest = text[plain..].trim_start_matches(is_letter);
    // A universal character name is a letter too.
    while rest.starts_with("\\u") || rest.starts_with("\\U") {
        rest = rest[1..].trim_start_matches(is_letter);
    }
    text.len() - rest.len()
}

fn number(bytes: &[u8]) -> usize {
    let goes_on = |at: usize| match bytes[at] {
        b'+' | b'-' => b"eEpP".contains(&bytes[at - 1]),
        byte => byte.is_ascii_alphanumeric() || b"._$".contains(&byte),
    };
    (1..bytes.len()).find(|&at| !goes_on(at)).unwrap_or(bytes.len())
}

/// A literal whose quote is at `open`. One that is not closed takes the rest of its line.
fn quoted(bytes: &[u8], open: usize) -> (TokenKind, usize) {
    let mut at = open + 1;
    while let Some(&byte) = bytes.get(at).filter(|it| **it != b'\n') {
        match byte {
            b'"' if byte == bytes[open] => return (TokenKind::String, at + 1),
            b'\'' if byte == bytes[open] => return (TokenKind::Character, at + 1),
            b'\\' if bytes.get(at + 1).is_some_and(|it| *it != b'\n') => at += 2,
            _ => at += 1,
        }
    }
    (TokenKind::Other, at)
}

/// The kind and the length of the token that a text starts with.
pub fn first_token(text: &str) -> (TokenKind, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b'"' | b'\'', ..] => quoted(bytes, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(bytes, 1),
        [b'u', b'8', b'"', ..] => quoted(bytes, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number(bytes)),
        _ if let length @ 1.. = word(text) => (TokenKind::Word, length),
        [b'(' | b')' | b'{' | b'}' | b'[' | b']' | b';' | b',' | b'~' | b'?', ..] => {
            (TokenKind::Mark, 1)
        }
        [first, ..] if b"+-*/%&|^<>=!.:#".contains(first) => {
            let may_go_on = bytes.get(1).is_some_and(|it| b":<>.=&|+-#%".contains(it));
            let marks = if may_go_on { &LONG_MARKS[..] } else { &[] };
            let long = marks.iter().find(|it| it.as_bytes()[0] == *first && text.starts_with(*it));
            (TokenKind::Mark, long.map_or(1, |mark| mark.len()))
        }
        _ => (TokenKind::Other, text.chars().next().map_or(0, char::len_utf8)),
    }
}

/// Gives each token of a text in turn.
pub fn lex(text: &str, mut take: impl FnMut(Lexeme<'_>)) -> Result<(), Problem> {
    let (joined, splices) = spliced(text);
    let physical = |at: usize| {
        at + splices[..splices.partition_point(|it| it.0 <= at)].last().map_or(0, |it| it.1)
    };
    let (mut at, mut starts_line, mut follows_space) = (0, true, false);
    let (mut line, mut line_start, mut counted) = (1, 0, 0);
    while let Some(first) = joined[at..].chars().next() {
        let rest = &joined[at..];
        let skipped = match first {
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if let Some(comment) = rest.strip_prefix("/*") => {
                let span = Span { start: physical(at), end: physical(at + 1) + 1 };
                let open = || Problem::new(span, "this comment is never closed with `*/`");
                comment.find("*/").ok_or_else(open)? + 4
            }
            _ if is_blank(first) => first.len_utf8(),
            _ => 0,
        };
        if skipped > 0 {
            (at, starts_line, follows_space) = (at + skipped, starts_line || first == '\n', true);
            continue;
        }
        let (kind, length) = first_token(rest);
        let span = Span { start: physical(at), end: physical(at + length - 1) + 1 };
        for newline in (counted..span.start).filter(|&it| text.as_bytes()[it] == b'\n') {
            (line, line_start) = (line + 1, newline + 1);
        }
        let indent = (span.start - line_start) as u32;
        take(Lexeme {
            kind,
            text: &rest[..length],
            span,
            line,
            indent,
            starts_line,
            follows_space,
        });
        // Only a splice puts the end of a line within a token.
        counted = if splices.is_empty() { span.end } else { span.start };
        (at, starts_line, follows_space) = (at + length, false, false);
    }
    Ok(())
}
