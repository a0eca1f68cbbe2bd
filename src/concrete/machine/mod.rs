//! The interpreter. Calls push explicit frames, so a deep recursion never touches the host's stack.

mod bytes;
mod faults;

use std::cell::Cell;
use std::mem::take;
use std::ops::ControlFlow;

use super::code::{Code, Detail};
use super::ending::{Cut, Ending, Fault, MAX_CALL_DEPTH, MAX_VARIABLES, Progress};
use super::glance::{Glance, Reported};
use super::instruction::{Instruction as I, Operand, Register};
use super::memory::bytes::printed;
use super::memory::{Root, Starter};
use super::operators::{apply, apply_to_words, apply_unary};
use super::quick::{self, Cursor};
use super::quick_form::Quick;
use super::{Event, Location, Memory, Observer, Unobserved, Value, World, cost};
use crate::int::Int;
use crate::ir::{CallId, Expr, FieldId, FunctionId, NodeId, Op, PointId, Side, VarId};
use crate::support::text;
use crate::syntax::{BinaryOp, Connective, IntType};

/// Runs one compiled program, any number of times.
pub struct Machine<'c> {
    code: &'c Code<'c>,
    pub memory: Memory<'c>,
    /// The number of steps that the last run took, if the code reports points.
    pub steps: u64,
    /// Where the last run ended.
    pub point: Option<PointId>,
}

impl<'c> Machine<'c> {
    pub fn new(code: &'c Code<'c>) -> Machine<'c> {
        Machine {
            code,
            memory: Memory::new(code.program, code.detail > Detail::Nothing, code.limits.steps),
            steps: 0,
            point: None,
        }
    }

    /// The arguments of `entry` are the first inputs.
    pub fn run(
        &mut self,
        entry: FunctionId,
        world: &mut dyn World,
        observer: &mut dyn Observer,
    ) -> Ending {
        self.apply(entry, &[], world, observer)
    }

    /// The same, but only the arguments that follow `args` are inputs.
    pub fn apply(
        &mut self,
        entry: FunctionId,
        args: &[Value],
        world: &mut dyn World,
        observer: &mut dyn Observer,
    ) -> Ending {
        self.drive(entry, args, world, &mut Reported(observer))
    }

    /// As [`run`](Self::run), in a copy of the interpreter that has the observer compiled into it. That is several
    /// times as fast if the observer does little at each event. Each copy slows the build, so few observers get one.
    pub fn run_inlined(
        &mut self,
        entry: FunctionId,
        world: &mut dyn World,
        observer: &mut impl Glance,
    ) -> Ending {
        self.drive(entry, &[], world, observer)
    }

    fn drive<O: Glance>(
        &mut self,
        entry: FunctionId,
        args: &[Value],
        world: &mut dyn World,
        observer: &mut O,
    ) -> Ending {
        self.memory.reset();
        let (code, memory) = (self.code, &mut self.memory);
        let cursor = Cursor { next: 0, base: 0, calls: 0, steps: Cell::new(0) };
        let mut run = Run { code, memory, world, observer, cursor };
        let mut progress = run.start(entry, args).and_then(|()| run.execute());
        while let Err(ending) = &progress
            && let Ending::Fault(fault) = &**ending
            && let Some(recovered) = run.recover(fault)
        {
            progress = recovered.and_then(|()| run.execute());
        }
        let ending = progress.map_or_else(|ending| *ending, |()| Ending::Returned);
        self.point = run.cursor.next.checked_sub(1).and_then(|last| code.points[last]);
        self.steps = run.cursor.steps.get();
        ending
    }
}

struct Run<'a, 'c, O> {
    code: &'c Code<'c>,
    memory: &'a mut Memory<'c>,
    world: &'a mut dyn World,
    observer: &'a mut O,
    cursor: Cursor,
}

#[inline(always)]
fn go_on(flow: ControlFlow<()>) -> Progress {
    if flow.is_break() { Err(Box::new(Ending::Stopped)) } else { Ok(()) }
}

