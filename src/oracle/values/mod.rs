//! The oracle for elements of a domain: every state is in γ of its fact, and its α is below it.
//!
//! The two are asked separately, so that a wrong order cannot hide a wrong result, nor a wrong γ. Each
//! activation is held against the facts of its own context, which is stricter than their join.
//!
//! An answer that is already known is not asked for again. Where facts speak of each variable by itself, that
//! leaves only the variables whose value or whose fact has changed since the last place, and of those only the
//! values that the place has not met before.

mod place;

use self::place::{NOWHERE, Place};
use super::alone::{self, Inlined};
use super::{Interest, Judgement, Notes, Oracle, Violation, integers};
use crate::analysis::Reason;
use crate::analysis::values::{Pointwise, ValueAnswer};
use crate::concrete::{Event, Memory, Variables};
use crate::domain::Term;
use crate::explore::{Exploration, Ran, Run};
use crate::int::Int;
use crate::ir::{CallId, FunctionId, PointId, Program, Side, VarFilter, place_index};

pub struct Concretization<'a> {
    answer: &'a ValueAnswer,
    /// The context of each frame.
    pub contexts: Vec<usize>,
    /// What a start value may be.
    chosen: Term,
    state: Vec<Option<Int>>,
    /// Whether `state` is that of the last place.
    has_state: bool,
    /// The places of the contexts that have been entered.
    places: Vec<Place<'a>>,
    /// For each such context, what to add to the number of a place to find it there. The sum wraps.
    offsets: Vec<Option<usize>>,
    /// That of the running frame's context.
    offset: usize,
    /// The last place, unless there has been a call or a return since.
    last: usize,
    /// Some of the calls that have led to the only context that they could.
    links: Box<[Option<Link>; Link::SLOTS]>,
}

#[derive(Clone, Copy)]
struct Link {
    /// The caller's context, the site and the callee.
    call: (usize, CallId, FunctionId),
    context: usize,
    offset: usize,
}

impl Link {
    const SLOTS: usize = 32;

    #[inline(always)]
    fn slot((caller, site, _): (usize, CallId, FunctionId)) -> usize {
        (5 * caller + site.index()) % Link::SLOTS
    }
}

/// A copy of a wider state at each place costs more time and memory than it saves.
const WIDEST_KEPT: usize = 128;

impl<'a> Concretization<'a> {
    pub fn new(answer: &'a ValueAnswer, exploration: &Exploration) -> Self {
        let chosen = Term::within(exploration.range.as_ref());
        let (contexts, state, has_state, places, offset) = Default::default();
        let offsets = vec![None; answer.contexts.len()];
        Concretization {
            answer,
            contexts,
            chosen,
            state,
            has_state,
            places,
            offsets,
            offset,
            last: NOWHERE,
            links: Box::new([None; Link::SLOTS]),
        }
    }

    /// Follows each call and return.
    #[inline(always)]
    fn switch_context(&mut self, program: &Program) {
        (self.last, self.has_state) = (NOWHERE, false);
        if let Some(&index) = self.contexts.last() {
            self.offset = self.offsets[index].unwrap_or_else(|| self.add_places(index, program));
        }
    }

    /// Gives the offset of a context that is entered for the first time.
    #[cold]
    fn add_places(&mut self, index: usize, program: &Program) -> usize {
        let context = &self.answer.contexts[index];
        let (function, start) = (&program.functions[context.function], self.places.len());
        let points = || program.points_of(context.function);
        let places = points().flat_map(|point| Side::BOTH.map(|side| context.fact(point, side)));
        self.places.extend(places.map(|fact| Place::new(fact, function)));
        let first = points().next().map_or(0, |it| place_index((it, Side::Entry)));
        *self.offsets[index].insert(start.wrapping_sub(first))
    }

    #[cold]
    fn first_arrival(&mut self, from: usize, to: usize) -> VarFilter {
        let (old, new) = (&self.places[from], &self.places[to]);
        let differences = match old.pointwise.zip(new.pointwise) {
            _ if std::ptr::eq(old.fact, new.fact) => VarFilter::NONE,
            Some((old, new)) => new.differences(old),
            None => VarFilter::ALL,
        };
        self.places[to].arrivals = [(from, differences), new.arrivals[0]];
        differences
    }

