//! The steps of the file job, run so that Python stays responsive.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, BooleanArray, RecordBatch};
use arrow_schema::{Field, Schema};
use pyo3::prelude::*;

use super::convert::arrow::ArrowStream;
use super::convert::options::RawOptions;
use super::convert::records::summary_lists;
use super::convert::{from_json, to_json};
use super::inputs::Files;
use super::signals::{Follower, Kills};
use crate::error::{Error, Result};
use crate::job::{self, Destination, Format};
use crate::mdl::Model;
use crate::network::backbones::Algorithm;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    source: String,
    target: String,
    weight: String,
    by: Vec<String>,
    flag: Option<String>,
    score: Option<String>,
    absolute: bool,
    distances: bool,
    no_self_loops: bool,
    overlap: bool,
    presence: Option<String>,
    memory_limit: Option<u64>,
    temp_dir: Option<PathBuf>,
    options: RawOptions,
    /// As JSON.
    rival: Option<String>,
    format: String,
    in_query: bool,
    on_progress: Option<Py<PyAny>>,
}

#[pyclass]
pub struct Job {
    job: job::Job,
    models: Option<Vec<Model>>,
    format: Option<Format>,
    follower: Follower,
    /// The inputs or, after `prepare`, the edges with their new weights.
    files: Arc<job::Files>,
    backbone: Option<Arc<job::Backbone>>,
    _kills: Kills,
}

impl Job {
    /// Runs a step, and passes its progress on.
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        step: impl FnOnce(&job::Job, &Arc<job::Files>) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (job, files) = (self.job.clone(), self.files.clone());
        self.follower.wait(py, &self.job.monitor, move || step(&job, &files))
    }

    /// It is found once.
    fn backbone(&mut self, py: Python<'_>) -> PyResult<Arc<job::Backbone>> {
        let format = self.format.unwrap_or(Format::Parquet);
        let found = self
            .backbone
            .take()
            .map_or_else(|| self.run(py, move |job, files| job.mask(files, format).map(Arc::new)), Ok)?;
        Ok(self.backbone.insert(found).clone())
    }
}

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python<'_>, files: &Files, settings: Settings) -> Result<Self> {
        let Settings { source, target, weight, by, flag, absolute, memory_limit, temp_dir, options, .. } = settings;
        let algorithm = settings.rival.as_deref().map_or(Ok(Algorithm::Mdl), from_json)?;
        let (models, merge, options) = (options.models()?, options.merge()?, options.parse()?);
        let job = job::Job { source, target, weight, by, flag, merge, options, ..job::Job::new([""; 0]) };
        let job = job::Job { absolute, algorithm, memory_limit, temp_dir, ..job };
        let Settings { distances, no_self_loops: skips_loops, overlap, presence, score, .. } = settings;
        let job = job::Job { distances, skips_loops, overlap, presence, score, ..job };
        job.check()?;
        let format = match settings.format.as_str() {
            "parquet" => Some(Format::Parquet),
            "ipc" => Some(Format::Ipc),
            "polars" => Some(Format::ForPolars),
            _ => None,
        };
        let follower = Follower { in_query: settings.in_query, on_progress: settings.on_progress };
        let files = files.0.clone();
        Ok(Self { job, models, format, follower, files, backbone: None, _kills: Kills::new(py) })
    }

    /// Later steps see the edges merged, or weighed by overlap. Returns the count of their rows.
    fn prepare(&mut self, py: Python<'_>) -> PyResult<usize> {
        let format = self.format;
        self.files = self.run(py, move |job, files| job.prepare(files, format, job.options.masks()))?;
        Ok(self.files.len())
    }

    /// If `as_written`, the columns have the types in which the job's format would print them.
    fn load(&self, py: Python<'_>, names: Vec<String>, rows: Option<usize>, as_written: bool) -> PyResult<ArrowStream> {
        let is_printed = as_written && self.format == Some(Format::ForPolars);
        self.run(py, move |job, files| {
            let batch = job.load(files, &names, rows)?;
            Ok(if is_printed { job::printable(&batch)? } else { batch }.into())
        })
    }

    fn schema_for_polars(&self, py: Python<'_>) -> PyResult<ArrowStream> {
        self.run(py, |job, files| Ok(RecordBatch::new_empty(job.schema_for_polars(files)?.into()).into()))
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

    fn count_nodes(&mut self, py: Python<'_>) -> PyResult<Option<[usize; 2]>> {
        let backbone = self.backbone(py)?;
        self.run(py, move |_, _| backbone.count_nodes())
    }

    /// As JSON.
    fn survey(&self, py: Python<'_>) -> PyResult<String> {
        self.run(py, |job, files| Ok(to_json(&job.survey(files)?)))
    }

    /// Lets go of the backbone, to leave room for what follows.
    fn write(&mut self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let backbone = self.backbone(py)?;
        self.backbone = None;
        self.run(py, move |_, _| backbone.write(&Destination::check(&path, &[])?))
    }

    /// A row for each network: its `by` columns, and its summaries under `method`.
    fn summarize(&self, py: Python<'_>) -> PyResult<ArrowStream> {
        let models = self.models.clone();
        self.run(py, move |job, files| {
            let (networks, summaries) = job.summarize(files, models.as_deref())?;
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
        (self.backbone, self.files, self._kills) = Default::default();
    }
}
