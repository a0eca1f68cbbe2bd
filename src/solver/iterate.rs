//! The ways to iterate to a fixpoint. Without widening, all give the least one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Budget, System, Unsolved};

/// The units of work that computing a fact takes, beside those for its size.
const STEP: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Iteration {
    /// Applies all equations at once, to the facts of the round before.
    Naive,
    /// Applies the equations in turn, each to the newest facts.
    RoundRobin,
    /// Applies any equation that may not hold yet, in a scrambled order.
    Chaotic,
    /// Applies the first equation that may not hold yet. If unknowns are numbered in text order, each
    /// loop settles before anything after it is looked at again.
    Worklist,
    /// Pushes each changed fact along its edges, and never joins the other edges into their targets.
    Propagation,
}

/// Is told the round, the unknown, its new fact, and which unknowns are on the worklist, for each change.
pub type Watch<'a, F> = &'a mut dyn FnMut(usize, usize, &F, Option<&[bool]>);

/// Raises `facts` to a solution of the system.
pub fn iterate<S: System>(
    system: &S,
    iteration: Iteration,
    facts: &mut [S::Fact],
    budget: &Budget,
    watch: Watch<'_, S::Fact>,
) -> Result<(), Unsolved> {
    let mut solver =
        Solver { system, changes: vec![0; facts.len()], facts, budget, round: 0, watch };
    match iteration {
        Iteration::Naive => solver.naive(),
        Iteration::RoundRobin => solver.round_robin(),
        Iteration::Chaotic => solver.worklist(|unknown| unknown.wrapping_mul(0x9E37_79B9) & 0xFFFF),
        Iteration::Worklist => solver.worklist(|unknown| unknown),
        Iteration::Propagation => solver.propagation(),
    }
}

struct Solver<'a, S: System> {
    system: &'a S,
    facts: &'a mut [S::Fact],
    budget: &'a Budget,
    changes: Vec<usize>,
    round: usize,
    watch: Watch<'a, S::Fact>,
}

impl<S: System> Solver<'_, S> {
    fn naive(&mut self) -> Result<(), Unsolved> {
        self.rounds(|this| {
            let next: Vec<_> = (0..this.facts.len()).map(|it| this.evaluate(it)).collect();
            let mut next = next.into_iter().enumerate();
            next.try_fold(false, |changed, (unknown, fact)| {
                Ok(this.raise(unknown, fact, None)? | changed)
            })
        })
    }

    fn round_robin(&mut self) -> Result<(), Unsolved> {
        self.rounds(|this| {
            (0..this.facts.len()).try_fold(false, |changed, unknown| {
                Ok(this.raise(unknown, this.evaluate(unknown), None)? | changed)
            })
        })
    }

    fn rounds(
        &mut self,
        round: impl Fn(&mut Self) -> Result<bool, Unsolved>,
    ) -> Result<(), Unsolved> {
        loop {
            self.round += 1;
            if !round(self)? {
                return Ok(());
            }
        }
    }

    fn worklist(&mut self, rank: fn(usize) -> usize) -> Result<(), Unsolved> {
        let mut pending = Pending::all(self.facts.len(), rank);
        while let Some(unknown) = pending.take() {
            self.round += 1;
            self.raise(unknown, self.evaluate(unknown), Some((&mut pending, true)))?;
        }
        Ok(())
    }

    fn propagation(&mut self) -> Result<(), Unsolved> {
        let system = self.system;
        for unknown in 0..self.facts.len() {
            system.initial(unknown).map(|fact| self.raise(unknown, fact, None)).transpose()?;
        }
        let mut pending = Pending::all(self.facts.len(), |unknown| unknown);
        while let Some(unknown) = pending.take() {
            self.round += 1;
            for edge in system.graph().edges_reading(unknown) {
                self.raise(edge.to, system.along(edge, self.facts), Some((&mut pending, false)))?;
            }
        }
        Ok(())
    }

    fn evaluate(&self, unknown: usize) -> S::Fact {
        self.system.evaluate(unknown, self.facts)
    }

    /// A change puts the unknown on the worklist, or with `true` those that read it.
    fn raise(
        &mut self,
        unknown: usize,
        fact: S::Fact,
        mut pending: Option<(&mut Pending, bool)>,
    ) -> Result<bool, Unsolved> {
        self.budget.spend(|| STEP + self.system.size(&fact)).map_err(|_| Unsolved::OverBudget)?;
        if !self.system.raise(unknown, &mut self.facts[unknown], fact) {
            return Ok(false);
        }
        match &mut pending {
            Some((pending, true)) => {
                self.system.graph().edges_reading(unknown).for_each(|edge| pending.add(edge.to))
            }
            Some((pending, false)) => pending.add(unknown),
            None => {}
        }
        (self.watch)(
            self.round,
            unknown,
            &self.facts[unknown],
            pending.map(|(it, _)| &it.waiting[..]),
        );
        self.changes[unknown] += 1;
        let patient = self.changes[unknown] <= self.system.patience();
        if patient { Ok(true) } else { Err(Unsolved::Diverged(unknown)) }
    }
}

/// Unknowns that are waiting, each at most once. The one of least rank is taken first.
struct Pending {
    /// Those that have never been taken, the least last. Keeping them out of the heap keeps that small.
    fresh: Vec<(usize, usize)>,
    again: BinaryHeap<Reverse<(usize, usize)>>,
    waiting: Vec<bool>,
    rank: fn(usize) -> usize,
}

impl Pending {
    fn all(unknowns: usize, rank: fn(usize) -> usize) -> Pending {
        let mut fresh: Vec<_> = (0..unknowns).map(|unknown| (rank(unknown), unknown)).collect();
        fresh.sort_unstable_by_key(|&it| Reverse(it));
        Pending { fresh, again: BinaryHeap::new(), waiting: vec![true; unknowns], rank }
    }

    fn add(&mut self, unknown: usize) {
        if !std::mem::replace(&mut self.waiting[unknown], true) {
            self.again.push(Reverse(((self.rank)(unknown), unknown)));
        }
    }

    fn take(&mut self) -> Option<usize> {
        let fresh = self.fresh.pop_if(|fresh| self.again.peek().is_none_or(|it| *fresh < it.0));
        let (_, unknown) = fresh.or_else(|| Some(self.again.pop()?.0))?;
        self.waiting[unknown] = false;
        Some(unknown)
    }
}
