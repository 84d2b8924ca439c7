//! What the command needs to know about files, by the same rules as the job.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_ipc::writer::FileWriter;
use pyo3::prelude::*;

use super::watch::watch_from_python;
use crate::error::Result;
use crate::job::{self, Output, discover};

#[pyfunction]
pub fn find_files(inputs: Vec<PathBuf>) -> Result<Vec<OsString>> {
    Ok(discover(&inputs)?.into_iter().map(|found| found.path.into()).collect())
}

/// Parquet or Arrow IPC files, whose footers have been read.
#[pyclass(frozen)]
pub struct Dataset(pub Arc<job::Dataset>, pub Vec<PathBuf>);

#[pymethods]
impl Dataset {
    #[new]
    fn new(py: Python<'_>, inputs: Vec<PathBuf>) -> PyResult<Self> {
        watch_from_python(py, || (), || Ok(()), move || Ok(Self(job::Dataset::open(&inputs)?.into(), inputs)))
    }

    fn column_names(&self) -> Vec<String> {
        self.0.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    /// Some columns as an Arrow IPC file: in full, or only their first `rows`.
    fn load(&self, columns: Vec<String>, rows: Option<usize>) -> Result<Vec<u8>> {
        // The source, target and weight have been found already.
        let columns = columns.iter().map(|name| self.0.column(name, "by")).collect::<Result<Vec<_>>>()?;
        to_ipc(&self.0.load(&columns, rows)?)
    }
}

pub fn to_ipc(batch: &RecordBatch) -> Result<Vec<u8>> {
    let mut writer = FileWriter::try_new(Vec::new(), batch.schema_ref())?;
    writer.write(batch)?;
    Ok(writer.into_inner()?)
}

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
