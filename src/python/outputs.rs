//! The files and folders that Python writes, and the batches that it reads back from a job.

use std::ffi::OsString;
use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use arrow_array::RecordBatch;
use arrow_ipc::reader::FileReader;
use pyo3::prelude::*;

use super::convert::arrow::ArrowStream;
use super::signals::TerminationGuard;
use crate::error::{Error, Result};
use crate::job::{Destination, Output, earlier};
use crate::nested::own_bytes;
use crate::temporary::Temporary;

/// Refuses an output that cannot be written, or that is one of `inputs`.
#[pyfunction]
pub fn check_output(path: PathBuf, inputs: Vec<PathBuf>) -> Result<()> {
    Destination::check(&path, &inputs, false).map(drop)
}

#[pyfunction]
pub fn has_our_footer(path: PathBuf) -> bool {
    earlier::has_our_footer(&path)
}

#[pyfunction]
pub fn kept_name(name: &str, number: u32) -> String {
    earlier::kept_name(name, number)
}

/// An output that Python writes itself, under a temporary name.
#[pyclass]
pub struct PartialFile(Option<Output>);

#[pymethods]
impl PartialFile {
    #[new]
    fn new(path: PathBuf, is_within_input: bool) -> Result<Self> {
        Ok(Self(Some(Destination::check(&path, &[], is_within_input)?.create()?)))
    }

    fn path(&self) -> Option<OsString> {
        self.0.as_ref().map(|file| file.path().into())
    }

    /// Gives it its name if it `is_whole`, and else removes it. Returns the new name of any file that was kept.
    fn close(&mut self, is_whole: bool) -> Result<Option<PathBuf>> {
        self.0.take().filter(|_| is_whole).map_or(Ok(None), |file| file.commit(|| Ok(())))
    }
}

/// It goes when nothing refers to it.
#[pyclass(frozen)]
pub struct TemporaryFolder {
    folder: Temporary,
    _termination_guard: Option<TerminationGuard>,
}

#[pymethods]
impl TemporaryFolder {
    /// One that `lasts` as long as a frame does leaves signals alone, and so goes only at a normal exit.
    #[new]
    fn new(py: Python<'_>, parent: PathBuf, lasts: bool) -> Result<Self> {
        let _termination_guard = (!lasts).then(|| TerminationGuard::new(py));
        Ok(Self {
            folder: Temporary::folder(&parent).map_err(|error| Error::no_room(&parent, error.kind()))?,
            _termination_guard,
        })
    }

    fn path(&self) -> OsString {
        self.folder.path().into()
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
