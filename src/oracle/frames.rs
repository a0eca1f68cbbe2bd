//! What oracles keep for each variable of each activation.

use crate::concrete::{Event, Location, Memory, Root};
use crate::ir::{PointId, Side, VarId};

/// A `T` for each variable of each call that is under way, and the point that each call is at.
#[derive(Default)]
pub struct Frames<T> {
    notes: Vec<T>,
    /// Where each frame's notes start, and its running point.
    frames: Vec<(usize, Option<PointId>)>,
    /// Where those of the running frame start.
    start: usize,
    globals: usize,
}

impl<T: Clone + Default> Frames<T> {
    /// Keeps in step with the run. A new frame's notes are the default.
    #[inline(always)]
    pub fn follow(&mut self, event: Event<'_>, memory: &Memory<'_>) {
        match event {
            Event::Call { site, callee } => {
                if site.is_none() {
                    self.notes.clear();
                    self.frames.clear();
                }
                let function = &memory.program.functions[callee];
                self.globals = function.params.start;
                self.start = self.notes.len();
                self.frames.push((self.start, None));
                self.notes.resize_with(self.start + function.names.len(), T::default);
            }
            Event::Return(_) => {
                self.notes.truncate(self.frames.pop().map_or(0, |(start, _)| start));
                self.start = self.frames.last().map_or(0, |&(start, _)| start);
                // What follows a call in WHILE belongs to its second label.
                if let Some((_, Some(point))) = self.frames.last_mut()
                    && memory.program.rules().has_procedures
                {
                    *point += 1;
                }
            }
            Event::At(point, Side::Entry) => self.enter(point),
            Event::At(..)
            | Event::Branch(..)
            | Event::Input(_)
            | Event::Output(_)
            | Event::Read(_)
            | Event::Write(_)
            | Event::Evaluated(..)
            | Event::Annotation(_)
            | Event::Faulted(_)
            | Event::Node(_) => {}
        }
    }

    #[inline(always)]
    pub fn enter(&mut self, point: PointId) {
        self.frames.last_mut().expect("a point is in a frame").1 = Some(point);
    }

    /// The note on a variable of the running frame.
    #[inline(always)]
    pub fn own(&mut self, var: VarId) -> &mut T {
        &mut self.notes[var.index() + if var.index() < self.globals { 0 } else { self.start }]
    }

    #[inline]
    fn of(&mut self, frame: usize, var: VarId) -> &mut T {
        let start = if var.index() < self.globals { 0 } else { self.frames[frame].0 };
        &mut self.notes[start + var.index()]
    }

    /// The notes on the running frame's variables: on the globals, and on the rest.
    #[inline]
    pub fn visible(&self) -> [&[T]; 2] {
        [&self.notes[..self.globals], &self.notes[self.start + self.globals..]]
    }

    /// If the location is in a variable: which, the point to which an access now belongs, and its note.
    #[inline]
    pub fn access(&mut self, location: &Location<'_>) -> Option<(VarId, PointId, &mut T)> {
        let Root::Variable { frame, var } = location.root else { return None };
        Some((var, self.frames[frame].1?, self.of(frame, var)))
    }

    #[inline]
    pub fn running(&self) -> Option<PointId> {
        self.frames.last()?.1
    }

    pub fn notes(&self) -> impl Iterator<Item = &T> {
        self.notes.iter()
    }
}
