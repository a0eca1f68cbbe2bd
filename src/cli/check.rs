//! `absound check`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::args::CheckArgs;
use super::chosen::Chosen;
use super::flags::Numbers;
use super::{Error, Exit, Outcome, Output, complain, write_json};
use crate::analysis::Analysis;
use crate::check::{Check, Report};
use crate::concrete::Witness;
use crate::html::Page;
use crate::ir::Program;
use crate::store::command::command;
use crate::store::files;
use crate::support::text;
use crate::svcomp::{CorrectnessWitness, Task, TestSuite};
use crate::syntax::{Diagnostic, Language, Source};
use crate::{campaign, claims};

/// The limit of work for each analysis, when none is named. It comes to some seconds.
const DEFAULT_MAX_WORK: u64 = 200_000_000;

pub fn check(args: &CheckArgs, out: &mut Output) -> Outcome {
    let paths = Vec::from_iter(args.paths.iter().flat_map(|it| below(args, it)));
    if let Some((flag, _)) = args.claims_file().filter(|_| paths.len() > 1) {
        return Err(Error::Message(format!("{flag} is about one program, but there are several")));
    }
    let chosen = args.analyses.start()?;
    chosen.require(&args.reading.settings.data_model)?;
    let programs = paths.iter().flatten().filter(|it| !args.is_task(it));
    let languages = Vec::from_iter(programs.map(|path| args.reading.language(path)));
    if !languages.is_empty() {
        chosen.fitting(&languages)?;
    }
    let check = chosen.check(args.proving.adjust(args.exploring.adjust(Check::new()))?)?;
    let check = if args.analyses.are_named() { check } else { check.max_work(DEFAULT_MAX_WORK) };
    let (mut total, mut refused, several) = (Report::default(), 0, paths.len() > 1);
    let (mut page, mut suites) = (Page::new("check"), Vec::new());
    let examine = |path: &Result<PathBuf, Diagnostic>| {
        let path = path.clone()?;
        let _checking = crate::support::progress::begin(|| path.display().to_string());
        let checked = if args.is_task(&path) {
            check_task(args, &check, &path)
        } else {
            check_file(args, &chosen, &check, &path)
        };
        Ok((checked?, path))
    };
    // An outside analyzer may not be written to run beside itself.
    let threads = args.threads.start(chosen.outside.as_ref().map(|_| 1))?;
    super::threads::stream(&threads, &paths, examine, |_, outcome: Result<_, Error>| {
        let finished = outcome.map(|(checked, path)| {
            checked.warnings.iter().for_each(complain);
            if let Some(folder) = &args.test_suite {
                let own = if several {
                    folder.join(unused_name(&path, &mut suites))
                } else {
                    folder.clone()
                };
                // A suite that cannot be written must not hide the findings.
                refused += usize::from(write_suite(&own, &checked).map_err(complain).is_err());
            }
            (finish(args, &chosen, checked, &path, &mut page), path)
        });
        match finished {
            Ok((report, path)) => {
                if !args.formatting.is_json() {
                    report.findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
                    write!(out, "{}", report.statuses())?;
                    if !several || report.properties.is_empty() {
                        writeln!(out, "{}: {}", path.display(), report.summary())?;
                    }
                    out.flush()?;
                }
                total.add(report);
            }
            Err(error) => {
                complain(error);
                refused += 1;
            }
        }
        Ok::<_, Error>(())
    })?;
    if args.formatting.is_json() {
        let mut document = serde_json::json!(total);
        document["refused"] = refused.into();
        write_json(out, &document)?;
    } else if several {
        let refusals = (refused > 0).then(|| format!("; {} refused", text::count(refused, "file")));
        writeln!(out, "\n{}{}", total.summary(), refusals.unwrap_or_default())?;
    }
    args.paging.write(|| page.total(&total, refused))?;
    Ok(Exit::of(total.verdict(), refused + total.invalid_invariants() > 0))
}

