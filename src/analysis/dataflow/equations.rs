//! The equations of a dataflow analysis: an unknown before each node, and one after it.
//!
//! A call in TIP is a step like any other. One in WHILE or C is followed: facts about globals alone go
//! through the procedure, and the rest go round it.

use std::fmt;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

use super::set::Bits;
use super::{Dataflow, Direction, Item, ItemIndex, Items, Merge, Property, Scope, Set, Step};
use crate::analysis::notation::Notation;
use crate::analysis::solving::Equations;
use crate::analysis::{Effects, NoAnswer, Task};
use crate::claims::{At, ItemSet};
use crate::ir::{FunctionId, NodeId, Op, PointId, Program, Side};
use crate::lattice::JoinSemilattice;
use crate::solver::{Edge, Flow, Graph, System};
use crate::support::watchdog;

/// A [`Dataflow`] of any type, so that the framework and its solvers are compiled once.
pub trait AnyDataflow: Send + Sync {
    fn constants(&self) -> (Items, Direction, Merge);
    fn transfer_set(&self, step: &Step, set: &mut Set<'_>);
    fn fill_boundary(&self, scope: &Scope, set: &mut Set<'_>);
}

impl<D: Dataflow> AnyDataflow for D {
    fn constants(&self) -> (Items, Direction, Merge) {
        (D::ITEMS, D::DIRECTION, D::MERGE)
    }

    fn transfer_set(&self, step: &Step, set: &mut Set<'_>) {
        self.transfer(step, set);
    }

    fn fill_boundary(&self, scope: &Scope, set: &mut Set<'_>) {
        self.boundary(scope, set);
    }
}

pub struct Framework<'a> {
    pub(super) dataflow: &'a dyn AnyDataflow,
    /// The property, if Møller and Schwartzbach's rules for it are followed.
    pub(super) book: Option<Property>,
    pub(super) kind: Items,
    pub(super) merge: Merge,
    pub(super) program: &'a Program,
    pub unknowns: Unknowns,
    pub steps: Vec<Step>,
    pub universe: ItemIndex,
    pub graph: Graph<Passage>,
    global: FixedBitSet,
    /// The items that can be named in each function.
    visible: IndexVec<FunctionId, FixedBitSet>,
}

#[derive(Clone, Copy)]
pub enum Passage {
    Between,
    Across(NodeId),
    Into(FunctionId),
    OutOf(NodeId),
}

/// Unknowns are numbered in the direction of flow.
#[derive(Clone, Copy)]
pub struct Unknowns {
    pub direction: Direction,
    count: usize,
}

impl Unknowns {
    pub fn at(self, node: NodeId, side: Side) -> usize {
        self.turned(2 * node.index() + side as usize)
    }

    fn turned(self, index: usize) -> usize {
        match self.direction {
            Direction::Forward => index,
            Direction::Backward => self.count - 1 - index,
        }
    }

    /// Those where flow enters and leaves a stretch of nodes.
    fn ends(self, first: NodeId, last: NodeId) -> (usize, usize) {
        let ends = (self.at(first, Side::Entry), self.at(last, Side::Exit));
        if self.direction == Direction::Forward { ends } else { (ends.1, ends.0) }
    }
}

impl<'a> Framework<'a> {
    pub fn new(dataflow: &'a dyn AnyDataflow, program: &'a Program, effects: &Effects) -> Self {
        Framework::following(None, dataflow, program, effects)
    }

    /// By the book for a property, `var` kills live variables, and `x@?` is no definition.
    pub fn following(
        book: Option<Property>,
        dataflow: &'a dyn AnyDataflow,
        program: &'a Program,
        effects: &Effects,
    ) -> Self {
        let (kind, direction, merge) = dataflow.constants();
        let unknowns = Unknowns { direction, count: 2 * program.nodes.len() };
        let steps = Step::all(program, effects, kind);
        let universe = ItemIndex::new(program, kind, &steps, book != Some(Property::Reaching));
        let scope = |item: &Item| item.scope(program, &universe.expressions);
        let global = universe.mask(|item| scope(item).is_none());
        let none = FixedBitSet::with_capacity(universe.items.len());
        let mut visible = index_vec![none; program.functions.len()];
        for (bit, item) in universe.items.iter().enumerate() {
            let owners = scope(item).map_or(0..visible.len(), |it| it.index()..it.index() + 1);
            let variables = item.variables(&universe.expressions);
            for id in owners {
                visible[id]
                    .set(bit, variables.iter().all(|it| program.functions[id].is_visible(it.var)));
            }
        }
        let graph = Graph::new(unknowns.count, Self::edges(program, effects, unknowns));
        Framework {
            dataflow,
            book,
            kind,
            merge,
            program,
            unknowns,
            steps,
            universe,
            graph,
            global,
            visible,
        }
    }

    fn follows_calls(program: &Program) -> bool {
        program.rules().has_procedures || program.rules().has_machine_types
    }

    fn edges(program: &Program, effects: &Effects, unknowns: Unknowns) -> Vec<Edge<Passage>> {
        let mut edges = Vec::new();
        let mut add = |from, to, kind, label| edges.push(Edge { from, to, kind, label });
        for (id, node) in program.nodes.iter_enumerated() {
            let (enters, leaves) = unknowns.ends(id, id);
            if let (Op::Call(call), true) = (&node.op, Self::follows_calls(program)) {
                let named = program.function_in(call.callee);
                for &callee in
                    named.as_ref().map_or(&effects.callees[call.site][..], std::slice::from_ref)
                {
                    let body = &program.functions[callee];
                    let (start, end) = unknowns.ends(body.entry, body.exit);
                    add(enters, start, Flow::Call, Passage::Into(callee));
                    add(end, leaves, Flow::Return { call: enters }, Passage::OutOf(id));
                }
            } else {
                add(enters, leaves, Flow::Plain, Passage::Across(id));
            }
            for &next in &node.next {
                let (to, from) = unknowns.ends(next, id);
                add(from, to, Flow::Plain, Passage::Between);
            }
        }
        edges
    }

