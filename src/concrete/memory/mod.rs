//! The state of a run: call frames, their start values, and the heap.

pub(super) mod bytes;
mod cells;

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::bytes::{Objects, Part};
use self::cells::Routes;
use super::value::bytes::Meter;
use super::value::{Address, Bytes, Value};
use super::{Attempt, World};
use crate::int::Int;
use crate::ir::{AllocId, FieldId, Function, FunctionId, PointId, Program, VarFilter, VarId};
use crate::support::stack;
use crate::syntax::IntType;

/// The owner in a pointer to a global, which is the serial number of no call.
pub(super) const GLOBAL: u64 = 0;

pub struct Memory<'p> {
    pub program: &'p Program,
    pub(super) frames: Vec<Frame>,
    /// The registers of all frames: in each, the variables and then the interpreter's scratch space.
    pub(super) stack: Vec<Value>,
    pub(super) heap: Vec<Value>,
    pub(super) sites: Vec<AllocId>,
    /// What each [`Value::Start`] stands for, in the calls that are under way.
    pub(super) starts: Vec<StartValue>,
    /// How many start values the run has had, and how many inputs.
    pub started: usize,
    pub inputs: usize,
    pub file_open: bool,
    /// At the exit of a `return`, what it gives.
    pub result: Option<Value>,
    /// The point that the run was last at a side of.
    pub point: Option<PointId>,
    /// The variables of the running frame that may differ from what they were there. After a call or a
    /// return, that is all of them.
    pub changed: VarFilter,
    /// Where the running frame's named variables are in the stack, if the code reports points.
    running: Range<usize>,
    /// The serial number of the latest call in which an address was taken.
    addressed: u64,
    routes: Routes,
    // The rest is for C's objects, which are bytes.
    pub(super) objects: Objects,
    /// The one object of each string literal that has been evaluated.
    pub(super) literals: FxHashMap<AllocId, Address>,
    pub(super) meter: Rc<Meter>,
    /// Whether anybody could ask if the run [is specified](Self::is_specified). To find that out takes time.
    pub(super) is_watched: bool,
    pub(super) is_unspecified: Cell<bool>,
    /// Where the last struct or union was loaded from, if that is watched.
    pub(super) copied: Option<(Root, u64)>,
    /// If a place could not be found: the operator that answers for it, and what it was for.
    pub(super) missed: Cell<(Option<usize>, Attempt)>,
}

pub(super) struct StartValue {
    pub value: Value,
    /// Its place among all those of the run.
    pub number: u32,
    pub frame: u32,
    pub of: Starter,
}

/// The kind of variable that gets a start value.
#[derive(Clone, Copy)]
pub(super) enum Starter {
    Unbounded,
    Typed(IntType),
    Argc(IntType),
}

impl Starter {
    /// What a number from outside becomes in it.
    #[inline]
    pub fn value(self, n: Int) -> Value {
        Value::Int(match self {
            Starter::Unbounded => n,
            Starter::Typed(ty) => ty.convert(&n),
            Starter::Argc(ty) => ty.convert(&n).max(Int::ONE),
        })
    }
}

pub(super) struct Frame {
    pub function: FunctionId,
    /// Where the frame's registers start.
    pub base: usize,
    /// Numbers the calls of a run in order, so that a pointer can tell that its call is gone.
    pub serial: u64,
    /// The instruction after the call that made this frame.
    pub resume: usize,
}

/// A whole variable or heap cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    /// Frame 0 is that of the function where the run started.
    Variable {
        frame: usize,
        var: VarId,
    },
    Cell(usize),
}

/// A variable or heap cell, or a part of one.
#[derive(Clone, Debug)]
pub struct Location<'a> {
    pub root: Root,
    pub path: Cow<'a, [FieldId]>,
    pub(super) part: Option<Part>,
}

impl From<Root> for Location<'_> {
    fn from(root: Root) -> Self {
        Location { root, path: Cow::Borrowed(&[]), part: None }
    }
}

impl<'a> Location<'a> {
    #[inline]
    pub(super) fn within(root: Root, path: &'a [FieldId]) -> Self {
        Location { root, path: Cow::Borrowed(path), part: None }
    }

