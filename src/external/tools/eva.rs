//! Eva, the value analysis of Frama-C.
//!
//! Its source says what it prints: `transfer_stmt.ml` for `Frama_C_show_each`, `int_set.ml` for `{0; 2}`, and
//! `int_interval.ml` for `[0..98],0%2`. It prints the states on its way to the fixpoint too, so a claim is the union of a
//! probe's records. After an alarm it goes on with just the states that raise none, which are those of defined runs.
//! The alarm for an invalid `_Bool` is off, since it is the only one that could stop a run which C defines.
//!
//! Its messages of progress differ among versions, so none is relied on. The programs are called from a `main` of ours,
//! and the record of a last probe there shows that the analysis came to its end.

use std::collections::{BTreeSet, HashMap};

use super::probes::{self, Probe, Probed};
use super::{Adapter, Call, Effect, Said, contracts};
use crate::analysis::{Effects, NoAnswer};
use crate::external::shared_text::SharedText;
use crate::generate::c::construct::Construct;
use crate::int::Int;
use crate::ir::Program;
use crate::support::text;
use crate::syntax::c::tree::ARGUMENT;

const PROBE: &str = "Frama_C_show_each_";

pub const ADAPTER: Adapter = Adapter {
    name: "eva",
    binary: "frama-c",
    package: "frama-c-base",
    version_flag: "-version",
    batch: 32,
    has_probes: true,
    unread: &[Construct::C11, Construct::Attributes],
    flags: |_| {
        vec![
            "-no-autoload-plugins",
            "-load-module",
            "eva,inout,scope",
            "-machdep",
            "gcc_x86_64",
            "-no-warn-invalid-bool",
            "-eva",
            "-eva-no-print",
            "-eva-no-show-progress",
        ]
    },
    declines: |program| {
        probes::needs_main(program)
            .or(is_recursive(program).then_some("a recursive function needs a specification"))
            .or_else(|| contracts::lacking(program))
    },
    judge,
    complaint,
    ask,
};

fn judge(option: &str, value: &str) -> Option<Effect> {
    // An alarm stops the states that raise it, so one for what C defines would stop real runs.
    const ASSUMING: &str = "-main -lib-entry -enums -cpp-command -cpp-extra-args -absolute-valid-range \
        -warn-unsigned-overflow -warn-signed-downcast -warn-unsigned-downcast -warn-right-shift-negative \
        -warn-invalid-bool -eva-warn-signed-converted-downcast -eva-use-spec -eva-builtin \
        -eva-ignore-recursive-calls -eva-stop-at-nth-alarm -remove-unused-specified-functions -no-eva";
    Some(match option {
        "-machdep" if matches!(value, "x86_64" | "gcc_x86_64") => Effect::Harmless,
        _ if option == "-machdep" || text::is_in(ASSUMING, option) => Effect::ChangesMeaning,
        "-big-ints-hex" | "-c11" | "-quiet" | "-verbose" | "-constfold" | "-ulevel" => {
            Effect::Harmless
        }
        _ if ["-eva-", "-no-warn-", "-warn-", "-kernel-"]
            .iter()
            .any(|it| option.starts_with(it)) =>
        {
            Effect::Harmless
        }
        _ => return None,
    })
}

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

/// The kernel reads the file. A plug-in that gives up is named in its place.
fn complaint(said: &str) -> Option<&str> {
    let last =
        said.lines().find(|it| it.starts_with("[kernel] Frama-C aborted: invalid user input"))?;
    let is_fatal = |line: &&str| line.contains("Failure:") || line.to_lowercase().contains("error");
    said.lines().find(is_fatal).or(Some(last))
}

