//! The steps of a job: prepare the edges, find the mask, and write. Python calls them one by one.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, RecordBatch};
use arrow_buffer::BooleanBuffer;
use arrow_schema::{DataType, Field, Schema};

use super::derived::with_overlap;
use super::edges::store::Store;
use super::edges::streamed::Streamed;
use super::edges::zero_distances;
use super::input::dataset::{Dataset, Purpose};
use super::input::files::Files;
use super::input::schema::column::InputColumn;
use super::merge::merge;
use super::output::file::Destination;
use super::output::for_polars::converted;
use super::output::stream::{Contents, Make};
use super::output::write::write;
use super::report::Report;
use super::setup::{Setup, Stage};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::plan::{Format, Plan, check_new_columns};
use crate::table::{self, Needs, Selection, Table};

/// The rows that a job keeps, ready to be written.
pub struct Backbone {
    pub(super) store: Store,
    scores: Option<Float64Array>,
    pub mask: BooleanBuffer,
    pub report: Report,
}

/// `files` weighed by overlap, and with one row for each pair, if the plan asks for that and they are not so already.
pub fn prepare(setup: &Setup, files: &Arc<Files>) -> Result<Arc<Files>> {
    let plan = &setup.plan;
    let mut files = files.clone();
    if files.derived.is_some() {
        return Ok(files);
    }
    if plan.weighting.overlap {
        let weigh = || with_overlap(setup, open(plan, &files, plan.format)?);
        files = files.unless_changed(weigh)?.into();
    }
    if let Some(how) = plan.weighting.merge {
        let merge = |has_signs| merge(setup, Stage::Merge { how, has_signs }, open(plan, &files, plan.format)?);
        files = files.unless_changed(|| table::with_signs_if_needed(merge))?.into();
    }
    Ok(files)
}

/// Runs `work` on the edges of `files`, once they are prepared and, if they fit, loaded.
///
/// The work will write in `format`, if it has one, and hold `masks` bits for each row.
pub(super) fn on_edges<T>(
    setup: &Setup,
    files: &Arc<Files>,
    stage: Stage,
    format: Option<Format>,
    masks: usize,
    work: impl FnOnce(Store) -> Result<T>,
) -> Result<T> {
    let plan = &setup.plan;
    let files = prepare(setup, files)?;
    files.unless_changed(|| {
        let dataset = open(plan, &files, format)?;
        check_new_columns(dataset.columns.iter().map(InputColumn::name), plan.flag.as_ref(), plan.score.as_ref())?;
        work(Store::open(setup, stage, dataset, masks)?)
    })
}

pub fn find_backbone(setup: &Setup, files: &Arc<Files>) -> Result<Backbone> {
    let plan = &setup.plan;
    let files = &prepare(setup, files)?;
    let format = Some(format_of(plan));
    let finish = |store: Store, selection: Selection, scores| {
        let report = Report::new(&store, &selection, plan)?;
        Ok(Backbone { store, scores, mask: selection.mask, report })
    };
    let Some(at_zero) = pairs_at_zero(setup, files)? else {
        return on_edges(setup, files, Stage::Judge, format, plan.masks(), |store| {
            let (selection, scores) = select(&store, &plan.options)?;
            finish(store, selection, scores)
        });
    };

    // Those pairs join pieces too, so connecting waits until they are in.
    let masks = plan.masks() + 1;
    let unconnected = Options { connected: false, ..plan.options.clone() };
    let (mut selection, scores) =
        on_edges(setup, files, Stage::Judge, format, masks, |store| select(&store, &unconnected))?;
    selection.mask = &selection.mask | &at_zero;
    on_edges(setup, files, Stage::AddZeroDistances, format, masks, |store| {
        if plan.options.connected {
            let reading = store.sizes(plan.named_models());
            (selection.mask, selection.added_edges) = table::connect(&store, selection.mask, reading)?;
        }
        finish(store, selection, scores)
    })
}

/// By the plan's method, with any scores that it asks for.
fn select(store: &Store, options: &Options) -> Result<(Selection, Option<Float64Array>)> {
    let Setup { plan, monitor, .. } = &store.streamed.setup;
    let Some(rival) = plan.rival else { return Ok((table::select(store, options)?, None)) };
    monitor.workers().begin("choosing edges", 0);
    let too_many = "the edges are too many for this method; use the local or global one";
    let edges = store.in_memory(Needs::Ids).ok_or_else(|| Error::Data(too_many.into()))?;
    rival.select(edges, options, plan.score.is_some())
}

