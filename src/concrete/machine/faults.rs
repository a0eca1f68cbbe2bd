//! What happens at a fault in C: an annotation goes on, and otherwise the observer is told which operation it was.

use super::Run;
use crate::concrete::ending::{Fault, Progress};
use crate::concrete::instruction::Instruction as I;
use crate::concrete::{Attempt, Culprit, Evaluation, Event, Glance};
use crate::ir::{NodeId, Op};
use crate::syntax::{BitOp, MachineOp};

impl<O: Glance> Run<'_, '_, O> {
    pub(super) fn judge(&mut self, node: NodeId, truth: Result<bool, Fault>) -> Progress {
        let Op::Annotation(index, test) = self.code.program.nodes[node].op else {
            unreachable!("it was compiled from one")
        };
        self.tell(Event::Annotation(&Evaluation { index, test, truth }))
    }

    /// How the run goes on after the last instruction has faulted. There is nothing if it ends in that fault.
    #[cold]
    pub(super) fn recover(&mut self, fault: &Fault) -> Option<Progress> {
        let (code, (missed, attempt)) = (self.code, self.memory.missed.take());
        let at = self.cursor.next.checked_sub(1).filter(|_| code.program.has_bytes())?;
        let annotation = code.annotations.get(code.annotations.partition_point(|it| it.end <= at));
        if let Some(own) = annotation.filter(|it| it.contains(&at))
            && let I::Judge { node, .. } = code.instructions[own.end]
        {
            self.cursor.next = own.end + 1;
            return Some(self.judge(node, Err(fault.clone())));
        }
        let attempt = self.attempt(code.instructions[at], fault).unwrap_or(attempt);
        let culprit =
            Culprit { fault: fault.clone(), operator: missed.or(code.operators[at]), attempt };
        self.tell(Event::Faulted(&culprit)).err().map(Err)
    }

    fn attempt(&self, instruction: I, fault: &Fault) -> Option<Attempt> {
        match instruction {
            _ if *fault == Fault::SignedOverflow => Some(Attempt::Overflow),
            I::Machine { op: MachineOp::Bit(BitOp::Shl), ty, a, b, .. } => {
                let (shifted, count) = (self.get(a).as_int()?, self.operand(b).word()?);
                (shifted.sign().is_ge() && (0..ty.bits().into()).contains(&count))
                    .then_some(Attempt::Overflow)
            }
            I::Advance { .. } => Some(Attempt::Move),
            _ => None,
        }
    }
}
