//! What courses write that no grammar can read in linear time: comments, capitals and closing words.
//!
//! Each is overwritten in place, so that every offset still holds in the source.

use std::ops::Range;

use crate::syntax::diagnostic::Problem;
use crate::syntax::{Span, nesting};

pub const MARKED_IF: &str = "\u{1}";
pub const MARKED_LOOP: &str = "\u{2}";
pub const MARKED_CLOSE: &str = "\u{3}";

const KEYWORDS: &str = "and begin break call continue do done else end endif endwhile false fi for if input is malloc nil not od or output \
    print proc procedure program read res skip then to true val var while write";

/// Words that start a statement of another language.
const FOREIGN: [&str; 12] = [
    "elif", "elsif", "elseif", "repeat", "until", "switch", "case", "goto", "return", "def",
    "function", "assert",
];

pub struct Layout {
    pub text: String,
    /// Where the text has two readings.
    pub remarks: Vec<(Span, String)>,
}

fn overwrite(text: &mut [u8], range: Range<usize>, with: &str) {
    text[range.clone()].fill(b' ');
    text[range.start..][..with.len()].copy_from_slice(with.as_bytes());
}

fn is_assigned(rest: &str) -> bool {
    [":=", "←", "<-", "=", "."].iter().any(|it| rest.trim_start().starts_with(it))
}

pub fn mark(source: &str) -> Result<Layout, Problem> {
    let mut bytes = without_comments(source)?;
    let as_text =
        |bytes: &[u8]| String::from_utf8(bytes.into()).expect("whole characters are overwritten");
    let text = as_text(&bytes);
    for (word, span) in
        nesting::tokens(&text).filter(|(word, _)| word.starts_with(char::is_uppercase))
    {
        let is_name = is_assigned(&text[span.end..]) && !word.eq_ignore_ascii_case("end")
            || text[..span.start].ends_with(['.', '^']);
        if !is_name && KEYWORDS.split(' ').any(|it| it.eq_ignore_ascii_case(word)) {
            bytes[span.start..span.end].make_ascii_lowercase();
        }
    }
    let text = as_text(&bytes);
    let mut matcher = Matcher {
        text: &text,
        tokens: nesting::tokens(&text).collect(),
        bytes,
        open: Vec::new(),
        remarks: Vec::new(),
    };
    matcher.run()?;
    Ok(Layout { text: as_text(&matcher.bytes), remarks: matcher.remarks })
}

/// Quoted text becomes underscores, so that nothing in it counts as a bracket.
fn without_comments(source: &str) -> Result<Vec<u8>, Problem> {
    let (mut bytes, mut at, mut starts_line) = (source.as_bytes().to_vec(), 0, true);
    while let Some(first) = source[at..].chars().next() {
        let rest = &source[at..];
        let line = || rest.find('\n').unwrap_or(rest.len());
        let unclosed = |what| Problem::new(Span { start: at, end: at + 1 }, what);
        let (length, is_comment) = match first {
            '#' => (line(), true),
            '-' if starts_line && rest.starts_with("--") => (line(), true),
            '/' if rest.starts_with("//") => (line(), true),
            '/' if rest.starts_with("/*") => {
                (rest[2..].find("*/").map_or(rest.len(), |it| it + 4), false)
            }
            '(' if rest.starts_with("(*") => (
                rest[2..]
                    .find("*)")
                    .ok_or_else(|| unclosed("this comment is never closed with `*)`"))?
                    + 4,
                true,
            ),
            // After a name it is a prime.
            '\'' if source[..at].ends_with(char::is_alphanumeric) => {
                (rest.len() - rest.trim_start_matches('\'').len(), false)
            }
            '"' | '\'' => {
                let end = rest[1..line()]
                    .find(first)
                    .ok_or_else(|| unclosed("this text is never closed on its line"))?
                    + 1;
                bytes[at..=at + end].fill(b'_');
                (bytes[at], bytes[at + end]) = (b'"', b'"');
                (end + 1, false)
            }
            _ => (first.len_utf8(), false),
        };
        bytes[at..at + length]
            .iter_mut()
            .filter(|it| is_comment && **it != b'\n')
            .for_each(|it| *it = b' ');
        starts_line = first == '\n' || starts_line && first.is_whitespace();
        at += length;
    }
    Ok(bytes)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    If,
    Loop,
    Begin,
    Procedure,
    Bracket,
}

/// A construct that a closing word could end.
struct Opener {
    kind: Kind,
    token: usize,
    /// Whether its body starts with a bracket or `begin`.
    is_grouped: bool,
}

struct Matcher<'a> {
    text: &'a str,
    tokens: Vec<(&'a str, Span)>,
    bytes: Vec<u8>,
    open: Vec<Opener>,
    remarks: Vec<(Span, String)>,
}

