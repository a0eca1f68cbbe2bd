//! Steensgaard's analysis: cells that one pointer may reach are unified. A record is one with its fields.

use super::terms::Terms;
use crate::analysis::solving::Log;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::claims::{Cell, CellBase, PointsTo};
use crate::ir::{Base, Expr, ExprId, FunctionId, Op, Place, Program, Provenance, VarId};
use crate::solver::{Constructor, Unifier};

/// What is known of a class of cells: the class that they point to and, if there are functions among
/// them, the classes that their result and then their parameters point to.
struct Class(Vec<usize>);

impl Constructor for Class {
    fn merge(self, other: Class, equal: &mut Vec<(usize, usize)>) -> Result<Class, [Class; 2]> {
        equal.extend(self.0.iter().copied().zip(other.0.iter().copied()));
        Ok(if self.0.len() >= other.0.len() { self } else { other })
    }
}

/// In the book ⟦p⟧ = ↑⟦t⟧ is all that makes `t` a target, so cells whose contents are one class count as one.
pub fn solve(program: &Program, is_book: bool, log: Option<&dyn Log>) -> Vec<PointsTo> {
    let (cells, temporaries, exposed) = Default::default();
    let terms = log.map(Terms::new);
    let mut this =
        Steensgaard { program, unifier: Unifier::new(), cells, temporaries, exposed, terms };
    program.functions.indices().for_each(|function| this.function(function));
    this.terms = None;
    if program.needs_bytes().is_some() {
        this.expose_through_bytes();
    }
    let holders: Vec<_> = CellBase::holders(program).map(|base| (base, this.cell(base))).collect();
    let contents: Vec<_> =
        holders.into_iter().map(|(base, cell)| (base, this.content(cell))).collect();
    let class = |this: &Steensgaard<'_>, cell| {
        let content = this.unifier.get(cell).filter(|_| is_book).map(|class| class.0[0]);
        (content.is_some(), this.unifier.find(content.unwrap_or(cell)))
    };
    let mut members = FxHashMap::<_, Vec<Cell>>::default();
    for base in super::address_taken(program) {
        let cell = this.cell(base);
        members.entry(class(&this, cell)).or_default().push(base.into());
    }
    let members =
        FxHashMap::from_iter(members.into_iter().map(|(class, cells)| (class, Arc::from(cells))));
    let targets = |content| members.get(&class(&this, content)).cloned().unwrap_or_default();
    contents
        .into_iter()
        .map(|(base, content)| PointsTo { cell: base.into(), targets: targets(content) })
        .collect()
}

/// A value is known by the class that it points to.
struct Steensgaard<'a> {
    program: &'a Program,
    unifier: Unifier<Class>,
    cells: FxHashMap<CellBase, usize>,
    temporaries: FxHashMap<VarId, usize>,
    /// The values that may be made numbers.
    exposed: Vec<usize>,
    terms: Option<Terms<'a>>,
}

