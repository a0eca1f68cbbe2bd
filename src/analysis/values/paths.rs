//! Path sensitivity: frames kept apart by the outcomes of the latest tests.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::frame::Frame;
use crate::domain::StateDomain;
use crate::lattice::JoinSemilattice;

/// The outcomes of the last three `if`s of an activation, as bits. So at most 8 frames are kept apart.
pub type History = u8;

pub fn extend(history: History, outcome: bool) -> History {
    (history << 1 | History::from(outcome)) & 0b111
}

/// A map from histories to frames, ordered pointwise. It lists those that are not ⊥, in order.
#[derive(Clone, Debug)]
pub struct Paths<S>(SmallVec<[(History, Frame<S>); 1]>);

impl<S: StateDomain> Paths<S> {
    pub fn frames(&self) -> impl Iterator<Item = &Frame<S>> {
        self.0.iter().map(|(_, frame)| frame)
    }

    pub fn iter(&self) -> impl Iterator<Item = (History, &Frame<S>)> {
        self.0.iter().map(|(history, frame)| (*history, frame))
    }

    pub fn get(&self, history: History) -> Option<&Frame<S>> {
        self.iter().find(|it| it.0 == history).map(|it| it.1)
    }

    pub fn update(&mut self, mut change: impl FnMut(History, &mut Frame<S>)) {
        self.0.retain(|(history, frame)| {
            change(*history, frame);
            !frame.is_bottom()
        });
    }

    pub fn merged(&self) -> Frame<S> {
        self.frames().fold(Frame::bottom(), |all, frame| all.join(frame))
    }

    fn add(&mut self, history: History, frame: Cow<'_, Frame<S>>) -> bool {
        match self.0.binary_search_by_key(&history, |it| it.0) {
            Ok(index) => self.0[index].1.join_with(&frame),
            Err(_) if frame.is_bottom() => false,
            Err(index) => {
                self.0.insert(index, (history, frame.into_owned()));
                true
            }
        }
    }
}

impl<S: StateDomain> FromIterator<(History, Frame<S>)> for Paths<S> {
    fn from_iter<I: IntoIterator<Item = (History, Frame<S>)>>(frames: I) -> Self {
        let mut paths = Paths::bottom();
        frames.into_iter().for_each(|(history, frame)| _ = paths.add(history, Cow::Owned(frame)));
        paths
    }
}

impl<S: StateDomain> From<Frame<S>> for Paths<S> {
    fn from(frame: Frame<S>) -> Self {
        Paths::from_iter([(0, frame)])
    }
}

impl<S: StateDomain> PartialEq for Paths<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S: StateDomain> JoinSemilattice for Paths<S> {
    fn bottom() -> Self {
        Paths(SmallVec::new())
    }

    fn leq(&self, other: &Self) -> bool {
        self.iter().all(|(history, frame)| other.get(history).is_some_and(|it| frame.leq(it)))
    }

    fn join(&self, other: &Self) -> Self {
        let mut joined = self.clone();
        joined.join_with(other);
        joined
    }

    fn join_with(&mut self, other: &Self) -> bool {
        other
            .iter()
            .fold(false, |grew, (history, frame)| self.add(history, Cow::Borrowed(frame)) | grew)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }
}
