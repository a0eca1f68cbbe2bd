//! For each fault: a program that shows it and not the real analysis, and that what is blamed is the fault.

use std::collections::BTreeSet;

use crate::analysis::Analysis;
use crate::analysis::Blame::{self, *};
use crate::campaign::Campaign;
use crate::campaign::hunt::hunt;
use crate::check::{Check, Finding, Verdict};
use crate::ir::Program;
use crate::registry::mutants::{MUTANTS, PREFIX};
use crate::registry::spec;
use crate::syntax::Source;

/// The mutant, the real analysis, a program, what is to blame, and its operator or how its statement starts.
#[rustfmt::skip]
const BY_PROGRAMS: &[(&str, &str, &str, Blame, &str)] = &[
    ("mul-two-corners", "interval", "x = input % 3; y = 1 + x * x;", Operator, "*"),
    ("mul-infinity-sign", "interval", "x = input; y = 2; if (x > 0) y = x * y - 1;", Operator, "*"),
    ("div-keeps-order", "interval", "f(a) { return a / -1 + 1; } main() { return f(input % 5); }", Operator, "/"),
    ("div-floors", "interval", "y = 5; if (input) y = 6; z = -8 / y;", Operator, "/"),
    ("rem-euclidean", "constant", "f(a) { return a; } main() { var x; x = f(-1) % 5 + 0; return x; }", Operator, "%"),
    ("sign-mul-top", "sign", "if (input * input < 0) output 1;", Operator, "*"),
    ("compare-no-shrink", "interval", "x = input % 2; y = input % 2; z = x <= y;", Operator, "<="),
    ("congruence-rem-sign", "congruence", "x = (2 * input + 1) % 2;", Operator, "%"),
    ("sign-minus-table", "sign", "f(a) { return 0; } main() { return f(0 - -1); }", Operator, "-"),
    ("true-means-one", "interval", "x = input; if (x + 1 - 1 != 0) output x; if (x) output x;", Refinement, "if"),
    ("cannot-refine-is-empty", "interval", "x = input % 2; assert(x * 1 != 0);", Refinement, "assert"),
    ("leq-low-end", "interval", "x = 0; while (input) x = x + 1;", Order, ""),
    ("assign-reads-update", "octagon", "x = 5; z = 2; x = x + z;", Transfer, "x = x + z"),
    ("change-not-stored", "constant", "i = 0; while (input) i = i + 1;", Join, ""),
    ("widen-then-close", "octagon", "x = 0; y = 0; while (input) { t = x; x = y + 1; y = t; t = input; } output 2;", Widening, ""),
    ("narrow-never-stable", "interval", "i = 0; while (input) i = (i + 2) % 5;", Narrowing, ""),
    ("constant-survives-store", "constant", "x = 1; p = &x; *p = 2 + 3;", Transfer, "*p ="),
    ("live-gen-before-kill", "live", "b = 1; a = a + 1;", Transfer, "a = a + 1"),
    ("live-store-kills-all", "live", "p = &a; if (input) p = &b; *p = 2; output a;", Transfer, "*p = 2"),
    ("live-call-reads-alias", "live", "f(p, q) { *p = *q; return 0; } main() { var a; return f(&a, &a); }", Transfer, "return f("),
    ("available-union", "available", "if (c) t = a + b; output 0;", Join, "if"),
    ("available-call-no-kill", "available", "f(p) { *p = 0; return 0; } main(a, b) { output a + b; return f(&a); }", Transfer, "return f("),
    ("strong-update-in-loop", "flow-points-to", "while (input) { q = p; p = alloc &a; if (input) *p = &b; }", Transfer, "*p = &b"),
    ("indirect-call-no-flow", "andersen", "id(p) { return p; } main() { var a, f, q; f = id; q = f(&a); return 0; }", Call, "q = f("),
    ("self-call-not-recursive", "interval", "f(n) { if (n) f(n - 1); return 0; } main() { return f(10); }", Call, "f(n - 1)"),
    ("one-cell-all-frames", "flow-points-to", "f(n) { var x; x = alloc 0; if (n) f(0); return 0; } main() { return f(1); }", Call, "f(0)"),
    ("gap-either-order", "octagon", "n = 3; i = 7; if (i <= 10 - n) d = n - i;", Refinement, "if"),
    ("callee-heap-replaces", "flow-points-to", "new(v) { var c; c = alloc null; *c = v; return c; } main() { var a, b, p, q; p = new(&a); *p = &b; q = new(&a); return 0; }", Transfer, "*c = v"),
    ("place-before-call", "interval", "f(pp, q) { *pp = q; return 5; } main() { var a, b, p; a = 0; b = 0; p = &a; *p = f(&p, &b); return a; }", Transfer, "*p = f("),
    ("counter-stops-at-255", "interval", "i = 0; while (i < 1000) i = i + 100;", Operator, "+"),
    ("requeue-self", "reaching", "while (input) x = 1;", Join, "x = 1"),
    ("backward-from-exits", "live", "while (1) output x;", Transfer, "output x"),
    ("declared-is-bottom", "sign", "var x, y; y = x + 1;", Transfer, "y = x + 1"),
    ("available-input", "available", "x = input + 1;", Transfer, "x = input + 1"),
    ("store-strong-update", "null", "a = null; b = null; p = &a; if (input) p = &b; *p = alloc 0;", Transfer, "*p ="),
    ("escape-by-return-only", "escape", "f(out) { var x; *out = &x; return 0; } main() { var p; return f(&p); }", Return, "return 0"),
    ("add-does-not-wrap", "interval", "int main() { unsigned x = -1; x = x + 1; }", Operator, "+"),
    ("compare-before-conversion", "interval", "int main() { int x = -1; unsigned y = 0; x = x < y; }", Transfer, ""),
    ("zero-for-sign-extension", "interval", "int main() { int x = -1; long y = x; }", Transfer, ""),
    ("truncation-keeps-bounds", "interval", "int main() { int x = pick() ? 250 : 260; unsigned char c = x; }", Operator, "(u8)"),
    ("logical-shift", "interval", "int main() { int x = -8; x = x >> 1; }", Operator, ">>"),
    ("complement-is-signed", "interval", "int main() { unsigned x = 0; x = ~x; }", Operator, "^"),
    ("negation-is-signed", "interval", "int main() { unsigned x = 1; x = -x; }", Operator, "-"),
    ("rem-takes-divisor-sign", "interval", "int main() { int x = pick() % 2; }", Operator, "%"),
    ("no-promotion", "interval", "int main() { unsigned char c = 200; int x = c + c; }", Transfer, ""),
    ("carry-lost", "known-bits", "int main() { long x = 0xffffffff; x = x + 1; }", Operator, "+"),
    ("array-strong-update", "flow-points-to", "int main() { int x, y, *t[2] = {0}; t[0] = &x; t[1] = &y; }", Transfer, "t[1] ="),
    ("byte-store-missed", "interval", "int main() { int x = 1; ((char *) &x)[1] = 1; }", Transfer, "((char *)"),
    ("union-members-apart", "andersen", "int main() { int x; union { int *p, *q; } u; u.p = &x; int *r = u.q; }", Transfer, "int *r"),
    ("offset-loses-target", "andersen", "int main() { int a[2], *p = a; int *q = p + 1; }", Transfer, "int *q"),
    ("memcpy-no-pointers", "andersen", "int main() { int x, *p = &x, *q; memcpy(&q, &p, sizeof p); }", Transfer, "memcpy"),
    ("wrapper-one-cell", "flow-points-to", "int **get() { return malloc(8); } int main() { int x, y, **p = get(), **q = get(); *p = &x; *q = &y; }", Transfer, "*q ="),
    ("globals-from-caller", "constant", "begin proc p() is g := 2 end; g := 1; call p() end", Return, "after call p()"),
    ("shape-no-sharing", "shape", "malloc x; malloc x.l; x.r := x.l", Transfer, "x.r := x.l"),
    ("shape-no-materialise", "shape", "malloc x; malloc x.n; y := x.n; malloc y.n; y := y.n", Transfer, "y := x.n"),
];

