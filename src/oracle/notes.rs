//! What oracles note of runs. A check only counts. To measure precision, the same oracles collect all
//! that runs do, as if the answer had ruled everything out.

use std::rc::Rc;

use super::Violation;
use crate::claims::possible::{ClaimKind, Entity, Possible, Topic};
use crate::claims::{At, Item, ItemSet, Property};
use crate::concrete::Witness;
use crate::ir::{PointId, Side, place_index};

pub type Listed<'a> = &'a At<ItemSet>;

#[derive(Default)]
pub struct Notes {
    /// How many times a run was held against a claim.
    pub checks: u64,
    /// As [`Oracle::absences`](super::Oracle::absences), for all of the answer.
    pub absences: u64,
    /// Whether having seen every state is a proof. It is not if a memory was too large to look at in
    /// full, or the answer depends on a start value that no run read.
    pub is_conclusive: bool,
    /// Whether this run is no part of an attempt to see every state.
    pub is_sampling: bool,
    /// What runs have done, if that is being collected.
    pub seen: Option<Possible>,
    /// For each of the program's annotations, if records are kept.
    pub records: Vec<Record>,
    /// If each claim is judged by itself, the places of all the claims about the future that the last violation refutes.
    pub refuted_ahead: Option<Vec<(PointId, Side)>>,
}

/// What runs have shown of one annotation.
#[derive(Default)]
pub struct Record {
    pub evaluations: u64,
    pub refutation: Option<Refutation>,
}

pub struct Refutation {
    pub violation: Box<Violation>,
    /// The run, as far as the violation.
    pub witness: Rc<Witness>,
    /// The limit on steps under which it was made.
    pub steps: Option<u64>,
}

impl Notes {
    /// Whether the runs are a check's sample, which asks only for the first violation.
    pub fn is_plain_sample(&self) -> bool {
        self.is_sampling && self.seen.is_none() && self.refuted_ahead.is_none()
    }

    /// Adds what later runs have shown.
    pub fn add(&mut self, later: Notes) {
        self.checks += later.checks;
        for (own, later) in self.records.iter_mut().zip(later.records) {
            own.evaluations += later.evaluations;
            own.refutation = own.refutation.take().or(later.refutation);
        }
    }

    #[inline]
    pub fn saw(
        &mut self,
        place: Option<(PointId, Side)>,
        kind: ClaimKind,
        what: impl FnOnce() -> [Entity; 2],
    ) {
        if let Some(seen) = &mut self.seen {
            let [subject, entity] = what();
            seen.note(Topic { place, kind, subject }, entity);
        }
    }

    /// When collecting, the items that have not been seen at a place. They are watched in place of those
    /// that its claim rules out.
    #[inline]
    pub fn unseen(&self, at: Listed<'_>, property: Property) -> Option<ItemSet> {
        let (seen, place, kind) = (self.seen.as_ref()?, Some(at.place()), ClaimKind::Set(property));
        let topics = seen.0.range(Topic { place, kind, subject: Entity::Whole }..);
        let here = topics.take_while(|(topic, _)| (topic.place, topic.kind) == (place, kind));
        Some(ItemSet::from_iter(here.filter_map(|(topic, entities)| match topic.subject {
            Entity::Item(item) if entities.is_empty() => Some(item),
            Entity::Whole
            | Entity::Occurs
            | Entity::Item(_)
            | Entity::Writer(_)
            | Entity::Word(_)
            | Entity::Site(_)
            | Entity::Function(_)
            | Entity::Global(_)
            | Entity::Binder(_)
            | Entity::Cell(_)
            | Entity::Graph(_) => None,
        })))
    }

    /// What was watched for has happened. Says whether that is a violation.
    pub fn occurred(&mut self, at: Listed<'_>, property: Property, item: Item) -> bool {
        let what = || [Entity::Item(item), Entity::Occurs];
        self.saw(Some(at.place()), ClaimKind::Set(property), what);
        self.seen.is_none()
    }
}

/// The claims about the future of one item that the run has yet to decide.
#[derive(Clone, Default)]
pub struct Pending<'a> {
    /// A check needs only the latest. To collect, or to judge each by itself, takes them all, in the order of their places.
    latest: Option<Listed<'a>>,
    all: Vec<Listed<'a>>,
}

impl<'a> Pending<'a> {
    #[inline]
    pub fn add(&mut self, at: Listed<'a>, notes: &Notes) {
        if notes.seen.is_none() {
            self.latest = Some(at);
            if notes.refuted_ahead.is_none() {
                return;
            }
        }
        if let Err(index) = self.all.binary_search_by_key(&at.place(), |it| it.place()) {
            self.all.insert(index, at);
        }
    }

    /// As [`add`](Self::add), where only the latest is needed.
    #[inline]
    pub fn replace(&mut self, at: Listed<'a>) {
        self.latest = Some(at);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.latest.is_none() && self.all.is_empty()
    }

    /// What they were watching for has happened. Gives the claim that this refutes.
    #[inline]
    pub fn settle(
        &mut self,
        property: Property,
        item: Item,
        notes: &mut Notes,
    ) -> Option<Listed<'a>> {
        if let Some(places) = &mut notes.refuted_ahead {
            places.extend(self.all.drain(..).map(At::place));
            return self.latest.take();
        }
        while let Some(at) = self.all.pop() {
            notes.occurred(at, property, item);
        }
        self.latest
    }

    #[inline]
    pub fn clear(&mut self) {
        self.latest = None;
        self.all.clear();
    }

    pub fn remember(&self, key: &mut Vec<usize>) {
        key.push(usize::from(self.latest.is_some()) + 2 * self.all.len());
        key.extend(self.all.iter().map(|at| place_index(at.place())));
    }
}
