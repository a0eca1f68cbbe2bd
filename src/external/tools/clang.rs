//! The Clang Static Analyzer.
//!
//! Its page "Debug Checks" describes `debug.ExprInspection` and `debug.Stats`. It speaks for one path at a time,
//! so the union of what it prints is a claim only if it has followed every path: its worklist is empty, and no
//! block was exhausted. Only `main` is probed, since it may step over a call without following the callee.

use std::collections::HashMap;

use super::probes::{self, Probed};
use super::{Adapter, Call, Said};
use crate::analysis::Failure;
use crate::int::Int;
use crate::ir::Program;

pub const ADAPTER: Adapter = Adapter {
    name: "clang",
    binary: "clang",
    package: "clang",
    version_flag: "--version",
    batch: 32,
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
    ask,
};

/// Each call gets a file name of its own, by which its warnings are known. The first shows that the probe is reached.
fn probe(number: usize, names: &[&str]) -> String {
    let calls = ["0"].iter().chain(names).enumerate().map(|(nth, name)| {
        format!("\n#pragma probe {} \"probe-{number}\"\nclang_analyzer_dump({name});", nth + 1)
    });
    String::from_iter(calls) + "\n#pragma probe 1 \"program.c\"\n"
}

fn ask(call: &Call<'_>, programs: &[&Program]) -> Result<Vec<Said>, Failure> {
    let probed = Probed::new(programs, |program, function| program.main() == Some(function), probe);
    let said = call.run([(
        "program.c".into(),
        format!("void clang_analyzer_dump();\n{}", probed.text.replace("#pragma probe", "#line")),
    )])?;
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
    let cases = |number, nth, name: &str| {
        dumps.get(&(number, nth + 2))?.iter().map(|dump| equation(name, dump)).collect()
    };
    let each = programs.iter().zip(&probed.probes).enumerate().map(|(index, (program, probes))| {
        let heading = format!("warning: {} -> Total CFGBlocks", probed.main(index));
        match said
            .lines()
            .find(|it| it.contains(&heading))
            .ok_or("it gives no statistics for `main`")?
        {
            _ if dumps.is_empty() => Ok(Err("it printed no value".into())),
            line if line.contains("Exhausted Block: no | Empty WorkList: yes") => {
                probes::claims(program, probes, |it| dumps.contains_key(&(it, 1)), cases).map(Ok)
            }
            _ => Ok(Err("it did not follow every path".into())),
        }
    });
    each.collect::<Result<_, String>>().map_err(|why| call.unknown_format(&why, &said))
}
