//! Holds a student's conditions against an element of a domain, on chosen states.
//!
//! The states lie round every number that either mentions, and far out. That decides the question for signs,
//! constants, intervals and small moduli. For a relation it is a test.

use crate::analysis::values::ValueAnswer;
use crate::claims::{At, Holds};
use crate::int::Int;
use crate::ir::{PointId, Program, Side, VarId};
use crate::{oracle, stack};

/// The number of states within the element from which each variable is varied.
const BASES: usize = 6;

/// Whether the conditions allow all that the element does, and whether they allow no more.
pub fn compare(
    program: &Program,
    answer: &ValueAnswer,
    (place @ (point, side), var): ((PointId, Side), Option<VarId>),
    given: &[At<Holds>],
) -> (bool, bool) {
    let (function, own) = (
        program.function_beside(place),
        answer.conditions(program).nth(crate::ir::place_index(place)).unwrap_or_default(),
    );
    let joined = answer.joined(point, side);
    if matches!(given, [only] if only.claim.text == own) && var.is_none() {
        return (true, true);
    }
    if joined.is_bottom() {
        return (true, given.iter().any(|it| it.claim.formula.is_false()));
    }
    let all = var.map_or_else(|| function.visible().collect(), |var| vec![var]);
    let vars = Vec::from_iter(
        all.into_iter().filter(|&var| joined.project(&[var]).show_part(None) != "anything"),
    );
    let (fact, probes) =
        (joined.project(&vars), probes(given.iter().map(|it| &*it.claim.text).chain([&*own])));
    let allows = |state: &[Option<Int>]| {
        let mut wide = vec![None; function.width];
        vars.iter().zip(state).for_each(|(var, value)| wide[var.index()].clone_from(value));
        given
            .iter()
            .all(|it| stack::with_room(it.claim.depth, || oracle::holds(&it.claim.formula, &wide)))
    };
    let (mut covers, mut is_covered) = (!vars.is_empty() || allows(&[]), true);
    for base in 0..BASES {
        let mut state = vec![None; vars.len()];
        for index in 0..vars.len() {
            let fitting = Vec::from_iter(probes.iter().filter(|&n| {
                state[index] = Some(n.clone());
                fact.admits(&state)
            }));
            state[index] = fitting
                .get(
                    fitting.len().saturating_sub(1) * ((base + index * (base / 2)) % BASES)
                        / (BASES - 1),
                )
                .map(|&n| n.clone());
        }
        for (index, n) in (0..vars.len())
            .flat_map(|index| probes.iter().map(move |n| (index, n)))
            .filter(|_| state.iter().all(Option::is_some))
        {
            let mut varied = state.clone();
            varied[index] = Some(n.clone());
            let (is_in, is_allowed) = (fact.admits(&varied), allows(&varied));
            (covers, is_covered) =
                (covers && is_allowed >= is_in, is_covered && is_allowed <= is_in);
        }
    }
    (covers, is_covered)
}

fn probes<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<Int> {
    let written = texts
        .flat_map(|text| text.split(|c: char| !c.is_ascii_digit()))
        .filter_map(|it| it.parse::<Int>().ok());
    let centres = std::collections::BTreeSet::from_iter(written.chain([Int::power_of_two(100)]));
    let near = centres
        .iter()
        .flat_map(|centre| (-2..=2).map(move |step| centre + &step.into()))
        .chain((0..=24).map(Int::from));
    std::collections::BTreeSet::from_iter(near.flat_map(|n| [-&n, n])).into_iter().collect()
}
