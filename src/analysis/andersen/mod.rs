//! Andersen's analysis: inclusion constraints on the cubic solver, with fields and function values.
//!
//! Each cell is a variable of the solver, and a token too. Fields come into being as they are used, and
//! a copy from one cell to another also copies every field that the first ever gets.
//!
//! An object of C is one cell, whatever its members. A pointer can also travel as a number: an object is *exposed* if a
//! pointer to it may be cast to an integer or read as one, and any object that holds bytes may point to what is exposed.

mod written;

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::claims::{Cell, CellBase, PointsTo};
use crate::ir::{
    Base, Call, CallId, Expr, ExprId, FieldId, FunctionId, Op, Place, Program, Provenance, VarId,
};
use crate::solver::Cubic;

/// A cell this many fields deep stands for all the fields below it, since records can nest without end.
pub const MOST_DEPTH: usize = 4;
/// So does each field that is made after this many.
const MOST_FIELDS: usize = 200_000;
/// And each field of a field that is made after this many, and two for each expression. An ill-typed
/// program can store a pointer to a field in the record that it selects from, and then every path of
/// fields comes into being, in every cell.
const SPARE_FIELDS: usize = 100;

pub struct Andersen<'a> {
    program: &'a Program,
    solver: Cubic<usize>,
    nodes: Vec<Node>,
    roots: FxHashMap<CellBase, usize>,
    constraints: Vec<Constraint<'a>>,
    /// Fields that are yet to be copied: from which node, to which field of which.
    copies: Vec<(usize, FieldId, usize)>,
    /// The number of fields of whole values, and of fields of fields.
    fields: [usize; 2],
    results: IndexVec<FunctionId, usize>,
    /// The node that holds the value of each temporary of the latest point.
    temporaries: FxHashMap<VarId, usize>,
    /// The node of what is exposed, if objects are bytes.
    pub exposed: Option<usize>,
    /// The node of each pointer that is followed.
    pub pointers: Vec<(ExprId, usize)>,
    pub callees: IndexVec<CallId, Vec<FunctionId>>,
}

/// A cell, or the value of an expression.
#[derive(Default)]
struct Node {
    cell: Option<Cell>,
    depth: usize,
    fields: Vec<(FieldId, usize)>,
    copied_to: Vec<usize>,
    /// What a node that is no cell is the value of.
    origin: Option<Origin>,
    /// The cell that is all that it is copied to. The book has no unknown between the two.
    destination: Option<usize>,
}

#[derive(Clone, Copy)]
enum Origin {
    Expr(ExprId),
    Field(usize, FieldId),
    Result(FunctionId),
}

