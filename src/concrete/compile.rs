//! From the control-flow form to flat instructions.

use super::code::{Code, Detail, Routine};
use super::instruction::{Address, Instruction as I, Operand, Path, Register};
use super::readiness::Readiness;
use super::{Limits, Value};
use crate::int::Int;
use crate::ir::{
    Base, Expr, ExprId, FieldId, Function, NodeId, Op, Place, PointId, Primitive, Program, VarId,
};
use crate::syntax::{BinaryOp, Connective, IntType, MachineOp};

impl<'p> Code<'p> {
    pub fn new(program: &'p Program, detail: Detail, limits: Limits) -> Code<'p> {
        // Steps are counted as points are entered.
        let detail = if limits.steps.is_some() { detail.max(Detail::Points) } else { detail };
        let (instructions, quick, points, constants, paths, places, routines) = Default::default();
        let has_objects = program.has_bytes()
            && (program.addressed().next().is_some() || program.needs_bytes().is_some());
        let mut code = Code {
            program,
            limits,
            detail,
            instructions,
            quick,
            points,
            constants,
            paths,
            places,
            operators: Vec::new(),
            annotations: Vec::new(),
            has_objects,
            routines,
        };
        for function in &program.functions {
            let routine = program.with_room(|| {
                code.compile(function, Readiness::new(program, function))
                    .or_else(|| code.compile(function, Readiness::cautious(program, function)))
            });
            code.routines.push(routine.expect("what assumes nothing is valid"));
        }
        if detail < Detail::Everything {
            code.quicken_all();
        }
        code
    }

    /// Appends a function's instructions, unless `ready` turns out not to be valid.
    fn compile(&mut self, function: &'p Function, ready: Readiness<'p>) -> Option<Routine> {
        let (start, annotations) = (self.instructions.len(), self.annotations.len());
        let compiler = Compiler {
            detail: self.detail,
            code: self,
            function,
            point: None,
            operator: None,
            scratch: 0,
            registers: function.width as Register,
            ready,
            used: Vec::new(),
            jumps: Vec::new(),
        };
        compiler.function().or_else(|| {
            self.instructions.truncate(start);
            self.points.truncate(start);
            self.operators.truncate(start);
            self.annotations.truncate(annotations);
            None
        })
    }
}

struct Compiler<'a, 'p> {
    code: &'a mut Code<'p>,
    function: &'p Function,
    detail: Detail,
    point: Option<PointId>,
    operator: Option<usize>,
    /// The next free scratch register.
    scratch: Register,
    registers: Register,
    /// The variables that need no `Read` to be safe.
    ready: Readiness<'p>,
    /// The temporaries of this point that have been read, which outside C each is only once.
    used: Vec<VarId>,
    /// The instructions whose target is yet to be filled in.
    jumps: Vec<(usize, NodeId)>,
}

impl<'p> Compiler<'_, 'p> {
    fn function(mut self) -> Option<Routine> {
        let (function, start) = (self.function, self.code.instructions.len());
        let mut addresses = Vec::new();
        for node in function.nodes() {
            addresses.push(self.code.instructions.len() as Address);
            self.ready.enter(node);
            self.node(node);
            self.ready.leave(node);
        }
        for (at, node) in self.jumps {
            if let I::Jump(target)
            | I::JumpUnless { target, .. }
            | I::JumpUnlessBinary { target, .. }
            | I::JumpUnlessWord { target, .. } = &mut self.code.instructions[at]
            {
                *target = addresses[node.index() - function.entry.index()];
            }
        }
        let looks = |it: &I| matches!(it, I::Read(_) | I::AddressOf { .. });
        self.ready.is_valid.then_some(Routine {
            start,
            starts_its_locals: function.declarations.is_none(),
            sets_its_locals: function.declarations.is_none()
                && !self.code.instructions[start..].iter().any(looks),
            globals: function.params.start,
            params: function.params.len(),
            locals: function.names.len() - function.params.end,
            registers: self.registers as usize,
        })
    }

