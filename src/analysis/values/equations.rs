//! The equations of a value analysis: one unknown for the state before each node, in each context.

use std::cell::Cell;

use super::contexts::{Contexts, Identity, Sensitivity};
use super::paths::Paths;
use super::state::Domain;
use super::transfer::Transfer;
use crate::int::Int;
use crate::ir::{NodeId, Op};
use crate::lattice::JoinSemilattice;
use crate::solver::{Edge, Flow, Graph, System};

/// Without widening, a fact that has risen this often, and twice more for each variable, is taken to rise for ever.
pub const MOST_RISES: usize = 256;

pub struct Settings {
    pub domain: &'static Domain,
    pub thresholds: Vec<Int>,
    /// How many times an unknown may grow by a plain join before it is widened, if it ever is.
    pub delay: Option<usize>,
    /// Whether ∇ is known to be just the join.
    pub is_finite: bool,
    /// Whether ω follows every transfer function.
    pub rounding: bool,
    pub paths: bool,
    /// Whether there is a second unknown for each node, for the state after it. The join over paths
    /// needs these, since it must not join before the node is applied.
    pub exits: bool,
}

/// A node in a context, and which way the flow goes on from it.
#[derive(Clone, Copy)]
pub struct Passage {
    context: usize,
    node: NodeId,
    way: Way,
}

#[derive(Clone, Copy)]
enum Way {
    /// After a test, with this outcome.
    On(Option<bool>),
    Into(usize),
    OutOf(usize),
}

pub struct Equations<'a> {
    pub transfer: Transfer<'a>,
    pub contexts: &'a Contexts<'a>,
    pub settings: &'a Settings,
    graph: Graph<Passage>,
    pub widens: Vec<bool>,
    joins: Vec<Cell<usize>>,
    /// Whether the latest join to report a change at a widening point made none.
    pub join_idles: Cell<bool>,
    is_called: Vec<bool>,
    patience: usize,
}

impl<'a> Equations<'a> {
    pub fn new(transfer: Transfer<'a>, contexts: &'a Contexts<'a>, settings: &'a Settings) -> Self {
        let program = transfer.program;
        let mut edges = Vec::new();
        let (mut widens, mut is_called) =
            (vec![false; contexts.unknowns], vec![false; contexts.all.len()]);
        for (context, copy) in contexts.all.iter().enumerate() {
            let function = &program.functions[copy.function];
            for node in function.nodes() {
                let (from, op) = (contexts.unknown(context, node), &program.nodes[node].op);
                let mut add = |from, to, kind, way| {
                    edges.push(Edge { from, to, kind, label: Passage { context, node, way } })
                };
                if settings.exits && !matches!(op, Op::Call(_)) {
                    add(from, contexts.unknowns + from, Flow::Plain, Way::On(None));
                }
                for (index, &next) in program.nodes[node].next.iter().enumerate() {
                    let to = contexts.unknown(context, next);
                    widens[to] |= next <= node;
                    let is_followed = matches!(op, Op::Call(_))
                        && contexts.sensitivity != Sensitivity::Intraprocedural;
                    if !is_followed {
                        add(
                            from,
                            to,
                            Flow::Plain,
                            Way::On(matches!(op, Op::Branch(_)).then_some(index == 0)),
                        );
                    }
                    for &target in copy.links.get(&node).into_iter().flatten() {
                        let callee = &contexts.all[target];
                        // Each cycle through a call has a loop, an entry with two ways in, or the exit
                        // of a recursive function.
                        widens[callee.base] |= std::mem::replace(&mut is_called[target], true)
                            || target < contexts.roots;
                        let exit =
                            contexts.unknown(target, program.functions[callee.function].exit);
                        widens[exit] |= is_followed && transfer.effects.recursive[callee.function];
                        if is_followed && !matches!(callee.identity, Identity::Entry(_)) {
                            add(from, callee.base, Flow::Call, Way::Into(target));
                        }
                        if is_followed {
                            add(exit, to, Flow::Return { call: from }, Way::OutOf(target));
                        }
                    }
                }
            }
        }
        // Enough for each bound of an octagon to pass each threshold on each path, with room to spare.
        let widest = program.functions.iter().map(|function| function.width).max().unwrap_or(0);
        let bounds = (2 * widest + 2).pow(2) * if settings.paths { 8 } else { 1 };
        let patience = bounds
            .saturating_mul(settings.thresholds.len() + 3)
            .saturating_add(1000 + contexts.unknowns);
        let graph = Graph::new(contexts.unknowns * if settings.exits { 2 } else { 1 }, edges);
        let joins = vec![Cell::new(0); widens.len()];
        Equations {
            transfer,
            contexts,
            settings,
            graph,
            widens,
            joins,
            join_idles: Cell::new(false),
            is_called,
            patience: settings.delay.map_or(MOST_RISES + 2 * widest, |_| patience),
        }
    }

