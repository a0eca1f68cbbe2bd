//! The laws of a dataflow analysis's transfer functions.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Effort, LawOutcome, LawReport, LawStatus};
use crate::analysis::Effects;
use crate::analysis::dataflow::equations::{AnyDataflow, Framework};
use crate::analysis::dataflow::{Bits, Dataflow};
use crate::generate::Generator;
use crate::ir::{PointId, Program};
use crate::lattice::JoinSemilattice;
use crate::support::{guard, watchdog};
use crate::syntax::Language;

/// Checks that the transfer functions are monotone, which is required, and whether they are
/// distributive. The cases are the points of generated programs, with random sets.
pub fn dataflow(name: &str, dataflow: impl Dataflow) -> LawReport {
    let effort = Effort::default();
    let own_name = name.to_owned();
    let laws = watchdog::run(watchdog::TIMEOUT, move || with_effort(&own_name, &dataflow, effort));
    let seed = effort.seed;
    laws.map_or_else(|hang| LawReport::of_hang(name, &hang, seed), |laws| LawReport { laws, seed })
}

/// Says whether the law holds, given f(a) ⊔ f(b) and f(a ⊔ b).
type Equation = fn(&Bits, &Bits) -> bool;

pub fn with_effort(name: &str, dataflow: &dyn AnyDataflow, effort: Effort) -> Vec<LawOutcome> {
    let laws: [(&str, Equation); 2] = [("monotone", Bits::leq), ("distributive", Bits::eq)];
    let mut has_panicked = false;
    let outcomes = laws.into_iter().map(|(id, law)| {
        let (mut rng, mut cases) = (Xoshiro256PlusPlus::seed_from_u64(effort.seed), 0);
        // Programs start small, and so then does a counterexample.
        let samples = if has_panicked { 0 } else { effort.samples as usize };
        let mut panicked = false;
        let counterexample = (0..samples).find_map(|index| {
            let language = [Language::Tip, Language::While][index % 2];
            let program =
                Generator::new().language(language).size(2 + index / 40).from_seed(rng.random());
            cases += program.points.len() as u64;
            guard::catch(|| refute(dataflow, &program, law, &mut rng))
                .inspect_err(|_| panicked = true)
                .unwrap_or_else(|panic| Some(panic.to_string()))
        });
        has_panicked |= panicked;
        LawOutcome {
            domain: name.to_owned(),
            law: id.to_owned(),
            operator: Some("transfer".into()),
            required: id == "monotone" || panicked,
            status: match counterexample {
                Some(_) => LawStatus::Refuted,
                None if cases == 0 => LawStatus::Untested,
                None => LawStatus::Held,
            },
            cases,
            counterexample,
            program: None,
            test: None,
            is_out_of_time: false,
        }
    });
    outcomes.collect()
}

fn refute(
    dataflow: &dyn AnyDataflow,
    program: &Program,
    law: Equation,
    rng: &mut Xoshiro256PlusPlus,
) -> Option<String> {
    let framework = Framework::new(dataflow, program, &Effects::of(program));
    program.points.indices().find_map(|point: PointId| {
        let transfer = |bits: &Bits| framework.apply(program.points[point].last, bits.clone());
        let holds =
            |[a, b]: &[Bits; 2]| law(&transfer(a).join(&transfer(b)), &transfer(&a.join(b)));
        let size = framework.universe.items.len();
        let mut sets = [(); 2].map(|()| Bits((0..size).filter(|_| rng.random()).collect()));
        if holds(&sets) {
            return None;
        }
        for (which, bit) in (0..2).flat_map(|which| (0..size).map(move |bit| (which, bit))) {
            let mut fewer = sets.clone();
            fewer[which].0.set(bit, false);
            if !holds(&fewer) {
                sets = fewer;
            }
        }
        let show = |bits: &Bits| framework.items(point, bits).show(program, program.expressions());
        let [a, b] = &sets;
        Some(format!(
            "a = {}, b = {} at `{}`: f(a) ⊔ f(b) is {}, but f(a ⊔ b) is {}",
            show(a),
            show(b),
            program.point_text(point),
            show(&transfer(a).join(&transfer(b))),
            show(&transfer(&a.join(b))),
        ))
    })
}
