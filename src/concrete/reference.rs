//! The language's definition: a plain walk over the syntax tree, on `BigInt`.
//!
//! It shares nothing with the fast interpreter but the parser, and exists to be compared with it.
//! It knows the limits on steps and bits, and no others.

use std::collections::BTreeMap;
use std::mem::discriminant;

use num_bigint::BigInt;
use num_traits::Zero;

use super::ending::Progress;
use super::{Cut, Ending, Fault, Limits, Witness};
use crate::int::Int;
use crate::ir::Side;
use crate::support::stack;
use crate::syntax::tree::{Expr, ExprKind, Function, MAIN, Name, Stmt, StmtKind, Tree};
use crate::syntax::{BinaryOp, Connective, Span, UnaryOp};

/// What can be seen of a run.
#[derive(Clone, Debug, PartialEq)]
pub enum Observation {
    /// A side of the point that starts at this offset, with the integers in the variables there.
    At(usize, Side, Vec<Option<Int>>),
    Input(Int),
    Output(Int),
    /// Type errors have no text, which is not part of the language.
    End(Ending),
}

pub fn run(tree: &Tree, witness: &Witness, limits: Limits) -> Vec<Observation> {
    let numbers = |list: &[Int]| list.iter().map(Int::to_big).collect::<Vec<_>>().into_iter();
    let (input, initial) = (numbers(&witness.input), numbers(&witness.initial));
    let (store, scope, seen) = (Vec::new(), Vec::new(), Vec::new());
    let globals = tree.globals();
    let mut walk =
        Walk { tree, globals, input, initial, limits, steps: 0, store, scope, seen, jump: None };
    let ending = walk.main(witness.entry.as_deref().unwrap_or(MAIN)).err();
    walk.seen.push(Observation::End(ending.map_or(Ending::Returned, |it| *it)));
    walk.seen
}

#[derive(Clone)]
enum Value<'t> {
    Int(BigInt),
    Pointer(Option<Address<'t>>),
    Function(&'t Function),
    Record(BTreeMap<&'t str, Value<'t>>),
}

/// An index into the store, and the fields selected from what is there.
type Address<'t> = (usize, Vec<&'t str>);

fn type_error<T>() -> Progress<T> {
    Err(Fault::Type(String::new()).into())
}

struct Walk<'t> {
    tree: &'t Tree,
    /// They are the first things in the store.
    globals: Vec<&'t str>,
    input: std::vec::IntoIter<BigInt>,
    initial: std::vec::IntoIter<BigInt>,
    limits: Limits,
    steps: u64,
    /// Every variable and cell ever made. The variables of a call that has returned are `None`.
    store: Vec<Option<Value<'t>>>,
    scope: Vec<(&'t str, usize)>,
    seen: Vec<Observation>,
    /// The `break` or `continue` that is on its way to its loop.
    jump: Option<&'t StmtKind>,
}

impl<'t> Walk<'t> {
    fn main(&mut self, name: &str) -> Progress {
        let main = self.tree.functions.iter().rfind(|it| it.name.text == name);
        let main = main.expect("the witness is of this program");
        let starts = self.globals.iter().map(|_| self.initial.next().unwrap_or_default());
        self.store.extend(starts.map(|n| Some(Value::Int(n))));
        for (name, link) in &self.tree.lists {
            let list = self.list(link.as_ref())?;
            let global = self.globals.iter().position(|it| *it == name.text);
            self.store[global.expect("names are resolved")] = Some(list);
        }
        let args = main.params.iter().map(|_| self.input()).collect::<Progress<_>>()?;
        self.call(main, args)?.map_or(Ok(()), |result| self.output(result))
    }

