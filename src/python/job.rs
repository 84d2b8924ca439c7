//! The file jobs, run so that Python stays responsive.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use arrow_array::{Array, RecordBatch};
use arrow_schema::{Field, Schema};
use pyo3::prelude::*;

use super::files::to_ipc;
use super::options::RawOptions;
use super::records::summary_lists;
use crate::error::{Error, Result, to_json};
use crate::job::Job;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct RawJob {
    inputs: Vec<PathBuf>,
    source: String,
    target: String,
    weight: String,
    by: Vec<String>,
    flag: Option<String>,
    memory_limit: Option<u64>,
    temp_dir: Option<PathBuf>,
    options: RawOptions,
}

impl RawJob {
    fn parse(self) -> Result<Job> {
        Ok(Job {
            options: self.options.parse()?,
            merge: self.options.merge()?,
            inputs: self.inputs,
            source: self.source,
            target: self.target,
            weight: self.weight,
            by: self.by,
            flag: self.flag,
            memory_limit: self.memory_limit,
            temp_dir: self.temp_dir,
            monitor: Arc::default(),
        })
    }
}

/// How often the calling thread looks for Ctrl-C and reports progress.
const POLL: Duration = Duration::from_millis(50);
/// How long an interrupted job gets to tidy up before the caller goes on without it.
const GRACE: Duration = Duration::from_millis(700);

/// Runs `work` on a thread of its own: only this one can handle Python's signals.
fn watch<T: Send + 'static>(
    py: Python<'_>,
    job: Job,
    on_progress: Option<Py<PyAny>>,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let monitor = job.monitor.clone();
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(work(&job)))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(result?),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Data("the job failed unexpectedly; please report this as a bug".into()).into());
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let going_on = Python::attach(|py| {
                py.check_signals()?;
                on_progress.as_ref().map(|show| show.call1(py, monitor.progress())).transpose().map(drop)
            });
            if let Err(error) = going_on {
                monitor.cancel();
                drop(receiver.recv_timeout(GRACE));
                return Err(error);
            }
        }
    })
}

/// Writes the backbone to `output`, and returns the report as JSON.
#[pyfunction]
pub fn extract(py: Python<'_>, job: RawJob, output: PathBuf, on_progress: Option<Py<PyAny>>) -> PyResult<String> {
    watch(py, job.parse()?, on_progress, move |job| Ok(to_json(&job.extract(output)?)))
}

/// An Arrow IPC file with a row for each network: its `by` columns, and its summaries under `method`.
#[pyfunction]
pub fn summarize(py: Python<'_>, job: RawJob, on_progress: Option<Py<PyAny>>) -> PyResult<Vec<u8>> {
    let models = job.options.models()?;
    watch(py, job.parse()?, on_progress, move |job| {
        let (networks, summaries) = job.summarize(models.as_deref())?;
        let (mut fields, mut columns) =
            networks.map_or_else(Default::default, |keys| (keys.schema().fields().to_vec(), keys.columns().to_vec()));
        let lists = summary_lists(&summaries)?;
        fields.push(Field::new("method", lists.data_type().clone(), true).into());
        columns.push(Arc::new(lists));
        to_ipc(&RecordBatch::try_new(Schema::new(fields).into(), columns)?)
    })
}
