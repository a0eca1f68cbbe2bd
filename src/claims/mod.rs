//! Claims: how any analysis, ours or not, states its answer.
//!
//! In a document, claims name points and variables as text. Here they are resolved against one
//! program, so whatever checks them can trust every id.

mod cell;
mod chains;
mod file;
mod formula;
mod item_set;
pub mod possible;
pub mod read;
mod safety;
mod sets;
pub mod shape;
mod types;
#[cfg(feature = "render")]
pub mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use cell::{Cell, CellBase, PointsTo, PointsToGraph};
pub use chains::{Chain, Chains};
pub use file::FileStates;
pub use formula::Formula;
pub use item_set::ItemSet;
pub use read::{read, variable_in};
pub use safety::{FaultKind, Safe, SafetyProperty};
pub use sets::{Definition, Expression, Item, Items, Property, writer_name};
pub use types::{FreeVariables, Type, Types};

use crate::int::Int;
use crate::ir::{CallId, ExprId, Expressions, FunctionId, PointId, Program, Side, VarId};
use crate::syntax::{Diagnostic, Span};

/// The version of the document format.
const FORMAT: u64 = 1;

#[derive(Debug, Default)]
pub struct Claims {
    /// The name that the document gives its analysis.
    pub analysis: Option<String>,
    /// Whether they were read from a file, or from an outside analyzer.
    pub is_document: bool,
    /// Whether no `assert` fails and no `error` is reached.
    pub assertions: bool,
    /// Whether they speak only of the runs that C defines from start to end.
    pub assumes_defined: bool,
    /// Whether they go by the book's semantics of TIP: `var` gives its variables their values, and a definition is an
    /// assignment, so `x@?` need not be listed.
    pub follows_book: bool,
    pub values: Vec<At<Holds>>,
    pub of_expressions: Vec<OfExpression>,
    pub safe: Vec<Safe>,
    pub properties: Vec<SafetyProperty>,
    /// If `unreach-call` is about the calls of this function alone, and the program is read with its other checks too.
    pub error_function: Option<&'static str>,
    /// It is there if any claim is an expression of C.
    pub annotated: Option<Annotated>,
    /// Whether runs go on when one of the program's annotations is refuted, so that each gets a status.
    pub keeps_records: bool,
    /// Whether the program's annotations are a tool's answers to probes.
    pub answers_probes: bool,
    /// The inputs and the start values of runs of `main` that are worth making, since the analyzer was asked about them.
    pub known_runs: Vec<[Vec<Int>; 2]>,
    pub sets: BTreeMap<Property, Vec<At<ItemSet>>>,
    /// The program's expressions, and any others that are listed.
    pub expressions: Arc<Expressions>,
    pub chains: Chains,
    pub file: Vec<At<FileStates>>,
    pub calls: Vec<(CallId, Vec<FunctionId>)>,
    pub assigns: Vec<(FunctionId, Vec<VarId>)>,
    pub typable: Option<bool>,
    pub types: Types,
    /// For a variable of a λ-term, the abstractions that it may be bound to. Both are known by binder.
    pub closures: Vec<(usize, Vec<usize>)>,
    pub points_to: Vec<PointsTo>,
    pub points_to_at: Vec<At<PointsToGraph>>,
    /// Each list has all the variables that escape.
    pub escapes: Vec<Vec<Cell>>,
    pub shapes: Vec<At<Vec<shape::ShapeGraph>>>,
    /// Remarks for people, which promise nothing.
    pub warnings: Vec<Warning>,
}

impl Claims {
    /// Whether there are none but conditions, assertions and claims of safety.
    pub fn is_about_values(&self) -> bool {
        // Every field is named, so that a new kind of claim cannot be taken as proved.
        let Claims {
            analysis: _,
            is_document: _,
            follows_book: _,
            assertions: _,
            values: _,
            expressions: _,
            warnings: _,
            assumes_defined: _,
            of_expressions: _,
            safe: _,
            properties: _,
            error_function: _,
            annotated: _,
            keeps_records: _,
            answers_probes: _,
            known_runs: _,
            sets,
            chains,
            file,
            calls,
            assigns,
            typable,
            types,
            closures,
            points_to,
            points_to_at,
            escapes,
            shapes,
        } = self;
        let counts = [
            sets.len(),
            usize::from(!chains.is_empty()),
            file.len(),
            calls.len(),
            assigns.len(),
            types.named.len(),
            closures.len(),
            points_to.len(),
            points_to_at.len(),
            escapes.len(),
            shapes.len(),
        ];
        counts.iter().all(|&it| it == 0) && *typable != Some(true)
    }
}

/// A program that has been read again with annotations, and the other claims about its values.
#[derive(Debug)]
pub struct Annotated {
    pub program: Program,
    pub claims: Arc<Claims>,
}

/// A claim about one side of one point.
#[derive(Debug)]
pub struct At<T> {
    pub point: PointId,
    pub side: Side,
    pub claim: T,
}

impl<T> At<T> {
    pub fn place(&self) -> (PointId, Side) {
        (self.point, self.side)
    }
}

#[derive(Debug)]
pub struct Holds {
    pub text: String,
    pub formula: Formula,
    /// How deeply the formula nests.
    pub depth: usize,
}

/// What holds each time that an expression of C has been evaluated.
#[derive(Debug)]
pub struct OfExpression {
    pub expr: ExprId,
    /// Where its operator or name starts.
    pub anchor: usize,
    /// The variable that stands for its value. It follows those of the function.
    pub value: usize,
    pub claim: Holds,
}

#[derive(Debug)]
pub struct Warning {
    pub span: Span,
    pub message: String,
}

impl Warning {
    pub fn show(&self, program: &Program) -> Diagnostic {
        Diagnostic::warning(&program.source, self.span, &self.message)
    }
}
