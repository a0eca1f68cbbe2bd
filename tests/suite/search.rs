//! Directed search, and a program's own assertions as claims.

use absound::{Analysis, Check, FindingKind, Int, Program, Report, Source, Verdict, Witness};

use crate::support::tip;

fn assertions(check: Check, text: &str) -> Report {
    check.run(&text.parse().unwrap(), &[Analysis::assertions()])
}

#[test]
fn a_rare_input_is_found_behind_each_kind_of_guard() {
    for text in [
        "x = input; if (7 * x - 11 == 864188) error 1;",
        "x = input; if (x / 97 == -5000) error 1;",
        "x = input; if (x % 2003 - 1 == 2 * 750) error 1;",
        "x = input; assert(x * x != 1522756);",
        "x = input; y = input; if (2 * x + y == 9000) if (x - y == 600) error 1;",
        "n = input; s = 0; while (n > 0) { s = s + 2 * n; n = n - 1; } assert(s != 22650);",
        "f(a) { return 3 * a + 1; } main(x) { assert(f(f(x)) != 49999); return 0; }",
    ] {
        let program: Program = text.parse().unwrap();
        for seed in 0..3 {
            let report = assertions(Check::new().seed(seed), text);
            let finding = report.findings.first().unwrap_or_else(|| panic!("{text} {seed}"));
            let error = program.run(finding.witness.as_ref().unwrap()).unwrap().error.unwrap();
            assert_eq!(finding.kind, FindingKind::Assertion);
            assert!(["error 1", "assertion failed"].contains(&error.message()), "{error}");
        }
    }
}

#[test]
fn start_values_are_moved_too() {
    let source = Source::new("a.while", "if 3 * x = 9993 and y > x then z := 1 else z := 0; skip");
    let claims = r#"{"format": 1, "claims": [{"at": "4", "side": "entry", "holds": "z == 0"}]}"#;
    let report = Check::new().claims(&Program::parse(source).unwrap(), claims).unwrap();
    let Witness { initial, .. } = report.findings[0].witness.as_ref().unwrap();
    assert_eq!(initial[0], Int::from(3331));
}

#[test]
fn the_search_stays_within_the_input_range() {
    let within = |high: i64| Check::new().input_range(Int::from(5)..=Int::from(high));
    let text = "x = input; assert(x > 4); assert(3 * x != 90000003);";
    assert_eq!(assertions(within(30_000_000), text).verdict(), Verdict::Pass);
    assert_eq!(assertions(within(40_000_000), text).verdict(), Verdict::Fail);
}

#[test]
fn assertions_are_sound_only_if_every_run_keeps_them() {
    let report = |text| assertions(Check::new(), text);
    assert!(report("x = 1; if (input) x = 2; assert(x > 0);").is_exhaustive());
    assert!(!report("x = input; assert(x * x >= 0);").is_exhaustive());
    assert_eq!(report("x = 1 / input;").verdict(), Verdict::Inconclusive);
    assert_eq!(report("x = 0; error 1 / x;").verdict(), Verdict::Fail);
}

#[test]
fn a_failed_assertion_comes_with_its_command() {
    let text = "x = input; assert(2 * x != 9998);";
    tip(text, "check a.tip --assertions").exits(1).says("--assertions --input=4999");
}
