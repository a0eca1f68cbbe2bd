//! Shape analysis of WHILE: a set of shape graphs at each point.

mod book;
mod equations;
mod graph;
mod graphs;
mod written;

use std::cell::Cell;

use self::equations::Equations;
use self::graph::MOST_GRAPHS;
use super::notation::Unknowns;
use super::{Analyzer, Answer, Choices, NoAnswer, RULES, Task, supergraph};
use crate::claims::{At, Claims};
use crate::ir::Side;
use crate::syntax::Language;

pub struct Shape;

impl Analyzer for Shape {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn unknowns(&self) -> Unknowns {
        Unknowns::forward("Shape")
    }

    fn languages(&self) -> &'static [Language] {
        &[Language::While]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let program = task.program;
        let is_book = task.options.is_book();
        if is_book && program.functions.len() > 1 {
            return Err(NoAnswer::Declined(
                "the book's shape analysis has no rules for procedures".into(),
            ));
        }
        let equations = Equations {
            program,
            is_book,
            graph: supergraph::of(program, task.effects()),
            overflowed: Cell::new(false),
        };
        let facts = supergraph::solve(task, &equations)?;
        let shapes = program.places().map(|(id, side)| {
            let point = &program.points[id];
            let graphs = match side {
                Side::Entry => facts[point.first.index()].clone(),
                Side::Exit => equations.each(&facts[point.last.index()], |graph| {
                    equations.across(point.last, None, graph)
                }),
            };
            At { point: id, side, claim: graphs.visible_in(program.function_at(id)) }
        });
        let shapes = shapes.collect();
        match equations.overflowed.get() {
            true => Err(NoAnswer::Declined(format!(
                "it passed the limit of {MOST_GRAPHS} shape graphs at one point"
            ))),
            false => Ok(Claims { shapes, ..Claims::default() }.into()),
        }
    }
}
