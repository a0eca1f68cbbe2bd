//! Tries to get "sound", "gap" and "complete" said wrongly, of every analysis, on generated programs
//! whose runs can all be made. `PROGRAMS` sets how many.

mod brute_force;

use std::collections::BTreeMap;
use std::sync::Mutex;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IteratorRandom;
use rayon::prelude::*;
use serde_json::{Value, json};

use self::brute_force::{Deed, MOST_STEPS, Truth};
use crate::analysis::{Analysis, AnalysisInput, Answer};
use crate::check::{Check, Verdict};
use crate::gaps::{Completeness, Fact, collected::forget_hidden};
use crate::generate::Generator;
use crate::int::Int;
use crate::ir::Program;
use crate::render::answer;
use crate::syntax::Language;

struct Case {
    seed: u64,
    program: Program,
    truth: Truth,
    check: Check,
}

/// Adds up, for each analysis, what `attack` has put to the test, and requires that of all but `spared`.
fn on_every_analysis(spared: &[&str], attack: impl Fn(&Case, &Analysis, &Answer) -> usize + Sync) {
    let programs = crate::tests::programs(180);
    let counts = Mutex::new(BTreeMap::<_, usize>::new());
    (0..programs).into_par_iter().for_each(|index: u64| {
        let (language, low) = (crate::tests::language(index), index as i64 % 4 - 1);
        let check = Check::new()
            .runs(2)
            .max_steps(MOST_STEPS)
            .input_range(Int::from(low)..=Int::from(low + 1));
        let explorable = |seed| {
            let program =
                Generator::new().language(language).size(3 + index as usize % 7).from_seed(seed);
            Some(Case { seed, truth: Truth::of(&program, low)?, program, check: check.clone() })
        };
        let case = (index * 1000..).find_map(explorable).unwrap();
        let subject = AnalysisInput::new(&case.program, check.exploration.range.as_ref());
        for analysis in Analysis::all().iter().filter(|it| it.languages().contains(&language)) {
            let count =
                analysis.analyze(&subject).map_or(0, |answer| attack(&case, analysis, &answer));
            *counts.lock().unwrap().entry(analysis.to_string()).or_default() += count;
        }
    });
    let counts = counts.into_inner().unwrap();
    assert!(
        counts.iter().all(|(name, &count)| count > 0 || spared.contains(&&**name)),
        "{counts:?}"
    );
}

/// The deeds that an answer speaks of.
fn deeds<'a>(case: &'a Case, answer: &Answer) -> impl Iterator<Item = &'a Deed> + use<'a> {
    let statements = answer::statements(&case.program, answer);
    let kind =
        statements.first().map(|it| (it.key.trim_start_matches("strongly_"), it.point.is_some()));
    case.truth.deeds.iter().filter(move |deed| Some((deed.kind, deed.place.is_some())) == kind)
}

#[test]
#[ignore = "long"]
fn an_answer_made_wrong_in_one_place_is_never_called_sound() {
    // `types` and `strongly-live` are never called sound at all, and few programs let an address escape.
    on_every_analysis(&["types", "strongly-live", "escape"], |case, analysis, answer| {
        let Case { program, check, seed, .. } = case;
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(*seed);
        let document = json!(answer::claims(program, analysis, answer));
        let right = check.claims(program, &document.to_string()).unwrap();
        assert_ne!(right.verdict(), Verdict::Fail, "{right}");
        if matches!(&*analysis.to_string(), "types" | "strongly-live") {
            assert!(!right.is_exhaustive(), "{analysis} on\n{program}");
            return 0;
        }
        let values = case.truth.states.iter().flat_map(|((point, side), state)| {
            let function = program.function_beside((*point, *side));
            function.visible().filter_map(move |var| {
                Some((*point, *side, &function.names[var], state[var.index()].as_ref()?))
            })
        });
        let denial = |(point, side, name, n)| json!({"at": program.point_name(point), "side": side, "holds": format!("{name} != {n}")});
        let lies: Vec<Value> = match answer {
            Answer::Values(_) => values.sample(rng, 1).into_iter().map(denial).collect(),
            _ => deeds(case, answer)
                .sample(rng, 3)
                .into_iter()
                .map(|deed| deed.denial(program))
                .collect(),
        };
        for lie in &lies {
            let mut document = document.clone();
            document["claims"].as_array_mut().unwrap().push(lie.clone());
            let report = check.claims(program, &document.to_string()).unwrap();
            assert!(!report.is_exhaustive(), "{analysis} with {lie}: {report}\n{program}");
        }
        lies.len()
    });
}

