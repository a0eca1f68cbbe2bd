//! Precision gaps.

use absound::gaps::{Cause, Completeness, Precision};
use absound::{Analysis, Campaign, Check, Generator, Int, Program, Source};

use crate::scale::{language, programs};
use crate::support::{Sandbox, corpus, repository, tip};

fn gaps(program: &str, spec: &str) -> Precision {
    Check::new().runs(50).gaps(&program.parse().unwrap(), &spec.parse().unwrap())
}

/// Each gap that is not inherited: its subject, answer, best answer and cause.
fn origins(program: &str, spec: &str) -> Vec<String> {
    let precision = gaps(program, spec);
    precision
        .origins()
        .map(|(fact, gap)| {
            format!("{}: {} for {}, {}", fact.subject, fact.answer, gap.best, gap.cause)
        })
        .collect()
}

#[test]
fn each_cause_is_told_from_the_others() {
    let cases = [
        ("x = 7; if (input) x = 9; y = x % 8;", "interval", None),
        ("x = 2; y = 3 - x;", "sign", Some("y: ⊤ for +, incomplete-operator")),
        ("x = input; y = x - x;", "constant", Some("y: ⊤ for 0, lost-relation")),
        (
            "i = 0; while (i < 3) i = i + 1;",
            "interval:widen=plain,narrow=0",
            Some("i: [0, ∞] for [0, 3], widening"),
        ),
        (
            "f(n) { return n; } main() { var x; f(1); x = f(2); return 0; }",
            "constant:context=none",
            Some("x: ⊤ for 2, merged-context"),
        ),
        ("x = 0; p = &y; p = &x; *p = 1;", "constant", Some("x: ⊤ for 1, weak-update")),
        (
            "p = &a; if (0) p = &b;",
            "andersen",
            Some("main.p: {main.a, main.b} for {main.a}, infeasible-path"),
        ),
    ];
    for (program, spec, expected) in cases {
        let found = origins(program, spec);
        match expected {
            Some(expected) => assert!(
                found.iter().any(|it| it.replace("+∞", "∞") == expected),
                "{program}: {found:?}"
            ),
            None => assert!(
                found.iter().all(|it| it.ends_with("operator")) && !found.is_empty(),
                "{found:?}"
            ),
        }
    }
}

#[test]
fn a_gap_is_shown_where_it_first_appears() {
    let precision = gaps("x = 5 - 2;\ny = x;\noutput y;", "sign");
    let [(fact, _)] = precision.origins().collect::<Vec<_>>()[..] else { panic!("{precision}") };
    assert_eq!((fact.at.as_deref(), &*fact.subject), (Some("1:1"), "x"));
    let last = precision.facts.last().unwrap().gap.as_ref().unwrap();
    assert_eq!(
        (&precision.facts[last.origin.unwrap()], last.cause),
        (fact, Cause::IncompleteOperator)
    );
}

#[test]
fn what_sampling_misses_is_open() {
    let program = "x = input; y = 1; if (x * x == 152399025) output y;";
    for spec in ["live", "constant", "chains"] {
        let share = gaps(program, spec).share();
        assert!(
            share.open > 0 && share.gaps <= 6 * u64::from(spec == "constant"),
            "{spec}: {share}"
        );
    }
}

#[test]
fn a_fact_about_the_future_is_decided_on_endless_runs() {
    let program = "x = 1; y = 0; while (input) { if (y) output x; y = 0; }";
    assert!(origins(program, "live").contains(&"x: live for dead, infeasible-path".to_owned()));
    assert!(
        gaps(&program.replace("y = 0; }", "y = 1; }"), "live")
            .facts
            .iter()
            .all(|it| it.subject != "x" || it.status == Completeness::Complete)
    );
}

#[test]
fn complete_is_told_from_exact() {
    let verdict = |program, spec| (gaps(program, spec).is_complete(), gaps(program, spec).exact);
    assert_eq!(verdict("x = 1;", "sign"), (true, false));
    assert_eq!(verdict("x = 1;", "constant"), (true, true));
    assert_eq!(verdict("x = 1; if (input) x = 2; output 0;", "interval"), (true, true));
    assert_eq!(verdict("x = 1; if (input) x = 3; output 0;", "interval"), (true, false));
}

#[test]
fn an_unsound_analysis_is_not_measured() {
    tip("x = input % 2 * (input % 2);", "gaps a.tip -a mutant:mul-two-corners")
        .exits(1)
        .says("unsound");
    tip("x = 1;", "gaps a.tip -a types").exits(3);
}

#[test]
#[ignore = "long"]
fn more_runs_never_contradict_a_gap() {
    let (analyses, mut confirmed) = (Analysis::all(), 0);
    for seed in 0..programs(30 * analyses.len()) as u64 {
        let analysis = &analyses[seed as usize % analyses.len()];
        let language = language(seed / analyses.len() as u64);
        let program = Generator::new().language(language).size(6).from_seed(seed);
        let check = Check::new().max_steps(150);
        let check =
            if seed % 3 == 0 { check.input_range(Int::from(-1)..=Int::from(1)) } else { check };
        let [few, many] = [(0, 1), (1, 60)]
            .map(|(seed, runs)| check.clone().seed(seed).runs(runs).gaps(&program, analysis));
        assert!(many.check.findings.is_empty(), "{}", many.check);
        for (fact, later) in
            few.facts.iter().zip(&many.facts).filter(|it| it.0.status == Completeness::Gap)
        {
            assert_eq!(later.status, Completeness::Gap, "{analysis}: {fact}{program}");
            confirmed += 1;
        }
    }
    assert!(confirmed > 500, "{confirmed}");
}

