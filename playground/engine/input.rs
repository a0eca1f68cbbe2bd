//! Reads what the user wrote, and says what is wrong with it.

use std::fmt::Display;

use absound::{Diagnostic, Language, Program, Source};
use serde::Deserialize;
use serde_json::{Value, json};

/// Why a request has no result, in words for the user.
pub struct Refusal(pub String);

impl<E: Display> From<E> for Refusal {
    fn from(error: E) -> Refusal {
        Refusal(error.to_string())
    }
}

pub type Reply = Result<Value, Refusal>;

/// A program as the editor has it.
#[derive(Deserialize)]
pub struct Text {
    language: Language,
    source: String,
}

impl Text {
    fn source(&self) -> Source {
        let name = format!("program.{}", json!(self.language).as_str().unwrap_or_default());
        Source::new(name, &self.source).with_language(self.language)
    }

    pub fn parse(&self) -> Result<Program, Diagnostic> {
        Program::parse(self.source())
    }

    /// Its error or its warnings.
    pub fn read(&self) -> Value {
        let source = self.source();
        // The editor counts in UTF-16, and the library in bytes.
        let offset = |byte| {
            let before = source.text().char_indices().take_while(|&(at, _)| at < byte);
            before.map(|(_, character)| character.len_utf16()).sum::<usize>()
        };
        let place = |severity: &str, it: &Diagnostic| {
            let range = it.range().unwrap_or_default();
            json!({"severity": severity, "message": it.message(), "from": offset(range.start), "to": offset(range.end)})
        };
        match self.parse() {
            Ok(program) => program.warnings().iter().map(|it| place("warning", it)).collect(),
            Err(error) => json!([place("error", &error)]),
        }
    }
}
