//! The scrambling test: change the integers in what is called dead, and the run must go on the same.
//!
//! A run is first repeated with every dead variable changed at every moment. That reaches states which
//! no real run has, where a precise claim may rightly fail. So a difference counts only if it can be
//! made again by the change at one moment alone.

use std::ops::ControlFlow;

use super::live::DeadSets;
use super::unscrambled::{MOST_RENEWED, Unscrambled};
use super::{Interest, Judgement, Listed, Notes, Oracle, Violation};
use crate::analysis::Reason;
use crate::concrete::{
    Code, Detail, Ending, Event, Glance, Limits, Machine, Memory, Observer, Replay, Variables,
    Witness,
};
use crate::int::Int;
use crate::ir::{PointId, Program, Side, VarId};
use crate::support::text;

/// The most steps to spend on repeating runs, and again on finding one moment.
const BUDGET: u64 = 400_000;

pub struct Scrambling<'a> {
    code: Code<'a>,
    claims: DeadSets<'a>,
    /// Whether another oracle covers the same claims, and can prove them.
    is_backed: bool,
    steps: u64,
}

/// What the test compares.
enum Observable<'t> {
    Point(PointId),
    Output(&'t Int),
    End(&'t Ending),
}

/// All of that, for a real run. Most of it is points, which are kept apart so that a long run takes little room.
#[derive(Default)]
struct Trace {
    points: Vec<PointId>,
    /// Each with the number of points before it.
    outputs: Vec<(usize, Int)>,
    /// A cut leaves none, and so ends the comparison.
    ending: Option<Ending>,
}

/// Which moments to change, and how. Moments are the sides of points, counted along the run.
#[derive(Clone, Copy)]
struct Plan {
    only: Option<usize>,
    salt: usize,
}

/// A run with changes, which stops where it differs from the real one.
struct Rerun<'a, 't> {
    claims: &'t DeadSets<'a>,
    plan: Plan,
    /// Whether integers must be kept within their types.
    has_types: bool,
    real: &'t Trace,
    /// How many of the real run's points and outputs it has matched.
    points: usize,
    outputs: usize,
    /// What it did in place of the next thing.
    difference: Option<String>,
    moments: usize,
    /// The number of fields that have been changed.
    fields: u64,
    checks: u64,
    unscrambled: Unscrambled<'t>,
    /// The claim that was last acted on, and the state that this made.
    changed: Option<(Listed<'a>, String)>,
}

impl<'a> Scrambling<'a> {
    pub fn new(
        program: &'a Program,
        claims: DeadSets<'a>,
        limits: Limits,
        is_backed: bool,
    ) -> Self {
        let code = Code::new(program, Detail::Points, limits);
        Scrambling { code, claims, is_backed, steps: 0 }
    }

    /// Gives the ending, unless the run is cut or stopped, and the number of steps.
    fn repeat(&self, witness: &Witness, observer: &mut impl Glance) -> (Option<Ending>, u64) {
        let entry = witness.entry_in(self.code.program).expect("the witness is of this program");
        let mut machine = Machine::new(&self.code);
        let ending = match machine.run_inlined(entry, &mut Replay::new(witness), observer) {
            Ending::Cut(_) | Ending::Stopped => None,
            ending @ (Ending::Returned | Ending::Fault(_) | Ending::Discarded) => Some(ending),
        };
        (ending, machine.steps)
    }

    fn rerun<'t>(&'t self, witness: &Witness, plan: Plan, real: &'t Trace) -> Rerun<'a, 't> {
        let (points, outputs, difference, moments, fields, checks, changed) = Default::default();
        let claims = &self.claims;
        let mut rerun = Rerun {
            claims,
            plan,
            has_types: self.code.program.has_bytes(),
            real,
            points,
            outputs,
            difference,
            moments,
            fields,
            checks,
            unscrambled: Unscrambled::default(),
            changed,
        };
        if let (Some(ending), _) = self.repeat(witness, &mut rerun)
            && !matches!(rerun.expected(), Some(Observable::End(real)) if *real == ending)
        {
            let _ = rerun.differ(&Observable::End(&ending), self.code.program);
        }
        rerun
    }

    /// Looks for one moment whose change makes a difference, from the last one back.
    fn confirm(&self, witness: &Witness, salt: usize, moments: usize, real: &Trace) -> Judgement {
        let program = self.code.program;
        for moment in (0..moments).rev().take(BUDGET as usize / real.len().max(1)) {
            let rerun = self.rerun(witness, Plan { only: Some(moment), salt }, real);
            if let Some((difference, (at, state))) = rerun.difference.zip(rerun.changed) {
                let observed = format!("with {state} there, the run {difference}");
                let reason = Reason::DeadVariableMatters;
                return Violation::of_set(reason, at, observed, program).map_err(Violation::ahead);
            }
        }
        Ok(())
    }
}

impl Oracle for Scrambling<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Endings]
    }

    fn after_run(&mut self, witness: &Witness, notes: &mut Notes) -> Judgement {
        if self.steps > BUDGET {
            return Ok(());
        }
        let mut real = Trace::default();
        let (ending, steps) = self.repeat(witness, &mut real);
        real.ending = ending;
        // Where another oracle decides the claims, this only cross-checks that oracle.
        for salt in 0..if self.is_backed { 1 } else { 3 } {
            let Rerun { difference, moments, checks, fields, .. } =
                self.rerun(witness, Plan { only: None, salt }, &real);
            (notes.checks, self.steps) = (notes.checks + checks, self.steps + steps + fields);
            if difference.is_some() {
                self.confirm(witness, salt, moments, &real)?;
            }
        }
        Ok(())
    }

    fn can_prove(&self) -> bool {
        self.is_backed
    }
}

