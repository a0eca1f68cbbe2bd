//! Marks a table that was worked by hand, cell by cell.

mod notation;
mod sheet;
mod values;

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use self::sheet::Given;
use crate::analysis::{Analysis, AnalysisInput, Answer};
use crate::check::{Check, Finding};
use crate::claims::{self, At, Claims, ItemSet, Property};
use crate::ir::{PointId, Program, Side, VarId};
use crate::report::answer;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Right,
    Imprecise,
    Unsound,
    Different,
    Missing,
}

#[derive(Serialize)]
pub struct Mark {
    pub at: String,
    pub side: Side,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    pub status: Status,
    pub given: String,
    pub expected: String,
    /// Whether it is wrong only because the cells that it follows from are.
    pub carried_over: bool,
    /// Why the cell could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finding: Option<Finding>,
}

type Place = (PointId, Side);

/// What a cell is about: a place, and one variable there if it has a column to itself.
type Key = (Place, Option<VarId>);

pub struct Grader<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    answer: &'a Answer,
    check: &'a Check,
    cells: BTreeMap<Place, String>,
}

impl<'a> Grader<'a> {
    pub fn new(
        program: &'a Program,
        analysis: &'a Analysis,
        answer: &'a Answer,
        check: &'a Check,
    ) -> Result<Self, String> {
        let cells = answer::cells(program, answer)
            .ok_or_else(|| format!("`{analysis}` has no table with a row for each point"))?;
        Ok(Grader { program, analysis, answer, check, cells })
    }

    /// The text is a table or a document of claims.
    pub fn grade(&self, text: &str) -> Result<Vec<Mark>, String> {
        let given = if text.trim_start().starts_with('{') {
            sheet::of_claims(self.program, text)?
        } else {
            sheet::read(self.program, text)?
        };
        let (mut marks, mut sets) = (BTreeMap::new(), Vec::new());
        for (&key, given) in &given {
            let (mark, set) = self.mark(key, given);
            sets.extend(set.map(|claim| At { point: key.0.0, side: key.0.1, claim }));
            marks.insert(key, mark);
        }
        let derived = self
            .analysis
            .analyzer
            .apply_once(AnalysisInput::new(self.program, None).task(self.analysis), &sets);
        let follows = |key @ (place, _): Key| match &derived {
            Some(derived) => sets
                .iter()
                .zip(derived)
                .any(|(own, derived)| own.place() == place && own.claim == *derived),
            None => self.is_copied(key, &marks),
        };
        let carried = Vec::from_iter(marks.iter().map(|(&key, mark)| {
            !matches!(mark.status, Status::Right | Status::Missing) && follows(key)
        }));
        Ok(marks
            .into_values()
            .zip(carried)
            .map(|(mark, carried_over)| Mark { carried_over, ..mark })
            .collect())
    }

    /// Whether the cell repeats the one before it, as the right cell does.
    fn is_copied(&self, key @ ((point, side), var): Key, marks: &BTreeMap<Key, Mark>) -> bool {
        let predecessors = self
            .program
            .points
            .indices()
            .filter(|&it| self.program.successors(it).any(|next| next == Some(point)));
        let own_entry = Some(((point, Side::Entry), var))
            .filter(|it| side == Side::Exit && marks.contains_key(it));
        let before = own_entry.map_or_else(
            || predecessors.map(|it| ((it, Side::Exit), var)).collect(),
            |it| vec![it],
        );
        let is_like = |other: &Mark| {
            other.expected == marks[&key].expected
                && notation::plain(&other.given) == notation::plain(&marks[&key].given)
        };
        before.iter().any(|it| it.0 < key.0 && marks.get(it).is_some_and(is_like))
    }

