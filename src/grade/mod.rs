//! Marks a table that was worked by hand, cell by cell, as `absound grade` does. This needs the feature `render`.
//!
//! ```
//! use absound::grade::{Grader, CellStatus};
//!
//! let (program, live) = ("x = 1; output x;".parse()?, "live".parse()?);
//! let table = "point,entry,exit\n1:1,{},{}\n1:8,{x},{}";
//! let graded = Grader::new(&program, &live, absound::Check::new())?.grade(table)?;
//! assert_eq!(graded.cells[1].status, CellStatus::Unsound);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod columns;
mod elements;
mod marks;
mod notation;
mod presburger;
mod rows;
mod sheet;
mod show;
#[cfg(test)]
mod tests;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

pub use marks::{CellStatus, Graded, Mark};
pub use show::totals;

use self::columns::Layout;
use self::elements::Notation;
use self::sheet::{Given, Key, Part, Sheet};
use crate::analysis::values::ValueAnswer;
use crate::analysis::{Analysis, AnalysisInput, Answer};
use crate::check::Check;
use crate::claims::write::Statement;
use crate::claims::{self, At, Claims, Formula, ItemSet, Items, Property};
use crate::ir::{PointId, Program, Side, VarId, place_index};
use crate::render::answer;
use crate::support::stack;
use crate::syntax::{Diagnostic, Language};

type Place = (PointId, Side);

/// Marks tables against one analysis's answer for one program.
pub struct Grader<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    answer: Answer,
    check: Check,
    /// The answer as a table, and as claims.
    cells: BTreeMap<Place, String>,
    statements: BTreeMap<Place, Vec<Statement>>,
    kill_and_gen: Option<Vec<[ItemSet; 2]>>,
}

impl<'a> Grader<'a> {
    /// Analyses the program. `check` makes the runs that may show a wrong cell to be unsound.
    ///
    /// # Errors
    ///
    /// If the analysis has no answer for the program, or none that is a table with a row for each point, or if it
    /// panics. Cells are compared with a domain's conditions, so one of your own must set
    /// [`EXACT_CONDITIONS`](crate::domain::ValueDomain::EXACT_CONDITIONS).
    pub fn new(
        program: &'a Program,
        analysis: &'a Analysis,
        check: Check,
    ) -> Result<Self, Diagnostic> {
        analysis.guarded(program, || Grader::unguarded(program, analysis, check))?
    }

    fn unguarded(
        program: &'a Program,
        analysis: &'a Analysis,
        mut check: Check,
    ) -> Result<Self, Diagnostic> {
        program.require_points()?;
        program.require_language_of(analysis)?;
        let has_no = |what: &str| Diagnostic::new(format!("`{analysis}` has no {what}"));
        let answer =
            analysis.analyze(&AnalysisInput::new(program, check.exploration.range.as_ref()));
        let answer =
            answer.map_err(|_| has_no("answer for this program; `absound analyze` says why"))?;
        // The conditions of the built-in domains of words are exact for words, which is how they are compared.
        if analysis.is_watched()
            && matches!(&answer, Answer::Values(it) if !it.has_exact_conditions())
        {
            return Err(has_no(
                "conditions to compare cells with: its domain does not set `EXACT_CONDITIONS`",
            ));
        }
        let cells = answer::cells(program, &answer)
            .ok_or_else(|| has_no("table with a row for each point"))?;
        let mut statements = BTreeMap::<_, Vec<_>>::new();
        for statement in answer::statements(program, &answer) {
            if let Some(place) = statement.point.zip(statement.side) {
                statements.entry(place).or_default().push(statement);
            }
        }
        // There is a check for each wrong cell.
        check.exploration.may_go_further = false;
        let kill_and_gen = analysis.kill_and_gen(program);
        Ok(Grader { program, analysis, answer, check, cells, statements, kill_and_gen })
    }

    fn notation(&self) -> Notation {
        // Only the domains of words keep to C.
        let has_words = self.analysis.languages() == [Language::C];
        Notation { has_words, is_relational: self.analysis.analyzer.is_relational() }
    }

    fn sets(&self) -> Option<(Property, &[At<ItemSet>])> {
        let Answer::Claims(claims) = &self.answer else { return None };
        claims.sets.first_key_value().map(|(&property, sets)| (property, &sets[..]))
    }

    /// The text is a table as CSV, tab-separated or aligned text, Markdown or LaTeX, or a document of claims.
    ///
    /// # Errors
    ///
    /// If it is none of those, or is not about this program, or if the analysis panics.
    pub fn grade(&self, text: &str) -> Result<Graded, Diagnostic> {
        let text = text.trim_start_matches('\u{feff}');
        self.analysis.guarded(self.program, || self.mark_all(text))?.map_err(Diagnostic::new)
    }

