//! The library shows, grades and stores what the commands do.

use std::time::Duration;

use absound::domain::{Sign, ValueDomain};
use absound::grade::{CellStatus, Grader};
use absound::render::{self, Format, NotShown, View};
use absound::store::{self, Shard};
use absound::{Analysis, BinaryOp, Campaign, Check, Generator, Int, Program, Source, Witness};

use crate::support::Sandbox;

const SUM: &str = "s := 0; while n > 0 do (s := s + n; n := n - 1)";
const PRINTS: &str = "int main(void) { printf(\"%3d|\\n\", 6 / pick()); return 0; }";

fn program(name: &str, text: &str) -> Program {
    Program::parse(Source::new(name, text)).unwrap()
}

fn analysis(spec: &str) -> Analysis {
    spec.parse().unwrap()
}

#[test]
fn a_rendering_is_what_the_command_prints() {
    let sandbox = Sandbox::new().with("a.while", SUM).with("a.c", PRINTS);
    let (sum, prints) = (program("a.while", SUM), program("a.c", PRINTS));
    let (mut view, mut three) = (View::default(), Witness::default());
    (view.steps, view.gen_kill, three.initial) = (true, true, vec![3.into(), 0.into()]);
    for (arguments, text) in [
        (
            "analyze a.while -a live --steps --gen-kill",
            render::answer(&sum, &analysis("live"), &view).text,
        ),
        (
            "collect a.while --runs 3",
            render::states(&sum, &Check::new().runs(3), 8, Format::Text).unwrap(),
        ),
        ("cfg a.c --normalized --format dot", render::lowered_graph(&prints, Format::Dot).unwrap()),
        ("run a.while n=3 s=0", render::run(&sum, &three, 100).unwrap().text),
        ("run a.c 2", render::run(&prints, &Witness::new([2]), 100).unwrap().text),
        ("trace a.while n=3 s=0 --rules", render::derivation(&sum, &three, 100).unwrap().text),
        (
            "trace a.c 2 --format json",
            render::trace(&prints, &Witness::new([2]), 100, Format::Json).unwrap().text,
        ),
    ] {
        assert_eq!(sandbox.run(arguments).exits(0).stdout, text, "{arguments}");
    }
}

#[test]
fn what_cannot_be_shown_says_why() {
    let (sum, term) = (program("a.while", SUM), program("a.lambda", "(\\x. x) (\\y. y)"));
    let problem =
        |program, spec| render::answer(program, &analysis(spec), &View::default()).problem;
    assert!(matches!(problem(&term, "sign"), Some(NotShown::Refused(_))));
    assert!(matches!(problem(&sum, "sign:solver=mop"), Some(NotShown::Declined(_))));
    for (refusal, words) in [
        (render::flow_graph(&term, Format::Text).err(), "no points"),
        (render::call_graph(&sum, Format::Csv).err(), "the format Csv"),
        (render::trace(&term, &Witness::default(), 9, Format::Text).err(), "no points"),
        (
            render::derivation(&program("a.c", PRINTS), &Witness::default(), 9).err(),
            "only for WHILE",
        ),
        (Grader::new(&sum, &analysis("assigned"), Check::new()).err(), "no table"),
    ] {
        assert!(refusal.unwrap().message().contains(words), "{words}");
    }
    let cut =
        render::run(&program("a.tip", "while (1) output 1;"), &Witness::default(), 6).unwrap();
    assert!(cut.text.starts_with("1\n1\n") && cut.error.is_some(), "{cut:?}");
}

#[test]
fn a_blank_table_is_missing_and_the_answer_is_right() {
    let (sum, live, mut view) = (program("a.while", SUM), analysis("live"), View::default());
    let grader = Grader::new(&sum, &live, Check::new()).unwrap();
    for (blank, status) in [(true, CellStatus::Missing), (false, CellStatus::Right)] {
        (view.format, view.blank) = (Format::Csv, blank);
        let with_mark = format!("\u{feff}{}", render::answer(&sum, &live, &view).text);
        let marks =
            Vec::from_iter(grader.grade(&with_mark).unwrap().cells.iter().map(|it| it.status));
        assert_eq!(marks, [status; 8]);
    }
}

