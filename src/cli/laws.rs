//! `absound laws`.

use super::flags::GraphFormat;
use super::{Exit, write_json};
use rayon::prelude::*;
use std::io::Write;

use crate::report::table::Table;

use super::args::LawsArgs;
use super::{Error, Outcome, Output};
use crate::laws::{Effort, LawReport};
use crate::registry::spec;
use crate::registry::{self, Entry};
use crate::report::html;
use crate::support::text;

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
    let report = report(&entries, Effort { seed: args.seed, samples: args.samples });
    match args.format {
        GraphFormat::Json => write_json(out, &report)?,
        _ if args.verbose => writeln!(out, "{report}")?,
        _ => writeln!(out, "{}", report.overview())?,
    }
    let analyses = Vec::from_iter(entries.iter().map(|entry| entry.analysis()));
    args.paging.write(|| html::laws(&analyses, &report))?;
    Ok(report.verdict().into())
}

fn write_out(entry: &Entry, as_tables: bool, out: &mut Output) -> Result<(), Error> {
    let tables = (entry.tables)().ok_or_else(|| {
        Error::Message(format!("`{}` is no small finite domain, as `sign` is", entry.name))
    })?;
    if as_tables {
        return Ok(tables
            .operators
            .into_iter()
            .try_for_each(|grid| writeln!(out, "{}", Table::from_iter(grid)))?);
    }
    let edges = String::from_iter(
        tables.covers.iter().map(|[low, high]| format!("  {low:?} -> {high:?};\n")),
    );
    Ok(write!(
        out,
        "digraph {{\n  rankdir=BT;\n  node [shape=plain];\n  edge [dir=none];\n{edges}}}\n"
    )?)
}

pub fn report(entries: &[&Entry], effort: Effort) -> LawReport {
    LawReport {
        laws: entries.par_iter().flat_map_iter(|entry| entry.laws(effort)).collect(),
        seed: effort.seed,
    }
}
