//! C as people write it: the preprocessor, the parser, and positions in the user's files.

use absound::{Program, Source};
use serde_json::json;

use crate::support::{Ran, Sandbox, claim, repository};

fn c(program: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.c", program).run(arguments)
}

/// Each value was taken from GCC.
#[test]
fn declarations_and_expressions_mean_what_they_do_to_gcc() {
    for (declarations, expression, value) in [
        ("typedef int T; int f(int T) { T: return T * 2; }", "f(2)", 4),
        (
            "typedef char T; int f(void) { T T = sizeof(T); { typedef long T; return sizeof(T); } }",
            "f()",
            8,
        ),
        ("enum { a = 1 }; int f(enum { a = 5 } e) { return a; }", "f(0) * 10 + a", 51),
        (
            "enum { a = 1 }; int f(void) { for (; sizeof(enum { a = 2 }) && 0;); return a; }",
            "f()",
            1,
        ),
        ("enum { top = 1 << 31 }; enum big { far = 1L << 32 };", "(top < 0) + sizeof(far)", 9),
        ("f(a, b) char b; { return a + b; }", "f(1, 258)", 3),
        ("int (*pick(int n))(int) { return 0; }", "sizeof(*pick) + !pick(1)", 2),
        (
            "struct s { char c; struct { int n[3]; }; } v[] = {1, 2, [4].n[1] = 3, 4, 5};",
            "sizeof v",
            96,
        ),
        (
            "char text[] = {\"ab\" \"c\"}, all[][4] = {\"a\", {1}, 2};",
            "sizeof text + sizeof all",
            16,
        ),
        ("struct s { short a; long b[2]; };", "(long) &((struct s *) 0)->b[1]", 16),
        ("typedef unsigned byte __attribute__((mode(QI)));", "(byte) 257", 1),
        ("", "_Generic(1L + 1u, long long: 1, long: 2, default: 3)", 2),
        ("const char *s;", "_Generic(s, char *: 1, default: 2) + _Generic(*s, char: 10)", 12),
        ("", "__builtin_choose_expr(__builtin_types_compatible_p(char, signed char), 1.5, 2)", 2),
        ("", "'ab' + L'é' + sizeof(u\"a\\U0001F600\") + sizeof(__func__)", 25176),
        ("int n;", "(n++ ?: 7) * 10 + (n ?: 7)", 71),
        ("", "++*&(int){4} + (long){0}", 5),
        ("int x = {3}, *p = 1 ? &x : 0;", "p[0]", 3),
        ("const int k = 5; int twice = 2 * k;", "twice", 10),
        (
            "struct { unsigned long a : 32, b : 33; } s;",
            "sizeof(s.a + 0) * 10 + sizeof(s.b + 0)",
            48,
        ),
        ("int unused(int n, int a[n++]) { for (;;) while (({ break; 1; })); }", "1", 1),
        ("#include <iso646.h>", "not 0 and 6 bitand 3", 1),
        (
            "int f(int n) { switch (n) { case 1 ... 3: return 1; case 4: ; } return 0; }",
            "f(3) * 10 + f(4)",
            10,
        ),
        ("", "({ int sum = 0; for (int i = 0; i < 4; i++) sum += i; sum; })", 6),
        (
            "",
            "({ __label__ l; int n = 0; l: if (++n < 3) goto l; n; }) + ({ __label__ l; l: 1; })",
            4,
        ),
        ("int f(int n) { return 1 + ({ if (n) return 9; 2; }); }", "f(1) * 10 + f(0)", 93),
        (
            "int f(void) { int n = 0; for (;;) n += ({ if (n > 4) break; 3; }); return n; }",
            "f()",
            6,
        ),
    ] {
        let program =
            format!("{declarations}\nint main(void) {{ printf(\"%ld\", (long) ({expression})); }}");
        assert_eq!(c(&program, "run a.c").exits(0).stdout, value.to_string(), "{program}");
        c(&program, "check a.c").exits(0);
    }
}

#[test]
fn one_header_lends_the_limits_and_types_of_the_others() {
    let program = "int main(void) { uint8_t n = INT_MAX; printf(\"%\" PRIu8, n); }";
    assert_eq!(c(&format!("#include <stdio.h>\n{program}"), "run a.c").exits(0).stdout, "255");
    c(program, "run a.c").exits(2).says("`uint8_t` is not declared");
    c("#include <assert.h>\nint main(void) { assert(UINT64_C(1) << 63); }", "run a.c").exits(0);
    c("#include <stdio.h>\nint INT_MAX; int main(void) { return INT_MAX; }", "run a.c").exits(0);
}

