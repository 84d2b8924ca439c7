//! A window on a running job.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::parallel::{Workers, lock};

/// Follows a [`Job`](crate::Job) from another thread, or stops it.
#[derive(Debug, Default)]
pub struct Monitor {
    stop: Arc<AtomicBool>,
    progress: Mutex<(&'static str, u64, u64)>,
}

impl Monitor {
    /// Makes the job tidy up and return [`Error::Interrupted`](crate::Error::Interrupted).
    pub fn cancel(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// The current phase in words, the rows done in it, and the rows it has in all (0 if unknown).
    pub fn progress(&self) -> (&'static str, u64, u64) {
        *lock(&self.progress)
    }

    pub(super) fn workers(&self) -> Workers {
        Workers::ALL.stopped_by(self.stop.clone())
    }

    pub(super) fn begin(&self, phase: &'static str, rows: usize) {
        *lock(&self.progress) = (phase, 0, rows as u64);
    }

    pub(super) fn advance(&self, rows: usize) {
        lock(&self.progress).1 += rows as u64;
    }
}
