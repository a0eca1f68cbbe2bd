//! Flow-sensitive points-to analysis, and the null analysis that is read off it.

use std::collections::BTreeSet;

use super::equations::Equations;
use super::graph::{Graph, Purpose, cell};
use crate::analysis::andersen::Andersen;
use crate::analysis::supergraph;
use crate::analysis::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::{At, CellBase, Claims, Item, PointsTo, Property, Warning};

pub struct FlowPointsTo;

impl Analyzer for FlowPointsTo {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let (equations, cells) =
            (Equations::new(task, Purpose::Targets), Andersen::solve(task.program).cells());
        let facts = supergraph::solve(task, &equations)?;
        let mut points_to_at = Vec::new();
        for (point, side) in task.program.places() {
            let graph = equations.at(point, side, &facts);
            let claims = cells
                .chunk_by(|a, b| a.cell.base == b.cell.base)
                .flat_map(|family| restate(&graph, family));
            points_to_at.extend(claims.map(|claim| At { point, side, claim }));
        }
        Ok(Claims { points_to_at, ..Claims::default() }.into())
    }
}

/// The graph's edges out of one variable or site, as claims about the cells that Andersen's analysis has.
fn restate(graph: &Graph, family: &[PointsTo]) -> Vec<PointsTo> {
    let mut targets = vec![BTreeSet::new(); family.len()];
    for (path, target) in graph.edges(family[0].cell.base) {
        let Some(target) = target else { continue };
        let (is_exact, target) = (!path.deep && !target.1.deep, cell(target));
        let nearest = family.iter().rposition(|it| path.fields.starts_with(&it.cell.path));
        for (index, bound) in family.iter().enumerate() {
            let is_below = path.deep && bound.cell.path.starts_with(&path.fields);
            if Some(index) != nearest && !is_below {
                continue;
            }
            if is_exact {
                targets[index].insert(target.clone());
            } else {
                // Which of the fields below either end are meant is known only to Andersen's analysis.
                let meant =
                    bound.targets.iter().filter(|it| it.covers(&target) || target.covers(it));
                targets[index].extend(meant.cloned());
            }
        }
    }
    family
        .iter()
        .zip(targets)
        .map(|(it, targets)| PointsTo { cell: it.cell.clone(), targets: Vec::from_iter(targets) })
        .collect()
}

pub struct Null;

impl Analyzer for Null {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let (program, equations) = (task.program, Equations::new(task, Purpose::Null));
        let facts = supergraph::solve(task, &equations)?;
        let sets = program.places().map(|(point, side)| {
            let (graph, function) =
                (equations.at(point, side, &facts), program.points[point].function);
            if let Some(log) = task.log.filter(|_| equations.is_book) {
                log.solved_fact(
                    (point, side),
                    None,
                    equations.show_at(log.notation(), point, &graph),
                );
            }
            let may_be_null = |it| graph.may_be_null(CellBase::Variable(it));
            let variables =
                program.function_at(point).visible().map(|var| program.variable(function, var));
            let claim = variables.filter(|&it| !may_be_null(it)).map(Item::from).collect();
            At { point, side, claim }
        });
        let mut warnings = Vec::new();
        for (id, node) in program.nodes.iter_enumerated() {
            equations.within(id).apply(
                &node.op,
                None,
                &mut facts[id.index()].clone(),
                &mut |pointer| {
                    warnings.push(Warning {
                        span: program.spans[pointer],
                        message: "this may be null when it is followed".into(),
                    });
                },
            );
        }
        Ok(Claims {
            sets: [(Property::NonNull, sets.collect())].into(),
            warnings,
            ..Claims::default()
        }
        .into())
    }
}
