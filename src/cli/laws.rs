//! `absound laws`.

use std::io::Write;

use super::args::LawsArgs;
use super::flags::GraphFormat;
use super::{Error, Exit, Outcome, Output, write_json};
use crate::laws::Effort;
use crate::registry::{self, Entry, spec};
use crate::support::text;
use crate::{html, render};

pub fn laws(args: &LawsArgs, out: &mut Output) -> Outcome {
    let entries: Vec<_> = match args.domains.is_empty() {
        true => registry::ANALYSES.iter().filter(|entry| entry.has_laws()).collect(),
        false => {
            let named = text::distinct(&args.domains).into_iter().map(|name| spec::find(name));
            named.collect::<Result<_, _>>().map_err(|error| Error::Message(error.to_string()))?
        }
    };
    if let Some(entry) = entries.iter().find(|entry| !entry.has_laws()) {
        return Err(Error::Message(format!(
            "`{}` has no domain whose laws could be checked",
            entry.name
        )));
    }
    if args.tables || args.format == GraphFormat::Dot {
        return entries
            .iter()
            .try_for_each(|entry| write_out(entry, args.tables, out))
            .map(|()| Exit::Fine);
    }
    let report = render::laws::report(&entries, Effort { seed: args.seed, samples: args.samples });
    match args.format {
        GraphFormat::Json => write_json(out, &report)?,
        _ if args.verbose => writeln!(out, "{report}")?,
        _ => writeln!(out, "{}", render::laws(&report))?,
    }
    let analyses = Vec::from_iter(entries.iter().map(|entry| entry.analysis()));
    args.paging.write(|| html::laws(&analyses, &report))?;
    Ok(report.verdict().into())
}

fn write_out(entry: &Entry, as_tables: bool, out: &mut Output) -> Result<(), Error> {
    let tables = entry.tables().ok_or_else(|| {
        Error::Message(format!("`{}` is no small finite domain, as `sign` is", entry.name))
    })?;
    let show = if as_tables { render::operator_tables } else { render::hasse_diagram };
    Ok(write!(out, "{}", show(&tables))?)
}
