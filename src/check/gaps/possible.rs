//! Every kind of set-valued answer in one form: for each subject, the things that it says may happen.

use std::collections::{BTreeMap, BTreeSet};

use crate::claims::shape::ShapeGraph;
use crate::claims::{Cell, Claims, Expression, Item, Property, writer_name};
use crate::ir::{CallId, FunctionId, PointId, Side, VarId};
use crate::{Program, words};

/// A subject, or something that may happen to one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Thing {
    /// The one thing that a kind of fact is about, or says may happen.
    It,
    Item(Item),
    Writer(Option<PointId>),
    Word(String),
    Site(CallId),
    Function(FunctionId),
    Global(VarId),
    Binder(usize),
    Cell(Cell),
    Graph(ShapeGraph),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Set(Property),
    Chain,
    File,
    Calls,
    Assigns,
    Closures,
    PointsTo,
    Escapes,
    Shapes,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub place: Option<(PointId, Side)>,
    pub kind: Kind,
    pub subject: Thing,
}

pub type Things = BTreeSet<Thing>;

#[derive(Clone, Default)]
pub struct Possible(pub BTreeMap<Key, Things>);

impl Possible {
    pub fn of(program: &Program, claims: &Claims) -> Possible {
        let mut all = BTreeMap::<_, Things>::new();
        let mut add = |place, kind, subject, things: &mut dyn Iterator<Item = Thing>| {
            let things = things.collect();
            // Two claims about one subject both hold.
            let both = |known: &mut Things| *known = common(known, &things);
            all.entry(Key { place, kind, subject }).and_modify(both).or_insert(things);
        };
        for (&property, at) in claims
            .sets
            .iter()
            .flat_map(|(property, sets)| sets.iter().map(move |at| (property, at)))
        {
            for item in subjects(program, at.point, property) {
                let writers = at.claim.iter().filter_map(|listed| match listed {
                    Item::Definition(it) if Item::from(it.variable) == item => {
                        Some(Thing::Writer(it.point))
                    }
                    _ => None,
                });
                let is_vague = match property {
                    Property::Reaching => false,
                    Property::Live | Property::StronglyLive => at.claim.contains(&item),
                    _ => !at.claim.contains(&item),
                };
                add(
                    Some(at.place()),
                    Kind::Set(property),
                    Thing::Item(item),
                    &mut writers.chain(is_vague.then_some(Thing::It)),
                );
            }
        }
        for chain in &claims.chains {
            let variable = Thing::Item(
                program.variable(program.points[chain.point].function, chain.var).into(),
            );
            add(
                Some((chain.point, Side::Entry)),
                Kind::Chain,
                variable,
                &mut chain.definitions.iter().copied().map(Thing::Writer),
            );
        }
        for at in &claims.file {
            add(Some(at.place()), Kind::File, Thing::It, &mut at.claim.names().map(Thing::Word));
        }
        for (site, targets) in &claims.calls {
            add(
                None,
                Kind::Calls,
                Thing::Site(*site),
                &mut targets.iter().copied().map(Thing::Function),
            );
        }
        for (procedure, globals) in &claims.assigns {
            add(
                None,
                Kind::Assigns,
                Thing::Function(*procedure),
                &mut globals.iter().copied().map(Thing::Global),
            );
        }
        for (variable, closures) in &claims.closures {
            add(
                None,
                Kind::Closures,
                Thing::Binder(*variable),
                &mut closures.iter().copied().map(Thing::Binder),
            );
        }
        let placed = claims.points_to_at.iter().map(|at| (Some(at.place()), &at.claim));
        for (place, claim) in claims.points_to.iter().map(|claim| (None, claim)).chain(placed) {
            add(
                place,
                Kind::PointsTo,
                Thing::Cell(claim.cell.clone()),
                &mut claim.targets.iter().cloned().map(Thing::Cell),
            );
        }
        for cells in &claims.escapes {
            add(None, Kind::Escapes, Thing::It, &mut cells.iter().cloned().map(Thing::Cell));
        }
        for at in &claims.shapes {
            add(
                Some(at.place()),
                Kind::Shapes,
                Thing::It,
                &mut at.claim.iter().cloned().map(Thing::Graph),
            );
        }
        Possible(all)
    }