    /// Also gives the cell's members, if it is a set.
    fn mark(
        &self,
        key @ (place @ (point, side), var): Key,
        given: &Given,
    ) -> (Mark, Option<ItemSet>) {
        let program = self.program;
        let subject = var.map(|var| program.function_beside(place).names[var].clone());
        let expected = match (self.answer, var) {
            (Answer::Values(values), Some(var)) => {
                values.joined(point, side).project(&[var]).show_part(None)
            }
            _ => self.cells[&place].clone(),
        };
        let mut mark = Mark {
            at: program.point_name(point),
            side,
            subject,
            status: Status::Missing,
            given: given.text.clone(),
            expected,
            carried_over: false,
            note: None,
            finding: None,
        };
        if given.text.trim().is_empty() {
            return (mark, None);
        }
        let is_verbatim = given.claims.is_none()
            && notation::plain(&given.text) == notation::plain(&mark.expected);
        let claims =
            given.claims.clone().map_or_else(|| self.translate(&mark), Ok).and_then(|claims| {
                claims::from_json(program, json!({"format": 1, "claims": claims}))
            });
        let set = claims.as_ref().ok().zip(self.sets()).and_then(|(claims, (property, _))| {
            Some(claims.sets.get(&property)?.first()?.claim.clone())
        });
        mark.status = match claims {
            _ if is_verbatim => Status::Right,
            Err(why) => {
                mark.note = Some(why.trim_start_matches("claim 1: ").into());
                Status::Different
            }
            Ok(claims) => match self.compare(key, &claims, set.as_ref()) {
                Status::Right => Status::Right,
                status => {
                    mark.finding =
                        self.check.run(program, &[Analysis::of_claims(claims)]).findings.pop();
                    if mark.finding.is_some() { Status::Unsound } else { status }
                }
            },
        };
        (mark, set)
    }

    fn sets(&self) -> Option<(Property, &[At<ItemSet>])> {
        let Answer::Claims(claims) = self.answer else { return None };
        claims.sets.first_key_value().map(|(&property, sets)| (property, &sets[..]))
    }

    /// A cell as claims.
    fn translate(&self, mark: &Mark) -> Result<Vec<Value>, String> {
        let claim = |key: &str, value: Value| json!({"at": mark.at, "side": mark.side, key: value});
        Ok(match (self.answer, self.sets()) {
            (Answer::Values(_), _) => vec![claim("holds", match &mark.subject { Some(name) => notation::value(name, &mark.given)?, None => notation::state(&mark.given)? }.into())],
            _ if mark.subject.is_some() => return Err("this analysis has no column for a variable".into()),
            (_, Some((property, _))) => {
                let spelt = |item: String| notation::item(self.program, property, &item);
                vec![claim(property.key(), notation::members(&mark.given).into_iter().map(spelt).collect())]
            }
            (Answer::Claims(claims), _) if !claims.file.is_empty() => vec![claim("file", notation::members(&mark.given.to_lowercase()).into())],
            (Answer::Claims(claims), _) if !claims.points_to_at.is_empty() => notation::arrows(&mark.given)?.into_iter().map(|(cell, targets)| {
                json!({"at": mark.at, "side": mark.side, "cell": cell, "points_to": targets})
            }).collect(),
            _ => return Err("shape graphs are compared as text; for more, give a file of claims".into()),
        })
    }

    /// How claims stand to the answer, before any run is made.
    fn compare(&self, key @ (place, _): Key, given: &Claims, set: Option<&ItemSet>) -> Status {
        let by_inclusion = |covers: bool, is_covered: bool| match (covers, is_covered) {
            (true, true) => Status::Right,
            (true, false) => Status::Imprecise,
            _ => Status::Different,
        };
        match (self.answer, self.sets().zip(set)) {
            (Answer::Values(answer), _) if !given.values.is_empty() => {
                let (covers, is_covered) =
                    values::compare(self.program, answer, key, &given.values);
                by_inclusion(covers, is_covered)
            }
            (_, Some(((property, sets), given))) => {
                let expected = &sets[crate::ir::place_index(place)].claim;
                let (has_all, has_no_more) = (expected.is_subset(given), given.is_subset(expected));
                match property {
                    Property::Live | Property::StronglyLive | Property::Reaching => {
                        by_inclusion(has_all, has_no_more)
                    }
                    _ => by_inclusion(has_no_more, has_all),
                }
            }
            (Answer::Claims(answer), None) if self.sets().is_none() => {
                let [expected, given] = [&**answer, given]
                    .map(|it| answer::members(&it.statements(self.program), place));
                by_inclusion(expected.is_subset(&given), given.is_subset(&expected))
            }
            _ => Status::Different,
        }
    }
}
