//! The `key=value` options of analyses.

use std::collections::BTreeMap;
use std::fmt;

use crate::support::text;

/// The name or the options of an analysis were not understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecError(pub(crate) String);
text::error!(SpecError, 0);

/// An option that an analysis takes.
#[derive(Debug, PartialEq, serde::Serialize)]
pub struct Choice {
    pub key: &'static str,
    /// The default comes first. A final `N` stands for any number.
    pub values: &'static [&'static str],
    pub about: &'static str,
}

impl Choice {
    fn admits(&self, value: &str) -> bool {
        self.values.iter().any(|known| match known.strip_suffix('N') {
            Some(stem) => value.strip_prefix(stem).is_some_and(|n| n.parse::<usize>().is_ok()),
            None => *known == value,
        })
    }
}

#[derive(Clone, PartialEq)]
pub struct Options {
    choices: &'static [Choice],
    set: BTreeMap<&'static str, String>,
}

impl Options {
    pub fn new(choices: &'static [Choice]) -> Options {
        Options { choices, set: BTreeMap::new() }
    }

    pub fn set(&mut self, analysis: &str, text: &str) -> Result<(), SpecError> {
        for setting in text.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
            let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
            let (key, value) = (key.trim(), value.trim());
            let Some(choice) = self.choices.iter().find(|choice| choice.key == key) else {
                let keys: Vec<_> = self.choices.iter().map(|choice| choice.key).collect();
                let hint = match text::suggestion(key, keys.iter().copied()) {
                    hint if !hint.is_empty() || keys.is_empty() => hint,
                    _ => format!("; it takes {}", text::either(&keys)),
                };
                return Err(SpecError(format!("`{analysis}` has no option `{key}`{hint}")));
            };
            if !choice.admits(value) {
                let known = text::either(choice.values).replace('N', "<number>");
                return Err(SpecError(format!("`{key}` cannot be `{value}`; it can be {known}")));
            }
            self.set.insert(choice.key, value.to_owned());
        }
        Ok(())
    }

    /// The value of an option that the analysis has declared.
    pub fn get(&self, choice: &Choice) -> &str {
        self.set.get(choice.key).map_or(choice.values[0], String::as_str)
    }

    /// The number that the value of an option ends in.
    pub fn number(&self, choice: &Choice) -> Option<usize> {
        self.get(choice).trim_start_matches(char::is_alphabetic).parse().ok()
    }
}

/// `:key=value,key=value`, or nothing.
impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.set.iter().enumerate().try_for_each(|(index, (key, value))| {
            write!(f, "{}{key}={value}", if index == 0 { ':' } else { ',' })
        })
    }
}
