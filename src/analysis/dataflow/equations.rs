//! The equations of a dataflow analysis: an unknown before each node, and one after it.
//!
//! A call in TIP is a step like any other. One in WHILE or C is followed: facts about globals alone go
//! through the procedure, and the rest go round it.

use std::fmt;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

use super::set::Bits;
use super::{Dataflow, Direction, Item, Merge, Scope, Set, Step, Universe};
use crate::analysis::solving::Equations;
use crate::analysis::{Effects, NoAnswer, Task};
use crate::claims::{At, ItemSet};
use crate::ir::{FunctionId, NodeId, Op, PointId, Program, Side};
use crate::lattice::JoinSemilattice;
use crate::solver::{Edge, Flow, Graph, System};
use crate::support::watchdog;

pub struct Framework<'a, D> {
    dataflow: &'a D,
    program: &'a Program,
    pub steps: Vec<Step>,
    pub universe: Universe,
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

impl<'a, D: Dataflow> Framework<'a, D> {
    pub fn new(dataflow: &'a D, program: &'a Program, effects: &Effects) -> Self {
        let steps = Step::all(program, effects, D::ITEMS);
        let universe = Universe::new(program, D::ITEMS, &steps);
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
        let graph = Graph::new(2 * program.nodes.len(), Self::edges(program, effects));
        Framework { dataflow, program, steps, universe, graph, global, visible }
    }

    /// Unknowns are numbered in the direction of flow.
    pub fn unknown(program: &Program, node: NodeId, side: Side) -> usize {
        Self::turned(program, 2 * node.index() + side as usize)
    }

    fn turned(program: &Program, index: usize) -> usize {
        match D::DIRECTION {
            Direction::Forward => index,
            Direction::Backward => 2 * program.nodes.len() - 1 - index,
        }
    }

    /// The unknowns where flow enters and leaves a stretch of nodes.
    fn ends(program: &Program, first: NodeId, last: NodeId) -> (usize, usize) {
        let ends =
            (Self::unknown(program, first, Side::Entry), Self::unknown(program, last, Side::Exit));
        if D::DIRECTION == Direction::Forward { ends } else { (ends.1, ends.0) }
    }

    fn follows_calls(program: &Program) -> bool {
        program.rules().has_procedures || program.rules().has_machine_types
    }

