//! A job's input files, as Python holds them.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use super::convert::arrow::ArrowStream;
use super::watch::watch_from_python;
use crate::error::Result;
use crate::job::{self, Dataset, Purpose};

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

    /// Refuses those of `names` that would change on their way through Polars.
    fn check_polars_keeps(&self, names: Vec<String>) -> Result<()> {
        self.0.columns.iter().filter(|column| names.contains(column.name())).try_for_each(job::check_polars_keeps)
    }

    /// Some columns: all their rows, or at most the first `rows`.
    fn load(
        &self,
        py: Python<'_>,
        ends: [String; 2],
        columns: Vec<String>,
        rows: Option<usize>,
        temp_dir: Option<PathBuf>,
    ) -> Result<ArrowStream> {
        let purpose =
            Purpose { ends: ends.each_ref().map(String::as_str), decoded: Some(&columns), keeps_every_row: false };
        py.detach(|| {
            let dataset = Dataset::new(&self.0, &purpose)?;
            // The source, target and weight have been found already.
            let columns = columns.iter().map(|name| dataset.column(name, "by")).collect::<Result<Vec<_>>>()?;
            Ok(dataset.load(&columns, rows, temp_dir.unwrap_or_else(std::env::temp_dir))?.into())
        })
    }
}
