//! C's arrays, structs and heap: what a run does, and which verdicts it may and may not give.

use serde_json::json;

use crate::support::{Ran, Sandbox, claim};

/// The body starts on line 6.
fn program(body: &str) -> String {
    format!(
        "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
         struct pair {{ char c; int n; }}; struct row {{ int a[2], b[2]; }}; extern _Bool flip(void);\n\
         int main(void) {{\n{body}\n}}\n"
    )
}

fn c(body: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.c", program(body)).run(arguments)
}

/// Checks a claim about the state before line 7.
fn holds(body: &str, holds: &str) -> Ran {
    let claim_of = json!({"at": "7", "side": "entry", "holds": holds});
    claim("a.c", &program(&format!("{body}\nreturn 0;")), claim_of)
}

#[test]
fn an_object_is_its_bytes() {
    for (body, value) in [
        ("int x = 0x01020304; v = ((char *) &x)[1];", 3),
        ("short x = 0; memset(&x, 255, 1); v = x;", 255),
        ("union { unsigned n; short h[2]; } u = {0xFFFE0001}; v = u.h[1];", -2),
        ("struct { int a : 3; unsigned b : 2; } s = {5, 7}; v = 10 * s.a + s.b;", -27),
        ("struct { unsigned a : 3; } s = {1}; v = (0, s.a) - 2 < 0;", 1),
        (
            "struct { int a : 3; } s; v = sizeof +s.a + sizeof(0, (short) s.a) + sizeof(s.a * 2);",
            10,
        ),
        ("struct pair a = {1, 2}, b = a; a.n = 3; v = b.n;", 2),
        ("int a[2][3] = {[1] = {4, 5}}; v = a[1][1] + a[1][2] + (&a[1][2] - a[1]);", 7),
        (
            "int x = 9, *p = &x, *q; for (int i = 0; i < sizeof p; i++) ((char *) &q)[i] = ((char *) &p)[i]; v = *q;",
            9,
        ),
        ("int x = 9; v = *(int *) (unsigned long) &x;", 9),
        ("int *p = calloc(2, 4); p[1] = 6; p = realloc(p, 40); v = p[0] + p[1];", 6),
        ("int n = 3, a[n][n + 1]; n = 9; v = sizeof a;", 48),
        ("char s[8]; v = snprintf(s, 3, \"%d\", 1234) * 10 + strlen(s);", 42),
    ] {
        for model in ["lp64", "ilp32"] {
            let body = format!("long v; {body} printf(\"%ld\", v);");
            let ran = c(&body, &format!("run a.c --data-model {model}"));
            assert_eq!(ran.exits(0).stdout, value.to_string(), "{body}");
        }
    }
}

#[test]
fn each_fault_of_memory_is_named_and_its_nearest_defined_twin_runs() {
    for (body, wrong, right, fault) in [
        ("int a[2] = {0}, i = @; a[i]++;", "2", "1", "out of bounds"),
        ("int a[2], *p = a + @;", "3", "2", "out of bounds"),
        ("int a[2], *p = a + 1; p -= @;", "2", "1", "out of bounds"),
        ("struct row r = {0}; int i = @; r.a[i]++;", "2", "1", "out of bounds"),
        ("int *p = malloc(@); *p = 1;", "3", "4", "out of bounds"),
        ("char s[3] = \"@\"; int n = strlen(s);", "abc", "ab", "out of bounds"),
        ("char s[3]; strcpy(s, \"@\");", "abc", "ab", "out of bounds"),
        ("int *p = malloc(4), *q = realloc(p, 8); *@ = 1;", "p", "q", "use after free"),
        ("char *p = malloc(4); free(p + @);", "1", "0", "invalid free"),
        ("char *p = malloc(4); free(p); free(@);", "p", "0", "invalid free"),
        ("int *p; { @ int x = 1; p = &x; } ++*p;", "", "static", "dangling pointer"),
        (
            "int *p; for (;;) { @ int a[1]; p = a; break; } *p = 1;",
            "",
            "static",
            "dangling pointer",
        ),
        ("char @ = \"a\"; *s = 0;", "*s", "s[]", "read-only"),
        ("@ int a[1] = {1}; *(int *) a = 2;", "const", "", "read-only"),
        ("int a[1], b[1]; int n = a < @;", "b", "a + 1", "different objects"),
        ("long a[2] = {0}; ++*(long *) ((char *) a + @);", "4", "8", "misaligned"),
        ("char s[4] = \"abc\"; @(s, s + 1, 2);", "memcpy", "memmove", "overlap"),
        ("char s[9] = \"abc\"; strcat(s, @);", "s", "\"abc\"", "overlap"),
        ("char s[9] = \"a\"; strncpy(s + @, s, 3);", "1", "2", "overlap"),
        ("char s[9] = \"abc\"; sprintf(s + @, \"%s!\", s);", "3", "4", "overlap"),
        ("char s[9] = \"abc\"; snprintf(s, @, \"%d%s\", 1, s + 2);", "3", "2", "overlap"),
        ("int n = @, a[n];", "0", "1", "array size"),
        ("int a[2]; a[0] = 1; int n = a[@] + 1;", "1", "0", "uninitialized"),
    ] {
        c(&body.replace('@', wrong), "run a.c").exits(1).says(fault);
        c(&body.replace('@', right), "run a.c").exits(0);
    }
}

