//! Marks an answer that goes by names and not by points: types, points-to sets, call targets and chains.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::marks::{CellStatus, Graded, Mark};
use super::names::Names;
use super::spelling::{denoted, plain, spaced_members, squeezed, within};
use super::{cells, lines, rows, types};
use crate::analysis::Analysis;
use crate::check::Check;
use crate::claims;
use crate::render::entries::{self, Entry, Kind};
use crate::support::{json, text};

/// What our own listing has between a name and its value.
const KEYS: [&str; 5] = ["points to", "type", "targets", "closures", "assigns"];

struct Listing<'a> {
    names: &'a Names<'a>,
    entries: Vec<Entry>,
    /// The entries that each name may mean, with no blanks in it.
    by_name: FxHashMap<String, Vec<usize>>,
}

pub fn mark(names: &Names<'_>, text: &str, check: Option<&Check>) -> Result<Graded, String> {
    let listing = Listing::new(names);
    let lines::Lines { equations, others } = listing.read(text)?;
    let (mut given, mut counts) = (BTreeMap::<_, String>::new(), BTreeMap::<_, usize>::new());
    for (name, value) in equations {
        let candidates = listing.meanings(&name);
        let count = counts.entry(squeezed(&name)).or_default();
        *count += 1;
        // Calls and expressions that are written alike are taken in turn.
        let index = *candidates
            .get(*count - 1)
            .or(candidates.last())
            .ok_or_else(|| listing.unknown(&name))?;
        let known = given.entry(index).or_default();
        if !known.is_empty() && !value.is_empty() && plain(known) != plain(&value) {
            return Err(format!("`{}` is given twice", text::brief(&name, 40)));
        }
        *known = if value.is_empty() { std::mem::take(known) } else { value };
    }
    let first = listing.entries.iter().find(|it| it.is_listed).expect("there is a table");
    if given.is_empty() {
        return Err(format!(
            "no cell was found: write lines like `{} = …`, or a table with such names in its first column",
            first.left
        ));
    }
    // What is left out is no way to full marks, but the books leave out what is empty.
    let mut kinds = BTreeSet::from_iter(
        given.keys().map(|&it| listing.entries[it].kind).filter(|it| *it != Kind::Expression),
    );
    kinds.extend(kinds.is_empty().then_some(first.kind));
    for (index, entry) in listing.entries.iter().enumerate() {
        if kinds.contains(&entry.kind) && !entry.is_empty() && !entry.is_optional {
            given.entry(index).or_default();
        }
    }
    let cells =
        given.iter().map(|(&index, text)| listing.mark(&listing.entries[index], text, check));
    Ok(Graded { cells: cells.collect(), ignored: others, rules: None })
}

