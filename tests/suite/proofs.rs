//! `--prove`. Each way to a proof is tried wrongly.

use crate::support::Sandbox;

const ABS: &str = "x = input;\nif (x < 0) x = 0 - x;\noutput x;\n";

#[test]
fn a_missing_solver_is_bad_usage_for_each_command() {
    for command in ["check a.tip", "gaps a.tip", "fuzz"] {
        let ran = Sandbox::new()
            .with("a.tip", ABS)
            .run(&format!("{command} -a sign --prove --smt no-such-solver"));
        ran.exits(2).says("`no-such-solver`").says("install the package `z3`");
    }
}

/// A solver that passes its test, and then does this for each question.
#[cfg(unix)]
fn faking(answer: &str) -> String {
    format!(
        r#"n=0; while read -r line; do case "$line" in
        "(check-sat)") n=$((n+1)); case $n in 1) echo sat;; 2) echo unsat;; *) {answer};; esac;;
        "(get-value"*) if [ $n = 1 ]; then echo "((t1 (- 7)))"; else echo "$line" | model; fi;;
        "(echo"*) echo end;;
        esac; done"#
    )
}

#[cfg(unix)]
#[test]
fn a_solver_that_misbehaves_proves_nothing() {
    let agrees = r#"while read -r line; do case "$line" in "(check-sat)") echo unsat;; "(echo"*) echo end;; esac; done"#;
    for (script, reason) in [
        ("exit 3".into(), "ended without an answer"),
        ("echo unsat".into(), "ended without an answer"),
        (agrees.into(), "wrong answer to x + x = -14"),
        (faking("echo oops >&2; exit 1"), "it printed `oops`"),
        (faking("sleep 60"), "did not answer in 200ms"),
        (faking("echo unknown"), "answered `unknown`"),
        (faking("echo '(error \"x\")'; echo unsat"), "printed what is no answer"),
        (faking("echo unsat; echo unsat"), "printed what is no answer"),
        (
            format!("model() {{ echo '((t1 1))'; }}; {}", faking("echo sat")),
            "printed what is no answer",
        ),
    ] {
        let sandbox = Sandbox::new().with("a.tip", ABS).with("smt.sh", &script);
        let ran = sandbox
            .run(
                "check a.tip -a interval --prove --smt 'sh smt.sh' --smt-timeout 0.2 --format json",
            )
            .exits(0);
        assert_eq!(ran.json().get("proof"), None, "{script}");
        assert!(
            ran.json()["analyses"][0]["unproved"].as_str().unwrap().contains(reason),
            "{script}\n{ran}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_model_that_does_not_replay_gives_no_verdict() {
    let model = "model() { echo '((1 1) (t1 5) (1 1) (t2 0) (t3 1))'; }";
    let claims = r#"{"format": 1, "claims": [{"at": "1", "side": "exit", "holds": "x * x >= 0"}]}"#;
    let sandbox = Sandbox::new()
        .with("a.tip", "x = input;")
        .with("c.json", claims)
        .with("smt.sh", format!("{model}; {}", faking("echo sat")));
    sandbox
        .run("check a.tip --claims c.json --prove --smt 'sh smt.sh'")
        .exits(3)
        .says("--input=5 --initial=0 DOES NOT REPLAY");
}

#[cfg(unix)]
#[test]
fn only_the_versions_of_z3_that_it_helps_are_tuned() {
    use std::os::unix::fs::PermissionsExt;
    for (version, is_tuned) in [("4.8.12", true), ("5.5.0", false)] {
        let script = format!(
            r#"#!/bin/sh
            while read -r line; do echo "$line" >>said; case "$line" in
            "(get-info"*) echo '(:version "{version}")';; "(echo"*) echo end;; esac; done"#
        );
        let sandbox = Sandbox::new().with("a.tip", ABS).with("z3", script);
        std::fs::set_permissions(sandbox.path().join("z3"), PermissionsExt::from_mode(0o755))
            .unwrap();
        sandbox.run("check a.tip -a sign --prove --smt ./z3");
        let said = std::fs::read_to_string(sandbox.path().join("said")).unwrap();
        assert_eq!((said.contains("(check-sat)"), said.contains("arith.solver")), (true, is_tuned));
    }
}

mod with_z3 {
    use std::time::Duration;

