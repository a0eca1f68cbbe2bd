//! The integer types of a machine, and the operators that compute in them.

use std::fmt;

use super::operator::BinaryOp;
use crate::int::Int;

/// A type of integers in two's complement.
///
/// ```
/// use absound::{Int, IntType};
///
/// assert_eq!(IntType::signed(8).wrap(&Int::from(200)), Int::from(-56));
/// assert_eq!(IntType::unsigned(8).to_string(), "u8");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntType {
    bits: u8,
    is_signed: bool,
}

impl IntType {
    pub(crate) const INT: IntType = IntType::signed(32);
    pub(crate) const BOOL: IntType = IntType::unsigned(1);

    pub(crate) const fn new(bits: u32, is_signed: bool) -> IntType {
        assert!(1 <= bits && bits <= 64, "a type has 1 to 64 bits");
        IntType { bits: bits as u8, is_signed }
    }

    /// −2ᵇⁱᵗˢ⁻¹ to 2ᵇⁱᵗˢ⁻¹ − 1.
    ///
    /// # Panics
    ///
    /// Unless there are 1 to 64 bits.
    pub const fn signed(bits: u32) -> IntType {
        IntType::new(bits, true)
    }

    /// 0 to 2ᵇⁱᵗˢ − 1.
    ///
    /// # Panics
    ///
    /// Unless there are 1 to 64 bits.
    pub const fn unsigned(bits: u32) -> IntType {
        IntType::new(bits, false)
    }

    /// Its width.
    pub fn bits(self) -> u32 {
        self.bits.into()
    }

    /// Whether it has negative values.
    pub fn is_signed(self) -> bool {
        self.is_signed
    }

    /// Its least value.
    pub fn least(self) -> Int {
        if self.is_signed { (-1_i64 << (self.bits - 1)).into() } else { Int::ZERO }
    }

    /// Its greatest value.
    pub fn greatest(self) -> Int {
        Int::from_u64(((1_u128 << (self.bits - u8::from(self.is_signed))) - 1) as u64)
    }

    /// Whether `n` is one of its values.
    pub fn contains(self, n: &Int) -> bool {
        self.wrap(n) == *n
    }

    /// The value that differs from `n` by a multiple of 2ᵇⁱᵗˢ.
    #[inline]
    pub fn wrap(self, n: &Int) -> Int {
        let (spare, word) = (64 - self.bits, n.low_word());
        if self.is_signed {
            ((word << spare).cast_signed() >> spare).into()
        } else {
            Int::from_u64(word << spare >> spare)
        }
    }

    /// C's conversion of a value from outside. It wraps, except that all but 0 is a true `_Bool`.
    #[inline]
    pub(crate) fn convert(self, n: &Int) -> Int {
        if self == IntType::BOOL { (!n.is_zero()).into() } else { self.wrap(n) }
    }

    /// Whether it has every value of the other.
    pub(crate) fn includes(self, other: IntType) -> bool {
        self == other || self.bits > other.bits && self.is_signed >= other.is_signed
    }

    pub(crate) fn range(self) -> std::ops::RangeInclusive<Int> {
        self.least()..=self.greatest()
    }

