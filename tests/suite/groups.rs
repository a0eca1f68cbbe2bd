//! A campaign that keeps going tells faults apart.

use absound::domain::{Interval, ValueDomain};
use absound::{Analysis, BinaryOp, Campaign, Finding, Int, UnaryOp, Verdict};

/// Intervals that subtract the wrong way round, add in place of multiplying, and refine `>=` as `>`.
#[derive(Clone, Debug, PartialEq)]
struct Thrice(Interval);

crate::support::lattice_of_its_field!(Thrice);

impl ValueDomain for Thrice {
    fn constant(n: &Int) -> Self {
        Thrice(Interval::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n)
    }

    fn unary(op: UnaryOp, a: &Self) -> Self {
        Thrice(Interval::unary(op, &a.0))
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        Thrice(match op {
            BinaryOp::Sub => Interval::binary(op, &b.0, &a.0),
            BinaryOp::Mul => Interval::binary(BinaryOp::Add, &a.0, &b.0),
            _ => Interval::binary(op, &a.0, &b.0),
        })
    }

    fn refine(&self, op: BinaryOp, other: &Self) -> Self {
        Thrice(self.0.refine(if op == BinaryOp::Ge { BinaryOp::Gt } else { op }, &other.0))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        Thrice(self.0.widen(&newer.0, thresholds))
    }
}

#[test]
#[ignore = "long"]
fn three_faults_give_a_few_groups_and_none_once_they_are_known() {
    let thrice = [Analysis::values::<Thrice>("thrice")];
    let run = |known: &[Finding]| Campaign::new().programs(300).keep_going(known).run(&thrice);
    let report = run(&[]);
    assert!((3..=6).contains(&report.findings.len()), "{report}");
    for blamed in ["operator `-`", "operator `*`", "refinement"] {
        assert!(report.to_string().contains(blamed), "{report}");
    }
    let muted = run(&report.findings);
    assert_eq!((muted.verdict(), muted.is_exhaustive()), (Verdict::Pass, false));
    assert_eq!(Some(muted.known), report.findings.iter().map(|it| it.count).sum());
    assert_eq!(run(&report.findings[1..]).findings, report.findings[..1]);
}
