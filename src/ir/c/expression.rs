//! C's expressions, as nodes and as expressions that have no effects.

use super::{LooseEnd, Lowering, TRUTH, whole};
use crate::ir::{Anchor, Base, Call, Expr, ExprId, FunctionId, Op, Place, VarId};
use crate::syntax::c::tree::{self, Kind, Otherwise, Var};
use crate::syntax::{BinaryOp, Connective, IntType, Span, UnaryOp};

/// Whether it is made of plain operands with `!`, `&&` and `||`. As a test it then stays one expression, so that
/// an analysis can learn from each operand.
fn is_plain_test(expr: &tree::Expr) -> bool {
    expr.is_plain
        || matches!(expr.kind, Kind::Logic(..) | Kind::Not(_))
            && expr.kind.operands().iter().all(is_plain_test)
}

impl Lowering<'_> {
    /// Leaves the true edge loose, and gives the false one.
    pub(super) fn branch(&mut self, test: &tree::Expr) -> LooseEnd {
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

    /// `span` is one of the preprocessed text.
    pub(super) fn push(&mut self, expr: Expr, ty: Option<IntType>, span: Span) -> ExprId {
        self.program.types.push(ty);
        self.program.spans.push(self.unit.preprocessed.origin(span));
        self.program.exprs.push(expr)
    }

    fn written(&mut self, lowered: Expr, source: &tree::Expr) -> ExprId {
        let expr = self.push(lowered, source.ty.as_int(), source.span);
        if let Some((mark, point)) = source.anchor.zip(self.point) {
            let at = self.program.source.in_first_reading(self.place_of(mark));
            self.program.anchors.push(Anchor { at, expr, point, mark, preprocessed: source.span });
        }
        expr
    }

    /// Where the user wrote the token at an offset of the preprocessed text.
    fn place_of(&self, offset: usize) -> usize {
        self.unit.preprocessed.token_at(offset).map_or(0, |it| it.place.start)
    }

    fn temporary(&mut self) -> VarId {
        self.next_temporary += 1;
        self.width = self.width.max(self.next_temporary);
        VarId::new(self.next_temporary - 1)
    }

    fn set(&mut self, var: VarId, value: ExprId) {
        self.node(Op::Assign { place: whole(var), value });
    }

    pub(super) fn save(&mut self, value: ExprId) -> VarId {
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
                self.push(Expr::Var(saved), operand.ty.as_int(), operand.span)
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

    /// Lowers the last part of a `Let`, with the others in temporaries.
    fn binding<T>(
        &mut self,
        parts: &[tree::Expr],
        lower: impl FnOnce(&mut Self, &tree::Expr) -> T,
    ) -> T {
        let (body, values) = parts.split_last().expect("it has a body");
        let saved = values.iter().map(|it| {
            let value = self.value(it);
            self.save(value)
        });
        let saved = saved.collect();
        let outer = std::mem::replace(&mut self.bound, saved);
        let lowered = lower(self, body);
        self.bound = outer;
        lowered
    }

    pub(super) fn effect(&mut self, expr: &tree::Expr) {
        match &expr.kind {
            Kind::Sequence(parts) | Kind::Arguments(parts) => {
                parts.iter().for_each(|part| self.effect(part))
            }
            Kind::Let(parts) => self.binding(parts, Self::effect),
            Kind::Block(items) => {
                // No jump within it may lead back to the entry of its point.
                self.node(Op::Skip);
                items
                    .iter()
                    .for_each(|it| self.item(it, |this, it| this.action(&it.action, false)));
            }
            Kind::Turn => {
                let node = self.node(Op::Skip);
                self.program.turns.insert(node);
            }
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

    pub(super) fn value(&mut self, expr: &tree::Expr) -> ExprId {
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
            Kind::Let(parts) => {
                let value = self.binding(parts, Self::value);
                Expr::Var(self.save(value))
            }
            Kind::Bound(index) => Expr::Var(self.bound[*index]),
            Kind::Conditional(parts) => {
                self.chosen(&parts[0], |this, holds| this.value(&parts[2 - usize::from(holds)]))
            }
            Kind::Logic(..) if is_plain_test(expr) => {
                let chosen = self.chosen(expr, |this, holds| this.truth(holds, expr));
                return self.push(chosen, TRUTH, expr.span);
            }
            Kind::Logic(op, parts) => {
                self.chosen(&parts[0], |this, holds| match holds == (*op == Connective::And) {
                    true => {
                        let right = this.value(&parts[1]);
                        this.is_nonzero(right, parts[1].ty.as_int(), expr.span)
                    }
                    false => this.truth(holds, expr),
                })
            }
            Kind::Arguments(_)
            | Kind::Block(_)
            | Kind::Turn
            | Kind::Declare(_)
            | Kind::Check(..)
            | Kind::Print(..) => {
                unreachable!("typing gives these no value")
            }
            Kind::Memory(..) => unreachable!("a unit has only what can be run"),
        };
        self.written(lowered, expr)
    }

    fn truth(&mut self, holds: bool, of: &tree::Expr) -> ExprId {
        self.push(Expr::Int(holds.into()), TRUTH, of.span)
    }

    fn is_nonzero(&mut self, value: ExprId, ty: Option<IntType>, span: Span) -> ExprId {
        let zero = self.push(Expr::Int(0.into()), ty, span);
        self.push(Expr::Binary(BinaryOp::Ne, value, zero), TRUTH, span)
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
        let open = self.place_of(whole.anchor.unwrap_or(whole.span.start));
        let site = self.program.calls.push(self.program.source.position(open));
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
            (expr.ty.as_int(), target.span, matches!(expr.kind, Kind::Update { .. }));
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
            let within = within.as_int().expect("only integers are updated");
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
                        base: Base::Deref(self.push(again, None, span)),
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
            let new = self.push(Expr::Machine(op, within, old, value), Some(within), expr.span);
            let new = if ty == Some(IntType::BOOL) {
                self.is_nonzero(new, Some(within), expr.span)
            } else {
                new
            };
            value = self.converted(new, ty.unwrap_or(within), expr.span);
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
            self.push(Expr::Convert(to, value), Some(to), span)
        }
    }
}
