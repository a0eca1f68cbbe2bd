//! Claims: how any analysis, ours or not, states its answer.
//!
//! In a document, claims name points and variables as text. Here they are resolved against one
//! program, so whatever checks them can trust every id.

mod formula;
mod read;
mod write;

pub use formula::Formula;
pub use read::read;
pub use write::Document;

use crate::ir::{PointId, Side};

/// The version of the document format.
const FORMAT: u64 = 1;

#[derive(Debug, Default)]
pub struct Claims {
    /// The name that the document gives its analysis.
    pub analysis: Option<String>,
    pub values: Vec<At<Holds>>,
}

/// A claim about one side of one point.
#[derive(Debug)]
pub struct At<T> {
    pub point: PointId,
    pub side: Side,
    pub claim: T,
}

#[derive(Debug)]
pub struct Holds {
    pub text: String,
    pub formula: Formula,
    /// How deeply the formula nests.
    pub depth: usize,
}
