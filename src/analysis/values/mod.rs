//! The analysis of integer values, for any [`StateDomain`].
//!
//! Each function is analysed by itself. A call may return anything, and a call or a store may change
//! any variable whose address is taken.

mod answer;
mod frame;
mod transfer;

use std::marker::PhantomData;

use index_vec::IndexVec;

pub use answer::{Fact, Unstable, ValueAnswer};
pub use transfer::Transfer;

use self::frame::Frame;
use super::solving::{self, SOLVER};
use super::{Analyzer, Answer, Choice, NoAnswer, Task};
use crate::Int;
use crate::domain::StateDomain;
use crate::ir::{Expr, Function, FunctionId, NodeId, Op, PointId, Side};
use crate::lattice::JoinSemilattice;
use crate::solver::{self, Edge, Flow, Graph, System};

const BRANCHES: Choice = Choice {
    key: "branches",
    values: &["on", "off"],
    about: "refine the state by tests and `assert`",
};
const WIDEN: Choice = Choice {
    key: "widen",
    values: &["thresholds", "plain", "simple"],
    about: "∇ to the program's literals, ∇ to infinity, or ω everywhere",
};
const NARROW: Choice =
    Choice { key: "narrow", values: &["5", "N"], about: "the most descending passes" };

pub struct Values<S>(PhantomData<fn() -> S>);

impl<S> Values<S> {
    pub fn new() -> Values<S> {
        Values(PhantomData)
    }
}

impl<S: StateDomain> Analyzer for Values<S> {
    fn choices(&self) -> &'static [Choice] {
        &[BRANCHES, WIDEN, NARROW, SOLVER]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let program = task.program;
        let point = |unknown: usize| program.nodes[NodeId::new(unknown)].point;
        let mut equations = Equations::<S>::new(task);
        let mut facts = vec![Frame::bottom(); program.nodes.len()];
        task.solve(&equations, &mut facts)?;
        let is_fixpoint = task.iteration().is_some();
        let passes = task.options.number(&NARROW).filter(|_| is_fixpoint).unwrap_or(0);
        equations.rounding &= passes == 0;
        let settled =
            solver::descend(&equations, &mut facts, passes, &mut task.recorder(&equations, true));

        let unstable = (S::MONOTONE && is_fixpoint && !settled)
            .then(|| solver::unstable(&equations, &facts))
            .flatten();
        let unstable = unstable.map(|(unknown, recomputed)| {
            let function = equations.function(unknown);
            let (answer, recomputed) = (facts[unknown].show(function), recomputed.show(function));
            Unstable { point: point(unknown), answer, recomputed }
        });
        let facts = program.points.iter().map(|point| {
            let exit = equations.step(point.last.index(), None, &facts[point.last.index()]);
            let entry = std::mem::replace(&mut facts[point.first.index()], Frame::bottom());
            [entry, exit].map(|frame| frame.into_fact(&program.functions[point.function]))
        });
        Ok(Answer::Values(ValueAnswer { facts: facts.collect(), unstable }))
    }
}

/// One unknown for the state before each node. An edge out of a test is labelled with its outcome.
struct Equations<'a, S> {
    transfer: Transfer<'a>,
    graph: Graph<Option<bool>>,
    owners: IndexVec<NodeId, FunctionId>,
    is_entry: IndexVec<FunctionId, bool>,
    may_be_called: IndexVec<FunctionId, bool>,
    thresholds: Vec<Int>,
    /// Whether ω follows every transfer function.
    rounding: bool,
    patience: usize,
    domain: PhantomData<S>,
}

