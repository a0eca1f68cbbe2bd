//! Every kind of set-valued answer in one form: for each subject, what it says may happen.

use std::collections::{BTreeMap, BTreeSet};

use super::shape::ShapeGraph;
use super::{Cell, Claims, Expression, Item, Property, writer_name};
use crate::ir::{CallId, FunctionId, PointId, Program, Side, VarId};
use crate::support::text;

/// A subject, or something that may happen to one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entity {
    /// The one subject of a kind of claim: the file, the heap, or what escapes.
    Whole,
    /// What the safe answer about an item allows: that it is live, or is not available.
    Occurs,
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
pub enum ClaimKind {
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
pub struct Topic {
    pub place: Option<(PointId, Side)>,
    pub kind: ClaimKind,
    pub subject: Entity,
}

pub type Entities = BTreeSet<Entity>;

#[derive(Clone, Default)]
pub struct Possible(pub BTreeMap<Topic, Entities>);

impl Possible {
    pub fn of(program: &Program, claims: &Claims) -> Possible {
        use ClaimKind::*;
        use Entity::{Binder, Function, Global, Graph, Occurs, Site, Whole, Word, Writer};
        let mut all = Possible::default();
        for (&property, sets) in &claims.sets {
            for at in sets {
                for item in subjects(program, at.point, property) {
                    let writers = at.claim.iter().filter_map(|listed| match listed {
                        Item::Definition(it) if item == it.variable.into() => {
                            Some(Writer(it.point))
                        }
                        _ => None,
                    });
                    let occurs = match property {
                        Property::Reaching => false,
                        Property::Live | Property::StronglyLive => at.claim.contains(item),
                        _ => !at.claim.contains(item),
                    };
                    let entities = writers.chain(occurs.then_some(Occurs));
                    all.allow(Some(at.place()), Set(property), Entity::Item(item), entities);
                }
            }
        }
        for it in claims.chains.all(program) {
            let variable = program.variable(program.points[it.point].function, it.var);
            let writers = it.definitions.iter().copied().map(Writer);
            all.allow(Some((it.point, Side::Entry)), Chain, Entity::Item(variable.into()), writers);
        }
        for at in &claims.file {
            all.allow(Some(at.place()), File, Whole, at.claim.names().map(Word));
        }
        for (site, targets) in &claims.calls {
            all.allow(None, Calls, Site(*site), targets.iter().copied().map(Function));
        }
        for (procedure, globals) in &claims.assigns {
            all.allow(None, Assigns, Function(*procedure), globals.iter().copied().map(Global));
        }
        for (variable, closures) in &claims.closures {
            all.allow(None, Closures, Binder(*variable), closures.iter().copied().map(Binder));
        }
        let placed = claims
            .points_to_at
            .iter()
            .flat_map(|at| at.claim.iter().map(|claim| (Some(at.place()), claim)));
        for (place, claim) in claims.points_to.iter().map(|claim| (None, claim)).chain(placed) {
            let targets = claim.targets.iter().cloned().map(Entity::Cell);
            all.allow(place, PointsTo, Entity::Cell(claim.cell.clone()), targets);
        }
        for cells in &claims.escapes {
            all.allow(None, Escapes, Whole, cells.iter().cloned().map(Entity::Cell));
        }
        for at in &claims.shapes {
            all.allow(Some(at.place()), Shapes, Whole, at.claim.iter().cloned().map(Graph));
        }
        all
    }

    /// Two claims about one subject both hold.
    fn allow(
        &mut self,
        place: Option<(PointId, Side)>,
        kind: ClaimKind,
        subject: Entity,
        it: impl Iterator<Item = Entity>,
    ) {
        let entities = it.collect();
        let both = |known: &mut Entities| *known = common(known, &entities);
        self.0.entry(Topic { place, kind, subject }).and_modify(both).or_insert(entities);
    }

