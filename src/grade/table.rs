//! Finds the cells of an answer in a table as people keep one.

use super::columns::{Column, Layout, side_in_title, side_of};
use super::rows::{self, Row};
use super::sheet::{Part, Sheet, Wanted};
use crate::ir::{PointId, Side};
use crate::support::text;

/// The rows under one heading, and those between it and the table before.
pub struct Table {
    above: Vec<Vec<String>>,
    heading: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// How many rows have a point where the points should be. A value such as `1` may look like one elsewhere.
    fn named_rows(&self, layout: Layout<'_>) -> usize {
        let at =
            layout.columns(&self.heading, &self.rows).iter().position(|it| *it == Column::Point);
        self.rows
            .iter()
            .filter_map(|row| row.get(at?))
            .filter(|it| !layout.points(it).is_empty())
            .count()
    }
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
        let two_rows = |top: usize| {
            Some((
                top,
                top + 1,
                layout.with_sides(&rows[top].cells(0), &rows.get(top + 1)?.cells(0))?,
            ))
        };
        let (top, at, heading) = (at.saturating_sub(1)..=at)
            .find_map(two_rows)
            .unwrap_or_else(|| (at, at, rows[at].cells(0)));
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
        let above = rows[..top].iter().map(|it| it.cells(0)).collect();
        rows = &rows[at + 1 + below.len()..];
        tables.push(Table { above, heading, rows: below });
    }
}

/// A text as tables.
pub struct Reading<'a> {
    layout: Layout<'a>,
    tables: Vec<Table>,
    /// How many rows have a point.
    pub rows: usize,
}

/// Of all the ways to split the text, to turn it and to name its rows, it takes the one in which the most rows have a point. The
/// error is why some way of splitting failed.
pub fn read<'a>(
    layout: Layout<'a>,
    readings: Vec<Result<Vec<Row>, String>>,
) -> Result<Option<Reading<'a>>, String> {
    let mut best: Option<((usize, bool, bool, usize), Reading<'_>)> = None;
    for (is_upright, by_statement) in [(true, false), (true, true), (false, false), (false, true)] {
        let layout = Layout { by_statement, ..layout };
        let enough = layout.program.points.len().div_ceil(if is_upright { 1 } else { 2 });
        if best.as_ref().is_some_and(|&((rows, ..), _)| rows >= enough) {
            break;
        }
        for rows in readings.iter().flatten() {
            let tables = if is_upright {
                tables(layout, rows)
            } else {
                tables(layout, &rows::transposed(rows))
            };
            let rows = tables.iter().map(|it| it.named_rows(layout)).sum();
            let score = (
                rows,
                is_upright,
                !by_statement,
                tables.iter().map(|it| layout.weight(&it.heading)).sum::<usize>(),
            );
            if !tables.is_empty()
                && (is_upright || rows > 0)
                && best.as_ref().is_none_or(|(known, _)| score > *known)
            {
                best = Some((score, Reading { layout, tables, rows }));
            }
        }
    }
    match (best.map(|(_, reading)| reading), readings.into_iter().find_map(Result::err)) {
        (best, Some(why)) if best.as_ref().is_none_or(|it| it.rows == 0) => Err(why),
        (best, _) => Ok(best),
    }
}

