//! The inner loop of a run that nobody observes.
//!
//! Each instruction has a quick form for its common case: machine words, one field of a heap cell, a call
//! that fits on the stack. The loop stops at anything else, without having changed anything, and leaves
//! that instruction to the machine. So faults and limits are decided in one place only.

use std::mem;
use std::rc::Rc;

use super::code::{Address, Code, Instruction as I, Orders, Quick};
use super::ending::MAX_CALL_DEPTH;
use super::memory::Frame;
use super::{Memory, Value};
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
    fn admit(self, a: i64, b: i64) -> bool {
        self.0 >> (a.cmp(&b) as i8 + 1) & 1 == 1
    }
}

impl Code<'_> {
    /// What the inner loop does for the instruction at an address. It may do the next one's work too.
    pub(super) fn quicken(&self, at: Address) -> Quick {
        let field = |path: u32| {
            <[_; 1]>::try_from(&self.paths[path as usize][..]).ok().map(|[field]| field)
        };
        let is_power = |n: i32| n > 0 && n.count_ones() == 1;
        match self.instructions[at as usize] {
            I::Constant { to, index } => match &self.constants[index as usize] {
                Value::Null => Quick::Null(to),
                Value::Function(function) => Quick::Function(to, *function),
                other => other.word().map_or(Quick::Constant(to, index), |n| Quick::Word(to, n)),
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
            I::Load { to, pointer, path } => {
                field(path).map_or(Quick::Slow, |it| Quick::Load(to, pointer, it))
            }
            I::Store { pointer, path, from } => {
                field(path).map_or(Quick::Slow, |it| Quick::Store(pointer, from, it))
            }
            I::Jump(target) => self.jump(target, at + 1),
            I::JumpUnless { test, target } => Quick::TestWord(Orders::of(Ne), test, 0, target),
            I::JumpUnlessBinary { op, a, b, target } => Quick::Test(Orders::of(op), a, b, target),
            I::JumpUnlessWord { op, a, b, target } => Quick::TestWord(Orders::of(op), a, b, target),
            I::Call { callee, args, .. }
                if self.routines.iter().take(1).all(|it| it.globals == 0) =>
            {
                Quick::Call(callee, args)
            }
            I::Return(Some(value)) if self.routines.iter().take(1).all(|it| it.globals == 0) => {
                Quick::Return(value)
            }
            _ => Quick::Slow,
        }
    }

    /// A jump to a return is that return. One to the test of a loop that ends at `after` is the opposite test.
    fn jump(&self, target: Address, after: Address) -> Quick {
        if matches!(self.instructions[target as usize], I::Jump(_)) {
            return Quick::Jump(target);
        }
        match self.quicken(target) {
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

/// Where a run is.
pub(super) struct Cursor {
    /// The next instruction.
    pub next: usize,
    /// Where the running frame's registers start.
    pub base: usize,
    pub calls: u64,
}

/// Runs until an instruction needs the machine. A function with locals does if they get start values.
#[inline(never)]
pub(super) fn run(code: &Code<'_>, memory: &mut Memory<'_>, cursor: &mut Cursor, has_starts: bool) {
    let Memory { stack, frames, heap, .. } = memory;
    let (quick, stack, mut next, mut base) =
        (&code.quick[..], &mut stack[..], cursor.next, cursor.base);
    macro_rules! at {
        ($register:expr) => {
            stack[base + $register as usize]
        };
    }
    macro_rules! or_stop {
        ($option:expr) => {
            match $option {
                Some(value) => value,
                None => break,
            }
        };
    }
    macro_rules! compute {
        ($to:ident = $a:ident . $operation:ident ($b:expr)) => {{
            let result = or_stop!(or_stop!(at!($a).word()).$operation(or_stop!($b)));
            put_word(&mut at!($to), result);
        }};
    }
    loop {
        let mut then = next + 1;
        match quick[next] {
            Quick::Slow => break,
            Quick::Word(to, n) => put_word(&mut at!(to), n),
            Quick::Null(to) => put(&mut at!(to), Value::Null),
            Quick::Function(to, function) => put(&mut at!(to), Value::Function(function)),
            Quick::Constant(to, index) => put(&mut at!(to), copy(&code.constants[index as usize])),
            Quick::Move(to, from) => match at!(from).word() {
                Some(n) => put_word(&mut at!(to), n),
                None => {
                    let value = copy(&at!(from));
                    put(&mut at!(to), value);
                }
            },
            Quick::Add(to, a, b) => compute!(to = a.checked_add(at!(b).word())),
            Quick::Sub(to, a, b) => compute!(to = a.checked_sub(at!(b).word())),
            Quick::Mul(to, a, b) => compute!(to = a.checked_mul(at!(b).word())),
            Quick::Div(to, a, b) => compute!(to = a.checked_div(at!(b).word())),
            Quick::Rem(to, a, b) => compute!(to = a.checked_rem(at!(b).word())),
            Quick::AddWord(to, a, b) => compute!(to = a.checked_add(Some(b.into()))),
            Quick::MulWord(to, a, b) => compute!(to = a.checked_mul(Some(b.into()))),
            Quick::DivWord(to, a, b) => compute!(to = a.checked_div(Some(b.into()))),
            Quick::RemWord(to, a, b) => compute!(to = a.checked_rem(Some(b.into()))),
            Quick::Shift(to, a, bits) => {
                let a = or_stop!(at!(a).word().filter(|a| *a >= 0));
                put_word(&mut at!(to), a >> bits);
            }
            Quick::Mask(to, a, mask) => {
                let a = or_stop!(at!(a).word().filter(|a| *a >= 0));
                put_word(&mut at!(to), a & i64::from(mask));
            }
            Quick::Load(to, pointer, field) => {
                let Value::Record(record) = &heap[or_stop!(cell(&at!(pointer)))] else { break };
                match &record.fields[or_stop!(record.index_of(field))].1 {
                    value if value.word().is_some() => {
                        put_word(&mut at!(to), or_stop!(value.word()))
                    }
                    value => put(&mut at!(to), copy(value)),
                }
            }
            Quick::Store(pointer, from, field) => {
                let Value::Record(record) = &mut heap[or_stop!(cell(&at!(pointer)))] else { break };
                let (record, n) = (or_stop!(Rc::get_mut(record)), or_stop!(at!(from).word()));
                let index = or_stop!(record.index_of(field));
                *or_stop!(record.fields[index].1.word_mut()) = n;
            }
            Quick::Jump(target) => then = target as usize,
            Quick::Test(orders, a, b, target) => {
                let is_equality = orders.0 & 1 == orders.0 >> 2;
                let (a, b) = match (&at!(a), &at!(b)) {
                    (Value::Pointer(_), Value::Null) if is_equality => (1, 0),
                    (a, b) => (or_stop!(a.word()), or_stop!(b.word())),
                };
                if !orders.admit(a, b) {
                    next = target as usize;
                    continue;
                }
            }
            Quick::TestWord(orders, a, b, target) => {
                if !orders.admit(or_stop!(at!(a).word()), b.into()) {
                    // Left to itself the compiler makes this a conditional move, and the processor then
                    // cannot run ahead.
                    next = std::hint::black_box(target as usize);
                    continue;
                }
            }
            Quick::Call(callee, args) => {
                let Value::Function(function) = at!(callee) else { break };
                let (routine, start) = (&code.routines[function], base + callee as usize + 1);
                let fits =
                    start + routine.registers <= stack.len() && frames.len() < MAX_CALL_DEPTH;
                if !fits || routine.params != args as usize || has_starts && routine.locals > 0 {
                    break;
                }
                stack[start + routine.params..][..routine.locals]
                    .iter_mut()
                    .for_each(|it| put(it, Value::Unset));
                cursor.calls += 1;
                frames.push(Frame { function, base: start, serial: cursor.calls, resume: then });
                (base, then) = (start, routine.start);
            }
            Quick::Return(value) => {
                let [.., caller, callee] = &frames[..] else { break };
                // The caller would only move the result from the callee's register.
                let Quick::Move(to, _) = quick[callee.resume] else { break };
                let to = caller.base + to as usize;
                match at!(value).word() {
                    Some(n) => put_word(&mut stack[to], n),
                    None => stack[to] = at!(value).clone(),
                }
                (base, then) = (caller.base, callee.resume + 1);
                frames.pop();
            }
        }
        next = then;
    }
    (cursor.next, cursor.base) = (next, base);
}

/// The heap cell that a value points to the whole of.
#[inline(always)]
fn cell(value: &Value) -> Option<usize> {
    match value {
        Value::Pointer(pointer) if pointer.route == 0 => Some(pointer.owner as usize),
        _ => None,
    }
}

#[inline(always)]
fn copy(value: &Value) -> Value {
    match *value {
        Value::Pointer(pointer) => Value::Pointer(pointer),
        Value::Function(function) => Value::Function(function),
        Value::Null => Value::Null,
        _ => value.clone(),
    }
}

/// Most values own nothing, and it is quicker to see that here than to call their destructor.
#[inline(always)]
fn put(register: &mut Value, value: Value) {
    if register.word().is_some() || !matches!(register, Value::Int(_) | Value::Record(_)) {
        mem::forget(mem::replace(register, value));
    } else {
        *register = value;
    }
}

#[inline(always)]
fn put_word(register: &mut Value, n: i64) {
    match register.word_mut() {
        Some(word) => *word = n,
        None => put(register, Value::Int(n.into())),
    }
}
