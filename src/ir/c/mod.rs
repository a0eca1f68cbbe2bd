//! From C's tree to the control-flow form.
//!
//! An effect within an expression gets a node of its own, as a call does in TIP. `?:`, and `&&` or `||` outside a
//! test, become branches within their point.

mod expression;
mod ids;

use std::sync::{Arc, OnceLock};

use index_vec::IndexVec;

use super::{
    Base, Declarations, Expr, Function, Node, NodeId, Op, Place, Point, PointId, Program, VarId,
};
use crate::int::Int;
use crate::syntax::c::tree::{self, Action, Case, Item, Label, Unit, Var};
use crate::syntax::{BinaryOp, Connective, IntType, Span};

/// The type of a comparison.
const TRUTH: Option<IntType> = Some(IntType::INT);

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
            bound: Vec::new(),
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
    program.anchors.sort_by_key(|it| (it.at, it.expr));
    // A file with neither headers nor macros that take arguments keeps the ids that it has always had.
    let is_plain = !unit.preprocessed.has_macro_calls && program.source.setup().headers.is_empty();
    ids::make_unique(program.points.iter_mut().map(|it| &mut it.position).collect(), !is_plain);
    ids::make_unique(program.calls.iter_mut().collect(), true);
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
    /// The temporaries that hold the values of the innermost `Let`.
    bound: Vec<VarId>,
}

fn whole(var: VarId) -> Place {
    Place { base: Base::Var(var), path: Vec::new() }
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
            self.item(item, |this, point| {
                this.point(ids.next().expect("each point has an id"), point)
            });
        }
        self.point = None;
        let result = function.result.map(|it| {
            self.push(
                Expr::Var(self.var(Var::Local(it))),
                function.locals[it].ty.as_int(),
                Span::default(),
            )
        });
        let exit = self.node(Op::Return(result));

        let locals = || (globals.len()..).map(VarId::new).zip(&function.locals);
        let declarations = Declarations {
            types: globals
                .iter()
                .map(|it| it.ty.as_int())
                .chain(function.locals.iter().map(|it| it.ty.as_int()))
                .collect(),
            started: locals()
                .filter(|(_, it)| it.is_bypassed && it.ty.as_int().is_some())
                .map(|(var, _)| var)
                .collect(),
            argc: locals()
                .next()
                .filter(|(_, it)| function.process_params > 0 && it.ty.as_int().is_some())
                .map(|(var, _)| var),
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

    fn item(&mut self, item: &Item, lower: impl FnOnce(&mut Self, &tree::Point)) {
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
            Item::Point(point) => lower(self, point),
        }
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
            let (parsed, span) = (span, self.unit.preprocessed.whole_origin(span));
            let position = self.program.source.position(span.start);
            let function = self.program.functions.next_idx();
            ids[index] = self.program.points.push(Point {
                function,
                position,
                span,
                parsed,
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
        self.action(&point.action, true);
        // Every way through a point ends in one node, which is no call.
        let is_closed = matches!(self.loose_ends[..], [(last, 0)] if last >= first && last == self.program.nodes.last_idx()
            && !matches!(self.program.nodes[last].op, Op::Call(_) | Op::Branch(_)));
        if !is_closed && matches!(point.action, Action::Do(_)) {
            self.node(Op::Skip);
        }
    }

    fn action(&mut self, action: &Action, is_point: bool) {
        match action {
            Action::Do(effects) => effects.iter().for_each(|effect| self.effect(effect)),
            Action::Test(test, [then, otherwise]) => {
                let failed = self.branch(test);
                self.jump(*then);
                self.loose_ends.push(failed);
                self.jump(*otherwise);
            }
            Action::Switch(value, cases, default) => self.switch(value, cases, *default, is_point),
        }
    }

    /// If the `switch` is a point, its cases are tried after that point's exit, and belong to none.
    fn switch(&mut self, value: &tree::Expr, cases: &[Case], default: Label, is_point: bool) {
        let (lowered, ty, span) = (self.value(value), value.ty.as_int(), value.span);
        let saved = self.save(lowered);
        // A variable is compared itself, so that each case says something of it.
        let var = if let Expr::Var(var) = self.program.exprs[self.program.unconverted(lowered)] {
            var
        } else {
            saved
        };
        self.point = self.point.filter(|_| !is_point);
        for Case { values, label } in cases {
            let mut compare = |op, n: &Int| {
                let [a, b] =
                    [Expr::Var(var), Expr::Int(n.clone())].map(|it| self.push(it, ty, span));
                self.push(Expr::Binary(op, a, b), TRUTH, span)
            };
            let test = if values.start() == values.end() {
                compare(BinaryOp::Eq, values.start())
            } else {
                let (above, below) =
                    (compare(BinaryOp::Ge, values.start()), compare(BinaryOp::Le, values.end()));
                self.push(Expr::Lazy(Connective::And, above, below), TRUTH, span)
            };
            let branch = self.node(Op::Branch(test));
            self.jump(*label);
            self.loose_ends.push((branch, 1));
        }
        self.jump(default);
    }
}
