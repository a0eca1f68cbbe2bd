//! The same plain walk for C, on `i128`. It shares the front end's types with the fast interpreter, and no operator.

use super::ending::Progress;
use super::reference::Observation;
use super::{Cut, Ending, Fault, Limits, Witness};
use crate::int::Int;
use crate::ir::Side;
use crate::support::stack;
use crate::syntax::c::tree::{Action, Expr, Item, Kind, Type, Unit, Var};
use crate::syntax::{BinaryOp, BitOp, Connective, IntType, MachineOp};

pub fn run(unit: &Unit, witness: &Witness, limits: Limits) -> Vec<Observation> {
    let (input, initial) = (witness.input.iter(), witness.initial.iter());
    let mut walk = Walk {
        unit,
        input,
        initial,
        steps_left: limits.steps,
        limits,
        store: Vec::new(),
        frame: (0, 0),
        seen: Vec::new(),
    };
    let ending = walk.main(witness.entry.as_deref().unwrap_or("main")).err();
    walk.seen.push(Observation::End(ending.map_or(Ending::Returned, |it| *it)));
    walk.seen
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Int(i128),
    Null,
    /// An index into the store.
    Pointer(usize),
    Function(usize),
    Nothing,
    /// A variable of a call that has returned.
    Gone,
}

struct Walk<'a> {
    unit: &'a Unit,
    input: std::slice::Iter<'a, Int>,
    initial: std::slice::Iter<'a, Int>,
    limits: Limits,
    steps_left: Option<u64>,
    /// The globals, and then every local ever made, with their names.
    store: Vec<(&'a str, Value)>,
    /// The running function, and where its locals start.
    frame: (usize, usize),
    seen: Vec<Observation>,
}

fn wrapped(n: i128, ty: IntType) -> i128 {
    let (size, rest) = (1 << ty.bits(), n.rem_euclid(1 << ty.bits()));
    if ty.is_signed() && rest >= size / 2 { rest - size } else { rest }
}

fn from_outside(n: &Int, ty: IntType) -> i128 {
    if ty == IntType::BOOL { (!n.is_zero()).into() } else { wrapped(n.low_word().into(), ty) }
}

fn compute(op: MachineOp, ty: IntType, a: i128, b: i128) -> Progress<i128> {
    use {BinaryOp::*, BitOp::*, MachineOp::*};
    let fits = |n| !ty.is_signed() || wrapped(n, ty) == n;
    let exact = match op {
        Binary(Div | Rem) if b == 0 => Err(Fault::DivisionByZero)?,
        Binary(Rem) if !fits(a / b) => Err(Fault::SignedOverflow)?,
        Bit(Shl | Shr) if b < 0 || b >= ty.bits().into() => Err(Fault::InvalidShift)?,
        Bit(Shl) if a < 0 || !fits(a << b) => Err(Fault::InvalidShift)?,
        Binary(Add) => a + b,
        Binary(Sub) => a - b,
        Binary(Mul) => a.wrapping_mul(b),
        Binary(Div) => a / b,
        Binary(Rem) => a % b,
        Binary(Lt) => (a < b).into(),
        Binary(Le) => (a <= b).into(),
        Binary(Gt) => (a > b).into(),
        Binary(Ge) => (a >= b).into(),
        Binary(Eq) => (a == b).into(),
        Binary(Ne) => (a != b).into(),
        Bit(And) => a & b,
        Bit(Or) => a | b,
        Bit(Xor) => a ^ b,
        Bit(Shl) => a << b,
        Bit(Shr) => a >> b,
    };
    if fits(exact) { Ok(wrapped(exact, ty)) } else { Err(Fault::SignedOverflow.into()) }
}

impl<'a> Walk<'a> {
    fn main(&mut self, name: &str) -> Progress {
        for global in &self.unit.globals {
            let value = self.eval(&global.initial)?;
            self.store.push((&global.name, value));
        }
        let index = self
            .unit
            .functions
            .iter()
            .position(|it| it.name == name)
            .expect("the witness is of this program");
        let function = &self.unit.functions[index];
        let args = function.locals[..function.params]
            .iter()
            .map(|param| param.ty.as_int().map_or(Ok(Value::Nothing), |ty| self.input(ty)));
        let args = args.collect::<Progress<_>>()?;
        self.call(index, args).map(drop)
    }