#[test]
fn memory_has_a_limit_and_bytes_cost_steps() {
    for body in [
        "char *p = malloc(1UL << 50);",
        "char *p = calloc(-1UL, 2);",
        "long n = 1L << 40; char a[n]; *a = 0;",
        "for (;;) *(char *) malloc(1 << 24) = 0;",
    ] {
        c(body, "run a.c").exits(3).says("limit");
    }
    let clearing = "static char a[1 << 20]; for (int i = 0; i < 9; i++) memset(a, i, @);";
    c(&clearing.replace('@', "8"), "run a.c --max-steps 3000").exits(0);
    c(&clearing.replace('@', "sizeof a"), "run a.c --max-steps 3000").exits(3).says("steps");
}

#[test]
fn every_way_to_write_a_variable_refutes_a_claim_that_it_is_unchanged() {
    for write in [
        "((char *) &x)[2] = 1;",
        "memset(&x, 0, 1);",
        "int y = 2; memcpy(&x, &y, 4);",
        "sprintf((char *) &x, \"a\");",
        "int *t[2] = {0, &x}; *t[1] = 2;",
        "struct { int *p; } a = {&x}, b = a; *b.p = 2;",
        "union { int *p; void *q; } u = {&x}; *(int *) u.q = 2;",
        "int **p = malloc(8); *p = &x; p = realloc(p, 16); **p = 2;",
        "*(int *) (long) &x = 2;",
    ] {
        let body = format!("int x = 1; {write}");
        holds(&body, "x == 1").exits(1);
        c(&format!("{body}\nreturn x;"), "check a.c").exits(0);
    }
}

#[test]
fn a_witness_has_the_unwritten_bytes_that_were_read() {
    let body = "unsigned char *p = malloc(100), x = p[70];\nassert(x != 77);";
    let found = c(body, "check a.c --assertions --format json").exits(1).json();
    let replay = found["findings"][0]["replay"].as_str().unwrap();
    assert!(replay.contains("77"), "{replay}");
    c(body, replay.strip_prefix("absound ").unwrap()).exits(1).says("it is false");
    // They stay as they were first read.
    holds("int a[2], x = a[1] == a[1];", "x == 1").exits(0);
}

/// Whether a claim that holds of all runs is called proved.
fn is_proved(body: &str) -> bool {
    let ran = holds(&format!("int x = 1; {body}"), "x >= 0").exits(0);
    ran.stdout.contains("sound for this program")
}

