//! Results as text for people, and as JSON for scripts.

pub mod answer;
pub mod cfg;
pub mod collection;
pub mod drawing;
mod finding;
pub mod flow;
mod gaps;
#[cfg(feature = "cli")]
pub mod html;
mod laws;
mod statement;
pub mod table;
mod verdict;

/// The version of every JSON result.
pub const FORMAT: u64 = 1;
