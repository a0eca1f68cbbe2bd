//! The cells of an answer that goes by points, wherever they were found.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::columns::side_of;
use super::elements::{BOTTOM, is_any_of};
use super::names::Names;
use super::spelling::{nesting, plain, split, within};
use crate::claims;
use crate::ir::{PointId, Side, VarId};
use crate::render::answer;
use crate::support::{json, text};

/// What a cell says of its point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Kill,
    Gen,
    /// The fact at one side, or one variable's part of it.
    Fact(Side, Option<VarId>),
}

impl std::fmt::Display for Part {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Part::Kill => f.write_str("kill"),
            Part::Gen => f.write_str("gen"),
            Part::Fact(side, _) => side.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    /// An index among the answer's contexts. Without one, the cell is the join over them.
    pub context: Option<usize>,
    pub point: PointId,
    pub part: Part,
}

#[derive(Default)]
pub struct Given {
    pub text: String,
    /// If it comes from a document of claims.
    pub claims: Option<Vec<Value>>,
}

/// What an answer has for some point, and so should have for all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wanted {
    KillAndGen,
    Whole(Side),
    Variables(Side),
}

pub struct Sheet<'a> {
    names: &'a Names<'a>,
    pub cells: BTreeMap<Key, Given>,
    /// All else that it has, such as "the column `notes`".
    pub ignored: Vec<String>,
    wanted: BTreeSet<Wanted>,
    /// How often each statement that occurs several times has been named, for each use.
    named: BTreeMap<(PointId, String), usize>,
}

fn is_bottom(text: &str) -> bool {
    is_any_of(&plain(text), &BOTTOM)
}

