//! Types in the book's notation, and whether two are the same.

use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling::{is_word, plain};
use crate::claims::{Type, Types};
use crate::support::text;

/// `μt. (↑int, t) → α` as claims write it: `rec t1.(^int,t1)->t2`. A field that is ⋄ is left out.
pub fn as_claimed(text: &str) -> Result<String, String> {
    let text = text::with_plain_digits(&plain(text))
        .replace(['μ', 'µ'], "rec ")
        .replace('↦', "->")
        .replace(['↑', '⬆', '&'], "^");
    let (mut claimed, mut variables, mut rest) = (String::new(), Vec::new(), &*text);
    while let Some(first) = rest.chars().next() {
        let is_part = |c: char| is_word(c) || c == '\'';
        let (word, after) =
            rest.split_at(rest.find(|c| !is_part(c)).unwrap_or(rest.len()).max(first.len_utf8()));
        rest = after;
        if let Some(after) = [":⋄", ":◇", ":◊", ":♢"].iter().find_map(|it| after.strip_prefix(it))
        {
            rest = after.strip_prefix(',').unwrap_or(after);
            claimed.truncate(
                claimed.len() - usize::from(rest.starts_with('}') && claimed.ends_with(',')),
            );
        } else if !is_part(first) || after.starts_with(':') || word == "rec" {
            claimed += word;
        } else if word.eq_ignore_ascii_case("int") {
            claimed += "int";
        } else if word.chars().filter(|c| c.is_alphabetic()).count() == 1 {
            variables.extend((!variables.contains(&word)).then_some(word));
            claimed += &format!("t{}", variables.iter().take_while(|&&it| it != word).count() + 1);
        } else {
            return Err(format!(
                "`{}` is no type; a type variable is one letter, perhaps with a number",
                text::brief(word, 40)
            ));
        }
    }
    Ok(claimed)
}

/// Whether two types, as claims write them, unfold to the same tree but for the names of their variables.
pub fn are_equal(a: &str, b: &str) -> Result<bool, String> {
    Ok(renames(a, b)? && renames(b, a)?)
}

/// The entries of an answer that are right, each taken alone. A variable of the solution must have one name in all of them.
#[derive(Default)]
pub struct Together {
    expected: Vec<String>,
    given: Vec<String>,
}

impl Together {
    /// Adds an entry if it agrees with the others. One letter may serve for variables that are unrelated. As in claims, `t1`,
    /// `t2` and so on mean nothing outside their own entry.
    pub fn admit(&mut self, expected: &str, given: &str) -> bool {
        let is_local =
            |word: &str| word.strip_prefix('t').is_some_and(|it| it.parse::<u64>().is_ok());
        if !expected.contains(['α', 'β', 'γ', 'δ']) || given.split(|c| !is_word(c)).any(is_local)
        {
            return true;
        }
        let whole = |all: &[String], last| as_claimed(&format!("({}) -> {last}", all.join(", ")));
        let agrees = whole(&self.expected, expected)
            .and_then(|it| renames(&it, &whole(&self.given, given)?));
        if agrees == Ok(true) {
            self.expected.push(expected.into());
            self.given.push(given.into());
        }
        agrees != Ok(false)
    }
}

/// Whether the second type is the first with a variable put for each of its variables.
fn renames(a: &str, b: &str) -> Result<bool, String> {
    let mut types = Types::default();
    let mut open = vec![(types.parse(a)?, types.parse(b)?)];
    let (mut seen, mut renamed) = (FxHashSet::default(), FxHashMap::default());
    let is_variable = |node: usize| matches!(types.graph[node], Type::Variable);
    while let Some((a, b)) = open.pop() {
        match (&types.graph[a], &types.graph[b]) {
            _ if !seen.insert((a, b)) => {}
            (Type::Int, Type::Int) => {}
            (Type::Variable, Type::Variable) if *renamed.entry(a).or_insert(b) == b => {}
            (Type::Pointer(a), Type::Pointer(b)) => open.push((*a, *b)),
            (Type::Function(a, r), Type::Function(b, s)) if a.len() == b.len() => {
                open.extend(a.iter().copied().zip(b.iter().copied()).chain([(*r, *s)]))
            }
            // The book gives each field that nothing is known of a variable, where claims leave it out.
            (Type::Record(a), Type::Record(b)) => {
                let field = |all: &[(String, usize)], name: &String| {
                    all.iter().find(|it| it.0 == *name).map(|it| it.1)
                };
                for (name, node) in a.iter().chain(b) {
                    match field(a, name).zip(field(b, name)) {
                        Some(pair) => open.push(pair),
                        None if is_variable(*node) => {}
                        None => return Ok(false),
                    }
                }
            }
            _ => return Ok(false),
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn types_are_equal_up_to_unfolding_and_renaming() {
        for (a, b, is_equal) in [
            ("μt. ↑t", "↑↑μs.↑↑s", true),
            (
                "\\mu t. (\\uparrow int, t) \\rightarrow int",
                "(^int, rec t1.(^int,t1)->int)->int",
                true,
            ),
            ("(α, β) → α", "(t7, t₂) -> t7", true),
            ("(α, β) → α", "(α, β) → β", false),
            ("(α, β) → int", "(α, α) → int", false),
            ("{a: ⋄, b: int, c: ⋄}", "{b: int}", true),
            ("{b: int, a: ↑int}", "{a: ↑int, b: int}", true),
            ("{a: int, b: int}", "{b: int}", false),
            ("↑α", "↑int", false),
        ] {
            assert_eq!(
                are_equal(&as_claimed(a).unwrap(), &as_claimed(b).unwrap()),
                Ok(is_equal),
                "{a} and {b}"
            );
        }
        assert!(as_claimed("pointer").is_err());
    }
}
