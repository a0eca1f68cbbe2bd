//! A lattice with a new least element.

use std::fmt::{self, Debug};

use super::{JoinSemilattice, Lattice};

/// `L` above a new ⊥, which tells "never reached" from "reached, with the least fact".
///
/// ```
/// use absound::lattice::{JoinSemilattice, Lift, Powerset};
///
/// let reached = Lift::Up(Powerset::<i32>::bottom());
/// assert!(Lift::Bottom.leq(&reached) && !reached.is_bottom());
/// assert_eq!(format!("{reached:?}"), "lift(∅)");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lift<L> {
    /// Below every element of `L`.
    Bottom,
    /// An element of `L`.
    Up(L),
}

impl<L: JoinSemilattice> JoinSemilattice for Lift<L> {
    fn bottom() -> Self {
        Lift::Bottom
    }

    fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (Lift::Up(a), Lift::Up(b)) => a.leq(b),
            (a, _) => matches!(a, Lift::Bottom),
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Lift::Up(a), Lift::Up(b)) => Lift::Up(a.join(b)),
            (Lift::Bottom, only) | (only, Lift::Bottom) => only.clone(),
        }
    }
}

impl<L: Lattice> Lattice for Lift<L> {
    fn top() -> Self {
        Lift::Up(L::top())
    }

    fn meet(&self, other: &Self) -> Self {
        match (self, other) {
            (Lift::Up(a), Lift::Up(b)) => Lift::Up(a.meet(b)),
            _ => Lift::Bottom,
        }
    }
}

impl<L: Debug> Debug for Lift<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Lift::Bottom => f.write_str("⊥"),
            Lift::Up(element) => write!(f, "lift({element:?})"),
        }
    }
}
