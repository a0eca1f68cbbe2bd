//! Faults in the operators and orders of value domains.

use num_integer::Integer;

use super::wrap::ValueFault;
use crate::domain::{Congruence, Constant, Interval, Sign, Sign8, ValueDomain};
use crate::int::Int;
use crate::lattice::{Flat, JoinSemilattice, Lattice};
use crate::syntax::BinaryOp::{self, Add, Div, Ge, Gt, Le, Mul, Ne, Rem, Sub};

fn finite(interval: &Interval) -> Option<[&Int; 2]> {
    interval.ends().and_then(|(low, high)| Some([low?, high?]))
}

fn hull(numbers: impl IntoIterator<Item = Int>) -> Interval {
    numbers.into_iter().fold(Interval::bottom(), |all, n| all.join(&Interval::constant(&n)))
}

/// The remainder that is never negative.
fn modulo(a: &Int, b: &Int) -> Option<Int> {
    (&a.checked_rem(b)? + &b.abs()).checked_rem(b)
}

pub struct MulTwoCorners;

impl ValueFault<Interval> for MulTwoCorners {
    fn binary(op: BinaryOp, a: &Interval, b: &Interval) -> Option<Interval> {
        let ([a, b], [c, d]) = (finite(a)?, finite(b)?);
        (op == Mul).then(|| hull([a * c, b * d]))
    }
}

pub struct MulInfinitySign;

impl ValueFault<Interval> for MulInfinitySign {
    fn binary(op: BinaryOp, a: &Interval, b: &Interval) -> Option<Interval> {
        let ((a, b), (c, d)) = a.ends().zip(b.ends()).filter(|_| op == Mul)?;
        let corners = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| Some(x? * y?));
        let high = corners.iter().max()?.clone()?;
        corners.contains(&None).then(|| Interval::new(None, Some(high)))
    }
}

pub struct DivKeepsOrder;

impl ValueFault<Interval> for DivKeepsOrder {
    fn binary(op: BinaryOp, a: &Interval, b: &Interval) -> Option<Interval> {
        let ([low, high], [c, d]) = (finite(a)?, finite(b)?);
        (op == Div && c == d && c.sign().is_lt())
            .then(|| Interval::new(low.checked_div(c), high.checked_div(c)))
    }
}

pub struct DivFloors;

impl ValueFault<Interval> for DivFloors {
    fn binary(op: BinaryOp, a: &Interval, b: &Interval) -> Option<Interval> {
        let ([a, b], [c, d]) = (finite(a)?, finite(b)?);
        let floor = |(x, y): (&Int, &Int)| Int::from_big(x.to_big().div_floor(&y.to_big()));
        (op == Div && a.sign().is_lt() && c.sign().is_gt() && c != d)
            .then(|| hull([(a, c), (a, d), (b, c), (b, d)].map(floor)))
    }
}

pub struct RemEuclidean;

impl ValueFault<Constant> for RemEuclidean {
    fn binary(op: BinaryOp, a: &Constant, b: &Constant) -> Option<Constant> {
        let (Rem, Flat::Just(a), Flat::Just(b)) = (op, a, b) else { return None };
        modulo(a, b).map(Flat::Just)
    }
}

pub struct SignMulTop;

impl ValueFault<Sign> for SignMulTop {
    fn binary(op: BinaryOp, a: &Sign, b: &Sign) -> Option<Sign> {
        ((op, a, b) == (Mul, &Sign::Top, &Sign::Top)).then_some(Sign::Positive)
    }
}

pub struct CompareNoShrink;

impl ValueFault<Interval> for CompareNoShrink {
    fn binary(op: BinaryOp, a: &Interval, b: &Interval) -> Option<Interval> {
        (op == Le && !a.is_bottom() && a.refine(Le, b) == *a && b.refine(Ge, a) == *b)
            .then(|| hull([Int::ONE]))
    }
}

pub struct TrueMeansOne;

impl ValueFault<Interval> for TrueMeansOne {
    fn refine(a: &Interval, comparison: BinaryOp, b: &Interval) -> Option<Interval> {
        (comparison == Ne && *b == hull([Int::ZERO])).then(|| a.meet(&hull([Int::ONE])))
    }
}

