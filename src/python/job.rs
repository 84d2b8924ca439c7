//! The file jobs, run so that Python stays responsive.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{Array, RecordBatch};
use arrow_schema::{Field, Schema};
use pyo3::prelude::*;

use super::convert::arrow::ArrowStream;
use super::convert::json::{from_json, to_json};
use super::convert::options::RawOptions;
use super::convert::records::summary_lists;
use super::files::Files;
use super::signals::{Interrupts, Kills};
use super::watch::watch_from_python;
use crate::error::{Error, Result};
use crate::job::{Format, Job, Style};
use crate::network::backbones::Rival;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct RawJob {
    inputs: Py<Files>,
    source: String,
    target: String,
    weight: String,
    by: Vec<String>,
    flag: Option<String>,
    absolute: bool,
    /// Whether it runs inside a Polars query, on a thread for which Python handles no signals.
    in_query: bool,
    memory_limit: Option<u64>,
    temp_dir: Option<PathBuf>,
    options: RawOptions,
    /// As JSON.
    rival: Option<String>,
}

impl RawJob {
    fn parse(self) -> Result<Job> {
        let rival = self.rival.as_deref().map(from_json::<Rival>).transpose()?;
        Ok(Job {
            other_method: rival.map(|rival| Arc::new(rival) as _),
            options: self.options.parse()?,
            merge: self.options.merge()?,
            inputs: self.inputs.get().0.inputs.clone(),
            source: self.source,
            target: self.target,
            weight: self.weight,
            by: self.by,
            flag: self.flag,
            absolute: self.absolute,
            memory_limit: self.memory_limit,
            temp_dir: self.temp_dir,
            monitor: Arc::default(),
        })
    }
}

/// Runs `work` on the job and its inputs, and passes its progress on.
fn run<T: Send + 'static>(
    py: Python<'_>,
    job: RawJob,
    on_progress: Option<Py<PyAny>>,
    work: impl FnOnce(&Job, &crate::job::Files) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (inputs, interrupts) = (job.inputs.get().0.clone(), job.in_query.then(|| py.detach(Interrupts::new)));
    let job = job.parse()?;
    let (monitor, _kills) = (job.monitor.clone(), Kills::new(py));
    let go_on = || match &on_progress {
        _ if interrupts.as_ref().is_some_and(Interrupts::have_arrived) => Err(Error::Interrupted.into()),
        Some(show) => Python::attach(|py| show.call1(py, monitor.progress()).map(drop)),
        None => Ok(()),
    };
    watch_from_python(py, || monitor.cancel(), go_on, move || work(&job, &inputs))
}

/// Writes the backbone to `output`, and returns the report as JSON.
///
/// With `for_json`, the output is an IPC file for Python to print: as JSON Lines, or else as CSV.
#[pyfunction]
pub fn extract(
    py: Python<'_>,
    job: RawJob,
    output: PathBuf,
    for_json: Option<bool>,
    on_progress: Option<Py<PyAny>>,
) -> PyResult<String> {
    let format =
        for_json.map_or(Format::of(&output), |json| Format::Printable(if json { Style::Json } else { Style::Csv }));
    run(py, job, on_progress, move |job, inputs| Ok(to_json(&job.extract_from(inputs, &output, format)?)))
}

/// A row for each network: its `by` columns, and its summaries under `method`.
#[pyfunction]
pub fn summarize(py: Python<'_>, job: RawJob, on_progress: Option<Py<PyAny>>) -> PyResult<ArrowStream> {
    let models = job.options.models()?;
    run(py, job, on_progress, move |job, inputs| {
        let (networks, summaries) = job.summarize(inputs, models.as_deref())?;
        let (mut fields, mut columns) =
            networks.map_or_else(Default::default, |keys| (keys.schema().fields().to_vec(), keys.columns().to_vec()));
        let lists = summary_lists(&summaries)?;
        fields.push(Field::new("method", lists.data_type().clone(), true).into());
        columns.push(Arc::new(lists));
        Ok(RecordBatch::try_new(Schema::new(fields).into(), columns)?.into())
    })
}
