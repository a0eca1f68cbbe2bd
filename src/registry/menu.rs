//! What there is to choose from, for a program that offers the choice.

use serde::Serialize;

use super::Entry;
use crate::analysis::options::Usage;
use crate::syntax::Language;

/// The languages that a [`Program`](crate::Program) can be in.
pub const LANGUAGES: &[Language] = Language::ALL;

/// An option of an analysis, as `absound list` shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AnalysisOption {
    /// What comes before the `=`.
    pub key: &'static str,
    /// What may come after it, with the default first. A final `N` stands for any number, as in `callN`.
    pub values: Vec<String>,
    /// What it does, in a few words.
    pub about: &'static str,
}

impl Entry {
    /// The languages that the analysis takes.
    pub fn languages(&self) -> &'static [Language] {
        self.analysis().languages()
    }

    /// The options that the analysis takes.
    ///
    /// ```
    /// let interval = absound::registry::ANALYSES.iter().find(|it| it.name == "interval").unwrap();
    /// assert!(interval.options().iter().any(|it| it.key == "widen"));
    /// ```
    pub fn options(&self) -> Vec<AnalysisOption> {
        let usages = self.analysis().analyzer.choices().iter().map(|it| it.usage());
        usages.map(|Usage { key, values, about }| AnalysisOption { key, values, about }).collect()
    }
}
