//! The scrambling test: change the integers in what is called dead, and the run must go on the same.
//!
//! A run is first repeated with every dead variable changed at every moment. That reaches states which
//! no real run has, where a precise claim may rightly fail. So a difference counts only if it can be
//! made again by the change at one moment alone.

use std::ops::ControlFlow;

use super::live::DeadSets;
use super::unscrambled::Unscrambled;
use super::{Interest, Judgement, Listed, Notes, Oracle, Violation};
use crate::analysis::Reason;
use crate::concrete::{
    Code, Detail, Ending, Event, Limits, Machine, Memory, Observer, Replay, Witness,
};
use crate::int::Int;
use crate::ir::{PointId, Program, Side};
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
#[derive(PartialEq)]
enum Observable {
    Point(PointId),
    Output(Int),
    End(Ending),
}

/// Which moments to change, and how. Moments are the sides of points, counted along the run.
#[derive(Clone, Copy)]
struct Plan {
    only: Option<usize>,
    salt: usize,
}

struct Rerun<'a, 't> {
    claims: &'t DeadSets<'a>,
    plan: Option<Plan>,
    observables: Vec<Observable>,
    /// What the real run showed. The rerun stops where it differs.
    expected: &'t [Observable],
    moments: usize,
    steps: u64,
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

    fn rerun<'t>(
        &'t self,
        witness: &Witness,
        plan: Option<Plan>,
        expected: &'t [Observable],
    ) -> Rerun<'a, 't> {
        let mut rerun = Rerun {
            claims: &self.claims,
            plan,
            observables: Vec::new(),
            expected,
            moments: 0,
            steps: 0,
            fields: 0,
            checks: 0,
            unscrambled: Unscrambled::default(),
            changed: None,
        };
        let entry = witness.entry_in(self.code.program).expect("the witness is of this program");
        let mut machine = Machine::new(&self.code);
        match machine.run(entry, &mut Replay::new(witness), &mut rerun) {
            Ending::Cut(_) | Ending::Stopped => {}
            ending @ (Ending::Returned | Ending::Fault(_) | Ending::Discarded) => {
                rerun.observables.push(Observable::End(ending))
            }
        }
        Rerun { steps: machine.steps, ..rerun }
    }

    /// Looks for one moment whose change makes a difference, from the last one back.
    fn confirm(
        &self,
        witness: &Witness,
        salt: usize,
        moments: usize,
        real: &[Observable],
    ) -> Judgement {
        let program = self.code.program;
        let describe = |observable: &Observable| match observable {
            Observable::Point(point) => format!("goes to {}", program.point_name(*point)),
            Observable::Output(n) => format!("outputs {n}"),
            Observable::End(Ending::Returned) => "ends".into(),
            Observable::End(fault) => format!("stops with `{fault}`"),
        };
        for moment in (0..moments).rev().take(BUDGET as usize / real.len().max(1)) {
            let rerun = self.rerun(witness, Some(Plan { only: Some(moment), salt }), real);
            if let Some(((new, old), (at, state))) = rerun.difference().zip(rerun.changed.as_ref())
            {
                let (new, old) = (describe(new), describe(old));
                let observed = format!("with {state} there, the run {new} where it really {old}");
                let reason = Reason::DeadVariableMatters;
                return Violation::of_set(reason, at, observed, program).map_err(Violation::ahead);
            }
        }
        Ok(())
    }
}

impl Oracle for Scrambling<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[]
    }

    fn after_run(&mut self, witness: &Witness, notes: &mut Notes) -> Judgement {
        if self.steps > BUDGET {
            return Ok(());
        }
        let Rerun { observables: real, steps, .. } = self.rerun(witness, None, &[]);
        // Where another oracle decides the claims, this only cross-checks that oracle.
        for salt in 0..if self.is_backed { 1 } else { 3 } {
            let rerun = self.rerun(witness, Some(Plan { only: None, salt }), &real);
            let (differs, Rerun { moments, checks, fields, .. }) =
                (rerun.difference().is_some(), rerun);
            (notes.checks, self.steps) = (notes.checks + checks, self.steps + steps + fields);
            if differs {
                self.confirm(witness, salt, moments, &real)?;
            }
        }
        Ok(())
    }

    fn can_prove(&self) -> bool {
        self.is_backed
    }
}

impl Rerun<'_, '_> {
    /// A cut ends the comparison, since it leaves no observable.
    fn difference(&self) -> Option<(&Observable, &Observable)> {
        self.observables.iter().zip(self.expected).find(|(new, old)| new != old)
    }
}

impl Observer for Rerun<'_, '_> {
    #[inline]
    fn event(&mut self, event: Event<'_>, _: &Memory<'_>) -> ControlFlow<()> {
        let observable = match event {
            Event::At(point, Side::Entry) => Observable::Point(point),
            Event::Output(n) => Observable::Output(n.clone()),
            Event::Call { .. }
            | Event::Return(_)
            | Event::At(..)
            | Event::Branch(..)
            | Event::Input(_)
            | Event::Read(_)
            | Event::Write(_)
            | Event::Evaluated(..)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => return ControlFlow::Continue(()),
        };
        let goes_on =
            self.plan.is_none() || self.expected.get(self.observables.len()) == Some(&observable);
        self.observables.push(observable);
        if goes_on && self.fields < BUDGET {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn at(&mut self, point: PointId, side: Side, memory: &mut Memory<'_>) -> ControlFlow<()> {
        self.event(Event::At(point, side), memory)?;
        let moment = self.moments;
        self.moments += 1;
        let Some(plan) = self.plan.filter(|plan| plan.only.is_none_or(|it| it == moment)) else {
            return ControlFlow::Continue(());
        };
        let program = memory.program;
        for (at, unlisted) in self.claims.at(program, point, side) {
            self.checks += 1;
            for var in self.unscrambled.among(unlisted, moment, memory.changed) {
                let pick = plan.salt + moment / 2 + 3 * var.index();
                self.fields += u64::from(memory.change_integers(var, &|n| other(n, pick)));
            }
            if plan.only.is_some() {
                let values: Vec<_> = memory.variables(memory.top()).collect();
                let names = &program.function_at(point).names;
                let state = unlisted
                    .iter()
                    .map(|&var| format!("{} = {}", names[var], memory.show(values[var.index()])));
                self.changed = Some((at, text::join(state, ", ")));
            }
        }
        ControlFlow::Continue(())
    }
}

/// Some integer that is not `n`.
fn other(n: &Int, pick: usize) -> Int {
    let picked = Int::from([0, -1_000_003, 1_000_003][pick % 3]);
    if picked == *n { n + &Int::ONE } else { picked }
}
