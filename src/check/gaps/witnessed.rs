//! Collects what runs really do, for each subject of a set-valued answer.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::index;
use super::possible::{Key, Kind, Possible, Thing, subjects};
use crate::check::oracle::frames::Frames;
use crate::check::oracle::{heap, shape};
use crate::claims::{Cell, Expression, Item, Property};
use crate::concrete::{Event, Location, Memory, Observer, Root, Value};
use crate::ir::{Expr, FunctionId, PointId, Side};

type Place = (PointId, Side);

pub struct Witnessed {
    pub seen: Possible,
    /// Cleared if a memory was too large to look at in full.
    pub is_whole: bool,
    /// Each kind of fact that is wanted, and whether it is wanted at places.
    kinds: BTreeSet<(Kind, bool)>,
    last_writes: Frames<Option<PointId>>,
    /// For an item in a frame, the places at which its future is still undecided. For available
    /// expressions, just that it is available.
    pending: BTreeMap<(Property, Item, usize), BTreeSet<Place>>,
    active: Vec<FunctionId>,
}

impl Witnessed {
    pub fn new(answer: &Possible) -> Witnessed {
        let kinds = answer.0.keys().map(|key| (key.kind, key.place.is_some())).collect();
        let (last_writes, pending, active) = Default::default();
        Witnessed { seen: answer.emptied(), is_whole: true, kinds, last_writes, pending, active }
    }

    fn note(&mut self, place: Option<Place>, kind: Kind, subject: Thing, thing: Thing) {
        self.seen.note(Key { place, kind, subject }, thing);
    }

    fn at(&mut self, place: Place, kind: Kind, memory: &Memory<'_>) {
        match kind {
            Kind::Set(property) => subjects(memory.program, place.0, property)
                .into_iter()
                .for_each(|it| self.item_at(place, property, it, memory)),
            Kind::File => self.note(
                Some(place),
                kind,
                Thing::It,
                Thing::Word(if memory.file_open { "open" } else { "closed" }.into()),
            ),
            Kind::PointsTo => {
                let (edges, is_whole) = heap::edges(memory);
                self.is_whole &= is_whole;
                for (holder, target) in edges {
                    self.note(Some(place), kind, Thing::Cell(holder), Thing::Cell(target));
                }
            }
            Kind::Shapes => {
                let (graph, is_whole) = shape::graph_of(memory);
                self.is_whole &= is_whole;
                self.note(Some(place), kind, Thing::It, Thing::Graph(graph));
            }
            _ => {}
        }
    }

    fn item_at(&mut self, place: Place, property: Property, item: Item, memory: &Memory<'_>) {
        let (kind, top) = (Kind::Set(property), memory.top());
        let entry = (property, item, frame_of(item, top, memory));
        let thing = match (property, item) {
            (Property::Available, _) => (!self.pending.contains_key(&entry)).then_some(Thing::It),
            (Property::Reaching, Item::Variable(it)) => {
                Some(Thing::Writer(*self.last_writes.own(it.var)))
            }
            (Property::Initialized, Item::Variable(it)) => {
                let is_given = memory.function(top).params.contains(&it.var.index());
                (!is_given && self.last_writes.own(it.var).is_none()).then_some(Thing::It)
            }
            (Property::NonNull, Item::Variable(it)) => {
                matches!(memory.root(Root::Variable { frame: top, var: it.var }), Value::Null)
                    .then_some(Thing::It)
            }
            _ => {
                let known =
                    self.seen.0.get(&Key { place: Some(place), kind, subject: Thing::Item(item) });
                if known.is_some_and(BTreeSet::is_empty) {
                    self.pending.entry(entry).or_default().insert(place);
                }
                None
            }
        };
        thing.into_iter().for_each(|thing| self.note(Some(place), kind, Thing::Item(item), thing));
    }

    /// Takes out the pending items that `decides` picks. If it says true, their places are vague.
    fn settle(&mut self, decides: impl Fn(Property, Item, usize) -> Option<bool>) {
        let settled: Vec<_> = self
            .pending
            .extract_if(.., |&(property, item, frame), _| decides(property, item, frame).is_some())
            .collect();
        for ((property, item, frame), places) in settled {
            let places =
                places.into_iter().filter(|_| decides(property, item, frame) == Some(true));
            places.for_each(|place| {
                self.note(Some(place), Kind::Set(property), Thing::Item(item), Thing::It)
            });
        }
    }