    fn node(&mut self, id: NodeId) {
        let program = self.code.program;
        let node = &program.nodes[id];
        (self.point, self.operator) = (node.point, node.operator);
        self.scratch = self.function.width as Register;
        let reported = node.point.filter(|_| self.detail >= Detail::Points);
        if self.detail == Detail::Nodes {
            self.emit(I::Node(id));
        }
        if let Some(point) = reported.filter(|&point| program.points[point].first == id) {
            self.used.clear();
            self.emit(I::Enter(point));
        }
        let exit = reported.filter(|&point| program.points[point].last == id);
        let mut last = None;
        match &node.op {
            Op::Skip if self.detail >= Detail::Points && program.turns.contains(&id) => {
                self.emit(I::Turn)
            }
            Op::Skip => {}
            Op::Assign { place, value } => self.assign(place, *value),
            Op::Call(call) => {
                let operands = node.op.operands();
                let known = program.function_in(call.callee);
                let is_doubtful =
                    program.has_bytes() && known.is_none_or(|it| !program.conforms(call, it));
                let known = known.filter(|_| self.detail < Detail::Everything && !is_doubtful);
                let callee = if known.is_some() { self.fresh() } else { self.row(&operands[..1]) };
                self.scratch += self.function.params.start as Register;
                self.row(&operands[1..]);
                std::mem::take(&mut self.used)
                    .into_iter()
                    .for_each(|var| self.emit(I::Release(var)));
                if is_doubtful {
                    self.emit(I::Conform { node: id, callee });
                }
                self.emit(I::Call { site: call.site, known, callee, args: call.args.len() as u32 });
                self.emit(I::Move { to: call.result.raw(), from: callee });
                if call.uses_result {
                    self.emit(I::Settle(call.result));
                }
            }
            Op::Output(value) => self.consume(*value, I::Output),
            Op::Error(value) => self.consume(*value, I::Error),
            Op::Assert(test) => {
                let test = self.test(*test);
                self.emit(I::Assert(test));
            }
            Op::Branch(test) => self.branch(*test, exit, node.next[1]),
            Op::Require(test, otherwise) => {
                let test = self.test(*test);
                self.emit(I::Require(test, *otherwise));
            }
            Op::Annotation(_, test) => {
                // The run goes on if it faults, so its reads make nothing ready.
                let ready = self.ready.now.clone();
                let (start, test) = (self.code.instructions.len(), self.row(&[*test]));
                self.ready.now = ready;
                self.code.annotations.push(start..self.code.instructions.len());
                self.emit(I::Judge { node: id, test });
            }
            Op::Print(_, values) => {
                let first = self.row(values);
                self.emit(I::Print { node: id, first });
            }
            Op::Declare(var, size) => {
                let size = size.map(|it| self.operand(it));
                self.emit(I::Declare(*var, size))
            }
            Op::End(Base::Var(var)) => self.emit(I::End(*var)),
            Op::End(Base::Deref(pointer)) => self.consume(*pointer, I::Free),
            // A C function may leave its result unset, for a caller that does not use it.
            Op::Return(Some(value))
                if let (Some(_), Expr::Var(var)) =
                    (&self.function.declarations, &program.exprs[*value]) =>
            {
                last = Some(I::Return(Some(var.raw())))
            }
            Op::Return(value) => last = Some(I::Return(value.map(|value| self.kept(value)))),
            Op::Open => self.emit(I::SetFile { open: true }),
            Op::Close => self.emit(I::SetFile { open: false }),
        }
        if let Some(point) = exit.filter(|_| !matches!(node.op, Op::Branch(_))) {
            self.emit(match last {
                Some(I::Return(Some(result))) => I::ExitReturn { point, result },
                _ => I::Exit(point),
            });
        }
        match last {
            Some(instruction) => self.emit(instruction),
            None if node.next[0] == id + 1 => {}
            None => self.jump(I::Jump(0), node.next[0]),
        }
    }

    fn assign(&mut self, place: &'p Place, value: ExprId) {
        if let Some(var) = place.as_var() {
            self.expr(value, var.raw());
            self.ready.now.insert(var.index());
            if self.detail >= Detail::Points && !self.function.is_temporary(var) {
                self.emit(I::Wrote(var));
            }
        } else if let Some(access) = &place.access {
            // A store takes bytes out of their register, so that they are not left shared.
            let from = match access.ty.is_scalar() {
                true => self.word_or_operand(value),
                false => Operand::Register(self.row(&[value])),
            };
            let place = self.typed_place(place);
            self.emit(I::StoreBytes { from, place });
        } else {
            let from = self.operand(value);
            let (pointer, path) = self.place(place);
            self.emit(I::Store { pointer, path, from });
        }
    }

