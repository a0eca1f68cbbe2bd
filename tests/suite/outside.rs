//! Outside analyzers that misbehave, and export to C.
#![cfg(unix)]

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use absound::Generator;

use crate::support::{Ran, Sandbox, tip};

const HELLO: &str = r#"echo '{"format": 1, "name": "bad"}'"#;

fn sandbox(script: &str) -> Sandbox {
    Sandbox::new().with("a.tip", "x = input; output x;").with("analyzer.sh", script)
}

fn check(script: &str) -> Ran {
    sandbox(script).run("check a.tip --analyzer 'sh analyzer.sh' --timeout 1")
}

fn answering(hello: &str, answer: &str) -> String {
    format!(
        "echo '{{\"format\": 1, \"name\": \"it\"{hello}}}'; while read -r line; do {answer}; done"
    )
}

#[test]
fn each_way_to_go_wrong_is_a_finding_that_says_so() {
    let cases = [
        (
            "read x; echo oops >&2; exit 7",
            "crash: bad: it ended without an answer: exit status: 7",
            "oops",
        ),
        ("read x; printf '{}'; sleep 100", "timeout", "does it flush"),
        ("read x; echo '[]'", "protocol", r#"goes in `{"claims": …}`"#),
        (r"read x; printf '  f(x)\n    ^' >&2", "crash", "  stderr    f(x)\n              ^"),
        ("sleep 100", "timeout: bad: it did not answer in time", "--analyzer 'sh analyzer.sh'"),
        ("exec <&-; sleep 100", "timeout", ""),
        ("yes flood >&2", "timeout", "flood"),
        ("cat /dev/zero", "protocol: bad: it printed a line of more than 64 MiB", ""),
        (
            "read x; echo visiting 1:1",
            "protocol",
            "`visiting 1:1`; debugging belongs on standard error",
        ),
        (
            r#"read x; echo '{"claims": [{"at": "9:9", "side": "exit", "holds": "true"}]}'"#,
            "protocol",
            "no point at `9:9`",
        ),
        (r#"read x; echo '{"clams": []}'"#, "protocol", "`clams`"),
    ];
    for (script, heading, detail) in cases {
        let timeout = if script.contains("zero") { 60 } else { 1 };
        let ran = sandbox(&format!("{HELLO}; {script}"))
            .run(&format!("check a.tip --analyzer 'sh analyzer.sh' --timeout {timeout}"));
        ran.exits(1).says(heading).says(detail);
    }
}

#[test]
fn a_second_answer_is_not_taken_for_the_next_programs() {
    let answer = r#"{"claims": [{"at": "1", "side": "entry", "holds": "0 == 0"}]}"#;
    let script = answering("", &format!(r"printf '%s\n' '{answer}' '{answer}'"));
    let ran =
        sandbox(&script).with("a.tip", "x = 1;").run("check a.tip --analyzer 'sh analyzer.sh'");
    ran.exits(1).says("each request takes one line");
}

#[test]
fn a_crash_says_if_earlier_requests_may_have_led_to_it() {
    let script = answering("", r#"echo '{"claims": []}'; exit"#);
    sandbox(&script)
        .run("fuzz --analyzer 'sh analyzer.sh' --programs 2 --jobs 1")
        .exits(1)
        .says("it had answered earlier requests");
}

#[test]
fn an_analyzer_that_never_says_hello_is_bad_usage() {
    tip("x = 1;", "check a.tip --analyzer no-such-command").exits(2).says("cannot be run");
    check("echo no module >&2").exits(2).says("no module");
    check("sleep 100").exits(2).says("did not answer");
    check(&answering(r#", "features": ["pointer"]"#, ":")).exits(2).says("`pointer`");
    check(&answering(r#", "domain": "live""#, ":")).exits(2).says("value analysis");
}

#[test]
fn an_analyzer_that_skips_everything_is_inconclusive() {
    let script = answering("", r#"echo '{"skip": "too hard"}'"#);
    sandbox(&script)
        .run("fuzz --analyzer 'sh analyzer.sh' --programs 20")
        .exits(3)
        .says("about 20 programs: too hard");
    sandbox(&script)
        .with("a.tip", "p = &x;")
        .run("check a.tip --analyzer 'sh analyzer.sh'")
        .exits(3)
        .says("did not ask for pointers");
}

#[test]
fn a_crash_is_shrunk_within_what_was_asked_for() {
    let script = answering(
        r#", "operators": ["*", "<"]"#,
        r#"case $line in *'"op":"*"'*) exit 1;; esac; echo '{"claims": []}'"#,
    );
    let report =
        sandbox(&script).run("fuzz --analyzer 'sh analyzer.sh' --format json").exits(1).json();
    let source = report["findings"][0]["source"].as_str().unwrap();
    assert!(source.contains(" 0 * 0;") && source.lines().count() <= 4, "{source}");
}

#[test]
fn a_run_is_cut_before_a_value_that_does_not_fit() {
    let claim = r#"echo '{"claims": [{"at": "2", "side": "exit", "holds": "x >= -128 && x <= 63 && y <= 127"}]}'"#;
    let check = |hello| {
        sandbox(&answering(hello, claim))
            .with("a.tip", "x = input;\ny = 2 * x - x;")
            .run("check a.tip --analyzer 'sh analyzer.sh'")
    };
    check(r#", "int_bits": 8"#).exits(0);
    check(r#", "int_bits": 9"#).exits(1);
}

#[test]
fn no_child_outlives_the_harness_however_it_ends() {
    // Not INT, which is ignored by whatever a shell starts in the background.
    for signal in ["TERM", "KILL"] {
        let sandbox = sandbox(&format!(
            "{HELLO}; trap '' INT TERM; sleep 100 & echo $! $$ > pids.new; mv pids.new pids; wait"
        ));
        let mut harness = sandbox
            .command("check a.tip --analyzer 'sh analyzer.sh' --timeout 100")
            .spawn()
            .unwrap();
        let eventually = |test: &dyn Fn() -> bool| {
            assert!((0..3000).any(|_| test() || {
                std::thread::sleep(Duration::from_millis(10));
                false
            }))
        };
        let pids = sandbox.path().join("pids");
        eventually(&|| pids.exists());
        Command::new("sh")
            .args(["-c", &format!("kill -s {signal} {}", harness.id())])
            .status()
            .unwrap();
        assert_eq!(harness.wait().unwrap().code(), None);
        for pid in std::fs::read_to_string(&pids).unwrap().split_whitespace() {
            let state =
                || Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
            eventually(&|| state().trim_ascii().first().is_none_or(|state| *state == b'Z'));
        }
    }
}

#[test]
fn export_refuses_what_c_would_not_mean() {
    tip("p = &x;", "export a.tip --to c").exits(2).says("a pointer cannot be exported");
    tip("main(f) { return f(); }", "export a.tip --to c").exits(2).says("an indirect call");
    tip("x = 9223372036854775808;", "export a.tip --to c").exits(2).says("64 bits");
    assert!(!tip("x = 1;", "export a.tip --to c").stdout.contains("entry_1_1"));
    tip("x = 1;", "export a.tip --to c --probes").says("TIP_PROBE(entry_1_1, 0, v_x);");
}

/// The C compiler is the one that Rust links with.
#[test]
#[ignore = "long"]
fn compiled_programs_print_what_the_interpreter_does() {
    let generator = Generator::new().pointers(false).records(false).function_values(false).size(30);
    let ordered = "f(n) { output n; return n; } main() { output f(1) - f(2) * f(input - input); return 1 / 0 + f(3); }";
    let mut compared = 0;
    for program in (0..60).map(|seed| generator.from_seed(seed).to_string()).chain([ordered.into()])
    {
        let sandbox = Sandbox::new().with("a.tip", &program);
        let exported = sandbox.run("export a.tip --to c");
        let sandbox = sandbox.with("a.c", exported.stdout);
        if exported.exit != 0 {
            continue;
        }
        assert!(
            Command::new("cc")
                .args(["-w", "a.c"])
                .current_dir(sandbox.path())
                .status()
                .unwrap()
                .success(),
            "{program}"
        );
        for step in [1, 5, 11] {
            let [input, initial] = [40, 400].map(|count| {
                Vec::from_iter((1..count).map(|n| (n * n * step % 13 - 4).to_string()))
            });
            let run = sandbox.run(&format!(
                "run a.tip --max-bits 62 --max-steps 500 --initial={} {}",
                initial.join(","),
                input.join(" ")
            ));
            if run.exit == 3 || run.stderr.contains("uninitialized") {
                continue;
            }
            let mut compiled = Command::new(sandbox.path().join("a.out"))
                .args(initial)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            let _ = compiled.stdin.take().unwrap().write_all(input.join(" ").as_bytes());
            let output = compiled.wait_with_output().unwrap();
            assert_eq!(
                (output.status.code(), String::from_utf8(output.stdout).unwrap()),
                (Some(run.exit), run.stdout),
                "{program}"
            );
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}