    fn access(&mut self, location: &Location<'_>, is_write: bool, memory: &Memory<'_>) {
        let (program, Root::Variable { frame, var }) = (memory.program, location.root) else {
            return;
        };
        let variable = program.variable(memory.function_id(frame), var);
        let is_global = program.is_global(variable);
        self.settle(|property, item, its_frame| {
            let is_about = (is_global || its_frame == frame)
                && item.variables(program.expressions()).contains(&variable);
            match item {
                Item::Variable(_) => {
                    (is_about && (!is_write || location.path.is_empty())).then_some(!is_write)
                }
                _ => (is_about && is_write).then_some(property == Property::VeryBusy),
            }
        });
        let Some((_, point, last)) = self.last_writes.access(location) else { return };
        if !is_write {
            let last = Thing::Writer(*last);
            return self.note(
                Some((point, Side::Entry)),
                Kind::Chain,
                Thing::Item(variable.into()),
                last,
            );
        }
        *last = Some(point);
        if is_global && self.kinds.contains(&(Kind::Assigns, false)) {
            let active = BTreeSet::from_iter(self.active.clone());
            active.into_iter().for_each(|it| {
                self.note(None, Kind::Assigns, Thing::Function(it), Thing::Global(var))
            });
        }
    }

    fn filled(&mut self, root: Root, memory: &Memory<'_>) {
        let mut reach = if self.kinds.contains(&(Kind::PointsTo, false)) { 1000 } else { return };
        for (path, value) in heap::held(memory.root(root), &mut reach) {
            let Some(target) = heap::target(value, memory) else { continue };
            let holder = Cell { base: heap::base(root, memory), path };
            self.note(None, Kind::PointsTo, Thing::Cell(holder), Thing::Cell(target));
        }
        self.is_whole &= reach > 0;
    }
}

fn frame_of(item: Item, top: usize, memory: &Memory<'_>) -> usize {
    item.scope(memory.program, memory.program.expressions()).map_or(0, |_| top)
}

impl Observer for Witnessed {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        let top = memory.top();
        self.last_writes.follow(event, memory);
        match event {
            Event::At(point, side) => {
                let placed: Vec<_> = self.kinds.iter().filter(|it| it.1).map(|it| it.0).collect();
                placed.into_iter().for_each(|kind| self.at((point, side), kind, memory));
            }
            Event::Call { site, callee } => {
                match site {
                    Some(site) => {
                        self.note(None, Kind::Calls, Thing::Site(site), Thing::Function(callee))
                    }
                    None => (self.pending, self.active) = Default::default(),
                }
                self.active.push(callee);
                heap::variables(memory, top..top + 1).for_each(|root| self.filled(root, memory));
            }
            Event::Return(result) => {
                self.active.pop();
                self.settle(|property, _, frame| {
                    (frame == top).then_some(property == Property::VeryBusy)
                });
                if self.kinds.contains(&(Kind::Escapes, false)) {
                    let (escaping, is_whole) = heap::escaping(result, memory);
                    self.is_whole &= is_whole;
                    escaping.into_iter().for_each(|(_, it)| {
                        self.note(None, Kind::Escapes, Thing::It, Thing::Cell(it.base.into()))
                    });
                }
            }
            Event::Read(location) => self.access(location, false, memory),
            Event::Write(location) => {
                self.access(location, true, memory);
                self.filled(location.root, memory);
            }
            Event::Evaluated(expr, value)
                if matches!(memory.program.exprs[expr], Expr::Alloc(..)) =>
            {
                heap::root_behind(value, memory)
                    .into_iter()
                    .for_each(|root| self.filled(root, memory));
            }
            Event::Evaluated(expr, _) => {
                if let Some(item) =
                    memory.program.expressions().at(expr).map(|id| Expression(id).into())
                {
                    let frame = frame_of(item, top, memory);
                    self.pending.remove(&(Property::VeryBusy, item, frame));
                    if self.kinds.contains(&(Kind::Set(Property::Available), true)) {
                        self.pending.entry((Property::Available, item, frame)).or_default();
                    }
                }
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn remember(&self, key: &mut Vec<usize>) {
        key.extend(self.last_writes.notes().map(|last| last.map_or(0, |point| point.index() + 1)));
        for (&(property, item, frame), places) in &self.pending {
            let item = match item {
                Item::Expression(it) => it.0.index(),
                Item::Variable(it) => it.var.index(),
                Item::Definition(it) => it.variable.var.index(),
            };
            key.extend(
                [property as usize, item, frame, places.len()]
                    .into_iter()
                    .chain(places.iter().copied().map(index)),
            );
        }
    }
}
