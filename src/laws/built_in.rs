//! What is declared of each kind of built-in domain, beyond what its trait says.

pub use super::dataflow::with_effort as dataflow;
use super::domains::{of_states, of_values};
use super::erased::{Carrier, Erased};
use super::sources::integers::up_to;
use super::statement::WINDOW;
use super::{Effort, LawOutcome, Laws, Universe, methods};
use crate::domain::{Interval, StateDomain, ValueDomain, WordDomain};
use crate::int::Int;

type Gamma<'a> = &'a dyn Fn(&Int) -> bool;

fn values<V: ValueDomain>(name: &str, representative: fn(Gamma<'_>) -> bool) -> Laws<Erased, Int> {
    let methods = methods::of_values::<V, Erased>();
    let contains = methods.contains;
    of_values(name, methods).representative(move |it| representative(&|n| contains(it, n)))
}

/// Signs: the small integers make every element, and show all that each can do.
pub fn finite<V: ValueDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    let mut laws = values::<V>(name, |_| true).galois();
    // They need no widening, and so have no use for thresholds.
    laws.order.widenings.iter_mut().for_each(|widening| widening.is_sampled = false);
    let elements = Universe::all(laws.order.elements.listed.clone());
    laws.elements(elements).run_with(effort).laws
}

/// Constants and congruences. Two classes with a longer period than 4 may share only one listed value.
pub fn periodic<V: ValueDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    let laws =
        values::<V>(name, |contains| !(2..6).contains(&up_to(WINDOW).filter(contains).count()));
    laws.galois().run_with(effort).laws
}

/// A listed element with an infinite end holds ±1,000, and the others lie within the listed values.
fn is_bounded(contains: Gamma<'_>) -> bool {
    !(990..=1000).flat_map(|n| [n, -n]).any(|n| contains(&Int::from(n)))
}

pub fn bounded<V: ValueDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    values::<V>(name, is_bounded).run_with(effort).laws
}

pub fn intervals(name: &str, effort: Effort) -> Vec<LawOutcome> {
    values::<Interval>(name, is_bounded)
        .galois()
        .narrowing(|a, b| Erased::wrap(Interval::narrow(Erased::get(a), Erased::get(b))))
        .run_with(effort)
        .laws
}

pub fn words<W: WordDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    super::words::with_effort::<W>(name, effort).laws
}

pub fn states<S: StateDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    of_states(name, methods::of_states::<S, Erased>()).run_with(effort).laws
}