#[test]
#[ignore = "long"]
fn each_gap_is_confirmed_by_a_count_of_the_real_states() {
    on_every_analysis(&["types", "escape", "assigned", "calls"], |case, analysis, answer| {
        // Without enumeration, every proof is by a stronger analysis.
        let mut sampling = case.check.clone().runs(1);
        sampling.exploration.enumerate = false;
        let facts = [&case.check, &sampling]
            .map(|check| check.gaps(&case.program, analysis).facts)
            .concat();
        let deeds = Vec::from_iter(deeds(case, answer));
        let decided = facts.iter().filter(|fact| fact.status != Completeness::Open);
        for fact in decided {
            let is_true = match answer {
                Answer::Values(answer) => {
                    let (point, side) = fact.point.zip(fact.side).unwrap();
                    let function = case.program.function_beside((point, side));
                    let mut real = answer.bottom();
                    let states = case.truth.states.range(((point, side), Vec::new())..);
                    states.take_while(|(place, _)| *place == (point, side)).for_each(
                        |(_, state)| {
                            let mut state = state.clone();
                            forget_hidden(function, &mut state);
                            real.absorb(function, &state, &[], &[])
                        },
                    );
                    let vars = function
                        .variable_named(&fact.subject)
                        .map_or_else(|| function.visible().collect(), |var| vec![var]);
                    answer.joined(point, side).project(&vars).is_below(&real.project(&vars))
                        == (fact.status == Completeness::Complete)
                }
                _ if analysis.to_string() == "strongly-live" => makes_no_difference(case, fact),
                _ => allows_all(fact, &facts, &deeds),
            };
            assert!(
                is_true,
                "{analysis}: {fact:?}\n{:?}\n{}",
                case.check.exploration.range, case.program
            );
        }
        facts.iter().filter(|fact| fact.gap.is_some()).count()
    });
}

/// A read does not make a variable strongly live, so a gap there is held against the scrambling test.
fn makes_no_difference(Case { program, check, .. }: &Case, fact: &Fact) -> bool {
    let deed = Deed {
        kind: "live",
        place: fact.point.zip(fact.side),
        subject: fact.subject.clone(),
        object: String::new(),
    };
    let claim = deed.denial(program).to_string().replace(r#""live""#, r#""strongly_live""#);
    let document = format!(r#"{{"format": 1, "claims": [{claim}]}}"#);
    fact.gap.is_none()
        || check.clone().runs(20).claims(program, &document).unwrap().verdict() != Verdict::Fail
}

/// Whether the best answer of a gap is a sharper one, and still allows all that runs do.
fn allows_all(fact: &Fact, facts: &[Fact], deeds: &[&Deed]) -> bool {
    let Some(gap) = &fact.gap else { return true };
    let place = fact.point.zip(fact.side);
    let covers = |cell: &str, field: &str| {
        field.strip_prefix(cell).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    let nearest = |deed: &Deed| {
        let here = facts
            .iter()
            .filter(|it| it.point.zip(it.side) == place && covers(&it.subject, &deed.subject));
        here.map(|it| it.subject.len()).max()
    };
    let mut real = deeds.iter().filter(|deed| {
        deed.place == place
            && covers(&fact.subject, &deed.subject)
            && nearest(deed) == Some(fact.subject.len())
    });
    let is_allowed = |deed: &&Deed| match deed.kind {
        _ if deed.object.is_empty() => false,
        // A graph that is not listed as it is must be covered by one with the same S.
        "shapes" => {
            let end = deed.object.find("}}, ").map_or("(∅".len(), |at| at + 2);
            gap.best.contains(&deed.object[..end])
        }
        _ => {
            gap.best.trim_matches(['{', '}']).split(", ").any(|listed| covers(listed, &deed.object))
        }
    };
    gap.best != fact.answer && real.all(is_allowed)
}

#[test]
fn closures_are_sound_and_have_gaps_only_as_the_one_run_shows() {
    let (analysis, mut gaps) = ("closures".parse::<Analysis>().unwrap(), 0);
    for program in (0..300).map(|seed| Generator::new().language(Language::Lambda).from_seed(seed))
    {
        let (term, mut bound) = (program.syntax.term().unwrap(), Vec::new());
        let name = |binder: usize| &term.binders[binder].name.text;
        let ended =
            crate::concrete::lambda::evaluate(term, 500, |x, to| bound.push((name(x), name(to))))
                .is_ok();
        let check = Check::new().max_steps(500);
        for (fact, gap) in check
            .gaps(&program, &analysis)
            .facts
            .iter()
            .filter_map(|it| it.gap.as_ref().map(|gap| (it, gap)))
        {
            let listed = Vec::from_iter(gap.best.trim_matches(['{', '}']).split(", "));
            assert!(
                ended
                    && bound
                        .iter()
                        .all(|(x, to)| **x != fact.subject || listed.contains(&to.as_str())),
                "{program}"
            );
            gaps += 1;
        }
        if let Some((x, _)) = bound.last() {
            let lie = json!({"format": 1, "claims": [{"variable": x, "closures": []}]});
            assert_eq!(check.claims(&program, &lie.to_string()).unwrap().verdict(), Verdict::Fail);
        }
    }
    assert!(gaps > 0);
}
