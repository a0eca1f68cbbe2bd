//! What is registered under one name.

use crate::analysis::Analysis;
use crate::laws::tables::Tables;
use crate::laws::{Effort, LawOutcome};

#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct Entry {
    pub name: &'static str,
    pub about: &'static str,
    make: fn(&str) -> Analysis,
    laws: Option<CheckLaws>,
    pub tables: fn() -> Option<Tables>,
}

type CheckLaws = fn(&str, Effort) -> Vec<LawOutcome>;

impl Entry {
    pub const fn new(name: &'static str, about: &'static str, make: fn(&str) -> Analysis) -> Entry {
        Entry { name, about, make, laws: None, tables: || None }
    }

    pub const fn with_tables(self, tables: fn() -> Option<Tables>) -> Entry {
        Entry { tables, ..self }
    }

    pub const fn with_laws(self, laws: CheckLaws) -> Entry {
        Entry { laws: Some(laws), ..self }
    }

    pub fn analysis(&self) -> Analysis {
        (self.make)(self.name).watched(false)
    }

    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn has_laws(&self) -> bool {
        self.laws.is_some()
    }

    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn laws(&self, effort: Effort) -> Vec<LawOutcome> {
        self.laws.map_or_else(Vec::new, |check| check(self.name, effort))
    }
}
