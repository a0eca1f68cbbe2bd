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
use crate::syntax::{Diagnostic, Language};
use crate::{campaign, claims};

pub fn check(args: &CheckArgs, out: &mut Output) -> Outcome {
    let is_program = |path: &Path| Language::of(path).is_some();
    let paths =
        Vec::from_iter(args.paths.iter().flat_map(|it| files::below(it, "program", is_program)));
    if args.claims.is_some() && paths.len() > 1 {
        return Err(Error::Message("--claims is about one program, but there are several".into()));
    }
    let chosen = args.analyses.start()?;
    let languages = Vec::from_iter(paths.iter().flatten().map(|path| args.reading.language(path)));
    if !languages.is_empty() {
        chosen.fitting(&languages)?;
    }
    let check = chosen.check(args.proving.adjust(args.exploring.adjust(Check::new()))?)?;
    let (mut total, mut refused, several) = (Report::default(), 0, paths.len() > 1);
    let mut page = Page::new("check");
    let examine = |path: &Result<PathBuf, Diagnostic>| {
        let path = path.clone()?;
        let program = args.reading.parse(&path, args.entry.as_deref())?;
        Ok((check_file(args, &chosen, check.clone(), &program), program, path))
    };
    // An outside analyzer may not be written to run beside itself.
    let threads = args.threads.start(chosen.outside.as_ref().map(|_| 1))?;
    super::threads::stream(&threads, &paths, examine, |_, outcome: Result<_, Error>| {
        let finished = outcome.and_then(|(checked, program, path)| {
            program.warnings().into_iter().for_each(complain);
            Ok((finish(args, &chosen, checked?, &path, &program, &mut page), path))
        });
        match finished {
            Ok((report, path)) => {
                if !args.formatting.is_json() {
                    report.findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
                    writeln!(out, "{}: {}", path.display(), report.summary())?;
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
    Ok(Exit::of(total.verdict(), refused > 0))
}

struct Checked {
    check: Check,
    analyses: Vec<Analysis>,
    report: Report,
}

fn check_file(
    args: &CheckArgs,
    chosen: &Chosen,
    mut check: Check,
    program: &Program,
) -> Result<Checked, Error> {
    if let Some(witness) = witness(args, program, &check)? {
        check = check.replaying(&witness);
    }
    let analyses = match &args.claims {
        Some(claims) => vec![read_claims(program, claims)?],
        None if args.assertions => vec![Analysis::assertions()],
        None => chosen.for_one(program.language()),
    };
    Ok(Checked { report: check.run(program, &analyses), check, analyses })
}

/// All that writes, and so is done for one file after another.
fn finish(
    args: &CheckArgs,
    chosen: &Chosen,
    Checked { check, analyses, mut report }: Checked,
    path: &Path,
    program: &Program,
    page: &mut Page,
) -> Report {
    let (claims, outside) = (args.claims.as_deref(), chosen.outside.as_ref());
    for finding in &mut report.findings {
        match analyses.iter().find(|it| args.shrink && it.to_string() == finding.analysis) {
            Some(analysis) => {
                *finding = campaign::shrink(&check, analysis, program, finding.clone());
                let _ = finding.save(&args.out, &check, outside).map_err(complain);
            }
            None => {
                finding.replay =
                    Some(command(finding, path, claims, outside, &check.reaching(finding)))
            }
        }
    }
    if args.paging.html.is_some() {
        page.checked(&analyses, &check, program, &report);
    }
    report
}

/// The one run that the arguments ask for, if they do.
fn witness(args: &CheckArgs, program: &Program, check: &Check) -> Result<Option<Witness>, Error> {
    if args.input.is_none() && args.initial.is_none() && args.entry.is_none() {
        return Ok(None);
    }
    // An analysis takes runs to start at its entries only, and within its range.
    let entry = program.entry(args.entry.as_deref())?;
    if !program.entries().contains(&entry) {
        return Err(Error::Message("this program has a `main`, so its runs start there".into()));
    }
    let [Numbers(input), Numbers(initial)] =
        [&args.input, &args.initial].map(|it| it.clone().unwrap_or_default());
    let outside =
        |n: &&_| check.exploration.range.as_ref().is_some_and(|range| !range.contains(*n));
    match input.iter().chain(&initial).find(outside) {
        Some(n) => Err(Error::Message(format!("{n} is outside --input-range"))),
        None => Ok(Some(Witness { entry: args.entry.clone(), input, initial })),
    }
}

fn read_claims(program: &Program, path: &Path) -> Result<Analysis, Error> {
    let claims = claims::read(program, &files::read_text(path)?);
    let claims = claims.map_err(|why| Error::Message(format!("{}: {why}", path.display())))?;
    Ok(Analysis::of_claims(claims))
}
