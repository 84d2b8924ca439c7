//! Temporary files and folders that have names, listed so that a process about to die can remove them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::parallel::lock;

/// Each with the process that made it, since a fork copies the list. `None` once they have been removed.
static LISTED: Mutex<Option<Vec<(u32, PathBuf)>>> = Mutex::new(Some(Vec::new()));

/// A temporary file or folder, which removes itself when dropped.
pub struct Listed<T> {
    pub inner: T,
    _entry: Entry,
}

struct Entry(PathBuf);

impl<T: AsRef<Path>> Listed<T> {
    pub fn new(create: impl FnOnce() -> io::Result<T>) -> io::Result<Self> {
        let mut listed = lock(&LISTED);
        let listed = listed.as_mut().ok_or(io::ErrorKind::Interrupted)?;
        let inner = create()?;
        listed.push((std::process::id(), inner.as_ref().to_owned()));
        Ok(Self { _entry: Entry(inner.as_ref().to_owned()), inner })
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        lock(&LISTED).iter_mut().for_each(|listed| listed.retain(|(_, path)| *path != self.0));
    }
}

/// Removes them all, and lets no more be made.
#[cfg(feature = "python")]
pub fn remove_leftovers() {
    let mut listed = lock(&LISTED);
    for (_, path) in listed.take().into_iter().flatten().filter(|(owner, _)| *owner == std::process::id()) {
        // Nobody is left to hear of a failure.
        drop(std::fs::remove_file(&path).or_else(|_| std::fs::remove_dir_all(&path)));
    }
}
