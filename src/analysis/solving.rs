//! The `solver` option, and the log of a solver's steps.

use super::notation::Notation;
use super::options::Spelling::Word;
use super::{Blame, Choice, NoAnswer, Task};
use crate::ir::{PointId, Side};
use crate::solver::{self, Iteration, OverBudget, System, Unsolved};

/// The way to a fixpoint. There is none for the join over paths.
pub const SOLVER: Choice<Option<Iteration>> = Choice {
    key: "solver",
    values: &[
        Word("worklist", Some(Iteration::Worklist)),
        Word("naive", Some(Iteration::Naive)),
        Word("round-robin", Some(Iteration::RoundRobin)),
        Word("chaotic", Some(Iteration::Chaotic)),
        Word("propagation", Some(Iteration::Propagation)),
        Word("mop", None),
    ],
    about: "how to reach the fixpoint, or the join over all valid paths",
};

/// Is told what a solver is given, what it does, and what it finds beside the claims.
pub trait Log {
    fn notation(&self) -> &Notation<'_>;

    /// All the equations. When new contexts appear they are solved again, and then these replace the earlier ones.
    fn equations(&self, all: Vec<String>);

    /// One more equation between terms, which is at once a step of unification.
    fn unification(&self, left: &str, right: &str);

    /// A step of a solver whose unknowns are no places.
    fn step(&self, text: String);

    /// A fact has changed. `waiting` has the points that are then on the worklist, if there is one.
    fn change(
        &self,
        descending: bool,
        round: usize,
        place: (PointId, Side),
        fact: String,
        waiting: Option<Vec<PointId>>,
    );

    /// The changes so far are the start of a chain that does not end.
    fn endless(&self);

    /// The functions or abstractions that ⟦`name`⟧ stands for. `cell` is its name in claims, if they can say the same.
    fn solved_set(&self, name: String, members: Vec<String>, cell: Option<String>);

    /// The node of the answer's types that ⟦`name`⟧ stands for.
    fn solved_type(&self, name: String, node: usize);

    /// A fact as the book has it, where that is more than the claims say. It may be for one path context.
    fn solved_fact(&self, place: (PointId, Side), context: Option<String>, fact: String);
}

/// Equations whose unknowns are places in a program.
pub trait Equations: System {
    /// The side of a point that an unknown stands for, if it stands for one.
    fn place(&self, unknown: usize) -> Option<(PointId, Side)>;

    fn show(&self, notation: &Notation<'_>, unknown: usize, fact: &Self::Fact) -> String;

    /// The graph and its transfer functions, in the notation of the language's book.
    fn written(&self, notation: &Notation<'_>) -> Vec<String>;

    /// Why there is no answer, now that an unknown has not settled.
    fn restless(&self, unknown: usize) -> NoAnswer {
        NoAnswer::Diverged(self.place(unknown).map(|(point, _)| point), Blame::Widening)
    }
}

impl Task<'_> {
    /// Raises `facts` to a solution, with the chosen solver.
    pub fn solve<E: Equations>(
        &self,
        equations: &E,
        facts: &mut Vec<E::Fact>,
    ) -> Result<(), NoAnswer> {
        self.log.iter().for_each(|log| log.equations(equations.written(log.notation())));
        let refuse = |what: &str| NoAnswer::Declined(format!("`solver=mop` does not take {what}"));
        let solved = match self.options.get(&SOLVER) {
            Some(iteration) => solver::iterate(
                equations,
                iteration,
                facts,
                self.budget,
                &mut self.recorder(equations, false),
            ),
            None if self.program.points.iter().any(|it| it.loop_head)
                || self.program.starts_with_lists() =>
            {
                Err(refuse("loops"))?
            }
            None => solver::join_over_paths(equations, |path, fact| {
                self.note_path(equations, path, fact)
            })
            .map(|joined| *facts = joined),
        };
        solved.map_err(|unsolved| match unsolved {
            Unsolved::Diverged(unknown) => {
                self.log.iter().for_each(|log| log.endless());
                equations.restless(unknown)
            }
            Unsolved::OverBudget => NoAnswer::OverBudget,
            Unsolved::Recursive => refuse("recursion"),
            Unsolved::TooManyPaths(most) => refuse(&format!("more than {most} facts at one point")),
        })
    }

    /// Counts work that no solver does.
    pub fn spend(&self, units: impl FnOnce() -> usize) -> Result<(), NoAnswer> {
        self.budget.spend(units).map_err(|OverBudget| NoAnswer::OverBudget)
    }

    fn note_path<E: Equations>(
        &self,
        equations: &E,
        path: &mut dyn Iterator<Item = usize>,
        fact: &E::Fact,
    ) {
        let Some((log, last)) = self.log.zip(path.next()) else { return };
        let Some((end, side)) = equations.place(last) else { return };
        let mut points = Vec::from_iter(
            path.filter_map(|it| Some(self.program.point_name(equations.place(it)?.0))),
        );
        points.dedup();
        let path = crate::support::text::join(points.iter().rev(), ", ");
        log.step(format!(
            "the path [{path}] brings {} to the {side} of {}",
            equations.show(log.notation(), last, fact),
            self.program.point_name(end)
        ));
    }

    pub fn recorder<E: Equations>(
        &self,
        equations: &E,
        descending: bool,
    ) -> impl FnMut(usize, usize, &E::Fact, Option<&[bool]>) {
        move |round, unknown, fact, waiting| {
            if let Some(log) = self.log
                && let Some(place) = equations.place(unknown)
            {
                let fact = equations.show(log.notation(), unknown, fact);
                let waiting = waiting.map(|all| {
                    (0..all.len())
                        .filter(|&it| all[it])
                        .filter_map(|it| Some(equations.place(it)?.0))
                        .collect()
                });
                log.change(descending, round, place, fact, waiting);
            }
        }
    }
}
