//! The constraints that each statement and expression puts on types.

use super::term::{Shape, Use};
use super::{Inference, Stop};
use crate::ir::{Base, Expr, ExprId, FieldId, FunctionId, Op, Place};
use crate::syntax::Span;

impl Inference<'_> {
    pub fn function(&mut self, id: FunctionId) -> Result<(), Stop> {
        let program = self.program;
        let (function, source) = (&program.functions[id], &program.written_functions()[id.index()]);
        let params = self.variables[id].raw[function.params.clone()].to_vec();
        let result = self.unifier.node(None);
        self.require(
            self.functions[id],
            Shape::Function(params.clone(), result),
            source.name.span,
        )?;
        if Some(id) == program.main() {
            params
                .iter()
                .zip(&source.params)
                .try_for_each(|(&it, name)| self.require(it, Shape::Int, name.span))?;
            self.require(result, Shape::Int, source.name.span)?;
        }
        for node in function.nodes().map(|node| &program.nodes[node]) {
            let span = node.point.map(|point| program.points[point].span).unwrap_or_default();
            match &node.op {
                Op::Assign { place, value } => {
                    let value = self.expr(id, *value)?;
                    match place.as_var().filter(|&var| function.is_temporary(var)) {
                        Some(temporary) => self.variables[id][temporary] = value,
                        None => self
                            .place(id, place, span)
                            .and_then(|place| self.equate(place, value))?,
                    }
                }
                Op::Call(call) => {
                    let callee = self.expr(id, call.callee)?;
                    let args = call
                        .args
                        .iter()
                        .map(|&arg| self.expr(id, arg))
                        .collect::<Result<_, _>>()?;
                    let result = self.unifier.node(None);
                    self.variables[id][call.result] = result;
                    self.require(
                        callee,
                        Shape::Function(args, result),
                        program.spans[call.callee],
                    )?;
                }
                Op::Return(Some(value)) => {
                    self.expr(id, *value).and_then(|value| self.equate(result, value))?
                }
                op @ (Op::Skip
                | Op::Output(_)
                | Op::Error(_)
                | Op::Assert(_)
                | Op::Branch(_)
                | Op::Return(_)
                | Op::Open
                | Op::Close
                | Op::Require(..)
                | Op::Print(..)
                | Op::Declare(..)
                | Op::End(_)) => op
                    .operands()
                    .into_iter()
                    .try_for_each(|operand| self.integer(id, operand, span))?,
            }
        }
        Ok(())
    }

    fn expr(&mut self, function: FunctionId, id: ExprId) -> Result<usize, Stop> {
        let (expr, span) = (&self.program.exprs[id], self.program.spans[id]);
        let shape = match expr {
            Expr::Var(var) => return Ok(self.variables[function][*var]),
            Expr::Function(named) => return self.instantiate(*named),
            Expr::Load(place) => return self.place(function, place, span),
            Expr::Field(record, field) => {
                return self.expr(function, *record).and_then(|it| self.field(it, *field, span));
            }
            Expr::Null => Shape::Pointer(self.unifier.node(None)),
            Expr::Address(place) => Shape::Pointer(self.place(function, place, span)?),
            Expr::Alloc(_, value) => Shape::Pointer(self.expr(function, *value)?),
            Expr::Record(fields) => {
                let fields =
                    fields.iter().map(|&(name, value)| Ok((name, self.expr(function, value)?)));
                Shape::Record { fields: fields.collect::<Result<_, _>>()?, closed: true }
            }
            Expr::Binary(op, left, right) if op.is_equality() => {
                let (left, right) = (self.expr(function, *left)?, self.expr(function, *right)?);
                self.equate(left, right).map(|()| Shape::Int)?
            }
            Expr::Int(_)
            | Expr::Input
            | Expr::Unary(..)
            | Expr::Binary(..)
            | Expr::Logic(..)
            | Expr::Lazy(..)
            | Expr::Convert(..)
            | Expr::Primitive(..)
            | Expr::Machine(..) => {
                expr.operands()
                    .into_iter()
                    .try_for_each(|operand| self.integer(function, operand, span))?;
                Shape::Int
            }
        };
        let node = self.unifier.node(Some(Use(shape, span)));
        if let Some(log) = self.log {
            let text =
                format!("⟦{}⟧", crate::support::text::brief(self.program.source.slice(span), 60));
            log.equation(format!("{text} = {}", self.term(node)));
            self.texts.insert(node, text);
        }
        Ok(node)
    }

    fn name(&self, node: usize) -> String {
        let program = self.program;
        let function = || {
            self.functions.position(|&it| it == node).map(|it| program.functions[it].name.clone())
        };
        let variable = || {
            self.variables.iter().zip(&program.functions).find_map(|(nodes, function)| {
                function.names.get(nodes.position(|&it| it == node)?).cloned()
            })
        };
        self.texts
            .get(&node)
            .cloned()
            .or_else(|| function().or_else(variable).map(|it| format!("⟦{it}⟧")))
            .unwrap_or_else(|| format!("α{node}"))
    }

    /// A node that has just been made is shown as its constructor.
    fn term(&self, node: usize) -> String {
        let is_new = node + 1 == self.unifier.len() && !self.texts.contains_key(&node);
        match self.unifier.get(node).filter(|_| is_new).map(|it| &it.0) {
            Some(Shape::Int) => "int".into(),
            Some(Shape::Pointer(target)) => format!("↑{}", self.name(*target)),
            Some(Shape::Function(params, result)) => format!(
                "({}) → {}",
                crate::support::text::join(params.iter().map(|&it| self.name(it)), ", "),
                self.name(*result)
            ),
            Some(Shape::Record { fields, closed }) => {
                let fields = fields.iter().map(|(&field, &it)| {
                    format!("{}: {}", self.program.fields[field], self.name(it))
                });
                format!(
                    "{{{}}}",
                    crate::support::text::join(fields.chain((!closed).then(|| "…".into())), ", ")
                )
            }
            None => self.name(node),
        }
    }

    fn place(&mut self, function: FunctionId, place: &Place, span: Span) -> Result<usize, Stop> {
        let base = match place.base {
            Base::Var(var) => self.variables[function][var],
            Base::Deref(pointer) => {
                let (pointer, target) = (self.expr(function, pointer)?, self.unifier.node(None));
                self.require(pointer, Shape::Pointer(target), span).map(|()| target)?
            }
        };
        place.path.iter().try_fold(base, |record, &field| self.field(record, field, span))
    }

    fn field(&mut self, record: usize, name: FieldId, span: Span) -> Result<usize, Stop> {
        let field = self.unifier.node(None);
        self.require(record, Shape::Record { fields: [(name, field)].into(), closed: false }, span)
            .map(|()| field)
    }

    fn integer(&mut self, function: FunctionId, expr: ExprId, span: Span) -> Result<(), Stop> {
        self.expr(function, expr).and_then(|node| self.require(node, Shape::Int, span))
    }

    fn require(&mut self, node: usize, shape: Shape, span: Span) -> Result<(), Stop> {
        let required = self.unifier.node(Some(Use(shape, span)));
        self.equate(node, required)
    }

    fn equate(&mut self, a: usize, b: usize) -> Result<(), Stop> {
        self.log
            .iter()
            .for_each(|log| log.equation(format!("{} = {}", self.name(a), self.term(b))));
        let is_new = self.unifier.find(a) != self.unifier.find(b);
        self.log
            .iter()
            .filter(|_| is_new)
            .for_each(|log| log.step(format!("unify {} with {}", self.name(a), self.term(b))));
        self.unifier.unify(a, b).map_err(|uses| Stop::Conflict(Box::new(uses)))
    }
}
