//! What the columns of a table are. A variable may have any name, so a heading alone does not always say.

use std::collections::BTreeSet;

use super::elements::Notation;
use super::notation::spelt;
use crate::ir::{PointId, Program, Side};

/// Headings of the column of points, the likeliest first.
const POINTS: [&str; 8] = ["point", "label", "l", "ℓ", "at", "node", "line", "#"];
const STATEMENTS: [&str; 5] = ["statement", "stmt", "block", "code", "instruction"];

#[derive(Clone, PartialEq)]
pub enum Column {
    Point,
    Statement,
    Side,
    Kill,
    Gen,
    /// A whole fact or one variable's part of it. Without a side of its own it has the row's, or else the exit.
    Fact(Option<Side>, Option<String>),
    Other,
}

impl Column {
    pub fn is_marked(&self) -> bool {
        matches!(self, Column::Fact(..) | Column::Kill | Column::Gen)
    }
}

/// What the table of an analysis on a program can have.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub program: &'a Program,
    /// That of a value analysis. No other has columns for variables.
    pub notation: Option<Notation>,
    pub has_kill_and_gen: bool,
}

pub fn side_of(word: &str) -> Option<Side> {
    match &*word.to_lowercase() {
        "entry" | "in" | "before" | "◦" | "○" | "∘" | "circ" => Some(Side::Entry),
        "exit" | "out" | "after" | "•" | "●" | "bullet" => Some(Side::Exit),
        _ => None,
    }
}

fn words(heading: &str) -> impl Iterator<Item = &str> {
    heading
        .split(|c: char| !c.is_alphanumeric() && !"◦○∘•●#".contains(c))
        .filter(|it| !it.is_empty())
}

/// A word may have the initials of the analysis glued to it, as in `LVin` and `killRD`.
fn stems(heading: &str) -> impl Iterator<Item = &str> {
    words(heading).flat_map(|word| {
        let initials = word.bytes().take(4).take_while(u8::is_ascii_uppercase).count();
        (0..=initials)
            .map(move |at| &word[at..])
            .chain([word.trim_end_matches(|c: char| c.is_ascii_uppercase())])
    })
}

/// The side that a title such as `## At the entry` names. In prose, `in` and `out` name none.
pub fn side_in_title(title: &str) -> Option<Side> {
    let sides = BTreeSet::from_iter(words(title).filter(|it| it.len() > 3).filter_map(side_of));
    sides.first().copied().filter(|_| sides.len() == 1)
}

fn rank_as_points(heading: &str) -> Option<usize> {
    let last = words(heading).last()?.to_lowercase();
    POINTS.iter().position(|it| *it == last).filter(|_| words(heading).count() <= 2)
}

/// A spreadsheet shows `2:1` as `2:01:00` or `02:01:00 AM`.
fn from_time(text: &str) -> Option<String> {
    let text = text.to_uppercase().replace('.', "");
    let clock = text.trim_end_matches(['A', 'P', 'M']).trim_end();
    let (hour, minute) = match Vec::from_iter(clock.split(':'))[..] {
        [hour, minute] | [hour, minute, "00"] => (hour.parse::<u32>().ok()?, minute),
        _ => return None,
    };
    let hour = match text[clock.len()..].trim_start() {
        "" => hour,
        "AM" => hour % 12,
        "PM" => hour % 12 + 12,
        _ => return None,
    };
    Some(format!("{hour}:{minute}"))
}

