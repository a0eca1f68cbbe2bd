//! The rules about labels.

use rustc_hash::FxHashSet;

use crate::syntax::grammar::{Pair, span};
use crate::syntax::tree::Label;
use crate::syntax::{Problem, Span};

/// The points met so far, in text order.
#[derive(Default)]
pub struct Labels {
    written: Vec<Label>,
    taken: FxHashSet<Label>,
    points: u32,
    first_bare: Option<Span>,
}

impl Labels {
    /// Notes a point that is not a call.
    pub fn point(&mut self, at: Span, label: Option<Pair<'_>>) -> Result<(), Problem> {
        self.note(at, label, 1, "only a call has two labels")
    }

    /// Notes the two points of a call.
    pub fn call(&mut self, at: Span, label: Option<Pair<'_>>) -> Result<(), Problem> {
        self.note(at, label, 2, "a call needs two labels, as in `[call f(x)]^4_5`")
    }

    fn note(
        &mut self,
        at: Span,
        label: Option<Pair<'_>>,
        points: u32,
        complaint: &str,
    ) -> Result<(), Problem> {
        self.points += points;
        let Some(label) = label else {
            self.first_bare.get_or_insert(at);
            return Ok(());
        };
        let (whole, numbers) = (span(&label), label.into_inner());
        if numbers.len() != points as usize {
            return Err(Problem::new(whole, complaint));
        }
        for number in numbers {
            let refuse = |message| Problem::new(span(&number), message);
            let label = Label::read(number.as_str())
                .ok_or_else(|| refuse(format!("a label is at most {}", u32::MAX)))?;
            if !self.taken.insert(label.clone()) {
                return Err(refuse(format!("the label {label} is used twice")));
            }
            self.written.push(label);
        }
        Ok(())
    }

    /// The label of each point.
    pub fn finish(self) -> Result<Vec<Label>, Problem> {
        match self.first_bare {
            None => Ok(self.written),
            Some(_) if self.written.is_empty() => {
                Ok((1..=self.points).map(Label::Number).collect())
            }
            Some(bare) => Err(Problem::new(bare, "this point has no label, but others have")
                .help("label every point, a procedure's `is` and `end` too, or label none")),
        }
    }
}
