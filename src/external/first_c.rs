//! The C that an analyzer on the pipe gets unless it asks for more: what was read when the protocol was made.

use crate::ir::Program;
use crate::support::text::{brief, is_in};
use crate::syntax::c::lex::{self, TokenKind};
use crate::syntax::c::tree::{self, Kind, Role};

use super::shared_text::SharedText;

const HEADERS: &str = "assert ctype errno float inttypes limits math signal stdarg stdbool stddef stdint stdio \
    stdlib stdnoreturn string time";
const FUNCTIONS: &str = "printf puts putchar abort exit _Exit __assert_fail srand";
const LATER_WORDS: &str = "struct union float double volatile __volatile__ asm __asm __asm__ typeof __typeof \
    __typeof__ __auto_type __label__ __int128 __thread __alignof__ static_assert alignof offsetof errno NDEBUG \
    _Alignas _Alignof _Atomic _Complex _Generic _Pragma _Static_assert _Thread_local";

/// Something in a program that is beyond it.
pub fn novelty(program: &Program) -> Option<String> {
    let (text, setup) = (SharedText::of(program), program.source.setup());
    if !setup.headers.is_empty() || !setup.macros.is_empty() || !setup.assert_functions.is_empty() {
        return Some("headers, macros or checks that are not in the file".into());
    }
    if let Some(what) = program.needs_bytes() {
        return Some(what.into());
    }
    let is_new = |role| matches!(role, Role::Library | Role::InputWithin { .. });
    let function =
        text.unit.externals.iter().find(|it| is_new(it.role) && !is_in(FUNCTIONS, &it.name));
    let global = text.unit.globals.iter().find(|it| matches!(it.initial.kind, Kind::Convert(_)));
    let mut definitions =
        text.unit.declarations.iter().filter(|it| text.words(it.span).next_back() == Some("}"));
    let is_old_style =
        definitions.any(|it| text.words(it.span).find(|it| matches!(*it, ";" | "{")) == Some(";"));
    let has_literal =
        text.unit.functions.iter().flat_map(|it| &it.locals).any(|it| it.name == tree::LITERAL);
    (function.map(|it| format!("`{}`", it.name)))
        .or(global.map(|it| format!("`{}`, which another file defines", it.name)))
        .or(has_literal.then(|| "compound literals".into()))
        .or(is_old_style.then(|| "definitions in the style of K&R".into()))
        .or_else(|| predefined_macro(&text))
        .or_else(|| in_tokens(program.source.text()))
}

/// One of the compiler's own that the file uses.
fn predefined_macro(text: &SharedText<'_>) -> Option<String> {
    let source = &text.program.source;
    let is_own = |name: &str| source.text().contains(&format!("define {name}"));
    text.preprocessed.tokens.iter().filter(|it| !it.is_system).find_map(|token| {
        let name = source.slice(token.whole);
        let is_expanded = name.starts_with("__") && name != text.preprocessed.slice(token.span);
        (is_expanded && !is_in("__LINE__ __FILE__", name) && !is_own(name))
            .then(|| format!("`{}`", brief(name, 40)))
    })
}

fn in_tokens(text: &str) -> Option<String> {
    let mut tokens = Vec::new();
    lex::lex(text, |it| {
        tokens.push((it.text.to_owned(), it.kind, it.starts_line, it.follows_space))
    })
    .ok()?;
    (0..tokens.len()).find_map(|at| {
        let word = |places: usize| tokens.get(at + places).map_or("", |it| it.0.as_str());
        let (_, kind, starts_line, _) = tokens[at];
        let is_directive = starts_line && word(0) == "#";
        let is_new = match (word(0), word(1)) {
            (_, "include") if is_directive => word(2) != "<" || !is_in(HEADERS, word(3)),
            (_, "define") if is_directive => word(3) == "(" && !tokens[at + 3].3,
            (_, name) if is_directive => name != "line" && name.parse::<u64>().is_err(),
            ("(" | "=", "{") | ("?", ":") => true,
            ("...", next) => next != ")",
            ("[", next) => next != "]",
            (first, _) if matches!(kind, TokenKind::Character | TokenKind::String) => {
                !first.starts_with(['"', '\'']) || first.replace("\\\\", "").contains("\\e")
            }
            (first, _) => {
                is_in(LATER_WORDS, first)
                    || first.starts_with("__builtin_")
                    || first.contains('$')
                    || lex::usual(first) != first
            }
        };
        let shown = if is_directive || kind == TokenKind::Mark {
            [word(0), word(1)].concat()
        } else {
            word(0).into()
        };
        is_new.then(|| format!("`{}`", brief(&shown, 40)))
    })
}
