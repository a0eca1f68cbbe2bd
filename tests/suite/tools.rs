//! Analyzers of C: what counts as evidence against one, and tools that misbehave.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox};

const PICK: &str = "extern int pick(void);\nint main(void) {\n";

/// The body starts on line 3.
fn piped(body: &str, claim: Value) -> Ran {
    let script = format!(
        r#"echo '{{"format": 1, "name": "it", "language": "c"}}'; while read -r _; do echo '{}'; done"#,
        json!({"claims": [claim]})
    );
    let sandbox = Sandbox::new().with("a.c", format!("{PICK}{body}\n}}\n")).with("it.sh", script);
    sandbox.run("check a.c --analyzer 'sh it.sh' --runs 50 --max-steps 100 --format json")
}

fn fake(script: &str) -> Sandbox {
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = --version ] && exec echo Cppcheck 9.8.7\nfor file; do :; done\n{script}\n"
    );
    let sandbox = Sandbox::new()
        .with("a.c", format!("{PICK}  return pick();\n}}"))
        .with("fake", script)
        .with("tmp/kept", "");
    std::fs::set_permissions(sandbox.path().join("fake"), PermissionsExt::from_mode(0o755))
        .unwrap();
    sandbox
}

const CHECK: &str = "check a.c --tool cppcheck --tool-path ./fake";

#[test]
fn only_a_run_that_is_defined_to_its_end_is_evidence() {
    let never_zero = || json!({"expression": "4:9", "holds": "value != 0"});
    let after =
        |rest: &str| piped(&format!("int x = pick() % 2;\nint y = x;\n{rest}"), never_zero());
    after("").exits(1);
    after("assert(y);").exits(1);
    for undefined in [
        "y = 1 / y;",
        "y = 2147483647 + !y;",
        "while (!y);",
        "int u; if (!y) y = u;",
        "__VERIFIER_assume(y);",
    ] {
        after(undefined).exits(0);
    }
    after("y = 1 / (y - y);").exits(3);
}

#[test]
fn a_run_that_c_leaves_open_through_its_memory_is_no_evidence() {
    let hello =
        json!({"format": 1, "name": "it", "language": "c", "features": ["pointers", "full-c"]});
    let claims = json!({"claims": [{"at": "3", "side": "entry", "holds": "false"}]});
    let script = format!("echo '{hello}'; while read -r _; do echo '{claims}'; done");
    let check = |body| {
        let program = format!(
            "#include <stdlib.h>\nint main(void) {{ int x = 1, a[2] = {{0}};\nx++;\n{body} }}"
        );
        let sandbox = Sandbox::new().with("a.c", program).with("it.sh", &script);
        sandbox.run("check a.c --analyzer 'sh it.sh' --runs 20")
    };
    for body in ["x = *(char *) a;", "x = *(int *) (long) &x;", "free(malloc(1));"] {
        check(body).exits(1);
    }
    for body in [
        "a[x] = 1;",
        "x = *(short *) a;",
        "x = (long) &x % 8;",
        "x = *(int *) malloc(4) > 0;",
        "a[0] = a[x - 2]++;",
    ] {
        check(body).exits(3);
    }
}

#[test]
fn anything_may_be_said_of_a_variable_that_is_not_set() {
    let holds =
        |holds| piped("int u, x = 1;\nx++;", json!({"at": "4", "side": "entry", "holds": holds}));
    holds("u == 5 && x == 1").exits(0);
    holds("u == 5 && x == 2").exits(1);
}

#[test]
fn a_function_of_the_library_may_be_known_better_than_we_know_it() {
    let claim = || json!({"expression": "3:11", "holds": "value == 1"});
    piped("return gcd(pick());", claim()).exits(3).says("`gcd`");
    piped("return isalpha('a');", claim()).exits(3).says("<ctype.h>");
}

