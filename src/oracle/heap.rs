//! The real memory, in the names of cells.

use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::claims::{Cell, CellBase};
use crate::concrete::{Fields, Location, Memory, Root, Value};
use crate::ir::VarId;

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
    Cell { base: base(location.root, memory), path: Fields::from_slice(&location.path) }
}

/// What a value points to. `null` and a dangling pointer point to nothing.
pub fn target(value: &Value, memory: &Memory<'_>) -> Option<Cell> {
    let function = value.as_function().map(|it| CellBase::Function(it).into());
    function.or_else(|| memory.referent(value).map(|location| cell(&location, memory)))
}

/// A pointer or a function, and the fields that lead to it within a value.
pub type Reference<'m> = (Fields, &'m Value);

/// Gives what a value holds, or as much as `reach` allows, which it counts down.
pub fn held<'m>(value: &'m Value, reach: &mut usize) -> SmallVec<[Reference<'m>; 2]> {
    let mut found = SmallVec::new();
    value.references(reach, &mut |path, it| found.push((path, it)));
    found
}

/// The variables of some frames, the innermost first. A frame that is waiting for a call also has the
/// temporaries of its half-evaluated expression.
pub fn variables(
    memory: &Memory<'_>,
    frames: std::ops::Range<usize>,
) -> impl Iterator<Item = Root> {
    frames.rev().flat_map(|frame| {
        let function = memory.function(frame);
        let count = if frame < memory.top() { function.width } else { function.names.len() };
        (0..count).map(move |var| Root::Variable { frame, var: VarId::new(var) })
    })
}

/// The pointers and functions in some variables or cells, and in the heap cells that those lead to, the
/// nearest first. Also says whether that is all of them.
pub fn reachable<'m>(
    memory: &'m Memory<'_>,
    starts: impl Iterator<Item = Root>,
) -> (Vec<(Root, Reference<'m>)>, bool) {
    let mut open: SmallVec<[_; 32]> = starts.take(REACH).collect();
    let mut seen = FxHashSet::with_capacity_and_hasher(memory.cells().min(REACH), FxBuildHasher);
    let (mut found, mut done, mut reach) = (Vec::new(), 0, REACH);
    while let Some(&root) = open.get(done).filter(|_| reach > 0) {
        memory.root(root).references(&mut reach, &mut |path, held| {
            if let Some(Root::Cell(cell)) = root_behind(held, memory)
                && seen.insert(cell)
            {
                open.push(Root::Cell(cell));
            }
            found.push((root, (path, held)));
        });
        done += 1;
    }
    (found, reach > 0)
}

/// The heap cells that some pointers lead straight to.
fn cells_behind(held: &[Reference<'_>], memory: &Memory<'_>) -> impl Iterator<Item = Root> {
    held.iter()
        .filter_map(|(_, value)| root_behind(value, memory))
        .filter(|root| matches!(root, Root::Cell(_)))
}

/// What points to what, in all that the run can still reach, each pair once. Also says whether that is
/// all of them.
pub fn edges(memory: &Memory<'_>) -> (Vec<(Cell, Cell)>, bool) {
    let mut reach = REACH;
    let returned = memory.result.as_ref().map(|it| held(it, &mut reach)).unwrap_or_default();
    // The running frame's integers take none of the reach, or a look at a wide frame would never be complete.
    let (top, is_scalar) = (memory.top(), |root| {
        matches!(memory.root(root), Value::Int(_) | Value::Start(_) | Value::Unset)
    });
    let own = variables(memory, top..top + 1).filter(|&root| !is_scalar(root));
    let starts = cells_behind(&returned, memory).chain(own).chain(variables(memory, 0..top));
    let (held, is_all) = reachable(memory, starts);
    // The many cells of a list have few names between them.
    let mut edges = Vec::new();
    for (root, (path, value)) in held {
        let edge = target(value, memory).map(|it| (Cell { base: base(root, memory), path }, it));
        if let Some(edge) = edge.filter(|edge| !edges.iter().rev().any(|known| known == edge)) {
            edges.push(edge);
        }
    }
    (edges, is_all && reach > 0)
}

pub fn root_behind(value: &Value, memory: &Memory<'_>) -> Option<Root> {
    memory.referent(value).map(|it| it.root)
}

/// The variables of the frame that is about to return whose address can still be reached afterwards,
/// each with what holds it, unless that is the result. Also says whether that is all of them.
pub fn escaping(result: Option<&Value>, memory: &Memory<'_>) -> (Vec<(Option<Root>, Cell)>, bool) {
    let (top, mut reach) = (memory.top(), REACH);
    if !memory.may_be_pointed_into() {
        return (Vec::new(), true);
    }
    let returned = result.map(|it| held(it, &mut reach)).unwrap_or_default();
    let starts = cells_behind(&returned, memory).chain(variables(memory, 0..top));
    let (kept, is_all) = reachable(memory, starts);
    let pointers = returned
        .iter()
        .map(|&(_, value)| (None, value))
        .chain(kept.iter().map(|&(root, (_, value))| (Some(root), value)));
    let into_top = pointers.filter(|(_, value)| matches!(root_behind(value, memory), Some(Root::Variable { frame, .. }) if frame == top));
    (
        into_top.filter_map(|(holder, value)| Some((holder, target(value, memory)?))).collect(),
        is_all && reach > 0,
    )
}
