//! Turns a panic in the code under test into data.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static LOCATION: RefCell<Option<String>> = const { RefCell::new(None) };
    static HAS_LEFT_CALL: Cell<bool> = const { Cell::new(false) };
}

/// A panic that was caught. It displays as `panicked at PLACE: MESSAGE`.
#[derive(Clone, Debug, PartialEq)]
pub struct Panic {
    /// The file, line and column.
    pub place: Option<String>,
    pub message: String,
    /// Whether it came out of a method of the domain or framework under test, and not from the code round that.
    pub is_from_method: bool,
}

impl Panic {
    /// What it is known by. Its message may hold the operands, so that counts only if there is no place.
    pub fn identity(&self) -> &str {
        self.place.as_deref().unwrap_or(&self.message)
    }

    /// Goes on unwinding. A [`catch`] further out gives this same panic.
    pub fn resume(self) -> ! {
        if GUARDED.get() { panic::resume_unwind(Box::new(self)) } else { panic!("absound {self}") }
    }
}

impl fmt::Display for Panic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "panicked at {place}: {}", self.message),
            None => write!(f, "panicked: {}", self.message),
        }
    }
}

/// Notes that a call of a method under test is over, perhaps because it panics.
#[inline]
pub fn leave_method() {
    if std::thread::panicking() {
        HAS_LEFT_CALL.set(true);
    }
}

/// Runs `action`, and gives the message and place of its panic if it has one.
///
/// The first call wraps the process's panic hook, so that such panics are neither printed nor fatal
/// under libFuzzer. Every other panic goes to the hook that was there before.
#[inline]
pub fn catch<T>(action: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(wrap_hook as fn());
    HAS_LEFT_CALL.set(false);
    let outer = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(action));
    GUARDED.set(outer);
    result.map_err(describe)
}

fn wrap_hook() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| match GUARDED.get() {
        true => LOCATION.set(info.location().map(ToString::to_string)),
        false => previous(info),
    }));
}

#[cold]
fn describe(payload: Box<dyn Any + Send>) -> Panic {
    if let Some(resumed) = payload.downcast_ref::<Panic>() {
        return resumed.clone();
    }
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    Panic { place: LOCATION.take(), message: message.into(), is_from_method: HAS_LEFT_CALL.take() }
}