    fn branch(&mut self, test: ExprId, exit: Option<PointId>, otherwise: NodeId) {
        let jump = match self.code.program.exprs[test] {
            Expr::Lazy(Connective::And, a, b) if self.detail == Detail::Nothing => {
                self.branch(a, None, otherwise);
                let ready = self.ready.now.clone();
                self.branch(b, None, otherwise);
                self.ready.now = ready;
                return;
            }
            Expr::Binary(op, a, b) if self.detail == Detail::Nothing && op.is_comparison() => {
                let a = self.operand(a);
                match self.word(b) {
                    Some(b) => I::JumpUnlessWord { op, a, b, target: 0 },
                    None => I::JumpUnlessBinary { op, a, b: self.operand(b), target: 0 },
                }
            }
            _ => {
                let test = self.test(test);
                if let Some(point) = exit {
                    self.emit(I::ExitTest { point, test });
                }
                I::JumpUnless { test, target: 0 }
            }
        };
        self.jump(jump, otherwise);
    }

    fn test(&mut self, test: ExprId) -> Register {
        if !matches!(self.code.program.exprs[test], Expr::Input) {
            return self.kept(test);
        }
        let to = self.fresh();
        self.emit(I::Input { to, is_test: true });
        self.evaluated(test, to)
    }

    fn consume(&mut self, value: ExprId, instruction: fn(Register) -> I) {
        let value = self.operand(value);
        self.emit(instruction(value));
    }

    /// A register that holds the value. No expression writes a variable, so one can stand for itself.
    fn operand(&mut self, expr: ExprId) -> Register {
        let expr = self.unconverted(expr);
        let Expr::Var(var) = self.code.program.exprs[expr] else {
            let to = self.fresh();
            self.expr(expr, to);
            return to;
        };
        let was_ready = self.ready.now.put(var.index());
        if self.function.is_temporary(var) {
            self.used.extend(
                (self.detail > Detail::Nothing && self.function.declarations.is_none())
                    .then_some(var),
            );
        } else if !was_ready || self.detail >= Detail::Accesses {
            self.emit_for(expr, I::Read(var));
        }
        self.evaluated(expr, var.raw())
    }

    fn word_or_operand(&mut self, expr: ExprId) -> Operand {
        self.word(expr).map_or_else(|| Operand::Register(self.operand(expr)), Operand::Word)
    }

    /// A register that holds the value even if an observer changes variables at the point's exit.
    fn kept(&mut self, expr: ExprId) -> Register {
        if self.detail == Detail::Nothing { self.operand(expr) } else { self.row(&[expr]) }
    }

    /// Evaluates into consecutive registers, and gives the first.
    fn row(&mut self, exprs: &[ExprId]) -> Register {
        let first = self.scratch;
        for &expr in exprs {
            let to = self.fresh();
            self.expr(expr, to);
        }
        first
    }

