//! The steps of a job, in order.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray};
use arrow_schema::{DataType, Field};

use super::edges::store::Store;
use super::input::dataset::Dataset;
use super::input::files::Files;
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
        self.check()?;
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

    fn flag_field(&self, dataset: &Dataset) -> Result<Option<Field>> {
        match &self.flag {
            Some(name) if dataset.schema().index_of(name).is_ok() => {
                Err(Error::Option(format!("flag {name:?} is the name of a column already; choose another name")))
            }
            flag => Ok(flag.as_ref().map(|name| Field::new(name, DataType::Boolean, false))),
        }
    }
}
