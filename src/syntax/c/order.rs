//! Operands whose order C leaves open, as those of `i++ + i++` and `g + f()`.
//!
//! Runs take them from left to right. If one writes what another reads or writes, a compiler may rightly do
//! something else. So it may if one ends the run before another is evaluated. Such a run gives no proof, and is no
//! evidence against an outside analyzer.

use std::collections::BTreeMap;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::cells::Cells;
use super::tree::{Action, Expr, Function, Item, Kind, Memory, Otherwise, Point, Unit, Var};
use super::types::Type;
use crate::support::{components, stack};
use crate::syntax::machine::IntType;
use crate::syntax::source::Span;

/// The cells that some evaluation has touched. A run and [`Unit::open_orders`] number them in their own ways.
#[derive(Clone, Default)]
pub struct Footprint {
    reads: Cells,
    writes: Cells,
    /// The writes since the last sequence point.
    pending: Cells,
    /// Whether it comes to a place of which something is claimed: a point of a callee, or a check.
    pub is_watched: bool,
    /// Whether it may end the run, or jump away.
    stops: bool,
    /// Whether it may go on for ever.
    loops: bool,
    /// Whether another order could give the program another course.
    pub has_clash: bool,
    /// Whether another order could give other states at the places that are watched, though the same result.
    pub shows_order: bool,
    /// Whether it takes an input, and whether it takes two of which either may come first. Only a run notes these.
    pub takes_input: bool,
    pub has_unordered_inputs: bool,
}

/// Where the order of operands may matter in a unit.
#[derive(Debug, Default)]
pub struct OpenOrders {
    /// The expressions in which operands may clash.
    pub clashes: Vec<Span>,
    pub shows_order: bool,
}

impl Footprint {
    pub fn read(&mut self, cell: u64) {
        self.reads.insert(cell);
    }

    pub fn write(&mut self, cell: u64) {
        self.writes.insert(cell);
        self.has_clash |= !self.pending.insert(cell);
    }

    pub fn sequence_point(&mut self) {
        self.pending = Cells::default();
    }

    /// The cell is gone, so nothing can clash in it any more.
    pub fn forget(&mut self, cell: u64) {
        self.reads.remove(cell);
        self.writes.remove(cell);
    }

    /// Adds what has happened after it.
    pub fn extend(&mut self, later: Footprint) {
        self.reads.extend(later.reads);
        self.writes.extend(later.writes);
        self.pending.extend(later.pending);
        self.is_watched |= later.is_watched;
        self.stops |= later.stops;
        self.loops |= later.loops;
        self.has_clash |= later.has_clash;
        self.shows_order |= later.shows_order;
        self.takes_input |= later.takes_input;
        self.has_unordered_inputs |= later.has_unordered_inputs;
    }

    /// Adds what may have happened before it or after it.
    pub fn extend_unordered(&mut self, other: Footprint) {
        let both = [(&*self, &other), (&other, &*self)];
        let has_clash = both.iter().any(|(a, b)| {
            let meets = !a.writes.is_disjoint(&b.writes) || !a.writes.is_disjoint(&b.reads);
            meets || a.stops && (b.is_watched || b.stops || !b.writes.is_empty())
        });
        let shows_order =
            both.iter().any(|(a, b)| a.is_watched && (b.loops || !b.writes.is_empty()));
        self.extend(Footprint {
            has_clash: other.has_clash || has_clash,
            shows_order: other.shows_order || shows_order,
            has_unordered_inputs: other.has_unordered_inputs
                || self.takes_input && other.takes_input,
            ..other
        });
    }
}

/// The cell that stands for every object that is no variable.
const HEAP: u64 = u64::MAX;

define_index_type! { struct Callee = u32; }

/// What each expression may touch. A pointer may lead to any variable of its type whose address is taken. Where
/// objects are bytes, it may lead to one of any type, or to the heap.
struct Survey<'a> {
    unit: &'a Unit,
    /// The cell of each function's first local.
    firsts: Vec<usize>,
    addressed: BTreeMap<Option<IntType>, FxHashSet<u64>>,
    /// The functions that are named other than to be called.
    values: FxHashSet<usize>,
    /// What a call of each function may touch.
    summaries: Vec<Footprint>,
}

