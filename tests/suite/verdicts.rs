//! A verdict is never stronger than its evidence, and nothing is dropped or lost in silence.

use absound::domain::{Sign, ValueDomain};
use absound::gaps::Completeness;
use absound::lattice::{JoinSemilattice, Lattice};
use absound::{
    Analysis, BinaryOp, Campaign, Check, Generator, Int, Language, Program, Source, Verdict,
};
use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, claim, tip};

fn verdict(text: &str, claims: Value) -> Verdict {
    let source = Source::new(if text.contains(":=") { "a.while" } else { "a.tip" }, text);
    let document = json!({"format": 1, "claims": claims}).to_string();
    Check::new().runs(30).claims(&Program::parse(source).unwrap(), &document).unwrap().verdict()
}

/// A claim about the entry of a line, or of a label.
fn at(line: u32, key: &str, claim: Value) -> Value {
    json!([{"at": line, "side": "entry", key: claim}])
}

#[test]
fn what_only_a_temporary_or_a_result_holds_is_part_of_the_state() {
    let empty =
        |line: u32, side, cell| json!([{"at": line, "side": side, "cell": cell, "points_to": []}]);
    let text = |call| {
        format!(
            "g() {{\nreturn 0; }}\nuse(c, z) {{ return 0; }}\nmain() {{ var x; return\n{call}; }}"
        )
    };
    assert_eq!(verdict(&text("use(alloc &x, g())"), empty(2, "entry", "alloc@5:5")), Verdict::Fail);
    // Once it has been used, a temporary holds nothing.
    assert_eq!(
        verdict(&text("use(alloc &x, use(0, 0)) + g()"), empty(2, "entry", "alloc@5:5")),
        Verdict::Pass
    );
    let returning = "f(p) {\nreturn alloc p; }\nmain() { var x; f(&x); return 0; }";
    assert_eq!(verdict(returning, empty(2, "exit", "alloc@2:8")), Verdict::Fail);

    let text = |call| {
        format!(
            "f(q) {{ var x; **q = &x; *q = null; return 0; }} use(c, z) {{ return 0; }} main() {{ var p; p = alloc null; return {call}; }}"
        )
    };
    assert_eq!(verdict(&text("use(p, f(&p))"), json!([{"escapes": []}])), Verdict::Fail);
    assert_eq!(
        verdict(&text("use(p, use(0, 0)) + f(&p)"), json!([{"escapes": []}])),
        Verdict::Pass
    );
}

#[test]
fn a_chain_means_all_its_comparisons() {
    for (holds, expected) in [
        ("50 <= i <= 60", Verdict::Fail),
        ("0 <= i <= 1", Verdict::Fail),
        ("9 > i > 2", Verdict::Pass),
        ("0 < 5 <= i < 7", Verdict::Fail),
        ("i == 7 == 7", Verdict::Pass),
        ("0 <= i == 7 < 8 || i < 0", Verdict::Pass),
        ("(50 <= i) <= 60", Verdict::Pass),
        ("(50 <= i <= 60) + (0 <= i <= 9) == 1", Verdict::Pass),
    ] {
        assert_eq!(verdict("i = 7;\noutput i;", at(2, "holds", holds.into())), expected, "{holds}");
    }
    let nested = (0..40).fold("i".to_owned(), |inner, _| format!("(0 <= {inner} <= 1)"));
    claim("a.tip", "i = 7;", at(1, "holds", nested.into())[0].clone())
        .exits(2)
        .says("write it with `&&`");
    // A listed expression is one of TIP.
    assert_eq!(
        verdict("x = a < b < c;\noutput x;", at(2, "available", json!(["a<b<c"]))),
        Verdict::Pass
    );
}

#[test]
fn a_claim_that_cannot_fail_is_no_check() {
    for claims in [
        at(1, "holds", "true".into()),
        at(2, "holds", "x > 0 || true && 1 < 2".into()),
        at(2, "available", json!([])),
        at(2, "very_busy", json!([])),
        at(2, "initialized", json!([])),
        at(2, "non_null", json!([])),
        at(2, "live", json!(["x"])),
        at(2, "strongly_live", json!(["x"])),
        at(2, "file", json!(["open", "closed"])),
        json!([{"name": "main.x", "type": "t1"}]),
    ] {
        assert_eq!(
            verdict("x = input;\noutput x;", claims.clone()),
            Verdict::Inconclusive,
            "{claims}"
        );
    }
}

