//! Just below each limit there is an answer, and past it a refusal, on the stack of a test thread.

use absound::{Analysis, Check, Program};

use crate::support::tip;

/// Programs that nest `n` levels, each in its own way.
fn nested(n: usize) -> Vec<String> {
    let round = |open: &str, core: &str, close: &str| open.repeat(n) + core + &close.repeat(n);
    vec![
        format!("x = {};", round("(", "1", ")")),
        format!("x = {};", round("", "1", " + x")),
        format!("x = {};", round("!", "1", "")),
        format!("x = {};", round("alloc ", "1", "")),
        format!("x = {};", round("{a: ", "1", "}")),
        format!("x = {};", round("", "x", ".a")),
        format!("f(a) {{ return a; }} main() {{ return {}; }}", round("f(", "1", ")")),
        round("{", "x = 1;", "}"),
        round("if (1) {", "x = 1;", "}"),
        round("while (0) ", "x = 1;", ""),
        round("if (0) x = 0; else ", "x = 1;", ""),
    ]
}

#[test]
fn nesting_at_the_limit_is_checked() {
    for text in nested(2000) {
        let program: Program = text.parse().unwrap_or_else(|it| panic!("{}: {it}", &text[..40]));
        Check::new().runs(1).run(&program, &Analysis::all()).assert_pass();
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for text in [nested(2001), nested(100_000)].concat() {
        let refusal = text.parse::<Program>().expect_err(&text[..40]);
        assert!(refusal.message().contains("limit of 2000"), "{refusal}");
    }
}

#[test]
fn a_long_program_is_not_a_deep_one() {
    assert!("if (x) y = alloc 1; else while (x) y = 2;\n".repeat(5000).parse::<Program>().is_ok());
}

#[test]
fn a_run_past_a_limit_is_cut() {
    tip("f() { return f(); } main() { return f(); }", "run a.tip").exits(3).says("call depth");
    tip("r = 0; while (1) r = {a: r};", "run a.tip").exits(3).says("fields");
    tip("r = {a: 0, b: 0}; while (1) r.a = r;", "run a.tip").exits(3).says("fields");
    tip("output 1; output 2;", "run a.tip --max-steps 2").exits(0);
    tip("output 1; output 2;", "run a.tip --max-steps 1").exits(3).says("steps");
    tip("output 254 + 1; output 255 + 1;", "run a.tip --max-bits 8")
        .exits(3)
        .says("255\n")
        .says("8 bits");
}

#[test]
fn the_deepest_record_can_be_compared_and_dropped() {
    let program = "r = 0; i = 0; while (i < 100000) { r = {a: r}; i = i + 1; } output r == r;";
    assert_eq!(tip(program, "run a.tip").exits(0).stdout, "1\n");
}
