//! Statements.

use super::count::Count;
use super::expression::{deref, field};
use super::program::Writer;
use super::types::Type;
use crate::syntax::BinaryOp;
use crate::syntax::tree::{Expr, ExprKind, Stmt, StmtKind};

pub const MAX_NESTING: usize = 3;

use super::shape::{assign, when};

/// A form of statement. It gives nothing if the function lacks what the form needs.
type Form<'a, 'b> = fn(&mut Writer<'a, 'b>, usize) -> Option<Vec<Stmt>>;

impl<'a, 'b> Writer<'a, 'b> {
    /// Appends a statement at this level of nesting, or a few that belong together.
    pub fn statement(&mut self, level: usize, out: &mut Vec<Stmt>) {
        self.budget = self.budget.saturating_sub(1);
        let weight = |wanted: bool, weight: usize| if wanted { weight } else { 0 };
        let nests = level < MAX_NESTING && self.budget > 0;
        let has = |wanted: fn(Type) -> bool| self.variables.iter().any(|it| wanted(it.ty));
        let recursive = self.style.recursion && self.index < self.signatures.len();
        let forms: [(usize, Form<'a, 'b>); 17] = [
            (14, Self::assignment),
            (6, Self::update),
            (weight(has(|ty| ty != Type::Int), 10), Self::compound_assignment),
            (weight(has(|ty| ty == Type::List), 10), Self::list_operation),
            (weight(nests && has(|ty| matches!(ty, Type::Pointer(_))), 4), Self::ambiguous_store),
            (
                weight(nests && has(|ty| matches!(ty, Type::Pointer(_) | Type::List)), 4),
                Self::allocation,
            ),
            (2, Self::effect),
            (weight(self.style.files, 12), Self::file_operation),
            (weight(self.index > 0, 4), Self::call_earlier),
            (weight(recursive && level == 0, 14), Self::recursion),
            (weight(nests, 8), Self::branch),
            (weight(nests, 4), Self::integer_guard),
            (weight(self.index > 0 && self.style.pointers, 2), Self::calls_on_both_sides),
            (weight(nests && self.index > 0 && self.style.loops, 1), Self::call_in_loop_test),
            (
                weight(nests && has(|ty| matches!(ty, Type::Pointer(_) | Type::List)), 2),
                Self::null_tested_twice,
            ),
            (weight(nests && self.style.loops, 4), Self::counting_loop),
            (weight(nests && self.style.loops, 2), Self::other_loop),
        ];
        let form = self.dice.weighted(&forms);
        out.extend(
            form(self, level).unwrap_or_else(|| vec![StmtKind::Output(self.integer(1)).into()]),
        );
    }

    pub fn block(&mut self, level: usize) -> Vec<Stmt> {
        let mut body = Vec::new();
        (0..self.dice.length(self.budget)).for_each(|_| self.statement(level + 1, &mut body));
        body
    }

    fn assignment(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let place = self.place(Type::Int, true)?;
        Some(vec![assign(place, self.expr(Type::Int, self.style.depth))])
    }

    /// `x = x op e`
    fn update(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let place = self.place(Type::Int, true)?;
        Some(vec![assign(place.clone(), self.arithmetic(Some(place), 1)?)])
    }

    fn compound_assignment(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let types: Vec<_> =
            self.variables.iter().map(|it| it.ty).filter(|&it| it != Type::Int).collect();
        let mut ty = *self.dice.pick(&types)?;
        // Often go for something inside, which makes the statement a store.
        while self.dice.chance(40) {
            ty = match ty {
                Type::Pointer(target) => *target,
                Type::Record(fields) => self.dice.pick(fields)?.1,
                _ => break,
            };
        }
        let place = self.place(ty, true)?;
        Some(vec![assign(place, self.expr(ty, 1))])
    }

