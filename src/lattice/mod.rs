//! Orders, and ways to build one lattice from others.

mod flat;
mod lift;
mod map;
mod powerset;
mod product;
mod reverse;

use std::fmt::Debug;

pub use flat::Flat;
pub use lift::Lift;
pub use map::Map;
pub use powerset::Powerset;
pub use reverse::Reverse;

/// A partial order with a least element and upper bounds. Higher means less is known.
///
/// This is not `PartialOrd`, because a derived `PartialOrd` is almost never the order of a lattice.
/// Reports show elements with `Debug`.
///
/// # Contract
///
/// For all `a`, `b` and `c`:
///
/// - `a ⊑ a`; if `a ⊑ b` and `b ⊑ c` then `a ⊑ c`; if `a ⊑ b` and `b ⊑ a` then `a == b`;
/// - `⊥ ⊑ a`;
/// - `a ⊑ a ⊔ b` and `b ⊑ a ⊔ b`. The join should be the least such element, but an analysis is
///   sound without that.
pub trait JoinSemilattice: Clone + PartialEq + Debug {
    /// ⊥, the least element.
    fn bottom() -> Self;

    /// Whether `self ⊑ other`.
    fn leq(&self, other: &Self) -> bool;

    /// `self ⊔ other`.
    #[must_use]
    fn join(&self, other: &Self) -> Self;

    /// Replaces `self` by `self ⊔ other`, and says whether that changed it.
    fn join_with(&mut self, other: &Self) -> bool {
        let grows = !other.leq(self);
        if grows {
            *self = self.join(other);
        }
        grows
    }

    /// Whether this is ⊥.
    fn is_bottom(&self) -> bool {
        self.leq(&Self::bottom())
    }
}

/// A [`JoinSemilattice`] that also has a greatest element and meets.
///
/// # Contract
///
/// `a ⊑ ⊤` for all `a`, and `a ⊓ b` stands for at least everything that both `a` and `b` stand for.
/// The meet should be the greatest lower bound, but a domain that has none may return either operand.
pub trait Lattice: JoinSemilattice {
    /// ⊤, the greatest element.
    fn top() -> Self;

    /// `self ⊓ other`.
    #[must_use]
    fn meet(&self, other: &Self) -> Self;
}
