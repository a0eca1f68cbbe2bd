//! Path sensitivity: frames kept apart by the outcomes of the latest tests.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::frame::Frame;
use crate::claims::FileStates;
use crate::ir::Function;
use crate::lattice::JoinSemilattice;
use crate::support::text;

/// The outcomes of the last three `if`s of an activation, as bits. So at most 8 frames are kept apart.
pub type History = u8;

/// A map from histories to frames, ordered pointwise. It lists those that are not ⊥, in order.
#[derive(Debug, PartialEq)]
pub struct Paths(SmallVec<[(History, Frame); 1]>);

impl Paths {
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.0.iter().map(|(_, frame)| frame)
    }

    pub fn iter(&self) -> impl Iterator<Item = (History, &Frame)> {
        self.0.iter().map(|(history, frame)| (*history, frame))
    }

    pub fn get(&self, history: History) -> Option<&Frame> {
        self.iter().find_map(|(own, frame)| (own == history).then_some(frame))
    }

    pub fn update(&mut self, mut change: impl FnMut(History, &mut Frame)) {
        self.0.retain(|(history, frame)| {
            change(*history, frame);
            !frame.is_bottom()
        });
    }

    /// The same frames, after one more `if`.
    pub fn extended(self, outcome: bool) -> Paths {
        let extend = |(history, frame): (History, Frame)| {
            ((history << 1 | History::from(outcome)) & 0b111, frame)
        };
        self.0.into_iter().map(extend).collect()
    }

    pub fn merged(&self) -> Frame {
        self.frames().fold(Frame::bottom(), |all, frame| all.join(frame))
    }

    pub fn file(&self) -> FileStates {
        self.frames().fold(FileStates::bottom(), |all, frame| all.join(&frame.file))
    }

    /// In textbook notation.
    pub fn show(&self, function: &Function) -> String {
        match self.is_bottom() {
            true => "unreachable".into(),
            false => {
                text::join(text::distinct(self.frames().map(|frame| frame.show(function))), " or ")
            }
        }
    }

    fn add(&mut self, history: History, frame: Cow<'_, Frame>) -> bool {
        match self.0.binary_search_by_key(&history, |&(history, _)| history) {
            Ok(index) => self.0[index].1.join_with(&frame),
            Err(_) if frame.is_bottom() => false,
            Err(index) => {
                self.0.insert(index, (history, frame.into_owned()));
                true
            }
        }
    }
}

/// There is nearly always one frame, and a derived copy would not know.
impl Clone for Paths {
    fn clone(&self) -> Paths {
        match &self.0[..] {
            [only] => Paths(SmallVec::from_buf([only.clone()])),
            _ => Paths(self.0.clone()),
        }
    }
}

impl FromIterator<(History, Frame)> for Paths {
    fn from_iter<I: IntoIterator<Item = (History, Frame)>>(frames: I) -> Self {
        let mut paths = Paths::bottom();
        frames.into_iter().for_each(|(history, frame)| _ = paths.add(history, Cow::Owned(frame)));
        paths
    }
}

impl From<Frame> for Paths {
    fn from(frame: Frame) -> Self {
        Paths::from_iter([(0, frame)])
    }
}

impl JoinSemilattice for Paths {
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
