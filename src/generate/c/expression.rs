//! Expressions without effects.

use super::types::{CType, promoted};
use super::writer::{Callee, Variable, Writer};
use crate::int::Int;
use crate::syntax::BinaryOp::{self, *};
use crate::syntax::{BitOp, IntType, MachineOp};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Binding {
    Loose,
    Comparison,
    Bits,
    Sum,
    Product,
    Tight,
}

#[derive(Clone)]
pub struct Phrase {
    pub text: String,
    binding: Binding,
    pub ty: IntType,
}

impl Phrase {
    fn tight(text: String, ty: IntType) -> Phrase {
        Phrase { text, binding: Binding::Tight, ty }
    }

    /// In parentheses, unless it binds at least so tightly.
    pub fn within(&self, binding: Binding) -> String {
        if self.binding >= binding { self.text.clone() } else { format!("({})", self.text) }
    }

    /// People put parentheses round all that is mixed with a bit operator.
    fn binary(op: MachineOp, a: &Phrase, b: &Phrase) -> Phrase {
        let (binding, [left, right]) = match op {
            MachineOp::Binary(Add | Sub) => (Binding::Sum, [Binding::Sum, Binding::Product]),
            MachineOp::Binary(Mul | Div | Rem) => {
                (Binding::Product, [Binding::Product, Binding::Tight])
            }
            MachineOp::Binary(_) => (Binding::Comparison, [Binding::Sum; 2]),
            MachineOp::Bit(_) => (Binding::Bits, [Binding::Tight; 2]),
        };
        let common =
            std::cmp::max_by_key(promoted(a.ty), promoted(b.ty), |it| (it.bits(), !it.is_signed()));
        let ty = match binding {
            Binding::Comparison => IntType::INT,
            _ if op.is_shift() => promoted(a.ty),
            _ => common,
        };
        Phrase { text: format!("{} {op} {}", a.within(left), b.within(right)), binding, ty }
    }
}

impl From<&Variable> for Phrase {
    fn from(variable: &Variable) -> Phrase {
        Phrase::tight(variable.text.clone(), variable.ty.int)
    }
}

fn number(n: i64) -> Phrase {
    Phrase::tight(n.to_string(), IntType::INT)
}

impl Writer<'_, '_> {
    /// A constant that suits a type: mostly small, and sometimes at one of its edges.
    pub fn constant(&mut self, ty: IntType) -> Phrase {
        let ty = if self.dice.chance(15) { self.some_type().int } else { ty };
        let n = match self.dice.weighted(&[(11, 0), (5, 1), (2, 2), (2, 3)]) {
            0 => self.dice.signed(3).into(),
            1 => self
                .dice
                .pick(&self.style.constants)
                .filter(|n| n.bits() < 8)
                .cloned()
                .unwrap_or(Int::ONE),
            2 => {
                &Int::power_of_two(self.dice.within(1..=ty.bits().max(3) as usize - 2) as u64)
                    - &self.dice.chance(50).into()
            }
            _ if self.dice.chance(40) && ty.is_signed() => {
                &ty.least() + &self.dice.chance(30).into()
            }
            _ => &ty.greatest() - &self.dice.chance(30).into(),
        };
        let wide = promoted(ty);
        let is_plain = IntType::INT.contains(&n)
            && (n.sign().is_lt() || wide.is_signed() || self.dice.chance(50));
        let own = if is_plain { IntType::INT } else { wide };
        let stem = [["UINT", "INT"], ["ULONG", "LONG"]][usize::from(own.bits() == 64)]
            [usize::from(own.is_signed())];
        let suffix =
            [["u", ""], ["UL", "L"]][usize::from(own.bits() == 64)][usize::from(own.is_signed())];
        let text = match n.to_u64() {
            None if n == own.least() => format!("{stem}_MIN"),
            _ if n == own.greatest() && self.dice.chance(50) => format!("{stem}_MAX"),
            Some(word @ 15..) if self.dice.chance(40) => format!("{word:#x}{suffix}"),
            _ => format!("{n}{suffix}"),
        };
        Phrase::tight(text, own)
    }