impl<'a, S: StateDomain> Equations<'a, S> {
    fn new(Task { program, options, range, .. }: Task<'a>) -> Self {
        let mut edges = Vec::new();
        for (from, node) in program.nodes.iter().enumerate() {
            for (index, next) in node.next.iter().enumerate() {
                let label = matches!(node.op, Op::Branch(_)).then_some(index == 0);
                edges.push(Edge { from, to: next.index(), kind: Flow::Plain, label });
            }
        }
        let none = || index_vec::index_vec![false; program.functions.len()];
        let (mut is_entry, mut may_be_called) = (none(), none());
        program.entries().into_iter().for_each(|function| is_entry[function] = true);
        for expr in &program.exprs {
            if let Expr::Function(function) = expr {
                may_be_called[*function] = true;
            }
        }
        let functions = program.functions.iter_enumerated();
        let thresholds =
            if options.get(&WIDEN) == "plain" { Vec::new() } else { program.literals() };
        // Enough for each bound of an octagon to pass each threshold, with room to spare.
        let widest = program.functions.iter().map(|function| function.width).max().unwrap_or(0);
        let patience =
            (2 * widest + 2).pow(2).saturating_mul(thresholds.len() + 3).saturating_add(1000);
        Equations {
            transfer: Transfer { program, range, branches: options.get(&BRANCHES) == "on" },
            graph: Graph::new(program.nodes.len(), edges),
            owners: functions
                .flat_map(|(id, function)| function.nodes().map(move |_| id))
                .collect(),
            is_entry,
            may_be_called,
            thresholds,
            rounding: options.get(&WIDEN) == "simple",
            patience,
            domain: PhantomData,
        }
    }

    fn function(&self, unknown: usize) -> &'a Function {
        &self.transfer.program.functions[self.owners[unknown]]
    }

    fn step(&self, unknown: usize, outcome: Option<bool>, before: &Frame<S>) -> Frame<S> {
        let mut frame = before.clone();
        if !frame.is_bottom() {
            let op = &self.transfer.program.nodes[unknown].op;
            self.transfer.apply(self.function(unknown), op, outcome, &mut frame);
        }
        if self.rounding {
            frame.numbers.round(&self.thresholds);
        }
        frame
    }
}

impl<S: StateDomain> System for Equations<'_, S> {
    type Fact = Frame<S>;
    type Label = Option<bool>;

    fn graph(&self) -> &Graph<Option<bool>> {
        &self.graph
    }

    fn initial(&self, unknown: usize) -> Option<Frame<S>> {
        let (id, function) = (self.owners[unknown], self.function(unknown));
        if function.entry != unknown || !self.is_entry[id] && !self.may_be_called[id] {
            return None;
        }
        let mut frame = Frame::integers(function.width);
        for variable in 0..function.names.len() {
            if variable < function.params.end && self.may_be_called[id] {
                frame.havoc(variable);
            } else {
                frame.assign(variable, &self.transfer.chosen(), false);
            }
        }
        Some(frame)
    }

    fn transfer(
        &self,
        edge: &Edge<Option<bool>>,
        source: &Frame<S>,
        _: Option<&Frame<S>>,
    ) -> Frame<S> {
        self.step(edge.from, edge.label, source)
    }

    fn raise(&self, unknown: usize, old: &mut Frame<S>, new: Frame<S>) -> bool {
        let is_loop_head = self.graph.edges_into(unknown).any(|edge| edge.from >= unknown);
        let before = (is_loop_head && !old.is_bottom()).then(|| old.numbers.clone());
        let grew = old.join_with(&new);
        if let Some(before) = before.filter(|_| grew) {
            old.numbers = before.widen(&old.numbers, &self.thresholds);
        }
        grew
    }

    fn patience(&self) -> usize {
        self.patience
    }
}

impl<S: StateDomain> solving::Equations for Equations<'_, S> {
    fn place(&self, unknown: usize) -> Option<(PointId, Side)> {
        let program = self.transfer.program;
        let point = program.nodes[unknown].point?;
        (program.points[point].first == unknown).then_some((point, Side::Entry))
    }

    fn show(&self, unknown: usize, fact: &Frame<S>) -> String {
        fact.show(self.function(unknown))
    }
}
