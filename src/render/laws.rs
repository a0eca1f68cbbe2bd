//! Laws at a glance, and finite domains written out.

use crate::laws::{Effort, LawOutcome, LawReport, LawStatus, Tables};
use crate::registry::Entry;
use crate::report::table::{FAILED, Table};
use crate::support::parallel;
use crate::support::text::distinct;

/// The laws of several built-in analyses.
pub(crate) fn report(entries: &[&Entry], effort: Effort) -> LawReport {
    let outcomes = |it: &&Entry| {
        let _trying = crate::support::progress::begin(|| format!("the laws of {}", it.name));
        it.outcomes(effort)
    };
    LawReport { laws: parallel::map(entries, outcomes).concat(), seed: effort.seed }
}

/// The table of each operator, as `absound laws --tables` shows them.
pub fn operator_tables(tables: &Tables) -> String {
    tables
        .operators
        .iter()
        .map(|grid| format!("{}\n", Table::from_iter(grid.iter().cloned())))
        .collect()
}

/// The order in DOT, as `absound laws --format dot` draws it.
pub fn hasse_diagram(tables: &Tables) -> String {
    let edges = String::from_iter(
        tables.covers.iter().map(|[low, high]| format!("  {low:?} -> {high:?};\n")),
    );
    format!("digraph {{\n  rankdir=BT;\n  node [shape=plain];\n  edge [dir=none];\n{edges}}}\n")
}

/// All domains on one screen, as `absound laws` shows them:
/// a grid of laws by operators, the other laws, and the conclusion.
pub fn laws(report: &LawReport) -> String {
    const WIDTH: usize = 100;
    let mark = |law: &str, operator: Option<&String>| {
        let ranks =
            report.laws.iter().filter(|it| it.law == law && it.operator.as_ref() == operator).map(
                |it| match it.status {
                    _ if it.is_failure() => 4,
                    LawStatus::Untested => 0,
                    LawStatus::Proved => 1,
                    LawStatus::Held => 2,
                    LawStatus::Refuted => 3,
                },
            );
        ranks.max().map_or("", |rank| ["?", "✓", "·", "no", FAILED][rank])
    };
    let is_in_grid = |it: &&LawOutcome| {
        it.operator.is_some()
            && ["sound", "monotone", "strict", "optimal", "complete", "distributive"]
                .contains(&&*it.law)
    };
    let (of_operators, others): (Vec<_>, Vec<_>) = report.laws.iter().partition(is_in_grid);
    let (laws, operators) = (
        distinct(of_operators.iter().map(|it| &it.law)),
        distinct(of_operators.iter().filter_map(|it| it.operator.as_ref())),
    );
    let mut text = String::new();
    for line in lines(operators, WIDTH - 14, |it| it.chars().count().max(2) + 2) {
        let heading =
            [String::new()].into_iter().chain(line.iter().map(|it| it.to_string())).collect();
        let rows = laws.iter().map(|law| {
            Vec::from_iter(
                [law.to_string()]
                    .into_iter()
                    .chain(line.iter().map(|it| mark(law, Some(it)).into())),
            )
        });
        text += &format!(
            "{}\n",
            Table::from_iter(
                [heading]
                    .into_iter()
                    .chain(rows.filter(|row| row[1..].iter().any(|it| !it.is_empty())))
            )
        );
    }
    let others = distinct(
        others.iter().map(|it| format!("{} {}", it.title(), mark(&it.law, it.operator.as_ref()))),
    );
    text.extend(
        lines(others, WIDTH, |it| it.chars().count() + 2)
            .into_iter()
            .map(|line| line.join(", ") + "\n"),
    );
    format!(
        "{text}\n✓ proved, · held, no: refuted but not required, ? untested. --verbose shows each domain.\n\n{}",
        report.conclusion()
    )
}

/// Fills lines of about this width.
fn lines<T>(items: Vec<T>, most: usize, width: impl Fn(&T) -> usize) -> Vec<Vec<T>> {
    let (mut lines, mut used) = (Vec::<Vec<T>>::new(), most);
    for item in items {
        if used + width(&item) > most {
            lines.push(Vec::new());
            used = 0;
        }
        used += width(&item);
        lines.last_mut().expect("a line has been started").push(item);
    }
    lines
}
