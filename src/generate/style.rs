//! What one program is like. Programs that each leave most things out reach further between them
//! than programs that all have a little of everything.

use super::Generator;
use super::dice::Dice;
use super::types::{Signature, Type};
use crate::int::Int;
use crate::syntax::BinaryOp;

pub struct Style {
    pub size: usize,
    /// The number of functions besides `main`.
    pub functions: usize,
    pub recursion: bool,
    pub function_values: bool,
    pub pointers: bool,
    pub records: bool,
    pub loops: bool,
    /// Whether the program starts with a loop of hundreds of turns, or more.
    pub has_long_loop: bool,
    /// Whether there are `open();` and `close();`.
    pub files: bool,
    /// Whether values of any type may be passed through identity functions.
    pub identities: bool,
    /// Whether something may be of the wrong type, null, or read before it is written.
    pub sloppy: bool,
    pub arithmetic: Vec<BinaryOp>,
    pub comparisons: Vec<BinaryOp>,
    /// The most operators between the top of an expression and a leaf.
    pub depth: usize,
    /// A few constants that come up again and again, so that values meet bounds exactly.
    pub constants: Vec<Int>,
}

impl Style {
    pub fn draw(generator: &Generator, dice: &mut Dice<'_>) -> Style {
        let size = dice.within(generator.size.div_ceil(4)..=generator.size);
        let functions =
            if generator.calls && dice.chance(40) { dice.within(1..=3 + size / 30) } else { 0 };
        let mut some_of = |comparisons: bool| {
            let allowed = generator.operators.iter().filter(|op| op.is_comparison() == comparisons);
            let allowed: Vec<_> = allowed.copied().collect();
            let kept: Vec<_> = allowed.iter().copied().filter(|_| dice.chance(60)).collect();
            if kept.is_empty() { allowed } else { kept }
        };
        let (arithmetic, comparisons) = (some_of(false), some_of(true));
        let huge = dice.chance(12);
        Style {
            size,
            functions,
            recursion: dice.chance(50),
            function_values: generator.function_values && functions > 0 && dice.chance(45),
            pointers: generator.pointers && dice.chance(45),
            records: generator.records && dice.chance(30),
            loops: dice.chance(70),
            has_long_loop: dice.chance(2),
            sloppy: dice.chance(10),
            arithmetic,
            comparisons,
            depth: dice.weighted(&[(5, 1), (4, 2), (1, 3)]),
            constants: (0..3).map(|_| constant(dice, huge)).collect(),
            files: dice.chance(15),
            identities: functions > 0 && dice.chance(20),
        }
    }

    pub fn has(&self, op: BinaryOp) -> bool {
        self.arithmetic.contains(&op) || self.comparisons.contains(&op)
    }

    pub fn allows(&self, ty: Type) -> bool {
        match ty {
            Type::Int => true,
            Type::Pointer(target) => self.pointers && self.allows(*target),
            Type::Record(fields) => self.records && fields.iter().all(|&(_, ty)| self.allows(ty)),
            Type::Function => self.function_values,
            Type::List => self.pointers && self.records,
        }
    }

    pub fn allows_signature(&self, signature: &Signature) -> bool {
        signature.params.iter().chain([&signature.result]).all(|&ty| self.allows(ty))
    }
}

fn constant(dice: &mut Dice<'_>, huge: bool) -> Int {
    if !(huge && dice.chance(60)) {
        let bound = dice.weighted(&[(4, 10), (1, 120)]);
        return dice.signed(bound).into();
    }
    let edge = Int::power_of_two(dice.weighted(&[(2, 31), (1, 32), (2, 63), (1, 64), (1, 100)]));
    let near = &edge + &dice.signed(1).into();
    if dice.chance(40) { -&near } else { near }
}
