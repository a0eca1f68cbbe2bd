//! Directed search, for the outcomes of tests that no run took, the claims that no run broke, and the faults that are denied.
//!
//! It only proposes runs. The oracles judge each as they do any other, so it can cause no false alarm.

mod distance;
mod gauge;
mod hazards;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::rc::Rc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashSet;

use self::distance::{Distance, Target};
use self::gauge::{Following, Gauge};
pub use self::hazards::Hazards;
use crate::claims::{At, Holds};
use crate::concrete::{Code, Detail, Limits, Machine, Witness};
use crate::explore::{Coverage, Exploration};
use crate::int::{Int, gcd};
use crate::ir::{ExprId, Program};

/// The most steps of one trial run, and of all of them.
const LONGEST_TRIAL: u64 = 5_000;
const MOST_STEPS: u64 = 200_000;
/// The most inputs and start values to move for one target, and to move two at a time.
const MOST_MOVED: usize = 12;
const MOST_PAIRED: usize = 4;
/// How often to start again from elsewhere, for the targets that come no nearer.
const RESTARTS: usize = 40;

/// Is given each run that meets a new target, as the exploration that makes it. Breaking ends the search.
type Propose<'a> = &'a mut dyn FnMut(&Exploration) -> ControlFlow<()>;

/// Makes at most as many trial runs as `exploration` allows. Says whether they were enough to pursue some claim.
pub fn search(
    program: &Program,
    exploration: &Exploration,
    coverage: Coverage,
    (claims, hazards): (&[&At<Holds>], &Hazards),
    propose: Propose<'_>,
) -> bool {
    let steps = exploration.limits.steps.map_or(LONGEST_TRIAL, |it| it.min(LONGEST_TRIAL));
    let limits = Limits { steps: Some(steps), ..exploration.limits };
    let code = Code::new(program, Detail::Everything, limits);
    let mut claims = Vec::from_iter(claims.iter().copied().enumerate());
    claims.sort_by_key(|(_, at)| at.place());
    let taken = coverage.branches.ones().filter_map(|it| {
        Some(Target::Outcome(program.nodes[program.points[it / 2].last].op.test()?, it % 2 == 1))
    });
    let mut search = Search {
        machine: Machine::new(&code),
        exploration: Exploration {
            limits,
            runs: exploration.trials.unwrap_or(exploration.runs),
            ..exploration.clone()
        },
        claims,
        tests: gauge::tests(program),
        hazards,
        values: vec![None; program.exprs.len()],
        propose,
        met: taken.collect(),
        open: BTreeMap::new(),
        has_pursued_claim: false,
        steps: 0,
    };
    search.run(&coverage.pioneers);
    search.has_pursued_claim
}

/// The nearest that a run has come to a target.
#[derive(Clone)]
struct Approach {
    distance: Distance,
    witness: Rc<Witness>,
}

/// Its methods give `None` when the search is over.
struct Search<'a, 'p> {
    machine: Machine<'a>,
    /// Its runs are those that are left.
    exploration: Exploration,
    claims: Vec<(usize, &'a At<Holds>)>,
    tests: FxHashSet<ExprId>,
    hazards: &'a Hazards,
    /// Room for each trial's gauge.
    values: Vec<Option<Int>>,
    propose: Propose<'p>,
    met: BTreeSet<Target>,
    open: BTreeMap<Target, Approach>,
    has_pursued_claim: bool,
    steps: u64,
}

/// How much to add to some of a run's inputs and start values, which are numbered in that order.
type Offsets = [(usize, Int)];

fn values(witness: &Witness) -> impl Iterator<Item = &Int> {
    witness.input.iter().chain(&witness.initial)
}

fn moved(witness: &Witness, direction: &Offsets, times: &Int) -> Witness {
    let mut witness = witness.clone();
    for (index, step) in direction {
        if let Some(value) = witness.input.iter_mut().chain(&mut witness.initial).nth(*index) {
            *value = &*value + &(step * times);
        }
    }
    witness
}

impl Search<'_, '_> {
    /// Tests come first, since each that is met may lead to more targets.
    fn run(&mut self, pioneers: &[Rc<Witness>]) -> Option<()> {
        // The pioneers may all be too long for a trial, so the run on zeros is a start too.
        let zeros = Witness { entry: pioneers.first()?.entry.clone(), ..Witness::default() };
        pioneers
            .iter()
            .map(Rc::as_ref)
            .chain([&zeros])
            .try_for_each(|it| self.trial(it, None).map(drop))?;
        // A run with nothing to move comes no nearer to anything.
        self.open.retain(|_, it| values(&it.witness).next().is_some());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.exploration.seed);
        let mut tried = BTreeSet::new();
        for _ in 0..RESTARTS {
            while let Some(&target) = self.open.keys().find(|it| !tried.contains(*it)) {
                tried.insert(target);
                self.has_pursued_claim |= matches!(target, Target::Claim(_));
                self.pursue(target)?;
            }
            for target in Vec::from_iter(self.open.keys().copied()) {
                if self.restart(target, &mut rng)? {
                    tried.remove(&target);
                }
            }
        }
        Some(())
    }

