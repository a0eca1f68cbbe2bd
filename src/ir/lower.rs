//! From the syntax tree to the control-flow form.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{
    Base, Call, CallId, Expr, ExprId, FieldId, Function, FunctionId, Node, NodeId, Op, Place,
    Point, PointId, Program, VarId,
};
use crate::syntax::c::format::{Format, Piece};
use crate::syntax::tree::{self, ExprKind, Stmt, StmtKind, Tree};
use crate::syntax::{Source, Span, Syntax};

pub fn lower(source: Source, syntax: Syntax, depth: usize) -> Program {
    let mut program = Program {
        syntax: Syntax::Lambda(Default::default()),
        source,
        depth,
        functions: IndexVec::new(),
        points: IndexVec::new(),
        nodes: IndexVec::new(),
        exprs: IndexVec::new(),
        spans: IndexVec::new(),
        fields: IndexVec::new(),
        calls: IndexVec::new(),
        call_points: IndexVec::new(),
        allocs: IndexVec::new(),
        expressions: Default::default(),
        types: IndexVec::new(),
        anchors: Vec::new(),
        turns: Default::default(),
        open_orders: Default::default(),
        by_position: Default::default(),
        initializers: Vec::new(),
        scopes: IndexVec::new(),
        labelled: Default::default(),
    };
    match &syntax {
        Syntax::Tree(tree) => lower_tree(&mut program, tree),
        Syntax::C(unit) => super::c::lower(&mut program, unit),
        Syntax::Lambda(_) => {}
    }
    program.syntax = syntax;
    program.call_points = call_points(&program);
    program
}

fn call_points(program: &Program) -> IndexVec<CallId, PointId> {
    let mut points = index_vec::index_vec![PointId::new(0); program.calls.len()];
    for node in &program.nodes {
        if let (Op::Call(call), Some(point)) = (&node.op, node.point) {
            points[call.site] = point - usize::from(program.rules().has_procedures);
        }
    }
    points
}

fn lower_tree(program: &mut Program, tree: &Tree) {
    program.labelled = tree.labels.iter().copied().zip((0..).map(PointId::new)).collect();
    // No name refers to a fragment, so a WHILE procedure may be called `main`.
    let named = tree.functions.iter().filter(|it| it.result.is_some() || it.procedure.is_some());
    let functions = named.map(|it| it.name.text.as_str()).zip((0..).map(FunctionId::new)).collect();
    let (globals, mut fields) = (tree.globals(), FxHashMap::default());
    for function in &tree.functions {
        let own = function.variables().map(|name| name.text.as_str());
        let names: Vec<_> = globals.iter().copied().chain(own).collect();
        // A parameter comes later than the global that it hides, and replaces it here.
        let variables = names.iter().copied().zip((0..).map(VarId::new)).collect();
        Lowering {
            program,
            functions: &functions,
            fields: &mut fields,
            tree,
            globals: globals.len(),
            next_temporary: names.len(),
            width: names.len(),
            names,
            variables,
            address_taken: Vec::new(),
            point: None,
            loose_ends: Vec::new(),
            loops: Vec::new(),
        }
        .function(function);
    }
}

/// The lowering of one function.
struct Lowering<'a, 't> {
    program: &'a mut Program,
    functions: &'a FxHashMap<&'t str, FunctionId>,
    fields: &'a mut FxHashMap<&'t str, FieldId>,
    tree: &'t Tree,
    globals: usize,
    names: Vec<&'t str>,
    variables: FxHashMap<&'t str, VarId>,
    next_temporary: usize,
    width: usize,
    address_taken: Vec<VarId>,
    point: Option<PointId>,
    /// The edges that lead to whichever node comes next, as a node and an index into its `next`.
    loose_ends: Vec<(NodeId, usize)>,
    /// For each loop that is open, its head and the edges of its `break`s.
    loops: Vec<(NodeId, Vec<(NodeId, usize)>)>,
}

