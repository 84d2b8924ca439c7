//! Removes our temporary files before the process ends, unless it is killed outright.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;

use pyo3::prelude::*;

use super::signals::Held;
use super::watch::POLL;
use crate::job;

/// While this lives, SIGTERM and SIGHUP take effect only once the files are gone.
pub struct Janitor(Option<(Sender<()>, JoinHandle<()>)>);

impl Janitor {
    pub fn new() -> Self {
        let (kills, (on_duty, dismissed)) = (Held::if_fatal(), mpsc::channel());
        let thread = std::thread::Builder::new().spawn(move || {
            while !kills.has_arrived() && dismissed.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {}
            if kills.has_arrived() {
                job::remove_leftovers();
            }
        });
        Self(thread.ok().map(|thread| (on_duty, thread)))
    }
}

impl Drop for Janitor {
    fn drop(&mut self) {
        if let Some((on_duty, thread)) = self.0.take() {
            drop(on_duty);
            drop(thread.join());
        }
    }
}

/// For `atexit`: a job on a daemon thread, or one that was slow to stop, gets no other chance.
#[pyfunction]
pub fn remove_leftovers() {
    job::remove_leftovers();
}
