//! Finds the entries of an answer that goes by names, in lines, tables or claims.

use rustc_hash::FxHashMap;

use super::lines::Equation;
use super::names::Names;
use super::spelling::{denoted, plain, squeezed, within};
use super::{lines, rows};
use crate::analysis::notation::unparenthesised;
use crate::claims;
use crate::render::entries::{self, Entry, Kind, NO_CELL};
use crate::support::{json, text};

/// What our own listing has between a name and its value.
const KEYS: [&str; 5] = ["points to", "type", "targets", "closures", "assigns"];

pub struct Listing<'a> {
    pub names: &'a Names<'a>,
    pub entries: Vec<Entry>,
    /// The entries that each name may mean, with no blanks in it.
    by_name: FxHashMap<String, Vec<usize>>,
}

impl<'a> Listing<'a> {
    pub fn new(names: &'a Names<'a>) -> Listing<'a> {
        let (entries, mut by_name) = (entries::of(names.facts), FxHashMap::<_, Vec<_>>::default());
        for (index, entry) in entries.iter().enumerate() {
            let is_bare = entry.side().is_empty();
            let others =
                [&entry.subject].into_iter().chain(&entry.aliases).filter(|_| is_bare).map(|it| {
                    match entry.kind {
                        Kind::Targets => format!("targets({it})"),
                        _ => format!("⟦{it}⟧"),
                    }
                });
            let all = text::distinct(others.chain([entry.left.clone()]).map(|it| squeezed(&it)));
            all.into_iter().for_each(|it| by_name.entry(it).or_default().push(index));
        }
        Listing { names, entries, by_name }
    }

    /// `pt(p)`, `⟦p⟧` and `p` are one. In `calls`, ⟦f(x)⟧ is the value of a call, and `f(x)` its targets.
    pub fn meanings(&self, name: &str) -> Vec<usize> {
        let name = text::with_plain_digits(&squeezed(name));
        let (head, rest) = name.split_at(name.find('(').unwrap_or(0));
        let argument = within(rest, "(", ")");
        let chain = argument
            .and_then(|it| it.rsplit_once(','))
            .filter(|_| ["ud", "du"].contains(&&*head.to_lowercase()));
        let keys = match (denoted(&name), chain, argument.filter(|_| is_function(head))) {
            (Some(inner), ..) => vec![
                format!("⟦{}⟧", unparenthesised(inner)),
                format!("⟦{}⟧", self.names.cell(inner, None).unwrap_or_default()),
            ],
            (_, Some((variable, at)), _) => vec![format!(
                "{}({variable},{})",
                head.to_lowercase(),
                self.point(at).unwrap_or_default()
            )],
            (.., inner) => {
                let inner = inner.unwrap_or(&name);
                let spellings = [&name, inner, &self.names.cell(inner, None).unwrap_or_default()]
                    .map(String::from);
                spellings
                    .iter()
                    .flat_map(|it| [format!("targets({it})"), format!("⟦{it}⟧")])
                    .collect()
            }
        };
        keys.iter().find_map(|it| self.by_name.get(it)).cloned().unwrap_or_default()
    }

    fn is_name(&self, name: &str) -> bool {
        let bare = squeezed(name);
        let is_applied = bare
            .find('(')
            .is_some_and(|at| is_function(&bare[..at]) && within(&bare[at..], "(", ")").is_some());
        !self.meanings(name).is_empty()
            || is_applied
            || self.is_ambiguous(denoted(&bare).unwrap_or(&bare))
    }

    fn is_ambiguous(&self, name: &str) -> bool {
        self.names
            .program()
            .functions
            .iter()
            .filter(|it| it.variable_named(name).is_some())
            .nth(1)
            .is_some()
    }

    pub fn unknown(&self, name: &str) -> String {
        let bare = squeezed(name);
        let inner =
            denoted(&bare).or_else(|| within(&bare[bare.find('(')?..], "(", ")")).unwrap_or(&bare);
        let ambiguity = self.names.cell(inner, None).err().filter(|_| self.is_ambiguous(inner));
        ambiguity.unwrap_or_else(|| {
            format!("the program has nothing that `{}` could name", text::brief(name, 40))
        })
    }

    /// A point's name in claims, or `?`.
    pub fn point(&self, text: &str) -> Result<String, String> {
        match self.names.points(text)[..] {
            [point] => Ok(self.names.program().point_name(point)),
            _ if text == "?" => Ok(text.into()),
            _ => Err(format!("the program has no single point `{}`", text::brief(text, 40))),
        }
    }

    /// Of all the ways to read the text, it takes the one that finds the most.
    pub fn read(&self, text: &str) -> Result<lines::Lines, String> {
        if super::is_document(text) {
            return self.of_claims(text);
        }
        let tables = rows::readings(text).into_iter().flatten();
        let tables =
            tables.map(|rows| self.of_columns(&rows).unwrap_or_else(|| self.of_rows(&rows)));
        let all = [lines::read(text, &|it| self.is_name(it))].into_iter().chain(tables);
        let found = |it: &lines::Lines| {
            it.equations.iter().filter(|it| !self.meanings(&it.name).is_empty()).count()
        };
        Ok(all.rev().max_by_key(found).unwrap_or_default())
    }

    /// A table whose heading says which column has the values, if they do not just follow the names.
    fn of_columns(&self, rows: &[rows::Row]) -> Option<lines::Lines> {
        let mut heading = rows.first()?.cells(0);
        while heading.pop_if(|it| it.is_empty()).is_some() {}
        let is_title = |it: &String| {
            ["solution", "value", "answer"]
                .iter()
                .chain(&KEYS)
                .any(|title| it.eq_ignore_ascii_case(title))
        };
        let has_no_name = heading.iter().all(|it| self.meanings(it).is_empty());
        let values = heading
            .iter()
            .position(is_title)
            .filter(|&at| has_no_name && (at, heading.len()) != (1, 2))?;
        let rows = Vec::from_iter(rows[1..].iter().map(|it| it.cells(heading.len())));
        let below = |at: usize| rows.iter().map(move |row| row.get(at).map_or("", String::as_str));
        let others = || (0..heading.len()).rev().filter(|&at| at != values);
        let names = others()
            .max_by_key(|&at| below(at).filter(|it| !self.meanings(it).is_empty()).count())?;
        let mut lines = lines::Lines::default();
        for (name, value) in below(names).zip(below(values)).filter(|it| *it != ("", "")) {
            match self.is_name(name) {
                true => lines.equations.push(Equation::new(name.into(), value)),
                false => lines
                    .others
                    .push(format!("the row `{}`", text::brief(&format!("{name} {value}"), 40))),
            }
        }
        let unmarked =
            others().rev().filter(|&at| at != names && below(at).any(|it| !it.is_empty()));
        lines
            .others
            .extend(unmarked.map(|at| format!("the column `{}`", text::brief(&heading[at], 40))));
        Some(lines)
    }

    /// A name and its value in each row, or the book's tables of chains, which may stand side by side.
    fn of_rows(&self, rows: &[rows::Row]) -> lines::Lines {
        let (mut lines, mut heading) = (lines::Lines::default(), Vec::<String>::new());
        let chain = |cell: &str| {
            ["ud", "du"]
                .into_iter()
                .find(|it| squeezed(cell).to_lowercase().split('(').next() == Some(it))
        };
        for (nth, row) in rows.iter().enumerate() {
            let cells = row.cells(heading.len().max(2));
            let mut filled =
                cells.iter().filter(|it| !it.is_empty() && !KEYS.contains(&it.as_str()));
            let Some(first) = filled.next() else { continue };
            let is_variable =
                |cell: &String| {
                    self.names.program().functions.iter().any(|it| {
                        it.names.iter().any(|it| plain(cell).rsplit('.').next() == Some(it))
                    })
                };
            if chain(first).is_some() && filled.clone().next().is_some_and(is_variable) {
                heading = cells;
            } else if !heading.is_empty() && cells.len() > 1 {
                let mut row = None;
                for (title, cell) in heading.iter().zip(&cells) {
                    row = chain(title).map(|side| (side, cell)).or(row);
                    if let Some((side, at)) = row.filter(|(_, at)| {
                        chain(title).is_none()
                            && !at.is_empty()
                            && !title.is_empty()
                            && !["", NO_CELL].contains(&cell.as_str())
                    }) {
                        lines.equations.push(Equation::new(format!("{side}({title}, {at})"), cell));
                    }
                }
            } else if cells.len() > 1
                && self.is_name(first)
                && (nth > 0 || !self.meanings(first).is_empty())
            {
                lines.equations.push(Equation::new(first.clone(), &text::join(filled, ", ")));
            } else if nth > 0 {
                lines.others.push(format!("the row `{}`", text::brief(&cells.join(" "), 40)));
            }
        }
        lines
    }

    fn of_claims(&self, text: &str) -> Result<lines::Lines, String> {
        let (program, mut lines) = (self.names.program(), lines::Lines::default());
        let claims = claims::read::from_json(
            program,
            json::parse(text).map_err(|error| error.to_string())?,
        )?;
        for it in claims.statements(program) {
            let subject = it.subject.map_or(it.key.into(), |(_, subject)| subject);
            let name = it.point.map_or(subject.clone(), |point| {
                format!("ud({subject}, {})", program.point_name(point))
            });
            match self
                .meanings(&name)
                .first()
                .filter(|&&index| key(self.entries[index].kind) == it.key && it.side.is_none())
            {
                Some(_) => lines.equations.push(Equation::new(name, &it.stated.to_string())),
                None => lines.others.push(format!("the claim `{}` about `{subject}`", it.key)),
            }
        }
        Ok(lines)
    }
}

fn is_function(name: &str) -> bool {
    text::is_in(
        "pt pts pointsto points-to av type targets calls callees ud du",
        &name.to_lowercase(),
    )
}

/// The field that holds the value in a claim.
pub fn key(kind: Kind) -> &'static str {
    match kind {
        Kind::Type | Kind::Expression => "type",
        Kind::PointsTo | Kind::Functions => "points_to",
        Kind::Targets => "targets",
        Kind::Closures => "closures",
        Kind::Assigned => "assigns",
        Kind::Escapes => "escapes",
        Kind::UseDefinition | Kind::DefinitionUse => "definitions",
    }
}
