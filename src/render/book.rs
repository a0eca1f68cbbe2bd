//! An answer laid out as the book of its language lays it out.

use super::entries::{self, Entry, Kind};
use super::facts::{Context, Facts};
use super::grid::Grid;
use crate::analysis::Answer;
use crate::analysis::notation::applied_to;
use crate::ir::{PointId, Side};
use crate::report::table::Table;
use crate::support::text;

pub fn text(facts: &Facts<'_>, by_context: bool) -> String {
    let claims = if let Answer::Claims(claims) = facts.answer { Some(claims) } else { None };
    let solution = match claims {
        Some(claims) if !claims.chains.is_empty() => chains(&entries::of(facts)),
        Some(claims) if !claims.shapes.is_empty() => shapes(facts),
        _ if facts.cells().is_empty() => solutions(entries::of(facts)),
        _ if facts.has_paths() => by_path(facts),
        _ if facts.notation.is_spa() && facts.kill_and_gen.is_none() => {
            constraint_variables(facts, by_context)
        }
        _ => Grid::of(facts, by_context)
            .map(|it| Table::from_iter(it.whole()).to_string())
            .unwrap_or_default(),
    };
    solution
        + &claims.map(|it| super::answer::remarks(facts.notation.program, it)).unwrap_or_default()
}

/// The books leave out the expressions and variables whose solution is empty or `int`, except in a λ-term.
fn solutions(entries: Vec<Entry>) -> String {
    let is_term = entries.iter().any(|it| it.kind == Kind::Closures);
    let shown = entries.into_iter().filter(|it| {
        it.is_listed || is_term || !it.is_optional && !it.is_empty() && it.text != "int"
    });
    Table::from_iter(shown.map(|it| vec![it.left, format!("= {}", it.text)])).to_string()
}

fn constraint_variables(facts: &Facts<'_>, by_context: bool) -> String {
    let (notation, program, mut table) = (facts.notation, facts.notation.program, Table::default());
    let mut line = |point: PointId, context: Option<&Context>| {
        let place = (point, notation.unknowns.result);
        let label = context.map(|it| applied_to(&it.label)).unwrap_or_default();
        table.row([
            notation.unknown(place) + &label,
            format!("= {}", context.map_or(facts.cells(), |it| &it.cells)[&place]),
        ]);
    };
    match by_context {
        true => facts
            .contexts()
            .iter()
            .for_each(|it| program.points_of(it.function).for_each(|point| line(point, Some(it)))),
        false => program.points.indices().for_each(|point| line(point, None)),
    }
    table.to_string()
}

/// A table for each function, with a column for each path context.
fn by_path(facts: &Facts<'_>) -> String {
    let tables = facts.contexts().chunk_by(|a, b| a.function == b.function).map(|paths| {
        let heading = paths
            .iter()
            .map(|it| if it.label.is_empty() { "⟦v⟧".into() } else { it.label.clone() });
        let rows = facts.notation.program.points_of(paths[0].function).map(|point| {
            let cells = paths.iter().map(|it| it.cells[&(point, Side::Exit)].clone());
            [facts.notation.unknown((point, Side::Exit))].into_iter().chain(cells).collect()
        });
        Table::from_iter(
            [["node".into()].into_iter().chain(heading).collect()].into_iter().chain(rows),
        )
    });
    text::join(tables, "\n")
}

/// One graph a line.
fn shapes(facts: &Facts<'_>) -> String {
    let Answer::Claims(claims) = facts.answer else { return String::new() };
    let lines = claims.shapes.iter().map(|at| {
        let graphs =
            at.claim.iter().map(|it| format!("\n  {}", facts.notation.shape(at.point, it)));
        let set = if at.claim.is_empty() {
            "∅".into()
        } else {
            format!("{{{}\n}}", text::join(graphs, ","))
        };
        format!("{} = {set}\n", facts.notation.unknown(at.place()))
    });
    lines.collect()
}

/// Two tables, each with a row for each point and a column for each variable.
fn chains(entries: &[Entry]) -> String {
    let tables = entries.chunk_by(|a, b| a.kind == b.kind).map(|entries| {
        let variables = text::distinct(entries.iter().map(|it| &it.subject));
        let heading = [format!("{}(x, ℓ)", entries[0].side())]
            .into_iter()
            .chain(variables.iter().map(|&it| it.clone()));
        let rows = entries.chunk_by(|a, b| a.at == b.at).map(|row| {
            let cell = |&name: &&String| {
                row.iter()
                    .find(|it| it.subject == *name)
                    .map_or(entries::NO_CELL.into(), |it| it.text.clone())
            };
            [row[0].at.clone()].into_iter().chain(variables.iter().map(cell)).collect()
        });
        Table::from_iter([heading.collect()].into_iter().chain(rows))
    });
    text::join(tables, "\n")
}