/// The rows that join two nodes at a distance of zero, if there are any.
fn pairs_at_zero(setup: &Setup, files: &Arc<Files>) -> Result<Option<BooleanBuffer>> {
    if !setup.plan.weighting.distances {
        return Ok(None);
    }
    let masks = setup.plan.masks();
    let rows = on_edges(setup, files, Stage::AddZeroDistances, None, masks, |store| zero_distances::find(&store))?;
    Ok((rows.count_set_bits() > 0).then_some(rows))
}

/// The columns `names` of `files` in memory: all their rows, or at most the first `rows`.
pub fn load(setup: &Setup, files: &Arc<Files>, names: &[String], rows: Option<usize>) -> Result<RecordBatch> {
    let purpose = Purpose { ends: setup.plan.columns.ends(), decoded: Some(names), ..Purpose::default() };
    let dataset = Dataset::new(files, &purpose)?;
    let columns = names.iter().map(|name| dataset.column(name, setup.plan.columns.role_of(name)));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    dataset.load(&columns, rows, setup.temp_dir.clone())
}

/// The input's columns that will be written, as Polars will get them.
pub fn schema_for_polars(plan: &Plan, files: &Arc<Files>) -> Result<Schema> {
    let dataset = open(plan, files, Some(Format::ForPolars))?;
    Ok(Schema::new(written(plan, &dataset).map(|column| converted(&column.field)).collect::<Vec<_>>()))
}

fn format_of(plan: &Plan) -> Format {
    plan.format.unwrap_or(Format::Parquet)
}

/// Whether the rows of `files` are still to be merged, which drops their other columns.
fn awaits_merging(plan: &Plan, files: &Files) -> bool {
    let is_merged = files.derived.as_ref().is_some_and(|derived| derived.merged_from.is_some());
    plan.weighting.merge.is_some() && !is_merged
}

/// The columns that will reach the output.
fn written<'a>(plan: &'a Plan, dataset: &'a Dataset) -> impl Iterator<Item = &'a InputColumn> + Clone {
    let keeps_all = !awaits_merging(plan, &dataset.files);
    let is_key = |name: &String| plan.columns.by.contains(name) || plan.columns.ends().contains(&name.as_str());
    dataset.columns.iter().filter(move |column| keeps_all || is_key(column.name()))
}

/// The table, once it is known that `format` can hold the columns that will be written.
fn open(plan: &Plan, files: &Arc<Files>, format: Option<Format>) -> Result<Dataset> {
    let decodes_all = !awaits_merging(plan, files) && format.is_some_and(|format| format != Format::Parquet);
    let purpose = Purpose {
        ends: plan.columns.ends(),
        decoded: if decodes_all { None } else { Some(&plan.columns.by) },
        keeps_every_row: plan.flag.is_some(),
        needs_milliseconds: format == Some(Format::Parquet),
    };
    let dataset = Dataset::new(files, &purpose)?;
    if let Some(format) = format {
        format.check(written(plan, &dataset))?;
    }
    Ok(dataset)
}

impl Backbone {
    /// Returns what [`Output::commit`](super::Output::commit) does.
    pub fn write(&self, destination: &Destination) -> Result<Option<PathBuf>> {
        let Streamed { setup, dataset, .. } = &self.store.streamed;
        let plan = &setup.plan;
        let flags =
            |rows: Range<usize>| Ok(Arc::new(BooleanArray::from(self.mask.slice(rows.start, rows.len()))) as ArrayRef);
        let scores = self
            .scores
            .as_ref()
            .map(|all| |rows: Range<usize>| Ok(Arc::new(all.slice(rows.start, rows.len())) as ArrayRef));
        let mut added: Vec<(Field, &Make)> = Vec::new();
        if let Some(name) = &plan.flag {
            added.push((Field::new(name, DataType::Boolean, false), &flags));
        }
        if let (Some(name), Some(scores)) = (&plan.score, &scores) {
            added.push((Field::new(name, DataType::Float64, true), scores));
        }
        let contents = Contents {
            columns: (0..dataset.columns.len()).collect(),
            swap: None,
            rows: plan.flag.is_none().then_some(&self.mask),
            added,
            note: Some(self.report.footer(plan)),
        };
        let file = destination.create()?;
        dataset.files.unless_changed(|| write(&self.store, &contents, format_of(plan), &file))?;
        file.commit(|| dataset.files.unless_changed(|| setup.monitor.workers().check()))
    }
}