    fn mark_all(&self, text: &str) -> Result<Graded, String> {
        let Sheet { cells, ignored } = if text.trim_start().starts_with('{') {
            Sheet::of_claims(self.program, text)?
        } else {
            let notation = matches!(self.answer, Answer::Values(_)).then(|| self.notation());
            let layout = Layout {
                program: self.program,
                notation,
                has_kill_and_gen: self.kill_and_gen.is_some(),
            };
            Sheet::of_table(layout, text)?
        };
        let (mut marks, mut sets) = (BTreeMap::new(), Vec::new());
        for (&(point, part), given) in &cells {
            let key = (point, part);
            let (mark, set) = self.mark(key, given);
            if let (Part::Fact(side, _), Some(claim)) = (part, set) {
                sets.push(At { point, side, claim });
            }
            marks.insert(key, mark);
        }
        let derived = self.analysis.apply_once(self.program, &sets);
        let follows = |(point, part): Key| match (part, &derived) {
            (Part::Kill | Part::Gen, _) => false,
            (Part::Fact(side, _), Some(derived)) => sets
                .iter()
                .zip(derived)
                .any(|(own, derived)| own.place() == (point, side) && own.claim == *derived),
            (Part::Fact(side, var), None) => self.is_copied((point, side), var, &marks),
        };
        let carried = Vec::from_iter(marks.iter().map(|(&key, mark)| {
            !matches!(mark.status, CellStatus::Right | CellStatus::Missing) && follows(key)
        }));
        let cells = marks
            .into_values()
            .zip(carried)
            .map(|(mark, carried_over)| Mark { carried_over, ..mark });
        Ok(Graded { cells: cells.collect(), ignored })
    }

    /// Whether the cell repeats the one before it, as the right cell does.
    fn is_copied(
        &self,
        (point, side): Place,
        var: Option<VarId>,
        marks: &BTreeMap<Key, Mark>,
    ) -> bool {
        let key = (point, Part::Fact(side, var));
        let predecessors = self
            .program
            .points
            .indices()
            .filter(|&it| self.program.successors(it).any(|next| next == Some(point)));
        let own_entry = Some((point, Part::Fact(Side::Entry, var)))
            .filter(|it| side == Side::Exit && marks.contains_key(it));
        let before = own_entry.map_or_else(
            || predecessors.map(|it| (it, Part::Fact(Side::Exit, var))).collect(),
            |it| vec![it],
        );
        let is_like = |other: &Mark| {
            other.expected == marks[&key].expected
                && notation::plain(&other.given) == notation::plain(&marks[&key].given)
        };
        before.iter().any(|it| *it < key && marks.get(it).is_some_and(is_like))
    }

    /// The right set, if the cell is one.
    fn expected_set(&self, (point, part): Key) -> Option<&ItemSet> {
        match part {
            Part::Kill | Part::Gen => {
                Some(&self.kill_and_gen.as_ref()?[point.index()][usize::from(part == Part::Gen)])
            }
            Part::Fact(side, _) => Some(&self.sets()?.1[place_index((point, side))].claim),
        }
    }

    /// Also gives the cell's members, if it is a set.
    fn mark(&self, key @ (point, part): Key, given: &Given) -> (Mark, Option<ItemSet>) {
        let program = self.program;
        let (place, var) = match part {
            Part::Fact(side, var) => ((point, side), var),
            Part::Kill | Part::Gen => ((point, Side::Exit), None),
        };
        let expected = match (&self.answer, var, self.expected_set(key)) {
            (Answer::Values(values), Some(var), _) => {
                values.joined(point, place.1).project(&[var]).show_part(None)
            }
            (_, _, Some(set)) => set.show(program, program.expressions()),
            _ => self.cells[&place].clone(),
        };
        let mut mark = Mark {
            at: program.point_name(point),
            side: part.to_string(),
            subject: var.map(|var| program.function_beside(place).names[var].clone()),
            status: CellStatus::Missing,
            given: given.text.clone(),
            expected,
            carried_over: false,
            note: None,
            finding: None,
        };
        let has_nothing_to_claim = given.claims.is_some() && !self.statements.contains_key(&place);
        if given.text.trim().is_empty() && !has_nothing_to_claim {
            return (mark, None);
        }
        if given.claims.is_none() && notation::plain(&given.text) == notation::plain(&mark.expected)
        {
            return (Mark { status: CellStatus::Right, ..mark }, self.expected_set(key).cloned());
        }
        let claims = match self.read(place, var, given) {
            Ok(claims) => claims,
            Err(why) => {
                return (Mark { status: CellStatus::Different, note: Some(why), ..mark }, None);
            }
        };
        let set = claims.sets.values().flatten().next().map(|at| at.claim.clone());
        let compared = match (&self.answer, self.expected_set(key).zip(set.as_ref())) {
            (Answer::Values(answer), _) => self.compare_values(answer, place, var, given, &claims),
            (_, Some((expected, set))) => Some(self.compare_sets(part, expected, set)),
            _ => {
                let expected =
                    answer::members(self.statements.get(&place).map_or(&[], Vec::as_slice), place);
                let given = answer::members(&claims.statements(program), place);
                Some(CellStatus::by_inclusion(
                    expected.is_subset(&given),
                    given.is_subset(&expected),
                ))
            }
        };
        mark.status = compared.unwrap_or(CellStatus::Different);
        if mark.status != CellStatus::Right && matches!(part, Part::Fact(..)) {
            mark.finding = self.check.run(program, &[Analysis::of_claims(claims)]).findings.pop();
            mark.status = if mark.finding.is_some() { CellStatus::Unsound } else { mark.status };
        }
        if compared.is_none() && mark.finding.is_none() {
            mark.note = Some(
                "it could not be compared with the answer: it is not linear, or too large".into(),
            );
        }
        (mark, set)
    }

