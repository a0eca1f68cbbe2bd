//! `absound laws`.

use std::io::Write;

use rayon::prelude::*;

use super::args::LawsArgs;
use super::{Error, Outcome, Output, write_json};
use crate::laws::{Effort, LawReport};
use crate::{registry, words};

pub fn laws(args: &LawsArgs, out: &mut Output) -> Outcome {
    let entries: Vec<_> = match args.domains.is_empty() {
        true => registry::ANALYSES.iter().filter(|entry| entry.has_laws()).collect(),
        false => {
            let named = words::distinct(&args.domains).into_iter().map(|name| registry::find(name));
            named.collect::<Result<_, _>>().map_err(|error| Error::Message(error.to_string()))?
        }
    };
    if let Some(entry) = entries.iter().find(|entry| !entry.has_laws()) {
        return Err(Error::Message(format!(
            "`{}` has no domain whose laws could be checked",
            entry.name
        )));
    }
    let effort = Effort { seed: args.seed, samples: args.samples };
    let laws = entries.par_iter().flat_map_iter(|entry| entry.laws(effort)).collect();
    let report = LawReport { laws, seed: args.seed };
    match args.formatting.is_json() {
        true => write_json(out, &report)?,
        false => writeln!(out, "{report}")?,
    }
    Ok(report.verdict().into())
}