impl<O: Glance> Run<'_, '_, O> {
    fn start(&mut self, entry: FunctionId, args: &[Value]) -> Progress {
        let code = self.code;
        self.memory.stack.resize(code.routines[entry].globals, Value::Unset);
        self.memory.stack.extend_from_slice(args);
        if code.program.has_bytes() {
            self.memory.start_globals(&code.program.functions[entry])?;
        }
        for (global, value) in
            code.program.initializers.iter().map(|it| it.operands()[0]).enumerate()
        {
            self.memory.stack[global] = match code.program.exprs[value] {
                Expr::Convert(ty, _) => self.input_of(ty)?,
                _ => self.memory.constant(value)?,
            };
        }
        self.charge_for_bytes()?;
        let function = &code.program.functions[entry];
        for param in function.params.clone().skip(args.len()).map(VarId::new) {
            let argument = match function.type_of(param) {
                Some(ty) => self.input_of(ty)?,
                None if function.declarations.is_some() => Value::Unset,
                None => self.input(false)?,
            };
            self.memory.stack.push(argument);
        }
        self.push_frame(None, entry, 0)
    }

    #[inline(always)]
    fn run_quickly(&mut self, is_c: bool, has_starts: bool) -> ControlFlow<()> {
        let Run { code, memory, cursor, world, observer } = self;
        let (world, nobody) = ((&mut **world as _, has_starts), &mut Reported(&mut Unobserved));
        match (code.detail, is_c) {
            (Detail::Nothing, false) => {
                quick::run::<false, false, _>(code, memory, cursor, world, nobody)
            }
            (Detail::Nothing, true) => {
                quick::run::<false, true, _>(code, memory, cursor, world, nobody)
            }
            (_, false) => quick::run::<true, false, O>(code, memory, cursor, world, observer),
            (_, true) => quick::run::<true, true, O>(code, memory, cursor, world, observer),
        }
    }