    /// Evaluates into `to`, which only the last instruction writes.
    fn expr(&mut self, expr: ExprId, to: Register) {
        let (program, free, expr) = (self.code.program, self.scratch, self.unconverted(expr));
        let instruction = match &program.exprs[expr] {
            _ if let Some(n) = self.literal(expr) => self.constant(to, Value::Int(n)),
            Expr::Int(n) => self.constant(to, Value::Int(n.clone())),
            Expr::Null => self.constant(to, Value::Null),
            Expr::Function(function) => self.constant(to, Value::Function(*function)),
            Expr::Input => I::Input { to, is_test: false },
            Expr::Var(_) => {
                let from = self.operand(expr);
                return self.emit(I::Move { to, from });
            }
            Expr::Load(place) if program.has_bytes() => {
                I::LoadBytes { to, place: self.typed_place(place) }
            }
            Expr::Address(place) if program.has_bytes() => {
                I::AddressOfBytes { to, place: self.typed_place(place) }
            }
            Expr::Alloc(site, value) if program.has_bytes() => {
                I::AllocBytes { to, site: *site, first: self.row(&[*value]) }
            }
            Expr::Primitive(primitive, operands) => match **primitive {
                Primitive::Select => self.select(to, operands),
                Primitive::Offset(stride) => {
                    let (pointer, count) = (self.operand(operands[0]), self.operand(operands[1]));
                    I::Advance { to, pointer, count, stride }
                }
                _ => I::Primitive { to, expr, first: self.row(operands) },
            },
            Expr::Load(place) => {
                let (pointer, path) = self.place(place);
                I::Load { to, pointer, path }
            }
            Expr::Address(place) => {
                let (pointer, path) = self.place(place);
                I::Offset { to, pointer, path }
            }
            Expr::Field(record, field) => {
                I::Select { to, record: self.operand(*record), field: *field }
            }
            Expr::Record(fields) => {
                let (names, values): (Vec<_>, Vec<_>) = fields.iter().copied().unzip();
                I::Record { to, first: self.row(&values), fields: self.path(&names) }
            }
            Expr::Alloc(site, value) => I::Alloc { to, site: *site, from: self.operand(*value) },
            Expr::Unary(op, a) => I::Unary { op: *op, to, a: self.operand(*a) },
            Expr::Binary(op, a, b) => self.binary(*op, to, *a, *b),
            Expr::Machine(op, ty, a, b) => self.machine(*op, *ty, to, *a, *b),
            Expr::Convert(ty, a) if matches!(program.exprs[*a], Expr::Input) => {
                I::InputOf { ty: *ty, to }
            }
            Expr::Convert(ty, a) => I::Convert { ty: *ty, to, a: self.operand(*a) },
            Expr::Lazy(op, a, b) => self.lazy(*op, to, *a, *b),
            Expr::Logic(op, a, b) => {
                I::Logic { op: *op, to, a: self.operand(*a), b: self.operand(*b) }
            }
        };
        self.emit_for(expr, instruction);
        let arithmetic = matches!(program.exprs[expr], Expr::Binary(op, ..) if !op.is_comparison());
        if arithmetic && self.code.limits.bits < 64 || self.code.limits.word.is_some() {
            self.emit(I::Fit(to));
        }
        self.evaluated(expr, to);
        self.scratch = free;
    }

    /// Gives the last instruction, which both ways lead to.
    fn lazy(&mut self, op: Connective, to: Register, a: ExprId, b: ExprId) -> I {
        let decisive = self.row(&[a]);
        let (jump, ready) = (self.code.instructions.len(), self.ready.now.clone());
        self.emit(I::Jump(0));
        self.expr(b, decisive);
        let (goes_on, target) = (
            if op == Connective::And { BinaryOp::Ne } else { BinaryOp::Eq },
            self.code.instructions.len() as Address,
        );
        (self.code.instructions[jump], self.ready.now) =
            (I::JumpUnlessWord { op: goes_on, a: decisive, b: 0, target }, ready);
        I::BinaryWord { op: BinaryOp::Ne, to, a: decisive, b: 0 }
    }

    /// Likewise.
    fn select(&mut self, to: Register, operands: &[ExprId]) -> I {
        let chosen = self.row(&operands[..1]);
        let (test, ready) = (self.code.instructions.len(), self.ready.now.clone());
        let mut arm = |operand| {
            self.emit(I::Jump(0));
            self.expr(operand, chosen);
            self.ready.now.clone_from(&ready);
            self.code.instructions.len()
        };
        let (skip, end) = (arm(operands[1]), arm(operands[2]));
        self.code.instructions[test] = I::JumpUnless { test: chosen, target: skip as Address + 1 };
        self.code.instructions[skip] = I::Jump(end as Address);
        I::Move { to, from: chosen }
    }

    /// The operands with a literal on the right, if their order makes no difference.
    fn commuted(&self, op: MachineOp, a: ExprId, b: ExprId) -> (ExprId, ExprId) {
        let commutes = matches!(op, MachineOp::Binary(BinaryOp::Add | BinaryOp::Mul));
        if commutes && self.word(a).is_some() { (b, a) } else { (a, b) }
    }

