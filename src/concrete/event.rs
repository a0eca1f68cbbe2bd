//! What an observer of a run is told.

use std::ops::ControlFlow;

use super::{Ending, Location, Memory, Value, Witness};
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

pub trait Observer {
    /// Breaking stops the run.
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()>;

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

    /// Follows each [`Event::At`], for an experiment that changes the state.
    #[inline(always)]
    fn interfere(&mut self, _point: PointId, _side: Side, _memory: &mut Memory<'_>) {}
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

    fn remember(&self, key: &mut Vec<usize>) {
        self.0.remember(key);
        self.1.remember(key);
    }
}
