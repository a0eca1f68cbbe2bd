//! An analyzer of a language that absound does not know.

use std::time::Duration;

use absound::{Analysis, Campaign, Check, FindingKind, Language, OwnLanguage, Report, Verdict};
use arbitrary::Arbitrary;

use crate::support::{Sandbox, repository};

/// Its constants are plain bytes, as most users' are.
#[derive(Arbitrary, Clone, Copy, Debug, PartialEq)]
enum Op {
    Set(i64),
    Divide(i64),
    Negate,
    Spin,
}

/// The analyzer finds the value after each instruction, from the first `Set` on.
#[derive(Clone, Copy, PartialEq)]
enum Machine {
    Right,
    /// It takes the least integer over −1 for the greatest.
    Saturates,
    /// It is wrong from the tenth instruction on.
    Tires,
    /// It takes the input to be 0.
    Assumes,
    PanicsAtZero,
    HangsAtZero,
    Declines,
}

impl OwnLanguage for Machine {
    type Program = Vec<Op>;
    type Input = i64;
    type State = (usize, i64);
    type Answer = Vec<Option<i64>>;

    fn run(&self, program: &Vec<Op>, input: &i64) -> impl IntoIterator<Item = (usize, i64)> {
        std::iter::successors(Some((0, *input)), |&(at, n)| match *program.get(at)? {
            Op::Set(k) => Some((at + 1, k)),
            Op::Divide(k) => (k != 0).then(|| (at + 1, n.wrapping_div(k))),
            Op::Negate => Some((at + 1, n.wrapping_neg())),
            Op::Spin => Some((if n == 7 { at } else { at + 1 }, n)),
        })
    }

    fn analyze(&self, program: &Vec<Op>) -> Option<Vec<Option<i64>>> {
        let mut facts = vec![(*self == Machine::Assumes).then_some(0)];
        for (at, op) in program.iter().enumerate() {
            facts.push(match (*op, self) {
                (_, Machine::Tires) if at == 9 => Some(3),
                (Op::Set(k), _) => Some(k),
                (Op::Divide(0), Machine::PanicsAtZero) => panic!("zero"),
                (Op::Divide(0), Machine::HangsAtZero) => loop {
                    std::thread::park();
                },
                (Op::Divide(0), _) => None,
                (Op::Divide(k), Machine::Saturates) => facts[at].map(|n| n.saturating_div(k)),
                (Op::Divide(k), _) => facts[at].map(|n| n.wrapping_div(k)),
                (Op::Negate, _) => facts[at].map(i64::wrapping_neg),
                (Op::Spin, _) => facts[at],
            });
        }
        (*self != Machine::Declines).then_some(facts)
    }

    fn covers(&self, facts: &Vec<Option<i64>>, &(at, n): &(usize, i64)) -> bool {
        facts[at].is_none_or(|it| it == n)
    }
}

fn analysis(machine: Machine) -> [Analysis; 1] {
    [Analysis::own_language("machine", machine)]
}

fn campaign(machine: Machine) -> Report {
    Campaign::new().timeout(Duration::from_millis(500)).run(&analysis(machine))
}

#[test]
fn a_right_analyzer_passes_and_endless_runs_are_cut() {
    let report = Campaign::new().programs(300).run(&analysis(Machine::Right));
    report.assert_pass();
    assert!(report.normal_runs < report.runs && report.proof().is_none(), "{report}");
    assert!(!report.to_string().contains("points"), "{report}");
    let brief = Campaign::new().programs(300).max_steps(1).run(&analysis(Machine::Right));
    assert_eq!((brief.runs, brief.checks()), (2400, 2400));
}

#[test]
fn plain_bytes_reach_edges_and_long_programs_and_are_shrunk() {
    let report = campaign(Machine::Saturates);
    assert_eq!(report.findings[0].source, "[Set(-9223372036854775808), Divide(-1)]", "{report}");
    let report = campaign(Machine::Tires);
    assert_eq!(report.findings[0].source.matches(',').count(), 9, "{report}");
    let report = campaign(Machine::Assumes);
    assert!(
        report.findings[0].source == "[]" && report.to_string().contains("input     1\n"),
        "{report}"
    );
}

#[test]
fn a_finding_is_a_function_of_the_seed_and_replays_from_its_bytes() {
    let report = campaign(Machine::Saturates);
    assert_eq!(report, campaign(Machine::Saturates));
    let (finding, fuzz) = (&report.findings[0], Campaign::new());
    let bytes = finding.bytes().unwrap();
    assert_eq!(finding.language, Language::Own);
    assert!(finding.to_string().contains(&format!("run_bytes(b\"{}\"", bytes.escape_ascii())));
    assert_eq!(fuzz.run_bytes(bytes, &analysis(Machine::Saturates)).findings, report.findings);
    fuzz.run_bytes(bytes, &analysis(Machine::Right)).assert_pass();
    for bytes in [&[][..], &[200], &[255; 600]] {
        fuzz.run_bytes(bytes, &analysis(Machine::Right)).assert_no_finding();
    }
}

#[test]
#[should_panic = "does not cover"]
fn a_fuzz_target_panics_with_its_finding() {
    Campaign::new().run_bytes(&[1, 5], &analysis(Machine::Assumes)).assert_no_finding();
}

#[test]
fn a_panic_and_a_hang_are_findings() {
    let finding = campaign(Machine::PanicsAtZero).findings.remove(0);
    assert_eq!((finding.kind, &*finding.source), (FindingKind::Crash, "[Divide(0)]"));
    assert!(finding.reason.ends_with("zero (in `analyze`)"), "{finding}");
    let finding = campaign(Machine::HangsAtZero).findings.remove(0);
    assert!(finding.reason.starts_with("`analyze` did not return"), "{finding}");
    assert_eq!(finding.kind, FindingKind::Timeout);
    assert!(finding.to_string().contains("Duration::from_millis(500)).run_bytes("), "{finding}");
}

