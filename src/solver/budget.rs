//! A limit on work. It is counted and not timed, so that a result depends on no clock.

use std::cell::Cell;

/// The units of work that are left, if there is a limit.
#[derive(Default)]
pub struct Budget(Cell<Option<u64>>);

/// The work has passed its limit.
#[derive(Debug)]
pub struct OverBudget;

impl Budget {
    pub fn reset(&self, units: Option<u64>) {
        self.0.set(units);
    }

    /// The units are counted only if there is a limit.
    pub fn spend(&self, units: impl FnOnce() -> usize) -> Result<(), OverBudget> {
        if let Some(left) = self.0.get() {
            self.0.set(Some(left.checked_sub(units() as u64).ok_or(OverBudget)?));
        }
        Ok(())
    }
}
