//! C: what it means, what is refused, and that every command takes it.

use absound::{Analysis, Campaign, Generator, Language};
use serde_json::json;

use crate::support::{Ran, Sandbox, claim};

fn c(program: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.c", program).run(arguments)
}

fn in_main(body: &str) -> String {
    format!("#include <limits.h>\n#include <stdio.h>\nint main(void) {{ {body} }}")
}

#[test]
fn conversions_and_operators_are_those_of_gcc() {
    for (expression, value) in [
        ("-1 < 1u", "0"),
        ("-1L < 1u", "1"),
        ("(unsigned char) 200 + (unsigned char) 200", "400"),
        ("(signed char) 200", "-56"),
        ("0u - 1", "4294967295"),
        ("-7 / 2 * 10 + -7 % 2", "-31"),
        ("-8 >> 1", "-4"),
        ("~(unsigned char) 0", "-1"),
        ("(_Bool) 256", "1"),
        ("0x80000000 > -1", "0"),
        ("2147483648 > -1", "1"),
        ("sizeof(long) + '\\377'", "7"),
        ("1 ? -1 : 0u", "4294967295"),
    ] {
        let ran = c(&in_main(&format!(r#"printf("%ld", (long) ({expression}));"#)), "run a.c");
        assert_eq!(ran.exits(0).stdout, value, "{expression}");
    }
    let size = in_main(r#"printf("%d", (int) sizeof(long));"#);
    assert_eq!(c(&size, "run a.c --data-model ilp32").stdout, "4");
}

#[test]
fn undefined_behaviour_is_a_fault() {
    for (body, fault) in [
        ("int x = INT_MAX; x++;", "signed overflow"),
        ("int x = INT_MIN; x % -1;", "signed overflow"),
        ("int x = INT_MIN; x = -x;", "signed overflow"),
        ("int x = 32; 1u << x;", "invalid shift"),
        ("int x = -1; x << 1;", "invalid shift"),
        ("int x = 1; x << 31;", "invalid shift"),
        ("int x = 0; 1 / x;", "division by zero"),
        ("int *p = 0; *p = 1;", "null dereference"),
        ("int x; return x;", "uninitialized variable"),
    ] {
        c(&in_main(body), "run a.c").exits(1).says(fault);
    }
}

#[test]
fn what_is_outside_the_fragment_is_refused_by_name() {
    for (body, name) in [
        ("double d = 1; return d;", "float"),
        ("__int128 n = 1; return n;", "128-bit"),
        ("_Atomic int n = 1;", "atomic"),
        ("asm(\"nop\");", "assembly"),
        ("int inner(void) { return 1; }", "within a function"),
        ("struct { double d; } s = {1}; return s.d;", "float"),
        ("struct { unsigned long n : 40; } s = {1}; return (s.n & 3) - 5 > 0;", "bit-field"),
        ("struct { int n : 4; } s; return _Generic((0, s.n), int: 1, default: 2);", "bit-field"),
        ("struct { int n : 4; } s; return _Generic((s.n), int: 1, default: 2);", "bit-field"),
        ("struct { int n : 4; } s; return sizeof(s.n = 1);", "bit-field"),
        ("struct { int n : 4; } s = {1}; __auto_type x = (0, s.n); x = 100;", "bit-field"),
        ("struct { int n : 4; } s; typeof((0, s.n)) x = 100; return x;", "typeof"),
        ("union u { int n; }; (union u) 1;", "union"),
        ("int i = 0, a[3] = {[1] = i++, [0 ... 2] = 7}; return *a;", "a later one overrides"),
        ("int i = 0; union { int a, b; } u = {i++, .b = 2}; return u.b;", "a later one overrides"),
        ("int x __attribute__((cleanup(main)));", "`cleanup`"),
        ("int x __attribute__((unheard_of));", "`unheard_of`"),
        ("int x; sscanf(\"1\", \"%d\", &x);", "`sscanf`"),
    ] {
        c(&in_main(body), "run a.c").exits(2).says(name).says("a.c:3:");
        let unused = in_main(body).replace("int main(void)", "int main(void) {} int unused(void)");
        c(&unused, "check a.c").exits(0);
    }
}

#[test]
fn a_name_means_the_innermost_variable() {
    let program = "int main(void) {\n  int x = 1;\n  { int x = 2;\n    x++; }\n  return x;\n}";
    let holds =
        |at, holds| claim("a.c", program, json!({"at": at, "side": "exit", "holds": holds}));
    holds("4", "x == 3").exits(0);
    holds("4", "x == 1").exits(1);
    holds("5", "x == 1").exits(0);
}

#[test]
fn a_claim_about_an_expression_holds_each_time_that_it_is_evaluated() {
    let program =
        "int main(void) {\n  for (int i = 0; i < 3; i++)\n    if (i > 5 && i * 2) return i;\n}";
    let holds = |at, holds| claim("a.c", program, json!({"expression": at, "holds": holds}));
    holds("2:19", "value <= 3 && value == i").exits(0);
    holds("2:21", "value == 1").exits(1).says("`i < 3` is 0").says("the expression at 2:21");
    holds("3:15", "value == 1").exits(1);
    holds("3:20", "value == 7").exits(3);
    holds("3:5", "value == 1").exits(2).says("no integer expression");
    holds("9:9", "value == 1").exits(2).says("no position");
    claim("a.tip", "x = 1;", json!({"expression": "1:5", "holds": "true"}))
        .exits(2)
        .says("only for C");
}

#[test]
fn every_command_takes_it() {
    let program = "int g;\nint twice(int n) { return n + n; }\nint main(void) {\n  unsigned char c = pick();\n  switch (c & 1) { case 0: g = twice(c); }\n  assert(g != 400);\n}";
    for command in [
        "run a.c 1",
        "trace a.c 2",
        "cfg a.c",
        "cfg a.c --format json",
        "cfg a.c --normalized",
        "collect a.c",
        "analyze a.c -a known-bits",
        "gaps a.c -a interval --html a.html",
        "check a.c --html a.html",
    ] {
        c(program, command).exits(0);
    }
    assert_eq!(
        c(program, "check a.c --assertions --format json").exits(1).json()["findings"][0]["input"]
            [0]
        .as_i64()
        .unwrap()
        .rem_euclid(256),
        200
    );
    let wraps = "int main(void) {\n  int a = pick(), b = 2;\n  unsigned u = a;\n  while (b) b--;\n  u = u + 1;\n}";
    let shrunk =
        c(wraps, "check a.c -a mutant:add-does-not-wrap --shrink --format json --html a.html")
            .exits(1)
            .json();
    assert!(!shrunk["findings"][0]["source"].as_str().unwrap().contains("while"));
}

#[test]
#[ignore = "long"]
fn every_analysis_covers_generated_c_and_the_interpreters_agree() {
    let report = Campaign::new()
        .generator(Generator::new().language(Language::C))
        .programs(150)
        .cross_check(true)
        .run(&Analysis::all());
    report.assert_pass();
}

#[test]
#[ignore = "long"]
fn generated_programs_are_mostly_defined_and_mostly_reached() {
    let campaign = Campaign::new().generator(Generator::new().language(Language::C));
    let report = campaign.programs(4000).run(&["constant".parse().unwrap()]);
    assert!(10 * report.normal_runs >= 7 * report.runs, "{report}");
    assert!(10 * report.points_reached >= 7 * report.points, "{report}");
}

#[test]
#[ignore = "needs z3"]
fn a_wrap_is_proved_or_found_with_z3() {
    let program = |test| format!("int main(void) {{ unsigned x = pick(); assert({test}); }}");
    c(&program("(x | 1) * 2 != 0 || x >> 31"), "check a.c --assertions --prove")
        .exits(0)
        .says("sound");
    c(&program("x * 1001u != 1"), "check a.c --assertions --prove").exits(1);
}

#[test]
fn any_value_from_outside_but_0_is_a_true_bool() {
    let program = "#include <stdio.h>\n_Bool pick(void);\nint f(_Bool a) { _Bool b; printf(\"%d%d%d\", a, b, pick()); return 0; }";
    assert_eq!(c(program, "run a.c --entry f --initial 256 -- 2 -4").exits(0).stdout.trim(), "111");
    for range in ["2..2", "-2..4", "0..0"] {
        c(program, &format!("check a.c --input-range={range}")).exits(0);
    }
}

#[test]
#[ignore = "needs z3"]
fn a_value_from_before_a_jump_past_its_declaration_gives_no_proof_with_z3() {
    let check = |after: &str| {
        let body = format!(
            "for (int i = 0; i < 2; i++) {{ if (i) goto L; int x = 5; assert(x); L: {after} }}"
        );
        c(&in_main(&body), "check a.c --assertions --prove").exits(0)
    };
    check("assert(x == 5);").says("no violation found").says("past the declaration of `x`");
    check("x = i; assert(x < 2);").says("sound for this program");
}

#[test]
fn a_run_that_reaches_no_point_is_no_pass() {
    let program = "int f(int x) { assert(x != 7); return x; }";
    c(program, "check a.c --assertions --entry f").exits(3);
    c(program, "check a.c --assertions --entry f --input 1").exits(0);
}
