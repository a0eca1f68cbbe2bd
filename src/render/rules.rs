//! A run of WHILE as a derivation sequence, by the structural rules of Nielson, Nielson and Hankin.

use crate::ir::Program;
use crate::support::text;
use crate::syntax::tree::{Stmt, StmtKind};

/// How many statements of what remains are shown.
const MOST_SHOWN: usize = 3;

pub struct Derivation {
    /// For each point, within its procedure.
    steps: Vec<Transition>,
}

#[derive(Clone)]
struct Transition {
    /// The statement of the configuration, in which compound ones go by their tests.
    remaining: String,
    /// The axiom, or that for a true and for a false test.
    axioms: [&'static str; 2],
    /// The rule for `;` that it is a premise of, if anything follows.
    sequence: Option<&'static str>,
}

impl Derivation {
    pub fn of(program: &Program) -> Derivation {
        let (mut this, mut next) = (Derivation { steps: Vec::new() }, 0);
        for function in program.written_functions() {
            let edge = |this: &mut Derivation, next: &mut usize, axiom| {
                if function.procedure.is_some() {
                    this.steps.push(Transition {
                        remaining: shown(program, None, *next),
                        axioms: [axiom; 2],
                        sequence: None,
                    });
                    *next += 1;
                }
            };
            edge(&mut this, &mut next, "bind");
            this.block(program, &function.body, &mut next, &[]);
            edge(&mut this, &mut next, "bind2");
        }
        this
    }

    fn block(&mut self, program: &Program, body: &[Stmt], next: &mut usize, after: &[String]) {
        let firsts = body
            .iter()
            .scan(*next, |next, stmt| Some(std::mem::replace(next, *next + points_in(stmt))));
        let all = Vec::from_iter(
            body.iter()
                .zip(firsts)
                .map(|(stmt, first)| shown(program, Some(stmt), first))
                .chain(after.iter().cloned()),
        );
        for (index, stmt) in body.iter().enumerate() {
            let from = |index: usize| &all[index..all.len().min(index + MOST_SHOWN + 1)];
            let (axioms, sequence) = match &stmt.kind {
                StmtKind::If { .. } => (["if1", "if2"], "seq1"),
                StmtKind::While { .. } => (["wh1", "wh2"], "seq1"),
                StmtKind::Invoke { .. } => (["call"; 2], "seq1"),
                StmtKind::Assign { .. } => (["ass"; 2], "seq2"),
                StmtKind::Break | StmtKind::Continue => (["jump"; 2], "seq1"),
                _ => (["skip"; 2], "seq2"),
            };
            let remaining = text::join(
                from(index)
                    .iter()
                    .enumerate()
                    .map(|(nth, it)| if nth < MOST_SHOWN { it } else { "…" }),
                "; ",
            );
            let step = Transition {
                remaining,
                axioms,
                sequence: (index + 1 < all.len()).then_some(sequence),
            };
            let back = matches!(stmt.kind, StmtKind::Invoke { .. })
                .then(|| Transition { axioms: ["return"; 2], ..step.clone() });
            self.steps.extend([step].into_iter().chain(back));
            *next = self.steps.len();
            let after = from(index + usize::from(!matches!(stmt.kind, StmtKind::While { .. })));
            stmt.blocks().into_iter().for_each(|inner| self.block(program, inner, next, after));
        }
    }

    pub fn configuration(&self, point: usize, state: &str) -> String {
        format!("⟨{}, {state}⟩", self.steps[point].remaining)
    }

    /// A false `while` ends its statement, as an assignment does.
    pub fn rule(&self, point: usize, outcome: bool) -> String {
        let Transition { axioms, sequence, .. } = &self.steps[point];
        let axiom = axioms[usize::from(!outcome)];
        format!(
            "[{axiom}]{}",
            sequence.map_or(String::new(), |it| format!(
                " under [{}]",
                if axiom == "wh2" { "seq2" } else { it }
            ))
        )
    }
}

fn points_in(stmt: &Stmt) -> usize {
    let mut count = 0;
    stmt.walk(&mut |it| count += 1 + usize::from(matches!(it.kind, StmtKind::Invoke { .. })));
    count
}

fn shown(program: &Program, stmt: Option<&Stmt>, point: usize) -> String {
    let block =
        format!("[{}]^{}", program.point_text(point.into()), program.point_name(point.into()));
    match stmt.map(|it| &it.kind) {
        Some(StmtKind::If { .. }) => format!("if {block} …"),
        Some(StmtKind::While { .. }) => format!("while {block} …"),
        _ => block,
    }
}