    pub fn edges(program: &Program, effects: &Effects) -> Vec<Edge<Passage>> {
        let mut edges = Vec::new();
        let mut add = |from, to, kind, label| edges.push(Edge { from, to, kind, label });
        for (id, node) in program.nodes.iter_enumerated() {
            let (enters, leaves) = Self::ends(program, id, id);
            if let (Op::Call(call), true) = (&node.op, Self::follows_calls(program)) {
                let named = program.function_in(call.callee);
                for &callee in
                    named.as_ref().map_or(&effects.callees[call.site][..], std::slice::from_ref)
                {
                    let body = &program.functions[callee];
                    let (start, end) = Self::ends(program, body.entry, body.exit);
                    add(enters, start, Flow::Call, Passage::Into(callee));
                    add(end, leaves, Flow::Return { call: enters }, Passage::OutOf(id));
                }
            } else {
                add(enters, leaves, Flow::Plain, Passage::Across(id));
            }
            for &next in &node.next {
                let (to, from) = Self::ends(program, next, id);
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
        let mut set = Set::new(&self.universe, D::MERGE, &mut bits);
        let point = self.program.nodes[node].point;
        let statement = fmt::from_fn(|f| {
            point.iter().try_for_each(|&it| write!(f, "`{}`", self.program.point_text(it)))
        });
        let _call = watchdog::enter("transfer", &[&statement]);
        self.dataflow.transfer(&self.steps[node.index()], &mut set);
        bits
    }

    fn empty(&self) -> Bits {
        let mut bits = FixedBitSet::with_capacity(self.universe.items.len());
        bits.set_range(.., D::MERGE == Merge::Intersection);
        Bits(bits)
    }

    fn boundary(&self, function: FunctionId) -> Bits {
        let mut bits = self.empty();
        let mut set = Set::new(&self.universe, D::MERGE, &mut bits);
        let _call = watchdog::enter("boundary", &[&self.program.functions[function].name]);
        self.dataflow.boundary(&Scope::of(self.program, function), &mut set);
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
        match D::MERGE {
            Merge::Union => members.intersect_with(&bits.0),
            Merge::Intersection => members.difference_with(&bits.0),
        }
        let (function, Universe { items, expressions, .. }) =
            (self.program.function_at(point), &self.universe);
        if function.declarations.is_some() {
            let is_in_scope = |&bit: &usize| {
                items[bit].variables(expressions).iter().all(|it| function.is_visible(it.var))
            };
            members = members.ones().filter(is_in_scope).collect();
        }
        ItemSet::among(items, members)
    }

    fn show_set(&self, set: &ItemSet) -> String {
        set.show(self.program, &self.universe.expressions)
    }

    pub fn sets(&self, facts: &[Bits]) -> Vec<At<ItemSet>> {
        let sets = self.program.places().map(|(point, side)| {
            let nodes = &self.program.points[point];
            let node = if side == Side::Entry { nodes.first } else { nodes.last };
            At {
                point,
                side,
                claim: self.items(point, &facts[Self::unknown(self.program, node, side)]),
            }
        });
        sets.collect()
    }

    /// What the equation of each given set makes of the given ones, and of `facts` elsewhere.
    pub fn apply_once(&self, mut facts: Vec<Bits>, sets: &[At<ItemSet>]) -> Vec<ItemSet> {
        let unknown = |at: &At<_>| {
            Self::unknown(
                self.program,
                if at.side == Side::Entry {
                    self.program.points[at.point].first
                } else {
                    self.program.points[at.point].last
                },
                at.side,
            )
        };
        for at in sets {
            facts[unknown(at)] =
                Bits(self.universe.mask(|&it| at.claim.contains(it) == (D::MERGE == Merge::Union)));
        }
        for within in (0..facts.len()).filter(|&it| self.place(it).is_none()) {
            facts[within] = self.evaluate(within, &facts);
        }
        sets.iter().map(|at| self.items(at.point, &self.evaluate(unknown(at), &facts))).collect()
    }

    /// The places whose facts flow to an unknown, through those that are none.
    fn sources(&self, unknown: usize, point: PointId) -> Vec<String> {
        let (mut open, mut seen, mut sources) =
            (vec![unknown], std::collections::BTreeSet::new(), Vec::new());
        while let Some(to) = open.pop() {
            let shown = |bits| self.show_set(&self.items(point, &bits));
            sources.extend(self.initial(to).map(shown));
            for from in self
                .graph
                .edges_into(to)
                .flat_map(|edge| [edge.from].into_iter().chain(edge.call()))
                .filter(|&it| seen.insert(it))
            {
                match self.place(from) {
                    Some(place) => sources.push(self.name(place)),
                    None => open.push(from),
                }
            }
        }
        sources
    }

    fn name(&self, (point, side): (PointId, Side)) -> String {
        let (name, is_result) = (
            self.program.point_name(point),
            (side == Side::Exit) == (D::DIRECTION == Direction::Forward),
        );
        match is_result {
            _ if self.program.rules().has_procedures => format!("{side}({name})"),
            true => format!("⟦{name}⟧"),
            false => format!("JOIN({name})"),
        }
    }

    /// For each point, the items that mention a variable which it kills, and those that it generates.
    pub fn kill_and_gen(&self) -> Vec<[ItemSet; 2]> {
        let program = self.program;
        let tables = program.points.iter_enumerated().map(|(id, point)| {
            let mut nodes: Vec<_> =
                (point.first.index()..=point.last.index()).map(NodeId::new).collect();
            if D::DIRECTION == Direction::Backward {
                nodes.reverse();
            }
            let across = |bits| nodes.iter().fold(bits, |bits, &node| self.apply(node, bits));
            let generated = self.items(id, &across(self.empty()));
            let mut killed = FixedBitSet::with_capacity(self.universe.items.len());
            for node in &nodes {
                let mut bits = self.empty();
                let set = Set::new(&self.universe, D::MERGE, &mut bits);
                self.dataflow.transfer(&self.steps[node.index()], &mut set.noting(&mut killed));
            }
            if D::MERGE == Merge::Intersection {
                killed.toggle_range(..);
            }
            [self.items(id, &Bits(killed)), generated]
        });
        tables.collect()
    }
}

impl<D: Dataflow> System for Framework<'_, D> {
    type Fact = Bits;
    type Label = Passage;

    fn graph(&self) -> &Graph<Passage> {
        &self.graph
    }

    fn initial(&self, unknown: usize) -> Option<Bits> {
        let program = self.program;
        let id = program.owner(NodeId::new(Self::turned(program, unknown) / 2));
        let function = &program.functions[id];
        let is_called =
            || Self::follows_calls(program) && program.main().is_some_and(|main| main != id);
        let starts =
            Self::ends(program, function.entry, function.exit).0 == unknown && !is_called();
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

impl<D: Dataflow> Equations for Framework<'_, D> {
    fn place(&self, unknown: usize) -> Option<(PointId, Side)> {
        let index = Self::turned(self.program, unknown);
        let (node, side) = (NodeId::new(index / 2), Side::BOTH[index % 2]);
        let point = self.program.nodes[node].point?;
        let nodes = &self.program.points[point];
        (node == if side == Side::Entry { nodes.first } else { nodes.last })
            .then_some((point, side))
    }

    fn written(&self) -> Vec<String> {
        let (program, tables) = (self.program, self.kill_and_gen());
        let lines = (0..self.graph.unknowns()).filter_map(|unknown| {
            let place @ (point, side) = self.place(unknown)?;
            if (side == Side::Entry) == (D::DIRECTION == Direction::Forward) {
                let sources = crate::support::text::join(
                    self.sources(unknown, point),
                    if D::MERGE == Merge::Union { " ∪ " } else { " ∩ " },
                );
                return Some((
                    place,
                    if sources.is_empty() { "unreached".into() } else { sources },
                ));
            }
            let ([kill, generated], source) = (
                &tables[point.index()].each_ref().map(|it| self.show_set(it)),
                self.name((point, Side::BOTH[1 - side as usize])),
            );
            let kept = if kill == "∅" { source.clone() } else { format!("({source} \\ {kill})") };
            // What is generated only if a killed item was there, as in strong liveness.
            let (node, mut probe) = (program.points[point].last, self.empty());
            self.steps[node.index()]
                .writes()
                .filter(|_| D::ITEMS == super::Items::Variables && D::MERGE == Merge::Union)
                .for_each(|it| Set::new(&self.universe, D::MERGE, &mut probe).insert(it));
            let (before, sure) =
                (self.items(point, &probe), self.items(point, &self.apply(node, self.empty())));
            let more = ItemSet::from_iter(
                self.items(point, &self.apply(node, probe))
                    .iter()
                    .filter(|&it| !sure.contains(it) && (!before.contains(it) || kill != "∅")),
            );
            let [more, before] = [more, before].map(|it| self.show_set(&it));
            let parts = [kept]
                .into_iter()
                .chain((generated != "∅").then(|| generated.clone()))
                .chain((more != "∅").then(|| format!("({more} if {source} meets {before})")));
            Some((place, crate::support::text::join(parts, " ∪ ")))
        });
        std::collections::BTreeMap::from_iter(lines)
            .into_iter()
            .map(|(place, right)| format!("{} = {right}", self.name(place)))
            .collect()
    }

    fn show(&self, unknown: usize, bits: &Bits) -> String {
        let items =
            self.place(unknown).map(|(point, _)| self.items(point, bits)).unwrap_or_default();
        self.show_set(&items)
    }
}
