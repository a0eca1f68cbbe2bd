//! `grade`, on answers as the books write them: lines, statements for names, contexts, and whatever does not go by points.

use serde_json::Value;

use crate::support::{Ran, Sandbox, repository};

fn grade(program: &str, analysis: &str, answer: impl AsRef<[u8]>) -> Ran {
    let name = match program {
        _ if program.contains(":=") => "a.while",
        _ if program.contains('λ') => "a.lambda",
        _ => "a.tip",
    };
    let sandbox = Sandbox::new().with(name, program).with("answer", answer);
    sandbox.run(&format!(
        "grade {name} -a {analysis} --answer answer --runs 50 --max-steps 200 --format json"
    ))
}

/// The rules, and then the status of each cell that is given.
#[track_caller]
fn marks(program: &str, analysis: &str, answer: &str) -> String {
    let graded = grade(program, analysis, answer).json();
    let word = |it: &Value| it.as_str().unwrap().to_owned();
    let given = graded["cells"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| word(&it["status"]))
        .filter(|it| it != "missing");
    format!("{}: {}", word(&graded["rules"]), Vec::from_iter(given).join(" "))
}

const CALLS: &str = "neg(v) { return 0 - v; }\nmain() { var a; a = neg(3); a = neg(a); return a; }";

#[test]
fn the_rules_that_give_more_right_cells_are_taken() {
    let program = "n := 1; if n < 0 then n := 2 else skip; m := n";
    assert_eq!(marks(program, "constant", "CP_exit(5) = [m ↦ ⊤, n ↦ ⊤]"), "book: right");
    assert_eq!(marks(program, "constant", "CP_exit(5) = [m ↦ 1, n ↦ 1]"), "default: right");
    assert_eq!(marks(program, "constant", "CP_exit(5) = [m ↦ 2, n ↦ 2]"), "default: unsound");
    assert_eq!(
        marks(program, "constant:narrow=1", "CP_exit(5) = [m ↦ ⊤, n ↦ ⊤]"),
        "default: imprecise"
    );
    assert_eq!(
        marks(program, "constant:rules=book", "CP_exit(5) = [m ↦ 1, n ↦ 1]"),
        "book: different"
    );
}