impl Reading<'_> {
    pub fn fill(&self, sheet: &mut Sheet<'_>) -> Result<(), String> {
        self.tables.iter().try_for_each(|table| self.add(sheet, table))
    }

    fn add(
        &self,
        sheet: &mut Sheet<'_>,
        Table { above, heading, rows }: &Table,
    ) -> Result<(), String> {
        let (layout, program) = (self.layout, self.layout.program);
        let columns = layout.columns(heading, rows);
        let [points, sides, contexts] = [Column::Point, Column::Side, Column::Context]
            .map(|kind| columns.iter().position(|it| *it == kind));
        let points = points.ok_or("no column has the points: call one `point` or `label`")?;
        let mut above =
            Vec::from_iter(above.iter().filter(|row| row.iter().any(|it| !it.is_empty())));
        let needs_side =
            sides.is_none() && columns.iter().any(|it| matches!(it, Column::Fact(None, _)));
        let titled =
            above.last().and_then(|title| side_in_title(&title.join(" "))).filter(|_| needs_side);
        above.pop_if(|_| titled.is_some());
        let mut group = above.iter().fold(None, |group, row| self.title(sheet, row).or(group));
        let usual = titled.unwrap_or(Side::Exit);
        let (mut latest, mut has_text) = (None, vec![false; columns.len()]);
        sheet.start_table();
        for row in rows
            .iter()
            .filter(|row| row.iter().any(|it| !it.trim_matches(['-', ':', ' ']).is_empty()))
        {
            let cell = |at: usize| row.get(at).map_or("", String::as_str);
            let has_facts =
                (0..columns.len()).any(|at| columns[at].is_marked() && !cell(at).is_empty());
            let context = contexts.map(cell).filter(|it| !it.is_empty()).or(group.as_deref());
            let candidates = layout.points(cell(points));
            if let (Some(end), []) = (layout.names.exit_of_function(cell(points)), &candidates[..])
            {
                let results =
                    (0..columns.len()).filter(|&at| matches!(columns[at], Column::Result(None)));
                results.into_iter().try_for_each(|at| sheet.put_at_exit(end, context, cell(at)))?;
                if columns.contains(&Column::Result(None)) {
                    continue;
                }
            }
            let point = match cell(points) {
                "" => latest.filter(|_| sides.is_some() || contexts.is_some()),
                _ => sheet.next_of(&candidates, &format!("{} {context:?}", sides.map_or("", cell))),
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
                group = self.title(sheet, row).or(group);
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
            for (at, column) in columns.iter().enumerate() {
                let context =
                    if let Column::Result(Some(own)) = column { Some(&**own) } else { context };
                match self.part(point, side, column) {
                    Some(part) => sheet.put(point, part, context, cell(at))?,
                    None if cell(at).is_empty() => {}
                    None if column.is_marked() => sheet.out_of_scope(&heading[at], point, cell(at)),
                    None => {
                        has_text[at] |= *column == Column::Other
                            && !layout.names.stated(cell(at)).contains(&point)
                    }
                }
            }
        }
        sheet.ignored.extend((0..columns.len()).filter(|&at| has_text[at]).map(
            |at| match &*heading[at] {
                "" => format!("column {}, which has no heading", at + 1),
                name => format!("the column `{}`", text::brief(name, 40)),
            },
        ));
        for column in &columns {
            match column {
                Column::Kill | Column::Gen => sheet.want(Wanted::KillAndGen),
                Column::Result(_) => sheet.want(Wanted::Whole(layout.names.result())),
                Column::Fact(_, None) => {
                    Side::BOTH.into_iter().for_each(|it| sheet.want(Wanted::Whole(it)))
                }
                Column::Fact(None, Some(_)) if sides.is_some() => {
                    Side::BOTH.into_iter().for_each(|it| sheet.want(Wanted::Variables(it)))
                }
                Column::Fact(own, Some(_)) => sheet.want(Wanted::Variables(own.unwrap_or(usual))),
                Column::Point
                | Column::Statement
                | Column::Side
                | Column::Context
                | Column::Other => {}
            }
        }
        Ok(())
    }

    /// A row with no cells. The name of a function is no news, and `f in [4:12]:` gives the context of the rows below.
    fn title(&self, sheet: &mut Sheet<'_>, row: &[String]) -> Option<String> {
        let text = text::join(row.iter().filter(|it| !it.is_empty()), " ");
        let title = text.trim_end_matches(':');
        let (function, context) =
            title.split_once(" in ").map_or((title, None), |(it, context)| (it, Some(context)));
        if self.layout.program.function_named(function).is_some() {
            return context.map(String::from);
        }
        sheet
            .ignored
            .extend((!text.is_empty()).then(|| format!("the row `{}`", text::brief(&text, 40))));
        None
    }

    /// There is none for a column that is not marked, or is of a variable that is not in scope.
    fn part(&self, point: PointId, side: Side, column: &Column) -> Option<Part> {
        Some(match column {
            Column::Kill => Part::Kill,
            Column::Gen => Part::Gen,
            Column::Result(_) => Part::Fact(self.layout.names.result(), None),
            Column::Fact(own, None) => Part::Fact(own.unwrap_or(side), None),
            Column::Fact(own, Some(name)) => {
                let side = own.unwrap_or(side);
                Part::Fact(
                    side,
                    Some(self.layout.program.function_beside((point, side)).variable_named(name)?),
                )
            }
            Column::Point | Column::Statement | Column::Side | Column::Context | Column::Other => {
                return None;
            }
        })
    }
}