#[test]
#[ignore = "long"]
fn a_proof_names_the_range_that_it_rests_on() {
    let run =
        |command: &str| tip("x = input; y = x - x;", &format!("{command} --input-range=-2..3"));
    let range = "given inputs and start values in -2..3";
    run("check a.tip -a sign").exits(0).says(&format!("sound for this program, {range}"));
    run("gaps a.tip -a sign")
        .says(&format!("exhaustive, {range}"))
        .says(&format!("every run, {range}"));
    run("collect a.tip").says(range);
    run("fuzz --gaps -a sign --programs 40 --size 6").says(range);
    for command in ["check a.tip -a sign", "gaps a.tip -a sign", "collect a.tip"] {
        assert_eq!(run(&format!("{command} --format json")).json()["input_range"], json!([-2, 3]));
    }
}

#[test]
fn a_function_has_a_type_only_if_its_parameters_and_result_do() {
    let typed = |body: &str, name: &str, claimed: &str| {
        let text = format!(
            "f(x) {{ return x + 1; }} id(x) {{ return x; }} twice(h, x) {{ return h(h(x)); }} main() {{ var g, r; {body} return 0; }}"
        );
        verdict(&text, json!([{"name": name, "type": claimed}]))
    };
    for (body, name, right, wrong) in [
        ("g = f; output g(1);", "main.g", "(int)->int", "(int)->^int"),
        ("g = id; output g(1);", "main.g", "(int)->int", "(^int)->^int"),
        ("g = f;", "main.g", "(int)->int", "(^int)->int"),
        ("g = f;", "main.g", "(int)->int", "(int)->{a:int}"),
        (
            "r = {op: alloc id}; output (*(r.op))(1);",
            "main.r",
            "{op:^(int)->int}",
            "{op:^(^t1)->t2}",
        ),
        ("output twice(id, 1);", "twice", "((int)->int,int)->int", "((^int)->^int,int)->int"),
        // A polymorphic function has each of its instances, whatever else it is used as.
        ("g = id; output id(1); r = g(null);", "main.g", "(^int)->^int", "(^int)->int"),
    ] {
        assert_eq!(
            [typed(body, name, right), typed(body, name, wrong)],
            [Verdict::Pass, Verdict::Fail],
            "{body}"
        );
    }
}

#[test]
fn an_expression_that_loads_is_judged_by_what_it_loads() {
    let start = "r = {f: 1, g: 2}; p = &a; q = &(r.f); x = r.f + 1; y = *p + 1;";
    for (between, listed, expected) in [
        ("", "r.f+1", Verdict::Pass),
        ("r.g = 3;", "r.f+1", Verdict::Pass),
        ("r.f = 3;", "r.f+1", Verdict::Fail),
        ("*q = 3;", "r.f+1", Verdict::Fail),
        ("r = r;", "r.f+1", Verdict::Fail),
        ("", "r.g+1", Verdict::Fail),
        ("*q = 3;", "*p+1", Verdict::Pass),
        ("a = 3;", "*p+1", Verdict::Fail),
        ("p = q;", "*p+1", Verdict::Fail),
    ] {
        let claims = |key| at(2, key, json!([listed]));
        assert_eq!(
            verdict(&format!("{start} {between}\noutput 0;"), claims("available")),
            expected,
            "{between} {listed}"
        );
        let later = format!("{start}\noutput 0; {between} x = r.f + 1; y = *p + 1;");
        assert_eq!(verdict(&later, claims("very_busy")), expected, "{between} {listed}");
    }
    let aliased = |field| format!("malloc x; y := x; x.f := 1; z := x.f + 1; y.{field} := 2; skip");
    let verdicts =
        ["g", "f"].map(|field| verdict(&aliased(field), at(6, "available", json!(["x.f+1"]))));
    assert_eq!(verdicts, [Verdict::Pass, Verdict::Fail]);
}

/// The gaps in some claims, as `SUBJECT at LINE`.
fn gaps_of_claims(text: &str, claims: Value) -> Vec<String> {
    let hello = json!({"format": 1, "name": "mine", "domain": "interval", "features": ["pointers", "records"]});
    let script =
        format!("echo '{hello}'; while read -r _; do echo '{}'; done", json!({"claims": claims}));
    let sandbox = Sandbox::new().with("a.tip", text).with("mine.sh", script);
    let result =
        sandbox.run("gaps a.tip --analyzer 'sh mine.sh' --runs 50 --format json").exits(0).json();
    let gaps = result["facts"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["status"] == "gap" && it["side"] != "exit");
    gaps.map(|it| format!("{} at {}", it["subject"], it["at"]).replace('"', "")).collect()
}

