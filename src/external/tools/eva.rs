//! Eva, the value analysis of Frama-C.
//!
//! Its source says what it prints: `transfer_stmt.ml` for `Frama_C_show_each`, `int_set.ml` for `{0; 2}`, and
//! `int_interval.ml` for `[0..98],0%2`. It prints the states on its way to the fixpoint too, so a claim is the union of a
//! probe's records. After an alarm it goes on with just the states that raise none, which are those of defined runs.
//! The alarm for an invalid `_Bool` is off, since it is the only one that could stop a run which C defines.

use std::collections::HashMap;

use super::probes::{self, Probed};
use super::{Adapter, Call, Said};
use crate::analysis::{Effects, Failure};
use crate::ir::Program;
use crate::words;

const PROBE: &str = "Frama_C_show_each_";

pub const ADAPTER: Adapter = Adapter {
    name: "eva",
    binary: "frama-c",
    package: "frama-c-base",
    version_flag: "-version",
    batch: 32,
    flags: |_| {
        vec![
            "-no-autoload-plugins",
            "-load-module",
            "eva,inout,scope",
            "-machdep",
            "x86_64",
            "-no-warn-invalid-bool",
            "-eva",
            "-eva-no-print",
            "-eva-no-show-progress",
        ]
    },
    declines: |program| {
        probes::needs_main(program)
            .or(is_recursive(program).then_some("a recursive function needs a specification"))
    },
    ask,
};

fn is_recursive(program: &Program) -> bool {
    let effects = program.with_room(|| Effects::of(program));
    let callees = |function: &crate::ir::Function| {
        let sites = function.nodes().filter_map(|node| {
            if let crate::ir::Op::Call(call) = &program.nodes[node].op {
                Some(call.site)
            } else {
                None
            }
        });
        Vec::from_iter(sites.flat_map(|site| &effects.callees[site]))
    };
    let mut left = HashMap::<_, _>::from_iter(
        program.functions.iter_enumerated().map(|(id, it)| (id, callees(it))),
    );
    while let Some((&leaf, _)) =
        left.iter().find(|(_, callees)| !callees.iter().any(|it| left.contains_key(*it)))
    {
        left.remove(&leaf);
    }
    !left.is_empty()
}

fn ask(call: &Call<'_>, programs: &[&Program]) -> Result<Vec<Said>, Failure> {
    let mut probed = Probed::new(
        programs,
        |_, _| true,
        |number, names| {
            format!("{PROBE}{number}({}); ", words::join(["0"].iter().chain(names), ", "))
        },
    );
    if programs.len() > 1 {
        let cases = String::from_iter(
            (0..programs.len())
                .map(|index| format!("case {index}: {}(); break;\n", probed.main(index))),
        );
        probed.text += &format!(
            "volatile int which;\nint main(void) {{ switch (which) {{\n{cases}}} return 0; }}\n"
        );
    }
    let said = call.run([("program.c".into(), std::mem::take(&mut probed.text))])?;
    if !said.contains("[eva] done for function main") {
        return Err(call.unknown_format("it does not say that it is done", &said));
    }
    // A record goes on over indented lines.
    let log = said.replace("\n ", " ");
    let mut records = HashMap::<usize, Vec<Vec<&str>>>::new();
    for (number, values) in log
        .lines()
        .filter(|it| it.starts_with("[eva] "))
        .filter_map(|line| line.split_once(PROBE)?.1.split_once(':'))
    {
        let number =
            number.parse().map_err(|_| call.unknown_format("a probe has no number", &said))?;
        records
            .entry(number)
            .or_default()
            .push(values.split(", ").skip(1).map(str::trim).collect());
    }
    if records.is_empty() {
        return Ok(programs.iter().map(|_| Err("it printed no record".into())).collect());
    }
    let cases = |number, nth, name: &str| {
        records[&number].iter().map(|record| condition(name, record.get::<usize>(nth)?)).collect()
    };
    let each = programs.iter().zip(&probed.probes).map(|(program, probes)| {
        probes::claims(program, probes, |it| records.contains_key(&it), cases).map(Ok)
    });
    each.collect::<Result<_, _>>().map_err(|why| call.unknown_format(&why, &said))
}

/// Nothing is claimed by a value of any other form, such as one that may be uninitialized.
fn condition(name: &str, value: &str) -> Option<String> {
    let number = |text: &str| text.trim().parse::<crate::int::Int>().ok();
    if let Some(members) = value.strip_prefix('{') {
        let members = members
            .strip_suffix('}')?
            .split(';')
            .map(|it| Some(format!("{name} == {}", number(it)?)));
        return Some(members.collect::<Option<Vec<_>>>()?.join(" || "));
    }
    let (range, rest) = value.strip_prefix('[')?.split_once(']')?;
    let (low, high) = range.split_once("..")?;
    let bounds = format!("{name} >= {} && {name} <= {}", number(low)?, number(high)?);
    if rest.is_empty() {
        return Some(bounds);
    }
    let (remainder, modulus) = rest.strip_prefix(',')?.split_once('%')?;
    Some(format!("{bounds} && ({name} - {}) % {} == 0", number(remainder)?, number(modulus)?))
}
