//! The oracles for available and for very busy expressions.
//!
//! Both put a mark on an expression in one activation, which a write to one of its variables or the
//! end of the activation takes off. An available expression is marked by being evaluated, and must have
//! its mark where it is listed. A very busy one is marked by being listed, and must be evaluated before
//! it loses its mark.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::frames::Frames;
use super::table::Table;
use super::{Judgement, Oracle, Violation};

use crate::claims::{At, Item, Property, writer_name};
use crate::concrete::{Detail, Event, Location, Memory, Root, Value};
use crate::ir::{ExpressionId, Expressions, Load, Variable};

type Claim<'a> = &'a At<Vec<Item>>;

pub struct Evaluations<'a> {
    is_very_busy: bool,
    claims: Table<'a, Vec<Item>>,
    expressions: &'a Expressions,
    about: FxHashMap<Variable, Vec<ExpressionId>>,
    /// The expressions that load, which a write to any location may concern.
    loading: Vec<ExpressionId>,
    /// For each expression, the frames in which it is marked, ascending, and the latest claim to mark it.
    marks: IndexVec<ExpressionId, Vec<(usize, Option<Claim<'a>>)>>,
    frames: Frames<()>,
    checks: u64,
}

impl<'a> Evaluations<'a> {
    pub fn new(
        property: Property,
        claims: Table<'a, Vec<Item>>,
        expressions: &'a Expressions,
    ) -> Self {
        let mut about = FxHashMap::<_, Vec<_>>::default();
        for (id, expression) in expressions.all.iter_enumerated() {
            expression.variables.iter().for_each(|&it| about.entry(it).or_default().push(id));
        }
        Evaluations {
            is_very_busy: property == Property::VeryBusy,
            claims,
            loading: expressions
                .all
                .indices()
                .filter(|&id| !expressions.all[id].loads.is_empty())
                .collect(),
            expressions,
            about,
            marks: index_vec![Vec::new(); expressions.all.len()],
            frames: Frames::default(),
            checks: 0,
        }
    }

    /// The frame that an expression belongs to when it is met in the running one.
    fn frame(&self, id: ExpressionId, memory: &Memory<'_>) -> usize {
        self.expressions.all[id].scope.map_or(0, |_| memory.top())
    }

    fn is_marked(&self, id: ExpressionId, frame: usize) -> bool {
        self.marks[id].last().is_some_and(|mark| mark.0 == frame)
    }

    fn listed(&mut self, at: Claim<'a>, memory: &Memory<'_>) -> Judgement {
        self.checks += 1;
        for item in &at.claim {
            let Item::Expression(expression) = item else { continue };
            let (id, frame) = (expression.0, self.frame(expression.0, memory));
            if !self.expressions.all[id].is_pure {
                let reason =
                    "a listed expression is not made of variables, fields, literals and operators";
                return self.refute(
                    reason,
                    at,
                    id,
                    "can be neither available nor very busy",
                    memory,
                );
            }
            match (self.is_marked(id, frame), self.is_very_busy) {
                (true, false) => {}
                (_, true) => {
                    self.marks[id].pop_if(|mark| mark.0 == frame);
                    self.marks[id].push((frame, Some(at)));
                }
                (false, false) => {
                    let reason = "a listed expression is not available";
                    let since = "has not been evaluated since its variables were last written";
                    return self.refute(reason, at, id, since, memory);
                }
            }
        }
        Ok(())
    }

    /// A mark has been taken off, which a claim that made it ruled out.
    fn lost(
        &self,
        id: ExpressionId,
        claim: Option<Claim<'_>>,
        how: &str,
        memory: &Memory<'_>,
    ) -> Judgement {
        let Some(at) = claim else { return Ok(()) };
        let point = self.frames.running().map(Some).map(|it| writer_name(memory.program, it));
        let what = format!("is not evaluated before {how} at {}", point.unwrap_or_default());
        self.refute("a listed expression is not very busy", at, id, &what, memory)
            .map_err(Violation::ahead)
    }

    fn refute(
        &self,
        reason: &str,
        at: Claim<'_>,
        id: ExpressionId,
        what: &str,
        memory: &Memory<'_>,
    ) -> Judgement {
        let observed = format!("`{}` {what}", self.expressions.all[id].text);
        Violation::of_set(reason, memory.program, at, self.expressions, observed)
    }
}

impl Oracle for Evaluations<'_> {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let program = memory.program;
        match event {
            Event::Call { site: None, .. } => self.marks.iter_mut().for_each(Vec::clear),
            Event::At(point, side) => {
                let claims: Vec<_> = self.claims.at(point, side).collect();
                claims.into_iter().try_for_each(|at| self.listed(at, memory))?;
            }
            Event::Evaluated(expr, _) => {
                if let Some(id) = self.expressions.at(expr) {
                    let frame = self.frame(id, memory);
                    self.marks[id].pop_if(|mark| mark.0 == frame);
                    self.marks[id].extend((!self.is_very_busy).then_some((frame, None)));
                }
            }
            Event::Write(location) => {
                for &id in &self.loading {
                    let loads = &self.expressions.all[id].loads;
                    let is_hit = |&mut (frame, _): &mut _| {
                        loads.iter().any(|it| passes(it, frame, location, memory))
                    };
                    let claim =
                        self.marks[id].extract_if(.., is_hit).last().and_then(|mark| mark.1);
                    self.lost(id, claim, "something that it loads is written", memory)?;
                }
                let Root::Variable { frame, var } = location.root else { return Ok(()) };
                let variable = program.variable(memory.function_id(frame), var);
                for &id in self.about.get(&variable).into_iter().flatten() {
                    let marks = &mut self.marks[id];
                    let hit = match program.is_global(variable) {
                        true => 0..marks.len(),
                        false => {
                            marks.partition_point(|it| it.0 < frame)
                                ..marks.partition_point(|it| it.0 <= frame)
                        }
                    };
                    let claim = marks.drain(hit).find_map(|mark| mark.1);
                    self.lost(id, claim, "a variable of it is written", memory)?;
                }
            }
            Event::Return(_) => {
                for id in self.marks.indices() {
                    let mark = self.marks[id].pop_if(|mark| mark.0 == memory.top());
                    self.lost(id, mark.and_then(|mark| mark.1), "the end", memory)?;
                }
            }
            _ => {}
        }
        self.frames.follow(event, memory);
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn remember(&self, key: &mut Vec<usize>) {
        for (id, marks) in self.marks.iter().enumerate() {
            key.extend(marks.iter().flat_map(|mark| [id, mark.0]));
        }
    }
}

/// Whether a load in some frame reads what has just been written, as its result or as a pointer on the way.
fn passes(load: &Load, frame: usize, written: &Location<'_>, memory: &Memory<'_>) -> bool {
    let frame = if memory.program.is_global(load.variable) { memory.top() } else { frame };
    let mut here = Location {
        root: Root::Variable { frame, var: load.variable.var },
        path: Vec::new().into(),
    };
    let overlaps = |here: &Location<'_>| {
        here.root == written.root && here.path.iter().zip(&*written.path).all(|(a, b)| a == b)
    };
    for step in &load.steps {
        match (step, memory.read(&here)) {
            (Some(field), _) => here.path.to_mut().push(*field),
            (None, _) if overlaps(&here) => return true,
            (None, Ok(&Value::Pointer(pointer))) => match memory.target(pointer) {
                Some(target) => here = target,
                None => return false,
            },
            (None, _) => return false,
        }
    }
    overlaps(&here)
}