    /// Draws one value afresh. If that run still comes to the target, it is taken however far it is.
    fn restart(&mut self, target: Target, rng: &mut Xoshiro256PlusPlus) -> Option<bool> {
        let Some(Approach { witness, .. }) = self.open.get(&target) else { return Some(false) };
        let index = rng.random_range(0..values(witness).count().clamp(1, MOST_MOVED));
        let Some(old) = values(witness).nth(index) else { return Some(false) };
        let new = Int::from(i64::from(rng.random::<i32>() >> rng.random_range(0..30)));
        let witness = moved(witness, &[(index, Int::ONE)], &(&new - old));
        let distance = self.trial(&witness, Some(target))?.remove(&target);
        let Some((distance, approach)) = distance.zip(self.open.get_mut(&target)) else {
            return Some(false);
        };
        *approach = Approach { distance, witness: witness.into() };
        Some(true)
    }

    /// Makes a run, and gives its distances. While a target is pursued, other claims are not measured.
    fn trial(
        &mut self,
        model: &Witness,
        pursued: Option<Target>,
    ) -> Option<BTreeMap<Target, Distance>> {
        self.exploration.runs =
            self.exploration.runs.checked_sub(1).filter(|_| self.steps < MOST_STEPS)?;
        let is_measured =
            |&(index, _): &(usize, _)| pursued.is_none_or(|it| it == Target::Claim(index));
        let claims = Vec::from_iter(self.claims.iter().copied().filter(is_measured));
        let given = Witness { entry: model.entry.clone(), ..Witness::default() };
        let mut world = Following { model, range: self.exploration.range.as_ref(), given };
        let mut gauge = Gauge::new(&claims, (&self.tests, self.hazards), pursued, &mut self.values);
        self.machine.run(model.entry_in(self.machine.memory.program)?, &mut world, &mut gauge);
        self.steps += self.machine.steps;

        let (witness, nearest, mut is_new) = (Rc::new(world.given), gauge.nearest, false);
        for (&target, distance) in &nearest {
            let is_nearer = |known: &Approach| distance.size < known.distance.size;
            if distance.size.is_zero() {
                is_new |= self.met.insert(target);
                self.open.remove(&target);
            } else if !self.met.contains(&target) && self.open.get(&target).is_none_or(is_nearer) {
                self.open.insert(
                    target,
                    Approach { distance: distance.clone(), witness: Rc::clone(&witness) },
                );
            }
        }
        if is_new {
            let only = Some(Witness::clone(&witness));
            (self.propose)(&Exploration { only, ..self.exploration.clone() }).continue_value()?;
            if pursued.is_some() {
                self.trial(&witness, None)?;
            }
        }
        Some(nearest)
    }

    /// The distance of a run from a target, if it comes to it at all.
    fn measure(&mut self, target: Target, witness: &Witness) -> Option<Option<Int>> {
        Some(self.trial(witness, Some(target))?.remove(&target).map(|it| it.size))
    }

