//! The trace oracles, and the tables that `analyze` prints.

use serde_json::{Value, json};

use crate::support::{Sandbox, claim, tip};

fn at(point: &str, key: &str, items: &[&str]) -> Value {
    json!({"at": point, "side": "entry", key: items})
}

#[track_caller]
fn refutes(program: &str, wrong: Value, phrase: &str) {
    claim("a.tip", program, wrong).exits(1).says(phrase);
}

/// The claim is true, and the analysis does not make it.
#[track_caller]
fn accepts_more_than(analysis: &str, program: &str, right: Value) {
    claim("a.tip", program, right.clone()).exits(0);
    let own = tip(program, &format!("analyze a.tip -a {analysis} --format json")).json();
    assert!(!own["claims"].as_array().unwrap().contains(&right), "{analysis} knows {right}");
}

const NEVER: &str = "x = input;\ny = 0;\nif (y) output x;\n";
const ALWAYS: &str = "a = input;\nb = 1;\nif (b) c = a + a;\noutput 0;\n";

#[test]
fn live() {
    refutes("x = input;\noutput x;", at("2", "live", &[]), "`x` is then read at 2:1");
    refutes("x = 1;\np = &x;\noutput *p;", at("3", "live", &["p"]), "`x` is then read");
    refutes("r = {a: 1, b: 2};\nr.a = 0;\noutput r.b;", at("2", "live", &[]), "`r` is then read");
    let callee = "get(p) { return *p; }\nmain() { var x, p; x = 1; p = &x;\nreturn get(p); }";
    refutes(callee, at("3", "live", &["p"]), "`x` is then read at 1:10");
    accepts_more_than("live", NEVER, at("3:1", "live", &["y"]));
}

#[test]
fn strongly_live() {
    let program = "x = input;\ny = x;\nz = 1 / y;\nw = z;";
    refutes(program, at("2", "strongly_live", &[]), "division by zero");
    refutes("x = 1;\nif (x) output 1;", at("2", "strongly_live", &[]), "changes the run");
    refutes("r = {a: 1};\noutput r.a;", at("2", "strongly_live", &[]), "where it really outputs 1");
    claim("a.tip", program, at("4", "strongly_live", &[])).exits(0);
    accepts_more_than(
        "strongly-live",
        "x = input;\noutput x * 0;",
        at("2:1", "strongly_live", &[]),
    );
}

#[test]
fn two_changes_that_are_harmless_apart_refute_nothing() {
    let claims = [at("3", "strongly_live", &["y"]), at("4", "strongly_live", &["x"])];
    Sandbox::new()
        .with("a.tip", "x = 0;\ny = 0;\nopen();\noutput x * y;")
        .with("c.json", json!({"format": 1, "claims": claims}).to_string())
        .run("check a.tip --claims c.json")
        .exits(0);
}

#[test]
fn available() {
    let program = "b = a + 1;\na = 2;\noutput b;";
    claim("a.tip", program, at("2", "available", &["(a) + 1"])).exits(0);
    refutes(program, at("3", "available", &["a+1"]), "`a+1` has not been evaluated since");
    refutes(program, at("2", "available", &["1+a"]), "`1+a` has not been evaluated");
    refutes(
        "x = input + 1;\noutput x;",
        at("2", "available", &["input+1"]),
        "not made of variables",
    );
    let recursive = "f(n) {\nif (n) output f(n + -1);\nreturn 0; }\nmain() { return f(1); }";
    claim("a.tip", recursive, json!({"at": "3", "side": "entry", "available": ["n+-1"]})).exits(1);
    accepts_more_than("available", ALWAYS, at("4:1", "available", &["a+a"]));
}

#[test]
fn very_busy() {
    refutes(
        "a = 1;\noutput a + 1;",
        at("1", "very_busy", &["a+1"]),
        "a variable of it is written at 1:1",
    );
    refutes("if (input)\noutput a + 1;", at("1", "very_busy", &["a+1"]), "before the end");
    claim("a.tip", "while (1) {}\noutput 0;", at("1", "very_busy", &["1+1"])).exits(0);
    accepts_more_than("very-busy", ALWAYS, at("2:1", "very_busy", &["a+a"]));
}

