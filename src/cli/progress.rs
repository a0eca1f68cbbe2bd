//! The line of progress that a long command shows on standard error, if that is a terminal.
//!
//! A thread of its own draws the line, so the work has nothing to call. Whatever else reads or writes a standard
//! stream goes through this module, which takes the line away first.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::support::progress;
use crate::support::text::distinct;

/// A command that ends sooner shows nothing.
const DELAY: Duration = Duration::from_secs(2);
/// How long the line stays away after other output, of which more may follow.
const PAUSE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

static LINE: OnceLock<Mutex<Line>> = OnceLock::new();

struct Line {
    started: Instant,
    /// It is there while the line is on the screen.
    bar: Option<ProgressBar>,
    hidden_until: Instant,
    /// Whether other text has left the cursor within a line, which drawing would overwrite.
    is_within_line: bool,
    is_over: bool,
    is_stdout_terminal: bool,
    is_stdout_file: bool,
    count: Option<Count>,
}

/// How far a command has got.
pub struct Count {
    pub done: u64,
    pub total: Option<u64>,
    /// What is counted, in the plural, and anything else that is to be said.
    pub text: String,
}

fn line() -> Option<MutexGuard<'static, Line>> {
    LINE.get().map(|it| it.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Progress is shown until this is dropped.
pub struct Showing;

pub fn show() -> Showing {
    if io::stderr().is_terminal() {
        let started = Instant::now();
        let _ = LINE.set(Mutex::new(Line {
            started,
            bar: None,
            hidden_until: started + DELAY,
            is_within_line: false,
            is_over: false,
            is_stdout_terminal: io::stdout().is_terminal(),
            is_stdout_file: is_stdout_file(),
            count: None,
        }));
        progress::IS_WATCHED.store(true, Relaxed);
        // Without the thread there is no line, and nothing else is lost.
        let _ = thread::Builder::new().spawn(|| {
            loop {
                thread::sleep(TICK);
                line().into_iter().for_each(|mut it| it.draw());
            }
        });
    }
    Showing
}

impl Drop for Showing {
    fn drop(&mut self) {
        if let Some(mut line) = line() {
            line.clear();
            line.is_over = true;
        }
    }
}

pub fn count(count: Count) {
    if let Some(mut line) = line() {
        line.count = Some(count);
    }
}

/// Counts the things that a command goes through, if there are several.
pub fn count_of(done: usize, total: usize, plural: &str) {
    if total > 1 {
        count(Count { done: done as u64, total: Some(total as u64), text: plural.into() });
    }
}

/// Lets `write` put these bytes on standard error.
pub fn around_stderr<T>(bytes: &[u8], write: impl FnOnce() -> T) -> T {
    match line() {
        Some(mut line) => line.aside(bytes, write),
        None => write(),
    }
}

/// Lets `write` put these bytes on standard output.
pub fn around_stdout<T>(bytes: &[u8], write: impl FnOnce() -> T) -> T {
    let Some(mut line) = line() else { return write() };
    match (line.is_stdout_terminal, line.is_stdout_file) {
        (true, _) => line.aside(bytes, write),
        (_, true) => write(),
        // The reader of a pipe may print to the same terminal.
        _ => line.aside(&[], write),
    }
}

/// Where that cannot be told, standard output is taken for a pipe.
fn is_stdout_file() -> bool {
    std::fs::metadata("/dev/stdout").is_ok_and(|it| it.is_file())
}

/// Lets `read` wait for a line of standard input. To wait for a person is no work, so the delay starts again.
pub fn around_stdin<T>(read: impl FnOnce() -> T) -> T {
    let Some(mut line) = line().filter(|_| io::stdin().is_terminal()) else { return read() };
    // The terminal echoes the end of the line.
    let read = line.aside(b"\n", read);
    line.hidden_until = Instant::now() + DELAY;
    read
}

impl Line {
    fn clear(&mut self) {
        self.bar.take().inspect(|it| it.finish_and_clear());
    }

    fn aside<T>(&mut self, bytes: &[u8], act: impl FnOnce() -> T) -> T {
        self.clear();
        let result = act();
        self.is_within_line = bytes.last().map_or(self.is_within_line, |&it| it != b'\n');
        self.hidden_until = self.hidden_until.max(Instant::now() + PAUSE);
        result
    }

    fn draw(&mut self) {
        if self.is_over || self.is_within_line || Instant::now() < self.hidden_until {
            return;
        }
        let (elapsed, mut parts) = (self.started.elapsed(), Vec::new());
        let mut template = "{spinner} {elapsed} {wide_msg}";
        let bar = self.bar.get_or_insert_with(|| ProgressBar::no_length().with_elapsed(elapsed));
        match self.count {
            Some(Count { done, total: Some(total), ref text }) => {
                template = "{bar:10} {elapsed} {wide_msg}";
                parts.push(format!("{}/{} {text}", HumanCount(done), HumanCount(total)));
                let left = elapsed.as_secs_f64() * total.saturating_sub(done) as f64 / done as f64;
                let left =
                    Duration::try_from_secs_f64(left).ok().filter(|it| it.as_secs() < 1 << 32);
                parts.extend(left.map(|it| format!("{:#} left", HumanDuration(it))));
            }
            Some(Count { done, total: None, ref text }) => {
                parts.push(format!("{} {text}", HumanCount(done)))
            }
            None => {}
        }
        parts.extend(distinct(progress::activities().iter().map(|it| it.1.clone())));
        bar.set_style(
            ProgressStyle::with_template(template).expect("the templates are well formed"),
        );
        if let Some(Count { done, total: Some(total), .. }) = self.count {
            bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
        }
        let message = if parts.is_empty() { "working".into() } else { parts.join(" · ") };
        // A file's name may have a line break or an escape in it.
        bar.set_message(message.replace(char::is_control, " "));
        bar.tick();
    }
}
