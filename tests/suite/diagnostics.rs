//! What users are told when a program is refused, or faults.

use absound::Program;

use crate::support::{Sandbox, tip};

#[test]
fn refused_programs() {
    let programs = [
        "",
        "// nothing",
        "x = 1\ny = 2;",
        "x = (1 + ;",
        "x = 1 +",
        "output f(1, 2;",
        "if x > 1 output x;",
        "if (a && b) output 1;",
        "x = 1; /* open",
        "x = 1 # 2;",
        "x == 1;",
        "1 = x;",
        "p = &(x + 1);",
        "var if;",
        "r = {a: 1, a: 2};",
        "r = {a 1};",
        "x = open();",
        "main() {\n  output 1;\n}",
        "main() {\n  if (1) return 1;\n  return 0;\n}",
        "main() {\n  var total;\n  return totl;\n}",
        "main(a) { var a; return 0; }",
        "f() { return 0; }\nf() { return 1; }",
        "f() { return 0; }\nmain() { f = 1; return 0; }",
        "f() { return 0; }\nmain() { return &f; }",
        "/* größe */ x = 1 ≤ ;",
    ];
    let messages = programs.map(|text| text.parse::<Program>().unwrap_err().to_string());
    insta::assert_snapshot!(messages.join("\n\n"));
}

#[test]
fn habits_from_other_languages_get_help() {
    for (name, text, help) in [
        ("a.tip", "x := 1;", "`--lang while`"),
        ("a.txt", "[x := 1]^1", "`--lang while`"),
        ("a.tip", "var x = 1;", "a declaration gives no value"),
        ("a.tip", "var x; x = 1; return x;", "`return` needs a function"),
        ("a.while", "x := a[1]", "WHILE has no arrays"),
        ("a.while", "skip; od", "`od` closes nothing"),
        ("a.while", "x' := 1", "found `'`"),
    ] {
        Sandbox::new().with(name, text).run(&format!("run {name}")).exits(2).says(help);
    }
}

#[test]
fn a_name_that_is_spelt_out_suggests_its_short_form() {
    tip("x = 1;", "analyze a.tip -a liveness").exits(2).says("did you mean `live`?");
    tip("x = 1;", "analyze a.tip -a reaching-definitions").exits(2).says("mean `reaching`?");
}

#[test]
fn a_pass_says_if_most_runs_ended_early() {
    tip("x = input; x = x / 0;", "check a.tip -a sign").exits(0).says(", 0 ended normally");
    assert!(!tip("x = 1;", "check a.tip -a sign").exits(0).stdout.contains("ended normally"));
}

#[test]
fn an_analysis_without_steps_says_so() {
    tip("x = 1;", "analyze a.tip -a escape --steps").exits(0).says("`escape` has no steps to show");
}

#[test]
fn faults() {
    let programs = [
        "output 1;\noutput 1 % 0;",
        "p = null; output *p;",
        "f() { var x; return &x; } main() { return *f(); }",
        "var count; output count + 1 / 0;",
        "var x; p = &x; output *p;",
        "output input;",
        "assert(0);",
        "error 2 + 2;",
        "output null + 1;",
        "if (null) output 1;",
        "output 1 == null;",
        "output {a: 1} == {b: 1};",
        "r = {a: 1}; r.b = 2;",
        "p = alloc {f: 1}; output *p.f;",
        "f(a) { return a; } main() { return f(); }",
        "x = 1; x();",
        "main() { return main; }",
    ];
    let messages = programs.map(|text| tip(text, "run a.tip").exits(1).to_string());
    insta::assert_snapshot!(messages.join("\n\n"));
}

#[test]
fn files_that_are_no_programs() {
    let sandbox = Sandbox::new()
        .with("binary.tip", b"\x7fELF\x02\x01\x01\0\0\0\xff\xfe")
        .with("empty.tip", "")
        .with("huge.tip", " ".repeat((16 << 20) + 1))
        .with("bare/notes.txt", "");
    let cases = [
        ("binary", "binary file"),
        ("empty", "is empty"),
        ("huge", "16 MiB"),
        ("missing", "cannot read"),
    ];
    for (name, phrase) in cases {
        for command in ["check", "run", "trace", "collect", "cfg", "analyze -a sign"] {
            sandbox.run(&format!("{command} {name}.tip")).exits(2).says(name).says(phrase);
        }
    }
    sandbox.run("check bare").exits(2).says("holds no program");
}

#[test]
fn files_as_people_save_them() {
    let text = "// größe\noutput 5\u{a0}− 2 ∗ 3;\noutput 1 / 0;\n";
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let variants = [
        text.into(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{text}")),
        utf16(u16::to_be_bytes, &format!("\u{feff}{text}")),
        utf16(u16::to_le_bytes, text),
        b"// gr\xf6\xdfe\noutput 5 - 2 * 3;\noutput 1 / 0;\n\x1a".to_vec(),
    ];
    for bytes in variants {
        let ran = Sandbox::new().with("my fïle.TIP", bytes).run("run 'my fïle.TIP'").exits(1);
        assert_eq!(ran.says("my fïle.TIP:3:1").stdout, "-1\n");
    }
}

#[test]
fn bad_analyses() {
    let specs =
        ["intervall", "zzz", "sign:widn=plain", "sign:widen=wide", "sign:narrow=-1", "mutant:mul"];
    let messages = specs.map(|spec| spec.parse::<absound::Analysis>().unwrap_err().to_string());
    insta::assert_snapshot!(messages.join("\n"));
}
