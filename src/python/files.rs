//! A job's input files, as Python holds them.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use super::watch::watch_from_python;
use crate::error::Result;
use crate::job;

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
}
