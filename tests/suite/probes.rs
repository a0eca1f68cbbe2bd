//! The questions that tools are asked, and what is made of their answers. A script stands in for an optimizer.
#![cfg(unix)]

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox};
use crate::tools::PICK;

const TOOL: &str = "--tool gcc --tool-path ./fake";

/// It keeps the markers that a filter lets through. The filter gets each probe on a line, and may look at `$*`.
fn optimizer(filter: &str) -> Sandbox {
    Sandbox::new().with_script(
        "fake",
        &format!(
            r#"[ "$1" = -dumpfullversion ] && exec echo 9.8.7
for word; do [ "$last" = -o ] && out=$word; last=$word; done
grep -o 'if ([^;{{]*) absound_marker_[0-9]*' "$last" | {filter} >"$out"; exit 0"#
        ),
    )
}

/// Checks a body of `main` against an optimizer that rules out each condition which has this text.
fn ruling_out(text: &str, body: &str, flags: &str) -> Ran {
    let sandbox =
        optimizer(&format!("grep -v -F '{text}'")).with("a.c", format!("{PICK}{body}\n}}"));
    sandbox.run(&format!("check a.c {TOOL} {flags}"))
}

#[test]
fn what_few_runs_do_is_asked_about() {
    let body = "int y = 1;\nif (5 * (pick() & 0xFFFF) - 3 == 9877) y = 40;\nreturn y;";
    let finding =
        &ruling_out("(y >= 40)", body, "--runs 1 --format json").exits(1).json()["findings"][0];
    assert_eq!([&finding["claimed"], &finding["at"]], ["y < 40", "5:1"]);
    let asked = finding["asked"].as_str().unwrap();
    assert!(
        asked.contains("if (y >= 40) absound_marker_0(); return y;") && !asked.contains("marker_1"),
        "{asked}"
    );
}

#[test]
fn relations_members_and_elements_are_asked_about() {
    let body = "struct { int m : 4, t[3]; } s = {-3, {5, 6, 7}};\nint a = pick() % 50, b = a + 2;\nreturn b + s.m;";
    for (condition, claimed) in [
        ("(a < b)", "a >= b"),
        ("((long long) a - b <= -2)", "(long long) a - b > -2"),
        ("((long long) a + b >= 100)", "(long long) a + b < 100"),
        ("(s.m == -3)", "s.m != -3"),
        ("(s.t[2] == 7)", "s.t[2] != 7"),
    ] {
        let report = ruling_out(condition, body, "--format json").exits(1).json();
        assert_eq!(report["findings"][0]["claimed"], claimed);
    }
}

#[test]
fn each_statement_of_a_large_program_is_asked_something_that_a_run_meets() {
    let body = format!("int a = 1, b = 2, c = 3;\n{}", "a = b + c - 4;\n".repeat(100));
    let sandbox = optimizer("tee probes").with("a.c", format!("{PICK}{body}}}"));
    sandbox.run(&format!("check a.c {TOOL}")).exits(3);
    let probes = std::fs::read_to_string(sandbox.path().join("probes")).unwrap();
    assert!(
        probes.matches(" == ").count() >= 100 && probes.matches(" != ").count() >= 20,
        "{probes}"
    );
}

#[test]
fn a_pass_needs_a_condition_that_is_rightly_ruled_out() {
    let body = "int x = pick() & 7;\nreturn x;";
    ruling_out("(x >= 8)", body, "").exits(0);
    ruling_out("nothing", body, "").exits(3).says("ruled out none");
    ruling_out("marker", body, "").exits(3).says("printed no value");
    ruling_out("(x >= 7)", body, "--input-range=0..3").exits(0);
    ruling_out("(x >= 7)", body, "").exits(1);
}

#[test]
fn no_question_comes_from_a_run_that_is_no_evidence() {
    for rest in ["x = 1 / (7 - x);", "while (x == 7);", "int u; if (x == 7) x = u;"] {
        ruling_out(
            "(x >= 7)",
            &format!("int x = pick() & 7;\n{rest}\nreturn x;"),
            "--max-steps 3000",
        )
        .exits(0);
    }
}

#[test]
fn a_run_in_which_a_probe_reads_what_is_unset_is_no_evidence() {
    let input = 123_456_789_u32;
    let hash = (input.wrapping_mul(input) % 1_000_003) ^ input.wrapping_mul(2_654_435_761);
    let check = |declared: &str| {
        let body = format!(
            "unsigned k = pick();\nint z = 0, {declared};\n\
             if ((k * k % 1000003 ^ k * 2654435761u) != {hash}u) u[0] = 1; else z = 1;\nreturn z;"
        );
        ruling_out("(z != 0)", &body, &format!("--input={input}"))
    };
    check("u[1] = {0}").exits(1);
    check("u[1]").exits(3);
}

#[test]
fn a_probe_stays_under_what_its_statement_is_under() {
    for label in ["", "out:", "out: __attribute__((unused))"] {
        let program = format!(
            "int main(void) {{ int n = __VERIFIER_nondet_int();\nif (n > 0) {label} return 1;\nreturn n; }}"
        );
        assert_eq!(
            request(&["probes", "full-c"], &program)["probes"][2]["braces"],
            true,
            "{label}"
        );
    }
}

#[test]
fn nothing_is_asked_that_a_run_cannot_evaluate() {
    let body =
        "struct { unsigned long wide : 40; unsigned a : 3; } s = {pick(), pick()};\nreturn s.a;";
    ruling_out("(s.a >= 8)", body, "").exits(0);
}

