//! Chooses the quick form of each instruction.

mod elements;

use super::Value;
use super::code::{Code, Detail};
use super::instruction::{Address, Instruction as I, Operand, Register};
use super::quick_form::{Element, Index, Orders, Quick};
use crate::ir::Function;
use crate::syntax::BinaryOp::{self, Add, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Rem, Sub};
use crate::syntax::{IntType, MachineOp, UnaryOp};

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

impl Quick {
    /// The same, in a form that has less to look up, if there is one.
    fn specialised(self) -> Quick {
        let in_array = |it: &Element| {
            let Index { index, length, .. } = *it.index.as_ref()?;
            (*it == Element::int_in(it.base, index, length)).then_some((it.base, index, length))
        };
        let in_bytes = |it: &Element| {
            let Index { index, length, .. } = *it.index.as_ref()?;
            (*it == Element::byte_in(it.ty, it.base, index, length))
                .then_some((it.base, index, length))
        };
        let at_pointer = |it: &Element| {
            let (count, _) = it.advance?;
            (*it == Element::int_at(it.base, count)).then_some((it.base, count))
        };
        match self {
            Quick::Test(orders, a, b, target) if orders == Orders::of(Lt) => {
                Quick::TestLess(a, b, target)
            }
            Quick::Test(orders, a, b, target) if orders == Orders::of(Gt) => {
                Quick::TestLess(b, a, target)
            }
            Quick::Test(orders, a, b, target) if orders == Orders::of(Le) => {
                Quick::TestAtMost(a, b, target)
            }
            Quick::Test(orders, a, b, target) if orders == Orders::of(Ge) => {
                Quick::TestAtMost(b, a, target)
            }
            Quick::LoadPart(to, it) if let Some((array, index, length)) = in_array(&it) => {
                Quick::LoadInt(to, array, index, length)
            }
            Quick::StorePart(Operand::Register(from), it)
                if let Some((array, index, length)) = in_array(&it) =>
            {
                Quick::StoreInt(from, array, index, length)
            }
            Quick::LoadPart(to, it) if let Some((array, index, length)) = in_bytes(&it) => {
                Quick::LoadByte(it.ty, to, array, index, length)
            }
            Quick::StorePart(from, it) if let Some((array, index, length)) = in_bytes(&it) => {
                Quick::StoreByte(it.ty, from, array, index, length)
            }
            Quick::LoadPointee(to, it) if let Some((pointer, count)) = at_pointer(&it) => {
                Quick::LoadIntAt(to, pointer, count)
            }
            Quick::StorePointee(Operand::Register(from), it)
                if let Some((pointer, count)) = at_pointer(&it) =>
            {
                Quick::StoreIntAt(from, pointer, count)
            }
            other => other,
        }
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

    /// What the inner loop does for the instruction at an address. It may do the work of the next ones too.
    fn quicken(&self, function: &Function, at: Address) -> Quick {
        if let Some(access) = self.access(function, at).map(Quick::specialised) {
            return self.tested(function, at, &access).unwrap_or(access);
        }
        self.fuse(function, at).unwrap_or_else(|| self.alone(function, at)).specialised()
    }

    /// The load of an element, and a test that is the only use of it.
    fn tested(&self, function: &Function, at: Address, load: &Quick) -> Option<Quick> {
        let test = |after: Address, loaded: Register| match self.instructions[after as usize] {
            _ if (loaded as usize) < function.width => None,
            I::JumpUnlessBinary { op, a, b, target } if a == loaded => {
                Some((Orders::of(op), b, target))
            }
            _ => None,
        };
        match *load {
            Quick::LoadInt(to, array, index, length) => test(at + 1, to)
                .map(|(orders, b, target)| Quick::TestInt(orders, array, index, length, b, target)),
            Quick::LoadIntAt(to, pointer, count) => test(at + 2, to)
                .map(|(orders, b, target)| Quick::TestIntAt(orders, pointer, count, b, target)),
            _ => None,
        }
    }

    /// A test, a jump or an exit, and the instruction before it.
    fn fuse(&self, function: &Function, at: Address) -> Option<Quick> {
        let is_scratch = |register: Register| register as usize >= function.width;
        let ahead = &self.instructions[at as usize..];
        if let [_, I::ExitTest { point, test }, I::JumpUnless { target, .. }, ..] = *ahead {
            return match self.alone(function, at) {
                Quick::Compare(orders, to, a, b) if to == test => {
                    Some(Quick::ExitCompare(point, orders, a, b, target))
                }
                Quick::CompareWord(orders, to, a, b) if to == test => {
                    Some(Quick::ExitCompareWord(point, orders, a, b, target))
                }
                _ => None,
            };
        }
        if let [I::Machine { .. }, I::Jump(head), ..] = *ahead
            && let Quick::Test(orders, counter, bound, body) = self.jump(function, head, at + 2)
            && orders == Orders::of(Ge)
        {
            return match self.alone(function, at) {
                Quick::AddInt(to, a, step) if [to, a] == [counter; 2] => {
                    Some(Quick::CountUp(counter, step, bound, body))
                }
                Quick::AddIntWord(to, a, step) if [to, a] == [counter; 2] => {
                    Some(Quick::CountUpWord(counter, step, bound, body))
                }
                _ => None,
            }
            .filter(|_| bound != counter);
        }
        Some(match *ahead.first_chunk()? {
            [I::Machine { .. }, I::Jump(_)]
                if let Quick::AddIntWord(to, a, step) = self.alone(function, at)
                    && let Quick::Jump(target) = self.alone(function, at + 1)
                    && to == a =>
            {
                Quick::CountOn(to, step, target)
            }
            [I::ExitTest { point, test }, I::JumpUnless { target, .. }] => {
                Quick::ExitTest(point, test, target)
            }
            [I::Wrote(var), I::Exit(point)] if self.detail == Detail::Points => {
                Quick::ExitWrote(point, var)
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
        let reports_accesses = self.detail == Detail::Accesses;
        match self.instructions[at as usize] {
            I::Constant { to, index } => match &self.constants[index as usize] {
                Value::Null => Quick::Null(to),
                Value::Function(function) => Quick::Function(to, *function),
                other => other.word().map_or(Quick::Slow, |n| Quick::Word(to, n)),
            },
            I::Move { to, from } => Quick::Move(to, from),
            I::Unary { op: UnaryOp::Not, to, a } => Quick::CompareWord(Orders::of(Eq), to, a, 0),
            I::Unary { op: UnaryOp::Neg, to, a } => Quick::MulWord(to, a, -1),
            I::Binary { op, to, a, b } => unbounded(op, to, a, Operand::Register(b)),
            I::BinaryWord { op, to, a, b } => unbounded(op, to, a, Operand::Word(b)),
            I::Machine { op, ty, to, a, b } => in_type(op, ty, to, a, b),
            I::Convert { ty, to, a } => Quick::Convert(ty, to, a),
            I::Advance { to, pointer, count, stride } => {
                stride.try_into().map_or(Quick::Slow, |it| Quick::Advance(to, pointer, count, it))
            }
            I::Declare(var, None) if function.argc() != Some(var) => Quick::Declare(var),
            I::Require(test, _) | I::Assert(test) => Quick::Require(test),
            I::Load { to, pointer, path } => {
                let form = if reports_accesses { Quick::ReportLoad } else { Quick::Load };
                field(path).map_or(Quick::Slow, |it| form(to, pointer, it))
            }
            I::Store { pointer, path, from } => {
                let form = if reports_accesses { Quick::ReportStore } else { Quick::Store };
                field(path).map_or(Quick::Slow, |it| form(pointer, from, it))
            }
            I::Jump(target) => self.jump(function, target, at + 1),
            I::JumpUnless { test, target } => Quick::TestWord(Orders::of(Ne), test, 0, target),
            I::JumpUnlessBinary { op, a, b, target } => Quick::Test(Orders::of(op), a, b, target),
            I::JumpUnlessWord { op, a, b, target } => Quick::TestWord(Orders::of(op), a, b, target),
            // A function of C may have locals that the machine must start, so it has to be known which it is.
            I::Call { site, known: None, callee, args } if !self.program.has_bytes() => {
                Quick::Call(site, callee, args)
            }
            I::Call { site, known: Some(known), callee, args }
                if self.routines[known].params == args as usize
                    && self.program.functions[known]
                        .declarations
                        .as_ref()
                        .is_none_or(|it| it.started.is_empty()) =>
            {
                Quick::CallKnown(site, callee, known)
            }
            I::Return(value) => Quick::Return(value),
            I::ExitReturn { point, result } => Quick::ExitReturn(point, result),
            I::Read(var) if reports_accesses => Quick::ReportRead(var),
            I::Wrote(var) if reports_accesses => Quick::ReportWrite(var),
            I::Read(var) | I::Settle(var) => Quick::Read(var.raw()),
            I::Release(var) => Quick::Release(var.raw()),
            I::Wrote(var) => Quick::Wrote(var),
            I::Enter(point) => Quick::Enter(
                point,
                function.names.len() as Register,
                function.width as Register,
                self.has_objects,
            ),
            I::Exit(point) => Quick::Exit(point),
            _ => Quick::Slow,
        }
    }

    /// A jump to a return is that return. One to the test of a loop that ends at `after` is the opposite test.
    fn jump(&self, function: &Function, target: Address, after: Address) -> Quick {
        if matches!(self.instructions[target as usize], I::Jump(_)) {
            return Quick::Jump(target);
        }
        match self.alone(function, target) {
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

/// An operator on unbounded integers.
fn unbounded(op: BinaryOp, to: Register, a: Register, b: Operand) -> Quick {
    match (op, b) {
        (Add, Operand::Register(b)) => Quick::Add(to, a, b),
        (Sub, Operand::Register(b)) => Quick::Sub(to, a, b),
        (Mul, Operand::Register(b)) => Quick::Mul(to, a, b),
        (Div, Operand::Register(b)) => Quick::Div(to, a, b),
        (Rem, Operand::Register(b)) => Quick::Rem(to, a, b),
        (_, Operand::Register(b)) => Quick::Compare(Orders::of(op), to, a, b),
        (Add, Operand::Word(b)) => Quick::AddWord(to, a, b),
        (Sub, Operand::Word(b)) => {
            b.checked_neg().map_or(Quick::Slow, |b| Quick::AddWord(to, a, b))
        }
        (Mul, Operand::Word(b)) => Quick::MulWord(to, a, b),
        (Div, Operand::Word(b)) if is_power(b) => Quick::Shift(to, a, b.ilog2()),
        (Rem, Operand::Word(b)) if is_power(b) => Quick::Mask(to, a, b - 1),
        (Div, Operand::Word(b)) => Quick::DivWord(to, a, b),
        (Rem, Operand::Word(b)) => Quick::RemWord(to, a, b),
        (_, Operand::Word(b)) => Quick::CompareWord(Orders::of(op), to, a, b),
    }
}

/// An operator of C.
fn in_type(op: MachineOp, ty: IntType, to: Register, a: Register, b: Operand) -> Quick {
    let is_int = ty == IntType::INT;
    match (op, b) {
        // The unbounded forms stop where a machine word overflows.
        (MachineOp::Binary(op), _) if ty == IntType::signed(64) => unbounded(op, to, a, b),
        (MachineOp::Binary(op @ (Div | Rem)), Operand::Word(1..)) => unbounded(op, to, a, b),
        (MachineOp::Binary(Add), Operand::Register(b)) if is_int => Quick::AddInt(to, a, b),
        (MachineOp::Binary(Sub), Operand::Register(b)) if is_int => Quick::SubInt(to, a, b),
        (MachineOp::Binary(Mul), Operand::Register(b)) if is_int => Quick::MulInt(to, a, b),
        (MachineOp::Binary(Add), Operand::Word(b)) if is_int => Quick::AddIntWord(to, a, b),
        (MachineOp::Binary(Sub), Operand::Word(b @ 0..)) if is_int => Quick::AddIntWord(to, a, -b),
        (MachineOp::Binary(Mul), Operand::Word(b)) if is_int => Quick::MulIntWord(to, a, b),
        (_, Operand::Register(b)) => Quick::Machine(op, ty, to, a, b),
        (_, Operand::Word(b)) => Quick::MachineWord(op, ty, to, a, b),
    }
}