    pub fn variable(&mut self) -> Option<Variable> {
        self.focus
            .clone()
            .filter(|_| self.dice.chance(45))
            .or_else(|| self.dice.pick(&self.variables).cloned())
    }

    /// It has a variable in it, since a compiler folds constants without a word of their overflow.
    pub fn expr(&mut self, depth: usize) -> Phrase {
        let Some(leaf) = self.variable().as_ref().map(Phrase::from) else { return number(1) };
        let Some(inner) = depth.checked_sub(1) else { return leaf };
        let made =
            match self.dice.weighted(&[(3, 0), (14, 1), (2, 2), (2, 3), (1, 4), (1, 5), (2, 6)]) {
                1 => self.arithmetic(inner),
                2 => {
                    let (operator, operand) =
                        (self.dice.weighted(&[(3, "-"), (3, "~"), (1, "!")]), self.expr(inner));
                    let text = if operand.text.starts_with('-') {
                        format!("({})", operand.text)
                    } else {
                        operand.within(Binding::Tight)
                    };
                    self.may_write(operator).then(|| {
                        Phrase::tight(
                            format!("{operator}{text}"),
                            if operator == "!" { IntType::INT } else { promoted(operand.ty) },
                        )
                    })
                }
                3 => {
                    let (ty, operand) = (self.some_type(), self.expr(inner));
                    Some(cast(ty, &operand))
                }
                4 => Some(self.test(inner)),
                5 if self.may_write("?:") => {
                    let (test, a) = (self.test(0), self.expr(inner));
                    let b = self.operand(a.ty, inner);
                    let text = format!(
                        "{} ? {} : {}",
                        test.within(Binding::Comparison),
                        a.within(Binding::Sum),
                        b.within(Binding::Sum)
                    );
                    Some(Phrase {
                        text,
                        binding: Binding::Loose,
                        ..Phrase::binary(MachineOp::Binary(Add), &a, &b)
                    })
                }
                6 => {
                    let pure =
                        Vec::from_iter(self.callees.iter().filter(|it| !it.has_effects).cloned());
                    self.dice.pick(&pure).and_then(|callee| self.call(callee, inner))
                }
                _ => None,
            };
        made.unwrap_or(leaf)
    }

    fn operand(&mut self, like: IntType, depth: usize) -> Phrase {
        if self.dice.chance(55) { self.constant(like) } else { self.expr(depth) }
    }

    fn arithmetic(&mut self, depth: usize) -> Option<Phrase> {
        let (op, mut left) = (*self.dice.pick(&self.operators)?, self.expr(depth));
        // Signed values are seldom shifted left, or multiplied by each other, without being made unsigned.
        let unsigned =
            self.types.iter().map(|it| it.1).find(|it| !it.int.is_signed() && it.int.bits() >= 32);
        if let Some(unsigned) = unsigned.filter(|_| {
            op == MachineOp::Bit(BitOp::Shl) && left.ty.is_signed() && self.dice.chance(85)
        }) {
            left = cast(unsigned, &left);
        }
        let right = self.right_operand(op, left.ty, depth);
        let is_turned = !op.is_shift()
            && self.dice.chance(if matches!(op, MachineOp::Binary(Div | Rem)) { 3 } else { 20 });
        Some(if is_turned {
            Phrase::binary(op, &right, &left)
        } else {
            Phrase::binary(op, &left, &right)
        })
    }

