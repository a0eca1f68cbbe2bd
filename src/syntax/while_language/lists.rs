//! What the cells of an assumed list are like.

use crate::support::text;
use crate::syntax::tree::{Expr, ExprKind, Name, StmtKind, Tree};

impl Tree {
    /// Each selector of the program, and whether it links the list. Unless the link is given, it is one from which a
    /// pointer is loaded.
    pub fn list_fields<'t>(&'t self, link: Option<&'t Name>) -> Vec<(&'t Name, bool)> {
        let (mut selectors, mut followed) = (Vec::from_iter(link), Vec::new());
        for function in &self.functions {
            function.each_expr(&mut |expr| {
                if let ExprKind::Field(cell, selector) = &expr.kind {
                    selectors.push(selector);
                    followed.extend(cell.operands());
                }
            });
        }
        let mut loaded = None;
        for function in &self.functions {
            function.each_stmt(&mut |stmt| {
                if let StmtKind::Assign { place, value } = &stmt.kind
                    && let Expr { kind: ExprKind::Field(_, selector), .. } = value
                    && followed.contains(&place)
                {
                    loaded.get_or_insert(selector);
                }
            });
        }
        let link = link.or(loaded).or(selectors.first().copied());
        text::distinct(selectors).into_iter().map(|it| (it, Some(it) == link)).collect()
    }
}
