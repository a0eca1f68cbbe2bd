//! A campaign that keeps going tells faults apart.

use absound::dataflow::{Dataflow, Direction, Items, Merge, Property, Set, Step};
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

/// A dataflow analysis that panics with one of two messages.
struct Panics(&'static str);

impl Dataflow for Panics {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, _: &mut Set<'_>) {
        panic!("{}: {} reads", self.0, step.reads().count());
    }
}

#[test]
fn a_stored_panic_is_known_by_its_file_and_its_words_without_their_numbers() {
    let run = |words, known: &[Finding]| {
        let analysis = Analysis::dataflow("mine", Panics(words), Property::Live);
        Campaign::new().programs(4).keep_going(known).run(&[analysis])
    };
    let found = run("overflow", &[]).findings;
    assert_eq!(found.len(), 1);
    let moved = serde_json::to_string(&found).unwrap().replace("groups.rs:", "groups.rs:10");
    let stored: Vec<Finding> = serde_json::from_str(&moved).unwrap();
    assert_ne!(stored[0].reason, found[0].reason);
    assert_eq!((run("overflow", &stored).known, run("underflow", &stored).known), (4, 0));
}
