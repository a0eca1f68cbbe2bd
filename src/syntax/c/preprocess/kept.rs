//! What one thread keeps from one file to the next, since a campaign includes the same few headers many times.
//! No result depends on it.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definition::Macro;
use super::token::{PpToken, Symbols};

/// With more symbols than this, all is forgotten.
const MOST_SYMBOLS: usize = 8192;

/// The built-in headers that have been read, in terms of some symbols.
#[derive(Default)]
pub struct BuiltIn {
    pub tokens: FxHashMap<&'static str, Rc<[PpToken]>>,
    /// What each `#define` says, by its header and the index of the token after it.
    pub macros: FxHashMap<(&'static str, usize), Rc<Macro>>,
}

thread_local! {
    static KEPT: Cell<Option<(Symbols, BuiltIn)>> = const { Cell::new(None) };
}

pub fn take() -> (Symbols, BuiltIn) {
    KEPT.try_with(Cell::take).ok().flatten().unwrap_or_default()
}

pub fn keep(symbols: Symbols, built_in: BuiltIn) {
    if symbols.len() <= MOST_SYMBOLS {
        let _ = KEPT.try_with(|it| it.set(Some((symbols, built_in))));
    }
}