    /// Gives a pointer one of two targets, and stores through it.
    fn ambiguous_store(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (pointer, ty @ Type::Pointer(&target)) =
            self.variable(|ty| matches!(ty, Type::Pointer(_)))?
        else {
            return None;
        };
        let store = assign(deref(pointer.clone()), self.expr(target, 1));
        let cleared =
            self.place(target, true).filter(|_| matches!(target, Type::Pointer(_) | Type::List));
        let Some(cleared) = cleared.filter(|_| self.dice.chance(60)) else {
            return Some(vec![when(self.test(), vec![assign(pointer, self.expr(ty, 0))]), store]);
        };
        // One of the targets is null, and is mended afterwards if the store missed it.
        let (value, null) = (self.expr(target, 0), Expr::from(ExprKind::Null));
        let mend = when(
            self.operation(BinaryOp::Eq, cleared.clone(), null.clone())?,
            vec![assign(cleared.clone(), value)],
        );
        let choice = when(
            self.test(),
            vec![assign(pointer, ExprKind::Address(cleared.clone().into()).into())],
        );
        Some(vec![assign(cleared, null), choice, store, mend])
    }

    /// Allocates and fills a cell again and again, while the one before can still be reached.
    fn allocation(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (pointer, ty) = self.variable(|ty| matches!(ty, Type::Pointer(_) | Type::List))?;
        let (first, store) = match ty {
            Type::Pointer(&target) => {
                (self.expr(target, 0), assign(deref(pointer.clone()), self.expr(target, 1)))
            }
            _ => {
                let fields = [
                    ("value", self.integer(0)),
                    ("next", pointer.clone()),
                    ("other", self.expr(ty, 0)),
                ];
                let cell =
                    ExprKind::Record(fields.map(|(name, value)| (name.into(), value)).into());
                (cell.into(), assign(field(deref(pointer.clone()), "other"), self.expr(ty, 1)))
            }
        };
        // Where only some of the cells are filled, those of one site differ.
        let store =
            if self.dice.chance(60) { when(ExprKind::Input.into(), vec![store]) } else { store };
        let kept = self
            .place(ty, true)
            .filter(|it| *it != pointer)
            .map(|other| assign(other, pointer.clone()));
        let body = kept
            .into_iter()
            .chain([assign(pointer, ExprKind::Alloc(first.into()).into()), store])
            .collect();
        Some(vec![StmtKind::While { test: ExprKind::Input.into(), body }.into()])
    }

    pub fn variable(&mut self, is_wanted: fn(Type) -> bool) -> Option<(Expr, Type)> {
        let wanted: Vec<_> =
            self.variables.iter().filter(|it| it.is_usable && is_wanted(it.ty)).collect();
        self.dice.pick(&wanted).map(|it| (Expr::name(&it.name), it.ty))
    }

    /// Follows, relinks or reads a list. Relinking is what makes cells shared and cyclic.
    fn list_operation(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (list, other) = (self.place(Type::List, true)?, self.place(Type::List, true)?);
        let cell = |name| field(deref(list.clone()), name);
        let link = cell(self.dice.weighted(&[(3, "next"), (1, "other")]));
        let operation = match self.dice.within(0..=4) {
            0 => assign(other, link),
            1 => assign(link, other),
            2 => assign(link, self.expr(Type::List, 1)),
            3 => assign(self.place(Type::Int, true)?, cell("value")),
            _ => assign(cell("value"), self.integer(1)),
        };
        let guarded = self.generator.operators.contains(&BinaryOp::Ne) && !self.slip();
        let test = Expr::binary(BinaryOp::Ne, list, ExprKind::Null.into());
        Some(vec![if guarded { when(test, vec![operation]) } else { operation }])
    }

    fn effect(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let kind = match self.dice.weighted(&[(14, 0), (2, 1), (level.min(1), 2)]) {
            0 => StmtKind::Output(self.integer(self.style.depth)),
            1 => StmtKind::Assert(self.test()),
            _ => StmtKind::Error(self.integer(0)),
        };
        Some(vec![kind.into()])
    }

