//! Correctness witnesses: where their invariants hold, what each status means, and the YAML that tools write.

use absound::InvariantStatus::{self, *};
use absound::svcomp::CorrectnessWitness;
use absound::{Check, Program, Prover, Report, Source, Verdict};
use serde_json::{Value, json};

use crate::support::{Sandbox, position, repository};

const PLACES: &str = "#include <stdint.h>
#define LIMIT 4
typedef unsigned char byte;
struct node { int value; struct node *next; };
int calls;
static int
twice(int a) {
  calls++;
  { int a = 9; if (a < 0) return a; }
  a = 2 * a;
  return a;
}
double spare(double d) { return d; }
int main(void) {
  int sum = 0, table[3] = {1, 2, 3};
  struct node one = {5, 0}, *p = &one;
  for (int i = 0; i < LIMIT; i++) sum += 2;
  while (sum > 5) sum--;
  do { sum++; } while (sum < 7);
  again: sum = twice(sum);
  if (sum < 20) goto again; else ;
  switch (sum) { case 28: sum = 0; case 1: break; default: sum = -1; }
  for (;;) if (++sum == 2) break;
#undef LIMIT
  return 0;
}
int late;
";

/// An invariant of a type, where a text starts.
fn invariant(program: &str, kind: &str, at: &str, value: &str) -> Value {
    let (line, column) = position(program, at);
    let location = json!({"file_name": "a.c", "line": line, "column": column});
    match (kind, value.split_once(" => ")) {
        ("contract", Some((requires, ensures))) => {
            json!({"contract": {"type": "function_contract", "location": location, "requires": requires, "ensures": ensures}})
        }
        _ => {
            json!({"invariant": {"type": format!("{kind}_invariant"), "location": location, "value": value}})
        }
    }
}

fn witness(program: &str, rows: &[Row<'_>]) -> String {
    let content =
        Vec::from_iter(rows.iter().map(|(kind, at, value, _)| invariant(program, kind, at, value)));
    json!([{"entry_type": "invariant_set", "content": content}]).to_string()
}

type Row<'a> = (&'a str, &'a str, &'a str, InvariantStatus);