#[test]
fn reaching_and_chains() {
    let program = "set(p) { *p = 1; return 0; }\nmain() { var x;\nset(&x);\nreturn x; }";
    refutes(program, at("4", "reaching", &["x@?"]), "`x` was last written at 3:1");
    refutes(program, at("3", "reaching", &[]), "`x` has not been written");
    accepts_more_than("reaching", program, at("4:1", "reaching", &["x@3:1"]));
    let chain = |definitions: &[&str]| json!({"at": "4:1", "use": "x", "definitions": definitions});
    refutes(program, chain(&["?"]), "not linked");
    accepts_more_than("chains", program, chain(&["3:1"]));
}

#[test]
fn initialized() {
    refutes(
        "if (input) x = 1;\noutput 0;",
        at("2", "initialized", &["x"]),
        "`x` has not been written",
    );
    accepts_more_than("initialized", ALWAYS, at("4:1", "initialized", &["a", "b", "c"]));
}

#[test]
fn a_global_has_one_activation() {
    let program =
        "begin proc p(val v; res r) is^1 [g := v]^2 end^3; [call p(1, x)]^4_5; [y := g]^6 end";
    let check = |point, key, items| claim("a.while", program, at(point, key, items));
    check("6", "reaching", &["g@2", "x@5", "y@?"]).exits(0);
    check("6", "reaching", &["g@5", "x@5", "y@?"]).exits(1);
    check("3", "live", &["r"]).exits(1).says("`g` is then read at 6");
    check("3", "live", &["g"]).exits(1).says("`r` is then read at 3");
    check("2", "initialized", &["v"]).exits(0);
    check("2", "initialized", &["r"]).exits(1);
}

#[test]
fn a_claim_that_names_nothing_real_is_an_error() {
    let refused = |wrong, phrase| drop(claim("a.tip", "x = 1;", wrong).exits(2).says(phrase));
    refused(at("1", "live", &["y"]), "no variable `y`");
    refused(at("1", "available", &["x+y"]), "no variable `y`");
    refused(at("1", "available", &["x+"]), "expected an expression");
    refused(at("1", "reaching", &["x"]), "NAME@POINT");
    refused(at("1", "reaching", &["x@7"]), "no point at `7`");
    refused(at("1", "very-busy", &[]), "did you mean `very_busy`?");
}

fn rows(arguments: &str) -> Vec<String> {
    let program = "[n := k + 1]^1; while [n > 0]^2 do [n := n - 1]^3";
    let ran = Sandbox::new()
        .with("a.while", program)
        .run(&format!("analyze a.while {arguments}"))
        .exits(0);
    ran.stdout.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_table_has_kill_and_gen_on_request() {
    let rows = rows("-a reaching --gen-kill");
    assert_eq!(rows[0], "kill gen entry exit");
    assert!(rows[3].ends_with("{n@?, n@1, n@3} {n@3} {k@?, n@1, n@3} {k@?, n@3}"), "{rows:?}");
}

#[test]
fn naive_iteration_moves_a_fact_one_equation_a_round() {
    let rows = rows("-a live:solver=naive --steps");
    let first = ["iteration 1 entry of 3 {n}", "entry of 2 {n}", "entry of 1 {k}"];
    let second = ["iteration 2 exit of 3 {n}", "exit of 2 {n}", "exit of 1 {n}"];
    assert_eq!(rows[..6], [first, second].concat());
}

#[test]
fn the_join_over_paths_refuses_loops() {
    tip("while (input) {}", "analyze a.tip -a live:solver=mop")
        .exits(3)
        .says("does not take loops");
    tip("while (input) {}", "check a.tip -a sign:solver=mop").exits(3).says("does not take loops");
}