impl<'a> Listing<'a> {
    fn new(names: &'a Names<'a>) -> Listing<'a> {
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
    fn meanings(&self, name: &str) -> Vec<usize> {
        let name = text::with_plain_digits(&squeezed(name));
        let (head, rest) = name.split_at(name.find('(').unwrap_or(0));
        let argument = within(rest, "(", ")");
        let chain = argument
            .and_then(|it| it.rsplit_once(','))
            .filter(|_| ["ud", "du"].contains(&&*head.to_lowercase()));
        let keys = match (denoted(&name), chain, argument.filter(|_| is_function(head))) {
            (Some(inner), ..) => vec![
                format!("⟦{inner}⟧"),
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
            || bare.starts_with('⟦') && denoted(&bare).is_some()
            || self.is_ambiguous(&bare)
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

    fn unknown(&self, name: &str) -> String {
        let bare = squeezed(name);
        let inner =
            denoted(&bare).or_else(|| within(&bare[bare.find('(')?..], "(", ")")).unwrap_or(&bare);
        let ambiguity = self.names.cell(inner, None).err().filter(|_| self.is_ambiguous(inner));
        ambiguity.unwrap_or_else(|| {
            format!("the program has nothing that `{}` could name", text::brief(name, 40))
        })
    }

    /// A point's name in claims, or `?`.
    fn point(&self, text: &str) -> Result<String, String> {
        match self.names.points(text)[..] {
            [point] => Ok(self.names.program().point_name(point)),
            _ if text == "?" => Ok(text.into()),
            _ => Err(format!("the program has no single point `{}`", text::brief(text, 40))),
        }
    }

    /// Of all the ways to read the text, it takes the one that finds the most.
    fn read(&self, text: &str) -> Result<lines::Lines, String> {
        if super::is_document(text) {
            return self.of_claims(text);
        }
        let tables = rows::readings(text).into_iter().flatten().map(|rows| self.of_rows(&rows));
        let all = [lines::read(text, &|it| self.is_name(it))].into_iter().chain(tables);
        let found = |it: &lines::Lines| {
            it.equations.iter().filter(|(name, _)| !self.meanings(name).is_empty()).count()
        };
        Ok(all.rev().max_by_key(found).unwrap_or_default())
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
                            && !cell.is_empty()
                    }) {
                        lines.equations.push((format!("{side}({title}, {at})"), cell.clone()));
                    }
                }
            } else if cells.len() > 1
                && self.is_name(first)
                && (nth > 0 || !self.meanings(first).is_empty())
            {
                let value = text::join(filled, ", ");
                lines.equations.push((first.clone(), value.trim_start_matches(['=', ' ']).into()));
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
                Some(_) => lines.equations.push((name, it.stated.to_string())),
                None => lines.others.push(format!("the claim `{}` about `{subject}`", it.key)),
            }
        }
        Ok(lines)
    }

    /// The members of a set, as claims name them.
    fn members(&self, entry: &Entry, text: &str) -> Result<BTreeSet<String>, String> {
        let program = self.names.program();
        let near = entry
            .subject
            .split_once('.')
            .and_then(|(function, _)| program.function_named(function));
        let near = near.or_else(|| {
            program.functions.position(|it| it.variable_named(&entry.subject).is_some())
        });
        let all = || spaced_members(&text.replace("\\lambda ", "λ")).into_iter();
        match entry.kind {
            Kind::PointsTo | Kind::Escapes => {
                Ok(cells::targets(self.names, text, near)?.into_iter().collect())
            }
            Kind::UseDefinition | Kind::DefinitionUse => all().map(|it| self.point(&it)).collect(),
            _ => Ok(all().map(|it| it.trim_start_matches(['λ', '\\']).into()).collect()),
        }
    }

    fn mark(&self, entry: &Entry, given: &str, check: Option<&Check>) -> Mark {
        let (at, side, subject) =
            (entry.at.clone(), entry.side().into(), Some(entry.subject.clone()));
        let mark = Mark { at, side, subject, ..Mark::missing(given, entry.text.clone()) };
        if given.trim().is_empty() {
            return mark;
        }
        let (status, claims) = match self.compare(entry, given) {
            Ok((CellStatus::Right, _)) => return Mark { status: CellStatus::Right, ..mark },
            Ok(compared) => compared,
            Err(why) => return mark.unreadable(why),
        };
        let (program, mark) = (self.names.program(), Mark { status, ..mark });
        if claims.is_empty() && entry.kind != Kind::DefinitionUse {
            return Mark {
                note: Some("no claim can say this, so it is not held against runs".into()),
                ..mark
            };
        }
        match claims::read::from_json(program, json!({"format": 1, "claims": claims})) {
            Ok(claims) => mark.refuted_by(
                check.and_then(|it| it.run(program, &[Analysis::of_claims(claims)]).findings.pop()),
            ),
            Err(why) => {
                mark.unreadable(why.split_once(": ").map_or(why.clone(), |(_, why)| why.into()))
            }
        }
    }

    /// Also gives the claims that a run would have to refute.
    fn compare(&self, entry: &Entry, given: &str) -> Result<(CellStatus, Vec<Value>), String> {
        let claim = |entry: &Entry, value: Value| {
            entry.claim.clone().map(|mut claim| {
                claim[key(entry.kind)] = value;
                claim
            })
        };
        if entry.node.is_some() {
            let given = types::as_claimed(given)?;
            let is_equal = types::are_equal(&given, &types::as_claimed(&entry.text)?)?;
            return Ok((
                CellStatus::by_inclusion(is_equal, true),
                Vec::from_iter(claim(entry, given.into())),
            ));
        }
        let (expected, given) = (self.members(entry, &entry.text)?, self.members(entry, given)?);
        let status =
            CellStatus::by_inclusion(expected.is_subset(&given), given.is_subset(&expected));
        let mut claims = Vec::from_iter(claim(entry, json!(given)));
        for other in self.entries.iter().filter(|_| status != CellStatus::Right) {
            // A claim about a cell speaks for its fields, unless they have their own.
            if entry.kind == Kind::PointsTo
                && other.subject.strip_prefix(&entry.subject).is_some_and(|it| it.starts_with('.'))
            {
                claims.extend(claim(other, json!(self.members(other, &other.text)?)));
            }
            // A use that is left out has its other definitions.
            let is_left_out = expected.contains(&other.at) && !given.contains(&other.at);
            if (entry.kind, other.kind) == (Kind::DefinitionUse, Kind::UseDefinition)
                && is_left_out
                && entry.subject.rsplit('.').next() == Some(&other.subject)
            {
                let mut definitions = self.members(other, &other.text)?;
                definitions.remove(&entry.at);
                claims.extend(claim(other, json!(definitions)));
            }
        }
        Ok((status, claims))
    }
}

fn is_function(name: &str) -> bool {
    text::is_in(
        "pt pts pointsto points-to av type targets calls callees ud du",
        &name.to_lowercase(),
    )
}

/// The field that holds the value in a claim.
fn key(kind: Kind) -> &'static str {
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
