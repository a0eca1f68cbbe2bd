//! What is registered under one name.

use crate::analysis::Analysis;
use crate::laws::{Effort, LawOutcome, LawReport, Tables};

/// A built-in analysis or a mutant.
#[derive(Debug)]
pub struct Entry {
    /// What [`Analysis`] is parsed from.
    pub name: &'static str,
    /// What it computes, or what is wrong with it, in a few words.
    pub about: &'static str,
    make: fn(&str) -> Analysis,
    laws: Option<CheckLaws>,
    tables: fn() -> Option<Tables>,
}

type CheckLaws = fn(&str, Effort) -> Vec<LawOutcome>;

impl Entry {
    pub(crate) const fn new(
        name: &'static str,
        about: &'static str,
        make: fn(&str) -> Analysis,
    ) -> Entry {
        Entry { name, about, make, laws: None, tables: || None }
    }

    pub(crate) const fn with_tables(self, tables: fn() -> Option<Tables>) -> Entry {
        Entry { tables, ..self }
    }

    pub(crate) const fn with_laws(self, laws: CheckLaws) -> Entry {
        Entry { laws: Some(laws), ..self }
    }

    /// The analysis, with its default options.
    pub fn analysis(&self) -> Analysis {
        (self.make)(self.name).watched(false)
    }

    /// Checks the laws of its domain or its transfer functions, if it has either.
    pub fn laws(&self) -> Option<LawReport> {
        let effort = Effort::default();
        self.has_laws().then(|| LawReport { laws: self.outcomes(effort), seed: effort.seed })
    }

    /// Its domain written out, if that is a small finite one.
    pub fn tables(&self) -> Option<Tables> {
        (self.tables)()
    }

    pub(crate) fn has_laws(&self) -> bool {
        self.laws.is_some()
    }

    pub(crate) fn outcomes(&self, effort: Effort) -> Vec<LawOutcome> {
        self.laws.map_or_else(Vec::new, |check| check(self.name, effort))
    }
}
