//! Each method that a domain can override has a law, and the laws of any type can be chosen.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering};

use absound::domain::{Environment, Interval, StateDomain, Term, ValueDomain};
use absound::lattice::{JoinSemilattice, Lattice};
use absound::laws::{self, LawReport, LawStatus, Laws, Universe};
use absound::{BinaryOp, Int, Verdict};

#[derive(Clone, Debug, PartialEq)]
struct Overriding<D>(D);

/// Not a parameter of the type, since the laws are compiled again for each type.
static FAULT: AtomicU8 = AtomicU8::new(RIGHT);

fn fault() -> u8 {
    FAULT.load(Ordering::Relaxed)
}

const RIGHT: u8 = 0;
const JOIN_WITH_KEEPS_OLD: u8 = 1;
const JOIN_WITH_HIDES_CHANGE: u8 = 2;
const TOP_IS_BOTTOM: u8 = 3;
const ROUNDS_INWARD: u8 = 4;
const CONDITION_IS_FALSE: u8 = 5;
const CONDITION_IS_NONSENSE: u8 = 6;
const WIDENS_ONLY_WITH_THRESHOLDS: u8 = 7;
const ALWAYS_ABOVE: u8 = 8;
const NAMES_THE_NAMELESS: u8 = 9;
const WANTS_EVERY_INTEGER: u8 = 10;
const SHOW_PANICS: u8 = 11;
const DIVISION_PANICS: u8 = 12;

type Value = Overriding<Interval>;
type State = Overriding<Environment<Interval>>;

#[rustfmt::skip]
impl<D: JoinSemilattice> JoinSemilattice for Overriding<D> {
    fn bottom() -> Self { Self(D::bottom()) }
    fn leq(&self, other: &Self) -> bool { self.0.leq(&other.0) }
    fn join(&self, other: &Self) -> Self { Self(self.0.join(&other.0)) }
    fn join_with(&mut self, other: &Self) -> bool {
        match fault() {
            JOIN_WITH_KEEPS_OLD => !other.leq(self),
            _ => self.0.join_with(&other.0) && fault() != JOIN_WITH_HIDES_CHANGE,
        }
    }
    fn is_bottom(&self) -> bool { self.0.is_bottom() || fault() == TOP_IS_BOTTOM && format!("{:?}", self.0) == "[-∞, +∞]" }
}

#[rustfmt::skip]
impl Lattice for Value {
    fn top() -> Self { Self(Interval::top()) }
    fn meet(&self, other: &Self) -> Self { Self(self.0.meet(&other.0)) }
}

#[rustfmt::skip]
impl ValueDomain for Value {
    fn constant(n: &Int) -> Self { Self(Interval::constant(n)) }
    fn contains(&self, n: &Int) -> bool { self.0.contains(n) }
    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        assert!(fault() != DIVISION_PANICS || op != BinaryOp::Div, "cannot divide {a:?}");
        Self(Interval::binary(op, &a.0, &b.0))
    }
    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        match fault() {
            WIDENS_ONLY_WITH_THRESHOLDS if thresholds.is_empty() => self.clone(),
            _ => Self(self.0.widen(&newer.0, thresholds)),
        }
    }
    fn round(&self, thresholds: &[Int]) -> Self {
        let inward = thresholds.first().filter(|_| fault() == ROUNDS_INWARD);
        inward.map_or(Self(self.0.round(thresholds)), Self::constant)
    }
    fn condition(&self, x: &str) -> Option<String> {
        match fault() {
            CONDITION_IS_FALSE => self.0.condition(x).map(|it| it.replace(">=", ">")),
            CONDITION_IS_NONSENSE => Some(format!("{x} in {:?}", self.0)),
            _ => self.0.condition(x),
        }
    }
}

#[rustfmt::skip]
impl StateDomain for State {
    fn any(variables: usize) -> Self { Self(Environment::any(variables)) }
    fn contains(&self, state: &[Option<Int>]) -> bool {
        self.0.contains(state) && (fault() != WANTS_EVERY_INTEGER || !state.contains(&None))
    }
    fn assign(&mut self, variable: usize, value: &Term) { self.0.assign(variable, value) }
    fn assume(&mut self, op: BinaryOp, left: &Term, right: &Term) { self.0.assume(op, left, right) }
    fn is_above(&self, state: &[Option<Int>]) -> bool { fault() == ALWAYS_ABOVE || self.0.is_above(state) }
    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self { Self(self.0.widen(&newer.0, thresholds)) }
    fn round(&mut self, _: &[Int]) {
        if fault() == ROUNDS_INWARD { self.assign(0, &Term::Constant(Int::ZERO)) }
    }
    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        match fault() {
            NAMES_THE_NAMELESS => self.0.conditions(&[Some("x"), Some("y"), Some("z")]),
            CONDITION_IS_FALSE => self.0.conditions(names).iter().map(|it| it.replace("==", "!=")).collect(),
            _ => self.0.conditions(names),
        }
    }
    fn show(&self, names: &[Option<&str>]) -> String {
        assert!(fault() != SHOW_PANICS || !names.contains(&None), "a variable has no name");
        self.0.show(names)
    }
}

