//! The integer types that generated programs use.

use crate::syntax::{BitOp, IntType};

#[derive(Debug, PartialEq)]
pub struct CType {
    pub name: &'static str,
    /// What `__VERIFIER_nondet_` ends in for it.
    pub source: &'static str,
    pub int: IntType,
    pub weight: usize,
}

const fn of(name: &'static str, source: &'static str, int: IntType, weight: usize) -> CType {
    CType { name, source, int, weight }
}

pub const TYPES: &[CType] = &[
    of("int", "int", IntType::signed(32), 10),
    of("unsigned", "uint", IntType::unsigned(32), 8),
    of("unsigned char", "uchar", IntType::unsigned(8), 4),
    of("signed char", "char", IntType::signed(8), 3),
    of("short", "short", IntType::signed(16), 3),
    of("unsigned short", "ushort", IntType::unsigned(16), 2),
    of("long", "long", IntType::signed(64), 3),
    of("unsigned long", "ulong", IntType::unsigned(64), 3),
    of("_Bool", "bool", IntType::BOOL, 1),
];

/// What an outside analyzer may leave out, besides what it can in any language.
#[derive(Clone, Debug)]
pub struct Limits {
    pub types: Vec<&'static CType>,
    pub bit_operators: Vec<BitOp>,
    /// Among `-`, `~`, `!`, `&&`, `||` and `?:`.
    pub others: Vec<&'static str>,
    pub loops: bool,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            types: TYPES.iter().collect(),
            bit_operators: BitOp::ALL.into(),
            others: vec!["-", "~", "!", "&&", "||", "?:"],
            loops: true,
        }
    }
}

pub fn promoted(ty: IntType) -> IntType {
    if ty.bits() < 32 { IntType::INT } else { ty }
}
