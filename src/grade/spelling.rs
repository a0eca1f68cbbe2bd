//! The books' notation for sets, as people type it.

use crate::ir::Program;

/// LaTeX's commands. One that starts with another comes before it.
#[rustfmt::skip]
const COMMANDS: &[(&str, &str)] = &[
    ("\\llbracket", "⟦"), ("\\rrbracket", "⟧"), ("[\\![", "⟦"), ("]\\!]", "⟧"), ("\\left", ""), ("\\rightarrow", "↦"),
    ("\\right", ""), ("\\uparrow", "↑"), ("\\diamond", "⋄"), ("\\lambda", "λ"), ("\\Lambda", "Λ"),
    ("\\varepsilon", "ε"), ("\\epsilon", "ε"), ("\\alpha", "α"), ("\\beta", "β"), ("\\mu", "μ"), ("\\ell", "ℓ"),
    ("\\cdot", "*"), ("\\times", "*"), ("\\qquad", " "), ("\\quad", " "), ("\\;", " "), ("\\mathbb{Z}", "ℤ"),
    ("\\&", "&"), ("\\_", "_"), ("\\ldots", "…"), ("\\dots", "…"), ("\\emptyset", "∅"), ("\\varnothing", "∅"),
    ("\\top", "⊤"), ("\\bot", "⊥"), ("\\infty", "∞"), ("\\in", "∈"), ("\\mapsto", "↦"), ("\\to", "↦"),
    ("\\leq", "<="), ("\\le", "<="), ("\\geq", ">="), ("\\ge", ">="), ("\\neq", "!="), ("\\ne", "!="), ("\\,", " "),
    ("\\ ", " "), ("\\{", "{"), ("\\}", "}"),
];

/// Without the dollars and backslashes of LaTeX, the variants of one sign, and all white space but one blank between
/// two words or numbers.
pub fn plain(text: &str) -> String {
    let mut text = match text.contains('\\') {
        true => COMMANDS
            .iter()
            .fold(without_fonts(&text.replace("\\mathbf{Z}", "ℤ")), |text, (it, sign)| {
                text.replace(it, sign)
            }),
        false => text.into(),
    };
    if text.contains(['.', '>']) {
        text = text.replace("...", "…").replace("|->", "↦").replace("->", "↦");
    }
    let text = text.chars().fold(String::with_capacity(text.len()), |mut same, c| {
        match c {
            '$' | '`' => {}
            '≤' => same += "<=",
            '≥' => same += ">=",
            '≠' => same += "!=",
            '〚' => same.push('⟦'),
            '〛' => same.push('⟧'),
            '→' => same.push('↦'),
            'Ø' | 'ø' => same.push('∅'),
            '−' | '–' => same.push('-'),
            '∗' | '×' => same.push('*'),
            _ => same.push(c),
        }
        same
    });
    let mut plain = String::new();
    for part in text.split_whitespace() {
        plain.extend([
            if plain.ends_with(is_word) && part.starts_with(is_word) { " " } else { "" },
            part,
        ]);
    }
    plain
}

/// `\mathit{x}` is `x`.
fn without_fonts(text: &str) -> String {
    const FONTS: [&str; 11] = [
        "text",
        "textit",
        "texttt",
        "textsf",
        "mathit",
        "mathsf",
        "mathrm",
        "mathtt",
        "mathbf",
        "textbf",
        "operatorname",
    ];
    let (mut kept, mut rest, mut is_font) = (String::new(), text, Vec::new());
    while let Some(c) = rest.chars().next() {
        let font = FONTS
            .iter()
            .find_map(|it| rest.strip_prefix('\\')?.strip_prefix(it)?.strip_prefix('{'));
        is_font.extend((font.is_some() || c == '{').then_some(font.is_some()));
        let closes_font = c == '}' && is_font.pop() == Some(true);
        kept.extend((font.is_none() && !closes_font).then_some(c));
        rest = font.unwrap_or(&rest[c.len_utf8()..]);
    }
    kept
}

/// With no blanks at all, for comparing names and statements.
pub fn squeezed(text: &str) -> String {
    plain(text).replace(' ', "")
}

/// What stands in ⟦ ⟧, however those are typed.
pub fn denoted(text: &str) -> Option<&str> {
    let inner = within(text, "⟦[", "⟧]")?;
    Some(within(inner, "[", "]").filter(|_| text.starts_with('[')).unwrap_or(inner))
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// How a character changes the number of open brackets. An interval's brackets need not match.
pub fn nesting(c: char) -> i32 {
    i32::from("([{⟦".contains(c)) - i32::from(")]}⟧".contains(c))
}

/// The parts between the commas that are in no bracket.
pub fn split(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let parts = text.split(|c| {
        depth += nesting(c);
        depth == 0 && ",;".contains(c)
    });
    parts.filter(|it| !it.is_empty()).collect()
}

/// What stands in one pair of brackets that encloses all of a text.
pub fn within<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    let inner = text.strip_prefix(|c| open.contains(c))?.strip_suffix(|c| close.contains(c))?;
    let depth =
        inner.chars().try_fold(0, |depth, c| Some(depth + nesting(c)).filter(|&it| it >= 0));
    (depth == Some(0)).then_some(inner)
}

pub fn members(text: &str) -> Vec<String> {
    let text = plain(text);
    let is_empty = ["∅", "-", "empty", "none"].contains(&&*text.to_lowercase());
    split(if is_empty { "" } else { within(&text, "{[", "}]").unwrap_or(&text) })
        .into_iter()
        .map(String::from)
        .collect()
}

/// The same where commas may be left out, as in `{x y}` and `{(x,1) (y,?)}`. That does not suit C's expressions.
pub fn spaced_members(text: &str) -> Vec<String> {
    let (mut separated, mut depth) = (String::new(), 0);
    let text = plain(text);
    let level = i32::from(within(&text, "{[", "}]").is_some());
    for c in text.chars() {
        let has_ended = separated.ends_with([')', '}', '?']) && (c == '(' || is_word(c));
        separated.extend((depth == level && (c == ' ' || has_ended)).then_some(','));
        separated.push(c);
        depth += nesting(c);
    }
    members(&separated)
}

/// The variable that a word means. A name in the wrong case is taken as the program's, if only one fits.
pub fn spelt<'a>(
    word: &str,
    names: impl Iterator<Item = &'a String> + Clone,
) -> Option<&'a String> {
    let mut alike = names.clone().filter(|it| it.eq_ignore_ascii_case(word));
    let only = || alike.next().filter(|first| alike.all(|it| it == *first));
    names.into_iter().find(|it| *it == word).or_else(only)
}

/// With each name in the case that the program has it in.
pub fn respelt(program: &Program, text: &str) -> String {
    let names = program.functions.iter().flat_map(|it| it.names.iter());
    String::from_iter(text.split_inclusive(|c| !is_word(c)).map(|part| {
        let word = part.trim_end_matches(|c| !is_word(c));
        format!(
            "{}{}",
            spelt(word, names.clone()).map_or(word, String::as_str),
            &part[word.len()..]
        )
    }))
}
