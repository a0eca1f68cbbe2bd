//! `absound mutants`.

use std::io::Write;
use std::time::Instant;

use serde_json::json;

use super::args::MutantsArgs;
use super::{Error, Exit, Outcome, Output, progress, write_json};
use crate::campaign::hunt::hunt;
use crate::registry::mutants::{MUTANTS, PREFIX};
use crate::registry::{Entry, spec};
use crate::render::pages::{HEADING, name, row};
use crate::report::FORMAT;
use crate::report::table::Table;
use crate::support::progress::begin;

pub fn mutants(args: &MutantsArgs, out: &mut Output) -> Outcome {
    let named = args
        .names
        .iter()
        .map(|name| spec::find(&format!("{PREFIX}{}", name.trim_start_matches(PREFIX))));
    let named: Vec<_> =
        named.collect::<Result<_, _>>().map_err(|error| Error::Message(error.to_string()))?;
    let chosen = if named.is_empty() { MUTANTS.iter().collect() } else { named };
    let timed = |(done, &mutant): (usize, &&'static Entry)| {
        progress::count_of(done, chosen.len(), "mutants");
        let _hunting = begin(|| format!("hunting {}", name(mutant)));
        let started = Instant::now();
        (mutant, hunt(mutant, args.seed), started.elapsed().as_secs_f64())
    };
    let results = Vec::from_iter(chosen.iter().enumerate().map(timed));
    let caught = results.iter().filter(|(_, catch, _)| catch.is_some()).count();
    if args.formatting.is_json() {
        let rows = results.iter().map(|(mutant, catch, seconds)| {
            let (by, cases) = catch.as_ref().map(|it| (&it.by, it.cases)).unzip();
            let statements = catch.as_ref().and_then(|it| it.statements);
            json!({"name": name(mutant), "caught": catch.is_some(), "by": by, "cases": cases, "seconds": seconds, "statements": statements})
        });
        write_json(
            out,
            &json!({"format": FORMAT, "seed": crate::int::Int::from(i128::from(args.seed)), "mutants": Vec::from_iter(rows)}),
        )?;
    } else {
        let mut table = Table::default();
        table.row(HEADING.into_iter().chain(["seconds"]));
        results.iter().for_each(|(mutant, catch, seconds)| {
            table.row(row(mutant, catch.as_ref()).into_iter().chain([format!("{seconds:.3}")]))
        });
        writeln!(out, "{table}\n{caught} of {} caught (seed {})", results.len(), args.seed)?;
    }
    Ok(if caught == results.len() { Exit::Fine } else { Exit::Found })
}
