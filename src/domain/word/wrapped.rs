//! Wrapped intervals: Navas, Schachte, Søndergaard and Stuckey, APLAS 2012.

use std::fmt;

use super::domain::WordDomain;
use super::operator::{WordOp, ones, signed};
use crate::domain::interval::Interval;
use crate::domain::value::ValueDomain;
use crate::int::Int;
use crate::syntax::{BinaryOp, BitOp, IntType};

/// An arc of the circle of words, from its first word upward to its last, as in LLVM's `ConstantRange`.
///
/// It is no lattice: two arcs can be joined either way round, and the shorter way is taken.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WrappedInterval(Option<Arc>);

/// The whole circle starts at 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Arc {
    first: u64,
    last: u64,
}

impl Arc {
    /// `steps` is one less than the number of words.
    fn new(bits: u32, first: u64, steps: u128) -> Arc {
        match u64::try_from(steps).ok().filter(|&steps| steps < ones(bits)) {
            Some(steps) => {
                Arc { first: first & ones(bits), last: first.wrapping_add(steps) & ones(bits) }
            }
            None => Arc { first: 0, last: ones(bits) },
        }
    }

    fn steps_to(self, bits: u32, word: u64) -> u128 {
        (word.wrapping_sub(self.first) & ones(bits)).into()
    }

    fn steps(self, bits: u32) -> u128 {
        self.steps_to(bits, self.last)
    }

    /// The shortest arc from this one's first word that covers both.
    fn reaching(self, bits: u32, other: Arc) -> Arc {
        Arc::new(
            bits,
            self.first,
            self.steps(bits).max(self.steps_to(bits, other.first) + other.steps(bits)),
        )
    }

    /// Its words as integers. That is two intervals if it crosses the pole where the type wraps.
    fn pieces(self, ty: IntType) -> Vec<Interval> {
        let whole = self.steps(ty.bits()) == ones(ty.bits()).into();
        let [first, last] = [self.first, self.last].map(|it| ty.wrap(&Int::from_u64(it)));
        match () {
            () if whole => vec![span(ty.least(), ty.greatest())],
            () if first <= last => vec![span(first, last)],
            () => vec![span(first, ty.greatest()), span(ty.least(), last)],
        }
    }
}

fn span(low: Int, high: Int) -> Interval {
    Interval::new(Some(low), Some(high))
}

impl WrappedInterval {
    /// The words from `first` upward to `last`, going on at 0 after the greatest.
    pub fn new(bits: u32, first: u64, last: u64) -> WrappedInterval {
        WrappedInterval(Some(Arc::new(bits, first, (last.wrapping_sub(first) & ones(bits)).into())))
    }

    /// The first and the last word; or nothing for ⊥.
    pub fn ends(&self) -> Option<(u64, u64)> {
        self.0.map(|it| (it.first, it.last))
    }

    /// Covers the words that the integers of some intervals wrap to.
    fn round(bits: u32, intervals: impl Iterator<Item = Interval>) -> WrappedInterval {
        let arc = |interval: Interval| {
            WrappedInterval(interval.ends().map(|(low, high)| match low.zip(high) {
                Some((low, high)) => Arc::new(
                    bits,
                    low.low_word(),
                    (high - low).to_u64().map_or(u128::MAX, u128::from),
                ),
                None => Arc::new(bits, 0, u128::MAX),
            }))
        };
        intervals.map(arc).fold(WrappedInterval(None), |all, it| all.join(bits, &it))
    }

    /// An operator of intervals, on each piece of one arc with each of another.
    fn piecewise(
        &self,
        other: &Self,
        ty: IntType,
        op: impl Fn(&Interval, &Interval) -> Interval,
    ) -> WrappedInterval {
        let [left, right] =
            [self, other].map(|it| it.0.map(|arc| arc.pieces(ty)).unwrap_or_default());
        Self::round(ty.bits(), left.iter().flat_map(|a| right.iter().map(|b| op(a, b))))
    }
}

fn on_integers(op: WordOp) -> Result<BinaryOp, BitOp> {
    use WordOp::*;
    Ok(match op {
        Add => BinaryOp::Add,
        Sub => BinaryOp::Sub,
        Mul => BinaryOp::Mul,
        UDiv | SDiv => BinaryOp::Div,
        URem | SRem => BinaryOp::Rem,
        Eq => BinaryOp::Eq,
        Ne => BinaryOp::Ne,
        ULt | SLt => BinaryOp::Lt,
        ULe | SLe => BinaryOp::Le,
        And => Err(BitOp::And)?,
        Or => Err(BitOp::Or)?,
        Xor => Err(BitOp::Xor)?,
        Shl => Err(BitOp::Shl)?,
        _ => Err(BitOp::Shr)?,
    })
}

impl WordDomain for WrappedInterval {
    const IS_LATTICE: bool = false;

