//! Makes expanded tokens ready for the grammar: refuses what is outside the fragment by name, skips GNU's
//! decorations, and marks the names of typedefs, without which C cannot be parsed.

use rustc_hash::FxHashMap;

use super::preprocess::{Expanded, Word};
use super::{headers, lex, outside};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

/// These change what a program does.
const MEANINGFUL_ATTRIBUTES: &[&str] = &[
    "alias",
    "cleanup",
    "constructor",
    "destructor",
    "ifunc",
    "mode",
    "optimize",
    "packed",
    "vector_size",
];

const TYPE_WORDS: &[&str] =
    &["int", "unsigned", "char", "long", "short", "signed", "void", "_Bool"];

#[derive(Default)]
pub struct Screened {
    pub text: String,
    pub strings: Vec<Vec<u8>>,
    /// Where each token starts in `text`, and where it comes from.
    origins: Vec<(usize, Span)>,
}

impl Screened {
    fn push(&mut self, text: &str, origin: Span) {
        self.origins.push((self.text.len(), origin));
        self.text.extend([text, " "]);
    }

    /// The source of a stretch of `text`.
    pub fn origin(&self, Span { start, end }: Span) -> Span {
        let token = |at: usize| {
            self.origins
                .get(self.origins.partition_point(|it| it.0 <= at).saturating_sub(1))
                .map(|it| it.1)
                .unwrap_or_default()
        };
        match start < end {
            true => token(start).to(token(end - 1)),
            false => Span { start: token(start).end, end: token(start).end },
        }
    }
}

fn refusal(text: &str, next: Option<&str>, before: &str) -> Option<String> {
    let is_number =
        text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
    let is_float = is_number
        && text.contains(if text.contains(['x', 'X']) { ['.', 'p', 'P'] } else { ['.', 'e', 'E'] });
    Some(match (text, next) {
        ("struct" | "." | "->", _) => "a struct".into(),
        ("union", _) => "a union".into(),
        _ if is_float || matches!(text, "float" | "double" | "_Complex" | "_Float128") => {
            "a float".into()
        }
        ("{", _) if before == "(" => "a statement expression".into(),
        ("{", _) if before == "=" => "an initializer list, as for an array or a struct,".into(),
        ("L" | "u" | "U" | "u8", Some(next)) if next.starts_with(['"', '\'']) => {
            "a wide character or string".into()
        }
        (
            "volatile" | "__volatile__" | "asm" | "__asm" | "__asm__" | "typeof" | "__typeof__"
            | "__int128" | "_Atomic" | "_Generic" | "_Alignas" | "_Alignof" | "_Static_assert"
            | "static_assert" | "_Thread_local" | "_Pragma" | "__type" | "va_list",
            _,
        ) => format!("`{text}`"),
        _ if text.starts_with("__builtin_") => format!("`{text}`"),
        _ => return None,
    })
}

/// How many words a bracket at the start takes, with all that is in it.
fn bracketed(words: &[Word<'_>], [open, close]: [&str; 2]) -> Option<usize> {
    let mut depth = 0;
    let closes = |(text, _): &Word<'_>| {
        depth += i32::from(text == open) - i32::from(text == close);
        depth == 0
    };
    words
        .first()
        .filter(|(text, _)| text == open)
        .and(words.iter().position(closes))
        .map(|last| last + 1)
}

/// Follows the declarations of typedefs, and the blocks that they last for.
#[derive(Default)]
struct Typedefs<'a> {
    /// The depth of braces at which each was declared.
    known: FxHashMap<&'a str, usize>,
    braces: usize,
    parens: usize,
    /// Within a typedef: its depth of braces, and whether the name of its next declarator is still to come.
    declaring: Option<(usize, bool)>,
    /// Whether the specifiers so far have named a type, after which a word is what is being declared.
    has_type: bool,
}

