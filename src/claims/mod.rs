//! Claims: how any analysis, ours or not, states its answer.
//!
//! In a document, claims name points and variables as text. Here they are resolved against one
//! program, so whatever checks them can trust every id.

mod formula;
mod read;
mod sets;
mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use formula::Formula;
pub use read::read;
pub use sets::{Definition, Expression, Item, Items, Property, writer_name};
pub use write::{Document, Stated, Statement};

use crate::ir::{Expressions, PointId, Side, VarId};

/// The version of the document format.
const FORMAT: u64 = 1;

#[derive(Debug, Default)]
pub struct Claims {
    /// The name that the document gives its analysis.
    pub analysis: Option<String>,
    pub values: Vec<At<Holds>>,
    /// Each list is in ascending order.
    pub sets: BTreeMap<Property, Vec<At<Vec<Item>>>>,
    /// The program's expressions, and any others that are listed.
    pub expressions: Arc<Expressions>,
    pub chains: Vec<Chain>,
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

/// The writes that a point's reads of a variable may get their value from.
#[derive(Debug)]
pub struct Chain {
    pub point: PointId,
    pub var: VarId,
    pub definitions: Vec<Option<PointId>>,
}
