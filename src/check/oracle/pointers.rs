//! The oracles for points-to claims, non-null variables and escapes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::table::Table;
use super::{Judgement, Oracle, Violation, heap};
use crate::claims::{At, Cell, CellBase, Item, PointsTo};
use crate::concrete::{Detail, Event, Memory, Root, Value};
use crate::ir::{Expr, PointId, Side};
use crate::{Program, words};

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
    let Some(claim) = nearest.find(|claim| !claim.targets.iter().any(|it| it.covers(target)))
    else {
        return Ok(());
    };
    let name = |cell: &Cell| cell.name(program);
    let claimed = format!("{} → {}", name(&claim.cell), words::set(claim.targets.iter().map(name)));
    let observed = format!("{} → {}", name(holder), name(target));
    Violation::new("a cell points to something that is not listed", place, claimed, observed)
}

/// For flow-insensitive claims it is enough to see each value as it is put somewhere.
pub struct Stores<'a> {
    claims: FxHashMap<CellBase, Vec<&'a PointsTo>>,
    point: Option<PointId>,
    checks: u64,
    conclusive: bool,
}

impl<'a> Stores<'a> {
    pub fn new(all: &'a [PointsTo]) -> Self {
        let mut claims = FxHashMap::<_, Vec<_>>::default();
        all.iter().for_each(|claim| claims.entry(claim.cell.base).or_default().push(claim));
        Stores { claims, point: None, checks: 0, conclusive: true }
    }

    fn put(&mut self, holder: Cell, value: &Value, memory: &Memory<'_>) -> Judgement {
        let Some(claims) = self.claims.get(&holder.base) else { return Ok(()) };
        let mut reach = 1000;
        let held = heap::held(value, &mut reach);
        (self.checks, self.conclusive) = (self.checks + 1, self.conclusive && reach > 0);
        held.into_iter().try_for_each(|(path, value)| {
            let Some(target) = heap::target(value, memory) else { return Ok(()) };
            let place = self.point.map(|it| (it, Side::Exit));
            judge(claims.iter().copied(), &(holder.below(&path), target), place, memory.program)
        })
    }

    fn fill(&mut self, root: Root, memory: &Memory<'_>) -> Judgement {
        self.put(heap::base(root, memory).into(), memory.root(root), memory)
    }
}

impl Oracle for Stores<'_> {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        match event {
            Event::At(point, _) => self.point = Some(point),
            Event::Call { .. } => {
                heap::variables(memory, memory.top()..memory.top() + 1)
                    .try_for_each(|root| self.fill(root, memory))?;
            }
            Event::Write(location) => {
                memory
                    .read(location)
                    .iter()
                    .try_for_each(|value| self.put(heap::cell(location, memory), value, memory))?;
            }
            Event::Evaluated(expr, pointer)
                if matches!(memory.program.exprs[expr], Expr::Alloc(..)) =>
            {
                heap::root_behind(pointer, memory)
                    .into_iter()
                    .try_for_each(|root| self.fill(root, memory))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn is_conclusive(&self) -> bool {
        self.conclusive
    }
}

/// For flow-sensitive claims: the variables of every frame, and the heap cells that they lead to.
pub struct Graphs<'a> {
    claims: Table<'a, PointsTo>,
    /// Each holder and its target. They are kept until the memory changes, since a look is costly.
    edges: Option<Vec<(Cell, Cell)>>,
    checks: u64,
    conclusive: bool,
}

impl<'a> Graphs<'a> {
    pub fn new(program: &Program, claims: &'a [At<PointsTo>]) -> Self {
        Graphs { claims: Table::new(program, claims), edges: None, checks: 0, conclusive: true }
    }

    fn at(&mut self, point: PointId, side: Side, memory: &Memory<'_>) -> Judgement {
        let claims = || self.claims.at(point, side).map(|at| &at.claim);
        if claims().next().is_none() {
            return Ok(());
        }
        let edges = self.edges.get_or_insert_with(|| {
            let (edges, is_all) = heap::edges(memory);
            self.conclusive &= is_all;
            edges
        });
        self.checks += 1;
        edges.iter().try_for_each(|edge| judge(claims(), edge, Some((point, side)), memory.program))
    }
}

impl Oracle for Graphs<'_> {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        match event {
            Event::At(point, side) => self.at(point, side, memory)?,
            Event::Call { .. } | Event::Return(_) | Event::Write(_) => self.edges = None,
            Event::Evaluated(expr, _) if matches!(memory.program.exprs[expr], Expr::Alloc(..)) => {
                self.edges = None
            }
            _ => {}
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn is_conclusive(&self) -> bool {
        self.conclusive
    }
}

pub struct NonNull<'a> {
    claims: Table<'a, Vec<Item>>,
    checks: u64,
}

impl<'a> NonNull<'a> {
    pub fn new(claims: Table<'a, Vec<Item>>) -> Self {
        NonNull { claims, checks: 0 }
    }
}

impl Oracle for NonNull<'_> {
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let Event::At(point, side) = event else { return Ok(()) };
        for at in self.claims.at(point, side) {
            self.checks += 1;
            for item in &at.claim {
                if let Item::Variable(it) = item
                    && matches!(
                        memory.root(Root::Variable { frame: memory.top(), var: it.var }),
                        Value::Null
                    )
                {
                    let (program, observed) =
                        (memory.program, format!("`{}` is null", memory.program.name_of(*it)));
                    return Violation::of_set(
                        "a listed variable is null",
                        program,
                        at,
                        program.expressions(),
                        observed,
                    );
                }
            }
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }
}

pub struct Escapes<'a> {
    listed: &'a [Cell],
    checks: u64,
    conclusive: bool,
}

impl<'a> Escapes<'a> {
    pub fn new(listed: &'a [Cell]) -> Self {
        Escapes { listed, checks: 0, conclusive: true }
    }
}

impl Oracle for Escapes<'_> {
    fn observe(&mut self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let Event::Return(result) = event else { return Ok(()) };
        let (program, top, (escaping, is_all)) =
            (memory.program, memory.top(), heap::escaping(result, memory));
        (self.checks, self.conclusive) = (self.checks + 1, self.conclusive && is_all);
        for (holder, target) in escaping {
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
                return Violation::new(
                    "the address of a variable that is not listed outlives its call",
                    program
                        .points_of(memory.function_id(top))
                        .next_back()
                        .map(|point| (point, Side::Exit)),
                    words::set(self.listed.iter().map(|cell| cell.name(program))),
                    format!("{holder} points to {}", target.name(program)),
                );
            }
        }
        Ok(())
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn is_conclusive(&self) -> bool {
        self.conclusive
    }
}
