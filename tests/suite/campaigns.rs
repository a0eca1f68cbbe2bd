//! Saved findings, shards, and campaigns that are stopped.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use absound::{Campaign, Verdict};

use crate::support::{Sandbox, repository};

fn in_repository(arguments: &str) -> String {
    arguments.replace('@', &shlex::try_quote(repository().to_str().unwrap()).unwrap())
}

#[test]
fn the_regressions_no_longer_fail() {
    Sandbox::new()
        .run(&in_repository("replay @/corpus/regressions"))
        .exits(0)
        .says("no longer fails");
}

#[test]
fn groups_that_a_release_has_saved_are_still_known() {
    let hello = r#"echo '{"format": 1, "name": "crash"}'; read x"#;
    let sandbox = Sandbox::new()
        .with("7.sh", format!("{hello}; exit 7"))
        .with("kill.sh", format!("{hello}; kill $$"));
    let fuzz = |what: &str| {
        let known = "--known @/tests/formats/known-1 --format json";
        sandbox.run(&in_repository(&format!("fuzz {what} --programs 12 {known}"))).json()
    };
    for what in [
        "-a mutant:sign-mul-top --lang while",
        "-a mutant:live-gen-before-kill --lang while",
        "--analyzer 'sh 7.sh'",
    ] {
        assert!(fuzz(what)["known"].as_u64() > Some(0), "{what}");
    }
    let other = fuzz("--analyzer 'sh kill.sh'");
    assert!(other["known"].is_null() && other["verdict"] == "fail", "{other}");
}

#[test]
fn stored_findings_and_shards_of_format_1_still_open() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&in_repository("replay @/tests/formats/finding-1.json"))
        .exits(1)
        .says("still fails");
    let merged = sandbox
        .run(&in_repository("merge @/tests/formats/shards-1 --out all --format json"))
        .exits(1)
        .says("saved again with the default limits")
        .json();
    assert_eq!(
        (&merged["programs"], &merged["findings"][0]["analysis"]),
        (&40.into(), &"mutant:sign-mul-top".into())
    );
}

