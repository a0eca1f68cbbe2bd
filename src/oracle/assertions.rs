//! The oracle for a program's own claims: no `assert` fails, and no `error` is reached.

use super::{Interest, Judgement, Notes, Oracle, Violation};
use crate::concrete::{Ending, Event, Fault, Memory};
use crate::ir::{Op, PointId, Program, Side};

use crate::analysis::FindingKind;

const FAILED: &str = "a run fails an assertion, or reaches an error";

pub struct Assertions<'a> {
    program: &'a Program,
    /// Each is put to the test by every run, since not to reach it is one way to keep it.
    count: u64,
}

impl<'a> Assertions<'a> {
    pub fn new(program: &'a Program) -> Self {
        let all =
            program.nodes.iter().filter(|node| matches!(node.op, Op::Assert(_) | Op::Error(_)));
        Assertions { program, count: all.count() as u64 }
    }

    fn refute(&self, point: PointId, observed: &str) -> Judgement {
        let (place, claimed) = (Some((point, Side::Entry)), self.program.point_text(point));
        Violation::new(FAILED, place, claimed, observed.into())
            .map_err(|it| Violation { kind: FindingKind::Assertion, ..*it.untraced() }.into())
    }
}

impl Oracle for Assertions<'_> {
    fn interests(&self) -> &'static [Interest] {
        &[Interest::Places]
    }

    fn observe(&mut self, event: Event<'_>, _: &Memory<'_>, notes: &mut Notes) -> Judgement {
        let op = |point: PointId| &self.program.nodes[self.program.points[point].last].op;
        match event {
            Event::Call { site: None, .. } => notes.checks += self.count,
            // Its operand may fault, or never end.
            Event::At(point, Side::Entry) if matches!(op(point), Op::Error(_)) => {
                self.refute(point, "it is reached")?
            }
            _ => {}
        }
        Ok(())
    }

    fn ended(&mut self, ending: &Ending, point: Option<PointId>, _: &mut Notes) -> Judgement {
        let failed = point.filter(|_| *ending == Ending::Fault(Fault::Assertion));
        failed.map_or(Ok(()), |point| self.refute(point, "it is false"))
    }
}
