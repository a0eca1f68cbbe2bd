//! The commands that only show something: `analyze`, `collect`, `cfg`, `gen` and `list`.

use std::io::Write;

use serde_json::json;

use super::args::{AnalyzeArgs, CfgArgs, Cli, CollectArgs, ExportArgs, GenArgs};
use super::flags::Formatting;
use super::{Exit, Outcome, Output, complain, write_json};
use crate::analysis::options::Usage;
use crate::check::Check;
use crate::external::tools::{ADAPTERS, Tool};
use crate::registry::{self, Entry, MUTANTS};
use crate::render::{self, Format, NotShown, Rendering, View};
use crate::report::FORMAT;
use crate::report::table::Table;
use crate::support::{progress, text};
use crate::svcomp;
use crate::syntax::{Diagnostic, Language};

pub fn analyze(args: &AnalyzeArgs, out: &mut Output) -> Outcome {
    let AnalyzeArgs { equations, steps, gen_kill, contexts, blank, .. } = *args;
    let (at, input_range) = (args.at.clone(), args.input_range.clone());
    let Some(format) = args.format.shown() else {
        if gen_kill || contexts || blank || at.is_some() || input_range.is_some() {
            Err(Diagnostic::new("a witness speaks of all places and all inputs, so it takes no flag that changes what is shown or assumed".into()))?;
        }
        let program = args.reading.program(&args.file)?;
        write!(
            out,
            "{}",
            svcomp::invariant_set(&program, &args.analysis, &super::bytes_of(&program.source))?
        )?;
        return Ok(Exit::Fine);
    };
    if (gen_kill || contexts) && matches!(format, Format::Json | Format::Dot) {
        Err(Diagnostic::new(
            "--gen-kill and --contexts need text, or the format csv, markdown or latex".into(),
        ))?;
    }
    let view = View { format, equations, steps, gen_kill, contexts, blank, at, input_range };
    let _tabulating = progress::begin(|| format!("analysing with {}", args.analysis));
    let Rendering { text, problem } =
        render::answer(&args.reading.program(&args.file)?, &args.analysis, &view);
    write!(out, "{text}")?;
    out.flush()?;
    problem.iter().for_each(complain);
    Ok(match problem {
        None => Exit::Fine,
        Some(NotShown::Diverged(_)) => Exit::Found,
        Some(NotShown::Refused(_)) => Exit::BadInput,
        Some(NotShown::Declined(_)) => Exit::NoVerdict,
    })
}

pub fn collect(args: &CollectArgs, out: &mut Output) -> Outcome {
    let (program, check) = (args.reading.program(&args.file)?, args.exploring.adjust(Check::new()));
    let _collecting = progress::begin(|| "collecting states".into());
    let most = args.states.unwrap_or(if args.formatting.is_json() { 10_000 } else { 8 });
    write!(out, "{}", render::states(&program, &check, most, args.formatting.format())?)?;
    Ok(Exit::Fine)
}

pub fn cfg(args: &CfgArgs, out: &mut Output) -> Outcome {
    let graph = match (args.calls, args.normalized) {
        (true, _) => render::call_graph,
        (_, true) => render::lowered_graph,
        _ => render::flow_graph,
    };
    write!(out, "{}", graph(&args.reading.program(&args.file)?, args.format.into())?)?;
    Ok(Exit::Fine)
}

pub fn export(args: &ExportArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    write!(out, "{}", program.to_c(args.probes)?)?;
    Ok(Exit::Fine)
}

pub fn generate(args: &GenArgs, out: &mut Output) -> Outcome {
    args.generating.require_c_to_plant()?;
    let program =
        args.generating.generator().ilp32(args.data_model.is_ilp32()).from_seed(args.seed);
    let Some(kind) = args.generating.plant else {
        write!(out, "{program}")?;
        return Ok(Exit::Fine);
    };
    let why = "no fault can be planted, since no run of this program is defined to its end; try another --seed";
    let (program, run) =
        program.with_fault(kind).ok_or_else(|| super::Error::Message(why.into()))?;
    write!(
        out,
        "// The fault {kind} is reached on the inputs [{}]\n{program}",
        text::join(&run.input, ", ")
    )?;
    Ok(Exit::Fine)
}

pub fn completions(shell: clap_complete::Shell, out: &mut Output) -> Outcome {
    let (mut command, mut script) = (<Cli as clap::CommandFactory>::command(), Vec::new());
    clap_complete::generate(shell, &mut command, "absound", &mut script);
    out.write_all(&script)?;
    Ok(Exit::Fine)
}

pub fn list(formatting: &Formatting, out: &mut Output) -> Outcome {
    let tools = ADAPTERS.map(|it| {
        (it, Tool::start(it, None, &[], Default::default()).ok().map(|tool| tool.version))
    });
    if formatting.is_json() {
        let describe = |entry: &Entry| {
            let analysis = entry.analysis();
            let (languages, options) = (
                analysis.languages(),
                Vec::from_iter(analysis.analyzer.choices().iter().map(|it| it.usage())),
            );
            json!({"name": entry.name, "about": entry.about, "languages": languages, "options": options})
        };
        let [analyses, mutants] =
            [registry::ANALYSES, MUTANTS].map(|it| it.iter().map(describe).collect::<Vec<_>>());
        let tools = tools.map(
            |(it, version)| json!({"name": it.name, "package": it.package, "version": version}),
        );
        let list = json!({"format": FORMAT, "languages": Language::ALL, "analyses": analyses, "mutants": mutants, "tools": tools});
        write_json(out, &list)?;
        return Ok(Exit::Fine);
    }
    let names = |languages: &[Language]| text::join(languages.iter().map(|it| it.name()), ", ");
    let (mut analyses, mut options, mut mutants) = <(Table, Table, Table)>::default();
    let mut choices: Vec<(Usage, Vec<&str>)> = Vec::new();
    for entry in registry::ANALYSES {
        let analysis = entry.analysis();
        analyses.row([&format!("  {}", entry.name), &names(analysis.languages()), entry.about]);
        for choice in analysis.analyzer.choices().iter().map(|it| it.usage()) {
            match choices.iter_mut().find(|(known, _)| *known == choice) {
                Some((_, takers)) => takers.push(entry.name),
                None => choices.push((choice, vec![entry.name])),
            }
        }
    }
    for (choice, takers) in choices {
        options.row([format!("  {}={}", choice.key, choice.values.join("|")), choice.about.into()]);
        options.row([String::new(), format!("for {}", takers.join(", "))]);
    }
    MUTANTS.iter().for_each(|entry| mutants.row([&format!("  {}", entry.name), entry.about]));
    writeln!(out, "Analyses:\n{analyses}")?;
    writeln!(out, "Options, with the default first and N for any number:\n{options}")?;
    writeln!(out, "Analyses that are wrong on purpose:\n{mutants}")?;
    let mut installed = Table::default();
    for (tool, version) in tools {
        installed.row([
            format!("  {}", tool.name),
            version.unwrap_or_else(|| format!("not installed; its package is `{}`", tool.package)),
        ]);
    }
    writeln!(out, "Analyzers of C, for --tool:\n{installed}")?;
    writeln!(out, "Languages: {}", names(Language::ALL))?;
    Ok(Exit::Fine)
}
