//! The steps of a job: prepare the edges, find the mask, and write. Python calls them one by one.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, RecordBatch};
use arrow_buffer::BooleanBuffer;
use arrow_schema::{DataType, Field, Schema};

use super::derived::with_overlap;
use super::edges::store::Store;
use super::input::dataset::{Dataset, Purpose};
use super::input::discover::{discover, with_folders};
use super::input::files::Files;
use super::input::schema::column::InputColumn;
use super::input::table_formats::{self, Disk};
use super::merge::merge;
use super::output::file::Destination;
use super::output::for_polars::converted;
use super::output::format::Format;
use super::output::stream::{Make, Plan};
use super::output::write::write;
use super::report::Report;
use super::settings::Job;
use crate::error::{Error, Result};
use crate::network::backbones::Algorithm;
use crate::options::check_new_columns;
use crate::table::{self, Needs};

/// The rows that a job keeps, ready to be written.
pub struct Backbone {
    pub(super) store: Store,
    format: Format,
    footer: String,
    scores: Option<Float64Array>,
    pub mask: BooleanBuffer,
    pub report: Report,
}

impl Job {
    /// Writes the backbone's rows to `output`, in input order and with all their columns.
    ///
    /// The output is Arrow IPC if its name ends in `.arrow`, `.ipc` or `.feather`, else Parquet. If it lies in
    /// an input folder, or matches an input pattern, it is not read as an input.
    ///
    /// # Errors
    ///
    /// On a bad option, bad data, a failed read or write, or [`Monitor::cancel`](crate::Monitor::cancel).
    /// Whatever stood at `output` is then untouched.
    pub fn extract(&self, output: impl AsRef<Path>) -> Result<Report> {
        self.extract_to(output.as_ref()).map_err(Error::public)
    }

    fn extract_to(&self, output: &Path) -> Result<Report> {
        self.check()?;
        if self.inputs.is_empty() {
            return Err(Error::Option("there is no input; name at least one file".into()));
        }
        let found = self.inputs.iter().map(|input| discover(input, &[output.to_owned()]));
        let (paths, roots): (Vec<_>, Vec<_>) = found.collect::<Result<_>>()?;
        let destination = Destination::check(output, &paths.concat())?;
        let (paths, _) = table_formats::check(paths.concat(), &self.inputs, &Disk)?;
        let files = Files::open(&with_folders(paths, &roots))?;
        let backbone = self.mask(&files.into(), Format::of(output))?;
        backbone.write(&destination)?;
        Ok(backbone.report)
    }

    /// `files` weighed by overlap, and with one row for each pair, if the job asks for that and they are not so already.
    /// The work to come will write in `format`, if it has one, and hold `masks` bits for each row.
    pub(crate) fn prepare(&self, files: &Arc<Files>, format: Option<Format>, masks: usize) -> Result<Arc<Files>> {
        if files.derived.is_some() {
            return Ok(files.clone());
        }
        if !self.overlap {
            return self.merge(files, format, masks);
        }
        let unmerged = Self { merge: None, absolute: true, ..self.clone() };
        let weigh = || with_overlap(&unmerged, self.dataset(files, format)?).map(Arc::new);
        Self { overlap: false, ..self.clone() }.merge(&files.unless_changed(weigh)?, format, masks)
    }

    fn merge(&self, files: &Arc<Files>, format: Option<Format>, masks: usize) -> Result<Arc<Files>> {
        if self.merge.is_none() {
            return Ok(files.clone());
        }
        let merge = |merges_signs| merge(&Self { merges_signs, ..self.clone() }, self.dataset(files, format)?, masks);
        files.unless_changed(|| table::with_signs_if_needed(merge).map(Arc::new))
    }

    /// Runs `work` on the edges of `files`, once they are prepared and, if they fit, loaded.
    pub(super) fn on_edges<T>(
        &self,
        files: &Arc<Files>,
        format: Option<Format>,
        masks: usize,
        work: impl FnOnce(Store) -> Result<T>,
    ) -> Result<T> {
        let (files, job) = (self.prepare(files, format, masks)?, Self { merge: None, overlap: false, ..self.clone() });
        files.unless_changed(|| {
            let dataset = job.dataset(&files, format)?;
            check_new_columns(
                dataset.columns.iter().map(|column| column.name()),
                job.flag.as_ref(),
                job.score.as_ref(),
            )?;
            work(Store::open(&job, dataset, masks)?)
        })
    }

