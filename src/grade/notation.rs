//! The books' notation for sets and abstract values, as people type it.

use crate::claims::{Items, Property};
use crate::int::Int;
use crate::ir::Program;

/// Without white space, the dollars and backslashes of LaTeX, and the variants of one sign.
pub fn plain(text: &str) -> String {
    const SAME: [(&str, &str); 17] = [
        ("\\emptyset", "∅"),
        ("\\varnothing", "∅"),
        ("\\top", "⊤"),
        ("\\bot", "⊥"),
        ("\\infty", "∞"),
        ("\\mapsto", "↦"),
        ("\\{", "{"),
        ("\\}", "}"),
        ("|->", "↦"),
        ("->", "↦"),
        ("→", "↦"),
        ("Ø", "∅"),
        ("ø", "∅"),
        ("−", "-"),
        ("–", "-"),
        ("∗", "*"),
        ("×", "*"),
    ];
    let text = String::from_iter(text.chars().filter(|c| !c.is_whitespace() && !"$`".contains(*c)));
    SAME.iter().fold(text, |text, (other, same)| text.replace(other, same))
}

/// The parts between the commas that are in no bracket. An interval's brackets need not match.
fn split(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let parts = text.split(|c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0 && ",;".contains(c)
    });
    parts.filter(|it| !it.is_empty()).collect()
}

fn within<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    let inner = text.strip_prefix(|c| open.contains(c))?.strip_suffix(|c| close.contains(c))?;
    inner
        .chars()
        .try_fold(0_usize, |depth, c| {
            (depth + usize::from("([{".contains(c))).checked_sub(usize::from(")]}".contains(c)))
        })
        .map(|_| inner)
}

pub fn members(text: &str) -> Vec<String> {
    let text = plain(text);
    let is_empty = ["∅", "-", "empty", "none"].contains(&&*text.to_lowercase());
    split(if is_empty { "" } else { within(&text, "{[", "}]").unwrap_or(&text) })
        .into_iter()
        .map(String::from)
        .collect()
}

/// A member of a set as claims write it. A name in the wrong case is taken as the program's.
pub fn item(program: &Program, property: Property, text: &str) -> String {
    let names = || program.functions.iter().flat_map(|it| it.names.iter());
    let spelt = |word: &str| {
        names()
            .find(|it| *it == word)
            .or_else(|| names().find(|it| it.eq_ignore_ascii_case(word)))
            .map_or(word.to_owned(), Clone::clone)
    };
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let text = String::from_iter(text.split_inclusive(|c| !is_word(c)).map(|part| {
        let word = part.trim_end_matches(|c| !is_word(c));
        spelt(word) + &part[word.len()..]
    }));
    match within(&text, "(<", ")>") {
        Some(pair) if property.items() == Items::Definitions => pair.replace([',', ';'], "@"),
        _ => text,
    }
}

/// `p ↦ {a, b}, q ↦ {a}`.
pub fn arrows(text: &str) -> Result<Vec<(String, Vec<String>)>, String> {
    let arrow = |part: String| {
        part.split_once('↦')
            .map(|(cell, targets)| (cell.into(), members(targets)))
            .ok_or_else(|| format!("`{part}` is not like `p → {{a, b}}`"))
    };
    members(text).into_iter().map(arrow).collect()
}

