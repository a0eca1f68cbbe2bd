//! The oracles for claims about past writes: reaching definitions, chains, and initialized variables.

use rustc_hash::FxHashMap;

use super::by_place::ByPlace;
use super::frames::Frames;
use super::{Interest, Judgement, Notes, Oracle, Violation};
use crate::analysis::Reason;
use crate::claims::possible::{ClaimKind, Entity};
use crate::claims::{Chain, Definition, ItemSet, Property, writer_name};
use crate::concrete::{Event, Memory};
use crate::ir::{PointId, Program, Side, VarId};
use crate::support::text;

/// The point that last wrote each variable.
#[derive(Default)]
struct LastWrites(Frames<Option<PointId>>);

impl LastWrites {
    #[inline]
    fn follow(&mut self, event: Event<'_>, memory: &Memory<'_>) {
        self.0.follow(event, memory);
        if let Event::Write(location) = event
            && let Some((_, point, last)) = self.0.access(location)
        {
            *last = Some(point);
        }
    }

    fn remember(&self, key: &mut Vec<usize>) {
        key.extend(self.0.notes().map(|last| last.map_or(0, |point| point.index() + 1)));
    }
}

fn history(program: &Program, name: &str, last: Option<PointId>) -> String {
    match last {
        Some(point) => format!("`{name}` was last written at {}", program.point_name(point)),
        None => format!("`{name}` has not been written"),
    }
}

/// For `Reaching` and `Initialized`.
pub struct Definitions<'a> {
    property: Property,
    claims: ByPlace<'a, ItemSet>,
    writes: LastWrites,
    /// For each claim, the last write of each variable when it last held.
    approved: Vec<Vec<Option<PointId>>>,
    follows_book: bool,
}

impl<'a> Definitions<'a> {
    pub fn new(property: Property, claims: ByPlace<'a, ItemSet>, follows_book: bool) -> Self {
        let approved = vec![Vec::new(); claims.len()];
        Definitions { property, claims, writes: LastWrites::default(), approved, follows_book }
    }
}

impl Oracle for Definitions<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::Writes]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        self.writes.follow(event, memory);
        let Event::At(point, side) = event else { return Ok(()) };
        let (program, id) = (memory.program, memory.program.points[point].function);
        let function = program.function_at(point);
        for (nth, at) in self.claims.numbered(point, side) {
            notes.checks += 1;
            let (now, approved) = (self.writes.0.visible(), &mut self.approved[nth]);
            for (index, &last) in now[0].iter().chain(now[1]).enumerate() {
                let var = VarId::new(index);
                if approved.get(index) == Some(&last) || !function.is_visible(var) {
                    continue;
                }
                let variable = program.variable(id, var);
                let is_unwritten = last.is_none() && !function.params.contains(&var.index());
                let (is_wrong, entity, reason) = match self.property {
                    Property::Reaching if self.follows_book && last.is_none() => continue,
                    Property::Reaching => (
                        !at.claim.contains(Definition { variable, point: last }),
                        Entity::Writer(last),
                        Reason::UnlistedWrite,
                    ),
                    _ if is_unwritten => {
                        (at.claim.contains(variable), Entity::Occurs, Reason::Uninitialized)
                    }
                    Property::Live
                    | Property::StronglyLive
                    | Property::Available
                    | Property::VeryBusy
                    | Property::Initialized
                    | Property::NonNull => continue,
                };
                let what = || [Entity::Item(variable.into()), entity];
                notes.saw(Some(at.place()), ClaimKind::Set(self.property), what);
                if !is_wrong {
                    continue;
                }
                let observed = history(program, &function.names[var], last);
                return Violation::of_set(reason, at, observed, program);
            }
            approved.clear();
            now.iter().for_each(|part| approved.extend_from_slice(part));
        }
        Ok(())
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.writes.remember(key);
    }
}

pub struct UseDefinitions<'a> {
    claims: FxHashMap<(PointId, VarId), Vec<&'a Chain>>,
    writes: LastWrites,
}

impl<'a> UseDefinitions<'a> {
    pub fn new(chains: &'a [Chain]) -> Self {
        let mut claims = FxHashMap::<_, Vec<_>>::default();
        chains.iter().for_each(|it| claims.entry((it.point, it.var)).or_default().push(it));
        UseDefinitions { claims, writes: LastWrites::default() }
    }
}

impl Oracle for UseDefinitions<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::Reads, Interest::Writes]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        self.writes.follow(event, memory);
        let Event::Read(location) = event else { return Ok(()) };
        let Some((var, point, &mut last)) = self.writes.0.access(location) else { return Ok(()) };
        let program = memory.program;
        for chain in self.claims.get(&(point, var)).into_iter().flatten() {
            let variable = program.variable(program.points[point].function, var);
            let what = || [Entity::Item(variable.into()), Entity::Writer(last)];
            notes.saw(Some((point, Side::Entry)), ClaimKind::Chain, what);
            notes.checks += 1;
            if !chain.definitions.contains(&last) {
                let name = &program.function_at(point).names[var];
                let writers =
                    text::set(chain.definitions.iter().map(|&it| writer_name(program, it)));
                return Violation::new(
                    Reason::UnlinkedWrite,
                    Some((point, Side::Entry)),
                    format!("`{name}` comes from {writers}"),
                    history(program, name, last),
                )
                .map_err(Violation::untraced);
            }
        }
        Ok(())
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.writes.remember(key);
    }
}
