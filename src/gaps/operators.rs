//! The experiments on one assignment that loses precision by itself.

use std::collections::BTreeSet;

use super::Cause;
use super::profile::{Profile, keep};
use crate::analysis::values::Invariant;
use crate::concrete::{apply, apply_unary};
use crate::int::Int;
use crate::ir::{Expr, ExprId, Program};

type Numbers = BTreeSet<Int>;

/// Why `value` comes out above `best` from the state `before`, and its outermost operator. There is no
/// answer unless it is made of operators, variables, literals and inputs.
pub fn cause(
    program: &Program,
    profile: &Profile,
    before: &Invariant,
    value: ExprId,
    best: &Invariant,
) -> Option<(Cause, String)> {
    let operator = match program.exprs[value] {
        Expr::Unary(op, _) => op.to_string(),
        Expr::Binary(op, ..) => op.to_string(),
        _ => return None,
    };
    let closes = |through_domain| {
        let results = Evaluation { program, profile, before, through_domain }.numbers(value)?;
        Some(before.of_integers(results.iter()).is_below(best))
    };
    let cause = match () {
        () if closes(true)? => Cause::ImpreciseOperator,
        () if closes(false)? => Cause::IncompleteOperator,
        // On the real states, where the operands are as they really are together, nothing is lost.
        () => Cause::LostRelation,
    };
    Some((cause, operator))
}

/// Applies the real operators to all combinations of their operands' values.
struct Evaluation<'a> {
    program: &'a Program,
    profile: &'a Profile,
    before: &'a Invariant,
    /// Whether each operand also takes the other values in γ of its α. That makes each operator the best
    /// that the domain could have, as far as a window of γ shows.
    through_domain: bool,
}

impl Evaluation<'_> {
    fn numbers(&self, id: ExprId) -> Option<Numbers> {
        let mut results = Numbers::new();
        match &self.program.exprs[id] {
            Expr::Int(_) | Expr::Var(_) | Expr::Input => {
                return self.profile.integers.get(&id).cloned();
            }
            Expr::Unary(op, a) => {
                self.operand(*a)?.iter().for_each(|a| keep(&mut results, apply_unary(*op, a)))
            }
            Expr::Binary(op, a, b) => {
                let (left, right) = (self.operand(*a)?, self.operand(*b)?);
                let all = left.iter().flat_map(|a| right.iter().filter_map(|b| apply(*op, a, b)));
                all.filter(|n| n.bits() < 1 << 14).for_each(|n| keep(&mut results, n));
            }
            _ => return None,
        }
        Some(results)
    }

    fn operand(&self, id: ExprId) -> Option<Numbers> {
        let mut numbers = self.numbers(id)?;
        if self.through_domain {
            let element = match self.program.exprs[id] {
                Expr::Var(var) => self.before.project(&[var]),
                _ => self.before.of_integers(numbers.iter()),
            };
            let far = [7, 80].map(Int::power_of_two).into_iter().flat_map(|n| [-&n, n]);
            let near = numbers.iter().flat_map(|n| [n - &Int::ONE, n + &Int::ONE]);
            let window: Vec<_> = (-6..=6).map(Int::from).chain(far).chain(near).collect();
            numbers.extend(window.into_iter().filter(|n| element.admits(&[Some(n.clone())])));
        }
        Some(numbers)
    }
}
