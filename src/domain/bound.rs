//! The integers with −∞ and +∞, as the ends of intervals.

use std::cmp::Ordering;
use std::fmt;

use crate::int::Int;

/// Past this size a computed bound is rounded outward, so that repeated squaring stays cheap.
pub const MAX_BOUND_BITS: u64 = 4096;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Bound {
    NegInf,
    Finite(Int),
    PosInf,
}

use Bound::{Finite, NegInf, PosInf};

impl Bound {
    pub const ZERO: Bound = Finite(Int::ZERO);

    #[inline]
    pub fn of(n: i64) -> Bound {
        Finite(n.into())
    }

    #[inline]
    pub fn finite(&self) -> Option<&Int> {
        if let Finite(n) = self { Some(n) } else { None }
    }

    pub fn neg(&self) -> Bound {
        match self {
            NegInf => PosInf,
            Finite(n) => Finite(-n),
            PosInf => NegInf,
        }
    }

    /// The operands are two low ends or two high ends, so they are never opposite infinities.
    #[inline]
    pub fn add(&self, other: &Bound) -> Bound {
        match (self, other) {
            (Finite(a), Finite(b)) => Finite(a + b),
            (Finite(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    /// An infinity stands for large integers, so 0 times it is 0.
    pub fn mul(&self, other: &Bound) -> Bound {
        match (self, other) {
            (Finite(a), Finite(b)) => Finite(a * b),
            _ => self.infinite_product(other),
        }
    }

    /// The divisor is not 0. An infinite one outgrows any dividend, and gives 0.
    pub fn div(&self, divisor: &Bound) -> Bound {
        match (self, divisor) {
            (Finite(a), Finite(b)) => Finite(a.checked_div(b).expect("the divisor is not 0")),
            (_, Finite(_)) => self.infinite_product(divisor),
            _ => Bound::ZERO,
        }
    }

    fn infinite_product(&self, other: &Bound) -> Bound {
        match (self.cmp(&Bound::ZERO), other.cmp(&Bound::ZERO)) {
            (Ordering::Equal, _) | (_, Ordering::Equal) => Bound::ZERO,
            (a, b) if a == b => PosInf,
            _ => NegInf,
        }
    }

    /// The least high end at or above this one that is within the size limit.
    pub fn limited_above(self) -> Bound {
        match &self {
            Finite(n) if n.bits() <= MAX_BOUND_BITS => self,
            Finite(n) if n.sign().is_lt() => Finite(-&Int::power_of_two(MAX_BOUND_BITS)),
            _ => PosInf,
        }
    }

    pub fn limited_below(self) -> Bound {
        match &self {
            Finite(n) if n.bits() <= MAX_BOUND_BITS => self,
            _ => self.neg().limited_above().neg(),
        }
    }

    /// The least threshold at or above this high end, or +∞.
    pub fn threshold_above(&self, thresholds: &[Int]) -> Bound {
        let index = self.finite().map(|n| thresholds.partition_point(|threshold| threshold < n));
        index.and_then(|index| thresholds.get(index)).cloned().map_or(PosInf, Finite)
    }

    /// The greatest threshold at or below this low end, or −∞.
    pub fn threshold_below(&self, thresholds: &[Int]) -> Bound {
        let count = self.finite().map(|n| thresholds.partition_point(|threshold| threshold <= n));
        count.and_then(|count| thresholds[..count].last()).cloned().map_or(NegInf, Finite)
    }
}

/// Not derived, so that it is inlined: intervals do little else.
impl Ord for Bound {
    #[inline(always)]
    fn cmp(&self, other: &Bound) -> Ordering {
        let rank = |it: &Bound| i8::from(matches!(it, PosInf)) - i8::from(matches!(it, NegInf));
        match (self, other) {
            (Finite(a), Finite(b)) => a.cmp(b),
            _ => rank(self).cmp(&rank(other)),
        }
    }
}

impl PartialOrd for Bound {
    #[inline(always)]
    fn partial_cmp(&self, other: &Bound) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    /// A check asks this of each value that a run computes.
    #[inline(always)]
    fn le(&self, other: &Bound) -> bool {
        match (self, other) {
            (Finite(a), Finite(b)) => a <= b,
            _ => matches!(self, NegInf) || matches!(other, PosInf),
        }
    }
}

impl fmt::Debug for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NegInf => f.write_str("-∞"),
            Finite(n) => write!(f, "{n}"),
            PosInf => f.write_str("+∞"),
        }
    }
}
