//! Our errors as Python's and Polars'.

use std::sync::Mutex;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3_polars::export::polars_error::PolarsError;

use crate::error::Error;
use crate::message::{Message, Part, Value};
use crate::parallel::lock;

pyo3::import_exception!(polars_backbone._errors, BackboneError);
pyo3::import_exception!(polars_backbone._errors, OnlyPolarsError);
pyo3::import_exception!(polars_backbone._errors, OptionError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = error.message();
        match error.plain() {
            Error::Option(_) => OptionError::new_err(message),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            Error::OnlyPolars { .. } => OnlyPolarsError::new_err(message),
            _ => BackboneError::new_err(message),
        }
    }
}

/// Polars carries only the text of an expression's error, so its parts wait here for [`last_failure`].
static LAST_FAILURE: Mutex<Option<Message>> = Mutex::new(None);

impl From<Error> for PolarsError {
    fn from(error: Error) -> Self {
        *lock(&LAST_FAILURE) = Some(error.message());
        Self::ComputeError(error.to_string().into())
    }
}

/// The message of the expression that failed last, in any query.
#[pyfunction]
pub fn last_failure() -> Option<Message> {
    lock(&LAST_FAILURE).clone()
}

/// As the `Message` of `_messages.py`.
impl<'py> IntoPyObject<'py> for Message {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let module = py.import("polars_backbone._messages")?;
        let parts = self.0.into_iter().map(|part| match part {
            Part::Text(text) => text.into_bound_py_any(py),
            Part::Option(name) => module.call_method1("Option", (name,)),
            Part::Setting { name, value, words } => {
                let value = match value {
                    None => py.None(),
                    Some(Value::On) => true.into_py_any(py)?,
                    Some(Value::Word(word)) => word.into_py_any(py)?,
                };
                module.call_method1("Setting", (name, value, words))
            }
        });
        module.call_method1("Message", PyTuple::new(py, parts.collect::<PyResult<Vec<_>>>()?)?)
    }
}
