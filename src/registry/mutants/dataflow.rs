//! Faults in the transfer functions of dataflow analyses.

use crate::analysis::dataflow::classic::{Available, Live};
use crate::analysis::dataflow::{Dataflow, Direction, Items, Merge, Set, Step};

pub struct LiveGenBeforeKill;

impl Dataflow for LiveGenBeforeKill {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        Live.transfer(step, set);
        step.overwrites().into_iter().for_each(|variable| set.kill(variable));
    }
}

pub struct LiveStoreKillsAll;

impl Dataflow for LiveStoreKillsAll {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        if !step.is_call() && step.writes().count() > 1 {
            step.writes().for_each(|variable| set.kill(variable));
        }
        Live.transfer(step, set);
    }
}

pub struct LiveCallReadsAlias;

impl Dataflow for LiveCallReadsAlias {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        Live.transfer(step, set);
        let is_read = |variable: &_| step.is_call() && step.reads().any(|it| it == *variable);
        step.writes().filter(is_read).for_each(|variable| set.kill(variable));
    }
}

pub struct AvailableUnion;

impl Dataflow for AvailableUnion {
    const ITEMS: Items = Items::Expressions;
    const DIRECTION: Direction = Direction::Forward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        Available.transfer(step, set);
    }
}

pub struct AvailableCallNoKill;

impl Dataflow for AvailableCallNoKill {
    const ITEMS: Items = Items::Expressions;
    const DIRECTION: Direction = Direction::Forward;
    const MERGE: Merge = Merge::Intersection;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        if step.is_call() { set.extend(step.evaluates()) } else { Available.transfer(step, set) }
    }
}
