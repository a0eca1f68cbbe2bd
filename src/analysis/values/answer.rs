//! What a value analysis says, with its domain's type erased.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Fact;
use super::paths::Paths;
use crate::analysis::Effects;
use crate::buckets::Buckets;
use crate::domain::StateDomain;
use crate::ir::{CallId, FunctionId, PointId, Side};
use crate::{Program, words};

pub struct ValueAnswer {
    /// Those of the program's entries come first.
    pub contexts: Vec<ContextAnswer>,
    /// The contexts that have each point.
    having: Buckets,
    unreachable: Box<dyn Fact>,
    pub effects: Rc<Effects>,
    /// For each of the program's entries, whether it may end with the file open.
    pub ends_open: Vec<bool>,
    /// Set if the solution is not a post-fixpoint of its own equations.
    pub unstable: Option<Unstable>,
}

/// The facts about one function in one calling context.
pub struct ContextAnswer {
    pub function: FunctionId,
    pub label: String,
    first: usize,
    facts: Vec<[Box<dyn Fact>; 2]>,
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
        facts: Vec<[Box<dyn Fact>; 2]>,
        links: FxHashMap<CallId, Vec<usize>>,
    ) -> ContextAnswer {
        let first = program.points_of(function).next().map_or(0, PointId::index);
        ContextAnswer { function, label, first, facts, links }
    }

    #[inline]
    pub fn fact(&self, point: PointId, side: Side) -> &dyn Fact {
        &*self.facts[point.index() - self.first][side as usize]
    }
}

impl ValueAnswer {
    pub(super) fn new(
        program: &Program,
        contexts: Vec<ContextAnswer>,
        unreachable: Box<dyn Fact>,
        effects: Rc<Effects>,
        ends_open: Vec<bool>,
        unstable: Option<Unstable>,
    ) -> ValueAnswer {
        let pairs = contexts.iter().enumerate().flat_map(|(index, context)| {
            (context.first..context.first + context.facts.len()).map(move |point| (point, index))
        });
        ValueAnswer {
            having: Buckets::new(program.points.len(), pairs),
            contexts,
            unreachable,
            effects,
            ends_open,
            unstable,
        }
    }

    /// ⊥ of the domain.
    pub fn bottom(&self) -> Box<dyn Fact> {
        self.unreachable.merged_with(&*self.unreachable)
    }

    /// The fact in each context.
    pub fn facts(&self, point: PointId, side: Side) -> impl Iterator<Item = &dyn Fact> {
        self.having
            .get(point.index())
            .iter()
            .map(move |&context| self.contexts[context].fact(point, side))
    }

    /// The join over all contexts and paths.
    pub fn joined(&self, point: PointId, side: Side) -> Box<dyn Fact> {
        self.facts(point, side).fold(self.bottom(), |all, it| all.merged_with(it))
    }

    /// That join as an element of the domain, which must be `S`.
    pub fn element<S: StateDomain>(&self, point: PointId, side: Side) -> S {
        Paths::<S>::like(&*self.joined(point, side)).merged().numbers
    }

    /// The disjunction over all contexts and paths, in the language of claims.
    pub fn condition(&self, program: &Program, point: PointId, side: Side) -> String {
        let mut cases: Vec<_> = self
            .facts(point, side)
            .flat_map(|it| it.conditions(program.function_at(point)))
            .collect();
        cases.sort();
        cases.dedup();
        match &cases[..] {
            [] => "false".into(),
            [first, ..] if first.is_empty() => "true".into(),
            [_] => cases.remove(0),
            _ => words::join(cases, " || "),
        }
    }
}
