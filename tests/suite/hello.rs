//! The C that an outside analyzer is sent, given what its hello asks for.
#![cfg(unix)]

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::Sandbox;

#[test]
fn an_analyzer_gets_newer_c_only_if_it_asks() {
    let asked = |features: &str, program: &str| {
        let hello =
            format!(r#"{{"format": 1, "name": "it", "language": "c", "features": [{features}]}}"#);
        let script = format!(
            r#"echo '{hello}'; read -r line && printf '%s' "$line" >asked; echo '{{"skip": "seen"}}'; read -r _"#
        );
        let sandbox =
            Sandbox::new().with("a.c", program).with("n.h", "#define N 7").with("it.sh", script);
        sandbox.run("check a.c --analyzer 'sh it.sh'").exits(3);
        serde_json::from_slice::<Value>(&std::fs::read(sandbox.path().join("asked")).ok()?).ok()
    };
    let old = "#include <limits.h>\n#define N (1)\nint main(int argc, char *argv[]) { return N; }";
    assert_eq!(asked("", old).unwrap().as_object().unwrap().len(), 2);
    for program in [
        "#include \"n.h\"\nint main(void) { return N; }",
        "#define N(x) x\nint main(void) { return N(7); }",
        "#if 1\nint main(void) { return 7; }\n#endif",
        "int main(void) { return ({ 7; }); }",
        "int main(void) { return 7 ?: 1; }",
        "int main(void) { return abs(7); }",
        "int main(void) { int a$ = 7; }",
        "int main(void) { return 7 + __GNUC__; }",
        r"int main(void) { return 7 + '\e'; }",
        "struct s; int main(void) { return 7; }",
        "extern int n; int main(void) { return n - 7; }",
    ] {
        assert_eq!(asked("", program), None, "{program}");
        let request = asked(r#""full-c", "pointers""#, program).unwrap();
        assert!(
            request["source"] == program && request["preprocessed"].as_str().unwrap().contains('7')
        );
    }
}

#[test]
fn an_analyzer_gets_only_the_c_that_it_asked_for() {
    let hello = r#"{"format": 1, "name": "it", "language": "c", "types": ["unsigned"], "operators": ["+", "<", "&"], "loops": false}"#;
    let script = format!(
        r#"echo '{hello}'; while read -r line; do printf '%s\n' "$line" >>asked; echo '{{"skip": "seen"}}'; done"#
    );
    let sandbox = Sandbox::new()
        .with("it.sh", script)
        .with("a.c", "int main(void) { return pick2() ^ 1; }\nint pick2(void);");
    sandbox.run("fuzz --analyzer 'sh it.sh' --programs 100 --jobs 1").exits(3);
    let asked = std::fs::read_to_string(sandbox.path().join("asked")).unwrap();
    assert!(asked.lines().count() == 100, "{}", asked.lines().count());
    for line in asked.lines() {
        let source = serde_json::from_str::<Value>(line).unwrap()["source"].to_string();
        for other in [
            "while", "for (", " * ", " / ", " | ", "&&", "~", " ? ", "long", "short", "char",
            "_Bool",
        ] {
            assert!(!source.contains(other), "{other} in {source}");
        }
    }
    sandbox.run("check a.c --analyzer 'sh it.sh'").exits(3).says("the operator `^`");
}

/// The words in the generated programs that an analyzer with these features is sent, without their numbers.
fn words_sent(features: &str) -> BTreeSet<String> {
    let hello =
        format!(r#"{{"format": 1, "name": "it", "language": "c", "features": [{features}]}}"#);
    let script = format!(
        r#"echo '{hello}'; while read -r line; do printf '%s\n' "$line" >>asked; echo '{{"skip": "seen"}}'; done"#
    );
    let sandbox = Sandbox::new().with("it.sh", script);
    sandbox.run("fuzz --analyzer 'sh it.sh' --programs 300 --runs 1 --jobs 1").exits(3);
    let asked = std::fs::read_to_string(sandbox.path().join("asked")).unwrap();
    assert_eq!(asked.lines().count(), 300);
    let mut words = BTreeSet::new();
    for request in asked.lines().map(|it| serde_json::from_str::<Value>(it).unwrap()) {
        let code = String::from_iter(request["source"].as_str().unwrap().split('"').step_by(2));
        let code = code
            .replace("long long", "longlong")
            .replace("**", " stars ")
            .replace(";;", " endless ");
        let all = code.split(|c: char| !c.is_alphanumeric() && c != '_');
        let names = all.filter(|it| !it.starts_with(char::is_numeric));
        words.extend(
            names
                .map(|it| it.trim_end_matches(char::is_numeric).to_owned())
                .filter(|it| it.len() > 1),
        );
    }
    words
}

#[test]
#[ignore = "long"]
fn only_an_analyzer_that_asks_for_full_c_gets_more_than_the_first_generator_wrote() {
    let first = "_Bool again break case char continue default do done else extern for goto if include int limits \
        long main printf return short signed static stdio switch unsigned void while INT_MAX INT_MIN UINT_MAX \
        LONG_MAX LONG_MIN ULONG_MAX";
    let inputs = "bool char uchar short ushort int uint long ulong".split(' ');
    let inputs = inputs.map(|it| format!("__VERIFIER_nondet_{it}"));
    let features = r#""calls", "pointers", "function-values""#;
    let (first, sent) =
        (first.split_whitespace().map(String::from).chain(inputs).collect(), words_sent(features));
    assert!(sent.is_subset(&first) && sent.len() + 3 > first.len(), "{sent:?}");
    let full = words_sent(&format!(r#"{features}, "full-c""#));
    for word in
        ["longlong", "stars", "endless", "enum", "const", "sizeof", "NULL", "abort", "assert"]
    {
        assert!(full.contains(word), "{word}");
    }
}
