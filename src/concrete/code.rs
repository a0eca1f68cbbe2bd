//! A program that is compiled for the interpreter.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::instruction::{Instruction, Operand};
use super::quick_form::Quick;
use super::{Limits, Value};
use crate::ir::{FieldId, FunctionId, Place, PointId, Program};

/// Which events a run must report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Nothing,
    /// Points, branches, calls, returns, input and output.
    Points,
    /// Also every read and write.
    Accesses,
    /// Also every evaluation.
    Everything,
    /// Also the start of each node, which only blame needs.
    Nodes,
}

/// A compiled program.
pub struct Code<'p> {
    pub program: &'p Program,
    pub(super) limits: Limits,
    pub(super) instructions: Vec<Instruction>,
    pub(super) detail: Detail,
    /// The quick form of each, unless evaluations are reported.
    pub(super) quick: Vec<Quick>,
    /// The point that each instruction belongs to.
    pub(super) points: Vec<Option<PointId>>,
    /// The operator of C that answers for a fault of each.
    pub(super) operators: Vec<Option<usize>>,
    /// The instructions of each annotation, in order. A `Judge` follows them.
    pub(super) annotations: Vec<std::ops::Range<usize>>,
    pub(super) constants: Vec<Value>,
    pub(super) paths: Vec<Vec<FieldId>>,
    pub(super) places: Vec<(&'p Place, SmallVec<[Operand; 3]>)>,
    /// Whether any frame can have objects that end with it.
    pub(super) has_objects: bool,
    pub(super) routines: IndexVec<FunctionId, Routine>,
}

pub(super) struct Routine {
    pub start: usize,
    pub globals: usize,
    pub params: usize,
    pub locals: usize,
    /// Whether a call gives start values to its locals, as in the books' languages. In C only declarations do.
    pub starts_its_locals: bool,
    /// Whether each local is written before anything can look at it, so that a call need not clear them.
    pub sets_its_locals: bool,
    pub registers: usize,
}
