//! `--html`: what the page holds. `playground/tests/product.mjs` opens one in a browser.

use crate::support::Sandbox;

const SQUARE: &str = "x = input % 3;\ny = x * x;\noutput y;\n";

fn page(sandbox: &Sandbox, arguments: &str, exit: i32) -> String {
    sandbox.run(&format!("{arguments} --html page.html")).exits(exit);
    let page = std::fs::read_to_string(sandbox.path().join("page.html")).unwrap();
    assert!(page.starts_with("<!DOCTYPE html>") && page.ends_with("</html>\n"));
    for fetch in ["<script", "<link", "<img", "@import", "http:", "https:", "could not be laid out"]
    {
        assert!(!page.contains(fetch), "the page has `{fetch}`");
    }
    page.replace('\u{a0}', " ")
}

#[track_caller]
fn assert_has(page: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(
            page.contains(phrase),
            "no `{phrase}` in\n{}",
            page.split("</style>").last().unwrap()
        );
    }
}

#[test]
fn a_pass_shows_the_program_and_the_output_is_unchanged() {
    let sandbox = Sandbox::new().with("a.tip", SQUARE);
    let command = "check a.tip -a interval --input-range 0..2";
    let page = page(&sandbox, command, 0);
    assert_has(&page, &["✓", "y = x * x;", "y ↦ [0, 4]", "y ∈ {0, 1, 4}", "(exhaustive)", "<rect"]);
    assert_eq!(
        sandbox.run(&format!("{command} --html b.html")).stdout,
        sandbox.run(command).stdout
    );
}

#[test]
fn a_witness_ends_at_its_violation_and_keeps_its_last_steps() {
    let claims = r#"{"format": 1, "claims": [{"at": "3", "side": "exit", "holds": "i < 30"}]}"#;
    let program = "i = 0;\nwhile (100 > i) {\n  i = i + 1;\n}\n";
    let sandbox = Sandbox::new().with("a.tip", program).with("c.json", claims);
    let page = page(&sandbox, "check a.tip --claims c.json", 1);
    // One assignment, and thirty rounds of two steps.
    assert_has(&page, &["✗ unsound at exit of 3:3", "✗ 61<", "21 earlier steps", "i ← 30"]);
    assert!(!page.contains("i ← 31") && !page.contains("i ← 10<"));
}

#[test]
fn a_witness_that_ends_at_a_write_shows_its_result() {
    let sandbox = Sandbox::new()
        .with("a.tip", "f() { return 7; }\nmain() { var x, p; x = f(); p = &x; return 0; }")
        .with("c.json", r#"{"format": 1, "claims": [{"cell": "main.p", "points_to": []}]}"#);
    let page = page(&sandbox, "check a.tip --claims c.json", 1);
    assert_has(&page, &["back in", "\"state\">x = 7, p = &amp;main.x<"]);
}

#[test]
fn programs_file_names_and_claims_are_escaped() {
    let claims = r#"{"format": 1, "analysis": "<img id=name>",
        "claims": [{"at": "1", "side": "exit", "holds": "x<x"}]}"#;
    let sandbox = Sandbox::new()
        .with("<img>&.tip", "x = 1; // </script><script>alert(1)</script>\n")
        .with("c.json", claims);
    let page = page(&sandbox, "check '<img>&.tip' --claims c.json", 1);
    assert_has(
        &page,
        &["&lt;/script&gt;&lt;script&gt;", "&lt;img&gt;&amp;.tip", "&lt;img id=name&gt;", "x&lt;x"],
    );
}

#[test]
fn a_gap_has_its_cause_best_answer_and_proof() {
    let sandbox = Sandbox::new().with("a.tip", "x = input;\ny = x - x;\n");
    let page = page(&sandbox, "gaps a.tip -a interval --input-range 0..2", 0);
    assert_has(
        &page,
        &[
            "▲ gap: y at the exit of 2:1",
            "[-2, 2]",
            "best</dt><dd>[0, 0]",
            "lost-relation",
            "proof</dt>",
        ],
    );
}

#[test]
fn campaigns_and_laws_have_pages() {
    let sandbox = Sandbox::new();
    assert_has(
        &page(&sandbox, "fuzz -a mutant:mul-two-corners", 1),
        &["The witness run", "left γ"],
    );
    assert_has(&page(&sandbox, "fuzz --gaps -a sign --programs 8 --size 3", 0), &["▲ gap"]);
    let laws = page(&sandbox, "laws mutant:mul-two-corners --samples 50", 1);
    assert_has(&laws, &["✗ FAILED", "counterexample", "The witness run"]);
}

#[test]
fn heaps_are_drawn() {
    let sandbox = Sandbox::new().with("a.tip", "main() { var p, x; x = 1; p = &x; return *p; }");
    assert_has(&page(&sandbox, "check a.tip -a andersen", 0), &["points-to: 2 nodes and 1 edge"]);
    let sandbox = sandbox.with("b.while", include_str!("../../corpus/queue.while"));
    let page = page(&sandbox, "check b.while -a shape --runs 5 --max-steps 200", 0);
    assert_has(&page, &["Shape graphs", "class=\"many\""]);
}

#[test]
fn a_term_has_no_points() {
    let sandbox = Sandbox::new().with("a.lambda", include_str!("../../corpus/church-pair.lambda"));
    let page = page(&sandbox, "check a.lambda", 0);
    assert_has(&page, &["closures"]);
    assert!(!page.contains("Flow graph"));
}

#[test]
fn a_long_program_is_shown_round_its_failure() {
    let program = "z = 1;\n".repeat(500) + SQUARE;
    let sandbox = Sandbox::new().with("a.tip", program);
    let page = page(&sandbox, "check a.tip -a mutant:mul-two-corners --input=0", 1);
    assert_has(&page, &["✗ 502<", "Left out: 303 lines.", "too large to draw"]);
}

#[test]
fn refusals_and_bad_destinations_are_told() {
    let sandbox = Sandbox::new().with("a.tip", "x = 1;").with("b.tip", "x = ;");
    assert_has(&page(&sandbox, "check a.tip b.tip -a sign", 2), &["1 file refused"]);
    sandbox
        .run("check a.tip -a sign --html a.tip/p.html")
        .exits(2)
        .says("cannot write")
        .says("pass");
    sandbox.run("check --html b.tip a.tip").exits(2).says("this names a program");
}

#[test]
fn no_step_is_marked_if_a_claim_fails_only_when_its_run_is_over() {
    let sandbox = Sandbox::new().with("a.tip", SQUARE).with("b.tip", "assert(input != 1);");
    assert_has(&page(&sandbox, "check a.tip -a mutant:mul-two-corners", 1), &["class=\"step fail"]);
    assert!(!page(&sandbox, "check b.tip --assertions", 1).contains("class=\"step fail"));
}
