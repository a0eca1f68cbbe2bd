//! The equations and the facts of shape analysis, as text.

use super::equations::Equations;
use super::graphs::Graphs;
use crate::analysis::notation::{Notation, expression};
use crate::analysis::written::{self, Written};
use crate::analysis::{solving, supergraph};
use crate::ir::{Expr, ExprId, Place, PointId, Side};
use crate::support::text;

impl Written for Equations<'_> {
    const JOIN: &'static str = " ∪ ";

    fn start(&self, _: &Notation<'_>, _: usize, _: &Graphs) -> String {
        "{(∅, ∅, ∅)}".into()
    }

    fn refines(&self) -> bool {
        !self.is_book
    }

    fn assignment(
        &self,
        notation: &Notation<'_>,
        point: PointId,
        place: &Place,
        value: ExprId,
        before: &str,
    ) -> String {
        let (target, expr) = (written::target(notation, point, place), &self.program.exprs[value]);
        let transfer =
            match (matches!(expr, Expr::Var(_) | Expr::Load(_)), matches!(expr, Expr::Alloc(..))) {
                (true, _) => format!("φ[{target} := {}]", expression(self.program, value)),
                (_, true) => format!("φ[malloc {target}]"),
                _ => return format!("{{kill_{target}(G) | G ∈ {before}}}"),
            };
        format!("⋃{{{transfer}(G) | G ∈ {before}}}")
    }
}

impl solving::Equations for Equations<'_> {
    fn place(&self, unknown: usize) -> Option<(PointId, Side)> {
        supergraph::place(self.program, unknown)
    }

    fn show(&self, notation: &Notation<'_>, unknown: usize, graphs: &Graphs) -> String {
        let Some((point, _)) = self.place(unknown) else { return String::new() };
        text::set(
            graphs
                .visible_in(self.program.function_at(point))
                .iter()
                .map(|it| notation.shape(point, it)),
        )
    }

    fn written(&self, notation: &Notation<'_>) -> Vec<String> {
        written::equations(self, notation)
    }
}
