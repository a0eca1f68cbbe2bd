//! How frames pass into and out of calls.

use super::frame::Frame;
use super::state::Domain;
use super::transfer::Transfer;
use crate::claims::FileStates;
use crate::domain::Term;
use crate::ir::{Call, FunctionId, Op, VarId};
use crate::lattice::JoinSemilattice;
use crate::syntax::BinaryOp;

/// The most cases that an entry state is split into for small assumption sets.
const MOST_CASES: usize = 27;

impl Transfer<'_> {
    /// The frame in which a run starts. If `is_called`, it covers any call as well.
    pub fn start(&self, domain: &Domain, is_called: bool) -> Frame {
        let function = self.function();
        let mut frame = Frame::integers(domain, function.width);
        self.choose(self.program.initializers.len(), &mut frame);
        self.program.initializers.iter().for_each(|op| self.apply(op, None, &mut frame));
        if is_called {
            (0..function.params.end)
                .for_each(|variable| self.clobber(VarId::new(variable), &mut frame));
            frame.file = FileStates::EITHER;
        }
        frame
    }

    /// Gives start values to the variables from `first` on, which are any integers.
    fn choose(&self, first: usize, frame: &mut Frame) {
        let function = self.function();
        for var in (first..function.names.len()).map(VarId::new) {
            match &function.declarations {
                Some(it) if var.index() >= function.params.end && !it.started.contains(&var) => {
                    frame.havoc(var.index())
                }
                None if self.range.is_none() => {}
                _ => self.start_variable(var, frame),
            }
        }
    }

    /// The caller's frame, with the arguments as further variables.
    fn with_arguments(&self, call: &Call, frame: &Frame) -> Frame {
        let width = self.function().width;
        let mut extended = frame.extended(width, call.args.len());
        call.args
            .iter()
            .zip(width..)
            .for_each(|(&arg, variable)| self.assign(variable, arg, &mut extended));
        extended
    }

    pub fn enter(&self, call: &Call, callee: FunctionId, frame: &Frame) -> Frame {
        let (inner, width) = (Transfer { function: callee, ..*self }, self.function().width);
        let params = &inner.function().params;
        let passed = (0..params.start).chain(width..width + params.len()).map(Some);
        let sources = passed.chain(std::iter::repeat(None)).take(inner.function().width);
        let mut entry = self.with_arguments(call, frame).select(sources);
        inner.choose(params.end, &mut entry);
        entry
    }

    /// The globals, the result and the file at the end of a callee, in the caller's variables.
    pub fn returned(&self, call: &Call, callee: FunctionId, exit: &Frame) -> Frame {
        let inner = Transfer { function: callee, ..*self };
        let function = inner.function();
        let mut exit = exit.extended(function.width, 1);
        if let Op::Return(Some(value)) = self.program.nodes[function.exit].op {
            inner.assign(function.width, value, &mut exit);
        }
        exit.select((0..self.function().width).map(|variable| {
            match variable == call.result.index() {
                true => Some(function.width),
                false => (variable < function.params.start).then_some(variable),
            }
        }))
    }

    /// The frame after a call: what it may have written from `returned`, and the rest from before it.
    pub fn resume(&self, call: &Call, mut frame: Frame, returned: &Frame) -> Frame {
        for var in self
            .effects
            .written_by(self.program, self.function, call)
            .into_iter()
            .chain([call.result])
        {
            match var == call.result || self.function().is_global(var) {
                true => {
                    frame.assign(var.index(), &Term::Any, returned.others.contains(var.index()))
                }
                false => self.clobber(var, &mut frame),
            }
        }
        Frame { numbers: frame.numbers.intersect(&returned.numbers), file: returned.file, ..frame }
    }

    /// The part of the caller's frame in which the callee starts within `entry`.
    pub fn assuming(&self, call: &Call, frame: &Frame, entry: &Frame) -> Frame {
        let (width, globals) = (self.function().width, self.function().params.start);
        let sources = (0..width)
            .map(|it| (it < globals).then_some(it))
            .chain((globals..).map(Some).take(call.args.len()));
        let mut extended = self.with_arguments(call, frame);
        extended.numbers = extended.numbers.intersect(&entry.select(sources).numbers);
        extended.extended(width, 0)
    }
}

/// Splits a state by the signs of its first variables. In `sign-sets`, that gives its single maps.
pub fn cases(entry: Frame, variables: usize) -> Vec<Frame> {
    // Facts say nothing of a variable that may hold no integer, so its cases could not be told apart.
    let integers: Vec<_> = (0..variables).filter(|&it| !entry.others.contains(it)).collect();
    let mut cases = vec![entry];
    for variable in integers {
        let split = cases.iter().flat_map(|case| {
            [BinaryOp::Lt, BinaryOp::Eq, BinaryOp::Gt].map(|comparison| {
                let mut case = case.clone();
                case.numbers.assume(
                    comparison,
                    &Term::Variable(variable),
                    &Term::Constant(0.into()),
                );
                case
            })
        });
        let split: Vec<_> = split.filter(|case| !case.is_bottom()).collect();
        if split.len() > MOST_CASES {
            break;
        }
        cases = split;
    }
    cases
}