impl Unit {
    /// It is decided from the text, and so errs on the side of a clash.
    pub fn open_orders(&self) -> OpenOrders {
        let (survey, mut open) = (Survey::of(self), OpenOrders::default());
        for (index, function) in self.functions.iter().enumerate() {
            for expr in function.expressions().filter(|it| !it.is_plain) {
                let Footprint { has_clash, shows_order, .. } = survey.footprint(index, expr, true);
                open.clashes.extend(has_clash.then_some(expr.span));
                open.shows_order |= shows_order;
            }
        }
        open
    }
}

/// Whether some jump goes back, and whether some jump leaves.
fn jumps(items: &[Item]) -> (bool, bool) {
    let (mut placed, mut ahead, mut goes_back) = (FxHashSet::default(), Vec::new(), false);
    for item in items {
        let targets = match item {
            Item::Label(label) => {
                placed.insert(*label);
                continue;
            }
            Item::Jump(label) => std::slice::from_ref(label),
            Item::Point(Point { action: Action::Test(_, labels), .. }) => labels,
            Item::Point(_) | Item::Leave(_) | Item::Annotation(..) | Item::Remember(_) => continue,
        };
        goes_back |= targets.iter().any(|it| placed.contains(it));
        ahead.extend(targets);
    }
    (goes_back, ahead.into_iter().any(|it| !placed.contains(it)))
}