#[test]
fn a_call_with_no_prototype_must_have_arguments_of_the_right_types() {
    let check = |head: &str, definition: &str| {
        let program = format!(
            "{head}\nint main(void) {{ int n = -1; f(n); return n; }}\n{definition} {{ return 0; }}"
        );
        optimizer("grep -v -F '!='").with("a.c", program).run(&format!("check a.c {TOOL}"))
    };
    check("int f();", "int f(c) unsigned c;").exits(3).says("no prototype");
    check("int f();", "int f(long c)").exits(3).says("no prototype");
    check("int f();", "int f(c) unsigned char c;").exits(0);
    check("int f(unsigned);", "int f(c) unsigned c;").exits(0);
}

#[test]
fn a_compiler_is_not_asked_about_a_body_that_it_need_not_run() {
    for (function, why) in [
        ("__attribute__((const)) static int f(int n)", "`const` or `pure`"),
        ("static int f(int) __attribute__((__pure__));\nstatic int f(int n)", "`const` or `pure`"),
        ("inline int f(int n)", "`inline`"),
        ("#define f abs\nint f(int n)", "for the library's"),
    ] {
        let program =
            format!("{function} {{ return n; }}\nint main(void) {{ int x = f(1); return x; }}");
        optimizer("grep -F '!='")
            .with("a.c", program)
            .run(&format!("check a.c {TOOL}"))
            .exits(3)
            .says(why);
    }
}

#[test]
#[ignore = "long"]
fn options_are_drawn_shrunk_and_replayed() {
    let sandbox = optimizer(r#"case "$*" in *-fipa-pta*) grep -v -F ' == ';; *) cat;; esac"#);
    let campaign = format!("fuzz {TOOL} --programs 30 --size 4 --out saved --format json");
    sandbox.run(&campaign).exits(3);
    let finding =
        &sandbox.run(&format!("{campaign} --vary-options")).exits(1).json()["findings"][0];
    assert_eq!(finding["options"], json!(["-fipa-pta"]));
    let replay = finding["replay"].as_str().unwrap().strip_prefix("absound ").unwrap();
    assert!(replay.ends_with(" -- -fipa-pta"), "{replay}");
    sandbox.run(replay).exits(1);
    assert_eq!(sandbox.run(&format!("replay saved {TOOL}")).exits(1).stderr, "");
    // A file cannot have the tool started with words of its own.
    let path = sandbox.path().join(replay.split(' ').nth(1).unwrap()).with_extension("json");
    assert!(path.with_extension("asked.c").exists());
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("-fipa-pta", "-wrapper"))
        .unwrap();
    sandbox.run(&format!("replay saved {TOOL}")).exits(2).says("no option `-wrapper`");
    sandbox.run("fuzz -a sign --vary-options").exits(2);
    sandbox.run("fuzz --analyzer true --vary-options").exits(2);
}

#[test]
fn a_tool_is_told_the_data_model() {
    let sandbox = optimizer(r#"case "$*" in *-m32*) grep -v -F '(n != 4)';; *) cat;; esac"#)
        .with("a.c", "int main(void) { int n = sizeof(long); return n; }");
    sandbox.run(&format!("check a.c {TOOL} --data-model ilp32")).exits(0);
    sandbox.run(&format!("check a.c {TOOL}")).exits(3);
    for command in ["check a.c", "fuzz"] {
        sandbox
            .run(&format!("{command} {TOOL} --data-model ilp32 -- -m64"))
            .exits(2)
            .says("`-m64`");
    }
    sandbox
        .run("fuzz --lang c -a interval --data-model ilp32 --programs 60 --cross-check")
        .exits(0);
}

/// The request about a program, to an analyzer with these features.
fn request(features: &[&str], program: &str) -> Value {
    let hello = json!({"format": 1, "name": "it", "language": "c", "features": features});
    let script =
        format!(r#"echo '{hello}'; head -n 1 >request.json; echo '{{"skip": "no"}}'; read -r _"#);
    let sandbox = Sandbox::new().with("a.c", program).with("it.sh", script);
    sandbox.run("check a.c --analyzer 'sh it.sh'").exits(3);
    serde_json::from_slice(&std::fs::read(sandbox.path().join("request.json")).unwrap()).unwrap()
}

#[test]
fn the_pipe_has_scopes_and_probes_for_those_that_ask() {
    let program = "short g; int main(void) { unsigned char x = __VERIFIER_nondet_uchar() % 9;\n\
                   { long x; x = 1; }\nwhile (x) x--;\n}";
    let plain = request(&[], program);
    assert_eq!(Vec::from_iter(plain.as_object().unwrap().keys().map(String::as_str)).len(), 2);
    let full = request(&["probes"], program);
    let g = json!({"name": "g", "type": "short", "bits": 16, "signed": true, "global": true, "initialized": true});
    let inner = json!({"name": "x", "type": "long", "bits": 64, "signed": true, "global": false, "initialized": false});
    assert_eq!(full["scopes"]["2:11"], json!([g, inner]));
    assert_eq!(full["scopes"]["3:11"][1]["type"], "unsigned char");
    let lines = Vec::from_iter(full["preprocessed"].as_str().unwrap().lines());
    let statements = full["probes"].as_array().unwrap().iter().map(|probe| {
        let [line, start, end] =
            [&probe["start"]["line"], &probe["start"]["column"], &probe["end"]["column"]]
                .map(|it| it.as_u64().unwrap() as usize - 1);
        (&lines[line][start..end], probe["braces"] == true)
    });
    let first = "unsigned char x = __VERIFIER_nondet_uchar() % 9;";
    assert_eq!(
        Vec::from_iter(statements),
        [(first, false), ("long x;", false), ("x = 1;", false), ("x--;", true)]
    );
    assert!(full["probes"][3]["conditions"].as_array().unwrap().contains(&json!("x >= 8")));
}