/// What to do for each target of a pointer or callee.
enum Constraint<'a> {
    Follow(Access, &'a [FieldId], usize),
    Call { call: &'a Call, args: Vec<Option<usize>>, result: usize },
}

#[derive(Clone, Copy)]
enum Access {
    Load,
    Store,
    Address,
}

impl<'a> Andersen<'a> {
    pub fn solve(program: &'a Program) -> Andersen<'a> {
        Andersen::journaled(program, false)
    }

    /// With a journal, it can tell what it did.
    pub fn journaled(program: &'a Program, has_journal: bool) -> Andersen<'a> {
        let mut this = Andersen {
            program,
            solver: Cubic::new(),
            nodes: Vec::new(),
            roots: FxHashMap::default(),
            constraints: Vec::new(),
            copies: Vec::new(),
            fields: [0; 2],
            results: IndexVec::new(),
            temporaries: FxHashMap::default(),
            exposed: None,
            pointers: Vec::new(),
            callees: index_vec![Vec::new(); program.calls.len()],
        };
        this.solver.journal = has_journal.then(Vec::new);
        this.results =
            program.functions.indices().map(|it| this.value(Origin::Result(it))).collect();
        if program.needs_bytes().is_some() {
            this.expose_through_bytes();
        }
        for (id, function) in program.functions.iter_enumerated() {
            for node in function.nodes() {
                if program.starts_point(node) {
                    this.temporaries.clear();
                }
                this.statement(id, &program.nodes[node].op);
            }
        }
        program.initializers.iter().for_each(|op| this.statement(program.functions.last_idx(), op));
        loop {
            if let Some((from, field, record)) = this.copies.pop() {
                let to = this.field(record, field);
                this.copy(from, to);
            } else if let Some((constraint, token)) = this.solver.propagate() {
                this.fire(constraint, token);
            } else {
                break;
            }
        }
        this.callees.iter_mut().for_each(|callees| callees.sort());
        this
    }

    fn expose_through_bytes(&mut self) {
        let exposed = self.node(None, 0);
        self.exposed = Some(exposed);
        for (base, exposes) in super::cells::holders_of_bytes(self.program) {
            let cell = self.root(base);
            self.copy(exposed, cell);
            if exposes {
                self.copy(cell, exposed);
            }
        }
    }

    /// What a node may point to, in ascending order.
    pub fn targets(&self, node: usize) -> Vec<Cell> {
        let cells = self.solver.tokens(node).iter().filter_map(|&it| self.nodes[it].cell.clone());
        let mut cells: Vec<_> = cells.collect();
        cells.sort();
        cells
    }

    /// Every variable, allocation site and field that is used, with its targets, in ascending order.
    pub fn cells(&self) -> Vec<PointsTo> {
        let used = self
            .nodes
            .iter()
            .enumerate()
            .filter_map(|(node, it)| Some((it.cell.clone()?, self.targets(node))));
        let mut cells: BTreeMap<_, _> =
            CellBase::holders(self.program).map(|base| (base.into(), Vec::new())).collect();
        cells.extend(used.filter(|(cell, _)| !matches!(cell.base, CellBase::Function(_))));
        cells
            .into_iter()
            .map(|(cell, targets)| PointsTo { cell, targets: targets.into() })
            .collect()
    }

    /// The depth of fields that leaves few cells. A graph has up to the square of their number in edges.
    pub fn affordable_depth(&self) -> usize {
        if self.fields[1] > SPARE_FIELDS { 1 } else { MOST_DEPTH }
    }

    /// What a function's result, or any field of it, may point to.
    pub fn returned_by(&self, function: FunctionId) -> Vec<Cell> {
        let (mut open, mut targets) = (vec![self.results[function]], Vec::new());
        while let Some(node) = open.pop() {
            targets.extend(self.targets(node));
            open.extend(
                self.nodes[node].fields.iter().map(|field| field.1).filter(|&field| field != node),
            );
        }
        targets
    }

    fn statement(&mut self, function: FunctionId, op: &'a Op) {
        match op {
            Op::Assign { place, value } => {
                let (expr, known) = (*value, self.nodes.len());
                let value =
                    self.expr(function, expr).unwrap_or_else(|| self.value(Origin::Expr(expr)));
                match place
                    .as_var()
                    .filter(|&var| self.program.functions[function].is_temporary(var))
                {
                    // The two arms of C's `?:` write one temporary.
                    Some(temporary) => {
                        if let Some(earlier) = self.temporaries.insert(temporary, value) {
                            let both = self.node(None, 0);
                            [earlier, value].into_iter().for_each(|arm| self.copy(arm, both));
                            self.temporaries.insert(temporary, both);
                        }
                    }
                    None => {
                        self.access(function, Access::Store, place, value);
                        let is_call = matches!(self.program.exprs[expr], Expr::Var(_))
                            && self.nodes[value].cell.is_none();
                        if let Some(var) = place.as_var().filter(|_| value >= known || is_call) {
                            self.nodes[value].destination = Some(self.variable(function, var));
                        }
                    }
                }
            }
            Op::Call(call) => {
                let callee = self.expr(function, call.callee);
                let args = call.args.iter().map(|&arg| self.expr(function, arg)).collect();
                let result = self.node(None, 0);
                self.temporaries.insert(call.result, result);
                self.constrain(callee, Constraint::Call { call, args, result });
            }
            Op::Return(Some(value)) => {
                if let Some(value) = self.expr(function, *value) {
                    self.copy(value, self.results[function]);
                }
            }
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
            | Op::End(_) => {
                op.operands().into_iter().for_each(|expr| _ = self.expr(function, expr))
            }
        }
    }

    /// The node that holds the value, unless that is surely an integer or `null`.
    fn expr(&mut self, function: FunctionId, id: ExprId) -> Option<usize> {
        let node = self.evaluate(function, id)?;
        self.nodes[node].origin.get_or_insert(Origin::Expr(id));
        Some(node)
    }

    fn evaluate(&mut self, function: FunctionId, id: ExprId) -> Option<usize> {
        let expr = &self.program.exprs[id];
        Some(match expr {
            Expr::Var(var) if self.program.functions[function].is_temporary(*var) => {
                self.temporaries[var]
            }
            Expr::Var(_) if self.exposed.is_some() && self.program.type_of(id).is_some() => {
                return None;
            }
            Expr::Var(var) => self.variable(function, *var),
            Expr::Function(named) => self.pointer_to(CellBase::Function(*named)),
            Expr::Alloc(site, value) => {
                let cell = self.root(CellBase::Alloc(*site));
                if let Some(node) = self.expr(function, *value) {
                    self.copy(node, cell);
                    if matches!(self.program.exprs[*value], Expr::Record(_)) {
                        self.nodes[node].destination = Some(cell);
                    }
                }
                self.pointer_to(CellBase::Alloc(*site))
            }
            Expr::Load(place) | Expr::Address(place) => {
                let access =
                    if matches!(expr, Expr::Load(_)) { Access::Load } else { Access::Address };
                let value = self.node(None, 0);
                self.access(function, access, place, value);
                if let (Some(exposed), Expr::Load(Place { access: Some(it), .. })) =
                    (self.exposed, expr)
                    && it.ty.as_int().is_some()
                {
                    if it.exposes(&self.program.types) {
                        self.copy(value, exposed);
                    }
                    return None;
                }
                value
            }
            Expr::Primitive(primitive, operands) => {
                let operands =
                    Vec::from_iter(operands.iter().filter_map(|&it| self.expr(function, it)));
                let value = self.node(None, 0);
                match primitive.provenance() {
                    Provenance::None => return None,
                    Provenance::Operands => {
                        operands.into_iter().for_each(|it| self.copy(it, value))
                    }
                    Provenance::Exposes => {
                        operands
                            .into_iter()
                            .zip(self.exposed)
                            .for_each(|(it, all)| self.copy(it, all));
                        return None;
                    }
                    Provenance::Anything => {
                        for base in super::cells::address_taken(self.program) {
                            let target = self.root(base);
                            self.solver.insert(target, value);
                        }
                    }
                }
                value
            }
            Expr::Field(record, field) => {
                let record = self.expr(function, *record)?;
                self.field(record, *field)
            }
            Expr::Record(fields) => {
                let record = self.node(None, 0);
                for &(name, value) in fields {
                    self.field(record, name);
                    let value = self.expr(function, value);
                    self.copies.extend(value.map(|value| (value, name, record)));
                }
                record
            }
            Expr::Int(_)
            | Expr::Null
            | Expr::Input
            | Expr::Unary(..)
            | Expr::Binary(..)
            | Expr::Logic(..)
            | Expr::Lazy(..)
            | Expr::Convert(..)
            | Expr::Machine(..) => {
                expr.operands().into_iter().for_each(|operand| _ = self.expr(function, operand));
                return None;
            }
        })
    }

    fn access(&mut self, function: FunctionId, access: Access, place: &'a Place, value: usize) {
        place.indices().for_each(|index| _ = self.expr(function, index));
        match place.base {
            Base::Var(var) => {
                let cell = self.variable(function, var);
                self.follow(access, cell, &place.path, value);
            }
            Base::Deref(pointer) => {
                let node = self.expr(function, pointer);
                self.pointers.extend(node.map(|node| (pointer, node)));
                self.constrain(node, Constraint::Follow(access, &place.path, value));
            }
        }
    }

    fn constrain(&mut self, node: Option<usize>, constraint: Constraint<'a>) {
        node.into_iter().for_each(|node| self.solver.watch(node, self.constraints.len()));
        self.constraints.push(constraint);
    }

    fn fire(&mut self, constraint: usize, token: usize) {
        let base = self.nodes[token].cell.as_ref().map(|cell| cell.base);
        match (&self.constraints[constraint], base) {
            (
                Constraint::Call { call: Call { site, .. }, args, result },
                Some(CellBase::Function(callee)),
            ) => {
                let params = self.program.functions[callee].params.clone();
                if params.len() != args.len() || self.callees[*site].contains(&callee) {
                    return;
                }
                self.callees[*site].push(callee);
                let (args, result) = (args.clone(), *result);
                for (param, arg) in params.zip(args) {
                    let param = self.variable(callee, VarId::new(param));
                    arg.into_iter().for_each(|arg| self.copy(arg, param));
                }
                self.copy(self.results[callee], result);
            }
            // Calling a pointer faults, and so does following a function.
            (Constraint::Call { .. }, _) | (_, Some(CellBase::Function(_))) => {}
            (&Constraint::Follow(access, path, value), _) => {
                self.follow(access, token, path, value)
            }
        }
    }

    fn follow(&mut self, access: Access, cell: usize, path: &[FieldId], value: usize) {
        let cell = path.iter().fold(cell, |record, &field| self.field(record, field));
        match access {
            Access::Load => self.copy(cell, value),
            Access::Store => self.copy(value, cell),
            Access::Address => self.solver.insert(cell, value),
        }
    }

    fn copy(&mut self, from: usize, to: usize) {
        if self.solver.include(from, to) {
            self.nodes[from].copied_to.push(to);
            self.copies
                .extend(self.nodes[from].fields.iter().map(|&(name, node)| (node, name, to)));
        }
    }

    fn field(&mut self, record: usize, name: FieldId) -> usize {
        let Node { cell, depth, fields, .. } = &self.nodes[record];
        if let Some(&(_, known)) = fields.iter().find(|field| field.0 == name) {
            return known;
        }
        let field = if *depth == MOST_DEPTH {
            record
        } else {
            let (cell, depth) = (cell.as_ref().map(|it| it.below(&[name])), depth + 1);
            let allowed =
                if depth == 1 { MOST_FIELDS } else { SPARE_FIELDS + 2 * self.program.exprs.len() };
            let made = &mut self.fields[usize::from(depth > 1)];
            *made += 1;
            let depth = if *made > allowed.min(MOST_FIELDS) { MOST_DEPTH } else { depth };
            let field = self.node(cell, depth);
            self.nodes[field].origin = Some(Origin::Field(record, name));
            field
        };
        self.nodes[record].fields.push((name, field));
        self.copies.extend(self.nodes[record].copied_to.iter().map(|&to| (field, name, to)));
        field
    }

    fn pointer_to(&mut self, base: CellBase) -> usize {
        let (target, pointer) = (self.root(base), self.node(None, 0));
        self.solver.insert(target, pointer);
        pointer
    }

    fn variable(&mut self, function: FunctionId, var: VarId) -> usize {
        self.root(CellBase::Variable(self.program.variable(function, var)))
    }

    fn root(&mut self, base: CellBase) -> usize {
        self.roots.get(&base).copied().unwrap_or_else(|| {
            let node = self.node(Some(base.into()), 0);
            self.roots.insert(base, node);
            node
        })
    }

    fn value(&mut self, origin: Origin) -> usize {
        let node = self.node(None, 0);
        self.nodes[node].origin = Some(origin);
        node
    }

    fn node(&mut self, cell: Option<Cell>, depth: usize) -> usize {
        self.nodes.push(Node { cell, depth, ..Node::default() });
        self.solver.variable()
    }
}
