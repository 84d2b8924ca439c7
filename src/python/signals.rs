//! Lets Ctrl-C and other signals stop long work, which runs on a thread of its own.
//!
//! Python runs its handlers only on its main thread, which may be waiting inside Polars. And for a
//! signal that has no handler it runs nothing at all. Only Unix is covered.

use std::any::Any;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

#[cfg(unix)]
use super::unix_signals::{Hold, POLITE_KILLS};
use crate::error::{Error, Result};
use crate::job::Monitor;
#[cfg(not(unix))]
use elsewhere::{Hold, POLITE_KILLS};

/// How often a thread looks whether a signal has come.
const POLL: Duration = Duration::from_millis(50);

/// How often a signal handler of the program's own has raised while we waited for a query.
static RAISED: AtomicU32 = AtomicU32::new(0);

/// Tells work inside a Polars query that Ctrl-C was pressed.
pub struct Interrupts {
    holds: Vec<Hold>,
    raised: u32,
}

impl Interrupts {
    /// Holds the signals that would raise `KeyboardInterrupt`. Any other handler may well want the work to go on.
    ///
    /// The caller must have let go of Python's lock.
    pub fn new() -> Self {
        let hold = |py: Python<'_>| -> PyResult<Vec<Hold>> {
            let (signal, mut holds) = (py.import("signal")?, Vec::new());
            for number in signal.call_method0("valid_signals")?.try_iter()? {
                let number: c_int = number?.extract()?;
                if signal.call_method1("getsignal", (number,))?.is(&signal.getattr("default_int_handler")?) {
                    holds.extend(Hold::new(number, false));
                }
            }
            Ok(holds)
        };
        // On this thread, Polars' copy of PyO3 may have let go of the lock without ours knowing.
        let asking = std::thread::Builder::new().spawn(move || Python::try_attach(hold)?.ok());
        let holds = asking.ok().and_then(|thread| thread.join().ok()?).unwrap_or_default();
        Self { holds, raised: RAISED.load(Ordering::Relaxed) }
    }

    pub fn have_arrived(&self) -> bool {
        self.holds.iter().any(Hold::has_arrived) || RAISED.load(Ordering::Relaxed) != self.raised
    }
}

/// While this lives, SIGTERM and SIGHUP end the process only once its temporary files are gone.
#[derive(Default)]
pub struct TerminationGuard {
    _holds: Arc<Vec<Hold>>,
}

impl TerminationGuard {
    /// Python's lock keeps the program from installing a handler meanwhile.
    pub fn new(_: Python<'_>) -> Self {
        let holds = Arc::new(POLITE_KILLS.iter().filter_map(|&signal| Hold::new(signal, true)).collect::<Vec<_>>());
        let watched = Arc::downgrade(&holds);
        let watcher = std::thread::Builder::new().spawn(move || {
            while watched.upgrade().map(|holds| holds.iter().for_each(Hold::pass_on)).is_some() {
                std::thread::sleep(POLL);
            }
        });
        Self { _holds: watcher.map_or_else(|_| Arc::default(), |_| holds) }
    }
}

/// How long stopped work gets to tidy up before the caller goes on without it.
const GRACE: Duration = Duration::from_millis(700);

/// Waits for `work`. If `go_on` fails meanwhile, calls `stop` and returns that failure.
pub fn watch<T: Send + 'static, E: From<Error>>(
    stop: impl FnOnce(),
    go_on: impl Fn() -> Result<(), E>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T, E> {
    let (sender, receiver) = mpsc::channel();
    let started = std::thread::Builder::new()
        .spawn(move || sender.send(catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(bug(&*panic)))));
    started.map_err(|error| Error::Data(format!("no thread could be started ({error}); raise the system's limit")))?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => return Ok(result?),
            Err(RecvTimeoutError::Disconnected) => return Err(bug(&"its thread ended").into()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(error) = go_on() {
            stop();
            drop(receiver.recv_timeout(GRACE));
            return Err(error);
        }
    }
}

fn bug(panic: &dyn Any) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    let text = text.unwrap_or("no reason was given");
    Error::Data(format!("the work failed unexpectedly ({text}); please report this as a bug"))
}

/// As [`watch`], while other Python threads and Python's signal handlers run.
fn watch_from_python<T: Send + 'static>(
    py: Python<'_>,
    stop: impl FnOnce() + Send,
    go_on: impl Fn() -> PyResult<()> + Send,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    py.detach(move || watch(stop, || Python::attach(|py| py.check_signals()).and_then(|()| go_on()), work))
}

/// Whoever waits for long work that Python called.
pub struct Waiter {
    /// Whether that was inside a Polars query, on a thread for which Python handles no signals.
    pub in_query: bool,
    pub on_progress: Option<Py<PyAny>>,
}

impl Waiter {
    /// Passes on what `monitor` shows of `work`, and stops it after Ctrl-C.
    pub fn wait<T: Send + 'static>(
        &self,
        py: Python<'_>,
        monitor: &Monitor,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let interrupts = self.in_query.then(|| py.detach(Interrupts::new));
        let go_on = || match &self.on_progress {
            _ if interrupts.as_ref().is_some_and(Interrupts::have_arrived) => Err(Error::Interrupted.into()),
            Some(show) => Python::attach(|py| show.call1(py, monitor.progress()).map(drop)),
            None => Ok(()),
        };
        watch_from_python(py, || monitor.cancel(), go_on, work)
    }
}

/// For work that cannot be stopped. After Ctrl-C it ends unwatched.
pub fn wait_for<T: Send + 'static>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send + 'static) -> PyResult<T> {
    watch_from_python(py, || (), || Ok(()), work)
}

/// Calls `query` on another thread, so that a signal handler can run meanwhile. If that raises, our work in it stops.
#[pyfunction]
pub fn interruptible(py: Python<'_>, query: Py<PyAny>) -> PyResult<Py<PyAny>> {
    watch_from_python(
        py,
        || _ = RAISED.fetch_add(1, Ordering::Relaxed),
        || Ok(()),
        move || Ok(Python::attach(|py| query.call0(py))),
    )?
}

#[cfg(not(unix))]
mod elsewhere {
    pub const POLITE_KILLS: &[std::ffi::c_int] = &[];

    pub struct Hold;

    impl Hold {
        pub fn new(_signal: std::ffi::c_int, _is_fatal: bool) -> Option<Self> {
            None
        }

        pub fn has_arrived(&self) -> bool {
            false
        }

        pub fn pass_on(&self) {}
    }
}
