//! The flat instructions that the interpreter runs.
//!
//! Events have instructions of their own, which are left out when nobody wants them.

use crate::ir::{AllocId, CallId, ExprId, FieldId, FunctionId, NodeId, PointId, VarId};
use crate::syntax::c::tree::Otherwise;
use crate::syntax::{BinaryOp, Connective, IntType, MachineOp, UnaryOp};

/// An index into the running frame: first its variables, then scratch space.
pub(super) type Register = u32;
/// An index into the code's instructions.
pub(super) type Address = u32;
/// An index into the code's paths.
pub(super) type Path = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operand {
    Register(Register),
    Word(i32),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Constant {
        to: Register,
        index: u32,
    },
    Move {
        to: Register,
        from: Register,
    },
    Input {
        to: Register,
        is_test: bool,
    },
    Unary {
        op: UnaryOp,
        to: Register,
        a: Register,
    },
    Binary {
        op: BinaryOp,
        to: Register,
        a: Register,
        b: Register,
    },
    BinaryWord {
        op: BinaryOp,
        to: Register,
        a: Register,
        b: i32,
    },
    Logic {
        op: Connective,
        to: Register,
        a: Register,
        b: Register,
    },
    Machine {
        op: MachineOp,
        ty: IntType,
        to: Register,
        a: Register,
        b: Operand,
    },
    Convert {
        ty: IntType,
        to: Register,
        a: Register,
    },
    InputOf {
        ty: IntType,
        to: Register,
    },
    /// With the size of an array of variable length.
    Declare(VarId, Option<Register>),
    /// As `Read`, for the result of a call.
    Settle(VarId),
    Require(Register, Otherwise),
    /// Ends the code of an annotation's node. A fault in that code comes here too.
    Judge {
        node: NodeId,
        test: Register,
    },
    /// The values are in the registers from `first` on.
    Print {
        node: NodeId,
        first: Register,
    },
    /// Cuts the run if the integer is too large. Needed only for `Limits::word`, or a limit below a machine word.
    Fit(Register),

    /// Makes a variable ready to be used as a register: settles its start value, or faults.
    Read(VarId),
    AddressOf {
        to: Register,
        var: VarId,
    },
    Offset {
        to: Register,
        pointer: Register,
        path: Path,
    },
    Load {
        to: Register,
        pointer: Register,
        path: Path,
    },
    Store {
        pointer: Register,
        path: Path,
        from: Register,
    },
    Select {
        to: Register,
        record: Register,
        field: FieldId,
    },
    /// The values are in the registers from `first` on, in the order of `fields`.
    Record {
        to: Register,
        first: Register,
        fields: Path,
    },
    Alloc {
        to: Register,
        site: AllocId,
        from: Register,
    },

    // A place is an index into the code's places, which have their operands.
    AddressOfBytes {
        to: Register,
        place: u32,
    },
    LoadBytes {
        to: Register,
        place: u32,
    },
    StoreBytes {
        from: Operand,
        place: u32,
    },
    /// Moves a pointer by so many bytes for each unit of a count.
    Advance {
        to: Register,
        pointer: Register,
        count: Register,
        stride: i64,
    },
    /// The operands are in the registers from `first` on.
    Primitive {
        to: Register,
        expr: ExprId,
        first: Register,
    },
    AllocBytes {
        to: Register,
        site: AllocId,
        first: Register,
    },
    End(VarId),
    Free(Register),
    /// Faults unless the callee has the type that the call at a node takes it to have.
    Conform {
        node: NodeId,
        callee: Register,
    },

    Jump(Address),
    JumpUnless {
        test: Register,
        target: Address,
    },
    JumpUnlessBinary {
        op: BinaryOp,
        a: Register,
        b: Register,
        target: Address,
    },
    JumpUnlessWord {
        op: BinaryOp,
        a: Register,
        b: i32,
        target: Address,
    },
    /// Room for the globals, and then the arguments, follow the callee's register. The result comes
    /// back in it.
    Call {
        site: CallId,
        /// The function, if it is named and so has not been put in its register.
        known: Option<FunctionId>,
        callee: Register,
        args: u32,
    },
    Return(Option<Register>),
    Output(Register),
    Error(Register),
    Assert(Register),
    SetFile {
        open: bool,
    },

    /// Counts a step that starts no point.
    Turn,
    Enter(PointId),
    Exit(PointId),
    ExitTest {
        point: PointId,
        test: Register,
    },
    /// The exit of a `return`, whose result is still part of the state.
    ExitReturn {
        point: PointId,
        result: Register,
    },
    /// Empties a temporary that has been used, so that a waiting frame holds only what it will need.
    Release(VarId),
    Node(NodeId),
    Wrote(VarId),
    Evaluated {
        expr: ExprId,
        value: Register,
    },
}
