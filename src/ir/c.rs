//! From C's tree to the control-flow form.
//!
//! An effect within an expression gets a node of its own, as a call does in TIP. `?:`, and `&&` or `||` outside a
//! test, become branches within their point.

use std::sync::{Arc, OnceLock};

use index_vec::IndexVec;

use super::{
    Base, Call, Declarations, Expr, ExprId, Function, FunctionId, Node, NodeId, Op, Place, Point,
    PointId, Program, VarId,
};
use crate::syntax::c::tree::{self, Action, Item, Kind, Label, Otherwise, Type, Unit, Var};
use crate::syntax::{BinaryOp, Connective, IntType, Position, Span, UnaryOp};

pub fn lower(program: &mut Program, unit: &Unit) {
    let mut addressed_globals = Vec::new();
    for (index, function) in unit.functions.iter().enumerate() {
        let named = unit.globals.len() + function.locals.len();
        let mut lowering = Lowering {
            program,
            unit,
            function,
            named,
            next_temporary: named,
            width: named,
            point: None,
            loose_ends: Vec::new(),
            targets: vec![Target::Ahead(Vec::new()); function.labels],
            fresh_labels: Vec::new(),
            address_taken: Vec::new(),
        };
        if index == 0 {
            lowering.initializers();
        }
        addressed_globals.extend(lowering.function());
    }
    let owner = program.functions.last_mut().expect("there is a function");
    owner.address_taken.extend(addressed_globals);
    owner.address_taken.sort();
    owner.address_taken.dedup();
    program.anchors.sort();
}

/// An edge whose target is not known yet: a node, and an index into its `next`.
type LooseEnd = (NodeId, usize);

/// What a label stands for.
#[derive(Clone)]
enum Target {
    /// It has not been met yet, and these edges lead to it.
    Ahead(Vec<LooseEnd>),
    Node(NodeId),
    /// A jump follows it at once.
    Like(Label),
}

struct Lowering<'a> {
    program: &'a mut Program,
    unit: &'a Unit,
    function: &'a tree::Function,
    named: usize,
    next_temporary: usize,
    width: usize,
    point: Option<PointId>,
    /// The edges that lead to whichever node comes next.
    loose_ends: Vec<LooseEnd>,
    targets: Vec<Target>,
    /// The labels that stand for whatever comes next.
    fresh_labels: Vec<Label>,
    address_taken: Vec<VarId>,
}

fn whole(var: VarId) -> Place {
    Place { base: Base::Var(var), path: Vec::new() }
}

/// Whether it is made of plain operands with `!`, `&&` and `||`. As a test it then stays one expression, so that
/// an analysis can learn from each operand.
fn is_plain_test(expr: &tree::Expr) -> bool {
    expr.is_plain
        || matches!(expr.kind, Kind::Logic(..) | Kind::Not(_))
            && expr.kind.operands().iter().all(is_plain_test)
}