    /// Mostly one with which the operator is defined.
    pub fn right_operand(&mut self, op: MachineOp, left: IntType, depth: usize) -> Phrase {
        let (is_tame, has) = (!self.dice.chance(if self.style.sloppy { 20 } else { 2 }), |op| {
            self.generator.c.bit_operators.contains(&op)
        });
        let (can_mask, can_set) = (has(BitOp::And), has(BitOp::Or));
        match op {
            MachineOp::Bit(BitOp::Shl | BitOp::Shr) if is_tame => match self.dice.within(0..=9) {
                0 | 1 if can_mask => {
                    Phrase::binary(MachineOp::Bit(BitOp::And), &self.expr(depth), &number(7))
                }
                2 if !promoted(left).is_signed() || op == MachineOp::Bit(BitOp::Shr) => {
                    number(self.dice.within(0..=promoted(left).bits() as usize - 1) as i64)
                }
                _ => number(self.dice.within(1..=4) as i64),
            },
            MachineOp::Binary(Div | Rem) if is_tame && can_set && self.dice.chance(15) => {
                Phrase::binary(MachineOp::Bit(BitOp::Or), &self.expr(depth), &number(1))
            }
            MachineOp::Binary(Div | Rem) if is_tame => Some(self.constant(left))
                .filter(|it| !it.text.starts_with('0') || it.text.starts_with("0x"))
                .unwrap_or(number(2)),
            MachineOp::Binary(_)
                if is_tame
                    && promoted(left).is_signed()
                    && self.dice.chance(if op == MachineOp::Binary(Mul) { 85 } else { 50 }) =>
            {
                number(self.dice.signed(3))
            }
            _ => self.operand(left, depth),
        }
    }

    pub fn test(&mut self, depth: usize) -> Phrase {
        match self.dice.weighted(&[
            (16, ""),
            (2 * depth, "&&"),
            (depth, "||"),
            (1, "!"),
            (2, "value"),
        ]) {
            operator @ ("&&" | "||") if self.may_write(operator) => {
                let [a, b] = [(); 2].map(|()| self.test(depth - 1).within(Binding::Comparison));
                Phrase {
                    text: format!("{a} {operator} {b}"),
                    binding: Binding::Loose,
                    ty: IntType::INT,
                }
            }
            "!" if self.may_write("!") => {
                Phrase::tight(format!("!{}", self.test(0).within(Binding::Tight)), IntType::INT)
            }
            "value" => self.expr(depth.min(1)),
            _ => {
                self.focus = self.variable();
                let (is_bare, op) =
                    (self.dice.chance(45), self.dice.pick(&self.style.comparisons).copied());
                let left = self
                    .focus
                    .as_ref()
                    .filter(|_| is_bare)
                    .map(Phrase::from)
                    .unwrap_or_else(|| self.expr(1 + depth / 2));
                let right = if self.dice.chance(70) {
                    self.constant(left.ty)
                } else {
                    self.expr(depth.min(1))
                };
                let compare = |op: BinaryOp, a, b| Phrase::binary(MachineOp::Binary(op), a, b);
                op.map_or(left.clone(), |op| {
                    if self.dice.chance(15) {
                        compare(op, &right, &left)
                    } else {
                        compare(op, &left, &right)
                    }
                })
            }
        }
    }

    /// There is none if no variable fits a pointer.
    pub fn call(&mut self, callee: &Callee, depth: usize) -> Option<Phrase> {
        let args =
            callee.params.iter().enumerate().map(|(index, &(ty, is_pointer))| match is_pointer {
                true => self.address(ty),
                false if index == 0 && callee.recurses => Some(self.dice.within(0..=3).to_string()),
                false => Some(self.operand(ty.int, depth).text),
            });
        Some(Phrase::tight(
            format!("{}({})", callee.name, args.collect::<Option<Vec<_>>>()?.join(", ")),
            callee.result.int,
        ))
    }

    /// A pointer to a variable of this type that may be written.
    pub fn address(&mut self, ty: &CType) -> Option<String> {
        let fitting =
            Vec::from_iter(self.variables.iter().filter(|it| it.ty == ty && !it.is_reserved));
        self.dice.pick(&fitting).map(|it| {
            it.text.strip_prefix('*').map_or_else(|| format!("&{}", it.text), String::from)
        })
    }
}

fn cast(ty: &CType, operand: &Phrase) -> Phrase {
    Phrase::tight(format!("({}) {}", ty.name, operand.within(Binding::Tight)), ty.int)
}
