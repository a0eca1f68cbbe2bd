//! The library as WebAssembly: a request goes in as JSON, and a reply comes out as JSON.
//!
//! The caller writes the request where [`reserve`] says, and calls [`respond`]. What comes back goes through the
//! three imports, so no pointer is ever followed on this side.

mod catalog;
mod classroom;
mod harness;
mod input;
mod request;

use std::cell::RefCell;

use absound::{Program, html};

use self::request::Request;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// The reply, as JSON in UTF-8.
    safe fn reply(text: *const u8, length: usize);
    /// How many generated programs have been tried.
    safe fn progress(programs: f64);
    /// The message of a panic. A trap follows, and the instance must not be used again.
    safe fn panicked(text: *const u8, length: usize);
}

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Must be called once, before anything else.
#[unsafe(no_mangle)]
extern "C" fn start() {
    // The library sets a hook when it first guards some work, and expects to catch the panic. Here none can be
    // caught, so that hook is provoked now, and replaced.
    if let Ok(program) = "x = 0;".parse::<Program>() {
        html::flow_graphs(&program);
    }
    std::panic::set_hook(Box::new(|info| {
        let message = info.to_string();
        panicked(message.as_ptr(), message.len());
    }));
}

/// Makes room for a request of so many bytes.
#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        *request = vec![0; length];
        request.as_mut_ptr()
    })
}

/// Replies with `{"ok": …}` or `{"refused": …}`. A request of the wrong form is the page's fault, and panics.
#[unsafe(no_mangle)]
extern "C" fn respond() {
    let request: Request =
        serde_json::from_slice(&REQUEST.take()).expect("the page sends only valid requests");
    let text = match request.answer(&|programs| progress(programs as f64)) {
        Ok(result) => serde_json::json!({"ok": result}),
        Err(refusal) => serde_json::json!({"refused": refusal.0}),
    }
    .to_string();
    reply(text.as_ptr(), text.len());
}