    fn execute(&mut self) -> Progress {
        let (code, has_starts) = (self.code, self.world.has_starts());
        let is_c = code.program.has_bytes();
        loop {
            if !matches!(code.quick.get(self.cursor.next), None | Some(Quick::Slow)) {
                go_on(self.run_quickly(is_c, has_starts))?;
            }
            let instruction = &code.instructions[self.cursor.next];
            self.cursor.next += 1;
            match *instruction {
                I::Constant { to, index } => self.set(to, code.constants[index as usize].clone()),
                I::Move { to, from } => self.set(to, self.get(from).clone()),
                I::Input { to, is_test } => {
                    let value = self.input(is_test)?;
                    self.set(to, value);
                }
                I::Unary { op, to, a } => {
                    let a = self.get(a).int_for(format_args!("`{op}`"))?;
                    self.charge(cost::digits(a))?;
                    self.set(to, Value::Int(apply_unary(op, a)));
                }
                I::Binary { op, to, a, b } => {
                    let result = self.binary(op, self.get(a), self.get(b))?;
                    self.set(to, Value::Int(result));
                }
                I::BinaryWord { op, to, a, b } => {
                    let result = self.binary(op, self.get(a), &Value::Int(b.into()))?;
                    self.set(to, Value::Int(result));
                }
                I::Logic { op, to, a, b } => {
                    let (a, b) = (self.truth(a)?, self.truth(b)?);
                    let truth = if op == Connective::And { a && b } else { a || b };
                    self.set(to, Value::Int(truth.into()));
                }
                I::Machine { op, ty, to, a, b } => {
                    let result =
                        ty.apply(op, self.get(a).int_for(op)?, self.operand(b).int_for(op)?)?;
                    self.set(to, Value::Int(result));
                }
                I::Convert { ty, to, a } => {
                    self.set(to, Value::Int(ty.wrap(self.get(a).int_for("a conversion")?)))
                }
                I::InputOf { ty, to } => {
                    let value = self.input_of(ty)?;
                    self.set(to, value);
                }
                I::Declare(var, None) => self.declare(var),
                I::Declare(_, Some(_))
                | I::AddressOfBytes { .. }
                | I::LoadBytes { .. }
                | I::StoreBytes { .. }
                | I::Advance { .. }
                | I::Primitive { .. }
                | I::AllocBytes { .. }
                | I::End(_)
                | I::Free(_)
                | I::Conform { .. } => self.with_bytes(*instruction)?,
                I::Settle(var) => {
                    self.memory
                        .settle(Root::Variable { frame: self.memory.top(), var }, self.world);
                    if matches!(self.get(var.raw()), Value::Unset) {
                        return Err(Fault::NoResult.into());
                    }
                }
                I::Require(test, otherwise) => self.truth(test)?.then_some(()).ok_or(otherwise)?,
                I::Judge { node, test } => self.judge(node, Ok(self.truth(test)?))?,
                I::Print { node, first } => self.print(node, first)?,
                I::Fit(value) => self.get(value).as_int().map_or(Ok(()), |n| self.fit_word(n))?,

                I::Read(var) => drop(self.read(&Location::variable(self.memory.top(), var))?),
                I::AddressOf { to, var } => {
                    let pointer = self.memory.address_of(var);
                    self.set(to, pointer);
                }
                I::Offset { to, pointer, path } => {
                    let pointer = self.get(pointer).clone();
                    let pointer = self.memory.offset(pointer, &code.paths[path as usize])?;
                    self.set(to, pointer);
                }
                I::Load { to, pointer, path } => {
                    let location = self.locate(pointer, &code.paths[path as usize])?;
                    let value = self.read(&location)?;
                    self.set(to, value);
                }
                I::Store { pointer, path, from } => {
                    let location = self.locate(pointer, &code.paths[path as usize])?;
                    self.memory.write(&location, self.get(from).clone())?;
                    self.tell(Event::Write(&location))?;
                }
                I::Select { to, record, field } => {
                    self.set(to, self.memory.select(self.get(record), field)?.clone());
                }
                I::Record { to, first, fields } => {
                    let values =
                        self.memory.stack[self.cursor.base + first as usize..].iter_mut().map(take);
                    let names = code.paths[fields as usize].iter().copied();
                    let record = Value::record(names.zip(values).collect())?;
                    self.set(to, record);
                }
                I::Alloc { to, site, from } => {
                    let pointer = self.memory.allocate(site, self.get(from).clone())?;
                    self.set(to, pointer);
                }

                I::Jump(target) => self.cursor.next = target as usize,
                I::JumpUnless { test, target } => self.jump_if(!self.truth(test)?, target),
                I::JumpUnlessBinary { op, a, b, target } => {
                    self.jump_if(self.binary(op, self.get(a), self.get(b))?.is_zero(), target);
                }
                I::JumpUnlessWord { op, a, b, target } => {
                    let result = self.binary(op, self.get(a), &Value::Int(b.into()))?;
                    self.jump_if(result.is_zero(), target);
                }
                I::Call { site, known, callee, args } => {
                    let function = known.map_or_else(|| self.callee(callee), Ok)?;
                    self.call(site, function, callee, args as usize)?
                }
                I::Return(value) => {
                    if self.pop_frame(value)?.is_break() {
                        return Ok(());
                    }
                }
                I::Output(value) => self.output(value, "`output`")?,
                I::Error(value) => Err(Fault::Error(self.get(value).int_for("`error`")?.clone()))?,
                I::Assert(test) => self.truth(test)?.then_some(()).ok_or(Fault::Assertion)?,
                I::SetFile { open } => self.memory.file_open = open,

                I::Turn => self.charge(cost::STEP)?,
                I::Enter(point) => self.enter(point)?,
                I::Exit(point) => self.at(point, Side::Exit)?,
                I::ExitTest { point, test } => {
                    let truth = self.truth(test)?;
                    self.at(point, Side::Exit)?;
                    self.tell(Event::Branch(point, truth))?;
                }
                I::ExitReturn { point, result } => {
                    self.memory.result = Some(self.get(result).clone());
                    self.at(point, Side::Exit)?;
                    self.memory.result = None;
                }
                I::Release(var) => self.set(var.raw(), Value::Unset),
                I::Node(node) => self.tell(Event::Node(node))?,
                I::Wrote(var) => {
                    self.memory.changed.insert(var);
                    self.tell(Event::Write(&Location::variable(self.memory.top(), var)))?
                }
                I::Evaluated { expr, value } => {
                    let value = &self.memory.stack[self.cursor.base + value as usize];
                    go_on(self.observer.event(Event::Evaluated(expr, value), self.memory))?;
                }
            }
        }
    }

    #[inline]
    fn charge_for_bytes(&self) -> Progress {
        self.charge(self.memory.meter.work.take())
    }

    #[inline(always)]
    fn get(&self, register: Register) -> &Value {
        &self.memory.stack[self.cursor.base + register as usize]
    }

