//! `absound grade`.

use std::io::Write;
use std::path::Path;

use super::args::GradeArgs;
use super::{Exit, Outcome, Output, complain, progress};
use crate::check::Check;
use crate::grade::{self, Graded, Grader};
use crate::render::Format;
use crate::store::files;
use crate::support::progress::begin;
use crate::syntax::Diagnostic;

pub fn grade(args: &GradeArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    let mut grader = Grader::new(&program, &args.analysis, args.exploring.adjust(Check::new()))?;
    grader.keeps_source = Format::from(args.format) == Format::Json;
    if let [path] = &args.answer[..]
        && !path.is_dir()
    {
        let graded = grade_file(&grader, path)?;
        let format: Format = args.format.into();
        write!(out, "{}", graded.show(format))?;
        // A table has no room to say it.
        graded
            .rules
            .iter()
            .filter(|_| format.is_for_tables())
            .for_each(|it| complain(format_args!("marked by {it}")));
        return Ok(if graded.is_right() { Exit::Fine } else { Exit::Found });
    }
    let is_visible =
        |path: &Path| path.file_name().is_some_and(|it| !it.to_string_lossy().starts_with('.'));
    let paths = args.answer.iter().flat_map(|it| files::below(it, "answer", is_visible));
    let paths = paths.collect::<Result<Vec<_>, _>>()?;
    let tables = Vec::from_iter(paths.iter().enumerate().map(|(done, path)| {
        progress::count_of(done, paths.len(), "files");
        (path.display().to_string(), grade_file(&grader, path))
    }));
    write!(out, "{}", grade::totals(&tables, args.format.into()))?;
    tables.iter().filter_map(|(_, graded)| graded.as_ref().err()).for_each(complain);
    Ok(match tables.iter().flat_map(|(_, graded)| graded).all(Graded::is_right) {
        false => Exit::Found,
        true if tables.iter().any(|(_, graded)| graded.is_err()) => Exit::BadInput,
        true => Exit::Fine,
    })
}

fn grade_file(grader: &Grader<'_>, path: &Path) -> Result<Graded, Diagnostic> {
    let _marking = begin(|| format!("marking {}", path.display()));
    let graded = grader.grade_file(path)?;
    for what in &graded.ignored {
        complain(format_args!("warning: {}: not marked: {what}", path.display()));
    }
    Ok(graded)
}
