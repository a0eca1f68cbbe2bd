//! What a solver was given, what it did, and what it found beside the claims.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::analysis::Analysis;
use crate::analysis::notation::Notation;
use crate::analysis::solving::Log;
use crate::ir::{FunctionId, PointId, Program, Side};
use crate::report::table::Table;
use crate::support::text;

/// How much is shown of a chain that does not end.
const FIRST_RISES: usize = 4;

/// One step of a solver.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SolverStep {
    /// Such as `iteration 2`, or `descent 1` while narrowing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub round: Option<String>,
    /// The point whose fact has changed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
    /// The side of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
    /// The new fact, or else all that the step did.
    pub text: String,
    /// The points that are then on the worklist, if the solver has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waiting: Option<Vec<String>>,
}

/// A set that is the solution for an unknown: its name, its members, and its name in claims.
pub type SolvedSet = (String, Vec<String>, Option<String>);

/// For each function and path context, the fact at each place.
pub type SolvedFacts = Vec<((FunctionId, Option<String>), BTreeMap<(PointId, Side), String>)>;

pub struct Work<'a> {
    pub notation: Notation<'a>,
    pub equations: RefCell<Vec<String>>,
    pub steps: RefCell<Vec<SolverStep>>,
    pub sets: RefCell<Vec<SolvedSet>>,
    pub types: RefCell<Vec<(String, usize)>>,
    pub facts: RefCell<SolvedFacts>,
    /// The start of a chain that did not end, as text.
    pub chain: RefCell<String>,
    unified: RefCell<FxHashSet<String>>,
}

impl<'a> Work<'a> {
    pub fn new(program: &'a Program, analysis: &Analysis) -> Self {
        let notation =
            Notation::new(program, analysis.options.is_book(), analysis.analyzer.unknowns());
        let (equations, steps, sets, types, facts, chain, unified) = Default::default();
        Work { notation, equations, steps, sets, types, facts, chain, unified }
    }

    pub fn shown_equations(&self) -> String {
        self.equations.borrow().iter().map(|it| format!("{it}\n")).collect()
    }

    /// A point as steps name it, in the notation.
    fn point(&self, name: &str) -> String {
        self.notation.program.point_named(name).map_or(name.into(), |it| self.notation.point(it))
    }

    fn place_of(&self, step: &SolverStep) -> Option<String> {
        let (at, side) = step.at.as_ref().zip(step.side)?;
        let point = self.notation.program.point_named(at).filter(|_| self.notation.is_book);
        Some(
            point.map_or_else(|| format!("{side} of {at}"), |it| self.notation.unknown((it, side))),
        )
    }

    pub fn shown_steps(&self) -> String {
        let (steps, mut table, mut round) = (self.steps.borrow(), Table::default(), None);
        for step in steps.iter() {
            let Some(place) = self.place_of(step) else {
                table.row([&step.text]);
                continue;
            };
            let is_first = round.replace(&step.round) != Some(&step.round);
            let waiting = step
                .waiting
                .as_ref()
                .map(|all| format!("waiting: {}", text::set(all.iter().map(|it| self.point(it)))));
            table.row([
                step.round.clone().filter(|_| is_first).unwrap_or_default(),
                place,
                step.text.clone(),
                waiting.unwrap_or_default(),
            ]);
        }
        table.to_string()
    }
}

impl Log for Work<'_> {
    fn notation(&self) -> &Notation<'_> {
        &self.notation
    }

    fn equations(&self, all: Vec<String>) {
        self.equations.replace(all);
    }

    fn unification(&self, left: &str, right: &str) {
        let equation = format!("{left} = {right}");
        if left != right && self.unified.borrow_mut().insert(equation.clone()) {
            self.equations.borrow_mut().push(equation);
            self.step(format!("unify {left} with {right}"));
        }
    }

    fn step(&self, text: String) {
        self.steps.borrow_mut().push(SolverStep { text, ..SolverStep::default() });
    }

    fn change(
        &self,
        descending: bool,
        round: usize,
        (point, side): (PointId, Side),
        fact: String,
        waiting: Option<Vec<PointId>>,
    ) {
        let name = |point| self.notation.program.point_name(point);
        let round = format!("{} {round}", if descending { "descent" } else { "iteration" });
        let waiting = waiting.map(|all| text::distinct(all).into_iter().map(name).collect());
        self.steps.borrow_mut().push(SolverStep {
            round: Some(round),
            at: Some(name(point)),
            side: Some(side),
            text: fact,
            waiting,
        });
    }

    fn endless(&self) {
        let (mut steps, mut rises) = (self.steps.borrow_mut(), FxHashMap::<_, Vec<_>>::default());
        let too_many = steps.iter().enumerate().find_map(|(nth, step)| {
            let chain = rises.entry(step.at.as_ref().zip(step.side)?).or_default();
            chain.push(format!("  {}", step.text));
            (chain.len() > FIRST_RISES)
                .then(|| (nth, self.place_of(step), text::join(&chain[..FIRST_RISES], "\n")))
        });
        if let Some((nth, place, chain)) = too_many {
            steps.truncate(nth);
            self.chain.replace(format!("{} rises:\n{chain}\n  ⋮\n", place.unwrap_or_default()));
        }
        steps.push(SolverStep { text: "⋮".into(), ..SolverStep::default() });
    }

    fn solved_set(&self, name: String, members: Vec<String>, cell: Option<String>) {
        self.sets.borrow_mut().push((name, members, cell));
    }

    fn solved_type(&self, name: String, node: usize) {
        self.types.borrow_mut().push((name, node));
    }

    fn solved_fact(&self, place: (PointId, Side), context: Option<String>, fact: String) {
        let (mut all, key) =
            (self.facts.borrow_mut(), (self.notation.program.points[place.0].function, context));
        match all.iter_mut().rfind(|it| it.0 == key) {
            Some((_, facts)) => _ = facts.insert(place, fact),
            None => all.push((key, [(place, fact)].into())),
        }
    }
}
