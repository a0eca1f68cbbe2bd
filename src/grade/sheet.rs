//! Finds the cells in a table as people keep one: CSV with commas or semicolons, tab-separated, or Markdown.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Key;
use crate::ir::{PointId, Program, Side};
use crate::words;

#[derive(Default)]
pub struct Given {
    pub text: String,
    /// If it comes from a document of claims.
    pub claims: Option<Vec<Value>>,
}

#[derive(Clone, PartialEq)]
enum Column {
    /// A whole fact or one variable's part of it. Without a side of its own it has the row's, or else the exit.
    Fact(Option<Side>, Option<String>),
    Side,
    Other,
}

/// Every cell that the table should have is there, if only as an empty one.
pub fn read(program: &Program, text: &str) -> Result<BTreeMap<Key, Given>, String> {
    let tables = ['|', '\t', ';', ','].map(|separator| rows(text, separator));
    let headed = tables.iter().filter_map(|rows| {
        let count = |row: &[String]| {
            columns(program, row).iter().filter(|it| matches!(it, Column::Fact(..))).count()
        };
        let is_data = |row: &&Vec<String>| row.len() > 1 && point(program, &row[0]).is_some();
        let above = rows.iter().take_while(|row| !is_data(row)).enumerate();
        above
            .map(|(at, row)| (count(row), &rows[at..]))
            .filter(|(count, _)| *count > 0)
            .max_by_key(|(count, _)| *count)
    });
    let (_, rows) = headed
        .rev()
        .max_by_key(|(count, _)| *count)
        .ok_or("no row names the columns: call them `entry` and `exit`, or after the variables")?;
    let (columns, mut cells, mut latest) =
        (columns(program, &rows[0]), BTreeMap::<Key, Given>::new(), None);
    let keys = |point: PointId, side: Side, column: &Column| {
        let Column::Fact(own, name) = column else { return None };
        let place = (point, own.unwrap_or(side));
        Some((
            place,
            match name {
                Some(name) => Some(program.function_beside(place).variable_named(name)?),
                None => None,
            },
        ))
    };
    let is_of_points =
        |text: &String| ["point", "label", "l", "ℓ", "at", "node"].contains(&&*text.to_lowercase());
    let point_at = rows[0]
        .iter()
        .zip(&columns)
        .position(|(text, column)| *column == Column::Other && is_of_points(text))
        .unwrap_or(0);
    let side_at = columns.iter().position(|it| *it == Column::Side);
    for row in rows[1..]
        .iter()
        .filter(|row| row.iter().any(|it| !it.trim_matches(['-', ':', ' ']).is_empty()))
    {
        let has_facts = row
            .iter()
            .zip(&columns)
            .any(|(cell, column)| matches!(column, Column::Fact(..)) && !cell.is_empty());
        let name = row.get(point_at).filter(|it| !it.is_empty());
        let Some(point) =
            name.map_or(latest.filter(|_| side_at.is_some()), |it| point(program, it))
        else {
            if has_facts {
                return Err(format!(
                    "the program has no point `{}`",
                    words::brief(name.map_or("", |it| it), 40)
                ));
            }
            continue;
        };
        latest = Some(point);
        if row.iter().skip(columns.len()).any(|it| !it.is_empty()) {
            return Err(format!(
                "the row of {} has more cells than the heading",
                program.point_name(point)
            ));
        }
        let side = side_at.and_then(|at| side_of(row.get(at)?)).unwrap_or(Side::Exit);
        for (key, text) in columns
            .iter()
            .zip(row)
            .filter_map(|(column, text)| Some((keys(point, side, column)?, text)))
        {
            if cells.insert(key, Given { text: text.clone(), claims: None }).is_some() {
                return Err(format!(
                    "the {} of {} is given twice",
                    key.0.1,
                    program.point_name(point)
                ));
            }
        }
    }
    let sides = if side_at.is_some() { &Side::BOTH[..] } else { &[Side::Exit] };
    for (point, &side) in
        program.points.indices().flat_map(|point| sides.iter().map(move |side| (point, side)))
    {
        for (place, var) in columns.iter().filter_map(|column| keys(point, side, column)) {
            // A column that is left out is no way to full marks.
            let wanted = match var {
                None => Side::BOTH.map(|side| ((point, side), None)).into(),
                Some(_) => Vec::from_iter(
                    program.function_beside(place).visible().map(|var| (place, Some(var))),
                ),
            };
            wanted.into_iter().for_each(|key| _ = cells.entry(key).or_default());
        }
    }
    Ok(cells)
}

