//! When it is fair to ask that α of a state is below a fact that contains it.
//!
//! That follows only if α gives the least element that contains the state. But a domain may lose precision on any
//! value, as one with 64-bit bounds does on 2⁶³. Its α is then larger than need be, and its order is right to say no.

use super::state::{Integers, State};
use crate::domain::Term;
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::syntax::BinaryOp;

/// Whether `alpha`, made from a state that `fact` contains, is shown to stand for more than it need.
pub fn is_lossy(alpha: &State, state: &Integers, fact: &State) -> bool {
    alpha.contains(state) && (has_smaller(alpha, state, fact) || has_stranger(alpha, state, fact))
}

fn known(state: &Integers) -> impl Iterator<Item = (usize, &Int)> {
    state.iter().enumerate().filter_map(|(variable, n)| Some((variable, n.as_ref()?)))
}

/// Whether the domain itself can make an element that is strictly below α, and still contains the state.
fn has_smaller(alpha: &State, state: &Integers, fact: &State) -> bool {
    let mut smaller = fact.intersect(alpha);
    for (variable, n) in known(state) {
        smaller.assume(BinaryOp::Eq, &Term::Variable(variable), &Term::Constant(n.clone()));
    }
    smaller.contains(state) && smaller != *alpha && smaller.leq(alpha) && !alpha.leq(&smaller)
}

/// Whether α stands for a state that the fact does not. Both γ and the order must say that it does, so that a γ
/// which is too generous excuses nothing.
fn has_stranger(alpha: &State, state: &Integers, fact: &State) -> bool {
    known(state).any(|(variable, n)| {
        let far = Int::power_of_two(n.bits() + 130);
        let others = [n - &Int::ONE, n + &Int::ONE, Int::ZERO, -n, -&far, far];
        others.into_iter().any(|other| {
            let mut stranger = state.to_vec();
            stranger[variable] = Some(other);
            !fact.contains(&stranger) && alpha.contains(&stranger) && alpha.is_above(&stranger)
        })
    })
}
