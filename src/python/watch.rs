//! Runs long work on a thread of its own, so that the caller can heed Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

use super::signals::{Interrupts, POLL};
use crate::error::{Error, Result};

/// How long stopped work gets to tidy up before the caller goes on without it.
const GRACE: Duration = Duration::from_millis(700);

/// Waits for `work`. If `go_on` fails meanwhile, calls `stop` and returns that failure.
pub fn watch<T: Send + 'static, E: From<Error>>(
    stop: impl FnOnce(),
    go_on: impl Fn() -> Result<(), E>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T, E> {
    let (sender, receiver) = mpsc::channel();
    let started = std::thread::Builder::new().spawn(move || sender.send(work()));
    started.map_err(|error| Error::Data(format!("no thread could be started ({error}); raise the system's limit")))?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => return Ok(result?),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Data("the work failed unexpectedly; please report this as a bug".into()).into());
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(error) = go_on() {
            stop();
            drop(receiver.recv_timeout(GRACE));
            return Err(error);
        }
    }
}

/// As [`watch`], while other Python threads and Python's signal handlers run.
pub fn watch_from_python<T: Send + 'static>(
    py: Python<'_>,
    stop: impl FnOnce() + Send,
    go_on: impl Fn() -> PyResult<()> + Send,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    py.detach(move || watch(stop, || Python::attach(|py| py.check_signals()).and_then(|()| go_on()), work))
}

/// Calls `query` on another thread, so that a signal handler can run meanwhile. If that raises, our work in it stops.
#[pyfunction]
pub fn interruptible(py: Python<'_>, query: Py<PyAny>) -> PyResult<Py<PyAny>> {
    watch_from_python(py, Interrupts::send, || Ok(()), move || Ok(Python::attach(|py| query.call0(py))))?
}
