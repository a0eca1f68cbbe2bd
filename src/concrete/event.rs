//! What an observer of a run is told.

use std::ops::ControlFlow;

use super::{Detail, Ending, Location, Memory, Value, Witness};
use crate::int::Int;
use crate::ir::{CallId, ExprId, FunctionId, NodeId, PointId, Side};

/// Something that has just happened. The memory that comes with it shows the result.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A frame has been pushed and has its start values. The first of a run has no call site.
    Call {
        site: Option<CallId>,
        callee: FunctionId,
    },
    /// The running frame is about to be popped.
    Return(Option<&'a Value>),
    /// The run is at one side of a point.
    At(PointId, Side),
    /// A test, whose exit has just been passed, came out this way.
    Branch(PointId, bool),
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Input(&'a Int),
    /// The result of `main` is output when no frame is left.
    Output(&'a Int),

    // The rest need `Detail::Everything`. Temporaries are never read or written as far as they go.
    Read(&'a Location<'a>),
    Write(&'a Location<'a>),
    /// An expression has given its value. For `alloc`, that is the pointer to the new cell.
    Evaluated(ExprId, &'a Value),

    /// A node is about to run. This needs `Detail::Nodes`, and comes before the entry of its point.
    Node(NodeId),
}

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

pub trait Observer {
    /// Breaking stops the run.
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()>;

    /// [`Event::At`] by itself, since most events are that. An experiment may change the state here.
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        self.event(Event::At(point, side), memory)
    }

    /// Surrounds each run of an exploration, and all that is said of it afterwards. This is where to catch
    /// a panic, which costs too much for each event. Breaking stops the exploration.
    fn attend(&mut self, run: impl FnOnce(&mut Self) -> ControlFlow<()>) -> ControlFlow<()>
    where
        Self: Sized,
    {
        run(self)
    }

    /// The runs of an exploration are of this kind from now on.
    fn begin(&mut self, _phase: Phase) {}

    /// The events that an exploration must report in the current phase.
    fn detail(&self) -> Detail {
        Detail::Points
    }

    /// Appends whatever this observer carries from a run's past into its future. Exploration takes
    /// two visits to a state as one only if this is the same too.
    fn remember(&self, _key: &mut Vec<usize>) {}

    /// A run of an exploration has ended in this way, at this point. Breaking stops the exploration.
    fn ended(&mut self, _ending: &Ending, _point: Option<PointId>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Exploration has finished a run, which this would repeat. Breaking stops the exploration.
    fn witnessed(&mut self, _witness: &Witness) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// The observer of a run that nobody watches.
pub struct Unobserved;

impl Observer for Unobserved {
    #[inline(always)]
    fn event(&mut self, _: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Two observers that watch side by side, and make no experiments.
impl<A: Observer, B: Observer> Observer for (&mut A, &mut B) {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        self.0.event(event, memory)?;
        self.1.event(event, memory)
    }

    fn begin(&mut self, phase: Phase) {
        self.0.begin(phase);
        self.1.begin(phase);
    }

    fn detail(&self) -> Detail {
        self.0.detail().max(self.1.detail())
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.0.remember(key);
        self.1.remember(key);
    }
}
