//! The two halves never import each other. An oracle that borrowed an analysis's tables would agree
//! with its faults.

use std::collections::BTreeSet;

use crate::support::{files_in, repository};

const CONCRETE: &[&str] = &["concrete"];
const ABSTRACT: &[&str] = &["lattice", "domain", "solver", "analysis", "claims"];
const SHARED: &[&str] = &["buckets", "int", "ir", "syntax", "stack", "watchdog", "words"];

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect()
}

/// The top-level modules that `code` names through `crate::`, also by way of a re-export.
fn imports(code: &str) -> BTreeSet<String> {
    let lib = std::fs::read_to_string(repository().join("src/lib.rs")).unwrap();
    let exports: Vec<_> =
        lib.split("pub use").skip(1).map(|it| words(it.split(';').next().unwrap())).collect();
    let home = |name: &str| {
        exports.iter().find(|it| it.contains(&name)).map_or(name, |it| it[0]).to_owned()
    };
    let code: Vec<_> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n");
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| Some(home(words(path).first()?))).collect()
}

fn assert_imports_only(modules: &[&str], allowed: &[&[&str]]) {
    let sources = files_in("src");
    let source = repository().join("src");
    let is_in =
        |path: &std::path::Path, module| path.with_extension("").starts_with(source.join(module));
    for module in modules {
        let files: Vec<_> = sources.iter().filter(|path| is_in(path, module)).collect();
        assert!(!files.is_empty(), "there is no module `{module}`");
        for path in files {
            for import in imports(&std::fs::read_to_string(path).unwrap()) {
                assert!(
                    allowed.concat().contains(&&*import),
                    "{} imports `{import}`",
                    path.display()
                );
            }
        }
    }
}

#[test]
fn the_halves_share_only_the_language() {
    assert_imports_only(CONCRETE, &[CONCRETE, SHARED]);
    assert_imports_only(ABSTRACT, &[ABSTRACT, SHARED]);
    assert_imports_only(SHARED, &[SHARED]);
}

#[test]
fn an_import_is_seen_however_it_is_written() {
    for code in
        ["use crate::concrete::apply;", "use crate::{Int, Witness};", "let w: crate::Witness;"]
    {
        assert!(imports(code).contains("concrete"), "{code}");
    }
}
