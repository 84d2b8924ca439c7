//! Plans as Python sends them, and the checks that Python asks for before a query runs.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::plan::{self, Plan};

/// An argument that comes as dictionaries and lists. It goes through pickle, as Polars sends an expression's
/// arguments, so that one decoder serves both.
pub struct Pickled<T>(pub T);

impl<T: DeserializeOwned> FromPyObject<'_, '_> for Pickled<T> {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let bytes: PyBackedBytes = value.py().import("pickle")?.call_method1("dumps", (value,))?.extract()?;
        let decoded = serde_pickle::from_slice(&bytes, serde_pickle::DeOptions::new());
        Ok(Self(decoded.map_err(|error| Error::Option(format!("the settings cannot be used: {error}")))?))
    }
}

/// Raises `ValueError` for a bad setting, so that it fails at the call and not in the query.
#[pyfunction]
pub fn check_plan(plan: Pickled<Plan>) -> Result<()> {
    plan.0.check()
}

#[pyfunction]
pub fn check_mergeable(plan: Pickled<Plan>) -> Result<()> {
    plan.0.columns.check_mergeable()
}

#[pyfunction]
pub fn check_new_columns(columns: Vec<String>, flag: Option<String>, score: Option<String>) -> Result<()> {
    plan::check_new_columns(columns.iter(), flag.as_ref(), score.as_ref())
}
