//! Faults in what an analysis takes a program to do, or in how it solves.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::wrap::{Outcome, claims, with_effects, with_program};
use crate::analysis::{Analysis, AnalysisInput, Answer, Blame, NoAnswer, Task};
use crate::claims::shape::{SUMMARY, ShapeGraph};
use crate::claims::{CellBase, Claims, Expression, Item, ItemSet, Property};
use crate::domain::{Interval, SharedEnvironment};
use crate::ir::{Expr, ExprId, Op, Place, PointId, Program, Side};
use crate::lattice::JoinSemilattice;
use crate::registry;
use crate::solver::{self, Edge, Flow, Graph, Iteration, System};
use crate::syntax::tree::{self, ExprKind};

/// The answer of another built-in analysis.
fn ask(spec: &str, task: Task<'_>) -> Outcome {
    registry::analysis(spec)
        .expect("it is built in")
        .analyze(&AnalysisInput::new(task.program, task.range))
}

fn assignment(program: &Program, point: PointId) -> Option<(&Place, ExprId)> {
    if let Op::Assign { place, value } = &program.nodes[program.points[point].last].op {
        Some((place, *value))
    } else {
        None
    }
}

/// The set at the exit of each point.
fn exits(claims: &mut Claims, property: Property) -> impl Iterator<Item = (PointId, &mut ItemSet)> {
    let sets = claims.sets.get_mut(&property).into_iter().flatten();
    sets.filter(|at| at.side == Side::Exit).map(|at| (at.point, &mut at.claim))
}

pub fn constant_survives_store(real: &Analysis, task: Task<'_>) -> Outcome {
    with_effects(real, task, |effects| effects.targets.clear())
}

pub fn strong_update_in_loop(real: &Analysis, task: Task<'_>) -> Outcome {
    with_effects(real, task, |effects| effects.repeated.raw.fill(false))
}

/// It overlooks that a function may be called again, and so takes a site in it for one cell.
pub fn callee_heap_replaces(real: &Analysis, task: Task<'_>) -> Outcome {
    with_effects(real, task, |effects| {
        effects.find_single_allocations(task.program, &BTreeSet::new())
    })
}

/// A store after a call goes to what its pointer pointed to when the statement began.
pub fn place_before_call(real: &Analysis, task: Task<'_>) -> Outcome {
    let program = task.program;
    let stores = program.points.iter_enumerated().filter(|(_, it)| it.first != it.last).filter_map(
        |(point, it)| {
            let pointer = assignment(program, point)?.0.pointer()?;
            let Expr::Var(var) = program.exprs[pointer] else { return None };
            (!program.function_at(point).is_temporary(var))
                .then(|| (point, pointer, CellBase::Variable(program.variable(it.function, var))))
        },
    );
    let stores = Vec::from_iter(stores);
    let graphs = if stores.is_empty() {
        Vec::new()
    } else {
        claims(ask("flow-points-to", task))?.points_to_at
    };
    with_effects(real, task, |effects| {
        for (point, pointer, variable) in stores {
            let here = graphs.iter().filter(|at| at.place() == (point, Side::Entry));
            let before =
                here.flat_map(|at| at.claim.about(variable)).find(|it| it.cell.path.is_empty());
            effects.targets.extend(before.map(|it| (pointer, it.targets.to_vec())));
        }
    })
}

pub fn one_cell_all_frames(real: &Analysis, task: Task<'_>) -> Outcome {
    with_effects(real, task, |effects| effects.recursive.raw.fill(false))
}

pub fn globals_from_caller(real: &Analysis, task: Task<'_>) -> Outcome {
    with_effects(real, task, |effects| effects.writes.iter_mut().for_each(BTreeSet::clear))
}

/// Not knowing of the cycle, it analyses the function once, and takes nothing along the call.
pub fn self_call_not_recursive(real: &Analysis, task: Task<'_>) -> Outcome {
    let program = task.program;
    with_effects(real, task, |effects| {
        for (id, node) in program.nodes.iter_enumerated() {
            if let Op::Call(call) = &node.op {
                effects.callees[call.site].retain(|&callee| callee != program.owner(id));
            }
        }
    })
}

