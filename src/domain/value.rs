//! The trait for abstractions of one integer.

use crate::int::Int;
use crate::lattice::Lattice;
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp, UnaryOp};

/// An abstraction of one unbounded integer: each element `a` stands for a set γ(a).
///
/// Three methods are enough to analyse whole programs with [`Analysis::values`]. The rest add
/// precision, except that a domain with infinite ascending chains must also supply [`widen`].
///
/// # Contract
///
/// γ(⊤) is every integer, and γ(⊥) is empty. If `a ⊑ b` then γ(a) ⊆ γ(b). Each method states what it
/// must cover. Unless [`MONOTONE`] is false, larger operands never give a smaller result.
///
/// [`Analysis::values`]: crate::Analysis::values
/// [`widen`]: Self::widen
/// [`MONOTONE`]: Self::MONOTONE
pub trait ValueDomain: Lattice + 'static {
    /// Set this to false if the operators are not monotone by design. The analysis's answer is then
    /// not required to be a post-fixpoint.
    const MONOTONE: bool = true;

    /// Set this if a [`condition`](Self::condition) holds for nothing outside γ. A solver sees only the
    /// conditions, so without this it can refute an answer, but not prove one.
    const EXACT_CONDITIONS: bool = false;

    /// α({n}): the least element that stands for `n`. A larger one only loses precision.
    fn constant(n: &Int) -> Self;

    /// Whether `n` is in γ(self).
    ///
    /// Write this from what the element means. If it goes through [`constant`](Self::constant) and
    /// the order, a fault in those hides itself.
    fn contains(&self, n: &Int) -> bool;

    /// Covers `x op y` for all `x` in γ(a) and `y` in γ(b). A division by zero has no result.
    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self;

    /// Covers `op x` for all `x` in γ(a).
    fn unary(op: UnaryOp, a: &Self) -> Self {
        let zero = Self::constant(&Int::ZERO);
        match op {
            UnaryOp::Neg => Self::binary(BinaryOp::Sub, &zero, a),
            UnaryOp::Not => Self::binary(BinaryOp::Eq, a, &zero),
        }
    }

    /// Covers each `x` in γ(self) for which `x comparison y` holds for some `y` in γ(other).
    #[must_use]
    fn refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        match comparison {
            _ if !Self::binary(comparison, self, other).contains(&Int::ONE) => Self::bottom(),
            BinaryOp::Eq => self.meet(other),
            _ => self.clone(),
        }
    }

    /// Covers the integers from `low` to `high`, such as all of a type.
    fn between(low: &Int, high: &Int) -> Self {
        clip(&Self::top(), low.clone()..=high.clone())
    }

    /// Covers each `x` in γ(self), converted to a type. The default is `self` if that surely fits, and else all
    /// of the type.
    #[must_use]
    fn wrap(&self, ty: IntType) -> Self {
        let is_never =
            |comparison, limit| self.refine(comparison, &Self::constant(&limit)).is_bottom();
        if is_never(BinaryOp::Lt, ty.least()) && is_never(BinaryOp::Gt, ty.greatest()) {
            self.clone()
        } else {
            Self::between(&ty.least(), &ty.greatest())
        }
    }

    /// Covers `x op y` on unbounded integers, for all `x` in γ(a) and `y` in γ(b). The default knows only
    /// that a mask bounds its result.
    fn bitwise(op: BitOp, a: &Self, b: &Self) -> Self {
        let zero = Self::constant(&Int::ZERO);
        let masks = [a, b]
            .into_iter()
            .filter(|it| op == BitOp::And && it.refine(BinaryOp::Lt, &zero).is_bottom());
        masks.fold(Self::top(), |result, mask| {
            result.refine(BinaryOp::Ge, &zero).refine(BinaryOp::Le, mask)
        })
    }

    /// Covers an operator of C, for those operands that are of the type and have a result. A shift's count may be of
    /// any type. The default is made of the methods above.
    fn machine(op: MachineOp, ty: IntType, a: &Self, b: &Self) -> Self {
        let exact = match op {
            MachineOp::Binary(op) if op.is_comparison() => return Self::binary(op, a, b),
            MachineOp::Binary(op) => Self::binary(op, a, b),
            MachineOp::Bit(op) if op.is_shift() => {
                Self::bitwise(op, a, &clip(b, Int::ZERO..=i64::from(ty.bits() - 1).into()))
            }
            MachineOp::Bit(op) => Self::bitwise(op, a, b),
        };
        if ty.is_signed() { clip(&exact, ty.range()) } else { exact.wrap(ty) }
    }

    /// As [`refine`](Self::refine), where both sides are of one type.
    #[must_use]
    fn refine_in(&self, _ty: IntType, comparison: BinaryOp, other: &Self) -> Self {
        self.refine(comparison, other)
    }

    /// `self Δ newer`, the narrowing: what a descending pass puts in place of `self` where it was widened. It must
    /// cover all that both do. The default is `newer`, since the option `narrow` bounds the passes.
    #[must_use]
    fn narrow(&self, newer: &Self) -> Self {
        newer.clone()
    }

    /// `self ∇ newer`: an upper bound of both, such that every chain `x, x ∇ y₁, (x ∇ y₁) ∇ y₂, …`
    /// ends. `thresholds` are ascending, and are good places for a growing bound to stop.
    #[must_use]
    fn widen(&self, newer: &Self, _thresholds: &[Int]) -> Self {
        self.join(newer)
    }

    /// ω, for `widen=simple`: an element above `self` that is made of `thresholds` alone.
    #[must_use]
    fn round(&self, _thresholds: &[Int]) -> Self {
        self.clone()
    }

    /// A condition in the language of claims that holds when `variable` is in γ(self), such as
    /// `x >= 0 && x <= 9`. `None` claims nothing.
    fn condition(&self, _variable: &str) -> Option<String> {
        None
    }
}

/// Covers the members that lie in a range.
fn clip<V: ValueDomain>(value: &V, range: std::ops::RangeInclusive<Int>) -> V {
    value
        .refine(BinaryOp::Ge, &V::constant(range.start()))
        .refine(BinaryOp::Le, &V::constant(range.end()))
}