    /// The same subjects, with nothing possible.
    pub fn emptied(&self) -> Possible {
        Possible(self.0.keys().map(|key| (key.clone(), Things::new())).collect())
    }

    /// Notes a possibility, if there is a subject for it. A field falls under its nearest cell that is one.
    pub fn note(&mut self, mut key: Key, thing: Thing) {
        loop {
            if let Some(things) = self.0.get_mut(&key) {
                things.insert(thing);
                return;
            }
            let Thing::Cell(cell) = &mut key.subject else { return };
            if cell.path.pop().is_none() {
                return;
            }
        }
    }

    /// What another answer says of this one's subjects.
    pub fn restated(&self, other: Possible) -> Possible {
        let mut restated = self.emptied();
        // A field of which the other says nothing falls under the nearest cell of which it does.
        for (key, things) in &mut restated.0 {
            let mut wider = key.clone();
            while !other.0.contains_key(&wider)
                && let Thing::Cell(cell) = &mut wider.subject
                && cell.path.pop().is_some()
            {}
            things.extend(other.0.get(&wider).into_iter().flatten().cloned());
        }
        other.0.into_iter().for_each(|(key, things)| {
            things.into_iter().for_each(|it| restated.note(key.clone(), it))
        });
        restated
    }
}

/// The variables or expressions that a set at a point says something about.
pub fn subjects(program: &Program, point: PointId, property: Property) -> Vec<Item> {
    let (id, function) = (program.points[point].function, program.function_at(point));
    if !matches!(property, Property::Available | Property::VeryBusy) {
        return function.visible().map(|var| program.variable(id, var).into()).collect();
    }
    let in_scope = program.expressions().all.iter_enumerated().filter(|(_, it)| {
        it.scope.is_none_or(|scope| scope == id)
            && it.variables.iter().all(|it| function.is_visible(it.var))
    });
    in_scope.map(|(id, _)| Expression(id).into()).collect()
}

fn is_among(thing: &Thing, things: &Things) -> bool {
    let covers = |larger: &Thing| match (larger, thing) {
        (Thing::Cell(larger), Thing::Cell(cell)) => larger.covers(cell),
        (Thing::Graph(larger), Thing::Graph(graph)) => larger.covers(graph),
        _ => false,
    };
    things.contains(thing) || things.iter().any(covers)
}

/// Whether each of `a` is covered by one of `b`.
pub fn is_within(a: &Things, b: &Things) -> bool {
    a.iter().all(|thing| is_among(thing, b))
}

fn common(a: &Things, b: &Things) -> Things {
    a.union(b).filter(|thing| is_among(thing, a) && is_among(thing, b)).cloned().collect()
}

impl Key {
    pub fn show(&self, program: &Program, thing: &Thing) -> String {
        match thing {
            Thing::It if self.kind == Kind::File => "the file".into(),
            Thing::It if self.kind == Kind::Escapes => "what escapes".into(),
            Thing::It => "the heap".into(),
            Thing::Item(item) => item.show(program, program.expressions()),
            Thing::Writer(point) => writer_name(program, *point),
            Thing::Word(word) => word.clone(),
            Thing::Site(site) => format!("the call at {}", program.call_name(*site)),
            Thing::Function(function) => program.functions[*function].name.clone(),
            Thing::Global(var) => {
                program.functions[program.functions.last_idx()].names[*var].clone()
            }
            Thing::Binder(binder) => program.tree.term.binders[*binder].name.text.clone(),
            Thing::Cell(cell) => cell.name(program),
            Thing::Graph(graph) => self
                .place
                .map(|it| graph.show(program, program.function_at(it.0)))
                .unwrap_or_default(),
        }
    }

    pub fn show_all(&self, program: &Program, things: &Things) -> String {
        let (vague, sharp) = match self.kind {
            Kind::Set(Property::Live | Property::StronglyLive) => ("live", "dead"),
            Kind::Set(Property::Available) => ("not available", "available"),
            Kind::Set(Property::VeryBusy) => ("not very busy", "very busy"),
            Kind::Set(Property::Initialized) => ("not initialized", "initialized"),
            Kind::Set(Property::NonNull) => ("may be null", "not null"),
            _ => return words::set(things.iter().map(|thing| self.show(program, thing))),
        };
        if things.is_empty() { sharp } else { vague }.into()
    }
}