#[test]
fn a_run_that_rests_on_the_order_of_operands_is_no_evidence() {
    let script = |at: &str| {
        let claim = json!({"claims": [{"at": at, "side": "entry", "holds": "false"}]});
        let hello =
            json!({"format": 1, "name": "it", "language": "c", "features": ["calls", "pointers"]});
        format!("echo '{hello}'; while read -r _; do echo '{claim}'; done")
    };
    let check = |at, body| {
        let program = format!(
            "int g, h, *p = &g;\nint set(int *to) {{ return ++*to; }} int two(int a, int b) {{ return 0; }}\n\
             int stop(void) {{\nexit(0); }}\nint main(void) {{ int i = 0; {body}\nreturn 0; }}"
        );
        let sandbox = Sandbox::new().with("a.c", program).with("it.sh", script(at));
        sandbox.command("check a.c --analyzer 'sh it.sh'").output().unwrap().status.code()
    };
    for body in [
        "i++ + i++;",
        "i = i++;",
        "g + set(p);",
        "g += set(&g);",
        "two(set(p), *p);",
        "*p = !(p = &h);",
    ] {
        assert_eq!(check("6", body), Some(3), "{body}");
    }
    for body in [
        "h + set(p); p = &h;",
        "g = set(p);",
        "i = (i++, 1);",
        "i = i++ && i++;",
        "set(&i) + set(p);",
    ] {
        assert_eq!(check("6", body), Some(1), "{body}");
    }
    // A claim within one operand sees what another has written.
    assert_eq!([check("2", "(h = 1) + set(p);"), check("2", "h + set(p);")], [Some(3), Some(1)]);
    assert_eq!([check("4", "stop() + set(p);"), check("4", "stop() + g;")], [Some(3), Some(1)]);
}

