//! The forms of output.

use serde::Serialize;

use crate::syntax::Diagnostic;

/// A form of output. Each function says which it takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people.
    #[default]
    Text,
    /// For scripts.
    Json,
    /// A graph, for Graphviz.
    Dot,
    /// A table, for a spreadsheet.
    Csv,
    /// A table in Markdown.
    Markdown,
    /// A `tabular` environment.
    Latex,
}

impl Format {
    pub(crate) fn is_for_tables(self) -> bool {
        matches!(self, Format::Csv | Format::Markdown | Format::Latex)
    }

    pub(crate) fn cannot_show(self, what: &str) -> Diagnostic {
        Diagnostic::new(format!("{what} cannot be shown in the format {self:?}"))
    }
}

pub fn json(document: &impl Serialize) -> String {
    serde_json::to_string_pretty(document).expect("the keys of our documents are strings") + "\n"
}
