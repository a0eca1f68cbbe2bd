//! Each way in which the check of a value domain can fail, shown on a domain that is broken that way.

use absound::domain::{Interval, ValueDomain};
use absound::lattice::{JoinSemilattice, Lattice};
use absound::{
    Analysis, BinaryOp, Blame, Campaign, Check, Finding, FindingKind, Int, Report, Verdict,
};

const ADDS_ONE_MORE: u8 = 0;
const ORDER_SAYS_YES: u8 = 1;
const ALPHA_IS_OFF: u8 = 2;
const NEVER_WIDENS: u8 = 3;
const PANICS_ON_DIVISION: u8 = 4;
const REFINES_TOO_FAR: u8 = 5;
const NOT_MONOTONE: u8 = 6;
const GAMMA_PANICS: u8 = 7;
const JOIN_TAKES_NEWER: u8 = 8;
const WIDENING_STOPS_AT_SEVEN: u8 = 9;
const ORDER_SAYS_NO: u8 = 10;
const GAMMA_HIDES_A_SUM: u8 = 11;

#[derive(Clone, Debug, PartialEq)]
struct Broken<const FAULT: u8>(Interval);

impl<const FAULT: u8> JoinSemilattice for Broken<FAULT> {
    fn bottom() -> Self {
        Self(Interval::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        let five = Interval::constant(&5.into());
        if FAULT == ORDER_SAYS_NO && self.0 == five && other.0 != five {
            return false;
        }
        self.0.leq(&other.0) || FAULT == ORDER_SAYS_YES && !other.0.is_bottom()
    }

    fn join(&self, other: &Self) -> Self {
        if FAULT == JOIN_TAKES_NEWER && !other.is_bottom() {
            other.clone()
        } else {
            Self(self.0.join(&other.0))
        }
    }
}

impl<const FAULT: u8> Lattice for Broken<FAULT> {
    fn top() -> Self {
        Self(Interval::top())
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }
}

impl<const FAULT: u8> ValueDomain for Broken<FAULT> {
    fn constant(n: &Int) -> Self {
        Self(if FAULT == ALPHA_IS_OFF && *n == Int::from(5) {
            Interval::constant(&6.into())
        } else {
            Interval::constant(n)
        })
    }

    fn contains(&self, n: &Int) -> bool {
        assert!(FAULT != GAMMA_PANICS || *n != Int::from(5), "five");
        self.0.contains(n) || FAULT == GAMMA_HIDES_A_SUM && self.0.contains(&(n + &Int::ONE))
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        let right = Interval::binary(op, &a.0, &b.0);
        Self(match (FAULT, op) {
            (ADDS_ONE_MORE | GAMMA_HIDES_A_SUM, BinaryOp::Add) => {
                Interval::binary(op, &right, &Interval::constant(&Int::ONE))
            }
            (PANICS_ON_DIVISION, BinaryOp::Div) => panic!("cannot divide {a:?}"),
            (NOT_MONOTONE, BinaryOp::Mul)
                if a.0 == Interval::new(Some(0.into()), Some(5.into())) =>
            {
                Interval::top()
            }
            _ => right,
        })
    }