    /// Its last cell comes first in the input.
    fn list(&mut self, link: Option<&'t Name>) -> Progress<Value<'t>> {
        let (fields, mut list) = (self.tree.list_fields(link), Value::Pointer(None));
        while !matches!(self.input()?, Value::Int(n) if n == BigInt::ZERO) {
            let cell = fields.iter().map(|&(name, is_link)| {
                Ok((&*name.text, if is_link { list.clone() } else { self.input()? }))
            });
            let cell = cell.collect::<Progress<_>>()?;
            self.store.push(Some(Value::Record(cell)));
            list = Value::Pointer(Some((self.store.len() - 1, Vec::new())));
        }
        Ok(list)
    }

    fn call(
        &mut self,
        function: &'t Function,
        args: Vec<Value<'t>>,
    ) -> Progress<Option<Value<'t>>> {
        let first = self.store.len();
        let starts = function.locals().map(|_| Value::Int(self.initial.next().unwrap_or_default()));
        self.store.extend(args.into_iter().chain(starts).map(Some));
        let own = function.variables().map(|name| name.text.as_str()).zip(first..);
        let scope = self.globals.iter().copied().zip(0..).chain(own).collect();
        let caller = std::mem::replace(&mut self.scope, scope);
        for declaration in function.leading_declarations() {
            self.point(declaration.span, |_| Ok(()))?;
        }
        if let Some(procedure) = &function.procedure {
            self.point(procedure.is, |_| Ok(()))?;
        }
        self.block(&function.body)?;
        let result = match (&function.result, &function.procedure) {
            (Some(it), _) => Some(self.point(it.span, |walk| walk.eval(&it.value))?),
            (None, Some(procedure)) => self.point(procedure.end, |walk| {
                let res = procedure.res.as_ref().and_then(|res| walk.variable(&res.text));
                Ok(res.and_then(|index| walk.store[index].clone()))
            })?,
            (None, None) => None,
        };
        for (_, index) in std::mem::replace(&mut self.scope, caller).split_off(self.globals.len()) {
            self.store[index] = None;
        }
        Ok(result)
    }

    fn block(&mut self, body: &'t [Stmt]) -> Progress {
        body.iter().try_for_each(|stmt| {
            if self.jump.is_some() { Ok(()) } else { stack::one_level(|| self.statement(stmt)) }
        })
    }

    fn statement(&mut self, stmt: &'t Stmt) -> Progress {
        let at = stmt.span;
        match &stmt.kind {
            StmtKind::Assign { place, value } => self.point(at, |walk| {
                let value = walk.eval(value)?;
                let place = walk.place(place)?;
                walk.assign(place, value)
            }),
            StmtKind::Invoke { procedure, args, .. } => {
                let callee = self.function(&procedure.text);
                let (by_value, by_result) = args.split_at(callee.params.len());
                let values =
                    self.point(at, |walk| by_value.iter().map(|it| walk.eval(it)).collect())?;
                if let Some(result) = self.call(callee, values)? {
                    let place = self.place(&by_result[0])?;
                    self.assign(place, result)?;
                }
                self.point(at, |_| Ok(()))
            }
            StmtKind::Call(call) => self.point(at, |walk| walk.eval(call).map(drop)),
            StmtKind::Output(e) => {
                self.point(at, |walk| walk.eval(e).and_then(|it| walk.output(it)))
            }
            StmtKind::Error(e) => {
                self.point(at, |walk| Err(Fault::Error(Int::from_big(walk.integer(e)?)).into()))
            }
            StmtKind::Assert(test) => self.point(at, |walk| {
                if walk.integer(test)?.is_zero() { Err(Fault::Assertion.into()) } else { Ok(()) }
            }),
            StmtKind::Open | StmtKind::Close | StmtKind::Skip | StmtKind::Text(_) => {
                self.point(at, |_| Ok(()))
            }
            StmtKind::Break | StmtKind::Continue => {
                self.point(at, |_| Ok(())).map(|()| self.jump = Some(&stmt.kind))
            }
            StmtKind::If { test, then, otherwise } => {
                let value = self.point(at, |walk| walk.integer(test))?;
                self.block(if value.is_zero() { otherwise } else { then })
            }
            StmtKind::While { test, body } => {
                while !self.point(at, |walk| walk.integer(test))?.is_zero() {
                    self.block(body)?;
                    if self.jump.take() == Some(&StmtKind::Break) {
                        break;
                    }
                }
                Ok(())
            }
        }
    }