    fn machine(&mut self, op: MachineOp, ty: IntType, to: Register, a: ExprId, b: ExprId) -> I {
        let (a, b) = self.commuted(op, a, b);
        I::Machine { op, ty, to, a: self.operand(a), b: self.word_or_operand(b) }
    }

    fn binary(&mut self, op: BinaryOp, to: Register, a: ExprId, b: ExprId) -> I {
        let (a, b) = self.commuted(MachineOp::Binary(op), a, b);
        let a = self.operand(a);
        if let Some(b) = self.word(b) {
            return I::BinaryWord { op, to, a, b };
        }
        let b = self.operand(b);
        // On a machine, the quotient is a step on the way to the remainder.
        if op == BinaryOp::Rem && self.code.limits.word.is_some() {
            let quotient = self.fresh();
            self.emit(I::Binary { op: BinaryOp::Div, to: quotient, a, b });
            self.emit(I::Fit(quotient));
        }
        I::Binary { op, to, a, b }
    }

    /// Whether an expression whose value is known may be left out: no value is reported, or held to a limit.
    fn may_fold(&self) -> bool {
        self.detail < Detail::Everything && self.code.limits.word.is_none()
    }

    /// The value of a literal, which may be converted, if it need not be evaluated.
    fn literal(&self, expr: ExprId) -> Option<Int> {
        let exprs = &self.code.program.exprs;
        match &exprs[expr] {
            _ if !self.may_fold() => None,
            Expr::Int(n) => Some(n.clone()),
            Expr::Convert(ty, a) if let Expr::Int(n) = &exprs[*a] => Some(ty.wrap(n)),
            _ => None,
        }
    }

    /// The same, if it is small enough to be part of an instruction.
    fn word(&self, expr: ExprId) -> Option<i32> {
        self.literal(expr)?.to_i64()?.try_into().ok()
    }

    /// The expression without the conversions that change no value of their operand's type.
    fn unconverted(&self, mut expr: ExprId) -> ExprId {
        let program = self.code.program;
        while let Expr::Convert(ty, a) = program.exprs[expr]
            && self.may_fold()
            && !matches!(program.exprs[a], Expr::Input)
            && program.expr_types[a].as_int().is_some_and(|it| ty.includes(it))
        {
            expr = a;
        }
        expr
    }

    fn place(&mut self, place: &Place) -> (Register, Path) {
        let pointer = match place.base {
            Base::Deref(pointer) => self.operand(pointer),
            Base::Var(var) => {
                let to = self.fresh();
                self.emit(I::AddressOf { to, var });
                to
            }
        };
        (pointer, self.path(&place.path))
    }

    fn typed_place(&mut self, place: &'p Place) -> u32 {
        let operands = place.operands().into_iter().map(|it| self.word_or_operand(it)).collect();
        self.code.places.push((place, operands));
        self.code.places.len() as u32 - 1
    }

    fn path(&mut self, fields: &[FieldId]) -> Path {
        self.code.paths.push(fields.to_vec());
        self.code.paths.len() as Path - 1
    }

    fn constant(&mut self, to: Register, value: Value) -> I {
        self.code.constants.push(value);
        I::Constant { to, index: self.code.constants.len() as u32 - 1 }
    }

    fn evaluated(&mut self, expr: ExprId, value: Register) -> Register {
        if self.detail >= Detail::Everything {
            self.emit(I::Evaluated { expr, value });
        }
        value
    }

    fn fresh(&mut self) -> Register {
        self.scratch += 1;
        self.registers = self.registers.max(self.scratch);
        self.scratch - 1
    }

    fn jump(&mut self, instruction: I, target: NodeId) {
        self.jumps.push((self.code.instructions.len(), target));
        self.emit(instruction);
    }

    fn emit(&mut self, instruction: I) {
        self.code.instructions.push(instruction);
        self.code.points.push(self.point);
        self.code.operators.push(self.operator);
    }

    /// A fault of the instruction is that of the expression, and not that of its node.
    fn emit_for(&mut self, expr: ExprId, instruction: I) {
        let outer = std::mem::replace(&mut self.operator, self.code.program.operators[expr]);
        self.emit(instruction);
        self.operator = outer;
    }
}
