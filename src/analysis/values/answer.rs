//! What a value analysis says of a whole program.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::claims::{At, Holds};

use super::state::{Domain, State};
use super::{Conditions, Invariant, Solution};
use crate::analysis::Effects;
use crate::ir::{CallId, FunctionId, PointId, Program, Side};
use crate::support::buckets::Buckets;

/// For the limit of work, how often runs are taken to come to one fact, and to all of them together.
const VISITS: usize = 100;
const MOST_VISITS: usize = 50_000;

pub struct ValueAnswer {
    /// Those of the program's entries come first.
    pub contexts: Vec<ContextAnswer>,
    /// The contexts that have each point.
    having: Buckets,
    domain: &'static Domain,
    pub effects: Rc<Effects>,
    /// For each of the program's entries, whether it may end with the file open.
    pub ends_open: Vec<bool>,
    /// Set if the solution is not a post-fixpoint of its own equations.
    pub unstable: Option<Unstable>,
    /// Kept only if the task asks for it.
    pub solution: Option<Solution>,
    /// With that, the state after a main statement that ends in no point.
    pub end: Option<Box<Invariant>>,
}

/// The facts about one function in one calling context.
pub struct ContextAnswer {
    pub function: FunctionId,
    pub label: String,
    pub(super) first: usize,
    /// Neighbours that are equal are one, as the exit of a statement and the entry of the next often are.
    pub(super) facts: Vec<Invariant>,
    /// The index of the fact at each side of each point.
    pub(super) places: Vec<[usize; 2]>,
    /// The contexts that each call leads to.
    pub links: FxHashMap<CallId, Vec<usize>>,
}

pub struct Unstable {
    pub point: Option<PointId>,
    pub answer: String,
    pub recomputed: String,
}

impl ContextAnswer {
    pub(super) fn new(
        program: &Program,
        function: FunctionId,
        label: String,
        sides: impl Iterator<Item = [Invariant; 2]>,
        links: FxHashMap<CallId, Vec<usize>>,
    ) -> ContextAnswer {
        let first = program.points_of(function).next().map_or(0, PointId::index);
        let mut facts = Vec::new();
        let mut keep = |fact| {
            if facts.last() != Some(&fact) {
                facts.push(fact);
            }
            facts.len() - 1
        };
        let places = sides.map(|sides| sides.map(&mut keep)).collect();
        ContextAnswer { function, label, first, facts, places, links }
    }

    #[inline]
    pub fn fact(&self, point: PointId, side: Side) -> &Invariant {
        &self.facts[self.places[point.index() - self.first][side as usize]]
    }
}

impl ValueAnswer {
    pub(super) fn new(
        program: &Program,
        contexts: Vec<ContextAnswer>,
        domain: &'static Domain,
        effects: Rc<Effects>,
        ends_open: Vec<bool>,
        unstable: Option<Unstable>,
    ) -> ValueAnswer {
        let pairs = contexts.iter().enumerate().flat_map(|(index, context)| {
            (context.first..context.first + context.places.len()).map(move |point| (point, index))
        });
        let having = Buckets::new(program.points.len(), pairs);
        ValueAnswer {
            having,
            contexts,
            domain,
            effects,
            ends_open,
            unstable,
            solution: None,
            end: None,
        }
    }

    /// The work of holding runs against it.
    pub(super) fn cost_of_runs(&self) -> usize {
        let facts = self.contexts.iter().flat_map(|context| &context.facts);
        let (count, frames) =
            (facts.clone().count().max(1), facts.flat_map(|fact| fact.paths.frames()));
        let mean = frames.map(|frame| frame.numbers.cost_of_test()).sum::<usize>() / count;
        mean.saturating_mul(count.saturating_mul(VISITS).min(MOST_VISITS))
    }

    /// ⊥ of the domain.
    pub fn bottom(&self) -> Invariant {
        Invariant::bottom(self.domain)
    }

    /// The fact in each context.
    pub fn facts(&self, point: PointId, side: Side) -> impl Iterator<Item = &Invariant> {
        self.having
            .get(point.index())
            .iter()
            .map(move |&context| self.contexts[context].fact(point, side))
    }

    /// The join over all contexts and paths.
    pub fn joined(&self, point: PointId, side: Side) -> Invariant {
        self.facts(point, side).fold(self.bottom(), |all, it| all.merged_with(it))
    }

    /// For each place in turn, the disjunction over all contexts and paths.
    pub fn conditions(&self, program: &Program) -> impl Iterator<Item = Conditions> {
        self.stated(program, State::conditions)
    }

    /// The same sets of states, in what may be far fewer conditions.
    pub fn brief_conditions(&self, program: &Program) -> impl Iterator<Item = Conditions> {
        self.stated(program, State::brief_conditions)
    }

    fn stated(&self, program: &Program, state: Stating) -> impl Iterator<Item = Conditions> {
        let mut last = None;
        program.places().map(move |(point, side)| {
            let facts = |(point, side)| self.facts(point, side).map(std::ptr::from_ref);
            let is_alike = |place| {
                facts(place).eq(facts((point, side)))
                    && std::ptr::eq(
                        program.function_beside(place),
                        program.function_beside((point, side)),
                    )
            };
            let known = last.take().filter(|&(place, _)| is_alike(place));
            let place = known
                .unwrap_or_else(|| ((point, side), self.condition(program, (point, side), state)));
            last.insert(place).1.clone()
        })
    }

    pub fn has_exact_conditions(&self) -> bool {
        self.domain.has_exact_conditions
    }

    /// Whether some fact holds a small integer whose α is not below it. A solver knows only γ.
    pub fn is_disordered(&self, program: &Program) -> bool {
        self.contexts.iter().any(|context| {
            let mut parts = context.facts.iter().flat_map(|fact| {
                program.functions[context.function].names.indices().map(|var| fact.project(&[var]))
            });
            parts.any(|part| {
                (-2..=2)
                    .map(|n| [Some(n.into())])
                    .any(|state| part.admits(&state) && !part.is_above(&state))
            })
        })
    }

    /// For each context, its own fact at each of its places.
    pub fn formulas(&self, program: &Program) -> Result<Vec<Vec<At<Holds>>>, String> {
        let of_context = |context: &ContextAnswer| {
            let places = program
                .points_of(context.function)
                .flat_map(|point| Side::BOTH.map(|side| (point, side)));
            let function = &program.functions[context.function];
            places
                .map(|(point, side)| {
                    Ok(At { point, side, claim: context.fact(point, side).formula(function)? })
                })
                .collect()
        };
        self.contexts.iter().map(of_context).collect()
    }

    fn condition(
        &self,
        program: &Program,
        (point, side): (PointId, Side),
        state: Stating,
    ) -> Conditions {
        let function = program.function_beside((point, side));
        let frames = self.facts(point, side).flat_map(|it| it.paths.frames());
        Conditions::any_distinct(frames.map(|it| state(&it.numbers, &it.names(function))).collect())
    }
}

/// A way to state an element as conditions on the variables with these names.
type Stating = fn(&State, &[Option<&str>]) -> Vec<String>;
