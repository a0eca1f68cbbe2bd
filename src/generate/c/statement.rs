//! The choice of a statement, and those that assign or branch.

use super::builder::{Builder, Context};
use super::construct::Construct::*;
use super::tree::{Expr, Stmt};
use crate::generate::statement::MAX_NESTING;
use crate::int::Int;
use crate::syntax::BinaryOp::{Add, Rem, Sub};
use crate::syntax::BitOp::And;
use crate::syntax::MachineOp;

impl Builder<'_, '_> {
    /// A statement at this level of nesting, or a few that belong together.
    pub fn statement(&mut self, level: usize) -> Vec<Stmt> {
        self.budget = self.budget.saturating_sub(1);
        let [nests, acts, declares] =
            [level < MAX_NESTING && self.budget > 0, self.may_act(), !self.context.is_open]
                .map(usize::from);
        let [calls, pointers, function_values, loops] = [
            self.style.functions > 0,
            self.style.pointers,
            self.style.function_values,
            self.style.loops,
        ]
        .map(usize::from);
        let made = self.one_of(
            level,
            &[
                (10, Core, Self::assignment),
                (20, KnownValues, Self::assignment),
                (12, KnownValues, Self::update),
                (9 * declares, Core, Self::declaration),
                (8, Core, Self::update),
                (2 * acts, Core, |this, _| Some(vec![this.print(1)])),
                (5 * calls, Core, Self::call_statement),
                (6 * pointers * declares, Core, Self::pointer_declaration),
                (3 * pointers + 2 * function_values, Core, Self::repoint),
                (3 * function_values * declares, Core, Self::function_pointer),
                (3, Core, Self::early_exit),
                // Few runs pass several tests in a row.
                (nests * if level == 0 { 14 } else { 8 }, Core, Self::branch),
                (2 * nests, Core, Self::switch),
                (nests * declares, Core, Self::skip),
                (9 * nests * loops, Core, Self::any_loop),
                (2, Effects, Self::effects),
                (4 * nests, Null, Self::null_guard),
                (3 * declares, VoidPointers, Self::through_void),
                (2 * nests, Cases, Self::switch_on_constants),
                (4 * nests * declares, Tangles, Self::tangle),
                (2 * declares, Bypasses, Self::bypass),
                (3 * acts, Assertions, Self::assertion),
                (3 * acts, Assumptions, Self::assumption),
                (3 * acts, Exits, Self::exit),
                (2 * acts, Bodiless, Self::bodiless_statement),
                (2 * acts, Models, Self::idle_call),
                (4 * acts, Output, Self::output),
                (5 * acts, LibraryWrites, Self::library_write),
                (7 * declares, Arrays, Self::array),
                (5 * nests * loops * declares, Arrays, Self::indexed_loop),
                (3, Arrays, Self::store_in_part),
                (5 * declares, PointerArrays, Self::pointer_array),
                (5 * nests * loops * declares, Walks, Self::walk),
                (3 * declares, Walks, Self::cursor),
                (4 * nests * declares, VariableLengths, Self::variable_length),
                (7 * declares, Structs, Self::structure),
                (3, Structs, Self::copy_of_record),
                (2 * declares, Structs, Self::record_pointer),
                (4, BitFields, Self::store_in_bit_field),
                (5 * declares, Unions, Self::union),
                (12 * declares, Strings, Self::string_call),
                (4, ByteAccess, Self::single_byte),
                (4, ByteAccess, Self::byte_copy),
                (5 * nests * declares, Blocks, Self::heap_array),
                (5 * nests * loops * declares, Lists, Self::list),
                (5 * declares, Addresses, Self::round_trip),
                (4 * declares, MemoryFaults, Self::memory_fault),
            ],
        );
        made.unwrap_or_default()
    }

    /// Those of a body, within the current scope.
    pub fn statements(&mut self, level: usize) -> Vec<Stmt> {
        (0..self.dice.length(self.budget)).flat_map(|_| self.statement(level + 1)).collect()
    }

    pub fn block(&mut self, level: usize) -> Stmt {
        let body = self.scoped(|this| this.statements(level));
        self.braced(body)
    }

    /// One statement that declares nothing may go without braces.
    pub fn braced(&mut self, mut body: Vec<Stmt>) -> Stmt {
        let is_bare =
            matches!(body[..], [Stmt::Expr(_) | Stmt::If(..)]) && self.takes(BareBodies, 70);
        body.pop_if(|_| is_bare).unwrap_or(Stmt::Block(body))
    }

    fn assignment(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let target = self.place(|it| it.is_target())?;
        let value = match target.object() {
            Some(variable) => {
                let other = self.dice.chance(15).then(|| {
                    self.place(|it| it.is_target() && it.hops == 0 && it.root.name != variable.name)
                });
                match (other.flatten(), self.dice.within(0..=2)) {
                    (Some(other), 0) => other.increment(Add, true),
                    (Some(other), 1) => other.increment(Sub, false),
                    (Some(other), _) => other.clone().assign(self.constant(other.basic())),
                    (None, _) => self.value_for(variable),
                }
            }
            None => self.value(target.basic()),
        };
        self.relate(target.clone(), &value);
        target.object().into_iter().for_each(|it| self.objects.store(it, &value));
        Some(vec![target.assign(value).into()])
    }

