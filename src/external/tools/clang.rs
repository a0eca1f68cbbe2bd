//! The Clang Static Analyzer.
//!
//! Its page "Debug Checks" describes `debug.ExprInspection` and `debug.Stats`. It speaks for one path at a time,
//! so the union of what it prints is a claim only if it has followed every path: its worklist is empty, and no
//! block was exhausted. Only `main` is probed, since it may step over a call without following the callee.
//! It trusts the initial values of globals only in a function named `main`, so each program has a file of its own.

use std::collections::HashMap;

use super::probes::{self, Probe, Probed, file};
use super::{Adapter, Call, Effect, Said};
use crate::analysis::NoAnswer;
use crate::int::Int;
use crate::ir::Program;

pub const ADAPTER: Adapter = Adapter {
    name: "clang",
    binary: "clang",
    package: "clang",
    version_flag: "--version",
    batch: 32,
    has_probes: true,
    unread: &[],
    flags: |_| {
        vec![
            "--analyze",
            "--analyzer-output",
            "text-minimal",
            "-Xclang",
            "-analyzer-checker=debug.ExprInspection,debug.Stats",
            "-std=gnu17",
            "-fno-caret-diagnostics",
            "-Wno-everything",
        ]
    },
    declines: probes::needs_main,
    judge,
    complaint,
    ask,
};

/// Most options that start with `-f` or `-m` change the target or the language, so those are harmless only by name.
fn judge(option: &str, value: &str) -> Option<Effect> {
    let starts = |all: &[&str]| all.iter().any(|it| option.starts_with(it));
    Some(match option {
        "-std"
            if ["99", "11", "17", "18"].iter().any(|it| value.ends_with(it))
                && !value.contains('+') =>
        {
            Effect::Harmless
        }
        "-target" | "--target" | "-triple"
            if value.starts_with("x86_64") && value.ends_with("linux-gnu") =>
        {
            Effect::Harmless
        }
        "-m64" | "-march" | "-mllvm" | "-fwrapv" | "-fsigned-char" | "-ferror-limit" | "-w"
        | "-Xclang" | "-Xanalyzer" => Effect::Harmless,
        _ if starts(&[
            "-analyze",
            "-W",
            "-O",
            "-g",
            "-I",
            "-fno-strict-",
            "-fno-builtin",
            "-fdiagnostics-",
            "-fno-color",
        ]) && !starts(&["-Wp,"]) =>
        {
            Effect::Harmless
        }
        "-std" | "-ansi" | "-target" | "--target" | "-triple" | "-arch" => Effect::ChangesMeaning,
        _ if starts(&["-f", "-m", "-x", "-D", "-U", "-include", "-imacros", "-Wp,"]) => {
            Effect::ChangesMeaning
        }
        _ => return None,
    })
}

/// A crash has an `error:` too, but from the driver, and with no place.
fn complaint(said: &str) -> Option<&str> {
    said.lines().find(|line| {
        line.split_once("error: ").is_some_and(|(place, what)| {
            place.contains(".c:")
                || place.starts_with("probe-")
                || what.starts_with("unknown argument")
                || what.starts_with("unsupported option")
        })
    })
}

/// Each probe gets a file name of its own, by which its warnings are known. Its first call shows that it is reached.
fn probe(nth: usize, Probe { number, names, .. }: &Probe<'_>) -> String {
    let calls = ["0"].iter().chain(names).zip(1..).map(|(name, line)| {
        format!("\n#line {line} \"probe-{number}\"\nclang_analyzer_dump({name});")
    });
    format!("{}\n#line 1 \"{}\"\n", String::from_iter(calls), file(nth))
}

fn ask(call: &Call<'_>, programs: &[&Program]) -> Result<Vec<Said>, NoAnswer> {
    let all = Probed::all(programs, |program, function| program.main() == Some(function), probe);
    let said = call.run(all.iter().enumerate().map(|(nth, probed)| {
        (file(nth), format!("void clang_analyzer_dump();\n{}", probed.text))
    }))?;
    let mut dumps = HashMap::<(usize, usize), Vec<&str>>::new();
    for line in said
        .lines()
        .filter_map(|it| it.strip_prefix("probe-")?.strip_suffix(" [debug.ExprInspection]"))
    {
        let read = line.split_once(": warning: ").and_then(|(place, value)| {
            let mut numbers = place.split(':').map(|it| it.parse().ok());
            Some(((numbers.next()??, numbers.next()??), value))
        });
        let (place, value) =
            read.ok_or_else(|| call.unknown_format("a probe's warning has no place", &said))?;
        dumps.entry(place).or_default().push(value);
    }
    // A number is printed with its type, as in `-3 S32b`. All else is a symbol.
    let equation = |name: &str, dump: &str| {
        Some(format!(
            "{name} == {}",
            dump.split_once(' ')
                .filter(|(_, ty)| ty.starts_with(['S', 'U']) && ty.ends_with('b') && ty.len() <= 4)?
                .0
                .parse::<Int>()
                .ok()?
        ))
    };
    let cases = |probe: &Probe<'_>, nth: usize| {
        let printed = dumps.get(&(probe.number, nth + 2));
        Ok(printed.and_then(|all| all.iter().map(|it| equation(probe.names[nth], it)).collect()))
    };
    let each = all.iter().enumerate().map(|(nth, probed)| {
        let is_own = |line: &&str| {
            line.starts_with(&file(nth)) && line.contains("warning: main -> Total CFGBlocks")
        };
        let statistics = said.lines().find(is_own).ok_or("it gives no statistics for `main`")?;
        match statistics.contains("Exhausted Block: no | Empty WorkList: yes") {
            true => probed.claims(|it| dumps.contains_key(&(it.number, 1)), cases),
            false => Ok(Err("it did not follow every path".into())),
        }
    });
    each.collect::<Result<_, String>>().map_err(|why| call.unknown_format(&why, &said))
}
