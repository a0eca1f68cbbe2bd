//! `absound check`.

use std::io::Write;
use std::path::Path;

use super::args::CheckArgs;
use super::chosen::Chosen;
use super::flags::Numbers;
use super::{Error, Exit, Outcome, Output, complain, files, saved, write_json};
use crate::concrete::Limits;
use crate::{Analysis, Check, Dialect, Finding, Language, Program, Report, Verdict, Witness};
use crate::{campaign, claims, words};

pub fn check(args: &CheckArgs, out: &mut Output) -> Outcome {
    let paths: Vec<_> = args.paths.iter().flat_map(|path| files::programs(path)).collect();
    if args.claims.is_some() && paths.len() > 1 {
        return Err(Error::Message("--claims is about one program, but there are several".into()));
    }
    let chosen = args.analyses.start()?;
    let languages = Vec::from_iter(paths.iter().flatten().map(|path| args.reading.language(path)));
    if !languages.is_empty() {
        chosen.fitting(&languages)?;
    }
    let (mut total, mut refused, several) = (Report::default(), 0, paths.len() > 1);
    let mut page = args.paging.check();
    for path in paths {
        match path.and_then(|path| Ok((check_file(args, &chosen, &path, &mut page)?, path))) {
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
    }
    if args.formatting.is_json() {
        let mut document = serde_json::json!(total);
        document["refused"] = refused.into();
        write_json(out, &document)?;
    } else if several {
        let refusals =
            (refused > 0).then(|| format!("; {} refused", words::count(refused, "file")));
        writeln!(out, "\n{}{}", total.summary(), refusals.unwrap_or_default())?;
    }
    page.write(&total, refused)?;
    // A finding is the more important news, and a refusal must not pass for a pass.
    Ok(if refused > 0 && total.verdict() != Verdict::Fail {
        Exit::BadInput
    } else {
        total.verdict().into()
    })
}

fn check_file(
    args: &CheckArgs,
    chosen: &Chosen,
    path: &Path,
    page: &mut super::html::Checked<'_>,
) -> Result<Report, Error> {
    let program = args.reading.program(path)?;
    let mut check = chosen.check(args.exploring.adjust(Check::new()))?;
    if let Some(witness) = witness(args, &program, &check)? {
        check = check.replaying(&witness);
    }
    let analyses = match &args.claims {
        Some(claims) => vec![read_claims(&program, claims)?],
        None => chosen.for_one(program.language()),
    };
    let mut report = check.run(&program, &analyses);
    for finding in &mut report.findings {
        let dialect = program.source.dialect();
        let Some(analysis) =
            analyses.iter().find(|it| args.shrink && it.to_string() == finding.analysis)
        else {
            finding.replay =
                Some(replay(finding, path, dialect, args.claims.as_deref(), chosen, &check));
            continue;
        };
        *finding = campaign::shrink(&check, analysis, &program, finding.clone());
        let dialect =
            if finding.source == program.source.text() { dialect } else { Dialect::default() };
        let _ = saved::save(finding, &args.out, &check, dialect, chosen).map_err(complain);
    }
    page.add(&analyses, &check, &program, &report);
    Ok(report)
}

/// The one run that the arguments ask for, if they do.
fn witness(args: &CheckArgs, program: &Program, check: &Check) -> Result<Option<Witness>, Error> {
    if args.input.is_none() && args.initial.is_none() && args.entry.is_none() {
        return Ok(None);
    }
    // An analysis takes runs to start at its entries only, and within its range.
    let entry = super::run::entry(program, args.entry.as_deref())?;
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

/// The command that shows a finding again, given the file that holds its program.
pub fn replay(
    finding: &Finding,
    path: &Path,
    dialect: Dialect,
    claims: Option<&Path>,
    chosen: &Chosen,
    check: &Check,
) -> String {
    let mut words = vec![format!("absound check {}", quoted_path(path))];
    words.push(match claims {
        Some(claims) => format!("--claims {}", quoted_path(claims)),
        None => chosen.arguments(&finding.analysis).map(|word| quoted(&word)).join(" "),
    });
    if Language::of(path).unwrap_or_default() != finding.language {
        words.push(format!("--lang {}", finding.language.name()));
    }
    words.extend((dialect == Dialect::Aarhus).then(|| "--dialect aarhus".into()));
    let (range, limits) = (&check.exploration.range, check.exploration.limits);
    words.extend(
        range.iter().map(|range| format!("--input-range={}..{}", range.start(), range.end())),
    );
    let steps = limits.steps.filter(|_| limits.steps > Limits::CHECK.steps);
    words.extend(steps.map(|steps| format!("--max-steps {steps}")));
    words.extend((limits.bits > Limits::CHECK.bits).then(|| format!("--max-bits {}", limits.bits)));
    if let Some(Witness { entry, input, initial }) = &finding.witness {
        words.extend(entry.iter().map(|entry| format!("--entry {entry}")));
        words.push(format!("--input={}", words::join(input, ",")));
        words.extend(
            (!initial.is_empty()).then(|| format!("--initial={}", words::join(initial, ","))),
        );
    }
    words.join(" ")
}

/// A command from [`replay`], for a copy of its program.
pub fn replay_at(command: &str, path: &Path) -> Option<String> {
    let mut words: Vec<_> = shlex::split(command)?.iter().map(|word| quoted(word)).collect();
    *words.get_mut(2)? = quoted_path(path);
    Some(words.join(" "))
}

fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "/._-:=,".contains(c));
    if is_plain { word.into() } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
}

fn quoted_path(path: &Path) -> String {
    let text = path.to_string_lossy();
    quoted(&if text.starts_with('-') { format!("./{text}") } else { text.into_owned() })
}
