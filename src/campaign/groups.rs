//! One group for each fault, in a campaign that goes on after its first finding.

use crate::analysis::{Blame, Explanation, FindingKind, Reason};
use crate::check::{Finding, Report};
use crate::ir::{Expr, ExprId, Op, Program};
use crate::syntax::UnaryOp;

/// Findings that are alike before shrinking are shrunk only this often. The rest join the last one's group.
const MOST_SHRUNK: u32 = 20;

/// Which of them are shrunk, counting from 0, if each candidate needs a start of a tool.
const SLOWLY_SHRUNK: [u32; 2] = [0, 99];

/// What findings of one fault have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    analysis: String,
    reason: Reason,
    /// What a crash said, without its numbers.
    last_words: Option<String>,
    blame: Option<Blame>,
    construct: Option<String>,
}

impl Signature {
    pub fn of(finding: &Finding) -> Signature {
        let without_numbers =
            |text: String| text.replace(|c: char| c.is_ascii_digit() || c == '-', "");
        let Explanation { reason, detail } = finding.explanation();
        let last_words = detail.filter(|_| finding.kind == FindingKind::Crash).map(without_numbers);
        let reason = match reason {
            // The line of a panic moves when its file is edited.
            Reason::Panic(place) => Reason::Panic(place.map(without_numbers)),
            reason => reason,
        };
        let operator = finding.step.as_ref().and_then(|step| step.operator.clone());
        let construct =
            operator.or_else(|| super::symptom::of(finding)).or_else(|| construct(finding));
        let analysis = finding.analysis.clone();
        Signature { analysis, reason, last_words, blame: finding.blame, construct }
    }
}

/// The kind of statement or test that is blamed. A merge or an edge is the same wherever it is met.
fn construct(finding: &Finding) -> Option<String> {
    let is_local = matches!(finding.blame?, Blame::Transfer | Blame::Refinement);
    let step = finding.step.as_ref().filter(|_| is_local)?;
    let program = finding.program().ok()?;
    let point = &program.points[program.point_named(&step.at)?];
    Some(match &program.nodes[point.last].op {
        Op::Branch(test) | Op::Assert(test) => {
            assumed(&program, *test, step.branch.unwrap_or(true))
        }
        _ if program.nodes[point.first..point.last]
            .iter()
            .any(|it| matches!(it.op, Op::Call(_))) =>
        {
            "call".into()
        }
        Op::Assign { place, .. } if place.as_var().is_none() => "store".into(),
        Op::Assign { .. } => "assignment".into(),
        _ => "other".into(),
    })
}

/// The comparison that an outcome of a test gives, in one spelling: a false `a < b` is `b <= a`.
fn assumed(program: &Program, test: ExprId, outcome: bool) -> String {
    match program.exprs[test] {
        Expr::Unary(UnaryOp::Not, inner) => assumed(program, inner, !outcome),
        Expr::Binary(op, ..) if let Some(negated) = op.negated() => {
            let op = if outcome { op } else { negated };
            format!("test {}", op.min(op.swapped().unwrap_or(op)))
        }
        _ => "test".into(),
    }
}

#[derive(Default)]
pub struct Groups<'a> {
    known: &'a [Signature],
    /// That of each of the report's findings.
    reported: Vec<Signature>,
    /// For a signature before shrinking: how often it was met, and what it came to last.
    shrunk: Vec<(Signature, u32, Signature)>,
}

impl<'a> Groups<'a> {
    pub fn new(known: &'a [Signature]) -> Self {
        Groups { known, ..Groups::default() }
    }

    /// Counts a finding in its group, which shows the smallest of its members.
    pub fn add(
        &mut self,
        report: &mut Report,
        mut finding: Finding,
        is_slow: bool,
        shrink: impl FnOnce(&mut Finding),
    ) {
        let raw = Signature::of(&finding);
        let at = self.shrunk.iter().position(|(before, ..)| *before == raw).unwrap_or_else(|| {
            self.shrunk.push((raw.clone(), 0, raw));
            self.shrunk.len() - 1
        });
        let (_, times, signature) = &mut self.shrunk[at];
        let is_shrunk = if is_slow { SLOWLY_SHRUNK.contains(times) } else { *times < MOST_SHRUNK };
        if is_shrunk {
            shrink(&mut finding);
        }
        let Some(finding) = report.admit(finding) else { return };
        *times += 1;
        if is_shrunk {
            *signature = Signature::of(&finding);
        }
        if self.known.contains(signature) {
            report.known += 1;
        } else if let Some(group) = self.reported.iter().position(|it| it == signature) {
            let shown = &mut report.findings[group];
            let count = shown.count.map(|count| count + 1);
            if is_shrunk
                && finding.source.len() < shown.source.len()
                && Signature::of(&finding) == *signature
            {
                *shown = finding;
            }
            shown.count = count;
        } else {
            self.reported.push(signature.clone());
            report.findings.push(Finding { count: Some(1), ..finding });
        }
    }
}
