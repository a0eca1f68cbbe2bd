//! The nesting limit.
//!
//! The tree builders enforce it exactly, with a [`Gauge`]. The parser runs before them and is itself
//! recursive, so [`scan`] first bounds how deep it will go.

use super::{Problem, Span};

pub const MAX_NESTING: usize = 2000;

fn too_deep(span: Span) -> Problem {
    Problem::new(span, format!("the nesting is deeper than the limit of {MAX_NESTING} levels"))
        .help("each bracket, and each link of an operator or `else if` chain, is a level")
}

/// Records the deepest level that a builder has reached.
#[derive(Default)]
pub struct Gauge {
    pub deepest: usize,
}

impl Gauge {
    pub fn reach(&mut self, level: usize, span: Span) -> Result<usize, Problem> {
        self.deepest = self.deepest.max(level);
        if level > MAX_NESTING { Err(too_deep(span)) } else { Ok(level) }
    }
}

#[derive(PartialEq)]
enum Open {
    Bracket,
    If,
    Body,
    Alloc,
}

/// The most constructs that are open at once in `text`. A level opens at most two, as in `if (c) {`,
/// so text that opens more than twice the limit is refused here.
///
/// WHILE nests by the same brackets and keywords as TIP, and `;` closes the same constructs, but it
/// has no `alloc`.
pub fn scan(text: &str, rule: super::grammar::Rule) -> Result<usize, Problem> {
    fn close(open: &mut Vec<Open>, closes: impl Fn(&Open) -> bool) {
        while open.pop_if(|last| closes(last)).is_some() {}
    }

    let (mut open, mut deepest, mut statement_ended) = (Vec::new(), 0, false);
    let has_alloc = rule == super::grammar::Rule::tip;
    for (token, span) in tokens(text) {
        if statement_ended && token != "else" {
            close(&mut open, |it| *it != Open::Bracket);
        }
        statement_ended = matches!(token, ";" | "}" | "\u{3}");
        match token {
            // The control characters are WHILE's marks for a construct with a closing word.
            "(" | "{" | "[" | "\u{1}" | "\u{2}" => open.push(Open::Bracket),
            ")" | "}" | "]" | "\u{3}" => {
                close(&mut open, |it| *it != Open::Bracket);
                open.pop();
            }
            "if" => open.push(Open::If),
            "while" => open.push(Open::Body),
            "to" if rule == super::grammar::Rule::while_program => open.push(Open::Body),
            "alloc" if has_alloc => open.push(Open::Alloc),
            "," | "=" => close(&mut open, |it| *it == Open::Alloc),
            "else" => {
                close(&mut open, |it| matches!(it, Open::Body | Open::Alloc));
                open.pop_if(|it| *it == Open::If);
                open.push(Open::Body);
            }
            _ => {}
        }
        deepest = deepest.max(open.len());
        if deepest > 2 * MAX_NESTING + 4 {
            return Err(too_deep(span));
        }
    }
    Ok(deepest)
}

/// The words and marks of `text`, without its comments and white space.
pub fn tokens(text: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (end, &text[end..]);
            let first = rest.chars().next()?;
            let run = |of: fn(char) -> bool| rest.find(|c| !of(c)).unwrap_or(rest.len());
            let (length, skipped) = match first {
                '/' if rest.starts_with("//") => (run(|c| c != '\n'), true),
                '/' if rest.starts_with("/*") => {
                    rest[2..].find("*/").map_or((rest.len(), false), |at| (at + 4, true))
                }
                _ if first.is_whitespace() => (run(char::is_whitespace), true),
                'a'..='z' | 'A'..='Z' | '_' => {
                    (run(|c| c.is_ascii_alphanumeric() || c == '_'), false)
                }
                '0'..='9' => (run(|c| c.is_ascii_digit()), false),
                '=' | '!' | '<' | '>' | ':' if rest[1..].starts_with('=') => (2, false),
                '&' | '|' if rest[1..].starts_with(first) => (2, false),
                _ => (first.len_utf8(), false),
            };
            end += length;
            if !skipped {
                return Some((&text[start..end], Span { start, end }));
            }
        }
    })
}
