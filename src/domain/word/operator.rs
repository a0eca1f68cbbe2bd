//! The operators on words, and what they mean.

use std::fmt;

/// An operator on words of one width. A word has no sign, so the operator says how it is read.
///
/// A comparison gives 1 or 0. There is no result for a division by zero, a signed division that overflows, or a
/// shift by the width or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are those of LLVM and SMT-LIB")]
pub enum WordOp {
    Add,
    Sub,
    Mul,
    UDiv,
    SDiv,
    URem,
    SRem,
    And,
    Or,
    Xor,
    Shl,
    LShr,
    AShr,
    Eq,
    Ne,
    ULt,
    ULe,
    SLt,
    SLe,
    /// To this many bits, which are fewer. Like the extensions, it ignores its second operand.
    Truncate(u32),
    /// To this many bits, which are more.
    ZeroExtend(u32),
    /// To this many bits, which are more.
    SignExtend(u32),
}

pub(super) fn ones(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}

pub(super) fn signed(bits: u32, word: u64) -> i64 {
    (word << (64 - bits)).cast_signed() >> (64 - bits)
}

impl WordOp {
    /// Those on two words.
    pub const BINARY: &[WordOp] = {
        use WordOp::*;
        &[
            Add, Sub, Mul, UDiv, SDiv, URem, SRem, And, Or, Xor, Shl, LShr, AShr, Eq, Ne, ULt, ULe,
            SLt, SLe,
        ]
    };

    /// The result on two words of `bits` bits.
    ///
    /// ```
    /// use absound::domain::WordOp;
    ///
    /// assert_eq!(WordOp::AShr.apply(4, 0b1000, 2), Some(0b1110));
    /// assert_eq!(WordOp::SDiv.apply(4, 0b1000, 0b1111), None);
    /// ```
    pub fn apply(self, bits: u32, a: u64, b: u64) -> Option<u64> {
        use WordOp::*;
        let (x, y, count) = (signed(bits, a), signed(bits, b), || (b < bits.into()).then_some(b));
        let quotient = || x.checked_div(y).filter(|&it| signed(bits, it.cast_unsigned()) == it);
        let word = match self {
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            UDiv => a.checked_div(b)?,
            URem => a.checked_rem(b)?,
            SDiv => quotient()?.cast_unsigned(),
            SRem => (x - quotient()? * y).cast_unsigned(),
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            Shl => a << count()?,
            LShr => a >> count()?,
            AShr => (x >> count()?).cast_unsigned(),
            Eq => (a == b).into(),
            Ne => (a != b).into(),
            ULt => (a < b).into(),
            ULe => (a <= b).into(),
            SLt => (x < y).into(),
            SLe => (x <= y).into(),
            Truncate(_) | ZeroExtend(_) => a,
            SignExtend(_) => x.cast_unsigned(),
        };
        Some(word & ones(self.width(bits)))
    }

    /// The width of its result.
    pub fn width(self, bits: u32) -> u32 {
        if let WordOp::Truncate(to) | WordOp::ZeroExtend(to) | WordOp::SignExtend(to) = self {
            to
        } else {
            bits
        }
    }

    /// Whether it is one of the six comparisons.
    pub fn is_comparison(self) -> bool {
        use WordOp::*;
        matches!(self, Eq | Ne | ULt | ULe | SLt | SLe)
    }

    pub(super) fn is_signed(self) -> bool {
        use WordOp::*;
        matches!(self, SDiv | SRem | AShr | SLt | SLe | SignExtend(_))
    }
}

impl fmt::Display for WordOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SYMBOLS: [&str; 19] = [
            "+", "-", "*", "/u", "/s", "%u", "%s", "&", "|", "^", "<<", ">>u", ">>s", "==", "!=",
            "<u", "<=u", "<s", "<=s",
        ];
        f.pad(match self {
            WordOp::Truncate(_) => "truncate",
            WordOp::ZeroExtend(_) => "zero-extend",
            WordOp::SignExtend(_) => "sign-extend",
            _ => SYMBOLS[WordOp::BINARY.iter().take_while(|op| *op != self).count()],
        })
    }
}
