//! Contexts, paths, the call graph, types and λ-terms.

use absound::{Analysis, Check};
use serde_json::{Value, json};

use crate::support::{Sandbox, claim, tip};

const CONTEXTS: [&str; 8] =
    ["intra", "none", "call1", "call3", "call1000", "functional", "small", "large"];

fn claims(program: &str, spec: &str) -> Vec<Value> {
    let document = tip(program, &format!("analyze a.tip -a {spec} --format json")).exits(0).json();
    document["claims"].as_array().unwrap().clone()
}

#[test]
#[ignore = "long"]
fn every_context_ends_on_recursion_in_infinite_domains() {
    let program = "up(n) { var r; r = n; if (input) r = down(n + 3) + up(n * 2); return r + 1; }
        down(n) { if (input) n = up(n - 7); return n - 1; }
        main() { return up(1); }";
    let specs = ["constant", "interval", "congruence", "octagon"]
        .map(|name| CONTEXTS.map(|it| format!("{name}:context={it}")));
    let analyses: Vec<Analysis> =
        specs.as_flattened().iter().map(|spec| spec.parse().unwrap()).collect();
    Check::new().runs(20).max_steps(200).run(&program.parse().unwrap(), &analyses).assert_pass();
}

#[test]
fn facts_are_shown_by_context() {
    let program = "twice(n) { return n + n; }\nmain() { return twice(1) + twice(-4); }";
    tip(program, "analyze a.tip -a constant --contexts").says("twice in [2:22]").says("[n ↦ -4]");
    tip(program, "analyze a.tip -a constant:context=functional --contexts")
        .says("twice in [n ↦ 1]");
    assert_eq!(claims(program, "constant")[0]["holds"], "n == -4 || n == 1");
}

#[test]
fn small_assumption_sets_relate_a_result_to_its_argument() {
    let program =
        "neg(n) { return -n; }\nmain(x) { var y; y = neg(x);\nif (x > 0)\noutput y; return 0; }";
    let at_output = |context| {
        let ran =
            tip(program, &format!("analyze a.tip -a sign-sets:context={context} --format json"));
        let all = ran.json()["claims"].as_array().unwrap().clone();
        all.into_iter().find(|it| it["at"] == "4:1").unwrap()["holds"].as_str().unwrap().to_owned()
    };
    assert!(at_output("small").contains("y < 0"));
    assert!(!at_output("large").contains('y'));
}

#[test]
fn typestate_warns_and_is_refuted() {
    let program = "open();\nif (input) close();\nopen();\nclose();\nclose();\nopen();";
    let ran = tip(program, "analyze a.tip -a typestate --format json").json();
    let warnings = ran["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", it["position"], it["message"]));
    let expected = [
        r#""3:1" "the file may already be open""#,
        r#""5:1" "the file may already be closed""#,
        r#""6:1" "the file may be left open""#,
    ];
    assert_eq!(warnings.collect::<Vec<_>>(), expected);
    claim("a.tip", program, json!({"at": "3", "side": "entry", "file": ["closed"]}))
        .exits(1)
        .says("open");
    claim("a.tip", program, json!({"at": "5", "side": "entry", "file": ["closed"]})).exits(0);
}

#[test]
fn a_missed_call_target_is_refuted() {
    let program = "f() { return 1; } g() { return 2; } h(x) { return x; }\nmain() { var r; r = {k: f}; if (input) r.k = g;\nreturn r.k(); }";
    claim("a.tip", program, json!({"call": "3:11", "targets": ["f"]}))
        .exits(1)
        .says("it reaches `g`");
    claim("a.tip", program, json!({"call": "3:10", "targets": []})).exits(2).says("no call");
    assert_eq!(claims(program, "calls")[0]["targets"], json!(["f", "g"]));
    assert_eq!(claims(program, "calls:precision=arity")[0]["targets"], json!(["f", "g", "main"]));
}

#[test]
fn a_missed_global_is_refuted() {
    let program =
        "begin proc p(res r) is r := 1 end; proc q() is call p(a) end; call q(); call p(b) end";
    let assigns = |name, globals: &[&str]| {
        claim("a.while", program, json!({"procedure": name, "assigns": globals}))
    };
    assigns("q", &[]).exits(1).says("`a` is written");
    assigns("q", &["a"]).exits(0);
    assigns("p", &[]).exits(0);
}

#[test]
fn wrong_types_are_refuted() {
    let program = "f(p) { return *p; } main() { var r, u; r = alloc {n: 1, self: null}; (*r).self = r; return f(r).n; }";
    let typed = |name, text| claim("a.tip", program, json!({"name": name, "type": text}));
    typed("main.r", "rec t1.^{n:int,self:t1}").exits(0);
    typed("main.u", "^int").exits(0);
    typed("main.r", "^{n:int,self:^int}").exits(1).says("outside its type");
    typed("f", "(t1)->int").exits(1).says("the result");
    typed("f", "(int)->t1").exits(1);
    typed("f", "(int->t1").exits(2).says("expected `,` or `)`");
    let typable = json!({"format": 1, "typable": true, "claims": []}).to_string();
    let check = |program| {
        Sandbox::new()
            .with("a.tip", program)
            .with("c.json", &typable)
            .run("check a.tip --claims c.json")
    };
    check("x = null; output x;").exits(1).says("meets a type error");
    check("y = 1; r.f = *x;").exits(0);
}

#[test]
fn a_type_error_shows_both_uses() {
    tip("p = alloc 1;\nq = p;\noutput q + 2;", "analyze a.tip -a types")
        .exits(0)
        .says("not typable")
        .says("is a pointer here\n --> a.tip:1:5")
        .says("is an integer here\n --> a.tip:3:8");
}

#[test]
fn what_a_polymorphic_function_shares_with_a_monomorphic_one_is_not_generalised() {
    let program = "id(x) { return x; } same(x) poly { return id(x); } main() { return same(1) + *same(alloc 1); }";
    let typable = |spec| {
        tip(program, &format!("analyze a.tip -a {spec} --format json")).json()["typable"].clone()
    };
    assert_eq!([typable("types"), typable("types:poly=all")], [false, true]);
}

#[test]
fn lambda_terms() {
    let run = |term: &str, command| {
        Sandbox::new().with("a.lambda", term).run(&format!("{command} a.lambda"))
    };
    let term = "(λk. k (λa. a) (λb. b)) λx. λy. x";
    assert_eq!(run(term, "run").exits(0).stdout, "λa. a\n");
    run("(\\x. x x) (\\y. y y)", "run --max-steps 9").exits(3).says("9 steps");
    run("λx. y", "run").exits(2).says("`y` is free");
    run("(λx. x) x", "run").exits(2).says("`x` is free");
    run("λx. λx. x", "run").exits(2).says("bound twice");
    run("λx x", "run").exits(2).says("expected `.`");
    run(term, "cfg").exits(2).says("no points");
    run(&format!("λx. {}", "x ".repeat(3000)), "check").exits(2).says("nesting");
    claim("a.lambda", term, json!({"variable": "y", "closures": ["a"]}))
        .exits(1)
        .says("it is bound to λb");
    claim("a.lambda", term, json!({"variable": "y", "closures": ["b"]}))
        .exits(0)
        .says("sound for this program");
}
