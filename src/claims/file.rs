//! The states that TIP's one file may be in.

use crate::lattice::JoinSemilattice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileStates {
    pub open: bool,
    pub closed: bool,
}

impl FileStates {
    pub const OPEN: FileStates = FileStates { open: true, closed: false };
    pub const CLOSED: FileStates = FileStates { open: false, closed: true };
    pub const EITHER: FileStates = FileStates { open: true, closed: true };

    pub fn names(self) -> impl Iterator<Item = String> {
        [(self.open, "open"), (self.closed, "closed")]
            .into_iter()
            .filter(|it| it.0)
            .map(|it| it.1.into())
    }
}

impl JoinSemilattice for FileStates {
    fn bottom() -> FileStates {
        FileStates { open: false, closed: false }
    }

    fn leq(&self, other: &FileStates) -> bool {
        self.open <= other.open && self.closed <= other.closed
    }

    fn join(&self, other: &FileStates) -> FileStates {
        FileStates { open: self.open || other.open, closed: self.closed || other.closed }
    }
}