#[test]
fn lines_and_rows_name_their_points_as_the_books_do() {
    let (swap, twice) = ("[a := b]^l; [b := a]^l'", "var n;\nn = 1;\nif (n) n = 1;\nn = -n;");
    for (program, analysis, answer) in [
        (swap, "live", "LV_entry(ℓ) = {b}    LV_exit(ℓ) = LV_entry(ℓ′) = {a}\n- LV•(l') = ∅."),
        (
            swap,
            "live",
            "\\begin{align*} LV_{\\text{entry}}(\\ell) &= \\{b\\} & LV_{exit}(\\ell) &= \\{a\\} \\\\\nLV_{entry}(\\ell') &= \\emptyset \\cup \\{a\\} = \\{a\\} \\\\ LV_{exit}(\\ell') &= \\emptyset \\end{align*}",
        ),
        (swap, "live", "l in out\nl {b} {a}\nl' {a} {}"),
        (swap, "live", "block,in,out\n[a := b]^l,{b},{a}\nb:=a,{a},{}"),
        (
            twice,
            "sign",
            "[[entry]] = ⊥\n[[var n]] = [n ↦ ⊤]\n[[n=1]] = [n ↦ +]\n[[if (n)]] = [n ↦ +]\n[[n=1]] = [n ↦ +]\n[[n=-n]] = [[exit]] = [n ↦ -]",
        ),
        (
            twice,
            "sign",
            "statement | n\nvar n; | ⊤\nn = 1; | +\nn | +\nn = 1 @ 3:8 | +\nn = -n; | -",
        ),
        (
            "a := b * b",
            "sign-sets",
            "Sign_entry(1) = ⊤\nSign_exit(1) = {[a ↦ +, b ↦ -], [a ↦ 0, b ↦ 0], [a ↦ +, b ↦ +]}",
        ),
        ("a := 2; b := 1", "constant", "statement,a,b\na := 2,2,⊤\nb := 1,2,1"),
        ("var n;\nn = 0;", "sign", "n_1 = ⊤, n₂ = 0"),
        ("a = 1; a = a + 1;", "reaching", "⟦a = 1⟧ = {a = 1}\n⟦a = a + 1⟧ = {\n  a=a+1\n}"),
        (
            "main() { var a; return a; }",
            "live",
            "⟦entry⟧ = ⟦var a⟧ = ∅\n⟦return a⟧ = {a}\n⟦exit⟧ = ∅",
        ),
        (
            "a = alloc 1; b = null;",
            "null",
            "⟦a = alloc 1⟧ = [a ↦ NN, b ↦ NN, alloc-1 ↦ ⊤]\n⟦b = null⟧ = [b ↦ ⊤, a ↦ NN]",
        ),
        (
            "a = alloc 1; b = &a;",
            "flow-points-to",
            "⟦a = alloc 1⟧ = {(a, alloc-1)}\n⟦b = &a⟧ = b → {a}, a → alloc₁",
        ),
    ] {
        grade(program, analysis, answer).exits(0);
    }
    assert_eq!(
        marks("if (input) a = 1; else a = 0;", "sign", "⟦exit⟧ = [a ↦ +]"),
        "default: unsound"
    );
    assert_eq!(
        marks("a = &b; c = &b;", "flow-points-to", "⟦c = &b⟧ = {(a, b)}"),
        "default: unsound"
    );
    assert_eq!(
        marks("a = alloc 1;", "null:rules=book", "⟦a = alloc 1⟧ = [a ↦ NN, alloc-1 ↦ NN]"),
        "book: different"
    );
    let shapes =
        |graphs: &str| marks("malloc a; b := a", "shape", &format!("Shape_exit(2) = {{{graphs}}}"));
    assert_eq!(shapes("({(b, n{b,a}), (a, n_{a,b})}, {}, ∅)"), "default: right");
    assert_eq!(shapes("({(a, n{a}), (b, n{b})}, ∅, ∅)"), "default: unsound");
}

#[test]
fn a_cell_is_held_against_the_runs_of_its_own_context() {
    let table = "node;context;⟦v⟧\nreturn 0 - v;c1;[v ↦ -]\nreturn 0 - v;[2:36];[v ↦ -]";
    assert_eq!(marks(CALLS, "sign", table), "default: unsound right");
    let map =
        "⟦exit neg⟧ = [ε ↦ unreachable, c1 ↦ [a ↦ ⊥, v ↦ +, result ↦ -], c2 ↦ [v ↦ -, result ↦ -]]";
    assert_eq!(marks(CALLS, "sign:rules=book,context=call1", map), "book: right unsound");
    assert_eq!(
        marks(CALLS, "sign:context=functional", "⟦entry neg⟧(⊥[v ↦ +]) = [v ↦ ⊤]"),
        "default: imprecise"
    );
    grade(CALLS, "sign:context=call1", "⟦entry neg⟧(c3) = [v ↦ +]")
        .exits(2)
        .says("no context of `neg`");
    let flagged = "k = 0; if (input) { open(); k = 2; } assert(k);";
    assert_eq!(
        marks(flagged, "typestate", "⟦assert(k)⟧ = [k = 0 ↦ ∅, k ≠ 0 ↦ {closed}]"),
        "book: right unsound"
    );
}

