//! The inner loop of a run that reports no evaluations.
//!
//! Each instruction has a quick form for its common case: machine words, one field of a heap cell, an integer in an
//! array, a call that fits on the stack. The loop stops at anything else, without having changed anything, and leaves
//! that instruction to the machine. So faults and limits are decided in one place only.
//!
//! In a plain run it also stops where it would have to call a destructor, a `clone` or the allocator. One such call, however
//! rare, is enough to push the loop's own state out of the processor's registers.

mod elements;
mod frames;
mod registers;

use std::hint;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::rc::Rc;

pub(super) use self::frames::Cursor;
use self::registers::{
    cell, clear, compared, copy, has_bytes, is_ready, move_globals, put, put_word, set_word,
    word_of,
};
use super::code::Code;
use super::ending::{MAX_CALL_DEPTH, MAX_VARIABLES};
use super::glance::{Glance, Variables};
use super::memory::Frame;
use super::operators::{apply_in_type, wrap_word};
use super::quick_form::{Element, Quick};
use super::{Event, Location, Memory, Observer, Root, Value, World};
use crate::ir::{PointId, Side, VarFilter, VarId};

/// Reports that the run is at a place.
#[inline(always)]
pub(super) fn pass(
    point: PointId,
    side: Side,
    memory: &mut Memory<'_>,
    observer: &mut impl Observer,
) -> ControlFlow<()> {
    memory.point = Some(point);
    let flow = observer.at(point, side, memory);
    memory.changed = VarFilter::NONE;
    flow
}