#[test]
fn an_outside_claim_has_a_gap_only_if_it_allows_more_than_the_best_answer() {
    for (holds, has_gap) in [
        ("x == y + 1 && y == 1", false),
        ("2 * x == 4 && y * y * y == 1", false),
        ("x + y == 3 && x - y == 1", false),
        ("x >= y + 1 && y == 1", true),
        ("x == y + 1 && y >= 1", true),
    ] {
        let gaps = gaps_of_claims("y = 1; x = 2;\noutput x;", at(2, "holds", holds.into()));
        assert_eq!(gaps.contains(&"x at 2:1".into()), has_gap, "{holds}: {gaps:?}");
    }
}

#[test]
fn a_deep_field_has_no_gap_for_lying_below_what_andersen_tells_apart() {
    let text =
        "r = {a: {a: {a: {a: {a: null}}}}}; if (input * 3 == 370370367) r.a.a.a.a.a = &x; p = &y;";
    let listing = |targets| json!([{"cell": "main.r.a.a.a.a.a", "points_to": targets}]);
    assert_eq!(gaps_of_claims(text, listing(json!(["main.x"]))), [""; 0]);
    assert_eq!(gaps_of_claims(text, listing(json!(["main.x", "main.y"]))).len(), 1);
}

#[test]
fn removing_a_branch_does_not_shift_expressions() {
    let program =
        "n = input; if (0) output 0; if (n * n == 1522756)\noutput n + 1;".parse().unwrap();
    let facts = Check::new().runs(20).gaps(&program, &"available".parse().unwrap()).facts;
    let fact =
        facts.iter().find(|it| it.subject == "n+1" && it.at.as_deref() == Some("2:1")).unwrap();
    assert_eq!(fact.status, Completeness::Open);
}

/// Signs that learn nothing from `>=`, and so nothing from a range.
#[derive(Clone, Debug, PartialEq)]
struct Unrefined(Sign);

#[rustfmt::skip]
impl JoinSemilattice for Unrefined {
    fn bottom() -> Self { Self(Sign::Bottom) }
    fn leq(&self, other: &Self) -> bool { self.0.leq(&other.0) }
    fn join(&self, other: &Self) -> Self { Self(self.0.join(&other.0)) }
}

#[rustfmt::skip]
impl Lattice for Unrefined {
    fn top() -> Self { Self(Sign::Top) }
    fn meet(&self, other: &Self) -> Self { Self(self.0.meet(&other.0)) }
}

#[rustfmt::skip]
impl ValueDomain for Unrefined {
    fn constant(n: &Int) -> Self { Self(Sign::constant(n)) }
    fn contains(&self, n: &Int) -> bool { self.0.contains(n) }
    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self { Self(Sign::binary(op, &a.0, &b.0)) }
}

#[test]
fn nothing_is_complete_or_exact_on_no_evidence() {
    tip("x = input;", "gaps a.tip -a live --max-steps 0").exits(3);
    assert_eq!(tip("x = input;", "gaps a.tip -a live --format json").json()["exact"], false);
    let check = Check::new().input_range(Int::from(1)..=Int::from(3));
    let precision =
        check.gaps(&"x = input;".parse().unwrap(), &Analysis::values::<Unrefined>("mine"));
    assert_eq!(
        Vec::from_iter(precision.facts.iter().map(|fact| fact.status)),
        [Completeness::Gap; 2]
    );
}

