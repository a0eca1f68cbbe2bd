//! What is declared of each kind of built-in domain, beyond what its trait says.

pub use super::dataflow::with_effort as dataflow;
use super::domains::{WINDOW, up_to};
use super::{Effort, LawOutcome, Universe};
use crate::Int;
use crate::domain::{Interval, StateDomain, ValueDomain};

/// Signs: the small integers make every element, and show all that each can do.
pub fn finite<V: ValueDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    let laws = super::values::<V>(name).galois().representative(|_| true);
    let elements = Universe::all(laws.order.elements.listed.clone());
    laws.elements(elements).run_with(effort).laws
}

/// Constants and congruences. Two classes with a longer period than 4 may share only one listed value.
pub fn periodic<V: ValueDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    let repeats_often = |element: &V| {
        let members = up_to(WINDOW).filter(|n| element.contains(n)).count();
        members <= 1 || members >= 6
    };
    super::values::<V>(name).galois().representative(repeats_often).run_with(effort).laws
}

/// A listed element with an infinite end holds ±1,000, and the others lie within the listed values.
fn is_bounded<V: ValueDomain>(element: &V) -> bool {
    !(990..=1000).flat_map(|n| [n, -n]).any(|n| element.contains(&Int::from(n)))
}

pub fn bounded<V: ValueDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    super::values::<V>(name).representative(is_bounded).run_with(effort).laws
}

pub fn intervals<V: ValueDomain + From<Interval> + Into<Interval>>(
    name: &str,
    effort: Effort,
) -> Vec<LawOutcome> {
    let narrow = |a: &V, b: &V| a.clone().into().narrow(&b.clone().into()).into();
    super::values::<V>(name)
        .galois()
        .representative(is_bounded)
        .narrowing(narrow)
        .run_with(effort)
        .laws
}

pub fn states<S: StateDomain>(name: &str, effort: Effort) -> Vec<LawOutcome> {
    super::states::<S>(name).run_with(effort).laws
}
