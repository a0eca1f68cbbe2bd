//! States of a few integer variables.

use super::integers::{self, Unbounded, middle, up_to};
use crate::int::Int;
use crate::laws::choices::Choices;
use crate::laws::universe::{Source, Universe};

/// The variables of the states that are tried.
pub const NAMES: [&str; 3] = ["x", "y", "z"];

/// Those whose variables are from −2 to 2, the nearest to 0 first.
pub fn window() -> Vec<Vec<Int>> {
    let pairs = up_to(2).flat_map(|y| up_to(2).map(move |z| (y.clone(), z)));
    let mut states: Vec<_> =
        up_to(2).flat_map(|x| pairs.clone().map(move |(y, z)| vec![x.clone(), y, z])).collect();
    states.sort_by_cached_key(|state| state.iter().fold(Int::ZERO, |sum, n| &sum + &n.abs()));
    states
}

pub fn universe() -> Universe<Vec<Int>> {
    Universe::some(window()).with_source(States)
}

struct States;

impl Source<Vec<Int>> for States {
    /// A variable is often near another, so that a relation between large values is tight.
    fn draw(&self, choices: &mut Choices) -> Option<Vec<Int>> {
        let mut state = vec![integers::draw(choices)];
        while state.len() < NAMES.len() {
            let near = choices.once_in(3).then(|| Unbounded.beside(&state[0], choices)).flatten();
            state.push(near.unwrap_or_else(|| integers::draw(choices)));
        }
        state.rotate_left(choices.below(NAMES.len()));
        Some(state)
    }

    /// Sometimes all variables move together, which keeps their differences.
    fn beside(&self, state: &Vec<Int>, choices: &mut Choices) -> Option<Vec<Int>> {
        if choices.once_in(3) {
            let step = integers::draw(choices);
            return Some(state.iter().map(|n| &(n + &step) + &integers::nudge(choices)).collect());
        }
        state.iter().map(|n| Unbounded.beside(n, choices)).collect()
    }

    /// The centre of the box round the hints, and its corners.
    fn candidates(
        &self,
        _: &dyn Fn(&Vec<Int>) -> bool,
        _: &[Vec<Int>],
        hints: &[Vec<Int>],
    ) -> Vec<Vec<Int>> {
        let column = |variable: usize| hints.iter().map(move |state| &state[variable]);
        let ends = (0..NAMES.len()).map(|it| Some([column(it).min()?, column(it).max()?]));
        let Some(ends) = ends.collect::<Option<Vec<_>>>() else { return Vec::new() };
        let corner = |bits: usize| {
            Vec::from_iter(ends.iter().enumerate().map(|(at, ends)| ends[bits >> at & 1].clone()))
        };
        let centre = Vec::from_iter(ends.iter().map(|[low, high]| middle(low, high)));
        [centre].into_iter().chain((0..1 << ends.len()).map(corner)).collect()
    }

    fn is_same(&self, a: &Vec<Int>, b: &Vec<Int>) -> bool {
        a == b
    }
}
