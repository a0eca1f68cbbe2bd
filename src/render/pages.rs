//! The pages that record what the harness finds in its own analyses.

use std::fmt::Write;

use super::laws;
use super::table::markdown;
use crate::analysis::Analysis;
use crate::campaign::Campaign;
use crate::campaign::hunt::{Catch, hunt};
use crate::gaps::{Counterexample, Survey};
use crate::generate::Generator;
use crate::laws::Effort;
use crate::registry::mutants::PREFIX;
use crate::registry::{self, Entry, MUTANTS};
use crate::support::text::{brief, join};

/// Checks the built-in laws, measures gaps and hunts each mutant, as `absound reports` does. Gives the name and the
/// Markdown of each page, when that is done.
pub fn reports() -> impl Iterator<Item = (&'static str, String)> {
    let pages = [
        ("laws.md", "Laws", law_table as fn() -> String),
        ("gaps.md", "Precision gaps", gaps),
        ("mutants.md", "Mutants", mutant_table),
    ];
    pages.into_iter().map(|(name, title, page)| {
        (name, format!("# {title}\n\n`absound reports` makes this page. {}", page()))
    })
}

fn law_table() -> String {
    let entries: Vec<_> = registry::ANALYSES.iter().filter(|entry| entry.has_laws()).collect();
    let report = laws::report(&entries, Effort { seed: 0, samples: 100 });
    format!(
        "It is the table of `absound laws --samples 100`.\n\n{}\n{}\n",
        markdown(&report.grid()),
        report.summary()
    )
}

fn gaps() -> String {
    let survey =
        Campaign::new().programs(60).generator(Generator::new().size(4)).gaps(&Analysis::all());
    format!(
        "It is the result of `absound fuzz --gaps --programs 60 --size 4`.\n\n{}",
        counterexamples(&survey)
    )
}

fn mutant_table() -> String {
    let rows = MUTANTS
        .iter()
        .map(|it| row(it, hunt(it, 0).as_ref()).into_iter().chain([it.about.into()]).collect());
    let heading = HEADING.into_iter().chain(["fault"]).map(String::from).collect();
    format!(
        "It is the table of `absound mutants`, without the times.\n\n{}",
        markdown(&Vec::from_iter([heading].into_iter().chain(rows)))
    )
}

fn counterexamples(survey: &Survey) -> String {
    let mut text = markdown(&survey.grid());
    for examples in survey.counterexamples.chunk_by(|a, b| a.analysis == b.analysis) {
        let _ = write!(text, "\n## {}\n", examples[0].analysis);
        for Counterexample { fact, source, .. } in examples {
            let best = join(fact.gap.iter().map(|gap| brief(&gap.best, 200)), "");
            let (reason, title, answer) = (fact.reason(), fact.title(), brief(&fact.answer, 200));
            let _ = write!(
                text,
                "\n`{reason}`: `{title}` is `{answer}`, and could be `{best}`.\n\n```\n{source}```\n"
            );
        }
    }
    text
}

pub fn name(mutant: &Entry) -> &str {
    mutant.name.trim_start_matches(PREFIX)
}

pub const HEADING: [&str; 4] = ["mutant", "caught by", "cases", "statements"];

pub fn row(mutant: &Entry, catch: Option<&Catch>) -> [String; 4] {
    let Some(Catch { by, cases, statements, .. }) = catch else {
        return [name(mutant), "NOTHING", "", ""].map(String::from);
    };
    [
        name(mutant).into(),
        by.clone(),
        cases.to_string(),
        statements.map(|it| it.to_string()).unwrap_or_default(),
    ]
}