    #[inline]
    pub fn variable(frame: usize, var: VarId) -> Self {
        Root::Variable { frame, var }.into()
    }

    /// Whether it is all of its variable or cell.
    pub fn is_whole(&self) -> bool {
        self.path.is_empty() && self.part.is_none()
    }
}

impl<'p> Memory<'p> {
    pub(super) fn new(
        program: &'p Program,
        is_watched: bool,
        most_steps: Option<u64>,
    ) -> Memory<'p> {
        let (frames, stack, heap, sites, starts, file_open, result, addressed, routes) =
            Default::default();
        let (objects, literals, is_unspecified) = Default::default();
        Memory {
            program,
            frames,
            stack,
            heap,
            sites,
            starts,
            started: 0,
            inputs: 0,
            file_open,
            result,
            point: None,
            changed: VarFilter::ALL,
            running: 0..0,
            addressed,
            routes,
            objects,
            literals,
            meter: Rc::new(Meter::new(most_steps)),
            is_watched,
            is_unspecified,
            copied: None,
            missed: Cell::default(),
        }
    }

    /// Empties the memory for another run, and keeps its allocations.
    pub(super) fn reset(&mut self) {
        self.frames.clear();
        self.stack.clear();
        self.heap.clear();
        self.sites.clear();
        self.starts.clear();
        (self.started, self.inputs) = (0, 0);
        self.objects.clear();
        self.literals.clear();
        self.meter.work.take();
        self.is_unspecified.take();
        self.copied = None;
        (self.file_open, self.result, self.point, self.addressed) = (false, None, None, 0);
    }

    /// Follows each push and pop of a frame that is reported, given the registers of the named variables.
    #[inline(always)]
    pub(super) fn switch_frame(&mut self, named: Range<usize>) {
        self.running = named;
        self.changed = VarFilter::ALL;
    }

    /// Follows each pop of a frame that is reported.
    #[inline(always)]
    pub(super) fn drop_start_values(&mut self) {
        while self.starts.last().is_some_and(|it| it.frame as usize >= self.frames.len()) {
            self.starts.pop();
        }
    }

    /// The number of named variables in the running frame.
    #[inline(always)]
    pub fn named(&self) -> usize {
        self.running.end - self.running.start
    }

    /// One of those. If it holds a start value, it shows it.
    #[inline(always)]
    pub fn variable(&self, index: usize) -> &Value {
        self.shown(&self.stack[self.running.start + index])
    }

    #[inline(always)]
    fn shown<'a>(&'a self, value: &'a Value) -> &'a Value {
        match value {
            Value::Start(index) => &self.starts[*index as usize].value,
            _ => value,
        }
    }

    /// The index of the running frame. It is still 0 when the result of `main` is output.
    #[inline]
    pub fn top(&self) -> usize {
        self.frames.len().saturating_sub(1)
    }

    #[inline]
    pub fn function(&self, frame: usize) -> &'p Function {
        &self.program.functions[self.frames[frame].function]
    }

    #[inline]
    pub(super) fn is_global(&self, var: VarId) -> bool {
        self.program.functions[0].is_global(var)
    }

    /// The number of heap cells.
    pub fn cells(&self) -> usize {
        self.heap.len()
    }

    /// The size of all of C's arrays, structs and blocks.
    pub fn bytes_in_use(&self) -> usize {
        self.meter.in_use.get() as usize
    }

    pub fn site(&self, cell: usize) -> AllocId {
        self.sites[cell]
    }

    pub fn function_id(&self, frame: usize) -> FunctionId {
        self.frames[frame].function
    }

    /// If not, no pointer leads into the running frame.
    pub fn may_be_pointed_into(&self) -> bool {
        self.addressed >= self.frames[self.top()].serial
    }

    /// Replaces the integer in a variable of the running frame, or each one in its fields. Gives the
    /// number of those fields.
    pub fn change_integers(&mut self, var: VarId, change: &impl Fn(&Int) -> Int) -> u32 {
        fn within(value: &mut Value, change: &impl Fn(&Int) -> Int) {
            match value {
                Value::Int(n) => *n = change(n),
                Value::Record(record) => {
                    let fields = Rc::make_mut(record).fields.iter_mut();
                    fields.for_each(|(_, field)| stack::one_level(|| within(field, change)));
                }
                Value::Bytes(bytes) => Rc::<Bytes>::make_mut(bytes)
                    .change_integers(|byte| change(&i64::from(byte).into()).low_word() as u8),
                _ => {}
            }
        }
        let root = Root::Variable { frame: self.top(), var };
        if let Value::Start(index) = *self.root(root) {
            *self.root_mut(root) = self.starts[index as usize].value.clone();
        }
        let ty = self.function(self.top()).type_of(var);
        within(self.root_mut(root), &|n| ty.map_or_else(|| change(n), |ty| ty.wrap(&change(n))));
        match self.root(root) {
            Value::Bytes(bytes) => bytes.all().len() as u32,
            other => other.size(),
        }
    }

    /// The named variables of a frame. Those that hold a start value show it.
    #[inline]
    pub fn variables(&self, frame: usize) -> impl ExactSizeIterator<Item = &Value> {
        self.raw_variables(frame).iter().map(|value| self.shown(value))
    }

    /// The temporaries of the running frame.
    pub fn temporaries(&self) -> &[Value] {
        let function = self.function(self.top());
        &self.stack[self.frames[self.top()].base..][function.names.len()..function.width]
    }

    /// The variables of the running frame whose start value nothing has looked at. The run so far
    /// would have been the same with any other.
    pub fn untouched(&self) -> impl Iterator<Item = VarId> {
        let values = self.raw_variables(self.top()).iter().enumerate();
        values.filter(|(_, value)| matches!(value, Value::Start(_))).map(|(var, _)| VarId::new(var))
    }

    #[inline]
    pub fn raw_variables(&self, frame: usize) -> &[Value] {
        &self.stack[self.frames[frame].base..][..self.function(frame).names.len()]
    }

    /// A variable of a frame that has just got this start value.
    #[inline(always)]
    pub(super) fn start(&mut self, frame: usize, value: Option<Int>, of: Starter) -> Value {
        let Some(value) = value else { return Value::Unset };
        let value = of.value(value);
        self.starts.push(StartValue {
            value,
            number: self.started as u32,
            frame: frame as u32,
            of,
        });
        self.started += 1;
        Value::Start(self.starts.len() as u32 - 1)
    }

    /// Gives start values to registers of the frame that is about to be pushed.
    #[inline(always)]
    pub(super) fn start_variables(&mut self, registers: Range<usize>, world: &mut dyn World) {
        for register in registers {
            self.stack[register] = self.start(self.frames.len(), world.start(), Starter::Unbounded);
        }
    }

    /// Is told that something is about to be read, which is the last moment to choose its start value.
    #[inline]
    pub(super) fn settle(&mut self, root: Root, world: &mut dyn World) {
        if let Value::Start(index) = *self.root(root) {
            let StartValue { value, number, of, .. } = &self.starts[index as usize];
            let changed = world.first_read(*number as usize).map(|n| of.value(n));
            *self.root_mut(root) = changed.unwrap_or_else(|| value.clone());
        }
    }

    /// Moves the first `count` registers of the frame at `from` to the frame at `to`.
    #[inline(always)]
    pub(super) fn move_globals(&mut self, count: usize, from: usize, to: usize) {
        for global in 0..count {
            self.stack[to + global] = std::mem::take(&mut self.stack[from + global]);
        }
    }

    #[inline]
    pub fn root(&self, root: Root) -> &Value {
        match root {
            Root::Variable { frame, var } => &self.stack[self.frames[frame].base + var.index()],
            Root::Cell(cell) => &self.heap[cell],
        }
    }

    pub(super) fn root_mut(&mut self, root: Root) -> &mut Value {
        if let Root::Variable { var, .. } = root {
            self.changed.insert(var);
        }
        self.root_unchanged(root)
    }

    /// For a change that no claim about values could notice.
    #[inline]
    pub(super) fn root_unchanged(&mut self, root: Root) -> &mut Value {
        match root {
            Root::Variable { frame, var } => &mut self.stack[self.frames[frame].base + var.index()],
            Root::Cell(cell) => &mut self.heap[cell],
        }
    }
}
