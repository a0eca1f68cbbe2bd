//! How an analysis can fail, and the parts of it that can lose a state.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The part of an analysis that is at fault in a [`Finding`](crate::Finding).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Blame {
    /// An operator covered the real operands, and its result misses the real one.
    Operator,
    /// The transfer function of a statement, though no operator in it is seen to be wrong.
    Transfer,
    /// What is learnt from the outcome of a test.
    Refinement,
    /// The join, where several ways meet.
    Join,
    /// The widening.
    Widening,
    /// The narrowing.
    Narrowing,
    /// The order, which disagrees with γ or with α.
    Order,
    /// The state in which a run starts.
    Start,
    /// The edge into a function.
    Call,
    /// The edge out of one.
    Return,
    /// The edge from one point to the next: what it brings is not in the answer.
    Edge,
}

impl fmt::Display for Blame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Blame::Operator => "the operator",
            Blame::Transfer => "the statement's transfer function",
            Blame::Refinement => "the refinement by the test",
            Blame::Join => "the join",
            Blame::Widening => "the widening",
            Blame::Narrowing => "the narrowing",
            Blame::Order => "the order",
            Blame::Start => "the start state",
            Blame::Call => "the edge into the call",
            Blame::Return => "the edge out of the call",
            Blame::Edge => "the edge to the next point",
        })
    }
}

/// The way in which an analysis failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FindingKind {
    /// Its answer does not cover some run, or does not satisfy its own equations.
    Unsound,
    /// It panicked, or its process ended.
    Crash,
    /// It did not come to an answer.
    Timeout,
    /// An outside analyzer said something that is no answer.
    Protocol,
    /// A run fails one of the program's own assertions, which were taken as the claims.
    Assertion,
}