#[test]
fn a_shard_of_the_library_merges_with_one_of_the_command() {
    let (sandbox, sign) = (Sandbox::new(), [analysis("sign")]);
    let (campaign, parts) = (Campaign::new().seed(3).programs(10), sandbox.path().join("parts"));
    let first: Shard = "1/2".parse().unwrap();
    first.run(&campaign, &sign, None, &parts).unwrap().assert_pass();
    sandbox.run("fuzz -a sign --seed 3 --programs 10 --shard 2/2 --out parts").exits(0);
    let merged = store::merge(std::slice::from_ref(&parts), &sandbox.path().join("all"), &|it| {
        panic!("{it}")
    });
    assert_eq!(merged.unwrap().to_string(), campaign.run(&sign).to_string());

    let timed = campaign.clone().time_budget(Duration::ZERO);
    for partial in [timed, campaign.clone().keep_going(&[]), campaign.starting_at(1)] {
        assert!(first.run(&partial, &sign, None, &parts).is_err());
    }
    assert!(store::merge(&[], &parts, &drop).is_err());
}

/// Signs that give no conditions, and panic on `*`.
#[derive(Clone, Debug, PartialEq)]
struct Careless(Sign);

crate::support::lattice_of_its_field!(Careless);

impl ValueDomain for Careless {
    fn constant(n: &Int) -> Self {
        Careless(Sign::constant(n))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n)
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        assert_ne!(op, BinaryOp::Mul);
        Careless(Sign::binary(op, &a.0, &b.0))
    }
}

#[test]
fn a_domain_without_exact_conditions_marks_no_cell() {
    let (one, mine) = (program("a.tip", "x = 1;"), Analysis::values::<Careless>("mine"));
    let refusal = Grader::new(&one, &mine, Check::new()).err().unwrap();
    assert!(refusal.message().contains("EXACT_CONDITIONS"), "{refusal}");

    let exact = Analysis::values::<Sign>("mine");
    let graded = Grader::new(&one, &exact, Check::new()).unwrap().grade("point,x\n1:1,⊤").unwrap();
    assert_eq!(graded.cells[0].status, CellStatus::Imprecise);
}

#[test]
fn a_panic_in_a_domain_is_an_error_that_names_it() {
    let (square, mine) = (program("a.tip", "x = 2 * 2;"), Analysis::values::<Careless>("mine"));
    let shown = render::answer(&square, &mine, &View::default()).problem.unwrap().to_string();
    let graded = Grader::new(&square, &mine, Check::new()).err().unwrap().to_string();
    for message in [shown, graded] {
        assert!(message.starts_with("error: `mine` panicked at tests"), "{message}");
    }
}

#[test]
fn a_trace_does_not_call_unreadable_input_exhausted() {
    let sandbox = Sandbox::new().with("a.tip", "output input;").with("input", "x");
    let input = std::fs::File::open(sandbox.path().join("input")).unwrap();
    let ran = sandbox.command("trace a.tip --format json").stdin(input).output().unwrap();
    let stdout = String::from_utf8(ran.stdout).unwrap();
    assert!(
        ran.status.code() == Some(2) && stdout.contains("events") && !stdout.contains("ending"),
        "{stdout}"
    );
}

#[test]
fn shards_whose_generators_differ_do_not_merge() {
    let (sandbox, sign, whole) = (Sandbox::new(), [analysis("sign")], Campaign::new().programs(4));
    let parts = sandbox.path().join("parts");
    let without_pointers = whole.clone().generator(Generator::new().pointers(false));
    for (shard, campaign) in [("1/2", whole), ("2/2", without_pointers)] {
        shard.parse::<Shard>().unwrap().run(&campaign, &sign, None, &parts).unwrap().assert_pass();
    }
    let refusal = store::merge(&[parts], &sandbox.path().join("all"), &drop).unwrap_err();
    assert!(refusal.message().contains("choice of constructs"), "{refusal}");
}
