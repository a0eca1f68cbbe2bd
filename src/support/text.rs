//! Small pieces of English that messages share.

use std::fmt::{Display, Write};

/// `1 run`, `2 runs`.
pub fn count(n: impl Display, noun: &str) -> String {
    let n = n.to_string();
    format!("{n} {noun}{}", if n == "1" { "" } else { "s" })
}

/// The items with `separator` between them.
pub fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let mut text = String::new();
    for (index, item) in items.into_iter().enumerate() {
        text.push_str(if index == 0 { "" } else { separator });
        write!(text, "{item}").expect("a string takes any text");
    }
    text
}

/// `{a, b}`, or `∅`.
pub fn set<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let members = join(items, ", ");
    if members.is_empty() { "∅".into() } else { format!("{{{members}}}") }
}

/// `a, b or c`.
pub fn either<T: Display>(items: &[T]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", join(rest, ", ")),
        _ => join(items, ""),
    }
}

/// The fewest insertions, deletions, substitutions and swaps of neighbours that make `a` into `b`.
pub fn distance(a: &str, b: &str) -> usize {
    let [a, b] = [a, b].map(|word| Vec::from_iter(word.chars()));
    let (mut before, mut last) = (Vec::<usize>::new(), Vec::from_iter(0..=b.len()));
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let is_swap = i > 0 && j > 0 && (a[i - 1], a[i]) == (b[j], b[j - 1]);
            let edit = (last[j] + usize::from(a[i] != b[j])).min(last[j + 1].min(row[j]) + 1);
            row.push(if is_swap { edit.min(before[j - 1] + 1) } else { edit });
        }
        before = std::mem::replace(&mut last, row);
    }
    last[b.len()]
}

/// Makes a type an error that displays as one of its fields.
macro_rules! error {
    ($type:ty, $field:tt) => {
        impl std::error::Error for $type {}

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.$field)
            }
        }
    };
}
pub(crate) use error;

/// The end of a sentence that offers the nearest of `known` for a misspelt word, if one is near.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let distances = known.into_iter().map(|name| (distance(word, name), name));
    // A name that the word only spells out, as `liveness` does `live`, is near too.
    let near = distances.filter(|&(distance, name)| {
        distance <= word.len() / 3 || (name.len() > 3 && word.starts_with(name))
    });
    near.min().map_or_else(String::new, |(_, name)| format!("; did you mean `{name}`?"))
}

/// `text` on one line of at most `width` characters.
pub fn brief(text: &str, width: usize) -> String {
    let mut chars =
        text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let mut line: String =
        chars.by_ref().take(width).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    if chars.next().is_some() {
        line.pop();
        line.push('…');
    }
    line
}

/// A number as a subscript.
pub fn lowered(n: usize) -> String {
    n.to_string()
        .chars()
        .filter_map(|digit| "₀₁₂₃₄₅₆₇₈₉".chars().nth(digit.to_digit(10)? as usize))
        .collect()
}

/// With ordinary digits in place of raised and lowered ones.
pub fn with_plain_digits(text: &str) -> String {
    let plain = |c| {
        let mut digits = ["⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"].iter().flat_map(|all| all.chars().zip('0'..));
        digits.find(|it| it.0 == c).map_or(c, |it| it.1)
    };
    text.chars().map(|c| if c.is_ascii() { c } else { plain(c) }).collect()
}

/// Whether a word is one of those in `list`, which has a space between each two.
pub fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|it| it == word)
}

/// How often each item occurs.
pub fn counted<T: std::hash::Hash + Eq>(
    items: impl Iterator<Item = T>,
) -> rustc_hash::FxHashMap<T, usize> {
    let mut counts = rustc_hash::FxHashMap::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

/// The items in order, each once. It is meant for short lists.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}
