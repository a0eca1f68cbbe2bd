//! The oracles for points-to claims, non-null variables and escapes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::by_place::ByPlace;
use super::{Interest, Judgement, Notes, Oracle, Violation, heap};
use crate::analysis::Reason;
use crate::claims::possible::{ClaimKind, Entity};
use crate::claims::{At, Cell, CellBase, Item, ItemSet, PointsTo, PointsToGraph, Property};
use crate::concrete::{Event, Location, Memory, Root};
use crate::ir::{Expr, PointId, Program, Side, VarFilter, place_index};
use crate::support::text;

/// Holds one pointer against the claims about the nearest cell that encloses its holder.
fn judge<'a>(
    claims: impl Iterator<Item = &'a PointsTo>,
    (holder, target): &(Cell, Cell),
    place: Option<(PointId, Side)>,
    program: &Program,
) -> Judgement {
    let enclosing: SmallVec<[_; 4]> = claims.filter(|claim| claim.cell.covers(holder)).collect();
    let depth = enclosing.iter().map(|claim| claim.cell.path.len()).max();
    let mut nearest = enclosing.into_iter().filter(|claim| Some(claim.cell.path.len()) == depth);
    // An analysis lists targets in order, so a binary search mostly finds one that is there.
    let is_listed =
        |all: &[Cell]| all.binary_search(target).is_ok() || all.iter().any(|it| it.covers(target));
    let Some(claim) = nearest.find(|claim| !is_listed(&claim.targets)) else {
        return Ok(());
    };
    let name = |cell: &Cell| cell.name(program);
    let claimed = format!("{} → {}", name(&claim.cell), text::set(claim.targets.iter().map(name)));
    let observed = format!("{} → {}", name(holder), name(target));
    Violation::new(Reason::UnlistedTarget, place, claimed, observed)
}

fn entities((holder, target): &(Cell, Cell)) -> [Entity; 2] {
    [holder, target].map(|cell| Entity::Cell(cell.clone()))
}

/// For flow-insensitive claims it is enough to see each value as it is put somewhere.
pub struct Stores<'a> {
    claims: FxHashMap<CellBase, Vec<&'a PointsTo>>,
}

impl<'a> Stores<'a> {
    pub fn new(all: &'a [PointsTo]) -> Self {
        let mut claims = FxHashMap::<_, Vec<_>>::default();
        all.iter().for_each(|claim| claims.entry(claim.cell.base).or_default().push(claim));
        Stores { claims }
    }

    fn put(&self, location: &Location<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let Some(claims) = self.claims.get(&heap::base(location.root, memory)) else {
            return Ok(());
        };
        let (mut reach, mut held) = (1000, SmallVec::<[_; 2]>::new());
        memory.references_at(location, &mut reach, &mut |path, it| held.push((path, it)));
        (notes.checks, notes.is_conclusive) = (notes.checks + 1, notes.is_conclusive && reach > 0);
        held.into_iter().try_for_each(|(path, value)| {
            let Some(target) = heap::target(value, memory) else { return Ok(()) };
            let (place, edge) = (
                memory.point.map(|it| (it, Side::Exit)),
                (heap::cell(location, memory).below(&path), target),
            );
            notes.saw(None, ClaimKind::PointsTo, || entities(&edge));
            judge(claims.iter().copied(), &edge, place, memory.program)
        })
    }
}

impl Oracle for Stores<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Writes, Interest::Allocations]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let top = || memory.top();
        let fill = |root: Root| self.put(&root.into(), memory, notes);
        match event {
            Event::Call { .. } => heap::variables(memory, top()..top() + 1).try_for_each(fill),
            Event::Write(location) => self.put(location, memory, notes),
            Event::Evaluated(expr, cell)
                if matches!(memory.program.exprs[expr], Expr::Alloc(..)) =>
            {
                heap::root_behind(cell, memory).map_or(Ok(()), fill)
            }
            Event::Return(_)
            | Event::At(..)
            | Event::Branch(..)
            | Event::Input(_)
            | Event::Output(_)
            | Event::Read(_)
            | Event::Evaluated(..)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => Ok(()),
        }
    }
}

/// For flow-sensitive claims: the variables of every frame, and the heap cells that they lead to.
pub struct PointsToGraphs<'a> {
    claims: ByPlace<'a, PointsToGraph>,
    /// Each holder and its target. They are kept until the memory changes, since a look is costly.
    edges: Vec<(Cell, Cell)>,
    is_stale: bool,
    /// How many objects had ended when it last looked.
    ended: u64,
    /// Whether the look took in all of the memory.
    is_all: bool,
    /// Counts the times that the edges have changed.
    version: u64,
    /// For each place, the last version that was held against its claims.
    approved: Vec<u64>,
}

