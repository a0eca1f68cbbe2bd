//! A finding as text.

use std::fmt::{self, Display, Formatter};

use super::table::Table;
use crate::check::{FailingStep, Finding, FindingKind};
use crate::words::{brief, join};

/// A longer program is shown only round the point of the finding.
const MOST_LINES: usize = 40;

impl Display for FindingKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            FindingKind::Unsound => "unsound",
            FindingKind::Crash => "crash",
            FindingKind::Timeout => "timeout",
            FindingKind::Protocol => "protocol",
        })
    }
}

impl Finding {
    /// The part that is to blame, with its symbol if it is an operator.
    pub(crate) fn blamed(&self) -> Option<String> {
        let operator =
            self.step.iter().flat_map(|step| &step.operator).map(|op| format!(" `{op}`"));
        self.blame.map(|blame| format!("{blame}{}", join(operator, "")))
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}: {}\n", self.kind, self.analysis, self.reason)?;
        let first = self.line.unwrap_or(0).saturating_sub(MOST_LINES / 2);
        let first = first.min(self.source.lines().count().saturating_sub(MOST_LINES));
        for (line, number) in self.source.lines().zip(1..).skip(first).take(MOST_LINES) {
            let mark = if self.line == Some(number) { '>' } else { ' ' };
            let indent = line.chars().take_while(|c| c.is_whitespace()).count().min(40);
            writeln!(
                f,
                "{}",
                format!("{mark} {number:>3} | {:indent$}{}", "", brief(line, 160)).trim_end()
            )?;
        }
        let witness = self.witness.as_ref();
        let numbers = |list: &Vec<_>| (!list.is_empty()).then(|| join(list, ", "));
        let rows = [
            ("entry", witness.and_then(|witness| witness.entry.clone())),
            ("input", witness.map(|witness| numbers(&witness.input).unwrap_or("none".into()))),
            ("start values", witness.and_then(|witness| numbers(&witness.initial))),
            (
                "at",
                self.at
                    .as_ref()
                    .map(|at| join(self.side.iter().map(|it| format!("{it} of ")), "") + at),
            ),
            ("claimed", self.claimed.clone()),
            ("observed", self.observed.clone()),
            ("left γ", self.step.as_ref().map(FailingStep::to_string)),
            ("blamed", self.blamed()),
            ("replay", self.replay.clone()),
        ];
        let mut table = Table::default();
        for (label, text) in rows.into_iter().filter_map(|(label, text)| Some((label, text?))) {
            table.row([format!("  {label}"), text]);
        }
        let said: Vec<_> = self.stderr.iter().flat_map(|it| it.lines()).collect();
        for (index, line) in said.iter().skip(said.len().saturating_sub(15)).enumerate() {
            // The carets of a traceback point into the line above, so indentation stays.
            let indent = line.bytes().take(200).take_while(|&it| it == b' ').count();
            let line = " ".repeat(indent) + &brief(line, 200);
            table.row([if index == 0 { "  stderr" } else { "" }, &line]);
        }
        write!(f, "\n{table}")
    }
}

impl Display for FailingStep {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let equation = |values: &[String]| match (&self.operator, values) {
            (Some(op), [a, result]) => Some(format!("{op}({a}) is {result}")),
            (Some(op), [a, b, result]) => Some(format!("{a} {op} {b} is {result}")),
            _ => None,
        };
        write!(f, "at {}, `{}`", self.at, self.text)?;
        if let Some(branch) = self.branch {
            write!(f, ", on the {branch} branch")?;
        }
        if let Some(real) = equation(&self.values) {
            write!(f, ": {real}")?;
        }
        if let Some(claimed) = equation(&self.abstract_values) {
            write!(f, ", but the analysis says {claimed}")?;
        }
        Ok(())
    }
}
