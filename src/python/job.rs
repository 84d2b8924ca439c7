//! The steps of the file job, run so that Python stays responsive.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, BooleanArray, RecordBatch};
use arrow_schema::{Field, Schema};
use pyo3::prelude::*;

use super::convert::arrow::ArrowStream;
use super::convert::plan::Pickled;
use super::convert::records::summary_lists;
use super::convert::to_json;
use super::inputs::Files;
use super::signals::{TerminationGuard, Waiter};
use crate::error::{Error, Result};
use crate::job::{self, Destination, Setup};
use crate::plan::{Format, Plan};

#[pyclass]
pub struct JobSteps {
    setup: Setup,
    waiter: Waiter,
    /// The inputs or, after `prepare`, the edges with their new weights.
    files: Arc<job::Files>,
    backbone: Option<Arc<job::Backbone>>,
    _termination_guard: TerminationGuard,
}

impl JobSteps {
    /// Runs a step, and passes its progress on.
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        step: impl FnOnce(&Setup, &Arc<job::Files>) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let setup = self.setup.clone();
        let files = self.files.clone();
        self.waiter.wait(py, &self.setup.monitor, move || step(&setup, &files))
    }

    /// It is found once.
    fn backbone(&mut self, py: Python<'_>) -> PyResult<Arc<job::Backbone>> {
        if let Some(backbone) = &self.backbone {
            return Ok(backbone.clone());
        }
        let backbone = Arc::new(self.run(py, job::find_backbone)?);
        self.backbone = Some(backbone.clone());
        Ok(backbone)
    }
}

#[pymethods]
impl JobSteps {
    #[new]
    fn new(
        py: Python<'_>,
        files: &Files,
        plan: Pickled<Plan>,
        memory_limit: Option<u64>,
        temp_dir: PathBuf,
        in_query: bool,
        on_progress: Option<Py<PyAny>>,
    ) -> Result<Self> {
        Ok(Self {
            setup: Setup::new(plan.0, memory_limit, Some(temp_dir), Arc::default())?,
            waiter: Waiter { in_query, on_progress },
            files: files.0.clone(),
            backbone: None,
            _termination_guard: TerminationGuard::new(py),
        })
    }

    /// Later steps see the edges merged, or weighed by overlap. Returns the count of their rows.
    fn prepare(&mut self, py: Python<'_>) -> PyResult<usize> {
        self.files = self.run(py, job::prepare)?;
        Ok(self.files.len())
    }

    /// If `as_written`, the columns have the types in which the job's format would print them.
    fn load(&self, py: Python<'_>, names: Vec<String>, rows: Option<usize>, as_written: bool) -> PyResult<ArrowStream> {
        let is_printed = as_written && self.setup.plan.format == Some(Format::ForPolars);
        self.run(py, move |setup, files| {
            let batch = job::load(setup, files, &names, rows)?;
            Ok(if is_printed { job::printable(&batch)? } else { batch }.into())
        })
    }

    fn judged_weights(&self, py: Python<'_>, rows: Option<usize>) -> PyResult<ArrowStream> {
        self.run(py, move |setup, files| Ok(job::judged_weights(setup, files, rows)?.into()))
    }

    fn schema_for_polars(&self, py: Python<'_>) -> PyResult<ArrowStream> {
        let schema = self.run(py, |setup, files| job::schema_for_polars(&setup.plan, files))?;
        Ok(RecordBatch::new_empty(schema.into()).into())
    }

    /// One column, which marks the rows that are kept.
    fn mask(&mut self, py: Python<'_>) -> PyResult<ArrowStream> {
        let mask: ArrayRef = Arc::new(BooleanArray::from(self.backbone(py)?.mask.clone()));
        Ok(RecordBatch::try_from_iter([("kept", mask)]).map_err(Error::from)?.into())
    }

    /// As JSON.
    fn report(&mut self, py: Python<'_>) -> PyResult<String> {
        Ok(to_json(&self.backbone(py)?.report))
    }

    /// As JSON.
    fn count_nodes(&mut self, py: Python<'_>) -> PyResult<String> {
        let backbone = self.backbone(py)?;
        Ok(to_json(&self.run(py, move |_, _| backbone.count_nodes())?))
    }

    /// As JSON.
    fn weight_range(&self, py: Python<'_>) -> PyResult<String> {
        Ok(to_json(&self.run(py, job::weight_range)?))
    }

    /// Lets go of the backbone, to leave room for what follows. Returns the new name of any file that was kept.
    fn write(&mut self, py: Python<'_>, path: PathBuf, is_within_input: bool) -> PyResult<Option<PathBuf>> {
        let backbone = self.backbone(py)?;
        self.backbone = None;
        self.run(py, move |_, _| backbone.write(&Destination::check(&path, &[], is_within_input)?))
    }

    /// A row for each network: its `by` columns, and its summaries under `method`.
    fn summarize(&self, py: Python<'_>) -> PyResult<ArrowStream> {
        self.run(py, |setup, files| {
            let (networks, summaries) = job::summarize(setup, files)?;
            let (mut fields, mut columns) = networks
                .map_or_else(Default::default, |keys| (keys.schema().fields().to_vec(), keys.columns().to_vec()));
            let lists = summary_lists(&summaries)?;
            fields.push(Field::new("method", lists.data_type().clone(), true).into());
            columns.push(Arc::new(lists));
            Ok(RecordBatch::try_new(Schema::new(fields).into(), columns)?.into())
        })
    }

    /// Lets go of the merged edges and the signals, whoever still refers to the job.
    fn close(&mut self) {
        self.backbone = None;
        self.files = Arc::default();
        self._termination_guard = TerminationGuard::default();
    }
}