impl<'t> Lowering<'_, 't> {
    fn function(mut self, function: &'t tree::Function) {
        let entry = self.program.nodes.next_idx();
        for (name, link) in self.tree.lists.iter().filter(|_| function.procedure.is_none()) {
            self.start_list(name, link.as_ref());
        }
        let is = function.procedure.as_ref().map(|procedure| procedure.is);
        for span in function.leading_declarations().map(|it| it.span).chain(is) {
            self.start_point(span);
            self.node(Op::Skip);
        }
        self.block(&function.body);
        self.point = None;
        let mut result = function.result.as_ref().map(|result| {
            self.start_point(result.span);
            self.expr(&result.value)
        });
        if let Some(procedure) = &function.procedure {
            self.start_point(procedure.end);
            let res = procedure.res.as_ref();
            result = res.map(|it| self.push(Expr::Var(self.variables[it.text.as_str()]), it.span));
        }
        let exit = self.node(Op::Return(result));
        self.address_taken.sort();
        self.address_taken.dedup();
        self.program.functions.push(Function {
            name: function.name.text.clone(),
            params: self.globals..self.globals + function.params.len(),
            names: Arc::new(self.names.iter().map(|&name| name.to_owned()).collect()),
            hidden: (0..self.globals)
                .filter(|&var| self.variables[self.names[var]] != var)
                .collect(),
            declarations: None,
            width: self.width,
            address_taken: self.address_taken,
            entry,
            exit,
        });
    }

    /// Builds any acyclic list before the first point: a cell for each input that is not 0, with an input in each of its
    /// other fields. So runs and analyses cannot differ on what is assumed.
    fn start_list(&mut self, name: &tree::Name, link: Option<&'t tree::Name>) {
        let (list, cell, span) = (self.variables[name.text.as_str()], self.temporary(), name.span);
        let assign = |this: &mut Self, var, selector: Option<&'t tree::Name>, value| {
            let value = this.push(value, span);
            let base = if selector.is_some() {
                Base::Deref(this.push(Expr::Var(var), span))
            } else {
                Base::Var(var)
            };
            let path = selector.map(|it| this.field(it)).into_iter().collect();
            this.node(Op::Assign { place: Place { base, path }, value });
        };
        assign(self, list, None, Expr::Null);
        let more = self.push(Expr::Input, span);
        let head = self.node(Op::Branch(more));
        let (site, empty) = (
            self.program.allocs.push(self.program.source.position(span.start)),
            self.push(Expr::Record(Vec::new()), span),
        );
        assign(self, cell, None, Expr::Alloc(site, empty));
        for (selector, is_link) in self.tree.list_fields(link) {
            assign(self, cell, Some(selector), if is_link { Expr::Var(list) } else { Expr::Input });
        }
        assign(self, list, None, Expr::Var(cell));
        assign(self, cell, None, Expr::Null);
        let turn = self.node(Op::Skip);
        self.program.turns.insert(turn);
        self.tie_to(head);
        self.loose_ends.push((head, 1));
    }

    fn start_point(&mut self, span: Span) -> PointId {
        let first = self.program.nodes.next_idx();
        let point = self.program.points.push(Point {
            function: self.program.functions.next_idx(),
            position: self.program.source.position(span.start),
            parsed: span,
            span,
            first,
            last: first,
            loop_head: false,
            scopes: [0; 2],
        });
        self.point = Some(point);
        self.next_temporary = self.names.len();
        point
    }

    /// Appends a node to the current point. Its first edge is left loose.
    fn node(&mut self, op: Op) -> NodeId {
        let id = self.program.nodes.next_idx();
        self.tie_to(id);
        let edges = op.edges();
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
            StmtKind::Skip => Op::Skip,
            StmtKind::Invoke { procedure, args, site } => {
                return self.invoke(stmt.span, procedure, args, *site);
            }
            StmtKind::Text(text) => Op::Print(
                Format { pieces: vec![Piece::Text(format!("{text}\n").into())], is_error: false },
                Vec::new(),
            ),
            StmtKind::Break | StmtKind::Continue => {
                self.node(Op::Skip);
                let (head, breaks) =
                    self.loops.last_mut().expect("the builder admits these only in loops");
                return match (stmt.kind == StmtKind::Break, *head) {
                    (true, _) => breaks.append(&mut self.loose_ends),
                    (false, head) => self.tie_to(head),
                };
            }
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
                self.loops.push((self.program.points[point].first, Vec::new()));
                let branch = self.branch(test, body);
                self.tie_to(self.program.points[point].first);
                self.loose_ends.push((branch, 1));
                self.loose_ends.extend(self.loops.pop().into_iter().flat_map(|(_, breaks)| breaks));
                return;
            }
        };
        self.node(op);
    }

    /// The rest of a WHILE call, whose first point has been started.
    fn invoke(&mut self, span: Span, procedure: &tree::Name, args: &'t [tree::Expr], site: Span) {
        let function = self.functions[procedure.text.as_str()];
        let (by_value, by_result) =
            args.split_at(self.tree.functions[function.index()].params.len());
        let mut args = Vec::new();
        for arg in by_value {
            let value = self.expr(arg);
            args.push(self.save(value, arg.span));
        }
        self.node(Op::Skip);

        let result = self.temporary();
        let back = self.start_point(span);
        let callee = self.push(Expr::Function(function), procedure.span);
        let site = self.program.calls.push(self.program.source.position(site.start));
        self.node(Op::Call(Call { site, callee, args, result, uses_result: false }));
        if let Some(target) = by_result.first() {
            let (value, place) = (self.push(Expr::Var(result), span), self.place(target));
            self.node(Op::Assign { place, value });
        }
        self.program.points[back].first = self.node(Op::Skip);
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
            ExprKind::Bool(truth) => Expr::Int((*truth).into()),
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
            ExprKind::Logic(op, left, right) => Expr::Logic(*op, self.expr(left), self.expr(right)),
            ExprKind::Call { site, .. } => {
                let mut args = self.operands(expr);
                let callee = args.remove(0);
                let site = self.program.calls.push(self.program.source.position(site.start));
                let result = self.temporary();
                self.node(Op::Call(Call { site, callee, args, result, uses_result: false }));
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
            Expr::Var(var) => var.index() >= self.names.len(),
            _ => false,
        };
        if stable || !call_follows { value } else { self.save(value, operand.span) }
    }

    fn save(&mut self, value: ExprId, span: Span) -> ExprId {
        let saved = self.temporary();
        self.node(Op::Assign { place: Place { base: Base::Var(saved), path: Vec::new() }, value });
        self.push(Expr::Var(saved), span)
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
