//! The inner loop of a run that reports no more than its points.
//!
//! Each instruction has a quick form for its common case: machine words, one field of a heap cell, a call
//! that fits on the stack. The loop stops at anything else, without having changed anything, and leaves
//! that instruction to the machine. So faults and limits are decided in one place only.
//!
//! It also stops where it would have to call a destructor, a `clone` or the allocator. One such call, however
//! rare, is enough to push the loop's own state out of the processor's registers.

use std::cell::Cell;
use std::hint;
use std::mem::{self, ManuallyDrop};
use std::ops::ControlFlow;
use std::rc::Rc;

use super::code::{Code, Orders, Quick};
use super::ending::MAX_CALL_DEPTH;
use super::memory::Frame;
use super::{Event, Memory, Observer, Value};
use crate::ir::{PointId, Side, VarFilter};

/// Where a run is.
pub(super) struct Cursor {
    /// The next instruction.
    pub next: usize,
    /// Where the running frame's registers start.
    pub base: usize,
    pub calls: u64,
    pub steps: Cell<u64>,
}

/// Reports that the run is at a place.
#[inline(always)]
pub(super) fn pass(
    point: PointId,
    side: Side,
    memory: &mut Memory<'_>,
    observer: &mut dyn Observer,
) -> ControlFlow<()> {
    memory.point = Some(point);
    let flow = observer.at(point, side, memory);
    memory.changed = VarFilter::NONE;
    flow
}

