//! The inner loop of the interpreter takes shortcuts. Each test here tries to get a wrong result out of one.

use crate::analysis::{Analysis, AnalysisInput};
use crate::check::agreement::disagreement;
use crate::concrete::{Limits, Unobserved, Witness};
use crate::explore::{Coverage, Exploration, explore};
use crate::generate::Generator;
use crate::ir::Program;
use crate::oracle::{self, Panel};
use crate::syntax::Source;

/// The body of `main`, which has `int i, s = 0` and follows some declarations, and how its run ends. In each, an access or
/// an operation goes well a few times before it must be left to the machine.
const EDGES: &[(&str, &str, &str)] = &[
    ("", "int a[4] = {0}; for (i = 0; i < 5; i++) s += a[i];", "bounds"),
    ("", "int a[4] = {0}; for (i = 3; i > -2; i--) a[i] = 1;", "bounds"),
    ("", "int a[2][2] = {0}; for (i = 0; i < 3; i++) s += a[0][i];", "bounds"),
    ("", "struct { char a[2], b; } r = {0}; for (i = 0; i < 3; i++) r.a[i] = 1;", "bounds"),
    ("", "int n = 3, a[n]; for (i = 0; i < 4; i++) a[i] = 1;", "bounds"),
    ("", "int *p = calloc(3, 4); for (i = 0; i < 4; i++) s += p[i];", "bounds"),
    ("", "int *p = calloc(3, 4); for (i = 1; i > -2; i--) p[i] = 1;", "bounds"),
    (
        "struct P { int a, b; };",
        "struct P *p = calloc(2, 8); for (i = 1; i > -2; i--) s += p[i].b;",
        "bounds",
    ),
    ("", "int x = 0, *p = &x; for (i = 0; i < 2; i++) p[i] = 1;", "bounds"),
    (
        "",
        "int *p = calloc(1, 4), *q = p; for (i = 0; i < 2; i++) { s += *q; free(p); p = calloc(1, 4); }",
        "free",
    ),
    ("", "int *p = calloc(1, 4); for (i = 0; i < 2; i++) { *p = 1; free(p); }", "free"),
    (
        "int *f(void) { int a[1] = {1}; return a; }",
        "for (i = 0; i < 2; i++) f(); s = *f();",
        "dangling",
    ),
    ("", "char *p = calloc(8, 1); for (i = 0; i < 2; i++) s += *(int *)(p + i);", "align"),
    ("", "char b[2] = \"a\", *p = b; for (i = 0; i < 2; i++) { *p = 1; p = \"a\"; }", "read-only"),
    ("", "for (i = 2147483640; i < 3000000000; i++) s = 1;", "overflow"),
    ("", "int n = 2147483647; for (i = 1; i < n; i += i) s = 1;", "overflow"),
    ("", "int m = -2147483647 - 1; for (i = -3; i < 0; i++) s = m % i;", "overflow"),
    ("", "for (i = 28; i < 32; i++) s = 1 << i;", "shift"),
    (
        "",
        "unsigned long a[2] = {1, -1}; for (i = 0; i < 2; i++) s += a[i] > 5; assert(s == 1);",
        "",
    ),
    (
        "",
        "signed char a[2] = {1, -1}; short b[2] = {1, -2}; for (i = 0; i < 2; i++) s += a[i] + b[i]; assert(s == -1);",
        "",
    ),
    (
        "",
        "_Bool a[2] = {0}; *(char *)a = 2; for (i = 0; i < 2; i++) s += a[i]; assert(s == 1);",
        "",
    ),
    (
        "struct A { int a[2]; };",
        "struct A x = {{1, 2}}, y = x; for (i = 0; i < 2; i++) y.a[i] = 0; assert(x.a[1] == 2);",
        "",
    ),
    (
        "",
        "union { int *p; int n[2]; } u = {&s}; for (i = 0; i < 2; i++) u.n[i] = 0; assert(!u.p);",
        "",
    ),
    (
        "",
        "union { int *p; int n[2]; } u = {&s}; for (i = 0; i < 2; i++) s |= u.n[i]; assert(s);",
        "",
    ),
    (
        "int g[2], n; void f(int *p, int d) { if (d) f(p, d - 1); ++*p; g[0]++; n++; }",
        "f(g + 1, 3); f(&n, 3); f(&s, 3); assert(g[0] == 12 && g[1] == 4 && n == 16 && s == 4);",
        "",
    ),
    ("", "int a[2] = {0}; for (i = 0; a[i] <= s; i++);", "bounds"),
    ("", "int *p = calloc(2, 4); i = 1; while (p[i] >= s) i--;", "bounds"),
    ("", "int a[3] = {1, -1, 0}, *p = a; i = 0; while (p[i] != s) i++; assert(i == 2);", ""),
    ("", "i = 2147483640; while (i != s) i += 3;", "overflow"),
];