    fn update(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let target = self.place(|it| it.is_target())?;
        Some(vec![self.update_of(target)?.into()])
    }

    /// `return`, with a value if the function has one.
    pub fn leave(&mut self) -> Option<Stmt> {
        let result = self.signature.as_ref()?.result.clone();
        Some(Stmt::Return(match result.pointer() {
            _ if result.is_void() => None,
            Some(pointer) => Some(self.pointer_value(pointer, 1)?),
            None if result.record().is_some() => Some(self.record_value(&result)?),
            None if self.is_in_main => Some(Expr::number(0)),
            None => Some(self.tail_call().unwrap_or_else(|| self.expr(1))),
        }))
    }

    fn early_exit(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let jump = match self.dice.within(0..=2) {
            0 if self.context.may_break => Stmt::Break,
            1 if self.context.may_continue => Stmt::Continue,
            _ => Stmt::Block(vec![self.leave()?]),
        };
        // If every run left here, all the rest would be dead.
        let is_rare = matches!(jump, Stmt::Block(_)) && self.dice.chance(70);
        let test = if is_rare { self.unlikely() } else { self.condition(1) };
        Some(vec![Stmt::when(test, jump)])
    }

    fn branch(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let has_effect = self.dice.chance(60);
        let test = if has_effect { self.condition(2) } else { self.test(2) };
        let outer = std::mem::replace(&mut self.recent.guard, (!has_effect).then(|| test.clone()));
        let then = self.block(level);
        self.recent.guard = outer;
        let otherwise = self.dice.chance(35).then(|| self.block(level).into());
        Some(vec![Stmt::If(test, then.into(), otherwise)])
    }

    /// What to switch on. Often it has few values, so that runs come to each case.
    pub fn selector(&mut self) -> Expr {
        let op = self.one(&[MachineOp::Bit(And), MachineOp::Binary(Rem)]);
        let is_narrowed = self.dice.chance(55);
        let narrowed = self.attempt(|this| {
            Some(this.variable().filter(|_| is_narrowed)?.binary(op, Expr::number(3)))
        });
        narrowed.unwrap_or_else(|| self.expr(1))
    }

    /// On a few small numbers, each with a block of its own.
    fn switch(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (value, mut body) = (self.selector(), Vec::new());
        let mut case = if self.dice.chance(65) { 0 } else { self.dice.signed(2) };
        let default = self.dice.within(0..=4);
        for index in 0..self.dice.within(1..=3) {
            body.push(Stmt::Case(Vec::from_iter((index != default).then(|| Expr::number(case)))));
            let mut own = self.scoped(|this| this.statements(level));
            own.extend(self.dice.chance(70).then_some(Stmt::Break));
            body.push(Stmt::Block(own));
            case += self.dice.weighted(&[(3, 1), (1, 2)]);
        }
        Some(vec![Stmt::Switch(value, body)])
    }

    fn switch_on_constants(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let input = self.dice.chance(50).then(|| self.some_input()).flatten();
        let (value, mut body) = (input.unwrap_or_else(|| self.selector()), Vec::new());
        let context = Context { may_break: true, is_open: true, ..self.context };
        for case in self.cases(&value) {
            body.push(case);
            if self.dice.chance(75) {
                body.extend(
                    self.within(context, |this| this.scoped(|this| this.statements(level))),
                );
                body.extend(self.dice.chance(65).then_some(Stmt::Break));
            }
        }
        Some(vec![Stmt::Switch(value, body)])
    }

    /// Labels for a `switch` on a value, of which no two overlap once they are converted to its type.
    pub fn cases(&mut self, value: &Expr) -> Vec<Stmt> {
        let (ty, mut taken, mut cases) =
            (value.basic().promoted(), Vec::<[Int; 2]>::new(), Vec::new());
        for _ in 0..self.dice.within(2..=4) {
            let mut ends = vec![self.constant(value.basic())];
            let first = ty.int.wrap(ends[0].value().expect("it is a constant"));
            let far = &first + &(self.dice.within(1..=9) as i64).into();
            let last =
                if ty.int.contains(&far) && self.takes(Gnu, 50) { far } else { first.clone() };
            ends.extend((last != first).then(|| self.literal(last.clone(), ty)));
            if taken.iter().all(|[low, high]| last < *low || *high < first) {
                taken.push([first, last]);
                cases.push(Stmt::Case(ends));
            }
        }
        if self.dice.chance(60) {
            cases.insert(cases.len() - self.dice.within(0..=cases.len()), Stmt::Case(Vec::new()));
        }
        cases
    }
}
