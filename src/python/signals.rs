//! Holds signals back while native work winds down, and then lets them take their usual course.
//!
//! Python runs its handlers only on its main thread, which may be waiting inside Polars. And for a
//! signal that has no handler it runs nothing at all. Only Unix is covered.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use pyo3::prelude::*;

#[cfg(unix)]
use super::unix_signals::{Hold, POLITE_KILLS};
#[cfg(not(unix))]
use elsewhere::{Hold, POLITE_KILLS};

/// How often a thread looks whether a signal has come.
pub const POLL: Duration = Duration::from_millis(50);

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

    /// Stops all the work that Ctrl-C would stop.
    pub fn send() {
        RAISED.fetch_add(1, Ordering::Relaxed);
    }
}

/// While this lives, SIGTERM and SIGHUP end the process only once its temporary files are gone.
#[derive(Default)]
pub struct Kills {
    _holds: Arc<Vec<Hold>>,
}

impl Kills {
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
