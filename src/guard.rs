//! Turns a panic in the code under test into data.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static LOCATION: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs `action`, and gives the message and place of its panic if it has one.
///
/// The first call wraps the process's panic hook, so that such panics are neither printed nor fatal
/// under libFuzzer. Every other panic goes to the hook that was there before.
#[inline]
pub fn catch<T>(action: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(wrap_hook as fn());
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
fn describe(payload: Box<dyn Any + Send>) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    match LOCATION.take() {
        Some(location) => format!("panicked at {location}: {message}"),
        None => format!("panicked: {message}"),
    }
}

/// What a panic is known by. Its message may hold the operands.
pub fn place(panic: &str) -> &str {
    panic.split(": ").next().filter(|_| panic.starts_with("panicked at")).unwrap_or(panic)
}