/// Likewise, where `main` also has `int *p, *q`. Each reads `p` or `r`, which some path has read or written and another has not.
const UNSET: &[&str] = &[
    "if (s) p = 0; q = p;",
    "s = s && p; q = p;",
    "q = s ? p : 0; q = p;",
    "while (s) p = 0; q = p;",
    "for (i = 0; i < 2; i++) { int *r; if (!i) r = 0; q = r; }",
    "if (!s) goto in; p = 0; for (;;) { q = p; break; in:; }",
    "switch (s) { case 1: p = 0; do { q = p; case 0: s++; } while (s < 2); }",
    "again:; int *r; if (s) goto late; r = 0; used: q = r; if (!s++) goto again; return 0; late: goto used;",
    "goto last; first: q = p; return 0; p = 0; last: goto first;",
];

#[test]
fn a_variable_is_checked_unless_every_path_has_set_it() {
    for body in UNSET {
        assert_ends("", &format!("int *p, *q; {body}"), "uninitialized");
    }
}

#[test]
fn the_quick_forms_of_c_stop_where_they_must() {
    for (declarations, body, fault) in EDGES {
        assert_ends(declarations, body, fault);
    }
}

fn assert_ends(declarations: &str, body: &str, fault: &str) {
    let text = format!(
        "#include <assert.h>\n#include <stdlib.h>\n{declarations}\nint main(void) {{ int i, s = 0; {body} }}"
    );
    let program = Program::parse(Source::new("a.c", &text)).unwrap();
    let error = program.run(&Witness::default()).unwrap().error;
    let message = error.as_ref().map_or("", |it| it.message());
    assert!(message.contains(fault) && message.is_empty() == fault.is_empty(), "{body}: {message}");
    assert_eq!(
        disagreement(&program, &Exploration { runs: 1, ..Exploration::default() }),
        None,
        "{body}"
    );
}

/// An oracle glances only if it has a run to itself, which it has not as one of a pair.
#[test]
fn glances_find_and_count_what_reports_do() {
    let names = [
        "interval",
        "interval:context=none",
        "octagon",
        "live",
        "mutant:mul-two-corners",
        "mutant:live-gen-before-kill",
    ];
    let limits = Limits { steps: Some(500), ..Limits::CHECK };
    let exploration = Exploration {
        runs: 6,
        limits,
        enumerate: false,
        long_runs: Some((3, 40)),
        ..Exploration::default()
    };
    let mut violations = 0;
    for seed in 0..super::programs(120) {
        let program = Generator::new().language(super::language(seed)).size(12).from_seed(seed);
        for name in names {
            let analysis: Analysis = name.parse().unwrap();
            let Ok(answer) = analysis.analyze(&AnalysisInput::new(&program, None)) else {
                continue;
            };
            let [alone, paired] = [true, false].map(|is_alone| {
                let mut panel = Panel::new([oracle::all_for(&program, &answer, &exploration)]);
                let coverage = match is_alone {
                    true => explore(&program, &exploration, &mut panel),
                    false => explore(&program, &exploration, &mut (&mut panel, &mut Unobserved)),
                };
                let violation = panel.violation().map(|it| (it.place, it.claimed, it.observed));
                let Coverage { runs, complete, reached, branches, pioneers, stopped, .. } =
                    coverage;
                (
                    violation,
                    panel.notes[0].checks,
                    runs,
                    complete,
                    reached,
                    branches,
                    pioneers,
                    stopped,
                )
            });
            assert_eq!(alone, paired, "{name}\n{program}");
            violations += usize::from(alone.0.is_some());
        }
    }
    assert!(violations > 5, "{violations}");
}