    /// Opens or closes the file, often both under conditions that go together.
    fn file_operation(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (open, close) = (Stmt::from(StmtKind::Open), Stmt::from(StmtKind::Close));
        if level >= MAX_NESTING || self.dice.chance(30) {
            return Some(vec![if self.dice.chance(50) { open } else { close }]);
        }
        let flag = self.place(Type::Int, true)?;
        let set = |value: i64| assign(flag.clone(), Expr::int(value));
        let (mut out, closing) = match self.dice.within(0..=3) {
            0 => (vec![open], None),
            1 => (vec![when(flag.clone(), vec![open])], Some(flag)),
            2 => (vec![set(0), when(self.test(), vec![open, set(1)])], Some(flag)),
            _ => {
                let test = self.test();
                (vec![when(test.clone(), vec![open])], Some(test))
            }
        };
        if self.dice.chance(60) {
            self.statement(level + 1, &mut out);
        }
        out.push(match closing {
            Some(test) => when(test, vec![close]),
            None => close,
        });
        Some(out)
    }

    fn call_earlier(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let callee = self.dice.within(0..=self.index - 1);
        Some(vec![self.call_statement(callee, None)])
    }

    pub fn call_statement(&mut self, callee: usize, fuel: Option<Expr>) -> Stmt {
        let call = self.direct_call(callee, fuel, 1);
        match self.dice.chance(75).then(|| self.place(self.signatures[callee].result, true)) {
            Some(Some(place)) => assign(place, call),
            _ => StmtKind::Call(call).into(),
        }
    }

    /// `if (n > 0) f(n - 1, …)`, for this function or any other.
    fn recursion(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let counter = Expr::name(&self.variables[0].name);
        let test = self.operation(BinaryOp::Gt, counter.clone(), Expr::int(0))?;
        let fuel = self.operation(BinaryOp::Sub, counter, Expr::int(1))?;
        let any = self.dice.within(0..=self.signatures.len() - 1);
        let callee = if self.dice.chance(50) { any } else { self.index };
        // What a role's call declares has a value only within the branch.
        let known = self.variables.len();
        let calls =
            self.dice.chance(50).then(|| self.call_for_role(callee, Some(fuel.clone()))).flatten();
        self.variables[known..].iter_mut().for_each(|it| it.is_usable = false);
        Some(vec![when(
            test,
            calls.unwrap_or_else(|| vec![self.call_statement(callee, Some(fuel))]),
        )])
    }

    fn branch(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (test, then) = (self.test(), self.block(level));
        let otherwise = if self.dice.chance(45) { self.block(level) } else { Vec::new() };
        Some(vec![StmtKind::If { test, then, otherwise }.into()])
    }

    /// A loop that counts up or down to a bound a few steps away.
    fn counting_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let free = self
            .variables
            .iter()
            .enumerate()
            .filter(|(_, it)| it.ty == Type::Int && it.is_usable && !it.reserved);
        let free: Vec<_> = free.map(|(index, _)| index).collect();
        let index = *self.dice.pick(&free).filter(|_| free.len() > 1)?;
        let counter = Expr::name(&self.variables[index].name);
        let Count { start, comparison, bound, step, stride } = Count::new(self.dice);
        let test = self.operation(comparison, counter.clone(), Expr::int(bound))?;
        let next = self.operation(step, counter.clone(), Expr::int(stride))?;
        self.budget = self.budget.saturating_sub(1);
        self.variables[index].reserved = true;
        let mut body = self.block(level);
        self.variables[index].reserved = false;
        body.push(assign(counter.clone(), next));
        Some(vec![assign(counter, Expr::int(start)), StmtKind::While { test, body }.into()])
    }

    /// A loop on input, on any test, or without end.
    fn other_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let test = match self.dice.weighted(&[(16, 0), (3, 1), (1, 2)]) {
            0 => ExprKind::Input.into(),
            1 => self.test(),
            _ => Expr::int(1),
        };
        Some(vec![StmtKind::While { test, body: self.block(level) }.into()])
    }

    /// An operation that a form cannot do without, if the generator may use it at all.
    fn operation(&self, op: BinaryOp, left: Expr, right: Expr) -> Option<Expr> {
        self.generator.operators.contains(&op).then(|| Expr::binary(op, left, right))
    }
}
