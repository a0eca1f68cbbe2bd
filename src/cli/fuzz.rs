//! `absound fuzz`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::args::FuzzArgs;
use super::chosen::Chosen;
use super::progress::{self, Count};
use super::{Error, Exit, Outcome, Output, complain};
use crate::campaign::Campaign;
use crate::check::{Report, Verdict};
use crate::ir::Program;
use crate::store::shards::{self, Shard};
use crate::syntax::Language;
use crate::{html, store};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn fuzz(args: &FuzzArgs, out: &mut Output) -> Outcome {
    let programs =
        args.programs.or(args.time.is_none().then_some(if args.gaps { 500 } else { 10_000 }));
    let stretch = args.shard.unwrap_or(Shard::WHOLE).of(programs.unwrap_or(u64::MAX));
    let (mut chosen, first) = (args.analyses.start()?, stretch.start.max(args.start));
    require_fitting_flags(args)?;
    let generator = args.generating.generator().ilp32(args.reading.data_model.is_ilp32());
    let mut campaign = Campaign::new()
        .seed(args.exploring.seed)
        .programs(stretch.end)
        .starting_at(first)
        .generator(generator.clone())
        .vary_options(args.vary_options)
        .cross_check(args.cross_check);
    campaign.check = args.proving.adjust(args.exploring.adjust(campaign.check))?;
    campaign.takes_census = args.verbose;
    campaign.allows_long_runs = !args.exploring.limits_steps();
    campaign = args.time.into_iter().fold(campaign, Campaign::time_budget);
    campaign = args.generating.plant.into_iter().fold(campaign, Campaign::plant);
    if !args.from.is_empty() {
        let corpus = corpus(args)?;
        chosen.analyses = chosen.fitting(&Vec::from_iter(corpus.iter().map(Program::language)))?;
        campaign = campaign.from_programs(corpus);
    }
    let known = args.known.as_deref().map(store::findings).transpose()?;
    if args.keep_going || known.is_some() {
        campaign = campaign.keep_going(&known.unwrap_or_default());
    }
    let campaign = chosen.outside.iter().try_fold(campaign, |it, outside| outside.campaign(it))?;
    if let Some(language) = args.generating.language() {
        chosen.analyses = chosen.fitting(&[language])?;
    }
    if args.cross_check && campaign.languages(&chosen.analyses) == [Language::Lambda] {
        return Err(Error::Message(
            "--cross-check needs TIP, WHILE or C: λ-terms have only one interpreter".into(),
        ));
    }

    let threads = args.threads.start(None)?;

    // The first Ctrl-C asks for a summary, and the second does not wait for it.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    let is_late = campaign.timer();
    let stop = || INTERRUPTED.load(Ordering::Relaxed) || is_late();
    let mut keeper = Keeper {
        args,
        chosen: &chosen,
        campaign: &campaign,
        programs: programs.map(|_| stretch.end.saturating_sub(first)),
        started: Instant::now(),
        saved: HashMap::new(),
        older: args.out.read_dir().into_iter().flatten().flatten().map(|it| it.path()).collect(),
    };

    if args.gaps {
        chosen.warn_if_unmeasured();
        let survey = threads
            .install(|| campaign.survey(&chosen.analyses, &stop, |report| keeper.keep(report)));
        args.formatting.write(out, &survey)?;
        args.paging.write(|| html::survey(&chosen.analyses, &campaign.check, &survey))?;
        return Ok(survey.check.verdict().into());
    }
    let mut report = match &args.bytes {
        Some(path) => {
            let bytes = std::fs::read(path).map_err(|it| {
                Error::Message(format!("{}: cannot read it: {it}", path.display()))
            })?;
            campaign.run_bytes(&bytes, &chosen.analyses)
        }
        None => threads.install(|| {
            campaign.run_watched(&chosen.analyses, &stop, |report| keeper.keep(report))
        }),
    };
    keeper.keep(&mut report);
    if args.verbose {
        complain(&report.census);
    }
    args.formatting.write(out, &report)?;
    args.paging.write(|| html::campaign(&chosen.analyses, &campaign.check, &report))?;
    match (INTERRUPTED.load(Ordering::Relaxed), args.shard) {
        (false, Some(shard)) => {
            // The settings are those that were asked for, before the shard and the analyzer narrowed them.
            let whole = campaign.programs(programs.unwrap_or(u64::MAX)).generator(generator);
            shards::save(shard, shards::settings(&whole, &chosen.analyses), &report, &args.out)?
        }
        (false, None) => {}
        (true, None) => complain(format_args!(
            "interrupted; to go on, run the same command with --start {}",
            first + report.programs
        )),
        (true, Some(_)) => {
            complain("interrupted; this shard has no result to merge, so run it again");
            return Ok(if report.verdict() == Verdict::Fail {
                Exit::Found
            } else {
                Exit::NoVerdict
            });
        }
    }
    Ok(report.verdict().into())
}

