//! Frames that are wide enough to share their parts, and the limit of work.

use absound::{Analysis, Check, Program, Report, Source, Verdict};
use serde_json::json;

use crate::support::{Sandbox, position};

/// `count` declarations that each add 1 to the one before, and then `rest`.
fn chain(count: usize, rest: &str) -> String {
    let chain = String::from_iter((1..count).map(|n| format!("int v{n} = v{} + 1;\n", n - 1)));
    format!(
        "int main(void) {{\nint v0 = __VERIFIER_nondet_int() % 3;\n{chain}{rest}\nreturn 0;\n}}\n"
    )
}

fn check(check: Check, text: &str, names: &[&str]) -> Report {
    let analyses = Vec::from_iter(names.iter().map(|it| it.parse().unwrap()));
    check.runs(20).run(&Program::parse(Source::new("a.c", text)).unwrap(), &analyses)
}

#[test]
#[ignore = "long"]
fn every_analysis_covers_a_wide_frame() {
    let rest = "int *p = 0; for (int i = 0; i < 2; i++) { p = v0 ? &v3 : &v69; *p = v40 - i; }";
    let program = Program::parse(Source::new("a.c", &chain(70, rest))).unwrap();
    Check::new().runs(5).run(&program, &Analysis::all()).assert_pass();
}

#[test]
fn a_fault_is_found_in_a_wide_frame() {
    let report = check(Check::new(), &chain(300, "v299 = v0 * v0;"), &["mutant:mul-two-corners"]);
    assert_eq!(report.verdict(), Verdict::Fail);
}

/// The first claim holds, so the oracle comes to the second knowing most of it.
#[test]
fn a_claim_is_refuted_after_one_that_differs_little() {
    let program = "main() { var a, b, p;\na = 1;\nb = a + 2;\na = 3;\np = null;\nreturn b; }";
    let at = |text| {
        let (line, column) = position(program, text);
        format!("{line}:{column}")
    };
    let first = format!("a@{}", at("a = 1"));
    let reaching = json!([first, format!("b@{}", at("b = a")), "p@?"]);
    for (point, key, right, wrong) in [
        ("a = 3", "available", json!(["a + 2"]), json!(["a + 2"])),
        ("a = 1", "available", json!([]), json!(["a + 2"])),
        ("a = 3", "reaching", reaching.clone(), reaching.clone()),
        ("a = 1", "reaching", json!(["a@?", "b@?", "p@?"]), json!([first, "p@?"])),
        ("a = 1", "initialized", json!([]), json!(["a", "b"])),
        ("p = null", "non_null", json!(["p"]), json!(["p"])),
    ] {
        let claims = [("entry", right), ("exit", wrong)]
            .map(|(side, set)| json!({"at": at(point), "side": side, key: set}));
        for (count, exit) in [(1, false), (2, true)] {
            let document = json!({"format": 1, "claims": claims[..count]}).to_string();
            let sandbox = Sandbox::new().with("a.tip", program).with("c.json", document);
            let report = sandbox.run("check a.tip --claims c.json --format json").json();
            assert_eq!(report["verdict"] == "fail", exit, "{key} at `{point}`: {report}");
        }
    }
}

#[test]
fn an_analysis_past_the_limit_of_work_is_named_and_proves_nothing() {
    let (text, names) = (chain(30, ""), ["interval", "octagon"]);
    let bounded = || Check::new().input_range(0.into()..=2.into());
    assert!(check(bounded(), &text, &names).is_exhaustive());

    let report = check(bounded().max_work(5_000), &text, &names);
    assert_eq!((report.verdict(), report.proof()), (Verdict::Pass, None));
    let tallies = report.tallies().iter().map(|it| (it.over_work_limit, it.proved, it.checks > 0));
    assert_eq!(Vec::from_iter(tallies), [(0, 1, true), (1, 0, false)]);
    assert!(report.to_string().contains("left out for passing the limit of work: octagon"));
    assert_eq!(json!(report)["analyses"][1]["over_work_limit"], 1);

    let alone = check(bounded().max_work(5_000), &text, &["octagon"]);
    assert_eq!(alone.verdict(), Verdict::Inconclusive);
}