impl Plan {
    #[inline(always)]
    fn pick(self, moment: usize) -> i64 {
        [0, -1_000_003, 1_000_003][(self.salt + moment / 2) % 3]
    }
}

impl Observable<'_> {
    fn describe(&self, program: &Program) -> String {
        match self {
            Observable::Point(point) => format!("goes to {}", program.point_name(*point)),
            Observable::Output(n) => format!("outputs {n}"),
            Observable::End(Ending::Returned) => "ends".into(),
            Observable::End(fault) => format!("stops with `{fault}`"),
        }
    }
}

impl Trace {
    fn len(&self) -> usize {
        self.points.len() + self.outputs.len() + usize::from(self.ending.is_some())
    }
}

impl Observer for Trace {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
        if let Event::At(point, Side::Entry) = event {
            self.points.push(point);
        } else if let Event::Output(n) = event {
            self.outputs.push((self.points.len(), n.clone()));
        }
        ControlFlow::Continue(())
    }
}

impl Glance for Trace {
    #[inline(always)]
    fn place(&mut self, point: PointId, side: Side, _: &mut Variables<'_>) -> bool {
        if side == Side::Entry {
            self.points.push(point);
        }
        true
    }
}

impl<'a, 't> Rerun<'a, 't> {
    /// What the real run did next.
    #[inline(always)]
    fn expected(&self) -> Option<Observable<'t>> {
        let Trace { points, outputs, ending } = self.real;
        match (outputs.get(self.outputs), points.get(self.points)) {
            (Some((before, n)), _) if *before == self.points => Some(Observable::Output(n)),
            (_, Some(&point)) => Some(Observable::Point(point)),
            (_, None) => ending.as_ref().map(Observable::End),
        }
    }

    #[cold]
    fn differ(&mut self, new: &Observable<'_>, program: &Program) -> ControlFlow<()> {
        let describe = |old: Observable<'_>| {
            format!("{} where it really {}", new.describe(program), old.describe(program))
        };
        self.difference = self.expected().map(describe);
        ControlFlow::Break(())
    }

    #[inline(always)]
    fn go_on(&self) -> ControlFlow<()> {
        if self.fields < BUDGET { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    #[inline(never)]
    fn scramble(
        &mut self,
        at: Listed<'a>,
        dead: &'t [VarId],
        moment: usize,
        memory: &mut Memory<'_>,
    ) {
        for var in self.unscrambled.among(dead, moment, memory.changed) {
            self.fields +=
                u64::from(memory.change_integers(var, &|n| other(n, self.plan.pick(moment))));
        }
        if self.plan.only.is_some() {
            self.describe_change(at, dead, memory);
        }
    }

    /// The same, unless many variables are dead, or one is an integer of C, a large one or a record. Then it changes nothing.
    #[inline(always)]
    fn scramble_words(&self, dead: &[VarId], variables: &mut Variables<'_>) -> bool {
        if self.has_types || dead.len() > MOST_RENEWED || !variables.are_simple(dead) {
            return false;
        }
        let picked = self.plan.pick(self.moments);
        for var in dead {
            variables.change_word(var.index(), |n| picked + i64::from(picked == n));
        }
        true
    }

    #[cold]
    fn describe_change(&mut self, at: Listed<'a>, dead: &[VarId], memory: &Memory<'_>) {
        let values: Vec<_> = memory.variables(memory.top()).collect();
        let names = &memory.program.function_at(at.point).names;
        let state = dead
            .iter()
            .map(|&var| format!("{} = {}", names[var], memory.show(values[var.index()])));
        self.changed = Some((at, text::join(state, ", ")));
    }
}

impl Observer for Rerun<'_, '_> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        let Event::Output(n) = event else { return ControlFlow::Continue(()) };
        if !matches!(self.expected(), Some(Observable::Output(real)) if real == n) {
            return self.differ(&Observable::Output(n), memory.program);
        }
        self.outputs += 1;
        self.go_on()
    }

    #[inline(never)]
    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        let (program, moment) = (memory.program, self.moments);
        if side == Side::Entry {
            if !matches!(self.expected(), Some(Observable::Point(real)) if real == point) {
                return self.differ(&Observable::Point(point), program);
            }
            self.points += 1;
            self.go_on()?;
        }
        self.moments += 1;
        if self.plan.only.is_none_or(|it| it == moment) {
            for &(at, ref dead) in self.claims.at(program, point, side) {
                self.checks += 1;
                if !dead.is_empty() {
                    self.scramble(at, dead, moment, memory);
                }
            }
        }
        ControlFlow::Continue(())
    }
}

impl Glance for Rerun<'_, '_> {
    #[inline(always)]
    fn place(&mut self, point: PointId, side: Side, variables: &mut Variables<'_>) -> bool {
        let Some((_, dead)) = self.claims.only(point, side) else { return false };
        if self.plan.only.is_some() || self.fields >= BUDGET {
            return false;
        }
        if side == Side::Entry
            && !matches!(self.expected(), Some(Observable::Point(real)) if real == point)
        {
            return false;
        }
        if !dead.is_empty() && !self.scramble_words(dead, variables) {
            return false;
        }
        self.points += usize::from(side == Side::Entry);
        (self.moments, self.checks) = (self.moments + 1, self.checks + 1);
        true
    }
}

/// Some integer that is not `n`.
fn other(n: &Int, picked: i64) -> Int {
    (picked + i64::from(n.to_i64() == Some(picked))).into()
}