/// No run of ours shows these, or they only lose precision.
const BY_LAWS: &[(&str, &str)] = &[
    ("widen-takes-new", "widen-upper"),
    ("sign-no-zero", "reductive"),
    ("sign-plus-bottom", "monotone +"),
    ("sign-div-zero-top", "optimal /"),
    ("constant-zero-times-top", "optimal *"),
    ("refine-not-strict", "optimal refine >"),
    ("leq-ignores-keys", "transitive"),
    ("meet-false-cycle", "meet-sound"),
];

fn mutant(name: &str) -> Analysis {
    format!("{PREFIX}{name}").parse().unwrap()
}

fn operator(finding: &Finding) -> Option<&str> {
    finding.step.as_ref()?.operator.as_deref()
}

#[test]
fn every_mutant_is_listed_here() {
    let listed = BY_PROGRAMS.iter().map(|row| row.0).chain(BY_LAWS.iter().map(|row| row.0));
    let names = MUTANTS.iter().map(|entry| entry.name.trim_start_matches(PREFIX));
    assert_eq!(BTreeSet::from_iter(listed), names.collect());
}

#[test]
fn a_finding_blames_the_fault_that_was_planted() {
    for &(name, real, text, blame, part) in BY_PROGRAMS {
        let source = Source::new(
            match text {
                _ if text.starts_with("int ") => "a.c",
                _ if text.contains(":=") => "a.while",
                _ => "a.tip",
            },
            text,
        );
        let (program, check) =
            (Program::parse(source).unwrap(), Check::new().runs(60).max_steps(60));
        assert_eq!(
            check.run(&program, &[real.parse().unwrap()]).verdict(),
            Verdict::Pass,
            "{real} on {text}"
        );
        let finding = check.run(&program, &[mutant(name)]).findings.pop().expect(name);
        assert_eq!(
            (finding.blame, operator(&finding)),
            (Some(blame), (blame == Operator).then_some(part)),
            "{finding}"
        );
        assert!(
            blame == Operator
                || finding.step.as_ref().map_or("", |step| &step.text).starts_with(part),
            "{finding}"
        );
    }
}

#[test]
#[ignore = "long"]
fn a_law_blames_the_fault_that_was_planted() {
    for (name, law) in BY_LAWS {
        let catch = hunt(spec::find(&format!("{PREFIX}{name}")).unwrap(), 0).expect(name);
        assert_eq!(catch.by, format!("law {law}"));
    }
}

#[test]
#[ignore = "long"]
fn no_campaign_blames_a_sound_operator() {
    for &(name, .., blame, part) in BY_PROGRAMS {
        for seed in 0..3 {
            for finding in Campaign::new().seed(seed).programs(60).run(&[mutant(name)]).findings {
                // One conversion is at fault whatever its type.
                let kind = |it: &str| it.split(['i', 'u']).next().map(String::from);
                assert_eq!(
                    operator(&finding).map(kind),
                    (blame == Operator).then(|| kind(part)),
                    "{finding}"
                );
            }
        }
    }
}
