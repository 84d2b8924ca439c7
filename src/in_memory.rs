//! The method on weights and record batches that a Rust program already holds.

use std::sync::Arc;

use arrow_array::types::{Float32Type, Float64Type, Int32Type, Int64Type, UInt32Type, UInt64Type};
use arrow_array::{BooleanArray, PrimitiveArray, RecordBatch};
use arrow_schema::DataType;

use crate::error::{Error, Result};
use crate::mdl::Model;
use crate::options::{Method, Options};
use crate::parallel::Workers;
use crate::table::{self, Column, Edges, Ends, Ids, Summary, Weights};

mod sealed {
    pub trait Sealed: arrow_buffer::ArrowNativeType {
        type Arrow: arrow_array::ArrowPrimitiveType<Native = Self>;
    }
}

/// A number that [`fit`] takes: an integer or a float of 32 or 64 bits.
pub trait Weight: sealed::Sealed {}

macro_rules! weights {
    ($($number:ty: $arrow:ty),+) => {$(
        impl Weight for $number {}
        impl sealed::Sealed for $number { type Arrow = $arrow; }
    )+};
}
weights!(i32: Int32Type, i64: Int64Type, u32: UInt32Type, u64: UInt64Type, f32: Float32Type, f64: Float64Type);

/// The best split of one group of weights. Lengths are in bits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit<W> {
    /// The model asked for, or else the one with the shortest description.
    pub model: Model,
    /// Weights that are not zero.
    pub edges: u64,
    /// How many of the heaviest give the shortest description.
    pub backbone_edges: u64,
    /// The lightest of those, if there are any.
    pub threshold: Option<W>,
    /// The length with that backbone.
    pub description_length: f64,
    /// The length with no backbone.
    pub empty_description_length: f64,
}

/// Fits `weights` as one group, under the `model`, `max_fraction`, `prior_rate` and `identical` of `options`.
///
/// ```
/// use polars_backbone::{Options, fit};
///
/// let found = fit(&[1, 90, 2, 1], &Options::default())?;
/// assert_eq!((found.backbone_edges, found.threshold), (1, Some(90)));
/// assert!(found.description_length < found.empty_description_length);
/// # Ok::<(), polars_backbone::Error>(())
/// ```
///
/// # Errors
///
/// On a bad option, or a weight that the model refuses: not finite, negative (but under `similarity`), or not whole.
pub fn fit<W: Weight>(weights: &[W], options: &Options) -> Result<Fit<W>> {
    fit_one_group(weights, options).map_err(Error::public)
}

fn fit_one_group<W: Weight>(weights: &[W], options: &Options) -> Result<Fit<W>> {
    let Options { model, max_fraction, prior_rate, identical, .. } = *options;
    let options = Options { method: Method::Global, model, max_fraction, prior_rate, identical, ..Options::default() };
    options.check()?;
    let array = PrimitiveArray::<W::Arrow>::new(weights.to_vec().into(), None);
    let edges = Edges::new(Weights::new(&Column::single("weight", Arc::new(array)))?, None, Workers::ALL);
    let model = match model {
        Some(model) => model,
        None => table::select(&edges, &options)?.winners[0].model,
    };
    let (found, lightest_kept) = table::fit_stretches(&edges, &[0, edges.len()], &model, options.rule())?[0];
    Ok(Fit {
        model,
        edges: found.edges,
        backbone_edges: found.backbone_edges,
        threshold: lightest_kept.map(|row| weights[row]),
        description_length: found.lengths.best,
        empty_description_length: found.lengths.empty,
    })
}

/// Marks the backbone of the one network in `batches`, with a mask for each batch.
///
/// `columns` names the source, the target and the weight. A row with a zero or null weight, or a
/// null end, is never kept.
///
/// ```
/// use arrow_array::record_batch;
/// use polars_backbone::{Options, mask};
///
/// let routes = record_batch!(
///     ("from", Utf8, ["a", "a", "a", "a"]),
///     ("to", Utf8, ["b", "c", "d", "e"]),
///     ("seats", Int64, [1, 90, 2, 1])
/// )?;
/// let masks = mask(&[routes], ["from", "to", "seats"], &Options::default())?;
/// assert_eq!(masks, [vec![false, true, false, false].into()]);
/// # Ok::<(), polars_backbone::Error>(())
/// ```
///
/// # Errors
///
/// On a bad option, a bad weight, or a column that is missing or changes its type between batches.
pub fn mask(batches: &[RecordBatch], columns: [&str; 3], options: &Options) -> Result<Vec<BooleanArray>> {
    let selection = edges(batches, columns, options).and_then(|edges| table::select(&edges, options));
    let kept = selection.map_err(Error::public)?.mask;
    let mut end = 0;
    let masks = batches.iter().map(|batch| {
        end += batch.num_rows();
        kept.slice(end - batch.num_rows(), batch.num_rows()).into()
    });
    Ok(masks.collect())
}

/// Compares the global and the local backbone of the network in `batches`, shortest description first.
///
/// It uses the model of `options` or, if that is `None`, each that an automatic choice would try.
/// The arguments and errors are those of [`mask`].
///
/// ```
/// use arrow_array::record_batch;
/// use polars_backbone::{Method, Model, Options, summarize};
///
/// let routes = record_batch!(("from", Int32, [1, 1, 1, 1]), ("to", Int32, [2, 3, 4, 5]), ("seats", Int64, [1, 90, 2, 1]))?;
/// let mut options = Options::default();
/// options.model = None;
/// let best = &summarize(&[routes], ["from", "to", "seats"], &options)?[0];
/// assert_eq!((best.method, best.model, best.backbone_edges), (Method::Global, Model::MICROCANONICAL, 1));
/// # Ok::<(), polars_backbone::Error>(())
/// ```
pub fn summarize(batches: &[RecordBatch], columns: [&str; 3], options: &Options) -> Result<Vec<Summary>> {
    let summaries =
        edges(batches, columns, options).and_then(|edges| table::summarize(&edges, options, options.models()));
    Ok(summaries.map_err(Error::public)?.concat())
}

fn edges(batches: &[RecordBatch], names: [&str; 3], options: &Options) -> Result<Edges> {
    edges_of(names.map(|name| column(batches, name)), options)
}

pub(crate) fn edges_of([source, target, weight]: [Result<Column>; 3], options: &Options) -> Result<Edges> {
    options.check()?;
    let ends = Ends::new(Ids::new(&source?)?, Ids::new(&target?)?, options.directed)?;
    Ok(Edges::new(Weights::new(&weight?)?, Some(ends), Workers::ALL))
}

fn column(batches: &[RecordBatch], name: &str) -> Result<Column> {
    let chunks = batches.iter().map(|batch| {
        batch.column_by_name(name).cloned().ok_or_else(|| {
            let names: Vec<_> = batch.schema_ref().fields().iter().map(|field| field.name()).collect();
            Error::Data(format!("a batch has no column {name:?}; name one of {names:?}"))
        })
    });
    let chunks = chunks.collect::<Result<Vec<_>>>()?;
    let data_type = chunks.first().map_or(DataType::Null, |chunk| chunk.data_type().clone());
    if let Some(odd) = chunks.iter().find(|chunk| *chunk.data_type() != data_type) {
        return Err(Error::Data(format!(
            "column {name:?} is {data_type} in one batch and {} in another; cast them to one type",
            odd.data_type()
        )));
    }
    Ok(Column { name: name.to_owned(), data_type, chunks })
}