    #[inline]
    fn operand(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.get(register).clone(),
            Operand::Word(n) => Value::Int(n.into()),
        }
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: Value) {
        self.memory.stack[self.cursor.base + register as usize] = value;
    }

    #[inline(always)]
    fn tell(&mut self, event: Event<'_>) -> Progress {
        go_on(self.observer.event(event, self.memory))
    }

    #[inline(always)]
    fn at(&mut self, point: PointId, side: Side) -> Progress {
        go_on(quick::pass(point, side, self.memory, self.observer))
    }

    #[inline(always)]
    fn jump_if(&mut self, condition: bool, target: u32) {
        if condition {
            self.cursor.next = target as usize;
        }
    }

    #[inline(always)]
    fn truth(&self, test: Register) -> Progress<bool> {
        Ok(!self.get(test).int_for("a condition")?.is_zero())
    }

    #[inline(always)]
    fn binary(&self, op: BinaryOp, a: &Value, b: &Value) -> Progress<Int> {
        match a.word().zip(b.word()).and_then(|(a, b)| apply_to_words(op, a, b)) {
            Some(word) => Ok(word.into()),
            None => self.binary_beyond_words(op, a, b),
        }
    }

    #[inline(never)]
    fn binary_beyond_words(&self, op: BinaryOp, a: &Value, b: &Value) -> Progress<Int> {
        if op.is_equality() && a.is_pointer() && self.code.program.has_bytes() {
            return Ok((self.memory.are_equal(a, b) == (op == BinaryOp::Eq)).into());
        }
        if op.is_equality() {
            let apart = self.code.program.rules().compares_across_kinds && a.kind() != b.kind();
            let mut work = 0;
            let equal = !apart && a.equals(b, &mut work)?;
            self.charge(work)?;
            return Ok((equal == (op == BinaryOp::Eq)).into());
        }
        let (a, b) = (a.int_for(format_args!("`{op}`"))?, b.int_for(format_args!("`{op}`"))?);
        self.charge(cost::binary(op, a, b))?;
        let result = apply(op, a, b).ok_or(Fault::DivisionByZero)?;
        if !op.is_comparison() {
            self.fit(result.bits())?;
        }
        Ok(result)
    }

    #[inline(never)]
    fn fit_word(&self, n: &Int) -> Progress {
        match self.code.limits.word {
            Some(word) if (n + &n.sign().is_lt().into()).bits() >= word.into() => {
                Err(Cut::Word(word).into())
            }
            _ => self.fit(n.bits()),
        }
    }

    fn fit(&self, bits: u64) -> Progress {
        let limit = self.code.limits.bits;
        if bits > limit { Err(Cut::Bits(limit).into()) } else { Ok(()) }
    }

    /// Takes some work, in the units of [`cost`], out of the steps that are left.
    #[inline]
    fn charge(&self, work: u64) -> Progress {
        let steps = self.cursor.steps.get().saturating_add(work / cost::STEP);
        let limit = self.code.limits.steps.unwrap_or(u64::MAX);
        self.cursor.steps.set(steps.min(limit));
        if steps > limit { Err(Cut::Steps(limit).into()) } else { Ok(()) }
    }

    #[inline]
    fn locate<'p>(&self, pointer: Register, path: &'p [FieldId]) -> Progress<Location<'p>> {
        let location = self.memory.locate(self.get(pointer), path)?;
        self.charge(location.path.len() as u64 * cost::FIELD).map(|()| location)
    }

    fn enter(&mut self, point: PointId) -> Progress {
        self.charge(cost::STEP)?;
        // What the last statement left in temporaries is no part of the state.
        let function = self.memory.function(self.memory.top());
        self.memory.stack[self.cursor.base..][function.names.len()..function.width]
            .fill(Value::Unset);
        self.at(point, Side::Entry)
    }

    #[inline]
    fn read(&mut self, location: &Location<'_>) -> Progress<Value> {
        self.memory.settle(location.root, self.world);
        if matches!(self.memory.root(location.root), Value::Unset | Value::Bytes(_)) {
            self.memory.make_whole(location.root, self.world)?;
        }
        let value = self.memory.read(location)?.clone();
        self.tell(Event::Read(location))?;
        Ok(value)
    }

    fn input(&mut self, is_test: bool) -> Progress<Value> {
        let value = self.world.input(is_test).ok_or(Fault::InputExhausted)?;
        self.memory.inputs += 1;
        self.tell(Event::Input(&value))?;
        Ok(Value::Int(value))
    }

    fn input_of(&mut self, ty: IntType) -> Progress<Value> {
        let value = ty.convert(&self.world.input_of(ty).ok_or(Fault::InputExhausted)?);
        self.memory.inputs += 1;
        self.tell(Event::Input(&value)).map(|()| Value::Int(value))
    }

    fn declare(&mut self, var: VarId) {
        let function = self.memory.function(self.memory.top());
        let value = match function.type_of(var) {
            Some(ty) if function.argc() == Some(var) => match self.world.start() {
                None => Value::Int(Int::ONE),
                given => self.memory.start(self.memory.top(), given, Starter::Argc(ty)),
            },
            Some(ty) => {
                self.memory.start(self.memory.top(), self.world.start(), Starter::Typed(ty))
            }
            None => Value::Unset,
        };
        self.set(var.raw(), value);
        self.memory.changed.insert(var);
    }

    fn print(&mut self, node: NodeId, first: Register) -> Progress {
        let Op::Print(format, operands) = &self.code.program.nodes[node].op else {
            unreachable!("it was compiled from one")
        };
        let row = &self.memory.stack[self.cursor.base + first as usize..][..operands.len()];
        let (format, values) = printed(format, row);
        go_on(self.world.print(&format, &values))?;
        values.iter().try_for_each(|value| self.tell(Event::Output(value)))
    }

    fn output(&mut self, value: Register, user: &str) -> Progress {
        let value = self.get(value).int_for(user)?.clone();
        self.charge(cost::output(&value))?;
        go_on(self.world.output(&value))?;
        self.tell(Event::Output(&value))
    }

    fn callee(&self, register: Register) -> Progress<FunctionId> {
        match self.get(register) {
            Value::Function(function) => Ok(*function),
            Value::Null if self.code.program.has_bytes() => Err(Fault::NullDereference.into()),
            other => Err(other.is_not("a function", "a call").into()),
        }
    }

    /// The callee's frame starts at its globals and arguments, which are the caller's last live
    /// registers.
    fn call(
        &mut self,
        site: CallId,
        function: FunctionId,
        callee: Register,
        args: usize,
    ) -> Progress {
        let params = self.code.routines[function].params;
        if params != args {
            let name = &self.code.program.functions[function].name;
            let takes = text::count(params, "argument");
            return Err(Fault::Type(format!("`{name}` takes {takes}, but got {args}")).into());
        }
        self.push_frame(Some(site), function, self.cursor.base + callee as usize + 1)
    }

    fn push_frame(&mut self, site: Option<CallId>, function: FunctionId, base: usize) -> Progress {
        let (routine, memory) = (&self.code.routines[function], &mut *self.memory);
        if memory.frames.len() > MAX_CALL_DEPTH {
            return Err(Cut::CallDepth.into());
        }
        let end = base + routine.registers;
        if end.max(memory.started) > MAX_VARIABLES {
            return Err(Cut::Variables.into());
        }
        if memory.stack.len() < end {
            memory.stack.resize(end, Value::Unset);
        }
        // The globals live in the running frame, so they start in the first and move with each call.
        match site {
            Some(_) => memory.move_globals(routine.globals, self.cursor.base, base),
            None if routine.starts_its_locals => {
                memory.start_variables(0..routine.globals, self.world)
            }
            None => {}
        }
        self.cursor.enter(function, base, self.code, memory, self.world);
        let declarations = self.code.program.functions[function].declarations.as_ref();
        declarations.iter().flat_map(|it| &it.started).for_each(|&var| self.declare(var));
        self.tell(Event::Call { site, callee: function })
    }

    /// Breaks if the run is over. The first frame then stays, to show the final state.
    fn pop_frame(&mut self, result: Option<Register>) -> Progress<ControlFlow<()>> {
        let value = result.map(|register| self.get(register).clone());
        self.tell(Event::Return(value.as_ref()))?;
        if self.memory.frames.len() == 1 {
            result
                .filter(|_| !self.code.program.rules().has_machine_types)
                .map_or(Ok(()), |result| self.output(result, "the program's result"))?;
            return Ok(ControlFlow::Break(()));
        }
        // C may return a variable that nothing has read.
        if let Some(Value::Start(index)) = value {
            self.memory.starts[index as usize].frame = self.memory.top() as u32 - 1;
        }
        if self.code.has_objects {
            let function = self.memory.function_id(self.memory.top());
            self.memory.end_frame(self.code.routines[function].registers);
        }
        self.memory.stack[self.cursor.base - 1] = value.unwrap_or_default();
        self.cursor.leave(self.code, self.memory);
        Ok(ControlFlow::Continue(()))
    }
}
