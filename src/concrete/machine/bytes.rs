//! The instructions for C's memory.

use std::mem::take;

use smallvec::SmallVec;

use super::Run;
use crate::concrete::ending::{Fault, Progress};
use crate::concrete::instruction::{Instruction as I, Operand, Register};
use crate::concrete::{Event, Glance, Memory, Value};
use crate::ir::{Op, Place};

impl<'c, O: Glance> Run<'_, 'c, O> {
    fn place(&self, index: u32) -> (&'c Place, SmallVec<[Value; 4]>) {
        let (place, operands) = &self.code.places[index as usize];
        (place, operands.iter().map(|&it| self.operand(it)).collect())
    }

    /// They are kept out of the main loop, which the books' programs spend their time in.
    #[inline(never)]
    pub(super) fn with_bytes(&mut self, instruction: I) -> Progress {
        let (code, base) = (self.code, self.cursor.base);
        let take_row = |memory: &mut Memory<'_>, first: Register, count| {
            SmallVec::<[Value; 4]>::from_iter(
                memory.stack[base + first as usize..][..count].iter_mut().map(take),
            )
        };
        match instruction {
            I::AddressOfBytes { to, place } => {
                let (place, operands) = self.place(place);
                let address = self.memory.address(place, &operands)?;
                self.set(to, address);
            }
            I::LoadBytes { to, place } => {
                let (place, operands) = self.place(place);
                let (value, location) = self.memory.load(place, &operands, self.world)?;
                self.tell(Event::Read(&location))?;
                self.set(to, value);
            }
            I::StoreBytes { from, place } => {
                let ((place, operands), value) = (self.place(place), self.operand(from));
                if let Operand::Register(from) = from
                    && place.access.as_ref().is_some_and(|it| !it.ty.is_scalar())
                {
                    self.set(from, Value::Unset);
                }
                let written = self.memory.store(place, &operands, &value, self.world)?;
                written.iter().try_for_each(|it| self.tell(Event::Write(it)))?;
            }
            I::Advance { to, pointer, count, stride } => {
                let moved = self.memory.advanced(self.get(pointer), self.get(count), stride)?;
                self.set(to, moved);
            }
            I::Primitive { to, expr, first } => {
                let operands =
                    take_row(self.memory, first, code.program.exprs[expr].operands().len());
                let value = self.memory.primitive(expr, &operands)?;
                self.set(to, value);
            }
            I::AllocBytes { to, site, first } => {
                let contents = take_row(self.memory, first, 1).remove(0);
                let address = self.memory.allocate_bytes(site, contents);
                self.set(to, Value::Address(address));
            }
            I::Declare(var, Some(size)) => {
                let size = self.get(size).int_for("a size")?.low_word();
                self.memory.declare_array(var, size)?
            }
            I::End(var) => self.memory.end_variable(var),
            I::Free(pointer) => self.memory.free(&self.get(pointer).clone())?,
            I::Conform { node, callee } => {
                let (Op::Call(call), function) =
                    (&code.program.nodes[node].op, self.callee(callee)?)
                else {
                    unreachable!("it was compiled from one")
                };
                if !code.program.conforms(call, function) {
                    let name = &code.program.functions[function].name;
                    return Err(Fault::Type(format!(
                        "`{name}` is called as a function of another type"
                    ))
                    .into());
                }
            }
            other => unreachable!("{other:?} is not about bytes"),
        }
        self.charge_for_bytes()
    }
}