    /// Asks about some variables if that is enough, and otherwise about the whole state.
    #[inline(never)]
    fn judge_anew(
        &mut self,
        place: (PointId, Side),
        news: VarFilter,
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        // A proof must also allow for every other value that an unread variable could have started with.
        let needs_more =
            !notes.is_sampling && notes.is_conclusive && memory.untouched().next().is_some();
        let is_covered = |fact: Pointwise<'_>| {
            news.all(memory.named(), |var| fact.covers(var, memory.variable(var).as_int()))
        };
        if !needs_more && self.places[self.last].pointwise.is_some_and(is_covered) {
            self.has_state = false;
            return Ok(());
        }
        self.judge(place, memory, notes)
    }

    /// Asks both questions of the whole state.
    #[inline(never)]
    fn judge(
        &mut self,
        place: (PointId, Side),
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        let context = &self.answer.contexts[self.contexts[memory.top()]];
        let (function, fact) = (memory.function(memory.top()), context.fact(place.0, place.1));
        if std::mem::replace(&mut self.has_state, true) {
            memory.changed.all(memory.named(), |var| {
                self.state[var] = memory.variable(var).as_int().cloned();
                true
            });
        } else {
            integers(memory, &mut self.state);
        }
        let refuted = |reason| {
            let within = (memory.top() > 0).then(|| format!(" in context {}", context.label));
            let claimed = fact.show(memory.program.function_beside(place));
            Violation::of_state(reason, place, claimed + &within.unwrap_or_default(), memory)
        };
        let covered = &mut self.places[self.last].covered;
        if covered.as_ref() != Some(&self.state) {
            if !fact.contains(function, &self.state) {
                return refuted(Reason::Uncovered);
            }
            if !fact.is_above(&self.state) {
                return refuted(Reason::NotBelow);
            }
            if self.state.len() <= WIDEST_KEPT {
                covered.get_or_insert_default().clone_from(&self.state);
            }
        }
        if notes.is_conclusive && !notes.is_sampling {
            let free: Vec<_> = memory.untouched().collect();
            notes.is_conclusive =
                free.is_empty() || fact.is_above_all(&self.state, &free, &self.chosen);
        }
        Ok(())
    }

    #[inline(always)]
    fn known_link(&self, site: CallId, callee: FunctionId) -> Option<Link> {
        let call = (*self.contexts.last()?, site, callee);
        self.links[Link::slot(call)].filter(|it| it.call == call)
    }

    /// Of the contexts that the answer links to this call, one that covers the state it starts in.
    #[inline(never)]
    fn enter(
        &mut self,
        site: Option<CallId>,
        callee: FunctionId,
        memory: &Memory<'_>,
    ) -> Judgement {
        let (program, all) = (memory.program, &self.answer.contexts);
        self.contexts.truncate(memory.top());
        let Some((site, &caller)) = site.zip(self.contexts.last()) else {
            self.contexts.extend(all.iter().position(|context| context.function == callee));
            return Ok(());
        };
        let linked = all[caller]
            .links
            .get(&site)
            .into_iter()
            .flatten()
            .filter(|&&it| all[it].function == callee);
        let first =
            || program.points_of(callee).next().expect("a function that can be called has a point");
        let mut candidates = linked.clone();
        if let (Some(&context), None) = (candidates.next(), candidates.next()) {
            let call = (caller, site, callee);
            let offset = self.offsets[context].unwrap_or_else(|| self.add_places(context, program));
            self.links[Link::slot(call)] = Some(Link { call, context, offset });
            self.contexts.push(context);
            return Ok(());
        }
        let covers = |&&context: &&usize| {
            integers(memory, &mut self.state);
            all[context]
                .fact(first(), Side::Entry)
                .contains(&program.functions[callee], &self.state)
        };
        let chosen = linked.clone().find(covers).or(linked.clone().next());
        self.contexts.extend(chosen);
        match chosen {
            Some(_) => Ok(()),
            None => {
                let claimed = format!(
                    "no call of `{}` from {}",
                    program.functions[callee].name,
                    program.call_name(site)
                );
                Violation::of_state(Reason::NoContext, (first(), Side::Entry), claimed, memory)
            }
        }
    }
}

impl Oracle for Concretization<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::StartValues]
    }

    #[inline(always)]
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        match event {
            Event::At(point, side) => return self.at(point, side, memory, notes),
            Event::Call { site: Some(site), callee }
                if let Some(link) = self.known_link(site, callee) =>
            {
                self.contexts.push(link.context);
                (self.offset, self.last, self.has_state) = (link.offset, NOWHERE, false);
                return Ok(());
            }
            Event::Call { site, callee } => self.enter(site, callee, memory)?,
            Event::Return(_) => _ = self.contexts.pop(),
            Event::Branch(..)
            | Event::Input(_)
            | Event::Output(_)
            | Event::Read(_)
            | Event::Write(_)
            | Event::Evaluated(..)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => return Ok(()),
        }
        self.switch_context(memory.program);
        Ok(())
    }

    fn at(
        &mut self,
        point: PointId,
        side: Side,
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        let here = self.offset.wrapping_add(place_index((point, side)));
        let last = std::mem::replace(&mut self.last, here);
        notes.checks += 1;
        let differences =
            self.places[here].differences(last).unwrap_or_else(|| self.first_arrival(last, here));
        match differences | memory.changed {
            VarFilter::NONE => Ok(()),
            news => self.judge_anew((point, side), news, memory, notes),
        }
    }

    fn watch_alone<'r, 'c>(
        &mut self,
        run: Run<'r, 'c>,
        notes: &mut Notes,
    ) -> Result<(Ran, Judgement), Run<'r, 'c>> {
        Ok(alone::watch(self, run, notes))
    }

    fn remember(&self, key: &mut Vec<usize>) {
        key.extend(&self.contexts);
    }
}

impl Inlined for Concretization<'_> {
    #[inline(always)]
    fn glance_at_place(&mut self, point: PointId, side: Side, variables: &Variables<'_>) -> bool {
        let here = self.offset.wrapping_add(place_index((point, side)));
        let place = &mut self.places[here];
        let Some(differences) = place.differences(self.last) else { return false };
        let news = differences | variables.changed;
        if news != VarFilter::NONE {
            self.has_state = false;
            if !place.covers(news, variables) {
                return false;
            }
        }
        self.last = here;
        true
    }
}
