//! Asks a C compiler whether a reproducer fails as it should.

use std::process::Command;
use std::time::Duration;

use super::reproducer::Reproducer;
use super::scratch::Scratch;

const TIMEOUT: Duration = Duration::from_secs(30);

/// A trap needs no library, and cannot be mistaken for the assertion.
const FLAGS: [&str; 6] = [
    "-std=gnu17",
    "-w",
    "-Wno-error=implicit-int",
    "-Wno-error=implicit-function-declaration",
    "-fsanitize=undefined",
    "-fsanitize-undefined-trap-on-error",
];

/// There is no answer if neither `$CC` nor one of the usual compilers can be run.
pub fn confirms(reproducer: &Reproducer) -> Option<bool> {
    let scratch = Scratch::new().ok()?;
    let (source, binary) = (scratch.path("reproducer.c"), scratch.path("reproducer"));
    std::fs::write(&source, &reproducer.text).ok()?;
    let mut compilers =
        std::env::var_os("CC").into_iter().chain(["cc", "gcc", "clang"].map(Into::into));
    let compiled = compilers.find_map(|it| {
        scratch.run(Command::new(it).args(FLAGS).arg(&source).arg("-o").arg(&binary), TIMEOUT).ok()
    })?;
    let ran = compiled.status.filter(|it| it.success()).and_then(|_| {
        scratch.run(Command::new(&binary).current_dir(scratch.path("")), TIMEOUT).ok()
    });
    // The program may have assertions of its own. glibc quotes the condition, and other libraries enclose it.
    let quotations = [
        format!("`{}'", reproducer.asserted),
        format!(" {} (", reproducer.asserted),
        format!("({}),", reproducer.asserted),
    ];
    Some(ran.is_some_and(|ran| {
        ran.status.is_some_and(|it| !it.success())
            && quotations.iter().any(|it| ran.said.contains(it))
    }))
}
