//! Runs, checks, campaigns, laws, gaps and hunts. Each `text` is what the command prints, and each `page` its `--html`.

use std::slice;

use absound::render::{self, Format, Transcript};
use absound::{Analysis, Campaign, Check, Int, Program, SpecError, Witness, html};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::catalog::entry;
use crate::input::{Refusal, Reply, Text};

#[derive(Deserialize)]
pub struct Run {
    program: Text,
    show: Show,
    input: String,
    initial: String,
    steps: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Show {
    Output,
    Trace,
    Derivation,
}

impl Run {
    pub fn transcript(&self) -> Reply {
        let program = self.program.parse()?;
        let input = words(&self.input).map(str::parse::<Int>).collect::<Result<Vec<_>, _>>()?;
        let mut witness = Witness::new(input);
        witness.initial = start_values(&program, &self.initial)?;
        let Transcript { text, error, .. } = match self.show {
            Show::Output => render::run(&program, &witness, self.steps),
            Show::Trace => render::trace(&program, &witness, self.steps, Format::Text),
            Show::Derivation => render::derivation(&program, &witness, self.steps),
        }?;
        Ok(json!({"text": text, "error": error.map(|it| it.to_string())}))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| it == ',' || it.is_whitespace()).filter(|it| !it.is_empty())
}

/// Bare numbers are taken in order, as `--initial` takes them. Then each `x=3` sets a global of WHILE.
fn start_values(program: &Program, text: &str) -> Result<Vec<Int>, Refusal> {
    let text = Vec::from_iter(text.split('=').map(str::trim)).join("=");
    let bare = words(&text).filter(|it| !it.contains('='));
    let mut values = bare.map(str::parse).collect::<Result<Vec<Int>, _>>()?;
    let globals = program.globals();
    for (name, value) in words(&text).filter_map(|it| it.split_once('=')) {
        let index = globals.iter().position(|it| *it == name);
        let index = index.ok_or_else(|| format!("the program has no global variable `{name}`"))?;
        values.resize(values.len().max(index + 1), 0.into());
        values[index] = value.parse()?;
    }
    Ok(values)
}

fn analyses(specs: &[String]) -> Result<Vec<Analysis>, SpecError> {
    specs.iter().map(|it| it.parse()).collect()
}

pub fn check(
    program: &Program,
    specs: &[String],
    runs: Option<usize>,
    steps: Option<u64>,
) -> Reply {
    let (analyses, check) = (analyses(specs)?, runs.into_iter().fold(Check::new(), Check::runs));
    let check = steps.into_iter().fold(check, Check::max_steps);
    let report = check.run(program, &analyses);
    let page = html::check(&analyses, &check, program, &report);
    Ok(json!({"text": format!("{report}\n"), "page": page}))
}

pub fn fuzz(specs: &[String], programs: u64, seed: u64, progress: &dyn Fn(u64)) -> Reply {
    let (analyses, campaign) = (analyses(specs)?, Campaign::new().programs(programs).seed(seed));
    let report = campaign.run_with_progress(&analyses, |so_far| progress(so_far.programs));
    let page = html::campaign(&analyses, campaign.check(), &report);
    Ok(json!({"text": format!("{report}\n"), "page": page}))
}

pub fn laws(name: &str) -> Reply {
    let entry = entry(name)?;
    let report = entry.laws().ok_or_else(|| format!("`{name}` has no laws to check"))?;
    let page = html::laws(&[entry.analysis()], &report);
    Ok(json!({"text": render::laws(&report) + "\n", "page": page}))
}

pub fn gaps(program: &Program, analysis: &Analysis) -> Value {
    let check = Check::new();
    let precision = check.gaps(program, analysis);
    let page = html::gaps(analysis, &check, program, &precision);
    json!({"text": format!("{precision}\n"), "page": page})
}

/// It is null if the mutant survives.
pub fn hunt(name: &str, seed: u64, progress: &dyn Fn(u64)) -> Reply {
    let mutant = entry(name)?;
    let Some(catch) = mutant.hunt(seed, progress) else { return Ok(Value::Null) };
    let (analysis, campaign) = (mutant.analysis(), Campaign::new().seed(seed));
    let finding = catch.report.map(|report| {
        let page = html::campaign(slice::from_ref(&analysis), campaign.check(), &report);
        let language = report.findings.first().map(|it| it.language);
        json!({"text": format!("{report}\n"), "page": page, "language": language, "shrinking": catch.shrinking})
    });
    Ok(json!({"by": catch.by, "cases": catch.cases, "finding": finding, "law": catch.law}))
}
