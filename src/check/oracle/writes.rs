//! The oracles for claims about past writes: reaching definitions, chains, and initialized variables.

use rustc_hash::FxHashMap;

use super::frames::Frames;
use super::table::Table;
use super::{Judgement, Oracle, Violation};
use crate::claims::{Chain, Definition, Item, Property, writer_name};
use crate::concrete::{Detail, Event, Memory};
use crate::ir::{PointId, Side, VarId};
use crate::{Program, words};

/// The point that last wrote each variable.
#[derive(Default)]
struct LastWrites(Frames<Option<PointId>>);

impl LastWrites {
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
pub struct Written<'a> {
    property: Property,
    claims: Table<'a, Vec<Item>>,
    writes: LastWrites,
    checks: u64,
}

impl<'a> Written<'a> {
    pub fn new(property: Property, claims: Table<'a, Vec<Item>>) -> Self {
        Written { property, claims, writes: LastWrites::default(), checks: 0 }
    }
}

impl Oracle for Written<'_> {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        self.writes.follow(event, memory);
        let Event::At(point, side) = event else { return Ok(()) };
        let (program, id) = (memory.program, memory.program.points[point].function);
        let function = &program.functions[id];
        for at in self.claims.at(point, side) {
            self.checks += 1;
            for var in function.visible() {
                let (variable, last) = (program.variable(id, var), *self.writes.0.own(var));
                let lists = |item: Item| at.claim.binary_search(&item).is_ok();
                let reason = match self.property {
                    Property::Reaching if !lists(Definition { variable, point: last }.into()) => {
                        "a variable's last write is not listed"
                    }
                    Property::Initialized
                        if last.is_none()
                            && !function.params.contains(&var.index())
                            && lists(variable.into()) =>
                    {
                        "a listed variable has not been written"
                    }
                    _ => continue,
                };
                let observed = history(program, &function.names[var], last);
                return Violation::of_set(reason, program, at, program.expressions(), observed);
            }
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.writes.remember(key);
    }
}

pub struct Chains<'a> {
    claims: FxHashMap<(PointId, VarId), Vec<&'a Chain>>,
    writes: LastWrites,
    checks: u64,
}

impl<'a> Chains<'a> {
    pub fn new(chains: &'a [Chain]) -> Self {
        let mut claims = FxHashMap::<_, Vec<_>>::default();
        chains.iter().for_each(|it| claims.entry((it.point, it.var)).or_default().push(it));
        Chains { claims, writes: LastWrites::default(), checks: 0 }
    }
}

impl Oracle for Chains<'_> {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        self.writes.follow(event, memory);
        let Event::Read(location) = event else { return Ok(()) };
        let Some((var, point, &mut last)) = self.writes.0.access(location) else { return Ok(()) };
        let program = memory.program;
        for chain in self.claims.get(&(point, var)).into_iter().flatten() {
            self.checks += 1;
            if !chain.definitions.contains(&last) {
                let name = &program.function_at(point).names[var];
                let writers =
                    words::set(chain.definitions.iter().map(|&it| writer_name(program, it)));
                return Violation::new(
                    "a read gets its value from a write that it is not linked to",
                    Some((point, Side::Entry)),
                    format!("`{name}` comes from {writers}"),
                    history(program, name, last),
                )
                .map_err(Violation::untraced);
            }
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.writes.remember(key);
    }
}
