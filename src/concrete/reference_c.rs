//! The same plain walk for C, on `i128`. It shares the front end's types with the fast interpreter, and no operator.

use super::ending::Progress;
use super::reference::Observation;
use super::{Cut, Ending, Fault, Limits, Witness};
use crate::int::Int;
use crate::ir::Side;
use crate::support::stack;
use crate::syntax::c::order::Footprint;
use crate::syntax::c::tree::{Action, Expr, Item, Kind, Label, Unit, Var};
use crate::syntax::c::types::Type;
use crate::syntax::{BinaryOp, BitOp, Connective, IntType, MachineOp};

pub fn run(unit: &Unit, witness: &Witness, limits: Limits) -> Vec<Observation> {
    let mut walk = Walk::new(unit, witness, limits, Some(Vec::new()));
    let ending = walk.main(witness);
    walk.seen.into_iter().flatten().chain([Observation::End(ending)]).collect()
}

/// Whether a run comes to its end, and is the same in each order of operands that C allows. So must be its states at
/// the point that starts at `watched`.
pub fn is_ordered(unit: &Unit, witness: &Witness, limits: Limits, watched: Option<usize>) -> bool {
    let mut walk = Walk { watched, ..Walk::new(unit, witness, limits, None) };
    walk.main(witness).is_complete() && !walk.touched.has_clash && !walk.touched.shows_order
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

impl Value {
    fn integer(self) -> i128 {
        if let Value::Int(n) = self { n } else { unreachable!("its type is an integer's") }
    }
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
    /// The values of the innermost `Let`.
    bound: Vec<Value>,
    /// Where a jump out of a statement expression goes. Until it gets there, the run counts as stopped.
    leaving: Option<Label>,
    /// What the innermost operand has touched so far.
    touched: Footprint,
    watched: Option<usize>,
    seen: Option<Vec<Observation>>,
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
    fn new(
        unit: &'a Unit,
        witness: &'a Witness,
        limits: Limits,
        seen: Option<Vec<Observation>>,
    ) -> Walk<'a> {
        let (input, initial, steps_left) =
            (witness.input.iter(), witness.initial.iter(), limits.steps);
        let (store, frame, bound, leaving, touched, watched) = Default::default();
        Walk {
            unit,
            input,
            initial,
            limits,
            steps_left,
            store,
            frame,
            bound,
            leaving,
            touched,
            watched,
            seen,
        }
    }

    fn main(&mut self, witness: &Witness) -> Ending {
        self.enter(witness.entry.as_deref().unwrap_or("main"))
            .map_or_else(|it| *it, |()| Ending::Returned)
    }

    fn observe(&mut self, observation: Observation) {
        if let Some(seen) = &mut self.seen {
            seen.push(observation);
        }
    }

    fn enter(&mut self, name: &str) -> Progress {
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
        self.observe(Observation::Input(n.into()));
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
            let value = match value {
                Value::Int(argc) if function.process_params > 0 && index == 0 => {
                    Value::Int(argc.max(1))
                }
                value => value,
            };
            self.store.push((&local.name, value));
        }
        self.items(&function.body, true)?;
        let result = function.result.map_or(Value::Nothing, |local| self.store[first + local].1);
        for cell in first..first + function.locals.len() {
            self.store[cell].1 = Value::Gone;
            self.touched.forget(cell);
        }
        self.frame = caller;
        Ok(result)
    }

    /// Runs a function's body, whose statements are points, or a statement expression.
    fn items(&mut self, items: &'a [Item], are_points: bool) -> Progress {
        let mut next = 0;
        while let Some(item) = items.get(next) {
            let jump = match item {
                Item::Label(_) => Ok(None),
                Item::Jump(label) => Ok(Some(*label)),
                Item::Point(point) if are_points => {
                    self.step()?;
                    self.see(point.span.start, Side::Entry);
                    self.act(&point.action).inspect(|_| self.see(point.span.start, Side::Exit))
                }
                Item::Point(point) => self.act(&point.action),
            };
            self.touched.sequence_point();
            let Some(label) = jump.or_else(|ending| self.leaving.take().map(Some).ok_or(ending))?
            else {
                next += 1;
                continue;
            };
            let found = items.iter().position(|it| *it == Item::Label(label));
            self.leaving = found.is_none().then_some(label);
            next = found.ok_or(Ending::Stopped)?;
        }
        Ok(())
    }

    fn step(&mut self) -> Progress {
        let cut = Cut::Steps(self.limits.steps.unwrap_or(0));
        self.steps_left = self.steps_left.map(|left| left.checked_sub(1).ok_or(cut)).transpose()?;
        Ok(())
    }

    fn see(&mut self, at: usize, side: Side) {
        self.touched.is_watched |= self.watched == Some(at);
        let Some(seen) = &mut self.seen else { return };
        let locals = &self.store[self.frame.1..][..self.unit.functions[self.frame.0].locals.len()];
        let variables = self.store[..self.unit.globals.len()].iter().chain(locals);
        let integer = |(_, value): &(_, Value)| {
            if let Value::Int(n) = value { Some(Int::from(*n)) } else { None }
        };
        seen.push(Observation::At(at, side, variables.map(integer).collect()));
    }

    /// Evaluates operands from left to right, and notes if another order could have made a difference.
    fn unordered(
        &mut self,
        parts: &'a [Expr],
        mut eval: impl FnMut(&mut Self, usize, &'a Expr) -> Progress<Value>,
    ) -> Progress<Vec<Value>> {
        let (before, mut all) = (std::mem::take(&mut self.touched), Footprint::default());
        let values = parts.iter().enumerate().map(|(index, part)| {
            let value = eval(self, index, part);
            all.extend_unordered(std::mem::take(&mut self.touched));
            // It has kept the others from being evaluated, or they might have kept it.
            all.has_clash |= value.is_err() && parts.iter().filter(|it| !it.is_plain).count() > 1;
            value
        });
        let values = values.collect();
        self.touched = before;
        self.touched.extend(all);
        values
    }

    fn values(&mut self, parts: &'a [Expr]) -> Progress<Vec<Value>> {
        self.unordered(parts, |this, _, it| this.value(it))
    }

    /// Evaluates an operand after which there is a sequence point.
    fn completed(&mut self, expr: &'a Expr) -> Progress<Value> {
        self.eval(expr).inspect(|_| self.touched.sequence_point())
    }

    fn holds(&mut self, test: &'a Expr) -> Progress<bool> {
        self.integer(test).map(|it| it != 0).inspect(|_| self.touched.sequence_point())
    }

    /// Gives the label to go to.
    fn act(&mut self, action: &'a Action) -> Progress<Option<usize>> {
        Ok(match action {
            Action::Do(effects) => {
                effects.iter().try_for_each(|it| self.completed(it).map(drop)).map(|()| None)?
            }
            Action::Test(test, labels) => Some(labels[usize::from(self.integer(test)? == 0)]),
            Action::Switch(value, cases, default) => {
                let value = Int::from(self.integer(value)?);
                Some(
                    cases
                        .iter()
                        .find(|it| it.values.contains(&value))
                        .map_or(*default, |it| it.label),
                )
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

    fn follow(&self, pointer: Value) -> Progress<usize> {
        let Value::Pointer(cell) = pointer else { return Err(Fault::NullDereference.into()) };
        if self.store[cell].1 == Value::Gone {
            Err(Fault::DanglingPointer.into())
        } else {
            Ok(cell)
        }
    }

    /// The memo of a `const` function is not in the user's program, so nothing can clash in it.
    fn is_users(&self, cell: usize) -> bool {
        self.unit.globals.get(cell).is_none_or(|it| !it.is_memo)
    }

    fn write(&mut self, pointer: Value, value: Value) -> Progress {
        let cell = self.follow(pointer)?;
        self.store[cell].1 = value;
        if self.is_users(cell) {
            self.touched.write(cell);
        }
        Ok(())
    }

    fn read(&mut self, pointer: Value) -> Progress<Value> {
        let cell = self.follow(pointer)?;
        let (name, value) = self.store[cell];
        self.touched.read(cell);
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
        self.value(expr).map(Value::integer)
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
            Kind::Compare(op, _) => match self.values(parts)?[..] {
                [Value::Int(a), Value::Int(b)] => {
                    Value::Int(compute(MachineOp::Binary(*op), IntType::INT, a, b)?)
                }
                ref pointers => truth((pointers[0] == pointers[1]) == (*op == BinaryOp::Eq)),
            },
            Kind::Machine(op, _) => {
                let values = self.values(parts)?;
                Value::Int(compute(*op, ty(), values[0].integer(), values[1].integer())?)
            }
            Kind::Logic(Connective::And, _) => {
                truth(self.holds(&parts[0])? && self.integer(&parts[1])? != 0)
            }
            Kind::Logic(Connective::Or, _) => {
                truth(self.holds(&parts[0])? || self.integer(&parts[1])? != 0)
            }
            Kind::Conditional(_) => {
                let arm = &parts[if self.holds(&parts[0])? { 1 } else { 2 }];
                self.eval(arm)?
            }
            Kind::Sequence(_) => {
                let Some((last, before)) = parts.split_last() else { return Ok(Value::Nothing) };
                before.iter().try_for_each(|part| self.completed(part).map(drop))?;
                self.eval(last)?
            }
            Kind::Arguments(_) => {
                self.unordered(parts, |this, _, it| this.eval(it)).map(|_| Value::Nothing)?
            }
            Kind::Let(_) => {
                let values = self.values(&parts[..parts.len() - 1])?;
                self.touched.sequence_point();
                let outer = std::mem::replace(&mut self.bound, values);
                let value = self.eval(&parts[parts.len() - 1]);
                self.bound = outer;
                value?
            }
            Kind::Bound(index) => self.bound[*index],
            Kind::Block(items) => self.items(items, false).map(|()| Value::Nothing)?,
            Kind::Turn => self.step().map(|()| Value::Nothing)?,
            Kind::Assign(_) => {
                let sides = self.unordered(parts, |this, index, it| {
                    if index == 0 { this.place(it) } else { this.value(it) }
                })?;
                self.write(sides[0], sides[1]).map(|()| sides[1])?
            }
            Kind::Update { op, within, is_postfix, .. } => {
                // The place is read after the operand is evaluated, but it might be read before.
                let sides = self.unordered(parts, |this, index, it| match index {
                    0 => this.place(it).inspect(|&place| {
                        this.follow(place).into_iter().for_each(|it| this.touched.read(it))
                    }),
                    _ => this.value(it),
                })?;
                let (old, within) = (
                    self.read(sides[0])?.integer(),
                    within.as_int().expect("it computes in integers"),
                );
                let new = compute(*op, within, wrapped(old, within), sides[1].integer())?;
                let new =
                    if ty() == IntType::BOOL { (new != 0).into() } else { wrapped(new, ty()) };
                self.write(sides[0], Value::Int(new))?;
                Value::Int(if *is_postfix { old } else { new })
            }
            Kind::Call(_) => {
                let mut args = self.values(parts)?;
                self.touched.sequence_point();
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
                let values = self.values(parts)?;
                values
                    .into_iter()
                    .for_each(|it| self.observe(Observation::Output(it.integer().into())));
                Value::Nothing
            }
            Kind::Input => unreachable!("a conversion stands round it"),
            Kind::Memory(..) => unreachable!("a unit has only what can be run"),
        })
    }
}
