//! WHILE: what programs mean, which are refused, and what the generator and the shrinker make.

use absound::{Diagnostic, Program, Source};
use serde_json::json;

use crate::support::{Ran, Sandbox, claim};

fn command(program: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.while", program).run(arguments)
}

/// The final globals, on one line.
fn globals(program: &str, values: &str) -> String {
    let ran = command(program, &format!("run a.while {values}")).exits(0);
    ran.stdout.lines().collect::<Vec<_>>().join(", ")
}

fn parse(text: &str) -> Result<Program, Diagnostic> {
    Program::parse(Source::new("a.while", text))
}

#[test]
fn operators_and_statements_group_as_documented() {
    for (program, expected) in [
        ("x := 1 - 2 - 3 * -4 % 5;", "x = 1"),
        ("if true or true and false then x := 1 else x := 2", "x = 1"),
        ("if not false and false then x := 1 else x := 2", "x = 2"),
        ("if ¬ (1) + 1 = 3 ∧ ((2 ≥ 2)) then x := 1", "x = 1"),
        ("if false then if true then x := 1 else x := 2; y := 3", "y = 3"),
        ("x := 0; y := 0; while x < 3 do x := x + 1; y := y + 1", "x = 3, y = 1"),
        ("res := 1; val := res; is := val; done := is", "done = 1, is = 1, res = 1, val = 1"),
    ] {
        assert_eq!(globals(program, ""), expected, "{program}");
    }
}

#[test]
fn procedures_copy_in_and_out_and_scope_is_static() {
    assert_eq!(
        globals(include_str!("../../corpus/hidden-global.while"), ""),
        "x = 11, y = 0, z = -6"
    );
    let power = include_str!("../../corpus/power.while");
    assert_eq!(globals(power, "n=5"), "calls = 4, n = 5, result = 243");
    let copied_last = "begin proc main(val a, res b) is b := a; x := 7 end; call main(1, x) end";
    assert_eq!(globals(copied_last, ""), "x = 1");
    assert_eq!(globals("begin proc f(res r) is skip end; call f(x) end", "--initial 1,2"), "x = 2");
}

#[test]
fn the_heap_has_cells_that_gain_fields() {
    let shared = "malloc p; q := p; q.b := 4; p.a := nil; if is-nil(q.a) then x := p.b; q := nil";
    assert_eq!(globals(shared, ""), "p = &alloc@1:1, q = nil, x = 4");
    let kinds = "x := 0; if x != nil and not (is-nil(x) or nil = 0) then y := 1";
    assert_eq!(globals(kinds, ""), "x = 0, y = 1");
}

#[test]
fn faults_are_named() {
    for (program, phrase) in [
        ("x := y", "uninitialized variable `y`"),
        ("begin proc f(res r) is skip end; call f(x) end", "uninitialized variable `r`"),
        ("if true or 1 / 0 = 1 then skip", "division by zero"),
        ("malloc p; x := p.next", "the cell has no field `next`"),
        ("p := nil; p.next := 1", "null dereference"),
        ("p := 1; malloc p.next", "`.next` needs a pointer"),
        ("if nil < 1 then skip", "type error"),
    ] {
        assert_eq!(command(program, "run a.while").exits(1).says(phrase).stdout, "");
    }
}

#[test]
fn start_values_must_name_globals() {
    command("y := total", "run a.while totl=1").exits(2).says("did you mean `total`");
    command("y := x", "run a.while 3").exits(2).says("x=3");
    command("y := x", "run a.while x=1 x=2").exits(2).says("twice");
}

#[test]
fn refusals_say_what_is_wrong() {
    let with_f = |main| format!("begin proc add(val a; res b) is b := a end; {main} end");
    let (unknown, short) = (with_f("call ad(1, x)"), with_f("call add(x)"));
    let (no_variable, twice) = (with_f("call add(1, x.f)"), with_f("proc add() is skip end; skip"));
    for (program, phrase) in [
        ("x == 1", "expected `:=`"),
        ("while x > 0 skip", "`do`"),
        ("x := 1 y := 2", "`;`"),
        ("if x then skip", "expected a condition"),
        ("if not 1 then skip", "expected a condition"),
        ("x := 1 < 2", "found a condition"),
        ("if 1 < 2 < 3 then skip", "found a condition"),
        ("[x := 1]^3; [x := 2]^03", "the label 3 is used twice"),
        ("[x := 1]^1; x := 2", "has no label"),
        ("[skip]^1_2", "only a call has two labels"),
        ("[skip]^99999999999", "a label is at most"),
        ("begin proc f() is^1 [skip]^2 end^3; [call f()]^4 end", "a call needs two labels"),
        ("begin proc f(val a; res a) is skip end; skip end", "already has a parameter"),
        (&unknown, "no procedure `ad`"),
        (&short, "takes 2 arguments, but got 1"),
        (&no_variable, "must be a variable"),
        (&twice, "already a procedure"),
    ] {
        let refusal = parse(program).expect_err(program).to_string();
        assert!(refusal.contains(phrase), "no `{phrase}` in\n{refusal}");
    }
}

const CALLING: &str = "begin proc f(val x; res y) is y := x + 1 end; x := 5; call f(1, z) end";

#[test]
fn the_flow_sets_go_through_procedures() {
    let sets = command(CALLING, "cfg a.while --format json").exits(0).json();
    assert_eq!((&sets["init"], &sets["final"]), (&json!(4), &json!([6])));
    assert_eq!(sets["flow"], json!([[1, 2], [2, 3], [3, 6], [4, 5], [5, 1]]));
    assert_eq!(sets["interflow"], json!([[5, 1, 3, 6]]));
    command(CALLING, "cfg a.while").says("{(1; 5), (2, 1), (3, 2), (5, 4), (6; 3)}");
}

#[test]
fn each_label_of_a_call_is_on_one_side_of_it() {
    let holds = |at, side, holds| {
        claim("a.while", CALLING, json!({"at": at, "side": side, "holds": holds}))
    };
    holds("6", "entry", "z == 2 && x == 5").exits(0);
    holds("5", "exit", "z == 2").exits(1);
    holds("2", "exit", "x == 1 && y == 2").exits(0);
}

#[test]
fn a_hidden_global_is_not_shown() {
    command(CALLING, "trace a.while z=0").exits(0).says("2 y := x + 1  [z ↦ 0, x ↦ 1, y ↦ ?]");
    let collected = command(CALLING, "collect a.while --format json").json();
    assert_eq!(collected["points"][0]["variables"], json!(["z", "x", "y"]));
}

#[test]
fn connectives_refine_values() {
    let program = "if x >= 0 and not (x > 9 or false) then y := x else y := 0; skip";
    let answer = command(program, "analyze a.while -a interval").exits(0).stdout;
    assert!(answer.lines().last().unwrap().contains("y ↦ [0, 9]"), "{answer}");
}

#[test]
fn shrinking_removes_procedures_that_do_not_matter() {
    let program = "begin proc idle(val a) is g := a end;
        proc square(val a, b; res c) is call idle(b); if a >= -2 and a <= 3 then c := a * a end;
        malloc p; call square(x, 4, y); p.f := y end";
    let ran = command(program, "check a.while -a mutant:mul-two-corners --shrink --format json");
    let report = ran.exits(1).json();
    let source = report["findings"][0]["source"].as_str().unwrap();
    assert!(!source.contains("proc") && source.contains('*'), "{source}");
    assert!(source.matches('^').count() <= 3, "{source}");
}