    pub fn within(&self, context: usize) -> Transfer<'a> {
        Transfer { function: self.contexts.all[context].function, ..self.transfer }
    }

    /// The states after a node that is no call, before any branch is known.
    pub fn after(&self, context: usize, node: NodeId, facts: &[Paths]) -> Paths {
        let before = self.contexts.unknown(context, node);
        match self.settings.exits {
            true => facts[self.contexts.unknowns + before].clone(),
            false => self.pass(Passage { context, node, way: Way::On(None) }, &facts[before], None),
        }
    }

    fn pass(&self, passage: Passage, source: &Paths, at_call: Option<&Paths>) -> Paths {
        let (transfer, node) =
            (self.within(passage.context), &self.transfer.program.nodes[passage.node]);
        let mut result: Paths = match (passage.way, &node.op, at_call) {
            (Way::On(outcome), op, _) => {
                let is_if =
                    || node.point.is_some_and(|point| !transfer.program.points[point].loop_head);
                let noted = outcome.filter(|_| self.settings.paths && is_if());
                let mut result = source.clone();
                result.update(|_, frame| transfer.apply(op, outcome, frame));
                match noted {
                    Some(outcome) => result.extended(outcome),
                    None => result,
                }
            }
            (Way::Into(target), Op::Call(call), _) => {
                let callee = self.contexts.all[target].function;
                source.frames().map(|frame| (0, transfer.enter(call, callee, frame))).collect()
            }
            (Way::OutOf(target), Op::Call(call), Some(at_call)) => {
                let callee = &self.contexts.all[target];
                let returned: Vec<_> = source
                    .frames()
                    .map(|exit| transfer.returned(call, callee.function, exit))
                    .collect();
                let frames = at_call.iter().flat_map(|(history, frame)| {
                    let frame = match (&callee.identity, self.contexts.sensitivity) {
                        (Identity::Entry(case), Sensitivity::SmallAssumptions) => {
                            transfer.assuming(call, frame, case)
                        }
                        _ => {
                            let mut frame = frame.clone();
                            transfer.arguments(call, &mut frame);
                            frame
                        }
                    };
                    returned
                        .iter()
                        .map(move |it| (history, transfer.resume(call, frame.clone(), it)))
                });
                frames.collect()
            }
            _ => unreachable!("only a call leads into a function or out of one"),
        };
        if self.settings.rounding {
            result.update(|_, frame| frame.numbers.round(&self.settings.thresholds));
        }
        result
    }
}

impl System for Equations<'_> {
    type Fact = Paths;
    type Label = Passage;

    fn graph(&self) -> &Graph<Passage> {
        &self.graph
    }

    fn initial(&self, unknown: usize) -> Option<Paths> {
        let context = self.contexts.all.binary_search_by_key(&unknown, |it| it.base).ok()?;
        let any_call =
            self.contexts.sensitivity == Sensitivity::Intraprocedural && self.is_called[context];
        match &self.contexts.all[context].identity {
            Identity::Entry(entry) => Some(entry.clone().into()),
            Identity::Calls(_) | Identity::Overflow => (any_call || context < self.contexts.roots)
                .then(|| self.within(context).start(self.settings.domain, any_call).into()),
        }
    }

    fn transfer(&self, edge: &Edge<Passage>, source: &Paths, call: Option<&Paths>) -> Paths {
        self.pass(edge.label, source, call)
    }

    fn raise(&self, unknown: usize, old: &mut Paths, new: Paths) -> bool {
        let Some(delay) = self.settings.delay else { return old.join_with(&new) };
        if old.is_bottom() {
            *old = new;
            return !old.is_bottom();
        }
        let before = self.widens[unknown].then(|| old.clone());
        let grew = old.join_with(&new);
        if let (Some(before), true) = (&before, grew) {
            self.join_idles.set(before == old);
        }
        let joins = &self.joins[unknown];
        if let Some(before) = before.filter(|_| grew && joins.replace(joins.get() + 1) >= delay) {
            old.update(|history, frame| {
                if let Some(before) = before.get(history).filter(|before| *before != frame) {
                    frame.numbers = before.numbers.widen(&frame.numbers, &self.settings.thresholds);
                }
            });
        }
        grew
    }

    fn lower(&self, unknown: usize, old: &Paths, mut new: Paths) -> Paths {
        if self.widens.get(unknown) == Some(&true) {
            new.update(|history, frame| {
                old.get(history)
                    .into_iter()
                    .for_each(|old| frame.numbers = old.numbers.narrow(&frame.numbers))
            });
        }
        new
    }

    fn size(&self, fact: &Paths) -> usize {
        fact.frames().map(|frame| 1 + frame.numbers.size()).sum()
    }

    fn patience(&self) -> usize {
        self.patience
    }
}
