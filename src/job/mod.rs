//! Files to a file, in bounded memory.
//!
//! A job decides from the id and weight columns alone, keeps one bit for each row, and then
//! streams every column through that mask. If the deciding columns fit in memory it loads them.
//! If not, it reads them again for each pass, and spills to disk to bring groups together.

mod budget;
mod edges;
mod input;
mod merge;
mod monitor;
mod output;
mod report;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{BooleanArray, RecordBatch};
use arrow_schema::{DataType, Field};

use self::edges::store::Store;
pub(crate) use self::input::{Dataset, discover};
pub use self::monitor::Monitor;
use self::output::Plan;
pub(crate) use self::output::{Destination, Output};
pub use self::report::Report;
use crate::error::{Error, Result};
use crate::mdl::Model;
use crate::options::{Merge, Options};
use crate::table;
use crate::table::Summary;

/// Finds the backbone of the edges in some files. Make one with [`Job::new`], and set its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// Parquet or Arrow IPC files, folders of them, or glob patterns.
    pub inputs: Vec<PathBuf>,
    /// The column of source ids.
    pub source: String,
    /// The column of target ids.
    pub target: String,
    /// The column of weights.
    pub weight: String,
    /// Columns that split the table into separate networks.
    pub by: Vec<String>,
    /// If set, every row is written, with a Boolean column of this name that marks the backbone.
    pub flag: Option<String>,
    /// If set, the rows of each pair become one edge first, and other columns are dropped.
    pub merge: Option<Merge>,
    /// How to choose the backbone.
    pub options: Options,
    /// In bytes. The default is half of the memory available, within any container's limit.
    pub memory_limit: Option<u64>,
    /// Where to spill. The default is the system's temporary folder.
    pub temp_dir: Option<PathBuf>,
    /// Lets another thread follow the job, or stop it.
    pub monitor: Arc<Monitor>,
}

impl Job {
    /// The default options, on columns named `source`, `target` and `weight`.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            source: "source".into(),
            target: "target".into(),
            weight: "weight".into(),
            by: Vec::new(),
            flag: None,
            merge: None,
            options: Options::default(),
            memory_limit: None,
            temp_dir: None,
            monitor: Arc::default(),
        }
    }

    /// Writes the backbone's rows to `output`, in input order and with all their columns.
    ///
    /// The output is Arrow IPC if its name ends in `.arrow`, `.ipc` or `.feather`, else Parquet.
    ///
    /// # Errors
    ///
    /// On a bad option, bad data, a failed read or write, or [`Monitor::cancel`].
    /// Whatever stood at `output` is then untouched.
    pub fn extract(&self, output: impl AsRef<Path>) -> Result<Report> {
        self.options.check()?;
        let inputs = Dataset::open(&self.inputs)?;
        let destination = Destination::check(output.as_ref(), inputs.paths())?;
        let (file, report) = self.on_edges(&inputs, |job, dataset, merged| {
            let flag = job.flag_field(dataset)?;
            let store = Store::open(job, dataset, job.options.masks())?;
            let (mask, choices) = table::select(&store, &job.options)?;
            let report = Report::new(&store, &mask, &choices, &job.options, merged)?;
            let plan = Plan {
                columns: (0..dataset.schema().fields().len()).collect(),
                schema: output::with_fields(dataset.schema(), flag.clone()),
                rows: flag.is_none().then_some(&mask),
                arrange: &|rows, mut arrays| {
                    if flag.is_some() {
                        arrays.push(Arc::new(BooleanArray::from(mask.slice(rows.start, rows.len()))));
                    }
                    Ok(arrays)
                },
                note: Some(report.footer(self)),
            };
            let file = destination.create()?;
            output::write(&store, &plan, &file)?;
            Ok((file, report))
        })?;
        file.commit(|| {
            inputs.check_unchanged()?;
            self.monitor.workers().check()
        })?;
        Ok(report)
    }

    /// The `by` columns of each network, if there are any, and the network's summaries.
    pub(crate) fn summarize(&self, models: Option<&[Model]>) -> Result<(Option<RecordBatch>, Vec<Vec<Summary>>)> {
        self.options.check()?;
        self.options.check_has_length()?;
        self.on_edges(&Dataset::open(&self.inputs)?, |job, dataset, _| {
            let store = Store::open(job, dataset, 2 * models.map_or(Model::all().count(), <[_]>::len))?;
            let summaries = table::summarize(&store, &job.options, models)?;
            Ok((store.network_keys()?, summaries))
        })
    }

    /// Runs `work` on the inputs, or on their merged edges with the census of the rows merged.
    fn on_edges<T>(
        &self,
        inputs: &Dataset,
        work: impl FnOnce(&Self, &Dataset, Option<table::Census>) -> Result<T>,
    ) -> Result<T> {
        let result = match self.merge {
            None => work(self, inputs, None),
            Some(how) => merge::merge(self, inputs, how).and_then(|(file, census)| {
                let job = Self { merge: None, ..self.clone() };
                work(&job, &Dataset::open(&[file.path().to_owned()])?, Some(census))
            }),
        };
        // A changed input can cause any error, so it is the first thing to name.
        inputs.check_unchanged()?;
        result
    }

    fn flag_field(&self, dataset: &Dataset) -> Result<Option<Field>> {
        match &self.flag {
            Some(name) if dataset.schema().index_of(name).is_ok() => {
                Err(Error::Option(format!("flag {name:?} is the name of a column already; choose another name")))
            }
            flag => Ok(flag.as_ref().map(|name| Field::new(name, DataType::Boolean, false))),
        }
    }

    fn temp_dir(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }
}