#[test]
fn all_runs_are_a_proof_only_if_c_leaves_them_no_choice() {
    for body in [
        "int a[2] = {3, 4}; x = a[flip()];",
        "int *p = malloc(4); *p = flip(); x = *p; free(p);",
        "x = *(unsigned char *) &x;",
        "int a[2]; x = a + flip() == a;",
        "union { int n; short h; } u = {1}; x = u.h;",
        "union { int n; char s[9]; } u; strcpy(u.s, \"abcdefg\"); x = u.s[6];",
        "union { struct { int a : 3; } f; int n; } u = {.n = 1}; x = u.n + u.f.a;",
        "union { unsigned n; short h; unsigned char b[4]; } u = {1}; x = u.b[3];",
        "static union { long l; int n; } u; x = u.l;",
        "struct { int tag; union { long l; int n; } u; } s = {0}; x = s.u.l;",
        "struct pair s[2] = {{1, 2}}; s[1] = s[0]; s[1] = s[1]; x = s[1].n;",
        "struct { int n; char d[]; } *p = calloc(1, 9); x = p->d[2];",
    ] {
        assert!(is_proved(body), "{body}");
    }
    for body in [
        "x = (long) &x % 4096 > 0;",
        "int *p = &x; x = *(unsigned char *) &p;",
        "x = *(short *) &x;",
        "int a[1], b[1]; x = a + 1 == b;",
        "int *p = malloc(4), *q; free(p); q = malloc(4); x = p == q;",
        "struct pair s = {1, 2}; x = ((unsigned char *) &s)[1];",
        "int a[2] = {0}, i = 0; a[i] = i++;",
        "int *p = malloc(4); x = *p != 123456;",
        "union { struct pair s; long l; } u = {{1, 2}}; x = u.l > 0;",
        "union { struct pair s; short h[4]; } *p = malloc(8); p->s = (struct pair) {1}; x = p->h[1];",
        "union { struct { char a : 3; } f; char c; } u = {{1}}; x = u.c;",
        "union { char c; int n; } u = {1}; x = u.n;",
        "union { char c; int n; } u = {0}; x = u.n;",
        "union { unsigned n; short h; unsigned char b[4]; } u = {1}; u.h = 1; x = u.b[3];",
        "static union { long l; int n; } u; u.n = 0; x = u.l;",
        "struct { int n; char d[1]; } *p = calloc(1, 9); x = p->d[2];",
        "int *p = calloc(9, 4); *(struct row *) p = *(struct row *) (p + 1);",
    ] {
        assert!(!is_proved(body), "{body}");
    }
    holds("int x = malloc(1) != 0;", "x == 1").exits(0).says("assumes that `malloc`");
    holds("int x = 1, *restrict p = &x;", "x == 1").exits(0).says("promise of `restrict`");
}

#[test]
fn the_aliasing_rule_tells_apart_types_of_one_size() {
    let types = "struct a { int n, *p; }; struct b { int n, *p; }; void *h = calloc(9, 8);";
    let is_allowed = |body| is_proved(&format!("{types} {body}"));
    for body in [
        "long l = 1; x = *(unsigned long *) &l;",
        "int *p = &x; x = **(const int *const *) &p;",
        "struct a s = {1, &x}; x = *(char *) s.p + *(int *) &s;",
        "((struct a *) h)->n = 1; x = *(int *) h;",
        "*(int *) h = 1; x = ((struct b *) h)->n;",
        "((struct a *) h)->n = 1; ((struct b *) h)->n = 2; x = ((struct b *) h)->n;",
        "struct c { struct a base; } *p = h; p->base.n = 1; x = ((struct a *) p)->n;",
        "struct a s = {1}; struct b *p = h; memcpy(&p->n, &s.n, 4); x = p->n;",
        "long l = 1; long long m; memcpy(&m, &l, 8); x = m;",
        "struct a s = {1, &x}; struct b t; memcpy(&t, &s, sizeof t); x = t.n + *t.p;",
        "union { long l; long long m; char c; } u = {1}; x = u.m;",
        "union { struct a a; struct b b; } u = {{1}}; struct b t = u.b; x = t.n;",
        "int (*f[1])(const int) = {0}; x = !*(int (**)(int)) f;",
        "struct c { struct a a; } s = {{1}}; struct d { struct a a; } *p = h; p->a = s.a; x = p->a.n;",
        "struct c { char k, s[4]; int f : 2; unsigned g : 3; } *p = h; p->f = 1; p->g = 1; p->k = 1; strcpy(p->s, \"a\"); x = p->f + p->k + p->s[0];",
        "struct c { union u { long l; unsigned long long m; } u; } *p = h; p->u.l = 1; x = p->u.m + ((union u *) h)->m;",
    ] {
        assert!(is_allowed(body), "{body}");
    }
    for body in [
        "long l = 1; x = *(long long *) &l;",
        "long l = 1; *(long long *) &l = 2; x = l;",
        "long l[2] = {1, 2}; x = ((long long *) l)[1];",
        "int *p = &x; x = **(char **) &p;",
        "int *p; *(void **) &p = &x; x = *p;",
        "*(int **) h = 0; x = !*(long **) h;",
        "*(int *) h = 1; x = *(_Bool *) h;",
        "memcpy(h, &x, 4); x = *(short *) h;",
        "((struct a *) h)->n = 1; x = ((struct b *) h)->n;",
        "*(struct a *) h = (struct a) {1}; struct b t = *(struct b *) h; x = t.n;",
        "union { long l; long long m; } u = {1}; long long *p = &u.m; x = *p;",
        "static long l[1]; x = *(long long *) l;",
        "x = *(const int *) \"abc\";",
        "void (*f)(void) = 0; x = !*(int (**)(int)) &f;",
        "struct c { char k; } *p = h; struct d { char k; } *q = h; q->k = 1; x = p->k;",
        "struct c { unsigned f : 8; } *p = h; p->f = 1; x = *(int *) h;",
        "struct c { unsigned f : 8; } *p = h; *(int *) h = 1; x = p->f;",
        "union u { int n; } *p = h; *(long *) h = 1; x = p->n;",
        "union u { int n; } *p = h; union v { int n; } *q = h; q->n = 1; x = p->n;",
        "union u { int n; }; struct c { union u u; } *p = h; struct d { union u u; } *q = h; q->u.n = 1; x = p->u.n;",
        "struct c { struct a a; } *p = h; struct d { struct a a; } *q = h; q->a.n = 1; x = p->a.n;",
        "struct c { int m, n; } *p = h, *q = (void *) &p->n; q->m = 1; x = p->n;",
    ] {
        assert!(!is_allowed(body), "{body}");
    }
}