fn require_fitting_flags(args: &FuzzArgs) -> Result<(), Error> {
    args.generating.require_c_to_plant()?;
    let flag = args.analyses.outside_flag();
    let refusal = match () {
        () if args.from.is_empty() && args.reading.are_for_files() => {
            "-I, -D, -U, --assert-function, --assume and --dialect go with --from"
        }
        () if args.vary_options && flag != Some("--tool") => "--vary-options goes with --tool",
        () if args.generating.plant.is_some() && flag == Some("--verifier") => {
            "a verifier is asked about an assertion, so --plant is not for it"
        }
        () if args.bytes.is_some()
            && (args.generating.plant.is_some() || flag == Some("--verifier")) =>
        {
            "nothing is planted in the program of --bytes"
        }
        () => return Ok(()),
    };
    Err(Error::Message(refusal.into()))
}

/// The programs of `--from`. A project's folder has files that cannot be run, so those are only named.
fn corpus(args: &FuzzArgs) -> Result<Vec<Program>, Error> {
    let chosen = args.generating.language();
    let is_wanted = |path: &Path| {
        Language::of(path)
            .is_some_and(|it| it != Language::Lambda && chosen.is_none_or(|chosen| chosen == it))
    };
    let mut programs = Vec::new();
    for path in
        args.from.iter().flat_map(|it| store::files::below(it, "program to start from", is_wanted))
    {
        let path = path?;
        let language = args.generating.lang.or(Language::of(&path)).or(chosen).unwrap_or_default();
        if args.generating.plant.is_some() && language != Language::C {
            return Err(Error::Message(format!("{}: --plant is only for C", path.display())));
        }
        match args.reading.source(&path, language, None).and_then(Program::parse) {
            Ok(program) => programs.extend((!program.is_term()).then_some(program)),
            Err(error) if !path.exists() => return Err(error.into()),
            Err(error) => complain(format_args!(
                "warning: {} is left out: {}",
                path.display(),
                error.message()
            )),
        }
    }
    match programs.is_empty() {
        true => {
            Err(Error::Message("--from has no program in TIP, WHILE or C that can be run".into()))
        }
        false => Ok(programs),
    }
}

/// Saves each finding before anything is said of it.
struct Keeper<'a> {
    args: &'a FuzzArgs,
    chosen: &'a Chosen,
    campaign: &'a Campaign,
    /// How many there are to check, unless only the time is limited.
    programs: Option<u64>,
    started: Instant,
    /// By its index, the program of each finding when it was saved, and where. A group's is replaced by any smaller one.
    saved: HashMap<usize, (String, Option<PathBuf>)>,
    /// What was in the folder at the start, which stays.
    older: HashSet<PathBuf>,
}

impl Keeper<'_> {
    fn keep(&mut self, report: &mut Report) {
        let (pace, noun) = (
            report.programs as f64 / self.started.elapsed().as_secs_f64(),
            if self.args.keep_going || self.args.known.is_some() { "group" } else { "finding" },
        );
        let found = crate::support::text::count(report.findings.len(), noun);
        let text = format!("programs, {pace:.0} a second, {found}");
        progress::count(Count { done: report.programs, total: self.programs, text });

        for (index, finding) in report.findings.iter_mut().enumerate() {
            if self.saved.get(&index).is_some_and(|(source, _)| *source == finding.source) {
                continue;
            }
            let path =
                finding.save(&self.args.out, self.campaign.check(), self.chosen.outside.as_ref());
            let larger = self.saved.insert(index, (finding.source.clone(), path.clone().ok()));
            let larger = larger.and_then(|(_, path)| path).filter(|it| !self.older.contains(it));
            match (path, larger) {
                (Err(error), _) => complain(error),
                (Ok(path), Some(larger)) if remove(&larger, finding.language).is_ok() => complain(
                    format_args!("saved {} in place of {}", path.display(), larger.display()),
                ),
                (Ok(path), _) => complain(format_args!("saved {}", path.display())),
            }
        }
    }
}

/// Removes a saved finding, and what stands beside it.
fn remove(path: &Path, language: Language) -> std::io::Result<()> {
    std::fs::remove_file(path)?;
    for extension in [language.name(), "reproducer.c", "asked.c"] {
        let _ = std::fs::remove_file(path.with_extension(extension));
    }
    Ok(())
}
