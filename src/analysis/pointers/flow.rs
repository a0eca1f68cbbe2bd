//! Flow-sensitive points-to analysis.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::equations::Equations;
use super::graph::{Graph, cell};
use super::transfer::Purpose;
use crate::analysis::andersen::Andersen;
use crate::analysis::supergraph;
use crate::analysis::{Analyzer, Answer, Choices, NoAnswer, RULES, Task};
use crate::claims::{At, CellBase, Claims, PointsTo, PointsToGraph};

pub struct FlowPointsTo;

impl Analyzer for FlowPointsTo {
    fn choices(&self) -> Choices {
        &[&RULES]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let (equations, cells) =
            (Equations::new(task, Purpose::Targets), Andersen::solve(task.program).cells());
        let facts = supergraph::solve(task, &equations)?;
        let none = |it: &PointsTo| PointsTo { cell: it.cell.clone(), targets: Arc::default() };
        let (mut claims, mut points_to_at) =
            (PointsToGraph(cells.iter().map(none).collect()), Vec::new());
        for (At { point, side, claim: graph }, changed) in equations.graphs(&facts) {
            for base in changed {
                let start = cells.partition_point(|it| it.cell.base < base);
                let family = &cells[start..cells.partition_point(|it| it.cell.base <= base)];
                task.spend(|| graph.edges(base).count())?;
                for (nth, claim) in restate(&graph, base, family).into_iter().enumerate() {
                    claims.0.set(start + nth, claim);
                }
            }
            points_to_at.extend((!cells.is_empty()).then(|| At {
                point,
                side,
                claim: claims.clone(),
            }));
        }
        Ok(Claims { points_to_at, ..Claims::default() }.into())
    }
}

/// The graph's edges out of one variable or site, as claims about the cells that Andersen's analysis has.
fn restate(graph: &Graph, base: CellBase, family: &[PointsTo]) -> Vec<PointsTo> {
    let mut targets = vec![BTreeSet::new(); family.len()];
    for (path, target) in graph.edges(base) {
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
        .map(|(it, targets)| PointsTo { cell: it.cell.clone(), targets: Arc::from_iter(targets) })
        .collect()
}
