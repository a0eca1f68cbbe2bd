//! Intervals with unbounded ends.

use std::cmp::{max, min};
use std::fmt;

use super::ValueDomain;
use super::bound::Bound::{self, Finite, NegInf, PosInf};
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::{BinaryOp, BitOp, IntType};

/// The integers from a low end to a high end, ordered by inclusion.
///
/// Every operator but `%` gives the least interval that is sound, as long as its ends have at most
/// 4,096 bits. Larger ends are rounded outward.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Interval {
    // The empty interval is [+∞, −∞], which makes the order, join and meet need no special case.
    low: Bound,
    high: Bound,
}

impl Interval {
    /// The integers from `low` to `high`, where `None` is infinite. It is ⊥ if there are none.
    #[inline]
    pub fn new(low: Option<Int>, high: Option<Int>) -> Interval {
        Interval::between(low.map_or(NegInf, Finite), high.map_or(PosInf, Finite))
    }

    /// The low and the high end, where `None` is infinite; or nothing for ⊥.
    #[inline]
    pub fn ends(&self) -> Option<(Option<&Int>, Option<&Int>)> {
        (!self.is_bottom()).then(|| (self.low.finite(), self.high.finite()))
    }

    /// `self Δ newer`, the textbook narrowing: only an infinite end is improved.
    #[must_use]
    pub fn narrow(&self, newer: &Interval) -> Interval {
        if self.is_bottom() || newer.is_bottom() {
            return Interval::bottom();
        }
        let end = |old: &Bound, new: &Bound| {
            if old.finite().is_some() { old.clone() } else { new.clone() }
        };
        Interval::between(end(&self.low, &newer.low), end(&self.high, &newer.high))
    }

    #[inline]
    pub(super) fn between(low: Bound, high: Bound) -> Interval {
        if low <= high { Interval { low, high } } else { Interval::bottom() }
    }

    pub(super) fn as_constant(&self) -> Option<&Int> {
        self.low.finite().filter(|_| self.low == self.high)
    }

    fn neg(&self) -> Interval {
        Interval { low: self.high.neg(), high: self.low.neg() }
    }

    fn at_least(&self, low: Bound) -> Interval {
        self.meet(&Interval { low, high: PosInf })
    }

    fn at_most(&self, high: Bound) -> Interval {
        self.meet(&Interval { low: NegInf, high })
    }

    /// The hull of an operator that is monotone in each operand while the other is fixed.
    fn corners(&self, other: &Interval, op: fn(&Bound, &Bound) -> Bound) -> Interval {
        if self.is_bottom() || other.is_bottom() {
            return Interval::bottom();
        }
        let mut corners = [
            op(&self.low, &other.low),
            op(&self.low, &other.high),
            op(&self.high, &other.low),
            op(&self.high, &other.high),
        ];
        corners.sort();
        let [low, _, _, high] = corners;
        Interval { low, high }
    }

    fn div(&self, divisor: &Interval) -> Interval {
        let (negative, positive) = (divisor.at_most(Bound::of(-1)), divisor.at_least(Bound::of(1)));
        self.corners(&negative, Bound::div).join(&self.corners(&positive, Bound::div))
    }

    /// The sign of the divisor makes no difference, and that of the dividend carries over.
    fn rem(&self, divisor: &Interval) -> Interval {
        let magnitude = divisor.at_least(Bound::of(1)).join(&divisor.neg().at_least(Bound::of(1)));
        let of = |dividend: &Interval| dividend.at_least(Bound::ZERO).natural_rem(&magnitude);
        of(self).join(&of(&self.neg()).neg())
    }

    fn natural_rem(&self, divisor: &Interval) -> Interval {
        if self.is_bottom() || divisor.is_bottom() {
            return Interval::bottom();
        }
        if self.high < divisor.low {
            return self.clone();
        }
        if let (Finite(low), Finite(high), Some(n)) = (&self.low, &self.high, divisor.as_constant())
            && low.checked_div(n) == high.checked_div(n)
        {
            return Interval::new(low.checked_rem(n), high.checked_rem(n));
        }
        Interval {
            low: Bound::ZERO,
            high: min(self.high.clone(), divisor.high.add(&Bound::of(-1))),
        }
    }

