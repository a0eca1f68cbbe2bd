//! Every registered analysis, on the corpus and on generated programs.

use absound::{Analysis, Campaign, Check, Generator, Int, Language};

use crate::support::{Sandbox, corpus};

/// Each value domain under each of these.
fn value_analyses(options: &[&str]) -> Vec<Analysis> {
    let with =
        |options| Analysis::all().into_iter().filter_map(move |it| it.with_options(options).ok());
    let analyses: Vec<_> = options.iter().copied().flat_map(with).collect();
    assert!(analyses.len() >= 3 * options.len());
    analyses
}

const OPTIONS: &[&str] = &[
    "branches=off",
    "widen=plain,narrow=0",
    "widen=simple",
    "widen=simple,narrow=0",
    "context=small,paths=on",
];

#[test]
fn every_corpus_program_says_what_it_is_for() {
    assert!(corpus().len() >= 25);
    assert!(corpus().iter().all(|program| program.source().text().starts_with("// ")));
}

#[test]
fn every_analysis_covers_the_corpus() {
    let analyses = [Analysis::all(), value_analyses(OPTIONS)].concat();
    for program in corpus() {
        Check::new().runs(40).max_steps(2000).run(&program, &analyses).assert_pass();
    }
}

#[test]
fn every_analysis_covers_the_corpus_within_a_range() {
    let check = Check::new().runs(10).max_steps(500).input_range(Int::from(1)..=Int::from(2));
    corpus().iter().for_each(|program| check.run(program, &Analysis::all()).assert_pass());
}

fn campaign(language: Language) -> Campaign {
    Campaign::new().generator(Generator::new().language(language))
}

#[test]
#[ignore = "long"]
fn every_analysis_covers_generated_programs_and_the_interpreters_agree() {
    for campaign in [Campaign::new().programs(1500), campaign(Language::While).programs(400)] {
        let report = campaign.seed(1).cross_check(true).run(&Analysis::all());
        report.assert_pass();
        assert!(10 * report.normal_runs >= 7 * report.runs, "{report}");
        assert!(10 * report.points_reached >= 7 * report.points, "{report}");
    }
}

#[test]
#[ignore = "long"]
fn combined_options_cover_generated_programs() {
    Campaign::new().seed(2).programs(300).run(&value_analyses(OPTIONS)).assert_pass();
}

#[test]
#[ignore = "long"]
fn every_listed_option_covers_generated_programs() {
    let (list, mut analyses) = (Sandbox::new().run("list --format json").json(), Vec::new());
    let each = |value: &serde_json::Value| value.as_array().unwrap().clone();
    for analysis in each(&list["analyses"]) {
        for option in each(&analysis["options"]) {
            for value in &each(&option["values"])[1..] {
                let spec = format!("{}:{}={value}", analysis["name"], option["key"]);
                analyses.push(spec.replace('"', "").replace('N', "2").parse().unwrap());
            }
        }
    }
    assert!(analyses.len() > 150);
    Campaign::new().seed(3).programs(60).run(&analyses).assert_pass();
}

#[test]
#[ignore = "long"]
fn every_context_covers_generated_programs_with_and_without_paths() {
    let contexts = ["intra", "none", "call1", "call3", "functional", "small", "large"];
    let names = ["interval", "sign-sets", "constant", "octagon"].into_iter().cycle();
    let specs = contexts.into_iter().zip(names).flat_map(|(context, name)| {
        ["on", "off"].map(|paths| format!("{name}:context={context},paths={paths}"))
    });
    let analyses: Vec<Analysis> = specs.map(|spec| spec.parse().unwrap()).collect();
    for language in [Language::Tip, Language::While] {
        campaign(language).programs(200).run(&analyses).assert_pass();
    }
}

#[test]
#[ignore = "long"]
fn the_number_of_threads_changes_nothing() {
    let analyses = ["sign", "mutant:mul-two-corners"].map(|spec| spec.parse().unwrap());
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Campaign::new().programs(900).run(&analyses))
    });
    assert_eq!(one.findings.len(), 1);
    assert_eq!(one, three);
}
