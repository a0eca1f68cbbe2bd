//! Marks an answer that has a fact at each point.

mod compare;
mod translate;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::columns::Layout;
use super::elements::Elements;
use super::marks::{CellStatus, Graded, Mark};
use super::names::Names;
use super::sheet::{Given, Key, Part, Sheet};
use super::spelling::{plain, spaced_members};
use super::{lines, rows, table, values};
use crate::analysis::notation::Notation;
use crate::analysis::{Analysis, Answer};
use crate::check::cells::{Cell, Referee};
use crate::claims::write::Statement;
use crate::claims::{At, Claims, ItemSet, Property};
use crate::ir::{Expressions, PointId, Program, Side, VarId, place_index};
use crate::render::answer;
use crate::render::facts::{Facts, Place};
use crate::syntax::Language;

pub struct Marker<'a> {
    pub names: &'a Names<'a>,
    pub facts: &'a Facts<'a>,
    pub program: &'a Program,
    pub analysis: &'a Analysis,
    /// Without it, no cell is found to be unsound.
    referee: Option<Referee<'a>>,
    /// The answer as claims.
    statements: BTreeMap<Place, Vec<Statement>>,
    /// The program's expressions, and any others that cells have listed.
    pub expressions: RefCell<Arc<Expressions>>,
}

/// A cell that has been compared with the answer, but not yet held against runs.
pub struct Compared {
    pub mark: Mark,
    /// Its members, if it is a set.
    set: Option<ItemSet>,
    /// What it claims, if it is wrong and a run could go against it.
    pub claims: Option<Claims>,
    is_comparable: bool,
}

impl Compared {
    fn settled(mark: Mark, set: Option<ItemSet>) -> Compared {
        Compared { mark, set, claims: None, is_comparable: true }
    }
}

