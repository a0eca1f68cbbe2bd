//! An answer as the cells of a table, in the notation that was asked for.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::answer::{by_place, statements};
use super::work::Work;
use crate::analysis::Answer;
use crate::analysis::notation::Notation;
use crate::claims::ItemSet;
use crate::ir::{FunctionId, PointId, Side};
use crate::support::text;

pub type Place = (PointId, Side);

pub struct Facts<'a> {
    pub work: &'a Work<'a>,
    pub notation: &'a Notation<'a>,
    pub answer: &'a Answer,
    pub kill_and_gen: Option<Vec<[ItemSet; 2]>>,
    cells: OnceCell<BTreeMap<Place, String>>,
    contexts: OnceCell<Vec<Context>>,
}

/// The facts of one function in one calling context or path context.
pub struct Context {
    pub function: FunctionId,
    /// It is empty for a function that has no path contexts, where others do.
    pub label: String,
    pub cells: BTreeMap<Place, String>,
}

impl<'a> Facts<'a> {
    pub fn new(
        work: &'a Work<'a>,
        answer: &'a Answer,
        kill_and_gen: Option<Vec<[ItemSet; 2]>>,
    ) -> Facts<'a> {
        Facts {
            work,
            notation: &work.notation,
            answer,
            kill_and_gen,
            cells: OnceCell::new(),
            contexts: OnceCell::new(),
        }
    }

    /// The fact at each place, joined over contexts. There are none if the answer does not go by points.
    pub fn cells(&self) -> &BTreeMap<Place, String> {
        self.cells.get_or_init(|| {
            let (notation, program) = (self.notation, self.notation.program);
            let mut cells = match self.answer {
                Answer::Values(values) => {
                    let state = |place: Place| {
                        notation.state(place, |it| values.joined(place.0, place.1).show(it))
                    };
                    program.places().map(|place| (place, state(place))).collect()
                }
                Answer::Claims(claims) if notation.is_book && claims.file.is_empty() => {
                    let sets = claims
                        .sets
                        .values()
                        .flatten()
                        .map(|at| (at.place(), notation.set(&at.claim, &claims.expressions)));
                    let graphs =
                        claims.points_to_at.chunk_by(|a, b| a.place() == b.place()).map(|here| {
                            let edges = here.iter().flat_map(|at| at.claim.iter()).flat_map(|it| {
                                it.targets.iter().map(|to| (it.cell.clone(), to.clone()))
                            });
                            (here[0].place(), notation.edges(edges))
                        });
                    let shapes = claims.shapes.iter().map(|at| {
                        (
                            at.place(),
                            text::set(at.claim.iter().map(|it| notation.shape(at.point, it))),
                        )
                    });
                    sets.chain(graphs).chain(shapes).collect()
                }
                answer => by_place(&statements(program, answer)),
            };
            let told = self.work.facts.borrow();
            cells.extend(
                told.iter()
                    .filter(|((_, path), _)| path.is_none())
                    .flat_map(|(_, facts)| facts.clone()),
            );
            let cell = |place| {
                cells
                    .get(&place)
                    .filter(|it| !it.is_empty())
                    .map_or("∅".into(), |it| it.replace('\n', " or "))
            };
            program
                .places()
                .filter(|_| !cells.is_empty())
                .map(|place| (place, cell(place)))
                .collect()
        })
    }

    /// Those of a value analysis are in the order of its answer's.
    pub fn contexts(&self) -> &[Context] {
        self.contexts.get_or_init(|| {
            let (notation, told) = (self.notation, self.work.facts.borrow());
            let Answer::Values(values) = self.answer else {
                let all = told.iter().filter(|_| told.iter().any(|((_, path), _)| path.is_some()));
                let context =
                    |((function, path), cells): &((_, Option<String>), BTreeMap<_, _>)| Context {
                        function: *function,
                        label: path.clone().unwrap_or_default(),
                        cells: cells.clone(),
                    };
                return all.map(context).collect();
            };
            let contexts = values.contexts.iter().map(|context| {
                let places = notation
                    .program
                    .points_of(context.function)
                    .flat_map(|point| Side::BOTH.map(|side| (point, side)));
                let cells = places.map(|place| {
                    (place, notation.state(place, |it| context.fact(place.0, place.1).show(it)))
                });
                Context {
                    function: context.function,
                    label: context.label.clone(),
                    cells: cells.collect(),
                }
            });
            contexts.collect()
        })
    }

    /// Whether the book's own table has path contexts.
    pub fn has_paths(&self) -> bool {
        !matches!(self.answer, Answer::Values(_)) && !self.contexts().is_empty()
    }

    /// The kill and gen sets of a point, if they were asked for.
    pub fn kill_and_gen_at(&self, point: PointId) -> impl Iterator<Item = String> {
        let sets = self.kill_and_gen.iter().flat_map(move |it| &it[point.index()]);
        sets.map(|it| self.notation.set(it, self.notation.program.expressions()))
    }
}
