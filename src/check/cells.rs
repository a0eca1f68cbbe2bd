//! Holds the wrong cells of a table against one set of runs, and gives each a finding of its own.
//!
//! The oracles are those of a check, but a run goes on after a violation. A cell that has been refuted is refuted
//! again each time that a run passes it, so the runs start again without such cells once that has cost too much.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::blame::claims::{self as blame, Trail};
use super::{Check, Finding, search};
use crate::analysis::{Analysis, Answer};
use crate::claims::{At, Claims, Holds, ItemSet, Property};
use crate::concrete::{Detail, Event, Memory, Observer, Witness};
use crate::explore::{Coverage, Phase, Spectator, explore};
use crate::ir::{PointId, Program, Side};
use crate::oracle::{FaultyStep, Panel, Violation};

/// To put a violation into words costs about as much as this many events.
const EVENTS_A_VIOLATION: usize = 16;

type Place = (PointId, Side);

/// A cell of a table. All cells of one table share their table of expressions.
pub struct Cell {
    pub place: Place,
    /// They are all about that place.
    pub claims: Claims,
    /// Whether it covers the analysis's answer, so that a search for a run against it would be in vain.
    pub is_covering: bool,
}

/// Finds the runs that go against cells.
#[derive(Clone, Copy)]
pub struct Referee<'a> {
    pub check: &'a Check,
    /// Whether each finding has a copy of the program.
    pub keeps_source: bool,
}

impl Referee<'_> {
    /// With runs of its own.
    pub fn refute(&self, program: &Program, cell: Analysis) -> Option<Finding> {
        self.check.run(program, &[cell]).findings.pop().map(|it| self.trimmed(it))
    }

    fn trimmed(&self, finding: Finding) -> Finding {
        if self.keeps_source { finding } else { Finding { source: String::new(), ..finding } }
    }

    /// The finding against each cell, if it has one.
    pub fn refute_each(&self, program: &Program, cells: Vec<Cell>) -> Vec<Option<Finding>> {
        // A solver is asked about one answer, and strong liveness is tested by experiments on one claim.
        let is_apart = |it: &Cell| it.claims.sets.contains_key(&Property::StronglyLive);
        if self.check.prover.is_some() || cells.iter().any(is_apart) {
            let alone = |it: Cell| self.refute(program, Analysis::of_claims(it.claims));
            return cells.into_iter().map(alone).collect();
        }
        let is_covering = Vec::from_iter(cells.iter().map(|it| it.is_covering));
        let (mut findings, mut layers) = (vec![None; cells.len()], Layer::all(cells));
        while !layers.is_empty() {
            let answers = Vec::from_iter(layers.iter().map(|it| Answer::Claims(it.claims.clone())));
            let mut sieve = Sieve::new(*self, program, (&layers, &answers), &mut findings);
            let is_last = program.with_room(|| sieve.make_runs(&is_covering));
            drop(sieve);
            drop(answers);
            layers.retain_mut(|it| !is_last && it.keep(|cell| findings[cell].is_none()));
        }
        findings
    }
}

/// The claims of some cells, no two of which have the same place. So a violation's place names its cell.
struct Layer {
    claims: Arc<Claims>,
    cells: FxHashMap<Place, usize>,
}

impl Layer {
    fn all(cells: Vec<Cell>) -> Vec<Layer> {
        let mut layers = Vec::<(Claims, FxHashMap<_, _>)>::new();
        let mut depths = FxHashMap::<Place, usize>::default();
        for (index, Cell { place, claims, .. }) in cells.into_iter().enumerate() {
            let depth = *depths.entry(place).and_modify(|it| *it += 1).or_default();
            if depth == layers.len() {
                layers.push((claims, FxHashMap::default()));
            } else {
                let all = &mut layers[depth].0;
                all.values.extend(claims.values);
                all.file.extend(claims.file);
                all.points_to_at.extend(claims.points_to_at);
                all.shapes.extend(claims.shapes);
                for (property, sets) in claims.sets {
                    all.sets.entry(property).or_default().extend(sets);
                }
            }
            layers[depth].1.insert(place, index);
        }
        layers.into_iter().map(|(claims, cells)| Layer { claims: claims.into(), cells }).collect()
    }