#[test]
fn nothing_checked_is_no_pass() {
    let report = campaign(Machine::Declines);
    assert_eq!((report.verdict(), report.tallies()[0].skipped), (Verdict::Inconclusive, 1000));
    let both = [analysis(Machine::Right), analysis(Machine::Declines)].concat();
    let report = Campaign::new().programs(20).run(&both);
    assert_eq!(report.verdict(), Verdict::Inconclusive);
    assert!(report.to_string().contains("nothing could be checked for machine#2"), "{report}");
    let (program, right) = ("x = 1;".parse().unwrap(), analysis(Machine::Right));
    assert_eq!(Check::new().run(&program, &right).verdict(), Verdict::Inconclusive);
    assert_eq!(Check::new().gaps(&program, &right[0]).verdict(), Verdict::Inconclusive);
    assert_eq!(Campaign::new().programs(4).gaps(&right).check.verdict(), Verdict::Inconclusive);
}

#[test]
fn it_shares_a_campaign_with_other_analyses_and_keeps_going() {
    let analyses =
        [&analysis(Machine::Assumes)[..], &analysis(Machine::Right), &["sign".parse().unwrap()]]
            .concat();
    let campaign = Campaign::new().programs(70);
    let report = campaign.clone().keep_going(&[]).run(&analyses);
    assert!(report.tallies().iter().all(|it| it.checks > 0), "{report}");
    assert!(matches!(&report.findings[..], [one] if one.count > Some(1)), "{report}");
    campaign.keep_going(&report.findings).run(&analyses).assert_pass();
}

#[test]
fn a_saved_finding_keeps_its_bytes() {
    let (sandbox, mut finding) = (Sandbox::new(), campaign(Machine::Saturates).findings.remove(0));
    let path = finding.save(sandbox.path(), Campaign::new().check(), None).unwrap();
    let error = absound::replay(&path, None).unwrap_err().to_string();
    assert!(error.contains("Campaign::run_bytes"), "{error}");
    let sample = std::fs::read(repository().join("tests/formats/finding-3.json")).unwrap();
    let sandbox = sandbox.with("sample.json", sample);
    let stored = absound::store::findings(sandbox.path()).unwrap();
    assert_eq!(stored.len(), 2);
    for finding in stored {
        let again =
            Campaign::new().run_bytes(finding.bytes().unwrap(), &analysis(Machine::Saturates));
        assert_eq!(again.findings[0].source, finding.source);
    }
}

/// Its nodes have more than one child on average, so plain bytes make a leaf or a tree with no end.
#[derive(Arbitrary, Debug)]
enum Tree {
    Leaf(i64),
    Negate(Box<Tree>),
    Add(Box<Tree>, Box<Tree>),
    Divide(Box<Tree>, Box<Tree>),
    Choose(Box<Tree>, Box<Tree>, Box<Tree>),
}

impl Tree {
    fn value(&self, negate: fn(i64) -> i64) -> Option<i64> {
        match self {
            Tree::Leaf(n) => Some(*n),
            Tree::Negate(a) => a.value(negate).map(negate),
            Tree::Add(a, b) => Some(a.value(negate)?.wrapping_add(b.value(negate)?)),
            Tree::Divide(a, b) => a.value(negate)?.checked_div(b.value(negate)?),
            Tree::Choose(test, a, b) => if test.value(negate)? > 0 { a } else { b }.value(negate),
        }
    }
}

/// A constant folder whose negation saturates. The input is longer than one byte can say.
struct Folder;

impl OwnLanguage for Folder {
    type Program = Tree;
    type Input = [u64; 40];
    type State = i64;
    type Answer = i64;

    fn run(&self, tree: &Tree, input: &[u64; 40]) -> impl IntoIterator<Item = i64> {
        tree.value(i64::wrapping_neg).filter(|_| input[39] != 0)
    }

    fn analyze(&self, tree: &Tree) -> Option<i64> {
        tree.value(i64::saturating_neg)
    }

    fn covers(&self, folded: &i64, value: &i64) -> bool {
        folded == value
    }
}

#[test]
fn trees_are_small_and_have_edges_in_their_leaves() {
    let folder = [Analysis::own_language("folder", Folder)];
    let report = Campaign::new().run(&folder);
    let finding = report.findings.first().unwrap_or_else(|| panic!("{report}"));
    assert_eq!(finding.source, "Negate(Leaf(-9223372036854775808))");
    assert_eq!(
        Campaign::new().run_bytes(finding.bytes().unwrap(), &folder).findings,
        report.findings
    );
}

/// Its one state is the last word of a memory that need not be there, and its analyzer takes that to be 0.
struct Memory;

impl OwnLanguage for Memory {
    type Program = ();
    type Input = Option<[u64; 40]>;
    type State = u64;
    type Answer = u64;

    fn run(&self, (): &(), memory: &Self::Input) -> impl IntoIterator<Item = u64> {
        memory.map(|words| words[39])
    }

    fn analyze(&self, (): &()) -> Option<u64> {
        Some(0)
    }

    fn covers(&self, answer: &u64, state: &u64) -> bool {
        answer == state
    }
}

#[test]
#[ignore = "long"]
fn an_input_has_bytes_for_all_that_its_type_can_take() {
    let report = Campaign::new().programs(20).run(&[Analysis::own_language("memory", Memory)]);
    assert_eq!(report.verdict(), Verdict::Fail, "{report}");
}
