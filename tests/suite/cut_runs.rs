//! A run that was cut says nothing of what comes after the cut.

use serde_json::json;

use crate::support::{Ran, Sandbox, claim, tip};

const LONG: &str = "i = 0; while (i < 200000) i = i + 1;";

fn assertions(program: &str, flags: &str) -> Ran {
    tip(program, &format!("check a.tip --assertions {flags}"))
}

#[test]
fn a_cut_run_is_taken_further_and_its_finding_replays() {
    for program in
        [format!("{LONG} error 1;"), format!("if (input > 0) {{ {LONG} assert(i == 0); }}")]
    {
        assertions(&program, "").exits(1).says("--max-steps 1000000 --input=");
    }
    let sandbox = Sandbox::new().with("a.tip", format!("{LONG} assert(i < 150000);"));
    sandbox.run("check a.tip --assertions --input= --shrink --out saved").exits(1);
    sandbox.run("replay saved").exits(1);
    claim(
        "a.tip",
        &format!("{LONG}\noutput i;"),
        json!({"at": "2", "side": "entry", "holds": "i == 0"}),
    )
    .exits(1);
}

#[test]
fn many_analyses_go_further_only_to_reach_a_new_point() {
    let runs = |program: &str| {
        let analyses = "-a sign -a constant -a interval -a congruence";
        let report =
            tip(program, &format!("check a.tip {analyses} --runs 1 --format json")).exits(0).json();
        ["runs", "normal_runs"].map(|it| report[it].as_u64().unwrap())
    };
    // One run is sampled, and one is enumerated.
    assert_eq!(runs(&format!("{LONG} output i;")), [3, 1]);
    assert_eq!(runs("i = 0; while (1) i = i + 1;"), [2, 0]);
}

#[test]
#[ignore = "long"]
fn runs_that_were_cut_or_discarded_before_anything_could_fail_decide_nothing() {
    assertions(&format!("{LONG} error 1;"), "--max-steps 1000")
        .exits(3)
        .says("1000 steps (--max-steps)");
    assertions("i = 0; while (i >= 0) i = i + 1; error 1;", "")
        .exits(3)
        .says("10000000 steps (--max-steps)");
    assertions("i = 2; while (i) i = i * i; error 1;", "").exits(3).says("(--max-bits)");
    let never = json!({"format": 1, "claims": [{"at": "2", "side": "entry", "holds": "false"}]});
    let sandbox = Sandbox::new()
        .with("a.tip", format!("{LONG}\noutput i;"))
        .with("c.json", never.to_string())
        .with("a.c", "int main(void) { unsigned x = pick(); assume(x * x == 2); reach_error(); }");
    sandbox.run("check a.tip --claims c.json --max-steps 1000").exits(3);
    sandbox.run("check a.c --assertions").exits(3);
}

#[test]
fn an_endless_run_checks_the_assertions_that_it_meets() {
    for body in ["assert(i >= 0);", "if (i < 0) error 1;"] {
        assertions(&format!("i = 0; while (1) {{ {body} i = i + 1; }}"), "--max-steps 1000")
            .exits(0)
            .says("no violation");
    }
    assertions("while (1) i = 0; error 1;", "--max-steps 1000")
        .exits(0)
        .says("sound for this program");
}
