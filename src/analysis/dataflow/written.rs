//! The equations of a dataflow analysis as the books write them, with kill and gen sets.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::equations::Framework;
use super::{Bits, Direction, Items, Merge, Set};
use crate::analysis::solving::Equations;
use crate::claims::ItemSet;
use crate::ir::{NodeId, PointId, Side};
use crate::solver::System;
use crate::support::text;

impl Framework<'_> {
    /// One for each side of each point.
    pub(super) fn written_equations(&self) -> Vec<String> {
        let tables = self.kill_and_gen();
        let lines = self.program.places().map(|place @ (point, side)| {
            let right =
                match (side == Side::Entry) == (self.unknowns.direction == Direction::Forward) {
                    true => self.merged(place),
                    false => self.transferred(place, &tables[point.index()]),
                };
            format!("{} = {right}", self.name(place))
        });
        lines.collect()
    }

    fn merged(&self, place: (PointId, Side)) -> String {
        let sources = self.sources(self.unknown(place), place.0);
        match self.merge {
            _ if sources.is_empty() => "unreached".into(),
            Merge::Union => text::join(sources, " ∪ "),
            Merge::Intersection => text::join(sources, " ∩ "),
        }
    }

    fn transferred(
        &self,
        (point, side): (PointId, Side),
        [kill, generated]: &[ItemSet; 2],
    ) -> String {
        let source = self.name((point, Side::BOTH[1 - side as usize]));
        let shown = |set: &ItemSet| (!set.is_empty()).then(|| self.show_set(set));
        let kept = shown(kill).map_or(source.clone(), |kill| format!("({source} \\ {kill})"));
        // What is generated only if a killed item was there, as in strong liveness.
        let (node, mut probe) = (self.program.points[point].last, self.empty());
        if self.kind == Items::Variables && self.merge == Merge::Union {
            Set::new(&self.universe, self.merge, &mut probe)
                .extend(self.steps[node.index()].writes());
        }
        let before = self.items(point, &probe);
        let [after, sure] =
            [probe, self.empty()].map(|it| self.items(point, &self.apply(node, it)));
        let is_new = |&it: &_| !sure.contains(it) && (!before.contains(it) || !kill.is_empty());
        let more = shown(&after.iter().filter(is_new).collect())
            .map(|more| format!("({more} if {source} meets {})", self.show_set(&before)));
        text::join([kept].into_iter().chain(shown(generated)).chain(more), " ∪ ")
    }

    /// The places whose facts flow to an unknown, through those that are none.
    fn sources(&self, unknown: usize, point: PointId) -> Vec<String> {
        let (mut open, mut seen, mut sources) = (vec![unknown], BTreeSet::new(), Vec::new());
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
            (side == Side::Exit) == (self.unknowns.direction == Direction::Forward),
        );
        match is_result {
            _ if self.program.rules().has_procedures => format!("{side}({name})"),
            true => format!("⟦{name}⟧"),
            false => format!("JOIN({name})"),
        }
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
            let generated = self.items(id, &across(self.empty()));
            let mut killed = FixedBitSet::with_capacity(self.universe.items.len());
            for node in &nodes {
                let mut bits = self.empty();
                let set = Set::new(&self.universe, self.merge, &mut bits);
                self.dataflow.transfer_set(&self.steps[node.index()], &mut set.noting(&mut killed));
            }
            if self.merge == Merge::Intersection {
                killed.toggle_range(..);
            }
            [self.items(id, &Bits(killed)), generated]
        });
        tables.collect()
    }
}
