//! C's tokens, before any macro is expanded.

use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }
}

const LONG_MARKS: [&str; 22] = [
    "<<=", ">>=", "...", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "->",
];

/// The length up to the first `end` that no backslash escapes, on one line.
fn until(text: &str, end: u8) -> Result<usize, usize> {
    let mut at = 1;
    while let Some(&byte) = text.as_bytes().get(at) {
        match byte {
            _ if byte == end => return Ok(at),
            b'\n' => return Err(at),
            b'\\' if end != b'\n' || text[at..].starts_with("\\\n") => at += 2,
            _ => at += 1,
        }
    }
    Err(text.len())
}

fn number(text: &str) -> usize {
    let (bytes, is_hex) = (text.as_bytes(), text.starts_with("0x") || text.starts_with("0X"));
    let is_exponent =
        |at: usize| bytes[at - 1].eq_ignore_ascii_case(if is_hex { &b'p' } else { &b'e' });
    let goes_on = |at: usize| {
        matches!(bytes[at], b'.' | b'_')
            || bytes[at].is_ascii_alphanumeric()
            || b"+-".contains(&bytes[at]) && is_exponent(at)
    };
    (1..bytes.len()).find(|&at| !goes_on(at)).unwrap_or(bytes.len())
}

pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Problem> {
    let (mut tokens, mut start, mut starts_line) = (Vec::new(), 0, true);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let problem = |length: usize, message: &str| {
            Problem::new(Span { start, end: start + length }, message)
        };
        let (length, is_token) = match first {
            '\\' if rest.starts_with("\\\n") => {
                // Joining the lines could make one token of two.
                let is_apart = |side: Option<char>| {
                    side.is_none_or(|c| c.is_whitespace() || "(){};,".contains(c))
                };
                if !is_apart(text[..start].chars().next_back())
                    && !is_apart(rest[2..].chars().next())
                {
                    return Err(super::outside(
                        Span { start, end: start + 1 },
                        "a line that is continued within a token",
                    ));
                }
                (2, false)
            }
            '/' if rest.starts_with("//") => (until(rest, b'\n').unwrap_or(rest.len()), false),
            '/' if rest.starts_with("/*") => (
                rest[2..]
                    .find("*/")
                    .ok_or_else(|| problem(2, "this comment is never closed with `*/`"))?
                    + 4,
                false,
            ),
            _ if first.is_whitespace() || matches!(first, '\u{1A}' | '\u{200B}' | '\u{FEFF}') => {
                (first.len_utf8(), false)
            }
            '"' | '\'' => (
                until(rest, first as u8)
                    .map_err(|_| problem(1, "this quote is not closed on its line"))?
                    + 1,
                true,
            ),
            'a'..='z' | 'A'..='Z' | '_' => (
                rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()),
                true,
            ),
            _ if rest
                .strip_prefix('.')
                .unwrap_or(rest)
                .starts_with(|c: char| c.is_ascii_digit()) =>
            {
                (number(rest), true)
            }
            _ => (
                LONG_MARKS
                    .iter()
                    .find(|mark| rest.starts_with(*mark))
                    .map_or(first.len_utf8(), |mark| mark.len()),
                true,
            ),
        };
        tokens.extend(is_token.then(|| Token {
            text: &rest[..length],
            span: Span { start, end: start + length },
            starts_line,
        }));
        (start, starts_line) = (start + length, first == '\n' || starts_line && !is_token);
    }
    Ok(tokens)
}

/// The bytes between the quotes of a literal, if each escape is one that fits in a byte.
pub fn unescape(literal: &str) -> Option<Vec<u8>> {
    let (mut rest, mut bytes) = (&literal.as_bytes()[1..literal.len() - 1], Vec::new());
    while let [first, more @ ..] = rest {
        let digits = |from: usize, radix: u32, most: usize| {
            let length = rest[from..]
                .iter()
                .take(most)
                .take_while(|it| char::from(**it).is_digit(radix))
                .count();
            Some((
                u8::from_str_radix(str::from_utf8(&rest[from..from + length]).ok()?, radix).ok()?,
                from + length,
            ))
        };
        let (byte, length) = match (first, more.first()) {
            (b'\\', Some(b'\n')) => {
                rest = &rest[2..];
                continue;
            }
            (b'\\', Some(b'x')) => digits(2, 16, usize::MAX)?,
            (b'\\', Some(b'0'..=b'7')) => digits(1, 8, 3)?,
            (b'\\', Some(escape)) => (
                b"\n\t\r\x07\x08\x0C\x0B\x1B\\'\"?"
                    [b"ntrabfve\\'\"?".iter().position(|it| it == escape)?],
                2,
            ),
            _ => (*first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Some(bytes)
}