    /// Says whether any cell is left.
    fn keep(&mut self, is_kept: impl Fn(usize) -> bool) -> bool {
        self.cells.retain(|_, cell| is_kept(*cell));
        let claims = Arc::get_mut(&mut self.claims).expect("no oracle is left");
        let has = |place| self.cells.contains_key(&place);
        claims.values.retain(|at| has(at.place()));
        claims.file.retain(|at| has(at.place()));
        claims.points_to_at.retain(|at| has(at.place()));
        claims.shapes.retain(|at| has(at.place()));
        claims.sets.values_mut().for_each(|sets| sets.retain(|at| has(at.place())));
        !self.cells.is_empty()
    }
}

/// Watches runs for all the cells that no run has refuted yet.
struct Sieve<'a> {
    referee: Referee<'a>,
    program: &'a Program,
    /// What findings call the analysis.
    name: Analysis,
    layers: &'a [Layer],
    /// One for each layer, as are `sets`.
    panels: Vec<Panel<'a>>,
    sets: Vec<FxHashMap<Place, &'a ItemSet>>,
    trail: Trail,
    findings: &'a mut [Option<Finding>],
    /// The cells that this run has refuted, each with the numbers of inputs and of start values taken by then.
    fresh: Vec<(usize, [usize; 2])>,
    /// How many cells it has refuted, out of `cells`.
    refuted: usize,
    cells: usize,
    /// The cost, in events, of the violations that said nothing new, and that of starting again.
    wasted: usize,
    spent: usize,
    may_start_again: bool,
}

