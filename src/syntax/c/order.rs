//! Operands whose order C leaves open, as those of `i++ + i++` and `g + f()`.
//!
//! Runs take them from left to right. If one writes what another reads or writes, a compiler may rightly do
//! something else. Such a run gives no proof, and is no evidence against an outside analyzer.

use std::collections::BTreeMap;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashSet;

use super::tree::{Expr, Function, Kind, Unit, Var};
use crate::support::{components, stack};
use crate::syntax::machine::IntType;
use crate::syntax::source::Span;

/// The cells that some evaluation has touched. A run and [`Unit::open_orders`] number them in their own ways.
#[derive(Clone, Default)]
pub struct Footprint {
    reads: FxHashSet<usize>,
    writes: FxHashSet<usize>,
    /// The writes since the last sequence point.
    pending: FxHashSet<usize>,
    /// Whether two accesses that C does not order have met in one cell.
    pub has_clash: bool,
}

impl Footprint {
    pub fn read(&mut self, cell: usize) {
        self.reads.insert(cell);
    }

    pub fn write(&mut self, cell: usize) {
        self.writes.insert(cell);
        self.has_clash |= !self.pending.insert(cell);
    }

    pub fn sequence_point(&mut self) {
        self.pending.clear();
    }

    /// The cell is gone, so nothing can clash in it any more.
    pub fn forget(&mut self, cell: usize) {
        self.reads.remove(&cell);
        self.writes.remove(&cell);
    }

    /// Adds what has happened after it.
    pub fn extend(&mut self, later: Footprint) {
        self.reads.extend(later.reads);
        self.writes.extend(later.writes);
        self.pending.extend(later.pending);
        self.has_clash |= later.has_clash;
    }

    /// Adds what may have happened before it or after it.
    pub fn extend_unordered(&mut self, other: Footprint) {
        self.has_clash |= !self.writes.is_disjoint(&other.writes)
            || !self.writes.is_disjoint(&other.reads)
            || !self.reads.is_disjoint(&other.writes);
        self.extend(other);
    }
}

define_index_type! { struct Callee = u32; }

/// What each expression may touch. A pointer may lead to any variable of its type whose address is taken.
struct Survey<'a> {
    unit: &'a Unit,
    /// The cell of each function's first local.
    firsts: Vec<usize>,
    addressed: BTreeMap<Option<IntType>, FxHashSet<usize>>,
    /// The functions that are named other than to be called.
    values: FxHashSet<usize>,
    /// What a call of each function may touch.
    summaries: Vec<Footprint>,
}

impl Unit {
    /// The expressions in which operands may clash, in some run.
    pub fn open_orders(&self) -> Vec<Span> {
        let (survey, mut spans) = (Survey::of(self), Vec::new());
        for (index, function) in self.functions.iter().enumerate() {
            let acting = function.expressions().filter(|it| !it.is_plain);
            spans.extend(
                acting.filter(|it| survey.footprint(index, it, true).has_clash).map(|it| it.span),
            );
        }
        spans
    }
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
            (all.pending, all.has_clash) = Default::default();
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
        if let Kind::Address(var) = expr.kind {
            let (cell, ty) = match var {
                Var::Global(index) => (index, self.unit.globals[index].ty),
                Var::Local(index) => {
                    (self.firsts[function] + index, self.unit.functions[function].locals[index].ty)
                }
            };
            self.addressed.entry(ty.as_int()).or_default().insert(cell);
        }
    }

    fn callees(&self, callee: &Expr) -> Vec<usize> {
        if let Kind::Function(index) = callee.kind {
            vec![index]
        } else {
            self.values.iter().copied().collect()
        }
    }

    /// The cells that a place may be. A caller cannot see the locals that are named, so they count only `with_locals`.
    fn cells(&self, function: usize, place: &Expr, with_locals: bool) -> Vec<usize> {
        match place.kind {
            Kind::Var(Var::Global(index)) if self.unit.globals[index].is_memo => Vec::new(),
            Kind::Var(Var::Global(index)) => vec![index],
            Kind::Var(Var::Local(index)) => {
                Vec::from_iter(with_locals.then_some(self.firsts[function] + index))
            }
            Kind::Deref(_) => {
                self.addressed.get(&place.ty.as_int()).into_iter().flatten().copied().collect()
            }
            _ => Vec::new(),
        }
    }

    fn footprint(&self, function: usize, expr: &Expr, with_locals: bool) -> Footprint {
        let (mut all, parts) = (Footprint::default(), Vec::from_iter(expr.kind.children()));
        let unordered = match expr.kind {
            Kind::Sequence(_) | Kind::Logic(..) | Kind::Conditional(_) | Kind::Block(_) => 0,
            Kind::Let(_) => parts.len() - 1,
            _ => parts.len(),
        };
        for (index, part) in parts.iter().enumerate() {
            // The place of an assignment is not read.
            let is_written = index == 0 && matches!(expr.kind, Kind::Assign(_));
            let part = if is_written { part.kind.operands().first() } else { Some(*part) };
            let own = part.map(|it| stack::one_level(|| self.footprint(function, it, with_locals)));
            if index < unordered {
                all.extend_unordered(own.unwrap_or_default());
                continue;
            }
            if !(index == 2 && matches!(expr.kind, Kind::Conditional(_))) {
                all.sequence_point();
            }
            all.extend(own.unwrap_or_default());
        }
        match &expr.kind {
            Kind::Assign(it) | Kind::Update { parts: it, .. } => self
                .cells(function, &it[0], with_locals)
                .into_iter()
                .for_each(|cell| all.write(cell)),
            Kind::Call(parts) => {
                all.sequence_point();
                self.callees(&parts[0])
                    .into_iter()
                    .for_each(|it| all.extend(self.summaries[it].clone()));
            }
            Kind::Arguments(_) | Kind::Block(_) => all.sequence_point(),
            _ => {
                self.cells(function, expr, with_locals).into_iter().for_each(|cell| all.read(cell))
            }
        }
        all
    }
}
