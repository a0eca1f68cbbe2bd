//! The prover by itself, with no search before it, against every run of programs that jump anywhere.

use std::collections::{BTreeMap, BTreeSet};

use super::{Visit, Visits, agrees};
use crate::claims::{At, Holds};
use crate::concrete::{Code, Detail, Ending, Fault, Limits, Machine, Replay, Witness};
use crate::explore::Exploration;
use crate::generate::c::flow_graph::{FlowGraph, INPUTS, VALUES};
use crate::int::Int;
use crate::ir::{Op, PointId, Program, Side};
use crate::prove::{Decision, Goal, Prover};
use crate::support::parallel;
use crate::tests::programs;

fn witnesses() -> impl Iterator<Item = Witness> + Clone {
    let digits = |n: u32| (0..INPUTS).map(move |at| i64::from(n / VALUES.pow(at) % VALUES));
    (0..VALUES.pow(INPUTS)).map(move |n| Witness::new(digits(n)))
}

fn run(program: &Program, witness: &Witness, steps: u64) -> (Ending, Vec<Visit>) {
    let code = Code::new(program, Detail::Points, Limits { steps: Some(steps), ..Limits::CHECK });
    let (main, mut visits) = (program.main().unwrap(), Visits(Vec::new()));
    (Machine::new(&code).run(main, &mut Replay::new(witness), &mut visits), visits.0)
}

fn value(program: &Program, ((point, _), values): &Visit, name: &str) -> Option<Int> {
    values[program.function_at(*point).variable_named(name)?.index()].clone()
}

fn decide<'a>(prover: &Prover, program: &Program, goal: &Goal<'a>) -> Decision<'a> {
    prover.decide(program, goal, &Exploration::default())
}

/// A program whose assertion some run breaks, and if no run has a cycle, its twin whose assertion holds.
fn twins(seed: u64) -> Option<(Program, Option<Program>)> {
    let graph = FlowGraph::from_seed(seed);
    let plain = graph.with("assert(1);");
    let is_hole =
        |point: PointId| matches!(plain.nodes[plain.points[point].last].op, Op::Assert(_));
    let runs = Vec::from_iter(witnesses().map(|it| (run(&plain, &it, 400), it)));
    let mut seen = BTreeMap::new();
    for ((_, visits), witness) in &runs {
        let here = visits.iter().filter(|((point, _), _)| is_hole(*point));
        seen.extend(here.map(|visit| (value(&plain, visit, "x").unwrap(), witness)));
    }
    let (x, witness) = seen.iter().nth(seed as usize % seen.len().max(1))?;
    let broken = graph.with(&format!("assert(x != {x}u);"));
    assert_eq!(run(&broken, witness, 400).0, Ending::Fault(Fault::Assertion));
    let has_no_cycle = runs.iter().all(|((_, visits), _)| {
        BTreeSet::from_iter(visits.iter().map(|(place, _)| place)).len() == visits.len()
    });
    let values = crate::support::text::join(seen.keys().map(|x| format!("x == {x}u")), " || ");
    Some((broken, has_no_cycle.then(|| graph.with(&format!("assert({values});")))))
}

#[test]
#[ignore = "needs z3"]
fn no_false_assertion_is_proved_and_most_true_ones_are() {
    let prover = Prover::z3().unwrap();
    let seeds = Vec::from_iter((0..).filter(|&it| twins(it).is_some()).take(programs(120)));
    let outcomes = parallel::map(&seeds, |&seed| {
        let ((broken, twin), goal) = (twins(seed).unwrap(), Goal::new(&[], true));
        let is_refuted = match decide(&prover, &broken, &goal) {
            Decision::Proved => panic!("a false assertion is proved in\n{broken}"),
            Decision::Refuted(witness, _) => {
                let (ending, _) = run(&broken, &witness, 100_000);
                assert_eq!(ending, Ending::Fault(Fault::Assertion), "{witness:?} of\n{broken}");
                true
            }
            Decision::Open(why, _) => {
                assert!(!why.contains("left out"), "{why}\n{broken}");
                false
            }
        };
        let is_proved = twin.map(|twin| match decide(&prover, &twin, &goal) {
            Decision::Refuted(witness, _) => panic!("{witness:?} is said to break\n{twin}"),
            Decision::Proved => true,
            Decision::Open(..) => false,
        });
        (is_refuted, is_proved)
    });
    let refuted = outcomes.iter().filter(|(is_refuted, _)| *is_refuted).count();
    let twins = Vec::from_iter(outcomes.iter().filter_map(|&(_, is_proved)| is_proved));
    let proved = twins.iter().filter(|&&it| it).count();
    let figures = format!(
        "{refuted} of {} false assertions refuted, and {proved} of {} true ones proved",
        seeds.len(),
        twins.len()
    );
    assert!(10 * twins.len() > seeds.len() && 10 * proved >= 9 * twins.len(), "{figures}");
    #[expect(clippy::print_stdout)]
    {
        println!("{figures}");
    }
}

/// The claims are the bounds that some of the runs keep at each loop's head, so the prover leans on them.
#[test]
#[ignore = "needs z3"]
fn no_false_invariant_is_proved() {
    let (prover, seeds) = (Prover::z3().unwrap(), Vec::from_iter(0..programs(80) as u64));
    let outcomes = parallel::map(&seeds, |&seed| {
        let program = FlowGraph::from_seed(seed).with(";");
        let bounds = |witnesses: &mut dyn Iterator<Item = Witness>| {
            let mut bounds = BTreeMap::new();
            for visit @ ((point, side), _) in
                witnesses.flat_map(|it| run(&program, &it, 200).1).collect::<Vec<_>>().iter()
            {
                for name in ["a", "x", "y"] {
                    let is_head = program.points[*point].loop_head && *side == Side::Entry;
                    let Some(n) = value(&program, visit, name).filter(|_| is_head) else {
                        continue;
                    };
                    let bound = bounds.entry((*point, name)).or_insert(Int::ZERO);
                    *bound = n.max(bound.clone());
                }
            }
            bounds
        };
        let (all, mut claimed) =
            (bounds(&mut witnesses()), bounds(&mut witnesses().skip(seed as usize % 7).step_by(4)));
        claimed.retain(|_, bound| *bound < 20.into());
        let claims = Vec::from_iter(claimed.iter().map(|(&(point, name), bound)| {
            let claim = Holds::parse(&program, (point, Side::Entry), format!("{name} <= {bound}"));
            At { point, side: Side::Entry, claim: claim.unwrap() }
        }));
        let is_false = claimed.iter().any(|(key, bound)| all[key] > *bound);
        let is_proved = !claims.is_empty()
            && matches!(decide(&prover, &program, &Goal::new(&claims, false)), Decision::Proved);
        assert!(!(is_false && is_proved), "{claimed:?} is proved of\n{program}");
        (is_false, is_proved)
    });
    assert!(outcomes.contains(&(true, false)) && outcomes.contains(&(false, true)));
}

#[test]
#[ignore = "needs z3"]
fn the_encoding_agrees_with_the_interpreter_wherever_it_jumps() {
    let (prover, count) = (Prover::z3().unwrap(), programs(60));
    let cases = witnesses().cycle().zip(0..).take(count);
    let agreeing =
        cases.filter(|(it, seed)| agrees(&prover, &FlowGraph::from_seed(*seed).with(";"), it));
    assert!(4 * agreeing.count() > count);
}
