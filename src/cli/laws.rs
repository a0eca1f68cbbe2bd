//! `absound laws`.

use rayon::prelude::*;

use super::args::LawsArgs;
use super::{Error, Outcome, Output};
use crate::laws::{Effort, LawReport};
use crate::registry::{self, Entry};
use crate::report::html;
use crate::{spec, words};

pub fn laws(args: &LawsArgs, out: &mut Output) -> Outcome {
    let entries: Vec<_> = match args.domains.is_empty() {
        true => registry::ANALYSES.iter().filter(|entry| entry.has_laws()).collect(),
        false => {
            let named = words::distinct(&args.domains).into_iter().map(|name| spec::find(name));
            named.collect::<Result<_, _>>().map_err(|error| Error::Message(error.to_string()))?
        }
    };
    if let Some(entry) = entries.iter().find(|entry| !entry.has_laws()) {
        return Err(Error::Message(format!(
            "`{}` has no domain whose laws could be checked",
            entry.name
        )));
    }
    let report = report(&entries, Effort { seed: args.seed, samples: args.samples });
    args.formatting.write(out, &report)?;
    let analyses = Vec::from_iter(entries.iter().map(|entry| entry.analysis()));
    args.paging.write(|| html::laws(&analyses, &report))?;
    Ok(report.verdict().into())
}

pub fn report(entries: &[&Entry], effort: Effort) -> LawReport {
    LawReport {
        laws: entries.par_iter().flat_map_iter(|entry| entry.laws(effort)).collect(),
        seed: effort.seed,
    }
}