impl<'a> PointsToGraphs<'a> {
    pub fn new(program: &Program, claims: &'a [At<PointsToGraph>]) -> Self {
        PointsToGraphs {
            claims: ByPlace::new(program, claims),
            edges: Vec::new(),
            is_stale: true,
            ended: 0,
            is_all: true,
            version: 0,
            approved: vec![0; 2 * program.points.len()],
        }
    }

    /// Whether an integer has been written where no pointer was.
    fn changes_nothing(&self, written: Root, memory: &Memory<'_>) -> bool {
        let base = heap::base(written, memory);
        memory.root(written).as_int().is_some()
            && self.is_all
            && self.edges.iter().all(|(holder, _)| holder.base != base)
    }

    fn judge(
        &mut self,
        place: (PointId, Side),
        memory: &Memory<'_>,
        notes: &mut Notes,
    ) -> Judgement {
        let claims = || self.claims.at(place.0, place.1).map(|at| &at.claim);
        if claims().next().is_none() {
            return Ok(());
        }
        if std::mem::take(&mut self.is_stale) {
            let (edges, is_all) = heap::edges(memory);
            notes.is_conclusive &= is_all;
            self.version += u64::from(edges != self.edges);
            (self.edges, self.is_all) = (edges, is_all);
        }
        notes.checks += 1;
        if self.approved[place_index(place)] != self.version {
            for edge in &self.edges {
                notes.saw(Some(place), ClaimKind::PointsTo, || entities(edge));
                judge(
                    claims().flat_map(|it| it.about(edge.0.base)),
                    edge,
                    Some(place),
                    memory.program,
                )?;
            }
            self.approved[place_index(place)] = self.version;
        }
        Ok(())
    }
}

impl Oracle for PointsToGraphs<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places, Interest::Writes, Interest::Allocations]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        self.is_stale |= match event {
            Event::At(point, side) => {
                self.is_stale |= std::mem::replace(&mut self.ended, memory.ended()) != self.ended;
                return self.judge((point, side), memory, notes);
            }
            Event::Call { .. } | Event::Return(_) => true,
            Event::Write(location) => !self.changes_nothing(location.root, memory),
            Event::Evaluated(expr, _) => matches!(memory.program.exprs[expr], Expr::Alloc(..)),
            Event::Branch(..)
            | Event::Input(_)
            | Event::Output(_)
            | Event::Read(_)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => false,
        };
        Ok(())
    }
}

pub struct NonNull<'a> {
    claims: ByPlace<'a, ItemSet>,
    /// Whether the running frame had a null at the last place, or may have had.
    has_null: bool,
}

impl<'a> NonNull<'a> {
    pub fn new(claims: ByPlace<'a, ItemSet>) -> Self {
        NonNull { claims, has_null: true }
    }
}

impl Oracle for NonNull<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        self.has_null |= matches!(event, Event::Call { .. } | Event::Return(_));
        let Event::At(point, side) = event else { return Ok(()) };
        let changed = if self.has_null { VarFilter::ALL } else { memory.changed };
        self.has_null = !changed.all(memory.named(), |var| !memory.variable(var).is_null());
        for at in self.claims.at(point, side) {
            notes.checks += 1;
            if !self.has_null {
                continue;
            }
            for item in notes.unseen(at, Property::NonNull).as_ref().unwrap_or(&at.claim).iter() {
                let Item::Variable(it) = item else { continue };
                let value = memory.root(Root::Variable { frame: memory.top(), var: it.var });
                if value.is_null() && notes.occurred(at, Property::NonNull, item) {
                    let observed = format!("`{}` is null", memory.program.name_of(it));
                    return Violation::of_set(Reason::Null, at, observed, memory.program);
                }
            }
        }
        Ok(())
    }
}

pub struct Escapes<'a> {
    pub listed: &'a [Cell],
}

impl Oracle for Escapes<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[]
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let Event::Return(result) = event else { return Ok(()) };
        let (program, top, (escaping, is_all)) =
            (memory.program, memory.top(), heap::escaping(result, memory));
        (notes.checks, notes.is_conclusive) = (notes.checks + 1, notes.is_conclusive && is_all);
        for (holder, target) in escaping {
            notes.saw(None, ClaimKind::Escapes, || {
                [Entity::Whole, Entity::Cell(target.base.into())]
            });
            if !self.listed.iter().any(|cell| cell.covers(&target)) {
                let holder = match holder {
                    None => "the result".into(),
                    Some(Root::Variable { frame, var })
                        if memory.function(frame).is_temporary(var) =>
                    {
                        format!("a half-evaluated expression of `{}`", memory.function(frame).name)
                    }
                    Some(root) => Cell::from(heap::base(root, memory)).name(program),
                };
                let last = program.points_of(memory.function_id(top)).next_back();
                return Violation::new(
                    Reason::Escape,
                    last.map(|point| (point, Side::Exit)),
                    text::set(self.listed.iter().map(|cell| cell.name(program))),
                    format!("{holder} points to {}", target.name(program)),
                );
            }
        }
        Ok(())
    }
}