#[test]
fn what_was_asked_for_is_never_dropped_in_silence() {
    tip("x = 1;", "check a.tip -a sign -a shape")
        .exits(2)
        .says("`shape` does not take tip programs");
    tip("x = 1;", "fuzz --lang tip -a sign -a shape")
        .exits(2)
        .says("`shape` does not take tip programs");
    tip("x = 1;", "fuzz --cross-check -a closures").exits(2).says("λ-terms");
    tip("x = 1;", "fuzz --cross-check --programs 12")
        .exits(0)
        .says("λ-terms have no second interpreter");
    assert_eq!(
        tip("x = 1;", "check a.tip -a sign -a sign --format json").json()["analyses"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    let both = Sandbox::new().with("a.tip", "x = 1;").with("b.while", "x := 1");
    both.run("check . -a sign -a shape").exits(0).says("left out for their language: shape");

    let analyses = ["sign", "shape"].map(|name| name.parse().unwrap());
    assert_eq!(Check::new().run(&"x = 1;".parse().unwrap(), &analyses).left_out, ["shape"]);
    let campaign = Campaign::new().programs(3).generator(Generator::new().language(Language::Tip));
    assert_eq!(campaign.run(&analyses).left_out, ["shape"]);
}

#[test]
fn two_analyses_with_one_name_are_both_checked() {
    let namesakes =
        [Analysis::values::<Sign>("mutant:sign-mul-top"), "mutant:sign-mul-top".parse().unwrap()];
    let checked = Check::new().run(&"x = input * input;".parse().unwrap(), &namesakes);
    for report in [checked, Campaign::new().programs(100).run(&namesakes)] {
        assert_eq!(
            Vec::from_iter(report.findings.iter().map(|it| &it.analysis)),
            ["mutant:sign-mul-top#2"]
        );
    }
}

#[test]
fn no_saved_finding_replaces_another() {
    let sandbox = Sandbox::new().with("a.tip", "x = 0 - -1;").with("b.while", "x := 0 - -1");
    let saved = || {
        Vec::from_iter(
            std::fs::read_dir(sandbox.path().join("reports")).unwrap().map(|it| it.unwrap().path()),
        )
    };
    let command = "check a.tip b.while -a mutant:sign-minus-table:narrow=1 --shrink";
    sandbox.run(command).exits(1);
    assert_eq!(saved().len(), 4);
    sandbox.run(command).exits(1);
    assert_eq!(saved().len(), 4);
    // Even a file that merely has the name is kept.
    saved().iter().for_each(|path| std::fs::write(path, "mine").unwrap());
    sandbox.run(command).exits(1);
    assert_eq!(saved().iter().filter(|path| std::fs::read(path).unwrap() == b"mine").count(), 4);
    let is_portable = |c: char| c.is_ascii_alphanumeric() || "-.".contains(c);
    assert!(
        saved().iter().all(|path| path
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .chars()
            .all(is_portable))
    );
}

#[test]
fn a_likely_typo_gets_a_warning() {
    let warnings = |name: &str, text: &str| {
        let warnings = Program::parse(Source::new(name, text)).unwrap().warnings();
        Vec::from_iter(
            warnings
                .iter()
                .map(|it| it.message().replace(" is a variable of its own; did you mean", "")),
        )
    };
    assert_eq!(warnings("a.tip", "count = 1; output cuont;"), ["`cuont` `count`?"]);
    assert_eq!(
        warnings("a.tip", "var total; totl = total + 1; output total;"),
        ["`totl` `total`?"]
    );
    assert_eq!(warnings("a.while", "sum := 0; Sum := Sum + 1; x := sum"), ["`Sum` `sum`?"]);
    assert_eq!(
        warnings("a.tip", "sum1 = a + b; sum2 = min + max; output foo + bar + baz + sum1;"),
        [""; 0]
    );
    tip("count = 1; output cuont;", "check a.tip -a sign").exits(0).says("did you mean `count`?");
}

#[test]
fn work_on_large_operands_counts_as_steps() {
    let cut = |ran: Ran| ran.exits(3).says("--max-steps");
    let records = "r = {a: 1, b: 1}; i = 0; while (i < 14) { r = {a: r, b: r}; i = i + 1; }";
    let integer = "x = 3; i = 0; while (i < 15) { x = x * x; i = i + 1; }";
    let pointer = "r = 0; i = 0; while (i < 200) { r = {a: r}; i = i + 1; } p = &r; while (i > 0) { p = &((*p).a); i = i - 1; }";
    for (start, costly) in
        [(records, "r == r"), (integer, "x * x"), (integer, "x * x / x"), (pointer, "*p")]
    {
        let run = |value: &str| {
            tip(
                &format!("{start} i = 0; while (i < 300) {{ y = {value}; i = i + 1; }}"),
                "run a.tip --max-steps 4000",
            )
        };
        run("1").exits(0);
        cut(run(costly));
    }
    tip(&format!("{records} while (1) if (r == r) i = 0;"), "check a.tip -a strongly-live -a live")
        .exits(0);
}
