//! Finds a built-in analysis or a mutant by the name that users know it by.

use crate::analysis::{Analysis, SpecError};
use crate::registry::mutants::{MUTANTS, PREFIX};
use crate::registry::{ANALYSES, Entry};
use crate::support::text;

pub fn find(name: &str) -> Result<&'static Entry, SpecError> {
    let entries = || ANALYSES.iter().chain(MUTANTS);
    entries().find(|entry| entry.name == name).ok_or_else(|| {
        let hint = match text::suggestion(name, entries().map(|entry| entry.name)) {
            hint if hint.is_empty() => "; `absound list` shows them all".to_owned(),
            hint => hint,
        };
        SpecError(format!("there is no analysis `{name}`{hint}"))
    })
}

pub fn parse(spec: &str) -> Result<Analysis, SpecError> {
    let spec = spec.trim();
    let prefix = if spec.starts_with(PREFIX) { PREFIX.len() } else { 0 };
    let end = spec[prefix..].find(':').map_or(spec.len(), |at| prefix + at);
    find(&spec[..end])?.analysis().with_options(spec.get(end + 1..).unwrap_or(""))
}

/// Reads `NAME` or `NAME:key=value,key=value`, for a built-in analysis or a `mutant:NAME`.
impl std::str::FromStr for Analysis {
    type Err = SpecError;

    fn from_str(spec: &str) -> Result<Analysis, SpecError> {
        parse(spec)
    }
}
