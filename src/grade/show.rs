//! Marks as a table or as JSON: cell by cell for one student, or in totals for a class.

use serde_json::{Value, json};

use super::marks::{CellStatus, Graded, Mark, Rules};
use crate::render::{Format, format, table};
use crate::report::FORMAT;
use crate::support::text;
use crate::syntax::Diagnostic;

const STATUSES: [CellStatus; 5] = [
    CellStatus::Right,
    CellStatus::Imprecise,
    CellStatus::Unsound,
    CellStatus::Different,
    CellStatus::Missing,
];

impl Graded {
    /// What `absound grade` shows of one table. Text has only the cells that are not right. DOT gives text too.
    pub fn show(&self, format: Format) -> String {
        if format == Format::Json {
            return format::json(&self.document("format", json!(FORMAT)));
        }
        let is_shown = |it: &&Mark| format.is_for_tables() || it.status != CellStatus::Right;
        let heading =
            ["point", "cell", "mark", "given", "expected", "why"].map(String::from).into();
        let grid = Vec::from_iter(
            [heading].into_iter().chain(self.cells.iter().filter(is_shown).map(row)),
        );
        let (all, shown) = (self.cells.len(), grid.len() - 1);
        let mut text = if shown > 0 { table::render(format, &grid) } else { String::new() };
        if !format.is_for_tables() {
            let rules = self.rules.map(|it| format!(", by {it}")).unwrap_or_default();
            text += &format!("{} of {} right{rules}\n", all - shown, text::count(all, "cell"));
        }
        text
    }

    /// Its fields, after one of the caller's.
    fn document(&self, key: &str, value: Value) -> Value {
        let mut document = json!({key: value, "cells": self.cells});
        self.rules.iter().for_each(|rules| document["rules"] = json!(rules));
        if !self.ignored.is_empty() {
            document["ignored"] = json!(self.ignored);
        }
        document
    }
}

fn row(mark: &Mark) -> Vec<String> {
    let run = mark.finding.iter().map(|finding| {
        format!("with {}: {}", mark.run, finding.observed.as_deref().unwrap_or(&finding.reason))
    });
    let carried_over = mark.carried_over.then(|| "carried over".into());
    let parts = [&mark.side].into_iter().filter(|it| !it.is_empty()).chain(&mark.subject).cloned();
    vec![
        mark.at.clone(),
        text::join(
            parts.chain(
                mark.context.iter().filter(|it| !it.is_empty()).map(|it| format!("in {it}")),
            ),
            " ",
        ),
        mark.status.to_string(),
        text::brief(&mark.given, 200),
        text::brief(&mark.expected, 200),
        text::join(carried_over.into_iter().chain(mark.note.clone()).chain(run), "; "),
    ]
}

/// What `absound grade` shows of several tables, each of which has a name: a row of totals for each, or all the marks
/// as JSON. DOT gives text.
pub fn totals(tables: &[(String, Result<Graded, Diagnostic>)], format: Format) -> String {
    if format == Format::Json {
        let files = tables.iter().map(|(file, graded)| match graded {
            Ok(graded) => graded.document("file", json!(file)),
            Err(why) => json!({"file": file, "error": why.message()}),
        });
        return format::json(&json!({"format": FORMAT, "files": Vec::from_iter(files)}));
    }
    let line = |file: &str, counts: [String; 5], carried_over: String, note: String| {
        [&[file.into()], &counts[..], &[carried_over, note]].concat()
    };
    let heading =
        line("file", STATUSES.map(|it| it.to_string()), "carried over".into(), "note".into());
    let rows = tables.iter().map(|(file, graded)| match graded {
        Ok(Graded { cells, ignored, rules }) => {
            let count =
                |test: &dyn Fn(&&Mark) -> bool| cells.iter().filter(test).count().to_string();
            let book = rules.filter(|it| *it == Rules::Book).map(|it| format!("by {it}"));
            let note = text::join(
                book.into_iter().chain(ignored.iter().map(|what| format!("not marked: {what}"))),
                "; ",
            );
            line(
                file,
                STATUSES.map(|status| count(&|it| it.status == status)),
                count(&|it| it.carried_over),
                note,
            )
        }
        Err(why) => line(file, Default::default(), String::new(), why.message().into()),
    });
    table::render(format, &Vec::from_iter([heading].into_iter().chain(rows)))
}
