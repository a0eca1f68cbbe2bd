//! The variables of a function that its stores, loads and calls may touch.

use crate::Program;
use crate::ir::{Base, Call, FunctionId, Place, VarId};

pub struct Effects<'a> {
    program: &'a Program,
}

impl Effects<'_> {
    pub fn of(program: &Program) -> Effects<'_> {
        Effects { program }
    }

    /// The variables that a place may be, or be a field of.
    pub fn touched(&self, function: FunctionId, place: &Place) -> Vec<VarId> {
        match place.base {
            Base::Var(var) => vec![var],
            Base::Deref(_) => self.program.functions[function].address_taken.clone(),
        }
    }

    /// The variable that a place surely is the whole of.
    pub fn overwritten(&self, _: FunctionId, place: &Place) -> Option<VarId> {
        place.as_var()
    }

    /// The locals that may be read while a call runs.
    pub fn read_by(&self, function: FunctionId, _: &Call) -> Vec<VarId> {
        self.program.functions[function].address_taken.clone()
    }

    /// The locals and globals that may be written while a call runs.
    pub fn written_by(&self, function: FunctionId, _: &Call) -> Vec<VarId> {
        let function = &self.program.functions[function];
        (0..function.params.start).map(VarId::new).chain(function.address_taken.clone()).collect()
    }
}
