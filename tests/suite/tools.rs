//! Analyzers of C: what counts as evidence against one, and tools that misbehave.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox};

const PICK: &str = "extern int pick(void);\nint main(void) {\n";

/// The body starts on line 3.
fn piped(body: &str, claim: Value) -> Ran {
    let script = format!(
        r#"echo '{{"format": 1, "name": "it", "language": "c"}}'; while read -r _; do echo '{}'; done"#,
        json!({"claims": [claim]})
    );
    let sandbox = Sandbox::new().with("a.c", format!("{PICK}{body}\n}}\n")).with("it.sh", script);
    sandbox.run("check a.c --analyzer 'sh it.sh' --runs 50 --max-steps 100 --format json")
}

fn fake(script: &str) -> Sandbox {
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = --version ] && exec echo Cppcheck 9.8.7\nfor file; do :; done\n{script}\n"
    );
    let sandbox = Sandbox::new()
        .with("a.c", format!("{PICK}  return pick();\n}}"))
        .with("fake", script)
        .with("tmp/kept", "");
    std::fs::set_permissions(sandbox.path().join("fake"), PermissionsExt::from_mode(0o755))
        .unwrap();
    sandbox
}

const CHECK: &str = "check a.c --tool cppcheck --tool-path ./fake";

#[test]
fn only_a_run_that_is_defined_to_its_end_is_evidence() {
    let never_zero = || json!({"expression": "4:9", "holds": "value != 0"});
    let after =
        |rest: &str| piped(&format!("int x = pick() % 2;\nint y = x;\n{rest}"), never_zero());
    after("").exits(1);
    after("assert(y);").exits(1);
    for undefined in [
        "y = 1 / y;",
        "y = 2147483647 + !y;",
        "while (!y);",
        "int u; if (!y) y = u;",
        "__VERIFIER_assume(y);",
    ] {
        after(undefined).exits(0);
    }
    after("y = 1 / (y - y);").exits(3);
}

#[test]
fn anything_may_be_said_of_a_variable_that_is_not_set() {
    let holds =
        |holds| piped("int u, x = 1;\nx++;", json!({"at": "4", "side": "entry", "holds": holds}));
    holds("u == 5 && x == 1").exits(0);
    holds("u == 5 && x == 2").exits(1);
}

#[test]
fn a_function_of_the_library_may_be_known_better_than_we_know_it() {
    let ran = piped("return abs(pick());", json!({"expression": "3:11", "holds": "value >= 0"}));
    ran.exits(3).says("`abs`");
}

#[test]
fn an_analyzer_gets_only_the_c_that_it_asked_for() {
    let hello = r#"{"format": 1, "name": "it", "language": "c", "types": ["unsigned"], "operators": ["+", "<", "&"], "loops": false}"#;
    let script = format!(
        r#"echo '{hello}'; while read -r line; do printf '%s\n' "$line" >>asked; echo '{{"skip": "seen"}}'; done"#
    );
    let sandbox = Sandbox::new()
        .with("it.sh", script)
        .with("a.c", "int main(void) { return pick2() ^ 1; }\nint pick2(void);");
    sandbox.run("fuzz --analyzer 'sh it.sh' --programs 100 --jobs 1").exits(3);
    let asked = std::fs::read_to_string(sandbox.path().join("asked")).unwrap();
    assert!(asked.lines().count() > 80, "{}", asked.lines().count());
    for line in asked.lines() {
        let source = serde_json::from_str::<Value>(line).unwrap()["source"].to_string();
        for other in [
            "while", "for (", " * ", " / ", " | ", "&&", "~", " ? ", "long", "short", "char",
            "_Bool",
        ] {
            assert!(!source.contains(other), "{other} in {source}");
        }
    }
    sandbox.run("check a.c --analyzer 'sh it.sh'").exits(3).says("the operator `^`");
}

