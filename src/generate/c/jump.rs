//! Jumps that make no ordinary loop.

use super::builder::{Builder, Context};
use super::construct::Construct::Attributes;
use super::tree::{Declaration, Expr, Stmt};
use super::types::Basic;
use crate::syntax::BinaryOp::{Gt, Sub};
use crate::syntax::Connective::And;

/// Inserts a statement at the `n`th gap in a body, at any depth. If there are not so many, it is given back, with
/// how many are still to be passed. A `case` must not land in another `switch`.
fn insert(body: &mut Vec<Stmt>, n: usize, stmt: Stmt) -> Option<(usize, Stmt)> {
    let mut left = (n, stmt);
    for index in 0..=body.len() {
        let Some(n) = left.0.checked_sub(1) else {
            body.insert(index, left.1);
            return None;
        };
        left.0 = n;
        let inner = match body.get_mut(index) {
            Some(Stmt::Switch(_, inner)) if !matches!(left.1, Stmt::Case(_)) => vec![inner],
            Some(stmt) => blocks(stmt),
            None => Vec::new(),
        };
        left = inner.into_iter().try_fold(left, |(n, stmt), inner| insert(inner, n, stmt))?;
    }
    Some(left)
}

fn blocks(stmt: &mut Stmt) -> Vec<&mut Vec<Stmt>> {
    match stmt {
        Stmt::Block(body) => vec![body],
        Stmt::If(_, then, otherwise) => {
            [then].into_iter().chain(otherwise).flat_map(|it| blocks(it)).collect()
        }
        Stmt::While(_, body) | Stmt::Do(body, _) | Stmt::For { body, .. } => blocks(body),
        _ => Vec::new(),
    }
}

impl Builder<'_, '_> {
    /// A jump forward, out of a block.
    pub fn skip(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (label, test) = (self.name(Some("done")), self.condition(1));
        let mut body = vec![Stmt::when(test, Stmt::Goto(label.clone()))];
        body.extend(self.scoped(|this| this.statements(level)));
        let all = vec![Stmt::Block(body), Stmt::Label(label.clone()), Stmt::Empty];
        Some(match self.takes(Attributes, 60) {
            true => vec![Stmt::Block(
                [vec![Stmt::Declare(Declaration::LocalLabel(label))], all].concat(),
            )],
            false => all,
        })
    }

    /// A jump into the scope of a variable, which is then given a value.
    pub fn bypass(&mut self, _: usize) -> Option<Vec<Stmt>> {
        let (label, test, ty) = (self.name(Some("done")), self.test(1), self.some_type());
        let (first, second) = (self.value(ty.basic()?), self.value(ty.basic()?));
        let (target, object) = (self.place(|it| it.is_target())?, self.local(None, ty));
        let (object, declaration) = self.declare(object, Some(first));
        Some(vec![
            Stmt::when(test, Stmt::Goto(label.clone())),
            declaration,
            target.assign((&object).into()).into(),
            Stmt::Label(label),
            Expr::from(&object).assign(second).into(),
        ])
    }

    /// Statements among which labels, jumps and cases are strewn at any depth. That makes jumps into loops and
    /// branches, and cycles with several entries. Each jump uses up some fuel, so the cycles end.
    pub fn tangle(&mut self, level: usize) -> Option<Vec<Stmt>> {
        let (fuel, amount) = (self.local(Some("n"), Basic::INT.into()), self.dice.within(1..=4));
        let (fuel, declaration) = self.declare(fuel, Some(Expr::number(amount as i64)));
        let has_fuel = Expr::from(&fuel).increment(Sub, true).binary(Gt, Expr::number(0));
        let context = Context { is_open: true, ..self.context };
        let tangle = |this: &mut Self| {
            let mut body =
                [this.statements(level), this.any_loop(level + 1).unwrap_or_default()].concat();
            for _ in 0..this.dice.within(1..=3) {
                let (label, test) = (this.name(Some("label")), this.test(0));
                let test = if this.dice.chance(70) {
                    test.logic(And, has_fuel.clone())
                } else {
                    has_fuel.clone()
                };
                this.strew(&mut body, Stmt::when(test, Stmt::Goto(label.clone())));
                this.strew(&mut body, Stmt::Label(label));
            }
            if this.dice.chance(65) {
                return Stmt::Block(body);
            }
            let value = this.selector();
            let mut cases = this.cases(&value).into_iter();
            let first = cases.next();
            cases.for_each(|case| this.strew(&mut body, case));
            Stmt::Switch(value, first.into_iter().chain(body).collect())
        };
        let whole = self.reserving(&fuel, |this| this.within(context, |this| this.scoped(tangle)));
        Some(vec![declaration, whole])
    }

    fn strew(&mut self, body: &mut Vec<Stmt>, stmt: Stmt) {
        let mut left = Some((self.dice.within(0..=63), stmt));
        while let Some((n, stmt)) = left {
            left = insert(body, n, stmt);
        }
    }
}
