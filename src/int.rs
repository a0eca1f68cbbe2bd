//! Unbounded integers: a machine word inline, `num-bigint` beyond.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// An integer of any size. Cloning is cheap, and arithmetic that fits in 64 bits does not allocate.
///
/// In JSON it is a number if it fits in 53 bits and a string otherwise; both forms are read.
///
/// ```
/// use absound::Int;
///
/// let big = &Int::from(i64::MAX) + &Int::ONE;
/// assert_eq!(big.to_string(), "9223372036854775808");
/// assert_eq!(Int::from(-7).checked_rem(&Int::from(2)), Some(Int::from(-1)));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`, so the derived equality is equality of numbers.
/// The one-byte tag leaves room for the interpreter's other values in the same 16 bytes.
#[derive(Clone, PartialEq, Eq, Hash)]
#[repr(u8)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Int {
    /// The integer 0.
    pub const ZERO: Int = Int(Repr::Small(0));
    /// The integer 1.
    pub const ONE: Int = Int(Repr::Small(1));

    /// The value, if it fits in a machine word.
    #[inline(always)]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n) => Some(n),
            Repr::Big(_) => None,
        }
    }

    /// The value, if it fits in an unsigned machine word.
    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        match &self.0 {
            Repr::Small(n) => (*n).try_into().ok(),
            Repr::Big(n) => n.to_u64(),
        }
    }

    /// The value, if it fits in 128 bits. Those of all machine types do.
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Repr::Small(n) => Some((*n).into()),
            Repr::Big(n) => n.to_i128(),
        }
    }

    /// The value of an unsigned machine word.
    #[inline(always)]
    pub fn from_u64(word: u64) -> Int {
        if word >> 63 == 0 { Int(Repr::Small(word as i64)) } else { Int::from_big(word.into()) }
    }

    /// The lowest 64 bits, in two's complement.
    #[inline(always)]
    pub fn low_word(&self) -> u64 {
        match &self.0 {
            Repr::Small(n) => n.cast_unsigned(),
            Repr::Big(n) => {
                let magnitude = n.iter_u64_digits().next().unwrap_or(0);
                if n.sign() == Sign::Minus { magnitude.wrapping_neg() } else { magnitude }
            }
        }
    }

    #[inline]
    pub(crate) fn word_mut(&mut self) -> Option<&mut i64> {
        if let Repr::Small(n) = &mut self.0 { Some(n) } else { None }
    }

    /// Whether this is 0.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// How this compares with 0.
    #[inline]
    pub fn sign(&self) -> Ordering {
        self.cmp(&Int::ZERO)
    }

    /// The absolute value.
    pub fn abs(&self) -> Int {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The number of bits in the absolute value; 0 has none.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(n) => u64::from(u64::BITS - n.unsigned_abs().leading_zeros()),
            Repr::Big(n) => n.bits(),
        }
    }

    /// The quotient, truncated toward zero, or `None` if `divisor` is 0.
    #[inline]
    pub fn checked_div(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_div, |a, b| a / b))
    }

    /// The remainder, which has the sign of the dividend, or `None` if `divisor` is 0.
    #[inline]
    pub fn checked_rem(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_rem, |a, b| a % b))
    }

    pub(crate) fn power_of_two(exponent: u64) -> Int {
        Int::from_big(BigInt::from(1) << exponent)
    }

    pub(crate) fn from_big(n: BigInt) -> Int {
        Int(n.to_i64().map_or_else(|| Repr::Big(Arc::new(n)), Repr::Small))
    }

    pub(crate) fn to_big(&self) -> BigInt {
        self.with_big(BigInt::clone)
    }

    fn with_big<T>(&self, f: impl FnOnce(&BigInt) -> T) -> T {
        match &self.0 {
            Repr::Small(n) => f(&BigInt::from(*n)),
            Repr::Big(n) => f(n),
        }
    }

    #[inline(always)]
    fn combine(
        &self,
        other: &Int,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Int {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(n) = small(*a, *b)
        {
            return Int(Repr::Small(n));
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Int, big: fn(&BigInt, &BigInt) -> BigInt) -> Int {
        Int::from_big(self.with_big(|a| other.with_big(|b| big(a, b))))
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident $checked:ident),*) => {$(
        impl $trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                self.combine(other, i64::$checked, |a, b| a.$method(b))
            }
        }
    )*};
}
arithmetic!(Add add checked_add, Sub sub checked_sub, Mul mul checked_mul);

macro_rules! bitwise {
    ($($trait:ident $method:ident),*) => {$(
        /// In two's complement, where a negative number starts with endless ones.
        impl std::ops::$trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                self.combine(other, |a, b| Some(a.$method(b)), |a, b| a.$method(b))
            }
        }
    )*};
}
bitwise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl std::ops::Not for &Int {
    type Output = Int;

    fn not(self) -> Int {
        self ^ &Int::from(-1)
    }
}

