//! `absound reports`: the pages that record what the harness finds in its own analyses.

use std::io::Write;

use super::args::ReportsArgs;
use super::{Exit, Outcome, Output, laws, mutants};
use crate::analysis::Analysis;
use crate::campaign::Campaign;
use crate::campaign::hunt::hunt;
use crate::generate::Generator;
use crate::laws::Effort;
use crate::registry;
use crate::registry::mutants::MUTANTS;
use crate::report::table::markdown;
use crate::store::files;

pub fn reports(args: &ReportsArgs, out: &mut Output) -> Outcome {
    for (name, title, page) in [
        ("laws.md", "Laws", law_table as fn() -> String),
        ("gaps.md", "Precision gaps", gaps),
        ("mutants.md", "Mutants", mutant_table),
    ] {
        let path = args.out.join(name);
        files::write(
            &path,
            format!("# {title}\n\n`absound reports` makes this page. {}", page()).as_bytes(),
        )?;
        writeln!(out, "{}", path.display())?;
    }
    Ok(Exit::Fine)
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
        survey.markdown()
    )
}

fn mutant_table() -> String {
    let rows = MUTANTS.iter().map(|it| {
        mutants::row(it, hunt(it, 0).as_ref()).into_iter().chain([it.about.into()]).collect()
    });
    let heading = mutants::HEADING.into_iter().chain(["fault"]).map(String::from).collect();
    format!(
        "It is the table of `absound mutants`, without the times.\n\n{}",
        markdown(&Vec::from_iter([heading].into_iter().chain(rows)))
    )
}