#[test]
fn each_status_is_reached_for_what_goes_by_names() {
    let choice = "up(v) { return v; } no(w) { return 0; }\nmain() { var g; g = up; if (input) g = no; return g(1); }";
    let chains = "a := 1; if b > 0 then a := 2 else skip; b := a";
    for (program, analysis, answer, statuses) in [
        (
            "a = alloc null; *a = a; b = &c; c = 1;",
            "types",
            "⟦a⟧ = ↑μs.↑s\nb : int\n⟦c⟧ = α\n⟦&c⟧ = ↑int",
            "right unsound different right",
        ),
        (
            "a = alloc 1; b = &a; c = b;",
            "andersen",
            "cell,targets\na,{alloc-1}\npt(b),\"{a, c}\"\nc,∅",
            "right imprecise unsound",
        ),
        ("r = {f: &a};", "andersen", "pt(r) = {a}\npt(r.f) = {a}", "imprecise right"),
        (choice, "calls", "g(1) -> {up}\n⟦g⟧ = {up}\n⟦g(1)⟧ = ∅", "unsound unsound right"),
        ("(λf. f) (λv. v)", "closures", "⟦f⟧ = ∅\n⟦v⟧ = {λv}", "unsound imprecise"),
        (
            chains,
            "chains",
            "ud(a, 5) = {1}\ndu(a, 1) = {2, 5}\ndu(a, 3) = ∅",
            "unsound imprecise unsound",
        ),
        (
            chains,
            "chains",
            "ud  a       b\n2   ∅       {?}\n5   {1, 3}  ∅",
            "right right right right",
        ),
        ("proc p() is a := 1 end; call p()", "assigned", "AV(p) = {}", "unsound"),
    ] {
        assert_eq!(marks(program, analysis, answer), format!("default: {statuses}"), "{answer}");
    }
    let left_out = grade("a = &c; b = &c;", "andersen", "pt(a) = {c}").exits(1).json();
    assert_eq!(
        [&left_out["cells"][1]["subject"], &left_out["cells"][1]["status"]],
        ["b", "missing"]
    );
}

#[test]
fn a_blank_table_is_all_missing_and_an_answer_with_no_cell_is_an_error() {
    for analysis in ["types", "andersen", "calls", "chains", "sign --contexts", "live:rules=book"] {
        let blank = Sandbox::new()
            .with("a.tip", CALLS)
            .run(&format!("analyze a.tip --blank -a {analysis}"))
            .exits(0)
            .stdout;
        let analysis = analysis.trim_end_matches(" --contexts");
        let cells = grade(CALLS, analysis, &blank).exits(1).json()["cells"].take();
        assert_eq!(
            cells.as_array().unwrap().len(),
            blank.lines().skip(1).count() * if analysis == "sign" { 2 } else { 1 },
            "{analysis}"
        );
        assert!(cells.as_array().unwrap().iter().all(|it| it["status"] == "missing"), "{cells}");
        for nothing in [
            "",
            "I did not get to this one.",
            "point,entry,exit\n",
            r#"{"format": 1, "claims": []}"#,
        ] {
            grade(CALLS, analysis, nothing).exits(2).says("no c");
        }
    }
    grade(CALLS, "sign", "⟦a = 4⟧ = [a ↦ +]").exits(2).says("no point `a=4`");
    grade("f(v) { return v; } g(v) { return v; }", "andersen", "pt(v) = ∅")
        .exits(2)
        .says("could be `f.v` or `g.v`");
}

#[test]
fn a_type_variable_has_one_name_throughout_an_answer() {
    let program = "first(a, b) { return a; } main() { var p; p = null; return (first(1, 2)) * 0; }";
    let open = "first(a, b) { return a; } main() { var p; p = null; return 0; }";
    let shown = Sandbox::new().with("a.tip", open).run("analyze a.tip -a types:rules=book").stdout;
    assert_eq!(
        shown.replace(' ', ""),
        "⟦first⟧=(α,β)→α\n⟦a⟧=α\n⟦b⟧=β\n⟦main⟧=()→int\n⟦p⟧=↑γ\n⟦null⟧=↑γ\n"
    );
    for (answer, statuses) in [
        ("first = (u,v)->u\na = u\nb = v\np = ^u", "right right right right"),
        ("first = (u,v)->u\na = v\nb = v", "right different right"),
        ("first = (t1,t2)->t1\na = t1\nb = t1", "right right right"),
    ] {
        assert_eq!(marks(open, "types", answer), format!("default: {statuses}"), "{answer}");
    }
    assert_eq!(marks(program, "types", "[[first(1,2)]] = ^int"), "default: different");
}

