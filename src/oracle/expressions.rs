//! The oracles for available and for very busy expressions.
//!
//! Both put a mark on an expression in one activation, which a write to one of its variables or the
//! end of the activation takes off. An available expression is marked by being evaluated, and must have
//! its mark where it is listed. A very busy one is marked by being listed, and must be evaluated before
//! it loses its mark.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arrivals::Arrivals;
use super::by_place::ByPlace;
use super::frames::Frames;
use super::{Interest, Judgement, Listed, Notes, Oracle, Pending, Violation};
use crate::analysis::Reason;
use crate::claims::{Expression, Item, ItemSet, Property, writer_name};
use crate::concrete::{Event, Location, Memory, Root};
use crate::ir::{ExpressionId, Expressions, Load, Variable};
use crate::support::sparse_bits::SparseBits;

struct Stamp<'a> {
    frame: usize,
    pending: Pending<'a>,
}

impl<'a> Stamp<'a> {
    /// Takes the mark off. Gives the claim that made it, and so ruled that out.
    fn lose(mut self, id: ExpressionId, notes: &mut Notes) -> Option<Listed<'a>> {
        self.pending.settle(Property::VeryBusy, Expression(id).into(), notes)
    }
}

pub struct Evaluations<'a> {
    property: Property,
    claims: ByPlace<'a, ItemSet>,
    expressions: &'a Expressions,
    /// The expressions that mention each variable.
    about: FxHashMap<Variable, SparseBits>,
    /// The expressions that load, which a write to any location may concern.
    loading: SparseBits,
    /// For each expression, its marks in the order of their frames.
    marks: IndexVec<ExpressionId, Vec<Stamp<'a>>>,
    /// At least the expressions that have a mark.
    marked: SparseBits,
    frames: Frames<()>,
    /// The last list of available expressions that held, unless there has been a call or a return since.
    last: Option<(usize, Listed<'a>)>,
    /// The expressions that may have lost their mark since.
    unmarked: SparseBits,
    arrivals: Arrivals<Item>,
}

impl<'a> Evaluations<'a> {
    pub fn new(
        property: Property,
        claims: ByPlace<'a, ItemSet>,
        expressions: &'a Expressions,
    ) -> Self {
        let mut about = FxHashMap::<_, SparseBits>::default();
        for (id, expression) in expressions.all.iter().enumerate() {
            let variables = expression.variables.iter();
            variables.for_each(|&it| about.entry(it).or_default().set(id, true));
        }
        let loading = (0..expressions.all.len())
            .filter(|&id| !expressions.all[id].loads.is_empty())
            .collect();
        let (marks, frames) =
            (expressions.all.iter().map(|_| Vec::new()).collect(), Frames::default());
        let (marked, last, arrivals) = (SparseBits::default(), None, Arrivals::new(claims.len()));
        Evaluations {
            property,
            claims,
            loading,
            expressions,
            about,
            marks,
            marked,
            frames,
            last,
            unmarked: SparseBits::default(),
            arrivals,
        }
    }

    fn mark(&mut self, id: ExpressionId, frame: usize) -> &mut Stamp<'a> {
        let marks = &mut self.marks[id];
        if marks.last().is_none_or(|mark| mark.frame != frame) {
            marks.push(Stamp { frame, pending: Pending::default() });
            self.marked.set(id.index(), true);
        }
        marks.last_mut().expect("it is marked")
    }

    /// Follows whatever may have taken a mark off an expression.
    fn after_loss(&mut self, id: ExpressionId) {
        self.marked.set(id.index(), !self.marks[id].is_empty());
        if self.last.is_some() {
            self.unmarked.set(id.index(), true);
        }
    }

    /// The marked expressions, or those of them that mention a variable.
    fn marked(&self, variable: Option<Variable>) -> SmallVec<[ExpressionId; 16]> {
        match variable.map(|it| self.about.get(&it)) {
            None => self.marked.ones().map(ExpressionId::new).collect(),
            Some(None) => SmallVec::new(),
            Some(Some(about)) => {
                self.marked.intersection(about).ones().map(ExpressionId::new).collect()
            }
        }
    }

    /// The frame that an expression belongs to when it is met in the running one.
    fn frame(&self, id: ExpressionId, memory: &Memory<'_>) -> usize {
        self.expressions.all[id].scope.map_or(0, |_| memory.top())
    }

    fn listed(
        &mut self,
        (nth, at): (usize, Listed<'a>),
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        notes.checks += 1;
        if let Some((from, before)) = self.last.take() {
            let added = self.arrivals.get(from, nth, || at.claim.without(&before.claim));
            let unmarked = std::mem::take(&mut self.unmarked);
            let unmarked = unmarked.ones().map(|id| Expression(ExpressionId::new(id)).into());
            let mut news = SmallVec::<[_; 4]>::from_slice(added);
            news.extend(unmarked.filter(|&item| at.claim.contains(item)));
            news.sort_unstable();
            self.watch(at, news.into_iter(), memory, notes)?;
        } else {
            let unseen = notes.unseen(at, self.property);
            self.watch(at, unseen.as_ref().unwrap_or(&at.claim).iter(), memory, notes)?;
        }
        // Grading goes on after a violation, and must then not take the claim to have held.
        if self.property == Property::Available && notes.seen.is_none() {
            self.last = Some((nth, at));
        }
        Ok(())
    }

    fn watch(
        &mut self,
        at: Listed<'a>,
        items: impl Iterator<Item = Item>,
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        for item in items {
            let Item::Expression(Expression(id)) = item else { continue };
            let frame = self.frame(id, memory);
            if !self.expressions.all[id].is_pure {
                let reason = Reason::ImpureExpression;
                let what = "can be neither available nor very busy";
                return self.refute(reason, at, id, what, memory);
            }
            let is_marked = self.marks[id].last().is_some_and(|mark| mark.frame == frame);
            if self.property == Property::VeryBusy {
                self.mark(id, frame).pending.add(at, notes);
            } else if !is_marked && notes.occurred(at, self.property, item) {
                let since = "has not been evaluated since its variables were last written";
                return self.refute(Reason::NotAvailable, at, id, since, memory);
            }
        }
        Ok(())
    }

    fn lost(
        &self,
        id: ExpressionId,
        claim: Option<Listed<'_>>,
        how: &str,
        memory: &Memory<'_>,
    ) -> Judgement {
        let Some(at) = claim else { return Ok(()) };
        let point = self.frames.running().map(Some).map(|it| writer_name(memory.program, it));
        let what = format!("is not evaluated before {how} at {}", point.unwrap_or_default());
        self.refute(Reason::NotVeryBusy, at, id, &what, memory).map_err(Violation::ahead)
    }

    fn refute(
        &self,
        reason: Reason,
        at: Listed<'_>,
        id: ExpressionId,
        what: &str,
        memory: &Memory<'_>,
    ) -> Judgement {
        let claimed = at.claim.show(memory.program, self.expressions);
        let observed = format!("`{}` {what}", self.expressions.all[id].text);
        Violation::new(reason, Some(at.place()), claimed, observed)
    }
}

