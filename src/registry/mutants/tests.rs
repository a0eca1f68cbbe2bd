//! For each fault: what it gets wrong, and that the real analysis gets it right.

use super::wrap::{StateFault, ValueFault};
use super::{states, values};
use crate::domain::{
    Congruence, Constant, Interval, Octagon, Sign, Sign8, StateDomain, Term, ValueDomain,
};
use crate::int::Int;
use crate::lattice::{Flat, JoinSemilattice};
use crate::syntax::BinaryOp::{self, *};

fn range(low: i64, high: i64) -> Interval {
    Interval::new(Some(low.into()), Some(high.into()))
}

#[track_caller]
fn operator<V: ValueDomain, F: ValueFault<V>>(
    _: F,
    (a, op, b): (V, BinaryOp, V),
    wrong: V,
    right: V,
) {
    assert_eq!((F::binary(op, &a, &b), V::binary(op, &a, &b)), (Some(wrong), right));
}

#[track_caller]
fn refinement<F: ValueFault<Interval>>(
    _: F,
    (a, op, b): (Interval, BinaryOp, Interval),
    wrong: Interval,
    right: Interval,
) {
    assert_eq!((F::refine(&a, op, &b), a.refine(op, &b)), (Some(wrong), right));
}

#[test]
fn values() {
    use Sign::{Bottom, Negative, Positive, Top, Zero};
    use values::*;
    let (just, from) =
        (|n: i64| Constant::constant(&n.into()), |n: i64| Interval::new(Some(n.into()), None));
    operator(MulTwoCorners, (range(-4, -2), Mul, range(5, 10)), range(-20, -20), range(-40, -10));
    operator(
        MulInfinitySign,
        (from(1), Mul, range(2, 3)),
        Interval::new(None, Some(3.into())),
        from(2),
    );
    operator(DivKeepsOrder, (range(-8, -4), Div, range(-1, -1)), Interval::bottom(), range(4, 8));
    operator(DivFloors, (range(-8, -8), Div, range(5, 6)), range(-2, -2), range(-1, -1));
    operator(RemEuclidean, (just(-1), Rem, just(5)), just(4), just(-1));
    operator(SignMulTop, (Top, Mul, Top), Positive, Top);
    operator(CompareNoShrink, (range(0, 10), Le, range(0, 10)), range(1, 1), range(0, 1));
    let (odd, only) =
        (Congruence::new(2.into(), Int::ONE), |n: i64| Congruence::constant(&n.into()));
    operator(CongruenceRemSign, (odd.clone(), Rem, only(2)), only(1), odd);
    operator(SignMinusTable, (Zero, Sub, Negative), Negative, Positive);
    operator(SignMinusTable, (Negative, Sub, Negative), Negative, Top);
    operator(SignPlusBottom, (Zero, Add, Bottom), Zero, Bottom);
    operator(SignDivZeroTop, (Zero, Div, Top), Top, Zero);
    operator(ConstantZeroTimesTop, (just(0), Mul, Flat::Top), Flat::Top, just(0));
    refinement(TrueMeansOne, (range(0, 5), Ne, range(0, 0)), range(1, 1), range(1, 5));
    refinement(
        CannotRefineIsEmpty,
        (range(-1, 1), Ne, range(0, 0)),
        Interval::bottom(),
        range(-1, 1),
    );
    refinement(RefineNotStrict, (range(0, 5), Gt, range(2, 2)), range(2, 5), range(3, 5));
    let (old, new) = (range(0, 10), range(2, 5));
    assert_eq!((LeqLowEnd::leq(&old, &range(0, 5)), old.leq(&range(0, 5))), (Some(true), false));
    assert_eq!(
        (WidenTakesNew::widen(&old, &new, &old), old.widen(&new, &[])),
        (Some(new.clone()), old.clone())
    );
    let zero = Sign8::constant(&Int::ZERO);
    assert!(!zero.contains(&Int::ONE) && SignNoZero::adjust(zero).contains(&Int::ONE));
}

#[test]
fn states() {
    let [a, b] = [[Some(Int::ONE), None], [None, Some(Int::ONE)]]
        .map(|it| states::Constants::singleton(&it));
    assert!(states::LeqIgnoresKeys::leq(&a, &b, 2) && !a.leq(&b));

    let [x, y, z] = [0, 1, 2].map(Term::Variable);
    let (mut equal, mut apart) = (Octagon::any(3), Octagon::any(3));
    equal.assume(Eq, &x, &y);
    apart.assume(Le, &Term::binary(Sub, x, z), &Term::Constant((-10).into()));
    assert!(states::MeetFalseCycle::intersect(&equal, &apart, 3).is_bottom());
    assert!(equal.intersect(&apart).contains(&[0, 0, 10].map(|n| Some(n.into()))));
}
