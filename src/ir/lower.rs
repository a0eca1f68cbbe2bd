//! From the syntax tree to the control-flow form.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{
    Base, Call, Expr, ExprId, FieldId, Function, FunctionId, Node, NodeId, Op, Place, Point,
    PointId, Program, VarId,
};
use crate::Source;
use crate::syntax::Span;
use crate::syntax::tree::{self, ExprKind, Stmt, StmtKind, Tree};

pub fn lower(source: Source, tree: Tree, depth: usize) -> Program {
    let mut program = Program {
        source,
        tree: Tree { functions: Vec::new() },
        depth,
        functions: IndexVec::new(),
        points: IndexVec::new(),
        nodes: IndexVec::new(),
        exprs: IndexVec::new(),
        spans: IndexVec::new(),
        fields: IndexVec::new(),
        calls: IndexVec::new(),
        allocs: IndexVec::new(),
        expressions: Default::default(),
    };
    let names = tree.functions.iter().map(|function| function.name.text.as_str());
    let functions = names.zip((0..).map(FunctionId::new)).collect();
    let mut fields = FxHashMap::default();
    for function in &tree.functions {
        let names = function.variables().map(|name| name.text.as_str());
        let variables: FxHashMap<_, _> = names.zip((0..).map(VarId::new)).collect();
        Lowering {
            program: &mut program,
            functions: &functions,
            fields: &mut fields,
            next_temporary: variables.len(),
            width: variables.len(),
            variables,
            address_taken: Vec::new(),
            point: None,
            loose_ends: Vec::new(),
        }
        .function(function);
    }
    program.tree = tree;
    program
}

/// The lowering of one function.
struct Lowering<'a, 't> {
    program: &'a mut Program,
    functions: &'a FxHashMap<&'t str, FunctionId>,
    fields: &'a mut FxHashMap<&'t str, FieldId>,
    variables: FxHashMap<&'t str, VarId>,
    next_temporary: usize,
    width: usize,
    address_taken: Vec<VarId>,
    point: Option<PointId>,
    /// The edges that lead to whichever node comes next, as a node and an index into its `next`.
    loose_ends: Vec<(NodeId, usize)>,
}

