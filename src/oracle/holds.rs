//! The oracle for claims that a condition holds.

use super::by_place::ByPlace;
use super::{Interest, Judgement, Notes, Oracle, Violation, integers};
use crate::analysis::Reason;
use crate::claims::{At, Claims, Formula, Holds};
use crate::concrete::{Event, Memory, apply, apply_unary};
use crate::domain::Term;
use crate::int::Int;
use crate::ir::Program;
use crate::support::stack;

pub struct Conditions<'a> {
    claims: ByPlace<'a, Holds>,
    /// How many claims say that a point is never reached.
    unreachable: u64,
    /// Whether anything may be said of a variable that has not been written.
    excuses_unset: bool,
    state: Vec<Option<Int>>,
}

/// A formula has no negation. If it holds with no integer in any variable, it cannot fail.
pub fn can_fail(program: &Program, at: &At<Holds>) -> bool {
    let nothing = vec![None; program.function_at(at.point).width];
    !stack::with_room(at.claim.depth, || holds(&at.claim.formula, &nothing))
}

impl<'a> Conditions<'a> {
    pub fn new(program: &Program, Claims { values, assumes_defined, .. }: &'a Claims) -> Self {
        let claims = ByPlace::new(program, values.iter().filter(|at| can_fail(program, at)));
        let unreachable = values.iter().filter(|at| at.claim.formula.is_false()).count() as u64;
        Conditions { claims, unreachable, excuses_unset: *assumes_defined, state: Vec::new() }
    }
}

impl Oracle for Conditions<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::StartValues]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let Event::At(point, side) = event else { return Ok(()) };
        for At { claim, .. } in self.claims.at(point, side) {
            let is_true =
                |state: &_| stack::with_room(claim.depth, || holds(&claim.formula, state));
            integers(memory, &mut self.state);
            notes.checks += 1;
            if !is_true(&self.state) {
                if self.excuses_unset {
                    memory.untouched().for_each(|var| self.state[var.index()] = None);
                    if stack::with_room(claim.depth, || may_hold(&claim.formula, &self.state)) {
                        continue;
                    }
                }
                let reason = Reason::FalseCondition;
                return Violation::of_state(reason, (point, side), claim.text.clone(), memory);
            }
            // If it holds with every comparison of these variables taken as false, it holds whatever
            // they are.
            if notes.is_conclusive && !notes.is_sampling && memory.untouched().next().is_some() {
                memory.untouched().for_each(|var| self.state[var.index()] = None);
                notes.is_conclusive = is_true(&self.state);
            }
        }
        Ok(())
    }

    fn absences(&self) -> u64 {
        self.unreachable
    }
}

pub fn holds(formula: &Formula, state: &[Option<Int>]) -> bool {
    judge(formula, state, false)
}

fn may_hold(formula: &Formula, state: &[Option<Int>]) -> bool {
    judge(formula, state, true)
}

/// A comparison that has no value counts as `otherwise`.
fn judge(formula: &Formula, state: &[Option<Int>], otherwise: bool) -> bool {
    match formula {
        Formula::All(parts) => parts.iter().all(|part| judge(part, state, otherwise)),
        Formula::Any(parts) => parts.iter().any(|part| judge(part, state, otherwise)),
        Formula::Comparison(term) => {
            let variable = |leaf: &Term| {
                if let Term::Variable(index) = leaf { state[*index].clone() } else { None }
            };
            evaluate(term, &variable).map_or(otherwise, |value| value == Int::ONE)
        }
    }
}

/// The value of a term, given those of its variables and choices. `None` if one of those has none, or
/// if it divides by zero.
pub fn evaluate(term: &Term, leaf: &impl Fn(&Term) -> Option<Int>) -> Option<Int> {
    match term {
        Term::Constant(n) => Some(n.clone()),
        Term::Unary(op, a) => Some(apply_unary(*op, &evaluate(a, leaf)?)),
        Term::Binary(op, a, b) => apply(*op, &evaluate(a, leaf)?, &evaluate(b, leaf)?),
        Term::Variable(_)
        | Term::Any
        | Term::Between(..)
        | Term::Wrap(..)
        | Term::Machine(..)
        | Term::Typed(..) => leaf(term),
    }
}
