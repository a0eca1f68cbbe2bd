//! Functions with no body, attributes, and what a proof about C rests on.

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, claim};

fn program(declarations: &str, body: &str) -> String {
    format!("#include <assert.h>\n{declarations}\nint main(int argc, char **argv) {{ {body} }}")
}

fn c(declarations: &str, body: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.c", program(declarations, body)).run(arguments)
}

const CHECK: &str = "check a.c --assertions";

#[test]
fn an_input_has_all_of_its_range_and_no_more() {
    for (declarations, value, least, greatest) in [
        ("", "rand()", "0", "2147483647"),
        ("", "getchar()", "-1", "255"),
        ("", "getpid()", "1", "2147483647"),
        ("", "time(0)", "-1", "9223372036854775807"),
        ("", "argc", "1", "2147483647"),
        ("", "__VERIFIER_nondet_ushort()", "0", "65535"),
        ("int __VERIFIER_nondet_bool(void);", "__VERIFIER_nondet_bool()", "0", "1"),
        ("extern signed char level;", "level", "-128", "127"),
        ("short n;", "(scanf(\"%hd\", &n), n)", "-32768", "32767"),
    ] {
        let asserts =
            |test: String| c(declarations, &format!("long v = {value}; assert({test});"), CHECK);
        asserts(format!("v >= {least} && v <= {greatest}")).exits(0);
        asserts(format!("v != {least}")).exits(1);
        asserts(format!("v != {greatest}")).exits(1);
    }
}

#[test]
fn argc_is_1_unless_it_is_given() {
    let body = "printf(\"%d\", argc); (void) argv;";
    assert_eq!(c("", body, "run a.c").exits(0).stdout, "1");
    assert_eq!(c("", body, "run a.c --initial 4").exits(0).stdout, "4");
    c("", body, "check a.c --input-range=-3..0").exits(0);
    let last = "printf(\"%s %d\", argv[argc - 1], !argv[argc]);";
    assert_eq!(c("", last, "run a.c --initial 4").exits(0).stdout, "program 1");
    claim(
        "a.c",
        &program("", "return 0;"),
        json!({"at": "3", "side": "entry", "holds": "argc >= 1"}),
    )
    .exits(0);
}

#[test]
fn a_library_function_with_no_model_is_refused_by_name() {
    for (declarations, call, name) in [
        ("", "fork()", "`fork`"),
        ("int ffs(int);", "ffs(1)", "`ffs`"),
        ("int sscanf(char *, char *, int *);", "sscanf(\"1\", \"%d\", &argc)", "`sscanf`"),
        ("#include <stdlib.h>", "getenv(\"HOME\")", "`getenv`"),
        ("", "__builtin_popcount(1)", "`__builtin_popcount`"),
        ("int mine(int) asm(\"raise\");", "mine(1)", "`mine`"),
        ("# 1 \"new.h\" 1 3\nint newer(void);\n# 2 \"a.c\" 2", "newer()", "`newer`"),
    ] {
        c(declarations, &format!("{call};"), "run a.c").exits(2).says(name).says("has no model");
    }
    // Neither is the library's function.
    c("int read(void);", "assert(read() != 5);", CHECK).exits(1);
    c("int abs(int n) { return n; }", "assert(abs(-1) == -1);", CHECK).exits(0);
}

