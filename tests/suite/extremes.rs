//! Faults that show only at a domain's extremes, and the generator's rarer shapes.

use absound::domain::{Interval, ValueDomain};
use absound::laws::{self, LawStatus, Universe};
use absound::{BinaryOp, Int};

use crate::support::Sandbox;

/// Intervals whose sum loses its high end if the left operand is of one kind.
#[derive(Clone, Debug, PartialEq)]
struct Faulty<const KIND: usize>(Interval);

fn is_of_kind(kind: usize, low: i128, high: i128) -> bool {
    match kind {
        0 => high - low > 1 << 40,
        1 => low > 1 << 50 && (1..4).contains(&(high - low)),
        2 => high - low == u32::MAX.into(),
        3 => low == i64::MIN.into() && high > low,
        4 => high < -1000 && high > low,
        _ => false,
    }
}

macro_rules! faulty {
    ($($name:ident $kind:literal),*) => {$(
        type $name = Faulty<$kind>;
        crate::support::lattice_of_its_field!($name);
    )*};
}
faulty!(Wide 0, NarrowAndFar 1, WordWide 2, AtLeastWord 3, Negative 4, Inexact 5);

impl<const KIND: usize> ValueDomain for Faulty<KIND>
where
    Self: absound::lattice::Lattice,
{
    const EXACT_CONDITIONS: bool = KIND == 5;

    fn constant(n: &Int) -> Self {
        Faulty(Interval::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n)
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        let (result, small) = (Interval::binary(op, &a.0, &b.0), |n: Option<&Int>| {
            n.filter(|it| it.bits() < 120)?.to_string().parse().ok()
        });
        let is_hit =
            a.0.ends()
                .and_then(|(low, high)| small(low).zip(small(high)))
                .is_some_and(|(low, high)| is_of_kind(KIND, low, high));
        match result.ends() {
            Some((low, Some(high))) if is_hit && op == BinaryOp::Add => {
                Faulty(Interval::new(low.cloned(), Some(high - &Int::ONE)))
            }
            _ => Faulty(result),
        }
    }

    fn refine(&self, op: BinaryOp, other: &Self) -> Self {
        Faulty(self.0.refine(op, &other.0))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        Faulty(self.0.widen(&newer.0, thresholds))
    }
}

#[track_caller]
fn refutes<V: ValueDomain>(law: &str, operator: Option<&str>) {
    assert_eq!(
        laws::values::<V>("faulty").run().law(law, operator).unwrap().status,
        LawStatus::Refuted
    );
}

#[test]
#[ignore = "long"]
fn a_fault_at_the_end_of_an_extreme_element_is_found() {
    refutes::<Wide>("sound", Some("+"));
    refutes::<NarrowAndFar>("sound", Some("+"));
    refutes::<WordWide>("sound", Some("+"));
    refutes::<AtLeastWord>("sound", Some("+"));
    refutes::<Negative>("sound", Some("+"));
}

#[test]
fn conditions_that_are_called_exact_must_be() {
    refutes::<Inexact>("condition-exact", None);
}

#[test]
fn an_element_that_holds_no_listed_value_is_tried_on_its_own_members() {
    let ranges = || {
        laws::order("range", Universe::some([(1000, 1002)]), |a: &(i64, i64), b| {
            b.0 <= a.0 && a.1 <= b.1
        })
        .meaning(Universe::some(-3..=3), |a, n| (a.0..=a.1).contains(n))
        .unary("neg", |a| (-a.0, -a.1), |n| Some(-n))
    };
    let status = |laws: laws::Laws<_, _>| laws.run().law("sound", Some("neg")).unwrap().status;
    assert_eq!(
        [status(ranges()), status(ranges().members(|a| vec![a.0, a.1]))],
        [LawStatus::Untested, LawStatus::Refuted]
    );
}

#[test]
fn a_campaign_makes_every_shape_and_says_how_often() {
    let ran = Sandbox::new().run("fuzz -a sign --programs 1500 --verbose").exits(0);
    let shapes = ran.stderr.lines().skip_while(|it| *it != "tip: shapes").skip(1);
    let counts =
        Vec::from_iter(shapes.map_while(|it| it.split_whitespace().next()?.parse::<u32>().ok()));
    assert!(counts.len() == 10 && counts.iter().all(|&count| count >= 5), "{ran}");
    let in_c = Sandbox::new().run("fuzz --lang c -a sign --programs 100 --verbose").exits(0);
    let count = |name| {
        let count = in_c.stderr.lines().find_map(|it| it.strip_suffix(name));
        count.unwrap().trim().parse::<u32>().unwrap()
    };
    assert!(count("  a loop with two entries") > 0 && count("  printf") >= 100, "{in_c}");
}

#[test]
fn a_finding_that_takes_a_long_run_replays() {
    let sandbox = Sandbox::new();
    sandbox.run("fuzz -a mutant:counter-stops-at-255 --out found").exits(1);
    sandbox.run("replay found").exits(1);
}
