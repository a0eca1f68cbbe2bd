//! What each kind of result puts on the page.

use maud::html;

use super::case::Setting;
use super::{Page, fields, grid};
use crate::gaps::{Precision, Survey};
use crate::laws::{LawReport, Status};
use crate::words::count;
use crate::{Language, Program, Report, Source};

impl Page {
    /// The findings on one program, and the program with the other answers.
    pub fn checked(&mut self, setting: Setting<'_>, program: &Program, report: &Report) {
        self.findings(setting, Some(program), report);
        let has_failed = |name: &str| report.findings.iter().any(|it| it.analysis == name);
        let others = report.analyses.iter().filter(|it| !has_failed(&it.analysis));
        let others: Vec<_> = others.map(|it| it.analysis.as_str()).collect();
        if !others.is_empty() {
            self.programs.add(program.source.name().to_owned(), || {
                html! { p { (report.summary()) } (setting.answers(program, &others)) }
            });
        }
    }

    /// `program` is the one that was checked, if there was only one. A finding may be on a shrunk one.
    pub fn findings(&mut self, setting: Setting<'_>, program: Option<&Program>, report: &Report) {
        for finding in &report.findings {
            let file = program.map(|it| format!(" on {}", it.source.name())).unwrap_or_default();
            self.findings.add(format!("✗ {}: {}{file}", finding.kind, finding.analysis), || {
                match program.filter(|it| it.source.text() == finding.source) {
                    Some(program) => setting.finding(Some(program), finding),
                    None => {
                        setting.finding(parse(&finding.source, finding.language).as_ref(), finding)
                    }
                }
            });
        }
    }

    pub fn tallies(&mut self, report: &Report) {
        let heading = ["analysis", "checks", "programs proved", "result"].map(String::from).into();
        let rows = report.analyses.iter().map(|it| {
            let result = match &it.declined {
                _ if report.findings.iter().any(|found| found.analysis == it.analysis) => {
                    "FAILED".into()
                }
                Some(why) => format!("claims nothing: {why}"),
                None if it.checks == 0 => "nothing to check".into(),
                None => "no violation".into(),
            };
            vec![it.analysis.clone(), it.checks.to_string(), it.proved.to_string(), result]
        });
        let rows: Vec<_> = [heading].into_iter().chain(rows).collect();
        self.tables.push(html! { details { summary { "Checks by analysis" } (grid(&rows)) } });
    }

    pub fn refused(&mut self, files: usize) {
        self.tables.push(html! { @if files > 0 {
            p.note.fail { "✗ " (count(files, "file")) " refused, and not checked." }
        } });
    }

    pub fn precision(&mut self, setting: Setting<'_>, program: &Program, precision: &Precision) {
        self.findings(setting, Some(program), &precision.check);
        self.has_gaps = precision.origins().next().is_some();
        if precision.check.findings.is_empty() {
            self.programs.add(program.source.name().to_owned(), || {
                setting.gaps(program, &precision.analysis, &precision.facts)
            });
        }
    }

    pub fn survey(&mut self, setting: Setting<'_>, survey: &Survey) {
        self.findings(setting, None, &survey.check);
        self.tables.push(grid(&survey.grid()));
        for example in &survey.counterexamples {
            self.gaps.add(format!("▲ {}: {}", example.analysis, example.fact.reason()), || {
                let facts = std::slice::from_ref(&example.fact);
                match parse(&example.source, example.language) {
                    Some(program) => setting.gaps(&program, &example.analysis, facts),
                    None => html! { pre { (example) } },
                }
            });
        }
    }

    pub fn laws(&mut self, setting: Setting<'_>, report: &LawReport) {
        let is_unmet = |status| matches!(status, Status::Refuted | Status::Untested);
        let (required, optional): (Vec<_>, Vec<_>) =
            report.laws.iter().filter(|it| is_unmet(it.status)).partition(|it| it.required);
        self.tables.push(html! {
            details open[required.is_empty()] { summary { "Every law" } (grid(&report.grid())) }
            @if !optional.is_empty() { details {
                summary { "Unmet, but not required (" (optional.len()) ")" }
                ul { @for law in optional { li { code { (law) } } } }
            } }
        });
        for law in required {
            let sign = if law.is_failure() { '✗' } else { '?' };
            let title = format!("{sign} {}: {}: {}", law.status, law.domain, law.title());
            self.laws.add(title, || {
                let program = law.program.as_ref().and_then(|it| parse(it, Language::Tip));
                let found = program.as_ref().zip(setting.analysis(&law.domain)).and_then(
                    |(it, analysis)| {
                        setting.check.run(it, std::slice::from_ref(analysis)).findings.pop()
                    },
                );
                html! {
                    (fields([
                        ("counterexample", law.counterexample.clone()),
                        ("cases", Some(law.cases.to_string())),
                    ]))
                    @if let Some(finding) = found {
                        h3 { "A program that shows it" }
                        (setting.finding(program.as_ref(), &finding))
                    } @else if let Some(text) = &law.program { pre { (text) } }
                }
            });
        }
    }
}

fn parse(text: &str, language: Language) -> Option<Program> {
    Program::parse(Source::new("program", text).with_language(language)).ok()
}