    pub fn solve(&self, task: Task<'_>) -> Result<Vec<Bits>, NoAnswer> {
        let mut facts = vec![Bits::bottom(); self.graph.unknowns()];
        task.solve(self, &mut facts).map(|()| facts)
    }

    pub fn apply(&self, node: NodeId, mut bits: Bits) -> Bits {
        let mut set = Set::new(&self.universe, self.merge, &mut bits);
        let point = self.program.nodes[node].point;
        let statement = fmt::from_fn(|f| {
            point.iter().try_for_each(|&it| write!(f, "`{}`", self.program.point_text(it)))
        });
        let _call = watchdog::enter("transfer", &[&statement]);
        self.transfer_set(node, &mut set);
        bits
    }

    pub(super) fn transfer_set(&self, node: NodeId, set: &mut Set<'_>) {
        let step = &self.steps[node.index()];
        self.dataflow.transfer_set(step, set);
        if matches!(self.book, Some(Property::Live | Property::StronglyLive)) {
            step.declares.iter().for_each(|&variable| set.kill(variable));
        }
    }

    pub(super) fn empty(&self) -> Bits {
        let mut bits = FixedBitSet::with_capacity(self.universe.items.len());
        bits.set_range(.., self.merge == Merge::Intersection);
        Bits(bits)
    }

    fn boundary(&self, function: FunctionId) -> Bits {
        let mut bits = self.empty();
        let mut set = Set::new(&self.universe, self.merge, &mut bits);
        let _call = watchdog::enter("boundary", &[&self.program.functions[function].name]);
        if self.book != Some(Property::Reaching) {
            self.dataflow.fill_boundary(&Scope::of(self.program, function), &mut set);
        }
        bits
    }

    /// The facts about globals alone from one set, and the rest from another.
    fn mix(&self, global: &Bits, mut local: Bits) -> Bits {
        local.0.difference_with(&self.global);
        local.0.grow(self.global.len());
        local.0.extend(global.0.intersection(&self.global));
        local
    }

    /// The members of a set that can be named at a point.
    pub fn items(&self, point: PointId, bits: &Bits) -> ItemSet {
        let mut members = self.visible[self.program.points[point].function].clone();
        match self.merge {
            Merge::Union => members.intersect_with(&bits.0),
            Merge::Intersection => members.difference_with(&bits.0),
        }
        let (function, ItemIndex { items, expressions, .. }) =
            (self.program.function_at(point), &self.universe);
        if function.declarations.is_some() {
            let is_in_scope = |&bit: &usize| {
                items[bit].variables(expressions).iter().all(|it| function.is_visible(it.var))
            };
            members = members.ones().filter(is_in_scope).collect();
        }
        ItemSet::among(items, members)
    }

    pub(super) fn unknown(&self, (point, side): (PointId, Side)) -> usize {
        let nodes = &self.program.points[point];
        self.unknowns.at(if side == Side::Entry { nodes.first } else { nodes.last }, side)
    }

    pub fn sets(&self, facts: &[Bits]) -> Vec<At<ItemSet>> {
        let sets = self.program.places().map(|place @ (point, side)| At {
            point,
            side,
            claim: self.items(point, &facts[self.unknown(place)]),
        });
        sets.collect()
    }
}

impl System for Framework<'_> {
    type Fact = Bits;
    type Label = Passage;

    fn graph(&self) -> &Graph<Passage> {
        &self.graph
    }

    fn initial(&self, unknown: usize) -> Option<Bits> {
        let program = self.program;
        let id = program.owner(NodeId::new(self.unknowns.turned(unknown) / 2));
        let function = &program.functions[id];
        let is_called =
            || Self::follows_calls(program) && program.main().is_some_and(|main| main != id);
        let starts = self.unknowns.ends(function.entry, function.exit).0 == unknown && !is_called();
        starts.then(|| self.boundary(id))
    }

    fn transfer(&self, edge: &Edge<Passage>, source: &Bits, call: Option<&Bits>) -> Bits {
        match edge.label {
            Passage::Between => source.clone(),
            Passage::Across(node) => self.apply(node, source.clone()),
            Passage::Into(callee) => self.mix(source, self.boundary(callee)),
            Passage::OutOf(node) => {
                self.mix(source, self.apply(node, call.expect("a return has its call").clone()))
            }
        }
    }
}

impl Equations for Framework<'_> {
    fn place(&self, unknown: usize) -> Option<(PointId, Side)> {
        let index = self.unknowns.turned(unknown);
        let (node, side) = (NodeId::new(index / 2), Side::BOTH[index % 2]);
        let point = self.program.nodes[node].point?;
        let nodes = &self.program.points[point];
        (node == if side == Side::Entry { nodes.first } else { nodes.last })
            .then_some((point, side))
    }

    fn written(&self, notation: &Notation<'_>) -> Vec<String> {
        self.written_equations(notation)
    }

    fn show(&self, notation: &Notation<'_>, unknown: usize, bits: &Bits) -> String {
        let items =
            self.place(unknown).map(|(point, _)| self.items(point, bits)).unwrap_or_default();
        notation.set(&items, &self.universe.expressions)
    }
}
