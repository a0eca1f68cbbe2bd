//! The numbers of a loop that counts up or down to a bound a few steps away.

use super::dice::Dice;
use crate::syntax::BinaryOp::{self, Add, Ge, Gt, Le, Lt, Ne, Sub};

/// `i = start; while (i comparison bound) i = i step stride;`
pub struct Count {
    pub start: i64,
    pub comparison: BinaryOp,
    pub bound: i64,
    pub step: BinaryOp,
    pub stride: i64,
}

impl Count {
    pub fn new(dice: &mut Dice<'_>) -> Count {
        let (start, stride) = (dice.signed(3), dice.weighted(&[(5, 1), (1, 2), (1, 3)]));
        let distance = stride * dice.within(1..=4) as i64;
        let (step, bound, [strict, loose]) = match dice.chance(30) {
            false => (Add, start + distance, [Lt, Le]),
            true => (Sub, start - distance, [Gt, Ge]),
        };
        let comparison = dice.weighted(&[(4, strict), (2, loose), (1, Ne)]);
        Count { start, comparison, bound, step, stride }
    }
}