pub struct CannotRefineIsEmpty;

impl ValueFault<Interval> for CannotRefineIsEmpty {
    fn refine(a: &Interval, comparison: BinaryOp, b: &Interval) -> Option<Interval> {
        (comparison == Ne && b.leq(a) && a.refine(Ne, b) == *a).then(Interval::bottom)
    }
}

pub struct LeqLowEnd;

impl ValueFault<Interval> for LeqLowEnd {
    fn leq(a: &Interval, b: &Interval) -> Option<bool> {
        Some(a.ends()?.0 >= b.ends()?.0)
    }
}

pub struct WidenTakesNew;

impl ValueFault<Interval> for WidenTakesNew {
    fn widen(old: &Interval, new: &Interval, widened: &Interval) -> Option<Interval> {
        let (old, new, widened) = (old.ends()?, new.ends()?, widened.ends()?);
        let end = |old, new: Option<&Int>, widened: Option<&Int>| {
            if widened == old { new } else { widened }.cloned()
        };
        Some(Interval::new(end(old.0, new.0, widened.0), end(old.1, new.1, widened.1)))
    }
}

pub struct CongruenceRemSign;

impl ValueFault<Congruence> for CongruenceRemSign {
    fn binary(op: BinaryOp, a: &Congruence, b: &Congruence) -> Option<Congruence> {
        let ((modulus, residue), (period, divisor)) =
            a.class().zip(b.class()).filter(|_| op == Rem)?;
        let folds =
            period.is_zero() && !modulus.is_zero() && modulus.checked_rem(divisor)?.is_zero();
        modulo(residue, divisor).filter(|_| folds).map(|n| Congruence::constant(&n))
    }
}

pub struct SignMinusTable;

impl ValueFault<Sign> for SignMinusTable {
    fn binary(op: BinaryOp, a: &Sign, b: &Sign) -> Option<Sign> {
        matches!((op, a, b), (Sub, Sign::Zero | Sign::Negative, Sign::Negative))
            .then_some(Sign::Negative)
    }
}

pub struct SignPlusBottom;

impl ValueFault<Sign> for SignPlusBottom {
    fn binary(op: BinaryOp, a: &Sign, b: &Sign) -> Option<Sign> {
        ((op, a, b) == (Add, &Sign::Zero, &Sign::Bottom)).then_some(Sign::Zero)
    }
}

pub struct SignDivZeroTop;

impl ValueFault<Sign> for SignDivZeroTop {
    fn binary(op: BinaryOp, a: &Sign, b: &Sign) -> Option<Sign> {
        ((op, a, b) == (Div, &Sign::Zero, &Sign::Top)).then_some(Sign::Top)
    }
}

pub struct ConstantZeroTimesTop;

impl ValueFault<Constant> for ConstantZeroTimesTop {
    fn binary(op: BinaryOp, a: &Constant, b: &Constant) -> Option<Constant> {
        (op == Mul && *a == Flat::Just(Int::ZERO) && *b == Flat::Top).then_some(Flat::Top)
    }
}

pub struct RefineNotStrict;

impl ValueFault<Interval> for RefineNotStrict {
    fn refine(a: &Interval, comparison: BinaryOp, b: &Interval) -> Option<Interval> {
        (comparison == Gt).then(|| a.refine(Ge, b))
    }
}

pub struct SignNoZero;

impl ValueFault<Sign8> for SignNoZero {
    fn adjust(element: Sign8) -> Sign8 {
        let half = |comparison| Sign8::top().refine(comparison, &Sign8::constant(&Int::ZERO));
        [Sign8::bottom(), half(Ge), half(Le)]
            .into_iter()
            .find(|it| element.leq(it))
            .unwrap_or(element)
    }
}

pub struct SumClipped;

impl ValueFault<Interval> for SumClipped {
    fn binary(op: BinaryOp, a: &Interval, b: &Interval) -> Option<Interval> {
        let (sum, byte) =
            ((op == Add).then(|| Interval::binary(op, a, b))?, hull([0.into(), 255.into()]));
        let (Some(low), None) = sum.ends()? else { return None };
        byte.contains(low).then(|| sum.meet(&byte))
    }
}
