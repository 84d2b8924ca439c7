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
//! The `python` feature builds the Polars plugin. Without it the crate needs neither Polars nor Python.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
#![cfg_attr(not(test), warn(clippy::unwrap_used))]
// Some of the crate serves only the plugin. The build with the plugin finds what nothing uses.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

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

pub use error::{Error, Result};
pub use in_memory::{Fit, Weight, fit, mask, summarize};
pub use job::{Job, Monitor, Report};
pub use mdl::Model;
pub use options::{Direction, IfEmpty, Merge, Method, Options, Ties};
pub use table::Summary;

/// Runs the example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
