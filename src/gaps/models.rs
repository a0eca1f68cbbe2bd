//! Looks for a state that some conditions allow.
//!
//! Assuming a condition in a domain may lose some of what it says. So a gap in an outside analyzer's
//! claim counts only with a state that the claim allows, and that the best answer rules out.

use std::collections::BTreeSet;

use crate::claims::{Formula, Holds};
use crate::domain::Term;
use crate::int::Int;
use crate::oracle::holds;
use crate::support::stack;

/// The most values to try, for all variables together.
const PATIENCE: usize = 3000;

/// Whether a state was found that meets all the conditions, in which `variable` has a `wanted` value.
/// `near` is a state to start from, with an entry for each variable.
pub fn exists(
    conditions: &[&Holds],
    near: &[Option<Int>],
    variable: usize,
    wanted: impl Fn(&Int) -> bool,
) -> bool {
    stack::with_room(conditions.iter().map(|it| it.depth).max().unwrap_or(0), || {
        let (mut variables, mut constants) =
            (BTreeSet::new(), BTreeSet::from([Int::ZERO, Int::ONE]));
        conditions.iter().flat_map(|it| leaves(&it.formula)).for_each(|leaf| match leaf {
            Term::Variable(index) => _ = variables.insert(*index),
            Term::Constant(n) => constants.extend([n.clone(), -n]),
            _ => {}
        });
        variables.remove(&variable);
        let (others, state) = (Vec::from_iter(variables), vec![None; near.len()]);
        let mut search = Search { conditions, near, constants, state, patience: PATIENCE };
        let far = Int::power_of_two(80);
        let first = search.candidates(variable).into_iter().chain([-&far, far]).filter(wanted);
        first.collect::<Vec<_>>().into_iter().any(|value| search.assign(variable, value, &others))
    })
}

fn leaves(formula: &Formula) -> Vec<&Term> {
    let (mut terms, mut leaves) = match formula {
        Formula::All(parts) | Formula::Any(parts) => {
            return parts.iter().flat_map(leaves).collect();
        }
        Formula::Comparison(term) => (vec![term], Vec::new()),
    };
    while let Some(term) = terms.pop() {
        match term {
            Term::Unary(_, a) => terms.push(a),
            Term::Binary(_, a, b) => terms.extend([&**a, &**b]),
            leaf => leaves.push(leaf),
        }
    }
    leaves
}

struct Search<'a> {
    conditions: &'a [&'a Holds],
    near: &'a [Option<Int>],
    constants: BTreeSet<Int>,
    /// The variables that have been given a value.
    state: Vec<Option<Int>>,
    patience: usize,
}

impl Search<'_> {
    /// The variable's own value, and then what lies a constant away from that, from 0 or from another's.
    fn candidates(&self, variable: usize) -> Vec<Int> {
        let origins =
            self.near[variable].iter().chain([&Int::ZERO]).chain(self.state.iter().flatten());
        let shifted = origins.flat_map(|origin| self.constants.iter().map(move |n| origin + n));
        let nudged = shifted.flat_map(|n| [0, 1, -1].map(|by| &n + &by.into()));
        let mut tried = BTreeSet::new();
        let all = self.near[variable].iter().cloned().chain(nudged);
        all.take(PATIENCE).filter(|n| tried.insert(n.clone())).collect()
    }

    /// Whether the state can be completed, with this value and then values for `rest`.
    fn assign(&mut self, variable: usize, value: Int, rest: &[usize]) -> bool {
        let Some(left) = self.patience.checked_sub(1) else { return false };
        (self.patience, self.state[variable]) = (left, Some(value));
        let found = self.conditions.iter().all(|it| self.may_hold(&it.formula))
            && rest.split_first().is_none_or(|(&next, rest)| {
                let attempt =
                    |this: &mut Self, value| stack::one_level(|| this.assign(next, value, rest));
                self.near[next].clone().is_some_and(|value| attempt(self, value))
                    || self.patience > 0
                        && self.candidates(next).into_iter().any(|value| attempt(self, value))
            });
        self.state[variable] = None;
        found
    }

    fn may_hold(&self, formula: &Formula) -> bool {
        let is_open =
            |leaf: &&Term| matches!(leaf, Term::Variable(index) if self.state[*index].is_none());
        match formula {
            Formula::All(parts) => parts.iter().all(|part| self.may_hold(part)),
            Formula::Any(parts) => parts.iter().any(|part| self.may_hold(part)),
            Formula::Comparison(_) => {
                holds(formula, &self.state) || leaves(formula).iter().any(is_open)
            }
        }
    }
}