impl Oracle for Evaluations<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::Writes, Interest::Evaluations]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let program = memory.program;
        if matches!(event, Event::Call { .. } | Event::Return(_)) {
            self.last = None;
        }
        match event {
            Event::Call { site: None, .. } => {
                self.marked.ones().for_each(|id| self.marks[id].clear());
                self.marked = SparseBits::default();
            }
            Event::At(point, side) => {
                let claims: SmallVec<[_; 2]> = self.claims.numbered(point, side).collect();
                claims.into_iter().try_for_each(|at| self.listed(at, memory, notes))?;
            }
            Event::Evaluated(expr, _) => {
                if let Some(id) = self.expressions.at(expr) {
                    let frame = self.frame(id, memory);
                    if self.property == Property::Available {
                        self.mark(id, frame);
                    } else {
                        self.marks[id].pop_if(|mark| mark.frame == frame);
                        self.marked.set(id.index(), !self.marks[id].is_empty());
                    }
                }
            }
            Event::Write(location) => {
                for id in self.loading.intersection(&self.marked).ones().map(ExpressionId::new) {
                    let loads = &self.expressions.all[id].loads;
                    let is_hit = |mark: &mut Stamp<'_>| {
                        loads.iter().any(|it| passes(it, mark.frame, location, memory))
                    };
                    let hit = self.marks[id].extract_if(.., is_hit);
                    let claim = hit.filter_map(|mark| mark.lose(id, notes)).last();
                    self.after_loss(id);
                    self.lost(id, claim, "something that it loads is written", memory)?;
                }
                let Root::Variable { frame, var } = location.root else { return Ok(()) };
                let variable = program.variable(memory.function_id(frame), var);
                for id in self.marked(Some(variable)) {
                    let marks = &mut self.marks[id];
                    let below = |frame| marks.partition_point(|mark| mark.frame < frame);
                    let hit = match program.is_global(variable) {
                        true => 0..marks.len(),
                        false => below(frame)..below(frame + 1),
                    };
                    let claim = marks.drain(hit).find_map(|mark| mark.lose(id, notes));
                    self.after_loss(id);
                    self.lost(id, claim, "a variable of it is written", memory)?;
                }
            }
            Event::Return(_) => {
                for id in self.marked(None) {
                    let mark = self.marks[id].pop_if(|mark| mark.frame == memory.top());
                    self.after_loss(id);
                    self.lost(id, mark.and_then(|mark| mark.lose(id, notes)), "the end", memory)?;
                }
            }
            Event::Call { .. }
            | Event::Branch(..)
            | Event::Input(_)
            | Event::Output(_)
            | Event::Read(_)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => {}
        }
        self.frames.follow(event, memory);
        Ok(())
    }

    fn remember(&self, key: &mut Vec<usize>) {
        for id in self.marked.ones() {
            for mark in &self.marks[id] {
                key.extend([id, mark.frame]);
                mark.pending.remember(key);
            }
        }
    }
}

/// Whether a load in some frame reads what has just been written, as its result or as a pointer on the way.
fn passes(load: &Load, frame: usize, written: &Location<'_>, memory: &Memory<'_>) -> bool {
    let frame = if memory.program.is_global(load.variable) { memory.top() } else { frame };
    let mut here = Location::variable(frame, load.variable.var);
    let overlaps = |here: &Location<'_>| {
        here.root == written.root && here.path.iter().zip(&*written.path).all(|(a, b)| a == b)
    };
    for step in &load.steps {
        match (step, memory.read(&here)) {
            (Some(field), _) => here.path.to_mut().push(*field),
            (None, _) if overlaps(&here) => return true,
            (None, Ok(pointer)) => match memory.referent(pointer) {
                Some(target) => here = target,
                None => return false,
            },
            (None, _) => return false,
        }
    }
    overlaps(&here)
}
