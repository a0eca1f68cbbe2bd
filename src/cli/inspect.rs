//! The commands that only show something: `analyze`, `collect`, `cfg`, `gen` and `list`.

use std::io::Write;

use super::flags::{AnswerFormat, TableFormat};
use crate::analysis::options::Usage;
use crate::analysis::solving::Work;
use serde_json::json;

use super::args::{AnalyzeArgs, CfgArgs, Cli, CollectArgs, ExportArgs, GenArgs};
use super::flags::{Formatting, GraphFormat};
use super::{Error, Exit, Outcome, Output, complain, write_json};
use crate::analysis::solving::Log;
use crate::analysis::{AnalysisInput, Answer, NoAnswer};
use crate::check::Check;
use crate::explore;
use crate::ir::{Program, Side};
use crate::registry::mutants::MUTANTS;
use crate::registry::{self, Entry};
use crate::report::table::Table;
use crate::report::{self, FORMAT, drawing};
use crate::support::text;
use crate::syntax::Language;

pub fn analyze(args: &AnalyzeArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    let analysis = &args.analysis;
    super::require_language(analysis, &program)?;
    let no_tables = || Error::Message(format!("`{analysis}` has no kill and gen sets"));
    let tables = || analysis.kill_and_gen(&program);
    let tables = args.gen_kill.then(|| tables().ok_or_else(no_tables)).transpose()?;
    let subject = AnalysisInput {
        log: (args.steps || args.equations).then(Log::default),
        keeps_solution: args.format == AnswerFormat::Text,
        ..AnalysisInput::new(&program, args.input_range.as_ref())
    };
    let answer = analysis.analyze(&subject);
    let Work { equations, changes, steps } = subject.log.map(Log::into_inner).unwrap_or_default();
    let steps = report::answer::steps(&program, &changes)
        + &String::from_iter(steps.iter().map(|it| format!("{it}\n")));
    for (is_wanted, what, text) in [
        (
            args.equations,
            "equations",
            String::from_iter(equations.iter().map(|it| format!("{it}\n"))),
        ),
        (args.steps, "steps", steps),
    ] {
        if is_wanted {
            writeln!(
                out,
                "{}",
                if text.is_empty() {
                    format!("`{analysis}` has no {what} to show\n")
                } else {
                    text
                }
            )?;
        }
    }
    match answer {
        Ok(answer) if args.blank || args.format.of_table().is_some() => {
            let grid = report::answer::grid(&program, &answer, tables.as_deref(), args.blank);
            let grid = grid.ok_or_else(|| {
                Error::Message(format!("`{analysis}` has no table with a row for each point"))
            })?;
            let format = args
                .format
                .of_table()
                .or((args.format == AnswerFormat::Text).then_some(TableFormat::Csv));
            write!(
                out,
                "{}",
                format
                    .ok_or_else(|| Error::Message(
                        "--blank needs the format csv, markdown or latex".into()
                    ))?
                    .render(&grid)
            )?
        }
        Ok(answer) if args.format == AnswerFormat::Dot => {
            write!(out, "{}", draw(args, &program, &answer)?)?
        }
        Ok(answer) if args.format == AnswerFormat::Json => {
            write_json(out, &report::answer::claims(&program, analysis, &answer))?;
        }
        Ok(Answer::Values(values)) if args.contexts => {
            write!(out, "{}", report::answer::by_context(&program, &values))?
        }
        Ok(_) if args.contexts => Err(Error::Message(format!("`{analysis}` shows no contexts")))?,
        Ok(answer) => {
            write!(out, "{}", report::answer::text(&program, &answer, tables.as_deref()))?
        }
        Err(NoAnswer::Diverged(..)) => {
            complain(format_args!("error: `{analysis}` does not come to a fixpoint"));
            return Ok(Exit::Found);
        }
        Err(NoAnswer::Failed(failure)) => Err(Error::Message(failure.to_string()))?,
        Err(NoAnswer::HarnessFault(what)) => Err(Error::Message(what))?,
        Err(NoAnswer::Declined(why)) => {
            complain(format_args!("`{analysis}` claims nothing: {why}"));
            return Ok(Exit::NoVerdict);
        }
    }
    Ok(Exit::Fine)
}