    fn bottom(_: u32) -> Self {
        WrappedInterval(None)
    }

    fn top(bits: u32) -> Self {
        WrappedInterval::new(bits, 0, ones(bits))
    }

    fn constant(bits: u32, word: u64) -> Self {
        WrappedInterval::new(bits, word, word)
    }

    fn contains(&self, _: u32, word: u64) -> bool {
        self.0.is_some_and(|Arc { first, last }| {
            if first <= last {
                first <= word && word <= last
            } else {
                first <= word || word <= last
            }
        })
    }

    fn leq(&self, bits: u32, other: &Self) -> bool {
        self.0.is_none_or(|a| other.0.is_some_and(|b| b.reaching(bits, a) == b))
    }

    fn join(&self, bits: u32, other: &Self) -> Self {
        let shorter = |a: Arc, b: Arc| {
            std::cmp::min_by_key(a.reaching(bits, b), b.reaching(bits, a), |it| {
                (it.steps(bits), it.first)
            })
        };
        WrappedInterval(self.0.into_iter().chain(other.0).reduce(shorter))
    }

    fn meet(&self, bits: u32, other: &Self) -> Self {
        let common = self.piecewise(other, IntType::unsigned(bits), crate::lattice::Lattice::meet);
        [common, *self, *other]
            .into_iter()
            .min_by_key(|it| it.0.map(|arc| arc.steps(bits)))
            .unwrap_or(common)
    }

    fn apply(op: WordOp, bits: u32, left: &Self, right: &Self) -> Self {
        let Some((a, b)) = left.0.zip(right.0) else { return WrappedInterval(None) };
        let (steps, ty) = (a.steps(bits) + b.steps(bits), IntType::new(bits, op.is_signed()));
        let apply = |a: &Interval, b: &Interval| {
            on_integers(op)
                .map_or_else(|op| Interval::bitwise(op, a, b), |op| Interval::binary(op, a, b))
        };
        match op {
            WordOp::Add => {
                WrappedInterval(Some(Arc::new(bits, a.first.wrapping_add(b.first), steps)))
            }
            WordOp::Sub => {
                WrappedInterval(Some(Arc::new(bits, a.first.wrapping_sub(b.last), steps)))
            }
            WordOp::Truncate(to) => WrappedInterval(Some(Arc::new(to, a.first, a.steps(bits)))),
            WordOp::ZeroExtend(to) | WordOp::SignExtend(to) => {
                Self::round(to, a.pieces(ty).into_iter())
            }
            // A product is the same whichever way its factors are read.
            WordOp::Mul => left
                .piecewise(right, ty, apply)
                .meet(bits, &left.piecewise(right, IntType::signed(bits), apply)),
            WordOp::Shl | WordOp::LShr | WordOp::AShr => {
                let counts = right.meet(bits, &WrappedInterval::new(bits, 0, (bits - 1).into()));
                left.piecewise(&counts, ty, apply)
            }
            _ => left.piecewise(right, ty, apply),
        }
    }

    fn assume(comparison: WordOp, bits: u32, a: &Self, b: &Self) -> (Self, Self) {
        let (ty, op) = (IntType::new(bits, comparison.is_signed()), on_integers(comparison).ok());
        let refine = |a: &Self, op: Option<BinaryOp>, b| {
            op.map_or(*a, |op| a.piecewise(b, ty, |a, b| a.refine(op, b)).meet(bits, a))
        };
        (refine(a, op, b), refine(b, op.and_then(BinaryOp::swapped), a))
    }

    /// Each step makes the arc at least 256 times as long, at the end that has moved.
    fn widen(&self, bits: u32, newer: &Self) -> Self {
        let joined = self.join(bits, newer);
        let Some((old, new)) = self.0.zip(joined.0).filter(|_| joined != *self) else {
            return joined;
        };
        let steps = ((new.steps(bits) + 1) << 8) - 1;
        let first =
            if new.first == old.first { new.first } else { new.last.wrapping_sub(steps as u64) };
        WrappedInterval(Some(Arc::new(bits, first, steps)))
    }

    fn condition(&self, x: &str) -> Option<String> {
        const MODULUS: u128 = 1 << 64;
        match self.0 {
            None => Some("false".into()),
            Some(arc) if arc.steps(64) == u64::MAX.into() => None,
            Some(arc) => Some(format!(
                "(({x} - {}) % {MODULUS} + {MODULUS}) % {MODULUS} <= {}",
                signed(64, arc.first),
                arc.steps(64)
            )),
        }
    }
}

/// A word with the highest of 64 bits set is shown as a negative number.
impl fmt::Debug for WrappedInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => f.write_str("⊥"),
            Some(Arc { first: 0, last: u64::MAX }) => f.write_str("⊤"),
            Some(Arc { first, last }) => write!(f, "({}, {})", signed(64, first), signed(64, last)),
        }
    }
}