    use absound::domain::{Interval, ValueDomain};
    use absound::gaps::Completeness;
    use absound::lattice::Flat;
    use absound::{
        Analysis, BinaryOp, Check, Generator, Int, Language, Program, Proof, Prover, Report,
        Verdict,
    };
    use serde_json::{Value, json};

    use super::*;
    use crate::scale::{language, programs};

    /// One run, so that whatever is found is the solver's doing.
    fn check() -> Check {
        Check::new().runs(1).max_steps(2000).prove(Prover::z3().unwrap())
    }

    fn claims(program: &str, claims: &[(&str, &str)]) -> Report {
        let claims =
            claims.iter().map(|(at, holds)| json!({"at": at, "side": "entry", "holds": holds}));
        check()
            .claims(
                &program.parse().unwrap(),
                &json!({"format": 1, "claims": Value::from_iter(claims)}).to_string(),
            )
            .unwrap()
    }

    #[track_caller]
    fn assert_open(report: Report, reason: &str) {
        assert_eq!((report.verdict(), report.proof()), (Verdict::Pass, None), "{report}");
        assert!(report.to_string().contains(reason), "{report}");
    }

    fn assertions(name: &str, text: &str) -> Report {
        let program = Program::parse(absound::Source::new(name, text)).unwrap();
        check().run(&program, &[Analysis::assertions()])
    }

    #[test]
    #[ignore = "needs z3"]
    fn the_arguments_of_main_are_inputs() {
        let report = assertions("a.tip", "main(n) { assert(n * 13 != 16042); return 0; }");
        assert_eq!(report.findings[0].witness.as_ref().unwrap().input, [1234.into()]);
    }

    #[test]
    #[ignore = "needs z3"]
    fn masks_and_conversions_of_constants_are_exact() {
        for test in ["(x & 6) != 1", "(unsigned char)300 == 44 && x == x"] {
            let text = format!("int main(void) {{ unsigned x = pick(); assert({test}); }}");
            assert_eq!(assertions("a.c", &text).proof(), Some(Proof::Smt), "{test}");
        }
    }

    #[test]
    #[ignore = "needs z3"]
    fn a_program_too_large_to_inline_is_not_proved() {
        let level = |n| format!("f{n}() {{ return f{0}() + f{0}(); }}", n + 1);
        let text = String::from_iter((0..15).map(level))
            + "f15() { return 1; } main() { assert(f0() == 0); return 0; }";
        let report = assertions("a.tip", &text);
        assert_eq!(report.verdict(), Verdict::Inconclusive);
        assert!(report.to_string().contains("with its calls inlined"), "{report}");
    }

    /// z3 also reads `-5`, which other solvers need not.
    #[cfg(unix)]
    #[test]
    #[ignore = "needs z3"]
    fn numerals_are_those_of_the_standard() {
        let sandbox = Sandbox::new().with("a.tip", "x = input; assert(x * 0 + 5 > -3);");
        sandbox
            .run("check a.tip --assertions --prove --smt \"sh -c 'tee said | z3 -in'\"")
            .exits(0);
        let said = std::fs::read_to_string(sandbox.path().join("said")).unwrap();
        assert!(said.contains("(- 3)") && !said.contains(" -5"), "{said}");
    }

    const LOOP: &str = "n = input; i = 0;\nwhile (i < n) i = i + 2;\noutput i;";

    #[test]
    #[ignore = "needs z3"]
    fn an_invariant_must_hold_at_entry_survive_the_body_and_imply_the_rest() {
        assert_eq!(claims(LOOP, &[("2", "i % 2 == 0"), ("3", "i != 7")]).proof(), Some(Proof::Smt));
        assert_open(claims(LOOP, &[("3", "i != 7")]), "not inductive");
        for wrong in [
            [("2", "i % 2 == 1"), ("3", "i != 8")],
            [("2", "i <= 20"), ("3", "i != 22")],
            [("2", "i >= 0"), ("3", "i != 22")],
        ] {
            assert_eq!(claims(LOOP, &wrong).verdict(), Verdict::Fail, "{wrong:?}");
        }
        assert_open(claims(LOOP, &[("3", "i != 5000")]), "unrolling loops 64 times");
    }

