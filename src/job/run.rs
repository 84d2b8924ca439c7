//! The steps of a job, in order.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray};
use arrow_schema::{DataType, Field};

use super::edges::store::Store;
use super::input::dataset::{Dataset, Purpose};
use super::input::files::Files;
use super::merge;
use super::output::file::Destination;
use super::output::format::Format;
use super::output::plan::Plan;
use super::output::write::write;
use super::report::Report;
use super::settings::Job;
use crate::error::{Error, Result};
use crate::table::{self, Needs, Selection};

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
        self.extract_from(&Files::open(&self.inputs)?, output.as_ref(), Format::of(output.as_ref()))
    }

    /// As [`Self::extract`], with the options checked and the inputs open already.
    pub(crate) fn extract_from(&self, inputs: &Files, output: &Path, format: Format) -> Result<Report> {
        let destination = Destination::check(output, &inputs.inputs, inputs.paths())?;
        let (file, report) = self.on_edges(inputs, Some(format), self.options.masks(), |job, dataset, merged| {
            let flag = job.flag_field(dataset)?;
            let store = Store::open(job, dataset, job.options.masks())?;
            let selection = job.select(&store)?;
            let mask = &selection.mask;
            let report = Report::new(&store, &selection, job, merged)?;
            let flags =
                |rows: Range<usize>| Ok(Arc::new(BooleanArray::from(mask.slice(rows.start, rows.len()))) as ArrayRef);
            let plan = Plan {
                columns: (0..dataset.columns.len()).collect(),
                swap: None,
                rows: flag.is_none().then_some(mask),
                added: flag.map(|field| (field, &flags as _)),
                note: Some(report.footer(self)),
            };
            let file = destination.create()?;
            write(&store, &plan, format, &file)?;
            Ok((file, report))
        })?;
        file.commit(|| {
            inputs.check_unchanged()?;
            self.monitor.workers().check()
        })?;
        Ok(report)
    }

    fn select(&self, store: &Store) -> Result<Selection> {
        let Some(method) = &self.other_method else { return table::select(store, &self.options) };
        let too_large = || Error::Data("the edges are too many for this method; use the local or global one".into());
        self.monitor.begin("choosing edges", 0);
        let mask = method.mask(store.in_memory(Needs::Ids).ok_or_else(too_large)?, &self.options)?;
        Ok(Selection { mask, choices: Vec::new(), split_groups: 0, added_edges: 0 })
    }

    /// Runs `work` on the inputs, or on their merged edges with the census of the rows merged.
    /// It will hold `masks` bits for each row, and write the rows in `format`, if it has one.
    pub(super) fn on_edges<T>(
        &self,
        inputs: &Files,
        format: Option<Format>,
        masks: usize,
        work: impl FnOnce(&Self, &Dataset, Option<table::Census>) -> Result<T>,
    ) -> Result<T> {
        let result = self.dataset(inputs, format).and_then(|dataset| match self.merge {
            None => work(self, &dataset, None),
            Some(_) => {
                let (file, census) = merge::merge(self, &dataset, masks)?;
                let (job, merged) = (Self { merge: None, ..self.clone() }, Files::open(&[file.path().to_owned()])?);
                work(&job, &job.dataset(&merged, format)?, Some(census))
            }
        });
        // A changed input can cause any error, so it is the first thing to name.
        inputs.check_unchanged()?;
        result
    }

    /// The table, once it is known that `format` can hold the columns that will be written.
    fn dataset<'a>(&self, files: &'a Files, format: Option<Format>) -> Result<Dataset<'a>> {
        let ends = [&self.source, &self.target].map(String::as_str);
        let decodes_all = self.merge.is_none() && format.is_some_and(|format| format != Format::Parquet);
        let decoded = (!decodes_all).then_some(&self.by[..]);
        let dataset = Dataset::new(files, &Purpose { ends, decoded, keeps_every_row: self.flag.is_some() })?;
        let is_written =
            |name: &String| self.merge.is_none() || self.by.contains(name) || ends.contains(&name.as_str());
        let written = dataset.columns.iter().filter(|column| is_written(column.name()));
        format.map_or(Ok(()), |format| format.check(written))?;
        Ok(dataset)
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
