//! Directives, and macros without parameters.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lex::{self, Token};
use super::{headers, outside};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::{Source, Span};

/// Macros that each use the one before twice would otherwise take for ever.
const MOST_EXPANDED: usize = 2_000_000;

/// A token, with the place in the source that it comes from.
pub type Word<'a> = (Cow<'a, str>, Span);

#[derive(Default)]
pub struct Expanded<'a> {
    pub words: Vec<Word<'a>>,
    /// Whether any header is included. Each is taken to define the types and limits of all.
    pub has_headers: bool,
    macros: FxHashMap<&'a str, Vec<&'a str>>,
    expanded: usize,
}

pub fn expand(source: &Source, long: u32) -> Result<Expanded<'_>, Problem> {
    let mut out = Expanded::default();
    for line in lex::tokens(source.text())?.chunk_by(|_, next| !next.starts_line) {
        match line {
            [Token { text: "#", .. }, rest @ ..] => {
                out.directive(source, line[0].span.to(line[line.len() - 1].span), rest)?
            }
            _ => line.iter().try_for_each(|token| out.token(source, *token, long))?,
        }
    }
    Ok(out)
}

impl<'a> Expanded<'a> {
    fn directive(
        &mut self,
        source: &Source,
        span: Span,
        line: &[Token<'a>],
    ) -> Result<(), Problem> {
        let [name, rest @ ..] = line else { return Ok(()) };
        match (name.text, rest) {
            ("include", [first, ..]) => {
                let file = source.slice(first.span.to(span));
                let header = file
                    .strip_prefix('<')
                    .and_then(|it| it.strip_suffix('>'))
                    .filter(|it| headers::NAMES.contains(it));
                if header.ok_or_else(|| {
                    outside(
                        span,
                        &format!(
                            "`#include {}`, which is no standard header,",
                            crate::support::text::brief(file, 40)
                        ),
                    )
                })? == "stdbool.h"
                {
                    self.macros.extend([
                        ("bool", vec!["_Bool"]),
                        ("true", vec!["1"]),
                        ("false", vec!["0"]),
                    ]);
                }
                self.has_headers = true;
            }
            ("define", [name, Token { text: "(", span: paren, .. }, ..])
                if name.span.end == paren.start =>
            {
                return Err(outside(span, "`#define` with parameters"));
            }
            ("define", [Token { text: "NDEBUG", .. }, ..]) => {
                return Err(outside(span, "`NDEBUG`, which turns assertions off,"));
            }
            ("define", [name, body @ ..]) if name.is_word() => {
                _ = self.macros.insert(name.text, body.iter().map(|it| it.text).collect())
            }
            // Positions stay those of this file.
            (marker, _) if marker == "line" || marker.starts_with(|c: char| c.is_ascii_digit()) => {
            }
            (other, _) => {
                return Err(outside(
                    span,
                    &format!("the directive `#{}`", crate::support::text::brief(other, 20)),
                ));
            }
        }
        Ok(())
    }

    fn token(&mut self, source: &Source, token: Token<'a>, long: u32) -> Result<(), Problem> {
        // `Err` marks the end of a macro's expansion, within which its own name is left alone.
        let (mut open, mut active) = (vec![Ok(token.text)], FxHashSet::default());
        while let Some(next) = open.pop() {
            let Ok(text) = next.map_err(|name| active.remove(name)) else { continue };
            if let Some(body) = self.macros.get(text).filter(|_| active.insert(text)) {
                self.expanded += body.len() + 1;
                if self.expanded > MOST_EXPANDED {
                    return Err(Problem::new(
                        token.span,
                        format!("macros expand to more than the limit of {MOST_EXPANDED} tokens"),
                    ));
                }
                open.push(Err(text));
                open.extend(body.iter().rev().copied().map(Ok));
                continue;
            }
            let known = match text {
                "__LINE__" => Some(source.position(token.span.start).line.to_string()),
                _ if self.has_headers && text.starts_with(char::is_uppercase) => {
                    headers::macro_named(text, long)
                }
                _ => None,
            };
            match known {
                Some(body) => self.words.extend(
                    lex::tokens(&body)?.iter().map(|it| (it.text.to_owned().into(), token.span)),
                ),
                None => self.words.push((text.into(), token.span)),
            }
        }
        Ok(())
    }
}
