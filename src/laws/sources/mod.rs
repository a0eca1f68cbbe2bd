//! Values that are drawn, so that nobody has to guess at which of them a fault shows.

mod floats;
pub mod integers;
pub mod states;

use arbitrary::Unstructured;

use self::floats::Precision;
use super::universe::Universe;
use crate::int::Int;

/// A type whose values can be [drawn](Universe::drawn).
///
/// | Type | Besides small values and noise |
/// |---|---|
/// | The primitive integers, and [`Int`] | The ends of the type and of narrower ones, powers of two, runs of bits, and pairs whose sum or product is at an end |
/// | `f32`, `f64` | Both zeros, infinities, NaN, subnormals, the largest values, the first integers that are not exact, multiples of π/2, and the neighbours of all these |
/// | `bool` | Both |
/// | `Option<T>` | `None` |
///
/// An element is tried at its own ends, at their neighbours, and at points inside. Those are found through γ.
pub trait Drawn: Clone + 'static {
    /// The values. For a type of your own, [`map`](Universe::map) those of another.
    fn universe() -> Universe<Self>;

    /// [`Universe::pick`], for a field with `#[arbitrary(with = Drawn::pick)]`.
    ///
    /// # Errors
    ///
    /// As that.
    fn pick(bytes: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        Self::universe().pick(bytes)
    }
}

impl<T: Drawn> Universe<T> {
    /// All values of the type, [drawn](Drawn) where faults gather. Elements are made from them with your α.
    pub fn drawn() -> Universe<T> {
        T::universe()
    }
}

impl Universe<Int> {
    /// The integers of this many bits in two's complement, [drawn](Drawn) as the primitive ones are.
    ///
    /// # Panics
    ///
    /// Unless there are 1 to 4,096 bits.
    pub fn signed(bits: u32) -> Universe<Int> {
        integers::within_width(bits, true)
    }

    /// The same without a sign, as the 256-bit words of the EVM are.
    ///
    /// # Panics
    ///
    /// Unless there are 1 to 4,096 bits.
    pub fn unsigned(bits: u32) -> Universe<Int> {
        integers::within_width(bits, false)
    }
}

impl Drawn for Int {
    fn universe() -> Universe<Int> {
        integers::unbounded()
    }
}

macro_rules! primitives {
    ($($type:ty)*) => {$(
        impl Drawn for $type {
            fn universe() -> Universe<$type> {
                integers::of_width(<$type>::BITS, <$type>::MIN != 0)
                    .map(|n| n.to_i128().expect("it is of the type") as $type, |&n| (n as i128).into())
            }
        }
    )*};
}
primitives!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

impl Drawn for u128 {
    fn universe() -> Universe<u128> {
        let there = |n: &Int| u128::from((n >> 64).low_word()) << 64 | u128::from(n.low_word());
        integers::of_width(128, false).map(there, |&n| Int::from_big(n.into()))
    }
}

impl Drawn for f64 {
    fn universe() -> Universe<f64> {
        Precision::Double.universe()
    }
}

impl Drawn for f32 {
    fn universe() -> Universe<f32> {
        Precision::Single.universe().map(|&x| x as f32, |&x| x.into())
    }
}

impl Drawn for bool {
    fn universe() -> Universe<bool> {
        Universe::all([false, true])
    }
}

impl<T: Drawn> Drawn for Option<T> {
    fn universe() -> Universe<Option<T>> {
        T::universe().or_none()
    }
}