    pub(crate) fn mask(&self, files: &Arc<Files>, format: Format) -> Result<Backbone> {
        self.on_edges(files, Some(format), self.options.masks(), |store| {
            let too_many = || Error::Data("the edges are too many for this method; use the local or global one".into());
            let (selection, scores) = if self.algorithm == Algorithm::Mdl {
                (table::select(&store, &self.options)?, None)
            } else {
                self.monitor.workers().begin("choosing edges", 0);
                let edges = store.in_memory(Needs::Ids).ok_or_else(too_many)?;
                self.algorithm.select(edges, &self.options, self.score.is_some())?
            };
            let report = Report::new(&store, &selection, self)?;
            Ok(Backbone { store, format, footer: report.footer(self), scores, mask: selection.mask, report })
        })
    }

    /// The columns `names` of `files` in memory: all their rows, or at most the first `rows`.
    pub(crate) fn load(&self, files: &Arc<Files>, names: &[String], rows: Option<usize>) -> Result<RecordBatch> {
        let ends = [&self.source, &self.target].map(String::as_str);
        let dataset = Dataset::new(files, &Purpose { ends, decoded: Some(names), ..Purpose::default() })?;
        // The source, target and weight have been found already.
        let columns = names.iter().map(|name| dataset.column(name, "by")).collect::<Result<Vec<_>>>()?;
        dataset.load(&columns, rows, self.temp_dir())
    }

    /// The input's columns that will be written, as Polars will get them.
    pub(crate) fn schema_for_polars(&self, files: &Arc<Files>) -> Result<Schema> {
        let dataset = self.dataset(files, Some(Format::ForPolars))?;
        Ok(Schema::new(self.written(&dataset).map(|column| converted(&column.field)).collect::<Vec<_>>()))
    }

    fn written<'a>(&self, dataset: &'a Dataset) -> impl Iterator<Item = &'a InputColumn> + Clone {
        let is_key = |name| self.by.contains(name) || [&self.source, &self.target].contains(&name);
        dataset.columns.iter().filter(move |column| self.merge.is_none() || is_key(column.name()))
    }

    /// The table, once it is known that `format` can hold the columns that will be written.
    fn dataset(&self, files: &Arc<Files>, format: Option<Format>) -> Result<Dataset> {
        let ends = [&self.source, &self.target].map(String::as_str);
        let decodes_all = self.merge.is_none() && format.is_some_and(|format| format != Format::Parquet);
        let decoded = (!decodes_all).then_some(&self.by[..]);
        let (keeps_every_row, needs_milliseconds) = (self.flag.is_some(), format == Some(Format::Parquet));
        let dataset = Dataset::new(files, &Purpose { ends, decoded, keeps_every_row, needs_milliseconds })?;
        format.map_or(Ok(()), |format| format.check(self.written(&dataset)))?;
        Ok(dataset)
    }
}

impl Backbone {
    pub fn write(&self, destination: &Destination) -> Result<()> {
        let (job, dataset) = (&self.store.streamed.job, &self.store.streamed.dataset);
        let flags =
            |rows: Range<usize>| Ok(Arc::new(BooleanArray::from(self.mask.slice(rows.start, rows.len()))) as ArrayRef);
        let scores = self
            .scores
            .as_ref()
            .map(|all| |rows: Range<usize>| Ok(Arc::new(all.slice(rows.start, rows.len())) as ArrayRef));
        let flag = job.flag.as_ref().map(|name| (Field::new(name, DataType::Boolean, false), &flags as &Make));
        let score = job.score.as_ref().zip(scores.as_ref());
        let score = score.map(|(name, scores)| (Field::new(name, DataType::Float64, true), scores as &Make));
        let plan = Plan {
            columns: (0..dataset.columns.len()).collect(),
            swap: None,
            rows: job.flag.is_none().then_some(&self.mask),
            added: flag.into_iter().chain(score).collect(),
            note: Some(self.footer.clone()),
        };
        let file = destination.create()?;
        dataset.files.unless_changed(|| write(&self.store, &plan, self.format, &file))?;
        file.commit(|| dataset.files.unless_changed(|| job.monitor.workers().check()))
    }
}
