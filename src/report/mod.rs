//! Results as text for people, and as JSON for scripts.

#[cfg(feature = "cli")]
pub mod answer;
#[cfg(feature = "cli")]
pub mod cfg;
#[cfg(feature = "cli")]
pub mod collection;
#[cfg(feature = "cli")]
pub mod drawing;
mod finding;
#[cfg(feature = "cli")]
pub mod flow;
mod gaps;
#[cfg(feature = "cli")]
pub mod html;
mod laws;
#[cfg(feature = "cli")]
pub mod rules;
#[cfg(feature = "cli")]
mod statement;
pub mod table;
mod verdict;

/// The version of every JSON result.
pub const FORMAT: u64 = 1;

type Range<'a> = Option<&'a std::ops::RangeInclusive<crate::int::Int>>;

/// What every mention of a proof ends in, if inputs were bounded.
fn within(range: Range<'_>) -> String {
    let text = |[low, high]: [_; 2]| format!(", given inputs and start values in {low}..{high}");
    ends(range).map(text).unwrap_or_default()
}

fn ends(range: Range<'_>) -> Option<[&crate::int::Int; 2]> {
    range.map(|range| [range.start(), range.end()])
}
