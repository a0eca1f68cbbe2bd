//! Constants.

use super::builder::Builder;
use super::construct::Construct::*;
use super::tree::{Expr, Kind, Notation};
use super::types::Basic;
use crate::int::Int;
use crate::syntax::{BinaryOp, BitOp, IntType, MachineOp};

/// What C makes of two values and an operator, if that is defined.
pub fn apply((a, ty): (&Int, &'static Basic), op: MachineOp, constant: &Expr) -> Option<Int> {
    let within = if op.is_shift() { ty.promoted() } else { ty.common(constant.basic()) }.int;
    within.apply(op, &within.wrap(a), &within.wrap(constant.value()?)).ok()
}

impl Builder<'_, '_> {
    /// One that suits a type: mostly small, and sometimes at one of its edges.
    pub fn constant(&mut self, ty: &'static Basic) -> Expr {
        let shared = self.last_constant.clone().filter(|_| self.mix.has(SharedConstants));
        let constant =
            shared.filter(|_| self.dice.chance(15)).unwrap_or_else(|| self.new_constant(ty, 2));
        self.last_constant.insert(constant).clone()
    }

    /// It has at most `depth` operators above each other.
    fn new_constant(&mut self, ty: &'static Basic, depth: usize) -> Expr {
        let named = self.dice.pick(&self.named_constants).filter(|_| self.dice.chance(35)).cloned();
        let folded = |this: &mut Self| {
            (depth > 0 && this.takes(Folding, 20)).then(|| this.folded(ty, depth - 1))?
        };
        named.or_else(|| self.attempt(folded)).unwrap_or_else(|| {
            let ty = if self.dice.chance(15) { self.some_basic() } else { ty };
            let n = self.magnitude(ty.int);
            self.literal(n, ty)
        })
    }

    /// `1u << 31`, `-1 < 0u` or `(char) 300`. It is always defined, since a compiler folds it without a word of its
    /// overflow.
    fn folded(&mut self, like: &'static Basic, depth: usize) -> Option<Expr> {
        let first = self.new_constant(like, depth);
        let (n, ty) = (first.value()?.clone(), first.basic());
        let (value, whole) = match self.dice.within(0..=7) {
            0 => (
                apply((&Int::ZERO, ty), MachineOp::Binary(BinaryOp::Sub), &first)?,
                first.unary("-"),
            ),
            1 => (apply((&(-1).into(), ty), MachineOp::Bit(BitOp::Xor), &first)?, first.unary("~")),
            2 | 3 => {
                let whole = first.cast(self.some_type());
                (whole.int().convert(&n), whole)
            }
            kind => {
                let op = match kind {
                    4 => MachineOp::Binary(self.some_comparison()?),
                    _ => *self.dice.pick(&self.mix.operators)?,
                };
                let second = match op.is_shift() {
                    true => Expr::number(
                        self.dice.within(0..=ty.promoted().int.bits() as usize - 1) as i64,
                    ),
                    false => self.new_constant(like, depth),
                };
                (apply((&n, ty), op, &second)?, first.binary(op, second))
            }
        };
        Some(Expr {
            ty: whole.ty.clone(),
            kind: Kind::Constant(value, Notation::Folded(whole)).into(),
        })
    }

    pub fn some_basic(&mut self) -> &'static Basic {
        self.some_type().basic().expect("these are integer types")
    }

    fn magnitude(&mut self, ty: IntType) -> Int {
        let nudge = Int::from(self.dice.chance(35));
        match self.dice.weighted(&[(11, 0), (5, 1), (2, 2), (2, 3)]) {
            0 if !ty.is_signed() && self.dice.chance(50) => (self.dice.within(0..=3) as i64).into(),
            0 => self.dice.signed(3).into(),
            1 => self
                .dice
                .pick(&self.style.constants)
                .filter(|n| n.bits() < 8)
                .cloned()
                .unwrap_or(Int::ONE),
            2 => {
                &Int::power_of_two(self.dice.within(1..=ty.bits().max(3) as usize - 2) as u64)
                    - &nudge
            }
            _ if ty.is_signed() && self.dice.chance(40) => &ty.least() + &nudge,
            _ => &ty.greatest() - &nudge,
        }
    }

    /// A number as an `int`, or else in the type that `ty` is promoted to. It must fit one of them. Read its value back, since
    /// the settings may rule it out.
    pub fn literal(&mut self, n: Int, ty: &'static Basic) -> Expr {
        let wide = ty.promoted();
        let is_plain = IntType::INT.contains(&n)
            && (n.sign().is_lt() || wide.int.is_signed() || self.dice.chance(50));
        let own = if is_plain { Basic::INT } else { wide };
        // `INT_MIN` stands for a subtraction.
        let may_subtract = self.generator.operators.contains(&BinaryOp::Sub);
        let n = if n.sign().is_lt() && n == own.int.least() && !may_subtract {
            &n + &Int::ONE
        } else {
            n
        };
        let notation = match n.to_i128().unwrap_or_default() {
            ..0 if n == own.int.least() => Notation::Limit,
            _ if n == own.int.greatest() && self.dice.chance(50) => Notation::Limit,
            15.. if self.dice.chance(40) => Notation::Hexadecimal,
            -128..=127 if is_plain && self.takes(Spellings, 15) => Notation::Character,
            2..512 if self.takes(Spellings, 15) => {
                self.one(&[&Notation::Octal, &Notation::Binary]).clone()
            }
            _ => Notation::Decimal,
        };
        Expr::new(Kind::Constant(n, notation), own)
    }

    /// A constant at most 1 away from another.
    pub fn beside(&mut self, constant: &Expr) -> Expr {
        let step = Int::from(self.dice.weighted(&[(4, 0), (1, 1), (1, -1)]));
        let near = constant.value().filter(|_| !step.is_zero()).map(|n| n + &step);
        match near.filter(|n| constant.int().contains(n)) {
            Some(near) => self.literal(near, constant.basic()),
            None => constant.clone(),
        }
    }

    /// A constant, or the size of something, which is an `unsigned long`.
    pub fn constant_or_size(&mut self, ty: &'static Basic) -> Expr {
        if !self.takes(Sizes, 25) {
            return self.constant(ty);
        }
        let kind = match self.dice.within(0..=3) {
            0 => Kind::Prefix("sizeof", self.expr(1).enclosed()),
            1 => Kind::Prefix("sizeof", self.expr(0)),
            _ => {
                let words = [(C11, "_Alignof"), (Gnu, "__alignof__")];
                let word = words.into_iter().find(|it| self.takes(it.0, 50));
                Kind::Measure(word.map_or("sizeof", |it| it.1), self.some_type())
            }
        };
        Expr::new(kind, Basic::named("unsigned long").expect("it is in the table"))
    }
}