impl<'a> Marker<'a> {
    pub fn new(
        names: &'a Names<'a>,
        analysis: &'a Analysis,
        referee: Option<Referee<'a>>,
    ) -> Marker<'a> {
        let (facts, program, mut statements) =
            (names.facts, names.program(), BTreeMap::<_, Vec<_>>::new());
        for statement in answer::statements(program, facts.answer) {
            if let Some(place) = statement.point.zip(statement.side) {
                statements.entry(place).or_default().push(statement);
            }
        }
        Marker {
            names,
            facts,
            program,
            analysis,
            referee,
            statements,
            expressions: RefCell::default(),
        }
    }

    fn elements(&self) -> Elements {
        // Only the domains of words keep to C.
        let has_words = self.analysis.languages() == [Language::C];
        Elements { has_words, is_relational: self.analysis.analyzer.is_relational() }
    }

    fn sets(&self) -> Option<(Property, &[At<ItemSet>])> {
        let Answer::Claims(claims) = self.facts.answer else { return None };
        claims.sets.first_key_value().map(|(&property, sets)| (property, &sets[..]))
    }

    /// The cells of claims, of lines or of tables.
    pub fn read(&self, text: &str) -> Result<Sheet<'a>, String> {
        let mut sheet = Sheet::new(self.names);
        if super::is_document(text) {
            return sheet.add_claims(text).map(|()| sheet);
        }
        let elements = matches!(self.facts.answer, Answer::Values(_)).then(|| self.elements());
        let has_kill_and_gen = self.facts.kill_and_gen.is_some();
        let layout = Layout {
            program: self.program,
            names: self.names,
            by_statement: false,
            elements,
            has_kill_and_gen,
        };
        let is_name = |it: &str| lines::unknown(layout, it).is_some();
        let readings = rows::readings(text);
        let pairs = readings.iter().flatten().map(|it| lines::of_pairs(it, &is_name));
        let lines = pairs
            .chain([lines::read(text, &is_name)])
            .max_by_key(|it| it.equations.len())
            .unwrap_or_default();
        match table::read(layout, readings) {
            Ok(Some(tables)) if tables.rows >= lines.equations.len() => tables.fill(&mut sheet)?,
            Err(why) if lines.equations.is_empty() => return Err(why),
            _ => lines.fill(layout, &mut sheet)?,
        }
        if sheet.cells.is_empty() {
            let first = self
                .program
                .points
                .indices()
                .find(|it| !self.program.ends.contains_key(it))
                .unwrap_or(0.into());
            let line = Notation::new(self.program, true, self.facts.notation.unknowns)
                .unknown((first, self.names.result()));
            let variables = if elements.is_some() { ", or one for each variable" } else { "" };
            return Err(format!(
                "no cell was found: write lines like `{line} = …`, or a table with a row for each point and the columns `entry` and `exit`{variables}"
            ));
        }
        sheet.complete();
        Ok(sheet)
    }

    pub fn mark_all(&self, Sheet { cells, ignored, .. }: Sheet<'_>) -> Graded {
        let (mut marks, mut sets, mut wrong) = (BTreeMap::new(), Vec::new(), Vec::new());
        let mut incomparable = Vec::new();
        for (&key, given) in &cells {
            let Compared { mark, set, claims, is_comparable } = self.compare(key, given);
            if let (Part::Fact(side, _), Some(claim)) = (key.part, set) {
                sets.push(At { point: key.point, side, claim });
            }
            if let (Part::Fact(side, _), Some(claims), Some(_)) = (key.part, claims, self.referee) {
                let is_covering = mark.status == CellStatus::Imprecise;
                wrong.push((key, Cell { place: (key.point, side), claims, is_covering }));
            }
            incomparable.extend((!is_comparable).then_some(key));
            marks.insert(key, mark);
        }
        self.refute(wrong, &mut marks);
        for key in incomparable {
            let why = "it could not be compared with the answer: it is not linear, or too large";
            marks.entry(key).and_modify(|it| it.note = it.finding.is_none().then(|| why.into()));
        }
        let derived = self.analysis.apply_once(self.program, &sets).map(|derived| {
            let own = sets.iter().zip(derived).filter(|(own, derived)| own.claim == *derived);
            BTreeSet::from_iter(own.map(|(own, _)| own.place()))
        });
        let mut predecessors = vec![Vec::new(); self.program.points.len()];
        for from in self.program.points.indices() {
            let targets = self.program.successors(from).flatten();
            targets.for_each(|to| predecessors[to.index()].push(from));
        }
        let follows = |key: Key| match (key.part, &derived) {
            (Part::Kill | Part::Gen, _) => false,
            (Part::Fact(side, _), Some(derived)) => derived.contains(&(key.point, side)),
            (Part::Fact(side, var), None) => {
                is_copied(key, (side, var), &predecessors[key.point.index()], &marks)
            }
        };
        let carried = Vec::from_iter(marks.iter().map(|(&key, mark)| {
            !matches!(mark.status, CellStatus::Right | CellStatus::Missing) && follows(key)
        }));
        let cells = marks
            .into_values()
            .zip(carried)
            .map(|(mark, carried_over)| Mark { carried_over, ..mark });
        Graded { cells: cells.collect(), ignored, rules: None }
    }

    /// The right set, if the cell is one.
    fn expected_set(&self, Key { point, part, .. }: Key) -> Option<&ItemSet> {
        match part {
            Part::Kill | Part::Gen => Some(
                &self.facts.kill_and_gen.as_ref()?[point.index()][usize::from(part == Part::Gen)],
            ),
            Part::Fact(side, _) => Some(&self.sets()?.1[place_index((point, side))].claim),
        }
    }

    fn expected(&self, key: Key, place: Place, var: Option<VarId>) -> String {
        match (
            self.facts.answer,
            var,
            self.expected_set(key).filter(|_| !matches!(key.part, Part::Fact(..))),
        ) {
            (_, Some(var), _) if self.facts.notation.unset(place).contains(&var) => "⊥".into(),
            (Answer::Values(answer), Some(var), _) => {
                values::fact(answer, key.context, place).project(&[var]).show_part(None)
            }
            (.., Some(set)) => self.facts.notation.set(set, self.program.expressions()),
            _ => key.context.map_or(self.facts.cells(), |it| &self.facts.contexts()[it].cells)
                [&place]
                .clone(),
        }
    }

    pub fn compare(&self, key: Key, given: &Given) -> Compared {
        let (program, Key { context, point, part }) = (self.program, key);
        let (place, var) = match part {
            Part::Fact(side, var) => ((point, side), var),
            Part::Kill | Part::Gen => ((point, Side::Exit), None),
        };
        let mut mark = Mark {
            at: program.point_name(point),
            side: part.to_string(),
            subject: var.map(|var| program.function_beside(place).names[var].clone()),
            context: context.map(|it| self.facts.contexts()[it].label.clone()),
            ..Mark::missing(&given.text, self.expected(key, place, var))
        };
        let has_nothing_to_claim = given.claims.is_some() && !self.statements.contains_key(&place);
        if given.text.trim().is_empty() && !has_nothing_to_claim {
            return Compared::settled(mark, None);
        }
        if given.claims.is_none() && plain(&given.text) == plain(&mark.expected) {
            let mark = Mark { status: CellStatus::Right, ..mark };
            return Compared::settled(mark, self.expected_set(key).cloned());
        }
        let claims = match self.claims(place, var, given) {
            Ok(claims) => claims,
            Err(why) => return Compared::settled(mark.unreadable(why), None),
        };
        let set = claims.sets.values().flatten().next().map(|at| at.claim.clone());
        let compared = match (self.facts.answer, self.expected_set(key).zip(set.as_ref())) {
            (Answer::Values(answer), _) => {
                self.compare_values(answer, context, place, var, given, &claims)
            }
            (_, Some((expected, set))) => {
                Some(self.compare_sets(part, expected, set, (&mark.expected, &given.text)))
            }
            _ => {
                let own = context.and_then(|_| {
                    self.claims(place, None, &Given { text: mark.expected.clone(), claims: None })
                        .ok()
                });
                let own = own.map(|it| it.statements(program));
                let expected = answer::members(
                    own.as_ref().or(self.statements.get(&place)).map_or(&[], Vec::as_slice),
                    place,
                );
                let given = answer::members(&claims.statements(program), place);
                Some(CellStatus::by_inclusion(
                    expected.is_subset(&given),
                    given.is_subset(&expected),
                ))
            }
        };
        mark.status = compared.unwrap_or(CellStatus::Different);
        let claims = (mark.status != CellStatus::Right).then_some(claims);
        Compared { mark, set, claims, is_comparable: compared.is_some() }
    }

    /// Marks as unsound those of the wrong cells that a run goes against.
    fn refute(&self, wrong: Vec<(Key, Cell)>, marks: &mut BTreeMap<Key, Mark>) {
        let Some(referee) = self.referee else { return };
        let (mut keys, mut cells, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for (key, mut cell) in wrong {
            match (key.context, self.facts.answer) {
                (Some(context), Answer::Values(_)) => {
                    let condition = cell.claims.values.pop();
                    let analysis =
                        condition.map(|it| values::restricted(self.analysis, context, it));
                    found.push((key, analysis.and_then(|it| referee.refute(self.program, it))));
                    continue;
                }
                // No claim speaks of one path context, so a run must go against the others too.
                (Some(context), _) => {
                    let Some(at) = cell.claims.file.first_mut() else { continue };
                    let others = self.names.contexts_at(at.point).filter(|it| it.0 != context);
                    let states = Vec::from_iter(
                        others.flat_map(|(_, it)| spaced_members(&it.cells[&at.place()])),
                    );
                    at.claim.open |= states.iter().any(|it| it == "open");
                    at.claim.closed |= states.iter().any(|it| it == "closed");
                }
                (None, _) => {}
            }
            cell.claims.expressions = Arc::clone(&self.expressions.borrow());
            keys.push(key);
            cells.push(cell);
        }
        let shared = keys.into_iter().zip(referee.refute_each(self.program, cells));
        for (key, finding) in found.into_iter().chain(shared) {
            marks.entry(key).and_modify(|mark| mark.refute(finding, self.program));
        }
    }
}

/// Whether the cell repeats the one before it, as the right cell does.
fn is_copied(
    key: Key,
    (side, var): (Side, Option<VarId>),
    predecessors: &[PointId],
    marks: &BTreeMap<Key, Mark>,
) -> bool {
    let own_entry = Some(Key { part: Part::Fact(Side::Entry, var), ..key })
        .filter(|it| side == Side::Exit && marks.contains_key(it));
    let exit = |&point: &PointId| Key { point, part: Part::Fact(Side::Exit, var), ..key };
    let before = own_entry.map_or_else(|| predecessors.iter().map(exit).collect(), |it| vec![it]);
    let is_like = |other: &Mark| {
        other.expected == marks[&key].expected && plain(&other.given) == plain(&marks[&key].given)
    };
    before.iter().any(|it| *it < key && marks.get(it).is_some_and(is_like))
}
