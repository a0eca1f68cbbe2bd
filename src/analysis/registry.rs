//! Every built-in analysis. Commands, campaigns and tests all walk this list, so an analysis cannot
//! be registered and left unchecked.

use super::mutant::MUTANTS;
use super::{Analysis, SpecError};
use crate::domain::{Constant, Interval, Sign};
use crate::words;

pub struct Entry {
    pub name: &'static str,
    pub about: &'static str,
    make: fn(&str) -> Analysis,
}

pub const ANALYSES: &[Entry] = &[
    Entry::new("sign", "the sign of each variable", Analysis::values::<Sign>),
    Entry::new("constant", "constant propagation", Analysis::values::<Constant>),
    Entry::new(
        "interval",
        "a low and a high bound for each variable",
        Analysis::values::<Interval>,
    ),
];

impl Entry {
    pub(super) const fn new(
        name: &'static str,
        about: &'static str,
        make: fn(&str) -> Analysis,
    ) -> Entry {
        Entry { name, about, make }
    }

    pub fn analysis(&self) -> Analysis {
        (self.make)(self.name)
    }
}

/// The analyses that are wrong on purpose.
pub fn mutants() -> &'static [Entry] {
    MUTANTS
}

pub fn find(name: &str) -> Result<Analysis, SpecError> {
    let entries = || ANALYSES.iter().chain(MUTANTS);
    entries().find(|entry| entry.name == name).map(Entry::analysis).ok_or_else(|| {
        let hint = match words::suggestion(name, entries().map(|entry| entry.name)) {
            hint if hint.is_empty() => "; `absound list` shows them all".to_owned(),
            hint => hint,
        };
        SpecError(format!("there is no analysis `{name}`{hint}"))
    })
}
