//! The flow graph as text, JSON and DOT.

use std::fmt::Write;

use serde_json::{Value, json};

use super::flow::FlowSets;
use crate::analysis::Effects;
use crate::ir::{Function, FunctionId, Op, PointId, Program};
use crate::report::FORMAT;
use crate::report::table::Table;
use crate::support::text;

/// The graph of one function: of its points, or of the lowered form.
pub struct Graph<'a> {
    function: &'a Function,
    /// The first is where the function starts.
    vertices: Vec<Vertex>,
}

struct Vertex {
    id: String,
    text: String,
    /// After a test, the true branch and then the false one. `None` is the end of a fragment.
    successors: Vec<Option<String>>,
    is_test: bool,
}

pub fn of_points(program: &Program) -> Vec<Graph<'_>> {
    graphs(program, |function| {
        let points = function.nodes().filter_map(|node| {
            program.nodes[node].point.filter(|&point| program.points[point].first == node)
        });
        let vertex = |point| Vertex {
            id: program.point_name(point),
            text: program.point_text(point),
            successors: program.successors(point).map(|it| Some(program.point_name(it?))).collect(),
            is_test: matches!(program.nodes[program.points[point].last].op, Op::Branch(_)),
        };
        points.map(vertex).collect()
    })
}

/// One operation a step. Step `n4.1` is the second of node 4.
pub fn of_steps(program: &Program) -> Vec<Graph<'_>> {
    let id = |node: crate::ir::NodeId, step| format!("n{}.{step}", node.index());
    let is_shown = |node: &crate::ir::NodeId| {
        program.nodes[*node].point.is_some() || !matches!(program.nodes[*node].op, Op::Return(None))
    };
    graphs(program, |function| {
        let mut vertices = Vec::new();
        for node in function.nodes().filter(is_shown) {
            let steps = program.with_room(|| program.steps(function, node));
            let last = steps.len() - 1;
            for (step, text) in steps.into_iter().enumerate() {
                let after = program.nodes[node]
                    .next
                    .iter()
                    .map(|&next| is_shown(&next).then(|| id(next, 0)));
                let successors: Vec<_> =
                    if step < last { vec![Some(id(node, step + 1))] } else { after.collect() };
                vertices.push(Vertex {
                    id: id(node, step),
                    text,
                    is_test: successors.len() > 1,
                    successors,
                });
            }
        }
        vertices
    })
}

fn graphs(program: &Program, vertices: impl Fn(&Function) -> Vec<Vertex>) -> Vec<Graph<'_>> {
    program
        .functions
        .iter()
        .map(|function| Graph { function, vertices: vertices(function) })
        .collect()
}

impl Vertex {
    /// Each successor, with the outcome that leads to it if this is a test.
    fn edges(&self) -> impl Iterator<Item = (&str, Option<bool>)> {
        let successors = self.successors.iter().enumerate();
        let outcome = |index| self.is_test.then_some(index == 0);
        successors.map(move |(index, next)| (next.as_deref().unwrap_or("end"), outcome(index)))
    }
}