    fn input(&mut self, ty: IntType) -> Progress<Value> {
        let n = from_outside(self.input.next().ok_or(Fault::InputExhausted)?, ty);
        self.seen.push(Observation::Input(n.into()));
        Ok(Value::Int(n))
    }

    fn start(&mut self, ty: &Type) -> Value {
        ty.as_int().map_or(Value::Nothing, |ty| {
            Value::Int(from_outside(self.initial.next().unwrap_or(&Int::ZERO), ty))
        })
    }

    fn call(&mut self, index: usize, args: Vec<Value>) -> Progress<Value> {
        let (function, first) = (&self.unit.functions[index], self.store.len());
        let caller = std::mem::replace(&mut self.frame, (index, first));
        for (index, local) in function.locals.iter().enumerate() {
            let value = args.get(index).copied().unwrap_or_else(|| {
                if local.is_bypassed { self.start(&local.ty) } else { Value::Nothing }
            });
            self.store.push((&local.name, value));
        }
        let mut next = 0;
        while let Some(item) = function.body.get(next) {
            let jump = match item {
                Item::Label(_) => None,
                Item::Jump(label) => Some(*label),
                Item::Point(point) => {
                    self.steps_left = self
                        .steps_left
                        .map(|left| {
                            left.checked_sub(1).ok_or(Cut::Steps(self.limits.steps.unwrap_or(0)))
                        })
                        .transpose()?;
                    self.see(point.span.start, Side::Entry);
                    let jump = self.act(&point.action)?;
                    self.see(point.span.start, Side::Exit);
                    jump
                }
            };
            next = jump.map_or(next + 1, |label| {
                function
                    .body
                    .iter()
                    .position(|it| *it == Item::Label(label))
                    .expect("each label is placed")
            });
        }
        let result = function.result.map_or(Value::Nothing, |local| self.store[first + local].1);
        self.store[first..][..function.locals.len()]
            .iter_mut()
            .for_each(|cell| cell.1 = Value::Gone);
        self.frame = caller;
        Ok(result)
    }

    fn see(&mut self, at: usize, side: Side) {
        let locals = &self.store[self.frame.1..][..self.unit.functions[self.frame.0].locals.len()];
        let variables = self.store[..self.unit.globals.len()].iter().chain(locals);
        self.seen.push(Observation::At(
            at,
            side,
            variables
                .map(
                    |(_, value)| if let Value::Int(n) = value { Some(Int::from(*n)) } else { None },
                )
                .collect(),
        ));
    }

    /// Gives the label to go to.
    fn act(&mut self, action: &'a Action) -> Progress<Option<usize>> {
        Ok(match action {
            Action::Do(effects) => {
                effects.iter().try_for_each(|it| self.eval(it).map(drop)).map(|()| None)?
            }
            Action::Test(test, labels) => Some(labels[usize::from(self.integer(test)? == 0)]),
            Action::Switch(value, cases, default) => {
                let value = Int::from(self.integer(value)?);
                Some(cases.iter().find(|(n, _)| *n == value).map_or(*default, |(_, label)| *label))
            }
        })
    }

    fn cell(&self, var: Var) -> usize {
        match var {
            Var::Global(index) => index,
            Var::Local(index) => self.frame.1 + index,
        }
    }

    /// A pointer to the place, which may be null.
    fn place(&mut self, place: &'a Expr) -> Progress<Value> {
        if let Kind::Var(var) = place.kind {
            Ok(Value::Pointer(self.cell(var)))
        } else {
            self.value(&place.kind.operands()[0])
        }
    }

    fn follow(&mut self, pointer: Value) -> Progress<&mut (&'a str, Value)> {
        let Value::Pointer(cell) = pointer else { return Err(Fault::NullDereference.into()) };
        Some(&mut self.store[cell])
            .filter(|it| it.1 != Value::Gone)
            .ok_or(Fault::DanglingPointer.into())
    }

    fn read(&mut self, pointer: Value) -> Progress<Value> {
        let &mut (name, value) = self.follow(pointer)?;
        if value == Value::Nothing {
            Err(Fault::Uninitialized(name.into()).into())
        } else {
            Ok(value)
        }
    }

    /// Only a call can give nothing where a value is needed.
    fn value(&mut self, expr: &'a Expr) -> Progress<Value> {
        Some(self.eval(expr)?)
            .filter(|it| *it != Value::Nothing)
            .ok_or(Fault::Uninitialized("return".into()).into())
    }

