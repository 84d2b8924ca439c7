//! What the command needs to know about files, by the same rules as the job.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_ipc::writer::FileWriter;
use pyo3::prelude::*;

use super::watch::watch_from_python;
use crate::error::Result;
use crate::job::{self, Dataset, Output, Purpose, discover};

#[pyfunction]
pub fn find_files(inputs: Vec<PathBuf>) -> Result<Vec<OsString>> {
    Ok(discover(&inputs)?.into_iter().map(|found| found.path.into()).collect())
}

/// Parquet or Arrow IPC files, whose footers have been read.
#[pyclass(frozen)]
pub struct Files(pub Arc<job::Files>);

#[pymethods]
impl Files {
    #[new]
    fn new(py: Python<'_>, inputs: Vec<PathBuf>) -> PyResult<Self> {
        watch_from_python(py, || (), || Ok(()), move || Ok(Self(job::Files::open(&inputs)?.into())))
    }

    fn column_names(&self) -> Vec<String> {
        self.0.column_names()
    }

    /// Some columns as an Arrow IPC file, from the row `start` on: all the rows, or at most `rows`.
    fn load(
        &self,
        py: Python<'_>,
        ends: [String; 2],
        columns: Vec<String>,
        start: usize,
        rows: Option<usize>,
        temp_dir: Option<PathBuf>,
    ) -> Result<Vec<u8>> {
        let purpose =
            Purpose { ends: ends.each_ref().map(String::as_str), decoded: Some(&columns), keeps_every_row: false };
        py.detach(|| {
            let dataset = Dataset::new(&self.0, &purpose)?;
            // The source, target and weight have been found already.
            let columns = columns.iter().map(|name| dataset.column(name, "by")).collect::<Result<Vec<_>>>()?;
            to_ipc(&dataset.load(&columns, start, rows, temp_dir.unwrap_or_else(std::env::temp_dir))?)
        })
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
