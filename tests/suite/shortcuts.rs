//! Checks skip what they already know, and share their work among threads. Each test here tries to get a
//! fault past one such shortcut.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use absound::domain::{Interval, Sign, ValueDomain};
use absound::laws::{self, LawStatus, Universe};
use absound::{Analysis, BinaryOp, Campaign, Check, Int, Program, Verdict};
use serde_json::json;

use crate::support::{Sandbox, claim, lattice_of_its_field, tip};

/// Intervals whose `<` keeps one value too few, and whose γ lacks 1000.
#[derive(Clone, Debug, PartialEq)]
struct Faulty(Interval);
lattice_of_its_field!(Faulty);

impl ValueDomain for Faulty {
    fn constant(n: &Int) -> Self {
        Faulty(Interval::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n) && *n != Int::from(1000)
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        Faulty(Interval::binary(op, &a.0, &b.0))
    }

    fn refine(&self, op: BinaryOp, other: &Self) -> Self {
        let less = Interval::binary(BinaryOp::Sub, &other.0, &Interval::constant(&Int::ONE));
        Faulty(self.0.refine(op, if op == BinaryOp::Lt { &less } else { &other.0 }))
    }
}

fn refuted_at(text: &str) -> String {
    let program: Program = text.parse().unwrap();
    let report = Check::new().run(&program, &[Analysis::values::<Faulty>("faulty")]);
    report.findings[0].at.clone().unwrap()
}

#[test]
fn a_variable_is_asked_about_when_only_its_fact_changes() {
    assert_eq!(refuted_at("x = input % 5;\nif (x < 3)\noutput 0;"), "3:1");
}

#[test]
fn a_variable_is_asked_about_when_only_its_value_changes() {
    // Here x is ⊤ before and after.
    assert_eq!(refuted_at("var x;\nx = 25 * 40 + x - x;"), "2:1");
    assert_eq!(refuted_at("main() { var x, p; p = &x;\n*p = 25 * 40 + x - x;\nreturn 0; }"), "2:1");
}

#[test]
fn the_two_hundredth_variable_is_asked_about() {
    let names = Vec::from_iter((0..200).map(|it| format!("v{it}"))).join(", ");
    assert_eq!(refuted_at(&format!("var {names};\nv199 = 25 * 40;")), "2:1");
}

#[test]
fn a_run_that_reads_nothing_is_repeated_for_its_start_values() {
    let program = "var x, y;\ny = 77;";
    claim("a.tip", program, json!({"at": "2", "side": "exit", "holds": "x != 78"})).exits(1);
    assert_eq!(refuted_at("var x;\noutput 999;"), "1:1");
}

#[test]
fn a_run_that_reads_a_start_value_is_not_taken_for_the_only_one() {
    let program = "var x, y;\ny = 0;\nif (x == 77) output y;";
    claim("a.tip", program, json!({"at": "2", "side": "exit", "live": ["x"]})).exits(1);
}

#[test]
fn a_place_that_has_held_is_checked_again_after_a_change() {
    let looping = |body| format!("var p, a, b, i;\np = &a; i = 0;\nwhile (i < 3) {{ {body} }}");
    let at_head = |key: &str, value| json!({"at": "3:1", "side": "entry", key: value});
    let mut pointing = at_head("points_to", json!(["main.a"]));
    pointing["cell"] = "main.p".into();
    claim("a.tip", &looping("i = i + 1;"), pointing.clone()).exits(0);
    claim("a.tip", &looping("i = i + 1; if (i == 2) p = &b;"), pointing).exits(1);
    let first_turn = at_head("reaching", json!(["p@2:1", "a@?", "b@?", "i@2:9"]));
    claim("a.tip", &looping("i = i + 1;"), first_turn)
        .exits(1)
        .says("`i` was last written at 3:17");
}

#[test]
fn the_result_of_a_check_does_not_depend_on_the_threads() {
    let large = "x = x + 1;\n".repeat(250) + "x = input % 2; y = x * x;";
    let sandbox = Sandbox::new()
        .with("p/a.tip", &large)
        .with("p/b.tip", "x = ;")
        .with("p/c.tip", "count = 1; output cuont;");
    let analyses = "-a live -a sign -a mutant:mul-two-corners -a reaching -a octagon -a null";
    let [one, three] = [1, 3].map(|jobs| {
        sandbox.run(&format!("check p {analyses} --runs 30 --format json --jobs {jobs}")).exits(1)
    });
    assert_eq!(one.to_string(), three.to_string());

    // The analyses of a large program are checked in teams, and reported in the order given.
    let report = tip(&large, &format!("check a.tip {analyses} --runs 30 --format json")).json();
    let tallies = report["analyses"].as_array().unwrap();
    let names = Vec::from_iter(tallies.iter().map(|it| it["analysis"].as_str().unwrap()));
    assert_eq!(format!("-a {}", names.join(" -a ")), analyses);
    assert!(tallies.iter().all(|it| it["checks"].as_u64().unwrap() > 0));
    assert_eq!(report["findings"][0]["analysis"], "mutant:mul-two-corners");
}

