//! What statements do to a points-to graph.

use std::collections::BTreeSet;

use super::graph::{Graph, Path, Target, Value};
use crate::analysis::Effects;
use crate::claims::CellBase;
use crate::ir::{Base, Expr, ExprId, FunctionId, Op, Place, Program, Provenance, Type, VarId};
use crate::syntax::{BinaryOp, Connective, UnaryOp};

/// What is read off the graphs.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Targets,
    Null,
}

/// Applies the nodes of one function.
#[derive(Clone, Copy)]
pub struct Transfer<'a> {
    pub program: &'a Program,
    pub effects: &'a Effects,
    pub function: FunctionId,
    /// The book's analysis to follow. Each updates weakly through a pointer, and learns nothing from a test or a load.
    /// That of `null` follows pointers by Andersen's answer, and takes every new cell to be null.
    pub book: Option<Purpose>,
}

impl Transfer<'_> {
    pub fn variable(&self, var: VarId) -> CellBase {
        CellBase::Variable(self.program.variable(self.function, var))
    }

    fn declared_type(&self, base: CellBase) -> Type {
        if let CellBase::Variable(it) = base { self.program.declared_type(it) } else { Type::Bytes }
    }

    /// The pointers that bytes may be though nothing stored them as one.
    fn made_of_bytes(&self) -> impl Iterator<Item = (Path, Target)> {
        let exposed = self.effects.exposed.iter().map(|it| Some((it.base, Path::default())));
        exposed.chain([None]).map(|target| (Path::default(), target))
    }

    /// Adds the edges that storing a value in a cell makes.
    pub fn store(&self, value: &Value, base: CellBase, start: &Path, graph: &mut Graph) {
        let depth = self.effects.field_depth;
        graph.extend(
            base,
            value.iter().map(|(path, target)| {
                let target = target.clone().map(|(base, path)| (base, path.cut(depth)));
                (start.then(&path.fields, path.deep).cut(depth), target)
            }),
        );
    }

    /// Applies a node that is no call. `null` is told of each pointer that is followed and may be null.
    pub fn apply(
        &self,
        op: &Op,
        outcome: Option<bool>,
        graph: &mut Graph,
        null: &mut dyn FnMut(ExprId),
    ) {
        let Op::Assign { place, value } = op else {
            op.operands().into_iter().for_each(|operand| _ = self.value(operand, graph, null));
            match op {
                Op::Branch(test) => {
                    outcome.into_iter().for_each(|it| self.refine(*test, it, graph))
                }
                Op::Assert(test) | Op::Require(test, _) => self.refine(*test, true, graph),
                Op::Skip
                | Op::Assign { .. }
                | Op::Call(_)
                | Op::Output(_)
                | Op::Error(_)
                | Op::Return(_)
                | Op::Open
                | Op::Close
                | Op::Annotation(..)
                | Op::Print(..)
                | Op::Declare(..)
                | Op::End(_) => {}
            }
            return;
        };
        let (stored, mut value) =
            (self.program.expr_types[*value], self.value(*value, graph, null));
        let cells = self.cells(place, graph, null);
        if place.access.is_some() && stored != Type::Pointer && self.program.needs_bytes().is_some()
        {
            value.extend(self.made_of_bytes());
        }
        if let [(base, start)] = &cells[..]
            && !start.deep
            && (self.book.is_none() || place.pointer().is_none())
            && (place.access.is_none() || place.is_all_of(self.declared_type(*base)))
            && self.effects.is_one_location(self.program, *base)
        {
            graph.retain(*base, |path, _| !path.fields.starts_with(&start.fields));
        }
        cells.iter().for_each(|(base, start)| self.store(&value, *base, start, graph));
    }

    pub fn value(&self, id: ExprId, graph: &mut Graph, null: &mut dyn FnMut(ExprId)) -> Value {
        let to = |target| (Path::default(), target);
        match &self.program.exprs[id] {
            Expr::Null => vec![to(None)],
            Expr::Function(function) => {
                vec![to(Some((CellBase::Function(*function), Path::default())))]
            }
            Expr::Var(_) if self.program.type_of(id).is_some() => Value::new(),
            Expr::Var(var) => graph.read(self.variable(*var), &Path::default()),
            Expr::Load(place) => {
                let cells = self.cells(place, graph, null);
                let read = cells.iter().flat_map(|(base, path)| graph.read(*base, path));
                let is_plain = cells.iter().all(|it| self.declared_type(it.0) == Type::Pointer);
                match place.access.as_ref().map(|it| it.ty) {
                    Some(Type::Int(_)) => Value::new(),
                    Some(_) if !is_plain => {
                        Vec::from_iter(BTreeSet::from_iter(read.chain(self.made_of_bytes())))
                    }
                    Some(_) | None => Vec::from_iter(BTreeSet::from_iter(read)),
                }
            }
            Expr::Primitive(primitive, operands) => {
                let operands = operands.iter().flat_map(|&it| self.value(it, graph, null));
                let operands = BTreeSet::from_iter(operands);
                match primitive.provenance() {
                    Provenance::None | Provenance::Exposes => Value::new(),
                    Provenance::Operands => Vec::from_iter(operands),
                    Provenance::Anything => {
                        let all = super::address_taken(self.program).into_iter();
                        all.map(|it| Some((it, Path::default()))).chain([None]).map(to).collect()
                    }
                }
            }
            // `&*p` follows nothing, and is `p` even if that is null.
            Expr::Address(Place { base: Base::Deref(pointer), path, access: None })
                if path.is_empty() =>
            {
                self.value(*pointer, graph, null)
            }
            Expr::Address(place) => {
                self.cells(place, graph, null).into_iter().map(|cell| to(Some(cell))).collect()
            }
            Expr::Field(record, field) => {
                let start = Path::default().then(&[*field], false);
                self.value(*record, graph, null)
                    .into_iter()
                    .filter_map(|(path, it)| Some((path.below(&start)?, it)))
                    .collect()
            }
            Expr::Record(fields) => {
                let mut all = Value::new();
                for &(name, value) in fields {
                    let start = Path::default().then(&[name], false);
                    all.extend(
                        self.value(value, graph, null)
                            .into_iter()
                            .map(|(path, it)| (start.then(&path.fields, path.deep), it)),
                    );
                }
                all
            }
            // Nothing is learnt from a side that may not be evaluated.
            Expr::Lazy(op, left, right) => {
                self.value(*left, graph, null);
                let mut further = graph.clone();
                self.refine(*left, *op == Connective::And, &mut further);
                self.value(*right, &mut further, null);
                Value::new()
            }
            Expr::Alloc(site, value) => {
                let mut value = self.value(*value, graph, null);
                value.extend((self.book == Some(Purpose::Null)).then(|| to(None)));
                self.store(&value, CellBase::Alloc(*site), &Path::default(), graph);
                vec![to(Some((CellBase::Alloc(*site), Path::default())))]
            }
            expr @ (Expr::Int(_)
            | Expr::Input
            | Expr::Unary(..)
            | Expr::Binary(..)
            | Expr::Logic(..)
            | Expr::Convert(..)
            | Expr::Machine(..)) => {
                expr.operands()
                    .into_iter()
                    .for_each(|operand| _ = self.value(operand, graph, null));
                Value::new()
            }
        }
    }

    /// The cells that a place may be. A run that goes on has not followed `null`.
    fn cells(
        &self,
        place: &Place,
        graph: &mut Graph,
        null: &mut dyn FnMut(ExprId),
    ) -> Vec<(CellBase, Path)> {
        let starts = match place.base {
            Base::Var(var) => vec![(self.variable(var), Path::default())],
            Base::Deref(pointer) => {
                let value = self
                    .value(pointer, graph, null)
                    .into_iter()
                    .filter(|(path, _)| path.fields.is_empty());
                let targets: BTreeSet<_> = value.map(|(_, target)| target).collect();
                if targets.contains(&None) {
                    null(pointer);
                    self.learn(pointer, false, graph);
                }
                let own = targets
                    .into_iter()
                    .flatten()
                    .filter(|(base, _)| !matches!(base, CellBase::Function(_)));
                let anywhere =
                    self.effects.behind(place).iter().filter(|_| self.book == Some(Purpose::Null));
                let anywhere = anywhere.map(|it| (it.base, Path::default().then(&it.path, false)));
                Vec::from_iter(BTreeSet::from_iter(own.chain(anywhere)))
            }
        };
        place.indices().for_each(|index| _ = self.value(index, graph, null));
        starts.into_iter().map(|(base, path)| (base, path.then(&place.path, false))).collect()
    }

    fn refine(&self, test: ExprId, outcome: bool, graph: &mut Graph) {
        let is_null = |expr| matches!(self.program.exprs[expr], Expr::Null);
        match self.program.exprs[test] {
            Expr::Unary(UnaryOp::Not, test) => self.refine(test, !outcome, graph),
            Expr::Logic(op, left, right) | Expr::Lazy(op, left, right)
                if (op == Connective::And) == outcome =>
            {
                [left, right].into_iter().for_each(|side| self.refine(side, outcome, graph));
            }
            Expr::Binary(op, a, b) if op.is_equality() && (is_null(a) || is_null(b)) => {
                self.learn(if is_null(a) { b } else { a }, (op == BinaryOp::Eq) == outcome, graph);
            }
            Expr::Int(_)
            | Expr::Null
            | Expr::Function(_)
            | Expr::Input
            | Expr::Var(_)
            | Expr::Load(_)
            | Expr::Address(_)
            | Expr::Field(..)
            | Expr::Record(_)
            | Expr::Alloc(..)
            | Expr::Unary(..)
            | Expr::Binary(..)
            | Expr::Logic(..)
            | Expr::Lazy(..)
            | Expr::Convert(..)
            | Expr::Primitive(..)
            | Expr::Machine(..) => {}
        }
    }

    /// Notes that an expression is null, or is not, if it is a variable with one location.
    fn learn(&self, expr: ExprId, is_null: bool, graph: &mut Graph) {
        if let Expr::Var(var) = self.program.exprs[expr]
            && self.book.is_none()
            && self.effects.is_one_location(self.program, self.variable(var))
        {
            let base = self.variable(var);
            graph.retain(base, |path, target| {
                *path != Path::default() || target.is_none() == is_null
            });
        }
    }
}