    /// What conversion to a type adds to the members, if that is the same for all.
    pub(super) fn offset_into(&self, ty: IntType) -> Option<Int> {
        let (Some(low), Some(high)) = self.ends()? else { return None };
        Some(&ty.wrap(low) - low).filter(|offset| ty.contains(&(high + offset)))
    }

    fn shift(&self, op: BitOp, counts: &Interval) -> Interval {
        let counts = counts.at_least(Bound::ZERO).at_most(Bound::of(63));
        self.corners(
            &counts,
            match op {
                BitOp::Shl => |n, count| n.mul(&shifted(&Finite(Int::ONE), BitOp::Shl, count)),
                _ => |n, count| shifted(n, BitOp::Shr, count),
            },
        )
    }

    /// `&`, `|` or `^`, where the operands are no two constants.
    fn mix(&self, op: BitOp, other: &Interval) -> Interval {
        let naturals = Vec::from_iter([self, other].into_iter().filter(|it| it.low >= Bound::ZERO));
        let bits = [&self.low, &self.high, &other.low, &other.high]
            .into_iter()
            .try_fold(0, |most, end| Some(end.finite()?.bits().max(most)));
        let ones = bits.map_or(PosInf, |bits| Finite(&Int::power_of_two(bits) - &Int::ONE));
        let flips_all = other.as_constant().is_some_and(|n| {
            *n == Int::from(-1)
                || (n & &(n + &Int::ONE)).is_zero()
                    && self.leq(&Interval::new(Some(Int::ZERO), Some(n.clone())))
        });
        match (op, &naturals[..]) {
            (BitOp::Xor, _) if flips_all => Interval::binary(BinaryOp::Sub, other, self),
            (BitOp::And, [first, rest @ ..]) => Interval {
                low: Bound::ZERO,
                high: rest.iter().fold(&first.high, |high, it| min(high, &it.high)).clone(),
            },
            (BitOp::Or, [a, b]) => Interval { low: max(&a.low, &b.low).clone(), high: ones },
            (_, [_, _]) => Interval { low: Bound::ZERO, high: ones },
            _ => Interval { low: ones.neg().add(&Bound::of(-1)), high: ones },
        }
    }

    fn compare(&self, comparison: BinaryOp, other: &Interval) -> Interval {
        let can = |comparison| !self.refine(comparison, other).is_bottom();
        let can_fail = comparison.negated().is_some_and(can);
        Interval::new(Some((!can_fail).into()), Some(can(comparison).into()))
    }
}

fn shifted(n: &Bound, op: BitOp, count: &Bound) -> Bound {
    n.finite()
        .zip(count.finite())
        .and_then(|(n, count)| op.apply(n, count))
        .map_or(n.clone(), Finite)
}

impl JoinSemilattice for Interval {
    #[inline]
    fn bottom() -> Interval {
        Interval { low: PosInf, high: NegInf }
    }

    #[inline(always)]
    fn leq(&self, other: &Interval) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    fn join(&self, other: &Interval) -> Interval {
        Interval {
            low: min(&self.low, &other.low).clone(),
            high: max(&self.high, &other.high).clone(),
        }
    }

    #[inline]
    fn join_with(&mut self, other: &Interval) -> bool {
        let (lower, higher) = (other.low < self.low, other.high > self.high);
        if lower {
            self.low = other.low.clone();
        }
        if higher {
            self.high = other.high.clone();
        }
        lower || higher
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        matches!(self.low, PosInf)
    }
}

impl Lattice for Interval {
    #[inline]
    fn top() -> Interval {
        Interval { low: NegInf, high: PosInf }
    }

    fn meet(&self, other: &Interval) -> Interval {
        Interval::between(max(&self.low, &other.low).clone(), min(&self.high, &other.high).clone())
    }
}

impl ValueDomain for Interval {
    const EXACT_CONDITIONS: bool = true;

