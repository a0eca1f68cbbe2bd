//! Tries to see every state of every run.
//!
//! The search is depth first over the tree of choices. Each run starts from the beginning and repeats
//! the choices above it, so observers need not be copied. A run is dropped when it comes to a state
//! that an earlier one was in, which is how a program with endless runs can still be covered.
//!
//! A start value is a choice only when it is read. Until then the run is the same for all of them.

use std::cell::Cell;
use std::ops::{ControlFlow, RangeInclusive};

use rustc_hash::FxHashSet;

use super::explorer::Explorer;
use super::sample::Sampler;
use super::{Exploration, Phase, Spectator};
use crate::concrete::{Ending, Memory, StateKey, World};
use crate::int::Int;
use crate::ir::{FunctionId, PointId};
use crate::syntax::IntType;

/// States stop being remembered once their keys have taken this many words in all.
const MAX_KEY_WORDS: usize = 4_000_000;

/// A large object that is mostly one byte has a short key, but all of it is read to make that. So many bytes count as a word.
const BYTES_A_WORD: usize = 64;

/// A state's key and the oracles of pointers walk the heap at each step, so a step counts once for this many cells.
/// Otherwise ever longer lists would be tried for a minute before the search gave up.
const CELLS_A_STEP: u64 = 8;

/// Whether every choice was covered with no run cut. Breaks if the observer does.
pub(super) fn enumerate<O: Spectator>(
    explorer: &mut Explorer<'_, O>,
    entry: FunctionId,
    sampler: &mut Sampler,
    exploration: &Exploration,
) -> ControlFlow<(), bool> {
    let (mut seen, mut words, mut steps) = (FxHashSet::<StateKey>::default(), 0, 0);
    let mut choices = Vec::new();
    explorer.begin(Phase::Enumeration);
    loop {
        let (repeating, uncovered) = (Cell::new(choices.len()), Cell::new(false));
        let mut world = Chooser {
            choices: &mut choices,
            repeating: &repeating,
            uncovered: &uncovered,
            range: exploration.range.as_ref(),
            sampler,
        };
        let prune = |point: PointId, memory: &Memory<'_>, observer: &O| {
            let program = memory.program;
            let is_test = program.nodes[program.points[point].last].next.len() > 1;
            let remembering = is_test && repeating.get() == 0 && words < MAX_KEY_WORDS;
            let mut is_known = || {
                let mut key = StateKey { words: vec![point.index()], ..StateKey::default() };
                memory.key(&mut key);
                observer.remember(&mut key.words);
                words +=
                    key.words.len() + 2 * key.integers.len() + memory.bytes_in_use() / BYTES_A_WORD;
                !seen.insert(key)
            };
            if uncovered.get() || remembering && is_known() {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        };
        let tried = explorer.run_pruned(entry, &mut world, prune)?;
        // Where C leaves something open, a real run may go a way that none of ours does.
        let memory = &explorer.machine.memory;
        let is_open = !memory.is_specified() || memory.has_seen_addresses();
        if uncovered.get() || is_open || matches!(tried.ending, Ending::Cut(_)) {
            return ControlFlow::Continue(false);
        }
        while choices.pop_if(|choice| choice.start() == choice.end()).is_some() {}
        let Some(last) = choices.last_mut() else { return ControlFlow::Continue(true) };
        *last = last.start() + &Int::ONE..=last.end().clone();
        let weight = (memory.cells() as u64 / CELLS_A_STEP).max(1);
        steps += explorer.machine.steps.max(choices.len() as u64).saturating_mul(weight);
        if steps > 10 * exploration.limits.steps.unwrap_or(u64::MAX / 10).min(100_000) {
            return ControlFlow::Continue(false);
        }
    }
}

struct Chooser<'a> {
    /// For each choice of the run, the value to take and the last one that is still to be tried.
    choices: &'a mut Vec<RangeInclusive<Int>>,
    /// How many choices are still to be repeated from the run before.
    repeating: &'a Cell<usize>,
    /// Set when a choice has too many values to go through.
    uncovered: &'a Cell<bool>,
    range: Option<&'a RangeInclusive<Int>>,
    sampler: &'a mut Sampler,
}

impl Chooser<'_> {
    fn choose(&mut self, among: Option<RangeInclusive<Int>>) -> Option<Int> {
        let among = among.filter(|range| (range.end() - range.start()).bits() <= 20);
        self.uncovered.set(self.uncovered.get() || among.is_none());
        let among = among.filter(|_| !self.uncovered.get())?;
        let index = self.choices.len() - self.repeating.get();
        match self.repeating.get() {
            0 => self.choices.push(among),
            left => self.repeating.set(left - 1),
        }
        Some(self.choices[index].start().clone())
    }
}

impl World for Chooser<'_> {
    fn input(&mut self, is_test: bool) -> Option<Int> {
        let among = match self.range {
            None if is_test => Some(Int::ZERO..=Int::ONE),
            range => range.cloned(),
        };
        Some(self.choose(among).unwrap_or_else(|| self.sampler.draw()))
    }

    fn input_of(&mut self, ty: IntType) -> Option<Int> {
        let among = self.range.cloned().unwrap_or_else(|| ty.range());
        Some(self.choose(Some(among)).unwrap_or_else(|| self.sampler.draw()))
    }

    fn start(&mut self) -> Option<Int> {
        Some(self.sampler.draw())
    }

    fn first_read(&mut self, _: usize) -> Option<Int> {
        self.choose(self.range.cloned())
    }
}
