//! A forward system with an unknown before each node, written with one equation for each point, as the books have it.
//!
//! The edges are those that the solver gets. Nodes and temporaries that the source does not show are passed over.

use std::collections::BTreeSet;

use super::notation::{self, Notation, expression};
use crate::ir::{Base, Call, ExprId, NodeId, Op, Place, PointId, Side};
use crate::solver::{Edge, Flow, System};
use crate::support::text;

/// How a system's facts and transfer functions are written. `before` is the text of the fact that one is applied to.
pub trait Written: System {
    const JOIN: &'static str;

    /// The node of an unknown, and its context as it follows a name. A context's unknowns are in the order of its nodes.
    fn locate(&self, unknown: usize) -> (NodeId, String) {
        (NodeId::new(unknown), String::new())
    }

    fn unknowns(&self) -> usize {
        self.graph().unknowns()
    }

    /// The fact where runs start.
    fn start(&self, notation: &Notation<'_>, unknown: usize, fact: &Self::Fact) -> String;

    /// Whether the outcome of a test changes the fact.
    fn refines(&self) -> bool;

    fn widens(&self, _unknown: usize) -> bool {
        false
    }

    /// The fact after a point's assignment.
    fn assignment(
        &self,
        notation: &Notation<'_>,
        point: PointId,
        place: &Place,
        value: ExprId,
        before: &str,
    ) -> String;

    /// The fact after any other point, unless it is the same.
    fn effect(&self, _notation: &Notation<'_>, _point: PointId, _before: &str) -> Option<String> {
        None
    }

    /// The fact at the entry of the function of `callee`.
    fn enter(
        &self,
        _notation: &Notation<'_>,
        _call: &Call,
        _callee: PointId,
        before: &str,
    ) -> String {
        format!("enter({before})")
    }
}

/// Puts a join in parentheses, so that something can be applied to it.
pub fn grouped(term: &str) -> String {
    let mut depth = 0;
    let is_compound = term.chars().any(|c| {
        depth += i32::from("([{⟦".contains(c)) - i32::from(")]}⟧".contains(c));
        depth == 0 && "⊔∪∩\\".contains(c)
    });
    if is_compound { format!("({term})") } else { term.into() }
}

pub fn equations<S: Written>(system: &S, notation: &Notation<'_>) -> Vec<String> {
    let (writer, program, mut lines) = (Writer { system, notation }, notation.program, Vec::new());
    for unknown in 0..system.unknowns() {
        let (node, context) = system.locate(unknown);
        let Some(point) = program.nodes[node].point.filter(|_| program.starts_point(node)) else {
            continue;
        };
        let [entry, exit] = Side::BOTH.map(|side| notation.unknown((point, side)) + &context);
        let (before, widening) =
            (writer.before(unknown), if system.widens(unknown) { ", with ∇" } else { "" });
        if program.rules().has_procedures {
            lines.push(format!("{entry} = {before}{widening}"));
            lines.push(format!("{exit} = {}", writer.after(point, &entry)));
        } else {
            lines.push(format!(
                "{exit} = {}{}{widening}",
                writer.after(point, &before),
                writer.results(unknown, point)
            ));
        }
    }
    lines
}

struct Writer<'a, S> {
    system: &'a S,
    notation: &'a Notation<'a>,
}

