//! What a solver was given, and what it did.

use std::cell::{Cell, RefCell};

use crate::analysis::solving::Log;
use crate::ir::{PointId, Program, Side};
use crate::report::table::Table;
use crate::support::text;

pub struct Work<'a> {
    program: &'a Program,
    equations: RefCell<String>,
    changes: RefCell<Table>,
    /// That of the latest change.
    round: Cell<Option<(bool, usize)>>,
    steps: RefCell<String>,
}

impl<'a> Work<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (equations, changes, round, steps) = Default::default();
        Work { program, equations, changes, round, steps }
    }

    pub fn shown_equations(&self) -> String {
        self.equations.borrow().clone()
    }

    pub fn shown_steps(&self) -> String {
        format!("{}{}", self.changes.borrow(), self.steps.borrow())
    }
}

impl Log for Work<'_> {
    fn equations(&self, all: Vec<String>) {
        self.equations.replace(all.into_iter().map(|it| it + "\n").collect());
    }

    fn equation(&self, text: String) {
        *self.equations.borrow_mut() += &(text + "\n");
    }

    fn step(&self, text: String) {
        *self.steps.borrow_mut() += &(text + "\n");
    }

    fn change(
        &self,
        descending: bool,
        round: usize,
        (point, side): (PointId, Side),
        fact: String,
        waiting: Option<Vec<PointId>>,
    ) {
        let is_first = self.round.replace(Some((descending, round))) != Some((descending, round));
        let kind = if descending { "descent" } else { "iteration" };
        let waiting = waiting.map(|all| {
            let names = text::distinct(all.iter().map(|&it| self.program.point_name(it)));
            format!("waiting: {}", text::set(names))
        });
        self.changes.borrow_mut().row([
            if is_first { format!("{kind} {round}") } else { String::new() },
            format!("{side} of {}", self.program.point_name(point)),
            fact,
            waiting.unwrap_or_default(),
        ]);
    }
}