    fn integer(&mut self, expr: &'a Expr) -> Progress<i128> {
        if let Value::Int(n) = self.value(expr)? {
            Ok(n)
        } else {
            unreachable!("its type is an integer's")
        }
    }

    fn eval(&mut self, expr: &'a Expr) -> Progress<Value> {
        stack::one_level(|| self.eval_here(expr))
    }

    fn eval_here(&mut self, expr: &'a Expr) -> Progress<Value> {
        let (parts, ty) =
            (expr.kind.operands(), || expr.ty.as_int().expect("its type is an integer's"));
        let truth = |holds: bool| Value::Int(holds.into());
        Ok(match &expr.kind {
            Kind::Int(n) => Value::Int(from_outside(n, ty())),
            Kind::Null => Value::Null,
            Kind::Function(index) => Value::Function(*index),
            Kind::Address(var) => Value::Pointer(self.cell(*var)),
            Kind::Var(_) | Kind::Deref(_) => {
                let place = self.place(expr)?;
                self.read(place)?
            }
            Kind::Convert(operand) if operand.kind == Kind::Input => self.input(ty())?,
            Kind::Convert(operand) => Value::Int(wrapped(self.integer(operand)?, ty())),
            Kind::Not(operand) => truth(self.integer(operand)? == 0),
            Kind::Compare(op, _) => match (self.value(&parts[0])?, self.value(&parts[1])?) {
                (Value::Int(a), Value::Int(b)) => {
                    Value::Int(compute(MachineOp::Binary(*op), IntType::INT, a, b)?)
                }
                (a, b) => truth((a == b) == (*op == BinaryOp::Eq)),
            },
            Kind::Machine(op, _) => {
                Value::Int(compute(*op, ty(), self.integer(&parts[0])?, self.integer(&parts[1])?)?)
            }
            Kind::Logic(Connective::And, _) => {
                truth(self.integer(&parts[0])? != 0 && self.integer(&parts[1])? != 0)
            }
            Kind::Logic(Connective::Or, _) => {
                truth(self.integer(&parts[0])? != 0 || self.integer(&parts[1])? != 0)
            }
            Kind::Conditional(_) => {
                let arm = &parts[1 + usize::from(self.integer(&parts[0])? == 0)];
                self.eval(arm)?
            }
            Kind::Sequence(_) => {
                parts.iter().try_fold(Value::Nothing, |_, part| self.eval(part))?
            }
            Kind::Assign(_) => {
                let (place, value) = (self.place(&parts[0])?, self.value(&parts[1])?);
                self.follow(place)?.1 = value;
                value
            }
            Kind::Update { op, within, is_postfix, .. } => {
                let (place, operand) = (self.place(&parts[0])?, self.integer(&parts[1])?);
                let Value::Int(old) = self.read(place)? else {
                    unreachable!("only integers are updated")
                };
                let new = compute(*op, *within, wrapped(old, *within), operand)?;
                let new =
                    if ty() == IntType::BOOL { (new != 0).into() } else { wrapped(new, ty()) };
                self.follow(place)?.1 = Value::Int(new);
                Value::Int(if *is_postfix { old } else { new })
            }
            Kind::Call(_) => {
                let mut args =
                    parts.iter().map(|it| self.value(it)).collect::<Progress<Vec<_>>>()?;
                let Value::Function(callee) = args.remove(0) else {
                    return Err(Fault::NullDereference.into());
                };
                if self.unit.functions[callee].params != args.len() {
                    return Err(Fault::Type(String::new()).into());
                }
                self.call(callee, args)?
            }
            Kind::Declare(local) => {
                let (cell, value) = (
                    self.frame.1 + local,
                    self.start(&self.unit.functions[self.frame.0].locals[*local].ty),
                );
                self.store[cell].1 = value;
                Value::Nothing
            }
            Kind::Check(otherwise, test) => {
                (self.integer(test)? != 0).then_some(Value::Nothing).ok_or(*otherwise)?
            }
            Kind::Print(..) => {
                let values =
                    parts.iter().map(|it| self.integer(it)).collect::<Progress<Vec<_>>>()?;
                self.seen.extend(values.into_iter().map(|n| Observation::Output(n.into())));
                Value::Nothing
            }
            Kind::Input | Kind::Text(_) => unreachable!("neither stands alone"),
        })
    }
}