    #[inline]
    fn constant(n: &Int) -> Interval {
        Interval { low: Finite(n.clone()), high: Finite(n.clone()) }
    }

    #[inline(always)]
    fn contains(&self, n: &Int) -> bool {
        self.ends().is_some_and(|(low, high)| {
            low.is_none_or(|low| low <= n) && high.is_none_or(|high| n <= high)
        })
    }

    fn binary(op: BinaryOp, a: &Interval, b: &Interval) -> Interval {
        let sum = |b: &Interval| Interval { low: a.low.add(&b.low), high: a.high.add(&b.high) };
        let exact = match op {
            _ if a.is_bottom() || b.is_bottom() => Interval::bottom(),
            BinaryOp::Add => sum(b),
            BinaryOp::Sub => sum(&b.neg()),
            BinaryOp::Mul => a.corners(b, Bound::mul),
            BinaryOp::Div => a.div(b),
            BinaryOp::Rem => a.rem(b),
            comparison => a.compare(comparison, b),
        };
        if exact.is_bottom() {
            return exact;
        }
        Interval { low: exact.low.limited_below(), high: exact.high.limited_above() }
    }

    fn refine(&self, comparison: BinaryOp, other: &Interval) -> Interval {
        let (above, below) = (|n: &Bound| n.add(&Bound::of(1)), |n: &Bound| n.add(&Bound::of(-1)));
        match comparison {
            _ if other.is_bottom() => Interval::bottom(),
            BinaryOp::Lt => self.at_most(below(&other.high)),
            BinaryOp::Le => self.at_most(other.high.clone()),
            BinaryOp::Gt => self.at_least(above(&other.low)),
            BinaryOp::Ge => self.at_least(other.low.clone()),
            BinaryOp::Eq => self.meet(other),
            BinaryOp::Ne => {
                self.refine(BinaryOp::Lt, other).join(&self.refine(BinaryOp::Gt, other))
            }
            _ => self.clone(),
        }
    }

    #[inline]
    fn widen(&self, newer: &Interval, thresholds: &[Int]) -> Interval {
        if self.is_bottom() {
            return newer.clone();
        }
        let mut widened = self.clone();
        if newer.low < self.low {
            widened.low = newer.low.threshold_below(thresholds);
        }
        if newer.high > self.high {
            widened.high = newer.high.threshold_above(thresholds);
        }
        widened
    }

    fn wrap(&self, ty: IntType) -> Interval {
        match self.offset_into(ty) {
            Some(offset) => Interval::binary(BinaryOp::Add, self, &Interval::constant(&offset)),
            None if self.is_bottom() => Interval::bottom(),
            None => Interval::new(Some(ty.least()), Some(ty.greatest())),
        }
    }

    fn bitwise(op: BitOp, a: &Interval, b: &Interval) -> Interval {
        match a.as_constant().zip(b.as_constant()) {
            _ if a.is_bottom() || b.is_bottom() => Interval::bottom(),
            Some((a, b)) => {
                op.apply(a, b).map_or_else(Interval::bottom, |n| Interval::constant(&n))
            }
            None if op.is_shift() => a.shift(op, b),
            None => a.mix(op, b),
        }
    }

    fn round(&self, thresholds: &[Int]) -> Interval {
        if self.is_bottom() {
            return Interval::bottom();
        }
        Interval {
            low: self.low.threshold_below(thresholds),
            high: self.high.threshold_above(thresholds),
        }
    }

    fn condition(&self, x: &str) -> Option<String> {
        Some(match self.ends() {
            None => "false".into(),
            Some((Some(low), Some(high))) if low == high => format!("{x} == {low}"),
            Some((Some(low), Some(high))) => format!("{x} >= {low} && {x} <= {high}"),
            Some((Some(low), None)) => format!("{x} >= {low}"),
            Some((None, Some(high))) => format!("{x} <= {high}"),
            Some((None, None)) => return None,
        })
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom() {
            f.write_str("⊥")
        } else {
            write!(f, "[{:?}, {:?}]", self.low, self.high)
        }
    }
}
