//! The `key=value` options of analyses.

use std::collections::BTreeMap;
use std::fmt;

use crate::support::text;

/// The name or the options of an analysis were not understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecError(pub(crate) String);
text::error!(SpecError, 0);

/// An option whose values are of type `T`.
pub struct Choice<T: 'static> {
    pub key: &'static str,
    /// The default comes first.
    pub values: &'static [Spelling<T>],
    pub about: &'static str,
}

/// How a value is written.
pub enum Spelling<T> {
    Word(&'static str, T),
    /// A stem and then any number, as in `call2`.
    Numbered(&'static str, fn(usize) -> T),
}

impl<T: Copy> Choice<T> {
    fn read(&self, written: &str) -> Option<T> {
        self.values.iter().find_map(|spelling| match *spelling {
            Spelling::Word(word, value) => (word == written).then_some(value),
            Spelling::Numbered(stem, value) => written.strip_prefix(stem)?.parse().ok().map(value),
        })
    }
}

/// An option as `absound list` shows it. A final `N` stands for any number.
#[derive(PartialEq, serde::Serialize)]
pub struct Usage {
    pub key: &'static str,
    pub values: Vec<String>,
    pub about: &'static str,
}

/// An option, whatever the type of its values.
pub trait AnyChoice: Sync {
    fn usage(&self) -> Usage;

    fn admits(&self, written: &str) -> bool;
}

impl<T: Copy + Sync> AnyChoice for Choice<T> {
    fn usage(&self) -> Usage {
        let values = self.values.iter().map(|spelling| match spelling {
            Spelling::Word(word, _) => (*word).to_owned(),
            Spelling::Numbered(stem, _) => format!("{stem}N"),
        });
        Usage { key: self.key, values: values.collect(), about: self.about }
    }

    fn admits(&self, written: &str) -> bool {
        self.read(written).is_some()
    }
}

/// Whether an analysis follows the book that defines it.
pub const RULES: Choice<bool> = Choice {
    key: "rules",
    values: &[Spelling::Word("default", false), Spelling::Word("book", true)],
    about: "ours, or the book's own rules and notation, which are often less precise",
};

/// The options that an analysis takes.
pub type Choices = &'static [&'static dyn AnyChoice];

/// The options that were set. Each is kept as it was written, since that is part of the analysis's name.
#[derive(Clone, Default, PartialEq)]
pub struct Options(BTreeMap<&'static str, String>);

impl Options {
    /// Reads `key=value,key=value`.
    pub fn set(&mut self, analysis: &str, choices: Choices, text: &str) -> Result<(), SpecError> {
        for setting in text.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
            let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
            let (key, value) = (key.trim(), value.trim());
            let Some(choice) = choices.iter().find(|choice| choice.usage().key == key) else {
                let keys: Vec<_> = choices.iter().map(|choice| choice.usage().key).collect();
                let hint = match text::suggestion(key, keys.iter().copied()) {
                    hint if !hint.is_empty() || keys.is_empty() => hint,
                    _ => format!("; it takes {}", text::either(&keys)),
                };
                return Err(SpecError(format!("`{analysis}` has no option `{key}`{hint}")));
            };
            let Usage { key, values, .. } = choice.usage();
            if !choice.admits(value) {
                let known = text::either(&values).replace('N', "<number>");
                return Err(SpecError(format!("`{key}` cannot be `{value}`; it can be {known}")));
            }
            self.0.insert(key, value.to_owned());
        }
        Ok(())
    }

    /// The same with one value chosen, if the option is among `choices` and the value has a word.
    pub fn with<T: PartialEq>(
        &self,
        choices: Choices,
        choice: &Choice<T>,
        value: T,
    ) -> Option<Options> {
        let word = choice.values.iter().find_map(|spelling| match spelling {
            Spelling::Word(word, known) => (*known == value).then_some(*word),
            Spelling::Numbered(..) => None,
        })?;
        let mut options = self.clone();
        options.0.insert(choice.key, word.into());
        choices.iter().any(|it| it.usage().key == choice.key).then_some(options)
    }

    pub fn is_book(&self) -> bool {
        self.get(&RULES)
    }

    /// For an option to which the books give another default.
    pub fn get_or_book<T: Copy>(&self, choice: &Choice<T>, in_book: T) -> T {
        if self.is_book() && !self.0.contains_key(choice.key) { in_book } else { self.get(choice) }
    }

    pub fn get<T: Copy>(&self, choice: &Choice<T>) -> T {
        match (self.0.get(choice.key), &choice.values[0]) {
            (Some(written), _) => choice.read(written).expect("it was read when it was set"),
            (None, Spelling::Word(_, default)) => *default,
            (None, Spelling::Numbered(..)) => unreachable!("a default is one value"),
        }
    }
}

/// `:key=value,key=value`, or nothing.
impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, (key, value))| {
            write!(f, "{}{key}={value}", if index == 0 { ':' } else { ',' })
        })
    }
}
