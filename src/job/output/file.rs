//! A file that appears under its name whole, or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::earlier;
use crate::error::{Error, Result};
use crate::temporary::Temporary;

/// A path that is safe to write to.
#[derive(Clone)]
pub struct Destination {
    /// As the user gave it.
    name: PathBuf,
    /// With links followed, so that they stay links.
    target: PathBuf,
    /// Whether a file that stands there may be one of the user's inputs.
    is_within_input: bool,
}

impl Destination {
    /// Finds what would go wrong now, and not after the work is done.
    pub fn check(path: &Path, inputs: &[PathBuf], is_within_input: bool) -> Result<Self> {
        if let Ok(existing) = fs::metadata(path) {
            if !existing.is_file() {
                return Err(Error::file(path, "is not a regular file; name a file as the output"));
            }
            if let Some(input) = inputs.iter().find(|input| same_file::is_same_file(input, path).unwrap_or(false)) {
                let input = input.display();
                return Err(Error::file(path, format!("is the same file as the input {input}; choose another output")));
            }
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let destination = Self { name: path.to_owned(), target, is_within_input };
        destination.create()?;
        Ok(destination)
    }

    /// A hidden file in the same folder, from which a rename is atomic.
    pub fn create(&self) -> Result<Output> {
        let folder = self.target.parent().unwrap_or(Path::new("."));
        let (handle, name) = Temporary::partial_file(folder).map_err(|error| self.error(error.kind()))?;
        Ok(Output { handle, name, destination: Some(self.clone()) })
    }

    fn error(&self, error: impl Display) -> Error {
        Error::file(
            &self.name,
            format!("cannot be written: {error}; check that its folder exists, is writable and has space"),
        )
    }
}

/// A file being written. Dropping it deletes it.
pub struct Output {
    pub(super) handle: File,
    pub name: Temporary,
    destination: Option<Destination>,
}

impl Output {
    /// A file for the job's own use.
    pub fn temporary(folder: PathBuf) -> Result<Self> {
        let (handle, name) = Temporary::file(&folder).map_err(|error| Error::no_room(&folder, error.kind()))?;
        Ok(Self { handle, name, destination: None })
    }

    pub fn path(&self) -> &Path {
        self.name.path()
    }

    pub(super) fn error(&self, error: impl Display) -> Error {
        match &self.destination {
            Some(destination) => destination.error(error),
            None => Error::no_room(self.path().parent().unwrap_or(self.path()), error),
        }
    }

    /// Makes the file durable and, if `last_check` passes, gives it its name.
    ///
    /// Returns the new name of a file that stood there, if it had to be kept.
    pub fn commit(self, last_check: impl FnOnce() -> Result<()>) -> Result<Option<PathBuf>> {
        let Some(destination) = &self.destination else { return Ok(None) };
        if let Ok(earlier) = fs::metadata(&destination.target) {
            self.handle.set_permissions(earlier.permissions()).map_err(|error| self.error(error))?;
        }
        self.handle.sync_all().map_err(|error| self.error(error))?;
        last_check()?;
        let mut kept = None;
        if destination.is_within_input {
            kept = earlier::keep(&destination.target, self.path()).map_err(|error| self.error(error))?;
        }
        fs::rename(self.path(), &destination.target).map_err(|error| self.error(error))?;
        Ok(kept)
    }
}