    fn eval(&mut self, expr: &'t Expr) -> Progress<Value<'t>> {
        stack::one_level(|| {
            Ok(match &expr.kind {
                ExprKind::Int(n) => Value::Int(n.to_big()),
                ExprKind::Bool(truth) => Value::Int((*truth).into()),
                ExprKind::Input => self.input()?,
                ExprKind::Null => Value::Pointer(None),
                ExprKind::Name(name) if self.variable(name).is_none() => {
                    Value::Function(self.function(name))
                }
                ExprKind::Name(_) | ExprKind::Deref(_) => {
                    let place = self.place(expr)?;
                    self.deref(place)?.clone()
                }
                ExprKind::Address(place) => Value::Pointer(self.place(place)?),
                ExprKind::Alloc(value) => {
                    let value = self.eval(value)?;
                    self.store.push(Some(value));
                    Value::Pointer(Some((self.store.len() - 1, Vec::new())))
                }
                ExprKind::Record(fields) => {
                    let fields = fields.iter().map(|(name, e)| Ok((&*name.text, self.eval(e)?)));
                    Value::Record(fields.collect::<Progress<_>>()?)
                }
                ExprKind::Field(record, field) => {
                    select(&mut self.eval(record)?, &field.text)?.clone()
                }
                ExprKind::Unary(UnaryOp::Neg, e) => Value::Int(-self.integer(e)?),
                ExprKind::Unary(UnaryOp::Not, e) => Value::Int(self.integer(e)?.is_zero().into()),
                ExprKind::Binary(op, a, b) => {
                    let (a, b) = (self.eval(a)?, self.eval(b)?);
                    let apart = self.tree.language.rules().compares_across_kinds
                        && discriminant(&a) != discriminant(&b);
                    let result = match op {
                        BinaryOp::Eq if apart => 0.into(),
                        BinaryOp::Ne if apart => 1.into(),
                        _ => binary(*op, &a, &b)?,
                    };
                    if !op.is_comparison() && result.bits() > self.limits.bits {
                        return Err(Cut::Bits(self.limits.bits).into());
                    }
                    Value::Int(result)
                }
                ExprKind::Logic(op, a, b) => {
                    let (a, b) = (self.integer(a)?, self.integer(b)?);
                    Value::Int(if *op == Connective::And { a.min(b) } else { a.max(b) })
                }
                ExprKind::Call { callee, args, .. } => {
                    let callee = self.eval(callee)?;
                    let args =
                        args.iter().map(|arg| self.eval(arg)).collect::<Progress<Vec<_>>>()?;
                    match callee {
                        Value::Function(function) if function.params.len() == args.len() => {
                            self.call(function, args)?.expect("a fragment cannot be named")
                        }
                        _ => type_error()?,
                    }
                }
            })
        })
    }

    /// `None` is the place that `null` points to.
    fn place(&mut self, expr: &'t Expr) -> Progress<Option<Address<'t>>> {
        match &expr.kind {
            ExprKind::Name(name) => Ok(self.variable(name).map(|index| (index, Vec::new()))),
            ExprKind::Deref(pointer) => match self.eval(pointer)? {
                Value::Pointer(address) => Ok(address),
                _ => type_error(),
            },
            ExprKind::Field(record, field) => {
                let (index, path) = self.place(record)?.ok_or(Fault::NullDereference)?;
                Ok(Some((index, [path, vec![&field.text]].concat())))
            }
            _ => unreachable!("name resolution admits only places here"),
        }
    }

    fn assign(&mut self, address: Option<Address<'t>>, value: Value<'t>) -> Progress {
        if self.tree.language.rules().has_selectors
            && let Some((index, path)) = &address
            && let (Some(Value::Record(cell)), &[field]) = (&mut self.store[*index], &path[..])
        {
            cell.insert(field, value);
        } else {
            *self.deref(address)? = value;
        }
        Ok(())
    }

    fn deref(&mut self, address: Option<Address<'t>>) -> Progress<&mut Value<'t>> {
        let (index, path) = address.ok_or(Fault::NullDereference)?;
        path.into_iter().try_fold(self.store[index].as_mut().ok_or(Fault::DanglingPointer)?, select)
    }

    fn integer(&mut self, expr: &'t Expr) -> Progress<BigInt> {
        if let Value::Int(n) = self.eval(expr)? { Ok(n) } else { type_error() }
    }

    fn input(&mut self) -> Progress<Value<'t>> {
        let n = self.input.next().ok_or(Fault::InputExhausted)?;
        self.seen.push(Observation::Input(Int::from_big(n.clone())));
        Ok(Value::Int(n))
    }

    fn output(&mut self, value: Value<'t>) -> Progress {
        let Value::Int(n) = value else { return type_error() };
        self.seen.push(Observation::Output(Int::from_big(n)));
        Ok(())
    }

    fn variable(&self, name: &str) -> Option<usize> {
        self.scope.iter().rfind(|(known, _)| *known == name).map(|&(_, index)| index)
    }

    fn function(&self, name: &str) -> &'t Function {
        self.tree.functions.iter().find(|it| it.name.text == name).expect("names are resolved")
    }

    /// One step: the entry of a point, what it does, and its exit unless it faults.
    fn point<T>(&mut self, at: Span, action: impl FnOnce(&mut Self) -> Progress<T>) -> Progress<T> {
        if self.limits.steps == Some(self.steps) {
            return Err(Cut::Steps(self.steps).into());
        }
        self.steps += 1;
        self.see(at, Side::Entry);
        action(self).inspect(|_| self.see(at, Side::Exit))
    }

    fn see(&mut self, at: Span, side: Side) {
        let integers = self.scope.iter().map(|&(_, index)| match &self.store[index] {
            Some(Value::Int(n)) => Some(Int::from_big(n.clone())),
            _ => None,
        });
        self.seen.push(Observation::At(at.start, side, integers.collect()));
    }
}

fn select<'v, 't>(value: &'v mut Value<'t>, field: &str) -> Progress<&'v mut Value<'t>> {
    match value {
        Value::Record(fields) => fields.get_mut(field).map_or_else(type_error, Ok),
        _ => type_error(),
    }
}

fn binary(op: BinaryOp, a: &Value<'_>, b: &Value<'_>) -> Progress<BigInt> {
    use BinaryOp::*;
    Ok(match (op, a, b) {
        (Eq, ..) => equal(a, b)?.into(),
        (Ne, ..) => (!equal(a, b)?).into(),
        (Div | Rem, Value::Int(_), Value::Int(b)) if b.is_zero() => Err(Fault::DivisionByZero)?,
        (Add, Value::Int(a), Value::Int(b)) => a + b,
        (Sub, Value::Int(a), Value::Int(b)) => a - b,
        (Mul, Value::Int(a), Value::Int(b)) => a * b,
        (Div, Value::Int(a), Value::Int(b)) => a / b,
        (Rem, Value::Int(a), Value::Int(b)) => a % b,
        (Lt, Value::Int(a), Value::Int(b)) => (a < b).into(),
        (Le, Value::Int(a), Value::Int(b)) => (a <= b).into(),
        (Gt, Value::Int(a), Value::Int(b)) => (a > b).into(),
        (Ge, Value::Int(a), Value::Int(b)) => (a >= b).into(),
        _ => type_error()?,
    })
}

fn equal(a: &Value<'_>, b: &Value<'_>) -> Progress<bool> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Ok(a == b),
        (Value::Pointer(a), Value::Pointer(b)) => Ok(a == b),
        (Value::Function(a), Value::Function(b)) => Ok(a.name == b.name),
        (Value::Record(a), Value::Record(b)) if a.keys().eq(b.keys()) => {
            a.values().zip(b.values()).try_fold(true, |so_far, (a, b)| Ok(equal(a, b)? && so_far))
        }
        _ => type_error(),
    }
}
