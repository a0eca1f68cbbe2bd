//! What courses add to the book's WHILE. It is strewn into a main statement that is otherwise complete.

use super::{POINTERS, Writer};
use crate::generate::shape::{assign, when};
use crate::syntax::tree::{Expr, ExprKind, Name, Stmt, StmtKind};

impl Writer<'_, '_> {
    /// `read` and `print` anywhere, and `break` and `continue` in loops.
    pub(super) fn add_course_statements(&mut self, body: &mut Vec<Stmt>) {
        for stmt in body.iter_mut() {
            stmt.walk_mut(&mut |stmt| match &mut stmt.kind {
                StmtKind::While { body, .. } if self.dice.chance(50) => {
                    let exit = when(self.test(0), vec![StmtKind::Break.into()]);
                    self.strew(exit, body);
                }
                // Anywhere else it could pass over the step of a counter.
                StmtKind::While { body, .. } if self.dice.chance(70) => {
                    body.extend([when(self.test(0), vec![StmtKind::Continue.into()]), self.talk()])
                }
                _ => {}
            });
        }
        for _ in 0..self.dice.within(1..=2) {
            let talk = self.talk();
            self.strew(talk, body);
        }
    }

    fn talk(&mut self) -> Stmt {
        match self.dice.within(0..=4) {
            0 | 1 => assign(self.target(), ExprKind::Input.into()),
            2 | 3 => StmtKind::Output(self.integer(1)).into(),
            _ => StmtKind::Text("so far".into()).into(),
        }
    }

    fn strew(&mut self, stmt: Stmt, body: &mut Vec<Stmt>) {
        body.insert(self.dice.within(0..=body.len()), stmt);
    }

    /// Has a pointer take over a variable that starts as a list, and gives that with its link.
    pub(super) fn add_list(&mut self, body: &mut Vec<Stmt>) -> Option<(Name, Option<Name>)> {
        let &[link] = self.cells?.links else { return None };
        let pointer = self.dice.pick(&POINTERS)?;
        self.strew(assign(Expr::name(pointer), Expr::name("list")), body);
        Some(("list".into(), Some(link.into())))
    }
}