impl<'a> Survey<'a> {
    fn of(unit: &'a Unit) -> Survey<'a> {
        let first = |next: &mut usize, it: &Function| {
            Some(std::mem::replace(next, *next + it.locals.len()))
        };
        let firsts = unit.functions.iter().scan(unit.globals.len(), first).collect();
        let summaries = vec![Footprint::default(); unit.functions.len()];
        let (addressed, values) = Default::default();
        let mut survey = Survey { unit, firsts, addressed, values, summaries };
        let mut calls = vec![Vec::new(); unit.functions.len()];
        let initials = unit.globals.iter().map(|it| (0, &it.initial));
        let bodies = (0..)
            .zip(&unit.functions)
            .flat_map(|(index, it)| it.expressions().map(move |it| (index, it)));
        for (function, expr) in initials.chain(bodies) {
            expr.walk(&mut |it| survey.visit(function, it, &mut calls[function]));
            survey.values.extend(if let Kind::Function(value) = expr.kind {
                Some(value)
            } else {
                None
            });
        }
        let callees = |calls: Vec<&Expr>| {
            Vec::from_iter(calls.into_iter().flat_map(|it| survey.callees(it)).map(Callee::new))
        };
        let edges = IndexVec::from_iter(calls.into_iter().map(callees));
        for component in components::sinks_first(&edges) {
            let mut all = Footprint::default();
            for function in component.iter().map(|it| it.index()) {
                unit.functions[function]
                    .expressions()
                    .for_each(|it| all.extend(survey.footprint(function, it, false)));
            }
            let goes_round =
                |it: &Callee| edges[*it].contains(it) || jumps(&unit.functions[it.index()].body).0;
            all.loops |= component.len() > 1 || component.iter().any(goes_round);
            (all.pending, all.has_clash, all.shows_order) = Default::default();
            component.iter().for_each(|it| survey.summaries[it.index()] = all.clone());
        }
        survey
    }

    fn visit(&mut self, function: usize, expr: &'a Expr, calls: &mut Vec<&'a Expr>) {
        let is_call = matches!(expr.kind, Kind::Call(_));
        calls.extend(expr.kind.operands().first().filter(|_| is_call));
        for child in expr.kind.children().skip(is_call.into()) {
            self.values.extend(if let Kind::Function(value) = child.kind {
                Some(value)
            } else {
                None
            });
        }
        let addressed = match (&expr.kind, expr.kind.operands()) {
            (Kind::Memory(Memory::AddressOf, _), [place]) => place.root(),
            (Kind::Memory(Memory::Allocate(_), _), _) => {
                self.addressed.entry(None).or_default().insert(HEAP);
                return;
            }
            (Kind::Address(_), _) => expr,
            _ => return,
        };
        if let Kind::Address(var) | Kind::Var(var) = addressed.kind {
            let (cell, ty) = match var {
                Var::Global(index) => (index, self.unit.globals[index].ty),
                Var::Local(index) => {
                    (self.firsts[function] + index, self.unit.functions[function].locals[index].ty)
                }
            };
            self.addressed.entry(self.class(ty)).or_default().insert(cell as u64);
        }
    }

    /// What is the same for all the objects that one pointer may lead to.
    fn class(&self, ty: Type) -> Option<IntType> {
        ty.as_int().filter(|_| self.unit.needs_bytes.is_none())
    }

    fn callees(&self, callee: &Expr) -> Vec<usize> {
        if let Kind::Function(index) = callee.kind {
            vec![index]
        } else {
            self.values.iter().copied().collect()
        }
    }

    /// The cells that a place may be. A caller cannot see the locals that are named, so they count only `with_locals`.
    fn cells(&self, function: usize, place: &Expr, with_locals: bool) -> SmallVec<[u64; 8]> {
        match place.root().kind {
            Kind::Var(Var::Global(index)) if self.unit.globals[index].is_memo => SmallVec::new(),
            Kind::Var(Var::Global(index)) => smallvec![index as u64],
            Kind::Var(Var::Local(index)) => {
                SmallVec::from_iter(with_locals.then_some((self.firsts[function] + index) as u64))
            }
            Kind::Deref(_) => {
                self.addressed.get(&self.class(place.ty)).into_iter().flatten().copied().collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// Without `with_locals` it is what a caller sees, to which a jump is nothing.
    fn footprint(&self, function: usize, expr: &Expr, with_locals: bool) -> Footprint {
        let mut all = Footprint::default();
        let unordered = match expr.kind {
            Kind::Sequence(_) | Kind::Logic(..) | Kind::Conditional(_) | Kind::Block(_) => 0,
            Kind::Let(_) => expr.kind.operands().len() - 1,
            _ => usize::MAX,
        };
        for (index, part) in expr.kind.children().enumerate() {
            // The place of an assignment or of an address is not read.
            let is_place = index == 0
                && matches!(expr.kind, Kind::Assign(_) | Kind::Memory(Memory::AddressOf, _));
            let of = |part| stack::one_level(|| self.footprint(function, part, with_locals));
            let mut own = if is_place { Footprint::default() } else { of(part) };
            if is_place {
                part.place_operands().into_iter().for_each(|it| own.extend_unordered(of(it)));
            }
            if index < unordered {
                all.extend_unordered(own);
                continue;
            }
            if !(index == 2 && matches!(expr.kind, Kind::Conditional(_))) {
                all.sequence_point();
            }
            all.extend(own);
        }
        match &expr.kind {
            Kind::Assign(it) | Kind::Update { parts: it, .. } => self
                .cells(function, &it[0], with_locals)
                .into_iter()
                .for_each(|cell| all.write(cell)),
            Kind::Call(parts) => {
                all.sequence_point();
                all.is_watched = true;
                self.callees(&parts[0])
                    .into_iter()
                    .for_each(|it| all.extend(self.summaries[it].clone()));
            }
            Kind::Block(items) => {
                let (goes_back, leaves) = jumps(items);
                (all.loops, all.stops) =
                    (all.loops || goes_back, all.stops || leaves && with_locals);
                all.sequence_point();
            }
            Kind::Memory(Memory::Free, _) => all.write(HEAP),
            // A model of the library is a call, and has ended when its value is used.
            Kind::Let(_) if self.unit.needs_bytes.is_some() => all.sequence_point(),
            Kind::Arguments(_) => all.sequence_point(),
            Kind::Check(Otherwise::Fails, _) => all.is_watched = true,
            Kind::Check(Otherwise::Ends | Otherwise::IsDiscarded, _) => all.stops = true,
            _ => {
                self.cells(function, expr, with_locals).into_iter().for_each(|cell| all.read(cell))
            }
        }
        all
    }
}
