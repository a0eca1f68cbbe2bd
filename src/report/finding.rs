//! A finding as text.

use std::fmt::{self, Display, Formatter};

use super::table::Table;
use crate::analysis::FindingKind;
use crate::campaign::Campaign;
use crate::check::{FailingStep, Finding};
use crate::ir::Program;
use crate::support::text::{brief, join};

/// A longer program is shown only round the point of the finding.
const MOST_LINES: usize = 40;

impl Display for FindingKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            FindingKind::Unsound => "unsound",
            FindingKind::Crash => "crash",
            FindingKind::Timeout => "timeout",
            FindingKind::Protocol => "protocol",
            FindingKind::Assertion => "assertion",
        })
    }
}

/// The labelled rows that the text and the page share.
impl Finding {
    pub(crate) fn place(&self) -> Option<String> {
        let point = self
            .at
            .as_ref()
            .map(|at| self.side.map_or(at.clone(), |side| format!("{side} of {at}")));
        self.expression
            .as_ref()
            .map(|at| format!("the expression at {at}"))
            .or(self.location.clone())
            .or(point)
    }

    pub(crate) fn run(&self) -> [(&'static str, Option<String>); 3] {
        let has_starts = self.witness.as_ref().is_some_and(|it| !it.initial.is_empty());
        self.run_in(has_starts.then(|| self.program().ok()).flatten().as_ref())
    }

    /// The same, for a caller that has the program at hand.
    pub(crate) fn run_in(&self, program: Option<&Program>) -> [(&'static str, Option<String>); 3] {
        let witness = self.witness.as_ref();
        let numbers = |list: &Vec<_>| (!list.is_empty()).then(|| join(list, ", "));
        let input = witness.map(|witness| numbers(&witness.input).unwrap_or("none".into()));
        [
            ("entry", witness.and_then(|witness| witness.entry.clone())),
            ("input", input.or_else(|| self.own.as_ref()?.input.clone())),
            (
                "start values",
                witness
                    .filter(|it| !it.initial.is_empty())
                    .map(|witness| Self::start_values(witness, program)),
            ),
        ]
    }

    /// Those of the globals and of the first call have names. In C their order depends on the run.
    fn start_values(witness: &crate::concrete::Witness, program: Option<&Program>) -> String {
        let program = program.filter(|it| !it.rules().has_machine_types);
        let function =
            program.and_then(|program| Some(&program.functions[witness.entry_in(program)?]));
        let mut names = function.into_iter().flat_map(|it| {
            it.names.iter().enumerate().filter(|(index, _)| !it.params.contains(index))
        });
        join(
            witness
                .initial
                .iter()
                .map(|n| names.next().map_or(n.to_string(), |(_, name)| format!("{name} = {n}"))),
            ", ",
        )
    }

    /// The command, or for a user's own language the line of a test.
    fn replay_text(&self) -> Option<String> {
        let Some(bytes) = self.bytes() else { return self.replay.clone() };
        let steps =
            self.steps.filter(|&it| it != Campaign::STEPS).map(|it| format!(".max_steps({it})"));
        let timeout = self.own.as_ref().and_then(|it| it.timeout_ms);
        let timeout = timeout.map(|it| format!(".timeout(std::time::Duration::from_millis({it}))"));
        let (settings, bytes) = (join(steps.into_iter().chain(timeout), ""), bytes.escape_ascii());
        Some(format!(
            "Campaign::new(){settings}.run_bytes(b\"{bytes}\", &[analysis]).assert_no_finding();"
        ))
    }

    pub(crate) fn fault(&self) -> [(&'static str, Option<String>); 3] {
        let step = self.step.as_ref();
        let operator = step.iter().flat_map(|step| &step.operator).map(|op| format!(" `{op}`"));
        let blamed = self.blame.map(|blame| format!("{blame}{}", join(operator, "")));
        let confirmed = self.reproducer.as_ref().map(|_| match self.confirmed {
            Some(true) if self.is_about_a_fault() => {
                "yes: the sanitizer stops the compiled reproducer".into()
            }
            Some(true) => {
                "yes: compiled with the sanitizer, the reproducer fails its assertion".into()
            }
            _ => format!(
                "no: {}",
                self.doubt.0.unwrap_or("there is no C compiler to run the reproducer")
            ),
        });
        [("left γ", step.map(FailingStep::to_string)), ("blamed", blamed), ("confirmed", confirmed)]
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}: {}\n", self.kind, self.analysis, self.reason)?;
        // A program in a user's own language has no point, and is in no file.
        let (most, width) =
            if self.own.is_some() { (usize::MAX, 10_000) } else { (MOST_LINES, 160) };
        let first = self.line.unwrap_or(0).saturating_sub(most / 2);
        let first = first.min(self.source.lines().count().saturating_sub(most));
        for (line, number) in self.source.lines().zip(1..).skip(first).take(most) {
            let mark = if self.line == Some(number) { '>' } else { ' ' };
            let indent = line.chars().take_while(|c| c.is_whitespace()).count().min(40);
            let row = format!("{mark} {number:>3} | {:indent$}{}", "", brief(line, width));
            writeln!(f, "{}", row.trim_end())?;
        }
        let (claimed, observed) = (self.claimed.clone(), self.observed.clone());
        let evidence = [("at", self.place()), ("claimed", claimed), ("observed", observed)];
        let rows = self.run().into_iter().chain(evidence).chain(self.fault());
        let options = Some(self.options.join(" ")).filter(|it| !it.is_empty());
        let group = self.count.map(|it| crate::support::text::count(it, "finding"));
        let rows =
            rows.chain([("options", options), ("group", group), ("replay", self.replay_text())]);
        let mut table = Table::default();
        for (label, text) in rows.filter_map(|(label, text)| Some((label, text?))) {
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