#[test]
fn a_fault_is_saved_once_and_replayed() {
    let sandbox = Sandbox::new();
    for _ in 0..2 {
        sandbox.run("fuzz -a mutant:available-union --seed 1").exits(1).says("saved reports/");
    }
    assert_eq!(std::fs::read_dir(sandbox.path().join("reports")).unwrap().count(), 2);
    sandbox.run("replay reports").exits(1).says("not available");
    sandbox
        .with("reports/x.json", r#"{"format": 4}"#)
        .run("replay reports/x.json")
        .exits(2)
        .says("format 4");
}

#[test]
#[cfg(unix)]
fn a_command_in_a_saved_finding_is_never_run() {
    let sandbox =
        Sandbox::new().with("a.sh", r#"touch started; echo '{"format": 1, "name": "it"}'; read x"#);
    sandbox.run("fuzz --analyzer 'sh a.sh' --size 2").exits(1);
    std::fs::remove_file(sandbox.path().join("started")).unwrap();
    sandbox.run("replay reports").exits(2).says("--analyzer");
    assert!(!sandbox.path().join("started").exists());
    sandbox.run("replay reports --analyzer 'sh a.sh'").exits(1);
}

#[test]
fn merged_shards_equal_the_whole_campaign() {
    let (sandbox, campaign) = (
        Sandbox::new(),
        "fuzz -a sign -a mutant:sign-mul-top -a assigned --programs 200 --format json",
    );
    let whole = Sandbox::new().run(&format!("{campaign} --out all")).exits(1).json();
    (1..=3).for_each(|shard| drop(sandbox.run(&format!("{campaign} --shard {shard}/3"))));
    assert_eq!(sandbox.run("merge reports --out all --format json").exits(1).json(), whole);
    sandbox.run("replay all").exits(1);
    sandbox.run(&whole["findings"][0]["replay"].as_str().unwrap()["absound ".len()..]).exits(1);
}

#[test]
fn merge_names_a_shard_that_does_not_belong() {
    let sandbox = Sandbox::new();
    for (folder, arguments) in [("a", "1/2"), ("b", "2/2"), ("c", "2/2 --seed 5")] {
        sandbox
            .run(&format!("fuzz -a sign --programs 10 --out {folder} --shard {arguments}"))
            .exits(0);
    }
    sandbox.run("merge a --out all").exits(2).says("missing shards: 2/2");
    sandbox.run("merge a b b --out all").exits(2).says("shard 2/2 is repeated");
    sandbox.run("merge a c --out all").exits(2).says("is foreign: its seed");
    sandbox.run("merge b a --out all").exits(0).says("10 programs");
}

#[test]
#[cfg(unix)]
fn a_campaign_that_is_stopped_keeps_what_it_reported() {
    for signal in ["KILL", "INT"] {
        let sandbox = Sandbox::new();
        let mut campaign = sandbox.command("fuzz -a sign -a mutant:sign-mul-top --time 1000");
        let mut campaign = campaign.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut said = BufReader::new(campaign.stderr.take().unwrap()).lines().map(Result::unwrap);
        let saved = said.next().unwrap();
        Command::new("sh")
            .args(["-c", &format!("kill -s {signal} {}", campaign.id())])
            .status()
            .unwrap();
        let summary = String::from_utf8(campaign.wait_with_output().unwrap().stdout).unwrap();
        sandbox.run(&saved.replace("saved", "replay")).exits(1);
        if signal == "INT" {
            let done = said.next().unwrap().rsplit_once("--start ").unwrap().1.to_owned();
            assert!(summary.contains(&format!("({done} program")), "{summary}");
        }
    }
}

#[test]
fn going_on_checks_the_rest_of_the_programs() {
    let checks = |arguments| {
        Sandbox::new().run(&format!("fuzz -a sign --format json {arguments}")).json()["checks"]
            .as_u64()
            .unwrap()
    };
    assert_eq!(
        checks("--programs 30") + checks("--programs 70 --start 30"),
        checks("--programs 70")
    );
}

#[test]
fn a_fuzzers_bytes_become_a_shrunk_program() {
    let mutant = ["mutant:live-gen-before-kill".parse().unwrap()];
    let inputs = (1..=255u8).map(|step| {
        Vec::from_iter((0..=255u8).map(|n| n.wrapping_mul(n).wrapping_mul(step).wrapping_add(n)))
    });
    let bytes = { inputs }
        .find(|it| Campaign::new().run_bytes(it, &mutant).verdict() == Verdict::Fail)
        .unwrap();
    let ran = Sandbox::new()
        .with("crash", bytes)
        .run("fuzz --bytes crash -a mutant:live-gen-before-kill --format json");
    assert_eq!(ran.exits(1).json()["findings"][0]["source"], "x = x;\n");
}

#[test]
#[ignore = "long"]
fn known_groups_are_muted_and_new_ones_still_fail() {
    let sandbox = Sandbox::new();
    let fuzz =
        |rest: &str| sandbox.run(&format!("fuzz -a mutant:mul-two-corners --programs 200 {rest}"));
    fuzz("--known nowhere").exits(2).says("nowhere");
    let found = fuzz("--keep-going --out open --format json").exits(1).json();
    assert_eq!(found["programs"], 200);
    assert!(found["findings"][0]["count"].as_u64().unwrap() > 1);
    fuzz("--known open").exits(0).says("muted").says("no new violation");
    std::fs::create_dir(sandbox.path().join("none")).unwrap();
    fuzz("--known none").exits(1);
}

#[test]
#[ignore = "long"]
fn a_groups_smaller_finding_replaces_only_what_the_same_campaign_saved() {
    let sandbox = Sandbox::new();
    let fuzz = |rest: &str| {
        sandbox
            .run(&format!("fuzz -a mutant:available-union --programs 200 --seed 7 {rest}"))
            .exits(1)
    };
    let files = |folder: &str| sandbox.path().join(folder).read_dir().unwrap().count();
    let report = fuzz("--keep-going --format json --out new").says("in place of").json();
    assert_eq!(files("new"), 2 * report["findings"].as_array().unwrap().len());
    fuzz("--out old");
    fuzz("--keep-going --out old");
    assert_eq!(files("old"), files("new") + 2);
}

#[test]
fn a_fault_of_the_interpreter_is_replayed_from_its_saved_finding() {
    let (campaign, sandbox) = (Campaign::new(), Sandbox::new());
    let mut finding = campaign.run(&["mutant:mul-two-corners".parse().unwrap()]).findings.remove(0);
    finding.analysis = "interpreter".into();
    finding.save(sandbox.path(), campaign.check(), None).unwrap();
    sandbox.run(finding.replay.unwrap().strip_prefix("absound ").unwrap()).exits(0);
}