    /// Korel's alternating variable search: moves each value in turn, until none brings the target nearer.
    fn pursue(&mut self, target: Target) -> Option<()> {
        let size = |search: &Self| search.open.get(&target).map(|it| it.distance.size.clone());
        while let Some(before) = self.open.get(&target).cloned() {
            let count = values(&before.witness).count();
            for index in 0..count.min(MOST_MOVED) {
                self.copy_operands(target, index)?;
                self.slide(target, &[(index, Int::ONE)])?;
            }
            if size(self).as_ref() == Some(&before.distance.size) {
                for direction in self.level_directions(target, &before.witness)? {
                    self.slide(target, &direction)?;
                }
            }
            if size(self) == Some(before.distance.size) {
                break;
            }
        }
        Some(())
    }

    /// Input-to-state: tries each operand of the comparison as the value itself.
    fn copy_operands(&mut self, target: Target, index: usize) -> Option<()> {
        let Some(Approach { distance, witness }) = self.open.get(&target).cloned() else {
            return Some(());
        };
        let Some(value) = values(&witness).nth(index) else { return Some(()) };
        for operand in distance.operands.iter().filter(|&operand| operand != value) {
            self.measure(target, &moved(&witness, &[(index, Int::ONE)], &(operand - value)))?;
        }
        Some(())
    }

    /// Moves along a line for as long as that brings the target nearer.
    fn slide(&mut self, target: Target, direction: &Offsets) -> Option<()> {
        let mut signs = vec![-1, 1];
        while let Some((sign, from)) = signs.pop().zip(self.open.get(&target).cloned()) {
            let here = &from.distance.size;
            let mut at = |step: &Int| self.measure(target, &moved(&from.witness, direction, step));
            let is_level = |size: &Option<Int>| size.as_ref() == Some(here);
            let mut step = Int::from(sign);
            let mut size = at(&step)?;
            // A plateau, such as a quotient's, is crossed in growing steps if it is seen to end.
            if is_level(&size) && !is_level(&at(&Int::from(sign << 24))?) {
                while is_level(&size) {
                    step = &step + &step;
                    size = at(&step)?;
                }
            }
            let Some(size) = size.filter(|size| size < here) else { continue };
            // The secant step: where the distance would be 0 if it were linear.
            let mut jump = (here * &step).checked_div(&(here - &size))?;
            while jump.abs() > step.abs() && at(&jump)?.is_none_or(|it| it >= size) {
                jump = jump.checked_div(&2.into())?;
            }
            signs = vec![-sign, sign];
        }
        Some(())
    }

    /// Ways to move two values that keep an equation on the way to the target, if it is linear.
    fn level_directions(
        &mut self,
        target: Target,
        witness: &Witness,
    ) -> Option<Vec<[(usize, Int); 2]>> {
        let count = values(witness).count().min(MOST_PAIRED);
        if count < 2 {
            return Some(Vec::new());
        }
        let difference = |Distance { operands: [a, b], .. }: &Distance| a - b;
        let mut equations = self.trial(witness, Some(target))?;
        equations.retain(|_, it| it.size.is_zero() && difference(it).is_zero());
        let nudged = (0..count)
            .map(|it| self.trial(&moved(witness, &[(it, Int::ONE)], &Int::ONE), Some(target)));
        let (nudged, mut directions) = (nudged.collect::<Option<Vec<_>>>()?, Vec::new());
        for equation in equations.keys() {
            let slope = |index: usize| {
                nudged[index].get(equation).map(difference).filter(|it| !it.is_zero())
            };
            for (i, j) in (0..count).flat_map(|j| (0..j).map(move |i| (i, j))) {
                let Some((a, b)) = slope(i).zip(slope(j)) else { continue };
                let common = gcd(&a, &b);
                directions.push([(i, b.checked_div(&common)?), (j, -&a.checked_div(&common)?)]);
            }
        }
        Some(directions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_move_adds_to_inputs_and_then_start_values() {
        let witness = Witness { initial: vec![5.into()], ..Witness::new([1, 2]) };
        let moved = moved(&witness, &[(0, 2.into()), (2, (-1).into())], &10.into());
        assert_eq!(moved, Witness { initial: vec![(-5).into()], ..Witness::new([21, 2]) });
    }
}
