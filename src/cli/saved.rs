//! Findings as files, and `absound replay`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::args::ReplayArgs;
use super::chosen::Chosen;
use super::{Error, Exit, Outcome, Output, check, complain, files, write_json};
use crate::check::agreement;
use crate::concrete::Limits;
use crate::external::Outside;
use crate::{Analysis, Check, Dialect, Finding, Int, Program, Report, Source, Verdict};

const FORMAT: u64 = 1;

/// A finding, with the settings that it takes to see it again. Its `replay` is for people, and is never run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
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

impl Saved {
    /// Without what may differ when the same thing is found again.
    fn essence(&self) -> Saved {
        let mut essence = self.clone();
        (essence.finding.replay, essence.finding.stderr) = (None, None);
        essence
    }

    /// Where its program goes. The name is made from all of the finding, in letters that any file system
    /// takes, and is never that of another finding in the folder.
    fn place_in(&self, folder: &Path) -> PathBuf {
        let (essence, finding) = (self.essence(), &self.finding);
        let stem = finding
            .analysis
            .chars()
            .take(80)
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' });
        let stem = String::from_iter(stem.skip_while(|&c| c == '-'));
        let stem = if stem.is_empty() { "finding" } else { &stem };
        let hash = crc32fast::hash(serde_json::json!(essence).to_string().as_bytes());
        let is_free = |program: &PathBuf| match program.with_extension("json") {
            path if path.exists() => files::read_json::<Saved>(&path, FORMAT)
                .is_ok_and(|other| other.essence() == essence),
            _ => {
                !program.exists()
                    || std::fs::read(program).is_ok_and(|text| text == finding.source.as_bytes())
            }
        };
        let name = |offset| {
            format!("{stem}-{:08x}.{}", hash.wrapping_add(offset), finding.language.name())
        };
        (0..)
            .map(|offset| folder.join(name(offset)))
            .find(is_free)
            .expect("a folder holds fewer files than that")
    }

    /// Writes the finding and its program side by side, and gives the path of the first.
    fn write(&self, program: &Path) -> Result<PathBuf, Error> {
        let path = program.with_extension("json");
        files::write_json(&path, self)?;
        files::write(program, self.finding.source.as_bytes()).map(|()| path)
    }
}

/// Gives the path of the saved finding, whose `replay` then names the saved program.
pub fn save(
    finding: &mut Finding,
    folder: &Path,
    check: &Check,
    dialect: Dialect,
    chosen: &Chosen,
) -> Result<PathBuf, Error> {
    let mut saved = Saved {
        format: FORMAT,
        finding: finding.clone(),
        outside: chosen.outside.is_some(),
        aarhus: dialect == Dialect::Aarhus,
        input_range: check.exploration.range.clone().map(|range| range.into_inner().into()),
        max_steps: check.exploration.limits.steps,
        max_bits: check.exploration.limits.bits,
    };
    let program = saved.place_in(folder);
    saved.finding.replay = Some(check::replay(finding, &program, dialect, None, chosen, check));
    saved.write(&program).inspect(|_| finding.replay = saved.finding.replay.clone())
}

/// Saves a shard's findings in another folder, with the settings that the shard saved.
pub fn copy(from: &Path, to: &Path, findings: &mut [Finding]) -> Result<(), Error> {
    for finding in findings {
        let command = finding.replay.take().unwrap_or_default();
        let name = shlex::split(&command)
            .and_then(|words| Some(Path::new(words.get(2)?).file_name()?.to_owned()));
        let old = from.join(name.unwrap_or("finding".into())).with_extension("json");
        let settings = files::read_json::<Saved>(&old, FORMAT).unwrap_or_else(|error| {
            complain(format_args!("{error}\nThat finding is saved again with the default limits"));
            let Limits { steps: max_steps, bits: max_bits, .. } = Limits::CHECK;
            let (finding, outside) =
                (finding.clone(), finding.analysis.parse::<Analysis>().is_err());
            Saved {
                format: FORMAT,
                finding,
                outside,
                aarhus: false,
                input_range: None,
                max_steps,
                max_bits,
            }
        });
        let mut saved = Saved { finding: finding.clone(), ..settings };
        let program = saved.place_in(to);
        finding.replay = check::replay_at(&command, &program);
        saved.finding.replay.clone_from(&finding.replay);
        saved.write(&program)?;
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