pub fn indirect_call_no_flow(real: &Analysis, task: Task<'_>) -> Outcome {
    let callees = task
        .program
        .all_calls()
        .map(|call| call.callee)
        .filter(|&it| task.program.function_in(it).is_none());
    with_program(real, task, |program| {
        callees.for_each(|callee| program.exprs[callee] = Expr::Null)
    })
}

/// Each node is visited once, in order, so nothing comes round a loop.
pub fn requeue_self(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        program
            .nodes
            .iter_mut_enumerated()
            .for_each(|(id, node)| node.next.retain(|&next| next > id))
    })
}

pub fn escape_by_return_only(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        let stores = program.nodes.iter_mut().filter(
            |node| matches!(&node.op, Op::Assign { place, .. } if place.pointer().is_some()),
        );
        stores.for_each(|node| node.op = Op::Skip);
    })
}

/// A statement that reads a local which nothing has written reads ⊥, and so gives ⊥.
pub fn declared_is_bottom(real: &Analysis, task: Task<'_>) -> Outcome {
    let chains = claims(ask("chains", task))?.chains.listed;
    with_program(real, task, |program| {
        for chain in chains.iter().filter(|chain| chain.definitions == [None]) {
            if chain.var.index() >= program.function_at(chain.point).params.end
                && let Some((_, value)) = assignment(program, chain.point)
            {
                program.nodes[program.points[chain.point].last].op = Op::Error(value);
            }
        }
    })
}

pub fn backward_from_exits(real: &Analysis, task: Task<'_>) -> Outcome {
    let (program, mut claims) = (task.program, claims(real.analyzer.analyze(task))?);
    let mut reaches_exit = vec![false; program.nodes.len()];
    // A path to the exit takes at most one back edge for each level of nesting.
    for (id, node) in (0..=program.depth).flat_map(|_| program.nodes.iter_enumerated().rev()) {
        let is_endless = matches!(node.op, Op::Branch(test) if matches!(&program.exprs[test], Expr::Int(n) if !n.is_zero()));
        let mut kept = node.next.iter().take(if is_endless { 1 } else { 2 });
        reaches_exit[id.index()] =
            node.next.is_empty() || kept.any(|next| reaches_exit[next.index()]);
    }
    let unvisited = claims
        .sets
        .values_mut()
        .flatten()
        .filter(|at| !reaches_exit[program.points[at.point].first.index()]);
    unvisited.for_each(|at| at.claim = ItemSet::default());
    Ok(claims.into())
}

pub fn available_input(real: &Analysis, task: Task<'_>) -> Outcome {
    let (program, mut claims) = (task.program, claims(real.analyzer.analyze(task))?);
    let mut expressions = Arc::clone(&claims.expressions);
    for (point, set) in exits(&mut claims, Property::Available) {
        if let Some((_, value)) = assignment(program, point)
            && let Expr::Binary(op, left, right) = program.exprs[value]
            && let (Expr::Input, Expr::Int(n)) = (&program.exprs[left], &program.exprs[right])
        {
            let source = tree::Expr::binary(op, ExprKind::Input.into(), tree::Expr::int(n.clone()));
            let function = program.points[point].function;
            let id = Arc::make_mut(&mut expressions).intern(program, function, &source);
            set.extend([Expression(id).into()]);
        }
    }
    Ok(Claims { expressions, ..claims }.into())
}

