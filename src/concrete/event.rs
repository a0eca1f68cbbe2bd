//! What an observer of a run is told.

use std::ops::ControlFlow;

use super::{Attempt, Detail, Fault, Location, Memory, Value};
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
    Input(&'a Int),
    /// The result of `main` is output when no frame is left.
    Output(&'a Int),
    /// An annotation has been evaluated.
    Annotation(&'a Evaluation),
    /// The run of a C program is about to end in a fault.
    Faulted(&'a Culprit),

    // These two need `Detail::Accesses`. Temporaries are never read or written as far as they go.
    Read(&'a Location<'a>),
    Write(&'a Location<'a>),

    /// An expression has given its value. For `alloc`, that is the pointer to the new cell. This needs
    /// `Detail::Everything`.
    Evaluated(ExprId, &'a Value),

    /// A node is about to run. This needs `Detail::Nodes`, and comes before the entry of its point.
    Node(NodeId),
}

#[derive(Debug)]
pub struct Evaluation {
    /// That of the annotation.
    pub index: usize,
    pub test: ExprId,
    pub truth: Result<bool, Fault>,
}

/// The operation that has faulted.
#[derive(Debug)]
pub struct Culprit {
    pub fault: Fault,
    /// As [`Program::operators`](crate::ir::Program::operators) has it.
    pub operator: Option<usize>,
    pub attempt: Attempt,
}

/// Watches one run.
pub trait Observer {
    /// Breaking stops the run.
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()>;

    /// [`Event::At`] by itself, since most events are that. An experiment may change the state here.
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        self.event(Event::At(point, side), memory)
    }

    /// The events that must be reported. An exploration asks again at each phase.
    fn detail(&self) -> Detail {
        Detail::Points
    }
}

/// The observer of a run that nobody watches.
pub struct Unobserved;

impl Observer for Unobserved {
    #[inline(always)]
    fn event(&mut self, _: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn detail(&self) -> Detail {
        Detail::Nothing
    }
}

/// Two observers side by side. The second is not told of an event at which the first stops the run.
#[deny(clippy::missing_trait_methods)]
impl<A: Observer, B: Observer> Observer for (&mut A, &mut B) {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        self.0.event(event, memory)?;
        self.1.event(event, memory)
    }

    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        self.0.at(point, side, memory)?;
        self.1.at(point, side, memory)
    }

    fn detail(&self) -> Detail {
        self.0.detail().max(self.1.detail())
    }
}
