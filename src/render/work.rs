//! What a solver was given, what it did, and what it found beside the claims.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::analysis::Analysis;
use crate::analysis::notation::Notation;
use crate::analysis::solving::{FIRST_RISES, Log};
use crate::ir::{FunctionId, PointId, Program, Side};
use crate::report::table::Table;
use crate::support::text;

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
    unified: RefCell<FxHashSet<String>>,
}

impl<'a> Work<'a> {
    pub fn new(program: &'a Program, analysis: &Analysis) -> Self {
        let notation =
            Notation::new(program, analysis.options.is_book(), analysis.analyzer.unknowns());
        let (equations, steps, sets, types, facts, unified) = Default::default();
        Work { notation, equations, steps, sets, types, facts, unified }
    }

    pub fn shown_equations(&self) -> String {
        self.equations.borrow().iter().map(|it| format!("{it}\n")).collect()
    }

    pub fn shown_steps(&self) -> String {
        let (notation, steps) = (&self.notation, self.steps.borrow());
        let point = |name: &String| notation.program.point_named(name);
        let (mut table, mut round) = (Table::default(), None);
        for step in steps.iter() {
            let Some((at, side)) = step.at.as_ref().zip(step.side) else {
                table.row([&step.text]);
                continue;
            };
            let unknown =
                point(at).filter(|_| notation.is_book).map(|it| notation.unknown((it, side)));
            let name = |it| {
                point(it)
                    .filter(|_| notation.is_book)
                    .map_or_else(|| it.clone(), |it| notation.point(it))
            };
            let is_first = round.replace(&step.round) != Some(&step.round);
            table.row([
                step.round.clone().filter(|_| is_first).unwrap_or_default(),
                unknown.unwrap_or_else(|| format!("{side} of {at}")),
                step.text.clone(),
                step.waiting
                    .as_ref()
                    .map(|all| format!("waiting: {}", text::set(all.iter().map(name))))
                    .unwrap_or_default(),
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
        let mut rises = FxHashMap::<_, usize>::default();
        let is_too_many = |step: &SolverStep| {
            let count = rises.entry((step.at.clone(), step.side)).or_default();
            *count += 1;
            *count > FIRST_RISES
        };
        let shown = self.steps.borrow().iter().position(is_too_many);
        shown.into_iter().for_each(|shown| self.steps.borrow_mut().truncate(shown));
        self.step("⋮".into());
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
