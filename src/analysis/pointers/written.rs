//! The equations and the facts of flow-sensitive points-to analysis and of null analysis, as text.

use super::equations::Equations;
use super::graph::{Graph, cell};
use super::transfer::Purpose;
use crate::analysis::notation::{Notation, expression};
use crate::analysis::written::{self, Written, grouped};
use crate::analysis::{solving, supergraph};
use crate::claims::CellBase;
use crate::ir::{Expr, ExprId, NodeId, Place, PointId, Side};
use crate::support::text;

impl Equations<'_> {
    /// For `null`, a map from the point's variables and all sites. Otherwise a set of edges.
    pub fn show_at(&self, notation: &Notation<'_>, point: PointId, graph: &Graph) -> String {
        let (program, function) = (self.program, self.program.points[point].function);
        if self.purpose == Purpose::Targets {
            let edges = CellBase::holders(program).flat_map(|base| {
                graph.edges(base).filter_map(move |(path, to)| {
                    Some((cell(&(base, path.clone())), cell(to.as_ref()?)))
                })
            });
            return notation.edges(edges);
        }
        let variables =
            program.function_at(point).visible().map(|var| program.variable(function, var));
        let variables =
            variables.map(|it| (program.name_of(it).to_owned(), CellBase::Variable(it)));
        let sites = program.allocs.indices().map(|it| (notation.site(it), CellBase::Alloc(it)));
        let parts = variables.chain(sites).map(|(name, base)| {
            format!("{name} ↦ {}", if graph.may_be_null(base) { "⊤" } else { "NN" })
        });
        format!("[{}]", text::join(parts, ", "))
    }

    /// The variable that an expression is, or that it follows with a `*`.
    fn operand(&self, expr: ExprId) -> Operand {
        let (program, value) = (self.program, &self.program.exprs[expr]);
        if let Expr::Alloc(site, _) = value {
            return Operand::Site(*site);
        }
        if let Expr::Load(place) | Expr::Address(place) = value {
            return match (
                place.pointer().filter(|_| place.path.is_empty()),
                matches!(value, Expr::Load(_)),
            ) {
                (Some(pointer), true) => Operand::Load(expression(program, pointer)),
                (_, true) => Operand::Other,
                (_, false) => Operand::Address(
                    expression(program, expr).trim_start_matches(['&', ' ']).into(),
                ),
            };
        }
        let is_integer =
            matches!(value, Expr::Int(_) | Expr::Input | Expr::Unary(..) | Expr::Binary(..));
        if matches!(value, Expr::Null) {
            Operand::Null
        } else if is_integer {
            Operand::Integer
        } else {
            Operand::Other
        }
    }
}

/// The right sides for which the book has a rule.
enum Operand {
    Site(crate::ir::AllocId),
    Address(String),
    Load(String),
    Null,
    Integer,
    Other,
}

impl Written for Equations<'_> {
    const JOIN: &'static str = " ⊔ ";

    fn start(&self, notation: &Notation<'_>, unknown: usize, graph: &Graph) -> String {
        let first = self.program.points_of(self.program.owner(NodeId::new(unknown))).next();
        first.map_or("∅".into(), |point| self.show_at(notation, point, graph))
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
        let (x, y, state) = (
            written::target(notation, point, place),
            expression(self.program, value),
            grouped(before),
        );
        if let Some(pointer) = place.pointer().filter(|_| place.path.is_empty()) {
            return format!("store({before}, {}, {y})", expression(self.program, pointer));
        }
        match (self.operand(value), self.purpose) {
            (Operand::Load(pointer), _) => format!("load({before}, {x}, {pointer})"),
            (Operand::Site(site), Purpose::Null) if self.is_book => {
                format!("{state}[{x} ↦ NN, {} ↦ ⊤]", notation.site(site))
            }
            (Operand::Site(_) | Operand::Address(_) | Operand::Integer, Purpose::Null) => {
                format!("{state}[{x} ↦ NN]")
            }
            (Operand::Null, Purpose::Null) => format!("{state}[{x} ↦ ⊤]"),
            (Operand::Other, Purpose::Null) => format!("{state}[{x} ↦ {state}({y})]"),
            (Operand::Site(site), Purpose::Targets) => {
                format!("{state}↓{x} ∪ {{({x}, {})}}", notation.site(site))
            }
            (Operand::Address(target), Purpose::Targets) => {
                format!("{state}↓{x} ∪ {{({x}, {target})}}")
            }
            (Operand::Null | Operand::Integer, Purpose::Targets) => format!("{state}↓{x}"),
            (Operand::Other, Purpose::Targets) => format!("assign({before}, {x}, {y})"),
        }
    }
}

impl solving::Equations for Equations<'_> {
    fn place(&self, unknown: usize) -> Option<(PointId, Side)> {
        supergraph::place(self.program, unknown)
    }

    fn show(&self, notation: &Notation<'_>, unknown: usize, graph: &Graph) -> String {
        self.place(unknown)
            .map(|(point, _)| self.show_at(notation, point, graph))
            .unwrap_or_default()
    }

    fn written(&self, notation: &Notation<'_>) -> Vec<String> {
        written::equations(self, notation)
    }
}
