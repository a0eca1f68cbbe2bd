//! The equations of a dataflow analysis as the books write them, with kill and gen sets.

use std::collections::BTreeSet;

use super::equations::Framework;
use super::{Bits, Direction, Item, Items, Merge, Property, Set};
use crate::analysis::notation::Notation;
use crate::analysis::solving::Equations;
use crate::analysis::written::grouped;
use crate::claims::ItemSet;
use crate::ir::{NodeId, Point, PointId, Side};
use crate::solver::{Flow, System};
use crate::support::sparse_bits::SparseBits;
use crate::support::text;

impl Framework<'_> {
    /// One for each side of each point. Møller and Schwartzbach have one for the point, with the join written into it.
    pub(super) fn written_equations(&self, notation: &Notation<'_>) -> Vec<String> {
        let (tables, result) = (self.kill_and_gen(), notation.unknowns.result);
        let places =
            self.program.places().filter(|&(_, side)| side == result || !notation.is_spa());
        let mut places = Vec::from_iter(places);
        places.sort_by_key(|&(_, side)| notation.is_book.then_some(side));
        let lines = places.into_iter().map(|place @ (point, side)| {
            let source = (point, Side::BOTH[1 - side as usize]);
            let right = match (side == result, notation.is_spa()) {
                (false, _) => self.merged(notation, self.unknown(place), point),
                (_, true) => self.transferred(
                    notation,
                    point,
                    &self.merged(notation, self.unknown(source), point),
                    &tables[point.index()],
                ),
                (_, false) => self.transferred(
                    notation,
                    point,
                    &notation.unknown(source),
                    &tables[point.index()],
                ),
            };
            format!("{} = {right}", notation.unknown(place))
        });
        lines.collect()
    }

    fn merged(&self, notation: &Notation<'_>, unknown: usize, point: PointId) -> String {
        let sources = self.sources(notation, unknown, point);
        match self.merge {
            _ if sources.is_empty() => "unreached".into(),
            Merge::Union => text::join(sources, " ∪ "),
            Merge::Intersection => text::join(sources, " ∩ "),
        }
    }

    fn transferred(
        &self,
        notation: &Notation<'_>,
        point: PointId,
        source: &str,
        [kill, generated]: &[ItemSet; 2],
    ) -> String {
        let show = |set: &ItemSet| notation.set(set, &self.universe.expressions);
        let shown = |set: &ItemSet| (!set.is_empty()).then(|| show(set));
        let united = |first: String, more: Vec<String>| match more.is_empty() {
            true => first,
            false => text::join([grouped(&first)].into_iter().chain(more), " ∪ "),
        };
        let Point { first, last: node, .. } = self.program.points[point];
        let step = &self.steps[node.index()];
        // Møller and Schwartzbach's `↓x` removes all that mentions x.
        if let (Some(x), true) =
            (step.overwrites, notation.is_spa() && first == node && self.kind != Items::Variables)
        {
            let without = |term: &str| format!("{}↓{}", grouped(term), self.program.name_of(x));
            if self.book == Some(Property::Available) {
                let evaluated = step.evaluates().map(Item::from).collect();
                return without(&united(source.into(), Vec::from_iter(shown(&evaluated))));
            }
            return united(without(source), Vec::from_iter(shown(generated)));
        }
        // What is generated only if a killed item was there, as in strong liveness.
        let empty = || self.empty(self.program.points[point].function);
        let mut probe = empty();
        if self.kind == Items::Variables && self.merge == Merge::Union {
            Set::new(&self.universe, self.merge, &mut probe).extend(step.writes());
        }
        let before = self.items(point, &probe);
        let [after, sure] = [probe, empty()].map(|it| self.items(point, &self.apply(node, it)));
        let is_new = |&it: &_| !sure.contains(it) && (!before.contains(it) || !kill.is_empty());
        let more = shown(&after.iter().filter(is_new).collect())
            .map(|more| format!("({more} if {source} meets {})", show(&before)));
        let kept =
            shown(kill).map_or(source.into(), |kill| format!("{} \\ {kill}", grouped(source)));
        united(kept, shown(generated).into_iter().chain(more).collect())
    }

    /// The places whose facts flow to an unknown, through those that are none.
    fn sources(&self, notation: &Notation<'_>, unknown: usize, point: PointId) -> Vec<String> {
        let (mut open, mut seen, mut sources) = (vec![unknown], BTreeSet::new(), Vec::new());
        let [inward, outward] = match self.unknowns.direction {
            Direction::Forward => ["enter", "return"],
            Direction::Backward => ["return", "enter"],
        };
        while let Some(to) = open.pop() {
            let shown = |bits| notation.set(&self.items(point, &bits), &self.universe.expressions);
            sources.extend(self.initial(to).map(shown));
            let name = |unknown| {
                self.place(unknown).map_or_else(
                    || self.merged(notation, unknown, point),
                    |it| notation.unknown(it),
                )
            };
            for edge in self.graph.edges_into(to).filter(|it| seen.insert((it.from, it.call()))) {
                match edge.kind {
                    Flow::Call => sources.push(format!("{inward}({})", name(edge.from))),
                    Flow::Return { call } => {
                        sources.push(format!("{outward}({}, {})", name(call), name(edge.from)))
                    }
                    Flow::Plain if self.place(edge.from).is_some() => sources.push(name(edge.from)),
                    Flow::Plain => open.push(edge.from),
                }
            }
        }
        sources
    }

    /// For each point, the items that mention a variable which it kills, and those that it generates.
    pub(super) fn kill_and_gen(&self) -> Vec<[ItemSet; 2]> {
        let program = self.program;
        let tables = program.points.iter_enumerated().map(|(id, point)| {
            let mut nodes: Vec<_> =
                (point.first.index()..=point.last.index()).map(NodeId::new).collect();
            if self.unknowns.direction == Direction::Backward {
                nodes.reverse();
            }
            let across = |bits| nodes.iter().fold(bits, |bits, &node| self.apply(node, bits));
            let generated = self.items(id, &across(self.empty(point.function)));
            let mut killed = SparseBits::default();
            for node in &nodes {
                let mut bits = self.empty(point.function);
                let set = Set::new(&self.universe, self.merge, &mut bits);
                self.transfer_set(*node, &mut set.noting(&mut killed));
            }
            if self.merge == Merge::Intersection {
                killed = self.empty(point.function).0.difference(&killed);
            }
            [self.items(id, &Bits(killed)), generated]
        });
        tables.collect()
    }
}