#[test]
fn laws_without_time_neither_pass_nor_prove() {
    let bytes = || laws::order("bytes", Universe::all(0..9_u8), |a, b| a <= b);
    assert!(bytes().run().laws.iter().all(|it| it.status == LawStatus::Proved));
    let hurried = bytes().time_budget(Duration::ZERO).run();
    assert!(hurried.laws.iter().all(|it| it.status == LawStatus::Untested));
    assert!(hurried.laws[0].to_string().ends_with("the time ran out before it was tested"));
    let signs = laws::values::<Sign>("signs").time_budget(Duration::ZERO);
    assert_eq!(signs.run().verdict(), Verdict::Inconclusive);
}

#[test]
fn laws_on_all_cores_are_those_on_one_and_each_is_told_once() {
    let told = Arc::new(AtomicUsize::new(0));
    let (counter, signs) = (Arc::clone(&told), || laws::values::<Sign>("signs").samples(10));
    let counted = signs().progress(move |_| _ = counter.fetch_add(1, Relaxed));
    let report = counted.time_budget(Duration::MAX).run();
    assert_eq!(told.load(Relaxed), report.laws.len());
    // A part of the user's own keeps the check on this thread.
    assert_eq!(report, signs().top(Sign::Top).run());
}

#[test]
fn a_campaign_ends_with_its_time_and_shows_its_progress() {
    let (analyses, mut seen) = (["sign".parse().unwrap()], Vec::new());
    let endless = Campaign::new().programs(u64::MAX);
    assert_eq!(endless.time_budget(Duration::ZERO).run(&analyses).verdict(), Verdict::Inconclusive);
    let campaign = Campaign::new().programs(30).time_budget(Duration::MAX);
    campaign.run_with_progress(&analyses, |so_far| seen.push(so_far.programs)).assert_pass();
    assert!(seen.len() > 1 && seen.is_sorted() && seen.last() == Some(&30), "{seen:?}");
}

#[test]
fn a_start_value_that_is_returned_outlives_its_call() {
    let program = "int f(void) { int x; return x; } int main(void) { assert(f() != 7); }";
    let sandbox = Sandbox::new().with("a.c", program);
    sandbox.run("check a.c --assertions --initial=7").exits(1);
    sandbox.run("check a.c --assertions --initial=8").exits(0);
}

#[test]
fn a_loop_that_starts_a_function_is_entered_from_three_places() {
    let program = "f(n) { while (n > 0) if (n % 2) n = n - 1; else n = n - 1; return n; }
        main() { return f(2) + f(2); }";
    tip(program, "check a.tip -a interval:context=none").exits(0);
}

#[test]
fn an_integer_that_replaces_a_pointer_is_noticed() {
    let at =
        |line, targets| json!({"at": line, "side": "exit", "cell": "main.p", "points_to": targets});
    let claims = json!({"format": 1, "claims": [at("2", json!(["main.a"])), at("3", json!([]))]});
    let sandbox = Sandbox::new().with("a.tip", "var p, a;\np = &a;\np = 0;");
    sandbox.with("c.json", claims.to_string()).run("check a.tip --claims c.json").exits(0);
}

#[test]
fn a_value_of_the_wrong_type_is_found_where_it_is_written() {
    let program = "main() { var x;\nx = null;\nreturn 0; }";
    claim("a.tip", program, json!({"name": "main.x", "type": "int"})).exits(1).says("exit of 2:1");
}

#[test]
fn states_that_differ_only_in_their_last_writes_are_both_followed() {
    let program: Program =
        "if (input)\nx = 1;\nelse\nx = 1;\nif (input) {}\noutput x;".parse().unwrap();
    // The one sampled run takes either way, by its seed.
    for (only, seed) in ["x@2:1", "x@4:1"].into_iter().flat_map(|it| (0..12).map(move |n| (it, n)))
    {
        let claims =
            json!({"format": 1, "claims": [{"at": "6", "side": "entry", "reaching": [only]}]});
        let report = Check::new().seed(seed).runs(1).claims(&program, &claims.to_string()).unwrap();
        assert_eq!(report.verdict(), Verdict::Fail, "{report}");
    }
}

#[test]
fn a_record_too_large_to_look_through_is_no_proof() {
    let verdict = |fields| {
        let fields = Vec::from_iter((0..fields).map(|it| format!("f{it}: 0"))).join(", ");
        let program = format!("var r;\nr = {{{fields}}};");
        claim("a.tip", &program, json!({"cell": "main.r", "points_to": []})).exits(0)
    };
    verdict(10).says("sound for this program");
    verdict(1100).says("no violation found");
}