    #[test]
    #[ignore = "needs z3"]
    fn a_loop_that_always_ends_soon_needs_no_invariant() {
        let program = "n = input % 5; i = 0; while (i < n) i = i + 1;\noutput i;";
        assert_eq!(claims(program, &[("2", "i <= 4")]).proof(), Some(Proof::Smt));
    }

    #[test]
    #[ignore = "needs z3"]
    fn a_global_that_a_call_writes_in_a_loop_is_not_kept() {
        let source = absound::Source::new(
            "a.while",
            "begin proc p() is g := g + 1 end; g := 0; while n > 0 do (call p(); n := n - 1); skip end",
        );
        let document =
            json!({"format": 1, "claims": [{"at": "9", "side": "entry", "holds": "g != 9"}]});
        assert_eq!(
            check()
                .claims(&Program::parse(source).unwrap(), &document.to_string())
                .unwrap()
                .verdict(),
            Verdict::Fail
        );
    }

    #[test]
    #[ignore = "needs z3"]
    fn what_is_outside_the_fragment_is_not_proved() {
        assert_open(
            claims("x = input; p = &x; *p = 1;\noutput x;", &[("2", "x == 1")]),
            "pointers",
        );
        assert_open(
            claims(
                "f(n) { if (n > 0) n = f(n - 1); return 0; }\nmain(x) { x = f(x % 3);\nreturn x; }",
                &[("3", "x == 0")],
            ),
            "recursion",
        );
        let both = json!({"format": 1, "claims": [{"at": "3", "side": "entry", "holds": "x >= 0"}, {"at": "3", "side": "exit", "live": []}]});
        assert_open(
            check().claims(&ABS.parse().unwrap(), &both.to_string()).unwrap(),
            "only claims about values",
        );
    }

    #[test]
    #[ignore = "needs z3"]
    fn a_claim_that_divides_by_zero_is_false() {
        assert_eq!(
            claims("x = input;\noutput x;", &[("2", "0 / (x - 98765) == 0")]).verdict(),
            Verdict::Fail
        );
    }

    #[test]
    #[ignore = "needs z3"]
    fn assertions_are_proved_and_refuted() {
        let run = |text: &str| check().run(&text.parse().unwrap(), &[Analysis::assertions()]);
        assert_eq!(
            run("x = input; assert(x % 7 < 7); if (2 * x == 9) error 1;").proof(),
            Some(Proof::Smt)
        );
        assert_eq!(run("x = input; assert(x % 1009 + x % 1013 != 2020);").verdict(), Verdict::Fail);
        assert_eq!(
            run("x = input; if (x % 1009 + x % 1013 == 2020) error 1;").verdict(),
            Verdict::Fail
        );
    }

    /// Constants with no conditions, so that a solver is told nothing of them.
    #[derive(Clone, Debug, PartialEq)]
    struct Silent(Flat<Int>);

    crate::support::lattice_of_its_field!(Silent);

    impl ValueDomain for Silent {
        fn constant(n: &Int) -> Self {
            Silent(Flat::Just(n.clone()))
        }

        fn contains(&self, n: &Int) -> bool {
            self.0.contains(n)
        }

        fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
            Silent(ValueDomain::binary(op, &a.0, &b.0))
        }
    }

    #[test]
    #[ignore = "needs z3"]
    fn conditions_that_say_less_than_the_answer_prove_nothing() {
        let program = ABS.parse().unwrap();
        assert_open(
            check().run(&program, &[Analysis::values::<Silent>("mine")]),
            "EXACT_CONDITIONS",
        );
        assert_eq!(
            check().run(&program, &[Analysis::values::<Interval>("mine")]).proof(),
            Some(Proof::Smt)
        );
    }

    #[test]
    #[ignore = "needs z3"]
    fn a_solver_finds_the_best_bound_and_calls_no_complete_fact_a_gap() {
        let program =
            "x = input; y = x % 1000; z = y - y + (x - 1000 * (x / 1000)) / 2;".parse().unwrap();
        let precision = check().gaps(&program, &"interval".parse().unwrap());
        let last = |name: &str| precision.facts.iter().rfind(|it| it.subject == name).unwrap();
        let gap = last("z").gap.as_ref().unwrap();
        assert_eq!((&*gap.best, &*gap.proof), ("[-499, 499]", "smt"));
        assert_eq!(
            [last("x").status, last("y").status],
            [Completeness::Open, Completeness::Complete]
        );
    }

    #[test]
    #[ignore = "needs z3"]
    fn no_gap_is_proved_in_what_only_a_jump_backward_reaches() {
        let text = "int main(void) {\nunsigned x = pick(), y = 0;\ngoto start;\nrare: y = 1;\nreturn y;\n\
                    start: if (x % 1009 + x % 1013 == 2020) goto rare;\n}";
        let program = Program::parse(absound::Source::new("a.c", text)).unwrap();
        let precision = check().gaps(&program, &"sign".parse().unwrap());
        let mut facts = precision
            .facts
            .iter()
            .filter(|it| it.at.as_deref() == Some("5:1") && it.subject == "y");
        assert!(facts.clone().count() == 2 && facts.all(|it| it.gap.is_none()), "{precision}");
    }

    /// Generated programs that the solver takes, each with its report.
    fn integer_programs<'a>(
        check: &'a Check,
        analysis: &'a Analysis,
    ) -> impl Iterator<Item = (Program, Report)> + 'a {
        let generator = Generator::new().pointers(false).records(false).function_values(false);
        let programs = (0..).map(move |seed| {
            // A solver is much slower on machine integers.
            let size = if language(seed) == Language::C { 6 } else { 20 };
            generator.clone().language(language(seed)).size(size).from_seed(seed)
        });
        let reports = programs.map(|program| {
            let report = check.run(&program, std::slice::from_ref(analysis));
            (program, report)
        });
        reports.filter(|(_, report)| {
            report
                .tallies()
                .iter()
                .all(|it| it.unproved.as_deref() != Some("the program has recursion"))
        })
    }

    #[test]
    #[ignore = "needs z3"]
    fn the_answers_of_intervals_are_certificates() {
        let (check, analysis) = (check(), "interval".parse().unwrap());
        let reports = integer_programs(&check, &analysis)
            .take(programs(90))
            .inspect(|(_, report)| report.assert_pass());
        let (in_c, others): (Vec<_>, Vec<_>) =
            reports.partition(|(program, _)| program.source().language() == Language::C);
        for (name, reports, tenths) in [("C", in_c, 5), ("TIP and WHILE", others, 9)] {
            let proofs = Vec::from_iter(reports.iter().filter_map(|(_, report)| report.proof()));
            let (count, proved) = (reports.len(), proofs.len());
            let by_solver = proofs.iter().filter(|it| **it == Proof::Smt).count();
            assert!(
                10 * proved >= tenths * count && 2 * by_solver >= proved,
                "{name}: {proved} of {count}"
            );
            #[expect(clippy::print_stdout)]
            {
                println!("{name}: {proved} of {count} proved, {by_solver} of them by the solver");
            }
        }
    }

    #[test]
    #[ignore = "needs z3"]
    fn no_answer_of_a_mutant_is_both_proved_and_refuted() {
        let listed = Sandbox::new().run("list --format json").json();
        let mutants = listed["mutants"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["name"].as_str().unwrap().parse::<Analysis>().unwrap());
        // The few questions that outlast a second outlast the default too, and each mutant asks them again.
        let prover = Prover::start(["z3"], Duration::from_secs(1)).unwrap();
        let (check, runs) = (
            Check::new().runs(0).max_steps(2000).prove(prover),
            Check::new().seed(1).runs(200).max_steps(2000),
        );
        let (mut proved, mut refuted) = (0, 0);
        for mutant in mutants.filter(|it| it.clone().with_options("narrow=0").is_ok()) {
            for (program, report) in integer_programs(&check, &mutant).take(programs(6)) {
                let is_refuted =
                    runs.run(&program, std::slice::from_ref(&mutant)).verdict() == Verdict::Fail;
                assert!(!(is_refuted && report.proof().is_some()), "{mutant} on\n{program}");
                assert!(
                    report.tallies().iter().all(|it| it.unreplayed.is_none()),
                    "{report} on\n{program}"
                );
                (proved, refuted) =
                    (proved + u32::from(report.proof().is_some()), refuted + u32::from(is_refuted));
            }
        }
        assert!(proved > 0 && refuted > 0);
        #[expect(clippy::print_stdout)]
        {
            println!("{proved} answers proved, and {refuted} others refuted by runs");
        }
    }
}
