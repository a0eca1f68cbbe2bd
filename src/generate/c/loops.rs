//! The ways to spell a loop, whatever its [course](super::course).

use std::rc::Rc;

use super::builder::{Builder, Context};
use super::construct::Construct::*;
use super::course::Course;
use super::tree::{Expr, Object, Stmt};
use super::types::Basic;
use crate::generate::shape;
use crate::syntax::BinaryOp::{Add, Gt, Lt, Ne, Sub};
use crate::syntax::Connective::And;

impl Builder<'_, '_> {
    pub fn any_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        self.one_of(
            level,
            &[
                (8, Core, Self::for_loop),
                (2 * usize::from(!self.context.is_open), Core, Self::countdown),
                (usize::from(self.may_act()), Core, Self::loop_on_input),
                (4, WhileLoops, Self::while_loop),
                (2, WhileLoops, Self::do_loop),
                (4, EndlessLoops, Self::endless_loop),
                (3, EmptyBodies, Self::empty_loop),
                (4, GotoLoops, Self::goto_loop),
                (4, TwoEntries, Self::loop_with_two_entries),
            ],
        )
    }

    /// Statements in a scope of their own, which leave some objects alone, and mostly speak of the first.
    fn body(&mut self, level: usize, context: Context, reserved: &[Rc<Object>]) -> Vec<Stmt> {
        let before = Vec::from_iter(reserved.iter().map(|it| self.objects.reserve(it, true)));
        let body = self.within(context, |this| {
            this.scoped(|this| {
                this.recent.focus =
                    reserved.first().filter(|_| this.dice.chance(60)).map(Expr::from);
                this.statements(level)
            })
        });
        reserved
            .iter()
            .zip(before)
            .rev()
            .for_each(|(it, before)| _ = self.objects.reserve(it, before));
        body
    }

    /// The body of one of C's own loops. A `continue` must not pass over a step that is written at its end.
    fn loop_body(
        &mut self,
        level: usize,
        may_continue: bool,
        reserved: &[Rc<Object>],
    ) -> Vec<Stmt> {
        self.body(level, Context { may_break: true, may_continue, ..self.context }, reserved)
    }

    /// The same, with the step at its end.
    fn stepping_body(&mut self, level: usize, course: &Course) -> Vec<Stmt> {
        let mut body = self.loop_body(level, course.step.is_none(), &course.reserved);
        body.extend(course.step.clone().map(Stmt::from));
        body
    }

    fn for_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        self.scoped(|this| {
            let Course { mut setup, test, step, reserved, .. } = this.course()?;
            let (start, body) =
                (setup.pop().unwrap_or(Stmt::Empty), this.loop_body(level, true, &reserved));
            let body = this.braced(body).into();
            setup.push(Stmt::For { start: start.into(), test: Some(test), step, body });
            Some(setup)
        })
    }

    fn while_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let course = self.course()?;
        let body = Stmt::Block(self.stepping_body(level, &course));
        Some(self.finish(course, |test| vec![Stmt::While(test, body.into())]))
    }

    fn do_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let course = self.course()?;
        let (body, guard) = (Stmt::Block(self.stepping_body(level, &course)), guard(&course));
        let whole = Stmt::Do(body.into(), course.test.clone());
        Some(self.finish(course, |_| {
            vec![guard.into_iter().fold(whole, |whole, it| Stmt::when(it, whole))]
        }))
    }

    /// `for (;;)` or `while (1)`, with its exit at the top, in the middle or at the bottom.
    fn endless_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let course = self.course()?;
        let exit = Stmt::when(self.negation(course.test.clone()), Stmt::Break);
        let mut body = self.loop_body(level, false, &course.reserved);
        // Further down, a declaration might hide a variable of the test.
        let free =
            body.iter().take_while(|it| !matches!(it, Stmt::Declare(_) | Stmt::Label(_))).count();
        body.insert(self.dice.within(0..=free), exit);
        body.extend(course.step.clone().map(Stmt::from));
        let body = Stmt::Block(body).into();
        let whole = match self.dice.within(0..=4) {
            0 | 1 => Stmt::For { start: Stmt::Empty.into(), test: None, step: None, body },
            2 | 3 => Stmt::While(Expr::number(1), body),
            _ => Stmt::Do(body, Expr::number(1)),
        };
        Some(self.finish(course, |_| vec![whole]))
    }

    /// Only the counter shows that it has run.
    fn empty_loop(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let mut course = self.course()?;
        let body =
            Box::new(if self.dice.chance(50) { Stmt::Empty } else { Stmt::Block(Vec::new()) });
        let start =
            course.setup.pop_if(|it| matches!(it, Stmt::Expr(_))).unwrap_or(Stmt::Empty).into();
        let step = course.step.clone();
        Some(self.finish(course, |test| match step {
            Some(_) => vec![Stmt::For { start, test: Some(test), step, body }],
            None => vec![*start, Stmt::While(test, body)],
        }))
    }

    fn goto_loop(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let course = self.course()?;
        let mut body = self.body(level, self.context, &course.reserved);
        body.extend(course.step.clone().map(Stmt::from));
        let (again, done) = (self.name(Some("again")), self.name(Some("done")));
        let (top, back) = (Stmt::Label(again.clone()), Stmt::Goto(again));
        let (end, out) = (Stmt::Label(done.clone()), Stmt::Goto(done));
        let test = course.test.clone();
        let whole = match self.dice.within(0..=2) {
            0 => vec![top, Stmt::when(test, Stmt::Block([body, vec![back]].concat()))],
            1 => vec![top, Stmt::when(self.negation(test), out), Stmt::Block(body), back, end],
            // As a compiler lays it out, with a jump to the test at the bottom.
            _ => vec![out, top, Stmt::Block(body), end, Stmt::when(test, back)],
        };
        Some(self.finish(course, |_| whole))
    }

    /// `if (c) goto inside; while (test) { … inside: … }`
    fn loop_with_two_entries(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (course, label) = (self.course()?, self.name(Some("inside")));
        let enters =
            guard(&course).into_iter().fold(self.test(0), |test, guard| guard.logic(And, test));
        let context =
            Context { may_break: true, may_continue: false, is_open: true, ..self.context };
        let first = self.body(level, context, &course.reserved);
        let body =
            [first, vec![Stmt::Label(label.clone())], self.stepping_body(level, &course)].concat();
        let jump = Stmt::when(enters, Stmt::Goto(label));
        Some(self.finish(course, |test| vec![jump, Stmt::While(test, Stmt::Block(body).into())]))
    }

    /// Puts a loop after its setup. What follows will often speak of its counter.
    fn finish(&mut self, course: Course, whole: impl FnOnce(Expr) -> Vec<Stmt>) -> Vec<Stmt> {
        self.recent.focus = course.reserved.first().map(Expr::from);
        let sides = course.test.comparison().filter(|_| course.step.is_some());
        self.recent.related = sides.map(|(left, _, right)| [left.clone(), right.clone()]);
        [course.setup, whole(course.test)].concat()
    }

    /// A loop whose test has the effect: at its top, at its bottom, or as a jump back.
    fn countdown(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let ty =
            Some(self.some_type()).filter(|it| it.basic().is_some_and(|it| it.int.bits() > 1))?;
        let (turns, counter) = (self.dice.within(1..=4), self.local(Some("n"), ty));
        let (counter, declaration) = self.declare(counter, Some(Expr::number(turns as i64)));
        let less = |is_postfix| Expr::from(&counter).increment(Sub, is_postfix);
        let (reserved, zero) = (std::slice::from_ref(&counter), Expr::number(0));
        let mut all = vec![declaration];
        match self.dice.within(0..=2) {
            0 => all.push(Stmt::While(
                less(true).binary(Gt, zero),
                Stmt::Block(self.loop_body(level, true, reserved)).into(),
            )),
            1 => all.push(Stmt::Do(
                Stmt::Block(self.loop_body(level, true, reserved)).into(),
                less(false).binary(Ne, zero),
            )),
            _ => {
                let (label, body) =
                    (self.name(Some("again")), self.body(level, self.context, reserved));
                let back = Stmt::when(less(false).binary(Gt, zero), Stmt::Goto(label.clone()));
                all.extend([Stmt::Label(label), Stmt::Block(body), back]);
            }
        }
        Some(all)
    }

    fn loop_on_input(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let input = self.some_input()?;
        let is_compared = self.generator.operators.contains(&Lt) && input.int().bits() > 1;
        let test = if is_compared { input.binary(Lt, Expr::number(2)) } else { input };
        Some(vec![Stmt::While(test, Stmt::Block(self.loop_body(level, true, &[])).into())])
    }

    /// A loop that takes a sum past the end of a narrow type.
    pub fn long_loop(&mut self) -> Option<Vec<Stmt>> {
        let (turns, ty) = (shape::long_turns(self.dice), self.some_type());
        let (total, counter) = (self.local(None, ty), self.local(Some("i"), Basic::INT.into()));
        let (total, first) = self.declare(total, Some(Expr::number(0)));
        let (counter, second) = self.declare(counter, Some(Expr::number(0)));
        let sum = Expr::from(&total).update(Add, Expr::number(self.dice.signed(3)));
        let body = Stmt::Block(vec![sum.into(), Expr::from(&counter).increment(Add, true).into()]);
        let test = Expr::from(&counter)
            .binary(self.dice.weighted(&[(3, Lt), (1, Ne)]), Expr::number(turns));
        self.dice.made.steps += 3 * turns as u64;
        Some(vec![first, second, Stmt::While(test, body.into())])
    }
}

/// What must hold for a body to be entered without its test, so that the counter does not pass its bound.
fn guard(course: &Course) -> Option<Expr> {
    (!course.is_entered && course.step.is_some()).then(|| course.test.clone())
}
