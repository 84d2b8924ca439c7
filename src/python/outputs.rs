//! The files and folders that Python writes, and the batches that it reads back from a job.

use std::ffi::OsString;
use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use arrow_array::RecordBatch;
use arrow_ipc::reader::FileReader;
use pyo3::prelude::*;
use tempfile::TempDir;

use super::convert::arrow::ArrowStream;
use super::janitor::Janitor;
use crate::error::{Error, Result};
use crate::job::{self, Listed, Output};
use crate::nested::own_bytes;

/// An output that Python writes itself, and that appears whole or not at all.
#[pyclass]
pub struct Destination {
    destination: job::Destination,
    file: Option<Output>,
}

#[pymethods]
impl Destination {
    #[new]
    fn new(path: PathBuf, inputs: Vec<PathBuf>, files: Vec<PathBuf>) -> Result<Self> {
        Ok(Self {
            destination: job::Destination::check(&path, &inputs, files.iter().map(PathBuf::as_path))?,
            file: None,
        })
    }

    /// The temporary path to write to.
    fn create(&mut self) -> Result<OsString> {
        Ok(self.file.insert(self.destination.create()?).path().into())
    }

    fn commit(&mut self) -> Result<()> {
        self.file.take().map_or(Ok(()), |file| file.commit(|| Ok(())))
    }

    fn discard(&mut self) {
        self.file = None;
    }
}

/// A temporary folder. It goes when closed or dropped, and before the process ends.
#[pyclass]
pub struct Scratch {
    folder: Option<(Listed<TempDir>, Option<Janitor>)>,
    owner: u32,
}

#[pymethods]
impl Scratch {
    /// One that `lasts` as long as a frame does leaves signals alone, and so goes only at a normal exit.
    #[new]
    fn new(folder: PathBuf, lasts: bool) -> Result<Self> {
        let janitor = (!lasts).then(Janitor::new);
        let made = Listed::new(|| TempDir::with_prefix_in("polars-backbone-", &folder));
        let made = made.map_err(|error| Error::no_room(&folder, error.kind()))?;
        Ok(Self { folder: Some((made, janitor)), owner: std::process::id() })
    }

    fn path(&self) -> Option<OsString> {
        self.folder.as_ref().map(|(folder, _)| folder.inner.path().into())
    }

    fn close(&mut self) {
        // A forked child must leave its parent's files.
        if self.owner == std::process::id() { self.folder = None } else { std::mem::forget(self.folder.take()) }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.close();
    }
}

/// The rows of an Arrow IPC file that a job wrote, in pieces: at least one. It holds the file
/// open, so its name can go at once.
#[pyclass]
pub struct Batches {
    reader: FileReader<BufReader<File>>,
    has_begun: bool,
}

#[pymethods]
impl Batches {
    #[new]
    fn new(path: PathBuf) -> Result<Self> {
        let file = File::open(&path).map_err(|error| Error::file(&path, error))?;
        Ok(Self { reader: FileReader::try_new_buffered(file, None)?, has_begun: false })
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> Result<Option<ArrowStream>> {
        /// Enough that Python's work for each is small beside it.
        const BYTES: usize = 1 << 22;
        py.detach(|| {
            let (mut batches, mut bytes) = (Vec::new(), 0);
            while bytes < BYTES
                && let Some(batch) = self.reader.next().transpose()?
            {
                bytes += batch.columns().iter().map(own_bytes).sum::<Result<usize>>()?;
                batches.push(batch);
            }
            if !std::mem::replace(&mut self.has_begun, true) && batches.is_empty() {
                batches.push(RecordBatch::new_empty(self.reader.schema()));
            }
            Ok((!batches.is_empty()).then_some(ArrowStream(batches)))
        })
    }
}
