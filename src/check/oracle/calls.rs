//! The oracles for the call graph, for assigned globals, and for the state of the file.

use super::table::Table;
use super::{Judgement, Oracle, Violation};
use crate::buckets::Buckets;
use crate::claims::FileStates;
use crate::concrete::{Detail, Event, Memory, Root};
use crate::ir::{CallId, FunctionId, PointId, Side, VarId};
use crate::lattice::JoinSemilattice;
use crate::{Program, words};

pub struct Targets<'a> {
    claims: &'a [(CallId, Vec<FunctionId>)],
    by_site: Buckets,
    checks: u64,
}

impl<'a> Targets<'a> {
    pub fn new(program: &Program, claims: &'a [(CallId, Vec<FunctionId>)]) -> Self {
        let pairs = claims.iter().enumerate().map(|(nth, (site, _))| (site.index(), nth));
        Targets { claims, by_site: Buckets::new(program.calls.len(), pairs), checks: 0 }
    }
}

impl Oracle for Targets<'_> {
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let Event::Call { site: Some(site), callee } = event else { return Ok(()) };
        let program = memory.program;
        let name = |&function: &FunctionId| &program.functions[function].name;
        for (_, targets) in self.by_site.get(site.index()).iter().map(|&nth| &self.claims[nth]) {
            self.checks += 1;
            if !targets.contains(&callee) {
                let claimed = format!(
                    "the call at {} reaches {}",
                    program.call_name(site),
                    words::set(targets.iter().map(name))
                );
                let place = Some((program.point_at(program.calls[site]), Side::Entry));
                return Violation::new(
                    "a call reaches a function that is not listed",
                    place,
                    claimed,
                    format!("it reaches `{}`", name(&callee)),
                );
            }
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }
}

pub struct Assigns<'a> {
    claims: &'a [(FunctionId, Vec<VarId>)],
    /// How many calls of each procedure are under way.
    active: Vec<usize>,
    point: Option<PointId>,
    checks: u64,
}

impl<'a> Assigns<'a> {
    pub fn new(program: &Program, claims: &'a [(FunctionId, Vec<VarId>)]) -> Self {
        Assigns { claims, active: vec![0; program.functions.len()], point: None, checks: 0 }
    }
}

impl Oracle for Assigns<'_> {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        match event {
            Event::Call { site: None, .. } => self.active.fill(0),
            Event::Call { callee, .. } => {
                self.active[callee.index()] += 1;
                self.checks += self.claims.iter().filter(|claim| claim.0 == callee).count() as u64;
            }
            Event::Return(_) if memory.top() > 0 => {
                self.active[memory.function_id(memory.top()).index()] -= 1
            }
            Event::At(point, _) => self.point = Some(point),
            Event::Write(location) => {
                let (Root::Variable { var, .. }, function) =
                    (location.root, memory.function(memory.top()))
                else {
                    return Ok(());
                };
                let misses = |(procedure, globals): &&(FunctionId, Vec<_>)| {
                    self.active[procedure.index()] > 0 && !globals.contains(&var)
                };
                if let Some((procedure, globals)) =
                    self.claims.iter().find(misses).filter(|_| function.is_global(var))
                {
                    let globals = words::set(globals.iter().map(|&it| &function.names[it]));
                    return Violation::new(
                        "a call writes a global that is not listed",
                        self.point.map(|point| (point, Side::Exit)),
                        format!(
                            "`{}` assigns {globals}",
                            memory.program.functions[*procedure].name
                        ),
                        format!("`{}` is written", function.names[var]),
                    );
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }
}

pub struct File<'a> {
    claims: Table<'a, FileStates>,
    checks: u64,
}

impl<'a> File<'a> {
    pub fn new(claims: Table<'a, FileStates>) -> Self {
        File { claims, checks: 0 }
    }
}

impl Oracle for File<'_> {
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let Event::At(point, side) = event else { return Ok(()) };
        let state = if memory.file_open { FileStates::OPEN } else { FileStates::CLOSED };
        for at in self.claims.at(point, side) {
            self.checks += 1;
            if !state.leq(&at.claim) {
                let (claimed, observed) = (words::set(at.claim.names()), state.names().collect());
                return Violation::new(
                    "the file is in a state that is not listed",
                    Some(at.place()),
                    claimed,
                    observed,
                );
            }
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }
}