/// Runs until an instruction needs the machine, or the observer breaks. A function with locals needs the
/// machine if they get start values.
#[inline(never)]
pub(super) fn run<const REPORTS: bool>(
    code: &Code<'_>,
    memory: &mut Memory<'_>,
    cursor: &mut Cursor,
    has_starts: bool,
    observer: &mut dyn Observer,
) -> ControlFlow<()> {
    let (quick, mut base) = (&code.quick[..], cursor.base);
    // The instructions after the running one. To fetch from these is shorter than to index with an address.
    let mut ahead = quick[cursor.next..].iter();
    let (mut registers, most_steps) =
        (&mut memory.stack[base..], code.limits.steps.unwrap_or(u64::MAX));
    macro_rules! at {
        ($register:expr) => {
            registers[$register as usize]
        };
    }
    macro_rules! or_stop {
        ($option:expr) => {
            match $option {
                Some(value) => value,
                None => {
                    hint::cold_path();
                    break;
                }
            }
        };
    }
    macro_rules! set {
        ($to:ident = word $n:expr) => {{
            let n = $n;
            or_stop!(put_word(&mut at!($to), n))
        }};
        ($to:ident = copy $value:expr) => {
            match $value {
                // A whole value would be put together on the stack, and to load it from there stalls.
                Value::Pointer(pointer) => match &mut at!($to) {
                    Value::Pointer(old) => *old = pointer,
                    _ => set!($to = Value::Pointer(pointer)),
                },
                ref value => match value.word() {
                    Some(n) => set!($to = word n),
                    None => set!($to = or_stop!(copy(value))),
                }
            }
        };
        ($to:ident = $value:expr) => {{
            let value = $value;
            or_stop!(put(&mut at!($to), value))
        }};
    }
    macro_rules! address {
        () => {
            quick.len() - ahead.len() - 1
        };
    }
    macro_rules! jump {
        ($target:expr) => {{
            ahead = quick[$target as usize..].iter();
            continue;
        }};
    }
    macro_rules! report {
        ($flow:expr) => {{
            if $flow.is_break() {
                cursor.next = address!() + 1;
                return ControlFlow::Break(());
            }
            registers = &mut memory.stack[base..];
        }};
    }
    macro_rules! call {
        ($callee:ident, $function:ident) => {{
            let (routine, start) = (&code.routines[$function], $callee as usize + 1);
            let fits = start + routine.registers <= registers.len()
                && memory.frames.len() < MAX_CALL_DEPTH
                && memory.frames.len() < memory.frames.capacity();
            if !fits || has_starts && routine.locals > 0 {
                break;
            }
            registers = &mut registers[start..];
            if !routine.sets_its_locals {
                or_stop!(clear(&mut registers[routine.params..][..routine.locals]));
            }
            (base, cursor.calls) = (base + start, cursor.calls + 1);
            let (function, serial) = ($function, cursor.calls);
            memory.frames.push(Frame { function, base, serial, resume: address!() + 1 });
            jump!(routine.start)
        }};
    }
    macro_rules! jump_unless {
        ($condition:expr, $target:ident) => {
            if !$condition {
                jump!($target)
            }
        };
    }
    macro_rules! compute {
        ($to:ident = $a:ident . $operation:ident ($b:expr)) => {{
            set!($to = word or_stop!(or_stop!(at!($a).word()).$operation(or_stop!($b))))
        }};
    }
    loop {
        match *ahead.next().expect("a routine ends in a return") {
            Quick::Word(to, n) => set!(to = word n),
            Quick::Null(to) => set!(to = Value::Null),
            Quick::Function(to, function) => set!(to = Value::Function(function)),
            Quick::Move(to, from) => set!(to = copy at!(from)),
            Quick::Add(to, a, b) => compute!(to = a.checked_add(at!(b).word())),
            Quick::Sub(to, a, b) => compute!(to = a.checked_sub(at!(b).word())),
            Quick::Mul(to, a, b) => compute!(to = a.checked_mul(at!(b).word())),
            Quick::Div(to, a, b) => compute!(to = a.checked_div(at!(b).word())),
            Quick::Rem(to, a, b) => compute!(to = a.checked_rem(at!(b).word())),
            Quick::AddWord(to, a, b) => compute!(to = a.checked_add(Some(b.into()))),
            Quick::MulWord(to, a, b) => compute!(to = a.checked_mul(Some(b.into()))),
            Quick::DivWord(to, a, b) => compute!(to = a.checked_div(Some(b.into()))),
            Quick::RemWord(to, a, b) => compute!(to = a.checked_rem(Some(b.into()))),
            Quick::Compare(orders, to, a, b) => {
                let (a, b) = or_stop!(compared(orders, &at!(a), &at!(b)));
                set!(to = word orders.admit(a, b).into());
            }
            Quick::CompareWord(orders, to, a, b) => {
                let truth = orders.admit(or_stop!(at!(a).word()), b.into());
                set!(to = word truth.into());
            }
            Quick::Shift(to, a, bits) => {
                let a = or_stop!(at!(a).word().filter(|a| *a >= 0));
                set!(to = word a >> bits);
            }
            Quick::Mask(to, a, mask) => {
                let a = or_stop!(at!(a).word().filter(|a| *a >= 0));
                set!(to = word a & i64::from(mask));
            }
            Quick::Load(to, pointer, field) => {
                let cell = or_stop!(cell(&at!(pointer)));
                let Value::Record(record) = &memory.heap[cell] else { break };
                let index = or_stop!(record.index_of(field));
                set!(to = copy record.fields[index].1);
            }
            Quick::Store(pointer, from, field) => {
                let cell = or_stop!(cell(&at!(pointer)));
                let Value::Record(record) = &mut memory.heap[cell] else { break };
                let (record, n) = (or_stop!(Rc::get_mut(record)), or_stop!(at!(from).word()));
                let index = or_stop!(record.index_of(field));
                *or_stop!(record.fields[index].1.word_mut()) = n;
            }
            Quick::Jump(target) => jump!(target),
            Quick::Test(orders, a, b, target) => {
                let (a, b) = or_stop!(compared(orders, &at!(a), &at!(b)));
                jump_unless!(orders.admit(a, b), target);
            }
            Quick::TestWord(orders, a, b, target) => {
                jump_unless!(orders.admit(or_stop!(at!(a).word()), b.into()), target);
            }
            Quick::TestMask(orders, a, mask, b, target) => {
                let a = or_stop!(at!(a).word().filter(|a| *a >= 0));
                jump_unless!(orders.admit(a & i64::from(mask), b.into()), target);
                ahead.next();
            }
            Quick::TestNull(orders, pointer, target) => {
                let (a, b) = or_stop!(compared(orders, &at!(pointer), &Value::Null));
                jump_unless!(orders.admit(a, b), target);
                ahead.next();
            }
            Quick::Call(callee, args) if !REPORTS => {
                let Value::Function(function) = at!(callee) else { break };
                if code.routines[function].params != args as usize {
                    break;
                }
                call!(callee, function)
            }
            Quick::CallKnown(callee, function) if !REPORTS => call!(callee, function),
            Quick::Return(value) if !REPORTS => {
                let [.., caller, callee] = &memory.frames[..] else { break };
                // The caller would only move the result from the callee's register.
                let [Quick::Move(to, _), ref rest @ ..] = quick[callee.resume..] else { break };
                let value = base - caller.base + value as usize;
                registers = &mut memory.stack[caller.base..];
                set!(to = copy at!(value));
                (base, ahead) = (caller.base, rest.iter());
                memory.frames.pop();
            }
            Quick::Read(var)
                if !matches!(at!(var), Value::Start(_) | Value::Unset | Value::Bytes(_)) => {}
            Quick::Release(temporary) if REPORTS => set!(temporary = Value::Unset),
            Quick::Wrote(var) if REPORTS => memory.changed.insert(var),
            Quick::Enter(point, first, end) if REPORTS && cursor.steps.get() < most_steps => {
                or_stop!(clear(&mut registers[first as usize..end as usize]));
                cursor.steps.update(|steps| steps + 1);
                report!(pass(point, Side::Entry, memory, observer));
            }
            Quick::Exit(point) if REPORTS => report!(pass(point, Side::Exit, memory, observer)),
            Quick::ExitTest(point, test, target) if REPORTS => {
                let truth = or_stop!(at!(test).word()) != 0;
                let flow = match pass(point, Side::Exit, memory, observer) {
                    ControlFlow::Continue(()) => {
                        observer.event(Event::Branch(point, truth), memory)
                    }
                    stop => stop,
                };
                report!(flow);
                jump_unless!(truth, target);
                ahead.next();
            }
            _ => break,
        }
    }
    (cursor.next, cursor.base) = (address!(), base);
    ControlFlow::Continue(())
}

