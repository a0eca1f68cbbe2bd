//! The two interpreters agree on C that the generator leaves out, such as jumps out of half-done expressions.

use crate::check::agreement::disagreement;
use crate::concrete::Limits;
use crate::explore::Exploration;
use crate::ir::Program;
use crate::syntax::Source;

const DECLARATIONS: &str =
    "extern short mode; int c(int) __attribute__((const)), p(void) __attribute__((pure));
    _Noreturn void die(int *) __attribute__((nonnull));
    int early(int n) { return n + ({ if (n > 2) return 1; n ?: 7; }); }";

#[test]
fn models_and_gnu_c_run_alike_in_both_interpreters() {
    for body in [
        "x = early(mode) + early(argc);",
        "x = ({ int sum = 0; for (int i = 0; i < x; i++) sum += i; sum; });",
        "x = ({ again: if (x++ & 1) goto again; x; }) + (x ? ({ do x--; while (x > 0); 1; }) : 2);",
        "while (x > 0) x -= ({ if (mode > 2) break; switch (x) { case 1 ... 3: continue; } 2; });",
        "int y = ({ if (x) goto out; 1; }); out: x = y;",
        "switch (x) { case -3 ... 2: x = 1; case 3: x++; break; default: die(x > 9 ? &x : 0); }",
        "for (int i = 0; i < 12; i++) x ^= c(i % 10) ^ p();",
        "x = abs(x) % 300; x = isalpha(x) + tolower(x) + htons(x) + getchar() + getpid() % 9;",
        "int a[x % 3], *p = a; a[0] = 1; x = p[mode % 2] + sizeof a + argv[argc - 1][0];",
        "int *p = 0; for (int i = 0; i < 2; i++) { int y = i; if (p && x) x = *p; p = &y; }",
        "union { int *p; unsigned char b[8]; long n; } u = {&x}; u.b[x & 1] ^= mode & 4; x = *u.p;",
        "char *p = malloc(x & 3), *q = realloc(p, mode & 3); if (x & 4) free(p); x = q[0] + q[1];",
        "struct { char c; int n : 5; } s, t; s.n = x; t = s; x = t.n + memcmp(&s, &t, mode & 7);",
        "scanf(\"%d\", &x); x += *&(int){x} + rand() % 2; if (x > 3) __builtin_unreachable();",
    ] {
        let text = format!(
            "{DECLARATIONS} int main(int argc, char **argv) {{ int x = pick(); {body} printf(\"%d\", x); }}"
        );
        let program = Program::parse(Source::new("a.c", &text)).unwrap();
        let limits = Limits { steps: Some(60), ..Limits::CHECK };
        let exploration = Exploration { runs: 60, limits, ..Exploration::default() };
        assert_eq!(disagreement(&program, &exploration), None, "{body}");
    }
}
