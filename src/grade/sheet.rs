//! Finds the cells of an answer: in a table as people keep one, or in a document of claims.

use std::collections::BTreeMap;

use serde_json::Value;

use super::columns::{Column, Layout, side_in_title, side_of};
use super::rows::{self, Row};
use crate::claims;
use crate::ir::{PointId, Program, Side, VarId};
use crate::render::answer;
use crate::support::{json, text};

/// What a cell says of its point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Kill,
    Gen,
    /// The fact at one side, or one variable's part of it.
    Fact(Side, Option<VarId>),
}

impl std::fmt::Display for Part {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Part::Kill => f.write_str("kill"),
            Part::Gen => f.write_str("gen"),
            Part::Fact(side, _) => side.fmt(f),
        }
    }
}

pub type Key = (PointId, Part);

#[derive(Default)]
pub struct Given {
    pub text: String,
    /// If it comes from a document of claims.
    pub claims: Option<Vec<Value>>,
}

#[derive(Default)]
pub struct Sheet {
    /// Every cell that the answer should have is here, if only as an empty one.
    pub cells: BTreeMap<Key, Given>,
    /// All else that it has, such as "the column `notes`".
    pub ignored: Vec<String>,
}

/// The rows under one heading, and those between it and the table before.
struct Table {
    above: Vec<Vec<String>>,
    heading: Vec<String>,
    rows: Vec<Vec<String>>,
}

/// The heading is the row that names the most columns, of those before the first with a point.
fn tables(layout: Layout<'_>, mut rows: &[Row]) -> Vec<Table> {
    let mut tables = Vec::new();
    loop {
        let mut best = None;
        for (at, row) in rows.iter().map(|it| it.cells(0)).enumerate() {
            if best.is_some() && layout.has_point(&row) {
                break;
            }
            best = best.max(
                Some((layout.weight(&row), std::cmp::Reverse(at)))
                    .filter(|&(weight, _)| weight > 0),
            );
        }
        let Some((_, std::cmp::Reverse(at))) = best else { return tables };
        let heading = rows[at].cells(0);
        let below = rows[at + 1..].iter().map(|it| it.cells(heading.len()));
        let mut below = Vec::from_iter(below.take_while(|it| !layout.starts_anew(it)));
        // What stands alone above the next heading is its title.
        let is_last = at + 1 + below.len() == rows.len();
        while below
            .pop_if(|row| {
                !is_last
                    && !layout.has_point(row)
                    && row.iter().filter(|it| !it.is_empty()).count() < 2
            })
            .is_some()
        {}
        let above = rows[..at].iter().map(|it| it.cells(0)).collect();
        rows = &rows[at + 1 + below.len()..];
        tables.push(Table { above, heading, rows: below });
    }
}

impl Sheet {
    /// Of all the ways to split the text, it takes the one in which the most rows have a point.
    pub fn of_table(layout: Layout<'_>, text: &str) -> Result<Sheet, String> {
        let (mut best, mut unreadable) = (None, None);
        for reading in rows::readings(text) {
            let tables = tables(
                layout,
                &reading.unwrap_or_else(|why| {
                    unreadable = Some(why);
                    Vec::new()
                }),
            );
            let points =
                tables.iter().flat_map(|it| &it.rows).filter(|it| layout.has_point(it)).count();
            let score = (points, tables.iter().map(|it| layout.weight(&it.heading)).sum::<usize>());
            if !tables.is_empty() && best.as_ref().is_none_or(|(known, _)| score > *known) {
                best = Some((score, tables));
            }
        }
        let Some((_, tables)) = best.filter(|((points, _), _)| *points > 0 || unreadable.is_none())
        else {
            let variables = if layout.notation.is_some() { ", or after the variables" } else { "" };
            return Err(unreadable.unwrap_or(format!(
                "no row names the columns: call them `entry` and `exit`{variables}"
            )));
        };
        let mut sheet = Sheet::default();
        tables.iter().try_for_each(|table| sheet.add(layout, table))?;
        Ok(sheet)
    }

