//! Oracles that users write for their own dataflow analyses.

use std::sync::Arc;

use super::{Expression, Item, Variable};
use crate::claims::{At, ItemSet};
use crate::int::Int;

/// Watches one run, and says when it goes against what the analysis listed.
///
/// Write it from what the analysis means, and not from its transfer function, or the two will agree
/// on a fault. A pass under a monitor is never called a proof.
pub trait Monitor {
    /// The error says what the run did.
    fn observe(&mut self, event: Event<'_>) -> Result<(), String>;
}

/// Something that a run has just done.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// It started an activation of a function.
    Call,
    /// It ended the latest activation.
    Return,
    /// It came to one side of a point.
    At {
        /// What the analysis listed there.
        listed: &'a [Item],
        /// Each variable that has a name there.
        variables: &'a [Moment<'a>],
    },
    /// It read a variable or a field of one, by name or through a pointer.
    Read(Slot),
    /// It wrote a variable or a field of one, by name or through a pointer.
    Write(Slot),
    /// It evaluated an expression.
    Evaluate(Expression),
}

/// A variable of one activation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Slot {
    /// Activations are numbered from 0 as they start. Globals belong to the first.
    pub activation: usize,
    /// The variable.
    pub variable: Variable,
}

/// A variable as a run has it at a point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Moment<'a> {
    /// The variable.
    pub slot: Slot,
    /// Its name.
    pub name: &'a str,
    /// The integer in it, if it holds one.
    pub integer: Option<&'a Int>,
}

pub type MakeMonitor = Arc<dyn Fn() -> Box<dyn Monitor> + Send + Sync>;

/// Sets, with the oracle that gives them their meaning.
pub struct Monitored {
    pub sets: Vec<At<ItemSet>>,
    pub monitor: MakeMonitor,
}