impl<'a> Typedefs<'a> {
    /// Whether a token is a use of one.
    fn follow(&mut self, text: &'a str, before: &str, is_standard: bool) -> bool {
        let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        let is_use = is_word
            && !self.has_type
            && !matches!(before, "enum" | "goto")
            && (is_standard || self.known.contains_key(text));
        match text {
            "{" => self.braces += 1,
            "}" => {
                self.braces = self.braces.saturating_sub(1);
                if self.known.values().any(|&depth| depth > self.braces) {
                    self.known.retain(|_, depth| *depth <= self.braces);
                }
            }
            "(" => self.parens += 1,
            ")" => self.parens = self.parens.saturating_sub(1),
            "typedef" => self.declaring = Some((self.braces, true)),
            ";" => self.declaring = None,
            "," if self.parens == 0 => self
                .declaring
                .iter_mut()
                .filter(|it| it.0 == self.braces)
                .for_each(|it| it.1 = true),
            _ if is_word
                && !is_use
                && !TYPE_WORDS.contains(&text)
                && !matches!(text, "const" | "enum")
                && before != "enum"
                && self.declaring == Some((self.braces, true)) =>
            {
                self.known.entry(text).or_insert(self.braces);
                self.declaring = Some((self.braces, false));
            }
            _ => {}
        }
        self.has_type = is_use
            || TYPE_WORDS.contains(&text)
            || before == "enum" && is_word
            || self.has_type && matches!(text, "const" | "typedef");
        is_use
    }
}

pub fn screen(expanded: &Expanded<'_>, long: u32) -> Result<Screened, Problem> {
    let (mut out, mut typedefs, mut rest, mut before) =
        (Screened::default(), Typedefs::default(), &expanded.words[..], "");
    while let [(text, span), more @ ..] = rest {
        let (text, span) = (&**text, *span);
        rest = more;
        match text {
            "__extension__" | "restrict" | "__restrict" | "__restrict__" => continue,
            "__attribute__" | "__attribute" => {
                let length = bracketed(rest, ["(", ")"])
                    .ok_or_else(|| Problem::new(span, "expected `((…))` after `__attribute__`"))?;
                if let Some((name, span)) = rest[..length]
                    .iter()
                    .find(|(name, _)| MEANINGFUL_ATTRIBUTES.contains(&name.trim_matches('_')))
                {
                    return Err(outside(*span, &format!("the attribute `{name}`")));
                }
                rest = &rest[length..];
                continue;
            }
            // Its definition does not count, and often has what `assert` expands to.
            "reach_error"
                if typedefs.braces == 0
                    && let Some(params) = bracketed(rest, ["(", ")"])
                    && let Some(body) = bracketed(&rest[params..], ["{", "}"]) =>
            {
                ["reach_error", "(", ")", ";"]
                    .into_iter()
                    .for_each(|it| out.push(it, span.to(rest[params + body - 1].1)));
                (rest, typedefs.has_type) = (&rest[params + body..], false);
                continue;
            }
            _ => refusal(text, rest.first().map(|it| &*it.0), before)
                .map_or(Ok(()), |what| Err(outside(span, &what)))?,
        }
        let bytes = || {
            lex::unescape(text)
                .ok_or_else(|| outside(span, "an escape that is unknown, or wider than a byte,"))
        };
        if typedefs.follow(
            text,
            before,
            expanded.has_headers && headers::type_named(text, long).is_some(),
        ) {
            out.push("__type", span);
        }
        match text {
            _ if text.starts_with('"') && before.starts_with('"') => {
                out.strings.last_mut().expect("there was one before").extend(bytes()?)
            }
            _ if text.starts_with('"')
                || matches!(
                    text,
                    "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" | "__FILE__"
                ) =>
            {
                out.push(&format!("\"{}\"", out.strings.len()), span);
                out.strings.push(if text.starts_with('"') { bytes()? } else { text.into() });
            }
            _ if text.starts_with('\'') => match bytes()?[..] {
                [byte] => out.push(&format!("'{}'", byte.cast_signed()), span),
                _ => return Err(outside(span, "a character literal that is not one byte")),
            },
            "__inline" | "__inline__" | "__const" | "__signed__" => {
                out.push(text.trim_matches('_'), span)
            }
            _ => out.push(text, span),
        }
        before = text;
    }
    Ok(out)
}
