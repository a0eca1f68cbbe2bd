//! The oracle for live variables.

use super::frames::Frames;
use super::table::Table;
use super::{Judgement, Oracle, Violation};
use crate::Program;
use crate::claims::{At, Item};
use crate::concrete::{Detail, Event, Memory};
use crate::ir::VarId;

pub struct Liveness<'a> {
    claims: Table<'a, Vec<Item>>,
    /// For each variable, the latest claim to call it dead since it was last overwritten.
    dead: Frames<Option<&'a At<Vec<Item>>>>,
    checks: u64,
}

impl<'a> Liveness<'a> {
    pub fn new(claims: Table<'a, Vec<Item>>) -> Self {
        Liveness { claims, dead: Frames::default(), checks: 0 }
    }
}

/// The variables that could be named in a claim, and are not.
pub fn unlisted(program: &Program, at: &At<Vec<Item>>) -> impl Iterator<Item = VarId> {
    let id = program.points[at.point].function;
    let is_unlisted = move |&var: &VarId| !at.claim.contains(&program.variable(id, var).into());
    program.functions[id].visible().filter(is_unlisted)
}

impl Oracle for Liveness<'_> {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        self.dead.follow(event, memory);
        let program = memory.program;
        match event {
            Event::At(point, side) => {
                for at in self.claims.at(point, side) {
                    self.checks += 1;
                    unlisted(program, at).for_each(|var| *self.dead.own(var) = Some(at));
                }
            }
            Event::Write(location) if location.path.is_empty() => {
                self.dead.access(location).into_iter().for_each(|(.., dead)| *dead = None);
            }
            Event::Read(location) => {
                if let Some((var, _, &mut Some(at))) = self.dead.access(location) {
                    let name = &program.function_at(at.point).names[var];
                    let reader = crate::claims::writer_name(program, self.dead.running());
                    let reason = "a variable that is not listed is read before it is overwritten";
                    let observed = format!("`{name}` is then read at {reader}");
                    return Violation::of_set(reason, program, at, program.expressions(), observed)
                        .map_err(Violation::ahead);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn remember(&self, key: &mut Vec<usize>) {
        key.extend(self.dead.notes().map(|dead| usize::from(dead.is_some())));
    }
}