#[test]
fn working_and_layout_change_no_mark() {
    let (swap, two, echo) =
        ("a := b; b := a", "var n, m;\nn = 1;\nm = n;", "var n;\noutput n;\nn = 1;\noutput n;");
    for (program, analysis, answer) in [
        (
            two,
            "sign",
            "1. ⟦var n,m⟧ = T\n2) ⟦n=1⟧ = ⟦var n,m⟧[n ↦ +] = [n |-> +, m |-> T] // m stays\n⟦m=n⟧ = [n ↦ +, m ↦ eval(n)]\n  = [n ↦ +, m ↦ +]",
        ),
        (
            echo,
            "initialized",
            "⟦var n⟧ = {}\n⟦output n⟧ = {}\n⟦n=1⟧ = ⟦output n⟧ = {n}\n⟦output n⟧ = {n}",
        ),
        (swap, "live", "LV_entry(1)\t{b}\nLV_exit(1)\t{a}\nLV_entry(2)\t{a}\nLV_exit(2)\t∅"),
        ("t = input;", "sign", "point,entry,exit\n1:1,[t ↦ ⊤],[t ↦ ⊤]"),
        ("t := t", "sign", "l,entry t,exit t\n1,T,T"),
        (swap, "live", "l,1,2\nentry,{b},{a}\nexit,{a},{}"),
        (
            "[a := 1]^{l_1}; [b := 2]^{l_2}",
            "constant",
            ",entry,,exit,\nl,a,b,a,b\nl₁,T,T,1,T\nl2,1,T,1,2",
        ),
        ("a = &b;", "andersen", "Value,notes,Unknown\n{b},by a = &b,pt(a)"),
        (
            CALLS,
            "sign",
            "⟦entry neg⟧(c1) = [v ↦ +]\n⟦return 0-v⟧(c1) = [v ↦ +]\n⟦entry neg⟧(c2) = [v ↦ -]\n⟦return 0-v⟧(c2) = [v ↦ -]\n⟦entry main⟧(ε) = [a ↦ ⊥]\n⟦var a⟧ = [a ↦ ⊤]\n⟦a=neg(3)⟧ = [a ↦ -]\n⟦a=neg(a)⟧ = [a ↦ +]\n⟦return a⟧ = [a ↦ +]",
        ),
    ] {
        let graded = grade(program, analysis, answer);
        assert!(graded.stdout.contains("right"), "{answer}\n{}", graded.stderr);
        graded.exits(0);
    }
}

#[test]
fn our_own_key_is_read_whatever_its_statements_and_scopes() {
    let flag = "var f;\nif (input) { open(); f = 1; } else { f = 0; }\nif (f) { close(); }";
    let apart =
        "one(i) { return i; }\ntwo(j) { return j; }\nmain() { var k; k = one(two(1)); return k; }";
    for (program, analysis, format) in
        [(flag, "typestate:rules=book", "csv"), (apart, "chains:rules=book", "text")]
    {
        let command = format!("analyze a.tip -a {analysis} --format {format}");
        grade(program, analysis, Sandbox::new().with("a.tip", program).run(&command).stdout)
            .exits(0);
    }
}

/// One cell covers both sides of the two `skip`s.
#[test]
fn a_merged_cell_counts_for_all_that_it_covers() {
    let workbook = std::fs::read(repository().join("tests/answers/merged.xlsx")).unwrap();
    grade("a := b; skip; skip; b := a", "live", &workbook).exits(0);
    grade("a := b; skip; c := b; b := a", "live", &workbook).exits(1);
}

/// Its two sheets are named after the sides, its points are times, and it has a hidden sheet and a cell in the far corner.
#[test]
fn a_workbook_is_read_as_its_sheets() {
    let workbook = std::fs::read(repository().join("tests/answers/constants.xlsx")).unwrap();
    let graded =
        grade("n = 4;\nm = n * -2;", "constant", &workbook).exits(0).says("the row `stray`").json();
    assert_eq!(graded["cells"].as_array().unwrap().len(), 8);
    grade("n = 4;", "constant", &workbook[..900])
        .exits(2)
        .says("cannot be read as an .xlsx workbook");
}