impl Steensgaard<'_> {
    /// As in Andersen's analysis. It would unify nearly all, so it is done only if some pointer can become a number.
    fn expose_through_bytes(&mut self) {
        let mut all = Vec::new();
        for (base, exposes) in super::holders_of_bytes(self.program) {
            let cell = self.cell(base);
            all.push(self.content(cell));
            self.exposed.extend(all.last().filter(|_| exposes));
        }
        let targets =
            Vec::from_iter(super::address_taken(self.program).into_iter().map(|it| self.cell(it)));
        let targets = FxHashSet::from_iter(targets.into_iter().map(|it| self.unifier.find(it)));
        let exposed = std::mem::take(&mut self.exposed);
        if exposed.iter().any(|&it| targets.contains(&self.unifier.find(it))) {
            all.into_iter()
                .chain(exposed.iter().copied())
                .for_each(|it| self.unify(it, exposed[0]));
        }
    }

    fn function(&mut self, id: FunctionId) {
        let (program, result) = (self.program, self.unifier.node(None));
        let function = &program.functions[id];
        let params = function
            .params
            .clone()
            .map(|param| self.variable(id, VarId::new(param)))
            .collect::<Vec<_>>();
        let (cell, params) = (
            self.cell(CellBase::Function(id)),
            params.into_iter().map(|it| self.content(it)).collect(),
        );
        self.call(cell, params, result);
        let initializers = program
            .initializers
            .iter()
            .filter(|_| id == program.functions.last_idx())
            .map(|op| (false, op));
        for (starts_point, op) in function
            .nodes()
            .map(|node| (program.starts_point(node), &program.nodes[node].op))
            .chain(initializers)
        {
            if starts_point {
                self.temporaries.clear();
            }
            let mut values: Vec<_> =
                op.operands().into_iter().map(|operand| self.value(id, operand)).collect();
            match op {
                Op::Assign { place, .. } => {
                    match (place.base, place.pointer().map(|_| values[1])) {
                        (Base::Var(var), _) if function.is_temporary(var) => self
                            .temporaries
                            .insert(var, values[0])
                            .into_iter()
                            .for_each(|earlier| self.unify(earlier, values[0])),
                        _ if program.needs_bytes().is_some()
                            && program.type_of(op.operands()[0]).is_some() => {}
                        (_, pointer) => {
                            let cell = pointer.unwrap_or_else(|| self.base(id, place));
                            let content = self.content(cell);
                            self.unify(content, values[0]);
                        }
                    }
                }
                Op::Call(call) => {
                    let (callee, result) = (values.remove(0), self.unifier.node(None));
                    self.temporaries.insert(call.result, result);
                    self.call(callee, values, result);
                }
                Op::Return(Some(_)) => self.unify(result, values[0]),
                Op::Skip
                | Op::Output(_)
                | Op::Error(_)
                | Op::Assert(_)
                | Op::Branch(_)
                | Op::Return(_)
                | Op::Open
                | Op::Close
                | Op::Require(..)
                | Op::Annotation(..)
                | Op::Print(..)
                | Op::Declare(..)
                | Op::End(_) => {}
            }
        }
    }

    fn value(&mut self, function: FunctionId, id: ExprId) -> usize {
        let cell = match &self.program.exprs[id] {
            Expr::Var(var) if self.program.functions[function].is_temporary(*var) => {
                return self.temporaries[var];
            }
            Expr::Var(var) => self.variable(function, *var),
            Expr::Load(place @ Place { access: Some(access), .. })
                if access.ty.as_int().is_some() && self.program.needs_bytes().is_some() =>
            {
                let cell = self.place(function, place);
                let content = self.content(cell);
                self.exposed.extend(access.exposes(&self.program.types).then_some(content));
                return self.unifier.node(None);
            }
            Expr::Load(place) => self.place(function, place),
            Expr::Primitive(primitive, operands) => {
                let whole = self.unifier.node(None);
                for &operand in operands {
                    let part = self.value(function, operand);
                    match primitive.provenance() {
                        Provenance::Operands if self.program.type_of(operand).is_none() => {
                            self.unify(whole, part)
                        }
                        Provenance::Exposes => self.exposed.push(part),
                        Provenance::Operands | Provenance::None | Provenance::Anything => {}
                    }
                }
                if primitive.provenance() == Provenance::Anything {
                    for base in super::address_taken(self.program) {
                        let cell = self.cell(base);
                        self.unify(whole, cell);
                    }
                }
                return whole;
            }
            Expr::Address(place) => return self.place(function, place),
            Expr::Function(named) => return self.cell(CellBase::Function(*named)),
            Expr::Alloc(site, value) => {
                let (cell, value) =
                    (self.cell(CellBase::Alloc(*site)), self.value(function, *value));
                let content = self.content(cell);
                self.unify(content, value);
                return cell;
            }
            expr @ (Expr::Int(_)
            | Expr::Null
            | Expr::Input
            | Expr::Field(..)
            | Expr::Record(_)
            | Expr::Unary(..)
            | Expr::Binary(..)
            | Expr::Logic(..)
            | Expr::Lazy(..)
            | Expr::Convert(..)
            | Expr::Machine(..)) => {
                let whole = self.unifier.node(None);
                for operand in expr.operands() {
                    let part = self.value(function, operand);
                    if matches!(expr, Expr::Record(_) | Expr::Field(..)) {
                        self.terms.iter_mut().for_each(|terms| terms.expression(whole, id));
                        self.unify(whole, part);
                    }
                }
                return whole;
            }
        };
        self.content(cell)
    }

    fn place(&mut self, function: FunctionId, place: &Place) -> usize {
        place.indices().for_each(|index| _ = self.value(function, index));
        self.base(function, place)
    }

    fn base(&mut self, function: FunctionId, place: &Place) -> usize {
        match place.base {
            Base::Var(var) => self.variable(function, var),
            Base::Deref(pointer) => self.value(function, pointer),
        }
    }

    fn call(&mut self, callee: usize, args: Vec<usize>, result: usize) {
        self.terms.iter_mut().for_each(|terms| terms.call(callee, &args, result));
        let parts = [self.unifier.node(None), result].into_iter().chain(args).collect();
        let called = self.unifier.node(Some(Class(parts)));
        self.merge(callee, called);
    }

    /// For equations each use has a node of its own, since the class may have many names.
    fn content(&mut self, cell: usize) -> usize {
        let known = self.unifier.get(cell).filter(|_| self.terms.is_none());
        known.map(|class| class.0[0]).unwrap_or_else(|| {
            let content = self.unifier.node(None);
            let holder = self.unifier.node(Some(Class(vec![content])));
            self.terms.iter_mut().for_each(|terms| terms.content(cell, content));
            self.merge(cell, holder);
            content
        })
    }

    fn variable(&mut self, function: FunctionId, var: VarId) -> usize {
        self.cell(CellBase::Variable(self.program.variable(function, var)))
    }

    fn cell(&mut self, base: CellBase) -> usize {
        let cell = *self.cells.entry(base).or_insert_with(|| self.unifier.node(None));
        self.terms.iter_mut().for_each(|terms| terms.cell(cell, base));
        cell
    }

    fn unify(&mut self, a: usize, b: usize) {
        self.terms.iter().for_each(|terms| terms.equate(a, b));
        self.merge(a, b);
    }

    fn merge(&mut self, a: usize, b: usize) {
        let merged = self.unifier.unify(a, b);
        assert!(merged.is_ok(), "any two classes merge");
    }
}
