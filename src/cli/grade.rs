//! `absound grade`.

use std::io::Write;
use std::path::Path;

use serde_json::{Value, json};

use super::args::GradeArgs;
use super::flags::TableFormat;
use super::{Error, Exit, Outcome, Output, complain, write_json};
use crate::analysis::AnalysisInput;
use crate::check::Check;
use crate::grade::{Graded, Grader, Mark, Status};
use crate::report::FORMAT;
use crate::store::files;
use crate::support::text;

const STATUSES: [Status; 5] =
    [Status::Right, Status::Imprecise, Status::Unsound, Status::Different, Status::Missing];

fn name(status: Status) -> String {
    format!("{status:?}").to_lowercase()
}

/// The fields of a result, after one of its own.
fn document(key: &str, value: Value, graded: &Graded) -> Value {
    let mut document = json!({key: value, "cells": graded.cells});
    if !graded.ignored.is_empty() {
        document["ignored"] = json!(graded.ignored);
    }
    document
}

fn is_right(graded: &Graded) -> bool {
    graded.cells.iter().all(|it| it.status == Status::Right)
}

pub fn grade(args: &GradeArgs, out: &mut Output) -> Outcome {
    let (program, analysis) = (args.reading.imperative(&args.file)?, &args.analysis);
    super::require_language(analysis, &program)?;
    let check = args.exploring.adjust(Check::new());
    let answer = analysis.analyze(&AnalysisInput::new(&program, check.exploration.range.as_ref()));
    let answer = answer.map_err(|_| {
        Error::Message(format!(
            "`{analysis}` has no answer for this program; `absound analyze` says why"
        ))
    })?;
    let grader = Grader::new(&program, analysis, &answer, check).map_err(Error::Message)?;
    let grade = |path: &Path| {
        files::read_text(path).map_err(|it| it.message().to_owned()).and_then(|text| {
            program
                .with_room(|| grader.grade(&text))
                .map_err(|why| format!("{}: {why}", path.display()))
                .inspect(|graded| {
                    for what in &graded.ignored {
                        complain(format_args!("warning: {}: not marked: {what}", path.display()));
                    }
                })
        })
    };
    if let [path] = &args.answer[..]
        && !path.is_dir()
    {
        let graded = grade(path).map_err(Error::Message)?;
        show(args.format, &graded, out)?;
        return Ok(if is_right(&graded) { Exit::Fine } else { Exit::Found });
    }
    let is_visible =
        |path: &Path| path.file_name().is_some_and(|it| !it.to_string_lossy().starts_with('.'));
    let paths = args
        .answer
        .iter()
        .flat_map(|it| files::below(it, "answer", is_visible))
        .collect::<Result<Vec<_>, _>>()?;
    let graded = Vec::from_iter(paths.iter().map(|path| (path.display().to_string(), grade(path))));
    if args.format == TableFormat::Json {
        let files = graded.iter().map(|(file, marks)| match marks {
            Ok(graded) => document("file", json!(file), graded),
            Err(why) => json!({"file": file, "error": why}),
        });
        write_json(out, &json!({"format": FORMAT, "files": Vec::from_iter(files)}))?;
    } else {
        let heading = ["file".into()]
            .into_iter()
            .chain(STATUSES.map(name))
            .chain(["carried over".into(), "note".into()]);
        let rows = graded.iter().map(|(file, marks)| {
            let count = |test: &dyn Fn(&Mark) -> bool| {
                marks.as_ref().map_or(String::new(), |it| {
                    it.cells.iter().filter(|it| test(it)).count().to_string()
                })
            };
            let counts = STATUSES.map(|status| count(&|it| it.status == status));
            [file.clone()]
                .into_iter()
                .chain(counts)
                .chain([
                    count(&|it| it.carried_over),
                    marks.as_ref().map_or_else(String::clone, |it| {
                        text::join(
                            it.ignored.iter().map(|what| format!("not marked: {what}")),
                            "; ",
                        )
                    }),
                ])
                .collect()
        });
        write!(
            out,
            "{}",
            args.format.render(&Vec::from_iter([heading.collect()].into_iter().chain(rows)))
        )?;
    }
    graded
        .iter()
        .filter_map(|(_, marks)| marks.as_ref().err())
        .for_each(|why| complain(format_args!("error: {why}")));
    Ok(match graded.iter().filter_map(|(_, marks)| marks.as_ref().ok()).all(is_right) {
        false => Exit::Found,
        true if graded.iter().any(|(_, marks)| marks.is_err()) => Exit::BadInput,
        true => Exit::Fine,
    })
}

fn show(format: TableFormat, graded: &Graded, out: &mut Output) -> Result<(), Error> {
    if format == TableFormat::Json {
        return Ok(write_json(out, &document("format", json!(FORMAT), graded))?);
    }
    let marks = &graded.cells;
    let shown = Vec::from_iter(
        marks.iter().filter(|it| format != TableFormat::Text || it.status != Status::Right),
    );
    let rows = shown.iter().map(|it| {
        let run = it.finding.iter().map(|finding| {
            let run = finding
                .run()
                .into_iter()
                .filter_map(|(label, text)| Some(format!("{label} {}", text?)));
            format!(
                "with {}: {}",
                text::join(run, " and "),
                finding.observed.as_deref().unwrap_or(&finding.reason)
            )
        });
        let why = it
            .carried_over
            .then(|| "carried over".into())
            .into_iter()
            .chain(it.note.clone())
            .chain(run);
        let cell = text::join([it.side.clone()].into_iter().chain(it.subject.clone()), " ");
        vec![
            it.at.clone(),
            cell,
            name(it.status),
            text::brief(&it.given, 200),
            text::brief(&it.expected, 200),
            text::join(why, "; "),
        ]
    });
    let heading = ["point", "cell", "mark", "given", "expected", "why"].map(String::from).to_vec();
    if !shown.is_empty() {
        write!(out, "{}", format.render(&Vec::from_iter([heading].into_iter().chain(rows))))?;
    }
    if format == TableFormat::Text {
        writeln!(
            out,
            "{} of {} right",
            marks.len() - shown.len(),
            text::count(marks.len(), "cell")
        )?;
    }
    Ok(())
}
