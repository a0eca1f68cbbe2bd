//! `absound fuzz`.

use std::ops::ControlFlow;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use super::args::FuzzArgs;
use super::{Error, Outcome, Output, check, complain, files};
use crate::{Campaign, Dialect, Report};

const DEFAULT_PROGRAMS: u64 = 10_000;

pub fn fuzz(args: &FuzzArgs, out: &mut Output) -> Outcome {
    let programs = args.programs.or(args.time.is_none().then_some(if args.gaps {
        500
    } else {
        DEFAULT_PROGRAMS
    }));
    let chosen = args.analyses.start()?;
    let mut campaign = Campaign::new()
        .seed(args.exploring.seed)
        .programs(programs.unwrap_or(u64::MAX))
        .generator(chosen.generator(args.generating.generator()))
        .cross_check(args.cross_check);
    campaign.check = chosen.check(args.exploring.adjust(campaign.check))?;
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(args.jobs.map_or(0, usize::from)).build();
    let threads =
        threads.map_err(|error| Error::Message(format!("cannot start threads: {error}")))?;

    let (started, progress, mut saved) = (Instant::now(), progress_bar(programs), 0);
    let watch = |report: &mut Report| {
        progress.set_position(report.programs);
        for finding in &mut report.findings[saved..] {
            match files::save_program(finding, &args.out) {
                Ok(path) => {
                    let replay = check::replay(
                        finding,
                        &path,
                        Dialect::default(),
                        None,
                        &chosen,
                        &campaign.check,
                    );
                    finding.replay = Some(replay);
                }
                Err(error) => progress.suspend(|| complain(error)),
            }
        }
        saved = report.findings.len();
        match args.time {
            Some(time) if started.elapsed() >= time => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    };
    let analyses = chosen.analyses.clone();
    if args.gaps {
        chosen.warn_if_unmeasured();
        let survey = threads.install(|| campaign.survey(&analyses, watch));
        progress.finish_and_clear();
        args.formatting.write(out, &survey)?;
        args.paging.survey(&analyses, &campaign.check, &survey)?;
        return Ok(survey.check.verdict().into());
    }
    let report = threads.install(|| campaign.run_watched(&analyses, watch));
    progress.finish_and_clear();
    args.formatting.write(out, &report)?;
    args.paging.fuzz(&analyses, &campaign.check, &report)?;
    Ok(report.verdict().into())
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(programs: Option<u64>) -> ProgressBar {
    let (bar, template) = match programs {
        Some(programs) => {
            (ProgressBar::new(programs), "{bar:40} {human_pos}/{human_len} programs, {eta} left")
        }
        None => (ProgressBar::no_length(), "{human_pos} programs in {elapsed}"),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("the templates are well formed"))
}