fn failures(report: LawReport) -> Vec<String> {
    let title = |law: &laws::LawOutcome| {
        format!("{} {}", law.law, law.operator.as_deref().unwrap_or("")).trim().to_owned()
    };
    report.failures().map(title).collect()
}

fn planting(planted: u8, check: fn() -> LawReport) -> Vec<String> {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    FAULT.store(planted, Ordering::Relaxed);
    failures(check())
}

fn of_value(planted: u8) -> Vec<String> {
    planting(planted, || laws::values::<Value>("mine").samples(5).run())
}

fn of_state(planted: u8) -> Vec<String> {
    planting(planted, || laws::states::<State>("mine").samples(5).run())
}

#[test]
#[ignore = "long"]
fn an_override_in_a_value_domain_is_held_to_its_law() {
    assert_eq!(of_value(RIGHT), [""; 0]);
    assert_eq!(of_value(JOIN_WITH_KEEPS_OLD), ["join-with"]);
    assert_eq!(of_value(JOIN_WITH_HIDES_CHANGE), ["join-with"]);
    assert_eq!(of_value(TOP_IS_BOTTOM)[..2], ["is-bottom", "bottom-empty"]);
    assert_eq!(of_value(ROUNDS_INWARD), ["round-upper"]);
    assert_eq!(of_value(CONDITION_IS_FALSE), ["condition-sound"]);
    assert_eq!(of_value(CONDITION_IS_NONSENSE), ["condition-sound"]);
    assert_eq!(of_value(WIDENS_ONLY_WITH_THRESHOLDS), ["widen-upper plain"]);
}

#[test]
fn an_override_in_a_state_domain_is_held_to_its_law() {
    assert_eq!(of_state(RIGHT), [""; 0]);
    assert_eq!(of_state(ALWAYS_ABOVE), ["is-above"]);
    assert_eq!(of_state(ROUNDS_INWARD), ["round-upper"]);
    assert_eq!(of_state(CONDITION_IS_FALSE), ["condition-sound"]);
    assert_eq!(of_state(NAMES_THE_NAMELESS), ["condition-sound"]);
    assert_eq!(of_state(WANTS_EVERY_INTEGER), ["ignores-unknown"]);
    assert_eq!(of_state(SHOW_PANICS), ["show"]);
}

#[test]
fn one_panic_is_one_failure() {
    assert_eq!(of_value(DIVISION_PANICS), ["sound /"]);
}

/// Sets of three things, as bit masks.
fn sets() -> Laws<u8> {
    laws::order("sets", Universe::all(0..8u8), |a, b| a & !b == 0)
}

#[test]
fn the_tests_for_bottom_and_top_of_any_type_are_checked() {
    for ends in [sets, || sets().bottom(0).top(7)] {
        ends().is_bottom(|a| *a == 0).is_top(|a| *a == 7).assert_pass();
        assert_eq!(
            failures(ends().is_bottom(|a| *a < 2).is_top(|a| *a > 5).run()),
            ["is-bottom", "is-top"]
        );
        assert_ne!(ends().is_top(|_| false).run().verdict(), Verdict::Pass);
    }
}

#[test]
fn a_law_can_be_required_or_waived() {
    let loose = || sets().join(|a, b| if a == b { *a } else { 7 });
    loose().assert_pass();
    assert_eq!(failures(loose().require("join-least").run()), ["join-least"]);
    let by_size =
        || laws::order("sizes", Universe::all(0..8u8), |a, b| a.count_ones() <= b.count_ones());
    assert_eq!(failures(by_size().run()), ["antisymmetric"]);
    by_size().waive("antisymmetric").assert_pass();
    let intervals =
        laws::values::<Interval>("mine").samples(5).require("complete +").require("complete /");
    assert_eq!(failures(intervals.run()), ["complete /"]);
}

#[test]
#[should_panic = "no law `join-lest` among those of the parts given; did you mean `join-least`?"]
fn a_law_that_is_not_checked_cannot_be_required() {
    sets().join(|a, b| a | b).require("join-lest").assert_pass();
}

#[test]
fn a_premise_that_only_equal_elements_meet_is_not_met() {
    let apart = || laws::order("apart", Universe::some([1u8, 2, 4]), |a, b| a & !b == 0);
    assert_eq!(apart().run().verdict(), Verdict::Inconclusive);
    let report = apart().widening(|a, b| a | b).widening_needs_order().run();
    assert_eq!(report.law("widen-ends", None).unwrap().status, LawStatus::Untested);
}

#[test]
fn a_law_over_some_scalars_is_not_proved() {
    let status = |values| {
        let laws = sets().meaning(values, |set, n: &u8| set >> n & 1 == 1).scalar(
            "keep",
            |a, _| *a,
            |x, _| Some(*x),
        );
        laws.run().law("monotone", Some("keep")).unwrap().status
    };
    assert_eq!(
        [Universe::all(0..3), Universe::some(0..2)].map(status),
        [LawStatus::Proved, LawStatus::Held]
    );
}