impl<'t> Lowering<'_, 't> {
    fn function(mut self, function: &'t tree::Function) {
        let entry = self.program.nodes.next_idx();
        for declaration in &function.declarations {
            self.start_point(declaration.span);
            self.node(Op::Skip);
        }
        self.block(&function.body);
        self.point = None;
        let result = function.result.as_ref().map(|result| {
            self.start_point(result.span);
            self.expr(&result.value)
        });
        let exit = self.node(Op::Return(result));
        self.address_taken.sort();
        self.address_taken.dedup();
        self.program.functions.push(Function {
            name: function.name.text.clone(),
            params: 0..function.params.len(),
            names: function.variables().map(|name| name.text.clone()).collect(),
            width: self.width,
            address_taken: self.address_taken,
            entry,
            exit,
        });
    }

    fn start_point(&mut self, span: Span) -> PointId {
        let first = self.program.nodes.next_idx();
        let point = self.program.points.push(Point {
            function: self.program.functions.next_idx(),
            position: self.program.source.position(span.start),
            span,
            first,
            last: first,
            loop_head: false,
        });
        self.point = Some(point);
        self.next_temporary = self.variables.len();
        point
    }

    /// Appends a node to the current point. Its first edge is left loose.
    fn node(&mut self, op: Op) -> NodeId {
        let id = self.program.nodes.next_idx();
        self.tie_to(id);
        let edges = match op {
            Op::Return(_) => 0,
            Op::Branch(_) => 2,
            _ => 1,
        };
        self.loose_ends.push((id, 0));
        if let Some(point) = self.point {
            self.program.points[point].last = id;
        }
        self.program.nodes.push(Node { point: self.point, op, next: vec![id; edges] })
    }

    fn tie_to(&mut self, target: NodeId) {
        for (node, edge) in self.loose_ends.drain(..) {
            self.program.nodes[node].next[edge] = target;
        }
    }

    fn block(&mut self, body: &'t [Stmt]) {
        body.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &'t Stmt) {
        let point = self.start_point(stmt.span);
        let op = match &stmt.kind {
            StmtKind::Assign { place, value } => {
                let value = self.operand(value, place.has_call());
                Op::Assign { place: self.place(place), value }
            }
            StmtKind::Call(call) => {
                self.expr(call);
                Op::Skip
            }
            StmtKind::Output(value) => Op::Output(self.expr(value)),
            StmtKind::Error(value) => Op::Error(self.expr(value)),
            StmtKind::Assert(test) => Op::Assert(self.expr(test)),
            StmtKind::Open => Op::Open,
            StmtKind::Close => Op::Close,
            StmtKind::If { test, then, otherwise } => {
                let branch = self.branch(test, then);
                let after_then = std::mem::replace(&mut self.loose_ends, vec![(branch, 1)]);
                self.block(otherwise);
                self.loose_ends.extend(after_then);
                return;
            }
            StmtKind::While { test, body } => {
                self.program.points[point].loop_head = true;
                let branch = self.branch(test, body);
                self.tie_to(self.program.points[point].first);
                self.loose_ends.push((branch, 1));
                return;
            }
        };
        self.node(op);
    }

    /// A test and its true branch. The caller ties the false edge of the node returned.
    fn branch(&mut self, test: &'t tree::Expr, body: &'t [Stmt]) -> NodeId {
        let test = self.expr(test);
        let branch = self.node(Op::Branch(test));
        self.block(body);
        branch
    }

    fn expr(&mut self, expr: &'t tree::Expr) -> ExprId {
        let lowered = match &expr.kind {
            ExprKind::Int(n) => Expr::Int(n.clone()),
            ExprKind::Input => Expr::Input,
            ExprKind::Null => Expr::Null,
            ExprKind::Name(name) => match self.variables.get(name.as_str()) {
                Some(&var) => Expr::Var(var),
                None => Expr::Function(self.functions[name.as_str()]),
            },
            ExprKind::Field(record, field) if !self.is_place(record) => {
                Expr::Field(self.expr(record), self.field(field))
            }
            ExprKind::Field(..) | ExprKind::Deref(_) => Expr::Load(self.place(expr)),
            ExprKind::Address(place) => {
                let place = self.place(place);
                if let Base::Var(var) = place.base {
                    self.address_taken.push(var);
                }
                Expr::Address(place)
            }
            ExprKind::Alloc(value) => {
                let site = self.program.allocs.push(self.program.source.position(expr.span.start));
                Expr::Alloc(site, self.expr(value))
            }
            ExprKind::Record(fields) => {
                let values = self.operands(expr);
                Expr::Record(fields.iter().map(|(name, _)| self.field(name)).zip(values).collect())
            }
            ExprKind::Unary(op, operand) => Expr::Unary(*op, self.expr(operand)),
            ExprKind::Binary(op, left, right) => {
                Expr::Binary(*op, self.operand(left, right.has_call()), self.expr(right))
            }
            ExprKind::Call { site, .. } => {
                let mut args = self.operands(expr);
                let callee = args.remove(0);
                let site = self.program.calls.push(self.program.source.position(site.start));
                let result = self.temporary();
                self.node(Op::Call(Call { site, callee, args, result }));
                Expr::Var(result)
            }
        };
        self.push(lowered, expr.span)
    }

    fn push(&mut self, expr: Expr, span: Span) -> ExprId {
        self.program.spans.push(span);
        self.program.exprs.push(expr)
    }

    fn operands(&mut self, expr: &'t tree::Expr) -> Vec<ExprId> {
        let operands = expr.operands();
        let last_call = operands.iter().rposition(|operand| operand.has_call()).unwrap_or(0);
        operands.iter().enumerate().map(|(index, it)| self.operand(it, index < last_call)).collect()
    }

    /// An operand, saved in a temporary if a call comes between its evaluation and its use.
    fn operand(&mut self, operand: &'t tree::Expr, call_follows: bool) -> ExprId {
        let value = self.expr(operand);
        let stable = match self.program.exprs[value] {
            Expr::Int(_) | Expr::Null | Expr::Function(_) => true,
            Expr::Var(var) => var.index() >= self.variables.len(),
            _ => false,
        };
        if stable || !call_follows {
            return value;
        }
        let saved = self.temporary();
        self.node(Op::Assign { place: Place { base: Base::Var(saved), path: Vec::new() }, value });
        self.push(Expr::Var(saved), operand.span)
    }

    fn temporary(&mut self) -> VarId {
        self.next_temporary += 1;
        self.width = self.width.max(self.next_temporary);
        VarId::new(self.next_temporary - 1)
    }

    fn is_place(&self, expr: &tree::Expr) -> bool {
        match &expr.root().kind {
            ExprKind::Name(name) => self.variables.contains_key(name.as_str()),
            _ => expr.is_place(),
        }
    }

    fn place(&mut self, expr: &'t tree::Expr) -> Place {
        let base = match &expr.kind {
            ExprKind::Field(record, field) => {
                let mut place = self.place(record);
                place.path.push(self.field(field));
                return place;
            }
            ExprKind::Name(name) => Base::Var(self.variables[name.as_str()]),
            ExprKind::Deref(pointer) => Base::Deref(self.expr(pointer)),
            _ => unreachable!("name resolution admits only places here"),
        };
        Place { base, path: Vec::new() }
    }

    fn field(&mut self, name: &'t tree::Name) -> FieldId {
        let names = &mut self.program.fields;
        *self.fields.entry(&name.text).or_insert_with(|| names.push(name.text.clone()))
    }
}
