//! Claims, written and read.

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Ran, Sandbox, claim, repository};

fn holds(program: &str, at: &str, condition: &str) -> Ran {
    claim("a.tip", program, json!({"at": at, "side": "exit", "holds": condition}))
}

#[test]
fn what_analyze_writes_passes_when_it_is_read_back() {
    let (mut read_back, names) = (
        BTreeSet::new(),
        ["gcd.tip", "hidden-global.while", "queue.while", "church-pair.lambda", "checksum.c"],
    );
    let rich = "f(p) { open(); return *p + 1; } main(x) { var r, g; g = f; r = {to: &x}; return g(r.to) - -1; }";
    let programs = names.map(|name| {
        (name, std::fs::read_to_string(repository().join("corpus").join(name)).unwrap())
    });
    for (name, text) in programs.into_iter().chain([("rich.tip", rich.into())]) {
        let sandbox = Sandbox::new().with(name, text);
        for analysis in absound::Analysis::all() {
            let claims = sandbox.run(&format!("analyze {name} -a {analysis} --format json"));
            if !claims.stderr.contains("does not take") {
                std::fs::write(sandbox.path().join("c.json"), claims.exits(0).stdout).unwrap();
                let checked =
                    sandbox.run(&format!("check {name} --claims c.json --runs 10 --max-steps 200"));
                assert!(checked.exit == 0 || checked.exit == 3, "{checked}");
                read_back.extend((checked.exit == 0).then(|| analysis.to_string()));
            }
        }
    }
    assert_eq!(read_back.len(), absound::Analysis::all().len());
}

#[test]
fn claims_stored_in_format_1_still_open() {
    let read = |name| std::fs::read(repository().join(name)).unwrap();
    let sandbox = Sandbox::new().with("a.tip", read("corpus/counting.tip"));
    let sandbox = sandbox.with("c.json", read("tests/formats/claims-1.json"));
    sandbox.run("check a.tip --claims c.json").exits(0).says("sound for this program");
}

#[test]
fn conditions_are_held_against_every_run() {
    let program = "x = input % 5;\ny = 4 * x + 1;";
    holds(program, "2", "(y - 1) % 4 == 0 && (x < 0 || y > x)").exits(0);
    holds(program, "2:1", "y - x <= 12").exits(1).says("x = 4, y = 17");
    holds(program, "2", "y / x > 0").exits(1).says("x = 0");
    holds("x = alloc 1;", "1", "x == x").exits(1);
}

#[test]
fn enumeration_finds_what_sampling_does_not() {
    let program = format!("x = 0;{}\noutput x;", " if (input) x = x + 1;".repeat(40));
    holds(&program, "2", "x > 0").exits(1);
    holds(&program, "2", "x <= 40").exits(0).says("sound for this program");
}

#[test]
fn a_claim_about_an_unread_start_value_is_never_called_proved() {
    holds("var x; output 1;", "1:8", "x * 7 != 8641969").exits(0).says("no violation found");
}

#[test]
fn only_a_claim_that_was_tested_counts() {
    let program = "if (0)\nx = 1;";
    holds(program, "2", "false").exits(0);
    holds(program, "2", "x == 2").exits(3);
}

#[test]
fn a_claim_that_cannot_be_checked_is_refused() {
    let refusals = [
        json!({"at": "9", "side": "exit", "holds": "true"}),
        json!({"at": "1:2", "side": "exit", "holds": "true"}),
        json!({"at": "1", "side": "after", "holds": "true"}),
        json!({"at": "1", "holds": "true"}),
        json!({"at": "1", "side": "exit", "hold": "true"}),
        json!({"at": "1", "side": "exit"}),
        json!({"at": "1", "side": "exit", "holds": "true", "extra": 1}),
        json!({"at": "1", "side": "exit", "holds": "totl > 0"}),
        json!({"at": "1", "side": "exit", "holds": "total"}),
        json!({"at": "1", "side": "exit", "holds": "total > "}),
        json!({"at": "1", "side": "exit", "holds": "(true && true) > 0"}),
        json!(7),
    ];
    let messages = refusals.map(|it| claim("a.tip", "total = 1;", it).exits(2).stderr);
    insta::assert_snapshot!(messages.concat());
    let later =
        Sandbox::new().with("a.tip", "x = 1;").with("c.json", r#"{"format": 2, "claims": []}"#);
    later.run("check a.tip --claims c.json").exits(2).says("format 2");
}