#[test]
fn a_loop_in_a_statement_expression_takes_steps() {
    let program = "int main(void) { int n = 0; n = ({ while (1) n = !n; 0; }); }";
    c(program, "run a.c --max-steps 50").exits(3).says("limit of 50 steps");
    assert!(
        c(program, "check a.c --max-steps 50 --format json").exits(0).json().get("proof").is_none()
    );
}

#[test]
fn what_is_not_c_gets_an_error_at_its_line() {
    for (program, message) in [
        ("int main(void) {\n  return 1\n}", "expected `;`"),
        ("int unused(void) {\n  return y; } int main(void) {}", "`y` is not declared"),
        ("\nword x; int main(void) {}", "`word` is not the name of a type"),
        ("const int c = 1; int main(void) {\n  c++; }", "`const`"),
        ("int main(void) {\n  goto in; ({ in: ; }); }", "into a statement expression"),
        ("int main(void) { switch (1) { case 1 ... 3:\n case 2: ; } }", "there already"),
        ("\n_Static_assert(0, \"too small\");", "too small"),
        ("\n#if 1\nint main(void) {}", "no `#endif`"),
        ("\n#if 1 / 0\n#endif", "divides by zero"),
        ("\n#error not here", "not here"),
        ("\n#pragma weak g = f", "second name"),
        ("#define F(a) a\nF(1, 2)", "takes 1 argument, but gets 2"),
        ("#define F(a) a ## +\nF(1)", "makes no token"),
        ("\n#include \"absent.h\"", "is not found"),
        ("\nvoid early(void) __attribute__((constructor)); int main(void) {}", "`constructor`"),
        ("int a;\nextern int b asm(\"a\"); int main(void) { return b; }", "second name"),
    ] {
        c(program, "run a.c").exits(2).says(message).says("a.c:2:");
    }
    c("int main(void) {}", "run a.c -D =1").exits(2).says("in `-D =1`");
}

#[test]
fn an_error_in_a_header_has_its_chain_of_includes() {
    let sandbox =
        Sandbox::new().with("a.c", "\n#include \"lib/b.h\"").with("lib/b.h", "#include \"c.h\"");
    let ran = sandbox.with("lib/c.h", "\n\nint 3;").run("run a.c").exits(2);
    ran.says("lib/c.h:3:5")
        .says("int 3;")
        .says("included from lib/b.h:1")
        .says("included from a.c:2");
    let marked = "# 40 \"b.c\"\nint main(void) {\n  return 1 / 0; }";
    c(marked, "run a.c").exits(1).says("a.c:3:3").says("b.c:41");
}

#[test]
fn headers_and_macros_are_found_as_cc_finds_them() {
    let sandbox = Sandbox::new()
        .with("src/a.c", "#include \"n.h\"\n#include <n.h>\n#include <limits.h>\n#include ONCE\n#include \"../two/once.h\"\nint main(void) { printf(\"%d\", NEAR + FAR + NEXT + INT_MAX + once + X); }")
        .with("src/n.h", "#define NEAR 1")
        .with("one/n.h", "#define FAR 10\n#include_next <n.h>")
        .with("two/n.h", "#define NEXT 100")
        .with("two/limits.h", "#define INT_MAX 1000")
        .with("two/once.h", "#pragma once\nint once = 10000;");
    let run =
        |flags: &str| sandbox.run(&format!("run src/a.c -I one -Itwo '-DONCE=<once.h>' {flags}"));
    assert_eq!(run("-D X=5 -U X -D X").exits(0).stdout, "11112");
    run("-D X -U X").exits(2).says("`X` is not declared");
    // Text that is in no file includes none.
    let include = format!("#include {:?}\nint main(void) {{}}", sandbox.path().join("src/n.h"));
    assert!(
        Program::parse(Source::new("a.c", &include)).unwrap_err().message().contains("not found")
    );
}