impl Matcher<'_> {
    fn word(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |it| it.0)
    }

    fn overwrite(&mut self, first: usize, last: usize, with: &str) {
        (first..=last).for_each(|it| {
            overwrite(
                &mut self.bytes,
                self.tokens[it].1.start..self.tokens[it].1.end,
                if it == first { with } else { "" },
            )
        });
    }

    fn is_on_one_line(&self, first: usize) -> bool {
        self.tokens
            .get(first + 1)
            .is_some_and(|next| !self.text[self.tokens[first].1.end..next.1.start].contains('\n'))
    }

    /// Whether a keyword is followed by a test and a body, unlike the `while` of `end while`.
    fn has_body(&self, keyword: usize) -> bool {
        // The test is on the keyword's line. A brace after `^` is part of a label.
        let on_line = (keyword + 1..self.tokens.len())
            .take_while(|&it| it == keyword + 1 || self.is_on_one_line(it - 2));
        let mut rest = on_line.filter(|&it| self.word(it - 1) != "^").map(|it| self.word(it));
        let ends = |it: &&str| {
            matches!(
                *it,
                "then" | "do" | "{" | "begin" | ";" | "if" | "while" | "for" | "end" | "else"
            ) || *it == ":=" && self.word(keyword) != "for"
        };
        !matches!(self.word(keyword + 1), "{" | "begin")
            && matches!(rest.find(ends), Some("then" | "do" | "{" | "begin"))
    }

    /// What a closing word ends if it says, and its last token.
    fn closer(&self, index: usize) -> Option<(Option<Kind>, usize)> {
        let is_name = || {
            is_assigned(&self.text[self.tokens[index].1.end..]) && self.word(index + 1) != "."
                || index > 0
                    && !matches!(
                        self.word(index - 1),
                        ";" | ")" | "]" | "}" | "'" | "′" | "″" | "’"
                    )
                    && !self.word(index - 1).starts_with(char::is_alphanumeric)
                    && !self.word(index - 1).starts_with(['_', '"'])
        };
        let is_part = || self.is_on_one_line(index) && !self.has_body(index + 1);
        match (self.word(index), self.word(index + 1)) {
            ("end", "if") if is_part() => Some((Some(Kind::If), index + 1)),
            ("end", "while" | "for") if is_part() => Some((Some(Kind::Loop), index + 1)),
            ("end", _) => Some((None, index)),
            ("fi" | "endif", _) if !is_name() => Some((Some(Kind::If), index)),
            ("od" | "done" | "endwhile" | "endfor", _) if !is_name() => {
                Some((Some(Kind::Loop), index))
            }
            _ => None,
        }
    }

    /// Whether this is the `is` after a signature, which may stand in brackets with a label.
    fn starts_body(&self, index: usize) -> bool {
        if self.word(index) != "is" || self.word(index + 1) == "-" {
            return false;
        }
        let before = |back: usize| index.checked_sub(back).map_or("", |it| self.word(it));
        let bracket = (1..MOST_LABEL_TOKENS).find(|&back| before(back) == "]");
        before(1) == ")"
            || bracket.is_some_and(|back| {
                before(back + 1) == ")" && (1..back).all(|it| before(it) != ";")
            }) && !is_assigned(&self.text[self.tokens[index].1.end..])
    }

    fn run(&mut self) -> Result<(), Problem> {
        let all = 0..self.tokens.len();
        let count = |words: &[&str]| {
            self.tokens.iter().filter(|it| words.contains(&it.0)).count().cast_signed()
        };
        let bare_ends = all
            .clone()
            .filter(|&it| matches!(self.closer(it), Some((None, _))))
            .count()
            .cast_signed();
        let bodies = all.clone().filter(|&it| self.starts_body(it)).count().cast_signed();
        // The `end`s that no `begin` or procedure needs are for `if`s and loops. With too few, `is begin` has one.
        let mut spare = bare_ends - count(&["begin"]) - bodies;
        let mut next = 0;
        while let Some(&(word, span)) = self.tokens.get(next) {
            let index = next;
            next += 1;
            let kind = match word {
                _ if let Some((kind, last)) = self.closer(index) => {
                    next = last + 1;
                    self.close(kind, index, last, &mut spare)?;
                    continue;
                }
                "if" => Kind::If,
                "while" => Kind::Loop,
                "for"
                    if self.has_body(index)
                        && self.word(index + 1).starts_with(char::is_alphabetic) =>
                {
                    Kind::Loop
                }
                // The brackets of a labelled `[end]` hold no statement.
                "[" if self.word(index + 1) == "end" && self.word(index + 2) == "]" => {
                    next = index + 3;
                    self.close(None, index + 1, index + 1, &mut spare)?;
                    continue;
                }
                "is" if self.starts_body(index) => {
                    if spare < 0 && matches!(self.word(index + 1), "begin" | "{") {
                        spare += 1;
                        self.overwrite(index, index, "");
                        continue;
                    }
                    Kind::Procedure
                }
                "begin" => Kind::Begin,
                "(" | "{" | "[" => Kind::Bracket,
                ")" | "}" | "]" => {
                    while self.open.pop().is_some_and(|it| it.kind != Kind::Bracket) {}
                    continue;
                }
                _ if let Some(what) = self.foreign(index) => {
                    return Err(Problem::new(
                        span,
                        format!("{what} is from another language: WHILE does not have it"),
                    ));
                }
                _ => continue,
            };
            let is_body = match (index.checked_sub(1).map(|it| self.word(it)), word) {
                (Some("then" | "do"), "{" | "begin" | "(") => true,
                (before, word) => {
                    matches!(word, "{" | "begin")
                        && !matches!(before, Some("^" | "_" | ";" | "else"))
                }
            };
            self.open
                .last_mut()
                .filter(|_| is_body)
                .into_iter()
                .for_each(|it| it.is_grouped = true);
            self.open.push(Opener { kind, token: index, is_grouped: false });
        }
        Ok(())
    }

    fn foreign(&self, index: usize) -> Option<String> {
        let (word, next) = (self.word(index), self.word(index + 1));
        let is_glued =
            self.tokens.get(index + 1).is_some_and(|it| it.1.start == self.tokens[index].1.end);
        let is_called = |name| {
            self.tokens
                .windows(2)
                .any(|it| matches!(it[0].0, "proc" | "procedure") && it[1].0 == name)
        };
        Some(match (word, next) {
            ("+" | "-" | "*", "=") | ("+", "+") if is_glued => format!("`{word}{next}`"),
            ("read" | "input", "(") if index > 0 && matches!(self.word(index - 1), ":=" | "=") => {
                format!("`{word}` as an expression")
            }
            _ if !self.starts_statement(index)
                || is_assigned(&self.text[self.tokens[index].1.end..]) =>
            {
                return None;
            }
            ("int" | "bool" | "let", _) if next.starts_with(char::is_alphabetic) => {
                format!("a declaration with `{word}`")
            }
            ("for", "(") if !is_called(word) => "a `for` with three parts".into(),
            ("do", _) if index == 0 || self.word(index - 1) == ";" => {
                "a loop that starts with `do`".into()
            }
            _ if FOREIGN.contains(&word) => format!("`{word}`"),
            _ => return None,
        })
    }

    fn starts_statement(&self, index: usize) -> bool {
        index == 0
            || matches!(self.word(index - 1), ";" | "then" | "do" | "else" | "begin" | "{" | "}")
            || !self.is_on_one_line(index - 1) && self.word(index + 1) != "("
    }

    fn close(
        &mut self,
        kind: Option<Kind>,
        first: usize,
        last: usize,
        spare: &mut isize,
    ) -> Result<(), Problem> {
        let floor = self.open.iter().rposition(|it| !matches!(it.kind, Kind::If | Kind::Loop));
        let fits = |at: &usize| kind.map_or(*spare > 0, |kind| self.open[*at].kind == kind);
        let mut candidates = (floor.map_or(0, |it| it + 1)..self.open.len())
            .rev()
            .filter(fits)
            .take(MOST_CANDIDATES);
        // A body in brackets needs no closing word, so the word is rather another's, unless it follows at once.
        let follows_group = first > 0 && matches!(self.word(first - 1), ")" | "}" | "end");
        let nearest = candidates.clone().next();
        let is_for_block =
            kind.is_none() && floor.is_some_and(|it| self.open[it].kind != Kind::Bracket);
        let chosen = nearest
            .filter(|_| follows_group && kind.is_some())
            .or(candidates.clone().find(|&it| !self.open[it].is_grouped))
            .or(nearest.filter(|_| !is_for_block));
        let span = self.tokens[first].1.to(self.tokens[last].1);
        if let Some(at) = chosen {
            if let Some(other) = candidates
                .find(|&it| it < at && !self.open[it].is_grouped && !self.is_closed_later(last))
            {
                let line = |at: usize| {
                    self.text[..self.tokens[self.open[at].token].1.start].matches('\n').count() + 1
                };
                let [taken, left] = [at, other].map(|it| {
                    format!("the `{}` on line {}", self.word(self.open[it].token), line(it))
                });
                self.remarks.push((span, format!("this is read as the end of {taken}, but could be that of {left}, whose body is now one statement")));
            }
            let Opener { kind: closed, token, .. } = self.open[at];
            *spare -= isize::from(kind.is_none());
            self.open.truncate(at);
            self.overwrite(token, token, if closed == Kind::If { MARKED_IF } else { MARKED_LOOP });
            self.overwrite(first, last, MARKED_CLOSE);
        } else if let Some(at) = floor.filter(|_| is_for_block) {
            let Opener { kind, token, .. } = self.open[at];
            self.open.truncate(at);
            let holds_procedures = || {
                self.open.is_empty()
                    && self.tokens[token..first]
                        .iter()
                        .any(|it| matches!(it.0, "proc" | "procedure"))
            };
            if kind == Kind::Begin && !holds_procedures() {
                self.overwrite(token, token, "{");
                self.overwrite(first, last, "}");
            }
        } else {
            return Err(Problem::new(
                span,
                format!("`{}` closes nothing", &self.text[span.start..span.end]),
            ));
        }
        Ok(())
    }

    fn is_closed_later(&self, after: usize) -> bool {
        (after + 1..self.tokens.len()).any(|it| self.closer(it).is_some())
    }
}

/// Enough for `^{l'''}`.
const MOST_LABEL_TOKENS: usize = 9;

/// Bounds the search for the construct that a word closes.
const MOST_CANDIDATES: usize = 64;
