//! What the laws find in each crate.

use absound::laws::LawReport;
use absound::{Analysis, Campaign, FindingKind, Report};
use absound_adapters::datafusion_types::{datafusion_nulls, datafusion_types};
use absound_adapters::fidget::Fidget;
use absound_adapters::{datafusion, intervallum, prevail, sparta, tnum};

#[track_caller]
fn assert_refuted(report: &LawReport, law: &str, operator: Option<&str>, operands: &str) {
    let outcome = report.law(law, operator).unwrap();
    let shown = outcome.counterexample.as_deref().unwrap_or_default();
    assert!(outcome.is_failure() && shown.starts_with(operands), "{outcome}");
}

#[test]
#[cfg(feature = "version-55")]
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
fn datafusion_56_casts_only_the_ends_to_a_boolean() {
    let (casts, mut laws) =
        (["Int64_to_Boolean", "Float64_to_Boolean"], datafusion_types().samples(500));
    for cast in casts {
        laws = laws.waive(&format!("sound {cast}"));
    }
    let report = laws.run();
    report.assert_pass();
    for cast in casts {
        let outcome = report.law("sound", Some(cast)).unwrap();
        assert!(
            outcome.to_string().contains(&format!("a = [-1, 1]: {cast}(a) is [true, true]")),
            "{outcome}"
        );
    }
}

#[test]
fn datafusion_56_forgets_that_null_is_distinct() {
    let operands = "a = NullableInterval: [0, 0] U {NULL}, b = NullableInterval: [0, 0]:";
    assert_refuted(
        &datafusion_nulls().only("sound distinct").run(),
        "sound",
        Some("distinct"),
        operands,
    );
    datafusion_nulls().samples(500).waive("sound distinct").assert_pass();
}

fn fidget(seed: u64, without: &'static [&str]) -> Report {
    Campaign::new()
        .seed(seed)
        .programs(5000)
        .run(&[Analysis::own_language("fidget", Fidget(without))])
}

#[test]
fn fidget_misjudges_the_angle_of_a_negative_zero() {
    let finding = fidget(0, &[]).findings.remove(0);
    assert!(finding.kind == FindingKind::Unsound && finding.source.contains("atan2"), "{finding}");
}

#[test]
fn fidget_panics_on_zero_times_infinity() {
    let finding = fidget(2, &["atan2"]).findings.remove(0);
    assert!(
        finding.reason.contains("invalid interval") && finding.source.contains("mul"),
        "{finding}"
    );
}

/// The same two faults, with none of absound.
#[test]
fn fidget_has_these_faults_by_itself() {
    use fidget_core::types::Interval;

    let y = Interval::new(-0.0, 2.0);
    assert!(!y.atan2(y).contains((-0_f32).atan2(-0.0)));
    assert!(std::panic::catch_unwind(|| Interval::new(0.0, 1.0) * f32::INFINITY).is_err());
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
