//! Programs as courses write them, and the work that is shown.

use absound::{Analysis, Check, Program, Source};

use crate::support::{Ran, Sandbox, tip};

fn course(program: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.while", program).run(arguments)
}

#[test]
fn the_statements_of_courses_run_and_are_analysed() {
    let program = "program sum\nvar s, n;\nread n, m\ns = 0\nfor i := 1 to n do\n  if i = 2 then continue fi\n  if i > m then break fi\n  s := s + i\nod\nprint \"sum (of some)\"\nwrite s\n";
    assert_eq!(
        course(program, "run a.while 9 4").exits(0).stdout,
        "sum (of some)\n8\ni = 5\nm = 4\nn = 9\ns = 8\n"
    );
    course(program, "cfg a.while").says("i <= n").says("i := i + 1");
    Check::new()
        .runs(50)
        .max_steps(200)
        .run(&Program::parse(Source::new("a.while", program)).unwrap(), &Analysis::all())
        .assert_pass();
    let wrong = "read x; print 'x:'; while x < 0 do { x := x - 1; if x = 2 then break; read y; y := y % 2 * (y % 2) }";
    course(wrong, "check a.while -a mutant:mul-two-corners --max-steps 99 --shrink").exits(1);
    course("while true do (break; x := 1); x := 2", "run a.while").exits(0).says("x = 2");
    course("while true do (break; x := 1); x := 2", "check a.while").exits(0);
    course("procedure twice(val a, res b) { b := a + a }\ntwice(2, x)", "run a.while")
        .exits(0)
        .says("x = 4");
    course("proc twice(a; res b) is begin b := a + a end; twice(2, x)", "run a.while")
        .exits(0)
        .says("x = 4");
    tip("main() { if (true) { var x; x = 2; } return x + false; }", "run a.tip").exits(0).says("2");
}

#[test]
fn the_words_of_courses_are_still_names() {
    let program = "fi := 1; od := fi; IF := od; done := IF\n--1; print := done; tt := print; for := tt; break := for";
    course(program, "run a.while").exits(0).says("break = 2").says("two minus signs");
}

#[test]
fn a_second_reading_is_named() {
    for (program, warning) in [
        (
            "while x > 0 do\n  x := 0;\n  while y > 0 do\n    y := 0\n  od",
            "could be that of the `while` on line 1",
        ),
        ("if x > 0 then\n  if y > 0 then skip\nelse skip", "belongs to that on line 2"),
        ("x := input; y := input", "one value throughout"),
        ("for i := 1 to n do n := n - 1", "read again before each turn"),
        ("proc f() is var t; t := 1 end; call f()", "global"),
    ] {
        course(program, "cfg a.while").exits(0).says(warning);
    }
    tip("if (x)\n  y = 1;\n  z = true;", "cfg a.tip")
        .says("indented")
        .says("`true` is no keyword here");
    assert_eq!(course("while x > 0 do (\n  x := 0;\n  y := 0\n);\nskip", "cfg a.while").stderr, "");
    course("x := 1;\nrepeat x := 0 until x = 0", "cfg a.while")
        .exits(2)
        .says("`repeat` is from another language");
    for foreign in [
        "x += 1",
        "x++",
        "int x = 1",
        "x := read()",
        "for (i = 0; i < 3; i = i + 1) { skip }",
        "do skip while true",
    ] {
        course(foreign, "cfg a.while").exits(2).says("is from another language");
    }
    course("x := 1 y := 2", "cfg a.while").exits(2).says("expected `;`");
}

