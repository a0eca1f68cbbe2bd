//! `absound replay` and `absound merge`.

use std::io::Write;
use std::path::Path;

use super::args::{MergeArgs, ReplayArgs};
use super::{Exit, Outcome, Output, complain, progress, write_json};
use crate::check::{Report, Verdict};
use crate::external::Outside;
use crate::store::{files, saved, shards};
use crate::support::text;

/// No word in a file is ever run, so the tool's flags have to be given again.
fn warn_of_other_flags(path: &Path, outside: &Outside) {
    let Ok(finding) = saved::read(path) else { return };
    let command = finding.replay.and_then(|it| shlex::split(&it)).unwrap_or_default();
    let drawn = finding.options.iter().flat_map(|it| it.split(' ')).count();
    let first = command.iter().position(|it| it == "--").map(|at| at + 1 + drawn);
    let flags = first.and_then(|it| command.get(it..)).unwrap_or_default();
    if !flags.is_empty() && flags != outside.arguments().1 {
        let flags = text::brief(&flags.join(" "), 200);
        complain(format_args!(
            "warning: {} was found with `-- {flags}`, and is replayed without that",
            path.display()
        ));
    }
}

pub fn replay(args: &ReplayArgs, out: &mut Output) -> Outcome {
    let (outside, mut total, mut refused) = (args.outside.start()?, Report::default(), false);
    let paths =
        args.paths.iter().flat_map(|it| files::below(it, "saved finding", saved::is_finding));
    let paths = Vec::from_iter(paths);
    let count = paths.len();
    for (done, path) in paths.into_iter().enumerate() {
        progress::count_of(done, count, "findings");
        match path.and_then(|path| Ok((saved::replay(&path, outside.as_ref())?, path))) {
            Ok((report, path)) => {
                outside.iter().for_each(|outside| warn_of_other_flags(&path, outside));
                if !args.formatting.is_json() {
                    report.findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
                    let outcome = match report.verdict() {
                        Verdict::Fail => "still fails".into(),
                        Verdict::Pass => "no longer fails".into(),
                        Verdict::Inconclusive => report.summary().to_string(),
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
    Ok(Exit::of(total.verdict(), refused))
}

pub fn merge(args: &MergeArgs, out: &mut Output) -> Outcome {
    let total = shards::merge(&args.folders, &args.out, &complain)?;
    args.formatting.write(out, &total)?;
    Ok(total.verdict().into())
}