impl<'a> Sieve<'a> {
    fn new(
        referee: Referee<'a>,
        program: &'a Program,
        (layers, answers): (&'a [Layer], &'a [Answer]),
        findings: &'a mut [Option<Finding>],
    ) -> Sieve<'a> {
        let panel = |answer| {
            let mut panel = referee.check.panel(program, std::iter::once(answer));
            panel.notes[0].refuted_ahead = Some(Vec::new());
            panel
        };
        let sets = |it: &'a Layer| {
            it.claims.sets.values().flatten().map(|at| (at.place(), &at.claim)).collect()
        };
        Sieve {
            referee,
            program,
            name: Analysis::of_claims(Claims::default()),
            layers,
            panels: answers.iter().map(panel).collect(),
            sets: layers.iter().map(sets).collect(),
            trail: Trail::new(layers.iter().any(|it| !it.claims.values.is_empty())),
            findings,
            fresh: Vec::new(),
            refuted: 0,
            cells: layers.iter().map(|it| it.cells.len()).sum(),
            wasted: 0,
            spent: EVENTS_A_VIOLATION * program.points.len(),
            may_start_again: true,
        }
    }

    /// Says whether the cells that are left have had all their runs. One violation can hide another from an oracle,
    /// so they have not if there was any.
    fn make_runs(&mut self, is_covering: &[bool]) -> bool {
        let exploration = &self.referee.check.exploration;
        let coverage = explore(self.program, exploration, self);
        coverage.stopped.iter().for_each(|run| self.witness(run));
        if self.refuted > 0
            || coverage.exhaustive
            || exploration.trials == Some(0)
            || exploration.only.is_some()
        {
            return self.refuted == 0;
        }
        self.may_start_again = false;
        // A search pursues the outcomes of tests first, and that part is the same for all cells.
        let conditions = self.layers.iter().flat_map(|layer| {
            let cells = layer.claims.values.chunk_by(|a, b| a.place() == b.place());
            cells.map(|claims| (layer.cells[&claims[0].place()], claims))
        });
        let conditions = Vec::from_iter(conditions.filter(|(cell, _)| !is_covering[*cell]));
        let all = Vec::from_iter(conditions.iter().flat_map(|(_, claims)| *claims));
        let (Coverage { reached, .. }, has_pursued) = self.search(&coverage, &all, None);
        if self.refuted > 0 || !has_pursued {
            return self.refuted == 0;
        }
        // The conditions have had to share what was left of its trials, so each gets a search of its own.
        for (cell, claims) in conditions {
            if self.findings[cell].is_none() && reached.contains(claims[0].point.index()) {
                self.search(&coverage, &Vec::from_iter(claims), Some(cell));
            }
        }
        true
    }

    /// Goes on from a sample with the runs that directed search proposes, until `goal` is refuted. Also says whether
    /// it came to pursue a claim.
    fn search(
        &mut self,
        sample: &Coverage,
        claims: &[&At<Holds>],
        goal: Option<usize>,
    ) -> (Coverage, bool) {
        let (program, exploration) = (self.program, &self.referee.check.exploration);
        let (hazards, mut coverage) =
            (search::Hazards::new(program, [].into_iter()), sample.clone());
        let has_pursued =
            search::search(program, exploration, sample.clone(), (claims, &hazards), &mut |run| {
                coverage.add(explore(program, run, self));
                coverage.stopped.iter().for_each(|run| self.witness(run));
                match goal.is_some_and(|cell| self.findings[cell].is_some()) {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            });
        (coverage, has_pursued)
    }

    /// Gives the findings of a run their witnesses, each as far as its violation.
    fn witness(&mut self, run: &Witness) {
        for (cell, [inputs, starts]) in self.fresh.drain(..) {
            self.findings[cell].as_mut().expect("it is refuted").witness =
                Some(run.up_to(inputs, starts));
        }
    }

    /// Notes the cells that a layer's panel has just found to be wrong. Says whether it should be told of the event
    /// again, since one event can settle the claims about several expressions.
    #[cold]
    fn note(&mut self, layer: usize, event: Event<'_>, memory: &Memory<'_>) -> bool {
        let panel = &mut self.panels[layer];
        let violation = *panel.violation().expect("the panel has stopped the run");
        let ahead = panel.notes[0].refuted_ahead.replace(Vec::new()).unwrap_or_default();
        for &place in ahead.iter().chain(violation.place.iter().filter(|_| ahead.is_empty())) {
            let cell = self.layers[layer].cells[&place];
            if self.findings[cell].is_some() {
                self.wasted += if ahead.is_empty() { EVENTS_A_VIOLATION } else { 1 };
                continue;
            }
            let claimed = match violation.place == Some(place) {
                true => violation.claimed.clone(),
                false => self.sets[layer][&place]
                    .show(self.program, &self.layers[layer].claims.expressions),
            };
            let (explanation, observed) =
                (violation.explanation.clone(), violation.observed.clone());
            let own = Violation { explanation, place: Some(place), claimed, observed, ..violation };
            self.findings[cell] = Some(self.finding(own, event));
            self.fresh.push((cell, [memory.inputs, memory.started]));
            self.refuted += 1;
        }
        !ahead.is_empty()
    }

    fn finding(&self, violation: Violation, event: Event<'_>) -> Finding {
        let blamed = match violation.fault {
            FaultyStep::Behind => Some(self.trail.blame(event, self.program)),
            FaultyStep::Ahead | FaultyStep::Unknown => blame::ahead(self.program, &violation),
        };
        let ((blame, step), steps) = (blamed.unzip(), self.referee.check.exploration.limits.steps);
        let finding = Finding::violation(&self.name, self.program, violation);
        self.referee.trimmed(Finding { blame, step: step.flatten(), steps, ..finding })
    }

    fn follow(&mut self, event: Event<'_>) -> ControlFlow<()> {
        self.trail.follow(event);
        self.spent += self.panels.len();
        match self.refuted == self.cells || self.may_start_again && self.wasted > self.spent {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

#[deny(clippy::missing_trait_methods)]
impl Observer for Sieve<'_> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        for layer in 0..self.panels.len() {
            while self.panels[layer].event(event, memory).is_break()
                && self.note(layer, event, memory)
            {}
        }
        self.follow(event)
    }

    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        for layer in 0..self.panels.len() {
            if self.panels[layer].at(point, side, memory).is_break() {
                self.note(layer, Event::At(point, side), memory);
            }
        }
        self.follow(Event::At(point, side))
    }

    fn detail(&self) -> Detail {
        self.panels.iter().map(Panel::detail).fold(Detail::Points, Detail::max)
    }
}

/// Only an event can refute a cell, so the panels are asked nothing about a run as a whole.
impl Spectator for Sieve<'_> {
    fn begin(&mut self, phase: Phase) {
        self.panels.iter_mut().for_each(|it| it.begin(phase));
    }

    fn remember(&self, key: &mut Vec<usize>) {
        self.panels.iter().for_each(|it| it.remember(key));
    }

    fn witnessed(&mut self, run: &Witness) -> ControlFlow<()> {
        self.witness(run);
        ControlFlow::Continue(())
    }
}
