//! Every built-in analysis. Commands, campaigns and tests all walk this list, so an analysis cannot
//! be registered and left unchecked.

use super::mutant::MUTANTS;
use super::{Analysis, SpecError};
use crate::domain::{Congruence, Constant, Interval, Octagon, Reduced, Sign, Sign8, SignSets};
use crate::words;

pub struct Entry {
    pub name: &'static str,
    pub about: &'static str,
    make: fn(&str) -> Analysis,
}

pub const ANALYSES: &[Entry] = &[
    Entry::new("sign", "the sign of each variable", Analysis::values::<Sign>),
    Entry::new("sign8", "signs, with 1, 0+ and 0-", Analysis::values::<Sign8>),
    Entry::new("constant", "constant propagation", Analysis::values::<Constant>),
    Entry::new(
        "interval",
        "a low and a high bound for each variable",
        Analysis::values::<Interval>,
    ),
    Entry::new(
        "congruence",
        "a modulus and a residue for each variable",
        Analysis::values::<Congruence>,
    ),
    Entry::new(
        "octagon",
        "bounds on sums and differences of two variables",
        Analysis::states::<Octagon>,
    ),
    Entry::new(
        "product",
        "the reduced product of intervals and congruences",
        Analysis::values::<Reduced<Interval, Congruence>>,
    ),
    Entry::new(
        "sign-sets",
        "the signs that variables can have together",
        Analysis::states::<SignSets>,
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