#[test]
fn a_tool_that_goes_wrong_is_named_with_its_version() {
    for (script, exit, detail) in [
        ("echo oops >&2; exit 3", 1, "oops"),
        ("kill -s SEGV $$", 1, "crash"),
        ("sleep 100", 1, "timeout"),
        ("true", 1, "no dump"),
        (r#"echo '{}' >"$file.dump""#, 1, "no XML"),
        (r#"echo '<dumps/>' >"$file.dump""#, 3, "no claim could be read"),
    ] {
        fake(script).run(&format!("{CHECK} --timeout 1")).exits(exit).says("9.8.7").says(detail);
    }
    fake("")
        .run("check a.c --tool cppcheck --tool-path nothing")
        .exits(2)
        .says("`nothing`")
        .says("package `cppcheck`");
    fake("").run("check a.c --tool lint").exits(2).says("cppcheck, eva or clang");
}

#[test]
fn words_reach_the_tool_as_they_are() {
    let ran =
        fake(r#"printf '[%s]' "$@" >&2; exit 1"#).run(&format!("{CHECK} -- '$(date); a b' --x"));
    ran.exits(1)
        .says("[$(date); a b][--x]")
        .says("--check-level=exhaustive")
        .says("-- '$(date); a b' --x");
    // With no tool, `--` still comes before paths.
    Sandbox::new().with("-a.tip", "x = 1;").run("check -- -a.tip").exits(0);
}

#[test]
fn nothing_is_left_behind_when_the_harness_is_killed() {
    let sandbox = fake("echo $$ >pid.new; mv pid.new pid; sleep 100");
    let mut harness =
        sandbox.command(CHECK).env("TMPDIR", sandbox.path().join("tmp")).spawn().unwrap();
    let soon = |is_so: &dyn Fn() -> bool| {
        (0..1000).any(|_| {
            is_so() || {
                std::thread::sleep(Duration::from_millis(20));
                false
            }
        })
    };
    let files = || std::fs::read_dir(sandbox.path().join("tmp")).unwrap().count();
    assert!(soon(&|| sandbox.path().join("pid").exists()) && files() > 1);
    harness.kill().and_then(|()| harness.wait()).unwrap();
    let pid = std::fs::read_to_string(sandbox.path().join("pid")).unwrap();
    let is_running = || {
        std::fs::read_to_string(format!("/proc/{}/stat", pid.trim()))
            .is_ok_and(|it| !it.contains(") Z "))
    };
    assert!(soon(&|| files() == 1 && !is_running()));
}

#[test]
#[ignore = "needs a C compiler"]
fn each_kind_of_reproducer_is_confirmed_with_tools() {
    for (body, claim, asserted) in [
        (
            "unsigned x = pick();\nif (x + 1) x++;",
            json!({"expression": "4:7", "holds": "value > 0"}),
            "assert((x + 1) > 0);\nif",
        ),
        (
            "int x = pick();\nwhile (x > 0 && x % 5) x--;",
            json!({"expression": "4:19", "holds": "value != 0"}),
            "as_claimed(x % 5)",
        ),
        (
            "unsigned x = pick();\nif (x) x = 0;",
            json!({"at": "4:8", "side": "exit", "holds": "x - 1 >= 0"}),
            "{ x = 0; assert(",
        ),
        (
            "int x = pick();\nif (x == 7) return 1;",
            json!({"at": "4:13", "side": "entry", "holds": "false"}),
            "{ assert(0); return 1; }",
        ),
    ] {
        let finding = &piped(body, claim).exits(1).json()["findings"][0];
        assert!(
            finding["confirmed"] == true
                && finding["reproducer"].as_str().unwrap().contains(asserted),
            "{finding:#}"
        );
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn what_the_compiler_does_not_confirm_is_no_finding_with_tools() {
    // We evaluate arguments from left to right, and GCC the other way.
    let program = "int g;\nint next(void) { return ++g; }\nint first(int a, int b) { return a; }\nint main(void) {\n  return first(next(), next()) + 0;\n}";
    let script = r#"echo '{"format": 1, "name": "it", "language": "c", "features": ["calls"]}'; read -r _; echo '{"claims": [{"expression": "5:32", "holds": "value == 2"}]}'; read -r _"#;
    let sandbox = Sandbox::new().with("a.c", program).with("it.sh", script);
    sandbox
        .run("check a.c --analyzer 'sh it.sh'")
        .exits(3)
        .says("did not fail when it was compiled");
}

#[test]
#[ignore = "needs cppcheck 2.10, clang 14 and Frama-C"]
fn real_analyzers_are_read_with_tools() {
    let sandbox = Sandbox::new()
        .with(
            "right.c",
            format!(
                "{PICK}  int x = pick() & 6;\n  if (x == 2)\n    x = 0 + -1 * 3;\n  return x;\n}}"
            ),
        )
        .with("or.c", format!("{PICK}  int x = pick();\n  x |= 1u;\n  if (0 > x)\n    x = 0;\n}}"));
    for tool in ["cppcheck", "eva", "clang"] {
        sandbox.run(&format!("check right.c --tool {tool}")).exits(0);
    }
    sandbox.run("check or.c --tool clang").exits(1).says("confirmed  yes");
    sandbox.run("fuzz --tool eva --programs 30").exits(0);
    let benchmark = "void reach_error() { abort(); }\nint main() { unsigned x = __VERIFIER_nondet_uint(); __VERIFIER_assume(x); if (x + 1 == 0) reach_error(); }";
    Sandbox::new()
        .with("a.c", benchmark)
        .run("check a.c --tool cppcheck")
        .exits(1)
        .says("confirmed  yes");
    let campaign = "fuzz --tool cppcheck --programs 12 --format json";
    let findings =
        sandbox.run(&format!("{campaign} --keep-going --out open")).exits(1).json()["findings"]
            .take();
    assert!(findings.as_array().unwrap().iter().all(|it| it["confirmed"] == true));
    sandbox.run(&format!("{campaign} --known open")).exits(0);
    sandbox.run("replay open --tool cppcheck").exits(1).says("still fails");
}
