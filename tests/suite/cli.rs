//! What each command prints.

use std::io::Read;
use std::process::Stdio;

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{Sandbox, tip};

const COUNTING: &str = "i = 0;\nwhile (i < 2)\n  i = i + 1;\noutput i;\n";
const CALLING: &str =
    "f(p) { *p = 3; return 1; }\nmain() {\n  var x;\n  x = 5;\n  return x + f(&x) * 2;\n}\n";
const SQUARE: &str = "y = 7;\nx = input % 3;\nif (y > 0) y = x * x;\n";

#[test]
fn analyze() {
    assert_snapshot!(tip(COUNTING, "analyze a.tip -a interval"));
}

#[test]
fn collect() {
    assert_snapshot!(tip(COUNTING, "collect a.tip --runs 0"));
    let bounded = tip("x = input * 2;", "collect a.tip --input-range -1..1 --format json").json();
    assert_eq!(
        (&bounded["exhaustive"], &bounded["points"][1]["states"]),
        (&json!(true), &json!([[-2], [0], [2]]))
    );
}

#[test]
fn trace() {
    assert_snapshot!(tip(CALLING, "trace a.tip"));
    let trace = tip("output 1 / input;", "trace a.tip 0 --format json").exits(1).json();
    assert_eq!(trace["events"][2], json!({"event": "input", "value": 0}));
    assert_eq!(trace["ending"], "division by zero");
}

#[test]
fn cfg() {
    let forms = [tip(COUNTING, "cfg a.tip"), tip(CALLING, "cfg a.tip --normalized")];
    assert_snapshot!(forms.map(|it| it.stdout).join("\n"));
    let graph = tip(COUNTING, "cfg a.tip --format json").json();
    assert_eq!(graph["functions"][0]["points"][1]["successors"], json!(["3:3", "4:1"]));
}

#[test]
fn program_text_stays_text_in_dot() {
    let dot = tip(r#"x = /* "]; \ &lt; */ 1;"#, "cfg a.tip --format dot");
    dot.says(r#"[label="1:1  x = /* \"]; \\ &amp;lt; */ 1;"];"#);
}

#[test]
fn list() {
    let list = Sandbox::new().run("list --format json").json();
    assert_eq!(list["analyses"].as_array().unwrap().len(), absound::Analysis::all().len());
    Sandbox::new().run("list").says("widen=thresholds|plain|simple").says("mutant:mul-two-corners");
}

#[test]
fn a_generated_program_can_be_checked() {
    tip(&Sandbox::new().run("gen --seed 3").stdout, "check a.tip --runs 20").exits(0);
}

#[test]
fn a_finding_in_a_file() {
    let arguments = "check a.tip -a mutant:mul-two-corners --input 1";
    assert_snapshot!(tip(SQUARE, arguments));
    let finding = &tip(SQUARE, &format!("{arguments} --format json")).json()["findings"][0];
    assert_eq!(
        (&finding["kind"], &finding["at"], &finding["input"]),
        (&json!("unsound"), &json!("3:12"), &json!([1]))
    );
}

#[test]
fn every_finding_ends_with_a_command_that_shows_it_again() {
    let sandbox = Sandbox::new().with("it's $x.tip", SQUARE);
    let commands =
        ["fuzz --out 'a b'", r#"check "it's \$x.tip""#, r#"check "it's \$x.tip" --shrink"#];
    for command in commands {
        let found = sandbox
            .run(&format!("{command} -a mutant:mul-two-corners --format json"))
            .exits(1)
            .json();
        let replay =
            found["findings"][0]["replay"].as_str().unwrap().strip_prefix("absound ").unwrap();
        let again = sandbox.run(&format!("{replay} --format json")).exits(1).json();
        assert_eq!((&again["findings"], &again["runs"]), (&found["findings"], &json!(1)));
    }
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let sandbox =
        Sandbox::new().with("d/a.tip", "x = ;").with("d/e/b.TIP", SQUARE).with("d/c.txt", "?");
    sandbox.run("check d").exits(2).says("b.TIP: pass").says("1 file refused");
    sandbox.run("check d -a mutant:mul-two-corners").exits(1);
}

#[test]
fn a_finding_that_cannot_be_saved_is_still_shown() {
    let sandbox = Sandbox::new().with("reports", "a file");
    sandbox.run("fuzz -a mutant:mul-two-corners").exits(1).says("cannot write").says("left γ");
}

#[test]
fn without_main_run_needs_an_entry() {
    let program = "twice(n) { return 2 * n; }";
    tip(program, "run a.tip 4").exits(2).says("--entry");
    assert_eq!(tip(program, "run a.tip --entry twice -4").stdout, "-8\n");
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let sandbox = Sandbox::new().with("a.tip", "while (1) output 1;");
    for command in ["run a.tip", "trace a.tip"] {
        let mut child =
            sandbox.command(command).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}