    /// A cell as claims, of the analysis's own kind.
    fn read(
        &self,
        place @ (point, side): Place,
        var: Option<VarId>,
        given: &Given,
    ) -> Result<Claims, String> {
        let program = self.program;
        if let (Answer::Values(_), None) = (&self.answer, &given.claims) {
            let claim = self.notation().read(program.function_beside(place), var, &given.text)?;
            return Ok(Claims {
                values: vec![At { point, side, claim }],
                is_document: true,
                ..Claims::default()
            });
        }
        let listed = given.claims.clone().map_or_else(|| self.translate(place, &given.text), Ok)?;
        let claims = claims::read::from_json(program, json!({"format": 1, "claims": listed}))
            .map_err(|why| why.trim_start_matches("claim 1: ").to_owned())?;
        let (kind, mut subjects) =
            (self.statements.values().flatten().next().map(|it| it.key), BTreeSet::new());
        for Statement { key, subject, .. } in claims.statements(program) {
            if Some(key) != kind {
                return Err(format!("`{}` makes no claim `{key}`", self.analysis));
            }
            if !subjects.insert(subject) && claims.values.is_empty() {
                return Err(format!("`{key}` is claimed twice"));
            }
        }
        Ok(claims)
    }

    fn translate(&self, (point, side): Place, text: &str) -> Result<Vec<Value>, String> {
        let (program, at) = (self.program, self.program.point_name(point));
        let claim = |key: &str, value: Value| json!({"at": at, "side": side, key: value});
        Ok(match (&self.answer, self.sets()) {
            (_, Some((property, _))) => {
                let has_blanks =
                    property.items() == Items::Expressions && program.rules().has_machine_types;
                let members = if has_blanks {
                    notation::members(text)
                } else {
                    notation::spaced_members(text)
                };
                vec![claim(
                    property.key(),
                    members.iter().map(|it| notation::item(program, property, it)).collect(),
                )]
            }
            (Answer::Claims(claims), _) if !claims.file.is_empty() => {
                vec![claim("file", notation::spaced_members(&text.to_lowercase()).into())]
            }
            (Answer::Claims(claims), _) if !claims.points_to_at.is_empty() => {
                let arrow = |(cell, targets)| json!({"at": at, "side": side, "cell": cell, "points_to": targets});
                notation::arrows(text)?.into_iter().map(arrow).collect()
            }
            _ => {
                return Err(
                    "shape graphs are compared as text; for more, give a file of claims".into()
                );
            }
        })
    }

    fn compare_sets(&self, part: Part, expected: &ItemSet, given: &ItemSet) -> CellStatus {
        let has = |all: &ItemSet, part: &ItemSet| part.iter().all(|item| all.contains(item));
        let (has_all, has_no_more) = (has(given, expected), has(expected, given));
        match (part, self.sets().map(|(property, _)| property)) {
            (Part::Kill | Part::Gen, _) => CellStatus::by_inclusion(has_all && has_no_more, true),
            (_, Some(Property::Live | Property::StronglyLive | Property::Reaching)) => {
                CellStatus::by_inclusion(has_all, has_no_more)
            }
            _ => CellStatus::by_inclusion(has_no_more, has_all),
        }
    }

    /// A table has the join over contexts and paths. Claims may have that, or keep them apart as ours do.
    fn compare_values(
        &self,
        answer: &ValueAnswer,
        place @ (point, side): Place,
        var: Option<VarId>,
        given: &Given,
        claims: &Claims,
    ) -> Option<CellStatus> {
        let is_document = given.claims.is_some();
        if is_document
            && self.statements[&place].iter().all(|it| it.stated.to_string() == given.text)
        {
            return Some(CellStatus::Right);
        }
        let (function, has_words) =
            (self.program.function_beside(place), self.notation().has_words);
        stack::with_room(claims.values.iter().map(|it| it.claim.depth).max().unwrap_or(0), || {
            let all =
                Formula::All(claims.values.iter().map(|it| it.claim.formula.clone()).collect());
            let compare = |facts: &[_]| {
                let (covers, is_covered) =
                    values::CellScope { function, var, has_words }.compare(facts, &all)?;
                Some(CellStatus::by_inclusion(covers, is_covered))
            };
            match compare(&[answer.joined(point, side)]) {
                Some(CellStatus::Different) if is_document => {
                    compare(&Vec::from_iter(answer.facts(point, side).cloned()))
                }
                status => status,
            }
        })
    }
}
