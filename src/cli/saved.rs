//! Findings as files, and `absound replay`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::args::ReplayArgs;
use super::{Error, Exit, Outcome, Output, check, complain, files, write_json};
use crate::check::agreement;
use crate::external::Outside;
use crate::{Analysis, Check, Dialect, Finding, Int, Program, Report, Source, Verdict};

const FORMAT: u64 = 1;

/// A finding, with the settings that it takes to see it again. Its `replay` is for people, and is never run.
#[derive(Serialize, Deserialize)]
struct Saved {
    format: u64,
    #[serde(flatten)]
    finding: Finding,
    /// Whether it is about an outside analyzer.
    outside: bool,
    aarhus: bool,
    input_range: Option<[Int; 2]>,
    max_steps: Option<u64>,
    max_bits: u64,
}

/// Where a finding's program goes. The name is made from what failed and how, so a folder keeps one
/// program for each distinct fault.
pub fn program_path(finding: &Finding, folder: &Path) -> PathBuf {
    let stem: String = finding
        .analysis
        .chars()
        .take(80)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
        .collect();
    let hash = crc32fast::hash(
        format!("{} {} {}", finding.analysis, finding.kind, finding.gist()).as_bytes(),
    );
    folder.join(format!("{}-{hash:08x}.{}", stem.trim_start_matches('-'), finding.language.name()))
}

/// Writes the finding and its program side by side, and gives the path of the first.
pub fn save(
    finding: &Finding,
    folder: &Path,
    check: &Check,
    dialect: Dialect,
    outside: bool,
) -> Result<PathBuf, Error> {
    let (exploration, program) = (&check.exploration, program_path(finding, folder));
    let saved = Saved {
        format: FORMAT,
        finding: finding.clone(),
        outside,
        aarhus: dialect == Dialect::Aarhus,
        input_range: exploration.range.clone().map(|range| range.into_inner().into()),
        max_steps: exploration.limits.steps,
        max_bits: exploration.limits.bits,
    };
    files::write_json(&program.with_extension("json"), &saved)?;
    files::write(&program, finding.source.as_bytes()).map(|()| program.with_extension("json"))
}

/// Saves a shard's findings in another folder, with the settings that the shard saved.
pub fn copy(from: &Path, to: &Path, findings: &mut [Finding]) -> Result<(), Error> {
    for finding in findings {
        let [old, new] = [from, to].map(|folder| program_path(finding, folder));
        // Where shards share a folder, the file may hold a later one's program for the same fault.
        finding.replay = finding.replay.as_ref().and_then(|it| check::replay_at(it, &new));
        files::write(&new, finding.source.as_bytes())?;
        match files::read_json::<Saved>(&old.with_extension("json"), FORMAT) {
            Ok(saved) => files::write_json(
                &new.with_extension("json"),
                &Saved { finding: finding.clone(), ..saved },
            )?,
            Err(error) => complain(format_args!(
                "{error}\nOnly the program of that finding is saved, as {}",
                new.display()
            )),
        }
    }
    Ok(())
}

pub fn replay(args: &ReplayArgs, out: &mut Output) -> Outcome {
    let is_finding = |path: &Path| {
        path.extension().is_some_and(|it| it == "json") && !super::shards::is_result(path)
    };
    let (outside, mut total, mut refused) = (args.outside.start()?, Report::default(), false);
    for path in args.paths.iter().flat_map(|path| files::below(path, "saved finding", is_finding)) {
        match path.and_then(|path| Ok((replay_file(&path, outside.as_ref())?, path))) {
            Ok((report, path)) => {
                if !args.formatting.is_json() {
                    report.findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
                    let outcome = match report.verdict() {
                        Verdict::Fail => "still fails".into(),
                        Verdict::Pass => "no longer fails".into(),
                        Verdict::Inconclusive => report.summary(),
                    };
                    writeln!(out, "{}: {outcome}", path.display())?;
                }
                total.add(report);
            }
            Err(error) => {
                complain(error);
                refused = true;
            }
        }
    }
    if args.formatting.is_json() {
        write_json(out, &total)?;
    }
    Ok(if refused && total.verdict() != Verdict::Fail {
        Exit::BadInput
    } else {
        total.verdict().into()
    })
}

fn replay_file(path: &Path, outside: Option<&Arc<Outside>>) -> Result<Report, Error> {
    let refuse = |why: String| Error::Message(format!("{}: {why}", path.display()));
    let Saved { finding, input_range, max_steps, max_bits, aarhus, outside: is_outside, .. } =
        files::read_json(path, FORMAT)?;
    let source =
        Source::new(path.display().to_string(), &finding.source).with_language(finding.language);
    let program =
        Program::parse(source.with_dialect(if aarhus { Dialect::Aarhus } else { Dialect::Tipc }))?;
    let mut check = Check::new().max_bits(max_bits).max_steps(max_steps.unwrap_or(100_000));
    check.exploration.range =
        input_range.map(|[low, high]| low..=high).filter(|range| !range.is_empty());
    if let Some(witness) = &finding.witness {
        if !witness.entry_in(&program).is_some_and(|entry| program.entries().contains(&entry)) {
            return Err(refuse("no run starts in the function that it names".into()));
        }
        check = check.replaying(witness);
    }
    let analysis: Analysis = match (is_outside, outside) {
        (true, None) => Err(refuse(format!(
            "`{}` is an outside analyzer; give its command with --analyzer",
            finding.analysis
        )))?,
        (true, Some(outside)) => {
            check = outside.check(check).map_err(refuse)?;
            outside.analysis()
        }
        (false, _) if finding.analysis == agreement::NAME => {
            let mut report = check.run(&program, &Analysis::all()[..1]);
            report.findings.extend(agreement::disagreement(&program, &check.exploration));
            return Ok(report);
        }
        (false, _) => {
            finding.analysis.parse().map_err(|error: crate::SpecError| refuse(error.to_string()))?
        }
    };
    Ok(check.run(&program, &[analysis]))
}