#[test]
fn a_while_call_that_is_never_made_is_pruned_whole() {
    let text = "begin proc f(val a) is y := a end; if 1 > 2 then call f(x + 1) else skip end";
    let program = Program::parse(Source::new("a.while", text)).unwrap();
    let precision = Check::new().runs(5).gaps(&program, &"live".parse().unwrap());
    precision.check.assert_pass();
    assert!(precision.facts.iter().any(|fact| fact.status == Completeness::Gap), "{precision}");
}

#[test]
#[ignore = "long"]
fn a_campaign_finds_the_classic_gaps_by_itself() {
    let finds = |spec: &str, seed, programs, wanted: &[(Cause, Option<&str>)]| {
        let survey = Campaign::new()
            .seed(seed)
            .programs(programs)
            .generator(Generator::new().size(8))
            .gaps(&[spec.parse().unwrap()]);
        for &(cause, operator) in wanted {
            let mut gaps = survey
                .counterexamples
                .iter()
                .map(|it| (it.statements, it.fact.gap.as_ref().unwrap()));
            assert!(
                gaps.any(|(size, gap)| size <= 6
                    && (gap.cause, gap.operator.as_deref()) == (cause, operator)),
                "{cause}:\n{survey}"
            );
        }
    };
    finds(
        "sign",
        0,
        300,
        &[(Cause::LostRelation, Some("-")), (Cause::IncompleteOperator, Some("+"))],
    );
    finds(
        "interval:widen=plain,narrow=0,context=none",
        3,
        500,
        &[Cause::Widening, Cause::MergedContext, Cause::WeakUpdate].map(|it| (it, None)),
    );
}

#[test]
fn precision_is_compared_on_fixed_programs() {
    let programs = &corpus()[..8];
    let share =
        |spec: &str| Check::new().runs(10).max_steps(300).share(programs, &spec.parse().unwrap());
    let (refined, blunt) = (share("interval"), share("interval:branches=off"));
    refined.assert_at_least(blunt.complete + 1);
    assert!(std::panic::catch_unwind(|| blunt.assert_at_least(refined.complete)).is_err());
}

#[test]
#[ignore = "long"]
fn the_reports_are_current_and_no_mutant_survives() {
    let sandbox = Sandbox::new();
    for page in sandbox.run("reports").exits(0).stdout.lines() {
        let [made, kept] = [sandbox.path(), repository()]
            .map(|folder| std::fs::read_to_string(folder.join(page)).unwrap_or_default());
        assert!(!made.contains("NOTHING"), "a mutant survives:\n{made}");
        assert!(made == kept, "{page} is stale: run `cargo run --release -- reports`");
    }
}

#[test]
#[ignore = "long"]
fn a_survey_runs_on_every_language() {
    for (language, analyses) in [
        ("tip", "-a interval -a live -a andersen --programs 20 --size 6"),
        ("while", "-a sign -a reaching --programs 20 --size 6"),
        ("c", "-a interval -a live --programs 150"),
        ("lambda", "-a closures --programs 40"),
    ] {
        let survey = Sandbox::new().run(&format!("fuzz --gaps --lang {language} {analyses}"));
        survey.exits(0).says("complete");
    }
}

#[test]
fn a_switch_that_no_run_reaches_is_pruned_with_its_cases() {
    let program = "int main(void) { int x = 0; if (x) switch (x + 1) { case 1: break; case 2: x = 1; } return 0; }";
    for analysis in ["live", "interval:branches=off", "reaching"] {
        Sandbox::new().with("a.c", program).run(&format!("gaps a.c -a {analysis}")).exits(0);
    }
}

#[test]
fn an_arc_that_covers_the_same_values_and_is_no_smaller_is_no_gap() {
    let text = "int main(void) {\n  unsigned long i = -2;\n  for (;;) {\n    if (i < 9223372036854775807) break;\n    i /= 2;\n  }\n}";
    let program = Program::parse(Source::new("a.c", text)).unwrap();
    let precision = Check::new().gaps(&program, &"wrapped-interval".parse().unwrap());
    let is_at_head = |it: &&absound::gaps::Fact| it.answer == "(-2, 9223372036854775807)";
    let statuses = Vec::from_iter(precision.facts.iter().filter(is_at_head).map(|it| it.status));
    assert!(statuses.contains(&Completeness::Open), "{precision}");
    let mut gaps = precision.facts.iter().filter(is_at_head).filter_map(|it| it.gap.as_ref());
    assert!(gaps.all(|it| it.best != "(4611686018427387903, -2)"), "{precision}");
}

/// `sign-sets` merges its maps when there are too many, and so may the join of the real states.
#[test]
fn a_join_that_loses_a_relation_makes_nothing_complete() {
    let status = |name: &str, text: &str, at: &str| {
        let program = Program::parse(Source::new(name, text)).unwrap();
        let check = Check::new().input_range((-1).into()..=1.into());
        let facts = check.gaps(&program, &"sign-sets".parse().unwrap()).facts;
        facts.iter().find(|it| it.at.as_deref() == Some(at) && it.subject == "all").unwrap().status
    };
    // No run has a positive `n` and an `i` of 0.
    let tip = "n = input; i = n;\nwhile (i >= 0) { a = 1; b = 1; c = 1; d = 1; e = 1; i = i - 2; }";
    assert_eq!(status("a.tip", tip, "2:1"), Completeness::Open);
    // Variables that are out of scope take no room.
    let c = "int pick(void); int main(void) { int n = pick(); for (int i = n;\n\
        i >= 0; i -= 2) { int a = pick(), b = 1, c = 1, d = 1, e = 1; } }";
    assert_eq!(status("a.c", c, "2:1"), Completeness::Gap);
}
