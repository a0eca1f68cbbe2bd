//! The oracle for live variables.

use std::cell::OnceCell;

use super::alone::{self, Inlined};
use super::by_place::ByPlace;
use super::frames::Frames;
use super::{Interest, Judgement, Listed, Notes, Oracle, Pending, Violation};
use crate::analysis::Reason;
use crate::claims::{Item, ItemSet, Property};
use crate::concrete::{Event, Location, Memory, Variables};
use crate::explore::{Ran, Run};
use crate::ir::{PointId, Program, Side, VarId, place_index};

/// A list of live variables, with the variables that it leaves out.
type DeadSet<'a> = (Listed<'a>, Vec<VarId>);

pub struct DeadSets<'a> {
    claims: ByPlace<'a, ItemSet>,
    /// For each place, worked out when a run first comes there.
    by_place: Vec<OnceCell<Vec<DeadSet<'a>>>>,
    follows_book: bool,
}

impl<'a> DeadSets<'a> {
    pub fn new(program: &Program, claims: ByPlace<'a, ItemSet>, follows_book: bool) -> Self {
        DeadSets { by_place: vec![OnceCell::new(); 2 * program.points.len()], claims, follows_book }
    }

    #[inline]
    pub fn at(&self, program: &Program, point: PointId, side: Side) -> &[DeadSet<'a>] {
        self.by_place[place_index((point, side))].get_or_init(|| {
            let dead = |at| (at, unlisted(program, at, self.follows_book).collect());
            self.claims.at(point, side).map(dead).collect()
        })
    }

    /// The same, at a place that has been asked about before and has one claim.
    #[inline(always)]
    pub fn only(&self, point: PointId, side: Side) -> Option<(Listed<'a>, &[VarId])> {
        let [(at, dead)] = &self.by_place[place_index((point, side))].get()?[..] else {
            return None;
        };
        Some((at, dead))
    }
}

pub struct Liveness<'a> {
    property: Property,
    claims: DeadSets<'a>,
    /// For each variable, the claims that have called it dead since it was last overwritten.
    dead: Frames<Pending<'a>>,
}

impl<'a> Liveness<'a> {
    pub fn new(property: Property, claims: DeadSets<'a>) -> Self {
        Liveness { property, claims, dead: Frames::default() }
    }

    /// Watches the variables that no run has yet shown to be live at a place.
    #[inline(never)]
    fn collect_at(&mut self, point: PointId, side: Side, program: &Program, notes: &mut Notes) {
        for &(at, _) in self.claims.at(program, point, side) {
            notes.checks += 1;
            for item in notes.unseen(at, self.property).iter().flat_map(ItemSet::iter) {
                if let Item::Variable(it) = item {
                    self.dead.own(it.var).add(at, notes);
                }
            }
        }
    }

    #[inline(never)]
    fn read_of_dead(
        &mut self,
        location: &Location<'_>,
        program: &Program,
        notes: &mut Notes,
    ) -> Judgement {
        let Some((var, point, dead)) = self.dead.access(location) else { return Ok(()) };
        let item = program.variable(program.points[point].function, var).into();
        let Some(at) = dead.settle(self.property, item, notes) else { return Ok(()) };
        let name = &program.function_at(at.point).names[var];
        let reader = crate::claims::writer_name(program, self.dead.running());
        let observed = format!("`{name}` is then read at {reader}");
        Violation::of_set(Reason::DeadVariableRead, at, observed, program).map_err(Violation::ahead)
    }
}

/// The variables that could be named in a claim, and are not. By the book, `var` overwrites its variables before
/// anything can read them, so no run has a word to say about those that are yet to be declared.
pub fn unlisted(
    program: &Program,
    at: Listed<'_>,
    follows_book: bool,
) -> impl Iterator<Item = VarId> {
    let id = program.points[at.point].function;
    let undeclared = Vec::from_iter(program.undeclared(at.place()).filter(|_| follows_book));
    let is_unlisted = move |&var: &VarId| {
        !at.claim.contains(program.variable(id, var)) && !undeclared.contains(&var)
    };
    program.function_at(at.point).visible().filter(is_unlisted)
}

impl Oracle for Liveness<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::Reads, Interest::Writes]
    }

    fn at(
        &mut self,
        point: PointId,
        side: Side,
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        self.dead.follow(Event::At(point, side), memory);
        if notes.seen.is_some() {
            self.collect_at(point, side, memory.program, notes);
            return Ok(());
        }
        for &(at, ref unlisted) in self.claims.at(memory.program, point, side) {
            notes.checks += 1;
            unlisted.iter().for_each(|&var| self.dead.own(var).add(at, notes));
        }
        Ok(())
    }

    #[inline(always)]
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        self.dead.follow(event, memory);
        match event {
            Event::At(point, side) => return self.at(point, side, memory, notes),
            Event::Write(location) if location.is_whole() => {
                self.dead.access(location).into_iter().for_each(|(.., dead)| dead.clear());
            }
            Event::Read(location) => {
                if self.dead.access(location).is_some_and(|(.., dead)| !dead.is_empty()) {
                    return self.read_of_dead(location, memory.program, notes);
                }
            }
            Event::Call { .. }
            | Event::Return(_)
            | Event::Branch(..)
            | Event::Input(_)
            | Event::Output(_)
            | Event::Write(_)
            | Event::Evaluated(..)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => {}
        }
        Ok(())
    }

    fn watch_alone<'r, 'c>(
        &mut self,
        run: Run<'r, 'c>,
        notes: &mut Notes,
    ) -> Result<(Ran, Judgement), Run<'r, 'c>> {
        Ok(alone::watch(self, run, notes))
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.dead.notes().for_each(|dead| dead.remember(key));
    }
}

impl Inlined for Liveness<'_> {
    #[inline(always)]
    fn glance_at_place(&mut self, point: PointId, side: Side, _: &Variables<'_>) -> bool {
        let Some((at, unlisted)) = self.claims.only(point, side) else { return false };
        if side == Side::Entry {
            self.dead.enter(point);
        }
        unlisted.iter().for_each(|&var| self.dead.own(var).replace(at));
        true
    }

    #[inline(always)]
    fn glance_at_read(&mut self, var: VarId) -> bool {
        self.dead.own(var).is_empty()
    }

    #[inline(always)]
    fn glance_at_write(&mut self, var: VarId) -> bool {
        // Before a frame's first point no access counts.
        self.dead.running().inspect(|_| self.dead.own(var).clear()).is_some()
    }
}
