//! The steps of a job, in order.

use std::path::Path;
use std::sync::Arc;

use arrow_array::BooleanArray;
use arrow_schema::{DataType, Field};

use super::edges::store::Store;
use super::input::dataset::Dataset;
use super::input::schema::unify::with_fields;
use super::merge;
use super::output::file::Destination;
use super::output::write::{Plan, write};
use super::report::Report;
use super::settings::Job;
use crate::error::{Error, Result};
use crate::table;

impl Job {
    /// Writes the backbone's rows to `output`, in input order and with all their columns.
    ///
    /// The output is Arrow IPC if its name ends in `.arrow`, `.ipc` or `.feather`, else Parquet.
    ///
    /// # Errors
    ///
    /// On a bad option, bad data, a failed read or write, or [`Monitor::cancel`](crate::Monitor::cancel).
    /// Whatever stood at `output` is then untouched.
    pub fn extract(&self, output: impl AsRef<Path>) -> Result<Report> {
        self.options.check()?;
        self.extract_from(&Dataset::open(&self.inputs)?, output.as_ref())
    }

    /// As [`Self::extract`], with the options checked and the inputs open already.
    pub(crate) fn extract_from(&self, inputs: &Dataset, output: &Path) -> Result<Report> {
        let destination = Destination::check(output, &self.inputs, inputs.paths())?;
        let (file, report) = self.on_edges(inputs, self.options.masks(), |job, dataset, merged| {
            let flag = job.flag_field(dataset)?;
            let store = Store::open(job, dataset, job.options.masks())?;
            let (mask, choices) = table::select(&store, &job.options)?;
            let report = Report::new(&store, &mask, &choices, &job.options, merged)?;
            let plan = Plan {
                columns: (0..dataset.schema().fields().len()).collect(),
                schema: with_fields(dataset.schema(), flag.clone()),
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
            write(&store, &plan, &file)?;
            Ok((file, report))
        })?;
        file.commit(|| {
            inputs.check_unchanged()?;
            self.monitor.workers().check()
        })?;
        Ok(report)
    }

    /// Runs `work` on the inputs, or on their merged edges with the census of the rows merged.
    pub(super) fn on_edges<T>(
        &self,
        inputs: &Dataset,
        masks: usize,
        work: impl FnOnce(&Self, &Dataset, Option<table::Census>) -> Result<T>,
    ) -> Result<T> {
        let result = match self.merge {
            None => work(self, inputs, None),
            Some(how) => merge::merge(self, inputs, how, masks).and_then(|(file, census)| {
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
}
