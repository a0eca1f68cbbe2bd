//! Observers that deal with their commonest events from inside the interpreter's inner loop.
//!
//! To report an event costs several times as much as to run a statement. So the loop first offers the observer a glance,
//! which needs none of the memory but the running frame's variables, and reports the event only if that is declined.

use std::ops::ControlFlow;

use super::memory::StartValue;
use super::{Detail, Event, Memory, Observer, Value};
use crate::ir::{PointId, Side, VarFilter, VarId};

/// Each method either does all that the observer would do about an event that lets the run go on, and gives true, or
/// gives false and has the event reported. After a glance, [`Memory::point`] is out of date, and temporaries may still
/// hold what the last statement left there.
pub trait Glance: Observer {
    /// Whether it takes most of the glances that it is offered.
    const GLANCES: bool = true;

    #[inline(always)]
    fn place(&mut self, _: PointId, _: Side, _: &mut Variables<'_>) -> bool {
        false
    }

    /// The exit of a test, and the branch that follows.
    #[inline(always)]
    fn test(&mut self, point: PointId, _truth: bool, variables: &mut Variables<'_>) -> bool {
        self.place(point, Side::Exit, variables)
    }

    /// Of a whole variable of the running frame.
    #[inline(always)]
    fn read(&mut self, _: VarId) -> bool {
        false
    }

    /// Likewise.
    #[inline(always)]
    fn write(&mut self, _: VarId) -> bool {
        false
    }
}

/// The variables of the running frame.
pub struct Variables<'a> {
    pub(super) registers: &'a mut [Value],
    pub(super) starts: &'a Vec<StartValue>,
    /// As [`Memory::changed`].
    pub changed: VarFilter,
}

impl Variables<'_> {
    /// As [`Memory::variable`].
    #[inline(always)]
    pub fn get(&self, index: usize) -> &Value {
        match &self.registers[index] {
            Value::Start(start) => &self.starts[*start as usize].value,
            value => value,
        }
    }

    /// The same, if it is a machine word.
    #[inline(always)]
    pub fn word(&self, index: usize) -> Option<i64> {
        match self.registers[index].word() {
            None => self.get(index).word(),
            word => word,
        }
    }

    /// Whether each is a machine word, or else has no integer in it.
    #[inline(always)]
    pub fn are_simple(&self, variables: &[VarId]) -> bool {
        for var in variables.iter().map(|it| it.index()) {
            if self.word(var).is_none()
                && matches!(self.get(var), Value::Int(_) | Value::Record(_) | Value::Bytes(_))
            {
                return false;
            }
        }
        true
    }

    /// For an experiment: changes a variable of the books' languages, if it is a machine word.
    #[inline(always)]
    pub fn change_word(&mut self, index: usize, change: impl FnOnce(i64) -> i64) {
        if let Some(word) = self.registers[index].word_mut() {
            *word = change(*word);
        } else if let Some(start) = self.get(index).word() {
            self.registers[index] = Value::Int(change(start).into());
        }
    }
}

/// Any observer, as one that declines every glance.
pub(super) struct Reported<'a>(pub &'a mut dyn Observer);

impl Glance for Reported<'_> {
    const GLANCES: bool = false;
}

#[deny(clippy::missing_trait_methods)]
impl Observer for Reported<'_> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        self.0.event(event, memory)
    }

    #[inline(always)]
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        self.0.at(point, side, memory)
    }

    fn detail(&self) -> Detail {
        self.0.detail()
    }
}
