//! The ways that a run ends, and the limits that cut one short.

use crate::int::Int;

pub const MAX_CALL_DEPTH: usize = 2_000_000;
pub const MAX_CELLS: usize = 30_000_000;
pub const MAX_FIELDS: u32 = 100_000;
/// Keeps deep recursion in a function with very many variables from exhausting memory.
pub const MAX_VARIABLES: usize = 200_000_000;

/// The limits that users can set.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most points that a run may enter. An operation on large operands counts as several.
    pub steps: Option<u64>,
    /// The most bits in the absolute value of an operator's result.
    pub bits: u64,
    /// The size of the signed integers that every value of an expression must fit in.
    pub word: Option<u32>,
}

impl Limits {
    pub const RUN: Limits = Limits { steps: None, bits: 1 << 24, word: None };
    pub const CHECK: Limits = Limits { steps: Some(100_000), bits: 4096, word: None };
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Ending {
    #[error("the run ended normally")]
    Returned,
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("the run was cut: {0}")]
    Cut(#[from] Cut),
    /// The observer, or whoever reads the output, has seen enough.
    #[error("the run was stopped")]
    Stopped,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("division by zero")]
    DivisionByZero,
    #[error("null dereference")]
    NullDereference,
    #[error("dangling pointer: the call that its variable belonged to has returned")]
    DanglingPointer,
    #[error("type error: {0}")]
    Type(String),
    #[error("uninitialized variable `{0}`")]
    Uninitialized(String),
    #[error("input exhausted")]
    InputExhausted,
    #[error("assertion failed")]
    Assertion,
    #[error("error {0}")]
    Error(Int),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cut {
    #[error("it passed the limit of {0} steps (--max-steps)")]
    Steps(u64),
    #[error("an integer passed the limit of {0} bits (--max-bits)")]
    Bits(u64),
    #[error("an integer does not fit in the analyzer's {0} bits")]
    Word(u32),
    #[error("it passed the limit of {MAX_CALL_DEPTH} on call depth")]
    CallDepth,
    #[error("it passed the limit of {MAX_VARIABLES} variables in all its calls")]
    Variables,
    #[error("it passed the limit of {MAX_CELLS} heap cells")]
    Cells,
    #[error("it passed the limit of {MAX_FIELDS} fields in one value")]
    Fields,
}

/// The result of part of a run. The box keeps the path that goes on to one word.
pub type Progress<T = ()> = Result<T, Box<Ending>>;

impl From<Fault> for Box<Ending> {
    #[cold]
    fn from(fault: Fault) -> Box<Ending> {
        Box::new(fault.into())
    }
}

impl From<Cut> for Box<Ending> {
    #[cold]
    fn from(cut: Cut) -> Box<Ending> {
        Box::new(cut.into())
    }
}