#[test]
fn a_tool_gets_the_program_that_we_run() {
    let program = "#include <stdlib.h>\n#include <stdint.h>\ndouble unused(void) { return 1; }\nvoid expect(int c) { exit(1); }\n\
                   int main(void) { //@ assert \\false;\n  uint_fast16_t n = RAND_MAX;\n  expect(__VERIFIER_nondet_long() != __LINE__);\n}";
    let ran = fake(r#"cat "$file" >&2; exit 1"#).with("a.c", program);
    let finding =
        &ran.run(&format!("{CHECK} --assert-function expect --format json")).json()["findings"][0];
    let words = Vec::from_iter(finding["stderr"].as_str().unwrap().split_whitespace());
    assert_eq!(
        words.join(" "),
        "long __VERIFIER_nondet_long(void); typedef long unsigned int uint_fast16_t; void expect(int c) ; int main(void) { \
         uint_fast16_t n = 2147483647; expect(__VERIFIER_nondet_long() != 7 ); }"
    );
}

#[test]
fn a_call_that_is_not_evaluated_still_gets_its_prototype() {
    let program = "#include <errno.h>\nint main(void) { return sizeof(labs(1)) + sizeof errno; }";
    let ran = fake(r#"cat "$file" >&2; exit 1"#).with("a.c", program).run(CHECK);
    ran.exits(1).says("long labs(long);").says("int * __errno_location(void);");
}

#[test]
fn an_option_that_changes_what_c_means_is_refused() {
    for (tool, option) in [
        ("eva", "-machdep x86_32"),
        ("eva", "-warn-unsigned-overflow"),
        ("cppcheck", "--platform=win64"),
        ("clang", "-funsigned-char"),
        ("clang", "-Xclang -triple -Xclang i386-linux-gnu"),
    ] {
        fake("")
            .run(&format!("check a.c --tool {tool} --tool-path ./fake -- {option}"))
            .exits(2)
            .says("would not read C as");
    }
    assert_eq!(fake("exit 3").run(&format!("{CHECK} -- --platform=unix64")).exits(1).stderr, "");
}

#[test]
fn a_tool_that_goes_wrong_is_named_with_its_version() {
    for (script, exit, detail) in [
        ("echo oops >&2; exit 3", 1, "oops"),
        ("kill -s SEGV $$", 1, "crash"),
        ("sleep 100", 1, "timeout"),
        ("true", 1, "no dump"),
        (r#"echo '{}' >"$file.dump""#, 1, "no XML"),
        (r#"echo '<dumps/>' >"$file.dump""#, 3, "no claim could be read"),
    ] {
        fake(script).run(&format!("{CHECK} --timeout 1")).exits(exit).says("9.8.7").says(detail);
    }
    fake("")
        .run("check a.c --tool cppcheck --tool-path nothing")
        .exits(2)
        .says("`nothing`")
        .says("package `cppcheck`");
    fake("").run("check a.c --tool lint").exits(2).says("cppcheck, eva or clang");
}

#[test]
fn a_file_that_does_not_compile_is_no_fault_of_the_tool() {
    let refusing = |when: &str| {
        let sandbox =
            fake(&format!(r#"{when} || exit 0; echo "$file:3:1: error: no good" >&2; exit 1"#));
        sandbox.run("check a.c --tool clang --tool-path ./fake").exits(3).says("no good")
    };
    refusing(r#"grep -q clang_analyzer_dump "$file""#).says("a fault in absound, and not in clang");
    refusing("true").says("even without probes");
}

#[test]
fn a_tool_is_not_blamed_for_the_time_that_probes_take() {
    let slow = |when: &str| {
        fake(&format!("{when} && sleep 100; exit 0"))
            .run("check a.c --tool clang --tool-path ./fake --timeout 1")
    };
    slow(r#"grep -q clang_analyzer_dump "$file""#).exits(3).says("needs a longer --timeout");
    slow("true").exits(1).says("did not answer in time").says("--tool-path=./fake --timeout=1\n");
}

#[test]
fn what_eva_cannot_read_is_named_without_the_scratch_folder() {
    let script = r#"#!/bin/sh
[ "$1" = -version ] && exec echo 29.0
for file; do :; done
echo "[kernel] ${file#"$PWD"/}:3: Failure: Case range too large"
echo '[kernel] User Error: stopping on file'
echo '[kernel] Frama-C aborted: invalid user input.'; exit 1"#;
    let sandbox = fake("").with("fake", script);
    let mut command = sandbox.command("check a.c --tool eva --tool-path ./fake");
    let output =
        command.env("TMPDIR", sandbox.path().canonicalize().unwrap().join("tmp")).output().unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(said.contains("[kernel] program.c:3: Failure: Case range too large"), "{said}");
}

#[test]
fn a_record_of_eva_that_cannot_be_read_is_reported() {
    let eva = |records: &str| {
        let script =
            format!("#!/bin/sh\n[ \"$1\" = -version ] && exec echo 29.0\nprintf '{records}'");
        let sandbox =
            fake("").with("fake", script).with("a.c", "int g = 300;\nint main(void) { return g; }");
        sandbox.run("check a.c --tool eva --tool-path ./fake")
    };
    let record = |values: &str| format!("[eva:show] a.c:2: Frama_C_show_each_0: {values}\\n");
    let ended = |values: &str| record(values) + "[eva] a.c:9: Frama_C_show_each_1: {0}\\n";
    eva(&ended("{0}, {0x12C}\\n  stack: main")).exits(0);
    eva(&ended("{0}, {3e2}")).exits(1).says("the record `{0}, {3e2}` cannot be read");
    eva(&ended("{0}")).exits(1).says("cannot be read");
    eva(&record("{0}, {300}")).exits(1).says("no record for the end");
}

#[test]
fn each_reason_for_declining_is_counted() {
    let script = r#"echo '{"format": 1, "name": "it"}'; n=0; while read -r _; do n=$((n+1)); [ $n = 1 ] && w=first || w=later; echo "{\"skip\": \"$w\"}"; done"#;
    let sandbox = Sandbox::new().with("it.sh", script);
    sandbox
        .run("fuzz --analyzer 'sh it.sh' --programs 5 --jobs 1")
        .exits(3)
        .says("about 5 programs: later (4); first (1)");
}

#[test]
fn words_reach_the_tool_as_they_are() {
    let ran =
        fake(r#"printf '[%s]' "$@" >&2; exit 1"#).run(&format!("{CHECK} -- '$(date); a b' --x"));
    ran.exits(1)
        .says("[$(date); a b][--x]")
        .says("--check-level=exhaustive")
        .says("-- '$(date); a b' --x");
    // With no tool, `--` still comes before paths.
    Sandbox::new().with("-a.tip", "x = 1;").run("check -- -a.tip").exits(0);
}

#[test]
fn nothing_is_left_behind_when_the_harness_is_killed() {
    let sandbox = fake("echo $$ >pid.new; mv pid.new pid; sleep 100");
    let mut harness =
        sandbox.command(CHECK).env("TMPDIR", sandbox.path().join("tmp")).spawn().unwrap();
    let soon = |is_so: &dyn Fn() -> bool| {
        (0..1000).any(|_| {
            is_so() || {
                std::thread::sleep(Duration::from_millis(20));
                false
            }
        })
    };
    let files = || std::fs::read_dir(sandbox.path().join("tmp")).unwrap().count();
    assert!(soon(&|| sandbox.path().join("pid").exists()) && files() > 1);
    harness.kill().and_then(|()| harness.wait()).unwrap();
    let pid = std::fs::read_to_string(sandbox.path().join("pid")).unwrap();
    let is_running = || {
        std::fs::read_to_string(format!("/proc/{}/stat", pid.trim()))
            .is_ok_and(|it| !it.contains(") Z "))
    };
    assert!(soon(&|| files() == 1 && !is_running()));
}

#[test]
#[ignore = "needs a C compiler"]
fn each_kind_of_reproducer_is_confirmed_with_tools() {
    for (body, claim, asserted) in [
        (
            "unsigned x = pick();\nif (x + 1) x++;",
            json!({"expression": "4:7", "holds": "value > 0"}),
            "assert((x + 1) > 0);\nif",
        ),
        (
            "int x = pick();\nwhile (x > 0 && x % 5) x--;",
            json!({"expression": "4:19", "holds": "value != 0"}),
            "as_claimed(x % 5)",
        ),
        (
            "unsigned x = pick();\nif (x) x = 0;",
            json!({"at": "4:8", "side": "exit", "holds": "x - 1 >= 0"}),
            "{ x = 0; assert(",
        ),
        (
            "int x = pick();\nif (x % /* } */ 2 // why\n + \\\n ' ') x++;",
            json!({"expression": "5:2", "holds": "value != 32"}),
            "assert((x % 2 + ' ') != 32);",
        ),
        (
            "int inputs = pick(), assume = 0;\nif (inputs) L: /* : */ inputs = __LINE__;",
            json!({"at": "4:24", "side": "exit", "holds": "inputs != 4"}),
            "{ inputs = 4",
        ),
        (
            "return 0;\n}\nstatic int later = 2;\nvoid assert(int);\n//\\",
            json!({"at": "3", "side": "entry", "holds": "later == 0"}),
            "assert(value_of_later() == 0)",
        ),
        (
            "int x = pick();\nif (x == 7) return 1;",
            json!({"at": "4:13", "side": "entry", "holds": "false"}),
            "{ assert(0); return 1; }",
        ),
    ] {
        let finding = &piped(body, claim).exits(1).json()["findings"][0];
        assert!(
            finding["confirmed"] == true
                && finding["reproducer"].as_str().unwrap().contains(asserted),
            "{finding:#}"
        );
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn what_the_compiler_does_not_confirm_is_no_finding_with_tools() {
    // We take the inputs of arguments from left to right, and GCC the other way.
    let program = "int pick(void);\nint less(int a, int b) { return a < b; }\nint main(void) {\n  return less(pick(), pick()) + 0;\n}";
    let script = r#"echo '{"format": 1, "name": "it", "language": "c", "features": ["calls"]}'; read -r _; echo '{"claims": [{"expression": "4:31", "holds": "value == 0"}]}'; read -r _"#;
    let sandbox = Sandbox::new().with("a.c", program).with("it.sh", script);
    sandbox
        .run("check a.c --analyzer 'sh it.sh'")
        .exits(3)
        .says("did not fail when it was compiled");
}

#[test]
#[ignore = "needs a C compiler"]
fn all_that_a_run_takes_from_outside_is_in_its_reproducer_with_tools() {
    let hello = r#"{"format": 1, "name": "it", "language": "c", "features": ["calls", "pointers", "full-c"]}"#;
    let claims = json!({"claims": [{"at": "4", "side": "entry", "holds": "false"}]});
    for (declarations, test) in [
        ("extern const long long mode;", "mode == -77"),
        ("", "argc == 3"),
        ("", "argc == 2 && argv[1][0] && !argv[2]"),
        ("struct s { int a[2]; } *p;", "(p = calloc(1, sizeof *p)) && (p->a[1] = rand()) == 4"),
        ("", "rand() == 5) if (getchar() == -1) if (time(NULL) == 9"),
        (
            "int a(void), b(int); _Noreturn void die(void);",
            "a() == 1 && b(0) == 2 && (argc || (die(), 0))",
        ),
        (
            "int __VERIFIER_nondet_uchar(void);",
            "__VERIFIER_nondet_uchar() == 255 && __VERIFIER_nondet_long() < -5000000000",
        ),
        ("static int calls; void expect(int c) { calls++; }", "(expect(1), calls == 0)"),
        ("", "twice(argc) == 4 && sizeof(struct tight) == 5"),
    ] {
        let program = format!(
            "#include \"all.h\"\n{declarations}\nint main(int argc, char **argv) {{ if ({test})\n  return 1;\n}}"
        );
        let header = "#include <stdio.h>\n#include <stdlib.h>\n#pragma pack(1)\nstruct tight { char c; int n; };\n\
                      static int twice(int n) { return 2 * n; }\n";
        let script = format!("echo '{hello}'; while read -r _; do echo '{claims}'; done");
        let sandbox =
            Sandbox::new().with("a.c", program).with("all.h", header).with("it.sh", script);
        sandbox
            .run("check a.c --analyzer 'sh it.sh' --assert-function expect")
            .exits(1)
            .says("confirmed  ")
            .says("yes: compiled");
    }
}

#[test]
#[ignore = "needs cppcheck, clang and Frama-C"]
fn no_tool_is_blamed_for_reading_c_in_its_own_way_with_tools() {
    let program = "#include <assert.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
        #define MAX(a, b) ({ __typeof__(a) a_ = (a), b_ = (b); a_ > b_ ? a_ : b_; })\n\
        extern int mode; volatile int flag; void die(void) __attribute__((noreturn)); double half(double d) { return d / 2; }\n\
        int main(int argc, char **argv) {\n  int big = RAND_MAX, n = rand() % 3, line = __LINE__ + sizeof __func__, size = sizeof(FILE) + sizeof labs(n);\n  uint_fast16_t wide = -1;\n\
          //@ assert n == 0;\n  if (mode > 3) die();\n  assert(n >= 0 && \"why\");\n  switch (argc) { case 1 ... 3: n = MAX(n, abs(-1)); }\n\
          if (__builtin_expect(n > 5, 0)) __builtin_unreachable();\n  fprintf(stderr, \"%d\", n ?: flag);\n  return big > n && wide > line;\n}";
    let sandbox = Sandbox::new().with("a.c", program);
    assert!(
        std::process::Command::new("cc")
            .args(["-E", "a.c", "-o", "a.i"])
            .current_dir(sandbox.path())
            .status()
            .unwrap()
            .success()
    );
    for tool in ["cppcheck", "eva", "clang"] {
        let ran = sandbox.run(&format!("check a.c a.i --tool {tool}")).exits(0);
        assert!(!ran.stdout.contains("claims nothing"), "{ran}");
    }
}

#[test]
#[ignore = "needs cppcheck 2.10, clang 14 and Frama-C"]
fn real_analyzers_are_read_with_tools() {
    let sandbox = Sandbox::new()
        .with(
            "right.c",
            format!(
                "{PICK}  int x = pick() & 6;\n  if (x == 2)\n    x = 0 + -1 * 3;\n  return x;\n}}"
            ),
        )
        .with("or.c", format!("{PICK}  int x = pick();\n  x |= 1u;\n  if (0 > x)\n    x = 0;\n}}"));
    for tool in ["cppcheck", "eva", "clang"] {
        sandbox.run(&format!("check right.c --tool {tool}")).exits(0);
    }
    sandbox.run("check or.c --tool clang").exits(1).says("confirmed  yes");
    sandbox.run("fuzz --tool eva --programs 30").exits(0);
    let benchmark = "void reach_error() { abort(); }\nint main() { unsigned x = __VERIFIER_nondet_uint(); __VERIFIER_assume(x); if (x + 1 == 0) reach_error(); }";
    Sandbox::new()
        .with("a.c", benchmark)
        .run("check a.c --tool cppcheck")
        .exits(1)
        .says("confirmed  yes");
    let campaign = "fuzz --tool cppcheck --programs 12 --format json";
    let findings =
        sandbox.run(&format!("{campaign} --keep-going --out open")).exits(1).json()["findings"]
            .take();
    assert!(findings.as_array().unwrap().iter().all(|it| it["confirmed"] == true));
    sandbox.run(&format!("{campaign} --known open")).exits(0);
    sandbox.run("replay open --tool cppcheck").exits(1).says("still fails");
}

#[test]
#[ignore = "needs clang and Frama-C"]
fn only_what_c_can_name_is_probed_with_tools() {
    let program = "int f(void) {\n  return 1;\n}\nint main(void) {\n  int x = f(), y = 2, z = 1;\n  { enum { x = 3 }; y = x; }\n\
                   #define y 7\n  return y;\n}\nint later = 4; // \\";
    let sandbox = Sandbox::new().with("a.c", program);
    for tool in ["eva", "clang"] {
        sandbox.run(&format!("check a.c --tool {tool}")).exits(0);
    }
}

#[test]
#[ignore = "needs clang and Frama-C"]
fn no_tool_is_blamed_for_what_it_was_not_told_with_tools() {
    let calls = "strcpy(d,s) stpcpy(d,s) strncpy(d,s,5) strcat(d,s) strrchr(s,61) strchr(s,61) index(s,61) \
        strstr(s,\"=\") strpbrk(s,\"=\") strsep(&p,\"=\") strtok_r(s,\"=\",&p) memcpy(d,s,2) memccpy(d,s,61,4) \
        memchr(s,61,3) __builtin_strcpy(d,s) calloc(1,1)";
    let each = calls.split(' ').map(|call| {
        format!("{{ char s[] = \"a=b\", d[8] = {{0}}, *p = s, *t = {call};\nint c = *t, e = *p, f = *d, g = s[1];\nc++; }}\n")
    });
    let program = format!(
        "#include <stdlib.h>\n#include <string.h>\n#include <strings.h>\n\
         int main(int argc, char **argv) {{\nint unset, first = *argv[argc - 1];\n(void) unset;\n{}}}",
        String::from_iter(each)
    );
    let sandbox = Sandbox::new()
        .with("a.c", program)
        .with("copy.c", "#include <string.h>\nint main(void) { return *strdup(\"\"); }")
        .with("promise.c", "int f(int a[static 1]) { return !a; }\nint main(void) { f(0); }");
    sandbox.run("check a.c --tool eva").exits(0);
    assert!(sandbox.run("check copy.c --tool eva").to_string().contains("`strdup` allocates"));
    assert!(
        sandbox.run("check promise.c --tool clang").to_string().contains("may rely on `static`")
    );
}

#[test]
#[ignore = "needs clang"]
fn the_library_is_still_in_a_system_header_with_tools() {
    // It forgets the globals at any other call, and then takes them to have their first values.
    let program = "#include <stdio.h>\nint g = 1;\nint main(void) {\n  g = 2;\n  puts(\"a\");\n  return g;\n}";
    let marked = program.replace(
        "#include <stdio.h>",
        "# 1 \"stdio.h\" 1 3\nint puts(const char *);\n# 2 \"a.c\" 2",
    );
    Sandbox::new()
        .with("a.c", program)
        .with("a.i", marked)
        .run("check a.c a.i --tool clang")
        .exits(0);
}

#[test]
#[ignore = "needs Frama-C"]
fn how_eva_prints_changes_no_claim_with_tools() {
    let sandbox = Sandbox::new().with("a.c", format!("{PICK}  int x = pick() ? 300 : -1000;\n  int y = 4 * (pick() & 4095);\n  return x + y;\n}}"));
    let checks = |flags: &str| {
        sandbox.run(&format!("check a.c --format json --tool eva -- {flags}")).exits(0).json()["checks"].take()
    };
    assert_eq!(
        [checks("-big-ints-hex 255"), checks("-eva-print-callstacks")],
        [checks(""), checks("")]
    );
}

#[test]
#[ignore = "needs cppcheck, clang and Frama-C"]
fn a_program_gets_the_same_claims_in_a_batch_as_alone_with_tools() {
    for tool in ["clang", "eva", "cppcheck"] {
        let counts = |programs: &str| {
            let report = Sandbox::new()
                .run(&format!("fuzz --tool {tool} --keep-going --seed 3 --format json {programs}"))
                .json();
            report["checks"].as_u64().unwrap()
        };
        let alone: u64 =
            (0..8).map(|it| counts(&format!("--start {it} --programs {}", it + 1))).sum();
        assert_eq!(counts("--programs 8 --jobs 1"), alone, "{tool}");
    }
}

#[test]
#[ignore = "needs clang 14"]
fn a_finding_that_rests_on_a_global_is_shrunk_with_tools() {
    // Unless it knows `n`, it cannot follow every path, whichever one loop is deleted.
    let loops = "  for (int i = 0; i < n; i++) spare++;\n".repeat(3);
    let body = format!(
        "  int spare = 1;\n{loops}  int x = pick();\n  x |= 1u;\n  if (0 > x)\n    x = 0;\n}}"
    );
    let sandbox = Sandbox::new().with("a.c", format!("int n = 2;\n{PICK}{body}"));
    let report =
        sandbox.run("check a.c --tool clang --shrink --out saved --format json").exits(1).json();
    assert!(!report["findings"][0]["source"].as_str().unwrap().contains("spare"), "{report:#}");
}

#[test]
#[ignore = "needs a C compiler"]
fn shrinking_keeps_to_findings_that_can_be_confirmed_with_tools() {
    // It says that line 2 is never reached. The smallest programs have a loop's test there, and so no reproducer.
    let script = r#"echo '{"format": 1, "name": "it", "language": "c"}'; while read -r line; do case "$line" in
        *while*) echo '{"claims": [{"at": "2", "side": "entry", "holds": "false"}]}';; *) echo '{"skip": "no"}';; esac; done"#;
    let program = "int main(void) {\n  int x = 0;\n  while (x) x--;\n  int spare = 1;\n}";
    let sandbox = Sandbox::new().with("a.c", program).with("it.sh", script);
    let report =
        sandbox.run("check a.c --analyzer 'sh it.sh' --shrink --out saved --format json").json();
    let finding = &report["findings"][0];
    assert!(
        finding["confirmed"] == true && !finding["source"].as_str().unwrap().contains("spare"),
        "{report:#}"
    );
}

#[test]
#[ignore = "needs cppcheck 2.10"]
fn a_line_splice_loses_no_claim_with_tools() {
    let check = |gap: &str, flags: &str| {
        let program =
            format!("{PICK}  int x = pick();\n  if (x % {gap}-2 == 0)\n    return 1;\n}}");
        Sandbox::new().with("a.c", program).run(&format!("check a.c --tool cppcheck {flags}"))
    };
    for gap in ["\\\n  ", "/* why */ \\\n"] {
        check(gap, "").exits(1).says("confirmed  yes");
    }
    check("", "-- --no-such-flag").exits(3).says("a flag is wrong");
}

#[test]
fn a_replay_without_the_flags_of_its_finding_says_so() {
    let sandbox = fake("exit 3");
    sandbox.run(&format!("{CHECK} --shrink --out saved -- --deep")).exits(1);
    let replay = |flags: &str| {
        sandbox.run(&format!("replay saved --tool cppcheck --tool-path ./fake {flags}"))
    };
    replay("").says("was found with `-- --deep`");
    assert!(!replay("-- --deep").says("does not know `--deep`").stderr.contains("was found with"));
}

#[test]
#[ignore = "needs cppcheck 2.10"]
fn one_fault_is_not_shrunk_into_another_with_tools() {
    let program = "extern unsigned pick(void);\n\
        int main(void) { unsigned w = pick(), a = 0; if (w < 9) a = -w; return w + 1; }";
    let sandbox = Sandbox::new().with("a.c", program);
    sandbox.run("check a.c --tool cppcheck --input=1").exits(1).says("`-w` is");
    sandbox.run("check a.c --tool cppcheck --input=-1 --shrink").exits(1).says("`w + 1` is 0");
}