#[test]
fn a_bomb_is_refused_or_done() {
    let chain = |first: &str, next: fn(usize) -> String| {
        format!("{first}\n{}", String::from_iter((1..=80).map(next)))
    };
    let main = "int main(void) { return 0; }";
    let doubling = chain("#define M0 x", |n| format!("#define M{n} M{0} M{0}\n", n - 1));
    let strings = chain("#define S(x) #x\n#define M0(x) S(x x)", |n| {
        format!("#define M{n}(x) M0(M{}(x))\n", n - 1)
    });
    let pastes = chain("#define J(x) x##x\n#define M0(x) J(x)", |n| {
        format!("#define M{n}(x) M0(M{}(x))\n", n - 1)
    });
    for program in [doubling + "M80", strings + "M80(\"\")", pastes + "M80(a)"] {
        c(&program, "run a.c").exits(2).says("the limit of 2000000 tokens");
    }
    c("#include \"a.c\"\n#include \"a.c\"", "run a.c").exits(2).says("the limit of 200 levels");
    let twice = "#if __INCLUDE_LEVEL__ < 50\n#include \"a.c\"\n#include \"a.c\"\n#endif";
    c(twice, "run a.c").exits(2).says("the limit of 2000000 tokens");
    let typedefs = chain("typedef int a0, b0;", |n| {
        format!("typedef a{0} (*a{n})(a{0}, a{0}); typedef b{0} (*b{n})(b{0}, b{0});\n", n - 1)
            .replace("(b0, b0)", "()")
    });
    c(&format!("{typedefs}a80 a; b80 b; int main(void) {{ a = b; }}"), "run a.c").exits(0);
    for [open, close] in [
        ["(", ")"],
        ["F(", ")"],
        ["({", ";})"],
        ["sizeof(int[", "])"],
        ["(int){", "}"],
        ["sizeof(struct{int a:", ";})"],
    ] {
        let nested = format!(
            "#define F(x) x\nint f(void) {{ return {}1{}; }} {main}",
            open.repeat(3000),
            close.repeat(3000)
        );
        c(&nested, "run a.c").exits(2).says("limit of");
    }
}

#[test]
fn only_what_the_entry_function_can_reach_is_refused() {
    let program = "int half(int n) { return n * 0.5; }\nint (*hook)(int) = half;\nint twice(int n) { double unused[] = {1}; return 2 * n; }\nint main(void) { return BODY; }";
    let ids = |flags: &str| c(program, &format!("cfg a.c {flags}"));
    assert!(!ids("-D BODY=0").exits(0).says("twice").stdout.contains("half"));
    ids("-D BODY=hook!=0").exits(2).says("a.c:1:");
    c(program, "run a.c -D BODY=0 --entry half 1").exits(2).says("a float");
    c(program, "run a.c '-DBODY=half(1)' --entry twice 1").exits(0);
    c("static int unused(void) { return 0.5; }\nint f(int n) { return n; }", "check a.c").exits(0);
    c("int g(void) { return 0.5; }\nint f(int n) { return n; }", "check a.c").exits(2);
}

#[test]
fn each_point_has_an_id_of_its_own() {
    let ids = |program: &str| {
        let sandbox = Sandbox::new().with("a.c", program).with("step.h", "x = f(x);");
        let document = sandbox.run("cfg a.c --format json").exits(0).json();
        // Whatever an analysis says under those ids must come back as it was meant.
        for analysis in ["constant", "calls"] {
            let claims = sandbox.run(&format!("analyze a.c -a {analysis} --format json")).stdout;
            std::fs::write(sandbox.path().join("c.json"), claims).unwrap();
            assert!(matches!(sandbox.run("check a.c --claims c.json").exit, 0 | 3));
        }
        let points =
            document["functions"].as_array().unwrap().last().unwrap()["points"].as_array().unwrap();
        Vec::from_iter(points.iter().map(|it| it["id"].as_str().unwrap())).join(" ")
    };
    let main = |body: &str| {
        format!(
            "int x; int f(int n) {{ return n + 1; }} int g(int n) {{ return 0; }} int main(void) {{\n{body}\n}}"
        )
    };
    assert_eq!(
        ids(&format!("#define M x++; x++; x++;\n{}", main("M x--;"))),
        "3:1 3:2 3:3 3:4 4:1"
    );
    let many = "#define M(v) v = f(v); v = g(v); v++; v++; v++; v++;\n";
    assert_eq!(ids(&format!("{many}{}", main("M(x) x--;"))), "3:1 3:2 3:3 3:4 3:5 3:7 3:6 4:1");
    assert_eq!(ids(&main("#include \"step.h\"\n#include \"step.h\"")), "step.h:1:1 step.h:1:2 4:1");
    assert_eq!(ids(&main("#line 90\n x++;")), "3:2 4:1");
}