#[test]
fn the_equations_are_those_of_the_book() {
    let equations = |analysis| {
        course(
            "x := 1; while x > 0 do x := x - y",
            &format!("analyze a.while -a {analysis} --equations --steps"),
        )
    };
    equations("live")
        .says("entry(3) = (exit(3) \\ {x}) ∪ {x, y}")
        .says("exit(2) = entry(3) ∪ ∅")
        .says("waiting: {");
    equations("strongly-live").says("({x, y} if exit(3) meets {x})");
    equations("available").says("entry(2) = exit(1) ∩ exit(3)");
    equations("sign")
        .says("entry(2) = exit(1) ⊔ exit(3), with ∇")
        .says("entry(3) = assume(exit(2), x > 0)")
        .says("exit(3) = entry(3)[x ↦ A⟦x - y⟧entry(3)]");
    let pointers = |analysis| {
        tip("p = &x; *p = q;", &format!("analyze a.tip -a {analysis} --equations --steps"))
    };
    pointers("andersen").says("c ∈ ⟦p⟧ ⟹ ⟦q⟧ ⊆ ⟦c⟧").says("⟦q⟧ ⊆ ⟦x⟧");
    pointers("steensgaard").says("⟦p⟧ = ↑⟦x⟧");
    pointers("types").says("⟦&x⟧ = ↑⟦x⟧").says("⟦p⟧ = ⟦&x⟧");
    tip("f() { return 1; } main() { return f(); }", "cfg a.tip --calls").says("main  calls  {f}");
    tip("f() { return 1; } main() { return f(); }", "cfg a.tip --format dot")
        .says(r#""1:28" -> "1:7" [style=dashed, label=call]"#);
}

#[test]
fn the_books_list_reversal_starts_from_any_list() {
    let reversal = "[y := nil]1; while [not is-nil(x)]2 do ([z := y]3; [y := x]4; [x := x.cdr]5; [y.cdr := z]6); [z := nil]7";
    let with_list = |command| course(reversal, &format!("{command} --assume 'list(x)'"));
    with_list("run a.while 1 1 0").exits(0).says("x = nil");
    with_list("analyze a.while -a shape").says("({n{y}}, {n∅.cdr → n∅, n{y}.cdr → n∅}, ∅)");
    with_list("check a.while --runs 50 --max-steps 200")
        .exits(0)
        .says("7 of 7 points")
        .says("no violation found");
    with_list("cfg a.while").says("init ");

    // Only an input of 0 ends a list.
    with_list("check a.while -a shape --input-range=-1..1 --max-steps 200").exits(0);
    with_list("check a.while -a shape --input-range=1..2 --max-steps 200").exits(3);
    let claims = course(reversal, "analyze a.while -a shape --format json").stdout;
    let sandbox = Sandbox::new().with("a.while", reversal).with("c.json", claims);
    sandbox.run("check a.while --claims c.json").exits(0);
    sandbox
        .run("check a.while --claims c.json --assume 'list(x)'")
        .exits(1)
        .says("--assume 'list(x)' --input");
    course(reversal, "check a.while --assume 'list(w)'").exits(2).says("no global variable `w`");
}

#[test]
fn what_the_books_show_is_shown() {
    let derivation =
        course("y := 1; while x > 0 do x := 0", "trace a.while x=2 --rules").exits(0).stdout;
    let expected = "  ⟨[y := 1]^1; while [x > 0]^2 …, [x ↦ ?, y ↦ ?]⟩\n";
    assert!(derivation.starts_with(&expected[..36]), "{derivation}");
    let rules = Vec::from_iter(derivation.lines().filter_map(|it| Some(it.split_once("  by ")?.1)));
    assert_eq!(rules, ["[ass] under [seq2]", "[wh1]", "[ass] under [seq2]", "[wh2]"]);
    course(
        "if x > 0 then y := 1 else y := -1; z := y",
        "analyze a.while -a sign:solver=mop --steps",
    )
    .says("the path [1, 3] brings [x ↦ ⊤, y ↦ -, z ↦ ⊤] to the entry of 4");
    assert!(
        course("x := 0; while x < 9 do x := x + 1", "analyze a.while -a interval")
            .stdout
            .ends_with("[x ↦ [9, 9]]\n")
    );
    tip("if (input) x = 1; output x;", "analyze a.tip -a initialized")
        .says("`x` may not be initialized here");
    tip("p = alloc 1;", "analyze a.tip -a types --steps").says("⟦alloc 1⟧ is ^int");
    tip("", "laws sign --tables").says("+  ⊥  -  0  +  ⊤\n⊥  ⊥  ⊥  ⊥  ⊥  ⊥\n-  ⊥  -  -  ⊤  ⊤");
    tip("", "laws mutant:sign-div-zero-top --tables").says("⊤*");
    assert_eq!(tip("", "laws sign --format dot").stdout.matches("->").count(), 6);
    assert!(tip("", "laws sign --samples 20").exits(0).stdout.lines().count() < 40);
}

#[test]
fn equations_that_are_solved_again_for_new_contexts_are_shown_once() {
    let program = "f(n) { return n; }\nmain() { return f(1); }";
    let shown =
        tip(program, "analyze a.tip -a sign:context=functional --equations").exits(0).stdout;
    assert_eq!(shown.lines().filter(|it| it.starts_with("⟦2:10⟧ =")).count(), 1, "{shown}");
}