    /// The same subjects, with nothing possible.
    pub fn emptied(&self) -> Possible {
        Possible(self.0.keys().map(|key| (key.clone(), Entities::new())).collect())
    }

    /// Notes a possibility, if there is a subject for it. A field falls under its nearest cell that is one.
    pub fn note(&mut self, mut key: Topic, entity: Entity) {
        loop {
            if let Some(entities) = self.0.get_mut(&key) {
                entities.insert(entity);
                return;
            }
            let Entity::Cell(cell) = &mut key.subject else { return };
            if cell.path.pop().is_none() {
                return;
            }
        }
    }

    /// What another answer says of this one's subjects.
    pub fn restated(&self, other: Possible) -> Possible {
        let mut restated = self.emptied();
        // A field of which the other says nothing falls under the nearest cell of which it does.
        for (key, entities) in &mut restated.0 {
            let mut wider = key.clone();
            while !other.0.contains_key(&wider)
                && let Entity::Cell(cell) = &mut wider.subject
                && cell.path.pop().is_some()
            {}
            entities.extend(other.0.get(&wider).into_iter().flatten().cloned());
        }
        other.0.into_iter().for_each(|(key, entities)| {
            entities.into_iter().for_each(|it| restated.note(key.clone(), it))
        });
        restated
    }
}

/// The variables or expressions that a set at a point says something about.
fn subjects(program: &Program, point: PointId, property: Property) -> Vec<Item> {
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

fn is_among(entity: &Entity, entities: &Entities) -> bool {
    let covers = |larger: &Entity| match (larger, entity) {
        (Entity::Cell(larger), Entity::Cell(cell)) => larger.covers(cell),
        (Entity::Graph(larger), Entity::Graph(graph)) => larger.covers(graph),
        _ => false,
    };
    entities.contains(entity) || entities.iter().any(covers)
}

/// Whether each of `a` is covered by one of `b`.
pub fn is_within(a: &Entities, b: &Entities) -> bool {
    a.iter().all(|entity| is_among(entity, b))
}

fn common(a: &Entities, b: &Entities) -> Entities {
    a.union(b).filter(|entity| is_among(entity, a) && is_among(entity, b)).cloned().collect()
}

impl Topic {
    pub fn show(&self, program: &Program, entity: &Entity) -> String {
        match entity {
            Entity::Whole if self.kind == ClaimKind::File => "the file".into(),
            Entity::Whole if self.kind == ClaimKind::Escapes => "what escapes".into(),
            Entity::Whole | Entity::Occurs => "the heap".into(),
            Entity::Item(item) => item.show(program, program.expressions()),
            Entity::Writer(point) => writer_name(program, *point),
            Entity::Word(word) => word.clone(),
            Entity::Site(site) => format!("the call at {}", program.call_name(*site)),
            Entity::Function(function) => program.functions[*function].name.clone(),
            Entity::Global(var) => {
                program.functions[program.functions.last_idx()].names[*var].clone()
            }
            Entity::Binder(binder) => program.binders()[*binder].name.text.clone(),
            Entity::Cell(cell) => cell.name(program),
            Entity::Graph(graph) => self
                .place
                .map(|(point, _)| graph.show(program, program.function_at(point)))
                .unwrap_or_default(),
        }
    }

    pub fn show_all(&self, program: &Program, entities: &Entities) -> String {
        let (vague, sharp) = match self.kind {
            ClaimKind::Set(Property::Live | Property::StronglyLive) => ("live", "dead"),
            ClaimKind::Set(Property::Available) => ("not available", "available"),
            ClaimKind::Set(Property::VeryBusy) => ("not very busy", "very busy"),
            ClaimKind::Set(Property::Initialized) => ("not initialized", "initialized"),
            ClaimKind::Set(Property::NonNull) => ("may be null", "not null"),
            _ => return text::set(entities.iter().map(|entity| self.show(program, entity))),
        };
        if entities.is_empty() { sharp } else { vague }.into()
    }
}
