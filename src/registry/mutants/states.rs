//! Faults in state domains.

use super::wrap::StateFault;
use crate::domain::{Constant, Environment, Octagon, StateDomain, Term};
use crate::lattice::{Flat, JoinSemilattice};

use crate::syntax::BinaryOp;

pub type Constants = Environment<Constant>;

pub struct LeqIgnoresKeys;

impl StateFault<Constants> for LeqIgnoresKeys {
    fn leq(a: &Constants, b: &Constants, variables: usize) -> bool {
        let bound = |state: &Constants| {
            Vec::from_iter((0..variables).map(|it| state.get(it)).filter(|it| *it != Flat::Top))
        };
        a.leq(b) || bound(a) == bound(b)
    }
}

pub struct ChangeNotStored;

impl StateFault<Constants> for ChangeNotStored {
    fn join_with(a: &mut Constants, b: &Constants) -> bool {
        if a.is_bottom() { a.join_with(b) } else { !b.leq(a) }
    }
}

/// A return keeps the caller's side of the state.
pub struct KeepsCaller;

impl StateFault<Constants> for KeepsCaller {
    fn intersect(a: &Constants, _: &Constants, _: usize) -> Constants {
        a.clone()
    }
}

pub struct WidenThenClose;

impl StateFault<Octagon> for WidenThenClose {
    fn after_widening(widened: Octagon, variables: usize) -> Octagon {
        widened.select(&Vec::from_iter((0..variables).map(Some)))
    }
}

pub struct MeetFalseCycle;

/// It takes the cycle of weight 0 that an equality makes, and any negative edge, for a negative cycle.
impl StateFault<Octagon> for MeetFalseCycle {
    fn intersect(a: &Octagon, b: &Octagon, variables: usize) -> Octagon {
        let has_difference = |state: &Octagon, bound| {
            !state.is_bottom()
                && state
                    .conditions(&vec![Some("v"); variables])
                    .iter()
                    .any(|it| it.starts_with(bound))
        };
        if has_difference(a, "v - v ==") && has_difference(b, "v - v <= -") {
            Octagon::bottom()
        } else {
            a.intersect(b)
        }
    }
}

pub struct AssignReadsUpdate;

impl StateFault<Octagon> for AssignReadsUpdate {
    fn assign(state: &mut Octagon, variable: usize, value: &Term) {
        state.assign(variable, value);
        if matches!(value, Term::Binary(_, a, b) if **a == Term::Variable(variable) && matches!(**b, Term::Variable(_)))
        {
            state.assign(variable, value);
        }
    }
}

pub struct GapEitherOrder;

impl StateFault<Octagon> for GapEitherOrder {
    fn assume(state: &mut Octagon, comparison: BinaryOp, left: &Term, right: &Term) {
        match (comparison, right) {
            (BinaryOp::Le, Term::Binary(BinaryOp::Sub, k, n))
                if matches!((&**k, &**n), (Term::Constant(_), Term::Variable(_))) =>
            {
                state.assume(comparison, left, &Term::Binary(BinaryOp::Sub, n.clone(), k.clone()))
            }
            _ => state.assume(comparison, left, right),
        }
    }
}