    /// C's operator on operands of this type. A shift's count may be of any type.
    pub(crate) fn apply(self, op: MachineOp, a: &Int, b: &Int) -> Result<Int, Undefined> {
        let exact = match op {
            MachineOp::Binary(op) => {
                let quotient = matches!(op, BinaryOp::Div | BinaryOp::Rem)
                    .then(|| a.checked_div(b).ok_or(Undefined::DivisionByZero));
                match (op, quotient.transpose()?) {
                    (_, Some(quotient)) if op == BinaryOp::Div || !self.contains(&quotient) => {
                        quotient
                    }
                    (_, Some(quotient)) => a - &(&quotient * b),
                    (BinaryOp::Add, _) => a + b,
                    (BinaryOp::Sub, _) => a - b,
                    (BinaryOp::Mul, _) => a * b,
                    _ => return Ok(op.compares(a.cmp(b)).into()),
                }
            }
            MachineOp::Bit(op) => {
                let is_count =
                    b.to_i64().is_some_and(|count| (0..self.bits.into()).contains(&count));
                let result = (is_count || !op.is_shift())
                    .then(|| op.apply(a, b))
                    .flatten()
                    .ok_or(Undefined::Shift)?;
                if op == BitOp::Shl
                    && self.is_signed
                    && (a.sign().is_lt() || !self.contains(&result))
                {
                    return Err(Undefined::Shift);
                }
                result
            }
        };
        let wrapped = self.wrap(&exact);
        if self.is_signed && wrapped != exact { Err(Undefined::Overflow) } else { Ok(wrapped) }
    }
}

/// An operator on the bits of unbounded integers, in two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BitOp {
    /// `a & b`
    And,
    /// `a | b`
    Or,
    /// `a ^ b`. C's `~a` is this, with every bit of its type set in `b`.
    Xor,
    /// `a << b`, which is a·2ᵇ. It has no result unless `b` is from 0 to 63.
    Shl,
    /// `a >> b`, which is a/2ᵇ rounded down. It has no result unless `b` is from 0 to 63.
    Shr,
}

impl BitOp {
    pub(crate) const ALL: [BitOp; 5] = [BitOp::And, BitOp::Or, BitOp::Xor, BitOp::Shl, BitOp::Shr];

    pub(crate) fn is_shift(self) -> bool {
        matches!(self, BitOp::Shl | BitOp::Shr)
    }

    pub(crate) fn apply(self, a: &Int, b: &Int) -> Option<Int> {
        let count = || b.to_u64().filter(|count| *count < 64).map(|count| count as u32);
        Some(match self {
            BitOp::And => a & b,
            BitOp::Or => a | b,
            BitOp::Xor => a ^ b,
            BitOp::Shl => a << count()?,
            BitOp::Shr => a >> count()?,
        })
    }
}

/// An operator of C. It computes in an [`IntType`]: an unsigned result is wrapped, and a signed one must fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum MachineOp {
    /// Arithmetic, or a comparison. `-a` is `0 - a`.
    Binary(BinaryOp),
    /// A bit operator, or a shift by less than the type's width.
    Bit(BitOp),
}

impl MachineOp {
    pub(crate) fn all() -> impl Iterator<Item = MachineOp> + Clone {
        BinaryOp::ALL.map(MachineOp::Binary).into_iter().chain(BitOp::ALL.map(MachineOp::Bit))
    }

    pub(crate) fn with_symbol(symbol: &str) -> Option<MachineOp> {
        MachineOp::all().find(|op| op.symbol() == symbol)
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            MachineOp::Binary(op) => op.symbol(),
            MachineOp::Bit(op) => ["&", "|", "^", "<<", ">>"][op as usize],
        }
    }

    pub(crate) fn is_shift(self) -> bool {
        matches!(self, MachineOp::Bit(op) if op.is_shift())
    }

    pub(crate) fn comparison(self) -> Option<BinaryOp> {
        match self {
            MachineOp::Binary(op) if op.is_comparison() => Some(op),
            _ => None,
        }
    }

    /// Whether some operands of the type give no result.
    pub(crate) fn is_partial(self, ty: IntType) -> bool {
        match self {
            MachineOp::Binary(op) => {
                matches!(op, BinaryOp::Div | BinaryOp::Rem) || ty.is_signed && !op.is_comparison()
            }
            MachineOp::Bit(op) => op.is_shift(),
        }
    }
}

/// Why an operator has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    DivisionByZero,
    Overflow,
    Shift,
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_signed { 'i' } else { 'u' }, self.bits)
    }
}

impl fmt::Display for MachineOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.symbol())
    }
}