/// All the programs as one file. Where there are several, each has its own names for what it defines.
fn together(all: &[Probed<'_>], last_probe: usize) -> String {
    let (mut text, mut cases) = (contracts::of(all.iter().map(|it| it.program)), String::new());
    for (nth, probed) in all.iter().enumerate() {
        let shared = SharedText::of(probed.program);
        let is_own = |name: &&String| shared.unit.externals.iter().all(|it| it.name != **name);
        let own = shared.declarations().0.iter().flat_map(|it| &it.names).filter(is_own);
        let own = BTreeSet::from_iter(own.filter(|name| all.len() > 1 || *name == "main"));
        text.extend(own.iter().map(|name| format!("#define {name} absound_{nth}_{name}\n")));
        text += &probed.text;
        text.extend(own.iter().map(|name| format!("#undef {name}\n")));
        let main = shared.unit.functions.iter().find(|it| it.name == "main");
        let args = ["(absound_choice & 0x7FFFFFFF) ?: 1", "absound_argv"];
        let args = args.into_iter().chain(std::iter::repeat("0"));
        let args = text::join(args.take(main.map_or(0, |it| it.process_params)), ", ");
        cases += &format!("case {nth}: absound_{nth}_main({args}); break;\n");
    }
    // To Eva, each element of `argv` is then the string or null, which covers every `argc`.
    format!(
        "{text}volatile int absound_choice;\nchar absound_name[] = {ARGUMENT:?}, *absound_argv[0x80000000];\n\
         int main(void) {{\nabsound_argv[absound_choice & 0x7FFFFFFF] = absound_name;\n\
         switch (absound_choice) {{\n{cases}}}\n{PROBE}{last_probe}(0);\nreturn 0;\n}}\n"
    )
}

fn ask(call: &Call<'_>, programs: &[&Program]) -> Result<Vec<Said>, NoAnswer> {
    let probe = |_, Probe { number, names, .. }: &Probe<'_>| {
        format!("{PROBE}{number}({}); ", text::join(["0"].iter().chain(names), ", "))
    };
    let all = Probed::all(programs, |_, _| true, probe);
    let last_probe = all.iter().map(|it| it.probes.len()).sum();
    let said = call.run([("program.c".into(), together(&all, last_probe))])?;
    // A record goes on over indented lines.
    let log = said.replace("\n ", " ");
    let mut records = HashMap::<usize, Vec<Vec<&str>>>::new();
    for (number, values) in log.lines().filter_map(record) {
        records.entry(number).or_default().push(values);
    }
    if records.is_empty() && !call.tool.arguments.is_empty() {
        return Err(NoAnswer::Declined(
            "it printed no record; does a flag after `--` silence it?".into(),
        ));
    }
    if !records.contains_key(&last_probe) {
        return Err(call.unknown_format("it printed no record for the end of the analysis", &said));
    }
    let cases = |probe: &Probe<'_>, nth: usize| {
        let each = records[&probe.number].iter().map(|values| {
            let is_whole = values.len() == probe.names.len() + 1;
            let read = is_whole.then(|| condition(probe.names[nth], values[nth + 1])).flatten();
            read.ok_or_else(|| {
                format!("the record `{}` cannot be read", text::brief(&values.join(", "), 100))
            })
        });
        Ok(each.collect::<Result<Vec<_>, _>>()?.into_iter().collect())
    };
    let each = all.iter().map(|probed| probed.claims(|it| records.contains_key(&it.number), cases));
    each.collect::<Result<_, _>>().map_err(|why| call.unknown_format(&why, &said))
}

/// The number of a probe and its values. The channel may be `eva` or one below it, and a call stack may follow.
fn record(line: &str) -> Option<(usize, Vec<&str>)> {
    let (number, rest) = line.strip_prefix("[eva")?.split_once(PROBE)?.1.split_once(':')?;
    let values = rest.split_once(" stack:").map_or(rest, |(values, _)| values);
    let (mut depth, mut last) = (0, ' ');
    let values = values.split(|c| {
        depth += i32::from("{[(".contains(c)) - i32::from("}])".contains(c));
        std::mem::replace(&mut last, c) == ',' && c == ' ' && depth == 0
    });
    Some((number.parse().ok()?, values.map(|it| it.trim().trim_end_matches(',')).collect()))
}

/// With `-big-ints-hex`, large numbers are hexadecimal.
fn number(text: &str) -> Option<Int> {
    match text.trim().split_once("0x") {
        Some((sign @ ("" | "-"), digits)) => {
            i128::from_str_radix(&format!("{sign}{digits}"), 16).ok().map(Int::from)
        }
        _ => text.trim().parse().ok(),
    }
}

/// `None` if the value cannot be read, and `Some(None)` if it says nothing of an integer, as an address does not.
fn condition(name: &str, value: &str) -> Option<Option<String>> {
    if value.starts_with("{{") || ["⊥", "BOTTOM", "⊤", "TOP"].contains(&value) {
        return Some(None);
    }
    if let Some(members) = value.strip_prefix('{') {
        let members = members
            .strip_suffix('}')?
            .split(';')
            .map(|it| Some(format!("{name} == {}", number(it)?)));
        return Some(Some(members.collect::<Option<Vec<_>>>()?.join(" || ")));
    }
    let (range, rest) = value.strip_prefix('[')?.split_once(']')?;
    let (low, high) = range.split_once("..")?;
    let mut parts = Vec::new();
    for (comparison, end) in [(">=", low), ("<=", high)].into_iter().filter(|&(_, end)| end != "--")
    {
        parts.push(format!("{name} {comparison} {}", number(end)?));
    }
    if !rest.is_empty() {
        let (remainder, modulus) = rest.strip_prefix(',')?.split_once('%')?;
        parts.push(format!("({name} - {}) % {} == 0", number(remainder)?, number(modulus)?));
    }
    Some((!parts.is_empty()).then(|| parts.join(" && ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_read_whole_or_not_at_all() {
        let line = "[eva:show] a.c:3: Frama_C_show_each_7: {0},  {-0x3E8; 1}, [1..0x3FFD],1%4, [--..5], \
                    {{ garbled mix of &{x, y} }}, [--..--], {1; many}  stack: f :: a.c:4 <- main";
        let (number, values) = record(line).unwrap();
        let read = Vec::from_iter(values.iter().map(|it| condition("x", it)));
        let said = |text: &str| Some(Some(text.to_owned()));
        let expected = [
            said("x == 0"),
            said("x == -1000 || x == 1"),
            said("x >= 1 && x <= 16381 && (x - 1) % 4 == 0"),
            said("x <= 5"),
            Some(None),
            Some(None),
            None,
        ];
        assert_eq!((number, read), (7, expected.into()));
    }
}