impl CheckArgs {
    /// The file that has what is to be checked, with its flag.
    fn claims_file(&self) -> Option<(&'static str, &Path)> {
        let claims = self.claims.as_deref().map(|it| ("--claims", it));
        claims.or(self.witness.as_deref().map(|it| ("--witness", it)))
    }

    /// A task says by itself what is to be checked.
    fn takes_tasks(&self) -> bool {
        !self.analyses.are_named()
            && self.claims_file().is_none()
            && !self.assertions
            && !self.shrink
    }

    fn is_task(&self, path: &Path) -> bool {
        Task::has_extension(path) && !self.reading.names_language()
    }
}

/// In a folder that has tasks, the files of C are their programs, and are not checked by themselves.
fn below(args: &CheckArgs, path: &Path) -> Vec<Result<PathBuf, Diagnostic>> {
    let is_task = |it: &Path| args.takes_tasks() && args.is_task(it) && Task::is_one(it);
    let mut all = files::below(path, "program", |it| Language::of(it).is_some() || is_task(it));
    if all.iter().flatten().any(|it| args.is_task(it)) {
        all.retain(|it| !it.as_ref().is_ok_and(|it| Language::of(it) == Some(Language::C)));
    }
    all
}

struct Checked {
    check: Check,
    analyses: Vec<Analysis>,
    report: Report,
    source: Source,
    /// A task has none, since it is read in another way for each property.
    program: Option<Program>,
    warnings: Vec<String>,
}

fn check_task(args: &CheckArgs, check: &Check, path: &Path) -> Result<Checked, Error> {
    let task = Task::read(path)?;
    if !args.takes_tasks() || args.entry.is_some() {
        let (path, program) = (path.display(), task.input_file().display());
        return Err(Error::Message(format!(
            "{path}: a task says what is to be checked; for anything else, give {program}"
        )));
    }
    let source = args.reading.settings.source(task.input_file(), Language::C, None)?;
    let check = one_run(args, check)?;
    let report = check.task(&task, source.clone())?;
    Ok(Checked { check, analyses: Vec::new(), report, source, program: None, warnings: Vec::new() })
}

fn check_file(
    args: &CheckArgs,
    chosen: &Chosen,
    check: &Check,
    path: &Path,
) -> Result<Checked, Error> {
    let witness = args
        .witness
        .as_deref()
        .map(|it| read_witness(it).map(|witness| (it.display(), witness)))
        .transpose()?;
    let source =
        args.reading.settings.source(path, args.reading.language(path), args.entry.as_deref())?;
    let program = Program::parse(witness.iter().fold(source, |source, (_, it)| it.source(source)))?;
    let mut warnings = Vec::from_iter(program.warnings().iter().map(Diagnostic::to_string));
    // An analysis takes runs to start at its entries only.
    if args.input.is_some() || args.initial.is_some() || args.entry.is_some() {
        let entry = program.entry(args.entry.as_deref())?;
        if !program.entries().contains(&entry) {
            return Err(Error::Message(
                "this program has a `main`, so its runs start there".into(),
            ));
        }
    }
    let check = one_run(args, check)?;
    let analyses = match &args.claims {
        Some(claims) => vec![read_claims(&program, claims)?],
        None if witness.is_some() => Vec::new(),
        None if args.assertions => vec![Analysis::assertions()],
        None => chosen.for_one(program.language()),
    };
    let mut report = match &witness {
        Some((name, witness)) => {
            let is_other = witness.is_for_another_text(&program, &super::bytes_of(&program.source));
            let other = is_other.then(|| {
                format!("its hash for {} differs, so it was made for another text", path.display())
            });
            warnings.extend(
                witness.warnings().iter().chain(&other).map(|it| format!("warning: {name}: {it}")),
            );
            check.witness(&program, witness)?
        }
        None => check.run(&program, &analyses),
    };
    if args.claims_file().is_some() {
        report.confirm();
    }
    Ok(Checked {
        report,
        check,
        analyses,
        source: program.source.clone(),
        program: Some(program),
        warnings,
    })
}

