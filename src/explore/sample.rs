//! Chooses inputs and start values that are likely to matter.

use std::ops::{ControlFlow, RangeInclusive};
use std::rc::Rc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::explorer::Explorer;
use super::{Exploration, Phase, Spectator};
use crate::concrete::{Limits, Witness, World};
use crate::int::Int;
use crate::ir::{FunctionId, Program};
use crate::syntax::IntType;

/// Long runs show little that is new. Once sampling has made as many steps as this many of the longest
/// runs allowed, it keeps runs short, and it stops when it has made as many again.
const LONG_RUNS: u64 = 2;
const SHORT_RUN: u64 = 400;

pub(super) fn sample<O: Spectator>(
    explorer: &mut Explorer<'_, O>,
    entry: FunctionId,
    sampler: &mut Sampler,
    exploration: &Exploration,
) -> ControlFlow<()> {
    let longest = exploration.limits.steps.max(Limits::CHECK.steps).unwrap_or(u64::MAX);
    let half = longest.saturating_mul(LONG_RUNS);
    let mut steps_left = half.saturating_mul(2);
    // Runs that took a branch no run had taken. Half of all runs are variations on one of these.
    let mut pioneers: Vec<Rc<Witness>> = Vec::new();
    explorer.begin(Phase::Sample);
    for run in 0..exploration.runs {
        let model = pioneers.choose(&mut sampler.rng).filter(|_| sampler.rng.random());
        let [input, initial] = model.map_or([&[][..]; 2], |it| [&it.input, &it.initial]);
        let changes_one_in = (input.len() + initial.len()).clamp(2, 6) as u32;
        let (input, initial) = (input.iter(), initial.iter());
        let most_points = match exploration.long_runs {
            Some((count, steps)) if run >= count => steps + 1,
            _ if steps_left > half => u64::MAX,
            _ => SHORT_RUN,
        };
        let mut world = Variation { sampler, input, initial, changes_one_in };
        let tried = explorer.run(entry, &mut world, most_points)?;
        steps_left = steps_left.saturating_sub(explorer.machine.steps);
        if steps_left == 0 || tried.witness.input.is_empty() && tried.witness.initial.is_empty() {
            break;
        }
        if run == 0 && !tried.has_chosen {
            explorer.begin(Phase::Repetition);
        }
        if tried.new_branch {
            pioneers.push(tried.witness);
        }
    }
    ControlFlow::Continue(())
}

pub(super) struct Sampler {
    rng: Xoshiro256PlusPlus,
    literals: Vec<Int>,
    range: Option<RangeInclusive<Int>>,
    /// The last number drawn, since equal and adjacent inputs are rare by chance.
    previous: Int,
}

impl Sampler {
    pub fn new(program: &Program, exploration: &Exploration) -> Sampler {
        Sampler {
            rng: Xoshiro256PlusPlus::seed_from_u64(exploration.seed),
            literals: program.literals(),
            range: exploration.range.clone(),
            previous: Int::ZERO,
        }
    }

    pub fn draw(&mut self) -> Int {
        let drawn = self.unbounded();
        self.previous = self.confine(drawn);
        self.previous.clone()
    }

    fn unbounded(&mut self) -> Int {
        const EDGES: [i64; 4] = [i32::MIN as i64, i32::MAX as i64, i64::MIN, i64::MAX];
        let rng = &mut self.rng;
        let nudge = Int::from([0, 0, -1, 1][rng.random_range(0..4)]);
        match rng.random_range(0..20) {
            0..4 => rng.random_range(-1..=1).into(),
            4..11 if !self.literals.is_empty() => {
                let near = &self.literals[rng.random_range(0..self.literals.len())] + &nudge;
                if rng.random_ratio(1, 5) { -&near } else { near }
            }
            11 | 12 => &self.previous + &nudge,
            13 => &Int::from(EDGES[rng.random_range(0..4)]) + &nudge,
            14 => (rng.random::<i128>() >> rng.random_range(48..120)).into(),
            15 => rng.random_range(-1000..=1000).into(),
            _ => rng.random_range(-10..=10).into(),
        }
    }

    /// Brings a number into the range: to one of its ends, or to somewhere between.
    fn confine(&mut self, n: Int) -> Int {
        let Some(range) = self.range.as_ref().filter(|range| !range.contains(&n)) else { return n };
        let (low, high) = (range.start(), range.end());
        if self.rng.random() {
            return n.clamp(low.clone(), high.clone());
        }
        let offset =
            Int::from(self.rng.random::<i128>()).abs().checked_rem(&(&(high - low) + &Int::ONE));
        low + &offset.expect("the range is not empty")
    }
}

/// Follows a model run, with a few values changed, and draws afresh where the model ends.
struct Variation<'a> {
    sampler: &'a mut Sampler,
    input: std::slice::Iter<'a, Int>,
    initial: std::slice::Iter<'a, Int>,
    changes_one_in: u32,
}

impl Variation<'_> {
    fn vary(&mut self, modelled: Option<&Int>, is_test: bool) -> Int {
        match modelled {
            Some(n) if !self.sampler.rng.random_ratio(1, self.changes_one_in) => n.clone(),
            _ if is_test && self.sampler.rng.random_ratio(1, 3) => self.sampler.confine(Int::ZERO),
            _ => self.sampler.draw(),
        }
    }
}

impl World for Variation<'_> {
    fn input(&mut self, is_test: bool) -> Option<Int> {
        let modelled = self.input.next();
        Some(self.vary(modelled, is_test))
    }

    fn input_of(&mut self, ty: IntType) -> Option<Int> {
        self.input(false).map(|n| if self.sampler.range.is_none() { ty.wrap(&n) } else { n })
    }

    fn start(&mut self) -> Option<Int> {
        let modelled = self.initial.next();
        Some(self.vary(modelled, false))
    }
}