impl std::ops::Shl<u32> for &Int {
    type Output = Int;

    fn shl(self, count: u32) -> Int {
        match self.0 {
            Repr::Small(n) if self.bits() + u64::from(count) < 64 => (n << count).into(),
            _ => Int::from_big(self.with_big(|n| n << count)),
        }
    }
}

/// It rounds down.
impl std::ops::Shr<u32> for &Int {
    type Output = Int;

    fn shr(self, count: u32) -> Int {
        match &self.0 {
            Repr::Small(n) => (n >> count.min(63)).into(),
            Repr::Big(n) => Int::from_big(&**n >> count),
        }
    }
}

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

#[cold]
fn cmp_big(a: &BigInt, b: &BigInt) -> Ordering {
    a.cmp(b)
}

impl Ord for Int {
    #[inline(always)]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            // These take no reference to a small one, which can so stay in a register.
            (Repr::Big(a), Repr::Small(_)) => a.sign().cmp(&Sign::NoSign),
            (Repr::Small(_), Repr::Big(b)) => Sign::NoSign.cmp(&b.sign()),
            (Repr::Big(a), Repr::Big(b)) => cmp_big(a, b),
        }
    }
}

impl PartialOrd for Int {
    #[inline(always)]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! from_narrow {
    ($($narrow:ty),*) => {$(
        impl From<$narrow> for Int {
            #[inline(always)]
            fn from(n: $narrow) -> Int {
                Int(Repr::Small(n.into()))
            }
        }
    )*};
}
from_narrow!(bool, i32, i64);

impl From<i128> for Int {
    fn from(n: i128) -> Int {
        Int::from_big(n.into())
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n) => n.fmt(f),
            Repr::Big(n) => n.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

pub(crate) fn gcd(a: &Int, b: &Int) -> Int {
    let (mut a, mut b) = (a.clone(), b.clone());
    while let Some(rest) = a.checked_rem(&b) {
        (a, b) = (b, rest);
    }
    a.abs()
}

/// The text was not a decimal integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseIntError(String);
crate::support::text::error!(ParseIntError, 0);

impl FromStr for Int {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Int, ParseIntError> {
        if let Ok(n) = text.parse::<i64>() {
            return Ok(n.into());
        }
        let digits = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let shown = String::from_iter(text.chars().take(40));
            return Err(ParseIntError(format!("`{}` is not an integer", shown.escape_debug())));
        }
        let magnitude = decimal(digits.as_bytes());
        Ok(Int::from_big(if text.starts_with(['-', '−']) { -magnitude } else { magnitude }))
    }
}

/// Converts by halves, because digit by digit takes minutes on the longest literal allowed.
fn decimal(digits: &[u8]) -> BigInt {
    if digits.len() <= 2000 {
        return BigInt::parse_bytes(digits, 10).expect("the caller checked the digits");
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    decimal(high) * num_traits::pow(BigInt::from(10), low.len()) + decimal(low)
}

impl Serialize for Int {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.to_i64() {
            Some(n) if self.bits() <= 53 => serializer.serialize_i64(n),
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Int, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "an integer, or one written as a string")]
        enum Written {
            Signed(i64),
            Unsigned(u64),
            Text(String),
        }
        match Written::deserialize(deserializer)? {
            Written::Signed(n) => Ok(n.into()),
            Written::Unsigned(n) => Ok(i128::from(n).into()),
            Written::Text(text) => text.parse().map_err(de::Error::custom),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_i128_round_the_word_size() {
        let (min, max) = (i128::from(i64::MIN), i128::from(i64::MAX));
        let edges = [min - 1, min, min + 1, -7, -2, -1, 0, 1, 2, 7, max - 1, max, max + 1];
        for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
            let (x, y) = (Int::from(a), Int::from(b));
            assert_eq!(&x + &y, Int::from(a + b));
            assert_eq!(&x - &y, Int::from(a - b));
            assert_eq!(&x * &y, Int::from(a * b));
            assert_eq!(x.checked_div(&y), a.checked_div(b).map(Int::from));
            assert_eq!(x.checked_rem(&y), a.checked_rem(b).map(Int::from));
            assert_eq!(x.cmp(&y), a.cmp(&b));
        }
    }

    #[test]
    fn long_literals_read_back() {
        let text = format!("-{}", "1234567890".repeat(777));
        assert_eq!(text.parse::<Int>().unwrap().to_string(), text);
        assert!(["", "-", "1_000", "1.0", "--1"].iter().all(|bad| bad.parse::<Int>().is_err()));
    }

    #[test]
    fn json_turns_to_strings_past_53_bits() {
        let numbers = [Int::from((1_i64 << 53) - 1), Int::from(1_i64 << 53)];
        let json = serde_json::to_string(&numbers).unwrap();
        assert_eq!(json, r#"[9007199254740991,"9007199254740992"]"#);
        assert_eq!(serde_json::from_str::<[Int; 2]>(&json).unwrap(), numbers);
    }
}