#[test]
fn a_call_that_is_not_evaluated_has_the_type_of_its_function() {
    let declarations = "#include <stdio.h>\nlong __VERIFIER_assert(int);";
    for holds in [
        r#"sizeof(printf("a")) == sizeof(int)"#,
        r#"sizeof(0, puts("a")) == sizeof(int)"#,
        r#"_Generic(putchar(1) + 1L, long: 1, default: 0)"#,
        r#"(__typeof__(fputs("a", stdout))) -1 < 0"#,
        "sizeof(__VERIFIER_assert(1)) == sizeof(long)",
    ] {
        c(declarations, &format!("assert({holds});"), CHECK).exits(0);
        c(declarations, &format!("assert(!({holds}));"), CHECK).exits(1);
    }
    c(declarations, r#"return sizeof(int) + printf("a");"#, CHECK)
        .exits(2)
        .says("result of printing");
}

#[test]
fn standard_error_is_not_output() {
    let ran =
        c("#include <stdio.h>", "fprintf(stderr, \"a%d\", 1); fputs(\"b\", stdout);", "run a.c")
            .exits(0);
    assert_eq!([ran.stderr, ran.stdout], ["a1", "b"]);
}

#[test]
fn a_broken_promise_is_a_fault_or_is_refused() {
    for (declarations, body, exit, said) in [
        ("", "abs(-2147483647 - 1);", 1, "signed overflow"),
        ("", "isalpha(256);", 1, "invalid argument"),
        ("", "__builtin_unreachable();", 1, "unreachable"),
        ("_Noreturn void f(void) {}", "f();", 1, "unreachable"),
        (
            "void f(int *, int *) __attribute__((nonnull(2)));",
            "f(0, &argc); int *p = 0; f(&argc, p);",
            1,
            "invalid argument",
        ),
        (
            "int g; int h(void) { return g++; } __attribute__((pure)) int f(void) { return h(); }",
            "f();",
            2,
            "`pure`",
        ),
        ("int g; __attribute__((const)) int f(void) { return g; }", "f();", 2, "`const`"),
    ] {
        c(declarations, body, "run a.c").exits(exit).says(said);
    }
}

#[test]
#[ignore = "long"]
fn equal_calls_of_a_const_or_pure_function_give_equal_results() {
    let declarations = "int g, f(int) __attribute__((const)), p(int) __attribute__((pure));";
    for (body, exit) in [
        ("int a = f(1); g++; f(2); assert(a == f(1) && f(argc) == f(argc));", 0),
        ("assert(f(1) == f(2));", 1),
        ("for (int i = 0; i < 20; i++) { int a = f(i); f(i + 1); assert(a == f(i)); }", 0),
        ("int a = p(1), b = p(1); assert(a == b);", 0),
        ("int a = p(1); g++; assert(a == p(1));", 1),
    ] {
        c(declarations, body, CHECK).exits(exit);
        c(declarations, body, "check a.c --runs 20").exits(0);
    }
}

#[test]
fn an_assert_function_wins_over_its_definition() {
    let check = |body| {
        c(
            "void expect(long c, const char *why) {}",
            body,
            &format!("{CHECK} --assert-function expect"),
        )
    };
    check("expect(1L << 32, \"wide\");").exits(0);
    check("expect(argc == 1, \"more\");").exits(1);
    c("", "assert(1);", &format!("{CHECK} --assert-function expcet"))
        .exits(0)
        .says("neither declares nor calls");
    c("#define NDEBUG\n#include <assert.h>", "assert(0);", "run a.c").exits(0);
}

fn proof(declarations: &str, body: &str, flags: &str) -> [Value; 2] {
    let program = format!("{declarations}\nint main(void) {{ {body} }}");
    let mut report = Sandbox::new()
        .with("a.c", program)
        .run(&format!("{CHECK} {flags} --format json"))
        .exits(0)
        .json();
    ["proof", "assumes"].map(|it| report[it].take())
}

#[test]
fn a_proof_names_what_it_assumes() {
    let declarations = "void touch(int *); volatile int v; void unused(void) { sleep(1); }";
    let body = "int x = 1; touch(&x); assert(x == 1 && !v);";
    let assumed = [
        "`touch`, which has no body, writes nothing and calls nothing",
        "the volatile `v` changes only when the program writes it",
    ];
    assert_eq!(proof(declarations, body, ""), [json!("exhaustive"), json!(assumed)]);
    assert_eq!(
        proof(declarations, "assert(__VERIFIER_nondet_bool() < 2 + sizeof v);", ""),
        [json!("exhaustive"), Value::Null]
    );
    let sandbox = Sandbox::new().with("a.c", format!("{declarations} int main(void) {{ {body} }}"));
    sandbox.run(CHECK).says("sound for this program").says("assumes that `touch`");
    sandbox.run("gaps a.c -a interval").says("assumes that `touch`");
}

const WRITERS: &str = "int g, h, *p = &g; int bump(void) { return ++g; } int through(int *q) { return ++*q; } int (*f)(void) = bump;";

#[test]
fn operands_that_may_clash_give_no_proof() {
    let is_proved = |body: &str| {
        !proof(WRITERS, &format!("int i = __VERIFIER_nondet_bool(); {body} assert(1);"), "")[0]
            .is_null()
    };
    for body in [
        "i++ + i++;",
        "i = i++;",
        "g + bump();",
        "g + f();",
        "g += bump();",
        "*p + bump();",
        "g - through(p);",
        "printf(\"%d%d\", g, bump());",
        "absent(i++, i++);",
    ] {
        assert!(!is_proved(body), "{body}");
    }
    for body in [
        "h + bump();",
        "g = bump();",
        "i = (i++, i);",
        "i++ && i++;",
        "i = i ? h++ : h--;",
        "i = through(&i);",
    ] {
        assert!(is_proved(body), "{body}");
    }
    // One run is all that there is, and it shows that these do not clash.
    assert_eq!(proof(WRITERS, "assert(through(&g) + through(&h) == 2);", "")[0], "exhaustive");
    assert_eq!(proof(WRITERS, "assert(through(&g) + through(p) == 3);", "")[0], Value::Null);
}

#[test]
fn an_operand_that_keeps_another_from_its_turn_gives_no_plain_proof() {
    let declarations = "int g; int fails(int x) { assert(x); return 0; } int same(int x) { return x; } int set(void) { return g = 1; }
        int quits(int x) { if (!x) exit(0); return 0; } int hangs(int x) { while (!x); return 0; }";
    let proof = |body: &str| {
        proof(declarations, &format!("int x = __VERIFIER_nondet_bool(); {body} assert(1);"), "")
    };
    for body in ["quits(x) + fails(x);", "({ goto out; 0; }) + (x = 2); out: assert(x < 2);"] {
        assert_eq!(proof(body)[0], Value::Null, "{body}");
    }
    for body in ["hangs(x) + fails(x);", "set() + same(x);"] {
        assert_eq!(proof(body)[1], json!(["operands are evaluated from left to right"]), "{body}");
    }
    assert_eq!(proof("same(x) + same(g); quits(x) + g;"), [json!("exhaustive"), Value::Null]);
}

#[test]
fn what_a_compiler_may_know_better_is_assumed() {
    let tests = "#if __has_include(<sys/epoll.h>) || !__has_builtin(__builtin_clzll) || !__has_attribute(cleanup)\n#error\n#endif";
    let assumed = [
        "`__builtin_constant_p` holds only of constant expressions",
        "there is no header <sys/epoll.h>",
    ];
    assert_eq!(
        proof(tests, "int x = 1; assert(!__builtin_constant_p(x * 0));", "")[1],
        json!(assumed)
    );
}

#[test]
#[ignore = "needs z3"]
fn the_solver_knows_each_model_with_z3() {
    let solved = |declarations, body| c(declarations, body, &format!("{CHECK} --prove"));
    let body =
        "int r = rand(), c = getchar(); assert(argc > 0 && r >= 0 && c < 256 && abs(n % 9) >= 0);";
    solved("extern int n;", body).exits(0).says("proved by the solver");
    solved("extern int n;", "assert(n * 1001u != 1);").exits(1);
    solved("", "int i = rand() % 9; assert(i++ + i++ > 0);")
        .exits(0)
        .says("an order that C leaves open");
    solved("int pick(void);", "assert(({ int n = pick(); while (n > 0) n--; n; }) <= 0);")
        .exits(0)
        .says("assumes that `pick`");
}
