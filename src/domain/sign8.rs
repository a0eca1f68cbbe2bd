//! The eight signs.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::fmt;

use super::convex::Convex;
use super::{Interval, ValueDomain};
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::BinaryOp;

/// Signs, with elements for the results of comparisons. Every operator is the best that this
/// lattice allows.
///
/// ```text
///       ⊤
///     /   \
///    0-    0+
///   /  \  /  \
///  -    0     +
///   \   |     |
///    \  |     1
///     \ |   /
///       ⊥
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sign8 {
    /// No integer.
    Bottom,
    /// The integers below 0.
    Negative,
    /// The integer 0.
    Zero,
    /// The integer 1.
    One,
    /// The integers above 0.
    Positive,
    /// The integers up to 0.
    NonPositive,
    /// The integers from 0 up.
    NonNegative,
    /// Every integer.
    Top,
}

use Sign8::{Bottom, Negative, NonNegative, NonPositive, One, Positive, Top, Zero};

impl JoinSemilattice for Sign8 {
    fn bottom() -> Sign8 {
        Bottom
    }

    fn leq(&self, other: &Sign8) -> bool {
        self.interval().leq(&other.interval())
    }

    fn join(&self, other: &Sign8) -> Sign8 {
        Sign8::enclosing(&self.interval().join(&other.interval()))
    }

    fn is_bottom(&self) -> bool {
        *self == Bottom
    }
}

impl Lattice for Sign8 {
    fn top() -> Sign8 {
        Top
    }

    fn meet(&self, other: &Sign8) -> Sign8 {
        Sign8::enclosing(&self.interval().meet(&other.interval()))
    }
}

impl Convex for Sign8 {
    fn interval(&self) -> Interval {
        let (low, high) = match self {
            Bottom => return Interval::bottom(),
            Negative => (None, Some(-1)),
            Zero => (Some(0), Some(0)),
            One => (Some(1), Some(1)),
            Positive => (Some(1), None),
            NonPositive => (None, Some(0)),
            NonNegative => (Some(0), None),
            Top => (None, None),
        };
        Interval::new(low.map(Int::from), high.map(Int::from))
    }

    fn enclosing(interval: &Interval) -> Sign8 {
        let Some((low, high)) = interval.ends() else { return Bottom };
        match (low.map_or(Less, Int::sign), high.map_or(Greater, Int::sign)) {
            (Less, Less) => Negative,
            (Less, Equal) => NonPositive,
            (Less, Greater) => Top,
            (Equal, Equal) => Zero,
            (Equal, _) => NonNegative,
            (Greater, _) if high == Some(&Int::ONE) => One,
            (Greater, _) => Positive,
        }
    }
}

impl ValueDomain for Sign8 {
    const EXACT_CONDITIONS: bool = true;

    fn constant(n: &Int) -> Sign8 {
        Sign8::enclosing(&Interval::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        match self {
            Bottom => false,
            Negative => *n < Int::ZERO,
            Zero => *n == Int::ZERO,
            One => *n == Int::ONE,
            Positive => *n > Int::ZERO,
            NonPositive => *n <= Int::ZERO,
            NonNegative => *n >= Int::ZERO,
            Top => true,
        }
    }

    fn binary(op: BinaryOp, a: &Sign8, b: &Sign8) -> Sign8 {
        Sign8::best_binary(op, a, b)
    }

    fn refine(&self, comparison: BinaryOp, other: &Sign8) -> Sign8 {
        self.best_refinement(comparison, other)
    }

    fn condition(&self, x: &str) -> Option<String> {
        match self {
            Negative => Some(format!("{x} < 0")),
            Positive => Some(format!("{x} > 0")),
            _ => self.interval().condition(x),
        }
    }
}

impl fmt::Debug for Sign8 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["⊥", "-", "0", "1", "+", "0-", "0+", "⊤"][*self as usize])
    }
}