/// A state such as `[x ↦ +, y ↦ [0, 9]]`, as a condition.
pub fn state(text: &str) -> Result<String, String> {
    let each = text.split(" or ").map(|case| {
        let case = plain(case);
        if is_any_of(&case, &["⊥", "bot", "bottom", "unreachable"]) {
            return Ok("false".into());
        }
        let parts = split(within(&case, "[{(", "]})").unwrap_or(&case))
            .into_iter()
            .filter(|it| !is_any_of(it, &["⊤", "top"]))
            .map(|part| {
                let is_assignment =
                    !part.contains(['<', '>', '!', '≤', '≥']) && !part.contains("==");
                let Some((subject, element)) = part
                    .split_once(['↦', '∈', ':'])
                    .or(part.split_once('=').filter(|_| is_assignment))
                else {
                    return Ok(part.into());
                };
                match within(subject, "(", ")").map(split) {
                    // Signs that depend on each other: `(x, y) ∈ {(+, -), (-, +)}`.
                    Some(names) if names.len() > 1 => joined(
                        members(element).iter().map(|row| {
                            joined(
                                names
                                    .iter()
                                    .zip(split(within(row, "(", ")").unwrap_or(row)))
                                    .map(|(name, it)| value(name, it)),
                                "&&",
                            )
                        }),
                        "||",
                    ),
                    _ => value(subject, element),
                }
            });
        joined(parts, "&&")
    });
    joined(each, "||")
}

fn joined(
    parts: impl Iterator<Item = Result<String, String>>,
    connective: &str,
) -> Result<String, String> {
    let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
    if connective == "&&" && parts.iter().any(|it| it == "false") {
        parts = vec!["false".into()];
    }
    Ok(match parts.len() {
        0 => (connective == "&&").to_string(),
        1 => parts.remove(0),
        _ => format!("({})", parts.join(&format!(") {connective} ("))),
    })
}

fn is_any_of(text: &str, words: &[&str]) -> bool {
    words.iter().any(|it| it.eq_ignore_ascii_case(text))
}

/// That a term lies in an abstract value, as a condition.
pub fn value(term: &str, text: &str) -> Result<String, String> {
    const WORDS: [(&[&str], &str); 5] = [
        (&["+", "pos", "positive"], "> 0"),
        (&["-", "neg", "negative"], "< 0"),
        (&["zero"], "== 0"),
        (&["0+", "+0", ">=0", "≥0"], ">= 0"),
        (&["0-", "-0", "<=0", "≤0"], "<= 0"),
    ];
    let text = &*plain(text);
    let unknown =
        || format!("`{}` is no sign, number, interval or class", crate::words::brief(text, 40));
    let number = |text: &str| text.trim_start_matches('+').parse::<Int>().map_err(|_| unknown());
    if let Some((_, test)) = WORDS.iter().find(|(words, _)| is_any_of(text, words)) {
        return Ok(format!("{term} {test}"));
    }
    if is_any_of(text, &["⊤", "top", "t", "?", "ℤ", "z", "anything", "nac"]) {
        return Ok("true".into());
    }
    if is_any_of(text, &["⊥", "bot", "bottom", "∅"]) {
        return Ok("false".into());
    }
    if let Some(all) = within(text, "{", "}") {
        return joined(split(all).into_iter().map(|it| value(term, it)), "||");
    }
    if let Some(inner) =
        text.strip_prefix(['[', '(', ']']).and_then(|it| it.strip_suffix([']', ')', '[']))
    {
        let parts = split(inner);
        if inner.starts_with('[') {
            return joined(parts.into_iter().map(|it| value(term, it)), "&&");
        }
        let (low, high) = if let [low, high] = parts[..] {
            (low, high)
        } else {
            inner.split_once("..").ok_or_else(unknown)?
        };
        let ends = [
            (low, if text.starts_with('[') { ">=" } else { ">" }),
            (high, if text.ends_with(']') { "<=" } else { "<" }),
        ];
        let finite = ends.into_iter().filter(|(end, _)| {
            !is_any_of(end.trim_start_matches(['+', '-']), &["∞", "inf", "infinity", "oo"])
        });
        return joined(
            finite.map(|(end, test)| Ok(format!("{term} {test} {}", number(end)?))),
            "&&",
        );
    }
    match text.split_once(['ℤ', 'Z']) {
        Some((modulus, residue)) => Ok(format!(
            "({term} - {}) % {} == 0",
            number(if residue.is_empty() { "0" } else { residue })?,
            number(modulus)?
        )),
        None => Ok(format!("{term} == {}", number(text)?)),
    }
}
