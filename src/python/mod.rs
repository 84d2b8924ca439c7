//! The Polars expressions and Python functions. They convert and call, and decide nothing.

mod convert;
mod errors;
mod expressions;
mod inputs;
mod job;
mod outputs;
mod projection;
mod signals;
mod spark;
mod synthetic;
#[cfg(unix)]
mod unix_signals;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::python::{
        convert::plan::{check_mergeable, check_new_columns, check_plan},
        errors::last_failure,
        inputs::{
            Files, check_tables, common_columns, count_lines, find_files, hive_columns, matching, parse_regular,
            would_find,
        },
        job::JobSteps,
        outputs::{Batches, PartialFile, TemporaryFolder, check_output, has_our_footer, kept_name},
        projection::{Memberships, Pairs},
        signals::interruptible,
        spark::{domain_of, merge_tallies, next_step, shortest, tried_models},
        synthetic::{dirichlet, planted},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // Decoders can panic on a damaged file. That is caught and reported as an error, so the
        // default hook would only print noise. The hook is private to this library.
        std::panic::set_hook(Box::new(|_| ()));
        // This runs after Python's own exit handlers, which may still run a job.
        // SAFETY: the function does not use Python.
        unsafe { pyo3::ffi::Py_AtExit(Some(crate::temporary::remove_all)) };
        module.add("BEYOND_ODDS", crate::mdl::BEYOND_ODDS)?;
        module.add("GREATEST_SCORE", crate::mdl::GREATEST_SCORE)?;
        module.add("IDENTICAL", crate::mdl::IDENTICAL)?;
        module.add("IPC_SUFFIXES", crate::job::IPC_SUFFIXES)?;
        module.add("SUMMARY_COLUMNS", crate::python::convert::records::summaries([])?.column_names())?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
