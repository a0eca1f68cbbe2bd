//! The equations of a dataflow analysis: an unknown before each node, and one after it.
//!
//! A call in TIP is a step like any other. One in WHILE or C is followed: facts about globals alone go
//! through the procedure, and the rest go round it.

use std::cell::RefCell;
use std::fmt;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

use super::set::Bits;
use super::{Dataflow, Direction, Item, ItemIndex, Items, Merge, Property, Scope, Set, Step};
use crate::analysis::notation::Notation;
use crate::analysis::solving::Equations;
use crate::analysis::{Effects, NoAnswer, Task};
use crate::claims::{At, ItemSet};
use crate::ir::{FunctionId, NodeId, Op, PointId, Program, Side, VarId};
use crate::lattice::JoinSemilattice;
use crate::solver::{Edge, Flow, Graph, System};
use crate::support::sparse_bits::SparseBits;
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
    /// The items that are about globals alone.
    global: SparseBits,
    /// The other items, by function.
    local: IndexVec<FunctionId, SparseBits>,
    /// That of the last point whose items were asked for. The next is mostly much the same.
    in_scope: RefCell<Option<InScope>>,
}

/// The items that can be named in a function, while some of its variables are hidden.
struct InScope {
    function: FunctionId,
    hidden: FixedBitSet,
    items: SparseBits,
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
        let mut local = index_vec![SparseBits::default(); program.functions.len()];
        for (bit, item) in universe.items.iter().enumerate() {
            scope(item).into_iter().for_each(|function| local[function].set(bit, true));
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
            local,
            in_scope: RefCell::default(),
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

    /// The empty set in a function. Nothing there reads the bits of another function's items, so those are left out.
    pub(super) fn empty(&self, function: FunctionId) -> Bits {
        match self.merge {
            Merge::Union => Bits::bottom(),
            Merge::Intersection => Bits(self.local[function].union(&self.global)),
        }
    }

    fn boundary(&self, function: FunctionId) -> Bits {
        let mut bits = self.empty(function);
        let mut set = Set::new(&self.universe, self.merge, &mut bits);
        let _call = watchdog::enter("boundary", &[&self.program.functions[function].name]);
        if self.book != Some(Property::Reaching) {
            self.dataflow.fill_boundary(&Scope::of(self.program, function), &mut set);
        }
        bits
    }

    /// The facts about globals alone from one set, and the rest from another.
    fn mix(&self, global: &Bits, local: &Bits) -> Bits {
        Bits(local.0.difference(&self.global).union(&global.0.intersection(&self.global)))
    }

    /// The members of a set that can be named at a point.
    pub fn items(&self, point: PointId, bits: &Bits) -> ItemSet {
        let in_scope = self.in_scope(point, self.in_scope.take());
        let members = match self.merge {
            Merge::Union => in_scope.items.intersection(&bits.0),
            Merge::Intersection => in_scope.items.difference(&bits.0),
        };
        self.in_scope.replace(Some(in_scope));
        ItemSet::among(&self.universe.items, members)
    }

    fn in_scope(&self, point: PointId, last: Option<InScope>) -> InScope {
        let (function, here) =
            (self.program.points[point].function, self.program.function_at(point));
        let InScope { hidden, mut items, .. } =
            last.filter(|it| it.function == function).unwrap_or_else(|| InScope {
                function,
                hidden: FixedBitSet::new(),
                items: self.local[function].union(&self.global),
            });
        for var in (&hidden ^ &here.hidden).ones().map(VarId::new) {
            let about = self.universe.about(self.program.variable(function, var));
            let is_ours =
                |&bit: &usize| self.local[function].contains(bit) || self.global.contains(bit);
            for bit in about.into_iter().flat_map(SparseBits::ones).filter(is_ours) {
                let variables = self.universe.items[bit].variables(&self.universe.expressions);
                items.set(bit, variables.iter().all(|it| here.is_visible(it.var)));
            }
        }
        InScope { function, hidden: here.hidden.clone(), items }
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

    fn size(&self, bits: &Bits) -> usize {
        bits.0.words()
    }

    fn transfer(&self, edge: &Edge<Passage>, source: &Bits, call: Option<&Bits>) -> Bits {
        match edge.label {
            Passage::Between => source.clone(),
            Passage::Across(node) => self.apply(node, source.clone()),
            Passage::Into(callee) => self.mix(source, &self.boundary(callee)),
            Passage::OutOf(node) => {
                self.mix(source, &self.apply(node, call.expect("a return has its call").clone()))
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