/// Runs until an instruction needs the machine, or the observer breaks. The world comes with whether it has start values.
/// A plain run leaves those to the machine.
///
/// Without `C` the forms for C are left out, and the loop has more of the processor's registers for the rest.
#[inline(never)]
pub(super) fn run<const REPORTS: bool, const C: bool, O: Glance>(
    code: &Code<'_>,
    memory: &mut Memory<'_>,
    cursor: &mut Cursor,
    (world, has_starts): (&mut dyn World, bool),
    observer: &mut O,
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
                Value::Address(address) => match &mut at!($to) {
                    Value::Address(old) => *old = address,
                    _ => set!($to = Value::Address(address)),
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
    // Offers the observer a glance at a place, and gives whether that was enough.
    macro_rules! glance {
        ($method:ident($point:ident, $detail:expr)) => {{
            let (starts, changed) = (&memory.starts, memory.changed);
            let is_done =
                observer.$method($point, $detail, &mut Variables { registers, starts, changed });
            if is_done {
                memory.changed = VarFilter::NONE;
            } else if O::GLANCES {
                hint::cold_path();
            }
            is_done
        }};
    }
    // Goes on after a call or a return that has moved the cursor.
    macro_rules! follow_cursor {
        () => {{
            (base, registers) = (cursor.base, &mut memory.stack[cursor.base..]);
            jump!(cursor.next)
        }};
    }
    macro_rules! call {
        ($site:ident, $callee:ident, $function:ident) => {{
            let (routine, start) = (&code.routines[$function], $callee as usize + 1);
            let fits = start + routine.registers <= registers.len()
                && memory.frames.len() < MAX_CALL_DEPTH
                && memory.frames.len() < memory.frames.capacity();
            if REPORTS && fits && memory.started <= MAX_VARIABLES {
                memory.move_globals(routine.globals, base, base + start);
                cursor.next = address!() + 1;
                cursor.enter($function, base + start, code, memory, world);
                observer.event(Event::Call { site: Some($site), callee: $function }, memory)?;
                follow_cursor!()
            }
            if REPORTS || !fits || has_starts && routine.locals > 0 {
                break;
            }
            let caller;
            (caller, registers) = registers.split_at_mut(start);
            if !routine.sets_its_locals {
                or_stop!(clear(
                    &mut registers[routine.globals + routine.params..][..routine.locals]
                ));
            }
            move_globals(routine.globals, caller, registers);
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
    macro_rules! compute_int {
        ($to:ident = $a:ident . $operation:ident ($b:expr)) => {{
            let (a, b) = (or_stop!(at!($a).word()) as i32, or_stop!($b) as i32);
            set!($to = word or_stop!(a.$operation(b)).into())
        }};
    }
    macro_rules! count_up {
        ($counter:ident, $step:expr, $bound:ident, $body:ident) => {{
            let (step, bound) = (or_stop!($step) as i32, or_stop!(at!($bound).word()));
            let counter = or_stop!(at!($counter).word_mut());
            *counter = or_stop!((*counter as i32).checked_add(step)).into();
            jump_unless!(*counter >= bound, $body);
            ahead.next();
        }};
    }
    macro_rules! store_part {
        ($element:expr, $word:expr) => {{
            let element = &$element;
            or_stop!(element.store_part(or_stop!($word), registers));
            if REPORTS {
                memory.changed.insert(VarId::from_raw(element.base));
            }
        }};
    }
    macro_rules! pointee {
        ($element:expr) => {
            match $element.in_block(&memory.objects, registers) {
                Some((block, at)) => or_stop!($element.load::<REPORTS>(&memory.heap[block], at)),
                None if REPORTS => break,
                None => {
                    let n = or_stop!($element.load_pointee(memory, base));
                    registers = &mut memory.stack[base..];
                    n
                }
            }
        };
    }
    macro_rules! load_pointee {
        ($to:ident, $element:expr) => {{
            let element = &$element;
            set!($to = word pointee!(element));
            if element.advance.is_some() {
                ahead.next();
            }
        }};
    }
    macro_rules! store_pointee {
        ($element:expr, $word:expr) => {{
            let (element, n) = (&$element, or_stop!($word));
            match element.in_block(&memory.objects, registers) {
                Some((block, at)) => or_stop!(element.store(&mut memory.heap[block], at, n)),
                None if REPORTS => break,
                None => {
                    or_stop!(element.store_pointee(n, memory, base));
                    registers = &mut memory.stack[base..];
                }
            }
            if element.advance.is_some() {
                ahead.next();
            }
        }};
    }
    // These two give the heap cell.
    macro_rules! load {
        ($to:ident, $pointer:ident, $field:ident) => {{
            let cell = or_stop!(cell(&at!($pointer)));
            let Value::Record(record) = &memory.heap[cell] else { break };
            let index = or_stop!(record.index_of($field));
            set!($to = copy record.fields[index].1);
            cell
        }};
    }
    macro_rules! store {
        ($pointer:ident, $from:ident, $field:ident) => {{
            let cell = or_stop!(cell(&at!($pointer)));
            let Value::Record(record) = &mut memory.heap[cell] else { break };
            let (record, n) = (or_stop!(Rc::get_mut(record)), or_stop!(at!($from).word()));
            let index = or_stop!(record.index_of($field));
            *or_stop!(record.fields[index].1.word_mut()) = n;
            cell
        }};
    }
    macro_rules! exit {
        ($point:ident) => {
            if !glance!(place($point, Side::Exit)) {
                report!(pass($point, Side::Exit, memory, observer));
            }
        };
    }
    // Leaves a test, and then skips so many instructions if it is true.
    macro_rules! exit_test {
        ($point:ident, $truth:expr, $target:ident, $skipped:literal) => {{
            let truth = $truth;
            if !glance!(test($point, truth)) {
                report!(match pass($point, Side::Exit, memory, observer) {
                    ControlFlow::Continue(()) =>
                        observer.event(Event::Branch($point, truth), memory),
                    stop => stop,
                });
            }
            jump_unless!(truth, $target);
            ahead = ahead.as_slice()[$skipped..].iter();
        }};
    }
    loop {
        match *ahead.next().expect("a routine ends in a return") {
            Quick::Word(to, n) => set!(to = word n),
            Quick::Null(to) => set!(to = Value::Null),
            Quick::Function(to, function) => set!(to = Value::Function(function)),
            Quick::Move(to, from) if let Some(n) = at!(from).word() => set!(to = word n),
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
            Quick::AddInt(to, a, b) if C => compute_int!(to = a.checked_add(at!(b).word())),
            Quick::SubInt(to, a, b) if C => compute_int!(to = a.checked_sub(at!(b).word())),
            Quick::MulInt(to, a, b) if C => compute_int!(to = a.checked_mul(at!(b).word())),
            Quick::AddIntWord(to, a, b) if C => compute_int!(to = a.checked_add(Some(b))),
            Quick::MulIntWord(to, a, b) if C => compute_int!(to = a.checked_mul(Some(b))),
            Quick::CountUp(counter, step, bound, body) if C => {
                count_up!(counter, at!(step).word(), bound, body)
            }
            Quick::CountUpWord(counter, step, bound, body) if C => {
                count_up!(counter, Some(step), bound, body)
            }
            Quick::CountOn(counter, step, target) if C => {
                let counter = or_stop!(at!(counter).word_mut());
                *counter = or_stop!((*counter as i32).checked_add(step)).into();
                jump!(target)
            }
            Quick::Machine(op, ty, to, a, b) if C => {
                let (a, b) = or_stop!(at!(a).word().zip(at!(b).word()));
                set!(to = word or_stop!(apply_in_type(ty, op, a, b)));
            }
            Quick::MachineWord(op, ty, to, a, b) if C => {
                set!(to = word or_stop!(apply_in_type(ty, op, or_stop!(at!(a).word()), b.into())));
            }
            Quick::Convert(ty, to, a) if C => {
                set!(to = word or_stop!(wrap_word(ty, or_stop!(at!(a).word()))));
            }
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
            Quick::Load(to, pointer, field) => _ = load!(to, pointer, field),
            Quick::Store(pointer, from, field) => _ = store!(pointer, from, field),
            Quick::LoadInt(to, var, index, length) if C => {
                set!(to = word or_stop!(Element::int_in(var, index, length).load_part::<REPORTS>(registers)));
            }
            Quick::StoreInt(from, var, index, length) if C => {
                store_part!(Element::int_in(var, index, length), at!(from).word())
            }
            Quick::LoadByte(ty, to, var, index, length) if C => {
                set!(to = word or_stop!(Element::byte_in(ty, var, index, length).load_part::<REPORTS>(registers)));
            }
            Quick::StoreByte(ty, from, var, index, length) if C => {
                store_part!(Element::byte_in(ty, var, index, length), word_of(from, registers))
            }
            Quick::LoadIntAt(to, pointer, count) if C => {
                load_pointee!(to, Element::int_at(pointer, count))
            }
            Quick::StoreIntAt(from, pointer, count) if C => {
                store_pointee!(Element::int_at(pointer, count), at!(from).word())
            }
            Quick::TestInt(orders, var, index, length, b, target) if C && !REPORTS => {
                let a = or_stop!(Element::int_in(var, index, length).load_part::<false>(registers));
                jump_unless!(orders.admit(a, or_stop!(at!(b).word())), target);
                ahead.next();
            }
            Quick::TestIntAt(orders, pointer, count, b, target) if C && !REPORTS => {
                let element = Element::int_at(pointer, count);
                let a = pointee!(element);
                jump_unless!(orders.admit(a, or_stop!(at!(b).word())), target);
                ahead.nth(1);
            }
            Quick::LoadPart(to, ref element) if C => {
                set!(to = word or_stop!(element.load_part::<REPORTS>(registers)));
            }
            Quick::StorePart(from, ref element) if C => {
                store_part!(element, word_of(from, registers))
            }
            Quick::AddressOfPart(to, ref element) if C => {
                let address = or_stop!(element.address(memory, base));
                registers = &mut memory.stack[base..];
                set!(to = copy Value::Address(address));
            }
            Quick::LoadPointee(to, ref element) if C => load_pointee!(to, element),
            Quick::StorePointee(from, ref element) if C => {
                store_pointee!(element, word_of(from, registers))
            }
            Quick::Advance(to, pointer, count, stride) if C => {
                let (moved, _) = or_stop!(elements::follow(
                    &memory.objects,
                    registers,
                    pointer,
                    Some((count, stride))
                ));
                set!(to = copy Value::Address(moved));
            }
            Quick::Declare(var) if !REPORTS && !has_starts => {
                or_stop!(put(&mut at!(var.raw()), Value::Unset))
            }
            Quick::Require(test) if at!(test).word().is_some_and(|it| it != 0) => {}
            Quick::Jump(target) => jump!(target),
            Quick::Test(orders, a, b, target) => {
                let (a, b) = or_stop!(compared(orders, &at!(a), &at!(b)));
                jump_unless!(orders.admit(a, b), target);
            }
            Quick::TestLess(a, b, target) => {
                jump_unless!(or_stop!(at!(a).word()) < or_stop!(at!(b).word()), target);
            }
            Quick::TestAtMost(a, b, target) => {
                jump_unless!(or_stop!(at!(a).word()) <= or_stop!(at!(b).word()), target);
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
            Quick::Call(site, callee, args) => {
                let Value::Function(function) = at!(callee) else { break };
                if code.routines[function].params != args as usize {
                    break;
                }
                call!(site, callee, function)
            }
            Quick::CallKnown(site, callee, function) => call!(site, callee, function),
            Quick::Return(value) => {
                let [.., caller, callee] = &memory.frames[..] else { break };
                let routine = &code.routines[callee.function];
                if C && code.has_objects
                    && (memory.objects.has_any_of(memory.frames.len() - 1)
                        || has_bytes(&registers[routine.globals..routine.registers]))
                {
                    break;
                }
                if REPORTS {
                    // Any other result is left to the machine.
                    let word = match value {
                        Some(value) => Some(or_stop!(at!(value).word())),
                        None => None,
                    };
                    // It owns nothing, and so needs no destructor.
                    let result = ManuallyDrop::new(word.map(|it| Value::Int(it.into())));
                    (cursor.next, cursor.base) = (address!() + 1, base);
                    observer.event(Event::Return(result.as_ref()), memory)?;
                    match word {
                        Some(n) => set_word(&mut memory.stack[base - 1], n),
                        None => memory.stack[base - 1] = Value::Unset,
                    }
                    cursor.leave(code, memory);
                    follow_cursor!()
                }
                // The caller would only move the result from the callee's register.
                let [Quick::Move(to, _), ref rest @ ..] = quick[callee.resume..] else { break };
                let start = base - caller.base;
                registers = &mut memory.stack[caller.base..];
                match value {
                    Some(value) => set!(to = copy at!(start + value as usize)),
                    None => set!(to = Value::Unset),
                }
                if routine.globals > 0 {
                    let (caller, callee) = registers.split_at_mut(start);
                    move_globals(routine.globals, callee, caller);
                }
                (base, ahead) = (caller.base, rest.iter());
                memory.frames.pop();
            }
            Quick::Read(var) if is_ready(&at!(var)) => {}
            Quick::ReportRead(var) if REPORTS && is_ready(&at!(var.raw())) => {
                if !observer.read(var) {
                    report!(
                        observer.event(Event::Read(&Location::variable(memory.top(), var)), memory)
                    );
                }
            }
            Quick::ReportWrite(var) if REPORTS => {
                memory.changed.insert(var);
                if !observer.write(var) {
                    report!(
                        observer
                            .event(Event::Write(&Location::variable(memory.top(), var)), memory)
                    );
                }
            }
            Quick::ReportLoad(to, pointer, field) if REPORTS => {
                let (cell, path) = (load!(to, pointer, field), [field]);
                report!(
                    observer.event(Event::Read(&Location::within(Root::Cell(cell), &path)), memory)
                );
            }
            Quick::ReportStore(pointer, from, field) if REPORTS => {
                let (cell, path) = (store!(pointer, from, field), [field]);
                report!(
                    observer
                        .event(Event::Write(&Location::within(Root::Cell(cell), &path)), memory)
                );
            }
            Quick::Release(temporary) if REPORTS => set!(temporary = Value::Unset),
            Quick::Wrote(var) if REPORTS => memory.changed.insert(var),
            Quick::Enter(point, ref first, ref end, may_hold_bytes)
                if REPORTS && cursor.steps.get() < most_steps =>
            {
                // Bytes that a temporary still shares would be copied at the next store, which costs steps.
                if may_hold_bytes {
                    or_stop!(clear(&mut registers[*first as usize..*end as usize]));
                }
                if glance!(place(point, Side::Entry)) {
                    cursor.steps.update(|steps| steps + 1);
                    continue;
                }
                or_stop!(clear(&mut registers[*first as usize..*end as usize]));
                cursor.steps.update(|steps| steps + 1);
                report!(pass(point, Side::Entry, memory, observer));
            }
            Quick::Exit(point) if REPORTS => exit!(point),
            Quick::ExitWrote(point, var) if REPORTS => {
                memory.changed.insert(var);
                exit!(point);
                ahead.next();
            }
            Quick::ExitReturn(point, result) if REPORTS => {
                if !glance!(place(point, Side::Exit)) {
                    memory.result = Some(or_stop!(copy(&at!(result))));
                    let flow = pass(point, Side::Exit, memory, observer);
                    report!(flow.map_continue(|()| memory.result = None));
                }
            }
            Quick::ExitTest(point, test, target) if REPORTS => {
                exit_test!(point, or_stop!(at!(test).word()) != 0, target, 1)
            }
            Quick::ExitCompare(point, orders, a, b, target) if REPORTS => {
                let (a, b) = or_stop!(compared(orders, &at!(a), &at!(b)));
                exit_test!(point, orders.admit(a, b), target, 2)
            }
            Quick::ExitCompareWord(point, orders, a, b, target) if REPORTS => {
                exit_test!(point, orders.admit(or_stop!(at!(a).word()), b.into()), target, 2)
            }
            _ => break,
        }
    }
    (cursor.next, cursor.base) = (address!(), base);
    ControlFlow::Continue(())
}
