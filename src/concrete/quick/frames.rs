//! Calls and returns in a run that reports them. The machine and the inner loop share these, once they have seen that
//! no limit is in the way.

use std::cell::Cell;

use crate::concrete::code::Code;
use crate::concrete::memory::Frame;
use crate::concrete::{Memory, Value, World};
use crate::ir::FunctionId;

/// Where a run is.
pub struct Cursor {
    /// The next instruction.
    pub next: usize,
    /// Where the running frame's registers start.
    pub base: usize,
    pub calls: u64,
    pub steps: Cell<u64>,
}

impl Cursor {
    /// Pushes a frame whose registers start at `base`, and already hold the globals and the arguments.
    #[inline(always)]
    pub fn enter(
        &mut self,
        function: FunctionId,
        base: usize,
        code: &Code<'_>,
        memory: &mut Memory<'_>,
        world: &mut dyn World,
    ) {
        let routine = &code.routines[function];
        let locals = base + routine.globals + routine.params;
        match routine.starts_its_locals {
            true => memory.start_variables(locals..locals + routine.locals, world),
            false => memory.stack[locals..][..routine.locals].fill_with(Value::default),
        }
        self.calls += 1;
        memory.frames.push(Frame { function, base, serial: self.calls, resume: self.next });
        memory.switch_frame(base..locals + routine.locals);
        (self.base, self.next) = (base, routine.start);
    }

    /// Pops a frame that is not the first, whose result is in the register below it.
    #[inline(always)]
    pub fn leave(&mut self, code: &Code<'_>, memory: &mut Memory<'_>) {
        let callee = memory.frames.pop().expect("there are at least two frames");
        memory.drop_start_values();
        let caller = &memory.frames[memory.top()];
        (self.next, self.base) = (callee.resume, caller.base);
        let routine = &code.routines[caller.function];
        memory.move_globals(routine.globals, callee.base, self.base);
        memory
            .switch_frame(self.base..self.base + routine.globals + routine.params + routine.locals);
    }
}