fn draw(args: &AnalyzeArgs, program: &Program, answer: &Answer) -> Result<String, Error> {
    let mut drawings = match answer {
        Answer::Claims(it) if it.points_to.len() + it.points_to_at.len() + it.shapes.len() > 0 => {
            drawing::of_claims(program, it)
        }
        _ => return Err(Error::Message(format!("`{}` gives no graph to draw", args.analysis))),
    };
    if let Some(name) = &args.at {
        let point = program
            .point_named(name)
            .ok_or_else(|| Error::Message(format!("the program has no point at `{name}`")))?;
        drawings.retain(|drawing| drawing.place.is_none_or(|place| place == (point, Side::Exit)));
    }
    Ok(drawing::dot(&drawings))
}

pub fn collect(args: &CollectArgs, out: &mut Output) -> Outcome {
    let (program, json) = (args.reading.imperative(&args.file)?, args.formatting.is_json());
    let exploration = args.exploring.adjust(Check::new()).exploration;
    let range = exploration.range.as_ref();
    let most = args.states.unwrap_or(if json { 10_000 } else { 8 });
    let (states, coverage) = explore::collect::collect(&program, &exploration, most);
    match json {
        true => write_json(out, &report::collection::json(&program, &states, &coverage, range))?,
        false => write!(out, "{}", report::collection::text(&program, &states, &coverage, range))?,
    }
    Ok(Exit::Fine)
}

pub fn cfg(args: &CfgArgs, out: &mut Output) -> Outcome {
    use report::cfg;
    let program = args.reading.imperative(&args.file)?;
    let calls = cfg::calls(&program);
    if args.calls {
        match args.format {
            GraphFormat::Text => write!(out, "{}", cfg::call_graph(&program, &calls))?,
            GraphFormat::Json => write_json(out, &cfg::call_graph_json(&program, &calls))?,
            GraphFormat::Dot => write!(out, "{}", cfg::call_graph_dot(&program, &calls))?,
        }
        return Ok(Exit::Fine);
    }
    let graphs = if args.normalized { cfg::of_steps(&program) } else { cfg::of_points(&program) };
    let flow = report::flow::FlowSets::of(&program).filter(|_| !args.normalized);
    match args.format {
        GraphFormat::Text => write!(out, "{}", cfg::text(&graphs, flow.as_ref()))?,
        GraphFormat::Json => {
            program.with_room(|| write_json(out, &cfg::json(&program, &graphs, flow.as_ref())))?
        }
        GraphFormat::Dot => write!(
            out,
            "{}",
            cfg::dot(&program, &graphs, if args.normalized { &[] } else { &calls })
        )?,
    }
    Ok(Exit::Fine)
}

pub fn export(args: &ExportArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    write!(out, "{}", crate::external::c::export(&program, args.probes)?)?;
    Ok(Exit::Fine)
}

pub fn generate(args: &GenArgs, out: &mut Output) -> Outcome {
    write!(out, "{}", args.generating.generator().from_seed(args.seed))?;
    Ok(Exit::Fine)
}

pub fn completions(shell: clap_complete::Shell, out: &mut Output) -> Outcome {
    let (mut command, mut script) = (<Cli as clap::CommandFactory>::command(), Vec::new());
    clap_complete::generate(shell, &mut command, "absound", &mut script);
    out.write_all(&script)?;
    Ok(Exit::Fine)
}

pub fn list(formatting: &Formatting, out: &mut Output) -> Outcome {
    let tools = crate::external::tools::ADAPTERS
        .map(|it| (it, it.start(None, &[], Default::default()).ok().map(|tool| tool.version)));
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
