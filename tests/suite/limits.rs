//! Just below each limit there is an answer, and past it a refusal, on the stack of a test thread.

use absound::{Analysis, Check, Program, Source};

use crate::support::{Sandbox, tip};

/// Programs that nest `n` levels, each in its own way.
fn nested(n: usize) -> impl Iterator<Item = Source> {
    let round = |open: &str, core: &str, close: &str| open.repeat(n) + core + &close.repeat(n);
    let tip = [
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
    ];
    let in_while = [
        format!("x := {}", round("(", "1", ")")),
        format!("x := {}", round("", "1", " + x")),
        format!("x := {}", round("-", "x", "")),
        format!("if {} then skip", round("not ", "true", "")),
        format!("if {} then skip", round("", "true", " or false")),
        round("(", "skip", ")"),
        round("if true then (skip; ", "skip", ")"),
        round("while false do ", "skip", ""),
        round("if false then skip else ", "skip", ""),
    ];
    let in_c = [
        format!("return {};", round("(", "1", ")")),
        format!("return {};", round("", "1", " + x")),
        format!("return {};", round("!", "x", "")),
        format!("return {};", round("x ? 1 : ", "0", "")),
        round("{", ";", "}"),
        round("if (x) {", ";", "}"),
        round("while (x) ", ";", ""),
        round("do ", ";", " while (x);"),
        round("if (x) ; else ", ";", ""),
    ];
    let in_c = in_c.map(|it| Source::new("a.c", &format!("int main(void) {{ int x = 0; {it} }}")));
    let tip = tip.map(|text| Source::new("a.tip", &text));
    tip.into_iter().chain(in_while.map(|text| Source::new("a.while", &text))).chain(in_c)
}

#[test]
#[ignore = "long"]
fn nesting_at_the_limit_is_checked() {
    for source in nested(2000) {
        let start = source.text()[..40].to_owned();
        let program =
            Program::parse(source).unwrap_or_else(|it| panic!("{start}: {}", it.message()));
        Check::new().runs(1).run(&program, &Analysis::all()).assert_pass();
    }
}

#[test]
#[ignore = "long"]
fn nesting_past_the_limit_is_refused() {
    for source in nested(2001).chain(nested(100_000)) {
        let start = source.text()[..40].to_owned();
        let refusal = Program::parse(source).expect_err(&start);
        assert!(refusal.message().contains("limit of 2000"), "{}", refusal.message());
    }
}

#[test]
#[ignore = "long"]
fn a_deep_program_can_be_printed_exported_measured_and_shrunk() {
    let sum = format!("x = input % 2 * (input % 2){};", " + 0".repeat(1990));
    for command in [
        "cfg a.tip --format json",
        "cfg a.tip --normalized",
        "export a.tip --to c",
        "gaps a.tip -a sign --runs 2",
    ] {
        tip(&sum, command).exits(0);
    }
    tip(&sum, "check a.tip -a mutant:mul-two-corners --runs 5 --max-steps 9 --html a.html")
        .exits(1);
    let nest = format!("{}x = input % 2 * (input % 2);", "if (1) ".repeat(300));
    tip(&nest, "check a.tip -a mutant:mul-two-corners --runs 2 --shrink").exits(1).says("1 | x = ");
    let term = format!("λx. {}x{}", "(".repeat(1990), ")".repeat(1990));
    Sandbox::new().with("a.lambda", term).run("check a.lambda").exits(0);
}

#[test]
fn a_long_list_is_dropped() {
    tip("p = null; i = 0; while (i < 1000000) { p = alloc {next: p}; i = i + 1; }", "run a.tip")
        .exits(0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_clear_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let sandbox = Sandbox::new().with("a.tip", "while (1) output 1;");
    let output = sandbox.command("run a.tip").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("No space left"));
}

#[test]
fn a_long_program_is_not_a_deep_one() {
    assert!("if (x) y = alloc 1; else while (x) y = 2;\n".repeat(5000).parse::<Program>().is_ok());
    let text = "if x > 0 then while false do skip;\n".repeat(5000);
    assert!(Program::parse(Source::new("a.while", &text)).is_ok());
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
