//! Reduces a weighted network to its most important edges, with nothing to tune, by Kirkley's
//! minimum description length method ([arXiv:2409.06417](https://arxiv.org/abs/2409.06417)).
//!
//! In memory, [`fit`] takes a slice of weights, and [`mask`] and [`summarize`] take Arrow record batches.
//! A [`Job`] reads Parquet or Arrow IPC files of any size, and writes the rows of their backbone:
//!
//! ```no_run
//! use polars_backbone::{Job, Method};
//!
//! let mut job = Job::new(["edges.parquet"]);
//! job.options.method = Method::Global;
//! job.memory_limit = Some(512 << 20);
//! let report = job.extract("backbone.parquet")?;
//! println!("kept {} of {} edges", report.backbone_edges, report.edges);
//! # Ok::<(), polars_backbone::Error>(())
//! ```
//!
//! The `polars` feature adds `mask_frame`, for a Polars `DataFrame`, and the `python` feature builds the Polars plugin.
//! Without them the crate needs neither Polars nor Python.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
#![cfg_attr(not(test), warn(clippy::unwrap_used))]
// Some of the crate serves only the plugin. The build with the plugin finds what nothing uses.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

#[cfg(feature = "polars")]
mod data_frame;
mod error;
mod in_memory;
mod job;
mod lists;
mod mdl;
mod message;
mod nested;
mod network;
mod options;
mod parallel;
mod plan;
#[cfg(feature = "python")]
mod python;
mod simd;
mod table;
mod temporary;
mod text;

/// The version that [`mask`] and [`summarize`] take, with which to build their batches.
///
/// ```
/// use std::sync::Arc;
///
/// use polars_backbone::arrow_array::{ArrayRef, Int32Array, RecordBatch};
/// use polars_backbone::arrow_schema::ArrowError;
/// use polars_backbone::{Options, mask};
///
/// fn routes() -> Result<RecordBatch, ArrowError> {
///     let column = |values: [i32; 4]| Arc::new(Int32Array::from(values.to_vec())) as ArrayRef;
///     RecordBatch::try_from_iter([("from", column([1; 4])), ("to", column([2, 3, 4, 5])), ("seats", column([1, 90, 2, 1]))])
/// }
///
/// let masks = mask(&[routes()?], ["from", "to", "seats"], &Options::default())?;
/// assert_eq!(masks[0].true_count(), 1);
/// # Ok::<(), polars_backbone::Error>(())
/// ```
pub use arrow_array;
/// The version whose schemas those batches have, and whose errors convert to [`Error`].
pub use arrow_schema;
#[cfg(feature = "polars")]
pub use data_frame::mask_frame;
pub use error::{Error, Result};
pub use in_memory::{Fit, Weight, fit, mask, summarize};
pub use job::{Job, Monitor, Report};
pub use mdl::Model;
pub use options::{Direction, IfEmpty, Merge, Method, Options, Ties};
/// The version that [`mask_frame`] takes.
#[cfg(feature = "polars")]
pub use polars;
pub use table::Summary;

/// Runs the example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
