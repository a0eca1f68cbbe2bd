//! The oracles for claims about past writes: reaching definitions, chains, and initialized variables.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arrivals::Arrivals;
use super::by_place::ByPlace;
use super::frames::Frames;
use super::{Interest, Judgement, Listed, Notes, Oracle, Violation};
use crate::analysis::Reason;
use crate::claims::possible::{ClaimKind, Entity};
use crate::claims::{Chain, Chains, Definition, Item, ItemSet, Property, writer_name};
use crate::concrete::{Event, Memory, Root};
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
    /// The last claim that held, unless there has been a call or a return since.
    last: Option<(usize, Listed<'a>)>,
    /// The variables that have been written since.
    written: Vec<VarId>,
    arrivals: Arrivals<VarId>,
    /// For each claim, the last write of each variable when all were last held against it.
    approved: Vec<Vec<Option<PointId>>>,
    follows_book: bool,
}

/// With this many writes since the last claim, it is simpler to look at every variable.
const MOST_WRITTEN: usize = 64;

impl<'a> Definitions<'a> {
    pub fn new(property: Property, claims: ByPlace<'a, ItemSet>, follows_book: bool) -> Self {
        let (approved, arrivals) = (vec![Vec::new(); claims.len()], Arrivals::new(claims.len()));
        let (writes, last, written) = Default::default();
        Definitions { property, claims, writes, last, written, arrivals, approved, follows_book }
    }

    /// Holds the last write of one variable against a claim.
    fn judge(&self, at: Listed<'_>, var: VarId, program: &Program, notes: &mut Notes) -> Judgement {
        let function = program.function_at(at.point);
        if !function.is_visible(var) {
            return Ok(());
        }
        let [globals, locals] = self.writes.0.visible();
        let last =
            *globals.get(var.index()).unwrap_or_else(|| &locals[var.index() - globals.len()]);
        let variable = program.variable(program.points[at.point].function, var);
        let is_unwritten = last.is_none() && !function.params.contains(&var.index());
        let (is_wrong, entity, reason) = match self.property {
            Property::Reaching if self.follows_book && last.is_none() => return Ok(()),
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
            | Property::NonNull => return Ok(()),
        };
        let what = || [Entity::Item(variable.into()), entity];
        notes.saw(Some(at.place()), ClaimKind::Set(self.property), what);
        if !is_wrong {
            return Ok(());
        }
        Violation::of_set(reason, at, history(program, &function.names[var], last), program)
    }

    /// Whether a claim holds of the variables that have been written since the last, or of which it says more.
    fn holds_of_changes(
        &mut self,
        (nth, at): (usize, Listed<'a>),
        program: &Program,
        notes: &mut Notes,
    ) -> bool {
        // Collecting has to note every variable at every place.
        let Some((from, before)) = self.last.filter(|_| notes.seen.is_none()) else { return false };
        let property = self.property;
        self.written.extend_from_slice(self.arrivals.get(from, nth, || {
            let stronger = match property == Property::Reaching {
                true => before.claim.without(&at.claim),
                false => at.claim.without(&before.claim),
            };
            let variable = |item| match item {
                Item::Variable(variable) | Item::Definition(Definition { variable, .. }) => {
                    Some(variable.var)
                }
                Item::Expression(_) => None,
            };
            let [old, new] = [before, at].map(|it| &program.function_at(it.point).hidden);
            let rescoped = old ^ new;
            stronger
                .into_iter()
                .filter_map(variable)
                .chain(rescoped.ones().map(VarId::new))
                .collect()
        }));
        self.written.iter().all(|&var| self.judge(at, var, program, notes).is_ok())
    }

    fn judge_all(
        &mut self,
        (nth, at): (usize, Listed<'a>),
        program: &Program,
        notes: &mut Notes,
    ) -> Judgement {
        let now = self.writes.0.visible();
        for (index, last) in now[0].iter().chain(now[1]).enumerate() {
            if self.approved[nth].get(index) != Some(last) {
                self.judge(at, VarId::new(index), program, notes)?;
            }
        }
        self.approved[nth].clear();
        now.iter().for_each(|part| self.approved[nth].extend_from_slice(part));
        Ok(())
    }
}

impl Oracle for Definitions<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::Writes]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        self.writes.follow(event, memory);
        match event {
            Event::At(point, side) => {
                for claim in self.claims.numbered(point, side).collect::<SmallVec<[_; 2]>>() {
                    notes.checks += 1;
                    if !self.holds_of_changes(claim, memory.program, notes) {
                        self.judge_all(claim, memory.program, notes)?;
                    }
                    self.last = Some(claim);
                    self.written.clear();
                }
            }
            Event::Write(_) if self.written.len() >= MOST_WRITTEN => self.last = None,
            Event::Write(location) => {
                if let Root::Variable { var, .. } = location.root {
                    self.written.push(var);
                }
            }
            Event::Call { .. } | Event::Return(_) => self.last = None,
            Event::Branch(..)
            | Event::Input(_)
            | Event::Output(_)
            | Event::Read(_)
            | Event::Evaluated(..)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => {}
        }
        Ok(())
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.writes.remember(key);
    }
}

pub struct UseDefinitions<'a> {
    claims: FxHashMap<(PointId, VarId), Vec<&'a Chain>>,
    is_complete: bool,
    writes: LastWrites,
}

impl<'a> UseDefinitions<'a> {
    pub fn new(chains: &'a Chains) -> Self {
        let mut claims = FxHashMap::<_, Vec<_>>::default();
        chains.listed.iter().for_each(|it| claims.entry((it.point, it.var)).or_default().push(it));
        UseDefinitions { claims, is_complete: chains.is_complete, writes: LastWrites::default() }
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
        let listed = self.claims.get(&(point, var));
        let is_unread =
            listed.is_none() && self.is_complete && program.function_at(point).is_visible(var);
        let empty = is_unread.then_some(Chain { point, var, definitions: Vec::new() });
        for chain in listed.into_iter().flatten().copied().chain(&empty) {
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
