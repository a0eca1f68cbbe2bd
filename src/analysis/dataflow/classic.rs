//! The classic bit-vector analyses.

use super::{Dataflow, Definition, Direction, Items, Merge, Scope, Set, Step};

use crate::claims::{At, ItemSet, Warning};
use crate::ir::{Expr, Program, Side};

/// Live variables.
pub struct Live;

impl Dataflow for Live {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        step.overwrites().into_iter().for_each(|variable| set.kill(variable));
        set.extend(step.reads());
    }
}

/// Live variables, where an assignment to a dead variable is no use of what it reads.
pub struct StronglyLive;

impl Dataflow for StronglyLive {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        let is_needed = step.writes().any(|variable| set.contains(variable));
        step.overwrites().into_iter().for_each(|variable| set.kill(variable));
        set.extend(step.reads().filter(|_| is_needed).chain(step.observes()));
    }
}

/// Available expressions.
pub struct Available;

impl Dataflow for Available {
    const ITEMS: Items = Items::Expressions;
    const DIRECTION: Direction = Direction::Forward;
    const MERGE: Merge = Merge::Intersection;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        set.extend(step.evaluates());
        step.writes().for_each(|variable| set.kill(variable));
    }
}

/// Very busy expressions.
pub struct VeryBusy;

impl Dataflow for VeryBusy {
    const ITEMS: Items = Items::Expressions;
    const DIRECTION: Direction = Direction::Backward;
    const MERGE: Merge = Merge::Intersection;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        step.writes().for_each(|variable| set.kill(variable));
        set.extend(step.evaluates());
    }
}

/// Reaching definitions.
pub struct Reaching;

impl Dataflow for Reaching {
    const ITEMS: Items = Items::Definitions;
    const DIRECTION: Direction = Direction::Forward;
    const MERGE: Merge = Merge::Union;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        step.overwrites().into_iter().for_each(|variable| set.kill(variable));
        set.extend(step.definitions());
    }

    fn boundary(&self, scope: &Scope, set: &mut Set<'_>) {
        set.extend(scope.variables().map(Definition::none));
    }
}

/// Initialized variables.
pub struct Initialized;

impl Dataflow for Initialized {
    const ITEMS: Items = Items::Variables;
    const DIRECTION: Direction = Direction::Forward;
    const MERGE: Merge = Merge::Intersection;

    fn transfer(&self, step: &Step, set: &mut Set<'_>) {
        set.extend(step.overwrites());
    }

    fn boundary(&self, scope: &Scope, set: &mut Set<'_>) {
        set.extend(scope.parameters());
    }
}

/// Each read of a variable that is not among the initialized ones before its point.
pub fn unset_reads(program: &Program, sets: &[At<ItemSet>]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for At { point, claim, .. } in sets.iter().filter(|it| it.side == Side::Entry) {
        let (point, function) =
            (&program.points[*point], program.function_beside((*point, Side::Entry)));
        let mut open = Vec::from_iter(program.nodes[point.first].op.operands().into_iter().rev());
        while let Some(expr) = open.pop() {
            open.extend(program.exprs[expr].operands().into_iter().rev());
            // C's globals have their initializers.
            if let Expr::Var(var) = program.exprs[expr]
                && function.is_visible(var)
                && !(function.declarations.is_some() && function.is_global(var))
                && !claim.contains(program.variable(point.function, var))
            {
                warnings.push(Warning {
                    span: program.spans[expr],
                    message: format!("`{}` may not be initialized here", function.names[var]),
                });
            }
        }
    }
    warnings
}
