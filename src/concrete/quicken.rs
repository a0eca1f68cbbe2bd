//! Chooses the quick form of each instruction.

use super::Value;
use super::code::{Address, Code, Detail, Instruction as I, Orders, Quick, Register};
use crate::ir::Function;
use crate::syntax::BinaryOp::{self, Add, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Rem, Sub};

impl Orders {
    fn of(comparison: BinaryOp) -> Orders {
        let bit = |ops: [BinaryOp; 3]| u8::from(ops.contains(&comparison));
        Orders(bit([Lt, Le, Ne]) | bit([Le, Eq, Ge]) << 1 | bit([Gt, Ge, Ne]) << 2)
    }

    fn others(self) -> Orders {
        Orders(self.0 ^ 0b111)
    }

    #[inline(always)]
    pub(super) fn admit(self, a: i64, b: i64) -> bool {
        self.0 >> (u8::from(a >= b) + u8::from(a > b)) & 1 == 1
    }
}

fn is_power(n: i32) -> bool {
    n > 0 && n.count_ones() == 1
}

impl Code<'_> {
    pub(super) fn quicken_all(&mut self) {
        let ends = self.routines.iter().skip(1).map(|it| it.start).chain([self.instructions.len()]);
        let mut quick = Vec::with_capacity(self.instructions.len());
        for (function, end) in self.program.functions.iter().zip(ends) {
            quick.extend((quick.len()..end).map(|at| self.quicken(function, at as Address)));
        }
        self.quick = quick;
    }

    /// What the inner loop does for the instruction at an address. It may do the next one's work too.
    fn quicken(&self, function: &Function, at: Address) -> Quick {
        self.fuse(function, at).unwrap_or_else(|| self.alone(function, at))
    }

    /// A test, and the instruction before it that fills a scratch register for it.
    fn fuse(&self, function: &Function, at: Address) -> Option<Quick> {
        let is_scratch = |register: Register| register as usize >= function.width;
        Some(match *self.instructions[at as usize..].first_chunk()? {
            [I::ExitTest { point, test }, I::JumpUnless { target, .. }] => {
                Quick::ExitTest(point, test, target)
            }
            [
                I::Constant { to, index },
                I::JumpUnlessBinary { op: op @ (Eq | Ne), a, b, target },
            ] if matches!(self.constants[index as usize], Value::Null)
                && is_scratch(to)
                && b == to =>
            {
                Quick::TestNull(Orders::of(op), a, target)
            }
            [
                I::BinaryWord { op: Rem, to, a, b: modulus },
                I::JumpUnlessWord { op, a: tested, b, target },
            ] if is_power(modulus)
                && is_scratch(to)
                && tested == to
                // The left side of `&&` or `||` is also their result.
                && function.declarations.is_none() =>
            {
                let [mask, b] = [modulus - 1, b].map(u8::try_from);
                Quick::TestMask(Orders::of(op), a, mask.ok()?, b.ok()?, target)
            }
            _ => return None,
        })
    }

    fn alone(&self, function: &Function, at: Address) -> Quick {
        let field = |path: u32| {
            <[_; 1]>::try_from(&self.paths[path as usize][..]).ok().map(|[field]| field)
        };
        // Globals move with each call, and an observer is told of it.
        let calls_are_quick = self.detail == Detail::Nothing
            && !self.has_objects
            && self.routines.iter().take(1).all(|it| it.globals == 0);
        match self.instructions[at as usize] {
            I::Constant { to, index } => match &self.constants[index as usize] {
                Value::Null => Quick::Null(to),
                Value::Function(function) => Quick::Function(to, *function),
                other => other.word().map_or(Quick::Slow, |n| Quick::Word(to, n)),
            },
            I::Move { to, from } => Quick::Move(to, from),
            I::Binary { op: Add, to, a, b } => Quick::Add(to, a, b),
            I::Binary { op: Sub, to, a, b } => Quick::Sub(to, a, b),
            I::Binary { op: Mul, to, a, b } => Quick::Mul(to, a, b),
            I::Binary { op: Div, to, a, b } => Quick::Div(to, a, b),
            I::Binary { op: Rem, to, a, b } => Quick::Rem(to, a, b),
            I::BinaryWord { op: Add, to, a, b } => Quick::AddWord(to, a, b),
            I::BinaryWord { op: Sub, to, a, b } if b != i32::MIN => Quick::AddWord(to, a, -b),
            I::BinaryWord { op: Mul, to, a, b } => Quick::MulWord(to, a, b),
            I::BinaryWord { op: Div, to, a, b } if is_power(b) => Quick::Shift(to, a, b.ilog2()),
            I::BinaryWord { op: Rem, to, a, b } if is_power(b) => Quick::Mask(to, a, b - 1),
            I::BinaryWord { op: Div, to, a, b } => Quick::DivWord(to, a, b),
            I::BinaryWord { op: Rem, to, a, b } => Quick::RemWord(to, a, b),
            I::Binary { op, to, a, b } => Quick::Compare(Orders::of(op), to, a, b),
            I::BinaryWord { op, to, a, b } if op.is_comparison() => {
                Quick::CompareWord(Orders::of(op), to, a, b)
            }
            I::Load { to, pointer, path } => {
                field(path).map_or(Quick::Slow, |it| Quick::Load(to, pointer, it))
            }
            I::Store { pointer, path, from } => {
                field(path).map_or(Quick::Slow, |it| Quick::Store(pointer, from, it))
            }
            I::Jump(target) => self.jump(function, target, at + 1),
            I::JumpUnless { test, target } => Quick::TestWord(Orders::of(Ne), test, 0, target),
            I::JumpUnlessBinary { op, a, b, target } => Quick::Test(Orders::of(op), a, b, target),
            I::JumpUnlessWord { op, a, b, target } => Quick::TestWord(Orders::of(op), a, b, target),
            I::Call { known: None, callee, args, .. } if calls_are_quick => {
                Quick::Call(callee, args)
            }
            I::Call { known: Some(known), callee, args, .. }
                if calls_are_quick && self.routines[known].params == args as usize =>
            {
                Quick::CallKnown(callee, known)
            }
            I::Return(Some(value)) if calls_are_quick => Quick::Return(value),
            I::Read(var) => Quick::Read(var.raw()),
            I::Release(var) => Quick::Release(var.raw()),
            I::Wrote(var) => Quick::Wrote(var),
            I::Enter(point) => {
                Quick::Enter(point, function.names.len() as Register, function.width as Register)
            }
            I::Exit(point) => Quick::Exit(point),
            _ => Quick::Slow,
        }
    }

    /// A jump to a return is that return. One to the test of a loop that ends at `after` is the opposite test.
    fn jump(&self, function: &Function, target: Address, after: Address) -> Quick {
        if matches!(self.instructions[target as usize], I::Jump(_)) {
            return Quick::Jump(target);
        }
        match self.quicken(function, target) {
            last @ Quick::Return(_) => last,
            Quick::Test(orders, a, b, exit) if exit == after => {
                Quick::Test(orders.others(), a, b, target + 1)
            }
            Quick::TestWord(orders, a, b, exit) if exit == after => {
                Quick::TestWord(orders.others(), a, b, target + 1)
            }
            _ => Quick::Jump(target),
        }
    }
}