    fn refine(&self, op: BinaryOp, other: &Self) -> Self {
        let op = if FAULT == REFINES_TOO_FAR && op == BinaryOp::Ge { BinaryOp::Gt } else { op };
        Self(self.0.refine(op, &other.0))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        match FAULT {
            NEVER_WIDENS => self.join(newer),
            WIDENING_STOPS_AT_SEVEN if !newer.0.contains(&Int::from(7)) => self.join(newer),
            WIDENING_STOPS_AT_SEVEN => Self(Interval::new(Some(0.into()), Some(7.into()))),
            _ => Self(self.0.widen(&newer.0, thresholds)),
        }
    }
}

fn broken<const FAULT: u8>() -> Analysis {
    Analysis::values::<Broken<FAULT>>("broken")
}

fn check(program: &str, analyses: &[Analysis]) -> Report {
    Check::new().runs(50).run(&program.parse().unwrap(), analyses)
}

#[track_caller]
fn finding(program: &str, analysis: Analysis) -> Finding {
    let mut report = check(program, &[analysis]);
    assert_eq!(report.verdict(), Verdict::Fail, "{report}");
    report.findings.remove(0)
}

#[test]
fn the_innermost_wrong_operator_is_blamed() {
    let found = finding("x = 2;\ny = (x + 3) * 4;", broken::<ADDS_ONE_MORE>());
    let step = found.step.unwrap();
    assert_eq!((found.at.unwrap().as_str(), step.operator.unwrap().as_str()), ("2:1", "+"));
    assert_eq!(step.values, ["2", "3", "5"]);
    assert_eq!(step.abstract_values[2], "Broken([6, 6])");
}

#[test]
fn a_wrong_refinement_is_blamed_on_its_test() {
    let found = finding("x = input;\nif (x < 7) {} else\noutput x;", broken::<REFINES_TOO_FAR>());
    assert_eq!(found.witness.unwrap().input, [Int::from(7)]);
    let step = found.step.unwrap();
    assert_eq!(
        (found.at.unwrap().as_str(), step.at.as_str(), step.branch),
        ("3:1", "2:1", Some(false))
    );
}

#[test]
fn a_wrong_join_or_widening_is_blamed_and_no_operator() {
    for (found, blame) in [
        (
            finding("x = 1 + 1; if (input) x = 2 + 3; output x * 2;", broken::<JOIN_TAKES_NEWER>()),
            Blame::Join,
        ),
        (
            finding("x = 0; while (x < 50) x = x + 1;", broken::<WIDENING_STOPS_AT_SEVEN>()),
            Blame::Widening,
        ),
    ] {
        assert_eq!(
            (found.blame, &found.step.as_ref().unwrap().operator),
            (Some(blame), &None),
            "{found}"
        );
    }
}

#[test]
fn a_wrong_order_does_not_hide_a_wrong_result() {
    let found = finding("x = 0; while (input) x = x + 1;", broken::<ORDER_SAYS_YES>());
    assert!(found.reason.contains("does not cover"), "{found}");
}

#[test]
fn a_right_gamma_does_not_hide_a_wrong_alpha() {
    assert!(finding("x = 2 + 3;", broken::<ALPHA_IS_OFF>()).reason.contains("α is not below"));
}

#[test]
fn neither_a_wrong_order_nor_a_wrong_gamma_passes_for_a_loss_of_precision() {
    for found in [
        finding("x = input % 9;", broken::<ORDER_SAYS_NO>()),
        finding("x = 2 + 3;", broken::<GAMMA_HIDES_A_SUM>()),
    ] {
        assert!(found.reason.contains("α is not below"), "{found}");
    }
}

#[test]
fn an_answer_must_be_a_post_fixpoint() {
    // The one descending pass gives `i` a bound, and `y`, which that makes larger, misses the loop head.
    let analysis = broken::<NOT_MONOTONE>().with_options("widen=plain,narrow=1").unwrap();
    let found = finding("i = 0; y = 0; while (input) { y = i * 0; i = 5; }", analysis);
    assert!(found.reason.contains("no post-fixpoint"), "{found}");
    assert!(found.observed.unwrap().starts_with("its own equation gives [i ↦ "));
}

#[test]
fn an_analysis_that_never_settles_is_a_finding() {
    assert_eq!(
        finding("x = 0; while (input) x = x + 1;", broken::<NEVER_WIDENS>()).kind,
        FindingKind::Timeout
    );
}

#[test]
fn a_panic_is_a_finding_against_its_own_analysis_alone() {
    assert!(finding("x = 4 / 2;", broken::<PANICS_ON_DIVISION>()).reason.contains("cannot divide"));
    let report = check("x = 5;", &["sign".parse().unwrap(), broken::<GAMMA_PANICS>()]);
    let found: Vec<_> = report.findings.iter().map(|it| (it.kind, it.analysis.as_str())).collect();
    assert_eq!(found, [(FindingKind::Crash, "broken")]);
}

#[test]
#[ignore = "long"]
fn campaigns_find_and_shrink_each_kind_of_failure() {
    let mutant = "mutant:mul-two-corners".parse().unwrap();
    for analysis in [
        mutant,
        broken::<REFINES_TOO_FAR>(),
        broken::<NEVER_WIDENS>(),
        broken::<PANICS_ON_DIVISION>(),
    ] {
        let analyses = [analysis];
        let found = Campaign::new().run(&analyses).findings.remove(0);
        assert!(found.source.matches([';', '{']).count() <= 6, "{found}");
        assert_eq!(check(&found.source, &analyses).findings[0].kind, found.kind);
    }
}

#[test]
fn only_exhaustive_exploration_is_called_sound() {
    let analyses =
        ["sign", "interval", "octagon", "live", "reaching"].map(|it| it.parse().unwrap());
    let is_exhaustive = |check: Check, program: &str| {
        let report = check.runs(5).run(&program.parse().unwrap(), &analyses);
        report.assert_pass();
        report.is_exhaustive()
    };
    let bounded = || Check::new().input_range(Int::from(-3)..=Int::from(3));
    assert!(is_exhaustive(Check::new(), "var never_read; output 1;"));
    assert!(is_exhaustive(Check::new(), "x = 0; while (input) x = 1 - x;"));
    assert!(is_exhaustive(Check::new(), "while (1) p = alloc 1;"));
    assert!(is_exhaustive(bounded(), "var x; output x * input;"));
    assert!(!is_exhaustive(Check::new(), "output input;"));
    assert!(!is_exhaustive(Check::new(), "if (input > 0) output 1;"));
    assert!(!is_exhaustive(Check::new(), "var x; output x;"));
    assert!(!is_exhaustive(bounded().max_steps(50), "x = 0; while (1) x = x + 1;"));
}

#[test]
#[should_panic(expected = "inconclusive")]
fn checking_nothing_is_no_pass() {
    check("x = 1;", &[]).assert_pass();
}

#[test]
fn a_claim_that_is_false_at_once_blames_the_start() {
    let claim = serde_json::json!({"format": 1, "claims": [{"at": "1", "side": "entry", "holds": "x > 0"}]});
    let report = Check::new().claims(&"output x;".parse().unwrap(), &claim.to_string()).unwrap();
    assert_eq!(report.findings[0].blame, Some(Blame::Start));
}

#[test]
fn an_operator_is_blamed_beside_a_call_and_in_any_function() {
    let program = "one() { return 1; }
        sum(a, b, c) { var r; r = one() + c; return r; }
        main() { return sum(0, 0, 7); }";
    let found = finding(program, broken::<ADDS_ONE_MORE>());
    assert_eq!(found.blame, Some(Blame::Operator), "{found}");
    assert!(found.to_string().contains("1 + 7 is 8"), "{found}");
}