#[test]
fn a_program_with_more_types_than_aliases_keeps_the_rule_for_integers() {
    let many = (0..300).map(|n| {
        format!("struct s{n} {{ int n; struct s{n} *p; }} v{n} = {{1, &v{n}}}; x = v{n}.p->n;")
    });
    let many = String::from_iter(many) + "struct last { int n; } *p = malloc(4); p->n = 1;";
    assert!(is_proved(&format!("{many} x = p->n;")));
    assert!(!is_proved(&format!("{many} x = *(short *) p;")));
}

#[test]
#[ignore = "needs z3"]
fn the_prover_declines_memory_and_says_so_with_z3() {
    for body in [
        "int a[2] = {0}; a[pick() == 1234567] = 1;\nassert(a[0] + a[1] == 1);",
        "long l = pick(); *(long long *) &l = 1;\nassert(l == 1);",
    ] {
        let ran =
            c(body, "check a.c --assertions --prove").exits(0).says("arrays, structs, the heap");
        assert!(!ran.stdout.contains("sound for this program"), "{ran}");
    }
}

#[test]
fn every_command_shows_memory() {
    let body = "struct pair s = {'<', 2}, *p = malloc(sizeof s);\nint a[3] = {7}, *q = a + 1;\n*p = s; free(p);\nreturn *q;";
    for command in [
        "cfg a.c --normalized",
        "collect a.c",
        "trace a.c --format json",
        "analyze a.c -a andersen --format dot",
        "gaps a.c -a interval --html a.html",
        "check a.c --html a.html",
    ] {
        c(body, command).exits(0);
    }
    c(body, "trace a.c").exits(0).says("{7, 0, 0}");
}

#[test]
fn shrinking_drops_members_and_shortens_arrays() {
    let text = "struct s { long unused; int *p[9]; char idle; };\n\
                int main(void) { int x, *t[40] = {0}; struct s v = {1, {0}, 2}; v.p[0] = &x; t[0] = v.p[0] + 1; }";
    let found = Sandbox::new()
        .with("a.c", text)
        .run("check a.c -a mutant:offset-loses-target --shrink --format json")
        .exits(1)
        .json();
    let shrunk = found["findings"][0]["source"].as_str().unwrap();
    assert!(["unused", "idle", "40", "9"].iter().all(|it| !shrunk.contains(it)), "{shrunk}");
}