/// All that writes, and so is done for one file after another.
fn finish(
    args: &CheckArgs,
    chosen: &Chosen,
    Checked { check, mut analyses, mut report, program, .. }: Checked,
    path: &Path,
    page: &mut Page,
) -> Report {
    let outside = chosen.outside.as_ref();
    // A page analyses the program again, with no limit.
    for tally in report.tallies().iter().filter(|it| it.over_work_limit > 0) {
        analyses.retain(|it| it.to_string() != tally.analysis);
    }
    for finding in &mut report.findings {
        match analyses
            .iter()
            .find(|it| args.shrink && it.to_string() == finding.analysis)
            .zip(program.as_ref())
        {
            Some((analysis, program)) => {
                *finding = campaign::shrink(&check, analysis, program, finding.clone());
                let _ = finding.save(&args.out, &check, outside).map_err(complain);
            }
            None => {
                finding.replay = Some(command(
                    finding,
                    path,
                    args.claims_file(),
                    outside,
                    &check.reaching(finding),
                ))
            }
        }
    }
    let _writing =
        crate::support::progress::begin(|| format!("writing the page of {}", path.display()));
    match &program {
        _ if args.paging.html.is_none() => {}
        Some(program) => page.checked(&analyses, &check, program, &report),
        None => page.found(&analyses, &check, &report),
    }
    report
}

/// The name of a file without its folder and extension, numbered if another has had that.
fn unused_name(path: &Path, used: &mut Vec<String>) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut names =
        [stem.to_string()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
    used.extend(names.find(|it| !used.contains(it)));
    used[used.len() - 1].clone()
}

fn write_suite(folder: &Path, Checked { report, source, .. }: &Checked) -> Result<(), Diagnostic> {
    let suite = TestSuite::of(report, source.name(), &super::bytes_of(source));
    suite.left_out.iter().for_each(|it| complain(format_args!("warning: {}: {it}", source.name())));
    // A case from before would be taken for one of this suite.
    let old = (suite.files.len().max(1)..)
        .map(|number| folder.join(format!("testcase-{number}.xml")))
        .next();
    if let Some(old) = old.filter(|it| it.exists()) {
        complain(format_args!("warning: {} is left from an earlier suite", old.display()));
    }
    suite
        .files
        .iter()
        .try_for_each(|(name, text)| files::write(&folder.join(name), text.as_bytes()))
}

/// The check that makes only the run which the arguments ask for, if they do.
fn one_run(args: &CheckArgs, check: &Check) -> Result<Check, Error> {
    if args.input.is_none() && args.initial.is_none() && args.entry.is_none() {
        return Ok(check.clone());
    }
    let [Numbers(input), Numbers(initial)] =
        [&args.input, &args.initial].map(|it| it.clone().unwrap_or_default());
    let outside =
        |n: &&_| check.exploration.range.as_ref().is_some_and(|range| !range.contains(*n));
    match input.iter().chain(&initial).find(outside) {
        Some(n) => Err(Error::Message(format!("{n} is outside --input-range"))),
        None => Ok(check.replaying(&Witness { entry: args.entry.clone(), input, initial })),
    }
}

fn read_claims(program: &Program, path: &Path) -> Result<Analysis, Error> {
    let claims = claims::read(program, &files::read_text(path)?);
    let claims = claims.map_err(|why| Error::Message(format!("{}: {why}", path.display())))?;
    Ok(Analysis::of_claims(claims))
}

fn read_witness(path: &Path) -> Result<CorrectnessWitness, Error> {
    let witness = files::read_text(path)?.parse::<CorrectnessWitness>();
    witness.map_err(|why| Error::Message(format!("{}: {}", path.display(), why.message())))
}
