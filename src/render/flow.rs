//! The sets by which Nielson, Nielson and Hankin describe the flow of a WHILE program.

use std::fmt;

use serde::Serialize;

use crate::ir::{Expr, NodeId, PointId, Program};
use crate::report::table::Table;
use crate::support::text::join;
use crate::syntax::tree::Label;

/// The JSON of a label is a number, or else its name.
type Name<'a> = &'a Label;

#[derive(Serialize)]
pub struct FlowSets<'a> {
    init: Name<'a>,
    #[serde(rename = "final")]
    finals: Vec<Name<'a>>,
    labels: Vec<Name<'a>>,
    blocks: Vec<Block<'a>>,
    /// A call flows into its procedure and back, and not from its first label to its second.
    flow: Vec<[Name<'a>; 2]>,
    reverse_flow: Vec<[Name<'a>; 2]>,
    /// The call, the procedure's `is` and `end`, and the return. The main statement's come first.
    interflow: Vec<[Name<'a>; 4]>,
}

#[derive(Serialize)]
struct Block<'a> {
    label: Name<'a>,
    text: String,
}

impl FlowSets<'_> {
    /// Only a WHILE program has one.
    pub fn of(program: &Program) -> Option<FlowSets<'_>> {
        let main = program.main().filter(|_| program.rules().has_procedures)?;
        let label = |point: PointId| program.label(point).expect("every point has a label");
        let label_at = |node: NodeId| program.nodes[node].point.map(label);
        let (mut finals, mut flow, mut interflow) = (Vec::new(), Vec::new(), Vec::new());
        let (of_main, others): (Vec<_>, Vec<_>) =
            program.points.indices().partition(|&point| program.points[point].function == main);
        for point in of_main.into_iter().chain(others) {
            let from = label(point);
            if let Some(call) = program.call_after(point)
                && let Expr::Function(callee) = program.exprs[call.callee]
            {
                let (callee, back) = (&program.functions[callee], label(point + 1));
                let (is, end) = (label_at(callee.entry)?, label_at(callee.exit)?);
                flow.extend([[from, is], [end, back]]);
                interflow.push([from, is, end, back]);
                continue;
            }
            for next in program.successors(point) {
                match next {
                    Some(next) => flow.push([from, label(next)]),
                    None => finals.push(from),
                }
            }
        }
        let block = |point| Block { label: label(point), text: program.point_text(point) };
        let mut blocks: Vec<_> = program.points.indices().map(block).collect();
        blocks.sort_by_key(|block| block.label);
        Some(FlowSets {
            init: label(program.points_of(main).next()?),
            finals: sorted(finals),
            labels: blocks.iter().map(|block| block.label).collect(),
            blocks,
            reverse_flow: sorted(flow.iter().map(|&[from, to]| [to, from]).collect()),
            flow: sorted(flow),
            interflow,
        })
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

/// The book writes no `∅`.
fn set<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    format!("{{{}}}", join(items, ", "))
}

/// An edge into or out of a procedure has `;` for its comma.
impl fmt::Display for FlowSets<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let calls = self.interflow.iter();
        let across = sorted(calls.flat_map(|&[c, n, x, r]| [[c, n], [x, r]]).collect());
        let edge = |[a, b]: [Name<'_>; 2], forward: [Name<'_>; 2]| {
            format!("({a}{} {b})", if across.binary_search(&forward).is_ok() { ';' } else { ',' })
        };
        let blocks = self.blocks.iter().map(|it| format!("[{}]^{}", it.text, it.label));
        let interflow = self.interflow.iter().map(|it| format!("({})", join(it, ", ")));
        let mut table = Table::default();
        for (name, value) in [
            ("init", self.init.to_string()),
            ("final", set(&self.finals)),
            ("labels", set(&self.labels)),
            ("blocks", set(blocks)),
            ("flow", set(self.flow.iter().map(|&it| edge(it, it)))),
            ("reverse flow", set(self.reverse_flow.iter().map(|&[a, b]| edge([a, b], [b, a])))),
            ("interflow", set(interflow)),
        ] {
            table.row([name, &value]);
        }
        table.fmt(f)
    }
}
