//! `rules=book`. Each expected value was worked out from the book's rule, for a program on which our default differs.

use absound::{Analysis, Campaign, Generator, Language};
use serde_json::json;

use crate::support::{Ran, Sandbox, corpus};

fn name(program: &str) -> &str {
    if program.contains(":=") { "a.while" } else { "a.tip" }
}

fn analyze(program: &str, arguments: &str) -> Ran {
    Sandbox::new()
        .with(name(program), program)
        .run(&format!("analyze {} -a {arguments}", name(program)))
}

/// The lines that are shown, with single blanks.
fn lines(program: &str, arguments: &str) -> Vec<String> {
    let shown = analyze(program, arguments).exits(0).stdout;
    shown.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

#[track_caller]
fn shows(program: &str, arguments: &str, expected: &[&str]) {
    let lines = lines(program, arguments);
    for line in expected {
        assert!(lines.iter().any(|it| it == line), "no `{line}` in\n{}", lines.join("\n"));
    }
}

fn in_book() -> Vec<Analysis> {
    Analysis::all().into_iter().filter_map(|it| it.with_options("rules=book").ok()).collect()
}

#[test]
fn values_are_those_of_the_books_tables() {
    let program = "var a; var b; a = 0 * input; b = 0 / input; if (0) a = 1;";
    shows(
        program,
        "constant:rules=book",
        &["⟦var a⟧ = [a ↦ ⊤, b ↦ ⊥]", "⟦a = 0 * input⟧ = [a ↦ ⊤, b ↦ ⊤]"],
    );
    shows(
        program,
        "sign:rules=book",
        &["⟦b = 0 / input⟧ = [a ↦ 0, b ↦ ⊤]", "⟦exit⟧ = [a ↦ ⊤, b ↦ ⊤]"],
    );
    shows("a = 1 / 0; b = 5;", "sign:rules=book", &["⟦b = 5⟧ = [a ↦ ⊥, b ↦ +]"]);
    shows(
        "n = input; assert(n > 4); assert(9 > n);",
        "interval:rules=book",
        &["⟦exit⟧ = [n ↦ [4, 9]]"],
    );
    shows("n = input; assert(n > 4);", "sign:rules=book", &["⟦exit⟧ = [n ↦ ⊤]"]);
    shows(
        "n := 2; m := n - 1",
        "sign-sets:rules=book",
        &["2 m := n - 1 [m ↦ {-, 0, +}, n ↦ +] [m ↦ {-, 0, +}, n ↦ +]"],
    );
}

#[test]
fn calls_share_a_context_unless_one_is_asked_for() {
    let program = "neg(v) { return 0 - v; }\nmain() { var a; a = neg(3); a = neg(a); return a; }";
    shows(program, "sign:rules=book", &["⟦return 0 - v⟧ = [v ↦ ⊤, result ↦ ⊤]"]);
    shows(
        program,
        "sign:rules=book,context=call1 --contexts --equations",
        &[
            "⟦entry neg⟧(c1) = ⊥[v ↦ eval(JOIN(a = neg(3)), 3)]",
            "⟦return 0 - v⟧(c1) = [v ↦ +, result ↦ -]",
            "⟦return 0 - v⟧(c2) = [v ↦ -, result ↦ +]",
        ],
    );
}

#[test]
fn sets_are_written_as_each_book_writes_them() {
    let program = "var n, s; while (n > s) s = s + n;";
    shows(
        program,
        "live:rules=book --equations",
        &["⟦var n, s⟧ = ⟦n > s⟧ \\ {n, s}", "⟦var n, s⟧ = ∅", "⟦n > s⟧ = {n, s}"],
    );
    shows(
        program,
        "reaching:rules=book --equations",
        &["⟦s = s + n⟧ = ⟦n > s⟧↓s ∪ {s = s + n}", "⟦var n, s⟧ = ∅", "⟦exit⟧ = {s = s + n}"],
    );
    shows(program, "available:rules=book --equations", &["⟦s = s + n⟧ = (⟦n > s⟧ ∪ {s+n})↓s"]);
    shows(
        "[s := 0]^A; while [s < n]^l' do [s := s + 2]^l″",
        "reaching:rules=book --equations",
        &["RD_entry(l') = RD_exit(A) ∪ RD_exit(l'')", "A s := 0 {(n,?), (s,?)} {(n,?), (s,A)}"],
    );
}

#[test]
fn the_books_semantics_judges_only_what_claims_it() {
    let program = "var n;\noutput n;";
    for analysis in ["live", "strongly-live", "reaching"] {
        let mut claims = analyze(program, &format!("{analysis}:rules=book --format json")).json();
        let check = |claims: &serde_json::Value| {
            Sandbox::new()
                .with("a.tip", program)
                .with("c.json", claims.to_string())
                .run("check a.tip --claims c.json")
        };
        check(&claims).exits(0);
        claims.as_object_mut().unwrap().remove("rules").unwrap();
        check(&claims).exits(1);
    }
    // Nor does it excuse anything after the `var`.
    for claim in [
        json!({"at": "1", "side": "exit", "live": []}),
        json!({"at": "3", "side": "entry", "reaching": []}),
    ] {
        let claims = json!({"format": 1, "rules": "book", "claims": [claim]}).to_string();
        let sandbox =
            Sandbox::new().with("a.tip", "var n;\nn = n + 1;\noutput n;").with("c.json", claims);
        sandbox.run("check a.tip --claims c.json").exits(1);
    }
}

#[test]
fn pointers_are_updated_weakly_and_unified_by_their_contents() {
    let program = "a = null; r = &a; *r = alloc 7; b = *a;";
    shows(
        program,
        "null:rules=book --equations",
        &["⟦a = null⟧ = ⟦entry⟧[a ↦ ⊤]", "⟦exit⟧ = [a ↦ ⊤, b ↦ ⊤, r ↦ NN, alloc-1 ↦ ⊤]"],
    );
    shows(
        "a = &u; r = &a; *r = &v;",
        "flow-points-to:rules=book",
        &["⟦exit⟧ = {(a, u), (a, v), (r, a)}"],
    );
    let copied = "u = v; a = &u; b = &v;";
    shows(
        copied,
        "steensgaard:rules=book --equations",
        &["⟦u⟧ = ⟦v⟧", "⟦a⟧ = ↑⟦u⟧", "pt(a) = {u, v}"],
    );
    shows(copied, "steensgaard", &["main.a points to {main.u}"]);
}

#[test]
fn the_file_is_followed_by_its_flags() {
    let program = "k = 0; if (input) { open(); k = 2; } assert(!k); open();";
    shows(
        program,
        "typestate:rules=book",
        &["node k = 0 k ≠ 0", "⟦k = 2⟧ ∅ {open}", "⟦assert(!k)⟧ {closed} ∅"],
    );
    shows(program, "typestate:rules=book,paths=off", &["⟦assert(!k)⟧ = {open, closed}"]);
}

#[test]
fn shape_graphs_keep_their_garbage_and_ignore_tests() {
    let program = "malloc a; malloc a.n; if is-nil(a) then a := nil else skip";
    let last = |rules| {
        analyze(program, &format!("shape:rules={rules} --format json")).json()["claims"][7]["shapes"].take()
    };
    assert_eq!(last("book"), json!([{"S": {}, "H": [[[], "n", []]], "is": []}]));
    assert_eq!(last("default"), json!([]));
    shows(
        program,
        "shape:rules=book --equations",
        &["Shape_exit(4) = {kill_a(G) | G ∈ Shape_entry(4)}"],
    );
}

/// Two of three fields share a cell, and one of those two is then cleared. The book keeps the summary shared, and so
/// loads `a.n` only as the cell that `b.n` has too.
#[test]
fn a_cell_that_may_no_longer_be_shared_is_not_lost() {
    let program = "malloc a; malloc b; malloc c; malloc t; a.n := t; c.n := t; t := nil; malloc b.n; c.n := nil; t := a.n";
    Sandbox::new()
        .with("a.while", program)
        .run("check a.while -a shape:rules=book")
        .exits(0)
        .says("sound");
}

#[test]
fn constraints_have_no_names_but_the_programs() {
    let program = "id(v) { return v; }\nmain() { var g, r; g = id; r = alloc {f: g}; return ((*r).f)(1 + g(2)); }";
    shows(
        program,
        "calls:rules=book --equations --steps",
        &["⟦id⟧ ⊆ ⟦g⟧", "id ∈ ⟦g⟧ ⟹ ⟦2⟧ ⊆ ⟦v⟧ ∧ ⟦v⟧ ⊆ ⟦g(2)⟧", "id ∈ ⟦g⟧", "⟦g⟧ = {id}"],
    );
    shows(
        program,
        "types:rules=book --equations",
        &["⟦id⟧ = (⟦v⟧) → ⟦v⟧", "⟦g⟧ = (⟦2⟧) → ⟦g(2)⟧", "⟦r⟧ = ↑{f: (int) → int}"],
    );
    for program in corpus().iter().filter(|it| !it.source().name().ends_with(".c")) {
        let mut view = absound::render::View::default();
        view.equations = true;
        for analysis in in_book() {
            let equations =
                absound::render::worksheet(program, &analysis, &view).equations.join("\n");
            let is_numbered = |mark| {
                equations.split(mark).skip(1).any(|it| it.starts_with(|c: char| c.is_ascii_digit()))
            };
            let has_temporary = is_numbered("%") && !program.source().text().contains('%');
            assert!(
                !has_temporary && !["$", "α", "⟧"].into_iter().any(is_numbered),
                "{analysis}: {equations}"
            );
        }
    }
}

#[test]
fn without_widening_a_chain_ends_or_shows_its_start() {
    shows(
        "i := 0; while i < 50 do i := i + 3",
        "interval:widen=none,narrow=0",
        &["end [i ↦ [50, 52]]"],
    );
    let endless =
        analyze("i = 0; while (input) i = i - 2;", "interval:rules=book,widen=none").exits(3);
    assert_eq!(
        endless.stdout,
        "JOIN(input) rises:\n  [i ↦ [0, 0]]\n  [i ↦ [-2, 0]]\n  [i ↦ [-4, 0]]\n  [i ↦ [-6, 0]]\n  ⋮\n"
    );
}

#[test]
fn no_book_has_rules_for_c() {
    let sandbox = Sandbox::new().with("a.c", "int main(void) { return 0; }");
    sandbox.run("analyze a.c -a live:rules=book").exits(2).says("does not take c programs");
}

#[test]
#[ignore = "long"]
fn the_books_rules_cover_generated_programs() {
    let more =
        ["interval:rules=book,branches=on,context=call1", "typestate:rules=book,branches=on"];
    let analyses = Vec::from_iter(in_book().into_iter().chain(more.map(|it| it.parse().unwrap())));
    for language in [Language::Tip, Language::While] {
        Campaign::new()
            .generator(Generator::new().language(language))
            .programs(300)
            .run(&analyses)
            .assert_pass();
    }
}