impl<'a> Sheet<'a> {
    pub fn new(names: &'a Names<'a>) -> Sheet<'a> {
        let (cells, ignored, wanted, named) = Default::default();
        Sheet { names, cells, ignored, wanted, named }
    }

    pub fn want(&mut self, wanted: Wanted) {
        self.wanted.insert(wanted);
    }

    pub fn start_table(&mut self) {
        self.named.clear();
    }

    /// A statement that occurs several times names each of its points in turn.
    pub fn next_of(&mut self, candidates: &[PointId], purpose: &str) -> Option<PointId> {
        let count = self.named.entry((*candidates.first()?, purpose.into())).or_default();
        *count += 1;
        candidates.get(*count - 1).or(candidates.last()).copied()
    }

    pub fn put(
        &mut self,
        point: PointId,
        part: Part,
        context: Option<&str>,
        text: &str,
    ) -> Result<(), String> {
        let context = context.filter(|_| matches!(part, Part::Fact(..)));
        if let Some(parts) = self
            .by_context(point, text)
            .filter(|_| context.is_none() && matches!(part, Part::Fact(_, None)))
        {
            return parts
                .iter()
                .try_for_each(|(context, text)| self.put(point, part, Some(context), text));
        }
        let context = match context.map(|it| self.names.context(point, it)) {
            // The books list the contexts that a function is never called in.
            Some(Err(_)) if text.is_empty() || is_bottom(text) => return Ok(()),
            context => context.transpose()?,
        };
        let given = self.cells.entry(Key { context, point, part }).or_default();
        if !text.is_empty() && !given.text.is_empty() && plain(&given.text) != plain(text) {
            return Err(format!(
                "the {part} of {} is given twice",
                self.names.program().point_name(point)
            ));
        }
        if !text.is_empty() {
            given.text = text.into();
        }
        Ok(())
    }

    /// A cell like `[c1 ↦ [x ↦ 0], c2 ↦ [x ↦ +]]` or `λp. {open}`, as one for each context.
    fn by_context(&self, point: PointId, text: &str) -> Option<Vec<(String, String)>> {
        let text = plain(text);
        if let Some((_, fact)) = text.strip_prefix('λ').and_then(|it| it.split_once('.')) {
            return Some(
                self.names
                    .contexts_at(point)
                    .map(|(_, it)| (it.label.clone(), fact.into()))
                    .collect(),
            );
        }
        let parts = split(within(&text, "[", "]")?).into_iter().map(|part| {
            let mut depth = 0;
            let (context, fact) = part.split_once(|c| {
                depth += nesting(c);
                depth == 0 && c == '↦'
            })?;
            (fact.starts_with(['[', '{', '⊥']) || is_bottom(fact))
                .then(|| (context.to_owned(), fact.to_owned()))
        });
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        let function = self.names.program().function_at(point);
        let is_context = |(it, _): &(String, _)| {
            function.variable_named(it).is_none() && self.names.is_context(it)
        };
        parts.iter().any(is_context).then_some(parts)
    }

    /// ⟦exit⟧ of a function is the exit of its `return`, which a forward analysis has a cell for already.
    pub fn put_at_exit(
        &mut self,
        point: PointId,
        context: Option<&str>,
        text: &str,
    ) -> Result<(), String> {
        if self.put(point, Part::Fact(Side::Exit, None), context, text).is_err() {
            return Err("⟦exit⟧ is not the same as the fact after `return`".into());
        }
        Ok(())
    }

    /// In the book, a variable that is out of scope is ⊥.
    pub fn out_of_scope(&mut self, name: &str, point: PointId, text: &str) {
        let point = self.names.program().point_name(point);
        self.ignored.extend(
            (!is_bottom(text)).then(|| {
                format!("`{}` at {point}, where it is not in scope", text::brief(name, 40))
            }),
        );
    }

    /// Adds an empty cell for each that the answer should have. What is left out is no way to full marks.
    pub fn complete(&mut self) {
        let (names, program) = (self.names, self.names.program());
        let has_contexts = self.cells.keys().any(|it| it.context.is_some());
        if self.wanted.iter().all(|it| *it == Wanted::KillAndGen) {
            let sides = if names.facts.notation.is_spa() {
                vec![names.result()]
            } else {
                Side::BOTH.into()
            };
            self.wanted.extend(sides.into_iter().map(Wanted::Whole));
        }
        for point in program.points.indices().filter(|it| !program.ends.contains_key(it)) {
            let contexts = Vec::from_iter(names.contexts_at(point).map(|(index, _)| Some(index)));
            let parts = self.wanted.iter().flat_map(|&wanted| match wanted {
                Wanted::KillAndGen => vec![Part::Kill, Part::Gen],
                Wanted::Whole(side) => vec![Part::Fact(side, None)],
                Wanted::Variables(side) => {
                    let unset = names.facts.notation.unset((point, side));
                    let variables = program
                        .function_beside((point, side))
                        .visible()
                        .filter(|it| !unset.contains(it));
                    variables.map(|var| Part::Fact(side, Some(var))).collect()
                }
            });
            for part in parts {
                // The join will do for a function that has one context.
                let is_joined = !has_contexts
                    || !matches!(part, Part::Fact(..))
                    || contexts.len() == 1
                        && self.cells.contains_key(&Key { context: None, point, part });
                let contexts = if is_joined { &[None] } else { &contexts[..] };
                contexts.iter().for_each(|&context| {
                    _ = self.cells.entry(Key { context, point, part }).or_default()
                });
            }
        }
    }

    pub fn add_claims(&mut self, text: &str) -> Result<(), String> {
        let (program, document) =
            (self.names.program(), json::parse(text).map_err(|error| error.to_string())?);
        let shown = answer::by_place(
            &claims::read::from_json(program, document.clone())?.statements(program),
        );
        let key = |point, side| Key { context: None, point, part: Part::Fact(side, None) };
        self.cells.extend(program.places().map(|place @ (point, side)| {
            let text =
                shown.get(&place).map_or("", |it| if it.is_empty() { "∅" } else { it }).into();
            (key(point, side), Given { text, claims: Some(Vec::new()) })
        }));
        for (claim, number) in document["claims"].as_array().into_iter().flatten().zip(1..) {
            let at = claim["at"].as_str().map_or_else(|| claim["at"].to_string(), String::from);
            match program.point_named(&at).zip(claim["side"].as_str().and_then(side_of)) {
                Some((point, side)) => self
                    .cells
                    .entry(key(point, side))
                    .or_default()
                    .claims
                    .get_or_insert_default()
                    .push(claim.clone()),
                None => {
                    self.ignored.push(format!("claim {number}, which is about no side of a point"))
                }
            }
        }
        if shown.is_empty() { Err("no claim is about a side of a point".into()) } else { Ok(()) }
    }
}