/// Words that compare as two values do.
#[inline(always)]
fn compared(orders: Orders, a: &Value, b: &Value) -> Option<(i64, i64)> {
    let is_equality = orders.0 & 1 == orders.0 >> 2;
    match (a, b) {
        (Value::Pointer(_), Value::Null) if is_equality => Some((1, 0)),
        _ => a.word().zip(b.word()),
    }
}

/// The heap cell that a value points to the whole of.
#[inline(always)]
fn cell(value: &Value) -> Option<usize> {
    match value {
        Value::Pointer(pointer) if pointer.route == 0 => Some(pointer.owner as usize),
        _ => None,
    }
}

/// A copy of a value, unless it owns something.
#[inline(always)]
fn copy(value: &Value) -> Option<Value> {
    Some(match *value {
        Value::Address(address) => Value::Address(address),
        Value::Function(function) => Value::Function(function),
        Value::Null => Value::Null,
        _ => Value::Int(value.word()?.into()),
    })
}

/// Overwrites a register, unless its value owns something.
#[inline(always)]
fn put(register: &mut Value, value: Value) -> Option<()> {
    let value = ManuallyDrop::new(value);
    let owns = matches!(register, Value::Int(_) | Value::Record(_) | Value::Bytes(_));
    (register.word().is_some() || !owns)
        .then(|| mem::forget(mem::replace(register, ManuallyDrop::into_inner(value))))
}

#[inline(always)]
fn put_word(register: &mut Value, n: i64) -> Option<()> {
    match register.word_mut() {
        Some(word) => *word = n,
        None => {
            hint::cold_path();
            put(register, Value::Int(n.into()))?
        }
    }
    Some(())
}

/// Empties registers whose values nothing will use, so it does no harm to fail halfway.
#[inline(always)]
fn clear(registers: &mut [Value]) -> Option<()> {
    registers.iter_mut().try_for_each(|it| put(it, Value::Unset))
}