impl Lowering<'_> {
    fn var(&self, var: Var) -> VarId {
        VarId::new(match var {
            Var::Global(index) => index,
            Var::Local(index) => self.unit.globals.len() + index,
        })
    }

    fn initializers(&mut self) {
        for (index, global) in self.unit.globals.iter().enumerate() {
            let value = self.value(&global.initial);
            self.program.initializers.push(Op::Assign { place: whole(VarId::new(index)), value });
        }
    }

    /// Gives the globals whose address it takes.
    fn function(mut self) -> Vec<VarId> {
        let (function, globals, entry) =
            (self.function, &self.unit.globals, self.program.nodes.next_idx());
        let mut ids = self.points().into_iter();
        for item in &function.body {
            match item {
                Item::Label(label) => {
                    if let Target::Ahead(edges) = &mut self.targets[*label] {
                        self.loose_ends.append(edges);
                    }
                    self.fresh_labels.push(*label);
                }
                Item::Jump(label) => {
                    self.fresh_labels
                        .drain(..)
                        .for_each(|fresh| self.targets[fresh] = Target::Like(*label));
                    self.jump(*label);
                }
                Item::Point(point) => self.point(ids.next().expect("each point has an id"), point),
            }
        }
        self.point = None;
        let result = function.result.map(|it| {
            self.push(Expr::Var(self.var(Var::Local(it))), &function.locals[it].ty, Span::default())
        });
        let exit = self.node(Op::Return(result));

        let locals = || (globals.len()..).map(VarId::new).zip(&function.locals);
        let declarations = Declarations {
            types: globals
                .iter()
                .map(|it| &it.ty)
                .chain(function.locals.iter().map(|it| &it.ty))
                .map(Type::as_int)
                .collect(),
            started: locals()
                .filter(|(_, it)| it.is_bypassed && it.ty.as_int().is_some())
                .map(|(var, _)| var)
                .collect(),
            unsure: locals()
                .filter(|(_, it)| it.may_be_unset)
                .map(|(var, _)| var.index())
                .collect(),
        };
        self.address_taken.sort();
        self.address_taken.dedup();
        let shared = self
            .address_taken
            .drain(..self.address_taken.partition_point(|it| it.index() < globals.len()))
            .collect();
        let names =
            globals.iter().map(|it| &it.name).chain(function.locals.iter().map(|it| &it.name));
        self.program.scopes.push((0..=function.scopes.len()).map(|_| OnceLock::new()).collect());
        self.program.functions.push(Function {
            name: function.name.clone(),
            params: globals.len()..globals.len() + function.params,
            names: Arc::new(names.cloned().collect::<IndexVec<_, _>>()),
            hidden: function.result.iter().map(|it| globals.len() + it).collect(),
            declarations: Some(Arc::new(declarations)),
            width: self.width,
            address_taken: self.address_taken,
            entry,
            exit,
        });
        shared
    }

    /// Numbers the points in text order, though the last part of a `for` runs after its body. Gives their ids
    /// in the order of the items.
    fn points(&mut self) -> Vec<PointId> {
        let points = self
            .function
            .body
            .iter()
            .filter_map(|item| if let Item::Point(point) = item { Some(point) } else { None });
        let mut points = Vec::from_iter(points.enumerate());
        points.sort_by_key(|(_, point)| point.span.start);
        let (mut ids, first) = (vec![PointId::new(0); points.len()], self.program.nodes.next_idx());
        for (index, &tree::Point { span, scopes, .. }) in points {
            // The statements of one macro start in one place, and each needs a name of its own.
            let after = self
                .program
                .points
                .last()
                .map(|it| Position { column: it.position.column + 1, ..it.position });
            let position =
                after.into_iter().fold(self.program.source.position(span.start), Ord::max);
            let function = self.program.functions.next_idx();
            ids[index] = self.program.points.push(Point {
                function,
                position,
                span,
                first,
                last: first,
                loop_head: false,
                scopes,
            });
        }
        ids
    }

    fn jump(&mut self, label: Label) {
        match &mut self.targets[label] {
            Target::Ahead(edges) => edges.append(&mut self.loose_ends),
            &mut Target::Like(other) => self.jump(other),
            &mut Target::Node(target) if !self.loose_ends.is_empty() => {
                self.tie_to(target);
                self.program.nodes[target]
                    .point
                    .into_iter()
                    .for_each(|point| self.program.points[point].loop_head = true);
            }
            Target::Node(_) => {}
        }
    }

    fn tie_to(&mut self, target: NodeId) {
        for (node, edge) in self.loose_ends.drain(..) {
            self.program.nodes[node].next[edge] = target;
        }
    }

    /// Appends a node to the current point. Its first edge is left loose.
    fn node(&mut self, op: Op) -> NodeId {
        let (id, next) = (self.program.nodes.next_idx(), op.edges());
        self.tie_to(id);
        self.fresh_labels.drain(..).for_each(|fresh| self.targets[fresh] = Target::Node(id));
        self.loose_ends.push((id, 0));
        self.point.into_iter().for_each(|point| self.program.points[point].last = id);
        self.program.nodes.push(Node { point: self.point, op, next: vec![id; next] })
    }

    fn point(&mut self, id: PointId, point: &tree::Point) {
        let first = self.program.nodes.next_idx();
        (self.point, self.next_temporary, self.program.points[id].first) =
            (Some(id), self.named, first);
        match &point.action {
            Action::Do(effects) => {
                effects.iter().for_each(|effect| self.effect(effect));
                // Every way through a point ends in one node, which is no call.
                let is_closed = matches!(self.loose_ends[..], [(last, 0)] if last >= first && last == self.program.nodes.last_idx()
                    && !matches!(self.program.nodes[last].op, Op::Call(_) | Op::Branch(_)));
                if !is_closed {
                    self.node(Op::Skip);
                }
            }
            Action::Test(test, [then, otherwise]) => {
                let failed = self.branch(test);
                self.jump(*then);
                self.loose_ends.push(failed);
                self.jump(*otherwise);
            }
            Action::Switch(value, cases, default) => self.switch(value, cases, *default),
        }
    }

    /// The cases are tried after the point's exit, and belong to no point.
    fn switch(&mut self, value: &tree::Expr, cases: &[(crate::int::Int, Label)], default: Label) {
        let lowered = self.value(value);
        let saved = self.save(lowered);
        // A variable is compared itself, so that each case says something of it.
        let var = if let Expr::Var(var) = self.program.exprs[self.program.unconverted(lowered)] {
            var
        } else {
            saved
        };
        self.point = None;
        for (n, label) in cases {
            let [a, b] = [Expr::Var(var), Expr::Int(n.clone())]
                .map(|it| self.push(it, &value.ty, value.span));
            let test = self.push(Expr::Binary(BinaryOp::Eq, a, b), &Type::INT, value.span);
            let branch = self.node(Op::Branch(test));
            self.jump(*label);
            self.loose_ends.push((branch, 1));
        }
        self.jump(default);
    }

    /// Leaves the true edge loose, and gives the false one.
    fn branch(&mut self, test: &tree::Expr) -> LooseEnd {
        let test = self.test(test);
        (self.node(Op::Branch(test)), 1)
    }

    fn test(&mut self, test: &tree::Expr) -> ExprId {
        let lowered = match &test.kind {
            _ if test.is_plain || !is_plain_test(test) => return self.value(test),
            Kind::Logic(op, parts) => Expr::Lazy(*op, self.test(&parts[0]), self.test(&parts[1])),
            kind => Expr::Unary(UnaryOp::Not, self.test(&kind.operands()[0])),
        };
        self.written(lowered, test)
    }

    fn either(&mut self, test: &tree::Expr, mut arm: impl FnMut(&mut Self, bool)) {
        let failed = self.branch(test);
        arm(self, true);
        let after_then = std::mem::replace(&mut self.loose_ends, vec![failed]);
        arm(self, false);
        self.loose_ends.extend(after_then);
    }

    fn push(&mut self, expr: Expr, ty: &Type, span: Span) -> ExprId {
        self.program.types.push(ty.as_int());
        self.program.spans.push(span);
        self.program.exprs.push(expr)
    }

    fn written(&mut self, lowered: Expr, source: &tree::Expr) -> ExprId {
        let id = self.push(lowered, &source.ty, source.span);
        self.program.anchors.extend(source.anchor.map(|anchor| (anchor, id)));
        id
    }

    fn temporary(&mut self) -> VarId {
        self.next_temporary += 1;
        self.width = self.width.max(self.next_temporary);
        VarId::new(self.next_temporary - 1)
    }

    fn set(&mut self, var: VarId, value: ExprId) {
        self.node(Op::Assign { place: whole(var), value });
    }

    fn save(&mut self, value: ExprId) -> VarId {
        let saved = self.temporary();
        self.set(saved, value);
        saved
    }

    /// The operand as it is now, whatever is done before it is used.
    fn kept(&mut self, operand: &tree::Expr) -> ExprId {
        let value = self.value(operand);
        match self.program.exprs[value] {
            Expr::Int(_) | Expr::Null | Expr::Function(_) => value,
            Expr::Var(var) if var.index() >= self.named => value,
            _ => {
                let saved = self.save(value);
                self.push(Expr::Var(saved), &operand.ty, operand.span)
            }
        }
    }

    /// From left to right.
    fn operands(&mut self, operands: &[tree::Expr]) -> Vec<ExprId> {
        let last_effect = operands.iter().rposition(|it| !it.is_plain).unwrap_or(0);
        operands
            .iter()
            .enumerate()
            .map(|(index, it)| if index < last_effect { self.kept(it) } else { self.value(it) })
            .collect()
    }

    fn effect(&mut self, expr: &tree::Expr) {
        match &expr.kind {
            Kind::Sequence(parts) => parts.iter().for_each(|part| self.effect(part)),
            Kind::Conditional(parts) => {
                self.either(&parts[0], |this, holds| this.effect(&parts[2 - usize::from(holds)]))
            }
            Kind::Logic(op, parts) => self.either(&parts[0], |this, holds| {
                if holds == (*op == Connective::And) {
                    this.effect(&parts[1])
                }
            }),
            Kind::Assign(_) | Kind::Update { .. } => _ = self.assignment(expr, false),
            Kind::Call(parts) => _ = self.call(parts, expr, false),
            Kind::Declare(local) => _ = self.node(Op::Declare(self.var(Var::Local(*local)))),
            Kind::Check(otherwise, test) => {
                let test = self.test(test);
                self.node(if *otherwise == Otherwise::Fails {
                    Op::Assert(test)
                } else {
                    Op::Require(test, *otherwise)
                });
            }
            Kind::Print(format, values) => {
                let values = self.operands(values);
                self.node(Op::Print(format.clone(), values));
            }
            _ => _ = self.kept(expr),
        }
    }

    fn value(&mut self, expr: &tree::Expr) -> ExprId {
        let ty = || expr.ty.as_int().expect("the result is an integer");
        let lowered = match &expr.kind {
            Kind::Int(n) => Expr::Int(n.clone()),
            Kind::Null => Expr::Null,
            Kind::Input => Expr::Input,
            Kind::Function(index) => Expr::Function(FunctionId::new(*index)),
            Kind::Var(var) => Expr::Var(self.var(*var)),
            Kind::Address(var) => {
                let var = self.var(*var);
                self.address_taken.push(var);
                Expr::Address(whole(var))
            }
            Kind::Deref(pointer) => {
                Expr::Load(Place { base: Base::Deref(self.value(pointer)), path: Vec::new() })
            }
            Kind::Convert(operand) => Expr::Convert(ty(), self.value(operand)),
            Kind::Not(operand) => Expr::Unary(UnaryOp::Not, self.value(operand)),
            Kind::Compare(op, parts) => {
                let parts = self.operands(&**parts);
                Expr::Binary(*op, parts[0], parts[1])
            }
            Kind::Machine(op, parts) => {
                let parts = self.operands(&**parts);
                Expr::Machine(*op, ty(), parts[0], parts[1])
            }
            Kind::Assign(_) | Kind::Update { .. } => {
                Expr::Var(self.assignment(expr, true).expect("its value is used"))
            }
            Kind::Call(parts) => Expr::Var(self.call(parts, expr, true)),
            Kind::Sequence(parts) => {
                let (last, before) = parts.split_last().expect("one with a value is not empty");
                before.iter().for_each(|part| self.effect(part));
                let last = self.value(last);
                Expr::Var(self.save(last))
            }
            Kind::Conditional(parts) => {
                self.chosen(&parts[0], |this, holds| this.value(&parts[2 - usize::from(holds)]))
            }
            Kind::Logic(..) if is_plain_test(expr) => {
                let chosen = self.chosen(expr, |this, holds| this.truth(holds, expr));
                return self.push(chosen, &expr.ty, expr.span);
            }
            Kind::Logic(op, parts) => {
                self.chosen(&parts[0], |this, holds| match holds == (*op == Connective::And) {
                    true => {
                        let right = this.value(&parts[1]);
                        this.is_nonzero(right, &parts[1].ty, expr.span)
                    }
                    false => this.truth(holds, expr),
                })
            }
            Kind::Text(_) | Kind::Declare(_) | Kind::Check(..) | Kind::Print(..) => {
                unreachable!("typing gives these no value")
            }
        };
        self.written(lowered, expr)
    }

    fn truth(&mut self, holds: bool, of: &tree::Expr) -> ExprId {
        self.push(Expr::Int(holds.into()), &Type::INT, of.span)
    }

    fn is_nonzero(&mut self, value: ExprId, ty: &Type, span: Span) -> ExprId {
        let zero = self.push(Expr::Int(0.into()), ty, span);
        self.push(Expr::Binary(BinaryOp::Ne, value, zero), &Type::INT, span)
    }

    fn chosen(
        &mut self,
        test: &tree::Expr,
        mut arm: impl FnMut(&mut Self, bool) -> ExprId,
    ) -> Expr {
        let result = self.temporary();
        self.either(test, |this, holds| {
            let value = arm(this, holds);
            this.set(result, value);
        });
        Expr::Var(result)
    }

    /// The arguments are saved first, since what is known of globals at the call goes into the callee.
    fn call(&mut self, parts: &[tree::Expr], whole: &tree::Expr, uses_result: bool) -> VarId {
        let mut args = Vec::from_iter(parts.iter().map(|it| self.kept(it)));
        let site = self
            .program
            .calls
            .push(self.program.source.position(whole.anchor.unwrap_or(whole.span.start)));
        let (callee, result) = (args.remove(0), self.temporary());
        self.node(Op::Call(Call { site, callee, args, result, uses_result }));
        result
    }

    /// Gives the variable that then holds the value of the whole, if that is used.
    fn assignment(&mut self, expr: &tree::Expr, is_used: bool) -> Option<VarId> {
        let [target, operand] = expr.kind.operands() else {
            unreachable!("an assignment has two sides")
        };
        let (ty, span, is_update) =
            (&expr.ty, target.span, matches!(expr.kind, Kind::Update { .. }));
        let base = match &target.kind {
            Kind::Deref(pointer) if operand.is_plain && !is_update => {
                Base::Deref(self.value(pointer))
            }
            Kind::Deref(pointer) if operand.is_plain && matches!(pointer.kind, Kind::Var(_)) => {
                Base::Deref(self.value(pointer))
            }
            Kind::Deref(pointer) => Base::Deref(self.kept(pointer)),
            Kind::Var(var) => Base::Var(self.var(*var)),
            _ => unreachable!("typing admits only places here"),
        };
        let (mut value, mut result) = (self.value(operand), None);
        if let Kind::Update { op, within, is_postfix, .. } = expr.kind {
            let current = match base {
                Base::Var(var) => Expr::Var(var),
                Base::Deref(pointer) => {
                    let again = match self.program.exprs[pointer] {
                        Expr::Var(var) => Expr::Var(var),
                        Expr::Null => Expr::Null,
                        Expr::Function(function) => Expr::Function(function),
                        ref other => unreachable!(
                            "a kept pointer is a variable or a constant, and not {other:?}"
                        ),
                    };
                    Expr::Load(Place {
                        base: Base::Deref(self.push(again, &Type::Void, span)),
                        path: Vec::new(),
                    })
                }
            };
            let mut old = self.push(current, ty, span);
            if is_postfix && is_used {
                let saved = *result.insert(self.save(old));
                old = if let Base::Var(var) = base {
                    self.push(Expr::Var(var), ty, span)
                } else {
                    self.push(Expr::Var(saved), ty, span)
                };
            }
            let old = self.converted(old, within, span);
            let new =
                self.push(Expr::Machine(op, within, old, value), &Type::Int(within), expr.span);
            let new = if *ty == Type::Int(IntType::BOOL) {
                self.is_nonzero(new, &Type::Int(within), expr.span)
            } else {
                new
            };
            value = self.converted(new, ty.as_int().expect("only integers are updated"), expr.span);
        }
        let result = result.or_else(|| match base {
            Base::Deref(_) if is_used => {
                let saved = self.save(value);
                value = self.push(Expr::Var(saved), ty, span);
                Some(saved)
            }
            Base::Deref(_) => None,
            Base::Var(var) => Some(var),
        });
        self.node(Op::Assign { place: Place { base, path: Vec::new() }, value });
        result
    }

    fn converted(&mut self, value: ExprId, to: IntType, span: Span) -> ExprId {
        if self.program.type_of(value) == Some(to) {
            value
        } else {
            self.push(Expr::Convert(to, value), &Type::Int(to), span)
        }
    }
}
