//! Forgets what frames say of temporaries and of stand-ins, which no run can show.

use fixedbitset::FixedBitSet;

use super::frame::Frame;
use super::state::{Domain, State};
use crate::domain::Term;
use crate::ir::Function;

/// Takes the frames of one function in turn. Where a domain has a value for each variable, the work for a frame is in
/// proportion to how it differs from the one before.
pub struct Forgetting<'a> {
    pub domain: &'static Domain,
    function: &'a Function,
    /// The element of the frame before, as it was given.
    last: Option<State>,
    /// The variables of which that element is known to say nothing.
    blank: FixedBitSet,
}

impl<'a> Forgetting<'a> {
    pub fn new(domain: &'static Domain, function: &'a Function) -> Self {
        let blank = FixedBitSet::with_capacity(function.width);
        Forgetting { domain, function, last: None, blank }
    }

    pub fn apply(&mut self, frame: &mut Frame) {
        let (named, width) = (self.function.names.len(), self.function.width);
        let mut hidden = frame.others.clone();
        hidden.grow(width);
        hidden.insert_range(named..width);
        frame.others.remove_range(named.min(frame.others.len())..);
        self.keep_blank_in(&frame.numbers);
        self.last = Some(frame.numbers.clone());
        hidden.difference_with(&self.blank);
        hidden.ones().for_each(|variable| frame.numbers.assign(variable, &Term::Any));
        self.blank.union_with(&hidden);
        self.keep_blank_in(&frame.numbers);
    }

    /// Takes from `blank` the variables in which an element differs from the last.
    fn keep_blank_in(&mut self, element: &State) {
        let valuation = self.domain.valuation;
        match self.last.as_ref().and_then(valuation).zip(valuation(element)) {
            Some((a, b)) => a.each_difference(b, &mut |variable| self.blank.remove(variable)),
            None => self.blank.clear(),
        }
    }
}
