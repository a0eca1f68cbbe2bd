//! `--html`: the result of a command as a page, besides its usual output.

use std::path::PathBuf;

use clap::Args;

use super::{Error, files};
use crate::gaps::{Precision, Survey};
use crate::laws::LawReport;
use crate::registry::Entry;
use crate::report::html::{Page, Setting};
use crate::{Analysis, Check, Language, Program, Report, Verdict};

#[derive(Args)]
pub struct Paging {
    /// Also write the result to this file, as one self-contained page
    #[arg(long, value_name = "FILE", value_parser = destination)]
    html: Option<PathBuf>,
}

/// `check --html a.tip b.tip` must not write over a program.
fn destination(text: &str) -> Result<PathBuf, &'static str> {
    match Language::of(text.as_ref()) {
        Some(_) => Err("this names a program; give the file for the page, such as report.html"),
        None => Ok(text.into()),
    }
}

/// The page of `check`, which is filled one file at a time. It does nothing unless one was asked for.
pub struct Checked<'a>(Option<(&'a PathBuf, Page)>);

impl Checked<'_> {
    pub fn add(
        &mut self,
        analyses: &[Analysis],
        check: &Check,
        program: &Program,
        report: &Report,
    ) {
        if let Some((_, page)) = &mut self.0 {
            page.checked(Setting { analyses, check }, program, report);
        }
    }

    pub fn write(self, total: &Report, refused: usize) -> Result<(), Error> {
        let Some((path, mut page)) = self.0 else { return Ok(()) };
        page.refused(refused);
        page.tallies(total);
        // A refusal must not pass for a pass.
        let verdict = match total.verdict() {
            Verdict::Pass if refused > 0 => Verdict::Inconclusive,
            verdict => verdict,
        };
        files::write(path, page.finish(verdict, &total.summary()).as_bytes())
    }
}

impl Paging {
    pub fn check(&self) -> Checked<'_> {
        Checked(self.html.as_ref().map(|path| (path, Page::new("check"))))
    }

    pub fn fuzz(&self, analyses: &[Analysis], check: &Check, report: &Report) -> Result<(), Error> {
        self.write("fuzz", |page| {
            page.findings(Setting { analyses, check }, None, report);
            page.tallies(report);
            (report.verdict(), report.summary())
        })
    }

    pub fn survey(
        &self,
        analyses: &[Analysis],
        check: &Check,
        survey: &Survey,
    ) -> Result<(), Error> {
        self.write("fuzz --gaps", |page| {
            page.survey(Setting { analyses, check }, survey);
            (survey.check.verdict(), survey.check.summary())
        })
    }

    pub fn gaps(
        &self,
        analysis: &Analysis,
        check: &Check,
        program: &Program,
        precision: &Precision,
    ) -> Result<(), Error> {
        self.write("gaps", |page| {
            page.precision(
                Setting { analyses: std::slice::from_ref(analysis), check },
                program,
                precision,
            );
            (precision.verdict(), precision.summary())
        })
    }

    pub fn laws(&self, entries: &[&Entry], report: &LawReport) -> Result<(), Error> {
        self.write("laws", |page| {
            let analyses: Vec<_> = entries.iter().map(|entry| entry.analysis()).collect();
            page.laws(Setting { analyses: &analyses, check: &Check::new() }, report);
            (report.verdict(), report.summary())
        })
    }

    fn write(
        &self,
        command: &'static str,
        fill: impl FnOnce(&mut Page) -> (Verdict, String),
    ) -> Result<(), Error> {
        let Some(path) = &self.html else { return Ok(()) };
        let mut page = Page::new(command);
        let (verdict, summary) = fill(&mut page);
        files::write(path, page.finish(verdict, &summary).as_bytes())
    }
}
