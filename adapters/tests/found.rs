//! What the laws find in each crate.

use absound::laws::LawReport;
use absound_adapters::{datafusion, intervallum, prevail, sparta, tnum};

#[track_caller]
fn assert_refuted(report: &LawReport, law: &str, operator: Option<&str>, operands: &str) {
    let outcome = report.law(law, operator).unwrap();
    let shown = outcome.counterexample.as_deref().unwrap_or_default();
    assert!(outcome.is_failure() && shown.starts_with(operands), "{outcome}");
}

#[test]
fn datafusion_55_divides_and_multiplies_wrongly() {
    let report = datafusion::version_55();
    assert_refuted(&report, "sound", Some("/"), "a = [-1, 0], b = [-1, 0]:");
    assert_refuted(&report, "sound", Some("*"), &format!("a = [0, {}], b = [0, 2]:", i64::MAX));
}

#[test]
fn datafusion_56_is_cleared() {
    datafusion::version_56().assert_pass();
}

#[test]
fn intervallum_keeps_the_ends_in_order_for_a_negative_scalar() {
    let operands = "a = Interval { lb: 0, ub: 1 }: a * scalar -1 ";
    assert_refuted(&intervallum::intervals(), "sound", Some("* scalar"), operands);
}

#[test]
fn prevail_shifts_and_divides_wrongly() {
    let report = prevail::intervals();
    let between =
        |low, high| format!("Interval {{ lb: Finite(Number({low})), ub: Finite(Number({high})) }}");
    assert_refuted(
        &report,
        "sound",
        Some("ashr"),
        &format!("a = {}, b = {}:", between(-1, 0), between(1, 1)),
    );
    assert_refuted(
        &report,
        "sound",
        Some("udiv"),
        &format!("a = {}, b = {}:", between(-1, 0), between(2, 2)),
    );
    assert_refuted(&report, "sound", Some("urem"), &format!("a = {}, b = ", between(1, 1)));
    assert_refuted(&report, "sound", Some("sdiv"), "a = Interval { lb: MinusInfinity");
    assert_refuted(
        &report,
        "sound",
        Some("mul"),
        "a = Interval { lb: Finite(Number(0)), ub: Finite(Number(18446744073709551615))",
    );
    assert!(!report.law("sound", Some("add")).unwrap().is_failure());
}

#[test]
fn sparta_narrows_below_both_operands() {
    assert_refuted(&sparta::powersets(), "narrow-between", None, "a = ⊤, b = ⊤:");
}

#[test]
fn sparta_orders_environments_wrongly() {
    let operands = "a = [v0 ↦ {0}, v1 ↦ {0}, v2 ↦ {0}], b = [v0 ↦ {0}, v1 ↦ ⊤, v2 ↦ {0}]:";
    assert_refuted(&sparta::patricia_environments(), "join-upper", None, operands);
}

#[test]
fn tnums_are_sound() {
    tnum::tnums().assert_pass();
}
