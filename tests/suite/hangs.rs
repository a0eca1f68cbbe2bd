//! An endless loop in a user's code is a finding.

use std::process::Command;
use std::time::Duration;

use absound::dataflow::{Dataflow, Direction, Items, Merge, Property, Set, Step};
use absound::domain::{Sign, ValueDomain};
use absound::lattice::{JoinSemilattice, Lattice};
use absound::laws::{self, Universe};
use absound::{Analysis, BinaryOp, Campaign, Check, FindingKind, Int};

const SOON: Duration = Duration::from_millis(500);

/// It sleeps, so that the threads which are left behind do not slow the other tests.
fn hang() -> ! {
    loop {
        std::thread::park();
    }
}

/// Signs whose remainder of two negatives never comes.
#[derive(Clone, Debug, PartialEq)]
struct Stuck(Sign);

#[rustfmt::skip]
impl JoinSemilattice for Stuck {
    fn bottom() -> Self { Self(Sign::Bottom) }
    fn leq(&self, other: &Self) -> bool { self.0.leq(&other.0) }
    fn join(&self, other: &Self) -> Self { Self(self.0.join(&other.0)) }
}

#[rustfmt::skip]
impl Lattice for Stuck {
    fn top() -> Self { Self(Sign::Top) }
    fn meet(&self, other: &Self) -> Self { Self(self.0.meet(&other.0)) }
}

#[rustfmt::skip]
impl ValueDomain for Stuck {
    fn constant(n: &Int) -> Self { Self(Sign::constant(n)) }
    fn contains(&self, n: &Int) -> bool { self.0.contains(n) }
    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        if (op, a.0, b.0) == (BinaryOp::Rem, Sign::Negative, Sign::Negative) { hang() }
        Self(Sign::binary(op, &a.0, &b.0))
    }
}

const CALL: &str = "`binary` did not return: binary(Rem, Stuck(-), Stuck(-))";

#[test]
fn a_check_names_the_method_and_its_operands() {
    let analyses = [Analysis::values::<Stuck>("stuck"), Analysis::values::<Sign>("fine")];
    let (program, check) = ("x = 7 % 2; y = -7 % -2;".parse().unwrap(), Check::new().timeout(SOON));
    for report in [
        check.run(&program, &analyses),
        check.gaps(&program, &analyses[0]).check,
        Campaign::new().timeout(SOON).programs(2000).run(&analyses[..1]),
    ] {
        let [finding] = &report.findings[..] else { panic!("{report}") };
        assert_eq!((finding.kind, &*finding.analysis), (FindingKind::Timeout, "stuck"));
        assert!(finding.reason.starts_with(CALL), "{finding}");
    }
}

#[test]
fn the_laws_name_the_method_and_its_operands() {
    let report = laws::values::<Stuck>("stuck").galois().timeout(SOON).run();
    assert!(
        report
            .law("terminates", Some("binary"))
            .unwrap()
            .counterexample
            .as_ref()
            .unwrap()
            .starts_with(CALL)
    );
}

struct StuckAtWrites;

impl Dataflow for StuckAtWrites {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, _: &mut Set<'_>) {
        if step.overwrites().is_some() {
            hang()
        }
    }
}

#[test]
fn a_transfer_function_is_named_with_its_statement() {
    let analysis = Analysis::dataflow("stuck", StuckAtWrites, Property::Live);
    let report = Check::new().timeout(SOON).run(&"output 1; x = 2;".parse().unwrap(), &[analysis]);
    assert!(report.findings[0].reason.contains("transfer(`x = 2;`)"), "{report}");
}

#[test]
#[ignore = "it ends its process, so the next test runs it in another"]
fn closures_that_hang() {
    let join = |a: &u8, b: &u8| if (a, b) == (&2, &1) { hang() } else { a | b };
    laws::order("sets", Universe::all(0..4u8), |a, b| a & !b == 0)
        .join(join)
        .timeout(SOON)
        .assert_pass();
}

#[test]
fn closures_cannot_be_left_behind_and_so_end_the_process() {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--ignored", "closures_that_hang"])
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        stderr.contains("timeout: sets: join-upper on a = 2, b = 1 was still running"),
        "{stderr}"
    );
    assert_eq!(output.status.code(), Some(101));
}
