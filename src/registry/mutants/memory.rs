//! Faults in how an analysis takes arrays, unions, bytes and the heap.

use std::collections::BTreeMap;

use super::wrap::{Outcome, claims, with_effects, with_program};
use crate::analysis::{Analysis, AnalysisInput, Task};
use crate::claims::{CellBase, PointsTo};
use crate::ir::types::Parts;
use crate::ir::{Expr, Op, Place, Primitive, Program, Projection, Type};

fn stores(program: &mut Program) -> impl Iterator<Item = &mut Place> {
    program.nodes.iter_mut().filter_map(|node| match &mut node.op {
        Op::Assign { place, .. } => Some(place),
        _ => None,
    })
}

fn stores_pointer(place: &Place) -> bool {
    place.access.as_ref().is_some_and(|it| it.ty == Type::Pointer)
}

/// A store to one element is taken for one to all of the array.
pub fn array_strong_update(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        let is_element = |it: &&mut Place| {
            stores_pointer(it) && matches!(it.projections(), [Projection::Index { .. }])
        };
        stores(program).filter(is_element).for_each(|it| it.access = None);
    })
}

/// A store through a pointer is taken to change only the variables of its own type.
pub fn byte_store_missed(real: &Analysis, task: Task<'_>) -> Outcome {
    let program = task.program;
    with_effects(real, task, |effects| {
        for node in &program.nodes {
            if let Op::Assign { place, .. } = &node.op
                && let Some(stored) =
                    place.access.as_ref().map(|it| it.ty).filter(|it| it.is_character())
                && let Some(targets) = place.pointer().and_then(|it| effects.targets.get_mut(&it))
            {
                targets.retain(|it| {
                    it.variable().is_none_or(|it| program.declared_type(it) == stored)
                });
            }
        }
    })
}

/// Each member but the first is a cell of its own. What is claimed of the union is still all that any of them holds.
pub fn union_members_apart(real: &Analysis, task: Task<'_>) -> Outcome {
    let mut answer = claims(with_program(real, task, |program| {
        let Program { exprs, nodes, types, fields, .. } = program;
        let loads = exprs
            .iter_mut()
            .filter_map(|it| if let Expr::Load(place) = it { Some(place) } else { None });
        let stores = nodes.iter_mut().filter_map(|it| {
            if let Op::Assign { place, .. } = &mut it.op { Some(place) } else { None }
        });
        for place in loads.chain(stores) {
            if let &[Projection::Member(id, index @ 1..), ..] = place.projections()
                && matches!(types.aggregates[id].parts, Parts::Union(_))
            {
                fields.resize(fields.len().max(index + 1), String::new());
                place.path.push(index.into());
            }
        }
    }))?;
    let mut wholes = BTreeMap::<_, Vec<_>>::new();
    for PointsTo { cell, targets } in answer.points_to {
        wholes.entry(cell.base).or_default().extend_from_slice(&targets);
    }
    answer.points_to = wholes
        .into_iter()
        .map(|(base, targets)| PointsTo { cell: base.into(), targets: targets.into() })
        .collect();
    Ok(answer.into())
}

pub fn offset_loses_target(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        for expr in &mut program.exprs {
            if let Expr::Primitive(primitive, _) = expr
                && let Primitive::Offset(stride) = **primitive
            {
                // It is one that gives no pointer.
                **primitive = Primitive::Distance(stride);
            }
        }
    })
}

pub fn memcpy_no_pointers(real: &Analysis, task: Task<'_>) -> Outcome {
    with_program(real, task, |program| {
        for expr in &mut program.exprs {
            if matches!(expr, Expr::Load(place) if matches!(place.projections(), [Projection::Bytes(_)]))
            {
                *expr = Expr::Primitive(Primitive::Text(Vec::new()).into(), Vec::new());
            }
        }
    })
}

/// All that a function above `main` allocates is taken for one cell, which a store of a pointer overwrites.
pub fn wrapper_one_cell(real: &Analysis, task: Task<'_>) -> Outcome {
    let (mut program, mut effects) = (task.program.variant(), (**task.effects()).clone());
    let main = program.main().and_then(|it| program.points_of(it).next());
    let main = main.map(|it| program.points[it].position.clone());
    for (site, position) in program.allocs.iter_enumerated() {
        effects.repeated[site] = main.as_ref().is_none_or(|main| main <= position);
    }
    for place in stores(&mut program).filter(|it| stores_pointer(it)) {
        if matches!(effects.behind(place), [it] if matches!(it.base, CellBase::Alloc(site) if !effects.repeated[site]))
        {
            place.access = None;
        }
    }
    let input = AnalysisInput {
        effects: std::rc::Rc::new(effects).into(),
        ..AnalysisInput::new(&program, task.range)
    };
    real.analyzer.analyze(input.task(real))
}
