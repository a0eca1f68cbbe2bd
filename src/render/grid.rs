//! An answer as the table that a student fills in.

use serde::Serialize;

use super::entries;
use super::facts::{Context, Facts};
use crate::ir::{PointId, Side};

/// A table whose rows each start with their names, and go on with cells of the answer.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Grid {
    /// One for each name and each cell of a row.
    pub heading: Vec<String>,
    /// One for each point, in each context if those were asked for; or else one for each name, call or chain.
    pub rows: Vec<GridRow>,
}

/// A row of a [`Grid`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GridRow {
    /// What a blank table has too.
    pub names: Vec<String>,
    /// What it leaves out.
    pub cells: Vec<GridCell>,
}

/// A cell of an answer. Its [`Mark`](crate::grade::Mark) has the same `at`, `side`, `subject` and `context`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct GridCell {
    /// The point, or the position of a call. It may be empty.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub at: String,
    /// `entry` or `exit`, or for a chain `ud` or `du`. It may be empty.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub side: String,
    /// The variable, cell, function or call that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// The calling context or path context.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub context: Option<String>,
    /// The analysis's answer.
    pub text: String,
}

impl Grid {
    /// There is none if the answer says nothing, as for an untypable program.
    pub(crate) fn of(facts: &Facts<'_>, by_context: bool) -> Option<Grid> {
        let grid = match facts.cells().is_empty() {
            true => Grid::of_entries(facts),
            false => Grid::of_points(facts, by_context || facts.has_paths()),
        };
        (!grid.rows.is_empty()).then_some(grid)
    }

    fn of_entries(facts: &Facts<'_>) -> Grid {
        let rows = entries::of(facts).into_iter().filter(|it| it.is_listed).map(|entry| {
            let side = entry.side().into();
            let cell = GridCell {
                at: entry.at,
                side,
                subject: Some(entry.subject),
                context: None,
                text: entry.text,
            };
            GridRow { names: vec![entry.left], cells: vec![cell] }
        });
        Grid { heading: vec!["unknown".into(), "solution".into()], rows: rows.collect() }
    }

    fn of_points(facts: &Facts<'_>, by_context: bool) -> Grid {
        let (notation, program) = (facts.notation, facts.notation.program);
        let sides = if notation.is_spa() {
            std::slice::from_ref(&notation.unknowns.result)
        } else {
            &Side::BOTH
        };
        let titled = |name: String| match (notation.is_spa(), notation.is_book) {
            (false, true) => format!("{}(ℓ)", notation.function(name)),
            _ => name,
        };
        let names: &[&str] = match (notation.is_spa(), notation.is_book) {
            (true, _) => &["node"],
            (_, true) => &["ℓ", "block"],
            _ => &["point", "statement"],
        };
        let heading = names.iter().chain(by_context.then_some(&"context")).map(|&it| it.into());
        let sets = facts.kill_and_gen.iter().flat_map(|_| ["kill", "gen"]).map(|it| {
            match titled(it.into()) == it {
                true => it.into(),
                false => format!("{it}_{}(ℓ)", notation.unknowns.initials),
            }
        });
        let columns = sides
            .iter()
            .map(|side| if notation.is_spa() { "⟦v⟧".into() } else { titled(side.to_string()) });
        let row = |point: PointId, context: Option<&Context>| {
            let statement = (!notation.is_spa()).then(|| program.point_text(point));
            let label = context.map(|it| it.label.clone());
            let names = [notation.point(point)].into_iter().chain(statement).chain(label.clone());
            let cells = sides.iter().map(|&side| GridCell {
                at: program.point_name(point),
                side: side.to_string(),
                subject: None,
                context: label.clone(),
                text: context.map_or(facts.cells(), |it| &it.cells)[&(point, side)].clone(),
            });
            GridRow {
                names: names.chain(facts.kill_and_gen_at(point)).collect(),
                cells: cells.collect(),
            }
        };
        let rows = match by_context {
            true => facts
                .contexts()
                .iter()
                .flat_map(|it| {
                    program.points_of(it.function).map(move |point| row(point, Some(it)))
                })
                .collect(),
            false => program.points.indices().map(|point| row(point, None)).collect(),
        };
        Grid { heading: heading.chain(sets).chain(columns).collect(), rows }
    }

    /// The heading and the rows, with these texts in the cells. When they run out, the cells are empty.
    pub(crate) fn with(&self, mut texts: impl Iterator<Item = String>) -> Vec<Vec<String>> {
        let rows = self.rows.iter().map(|row| {
            let cells = row.cells.iter().map(|_| texts.next().unwrap_or_default());
            row.names.iter().cloned().chain(cells).collect()
        });
        [self.heading.clone()].into_iter().chain(rows).collect()
    }

    pub(crate) fn whole(&self) -> Vec<Vec<String>> {
        self.with(self.rows.iter().flat_map(|row| &row.cells).map(|it| it.text.clone()))
    }
}
