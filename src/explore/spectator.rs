//! What an observer of many runs is told, beyond the events of each.

use std::ops::ControlFlow;

use super::run::{Ran, Run};
use crate::concrete::{Ending, Observer, Unobserved, Witness};
use crate::ir::PointId;
use crate::support::guard::Panic;

/// What the runs of an exploration are for.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Sample,
    /// The rest of a sample whose first run read no input and no start value. Each is that run again, but
    /// for the start values.
    Repetition,
    /// An attempt to see every state. A proof rests on these runs alone.
    Enumeration,
}

/// Watches all the runs of an exploration.
///
/// An implementation that wraps another is marked `#[deny(clippy::missing_trait_methods)]`, so that a new method
/// cannot be left unforwarded.
pub trait Spectator: Observer {
    /// The runs are of this kind from now on.
    fn begin(&mut self, _phase: Phase) {}

    /// Makes a run of a sample. It may hand the run to a part of itself, if the rest would see nothing in it.
    fn watch(&mut self, run: Run<'_, '_>) -> Ran
    where
        Self: Sized,
    {
        run.watched_by(self)
    }

    /// Appends whatever this observer carries from a run's past into its future. Exploration takes
    /// two visits to a state as one only if this is the same too.
    fn remember(&self, _key: &mut Vec<usize>) {}

    /// A run has ended in this way, at this point. Breaking stops the exploration.
    fn ended(&mut self, _ending: &Ending, _point: Option<PointId>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// A run is over, and this would repeat it. Breaking stops the exploration.
    fn witnessed(&mut self, _witness: &Witness) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Something has panicked in a run or just after it. To keep the panic stops the exploration. One that is
    /// given back goes on unwinding.
    fn panicked(&mut self, panic: Panic) -> Result<(), Panic> {
        Err(panic)
    }
}

impl Spectator for Unobserved {}

#[deny(clippy::missing_trait_methods)]
impl<A: Spectator, B: Spectator> Spectator for (&mut A, &mut B) {
    fn begin(&mut self, phase: Phase) {
        self.0.begin(phase);
        self.1.begin(phase);
    }

    fn watch(&mut self, run: Run<'_, '_>) -> Ran {
        run.watched_by(self)
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.0.remember(key);
        self.1.remember(key);
    }

    fn ended(&mut self, ending: &Ending, point: Option<PointId>) -> ControlFlow<()> {
        self.0.ended(ending, point)?;
        self.1.ended(ending, point)
    }

    fn witnessed(&mut self, witness: &Witness) -> ControlFlow<()> {
        self.0.witnessed(witness)?;
        self.1.witnessed(witness)
    }

    fn panicked(&mut self, panic: Panic) -> Result<(), Panic> {
        self.0.panicked(panic).or_else(|panic| self.1.panicked(panic))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::concrete::{Detail, Event, Memory};
    use crate::explore::{Exploration, explore};
    use crate::ir::Side;
    use crate::support::guard;

    #[derive(Default)]
    struct Diary {
        told: Vec<&'static str>,
        panics_at_a_read: bool,
        keeps_panics: bool,
    }

    impl Observer for Diary {
        fn event(&mut self, event: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
            if let Event::Read(_) = event {
                assert!(!self.panics_at_a_read, "a slip");
                self.told.push("read");
            }
            ControlFlow::Continue(())
        }

        fn at(&mut self, _: PointId, _: Side, _: &mut Memory<'_>) -> ControlFlow<()> {
            self.told.push("at");
            ControlFlow::Continue(())
        }

        fn detail(&self) -> Detail {
            Detail::Everything
        }
    }

    impl Spectator for Diary {
        fn ended(&mut self, _: &Ending, _: Option<PointId>) -> ControlFlow<()> {
            self.told.push("ended");
            ControlFlow::Continue(())
        }

        fn witnessed(&mut self, _: &Witness) -> ControlFlow<()> {
            self.told.push("witnessed");
            ControlFlow::Continue(())
        }

        fn panicked(&mut self, panic: Panic) -> Result<(), Panic> {
            if self.keeps_panics { Ok(()) } else { Err(panic) }
        }
    }

    /// Whether the exploration was stopped.
    fn as_second_of_a_pair(diary: &mut Diary) -> bool {
        let once = Exploration { only: Some(Witness::default()), ..Exploration::default() };
        explore(&"y = x;".parse().unwrap(), &once, &mut (&mut Unobserved, diary)).stopped.is_some()
    }

    #[test]
    fn each_of_a_pair_is_told_all_that_it_asks_for() {
        let mut diary = Diary::default();
        assert!(!as_second_of_a_pair(&mut diary));
        assert_eq!(diary.told, ["at", "read", "at", "ended", "witnessed"]);
    }

    #[test]
    fn a_panic_is_kept_or_goes_on_as_it_was() {
        let diary = |keeps_panics| Diary { panics_at_a_read: true, keeps_panics, told: Vec::new() };
        assert!(as_second_of_a_pair(&mut diary(true)));
        let panic = guard::catch(|| as_second_of_a_pair(&mut diary(false))).unwrap_err();
        assert!(panic.place.unwrap().contains("spectator.rs") && panic.message == "a slip");
    }
}
