//! What is to be proved of a program.

use crate::analysis::values::ValueAnswer;
use crate::claims::{At, Holds};
use crate::ir::{CallId, FunctionId, PointId, Side};

/// Conditions at places, in each calling context. Without a value analysis's answer there is one context.
pub struct Goal<'a> {
    /// In the order of their contexts, and then of their places.
    pub(super) claims: Vec<(usize, &'a At<Holds>)>,
    pub(super) answer: Option<&'a ValueAnswer>,
    /// Whether also no `assert` fails, and no `error` is reached.
    pub(super) assertions: bool,
}

impl<'a> Goal<'a> {
    pub fn new(claims: &'a [At<Holds>], assertions: bool) -> Self {
        let mut claims = Vec::from_iter(claims.iter().map(|at| (0, at)));
        claims.sort_by_key(|(_, at)| at.place());
        Goal { claims, answer: None, assertions }
    }

    /// `conditions` has those of each of the answer's contexts, in the order of their places.
    pub fn in_contexts(answer: &'a ValueAnswer, conditions: &'a [Vec<At<Holds>>]) -> Self {
        let claims = conditions
            .iter()
            .enumerate()
            .flat_map(|(context, all)| all.iter().map(move |at| (context, at)));
        Goal { claims: claims.collect(), answer: Some(answer), assertions: false }
    }

    /// The indices of the claims at a place.
    pub(super) fn at(&self, context: usize, place: (PointId, Side)) -> std::ops::Range<usize> {
        let key = |(context, at): &(usize, &At<Holds>)| (*context, at.place());
        self.claims.partition_point(|it| key(it) < (context, place))
            ..self.claims.partition_point(|it| key(it) <= (context, place))
    }

    /// The contexts that a function may start in: from a call in a context, or as the first of a run.
    pub(super) fn contexts(&self, call: Option<(usize, CallId)>, callee: FunctionId) -> Vec<usize> {
        let Some(ValueAnswer { contexts, .. }) = self.answer else { return vec![0] };
        let is_callee = |it: &usize| contexts[*it].function == callee;
        match call {
            Some((caller, site)) => contexts[caller]
                .links
                .get(&site)
                .into_iter()
                .flatten()
                .copied()
                .filter(is_callee)
                .collect(),
            None => (0..contexts.len()).find(is_callee).into_iter().collect(),
        }
    }
}
