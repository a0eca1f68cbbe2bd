//! The forms in which the inner loop runs instructions.

use super::instruction::{Address, Operand, Register};
use super::value::bytes::{Byte, Class};
use crate::ir::{Alias, CallId, FieldId, FunctionId, PointId, VarId};
use crate::syntax::c::types::Rank;
use crate::syntax::{IntType, MachineOp};

/// The form of an instruction for its common case. Operands come in the order: result, left, right.
#[repr(u8)]
pub(super) enum Quick {
    Slow,
    Word(Register, i64),
    Null(Register),
    Function(Register, FunctionId),
    Move(Register, Register),
    Add(Register, Register, Register),
    Sub(Register, Register, Register),
    Mul(Register, Register, Register),
    Div(Register, Register, Register),
    Rem(Register, Register, Register),
    AddWord(Register, Register, i32),
    MulWord(Register, Register, i32),
    DivWord(Register, Register, i32),
    RemWord(Register, Register, i32),
    // These five compute in C's `int`, where an overflow is a fault.
    AddInt(Register, Register, Register),
    SubInt(Register, Register, Register),
    MulInt(Register, Register, Register),
    AddIntWord(Register, Register, i32),
    MulIntWord(Register, Register, i32),
    /// Adds to an `int`, and then does the jump back to the test of its loop: there, unless it has reached a bound.
    CountUp(Register, Register, Register, Address),
    CountUpWord(Register, i32, Register, Address),
    /// Adds to an `int`, and then does the jump that follows.
    CountOn(Register, i32, Address),
    /// Any other operator of C.
    Machine(MachineOp, IntType, Register, Register, Register),
    MachineWord(MachineOp, IntType, Register, Register, i32),
    Convert(IntType, Register, Register),
    Compare(Orders, Register, Register, Register),
    CompareWord(Orders, Register, Register, i32),
    /// Division of a word that is not negative by a power of two, and its remainder.
    Shift(Register, Register, u32),
    Mask(Register, Register, i32),
    Load(Register, Register, FieldId),
    /// The pointer, and the word to store.
    Store(Register, Register, FieldId),
    // An element is a part of a variable, or lies behind a pointer.
    LoadPart(Register, Box<Element>),
    StorePart(Operand, Box<Element>),
    AddressOfPart(Register, Box<Element>),
    LoadPointee(Register, Box<Element>),
    StorePointee(Operand, Box<Element>),
    // The same for the commonest elements, with the arguments of the functions of `Element` that make them.
    LoadInt(Register, Register, Register, u32),
    StoreInt(Register, Register, Register, u32),
    LoadByte(IntType, Register, Register, Register, u32),
    StoreByte(IntType, Operand, Register, Register, u32),
    LoadIntAt(Register, Register, Register),
    StoreIntAt(Register, Register, Register),
    // As `LoadInt` and `LoadIntAt`, with the test that follows, which compares the element with a register.
    TestInt(Orders, Register, Register, u32, Register, Address),
    TestIntAt(Orders, Register, Register, Register, Address),
    /// The pointer, the count and the stride.
    Advance(Register, Register, Register, i32),
    /// Of an integer that gets no start value, or of any other variable.
    Declare(VarId),
    /// Goes on if the word is not 0.
    Require(Register),
    Jump(Address),
    /// Jumps unless the operands are in one of these orders.
    Test(Orders, Register, Register, Address),
    TestLess(Register, Register, Address),
    TestAtMost(Register, Register, Address),
    TestWord(Orders, Register, i32, Address),
    /// A test of the remainder of a word that is not negative by a power of two, against a word.
    TestMask(Orders, Register, u8, u8, Address),
    /// Jumps unless a pointer is in one of these orders with `null`, which is the least.
    TestNull(Orders, Register, Address),
    Call(CallId, Register, u32),
    CallKnown(CallId, Register, FunctionId),
    Return(Option<Register>),
    /// Of a variable that has been written or read.
    Read(Register),
    // The rest are only in code that reports points.
    ReportRead(VarId),
    ReportWrite(VarId),
    /// As `Load` and `Store`, where accesses are reported.
    ReportLoad(Register, Register, FieldId),
    ReportStore(Register, Register, FieldId),
    Release(Register),
    Wrote(VarId),
    /// With the range of the temporaries, and whether they may hold bytes.
    Enter(PointId, Register, Register, bool),
    Exit(PointId),
    /// With the `Wrote` before it.
    ExitWrote(PointId, VarId),
    ExitReturn(PointId, Register),
    /// With the jump that follows.
    ExitTest(PointId, Register, Address),
    /// Likewise, and with the comparison before it.
    ExitCompare(PointId, Orders, Register, Register, Address),
    ExitCompareWord(PointId, Orders, Register, i32, Address),
}

/// A bit each for less, equal and greater.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Orders(pub u8);

/// An integer among bytes that a place of C leads to: an element, a member, or what a pointer points to.
#[derive(PartialEq)]
pub(super) struct Element {
    /// The variable that it is a part of, or the pointer.
    pub base: Register,
    /// A count and a stride. The instruction before the access moves the pointer by their product, and the two run as one.
    pub advance: Option<(Register, i32)>,
    /// The bits that must be 0 in the pointer's offset.
    pub misalignment: u32,
    /// In bytes, if each index is 0.
    pub offset: u32,
    /// One index into an array of constant length is the common case, and is kept apart from any others.
    pub index: Option<Index<u32>>,
    pub other_indices: Vec<Index<Operand>>,
    pub ty: IntType,
    pub size: u8,
    /// The sign bit, if it has one.
    pub sign: u64,
    /// What a store leaves in each byte, apart from the bits.
    pub stored: Byte,
}

impl Element {
    /// `array[index]`, in a variable that is an array of `int`.
    #[inline(always)]
    pub fn int_in(array: Register, index: Register, length: u32) -> Element {
        Element { index: Some(Index { index, length, stride: 4 }), ..Element::int(array) }
    }

    /// The same in an array of characters or of `_Bool`.
    #[inline(always)]
    pub fn byte_in(ty: IntType, array: Register, index: Register, length: u32) -> Element {
        let alias = if ty == IntType::BOOL { Alias::integer(Rank::Bool) } else { Alias::ANY };
        Element {
            index: Some(Index { index, length, stride: 1 }),
            ty,
            size: 1,
            sign: u64::from(ty.is_signed()) << 7,
            stored: Byte { class: Class::CHARACTER, alias, ..Byte::ZERO },
            ..Element::int(array)
        }
    }

    /// `pointer[count]`, for a pointer to `int`.
    #[inline(always)]
    pub fn int_at(pointer: Register, count: Register) -> Element {
        Element { advance: Some((count, 4)), misalignment: 3, ..Element::int(pointer) }
    }

    #[inline(always)]
    fn int(base: Register) -> Element {
        Element {
            base,
            advance: None,
            misalignment: 0,
            offset: 0,
            index: None,
            other_indices: Vec::new(),
            ty: IntType::INT,
            size: 4,
            sign: 1 << 31,
            stored: Byte {
                class: Class::integer(4),
                alias: Alias::integer(Rank::Int),
                ..Byte::ZERO
            },
        }
    }
}

#[derive(PartialEq)]
pub(super) struct Index<L> {
    pub index: Register,
    pub length: L,
    pub stride: u32,
}