pub fn store_strong_update(real: &Analysis, task: Task<'_>) -> Outcome {
    let (program, graphs) = (task.program, claims(ask("flow-points-to", task))?.points_to_at);
    let mut claims = claims(real.analyzer.analyze(task))?;
    for (point, set) in exits(&mut claims, Property::NonNull) {
        let function = program.points[point].function;
        if let Some((place, value)) =
            assignment(program, point).filter(|(to, _)| to.path.is_empty())
            && let Some(&Expr::Var(pointer)) = place.pointer().map(|it| &program.exprs[it])
            && matches!(program.exprs[value], Expr::Alloc(..) | Expr::Address(_))
        {
            let pointer = CellBase::Variable(program.variable(function, pointer));
            let here = graphs.iter().filter(|at| at.place() == (point, Side::Entry));
            let targets = here
                .flat_map(|at| at.claim.about(pointer).filter(|it| it.cell.path.is_empty()))
                .flat_map(|it| it.targets.iter())
                .filter(|cell| cell.path.is_empty())
                .filter_map(|cell| cell.variable());
            set.extend(targets.filter(|it| it.function == function).map(Item::from));
        }
    }
    Ok(claims.into())
}

pub fn shape_no_sharing(real: &Analysis, task: Task<'_>) -> Outcome {
    let mut claims = claims(real.analyzer.analyze(task))?;
    claims.shapes.iter_mut().flat_map(|at| &mut at.claim).for_each(|graph| graph.shared.clear());
    Ok(claims.into())
}

/// After `x := y.sel`, a cell that only `x` names is still part of the summary.
pub fn shape_no_materialise(real: &Analysis, task: Task<'_>) -> Outcome {
    let (program, mut claims) = (task.program, claims(real.analyzer.analyze(task))?);
    for at in claims.shapes.iter_mut().filter(|at| at.side == Side::Exit) {
        let load = assignment(program, at.point)
            .filter(|&(_, value)| matches!(program.exprs[value], Expr::Load(_)));
        let Some(x) = load.and_then(|(place, _)| place.as_var()) else { continue };
        let is_alone = |graph: &&mut ShapeGraph| {
            graph.state.iter().filter(|it| **it == Some(x.index() + 1)).count() == 1
        };
        for graph in at.claim.iter_mut().filter(is_alone) {
            let merged = |location| if location == x.index() + 1 { SUMMARY } else { location };
            graph.state[x.index()] = Some(SUMMARY);
            graph.heap = graph
                .heap
                .iter()
                .map(|&(from, field, to)| (merged(from), field, merged(to)))
                .collect();
        }
    }
    Ok(claims.into())
}

/// Narrows each loop head's intervals with what the loop's body offers.
pub fn narrow_never_stable(real: &Analysis, task: Task<'_>) -> Outcome {
    let (Answer::Values(widened), Answer::Values(offered)) =
        (ask("interval:narrow=0", task)?, ask("interval:narrow=1", task)?)
    else {
        unreachable!("both are value analyses")
    };
    for (point, _) in task.program.points.iter_enumerated().filter(|(_, it)| it.loop_head) {
        let [start, offer] = [&widened, &offered]
            .map(|it| it.joined(point, Side::Entry).element::<SharedEnvironment<Interval>>());
        for var in task.program.function_at(point).visible() {
            let graph = Graph::new(
                1,
                vec![Edge { from: 0, to: 0, kind: Flow::Plain, label: offer.get(var.index()) }],
            );
            let descent = solver::iterate(
                &Descent(graph),
                Iteration::Worklist,
                &mut [start.get(var.index())],
                &solver::Budget::default(),
                &mut |_, _, _, _| {},
            );
            descent.map_err(|_| NoAnswer::Diverged(Some(point), Blame::Narrowing))?;
        }
    }
    real.analyzer.analyze(task)
}

/// One loop head, whose edge is labelled with what the body offers.
struct Descent(Graph<Interval>);

impl System for Descent {
    type Fact = Interval;
    type Label = Interval;

    fn graph(&self) -> &Graph<Interval> {
        &self.0
    }

    fn initial(&self, _: usize) -> Option<Interval> {
        None
    }

    fn transfer(&self, edge: &Edge<Interval>, _: &Interval, _: Option<&Interval>) -> Interval {
        edge.label.clone()
    }

    /// The fault: it goes on while the offer is tighter, and not while narrowing makes a change.
    fn raise(&self, _: usize, old: &mut Interval, offer: Interval) -> bool {
        *old = old.narrow(&offer);
        !old.leq(&offer)
    }

    fn patience(&self) -> usize {
        1000
    }
}