impl<S: Written> Writer<'_, S> {
    /// The join of all that flows to an unknown.
    fn before(&self, unknown: usize) -> String {
        let (mut open, mut seen, mut terms) = (vec![unknown], BTreeSet::new(), Vec::new());
        while let Some(to) = open.pop() {
            // What builds a start heap is not shown.
            let start = |fact| {
                if to == unknown {
                    self.system.start(self.notation, to, &fact)
                } else {
                    "ι".into()
                }
            };
            terms.extend(self.system.initial(to).map(start));
            for edge in self.system.graph().edges_into(to) {
                match self.term(edge) {
                    Some(term) => terms.push(term),
                    None => open.extend(seen.insert(edge.from).then_some(edge.from)),
                }
            }
        }
        if terms.is_empty() { "⊥".into() } else { text::join(text::distinct(terms), S::JOIN) }
    }

    /// The exit of the point that an unknown is in, or for a function's last node, of the function.
    fn exit(&self, unknown: usize) -> String {
        let ((node, context), program) = (self.system.locate(unknown), self.notation.program);
        match program.nodes[node].point {
            Some(point) => self.notation.unknown((point, Side::Exit)) + &context,
            None => format!("⟦end of {}⟧{context}", program.functions[program.owner(node)].name),
        }
    }

    /// The fact at a call. In WHILE that is the exit of its first label.
    fn at_call(&self, unknown: usize, call: &Call) -> String {
        let (point, context) =
            (self.notation.program.call_points[call.site], self.system.locate(unknown).1);
        let side =
            if self.notation.program.rules().has_procedures { Side::Exit } else { Side::Entry };
        self.notation.unknown((point, side)) + &context
    }

    /// What an edge brings, unless its source has no name.
    fn term(&self, edge: &Edge<S::Label>) -> Option<String> {
        let (program, from) = (self.notation.program, edge.call().unwrap_or(edge.from));
        let (id, to) = (self.system.locate(from).0, self.system.locate(edge.to).0);
        let node = &program.nodes[id];
        match (edge.kind, &node.op) {
            (Flow::Call, Op::Call(call)) => {
                let callee = program.points_of(program.owner(to)).next();
                let before = self.at_call(from, call);
                Some(callee.map_or(before.clone(), |it| {
                    self.system.enter(self.notation, call, it, &before)
                }))
            }
            (Flow::Return { .. }, Op::Call(call)) => {
                Some(format!("return({}, {})", self.at_call(from, call), self.exit(edge.from)))
            }
            (Flow::Plain, Op::Call(call)) => Some(format!("call({})", self.at_call(from, call))),
            _ if node.point.is_none_or(|point| program.points[point].last != id) => None,
            (_, Op::Branch(test)) if self.system.refines() && node.next[0] != node.next[1] => {
                let outcome = if node.next[0] == to { "" } else { " is false" };
                Some(format!(
                    "assume({}, {}{outcome})",
                    self.exit(from),
                    expression(program, *test)
                ))
            }
            _ => Some(self.exit(from)),
        }
    }

    fn after(&self, point: PointId, before: &str) -> String {
        let (program, function) = (self.notation.program, self.notation.program.function_at(point));
        let nodes = &program.nodes[program.points[point].first..=program.points[point].last];
        let writes = Vec::from_iter(nodes.iter().filter_map(|node| {
            let Op::Assign { place, value } = &node.op else { return None };
            place.as_var().is_none_or(|var| !function.is_temporary(var)).then_some((place, *value))
        }));
        match writes[..] {
            [] => self.system.effect(self.notation, point, before).unwrap_or_else(|| before.into()),
            // In C the value of `i++`, or of a `?:` with effects, has no source of its own.
            [(place, value)] if !program.rules().has_machine_types => {
                self.system.assignment(self.notation, point, place, value, before)
            }
            _ => format!("transfer({before}, {})", program.point_text(point)),
        }
    }

    /// Where the value of each call in a point comes from.
    fn results(&self, unknown: usize, point: PointId) -> String {
        let (program, graph) = (self.notation.program, self.system.graph());
        let nodes = &program.nodes[program.points[point].first..=program.points[point].last];
        let calls = nodes.iter().zip(unknown..).filter_map(|(node, at)| {
            let Op::Call(call) = &node.op else { return None };
            let exits = graph.edges_reading(at).filter(|edge| edge.call() == Some(at));
            let exits = text::join(exits.map(|edge| self.exit(edge.from)), S::JOIN);
            let text = notation::call(program, call);
            (!exits.is_empty()).then(|| format!("{text} is {}(result)", grouped(&exits)))
        });
        let calls = text::join(calls, " and ");
        if calls.is_empty() { calls } else { format!(", where {calls}") }
    }
}

/// The source of the place that a point assigns, such as `*p` or `r.f`.
pub fn target(notation: &Notation<'_>, point: PointId, place: &Place) -> String {
    let (program, function) = (notation.program, notation.program.function_at(point));
    let base = match place.base {
        Base::Var(var) => function.names[var].clone(),
        Base::Deref(pointer) if program.rules().has_selectors => expression(program, pointer),
        Base::Deref(pointer) if place.path.is_empty() => {
            format!("*{}", expression(program, pointer))
        }
        Base::Deref(pointer) => format!("(*{})", expression(program, pointer)),
    };
    place.path.iter().fold(base, |name, &field| format!("{name}.{}", program.fields[field]))
}