pub fn text(graphs: &[Graph<'_>], flow: Option<&FlowSets>) -> String {
    let mut table = Table::default();
    for Graph { function, vertices } in graphs {
        table.row([format!(
            "{}({}):",
            function.name,
            text::join(&function.names.raw[function.params.clone()], ", ")
        )]);
        for vertex in vertices {
            let edges = vertex.edges().map(|(next, outcome)| match outcome {
                Some(outcome) => format!("{outcome} → {next}"),
                None => format!("→ {next}"),
            });
            table.row([format!("  {}", vertex.id), vertex.text.clone(), text::join(edges, ", ")]);
        }
    }
    flow.map_or_else(|| table.to_string(), |flow| format!("{table}\n{flow}"))
}

/// The graphs of points also have each point's statement. It takes the program's room on the stack.
pub fn json(program: &Program, graphs: &[Graph<'_>], flow: Option<&FlowSets>) -> Value {
    let mut statements = super::statement::all(program);
    let function = |Graph { function, vertices }: &Graph<'_>| {
        let (params, locals) =
            function.names.raw[function.params.start..].split_at(function.params.len());
        let point = |it: &Vertex| {
            let mut point = json!({"id": it.id, "text": it.text, "successors": it.successors});
            if let Some(statement) =
                program.point_named(&it.id).and_then(|id| statements.get_mut(id.index()))
            {
                point["statement"] = statement.take();
            }
            point
        };
        let entry = vertices.first().map(|vertex| &vertex.id);
        let mut graph =
            json!({"name": function.name, "params": params, "locals": locals, "entry": entry});
        graph["points"] = vertices.iter().map(point).collect();
        graph
    };
    let mut document = json!({"format": FORMAT});
    document["functions"] = graphs.iter().map(function).collect();
    if let Some(main) = program
        .functions
        .last()
        .filter(|_| program.rules().has_procedures || program.rules().has_machine_types)
    {
        document["globals"] = json!(main.names.raw[..main.params.start]);
    }
    if let (Value::Object(document), Value::Object(sets)) = (&mut document, json!(flow)) {
        document.extend(sets);
    }
    document
}

/// Each point that calls, with each function that it may reach.
pub fn calls(program: &Program) -> Vec<(PointId, FunctionId)> {
    if program.calls.is_empty() {
        return Vec::new();
    }
    let effects = program.with_room(|| Effects::of(program));
    let sites = program.nodes.iter().filter_map(|node| {
        if let Op::Call(call) = &node.op { Some((node.point?, call.site)) } else { None }
    });
    let pairs = sites
        .flat_map(|(point, site)| effects.callees[site].iter().map(move |&callee| (point, callee)));
    std::collections::BTreeSet::from_iter(pairs).into_iter().collect()
}

fn callees<'a>(
    program: &'a Program,
    calls: &[(PointId, FunctionId)],
) -> Vec<(&'a str, Vec<&'a str>)> {
    let mut all = Vec::from_iter(program.functions.iter().map(|it| (it.name.as_str(), Vec::new())));
    for (caller, callee) in std::collections::BTreeSet::from_iter(
        calls.iter().map(|&(point, callee)| (program.points[point].function, callee)),
    ) {
        all[caller.index()].1.push(program.functions[callee].name.as_str());
    }
    all
}

pub fn call_graph(program: &Program, calls: &[(PointId, FunctionId)]) -> String {
    Table::from_iter(
        callees(program, calls)
            .into_iter()
            .map(|(name, callees)| vec![name.into(), "calls".into(), text::set(callees)]),
    )
    .to_string()
}

pub fn call_graph_json(program: &Program, calls: &[(PointId, FunctionId)]) -> Value {
    json!({"format": FORMAT, "functions": Vec::from_iter(callees(program, calls).into_iter().map(|(name, callees)| json!({"name": name, "calls": callees})))})
}

pub fn call_graph_dot(program: &Program, calls: &[(PointId, FunctionId)]) -> String {
    let lines = callees(program, calls).into_iter().map(|(name, callees)| {
        format!("  {} -> {{{}}};\n", quoted(name), text::join(callees.into_iter().map(quoted), " "))
    });
    format!("digraph calls {{\n{}}}\n", String::from_iter(lines))
}

/// Calls and returns are dashed.
pub fn dot(program: &Program, graphs: &[Graph<'_>], calls: &[(PointId, FunctionId)]) -> String {
    let mut dot = String::from("digraph cfg {\n  node [shape=box, fontname=monospace];\n");
    for (index, Graph { function, vertices }) in graphs.iter().enumerate() {
        let _ =
            writeln!(dot, "  subgraph cluster_{index} {{\n    label={};", quoted(&function.name));
        for vertex in vertices {
            let id = quoted(&vertex.id);
            let _ = writeln!(
                dot,
                "    {id} [label={}];",
                quoted(&format!("{}  {}", vertex.id, vertex.text))
            );
            for (next, outcome) in vertex.edges() {
                let label =
                    outcome.map(|outcome| format!(" [label={outcome}]")).unwrap_or_default();
                let _ = writeln!(dot, "    {id} -> {}{label};", quoted(next));
            }
        }
        dot.push_str("  }\n");
    }
    for &(back, callee) in calls {
        // In WHILE the call itself belongs to the second of two points.
        let from = if program.rules().has_procedures { back - 1 } else { back };
        let name = |point| quoted(&program.point_name(point));
        let last = program
            .points_of(callee)
            .filter(|&it| program.successors(it).all(|next| next.is_none()));
        let edges = program
            .points_of(callee)
            .take(1)
            .map(|first| (from, first, "call"))
            .chain(last.map(|last| (last, back, "return")));
        edges.for_each(|(from, to, label)| {
            _ = writeln!(dot, "  {} -> {} [style=dashed, label={label}];", name(from), name(to))
        });
    }
    dot + "}\n"
}

/// A DOT string that shows exactly this text. Graphviz reads entities even in plain labels.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