#[track_caller]
fn expect(check: &Check, text: &str, rows: &[Row<'_>]) -> Report {
    let program = Program::parse(Source::new("a.c", text)).unwrap();
    let report = check.witness(&program, &witness(text, rows).parse().unwrap()).unwrap();
    assert_eq!(report.invariants.len(), rows.len());
    for (row, result) in rows.iter().zip(&report.invariants) {
        assert_eq!(result.status, row.3, "{row:?}: {:?}", result.reason);
    }
    report
}

/// Each kind of place, with what holds there and what would hold a moment sooner or later.
const AT_PLACES: &[Row<'_>] = &[
    ("location", "for (int", "sum == 0", Proved),
    ("location", "int i = 0", "sum == 1", Refuted),
    ("loop", "for (int", "sum == 2 * i && i <= LIMIT", Proved),
    ("loop", "for (int", "i < LIMIT", Refuted),
    ("loop", "for (int", "i > 0", Refuted),
    ("location", "sum += 2", "i < 3", Refuted),
    ("location", "while (sum >", "sum == 8", Proved),
    ("loop", "while (sum >", "sum > 5", Refuted),
    ("location", "do {", "sum == 5", Proved),
    ("location", "{ sum++", "sum == 5", Refuted),
    ("loop", "do {", "sum == 6 || sum == 7", Proved),
    ("loop", "while (sum <", "sum == 6", Refuted),
    ("location", "again:", "sum == 7", Refuted),
    ("location", "again:", "sum == 7 || sum == 14", Proved),
    ("location", ";\n  switch", "sum != 28", Refuted),
    ("location", "case 1", "sum == 28", Refuted),
    ("location", "default", "0", Unreached),
    ("loop", "for (;;)", "sum == 0", Refuted),
    ("location", "{\n  int sum", "calls", Refuted),
    ("location", "if (a < 0)", "a != 9", Refuted),
    (
        "contract",
        "static int",
        r"a >= 7 => \result == a && a == 2 * \at(a, Old) && calls == \old(calls) + 1",
        Proved,
    ),
    ("contract", "twice(int", "a == 7 => 1", Refuted),
    ("contract", "static int", r"1 => \result == \at(a, Old)", Refuted),
    ("contract", "int main", r"1 => \result", Refuted),
];

#[test]
fn an_invariant_holds_at_its_own_moment() {
    assert_eq!(expect(&Check::new(), PLACES, AT_PLACES).verdict(), Verdict::Fail);
}

#[test]
fn in_acsl_a_parameter_in_ensures_has_the_value_that_it_was_called_with() {
    let program = Program::parse(Source::new("a.c", PLACES)).unwrap();
    let rows = [r"1 => \result == 2 * a && a == \old ( a )", r"1 => \result == a"]
        .map(|value| ("contract", "static int", value, Held));
    // Ultimate writes these, and this metadata.
    let text = witness(PLACES, &rows)
        .replace(r#""ensures""#, r#""format": "acsl_expression", "ensures""#)
        .replace(r#""content""#, r#""metadata": {"task": {"data_model": "UNUSED"}}, "content""#);
    let report = Check::new().witness(&program, &text.parse().unwrap()).unwrap();
    assert_eq!(Vec::from_iter(report.invariants.iter().map(|it| it.status)), [Proved, Refuted]);
}

#[test]
fn what_one_proof_rests_on_is_said_though_another_invariant_is_refuted() {
    let program = "int other(void); int main(void) { int n = other(); return n; }";
    let rows = [("location", "return", "n < 4", Proved), ("location", "return", "n < 3", Refuted)];
    let report = expect(&Check::new().input_range(0.into()..=3.into()), program, &rows);
    let text = report.to_string();
    assert!(text.contains("assumes that") && text.contains("start values in 0..3"), "{text}");
    assert!(json!(report)["assumes"].is_array());
}

#[test]
fn an_expression_is_c_in_the_scope_of_its_place() {
    let rows = [
        ("(byte) 258 == 2 && (uint8_t) -1 == UINT8_MAX && -1 > 0u && sizeof(long) == 8", Proved),
        ("p == &one && p->value == 5 && *(int *) p == table[2] + 2 && !one.next", Proved),
        ("p->next ? p->next->value : sum ? 1 : table[9]", Proved),
        ("sum != 2 && 1 / 0", Refuted),
        ("p->next->value", Refuted),
        ("table[sum + 1]", Refuted),
        ("sum + 2147483647 != 0", Refuted),
        ("i == 4", Invalid),
        ("LIMIT == 4", Invalid),
        ("late == 0", Invalid),
        ("one.late", Invalid),
        ("sum++", Invalid),
        ("sum = 2", Invalid),
        ("twice(1)", Invalid),
        ("sum) || (1", Invalid),
        ("sum; sum", Invalid),
        ("", Invalid),
        (r"\result", Invalid),
        ("sum > 0.5", Unsupported),
        ("(__int128) sum", Unsupported),
        ("({ 1; })", Unsupported),
        ("&spare != 0", Unsupported),
        (r"\at(sum, AnyPrev) > 0", Unsupported),
    ];
    let report = expect(
        &Check::new(),
        PLACES,
        &rows.map(|(value, status)| ("location", "return 0", value, status)),
    );
    assert!(report.findings[1].reason.ends_with("faults: null dereference"), "{report}");
}

#[test]
fn a_place_that_is_not_there_is_invalid() {
    let report = expect(
        &Check::new(),
        PLACES,
        &[
            ("loop", "sum += 2", "1", Invalid),
            ("location", "i < LIMIT", "1", Invalid),
            ("location", "else ;", "1", Invalid),
            ("location", "int calls", "1", Invalid),
            ("contract", "calls++", "1 => 1", Invalid),
            ("location", "return d", "d > 0", Unsupported),
            ("loop_transition", "for (;;)", "1", Unsupported),
            ("location", "return 0", "sum == 2", Proved),
        ],
    );
    assert_eq!((report.verdict(), report.proof()), (Verdict::Pass, None));
}

#[test]
fn an_unused_local_that_cannot_be_run_costs_only_its_own_invariant() {
    let program =
        "int main(void) { struct { double d; int i; } s = {1.5, 2}; int x = 1; return x; }";
    let rows = [("x == 1", Proved), ("s.i == 2", Unsupported), ("x == 2", Refuted)];
    assert_eq!(
        expect(
            &Check::new(),
            program,
            &rows.map(|(value, status)| ("location", "return", value, status))
        )
        .findings
        .len(),
        1
    );
}

const INPUTS: &str = "int main(void) {
  int n = __VERIFIER_nondet_int(), i = 0, unset;
  if (n < 0 || n > 1000000) return 0;
  if (n * 3 == 777) n = 259;
  while (i < n) i++;
  do { i--; } while (i > 0);
  if (i > 0) return 1;
  return 2;
}";

#[test]
fn a_sample_is_no_proof_and_search_finds_the_rare_run() {
    let report = expect(
        &Check::new(),
        INPUTS,
        &[
            ("loop", "while (i < n)", "i <= n", Held),
            ("location", "return 1", "n == 5", Unreached),
            ("location", "if (n <", "7LL * n - 3 != 864188", Held),
            ("location", "if (n <", "7LL * n - 3 != 864189", Refuted),
            ("location", "if (n *", "100 / (n - 54321) < 999", Refuted),
            ("location", "if (n <", "unset != 12", Refuted),
        ],
    );
    assert_eq!(report.invariants[3].witness.as_ref().unwrap().input, [123456.into()]);
}

#[test]
fn a_witness_that_cannot_fail_is_no_pass() {
    for rows in [
        &[][..],
        &[("location", "return 0", "1", Proved)],
        &[("location", "default", "sum", Unreached)],
    ] {
        assert_eq!(
            expect(&Check::new(), PLACES, rows).verdict(),
            Verdict::Inconclusive,
            "{rows:?}"
        );
    }
    expect(&Check::new(), PLACES, &[("location", "default", "0", Unreached)]).assert_pass();
}

#[test]
fn a_run_that_never_ends_refutes_with_the_inputs_before_that() {
    let program = "int main(void) { for (int i = 0;; i++) __VERIFIER_nondet_int(); }";
    let report =
        expect(&Check::new().runs(2).max_steps(500), program, &[("loop", "for", "i < 3", Refuted)]);
    assert_eq!(report.findings[0].witness.as_ref().unwrap().input.len(), 3);
}

#[test]
#[ignore = "needs z3"]
fn the_solver_proves_the_inductive_part_and_no_more() {
    let check = Check::new().runs(20).prove(Prover::z3().unwrap());
    let rows = [
        ("loop", "while (i < n)", "0 <= i && i <= n", Proved),
        ("location", "do", "i == n", Proved),
        ("loop", "do", "i >= -1", Proved),
        ("location", "return 2", "i ? i == -1 : 1", Proved),
        ("location", "return 1", "0", Proved),
    ];
    assert!(expect(&check, INPUTS, &rows).proof().is_some());
    // The first is false only after more turns than are made, so the second must not be proved from it.
    let beyond =
        [("loop", "while (i < n)", "i != 999999", Held), ("location", "do", "i != 999999", Held)];
    let faulting =
        ("location", "if (n *", "(n * n % 1013 == 997) + 2147483647 > 0 || n > 46340", Refuted);
    let report =
        expect(&check.max_steps(1000), INPUTS, &[&rows[..], &beyond, &[faulting]].concat());
    assert!(report.tallies()[0].unproved.is_some());
}

const LOOP: &str = "int main(void) {\n  long i = 0;\n  while (i < 8) i++;\n  return 0;\n}\n";

fn statuses(yaml: &str) -> Result<Vec<InvariantStatus>, String> {
    let witness = yaml.parse::<CorrectnessWitness>().map_err(|it| it.message().to_owned())?;
    let program = Program::parse(witness.source(Source::new("src/a.c", LOOP))).unwrap();
    Ok(Check::new()
        .witness(&program, &witness)
        .unwrap()
        .invariants
        .iter()
        .map(|it| it.status)
        .collect())
}

#[test]
fn yaml_is_read_as_tools_write_it() {
    let yaml = r#"%YAML 1.2
---
- content:
    - invariant:
        value: >-
          i >= 0 &&
          i <= 010
        format: "c_expression"
        location: &head {line: "3", file_name: 'C:\work\a.c', function: main, column: null}
        type: 'loop_invariant'
    - invariant: {type: loop_invariant, location: {<<: *head, column: 3}, value: 0x0}
    - invariant: {type: loop_invariant, location: {<<: *head, column: 4}, value: 1}
    - invariant: {type: loop_invariant, location: {<<: *head, function: f}, value: 1}
    - invariant: {type: loop_invariant, location: {<<: *head, file_name: b.c}, value: 1}
    - invariant: {type: loop_invariant, location: *head, value: "locked || i"}
    - invariant: {type: loop_invariant, location: *head, value: "i > 0", format: smtlib}
    - invariant: {type: loop_invariant, location: {line: x}, value: 1}
    - invariant:
        type: loop_invariant
        location: *head
        value: ! (i < 0)
    - 7
  entry_type: invariant_set
- entry_type: ghost_instrumentation
  content: {ghost_variables: [{name: locked, type: int}]}
- entry_type: loop_invariant
  location: {line: 3, column: 0}
  loop_invariant: {string: i >= 0, type: assertion, format: C}
---
- entry_type: invariant_set # a second document
  metadata: {task: {data_model: ILP32}}
  content:
  - invariant: {type: location_invariant, location: {line: 4}, value: sizeof i == 4}
"#;
    let expected = [
        Proved,
        Refuted,
        Invalid,
        Invalid,
        Invalid,
        Unsupported,
        Unsupported,
        Invalid,
        Invalid,
        Invalid,
        Unsupported,
        Proved,
    ];
    assert_eq!(statuses(yaml).unwrap(), expected);
    assert_eq!(statuses(&yaml.replace('\n', "\r\n")).unwrap(), expected);
}

#[test]
fn a_file_that_is_no_witness_is_refused_by_name() {
    let bomb =
        String::from_iter((1..40).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1)));
    let models = "[{entry_type: a, metadata: {task: {data_model: LP64}}}, {entry_type: a, metadata: {task: {data_model: ILP32}}}]";
    for (yaml, cause) in [
        (&*format!("a0: &a0 x\n{bomb}"), "its aliases expand"),
        ("&a [*a]", "within its own anchor"),
        (&"- ".repeat(100), "deeper than the limit"),
        ("- entry_type: [", "not valid YAML"),
        ("", "no entry of the type `invariant_set`"),
        ("- entry_type: violation_sequence", "violation witness"),
        ("<?xml version=\"1.0\"?><graphml/>", "GraphML"),
        ("- entry_type: invariant_set", "`content` must be a list"),
        ("- {entry_type: invariant_set, content: [], content: [1]}", "two values"),
        ("- {entry_type: invariant_set, metadata: {task: {language: Java}}}", "in Java"),
        (models, "not that of the entries before it"),
    ] {
        let error = statuses(yaml).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_command_shows_each_status_and_its_exit_code_the_worst() {
    let run = |rows: &[Row<'_>], flags: &str| {
        let sandbox = Sandbox::new().with("a.c", LOOP).with("w.yml", witness(LOOP, rows));
        (sandbox.run(&format!("check a.c --witness w.yml {flags}")), sandbox)
    };
    let [right, wrong, lost] =
        ["i <= 8", "i < 8 /* <b> */", "j"].map(|value| ("loop", "while", value, Held));
    run(&[right], "").0.exits(0).says("sound for this program");
    run(&[right, lost], "").0.exits(2).says("`j` is not declared").says("no verdict");
    let (ran, sandbox) = run(&[right, lost, wrong], "--html a.html --format json");
    let document = ran.exits(1).json();
    assert_eq!(
        document["invariants"][2]["location"],
        json!({"file_name": "a.c", "line": 3, "column": 3})
    );
    let replay = document["findings"][0]["replay"].as_str().unwrap();
    sandbox.run(replay.strip_prefix("absound ").unwrap()).exits(1).says("[i = 8]");
    let page = std::fs::read_to_string(sandbox.path().join("a.html")).unwrap();
    let beside = page
        .split("<code>  while (i &lt; 8) i++;</code>")
        .nth(1)
        .unwrap()
        .split("return")
        .next()
        .unwrap();
    assert!(
        ["refuted", "invalid", "proved", "&lt;b&gt;"].iter().all(|it| beside.contains(it)),
        "{beside}"
    );
}

#[test]
fn our_own_witness_is_read_back_and_knows_its_text() {
    let sandbox = Sandbox::new().with("a \"b\".c", PLACES);
    let written = sandbox.run("analyze 'a \"b\".c' -a octagon --format witness").exits(0).stdout;
    let sandbox = sandbox.with("w.yml", written).with("moved.c", format!("{PLACES}\n"));
    assert_eq!(sandbox.run("check 'a \"b\".c' --witness w.yml").exits(0).stderr, "");
    sandbox.run("check moved.c --witness w.yml").exits(0).says("its hash for moved.c differs");
    sandbox.run("analyze moved.c -a live --format witness").exits(2).says("no value analysis");
    sandbox
        .run("analyze moved.c -a sign --format witness --input-range 0..1")
        .exits(2)
        .says("all inputs");
    sandbox.run("check w.yml").exits(2).says("--witness");
}

#[test]
#[ignore = "needs a C compiler"]
fn a_reproducer_fails_at_every_kind_of_place() {
    let mut report = expect(&Check::new(), PLACES, AT_PLACES);
    report.confirm();
    assert_eq!(report.findings.len(), AT_PLACES.iter().filter(|it| it.3 == Refuted).count());
    assert!(report.findings.iter().all(|it| it.confirmed == Some(true)), "{report}");
}

#[test]
#[ignore = "needs a C compiler"]
fn a_reproducer_feeds_scanf() {
    let program = r#"#include <stdio.h>
int main(void) {
  signed char c; long long l; short s[2] = {0, 9};
  int count = scanf("%hhd, %% %lld %hd", &c, &l, s), n = __VERIFIER_nondet_int();
  return 0;
}"#;
    let value = "!(count == 3 && c < 0 && l < 0 && s[0] && s[1] == 9 && n)";
    let mut report = expect(&Check::new(), program, &[("location", "return", value, Refuted)]);
    report.confirm();
    assert_eq!(report.findings[0].confirmed, Some(true), "{report}");
}

#[test]
#[ignore = "needs a C compiler"]
fn a_compiler_can_overrule_only_a_run_that_it_could_repeat() {
    let confirmed = |body: &str, value| {
        let program = format!(
            "int g; int set(int n) {{ return g = n; }} void two(int a, int b) {{}} int main(void) {{ {body} return 0; }}"
        );
        let mut report =
            expect(&Check::new(), &program, &[("location", "return 0", value, Refuted)]);
        report.confirm();
        (report.verdict(), report.invariants[0].status)
    };
    // GCC evaluates arguments from the right.
    assert_eq!(confirmed("two(set(1), set(2));", "g == 1"), (Verdict::Inconclusive, Unsupported));
    assert_eq!(confirmed("int unset;", "unset != 12345"), (Verdict::Fail, Refuted));
    let inputs = "int a, b; two(a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int());";
    assert_eq!(confirmed(inputs, "a <= b"), (Verdict::Fail, Refuted));
}

#[cfg(unix)]
#[test]
fn an_analyzer_on_the_pipe_may_answer_with_a_witness() {
    let answering = |answer: Value| {
        let script = r#"echo '{"format": 1, "name": "it", "language": "c"}'; while read -r _; do cat answer; done"#;
        let sandbox = Sandbox::new()
            .with("b.c", LOOP)
            .with("it.sh", script)
            .with("answer", format!("{answer}\n"));
        sandbox.run("check b.c --analyzer 'sh it.sh'")
    };
    let text = |value| {
        witness(LOOP, &[("loop", "while", value, Held), ("loop", "while", "i > 0.5", Held)])
    };
    answering(json!({"witness": text("i <= 8")})).exits(0);
    answering(json!({"witness": text("i < 8")})).exits(1).says("unsound").says("[i = 8]");
    answering(json!({"witness": serde_json::from_str::<Value>(&text("j")).unwrap()}))
        .exits(1)
        .says("protocol")
        .says("`j`");
    answering(json!({"claims": [{"at": "4", "side": "entry", "c": "i & 1"}]}))
        .exits(1)
        .says("unsound");
}

#[cfg(unix)]
#[test]
fn stored_claims_in_c_and_a_stored_finding_against_a_witness_are_read() {
    let sample = |name| std::fs::read(repository().join("tests/formats").join(name)).unwrap();
    let finding = sample("finding-1-witness.json");
    let stored: Value = serde_json::from_slice(&finding).unwrap();
    let [program, value] = ["source", "claimed"].map(|it| stored[it].as_str().unwrap());
    let answer = json!({"witness": witness(program, &[("location", "n = 10", value, Refuted)])});
    let script = r#"echo '{"format": 1, "name": "it", "language": "c"}'; while read -r _; do cat answer; done"#;
    let sandbox = Sandbox::new().with("it.sh", script).with("answer", format!("{answer}\n"));
    let sandbox = sandbox
        .with("f.json", finding)
        .with("a.c", program)
        .with("c.json", sample("claims-1-c.json"));
    sandbox.run("replay f.json --analyzer 'sh it.sh'").exits(1).says("before the statement at 3:1");
    sandbox.run("check a.c --claims c.json").exits(1).says("division by zero");
    sandbox.run("check a.c --claims c.json --input=2").exits(0);
}

#[test]
fn a_read_in_an_invariant_does_not_excuse_that_in_the_program() {
    let text = "int main(void) {\n  int *p, *q;\n  q = p;\n  return 0;\n}";
    let rows = [("location", "q = p", "p == 0", Refuted), ("location", "return", "0", Unreached)];
    assert_eq!(expect(&Check::new(), text, &rows).verdict(), Verdict::Fail);
}

#[test]
#[ignore = "needs a C compiler"]
fn what_a_compiled_program_finds_on_its_stack_decides_nothing() {
    let text = "int main(void) { int a, b; a = b; return 0; }";
    for value in ["a / b < 99", "a != b", "b != 12345"] {
        let mut report = expect(&Check::new(), text, &[("location", "return", value, Refuted)]);
        report.confirm();
        assert_eq!(
            (report.verdict(), report.findings[0].confirmed),
            (Verdict::Fail, None),
            "{value}"
        );
    }
}
