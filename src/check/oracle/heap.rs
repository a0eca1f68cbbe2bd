//! The real memory, in the names of cells.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::claims::{Cell, CellBase};
use crate::concrete::{Location, Memory, Root, Value};
use crate::ir::{FieldId, VarId};

/// The most values that one look at the memory takes in. Oracles look at every step of a run.
const REACH: usize = 400;

pub fn base(root: Root, memory: &Memory<'_>) -> CellBase {
    match root {
        Root::Variable { frame, var } => {
            CellBase::Variable(memory.program.variable(memory.function_id(frame), var))
        }
        Root::Cell(cell) => CellBase::Alloc(memory.site(cell)),
    }
}

pub fn cell(location: &Location<'_>, memory: &Memory<'_>) -> Cell {
    Cell { base: base(location.root, memory), path: location.path.to_vec() }
}

/// What a value points to. `null` and a dangling pointer point to nothing.
pub fn target(value: &Value, memory: &Memory<'_>) -> Option<Cell> {
    match value {
        Value::Pointer(pointer) => memory.target(*pointer).map(|location| cell(&location, memory)),
        Value::Function(function) => Some(CellBase::Function(*function).into()),
        _ => None,
    }
}

/// A pointer or a function, and the fields that lead to it within a value.
pub type Held<'m> = (Vec<FieldId>, &'m Value);

/// Gives what a value holds, or as much as `reach` allows, which it counts down.
pub fn held<'m>(value: &'m Value, reach: &mut usize) -> Vec<Held<'m>> {
    *reach = reach.saturating_sub(1);
    let (mut found, mut open) = (Vec::new(), Vec::new());
    let mut next = Some((Vec::new(), value));
    while let Some((path, value)) = next {
        match value {
            Value::Pointer(_) | Value::Function(_) => found.push((path, value)),
            Value::Record(record) => {
                open.extend(
                    record
                        .fields
                        .iter()
                        .take(*reach)
                        .map(|(field, value)| ([&path[..], &[*field]].concat(), value)),
                );
                *reach = reach.saturating_sub(record.fields.len());
            }
            _ => {}
        }
        next = open.pop();
    }
    found
}

/// The variables of some frames, the innermost first.
pub fn variables(
    memory: &Memory<'_>,
    frames: std::ops::Range<usize>,
) -> impl Iterator<Item = Root> {
    frames.rev().flat_map(|frame| {
        (0..memory.function(frame).names.len())
            .map(move |var| Root::Variable { frame, var: VarId::new(var) })
    })
}

/// The pointers and functions in some variables or cells, and in the heap cells that those lead to, the
/// nearest first. Also says whether that is all of them.
pub fn reachable<'m>(
    memory: &'m Memory<'_>,
    starts: impl Iterator<Item = Root>,
) -> (Vec<(Root, Held<'m>)>, bool) {
    let mut open: VecDeque<_> = starts.take(REACH).collect();
    let (mut found, mut seen, mut reach) = (Vec::new(), FxHashSet::default(), REACH);
    while let Some(root) = open.pop_front().filter(|_| reach > 0) {
        for (path, value) in held(memory.root(root), &mut reach) {
            if let Some(next @ Root::Cell(_)) = root_behind(value, memory) {
                open.extend(seen.insert(next).then_some(next));
            }
            found.push((root, (path, value)));
        }
    }
    (found, reach > 0)
}

pub fn root_behind(value: &Value, memory: &Memory<'_>) -> Option<Root> {
    if let Value::Pointer(pointer) = value {
        memory.target(*pointer).map(|it| it.root)
    } else {
        None
    }
}

/// The variables of the frame that is about to return whose address can still be reached afterwards,
/// each with what holds it, unless that is the result. Also says whether that is all of them.
pub fn escaping(result: Option<&Value>, memory: &Memory<'_>) -> (Vec<(Option<Root>, Cell)>, bool) {
    let (top, mut reach) = (memory.top(), REACH);
    if memory.function(top).address_taken.is_empty() {
        return (Vec::new(), true);
    }
    let returned: Vec<_> =
        result.into_iter().flat_map(|it| held(it, &mut reach)).map(|it| it.1).collect();
    let cells = returned
        .iter()
        .filter_map(|it| root_behind(it, memory))
        .filter(|it| matches!(it, Root::Cell(_)));
    let (kept, is_all) = reachable(memory, cells.chain(variables(memory, 0..top)));
    let pointers = returned
        .iter()
        .map(|&value| (None, value))
        .chain(kept.iter().map(|(root, it)| (Some(*root), it.1)));
    let into_top = pointers.filter(|it| matches!(root_behind(it.1, memory), Some(Root::Variable { frame, .. }) if frame == top));
    (
        into_top.filter_map(|(holder, value)| Some((holder, target(value, memory)?))).collect(),
        is_all && reach > 0,
    )
}