pub fn of_claims(program: &Program, text: &str) -> Result<BTreeMap<Key, Given>, String> {
    let statements = crate::claims::read(program, text)?.statements(program);
    let (shown, document) = (
        crate::report::answer::by_place(&statements),
        serde_json::from_str::<Value>(text).unwrap_or_default(),
    );
    let given = |place| Given {
        text: shown
            .get(&place)
            .map_or(String::new(), |it| if it.is_empty() { "∅".into() } else { it.clone() }),
        claims: Some(Vec::new()),
    };
    let mut cells =
        BTreeMap::from_iter(program.places().map(|place| ((place, None), given(place))));
    for claim in document["claims"].as_array().into_iter().flatten() {
        let place = program
            .point_named(claim["at"].to_string().trim_matches('"'))
            .zip(claim["side"].as_str().and_then(side_of));
        place
            .and_then(|it| cells.get_mut(&(it, None))?.claims.as_mut())
            .into_iter()
            .for_each(|it| it.push(claim.clone()));
    }
    Ok(cells)
}

/// `3`, `l3`, `ℓ = 3`, `4:5`, or a spreadsheet's `3.0`.
fn point(program: &Program, text: &str) -> Option<PointId> {
    let text = text.parse::<f64>().map_or(text.into(), |it| it.to_string());
    program.point_named(
        text.trim_start_matches(['l', 'L', 'ℓ', '=', ' ', '$', '*', '('])
            .trim_end_matches(['.', ':', '$', '*', ')']),
    )
}

fn side_of(word: &str) -> Option<Side> {
    match &*word.to_lowercase() {
        "entry" | "in" | "before" | "◦" | "○" | "∘" => Some(Side::Entry),
        "exit" | "out" | "after" | "•" | "●" => Some(Side::Exit),
        _ => None,
    }
}

/// The first column is that of the points, even if a variable has its name.
fn columns(program: &Program, heading: &[String]) -> Vec<Column> {
    let names = || program.functions.iter().flat_map(|it| it.names.iter());
    let variable = |word: &str| {
        names()
            .find(|it| *it == word)
            .or_else(|| names().find(|it| it.eq_ignore_ascii_case(word)))
            .cloned()
    };
    let column = |text: &String| {
        // The argument in `LV_entry(l)` is no variable.
        let head = text
            .rsplit_once('(')
            .filter(|(head, _)| {
                head.len() > 2 && side_of(text[head.len()..].trim_matches(['(', ')'])).is_none()
            })
            .map_or(&**text, |it| it.0);
        let words = Vec::from_iter(
            head.split(|c: char| !c.is_alphanumeric() && !"◦○∘•●".contains(c))
                .filter(|it| !it.is_empty()),
        );
        let glued = |word: &&str| {
            (0..=4).find_map(|at| {
                side_of(
                    word.get(at..)
                        .filter(|_| word[..at].chars().all(|c| c.is_ascii_uppercase()))?,
                )
            })
        };
        match words.iter().find_map(glued) {
            Some(side) => Column::Fact(
                Some(side),
                words
                    .iter()
                    .filter(|it| glued(it).is_none())
                    .find_map(|it| names().find(|name| name == it).cloned()),
            ),
            None if text.eq_ignore_ascii_case("side") => Column::Side,
            None => variable(text.trim_matches(['$', '`', '*']))
                .map_or(Column::Other, |name| Column::Fact(None, Some(name))),
        }
    };
    heading
        .iter()
        .enumerate()
        .map(
            |(at, text)| {
                if at == 0 && side_of(text).is_none() { Column::Other } else { column(text) }
            },
        )
        .collect()
}

/// A separator counts neither in quotes nor in brackets, since `{x, y}` is often left unquoted.
fn rows(text: &str, separator: char) -> Vec<Vec<String>> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let (mut rows, mut row, mut cell) = (Vec::new(), Vec::new(), String::new());
    let (mut chars, mut is_quoted, mut depth) =
        (text.chars().chain(['\n']).peekable(), false, 0_usize);
    while let Some(c) = chars.next() {
        match c {
            '\\' if separator == '|'
                && let Some(escaped) = chars.next_if(|it| "|*_<\\[]&`".contains(*it)) =>
            {
                cell.push(escaped)
            }
            '"' if is_quoted => match chars.next_if_eq(&'"') {
                Some(quote) => cell.push(quote),
                None => is_quoted = false,
            },
            '"' if separator != '|' && cell.trim().is_empty() => is_quoted = true,
            _ if is_quoted => cell.push(c),
            _ if c == '\n' || c == separator && (depth == 0 || separator != ',') => {
                // An apostrophe keeps a spreadsheet from taking `+` for a formula.
                row.push(std::mem::take(&mut cell).trim().trim_start_matches('\'').to_owned());
                if c == '\n' {
                    depth = 0;
                    rows.push(std::mem::take(&mut row));
                }
            }
            _ => {
                depth = (depth + usize::from("([{".contains(c)))
                    .saturating_sub(usize::from(")]}".contains(c)));
                cell.push(c);
            }
        }
    }
    // Markdown's rows start with a separator, and a sheet's table may start in its second column.
    let margin = rows
        .iter()
        .filter(|row| row.iter().filter(|it| !it.is_empty()).count() > 1)
        .filter_map(|row| row.iter().position(|it| !it.is_empty()))
        .min()
        .unwrap_or(0);
    rows.into_iter().filter(|row| row.len() > margin).map(|row| row[margin..].to_vec()).collect()
}