    fn add(
        &mut self,
        layout: Layout<'_>,
        Table { above, heading, rows }: &Table,
    ) -> Result<(), String> {
        let (program, columns) = (layout.program, layout.columns(heading, rows));
        let [points, sides] =
            [Column::Point, Column::Side].map(|kind| columns.iter().position(|it| *it == kind));
        let points = points.ok_or("no column has the points: call one `point` or `label`")?;
        let mut above =
            Vec::from_iter(above.iter().filter(|row| row.iter().any(|it| !it.is_empty())));
        let needs_side =
            sides.is_none() && columns.iter().any(|it| matches!(it, Column::Fact(None, _)));
        let titled =
            above.last().and_then(|title| side_in_title(&title.join(" "))).filter(|_| needs_side);
        above.pop_if(|_| titled.is_some());
        above.iter().for_each(|row| self.ignore_row(program, row));
        let usual = titled.unwrap_or(Side::Exit);
        let (mut latest, mut has_text) = (None, vec![false; columns.len()]);
        for row in rows
            .iter()
            .filter(|row| row.iter().any(|it| !it.trim_matches(['-', ':', ' ']).is_empty()))
        {
            let cell = |at: usize| row.get(at).map_or("", String::as_str);
            let has_facts =
                (0..columns.len()).any(|at| columns[at].is_marked() && !cell(at).is_empty());
            let point = if cell(points).is_empty() {
                latest.filter(|_| sides.is_some())
            } else {
                layout.point(cell(points))
            };
            let Some(point) = point else {
                if has_facts && cell(points).is_empty() {
                    let text = text::join(row.iter().filter(|it| !it.is_empty()), " ");
                    return Err(format!("the row `{}` names no point", text::brief(&text, 40)));
                } else if has_facts {
                    return Err(format!(
                        "the program has no point `{}`",
                        text::brief(cell(points), 40)
                    ));
                }
                self.ignore_row(program, row);
                continue;
            };
            latest = Some(point);
            if row.iter().skip(columns.len()).any(|it| !it.is_empty()) {
                return Err(format!(
                    "the row of {} has more cells than the heading",
                    program.point_name(point)
                ));
            }
            let side = match sides.map_or("", cell) {
                "" => usual,
                word => side_of(word).ok_or_else(|| {
                    format!("`{}` is neither `entry` nor `exit`", text::brief(word, 40))
                })?,
            };
            for (at, column) in columns.iter().enumerate().filter(|&(at, _)| !cell(at).is_empty()) {
                match part(program, point, side, column) {
                    Some(part) => self.put(program, (point, part), cell(at))?,
                    None if column.is_marked() => self.ignored.push(format!(
                        "`{}` at {}, where it is not in scope",
                        text::brief(&heading[at], 40),
                        program.point_name(point)
                    )),
                    None => {
                        has_text[at] |=
                            *column == Column::Other && cell(at) != program.point_text(point)
                    }
                }
            }
        }
        self.ignored.extend((0..columns.len()).filter(|&at| has_text[at]).map(
            |at| match &*heading[at] {
                "" => format!("column {}, which has no heading", at + 1),
                name => format!("the column `{}`", text::brief(name, 40)),
            },
        ));
        self.complete(
            program,
            &columns,
            if sides.is_some() { &Side::BOTH } else { std::slice::from_ref(&usual) },
        );
        Ok(())
    }

    fn put(
        &mut self,
        program: &Program,
        key @ (point, part): Key,
        text: &str,
    ) -> Result<(), String> {
        let given = self.cells.entry(key).or_default();
        if !given.text.is_empty() && given.text != text {
            return Err(format!("the {part} of {} is given twice", program.point_name(point)));
        }
        given.text = text.into();
        Ok(())
    }

    /// The name of a function, above its rows, is no news.
    fn ignore_row(&mut self, program: &Program, row: &[String]) {
        let text = text::join(row.iter().filter(|it| !it.is_empty()), " ");
        if !text.is_empty() && program.function_named(text.trim_end_matches(':')).is_none() {
            self.ignored.push(format!("the row `{}`", text::brief(&text, 40)));
        }
    }

    /// A column that is left out is no way to full marks.
    fn complete(&mut self, program: &Program, columns: &[Column], sides: &[Side]) {
        let has_facts = columns.iter().any(|it| matches!(it, Column::Fact(..)));
        for (point, &side) in
            program.points.indices().flat_map(|it| sides.iter().map(move |side| (it, side)))
        {
            let whole = Side::BOTH.map(|side| Part::Fact(side, None));
            let wanted = columns.iter().flat_map(|column| match column {
                Column::Kill | Column::Gen => [Part::Kill, Part::Gen]
                    .into_iter()
                    .chain(whole.into_iter().filter(|_| !has_facts))
                    .collect(),
                Column::Fact(_, None) => whole.to_vec(),
                Column::Fact(own, Some(_)) => {
                    let side = own.unwrap_or(side);
                    program
                        .function_beside((point, side))
                        .visible()
                        .map(|var| Part::Fact(side, Some(var)))
                        .collect()
                }
                _ => Vec::new(),
            });
            wanted.for_each(|part| _ = self.cells.entry((point, part)).or_default());
        }
    }

    pub fn of_claims(program: &Program, text: &str) -> Result<Sheet, String> {
        let document = json::parse(text).map_err(|error| error.to_string())?;
        let shown = answer::by_place(
            &claims::read::from_json(program, document.clone())?.statements(program),
        );
        let given = |place @ (point, side)| {
            let text =
                shown.get(&place).map_or("", |it| if it.is_empty() { "∅" } else { it }).into();
            ((point, Part::Fact(side, None)), Given { text, claims: Some(Vec::new()) })
        };
        let mut sheet = Sheet { cells: program.places().map(given).collect(), ignored: Vec::new() };
        for (claim, number) in document["claims"].as_array().into_iter().flatten().zip(1..) {
            let at = claim["at"].as_str().map_or_else(|| claim["at"].to_string(), String::from);
            match program.point_named(&at).zip(claim["side"].as_str().and_then(side_of)) {
                Some((point, side)) => {
                    let given = sheet.cells.entry((point, Part::Fact(side, None))).or_default();
                    given.claims.get_or_insert_default().push(claim.clone());
                }
                None => {
                    sheet.ignored.push(format!("claim {number}, which is about no side of a point"))
                }
            }
        }
        Ok(sheet)
    }
}

/// There is none for a column that is not marked, or is of a variable that is not in scope.
fn part(program: &Program, point: PointId, side: Side, column: &Column) -> Option<Part> {
    Some(match column {
        Column::Kill => Part::Kill,
        Column::Gen => Part::Gen,
        Column::Fact(own, None) => Part::Fact(own.unwrap_or(side), None),
        Column::Fact(own, Some(name)) => {
            let side = own.unwrap_or(side);
            Part::Fact(side, Some(program.function_beside((point, side)).variable_named(name)?))
        }
        Column::Point | Column::Statement | Column::Side | Column::Other => return None,
    })
}
