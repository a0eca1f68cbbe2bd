//! Marks an answer that goes by names and not by points: types, points-to sets, call targets and chains.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::listing::{Listing, key};
use super::marks::{CellStatus, Graded, Mark};
use super::names::Names;
use super::spelling::{plain, spaced_members, squeezed};
use super::{cells, lines, types};
use crate::analysis::Analysis;
use crate::check::cells::Referee;
use crate::claims;
use crate::render::entries::{Entry, Kind};
use crate::support::text;

pub fn mark(names: &Names<'_>, text: &str, referee: Option<Referee<'_>>) -> Result<Graded, String> {
    let listing = Listing::new(names);
    let lines::Lines { equations, others } = listing.read(text)?;
    let (mut given, mut counts) = (BTreeMap::<_, String>::new(), BTreeMap::<_, usize>::new());
    for lines::Equation { name, value, .. } in equations {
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
    let mut together = types::Together::default();
    let cells = given.iter().map(|(&index, text)| {
        let entry = &listing.entries[index];
        let mark = listing.mark(entry, text, referee);
        let is_right_type = entry.node.is_some() && mark.status == CellStatus::Right;
        match is_right_type && !together.admit(&entry.text, text) {
            true => Mark {
                status: CellStatus::Different,
                note: Some(
                    "its type variables do not agree with those of the entries above".into(),
                ),
                ..mark
            },
            false => mark,
        }
    });
    Ok(Graded { cells: cells.collect(), ignored: others, rules: None })
}

impl Listing<'_> {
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

    fn mark(&self, entry: &Entry, given: &str, referee: Option<Referee<'_>>) -> Mark {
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
        let (program, mut mark) = (self.names.program(), Mark { status, ..mark });
        if claims.is_empty() && entry.kind != Kind::DefinitionUse {
            return Mark {
                note: Some("no claim can say this, so it is not held against runs".into()),
                ..mark
            };
        }
        match claims::read::from_json(program, json!({"format": 1, "claims": claims})) {
            Ok(claims) => {
                let claims = Analysis::of_claims(claims);
                mark.refute(referee.and_then(|it| it.refute(program, claims)), program);
                mark
            }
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
