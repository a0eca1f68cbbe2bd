//! What the columns of a table are. A variable may have any name, so a heading alone does not always say.

use std::collections::BTreeSet;

use super::elements::Elements;
use super::names::Names;
use super::spelling::{denoted, is_word, plain, spelt};
use crate::ir::{PointId, Program, Side};

/// Headings of the column of points, the likeliest first.
const POINTS: [&str; 8] = ["point", "label", "l", "ℓ", "at", "node", "line", "#"];
const CONTEXTS: [&str; 4] = ["context", "call string", "path", "δ"];
const RESULTS: [&str; 4] = ["solution", "state", "set", "fact"];
const STATEMENTS: [&str; 5] = ["statement", "stmt", "block", "code", "instruction"];

#[derive(Clone, PartialEq)]
pub enum Column {
    Point,
    Statement,
    Side,
    Context,
    /// ⟦v⟧, which is the fact at one side. The heading may name its context.
    Result(Option<String>),
    Kill,
    Gen,
    /// A whole fact or one variable's part of it. Without a side of its own it has the row's, or else the exit.
    Fact(Option<Side>, Option<String>),
    Other,
}

impl Column {
    pub fn is_marked(&self) -> bool {
        matches!(self, Column::Fact(..) | Column::Result(_) | Column::Kill | Column::Gen)
    }
}

/// What the table of an analysis on a program can have.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub program: &'a Program,
    pub names: &'a Names<'a>,
    /// Whether rows are named by their statements, and not by labels or positions.
    pub by_statement: bool,
    /// That of a value analysis. No other has columns for variables.
    pub elements: Option<Elements>,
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

impl Layout<'_> {
    /// The points that a cell may name.
    pub fn points(self, text: &str) -> Vec<PointId> {
        match self.by_statement {
            true => self.names.stated(text),
            false => Vec::from_iter(self.names.numbered(text)),
        }
    }

    /// The heading as that of a variable, as in `x`, `$x$`, `x_entry` and `exit(x)`.
    fn as_variable(self, heading: &str) -> Option<Column> {
        let names = self
            .elements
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

    pub fn as_keyword(self, heading: &str) -> Option<Column> {
        let (has_results, bare) = (!self.program.rules().has_procedures, plain(heading));
        if has_results
            && (matches!(denoted(&bare), Some("v" | "V"))
                || RESULTS.contains(&&*bare.to_lowercase()))
        {
            return Some(Column::Result(None));
        }
        if has_results && self.names.is_context(&bare) {
            return Some(Column::Result(Some(bare)));
        }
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
            None if CONTEXTS.contains(&&*bare.to_lowercase()) => Column::Context,
            None if STATEMENTS.into_iter().any(is) => Column::Statement,
            None => return None,
        })
    }

    /// How many columns a row would name for marking, if it were a heading.
    pub fn weight(self, row: &[String]) -> usize {
        if row.len() < 2 || self.has_point(row) {
            0
        } else {
            row.iter().filter(|it| self.is_marked(it)).count()
        }
    }

    fn is_marked(self, heading: &str) -> bool {
        self.as_variable(heading).is_some()
            || self.as_keyword(heading).is_some_and(|it| it.is_marked())
    }

    /// A word such as `l` or `entry`, or a path context, may name a point and be a heading too.
    pub fn has_point(self, row: &[String]) -> bool {
        let cells = || row.iter().filter(|it| !it.is_empty());
        let is_heading = |it: &String| !plain(it).starts_with(['{', '[']) && self.is_marked(it);
        let is_of_facts = || {
            cells().any(|it| plain(it).starts_with(['{', '∅'])) || !cells().skip(1).any(is_heading)
        };
        let is_point = |(nth, cell): (usize, &String)| {
            let may_be_heading = cell.chars().all(is_word)
                && !cell.contains(|c: char| c.is_ascii_digit())
                || matches!(self.as_keyword(cell), Some(Column::Result(_)));
            !self.points(cell).is_empty() && (!may_be_heading || nth == 0 && is_of_facts())
        };
        row.len() > 1 && cells().enumerate().any(is_point)
    }

    /// A heading that has each variable twice, with the sides from the row above it: `entry` over `x y`, and then `exit`.
    pub fn with_sides(self, above: &[String], heading: &[String]) -> Option<Vec<String>> {
        let sides = Vec::from_iter(above.iter().filter_map(|it| stems(it).find_map(side_of)));
        let is_repeated = |name: &String| {
            heading.iter().filter(|it| *it == name).count() == 2
                && matches!(self.as_variable(name), Some(Column::Fact(None, _)))
        };
        let titled = heading.iter().enumerate().map(|(at, name)| match is_repeated(name) {
            true => format!("{} {name}", sides[usize::from(heading[..at].contains(name))]),
            false => name.clone(),
        });
        (matches!(sides[..], [a, b] if a != b)
            && heading.iter().any(is_repeated)
            && !self.has_point(heading))
        .then(|| titled.collect())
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
            let keyword =
                keyword.as_ref().filter(|it| !self.by_statement || **it != Column::Statement);
            let rank = rank_as_points(&heading[at]).filter(|_| keyword.is_none());
            let is_first = heading[..at].iter().all(String::is_empty) && keyword.is_none();
            let count = BTreeSet::from_iter(below(at).flat_map(|it| self.points(it))).len();
            let is_free = variable.is_none() && keyword.is_none();
            let sure = rank
                .filter(|_| is_free && (count > 0 || at == 0 && !self.by_statement))
                .map(std::cmp::Reverse);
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
                .filter_map(|it| self.elements?.is_value(it))
                .map(|it| if it { 1 } else { -1 })
                .sum()
        };
        let has_states = readings.iter().enumerate().any(|(at, (variable, keyword))| {
            matches!(keyword, Some(Column::Fact(..) | Column::Result(_)))
                && (variable.is_none() || lead(at) < 0)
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
