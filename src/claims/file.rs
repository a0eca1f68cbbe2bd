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
        let names = [self.open.then_some("open"), self.closed.then_some("closed")];
        names.into_iter().flatten().map(String::from)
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
