//! For each fault: what it gets wrong, and that the real analysis gets it right.

use super::wrap::{StateFault, ValueFault};
use super::{states, values};
use crate::BinaryOp::{self, *};
use crate::domain::{
    Congruence, Constant, Interval, Octagon, Sign, Sign8, StateDomain, Term, ValueDomain,
};
use crate::lattice::{Flat, JoinSemilattice};
use crate::{Analysis, Check, Int, Program, Source, Verdict};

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

#[test]
fn programs() {
    let cases = [
        ("assign-reads-update", "octagon", "x = 5; z = 2; x = x + z;"),
        ("change-not-stored", "constant", "i = 0; while (input) i = i + 1;"),
        (
            "widen-then-close",
            "octagon",
            "x = 0; y = 0; while (input) { t = x; x = y + 1; y = t; t = input; } output 2;",
        ),
        ("narrow-never-stable", "interval", "i = 0; while (input) i = (i + 2) % 5;"),
        ("constant-survives-store", "constant", "x = 1; p = &x; *p = 5;"),
        ("live-gen-before-kill", "live", "a = a + 1;"),
        ("live-store-kills-all", "live", "p = &a; if (input) p = &b; *p = 2; output a;"),
        (
            "live-call-reads-alias",
            "live",
            "f(p, q) { *p = *q; return 0; } main() { var a; return f(&a, &a); }",
        ),
        ("available-union", "available", "if (c) t = a + b; output 0;"),
        (
            "available-call-no-kill",
            "available",
            "f(p) { *p = 0; return 0; } main(a, b) { output a + b; return f(&a); }",
        ),
        (
            "strong-update-in-loop",
            "flow-points-to",
            "while (input) { q = p; p = alloc &a; if (input) *p = &b; }",
        ),
        (
            "indirect-call-no-flow",
            "andersen",
            "id(p) { return p; } main() { var a, f, q; f = id; q = f(&a); return 0; }",
        ),
        (
            "self-call-not-recursive",
            "interval",
            "f(n) { if (n) f(n - 1); return 0; } main() { return f(10); }",
        ),
        (
            "one-cell-all-frames",
            "flow-points-to",
            "f(n) { var x; x = alloc 0; if (n) f(0); return 0; } main() { return f(1); }",
        ),
        ("requeue-self", "reaching", "while (input) x = 1;"),
        ("backward-from-exits", "live", "while (1) output x;"),
        ("declared-is-bottom", "sign", "var x, y; y = x;"),
        ("available-input", "available", "x = input + 1;"),
        (
            "store-strong-update",
            "null",
            "a = null; b = null; p = &a; if (input) p = &b; *p = alloc 0;",
        ),
        (
            "escape-by-return-only",
            "escape",
            "f(out) { var x; *out = &x; return 0; } main() { var p; return f(&p); }",
        ),
        ("globals-from-caller", "constant", "begin proc p() is g := 2 end; g := 1; call p() end"),
        ("shape-no-sharing", "shape", "malloc x; malloc x.l; x.r := x.l"),
        ("shape-no-materialise", "shape", "malloc x; malloc x.n; y := x.n; malloc y.n; y := y.n"),
    ];
    for (mutant, real, text) in cases {
        let program = Program::parse(Source::new(
            if text.contains(":=") { "a.while" } else { "a.tip" },
            text,
        ))
        .unwrap();
        let verdict = |spec: &str| {
            Check::new()
                .runs(30)
                .max_steps(60)
                .run(&program, &[spec.parse::<Analysis>().unwrap()])
                .verdict()
        };
        assert_eq!(
            [verdict(&format!("mutant:{mutant}")), verdict(real)],
            [Verdict::Fail, Verdict::Pass],
            "{mutant}"
        );
    }
}
