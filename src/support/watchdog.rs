//! Turns an endless loop in a user's code into data.
//!
//! A thread cannot be stopped, so the work is done on one that can be left behind. Every call into the
//! user's code is counted. If the count stands still inside a call, the work is started again on another
//! thread, which describes that call instead of making it. So operands are formatted only when they
//! matter, and need not be `Send`. This relies on the work being deterministic.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::{guard, text};

/// How long one call may take, unless the user says otherwise.
pub const TIMEOUT: Duration = Duration::from_secs(10);
/// Time is counted in looks at the counter, so that a process which was suspended is not taken to hang.
const LOOKS: u32 = 100;
const STACK: usize = 8 << 20;

/// A call that did not return.
#[derive(Clone, Debug)]
pub struct Hang {
    pub method: &'static str,
    /// The call, with its operands.
    call: String,
    timeout: Duration,
}

impl Hang {
    pub fn detail(&self) -> String {
        format!("{} was still running after {:?}", self.call, self.timeout)
    }
}

impl fmt::Display for Hang {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` did not return: {}", self.method, self.detail())
    }
}

/// Says what a call is, given the number of calls before it since this was announced.
type Description = Box<dyn Fn(u64) -> String + Send>;

/// Is given a method, and a call of it as text.
type Tell = Box<dyn Fn(&'static str, String)>;

#[derive(Default)]
struct Progress {
    /// Twice the number of calls that have returned, and one more during a call.
    count: AtomicU64,
    announced: Mutex<Option<(u64, Description)>>,
}

struct Watch {
    progress: Arc<Progress>,
    /// The count at which to describe the call instead of making it, and who is told.
    trap: Option<(u64, Tell)>,
    counts: Counted,
}

#[derive(PartialEq)]
enum Counted {
    Calls,
    /// On a thread that can be left behind.
    Cases,
    /// On the user's own thread, which cannot. So each is described beforehand.
    AnnouncedCases,
}

thread_local! {
    static WATCH: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// A call into the user's code, which lasts until this is dropped.
pub struct Call(bool);

#[must_use]
pub fn enter(method: &'static str, operands: &[&dyn Debug]) -> Call {
    Call(WATCH.with_borrow(|watch| {
        let Some(Watch { progress, trap, counts: Counted::Calls }) = watch else { return false };
        let count = progress.count.load(Relaxed);
        progress.count.store(count | 1, Relaxed);
        if let Some((_, tell)) = trap.as_ref().filter(|(at, _)| *at == count + 1) {
            let operands = operands.iter().map(|operand| text::brief(&format!("{operand:?}"), 400));
            tell(method, format!("{method}({})", text::join(operands, ", ")));
            loop {
                thread::park();
            }
        }
        count % 2 == 0
    }))
}

impl Drop for Call {
    fn drop(&mut self) {
        guard::leave_method();
        if self.0 {
            WATCH.with_borrow(|watch| watch.iter().for_each(Watch::tick));
        }
    }
}

impl Watch {
    fn tick(&self) {
        self.progress.count.store(self.progress.count.load(Relaxed) + 1, Relaxed);
    }
}

/// Waits for a message. The error is the count of a call that has taken too long, if the sender lives.
fn wait<T>(
    messages: &Receiver<T>,
    progress: &Progress,
    timeout: Duration,
) -> Result<T, Option<u64>> {
    let (mut latest, mut looks) = (0, 0);
    while looks < LOOKS {
        match messages.recv_timeout((timeout / LOOKS).max(Duration::from_millis(1))) {
            Ok(message) => return Ok(message),
            Err(RecvTimeoutError::Disconnected) => return Err(None),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let count = progress.count.load(Relaxed);
        (latest, looks) = (count, if count == latest && count % 2 == 1 { looks + 1 } else { 0 });
    }
    Err(Some(latest))
}

/// Does the work, unless one of its calls takes longer than `timeout`. The thread that made that call
/// goes on until the process ends.
pub fn run<T: Send + 'static>(
    timeout: Duration,
    work: impl Fn() -> T + Send + Sync + 'static,
) -> Result<T, Hang> {
    if is_watched() {
        return Ok(work());
    }
    let work = erased(work);
    let attempt = |trap| attempt(timeout, Counted::Calls, trap, &work);
    attempt(None).or_else(|stuck| attempt(Some(stuck))).unwrap_or_else(|_| {
        Err(Hang { method: "a method", call: "a call that could not be repeated".into(), timeout })
    })
}

/// Does the work, unless it stands still for `timeout` in one [`case`] or between two. That costs much less
/// than counting calls, but does not say which call it was.
pub fn run_cases<T: Send + 'static>(
    timeout: Duration,
    work: impl Fn() -> T + Send + Sync + 'static,
) -> Option<T> {
    attempt(timeout, Counted::Cases, None, &erased(work)).ok()?.ok()
}

fn is_watched() -> bool {
    WATCH.with_borrow(Option::is_some)
}

/// The error is the count at which the work stood still.
fn attempt<T: Send + 'static>(
    timeout: Duration,
    counts: Counted,
    trap: Option<u64>,
    work: &Work,
) -> Result<Result<T, Hang>, u64> {
    let result = attempt_any(timeout, counts, trap, work)?;
    Ok(result.map(|it| *it.downcast().expect("it is the result of this work")))
}

/// The type of its result is erased, so that threads and channels are compiled once.
type Work = Arc<dyn Fn() -> Box<dyn Any + Send> + Send + Sync>;

fn erased<T: Send + 'static>(work: impl Fn() -> T + Send + Sync + 'static) -> Work {
    Arc::new(move || Box::new(work()))
}

fn attempt_any(
    timeout: Duration,
    counts: Counted,
    trap: Option<u64>,
    work: &Work,
) -> Result<Result<Box<dyn Any + Send>, Hang>, u64> {
    let ((sender, results), progress) = (mpsc::channel(), Arc::<Progress>::default());
    if counts == Counted::Cases {
        // All of the work is one call, and each case adds two.
        progress.count.store(1, Relaxed);
    }
    let (own, its_progress) = (Arc::clone(work), Arc::clone(&progress));
    let worker = thread::Builder::new().stack_size(STACK).spawn(move || {
        let told = sender.clone();
        let tell = move |method, call| _ = told.send(Err(Hang { method, call, timeout }));
        let trap = trap.map(|at| (at, Box::new(tell) as _));
        WATCH.set(Some(Watch { progress: its_progress, trap, counts }));
        let _ = sender.send(Ok(own()));
    });
    // Where there are no threads, nothing can be watched.
    let Ok(worker) = worker else { return Ok(Ok(work())) };
    wait(&results, &progress, timeout).map_err(|stuck| {
        stuck.unwrap_or_else(|| {
            std::panic::resume_unwind(worker.join().expect_err("it sent nothing"))
        })
    })
}

/// For work that cannot leave its thread: if one [`case`] takes longer than `timeout`, says which on
/// standard error and ends the process as a failed test does. Nothing else can stop it.
pub fn run_here<T>(timeout: Duration, work: impl FnOnce() -> T) -> T {
    let _watch = watch_here(timeout);
    work()
}

struct Restore(Option<Watch>);

impl Drop for Restore {
    fn drop(&mut self) {
        WATCH.set(self.0.take());
    }
}

/// The watch lasts until what this gives is dropped.
fn watch_here(timeout: Duration) -> (Restore, Sender<()>) {
    let ((alive, ended), progress) = (mpsc::channel::<()>(), Arc::<Progress>::default());
    let watch =
        Watch { progress: Arc::clone(&progress), trap: None, counts: Counted::AnnouncedCases };
    let restore = Restore(WATCH.replace(Some(watch)));
    let _ = thread::Builder::new().spawn(move || {
        let Err(Some(count)) = wait(&ended, &progress, timeout) else { return };
        let announced = progress.announced.lock().unwrap_or_else(PoisonError::into_inner);
        let case = announced.as_ref().map(|(since, describe)| describe((count - since) / 2));
        // A test's captured output would be lost with the process.
        let _ = writeln!(
            std::io::stderr(),
            "timeout: {} was still running after {timeout:?}",
            case.unwrap_or_default()
        );
        std::process::exit(101);
    });
    (restore, alive)
}

/// Within [`run_here`], says how to describe the cases that follow.
pub fn announce<D: Fn(u64) -> String + Send + 'static>(description: impl FnOnce() -> D) {
    let progress = WATCH.with_borrow(|watch| {
        Some(Arc::clone(
            &watch.as_ref().filter(|it| it.counts == Counted::AnnouncedCases)?.progress,
        ))
    });
    if let Some(progress) = progress {
        let announcement = (progress.count.load(Relaxed) & !1, Box::new(description()) as _);
        *progress.announced.lock().unwrap_or_else(PoisonError::into_inner) = Some(announcement);
    }
}

/// The same for one case.
pub fn announce_one(description: impl FnOnce() -> String) {
    announce(|| {
        let text = description();
        move |_| text.clone()
    });
}

/// Within [`run_here`] or [`run_cases`], a stretch of work that must end in time.
#[must_use]
pub fn case() -> Call {
    Call(WATCH.with_borrow(|watch| match watch {
        Some(Watch { counts: Counted::Calls, .. }) | None => false,
        Some(Watch { counts: Counted::Cases, progress, .. }) => {
            progress.count.store(progress.count.load(Relaxed) + 2, Relaxed);
            false
        }
        // One within another is part of that one.
        Some(watch) if watch.progress.count.load(Relaxed) % 2 == 1 => false,
        Some(watch) => {
            watch.tick();
            true
        }
    }))
}