#[test]
fn a_claim_that_could_mean_two_expressions_is_an_error() {
    let program = "#define TWICE(e) ((e) + (e))\n#define ONCE(e) (2 * (e))\nint main(void) { int x = 1;\nreturn TWICE(x + 1) + ONCE(x + 2); }";
    let holds = |at| claim("a.c", program, json!({"expression": at, "holds": "value == 3"}));
    holds("4:16").exits(2).says("could mean any of 2 expressions");
    holds("4:30").exits(0);
    holds("4:28").exits(1).says("`x` is 1");
}

#[test]
fn a_saved_finding_needs_no_other_file() {
    let header = "static int square(int n) {\n  return n * n;\n}\n";
    let program = "#include <util.h>\nint main(void) { int spare = 1; expect(square(N) != 9); }";
    let sandbox = Sandbox::new().with("a.c", program).with("lib/util.h", header);
    let check = "check a.c -I lib -D N=3 --assert-function expect --assertions";
    sandbox
        .run(check)
        .exits(1)
        .says("absound check a.c --assertions -I lib -D N=3 --assert-function expect");
    let mut whole =
        sandbox.run(&format!("{check} --format json")).exits(1).json()["findings"][0].take();
    let settings =
        serde_json::json!({"format": 2, "outside": false, "aarhus": false, "max_bits": 4096});
    whole.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
    let report =
        sandbox.run(&format!("{check} --shrink --out saved --format json")).exits(1).json();
    assert!(!report["findings"][0]["source"].as_str().unwrap().contains("spare"));
    let sandbox = sandbox.with("lib/util.h", "#error it has changed");
    let replay = report["findings"][0]["replay"].as_str().unwrap();
    sandbox.run(replay.strip_prefix("absound ").unwrap()).exits(1).says("1 finding");
    sandbox.with("f.json", whole.to_string()).run("replay f.json").exits(1).says("still fails");
    let sample = std::fs::read(repository().join("tests/formats/finding-2.json")).unwrap();
    Sandbox::new()
        .with("f.json", sample)
        .run("replay f.json")
        .exits(1)
        .says("util.h:2:3")
        .says("still fails");
}

/// The source of the shrunk finding in a program that has `u + 1` wrap.
fn shrunk(sandbox: &Sandbox, file: &str) -> String {
    let check =
        format!("check {file} -a mutant:add-does-not-wrap --shrink --format json --runs 20");
    sandbox.run(&check).exits(1).json()["findings"][0]["source"].as_str().unwrap().into()
}

const WRAPS: &str = "static unsigned step(unsigned u) { return u + 1; }\n";

#[test]
fn a_preprocessed_file_shrinks_to_what_it_uses() {
    let system = String::from_iter((0..900).map(|n| {
        format!("# {n} \"/usr/include/big.h\" 3 4\ntypedef unsigned t{n}; struct s{n} {{ t{n} a; }}; extern int f{n}(struct s{n} *);\n")
    }));
    let own = String::from_iter((0..40).map(|n| format!("int g{n}(int a) {{ return a / 2; }}\n")));
    let calls = String::from_iter((0..40).map(|n| format!("g{n}(argc);\n")));
    let text = format!(
        "# 1 \"/usr/include/big.h\" 1 3 4\n{system}# 2 \"a.c\" 2\n{own}{WRAPS}t7 pick(void);\n\
         int main(int argc, char **argv) {{\n{calls}return step(pick());\n}}\n"
    );
    assert!(text.len() > 100_000);
    let small = shrunk(&Sandbox::new().with("a.i", text), "a.i");
    assert!(small.len() < 160 && small.contains("char **argv") && !small.contains('#'), "{small}");
}

#[test]
fn shrinking_takes_in_the_users_headers_and_keeps_the_includes_that_a_compiler_needs() {
    let header =
        format!("#include <stdlib.h>\n#include <math.h>\nint spare(void) {{ return 3; }}\n{WRAPS}");
    let text = "/* A licence. */\n#include <stdio.h>\n#include \"lib.h\"\nint main(void) { return step(-1 - rand() % 2); }";
    let small = shrunk(&Sandbox::new().with("a.c", text).with("lib.h", header), "a.c");
    assert!(
        small.contains("u + 1") && small.contains("rand") == small.contains("stdlib.h"),
        "{small}"
    );
    assert!(
        ["spare", "lib.h", "math.h", "stdio.h", "licence"].iter().all(|it| !small.contains(it)),
        "{small}"
    );
}
