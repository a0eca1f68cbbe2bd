//! Closes in on the best answer with a solver, from both sides.
//!
//! What has been seen is guessed to be all there is. The solver proves the guess, or gives a run that
//! breaks it, which is then seen too. A bound is guessed by doubling and then by halving, since a solver
//! tends to break it by just one.

use std::collections::BTreeMap;

use super::collected::{Collected, States};
use crate::claims::{At, Formula, Holds};
use crate::domain::Term;
use crate::explore::{Exploration, explore};
use crate::int::Int;
use crate::ir::{PointId, Program, Side, place_index};
use crate::prove::{Decision, Goal, Prover};
use crate::syntax::BinaryOp;

const MOST_QUESTIONS: usize = 300;

/// A bound that has been broken this often, with none proved, is taken to be infinite.
const MOST_MISSES: u32 = 8;

/// The search for the least `c` in `term <= c`.
struct Bound {
    term: Term,
    depth: usize,
    least: Int,
    proved: Option<Int>,
    misses: u32,
}

impl Bound {
    fn guess(&self) -> Option<Int> {
        match &self.proved {
            Some(proved) if *proved <= self.least => Some(proved.clone()),
            Some(proved) => Some(&self.least + &(proved - &self.least).checked_div(&2.into())?),
            None if self.misses == 0 => Some(self.least.clone()),
            None => (self.misses < MOST_MISSES)
                .then(|| &self.least + &Int::power_of_two(1 << self.misses)),
        }
    }
}

/// Guesses are known by their place, and by their text without the bound.
type Key = ((PointId, Side), String);

#[derive(Default)]
struct Guesses {
    bounds: BTreeMap<Key, Bound>,
    /// All other conditions, with how deeply they nest. One that has failed is `None`.
    others: BTreeMap<Key, Option<(Formula, usize)>>,
}

impl Guesses {
    fn add(&mut self, place: (PointId, Side), formula: Formula, depth: usize) {
        let mut bound = |term: Term, limit: Int| {
            let key = (place, format!("{term:?}"));
            let new =
                Bound { term, depth: depth + 2, least: limit.clone(), proved: None, misses: 0 };
            let known = self.bounds.entry(key).or_insert(new);
            known.least = limit.max(known.least.clone());
        };
        match formula {
            Formula::All(parts) => parts.into_iter().for_each(|part| self.add(place, part, depth)),
            Formula::Comparison(Term::Binary(
                op @ (BinaryOp::Le | BinaryOp::Ge | BinaryOp::Eq),
                ref term,
                ref limit,
            )) if let Term::Constant(limit) = &**limit
                && !term.divides() =>
            {
                if op != BinaryOp::Ge {
                    bound(Term::clone(term), limit.clone());
                }
                if op != BinaryOp::Le {
                    bound(Term::Unary(crate::syntax::UnaryOp::Neg, term.clone()), -limit);
                }
            }
            other => {
                _ = self.others.entry((place, format!("{other:?}"))).or_insert(Some((other, depth)))
            }
        }
    }

    fn claims(&self) -> Vec<At<Holds>> {
        let bounds = self.bounds.iter().filter_map(|(key, bound)| {
            let limit = bound.guess()?;
            // Domains learn more from `x >= c` than from `-x <= -c`.
            let comparison = match bound.term.clone() {
                Term::Unary(_, term) => Term::binary(BinaryOp::Ge, *term, Term::Constant(-&limit)),
                term => Term::binary(BinaryOp::Le, term, Term::Constant(limit)),
            };
            Some((key, (Formula::Comparison(comparison), bound.depth)))
        });
        let others = self.others.iter().filter_map(|(key, guess)| Some((key, guess.clone()?)));
        let claim = |(&((point, side), ref text), (formula, depth)): (&Key, _)| At {
            point,
            side,
            claim: Holds { text: text.clone(), formula, depth },
        };
        bounds.chain(others).map(claim).collect()
    }

    fn fail(&mut self, broken: &[&At<Holds>]) {
        for key in std::collections::BTreeSet::from_iter(
            broken.iter().map(|at| (at.place(), at.claim.text.clone())),
        ) {
            match self.bounds.get_mut(&key) {
                Some(bound) => {
                    bound.least = bound.guess().map_or(bound.least.clone(), |it| &it + &Int::ONE);
                    // A proof may have leant on another guess that is now weaker.
                    bound.proved.take_if(|proved| *proved < bound.least);
                    bound.misses += 1;
                }
                None => _ = self.others.insert(key, None),
            }
        }
    }

    /// Says whether any bound might be less still.
    fn succeed(&mut self) -> bool {
        self.bounds.values_mut().for_each(|bound| bound.proved = bound.guess());
        self.bounds.values().any(|bound| bound.proved.as_ref().is_some_and(|it| *it > bound.least))
    }
}

/// The answers, with all that could be proved assumed in them. The solver's runs are added to `seen`.
pub fn squeeze(
    prover: &Prover,
    program: &Program,
    exploration: &Exploration,
    answers: &States,
    seen: &mut Collected,
) -> Option<States> {
    let (mut guesses, mut proved, mut is_stale) = (Guesses::default(), Vec::new(), true);
    for _ in 0..MOST_QUESTIONS {
        for place in program.places().filter(|_| is_stale) {
            let Holds { formula, depth, .. } =
                seen.states[place_index(place)].formula(program.function_at(place.0)).ok()?;
            crate::support::stack::with_room(depth, || guesses.add(place, formula, depth));
        }
        // The answers may be what makes a guess inductive. They are proved with the rest, and not taken on trust.
        for place in
            program.places().filter(|&(point, _)| is_stale && program.points[point].loop_head)
        {
            let Holds { formula, depth, text } =
                answers[place_index(place)].formula(program.function_at(place.0)).ok()?;
            guesses.others.entry((place, text)).or_insert(Some((formula, depth)));
        }
        let claims = guesses.claims();
        is_stale = false;
        match prover.decide(program, &Goal::new(&claims, false), exploration) {
            Decision::Proved => {
                proved.extend(claims);
                if !guesses.succeed() {
                    break;
                }
            }
            Decision::Refuted(witness, broken) => {
                explore(program, &Exploration { only: Some(witness), ..exploration.clone() }, seen);
                guesses.fail(&broken);
                is_stale = true;
            }
            Decision::Open(_, broken) if broken.is_empty() => break,
            Decision::Open(_, broken) => guesses.fail(&broken),
        }
    }
    let mut sharpened = answers.clone();
    for at in &proved {
        let state = &mut sharpened[place_index(at.place())];
        *state = state.assuming(&at.claim);
    }
    Some(sharpened)
}