impl Layout<'_> {
    /// `3`, `l3`, `ℓ = 3`, `4:5`, or what a spreadsheet makes of those.
    pub fn point(self, text: &str) -> Option<PointId> {
        let text = text.trim_start_matches(['l', 'L', 'ℓ', '=', ' ', '$', '*', '(', '`']);
        let text = text.trim_end_matches(['.', ':', '$', '*', ')', '`']);
        let text = &text.parse::<f64>().map_or(text.into(), |it| it.to_string());
        let is_number = text.starts_with(|c: char| c.is_ascii_digit());
        self.program.point_named(&from_time(text).unwrap_or(text.into())).filter(|_| is_number)
    }

    /// The heading as that of a variable, as in `x`, `$x$`, `x_entry` and `exit(x)`.
    fn as_variable(self, heading: &str) -> Option<Column> {
        let names = self
            .notation
            .iter()
            .flat_map(|_| self.program.functions.iter().flat_map(|it| it.names.iter()));
        let readings =
            names.clone().flat_map(|name| heading.match_indices(name)).filter_map(|(at, name)| {
                let (before, after) = (&heading[..at], &heading[at + name.len()..]);
                let rest = format!("{before} {after}");
                let side = stems(&rest).find_map(side_of);
                let is_apart = !before.ends_with(char::is_alphanumeric)
                    && !after.starts_with(char::is_alphanumeric);
                (is_apart && (side.is_some() || words(&rest).next().is_none()))
                    .then_some((name, side))
            });
        let (name, side) = readings
            .min_by_key(|&(name, side)| (side.is_some(), std::cmp::Reverse(name.len())))
            .or_else(|| Some((spelt(heading.trim_matches(['$', '`']), names)?, None)))?;
        Some(Column::Fact(side, Some(name.into())))
    }

    fn as_keyword(self, heading: &str) -> Option<Column> {
        let has = |word: &str| stems(heading).any(|it| it.eq_ignore_ascii_case(word));
        let is = |word: &str| words(heading).map(str::to_lowercase).eq([word]);
        Some(match stems(heading).find_map(side_of) {
            _ if has("kill") || has("kills") => {
                if self.has_kill_and_gen {
                    Column::Kill
                } else {
                    Column::Other
                }
            }
            _ if has("gen") || has("gens") => {
                if self.has_kill_and_gen {
                    Column::Gen
                } else {
                    Column::Other
                }
            }
            Some(side) => Column::Fact(Some(side), None),
            None if is("side") => Column::Side,
            None if STATEMENTS.into_iter().any(is) => Column::Statement,
            None => return None,
        })
    }

    /// How many columns a row would name for marking, if it were a heading.
    pub fn weight(self, row: &[String]) -> usize {
        let is_marked = |it: &&String| {
            self.as_variable(it).is_some() || self.as_keyword(it).is_some_and(|it| it.is_marked())
        };
        if row.len() < 2 || self.has_point(row) { 0 } else { row.iter().filter(is_marked).count() }
    }

    pub fn has_point(self, row: &[String]) -> bool {
        row.len() > 1 && row.iter().any(|it| self.point(it).is_some())
    }

    /// Whether a row starts a second table. It must be plainly no row of the first.
    pub fn starts_anew(self, row: &[String]) -> bool {
        row.iter().any(|it| rank_as_points(it).is_some()) && self.weight(row) > 0
    }

    pub fn columns(self, heading: &[String], rows: &[Vec<String>]) -> Vec<Column> {
        let below =
            |at: usize| rows.iter().filter_map(move |row| row.get(at)).filter(|it| !it.is_empty());
        let readings =
            Vec::from_iter(heading.iter().map(|it| (self.as_variable(it), self.as_keyword(it))));

        // The points are under a heading that can mean nothing else, or else wherever the most of them are.
        let candidates = readings.iter().enumerate().filter_map(|(at, (variable, keyword))| {
            let rank = rank_as_points(&heading[at]).filter(|_| keyword.is_none());
            let is_first = heading[..at].iter().all(String::is_empty) && keyword.is_none();
            let count = BTreeSet::from_iter(below(at).filter_map(|it| self.point(it))).len();
            let is_free = variable.is_none() && keyword.is_none();
            let sure = rank.filter(|_| is_free && (count > 0 || at == 0)).map(std::cmp::Reverse);
            (is_free || rank.is_some() || is_first).then_some((
                sure,
                count,
                is_free,
                rank.is_some(),
                std::cmp::Reverse(at),
            ))
        });
        let points = candidates.max().map(|(.., std::cmp::Reverse(at))| at);

        // How many more of a column's cells are abstract values than are not. A tie goes as the other columns do.
        let lead = |at: usize| -> i64 {
            below(at)
                .filter_map(|it| self.notation?.is_value(it))
                .map(|it| if it { 1 } else { -1 })
                .sum()
        };
        let has_states = readings.iter().enumerate().any(|(at, (variable, keyword))| {
            matches!(keyword, Some(Column::Fact(..))) && (variable.is_none() || lead(at) < 0)
        });
        let column = |(at, readings): (usize, (Option<Column>, Option<Column>))| match readings {
            _ if Some(at) == points => Column::Point,
            (Some(variable), Some(keyword)) => {
                if lead(at) + i64::from(!has_states) > 0 {
                    variable
                } else {
                    keyword
                }
            }
            (None, None)
                if below(at).next().is_some() && below(at).all(|it| side_of(it).is_some()) =>
            {
                Column::Side
            }
            (variable, keyword) => variable.or(keyword).unwrap_or(Column::Other),
        };
        readings.into_iter().enumerate().map(column).collect()
    }
}
