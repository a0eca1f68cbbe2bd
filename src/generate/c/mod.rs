//! C programs, written as text and as people write them.
//!
//! No result depends on the order in which operands are evaluated: an expression has at most one effect, and
//! calls only functions that have none. Each variable is given a value before it is read.

mod expression;
#[cfg(test)]
pub mod jumps;
pub mod shrink;
mod statement;
pub mod types;
mod writer;

pub use types::Limits;

use self::writer::Writer;
use super::Generator;
use super::dice::Dice;

pub fn generate(generator: &Generator, dice: &mut Dice<'_>) -> String {
    let mut writer = Writer::new(generator, dice);
    let (size, functions) = (writer.style.size, writer.style.functions);
    for _ in 0..writer.dice.weighted(&[(5, 0), (2, 1), (1, 2)]) {
        writer.global();
    }
    let share = size / (functions + 2);
    (0..functions).for_each(|_| writer.function(share.max(1)));
    writer.main(size - share * functions);
    writer.finish()
}
