//! The analysis again, with one source of loss switched off.

use std::rc::Rc;

use super::Cause;
use super::profile::Profile;
use crate::analysis::values::{CONTEXT, Sensitivity, WIDEN, Widening};
use crate::analysis::{Analysis, AnalysisInput, Answer, Effects};
use crate::explore::Exploration;
use crate::ir::{Expr, Node, Op, PointId, Program};
use crate::registry;
use crate::syntax::UnaryOp;

pub struct Ablation<'a> {
    pub analysis: &'a Analysis,
    pub subject: &'a AnalysisInput<'a>,
    pub exploration: &'a Exploration,
}

/// The causes that are looked for in the whole program, after those that lie in one statement.
pub const GLOBAL: [Cause; 4] =
    [Cause::InfeasiblePath, Cause::Widening, Cause::MergedContext, Cause::WeakUpdate];

impl Ablation<'_> {
    /// There is no answer if the analysis has no such source of loss, or works from the source text.
    pub fn without(&self, cause: Cause, profile: &Profile) -> Option<Answer> {
        let AnalysisInput { program, range, .. } = *self.subject;
        let answer = |analysis: Option<Analysis>| analysis?.analyze(self.subject).ok();
        match cause {
            _ if self.analysis.is_outside() => None,
            Cause::InfeasiblePath => self.pruned(
                |point| profile.coverage.reached.contains(point.index()),
                |point, outcome| profile.coverage.took(point, outcome),
            ),
            Cause::Widening => answer(self.analysis.choosing(&WIDEN, Widening::Late)),
            Cause::MergedContext => {
                answer(self.analysis.choosing(&CONTEXT, Sensitivity::Functional))
            }
            _ => {
                let mut effects = Effects::of(program);
                for (pointer, targets) in &mut effects.targets {
                    *targets =
                        profile.targets.get(pointer).into_iter().flatten().cloned().collect();
                }
                effects.summarise(program);
                let subject = AnalysisInput {
                    effects: Rc::new(effects).into(),
                    ..AnalysisInput::new(program, range)
                };
                self.analysis.analyze(&subject).ok()
            }
        }
    }

    /// The answer for the program without the points that are not reached and the branches not taken.
    pub fn pruned(
        &self,
        is_reached: impl Fn(PointId) -> bool,
        is_taken: impl Fn(PointId, bool) -> bool,
    ) -> Option<Answer> {
        let mut program = self.subject.program.variant();
        for point in program.points.indices() {
            if is_reached(point) {
                keep_branches(&mut program, point, |outcome| is_taken(point, outcome));
            } else {
                // A WHILE call lies between its two labels, and goes with the first.
                let end = if self.subject.program.call_after(point).is_some() {
                    point + 1
                } else {
                    point
                };
                let (first, last) = (program.points[point].first, program.points[end].last);
                // The cases of a `switch` belong to no point, and read what the switch has saved.
                let is_case = |node: &&Node| node.point.is_none() && node.op.test().is_some();
                let cases =
                    program.nodes.raw[last.index() + 1..].iter().take_while(is_case).count();
                for node in &mut program.nodes.raw[first.index()..=last.index() + cases] {
                    (node.op, node.next) = (Op::Skip, Vec::new());
                }
            }
        }
        self.analysis.analyze(&AnalysisInput::new(&program, self.subject.range)).ok()
    }

    /// A built-in value analysis, with this one's options.
    pub fn in_domain(&self, name: &str) -> Option<Answer> {
        let mut analysis = registry::analysis(name)?;
        analysis.options = self.analysis.options.clone();
        self.answer_of(&analysis)
    }

    pub fn built_in(&self, spec: &str) -> Option<Answer> {
        self.answer_of(&registry::analysis(spec)?)
    }

    fn answer_of(&self, analysis: &Analysis) -> Option<Answer> {
        analysis
            .languages()
            .contains(&self.subject.program.language())
            .then(|| analysis.analyze(self.subject).ok())?
    }
}

/// Turns a test with only one of its branches kept into an assertion.
pub fn keep_branches(program: &mut Program, point: PointId, is_kept: impl Fn(bool) -> bool) {
    let node = &mut program.nodes[program.points[point].last];
    let (&Op::Branch(mut test), true) = (&node.op, is_kept(true) != is_kept(false)) else { return };
    if is_kept(false) {
        program.spans.push(program.spans[test]);
        test = program.exprs.push(Expr::Unary(UnaryOp::Not, test));
    }
    node.next.remove(usize::from(is_kept(true)));
    node.op = Op::Assert(test);
}
